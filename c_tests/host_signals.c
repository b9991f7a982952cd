/* Signals belong to the program: the library takes none, and is not upset by any. */
// env: EVERGL_THREADS=4
#include "harness/scenes.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>

static atomic_int on_main_thread, on_other_threads;

static void count_signal(int signal) {
    (void)signal;
    atomic_fetch_add(gettid() == getpid() ? &on_main_thread : &on_other_threads, 1);
}

/* Without SA_RESTART, so that system calls are interrupted. */
static void count_deliveries(int signal) {
    CHECK_EQ(sigaction(signal, &(struct sigaction){.sa_handler = count_signal}, NULL), 0);
}

BARE_TEST(a_fast_timer_neither_reaches_workers_nor_spoils_pictures, .evergl_only = true) {
    const Album *expected = draw_album();
    count_deliveries(SIGALRM);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 250}, {0, 250}}, NULL);
    check_identical(expected, draw_album());

    TestWindow window = open_scene_window();
    for (int frame = 0; frame < 100; frame++) {
        glClearColor(frame / 99.0f, 1, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glXSwapBuffers(window.display, window.window);
    }
    CHECK_SHOWN(window.display, window.window, 5, 5, 255, 255, 0);
    CHECK(on_main_thread > 0);
    CHECK_EQ(on_other_threads, 0);
}

BARE_TEST(a_signal_that_the_program_blocks_stays_pending, .evergl_only = true) {
    const int signals[] = {SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGCHLD, SIGPIPE, SIGWINCH, SIGPROF, SIGIO, SIGRTMIN};
    TestWindow window = open_scene_window();
    draw_scene(0);
    glXSwapBuffers(window.display, window.window);
    CHECK(thread_count() >= 4);

    sigset_t set;
    sigfillset(&set);
    sigprocmask(SIG_BLOCK, &set, NULL);
    for (int i = 0; i < COUNT(signals); i++) {
        count_deliveries(signals[i]);
        kill(getpid(), signals[i]);
    }
    draw_scene(2);
    glFinish();
    sigpending(&set);
    for (int i = 0; i < COUNT(signals); i++) CHECK_MSG(sigismember(&set, signals[i]), "%s", strsignal(signals[i]));
    CHECK_EQ(on_other_threads, 0);
}

BARE_TEST(handlers_and_the_mask_stay_as_they_were) {
    struct sigaction before[32], after;
    sigset_t mask;
    sigemptyset(&mask);
    sigaddset(&mask, SIGUSR2);
    sigprocmask(SIG_SETMASK, &mask, NULL);
    for (int signal = 1; signal < 32; signal++) sigaction(signal, NULL, &before[signal]);

    draw_album();

    sigprocmask(SIG_SETMASK, NULL, &mask);
    for (int signal = 1; signal < 32; signal++) {
        note("%s", strsignal(signal));
        sigaction(signal, NULL, &after);
        CHECK(after.sa_handler == before[signal].sa_handler);
        CHECK_EQ(sigismember(&mask, signal), signal == SIGUSR2);
    }
}

static void unprotect_page(int signal, siginfo_t *fault, void *unused) {
    (void)signal;
    (void)unused;
    size_t page = getpagesize();
    mprotect((void *)((uintptr_t)fault->si_addr & -page), page, PROT_READ | PROT_WRITE);
}

/* Garbage collectors find out what was written in this way. */
TEST(a_fault_in_the_programs_memory_reaches_its_handler, .width = 1000, .height = 700) {
    enum { PIXELS = 1000 * 700 };
    if (under_valgrind()) skip("valgrind reports the faults");
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = unprotect_page, .sa_flags = SA_SIGINFO}, NULL);
    uint32_t *pixels = mmap(NULL, 4 * PIXELS, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    glClearColor(1, 0, 0, 1);
    for (int round = 0; round < 4; round++) {
        glClear(GL_COLOR_BUFFER_BIT);
        glReadPixels(0, 0, 1000, 700, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
        for (int at = 0; at < PIXELS; at++) CHECK_EQ(pixels[at], 0xFFFF0000);
        CHECK_EQ(mprotect(pixels, 4 * PIXELS, PROT_NONE), 0);
        glDrawPixels(1000, 700, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
        CHECK_EQ(mprotect(pixels, 4 * PIXELS, PROT_READ), 0);
    }
}
