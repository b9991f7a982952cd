/* Large display lists, whose vertices are welded a section at a time, draw what their commands would. */
#include "geometry.h"

/* More than two sections of vertices. */
enum { SIDE = 220, ELEMENTS = 6 * SIDE * SIDE };

static GLfloat positions[(SIDE + 1) * (SIDE + 1)][2];
static GLubyte colors[(SIDE + 1) * (SIDE + 1)][3];
static GLuint indices[ELEMENTS];

static void make_mesh(void) {
    for (int i = 0; i < COUNT(positions); i++) {
        positions[i][0] = 2.0f * (i % (SIDE + 1)) / SIDE - 1;
        positions[i][1] = 2.0f * (i / (SIDE + 1)) / SIDE - 1;
        for (int c = 0; c < 3; c++) colors[i][c] = i * (37 + 20 * c);
    }
    const int corners[] = {0, 1, SIDE + 1, SIDE + 1, 1, SIDE + 2};
    for (int i = 0; i < ELEMENTS; i++) indices[i] = i / 6 / SIDE * (SIDE + 1) + i / 6 % SIDE + corners[i % 6];
}

/* Gives the elements from `first` to `end`, of which those from `first_colored` on have a colour. */
static void give(int first, int end, int first_colored) {
    for (int i = first; i < end; i++) {
        if (i >= first_colored) glColor3ubv(colors[indices[i]]);
        glVertex2fv(positions[indices[i]]);
    }
}

static void one_block(void) {
    glBegin(GL_TRIANGLES);
    give(0, ELEMENTS, 0);
    glEnd();
}

static void colors_from_the_second_section_on(void) {
    glBegin(GL_TRIANGLES);
    give(0, ELEMENTS, ELEMENTS / 2 + 1);
    glEnd();
}

/* The first section ends among the vertices that complete no primitive. */
static void left_over_vertices(void) {
    enum { WHOLE = (1 << 17) - 2 };
    glBegin(GL_TRIANGLES);
    give(0, 3, 0);
    glEnd();
    glBegin(GL_POINTS);
    give(3, 4, 0);
    glEnd();
    glBegin(GL_TRIANGLES);
    give(3, WHOLE + 2, 0);
    glEnd();
    glBegin(GL_TRIANGLES);
    give(WHOLE, ELEMENTS, 0);
    glEnd();
}

/* A command that no mesh can hold comes in a block that has been welded. */
static void interrupted_block(void) {
    glBegin(GL_TRIANGLES);
    give(0, 600, 300);
    glEnd();
    glBegin(GL_TRIANGLES);
    give(600, ELEMENTS / 2 + 1, 0);
    glCallList(99);
    give(ELEMENTS / 2 + 1, ELEMENTS, 0);
    glEnd();
}

/* No two vertices are equal in the first section, and many are in the next. */
static void loose_then_shared(void) {
    glBegin(GL_TRIANGLES);
    for (int i = 0; i < ELEMENTS / 2; i++) {
        glColor3ub(i, i >> 8, i >> 16);
        glVertex2fv(positions[indices[i]]);
    }
    give(ELEMENTS / 2, ELEMENTS, 0);
    glEnd();
}

static void array_draws(void) {
    use_vertices(positions[0]);
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors);
    glColor3f(0, 0, 1);
    glDrawElements(GL_TRIANGLES, ELEMENTS / 2, GL_UNSIGNED_INT, indices + ELEMENTS / 2);
    glEnableClientState(GL_COLOR_ARRAY);
    for (int row = 0; row < SIDE / 2; row++) glDrawElements(GL_TRIANGLES, 6 * SIDE, GL_UNSIGNED_INT, indices + row * 6 * SIDE);
    glDisableClientState(GL_COLOR_ARRAY);
}

TEST(a_large_list_draws_what_its_commands_would, .evergl_only = true, .width = 256, .height = 256) {
    void (*const models[])(void) = {one_block, colors_from_the_second_section_on, left_over_vertices,
                                    interrupted_block, loose_then_shared, array_draws};
    make_mesh();
    for (int i = 0; i < COUNT(models); i++) {
        note("model %d", i);
        glColor3f(0, 1, 0);
        glNewList(1, GL_COMPILE);
        models[i]();
        glEndList();
        glColor3f(1, 0, 0);
        clear();
        models[i]();
        uint8_t *want = picture();
        glColor3f(1, 0, 0);
        clear();
        glCallList(1);
        check_picture(want);
        free(want);
    }
}

TEST(a_large_run_of_blocks_is_one_draw, .evergl_only = true) {
    make_mesh();
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < ELEMENTS; i += 3) {
        glBegin(GL_TRIANGLES);
        give(i, i + 3, 0);
        glEnd();
    }
    glEndList();
    long long before = everglGetCounter("draws");
    glCallList(1);
    CHECK_EQ(everglGetCounter("draws") - before, 1);
}
