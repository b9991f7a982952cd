/* The distance that fog takes for each fragment. */
#include "images.h"

static void use_black_linear_fog(float end) {
    glEnable(GL_FOG);
    glFogi(GL_FOG_MODE, GL_LINEAR);
    glFogf(GL_FOG_END, end);
}

/* The bottom row of the window sees the floor two units ahead. */
static void look_over_the_floor(void) {
    glMatrixMode(GL_PROJECTION);
    glFrustum(-0.5, 0.5, -0.5, 0.5, 1, 1000);
    glMatrixMode(GL_MODELVIEW);
    glTranslatef(0, -1, 0);
}

TEST(a_floor_that_passes_under_the_eye_is_clear_nearby, .evergl_only = true) {
    look_over_the_floor();
    use_black_linear_fog(100);
    glBegin(GL_QUADS);
    glVertex3f(-500, 0, 500);
    glVertex3f(500, 0, 500);
    glVertex3f(500, 0, -500);
    glVertex3f(-500, 0, -500);
    glEnd();
    CHECK_RECT(0, 0, 64, 1, 250, 250, 250);
    CHECK_RECT(0, 30, 64, 1, 146, 146, 146);
}

TEST(so_is_a_line, .evergl_only = true) {
    look_over_the_floor();
    use_black_linear_fog(100);
    glLineWidth(4);
    glBegin(GL_LINES);
    glVertex3f(0, 0, 500);
    glVertex3f(0, 0, -500);
    glEnd();
    CHECK_PIXEL(32, 1, 250, 250, 250);
}

/* Eye z runs from 1 at the left of the window to -1 at the right, and nothing is clipped. */
static void draw_through_the_plane_of_the_eye(void) {
    use_black_linear_fog(1);
    glBegin(GL_QUADS);
    glVertex3f(-1, -1, 1);
    glVertex3f(1, -1, -1);
    glVertex3f(1, 1, -1);
    glVertex3f(-1, 1, 1);
    glEnd();
}

TEST(an_orthographic_view_is_clear_at_the_plane_of_the_eye, .evergl_only = true) {
    draw_through_the_plane_of_the_eye();
    CHECK_RECT(31, 0, 2, 64, 251, 251, 251);
    CHECK_RECT(15, 0, 1, 64, 124, 124, 124);
    CHECK_RECT(48, 0, 1, 64, 124, 124, 124);
}

TEST(the_signed_distance_fogs_one_side, .evergl_only = true) {
    CHECK_EQ(integer_of(GL_FOG_DISTANCE_MODE_NV), GL_EYE_PLANE_ABSOLUTE_NV);
    glFogi(GL_FOG_DISTANCE_MODE_NV, GL_EYE_PLANE);
    draw_through_the_plane_of_the_eye();
    CHECK_RECT(15, 0, 1, 64, 124, 124, 124);
    CHECK_RECT(32, 0, 32, 64, 255, 255, 255);
    REFUSED(GL_INVALID_ENUM, glFogi(GL_FOG_DISTANCE_MODE_NV, GL_LINEAR));
}

TEST(the_radial_distance_is_round_within_one_polygon, .evergl_only = true) {
    glFogi(GL_FOG_DISTANCE_MODE_NV, GL_EYE_RADIAL_NV);
    use_black_linear_fog(1);
    glRecti(-1, -1, 1, 1);
    CHECK_PIXEL(32, 32, 249, 249, 249);
    CHECK_PIXEL(48, 32, 123, 123, 123);
    CHECK_PIXEL(44, 44, 114, 114, 114);
}
