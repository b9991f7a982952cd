/* Programs with several connections to the server, with requests that bypass Xlib, with grabs, and with error traps. */
// packages: libx11-xcb1 libxcb1-dev
// libs: -l:libX11-xcb.so.1 -lxcb
// server: -maxclients 64
// server: -maxclients 64 -extension MIT-SHM
// server: -maxclients 64 -extension DAMAGE -extension GLX
// env: EVERGL_THREADS=2
#include "harness/x11.h"

#include <glob.h>
#include <pthread.h>
#include <xcb/xcb.h>

#define DISPLAY test_window.display
#define WINDOW test_window.window

xcb_connection_t *XGetXCBConnection(Display *display);

static void show(const TestWindow *w, int color) {
    fill(color);
    glXSwapBuffers(w->display, w->window);
}

/* A window and a context that is not yet current. */
static TestWindow unbound_window(Display *display, int size) {
    TestWindow w = {.display = display, .width = size, .height = size};
    w.visual = glXChooseVisual(display, 0, LIST(GLX_RGBA, GLX_DOUBLEBUFFER));
    CHECK(w.visual);
    w.window = make_window(display, w.visual, 0, size, size);
    w.context = glXCreateContext(display, w.visual, NULL, True);
    CHECK(w.context);
    return w;
}

/* ---- Drawing that the program's Xlib knows nothing of ---- */

TEST(a_repeated_picture_covers_what_another_connection_drew, .width = 200, .height = 200) {
    Display *other = open_display();
    GC pen = XCreateGC(other, WINDOW, GCForeground, &(XGCValues){.foreground = YELLOW});
    for (int round = 0; round < 20; round++) {
        note("round %d", round);
        show(&test_window, RED);
        glXWaitGL();
        CHECK_COLOR(other, WINDOW, 9 * round, 199 - 9 * round, RED);
        XFillRectangle(other, WINDOW, pen, 9 * (round + 1), 9 * (round + 1), 5, 5);
        XSync(other, False);
        if (round % 2) glXWaitX();
    }
    XFreeGC(other, pen);
    XCloseDisplay(other);
}

TEST(a_picture_that_changes_elsewhere_covers_what_xcb_drew, .width = 200, .height = 200) {
    XSetWindowBackground(DISPLAY, WINDOW, YELLOW);
    for (int round = 0; round < 20; round++) {
        note("round %d", round);
        fill(RED);
        fill_rect(round, 0, 1, 1, GREEN);
        glXSwapBuffers(DISPLAY, WINDOW);
        glXWaitGL();
        CHECK_COLOR(DISPLAY, WINDOW, 150, 150, RED);
        xcb_clear_area(XGetXCBConnection(DISPLAY), 0, WINDOW, 140, 40, 20, 20);
    }
}

/* ---- Several Displays ---- */

TEST(frames_keep_their_order_with_the_display_of_the_binding, .width = 300, .height = 300) {
    show(&test_window, RED);
    TestWindow second = test_window;
    second.display = open_display();
    CHECK(glXMakeCurrent(second.display, WINDOW, test_window.context));
    for (int frame = 1; frame <= 50; frame++) {
        show(&second, 5 * frame);
        CHECK_COLOR(second.display, WINDOW, 299, 0, 5 * frame);
    }
}

static void *show_blue(void *window) {
    const TestWindow *w = window;
    CHECK(glXMakeCurrent(w->display, w->window, w->context));
    show(w, BLUE);
    glFinish();
    CHECK_COLOR(w->display, w->window, 5, 5, BLUE);
    CHECK(glXMakeCurrent(w->display, None, NULL));
    return NULL;
}

static TestWindow draw_then_move_to_a_second_display(TestWindow *first) {
    XInitThreads();
    *first = open_window(64, 64, NULL);
    show(first, RED);
    CHECK(glXMakeCurrent(first->display, None, NULL));
    TestWindow second = *first;
    second.display = open_display();
    second.context = glXCreateContext(second.display, first->visual, NULL, True);
    return second;
}

BARE_TEST(a_locked_display_does_not_hold_up_drawing_through_another, .seconds = 20) {
    TestWindow first;
    TestWindow second = draw_then_move_to_a_second_display(&first);
    pthread_t thread;
    XLockDisplay(first.display);
    CHECK_EQ(pthread_create(&thread, NULL, show_blue, &second), 0);
    CHECK_EQ(pthread_join(thread, NULL), 0);
    XUnlockDisplay(first.display);
}

BARE_TEST(a_window_outlives_the_display_that_first_drew_in_it, .evergl_only = true) {
    TestWindow owner = unbound_window(open_display(), 64);
    XSync(owner.display, False);
    TestWindow brief = owner;
    brief.display = open_display();
    show_blue(&brief);
    CHECK(glXMakeCurrent(owner.display, owner.window, owner.context));
    XCloseDisplay(brief.display);
    XResizeWindow(owner.display, owner.window, 100, 100);
    glViewport(0, 0, 100, 100);
    show(&owner, GREEN);
    CHECK_COLOR(owner.display, owner.window, 99, 99, GREEN);
}

static int open_files(void) {
    glob_t files;
    CHECK_EQ(glob("/proc/self/fd/*", 0, NULL, &files), 0);
    int count = files.gl_pathc;
    globfree(&files);
    return count;
}

BARE_TEST(forty_displays_need_one_more_connection, .evergl_only = true) {
    char other_spelling[32];
    sprintf(other_spelling, "unix%s.0", getenv("DISPLAY"));
    int before = open_files();
    for (int number = 0; number < 40; number++) {
        Display *display = XOpenDisplay(number % 2 ? other_spelling : NULL);
        CHECK(display);
        TestWindow w = unbound_window(display, 16);
        show_blue(&w);
    }
    CHECK_EQ(open_files() - before, 41);
}

BARE_TEST(a_server_that_takes_no_more_clients_still_shows_frames, .evergl_only = true) {
    TestWindow w = unbound_window(open_display(), 100);
    /* XCB prints the server's refusal. */
    CHECK(freopen("/dev/null", "w", stderr));
    while (XOpenDisplay(NULL)) continue;
    CHECK(glXMakeCurrent(w.display, w.window, w.context));
    for (int size = 100; size < 300; size += 70) {
        XResizeWindow(w.display, w.window, size, size);
        glViewport(0, 0, size, size);
        draw_two_halves();
        glXSwapBuffers(w.display, w.window);
        check_two_halves_shown(w.display, w.window);
    }
}

/* ---- Grabs ---- */

/* Frames show during the grab that the program holds, and go on showing after it. */
static void check_frames_under_a_grab(const TestWindow *w) {
    for (int frame = 0; frame < 3; frame++) show(w, frame % 2 ? RED : GREEN);
    glFinish();
    CHECK_COLOR(w->display, w->window, w->width - 1, 0, GREEN);
    show(w, YELLOW);
    CHECK_COLOR(w->display, w->window, w->width - 1, 0, YELLOW);
    XUngrabServer(w->display);
    XSync(w->display, False);

    /* A frame that the grab has held up would arrive about now. */
    Display *observer = open_display();
    CHECK_COLOR(observer, w->window, w->width - 1, 0, YELLOW);
    for (int frame = 0; frame < 3; frame++) show(w, frame % 2 ? RED : BLUE);
    CHECK_SHOWN(observer, w->window, w->width - 1, 0, 0, 0, 255);
    XCloseDisplay(observer);
}

BARE_TEST(a_grab_before_the_first_glx_call, .seconds = 20) {
    Display *display = open_display();
    XGrabServer(display);
    XSync(display, False);
    TestWindow w = unbound_window(display, 200);
    CHECK(glXMakeCurrent(display, w.window, w.context));
    check_frames_under_a_grab(&w);
}

TEST(a_grab_before_a_window_is_first_bound, .seconds = 20) {
    show(&test_window, RED);
    XGrabServer(DISPLAY);
    TestWindow w = unbound_window(DISPLAY, 200);
    CHECK(glXMakeCurrent(DISPLAY, w.window, w.context));
    check_frames_under_a_grab(&w);
}

TEST(a_grab_through_xcb_amid_large_frames, .width = 700, .height = 700, .seconds = 20) {
    for (int frame = 0; frame < 4; frame++) show(&test_window, frame % 2 ? RED : BLUE);
    xcb_grab_server(XGetXCBConnection(DISPLAY));
    xcb_flush(XGetXCBConnection(DISPLAY));
    check_frames_under_a_grab(&test_window);
}

TEST(a_font_and_a_new_size_under_a_grab, .seconds = 20, .evergl_only = true) {
    show(&test_window, RED);
    xcb_grab_server(XGetXCBConnection(DISPLAY));
    glXUseXFont(XLoadFont(DISPLAY, "fixed"), 'a', 1, 7);
    CHECK(glIsList(7));
    test_window.width = 150;
    XResizeWindow(DISPLAY, WINDOW, 150, 64);
    check_frames_under_a_grab(&test_window);
}

/* ---- Error handlers ---- */

static unsigned long error_serial;

static int keep_serial(Display *display, XErrorEvent *error) {
    (void)display;
    error_serial = error->serial;
    return 0;
}

TEST(an_error_has_a_serial_inside_the_trap_around_its_call) {
    GLXFBConfig config = choose_config(DISPLAY, NULL);
    XSetErrorHandler(keep_serial);
    for (int call = 0; call < 3; call++) {
        note("call %d", call);
        XSync(DISPLAY, False);
        unsigned long first = NextRequest(DISPLAY);
        if (call == 0) glXCreateContextAttribsARB(DISPLAY, config, NULL, True, LIST(GLX_CONTEXT_MAJOR_VERSION_ARB, 9));
        if (call == 1) glXMakeCurrent(DISPLAY, WINDOW + 999, test_window.context);
        if (call == 2) glXCreateNewContext(DISPLAY, config, GLX_RGBA_TYPE, (GLXContext)&first, True);
        unsigned long end = NextRequest(DISPLAY);
        XSync(DISPLAY, False);
        CHECK_MSG(error_serial >= first && error_serial < end, "%lu is not in %lu..%lu", error_serial, first, end);
        if (!on_evergl()) break;
    }
}

static int handled_errors;

static int call_gl(Display *display, XErrorEvent *error) {
    (void)error;
    handled_errors++;
    glClearColor(0, 0, 0, 0);
    CHECK(!glXMakeCurrent(display, None, NULL));
    return 0;
}

TEST(an_error_handler_cannot_reach_the_context_in_mid_command, .evergl_only = true) {
    XSetErrorHandler(call_gl);
    fill(GREEN);
    XMapWindow(DISPLAY, WINDOW + 999);
    glXSwapBuffers(DISPLAY, WINDOW);
    XMapWindow(DISPLAY, WINDOW + 999);
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK_EQ(handled_errors, 2);
    CHECK(glXGetCurrentContext() == test_window.context);
    CHECK_READ(5, 5, GREEN);
}
