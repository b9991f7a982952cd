/* glBegin and glEnd: current values, batches of blocks, and blocks too long for one batch. */
#include "geometry.h"
#include <sys/resource.h>

TEST(current_values_start_as_the_state_table_says) {
    CHECK_FLOATS(GL_CURRENT_COLOR, 1, 1, 1, 1);
    CHECK_FLOATS(GL_CURRENT_SECONDARY_COLOR, 0, 0, 0, 1);
    CHECK_FLOATS(GL_CURRENT_NORMAL, 0, 0, 1);
    CHECK_FLOATS(GL_CURRENT_TEXTURE_COORDS, 0, 0, 0, 1);
    CHECK_FLOATS(GL_CURRENT_FOG_COORD, 0);
    CHECK_FLOATS(GL_CURRENT_INDEX, 1);
    CHECK_FLOATS(GL_EDGE_FLAG, 1);
}

TEST(each_form_of_a_command_converts_and_fills_in) {
    glColor3ub(255, 51, 0), glNormal3s(INT16_MAX, INT16_MIN, 0), glIndexub(200), glFogCoordd(2.5);
    glMultiTexCoord2i(GL_TEXTURE3, 70000, -2);
    glActiveTexture(GL_TEXTURE3);
    CHECK_FLOATS(GL_CURRENT_COLOR, 1, 0.2f, 0, 1);
    CHECK_FLOATS(GL_CURRENT_NORMAL, 1, -1, 0);
    CHECK_FLOATS(GL_CURRENT_INDEX, 200);
    CHECK_FLOATS(GL_CURRENT_FOG_COORD, 2.5f);
    CHECK_FLOATS(GL_CURRENT_TEXTURE_COORDS, 70000, -2, 0, 1);
}

TEST(blocks_do_not_nest) {
    CHECK_FAILS(glEnd(), GL_INVALID_OPERATION);
    CHECK_FAILS(glBegin(GL_POLYGON + 20), GL_INVALID_ENUM);
    clear();
    glBegin(GL_QUADS), glBegin(GL_POINTS), corners(left_half);
    CHECK_FAILS(glEnd(), GL_INVALID_OPERATION);
    CHECK_LEFT(WHITE);
}

TEST(a_block_keeps_the_state_and_values_of_its_time) {
    clear();
    glColor3f(1, 0, 0), quad(left_half);
    glColor3f(0, 1, 0), glTranslatef(1, 0, 0), glRectf(-1, -1, 0, 1);
    glColor3f(0, 0, 1), glLoadIdentity(), glColorMask(0, 0, 0, 0), quad(left_half);
    CHECK_LEFT(RED), CHECK_RIGHT(GREEN);
}

TEST(vertices_that_complete_nothing_are_dropped) {
    clear();
    glBegin(GL_QUADS), glVertex2f(1, 1), glVertex2f(1, -1), glEnd();
    quad(left_half);
    CHECK_LEFT(WHITE), CHECK_RIGHT(BLACK);
}

TEST(a_material_may_change_inside_a_block_or_between_two) {
    use_headlight();
    for (int blocks = 1; blocks <= 2; blocks++) {
        clear();
        glBegin(GL_QUADS);
        glMaterialfv(GL_FRONT, GL_DIFFUSE, (GLfloat[]){1, 0, 0, 1});
        for (int i = 0; i < 100; i++) corners(left_half);
        if (blocks == 2) glEnd(), glBegin(GL_QUADS);
        glMaterialiv(GL_FRONT_AND_BACK, GL_AMBIENT_AND_DIFFUSE, (GLint[]){0, 0, INT32_MAX, INT32_MAX});
        corners(right_half);
        glEnd();
        CHECK_LEFT(RED), CHECK_RIGHT(BLUE);
    }
}

TEST(materials_read_back_and_follow_the_color) {
    GLfloat got[4];
    glMaterialfv(GL_BACK, GL_COLOR_INDEXES, (GLfloat[]){1, 2, 3});
    glMaterialf(GL_BACK, GL_SHININESS, 40);
    glGetMaterialfv(GL_BACK, GL_COLOR_INDEXES, got);
    CHECK(got[0] == 1 && got[1] == 2 && got[2] == 3);
    glGetMaterialfv(GL_BACK, GL_SHININESS, got);
    CHECK(got[0] == 40);
    CHECK_FAILS(glMaterialf(GL_BACK, GL_SHININESS, 129), GL_INVALID_VALUE);
    CHECK_FAILS(glMaterialfv(GL_LEFT, GL_DIFFUSE, got), GL_INVALID_ENUM);
    CHECK_FAILS(glGetMaterialfv(GL_FRONT_AND_BACK, GL_DIFFUSE, got), GL_INVALID_ENUM);
    CHECK_FAILS(glGetMaterialfv(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, got), GL_INVALID_ENUM);

    glEnable(GL_COLOR_MATERIAL), glColor3f(0.5f, 0, 0), glDisable(GL_COLOR_MATERIAL), glColor3f(0, 1, 0);
    glGetMaterialfv(GL_FRONT, GL_AMBIENT, got);
    CHECK(got[0] == 0.5f && got[1] == 0);
}

/* Vertex `i` of `count` on a circle, or for strips on two circles. */
static void circle_vertex(GLenum mode, int i, int count, GLfloat *xy) {
    float angle = 6.2f * i / count, radius = (mode == GL_TRIANGLE_STRIP || mode == GL_QUAD_STRIP) && i % 2 ? 0.9f : 0.6f;
    if (mode == GL_POINTS || mode == GL_LINES || mode == GL_TRIANGLES || mode == GL_QUADS) angle += i % 12 * 0.05f;
    xy[0] = radius * cosf(angle), xy[1] = radius * sinf(angle);
}

/* An array draw of this size is not cut, so it shows what the block should look like. */
static void check_long_block(GLenum mode, int count) {
    GLfloat (*xy)[2] = malloc(count * sizeof *xy);
    GLubyte (*colors)[3] = malloc(count * sizeof *colors);
    note("mode %d, %d vertices", mode, count);
    for (int i = 0; i < count; i++) {
        circle_vertex(mode, i, count, xy[i]);
        memcpy(colors[i], (GLubyte[]){255, i * 7, i / 50}, 3);
    }
    use_vertices(xy[0]), glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors), glEnableClientState(GL_COLOR_ARRAY);
    clear(), glDrawArrays(GL_POINTS, 0, 5), glDrawArrays(mode, 0, count);
    uint8_t *want = picture();
    clear(), glDrawArrays(GL_POINTS, 0, 5);
    glBegin(mode);
    for (int i = 0; i < count; i++) glColor3ubv(colors[i]), glVertex2fv(xy[i]);
    glEnd();
    check_picture(want);
    free(want), free(xy), free(colors);
}

TEST(a_long_block_keeps_its_winding_and_provoking_vertices, .evergl_only = true, .width = 256, .height = 256) {
    glEnable(GL_CULL_FACE), glShadeModel(GL_FLAT), glEnable(GL_COLOR_LOGIC_OP), glLogicOp(GL_XOR);
    for (GLenum mode = GL_POINTS; mode <= GL_POLYGON; mode++)
        for (int count = 8183; count <= 8186; count++) check_long_block(mode, count);
    check_long_block(GL_LINE_LOOP, 600000);
    check_long_block(GL_POLYGON, 600000);
}

TEST(a_long_outline_has_no_seam, .evergl_only = true, .width = 256, .height = 256) {
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    check_long_block(GL_POLYGON, 600000);
    CHECK_RECT_OF(100, 100, 56, 56, BLACK);
    glEnable(GL_LINE_STIPPLE), glLineStipple(3, 0x0f0f);
    check_long_block(GL_LINE_STRIP, 20000);
}

TEST(ten_million_vertices_in_one_block_need_little_memory, .evergl_only = true) {
    struct rusage before, after;
    clear(), quad(right_half), glFinish();
    getrusage(RUSAGE_SELF, &before);
    glBegin(GL_TRIANGLE_STRIP);
    for (int i = 0; i < 10000000; i++) glColor3ub(i, 0, 0), glVertex2f(-1, i % 2);
    glColor3f(0, 1, 0);
    for (int i = 0; i < 6; i++) glVertex2f(i < 4 ? -1 : 0, i % 2 ? -1 : 1);
    glEnd();
    CHECK_LEFT(GREEN);
    getrusage(RUSAGE_SELF, &after);
    CHECK_MSG(after.ru_maxrss - before.ru_maxrss < 150 * 1024, "it took %ld KiB", after.ru_maxrss - before.ru_maxrss);
}
