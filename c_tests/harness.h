/* The harness of the C tests. Each .c file in c_tests/ is one program, made of cases:
 *
 *     TEST(clear_fills_the_window) {
 *         glClearColor(1, 0, 0, 1);
 *         glClear(GL_COLOR_BUFFER_BIT);
 *         CHECK_PIXEL(3, 4, 255, 0, 0);
 *     }
 *     TEST(sets_need_no_cache, .evergl_only = true, .env = "EVERGL_CACHE=off", .width = 128) { ... }
 *     BARE_TEST(a_call_without_a_context_does_nothing) { ... }
 *
 * Every case runs in a process of its own, and ends at its first failed check. A TEST starts with a new context in
 * its initial state, current on a mapped, double-buffered 64x64 window (RGBA8, 24 bits of depth, 8 of stencil), and
 * fails if it leaves a GL error behind. A BARE_TEST starts with nothing.
 *
 *     make c-test                        every file, on evergl
 *     make c-test T='fog* lists'         these files
 *     make c-test T=lists CASE=nesting   the cases whose names contain this
 *     make c-test T=lists ON=mesa        on the system's llvmpipe
 *     make c-test UNDER='strace -f'      under another program; `make memcheck` does so with valgrind
 *
 * A file states what it needs in comment lines that begin in the first column:
 *
 *     // packages: libsdl2-dev           Debian packages, which `make test` installs
 *     // pkg-config: sdl2                modules to compile and link with
 *     // libs: -lglut -lGLU              further libraries; libGL, libX11, libm, libdl and pthreads are given
 *     // cflags: -O0                     further compiler flags; cflags32 applies to the 32-bit build alone
 *     // link: preload                   link with the system's libGL and run under LD_PRELOAD alone
 *     // link: dlopen                    link with neither libGL nor libX11; LD_LIBRARY_PATH leads to the library
 *     // env: A=1 B=2                    variables; the file runs once for each such line
 *     // server: -screen 0 640x480x16    arguments of Xvfb, `default` or `none`; the file runs once for each such line
 *
 * `make test32` and `make test-arm64` leave out the files that need other libraries or programs: those with preload,
 * `pkg-config`, or `packages` and `libs` beyond EGL and OSMesa.
 */
#ifndef HARNESS_H
#define HARNESS_H

#define GL_GLEXT_PROTOTYPES 1
#define GLX_GLXEXT_PROTOTYPES 1
#include <GL/gl.h>
#include <GL/glext.h>
#include <GL/glx.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* ---- Cases ---- */

typedef struct TestCase {
    /* Options, given after the name. */
    const char *env;    /* "A=1 B=2", set before the case's process starts */
    bool evergl_only;   /* skipped on Mesa */
    int seconds;        /* the time limit; 60 if left out */
    int width, height;  /* of a TEST's window */
    const int *visual;  /* a TEST's attributes for glXChooseVisual, as VISUAL(GLX_RGBA, GLX_ACCUM_RED_SIZE, 16) */

    const char *name;
    void (*body)(void);
    void (*fixture)(const struct TestCase *);
    struct TestCase *next;
} TestCase;

#define VISUAL(...) ((const int[]){__VA_ARGS__, None})
#define TEST(name, ...) DEFINE_TEST(name, run_in_window, __VA_ARGS__)
#define BARE_TEST(name, ...) DEFINE_TEST(name, NULL, __VA_ARGS__)

/* Ends the case without a verdict, for what the machine cannot do. */
_Noreturn void skip(const char *reason);

/* Whether the library under test is evergl, and not Mesa. */
bool on_evergl(void);

/* Valgrind is many times slower, and has a heap and an address space of its own. */
bool under_valgrind(void);

/* So is qemu-user, which also has threads of its own and ignores limits on memory. */
bool under_emulator(void);

/* What GL_RENDERER calls the level with this value of EVERGL_SIMD. Skips the case if the CPU lacks it. */
const char *simd_level(const char *variable);

/* The folder that holds evergl's libGL.so.1 and its aliases. */
const char *library_folder(void);

/* ---- Checks ---- */

#define FAIL(...) fail_at(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s is false", #condition))
#define CHECK_MSG(condition, ...) ((condition) ? (void)0 : FAIL(__VA_ARGS__))
#define CHECK_EQ(got, want) check_equal(__FILE__, __LINE__, #got, (long long)(got), (long long)(want))
#define CHECK_NEAR(got, want, tolerance) check_near(__FILE__, __LINE__, #got, got, want, tolerance)

/* The pending GL error, which this clears. */
#define CHECK_ERROR(want) check_equal(__FILE__, __LINE__, "glGetError()", glGetError(), want)
#define CHECK_NO_ERROR() CHECK_ERROR(GL_NO_ERROR)

/* Pixels of the read buffer, as 0 to 255, each channel within `pixel_tolerance`. */
#define CHECK_PIXEL(x, y, r, g, b) CHECK_RECT(x, y, 1, 1, r, g, b)
#define CHECK_PIXEL_RGBA(x, y, r, g, b, a) check_rect(__FILE__, __LINE__, x, y, 1, 1, (const int[]){r, g, b, a})
#define CHECK_RECT(x, y, w, h, r, g, b) check_rect(__FILE__, __LINE__, x, y, w, h, (const int[]){r, g, b, -1})

/* A pixel as the X server shows it on a TrueColor display; y counts from the bottom, as in GL. Waits for it a while. */
#define CHECK_SHOWN(display, window, x, y, r, g, b) \
    check_shown(__FILE__, __LINE__, display, window, x, y, (const int[]){r, g, b, -1})

/* Starts at 2. */
extern int pixel_tolerance;

/* Says what the case is doing, for the message of a later failure. Useful in loops. */
void note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* ---- Processes ---- */

/* Waits for a child, and checks that it exited with this status. */
void check_exit(int child, int status);

/* The threads that this process has. */
int thread_count(void);

/* ---- Windows ---- */

typedef struct {
    Display *display;
    XVisualInfo *visual;
    Window window;
    GLXContext context;
    int width, height;
} TestWindow;

/* The window of a TEST. */
extern TestWindow test_window;

/* Opens a connection, a mapped window and a context, and makes them current. `visual` may be NULL. */
TestWindow open_window(int width, int height, const int *visual);
void close_window(TestWindow *window);

/* Makes object coordinates equal to window coordinates, with z from 1 (near) to -1 (far); leaves GL_MODELVIEW set. */
void pixel_projection(void);

/* RGBA bytes of the read buffer's lower left corner, bottom row first. The caller frees them. */
uint8_t *read_picture(int width, int height);

/* ---- What the macros expand to ---- */

#define DEFINE_TEST(id, setup, ...) \
    static void test_##id(void); \
    static TestCase case_##id = {.name = #id, .body = test_##id, .fixture = setup, __VA_ARGS__}; \
    __attribute__((constructor)) static void register_##id(void) { register_test(&case_##id); } \
    static void test_##id(void)

void register_test(TestCase *test);
void run_in_window(const TestCase *test);
_Noreturn void fail_at(const char *file, int line, const char *format, ...) __attribute__((format(printf, 3, 4)));
void check_equal(const char *file, int line, const char *what, long long got, long long want);
void check_near(const char *file, int line, const char *what, double got, double want, double tolerance);
void check_rect(const char *file, int line, int x, int y, int width, int height, const int want[4]);
void check_shown(const char *file, int line, Display *display, Window window, int x, int y, const int want[4]);

#endif
