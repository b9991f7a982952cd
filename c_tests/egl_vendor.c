/* The system's own libEGL and libGL, which are libglvnd's, with evergl as their vendor. */
// packages: libegl-dev libegl1
// link: dlopen
// libs: -Wl,--disable-new-dtags,-rpath,/usr/lib/x86_64-linux-gnu:/usr/lib/aarch64-linux-gnu:/usr/lib64 -lEGL -lGL -lX11
#include "egl.h"

#include <dlfcn.h>

static void use_the_vendor_file(void) {
    char path[4096];
    snprintf(path, sizeof path, "%s/egl_vendor.json", library_folder());
    setenv("__EGL_VENDOR_LIBRARY_FILENAMES", path, 1);
    CHECK(dlopen("libGLdispatch.so.0", RTLD_LAZY | RTLD_NOLOAD));
}

BARE_TEST(the_device_draws_in_a_pbuffer, .evergl_only = true) {
    use_the_vendor_file();
    check_drawing_on_the_only_device();
}

BARE_TEST(the_default_display_shows_a_window, .evergl_only = true) {
    use_the_vendor_file();
    start_egl(eglGetDisplay(EGL_DEFAULT_DISPLAY), EGL_WINDOW_BIT);
    CHECK(!strcmp(eglQueryString(display, EGL_VENDOR), "evergl"));
    Display *x11 = open_display();
    Window window = XCreateSimpleWindow(x11, DefaultRootWindow(x11), 0, 0, 90, 70, 0, 0, 0);
    XMapWindow(x11, window);
    XSync(x11, False);
    EGLSurface surface = eglCreateWindowSurface(display, config, window, NULL);
    CHECK(eglMakeCurrent(display, surface, surface, context));
    draw_two_halves();
    CHECK(eglSwapBuffers(display, surface));
    check_two_halves_shown(x11, window);
    CHECK_FAILS(eglSwapBuffers(display, context), EGL_BAD_SURFACE);
}
