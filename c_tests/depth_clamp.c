/* GL_ARB_depth_clamp. */
#include "geometry.h"

static GLfloat depth_at(int x, int y) {
    GLfloat depth = -1;
    glReadPixels(x, y, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    return depth;
}

/* Counts each fragment in red, and writes its depth. */
static void use_clamping(void) {
    glEnable(GL_DEPTH_CLAMP);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glColor3ub(100, 0, 0);
    clear();
}

/* z runs from -2 at the left of the window to 2 at its right. */
static void draw_ramp(GLenum mode, float bottom, float top) {
    glBegin(mode);
    glVertex3f(-1, bottom, -2);
    glVertex3f(1, bottom, 2);
    if (mode != GL_LINES) {
        glVertex3f(1, top, 2);
        glVertex3f(-1, top, -2);
    }
    glEnd();
}

static void check_ramp(int y, float near, float far) {
    for (int x = 0; x < 64; x++) {
        float share = fminf(fmaxf((x + 0.5f - 16) / 32, 0), 1);
        CHECK_NEAR(depth_at(x, y), near + (far - near) * share, 1e-4);
    }
}

TEST(depth_clamping_is_an_enable_of_the_transform_group) {
    CHECK(!glIsEnabled(GL_DEPTH_CLAMP));
    const GLbitfield groups[] = {GL_TRANSFORM_BIT, GL_ENABLE_BIT};
    for (int i = 0; i < COUNT(groups); i++) {
        glPushAttrib(groups[i]);
        glEnable(GL_DEPTH_CLAMP);
        CHECK(integer(GL_DEPTH_CLAMP));
        glPopAttrib();
        CHECK(!glIsEnabled(GL_DEPTH_CLAMP));
    }
}

TEST(a_polygon_is_drawn_once_everywhere_with_its_depth_kept_to_the_range) {
    const float ranges[][2] = {{0, 1}, {0.25f, 0.75f}, {0.9f, 0.2f}};
    for (int i = 0; i < COUNT(ranges); i++) {
        glDepthRange(ranges[i][0], ranges[i][1]);
        use_clamping();
        draw_ramp(GL_QUADS, -1, 1);
        CHECK_RECT(0, 0, 64, 64, 100, 0, 0);
        check_ramp(20, ranges[i][0], ranges[i][1]);
    }
    glDisable(GL_DEPTH_CLAMP);
    clear();
    draw_ramp(GL_QUADS, -1, 1);
    CHECK_RECT(0, 0, 16, 64, 0, 0, 0);
}

TEST(lines_and_points_are_clamped_too) {
    glDepthRange(0.25, 0.75);
    use_clamping();
    draw_ramp(GL_LINES, 1.0f / 64, 0);
    CHECK_RECT(0, 32, 63, 1, 100, 0, 0);
    CHECK_NEAR(depth_at(3, 32), 0.25, 1e-4);
    CHECK_NEAR(depth_at(32, 32), 0.25 + 0.5 * 16.5 / 32, 1e-2);
    CHECK_NEAR(depth_at(60, 32), 0.75, 1e-4);
    glBegin(GL_POINTS);
    glVertex3f(-31.0f / 64, -31.0f / 64, 5);
    glEnd();
    CHECK_COLOR(16, 16, 100, 0, 0);
    CHECK_NEAR(depth_at(16, 16), 0.75, 1e-4);
}

TEST(a_floor_that_passes_under_the_eye_reaches_the_bottom_of_the_window) {
    glMatrixMode(GL_PROJECTION);
    glFrustum(-4, 4, -4, 4, 4, 6);
    use_clamping();
    glBegin(GL_QUADS);
    glVertex3f(-500, -1, 20);
    glVertex3f(500, -1, 20);
    glVertex3f(500, -1, -100);
    glVertex3f(-500, -1, -100);
    glEnd();
    CHECK_RECT(0, 0, 64, 31, 100, 0, 0);
    CHECK_RECT(0, 32, 64, 32, 0, 0, 0);
    CHECK_NEAR(depth_at(32, 3), 0, 1e-4);
    CHECK_NEAR(depth_at(32, 30), 1, 1e-4);
}

TEST(a_static_mesh_beyond_the_far_plane_is_drawn_in_every_frame) {
    glInterleavedArrays(GL_N3F_V3F, 0, make_grid());
    glNewList(1, GL_COMPILE);
    draw_grid();
    glEndList();
    glEnable(GL_DEPTH_CLAMP);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_LEQUAL);
    for (int frame = 0; frame < 8; frame++) {
        glTranslatef(0, 0, 2);
        clear();
        glCallList(1);
        CHECK_COLOR(32, 32, WHITE);
    }
}

TEST(a_raster_position_beyond_the_far_plane_is_valid) {
    glEnable(GL_DEPTH_CLAMP);
    glDepthRange(0.25, 0.75);
    glRasterPos3f(0, 0, 3);
    CHECK(integer(GL_CURRENT_RASTER_POSITION_VALID));
    CHECK_FLOATS(GL_CURRENT_RASTER_POSITION, 32, 32, 0.75f, 1);
}
