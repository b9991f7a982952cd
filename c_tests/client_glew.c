/* A program that loads its entry points with GLEW. */
// packages: libglew-dev
// libs: -lGLEW
// server: default
// server: -screen 0 640x480x16 -extension GLX -extension MIT-SHM
// server: -screen 0 640x480x8
#include <GL/glew.h>

#include "harness/x11.h"

TEST(the_version_and_extensions_are_found_and_work, .evergl_only = true) {
    CHECK_EQ(glewInit(), GLEW_OK);
    CHECK(GLEW_VERSION_2_1 && !GLEW_VERSION_3_0 && GLEW_EXT_compiled_vertex_array && GLEW_EXT_framebuffer_object);
    glBlendEquation(GL_MAX);
    glEnable(GL_BLEND);
    draw_two_halves();
    glXSwapBuffers(test_window.display, test_window.window);
    CHECK_COLOR(test_window.display, test_window.window, 5, 5, RED | BLUE);
}
