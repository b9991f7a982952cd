/* Base vertices, half floats and BGRA colours in vertex arrays. */
#include "geometry.h"

static const GLfloat halves[] = {-1, -1, 0, -1, 0, 1, -1, 1, 0, -1, 1, -1, 1, 1, 0, 1};

static void check_halves_and_clear(bool left, bool right) {
    CHECK_RECT(0, 0, 32, 64, 255 * left, 255 * left, 255 * left);
    CHECK_RECT(32, 0, 32, 64, 255 * right, 255 * right, 255 * right);
    clear();
}

/* ---- GL_ARB_draw_elements_base_vertex ---- */

TEST(the_base_vertex_is_added_to_each_index) {
    use_vertices(halves);
    clear();
    glDrawElementsBaseVertex(GL_QUADS, 4, GL_UNSIGNED_BYTE, (GLubyte[]){0, 1, 2, 3}, 4);
    check_halves_and_clear(false, true);
    glDrawElementsBaseVertex(GL_QUADS, 4, GL_UNSIGNED_INT, (GLuint[]){100, 101, 102, 103}, -100);
    check_halves_and_clear(true, false);
    glDrawRangeElementsBaseVertex(GL_QUADS, 1, 4, 4, GL_UNSIGNED_SHORT, (GLushort[]){1, 2, 3, 4}, 3);
    check_halves_and_clear(false, true);
    const GLubyte quad[] = {2, 3, 4, 5};
    glMultiDrawElementsBaseVertex(GL_QUADS, (GLsizei[]){4, 4}, GL_UNSIGNED_BYTE, (const void *[]){quad, quad}, 2,
                                  (GLint[]){-2, 2});
    check_halves_and_clear(true, true);
}

TEST(the_sum_may_exceed_the_type_of_the_indices) {
    static GLfloat far[70004 * 2];
    memcpy(far + 2 * 70000, right_half, sizeof right_half);
    use_vertices(far);
    clear();
    glDrawElementsBaseVertex(GL_QUADS, 4, GL_UNSIGNED_BYTE, (GLubyte[]){250, 251, 252, 253}, 70000 - 250);
    check_halves_and_clear(false, true);
}

TEST(the_same_indices_serve_several_base_vertices) {
    GLushort indices[400];
    for (int i = 0; i < COUNT(indices); i++) indices[i] = i % 4;
    use_vertices(halves);
    clear();
    for (int i = 0; i < 24; i++) {
        if (i == 12) {
            glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 1);
            glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices, GL_STATIC_DRAW);
        }
        glDrawElementsBaseVertex(GL_QUADS, COUNT(indices), GL_UNSIGNED_SHORT, i < 12 ? indices : NULL, i % 2 * 4);
        check_halves_and_clear(i % 2 == 0, i % 2 == 1);
    }
}

TEST(a_list_keeps_the_vertices_that_a_base_vertex_names) {
    use_vertices(halves);
    glNewList(1, GL_COMPILE);
    glDrawElementsBaseVertex(GL_QUADS, 4, GL_UNSIGNED_BYTE, (GLubyte[]){0, 1, 2, 3}, 4);
    glEndList();
    glDisableClientState(GL_VERTEX_ARRAY);
    clear();
    glCallList(1);
    check_halves_and_clear(false, true);
}

TEST(base_vertex_draws_check_their_arguments) {
    const GLubyte quad[] = {0, 1, 2, 3};
    use_vertices(halves);
    CHECK_FAILS(glDrawElementsBaseVertex(GL_QUADS, -1, GL_UNSIGNED_BYTE, quad, 0), GL_INVALID_VALUE);
    CHECK_FAILS(glDrawElementsBaseVertex(GL_QUADS, 4, GL_FLOAT, quad, 0), GL_INVALID_ENUM);
    CHECK_FAILS(glDrawRangeElementsBaseVertex(GL_QUADS, 3, 0, 4, GL_UNSIGNED_BYTE, quad, 0), GL_INVALID_VALUE);
}

/* ---- GL_ARB_half_float_vertex ---- */

enum { HALF_ZERO = 0, HALF_HALF = 0x3800, HALF_ONE = 0x3C00, HALF_MINUS_ONE = 0xBC00 };

TEST(positions_and_colors_may_be_half_floats) {
    const GLhalf corners[] = {HALF_MINUS_ONE, HALF_MINUS_ONE, HALF_ZERO, HALF_MINUS_ONE,
                              HALF_ZERO, HALF_ONE, HALF_MINUS_ONE, HALF_ONE};
    GLhalf colors[4][3];
    for (int i = 0; i < 4; i++) memcpy(colors[i], (GLhalf[]){HALF_ONE, HALF_HALF, HALF_ZERO}, sizeof colors[i]);
    glVertexPointer(2, GL_HALF_FLOAT, 0, at_page_end(corners, sizeof corners));
    glColorPointer(3, GL_HALF_FLOAT, 0, at_page_end(colors, sizeof colors));
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    CHECK_EQ(integer(GL_COLOR_ARRAY_TYPE), GL_HALF_FLOAT);
    draw_quad();
    CHECK_LEFT(255, 128, 0);
    CHECK_RIGHT(BLACK);
}

TEST(the_smallest_and_largest_half_floats_are_exact) {
    glTexCoordPointer(4, GL_HALF_FLOAT, 0, (GLhalf[]){0x0001, 0x83FF, 0x7BFF, 0x0400});
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    glBegin(GL_POINTS);
    glArrayElement(0);
    glEnd();
    GLfloat got[4];
    glGetFloatv(GL_CURRENT_TEXTURE_COORDS, got);
    CHECK(memcmp(got, (GLfloat[]){0x1p-24f, -1023 * 0x1p-24f, 65504, 0x1p-14f}, sizeof got) == 0);
}

TEST(every_array_but_that_of_color_indexes_takes_half_floats) {
    glNormalPointer(GL_HALF_FLOAT, 0, NULL);
    glSecondaryColorPointer(3, GL_HALF_FLOAT, 0, NULL);
    glFogCoordPointer(GL_HALF_FLOAT, 0, NULL);
    CHECK_NO_ERROR();
    CHECK_FAILS(glIndexPointer(GL_HALF_FLOAT, 0, NULL), GL_INVALID_ENUM);
}

/* ---- GL_ARB_vertex_array_bgra ---- */

TEST(bgra_colors_have_blue_first) {
    GLubyte colors[4][4];
    for (int i = 0; i < 4; i++) memcpy(colors[i], (GLubyte[]){10, 100, 200, 50}, 4);
    use_vertices(left_half);
    glColorPointer(GL_BGRA, GL_UNSIGNED_BYTE, 0, at_page_end(colors, sizeof colors));
    glEnableClientState(GL_COLOR_ARRAY);
    CHECK_EQ(integer(GL_COLOR_ARRAY_SIZE), GL_BGRA);
    CHECK_EQ(integer(GL_COLOR_ARRAY_TYPE), GL_UNSIGNED_BYTE);
    draw_quad();
    CHECK_PIXEL_RGBA(10, 10, 200, 100, 10, 50);

    glDisableClientState(GL_COLOR_ARRAY);
    glColor3f(0, 0, 0);
    glSecondaryColorPointer(GL_BGRA, GL_UNSIGNED_BYTE, 0, colors);
    glEnableClientState(GL_SECONDARY_COLOR_ARRAY);
    glEnable(GL_COLOR_SUM);
    clear();
    glBegin(GL_QUADS);
    for (int i = 0; i < 4; i++) glArrayElement(i);
    glEnd();
    CHECK_LEFT(200, 100, 10);
}

TEST(only_colors_of_unsigned_bytes_may_be_bgra) {
    CHECK_FAILS(glColorPointer(GL_BGRA, GL_FLOAT, 0, NULL), GL_INVALID_OPERATION);
    CHECK_FAILS(glVertexPointer(GL_BGRA, GL_FLOAT, 0, NULL), GL_INVALID_VALUE);
    CHECK_FAILS(glTexCoordPointer(GL_BGRA, GL_SHORT, 0, NULL), GL_INVALID_VALUE);
    CHECK_EQ(integer(GL_COLOR_ARRAY_SIZE), 4);
}
