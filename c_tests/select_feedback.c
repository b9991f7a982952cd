/* Selection, feedback and the raster position: vertex processing whose results go back to the program. */
#include "geometry.h"

static GLuint hits[100];
static GLfloat fed[200];

static void start_selection(int size) { glSelectBuffer(size, hits), glRenderMode(GL_SELECT); }

static void start_feedback(GLenum type) {
    pixel_projection();
    glFeedbackBuffer(COUNT(fed), type, fed), glRenderMode(GL_FEEDBACK);
}

/* Leaves feedback mode, and checks all that was written. */
#define CHECK_FED(...) \
    do { \
        const GLfloat want[] = {__VA_ARGS__}; \
        CHECK_EQ(glRenderMode(GL_RENDER), COUNT(want)); \
        for (int i = 0; i < COUNT(want); i++) note("value %d", i), CHECK_NEAR(fed[i], want[i], 1e-3); \
    } while (0)

static void check_depths(const GLuint *record, double near, double far) {
    CHECK_NEAR(record[1] / (double)UINT32_MAX, near, 1e-5);
    CHECK_NEAR(record[2] / (double)UINT32_MAX, far, 1e-5);
}

TEST(a_hit_record_has_the_names_and_depths_of_its_time) {
    clear(), start_selection(COUNT(hits));
    glInitNames(), glPushName(1), glPushName(2);
    glBegin(GL_LINES), glVertex3f(0, 0, 0.5f), glVertex3f(0, 0, -3), glEnd();
    glLoadName(3), glRectf(2, 2, 3, 3);
    glLoadName(4), quad(left_half);
    glPopName(), glPopName(), glRasterPos3f(0, 0, 0.5f);
    CHECK_EQ(integer(GL_RENDER_MODE), GL_SELECT);
    CHECK_EQ(glRenderMode(GL_RENDER), 3);
    CHECK(hits[0] == 2 && hits[3] == 1 && hits[4] == 2), check_depths(hits, 0, 0.75);
    CHECK(hits[5] == 2 && hits[8] == 1 && hits[9] == 4), check_depths(hits + 5, 0.5, 0.5);
    CHECK(hits[10] == 0), check_depths(hits + 10, 0.75, 0.75);
    CHECK_LEFT(BLACK);
}

TEST(arrays_and_lists_are_selected_and_culled_faces_are_not) {
    use_vertices(left_half);
    glNewList(1, GL_COMPILE), glLoadName(8), quad(left_half), glEndList();
    start_selection(COUNT(hits));
    glPushName(7), glDrawArrays(GL_QUADS, 0, 4), glCallList(1);
    glLoadName(9), glEnable(GL_CULL_FACE), glCullFace(GL_FRONT), quad(left_half);
    CHECK_EQ(glRenderMode(GL_RENDER), 2);
    CHECK(hits[3] == 7 && hits[7] == 8);
}

TEST(a_full_buffer_is_reported_and_not_overrun) {
    hits[3] = 77, fed[2] = 77;
    start_selection(3), glPushName(1), quad(left_half);
    CHECK_EQ(glRenderMode(GL_RENDER), -1);
    start_selection(4), glPushName(77), quad(left_half);
    CHECK_EQ(glRenderMode(GL_RENDER), 1);
    glFeedbackBuffer(2, GL_2D, fed), glRenderMode(GL_FEEDBACK), quad(left_half);
    CHECK_EQ(glRenderMode(GL_RENDER), -1);
    CHECK(hits[3] == 77 && fed[2] == 77);
}

TEST(the_name_stack_has_its_errors_only_in_selection_mode) {
    CHECK_FAILS((glPopName(), glLoadName(1), glPushName(1)), GL_NO_ERROR);
    start_selection(COUNT(hits));
    CHECK_EQ(integer(GL_NAME_STACK_DEPTH), 0);
    CHECK_FAILS(glPopName(), GL_STACK_UNDERFLOW);
    CHECK_FAILS(glLoadName(1), GL_INVALID_OPERATION);
    for (int i = 0; i < integer(GL_MAX_NAME_STACK_DEPTH); i++) glPushName(i);
    CHECK_FAILS(glPushName(1), GL_STACK_OVERFLOW);
    CHECK(integer(GL_NAME_STACK_DEPTH) >= 64);
    glInitNames();
    CHECK_EQ(integer(GL_NAME_STACK_DEPTH), 0);
}

TEST(the_buffers_have_their_state_and_errors, .evergl_only = true) {
    CHECK_FAILS(glRenderMode(GL_SELECT), GL_INVALID_OPERATION);
    CHECK_FAILS(glRenderMode(GL_FEEDBACK), GL_INVALID_OPERATION);
    CHECK_FAILS(glRenderMode(GL_POINTS), GL_INVALID_ENUM);
    CHECK_FAILS(glSelectBuffer(-1, hits), GL_INVALID_VALUE);
    CHECK_FAILS(glFeedbackBuffer(-1, GL_2D, fed), GL_INVALID_VALUE);
    CHECK_FAILS(glFeedbackBuffer(1, GL_POINTS, fed), GL_INVALID_ENUM);
    CHECK(integer(GL_RENDER_MODE) == GL_RENDER && integer(GL_FEEDBACK_BUFFER_TYPE) == GL_2D);
    start_selection(5);
    CHECK_FAILS(glSelectBuffer(1, hits), GL_INVALID_OPERATION);
    start_feedback(GL_3D);
    CHECK_FAILS(glFeedbackBuffer(1, GL_2D, fed), GL_INVALID_OPERATION);
    CHECK(integer(GL_SELECTION_BUFFER_SIZE) == 5 && pointer(GL_SELECTION_BUFFER_POINTER) == hits);
    CHECK(integer(GL_FEEDBACK_BUFFER_SIZE) == COUNT(fed) && pointer(GL_FEEDBACK_BUFFER_POINTER) == fed);
    CHECK_EQ(integer(GL_FEEDBACK_BUFFER_TYPE), GL_3D);
}

TEST(feedback_has_each_primitive_in_order) {
    start_feedback(GL_2D);
    glBegin(GL_POINTS), glVertex2f(1, 2), glVertex2f(-5, 2), glEnd();
    glPassThrough(42);
    glBegin(GL_LINES), glVertex2f(3, 4), glVertex2f(103, 4), glEnd();
    glBegin(GL_TRIANGLES), glVertex2f(1, 1), glVertex2f(9, 1), glVertex2f(1, 9), glEnd();
    glRasterPos2f(5, 6), glBitmap(1, 1, 0, 0, 2, 0, (GLubyte[4]){0}), glCopyPixels(0, 0, 1, 1, GL_COLOR);
    glDrawPixels(1, 1, GL_RGBA, GL_UNSIGNED_BYTE, hits);
    GLenum line = on_evergl() ? GL_LINE_RESET_TOKEN : GL_LINE_TOKEN; /* llvmpipe reports no reset */
    CHECK_FED(GL_POINT_TOKEN, 1, 2, GL_PASS_THROUGH_TOKEN, 42, line, 3, 4, 64, 4,
              GL_POLYGON_TOKEN, 3, 1, 1, 9, 1, 1, 9,
              GL_BITMAP_TOKEN, 5, 6, GL_COPY_PIXEL_TOKEN, 7, 6, GL_DRAW_PIXEL_TOKEN, 7, 6);
}

TEST(a_strip_resets_the_stipple_once, .evergl_only = true) {
    glEnable(GL_LINE_STIPPLE);
    start_feedback(GL_2D);
    glBegin(GL_LINE_STRIP), glVertex2f(1, 1), glVertex2f(5, 1), glVertex2f(5, 5), glEnd();
    CHECK_FED(GL_LINE_RESET_TOKEN, 1, 1, 5, 1, GL_LINE_TOKEN, 5, 1, 5, 5);
}

TEST(feedback_has_lit_colors_and_transformed_texture_coordinates) {
    use_headlight(), use_four_texels();
    glMatrixMode(GL_TEXTURE), glScalef(2, 2, 2);
    start_feedback(GL_4D_COLOR_TEXTURE);
    glBegin(GL_POINTS), glNormal3f(0, 0.8f, 0.6f), glTexCoord2f(1, 2), glVertex4f(2, 4, 1, 2), glEnd();
    CHECK_FED(GL_POINT_TOKEN, 1, 2, 0.25f, 2, 0.6f, 0.6f, 0.6f, 1, 2, 4, 0, 1);
}

TEST(the_raster_position_is_processed_as_a_point) {
    CHECK_FLOATS(GL_CURRENT_RASTER_POSITION, 0, 0, 0, 1);
    CHECK_FLOATS(GL_CURRENT_RASTER_COLOR, 1, 1, 1, 1);
    CHECK_FLOATS(GL_CURRENT_RASTER_INDEX, 1);
    use_headlight();
    glNormal3f(0, 0.8f, 0.6f), glMultiTexCoord2f(GL_TEXTURE1, 3, 4), glActiveTexture(GL_TEXTURE1);
    glRasterPos3f(0, 0, -0.5f);
    glPushAttrib(GL_CURRENT_BIT);
    glRasterPos2f(2, 0);
    CHECK(!integer(GL_CURRENT_RASTER_POSITION_VALID));
    glPopAttrib();
    CHECK(integer(GL_CURRENT_RASTER_POSITION_VALID));
    CHECK_FLOATS(GL_CURRENT_RASTER_POSITION, 32, 32, 0.25f, 1);
    CHECK_FLOATS(GL_CURRENT_RASTER_DISTANCE, 0.5f);
    CHECK_FLOATS(GL_CURRENT_RASTER_COLOR, 0.6f, 0.6f, 0.6f, 1);
    CHECK_FLOATS(GL_CURRENT_RASTER_TEXTURE_COORDS, 3, 4, 0, 1);
    glClipPlane(GL_CLIP_PLANE0, (GLdouble[]){1, 0, 0, 0}), glEnable(GL_CLIP_PLANE0), glRasterPos2f(-0.5f, 0);
    CHECK(!integer(GL_CURRENT_RASTER_POSITION_VALID));
}

TEST(the_window_position_skips_processing) {
    use_headlight(), glScalef(3, 3, 3), glDepthRange(0.5, 1), glColor3f(2, 0.5f, 0);
    glWindowPos3f(-10, 500, 0.5f);
    CHECK(integer(GL_CURRENT_RASTER_POSITION_VALID));
    CHECK_FLOATS(GL_CURRENT_RASTER_POSITION, -10, 500, 0.75f, 1);
    CHECK_FLOATS(GL_CURRENT_RASTER_COLOR, 1, 0.5f, 0, 1);
}
