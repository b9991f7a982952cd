/* A program that links with no GL and finds it with dlopen, as SDL does. */
// link: dlopen
#include "harness.h"

#include <dlfcn.h>

static void *gl, *x11;

static void *by_dlsym(const char *name) { return dlsym(gl, name); }

static void *by_proc_address(const char *name) {
    return ((__typeof__(glXGetProcAddressARB) *)dlsym(gl, "glXGetProcAddressARB"))((const GLubyte *)name);
}

#define X(function) ((__typeof__(function) *)dlsym(x11, #function))
#define GL(function) ((__typeof__(function) *)find(#function))

/* Loads the library, draws a frame, starts another and unloads it. */
static void visit(void *(*find)(const char *), GLubyte red) {
    x11 = dlopen("libX11.so.6", RTLD_NOW);
    gl = dlopen("libGL.so.1", RTLD_NOW | RTLD_LOCAL);
    CHECK_MSG(x11 && gl, "%s", dlerror());
    Display *display = X(XOpenDisplay)(NULL);
    CHECK(display);
    XVisualInfo *visual = GL(glXChooseVisual)(display, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, None});
    CHECK(visual);
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes settings = {.colormap = X(XCreateColormap)(display, root, visual->visual, AllocNone)};
    Window window = X(XCreateWindow)(display, root, 0, 0, 200, 200, 0, visual->depth, InputOutput, visual->visual,
                                     CWColormap | CWBorderPixel, &settings);
    X(XMapWindow)(display, window);
    GLXContext context = GL(glXCreateContext)(display, visual, NULL, True);
    CHECK(GL(glXMakeCurrent)(display, window, context));
    CHECK(strncmp((const char *)GL(glGetString)(GL_RENDERER), "evergl", 6) == 0);

    GLubyte pixels[2][4];
    GL(glClear)(GL_COLOR_BUFFER_BIT);
    GL(glColor3ub)(red, 0, 255);
    GL(glRecti)(-1, -1, 0, 1);
    GL(glReadPixels)(99, 50, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    CHECK(memcmp(pixels[0], (GLubyte[]){red, 0, 255}, 3) == 0);
    CHECK(memcmp(pixels[1], (GLubyte[]){0, 0, 0}, 3) == 0);
    CHECK_EQ(GL(glGetError)(), GL_NO_ERROR);
    GL(glEnd)();
    CHECK_EQ(GL(glGetError)(), GL_INVALID_OPERATION);

    GL(glRecti)(-1, -1, 1, 1);
    GL(glXSwapBuffers)(display, window);
    GL(glXMakeCurrent)(display, None, NULL);
    GL(glXDestroyContext)(display, context);
    X(XFree)(visual);
    /* Closing the display after the library is the order that breaks a library that leaves hooks in Xlib. */
    CHECK_EQ(dlclose(gl), 0);
    X(XCloseDisplay)(display);
}

BARE_TEST(dlsym_finds_everything, .evergl_only = true) {
    CHECK(!dlopen("libGL.so.1", RTLD_NOW | RTLD_NOLOAD));
    visit(by_dlsym, 255);
}

BARE_TEST(get_proc_address_finds_everything, .evergl_only = true) { visit(by_proc_address, 128); }

BARE_TEST(repeated_loading_piles_up_no_threads, .env = "EVERGL_THREADS=3", .evergl_only = true) {
    for (int round = 0; round < 30; round++) visit(by_dlsym, 8 * round);
    CHECK(thread_count() <= 4);
}

BARE_TEST(every_alias_is_the_same_library, .evergl_only = true) {
    const char *aliases[] = {
        "libGL.so", "libOpenGL.so", "libOpenGL.so.0", "libGLX.so", "libGLX.so.0", "libEGL.so", "libEGL.so.1",
        "libOSMesa.so", "libOSMesa.so.6", "libOSMesa.so.7", "libOSMesa.so.8", "libGLX_evergl.so.0",
    };
    gl = dlopen("libGL.so.1", RTLD_NOW);
    CHECK(gl);
    for (int i = 0; i < COUNT(aliases); i++) CHECK_MSG(dlopen(aliases[i], RTLD_NOW) == gl, "%s differs", aliases[i]);
}
