/* For the tests of the window systems: X errors, plain windows, and what the server shows at this very moment. */
#ifndef HARNESS_X11_H
#define HARNESS_X11_H

#include "../harness.h"

/* Colours are written as 0xRRGGBB. */
enum { BLACK = 0, RED = 0xFF0000, GREEN = 0x00FF00, BLUE = 0x0000FF, YELLOW = 0xFFFF00, WHITE = 0xFFFFFF };

/* GLX's errors, as CHECK_X_ERROR takes them. */
enum {
    FIRST_GLX_ERROR = 1000,
    GLX_ERROR_CONTEXT = FIRST_GLX_ERROR,
    GLX_ERROR_CONTEXT_STATE,
    GLX_ERROR_DRAWABLE,
    GLX_ERROR_PIXMAP,
    GLX_ERROR_CONFIG = FIRST_GLX_ERROR + 9,
    GLX_ERROR_PBUFFER,
    GLX_ERROR_WINDOW = FIRST_GLX_ERROR + 12,
    GLX_ERROR_PROFILE,
};

#define LIST(...) ((int[]){__VA_ARGS__, None})

Display *open_display(void);

/* A mapped window at (x, 0), with a black background. */
Window make_window(Display *display, const XVisualInfo *visual, int x, int width, int height);

/* The best config for an attribute list. */
GLXFBConfig choose_config(Display *display, const int *attributes);

/* From now on, X errors are kept for CHECK_X_ERROR, which takes the last one; 0 stands for none. */
void trap_x_errors(void);
int take_x_error(Display *display);
#define CHECK_X_ERROR(display, want) CHECK_EQ(take_x_error(display), want)

/* The colour of a pixel of a window, through its colormap, or of a pixmap of depth 24. y counts from the bottom.
 * Unlike CHECK_SHOWN, this looks only once. */
int shown_color(Display *display, Drawable drawable, int x, int y);
#define CHECK_COLOR(display, drawable, x, y, want) \
    check_color(__FILE__, __LINE__, shown_color(display, drawable, x, y), want)
#define CHECK_READ(x, y, want) check_color(__FILE__, __LINE__, read_color(x, y), want)
int read_color(int x, int y);
void check_color(const char *file, int line, int got, int want);

/* Clears the draw buffer, or a rectangle of it. */
void fill(int color);
void fill_rect(int x, int y, int width, int height, int color);

/* Draws a red triangle over the lower left half of a blue background, with the initial matrices. */
void draw_two_halves(void);

/* Checks that picture in the read buffer, and that the library under test drew it. */
void check_two_halves(void);

/* Checks it in a window. */
void check_two_halves_shown(Display *display, Window window);

double seconds_now(void);

#endif
