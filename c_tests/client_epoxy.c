/* A program that loads its entry points with epoxy, which opens the library under several of its names. */
// packages: libepoxy-dev
// pkg-config: epoxy
// server: default
// server: -screen 0 640x480x16 -extension GLX -extension MIT-SHM
// server: -screen 0 640x480x8
#include <epoxy/glx.h>

#include "harness/x11.h"

TEST(the_versions_and_extensions_are_found_and_work, .evergl_only = true) {
    CHECK(epoxy_is_desktop_gl() && epoxy_gl_version() == 21 && epoxy_has_gl_extension("GL_ARB_window_pos"));
    CHECK_EQ(epoxy_glx_version(test_window.display, 0), 14);
    glWindowPos2iARB(5, 5);
    glDrawPixels(1, 1, GL_RGB, GL_UNSIGNED_BYTE, "\x00\xFF\x00");
    glXSwapBuffers(test_window.display, test_window.window);
    CHECK_COLOR(test_window.display, test_window.window, 5, 5, GREEN);
}
