/* The stipple runs on through a strip, however many jobs or draws its length would make of it. */
#include "harness.h"

enum { HEIGHT = 60, VERTICES = 20001, FACTOR = 3, PATTERN = 0x1F35 };

static GLfloat vertices[VERTICES][2];

/* The segments are 7 pixels long and go to and fro on the bottom row, but for the last, which goes up. */
static void make_strip(void) {
    for (int i = 0; i < VERTICES; i++) {
        vertices[i][0] = 10.5f + i % 2 * 7;
        vertices[i][1] = 0.5f;
    }
    vertices[VERTICES - 1][0] = vertices[VERTICES - 2][0];
    vertices[VERTICES - 1][1] = 0.5f + HEIGHT;
    pixel_projection();
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(FACTOR, PATTERN);
}

static void check_last_segment(void) {
    for (int y = 1; y < HEIGHT; y++) {
        int counter = 7 * (VERTICES - 2) + y;
        int value = 255 * (PATTERN >> counter / FACTOR % 16 & 1);
        CHECK_PIXEL(17, y, value, value, value);
    }
}

static void draw_immediately(void) {
    glBegin(GL_LINE_STRIP);
    for (int i = 0; i < VERTICES; i++) glVertex2fv(vertices[i]);
    glEnd();
}

TEST(a_long_strip_from_an_array_keeps_its_count, .evergl_only = true) {
    make_strip();
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, vertices);
    glDrawArrays(GL_LINE_STRIP, 0, VERTICES);
    check_last_segment();
}

TEST(so_does_one_in_immediate_mode, .evergl_only = true) {
    make_strip();
    draw_immediately();
    check_last_segment();
}

TEST(so_does_one_in_a_list_after_a_short_one, .evergl_only = true) {
    make_strip();
    glNewList(1, GL_COMPILE);
    glBegin(GL_LINE_STRIP);
    glVertex2f(30.5f, 0.5f);
    glVertex2f(35.5f, 0.5f);
    glEnd();
    draw_immediately();
    glEndList();
    glCallList(1);
    check_last_segment();
}
