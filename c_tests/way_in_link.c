/* A program linked with -lGL. */
#include "harness.h"

TEST(a_swap_reaches_the_window) {
    pixel_projection();
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(1, 1, 0);
    glRecti(0, 0, 32, 16);
    CHECK_RECT(0, 0, 32, 16, 255, 255, 0);
    glXSwapBuffers(test_window.display, test_window.window);
    CHECK_SHOWN(test_window.display, test_window.window, 31, 15, 255, 255, 0);
    CHECK_SHOWN(test_window.display, test_window.window, 31, 16, 0, 0, 255);
}
