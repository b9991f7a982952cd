/* Each depth and class of visual, on servers that lack GLX and MIT-SHM too. */
// server: -screen 0 640x480x24 -extension GLX
// server: -screen 0 640x480x30 -extension GLX
// server: -screen 0 640x480x16
// server: -screen 0 640x480x15 -extension MIT-SHM
// server: -screen 0 640x480x8
// server: -screen 0 640x480x8 -extension MIT-SHM
#include "harness/x11.h"

static XVisualInfo visual_of_class(Display *display, int depth, int class) {
    XVisualInfo visual;
    if (!XMatchVisualInfo(display, 0, depth, class, &visual)) skip("this server has no such visual");
    return visual;
}

/* The mean colour of 4x4 pixels, which undoes a dither. */
static int mean_color(Display *display, Window window, int x, int y) {
    int sums[3] = {0};
    for (int at = 0; at < 16; at++) {
        int color = shown_color(display, window, x + at % 4, y + at / 4);
        for (int channel = 0; channel < 3; channel++) sums[channel] += color >> 8 * channel & 255;
    }
    return sums[2] / 16 << 16 | sums[1] / 16 << 8 | sums[0] / 16;
}

static void check_pictures(Display *display, XVisualInfo *visual, Window window) {
    CHECK(glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True)));
    draw_two_halves();
    fill_rect(60, 60, 20, 20, 0x3377C8);
    glXSwapBuffers(display, window);
    check_two_halves_shown(display, window);
    pixel_tolerance = 6;
    check_color(__FILE__, __LINE__, mean_color(display, window, 62, 62), 0x3377C8);
    pixel_tolerance = 0;
    fill(WHITE);
    glReadBuffer(GL_FRONT);
    CHECK_READ(70, 70, 0x3377C8);
    pixel_tolerance = 2;
}

static XVisualInfo *rgba_visual(Display *display, int type) {
    return glXChooseVisual(display, 0, LIST(GLX_RGBA, GLX_DOUBLEBUFFER, GLX_X_VISUAL_TYPE, type));
}

BARE_TEST(the_chosen_visual_shows_the_picture, .evergl_only = true) {
    Display *display = open_display();
    XVisualInfo *visual = rgba_visual(display, (int)GLX_DONT_CARE);
    CHECK(visual && visual->depth == DefaultDepth(display, 0));
    check_pictures(display, visual, make_window(display, visual, 0, 131, 97));
    XFree(visual);
}

BARE_TEST(a_direct_color_visual_that_the_program_picks_shows_the_picture, .evergl_only = true) {
    Display *display = open_display();
    XVisualInfo visual = visual_of_class(display, DefaultDepth(display, 0), DirectColor);
    Colormap ramps = XCreateColormap(display, DefaultRootWindow(display), visual.visual, AllocAll);
    const unsigned long masks[] = {visual.red_mask, visual.green_mask, visual.blue_mask};
    for (int channel = 0; channel < 3; channel++) {
        unsigned long mask = masks[channel], unit = mask & -mask;
        for (unsigned long pixel = 0; pixel <= mask; pixel += unit) {
            unsigned short level = 65535.0 * pixel / mask;
            XStoreColor(display, ramps, &(XColor){pixel, level, level, level, DoRed << channel, 0});
        }
    }
    Window window = make_window(display, &visual, 0, 131, 97);
    XSetWindowColormap(display, window, ramps);
    check_pictures(display, &visual, window);
}

BARE_TEST(a_translucent_visual_gets_the_alpha, .evergl_only = true) {
    Display *display = open_display();
    XVisualInfo visual = visual_of_class(display, 32, TrueColor);
    Window window = make_window(display, &visual, 0, 131, 97);
    check_pictures(display, &visual, window);
    glClearColor(0.2f, 0, 0, 0.4f);
    glClear(GL_COLOR_BUFFER_BIT);
    glXSwapBuffers(display, window);
    XImage *image = XGetImage(display, window, 3, 3, 1, 1, AllPlanes, ZPixmap);
    CHECK_EQ(XGetPixel(image, 0, 0), 0x66330000);
    XDestroyImage(image);
}

BARE_TEST(colors_are_dithered_into_a_colormap, .evergl_only = true) {
    Display *display = open_display();
    visual_of_class(display, 8, PseudoColor);
    XVisualInfo *visual = rgba_visual(display, GLX_PSEUDO_COLOR);
    check_pictures(display, visual, make_window(display, visual, 0, 131, 97));
    XFree(visual);
}

BARE_TEST(a_full_colormap_gives_its_nearest_colors, .evergl_only = true) {
    Display *display = open_display();
    visual_of_class(display, 8, PseudoColor);
    XVisualInfo *visual = rgba_visual(display, GLX_PSEUDO_COLOR);
    Colormap full = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocAll);
    for (unsigned long pixel = 0; pixel < 256; pixel++)
        XStoreColor(display, full, &(XColor){pixel, pixel == 77 ? 0xE0E0 : 0, 0, 0, DoRed | DoGreen | DoBlue, 0});
    Window window = make_window(display, visual, 0, 20, 20);
    XSetWindowColormap(display, window, full);
    CHECK(glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True)));
    XFree(visual);
    fill(RED);
    glXSwapBuffers(display, window);
    CHECK_COLOR(display, window, 5, 5, 0xE00000);
}
