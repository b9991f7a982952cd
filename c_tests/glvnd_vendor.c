/* The system's own libGL, which is libglvnd's, with evergl as its vendor library. */
// packages: libglx0
// link: dlopen
// libs: -Wl,--disable-new-dtags,-rpath,/usr/lib/x86_64-linux-gnu:/usr/lib/aarch64-linux-gnu:/usr/lib64 -lGL -lX11
// env: __GLX_VENDOR_LIBRARY_NAME=evergl
#include "harness/x11.h"

#include <dlfcn.h>

#define ENTRY(type, name) ((type)glXGetProcAddress((const GLubyte *)#name))

static void check_that_glvnd_is_between(void) { CHECK(dlopen("libGLdispatch.so.0", RTLD_LAZY | RTLD_NOLOAD)); }

TEST(a_window_shows_the_picture, .evergl_only = true) {
    check_that_glvnd_is_between();
    draw_two_halves();
    glXSwapBuffers(test_window.display, test_window.window);
    check_two_halves();
    check_two_halves_shown(test_window.display, test_window.window);
    CHECK_EQ(ENTRY(PFNGLXSWAPINTERVALMESAPROC, glXSwapIntervalMESA)(1), 0);
    CHECK_EQ(ENTRY(PFNGLXGETSWAPINTERVALMESAPROC, glXGetSwapIntervalMESA)(), 1);
}

BARE_TEST(objects_from_extensions_work_with_core_calls, .evergl_only = true) {
    check_that_glvnd_is_between();
    Display *display = open_display();
    CHECK(strstr(glXQueryExtensionsString(display, 0), "GLX_SGIX_pbuffer"));
    int count, size;
    GLXFBConfig *configs = ENTRY(PFNGLXCHOOSEFBCONFIGSGIXPROC, glXChooseFBConfigSGIX)(display, 0, NULL, &count);
    GLXFBConfig config = configs[0];
    XFree(configs);
    CHECK(glXGetFBConfigAttrib(display, config, GLX_RED_SIZE, &size) == Success && size == 8);
    GLXPbuffer pbuffer = ENTRY(PFNGLXCREATEGLXPBUFFERSGIXPROC, glXCreateGLXPbufferSGIX)(display, config, 40, 40, NULL);
    GLXContext context = ENTRY(PFNGLXCREATECONTEXTWITHCONFIGSGIXPROC, glXCreateContextWithConfigSGIX)(
        display, config, GLX_RGBA_TYPE, NULL, True);
    CHECK(glXMakeCurrent(display, pbuffer, context));
    draw_two_halves();
    check_two_halves();
}
