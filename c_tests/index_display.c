/* Colour indexes on the screen: through a real colormap at depth 8, and through an emulated one otherwise. */
// server: -screen 0 640x480x8
// server: default
// server: -screen 0 640x480x16 -extension GLX -extension MIT-SHM
#include "harness/x11.h"

static Display *display;
static Window window;
static Colormap colormap;

static XColor cell(int index, int color) {
    int red = color >> 16, green = color >> 8 & 255, blue = color & 255;
    return (XColor){index, red * 257, green * 257, blue * 257, DoRed | DoGreen | DoBlue, 0};
}

static void store(int index, int color) {
    XColor value = cell(index, color);
    XStoreColor(display, colormap, &value);
}

/* As GLUT does it. */
static void open_index_window(int *attributes) {
    display = open_display();
    XVisualInfo *visual = glXChooseVisual(display, 0, attributes);
    CHECK(visual && visual->class == PseudoColor && visual->visual->class == PseudoColor);
    CHECK_EQ(visual->colormap_size, 256);
    colormap = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocAll);
    window = make_window(display, visual, 0, 256, 20);
    XSetWindowColormap(display, window, colormap);
    CHECK(glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True)));
    XFree(visual);
    pixel_tolerance = DefaultDepth(display, 0) == 16 ? 5 : 0;
}

static void clear_to(int index) {
    glClearIndex(index);
    glClear(GL_COLOR_BUFFER_BIT);
}

static int color_of(int index) { return index << 16 | (255 - index) << 8 | (index * 7 & 255); }

BARE_TEST(each_index_shows_its_color, .evergl_only = true) {
    open_index_window(LIST(GLX_DOUBLEBUFFER, GLX_BUFFER_SIZE, 8));
    XColor cells[256];
    for (int index = 0; index < 256; index++) cells[index] = cell(index, color_of(index));
    /* Enough to overflow Xlib's buffer in the middle of a request. */
    for (int repeat = 0; repeat < 7; repeat++) {
        for (int index = 0; index < 256; index++) cells[index].flags = repeat % 3 ? 0 : DoRed << repeat / 3;
        XStoreColors(display, colormap, cells, 256);
    }
    pixel_projection();
    for (int index = 0; index < 256; index++) {
        glIndexi(index);
        glRecti(index, 0, index + 1, 20);
    }
    glXSwapBuffers(display, window);
    for (int index = 0; index < 256; index++) CHECK_COLOR(display, window, index, 9, color_of(index));
    GLubyte read;
    glReadBuffer(GL_FRONT);
    glReadPixels(201, 3, 1, 1, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, &read);
    CHECK_EQ(read, 201);
}

BARE_TEST(a_new_color_shows_without_drawing_again, .evergl_only = true) {
    open_index_window(LIST(GLX_USE_GL));
    store(40, GREEN);
    clear_to(40);
    glFlush();
    CHECK_COLOR(display, window, 200, 9, GREEN);
    store(40, YELLOW);
    CHECK_COLOR(display, window, 200, 9, YELLOW);
}

BARE_TEST(a_stored_color_can_be_queried, .evergl_only = true) {
    open_index_window(LIST(GLX_USE_GL));
    store(9, 0xFF00FF);
    XColor color = {.pixel = 9};
    XQueryColor(display, colormap, &color);
    CHECK(color.red >> 8 == 255 && color.green == 0 && color.blue >> 8 == 255);
}

BARE_TEST(an_rgba_window_beside_it_is_not_disturbed, .evergl_only = true) {
    open_index_window(LIST(GLX_DOUBLEBUFFER));
    store(3, GREEN);
    clear_to(3);
    glXSwapBuffers(display, window);
    XVisualInfo *visual = glXChooseVisual(display, 0, LIST(GLX_RGBA, GLX_DOUBLEBUFFER));
    Window other = make_window(display, visual, 300, 64, 64);
    CHECK(glXMakeCurrent(display, other, glXCreateContext(display, visual, NULL, True)));
    XFree(visual);
    draw_two_halves();
    glXSwapBuffers(display, other);
    store(3, WHITE);
    check_two_halves_shown(display, other);
    CHECK_COLOR(display, window, 5, 5, WHITE);
}
