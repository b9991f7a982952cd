/* Windows and connections that go away while frames are on their way to them. */
// server: default
// server: -extension MIT-SHM
// env: EVERGL_THREADS=3
#include "harness/x11.h"

#include <glob.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Frames that take long enough to be in flight when their swaps return. */
static void swap_slow_frames(const TestWindow *w) {
    for (int frame = 0; frame < 3; frame++) {
        glEnable(GL_BLEND);
        glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
        glColor4f(0, 1, 0, 0.5f);
        for (int layer = 0; layer < 10; layer++) glRectf(-1, -1, 1, 1);
        glDisable(GL_BLEND);
        glXSwapBuffers(w->display, w->window);
    }
}

static void check_a_new_window_works(void) {
    TestWindow w = open_window(64, 64, NULL);
    draw_two_halves();
    glXSwapBuffers(w.display, w.window);
    check_two_halves_shown(w.display, w.window);
    close_window(&w);
}

static int open_files(void) {
    glob_t files;
    CHECK_EQ(glob("/proc/self/fd/*", 0, NULL, &files), 0);
    int count = files.gl_pathc;
    globfree(&files);
    return count;
}

/* The inode of a frame's memory that a process maps: the one given, or with 0, any. 0 if there is none. */
static unsigned long mapped_frame(int process, unsigned long wanted) {
    char line[512];
    sprintf(line, "/proc/%d/maps", process);
    FILE *maps = fopen(line, "r");
    CHECK(maps);
    unsigned long inode, found = 0;
    while (!found && fgets(line, sizeof line, maps))
        if (strstr(line, "memfd:evergl") && sscanf(line, "%*s %*s %*s %*s %lu", &inode) == 1)
            found = !wanted || inode == wanted ? inode : 0;
    fclose(maps);
    return found;
}

BARE_TEST(a_window_is_destroyed_under_its_frames, .evergl_only = true) {
    TestWindow w = open_window(600, 600, NULL);
    swap_slow_frames(&w);
    XDestroyWindow(w.display, w.window);
    XFlush(w.display);
    swap_slow_frames(&w);
    draw_two_halves();
    check_two_halves();
    XSync(w.display, False);
    check_a_new_window_works();
}

BARE_TEST(a_window_is_resized_under_its_frames, .evergl_only = true) {
    TestWindow w = open_window(600, 600, NULL);
    Display *manager = open_display();
    for (int step = 0; step <= 12; step++) {
        XResizeWindow(manager, w.window, step % 2 ? 1 : 700 - 30 * step, step % 3 ? 500 : 65);
        XFlush(manager);
        swap_slow_frames(&w);
    }
    XCloseDisplay(manager);
    glViewport(0, 0, 340, 65);
    draw_two_halves();
    glXSwapBuffers(w.display, w.window);
    check_two_halves_shown(w.display, w.window);
}

BARE_TEST(the_display_is_closed_under_its_frames, .evergl_only = true) {
    TestWindow w = open_window(600, 600, NULL);
    swap_slow_frames(&w);
    XFree(w.visual);
    XCloseDisplay(w.display);
    draw_two_halves();
    glFlush();
    check_two_halves();
    CHECK(!glXGetCurrentDisplay());
    check_a_new_window_works();
}

BARE_TEST(closed_displays_leave_no_file_or_mapping_behind, .evergl_only = true) {
    check_a_new_window_works();
    int before = open_files();
    for (int round = 0; round < 10; round++) check_a_new_window_works();
    CHECK(open_files() <= before);
    CHECK_EQ(mapped_frame(getpid(), 0), 0);
}

BARE_TEST(destroyed_windows_give_their_memory_back, .evergl_only = true) {
    TestWindow w = open_window(64, 64, NULL);
    Window brief = make_window(w.display, w.visual, 100, 64, 64);
    CHECK(glXMakeCurrent(w.display, brief, w.context));
    glXSwapBuffers(w.display, brief);
    if (!mapped_frame(getpid(), 0)) skip("this server shares no memory");
    XDestroyWindow(w.display, brief);
    XSync(w.display, False);
    CHECK(glXMakeCurrent(w.display, make_window(w.display, w.visual, 100, 64, 64), w.context));
    glFinish();
    CHECK_EQ(mapped_frame(getpid(), 0), 0);
}

BARE_TEST(shared_memory_ends_with_a_killed_process, .evergl_only = true) {
    Display *display = open_display();
    struct ucred server;
    CHECK_EQ(getsockopt(ConnectionNumber(display), SOL_SOCKET, SO_PEERCRED, &server, &(socklen_t){sizeof server}), 0);
    int child = fork(), status;
    if (child == 0) {
        TestWindow w = open_window(300, 300, NULL);
        swap_slow_frames(&w);
        for (;;) raise(SIGSTOP);
    }
    CHECK(waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status));
    unsigned long frame = mapped_frame(child, 0), in_server = mapped_frame(server.pid, frame);
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
    bool shares = XQueryExtension(display, "MIT-SHM", &status, &status, &status);
    XCloseDisplay(display);
    if (!shares) skip("this server shares no memory");
    CHECK(frame && in_server == frame);
    for (int attempt = 0; attempt < 1000 && mapped_frame(server.pid, frame); attempt++) usleep(5000);
    CHECK_EQ(mapped_frame(server.pid, frame), 0);
}
