/* EGL on X11, in a program built for the system's libEGL and run under LD_PRELOAD alone. */
// packages: libegl-dev
// libs: -lEGL
// link: preload
// server: default
// server: -screen 0 640x480x16 -extension GLX -extension MIT-SHM
// server: -screen 0 640x480x8
#include "egl.h"

#include <pthread.h>

static Display *x11;
static Window window;

static EGLSurface open_egl_window(void) {
    x11 = open_display();
    start_egl(eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, x11, NULL), EGL_WINDOW_BIT);
    int count;
    XVisualInfo pattern = {.visualid = of_config(EGL_NATIVE_VISUAL_ID)};
    XVisualInfo *visual = XGetVisualInfo(x11, VisualIDMask, &pattern, &count);
    window = make_window(x11, visual, 0, 90, 70);
    XFree(visual);
    EGLSurface surface = eglCreatePlatformWindowSurface(display, config, &window, NULL);
    CHECK(eglMakeCurrent(display, surface, surface, context));
    return surface;
}

BARE_TEST(a_window_shows_its_swaps_and_follows_its_size, .evergl_only = true) {
    EGLSurface surface = open_egl_window();
    CHECK(eglGetCurrentDisplay() == display && eglGetCurrentSurface(EGL_READ) == surface && !glXGetCurrentContext());
    for (int width = 90; width < 200; width += 80) {
        XResizeWindow(x11, window, width, 70);
        CHECK_EQ(of_surface(surface, EGL_WIDTH), width);
        glViewport(0, 0, width, 70);
        draw_two_halves();
        CHECK(eglSwapBuffers(display, surface));
        check_two_halves();
        check_two_halves_shown(x11, window);
    }
}

BARE_TEST(a_list_that_names_es_1_still_finds_desktop_configs, .evergl_only = true) {
    open_egl_window();
    EGLint count;
    const EGLint *wishes = EGL_LIST(EGL_RENDERABLE_TYPE, EGL_OPENGL_ES_BIT, EGL_ALPHA_SIZE, 8);
    CHECK(eglChooseConfig(display, wishes, &config, 1, &count));
    CHECK(count == 1 && of_config(EGL_RENDERABLE_TYPE) == EGL_OPENGL_BIT);
    CHECK_EQ(of_config(EGL_NATIVE_VISUAL_ID), XVisualIDFromVisual(DefaultVisual(x11, 0)));
}

BARE_TEST(a_pixmap_takes_drawing_and_copies, .evergl_only = true) {
    EGLSurface surface = open_egl_window();
    if (DefaultDepth(x11, 0) != 24) skip("pixmaps are checked at depth 24");
    Pixmap pixmap = XCreatePixmap(x11, window, 90, 70, 24);
    draw_two_halves();
    CHECK(eglCopyBuffers(display, surface, pixmap));
    surface = eglCreatePixmapSurface(display, config, pixmap, NULL);
    CHECK(eglMakeCurrent(display, surface, surface, context));
    fill_rect(0, 0, 5, 5, GREEN);
    CHECK(eglWaitClient());
    CHECK_COLOR(x11, pixmap, 2, 2, GREEN);
    CHECK_COLOR(x11, pixmap, 8, 8, RED);
    CHECK_COLOR(x11, pixmap, 80, 60, BLUE);
}

BARE_TEST(each_bad_native_object_has_its_error, .evergl_only = true) {
    EGLSurface surface = open_egl_window();
    CHECK_FAILS(eglCreateWindowSurface(display, config, window, NULL), EGL_BAD_ALLOC);
    CHECK_FAILS(eglCreateWindowSurface(display, config, window + 999, NULL), EGL_BAD_NATIVE_WINDOW);
    CHECK_FAILS(eglCreatePixmapSurface(display, config, DefaultRootWindow(x11), NULL), EGL_BAD_NATIVE_PIXMAP);
    CHECK_FAILS(eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, NULL, NULL), EGL_BAD_PARAMETER);
    const EGLAttrib no_such_screen[] = {EGL_PLATFORM_X11_SCREEN_KHR, 7, EGL_NONE};
    CHECK_FAILS(eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, x11, no_such_screen), EGL_BAD_ATTRIBUTE);
    XDestroyWindow(x11, window);
    of_surface(surface, EGL_WIDTH);
    CHECK_FAILS(eglSwapBuffers(display, surface), EGL_BAD_NATIVE_WINDOW);
}

static void *fail_to_take(void *surface) {
    CHECK(eglBindAPI(EGL_OPENGL_API));
    CHECK_FAILS(eglMakeCurrent(display, NULL, NULL, context), EGL_BAD_ACCESS);
    EGLContext own = eglCreateContext(display, config, NULL, NULL);
    CHECK_FAILS(eglMakeCurrent(display, surface, surface, own), EGL_BAD_ACCESS);
    return NULL;
}

BARE_TEST(another_thread_cannot_take_what_is_current, .evergl_only = true) {
    pthread_t thread;
    CHECK_EQ(pthread_create(&thread, NULL, fail_to_take, open_egl_window()), 0);
    CHECK_EQ(pthread_join(thread, NULL), 0);
    CHECK_EQ(eglGetError(), EGL_SUCCESS);
}
