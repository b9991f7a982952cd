/* The GLX window of a case, and the checks that read pixels. */
#include "../harness.h"

#include <unistd.h>

TestWindow test_window;
int pixel_tolerance = 2;

TestWindow open_window(int width, int height, const int *visual) {
    static const int usual[] = {
        GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, GLX_ALPHA_SIZE, 8, GLX_DEPTH_SIZE, 24, GLX_STENCIL_SIZE, 8, None,
    };
    TestWindow w = {.display = XOpenDisplay(NULL), .width = width, .height = height};
    CHECK_MSG(w.display, "cannot open the display");
    w.visual = glXChooseVisual(w.display, DefaultScreen(w.display), (int *)(visual ? visual : usual));
    CHECK_MSG(w.visual, "glXChooseVisual found nothing");

    Window root = DefaultRootWindow(w.display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(w.display, root, w.visual->visual, AllocNone)};
    w.window = XCreateWindow(w.display, root, 0, 0, width, height, 0, w.visual->depth, InputOutput, w.visual->visual,
                             CWColormap | CWBorderPixel, &attributes);
    XMapWindow(w.display, w.window);
    XSync(w.display, False);

    w.context = glXCreateContext(w.display, w.visual, NULL, True);
    CHECK(w.context);
    CHECK(glXMakeCurrent(w.display, w.window, w.context));
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    CHECK_MSG(renderer && (strncmp(renderer, "evergl", 6) == 0) == on_evergl(), "the renderer is %s", renderer);
    return w;
}

void close_window(TestWindow *w) {
    glXMakeCurrent(w->display, None, NULL);
    glXDestroyContext(w->display, w->context);
    XDestroyWindow(w->display, w->window);
    XFree(w->visual);
    XCloseDisplay(w->display);
}

void run_in_window(const TestCase *test) {
    test_window = open_window(test->width ? test->width : 64, test->height ? test->height : 64, test->visual);
    test->body();
    note("at the end of the case");
    CHECK_NO_ERROR();
    close_window(&test_window);
}

void pixel_projection(void) {
    GLint view[4];
    glGetIntegerv(GL_VIEWPORT, view);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glOrtho(view[0], view[0] + view[2], view[1], view[1] + view[3], -1, 1);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
}

static uint8_t *read_rect(int x, int y, int width, int height) {
    uint8_t *pixels = malloc((size_t)width * height * 4);
    CHECK(pixels);
    /* An unlikely colour, so that a read that does nothing cannot pass for black. */
    memset(pixels, 0xA7, (size_t)width * height * 4);
    glReadPixels(x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    return pixels;
}

uint8_t *read_picture(int width, int height) { return read_rect(0, 0, width, height); }

/* A negative channel of `want` matches anything. */
static bool matches(const uint8_t got[4], const int want[4]) {
    for (int c = 0; c < 4; c++)
        if (want[c] >= 0 && abs(got[c] - want[c]) > pixel_tolerance) return false;
    return true;
}

static void check_colour(const char *file, int line, int x, int y, const uint8_t got[4], const int want[4]) {
    if (!matches(got, want))
        fail_at(file, line, "pixel (%d, %d) is (%d, %d, %d, %d), expected (%d, %d, %d, %d)", x, y, got[0], got[1],
                got[2], got[3], want[0], want[1], want[2], want[3] < 0 ? got[3] : want[3]);
}

void check_rect(const char *file, int line, int x, int y, int width, int height, const int want[4]) {
    uint8_t *pixels = read_rect(x, y, width, height);
    for (int i = 0; i < width * height; i++)
        check_colour(file, line, x + i % width, y + i / width, pixels + 4 * i, want);
    free(pixels);
}

static uint8_t channel(unsigned long pixel, unsigned long mask) {
    return (uint8_t)lround(255.0 * (pixel & mask) / mask);
}

void check_shown(const char *file, int line, Display *display, Window window, int x, int y, const int want[4]) {
    XWindowAttributes attributes;
    CHECK(XGetWindowAttributes(display, window, &attributes));
    const Visual *visual = attributes.visual;
    uint8_t got[4] = {0, 0, 0, 255};
    /* A swap may return before its picture reaches the server. */
    for (int attempt = 0; attempt < 1000; attempt++) {
        XImage *image = XGetImage(display, window, x, attributes.height - 1 - y, 1, 1, AllPlanes, ZPixmap);
        CHECK(image);
        unsigned long pixel = XGetPixel(image, 0, 0);
        XDestroyImage(image);
        got[0] = channel(pixel, visual->red_mask);
        got[1] = channel(pixel, visual->green_mask);
        got[2] = channel(pixel, visual->blue_mask);
        if (matches(got, want)) break;
        usleep(5000);
    }
    check_colour(file, line, x, y, got, want);
}
