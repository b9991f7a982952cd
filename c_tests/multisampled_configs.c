/* The multisampled and sRGB-capable configs of GLX and EGL, and the settings that take them away. */
// packages: libegl-dev
// libs: -lEGL
// server: default
// server: -extension GLX -extension MIT-SHM
#include "egl.h"

#define DISPLAY test_window.display
#define WINDOW test_window.window
#define WITH_SAMPLES(count) VISUAL(GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, GLX_SAMPLE_BUFFERS, 1, GLX_SAMPLES, count)

static int of_context(GLenum name) {
    GLint value = -1;
    glGetIntegerv(name, &value);
    return value;
}

static int of_glx_config(Display *x11, GLXFBConfig chosen, int attribute) {
    int value = -1;
    CHECK_EQ(glXGetFBConfigAttrib(x11, chosen, attribute, &value), Success);
    return value;
}

/* White on black, with an edge through the middle of column 10: two of its four samples are covered. */
static void draw_half_covered_column(void) {
    pixel_projection();
    fill(BLACK);
    glColor3f(1, 1, 1);
    glRectf(0, 0, 10.5f, 64);
}

enum { HALF_WHITE = 0x808080 };

TEST(a_request_for_two_samples_gets_four_and_a_swap_resolves_them, .visual = WITH_SAMPLES(2)) {
    CHECK(strstr(glXQueryExtensionsString(DISPLAY, 0), "GLX_ARB_multisample"));
    CHECK(of_context(GL_SAMPLE_BUFFERS) == 1 && of_context(GL_SAMPLES) == 4);
    for (int frame = 0; frame < 3; frame++) {
        draw_half_covered_column();
        CHECK_READ(10, 20, HALF_WHITE);
        glXSwapBuffers(DISPLAY, WINDOW);
        CHECK_COLOR(DISPLAY, WINDOW, 9, 20, WHITE);
        CHECK_COLOR(DISPLAY, WINDOW, 10, 20, HALF_WHITE);
        CHECK_COLOR(DISPLAY, WINDOW, 11, 20, BLACK);
    }
}

TEST(the_samples_outlast_a_resize_and_the_front_buffer_has_them, .visual = WITH_SAMPLES(4), .evergl_only = true) {
    XResizeWindow(DISPLAY, WINDOW, 100, 80);
    glViewport(0, 0, 100, 80);
    draw_half_covered_column();
    glXSwapBuffers(DISPLAY, WINDOW);
    glDrawBuffer(GL_FRONT);
    glRectf(20, 0, 30.5f, 64);
    glFinish();
    CHECK_COLOR(DISPLAY, WINDOW, 10, 20, HALF_WHITE);
    CHECK_COLOR(DISPLAY, WINDOW, 30, 20, HALF_WHITE);
}

TEST(a_plain_window_takes_on_the_samples_of_its_context, .evergl_only = true) {
    CHECK_EQ(of_context(GL_SAMPLES), 0);
    XVisualInfo *visual = glXChooseVisual(DISPLAY, 0, (int *)WITH_SAMPLES(4));
    GLXContext multisampled = glXCreateContext(DISPLAY, visual, NULL, True);
    XFree(visual);
    for (int round = 0; round < 4; round++) {
        CHECK(glXMakeCurrent(DISPLAY, WINDOW, round % 2 ? test_window.context : multisampled));
        draw_half_covered_column();
        glXSwapBuffers(DISPLAY, WINDOW);
        int edge = shown_color(DISPLAY, WINDOW, 10, 20);
        CHECK_EQ(edge == BLACK || edge == WHITE, round % 2);
    }
}

BARE_TEST(a_program_that_does_not_ask_gets_neither, .evergl_only = true) {
    static const int requests[][2] = {
        {GLX_DOUBLEBUFFER, True}, {GLX_ALPHA_SIZE, 8}, {GLX_ACCUM_RED_SIZE, 8}, {GLX_SAMPLES, 0}, {GLX_STENCIL_SIZE, 1},
    };
    Display *x11 = open_display();
    for (int i = 0; i < COUNT(requests); i++) {
        GLXFBConfig best = choose_config(x11, LIST(requests[i][0], requests[i][1]));
        CHECK_EQ(of_glx_config(x11, best, GLX_SAMPLE_BUFFERS), 0);
        CHECK_EQ(of_glx_config(x11, best, GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB), False);
    }
    CHECK(!glXChooseVisual(x11, 0, (int *)WITH_SAMPLES(8)));
    start_egl(eglGetDisplay(x11), EGL_WINDOW_BIT);
    CHECK_EQ(of_config(EGL_SAMPLE_BUFFERS), 0);
}

/* Half of the light is 0xBC in sRGB. */
static void check_srgb_encoding(void) {
    glColor3f(0.5f, 0.5f, 0.5f);
    glRectf(-1, -1, 0, 1);
    glEnable(GL_FRAMEBUFFER_SRGB);
    glRectf(0, -1, 1, 1);
    glDisable(GL_FRAMEBUFFER_SRGB);
    CHECK_READ(5, 5, HALF_WHITE);
    CHECK_READ(60, 5, 0xBCBCBC);
}

TEST(an_srgb_capable_window_encodes_when_told_to, .evergl_only = true,
     .visual = VISUAL(GLX_RGBA, GLX_DOUBLEBUFFER, GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, True)) {
    CHECK(strstr(glXQueryExtensionsString(DISPLAY, 0), "GLX_ARB_framebuffer_sRGB"));
    check_srgb_encoding();
    glXSwapBuffers(DISPLAY, WINDOW);
    CHECK_COLOR(DISPLAY, WINDOW, 60, 5, 0xBCBCBC);
}

static EGLSurface new_pbuffer(EGLint color_space) {
    const EGLint *attributes = EGL_LIST(EGL_WIDTH, 64, EGL_HEIGHT, 64, EGL_GL_COLORSPACE, color_space);
    return eglCreatePbufferSurface(display, config, attributes);
}

/* Returns whether there is one, and makes it `config`. */
static bool choose_egl_samples(EGLint samples) {
    start_egl(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL), EGL_PBUFFER_BIT);
    EGLint count;
    CHECK(eglChooseConfig(display, EGL_LIST(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_SAMPLES, samples), &config, 1, &count));
    return count == 1;
}

BARE_TEST(an_egl_pbuffer_has_the_samples_of_its_config, .evergl_only = true) {
    CHECK(choose_egl_samples(2));
    CHECK(of_config(EGL_SAMPLES) == 4 && of_config(EGL_SAMPLE_BUFFERS) == 1);
    EGLSurface surface = new_pbuffer(EGL_GL_COLORSPACE_LINEAR);
    CHECK_FAILS(eglMakeCurrent(display, surface, surface, context), EGL_BAD_MATCH);
    CHECK(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL)));
    draw_half_covered_column();
    CHECK_READ(10, 20, HALF_WHITE);
}

BARE_TEST(an_egl_surface_can_be_srgb, .evergl_only = true) {
    CHECK(choose_egl_samples(0));
    CHECK(strstr(eglQueryString(display, EGL_EXTENSIONS), "EGL_KHR_gl_colorspace"));
    EGLSurface surface = new_pbuffer(EGL_GL_COLORSPACE_SRGB);
    CHECK_EQ(of_surface(surface, EGL_GL_COLORSPACE), EGL_GL_COLORSPACE_SRGB);
    CHECK(eglMakeCurrent(display, surface, surface, context));
    check_srgb_encoding();
}

static void check_that_no_config_is_multisampled(Display *x11) {
    int count;
    GLXFBConfig *configs = glXGetFBConfigs(x11, 0, &count);
    for (int i = 0; i < count; i++) CHECK_EQ(of_glx_config(x11, configs[i], GLX_SAMPLES), 0);
    XFree(configs);
    CHECK(!strstr(glXQueryExtensionsString(x11, 0), "multisample"));
}

TEST(multisampling_can_be_turned_off, .env = "EVERGL_IGNORE_MULTISAMPLE=on", .visual = WITH_SAMPLES(4),
     .evergl_only = true) {
    CHECK_EQ(of_context(GL_SAMPLES), 0);
    check_that_no_config_is_multisampled(DISPLAY);
    CHECK(choose_egl_samples(4) && of_config(EGL_SAMPLES) == 0);
}

BARE_TEST(version_1_5_has_neither, .env = "EVERGL_GL_VERSION=1.5", .evergl_only = true) {
    Display *x11 = open_display();
    check_that_no_config_is_multisampled(x11);
    CHECK(!strstr(glXQueryExtensionsString(x11, 0), "sRGB"));
    CHECK(!choose_egl_samples(4));
    CHECK_FAILS(new_pbuffer(EGL_GL_COLORSPACE_SRGB), EGL_BAD_MATCH);
}
