#include "window.h"

#include <GL/glx.h>
#include <X11/keysym.h>
#include <err.h>
#include <math.h>

static Display *display;
static Window window;
static Atom close_request;
static double aspect;

void window_open(const char *title, int width, int height, const int *more) {
    display = XOpenDisplay(NULL);
    if (!display) errx(1, "cannot open display \"%s\"", XDisplayName(NULL));

    int wanted[32] = {GLX_RGBA, GLX_DOUBLEBUFFER, GLX_DEPTH_SIZE, 24};
    for (int i = 4; *more && i < 31; i++) wanted[i] = *more++;
    XVisualInfo *visual = glXChooseVisual(display, DefaultScreen(display), wanted);
    if (!visual) errx(1, "the display has no suitable visual");

    XSetWindowAttributes settings = {
        .colormap = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocNone),
        .event_mask = KeyPressMask | StructureNotifyMask,
    };
    window = XCreateWindow(display, DefaultRootWindow(display), 0, 0, width, height, 0, visual->depth, InputOutput,
                           visual->visual, CWColormap | CWEventMask | CWBorderPixel, &settings);
    close_request = XInternAtom(display, "WM_DELETE_WINDOW", False);
    XSetWMProtocols(display, window, &close_request, 1);
    XStoreName(display, window, title);
    XMapWindow(display, window);
    aspect = (double)width / height;

    if (!glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True)))
        errx(1, "cannot make a GL context");
    XFree(visual);
}

bool window_poll(void) {
    while (XPending(display)) {
        XEvent event;
        XNextEvent(display, &event);
        if (event.type == ConfigureNotify) {
            glViewport(0, 0, event.xconfigure.width, event.xconfigure.height);
            aspect = (double)event.xconfigure.width / event.xconfigure.height;
        } else if (event.type == KeyPress) {
            KeySym key = XLookupKeysym(&event.xkey, 0);
            if (key == XK_Escape || key == XK_q) return false;
        } else if (event.type == ClientMessage && (Atom)event.xclient.data.l[0] == close_request) {
            return false;
        }
    }
    return true;
}

void window_swap(void) { glXSwapBuffers(display, window); }

void window_perspective(double degrees, double near, double far) {
    double top = near * tan(degrees * M_PI / 360);
    glFrustum(-top * aspect, top * aspect, -top, top, near, far);
}
