/* What lies on the edge of the view is inside it, however the matrices round. */
#include "geometry.h"

enum { VIEWS = 300 };

/* The least and greatest x, y and z of an orthographic view. */
typedef struct {
    GLdouble ends[3][2];
} Box;

static Box use_view(int number) {
    Box box;
    for (int axis = 0; axis < 3; axis++) {
        double size = 0.1 * (17 + 3 * number + axis);
        box.ends[axis][0] = number % 3 == 0 ? -size : number % 3 == 1 ? 0 : 0.7 * number;
        box.ends[axis][1] = number % 3 == 0 ? size : box.ends[axis][0] + size;
    }
    note("view %d", number);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glOrtho(box.ends[0][0], box.ends[0][1], box.ends[1][0], box.ends[1][1], -box.ends[2][0], -box.ends[2][1]);
    glMatrixMode(GL_MODELVIEW);
    return box;
}

/* Corner 0 is the near lower left one, and each bit of `number` chooses the other end of an axis. */
static const GLdouble *corner(const Box *box, int number) {
    static GLdouble point[3];
    for (int axis = 0; axis < 3; axis++) point[axis] = box->ends[axis][number >> axis & 1];
    return point;
}

TEST(a_raster_position_at_the_left_of_a_wide_view_is_valid) {
    glMatrixMode(GL_PROJECTION);
    glOrtho(-1.7, 1.7, -1, 1, -1, 1);
    clear();
    glRasterPos2d(-1.7, -1);
    CHECK(integer(GL_CURRENT_RASTER_POSITION_VALID));
    glDrawPixels(1, 1, GL_RGB, GL_UNSIGNED_BYTE, (GLubyte[]){GREEN});
    CHECK_COLOR(0, 0, GREEN);
}

TEST(a_raster_position_in_any_corner_is_valid_and_exact, .evergl_only = true) {
    for (int number = 0; number < VIEWS; number++) {
        Box box = use_view(number);
        for (int i = 0; i < 8; i++) {
            glRasterPos3dv(corner(&box, i));
            CHECK(integer(GL_CURRENT_RASTER_POSITION_VALID));
            CHECK_FLOATS(GL_CURRENT_RASTER_POSITION, 64 * (i & 1), 64 * (i >> 1 & 1), i >> 2, 1);
        }
    }
}

TEST(a_raster_position_on_a_side_of_a_frustum_is_valid, .evergl_only = true) {
    glMatrixMode(GL_PROJECTION);
    for (int number = 1; number <= VIEWS; number++) {
        double side = 0.013 * number;
        double near = 0.3 + 0.01 * number;
        note("frustum %d", number);
        glLoadIdentity();
        glFrustum(-side, side, -side, side, near, 8 * near);
        glRasterPos3d(-side, side, -near);
        CHECK(integer(GL_CURRENT_RASTER_POSITION_VALID));
        glRasterPos3d(8 * side, -8 * side, -8 * near);
        CHECK(integer(GL_CURRENT_RASTER_POSITION_VALID));
    }
}

TEST(a_raster_position_a_fraction_of_a_pixel_outside_is_not_valid) {
    for (int number = 0; number < VIEWS; number++) {
        Box box = use_view(number);
        for (int side = 0; side < 6; side++) {
            const GLdouble *ends = box.ends[side / 2];
            GLdouble point[3];
            for (int axis = 0; axis < 3; axis++) point[axis] = (box.ends[axis][0] + box.ends[axis][1]) / 2;
            point[side / 2] = ends[side % 2] + (ends[1] - ends[0]) * (side % 2 ? 1e-4 : -1e-4);
            glRasterPos3dv(point);
            CHECK(!integer(GL_CURRENT_RASTER_POSITION_VALID));
        }
    }
}

static void corner_points(const Box *box) {
    glBegin(GL_POINTS);
    for (int i = 0; i < 8; i++) glVertex3dv(corner(box, i));
    glEnd();
}

TEST(points_lines_and_polygons_on_the_edge_are_drawn, .evergl_only = true) {
    glPointSize(4);
    glLineWidth(4);
    for (int number = 0; number < VIEWS; number += 5) {
        Box box = use_view(number);
        int far = number % 2 * 4;
        const int ring[] = {far, far + 1, far + 3, far + 2};
        const GLenum modes[] = {GL_POINTS, GL_LINE_LOOP, GL_QUADS};
        for (int i = 0; i < COUNT(modes); i++) {
            clear();
            glBegin(modes[i]);
            for (int at = 0; at < 4; at++) glVertex3dv(corner(&box, ring[at]));
            glEnd();
            /* The corners for points, and else the middle of each side. */
            int along = i == 0 ? 0 : 32;
            CHECK_COLOR(0, along, WHITE);
            CHECK_COLOR(63, 63 - along, WHITE);
            CHECK_COLOR(63 - along, 0, WHITE);
            CHECK_COLOR(along, 63, WHITE);
        }
    }
}

TEST(points_and_lines_on_the_edge_are_fed_back, .evergl_only = true) {
    GLfloat values[100];
    glFeedbackBuffer(COUNT(values), GL_2D, values);
    for (int number = 0; number < VIEWS; number++) {
        Box box = use_view(number);
        glRenderMode(GL_FEEDBACK);
        corner_points(&box);
        glBegin(GL_LINES);
        for (int i = 0; i < 8; i++) glVertex3dv(corner(&box, i));
        glEnd();
        CHECK_EQ(glRenderMode(GL_RENDER), 8 * 3 + 4 * 5);
    }
}

TEST(a_point_in_any_corner_is_selected, .evergl_only = true) {
    GLuint records[8 * 4];
    glSelectBuffer(COUNT(records), records);
    for (int number = 0; number < VIEWS; number++) {
        Box box = use_view(number);
        glRenderMode(GL_SELECT);
        glPushName(0);
        for (int i = 0; i < 8; i++) {
            glLoadName(i);
            glBegin(GL_POINTS);
            glVertex3dv(corner(&box, i));
            glEnd();
        }
        CHECK_EQ(glRenderMode(GL_RENDER), 8);
    }
}

TEST(the_raster_position_takes_the_texture_coordinates_of_every_unit) {
    glMultiTexCoord4f(GL_TEXTURE0, 1, 2, 3, 4);
    glMultiTexCoord2f(GL_TEXTURE2, 5, 6);
    glActiveTexture(GL_TEXTURE2);
    glMatrixMode(GL_TEXTURE);
    glScalef(2, 3, 1);
    glActiveTexture(GL_TEXTURE3);
    glTexGeni(GL_T, GL_TEXTURE_GEN_MODE, GL_OBJECT_LINEAR);
    glEnable(GL_TEXTURE_GEN_T);
    glRasterPos2f(0.25f, 0.5f);
    CHECK_FLOATS(GL_CURRENT_RASTER_TEXTURE_COORDS, 0, 0.5f, 0, 1);
    glActiveTexture(GL_TEXTURE2);
    CHECK_FLOATS(GL_CURRENT_RASTER_TEXTURE_COORDS, 10, 18, 0, 1);
    glActiveTexture(GL_TEXTURE0);
    CHECK_FLOATS(GL_CURRENT_RASTER_TEXTURE_COORDS, 1, 2, 3, 4);
}
