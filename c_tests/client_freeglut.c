/* A program on freeglut and GLU. */
// packages: libglut-dev libglu1-mesa-dev
// libs: -lglut -lGLU
// server: default
// server: -screen 0 640x480x16 -extension GLX -extension MIT-SHM
// server: -screen 0 640x480x8
#include "harness/x11.h"

#include <GL/freeglut.h>

static void (*draw)(void);

static void display(void) {
    draw();
    glutLeaveMainLoop();
}

static void run(unsigned mode, void (*body)(void)) {
    glutInit(&(int){1}, (char *[]){"client", NULL});
    glutSetOption(GLUT_ACTION_ON_WINDOW_CLOSE, GLUT_ACTION_CONTINUE_EXECUTION);
    glutInitDisplayMode(mode);
    glutInitWindowPosition(0, 0);
    glutInitWindowSize(96, 80);
    glutCreateWindow("client");
    draw = body;
    glutDisplayFunc(display);
    glutMainLoop();
    CHECK_MSG(!draw, "nothing was drawn");
}

static void draw_with_glu(void) {
    draw_two_halves();
    gluOrtho2D(-4, 4, -4, 4);
    glColor3f(0, 1, 0);
    GLUquadric *quadric = gluNewQuadric();
    gluDisk(quadric, 0, 1, 16, 1);
    gluDeleteQuadric(quadric);
    check_two_halves();
    glutSwapBuffers();
    check_two_halves_shown(glXGetCurrentDisplay(), glXGetCurrentDrawable());
    CHECK_COLOR(glXGetCurrentDisplay(), glXGetCurrentDrawable(), 48, 40, GREEN);
    draw = NULL;
}

BARE_TEST(a_disk_is_drawn, .evergl_only = true) { run(GLUT_RGB | GLUT_DOUBLE | GLUT_DEPTH, draw_with_glu); }

static void draw_indexes(void) {
    CHECK(!glutGet(GLUT_WINDOW_RGBA));
    glutSetColor(100, 1, 0, 0);
    glutSetColor(101, 0, 0, 1);
    CHECK_NEAR(glutGetColor(100, GLUT_RED), 1, 0.01);
    glClearIndex(101);
    glIndexi(100);
    draw_two_halves();
    glFlush();
    check_two_halves_shown(glXGetCurrentDisplay(), glXGetCurrentDrawable());
    draw = NULL;
}

BARE_TEST(index_mode_shows_the_colors_that_are_set, .evergl_only = true) {
    run(GLUT_INDEX | GLUT_SINGLE, draw_indexes);
}
