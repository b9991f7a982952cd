#include "x11.h"

#include <time.h>

Display *open_display(void) {
    Display *display = XOpenDisplay(NULL);
    CHECK_MSG(display, "cannot open the display");
    return display;
}

Window make_window(Display *display, const XVisualInfo *visual, int x, int width, int height) {
    Window root = RootWindow(display, visual->screen);
    XSetWindowAttributes look = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(display, root, x, 0, width, height, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel | CWBackPixel, &look);
    XMapWindow(display, window);
    return window;
}

GLXFBConfig choose_config(Display *display, const int *attributes) {
    int count = 0;
    GLXFBConfig *configs = glXChooseFBConfig(display, DefaultScreen(display), attributes, &count);
    CHECK_MSG(configs && count > 0, "glXChooseFBConfig found nothing");
    GLXFBConfig best = configs[0];
    XFree(configs);
    return best;
}

static int last_error;

static int keep_error(Display *display, XErrorEvent *error) {
    (void)display;
    last_error = error->error_code;
    return 0;
}

void trap_x_errors(void) { XSetErrorHandler(keep_error); }

int take_x_error(Display *display) {
    int first_error, first_event;
    CHECK(glXQueryExtension(display, &first_error, &first_event));
    XSync(display, False);
    int code = last_error;
    last_error = 0;
    return code >= first_error ? FIRST_GLX_ERROR + code - first_error : code;
}

int shown_color(Display *display, Drawable drawable, int x, int y) {
    Window root;
    int left, top;
    unsigned width, height, border, depth;
    CHECK(XGetGeometry(display, drawable, &root, &left, &top, &width, &height, &border, &depth));
    XImage *image = XGetImage(display, drawable, x, height - 1 - y, 1, 1, AllPlanes, ZPixmap);
    CHECK(image);
    XColor color = {.pixel = XGetPixel(image, 0, 0)};
    XDestroyImage(image);
    if (depth == 24 || depth == 32) return color.pixel & WHITE;
    XWindowAttributes attributes;
    CHECK(XGetWindowAttributes(display, drawable, &attributes));
    /* An emulated colormap would take a small pixel for an index. */
    bool fixed = attributes.visual->class == TrueColor && attributes.visual == DefaultVisual(display, 0);
    XQueryColor(display, fixed ? DefaultColormap(display, 0) : attributes.colormap, &color);
    return (color.red >> 8) << 16 | (color.green >> 8) << 8 | color.blue >> 8;
}

int read_color(int x, int y) {
    uint8_t pixel[4] = {0xA7, 0xA7, 0xA7, 0xA7};
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
}

void check_color(const char *file, int line, int got, int want) {
    for (int shift = 0; shift < 24; shift += 8)
        if (abs((got >> shift & 255) - (want >> shift & 255)) > pixel_tolerance)
            fail_at(file, line, "the colour is %06X, expected %06X", got, want);
}

void fill(int color) {
    glClearColor((color >> 16) / 255.0f, (color >> 8 & 255) / 255.0f, (color & 255) / 255.0f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

void fill_rect(int x, int y, int width, int height, int color) {
    glScissor(x, y, width, height);
    glEnable(GL_SCISSOR_TEST);
    fill(color);
    glDisable(GL_SCISSOR_TEST);
}

void draw_two_halves(void) {
    fill(BLUE);
    glColor3f(1, 0, 0);
    glBegin(GL_TRIANGLES);
    glVertex2f(-1, -1);
    glVertex2f(1, -1);
    glVertex2f(-1, 1);
    glEnd();
}

void check_two_halves(void) {
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    CHECK_MSG(renderer && !strncmp(renderer, "evergl", 6) == on_evergl(), "the renderer is %s", renderer);
    GLint view[4];
    glGetIntegerv(GL_VIEWPORT, view);
    CHECK_READ(view[2] / 4, view[3] / 4, RED);
    CHECK_READ(view[2] - 1, view[3] - 1, BLUE);
    CHECK_NO_ERROR();
}

void check_two_halves_shown(Display *display, Window window) {
    XWindowAttributes size;
    CHECK(XGetWindowAttributes(display, window, &size));
    CHECK_COLOR(display, window, 0, 0, RED);
    CHECK_COLOR(display, window, size.width * 7 / 8, size.height / 16, RED);
    CHECK_COLOR(display, window, size.width * 7 / 8, size.height / 4, BLUE);
    CHECK_COLOR(display, window, size.width - 1, size.height - 1, BLUE);
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}
