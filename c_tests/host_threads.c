/* How many threads the library starts, and what they do when there is no work. This program stands in for a few
 * functions of libc, to be a machine that refuses threads or has a cgroup quota without needing any privilege.
 */
#include "harness/scenes.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(function) *)dlsym(RTLD_NEXT, #function))

static int threads_allowed = 1000, threads_refused;

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    if (threads_allowed-- > 0) return REAL(pthread_create)(thread, attributes, start, argument);
    threads_refused++;
    return EAGAIN;
}

/* The text of cpu.max in a pretended cgroup, on a pretended machine with 16 CPUs; NULL for the real machine. */
static const char *quota;

int sched_getaffinity(pid_t process, size_t size, cpu_set_t *cpus) {
    if (!quota) return REAL(sched_getaffinity)(process, size, cpus);
    CPU_ZERO_S(size, cpus);
    for (int cpu = 0; cpu < 16; cpu++) CPU_SET_S(cpu, size, cpus);
    return 0;
}

static const char *pretended_file(const char *path) {
    if (!quota || !path) return NULL;
    if (strcmp(path, "/proc/self/cgroup") == 0) return "0::/box\n";
    if (strcmp(path, "/sys/fs/cgroup/box/cgroup.controllers") == 0) return "cpu\n";
    if (strcmp(path, "/sys/fs/cgroup/box/cpu.max") == 0) return quota;
    if (strcmp(path, "/sys/fs/cgroup/cpu.max") == 0) return "max 100000\n";
    return NULL;
}

int open64(const char *path, int flags, ...) {
    const char *text = pretended_file(path);
    if (text) {
        int file = memfd_create("pretended", 0);
        CHECK(pwrite(file, text, strlen(text), 0) > 0);
        return file;
    }
    va_list arguments;
    va_start(arguments, flags);
    int mode = flags & O_CREAT ? va_arg(arguments, int) : 0;
    va_end(arguments);
    return REAL(open64)(path, flags, mode);
}

int statx(int folder, const char *path, int flags, unsigned mask, struct statx *result) {
    return REAL(statx)(folder, pretended_file(path) ? "/proc/self/stat" : path, flags, mask, result);
}

int stat64(const char *path, struct stat64 *result) {
    return REAL(stat64)(pretended_file(path) ? "/proc/self/stat" : path, result);
}

/* Draws in a window that stays open, and checks how many threads the library says it has, and has. */
static void check_threads(int expected) {
    TestWindow window = open_scene_window();
    char words[32];
    sprintf(words, " %d thread", expected);
    CHECK_MSG(strstr((const char *)glGetString(GL_RENDERER), words), "the renderer is %s", glGetString(GL_RENDERER));
    draw_scene(0);
    glXSwapBuffers(window.display, window.window);
    CHECK_SHOWN(window.display, window.window, 0, 0, 32, 32, 64);
    CHECK_EQ(thread_count(), expected);
}

BARE_TEST(one_thread_starts_none, .env = "EVERGL_THREADS=1", .evergl_only = true) { check_threads(1); }

BARE_TEST(one_cpu_starts_no_thread, .evergl_only = true) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET(sched_getcpu(), &cpus);
    CHECK_EQ(sched_setaffinity(0, sizeof cpus, &cpus), 0);
    check_threads(1);
}

BARE_TEST(a_cgroup_quota_limits_the_threads, .evergl_only = true) {
    quota = "300000 100000\n";
    check_threads(3);
}

BARE_TEST(a_quota_below_one_cpu_leaves_one_thread, .evergl_only = true) {
    quota = "25000 100000\n";
    check_threads(1);
}

BARE_TEST(without_a_quota_every_cpu_is_used, .evergl_only = true) {
    quota = "max 100000\n";
    check_threads(16);
}

static void check_drawing_with_threads_refused(int allowed) {
    const Album *expected = draw_album_with("EVERGL_THREADS=1");
    threads_allowed = allowed;
    check_identical(expected, draw_album());
    CHECK(threads_refused > 0);

    TestWindow window = open_scene_window();
    draw_scene(0);
    glXSwapBuffers(window.display, window.window);
    CHECK_SHOWN(window.display, window.window, 0, 0, 32, 32, 64);
}

BARE_TEST(no_thread_can_be_made, .env = "EVERGL_THREADS=4", .evergl_only = true) {
    check_drawing_with_threads_refused(0);
}

BARE_TEST(only_one_thread_can_be_made, .env = "EVERGL_THREADS=4", .evergl_only = true) {
    check_drawing_with_threads_refused(1);
}

static double cpu_seconds(const struct rusage *usage) {
    return usage->ru_utime.tv_sec + usage->ru_stime.tv_sec + (usage->ru_utime.tv_usec + usage->ru_stime.tv_usec) * 1e-6;
}

/* Workers that spin or poll are never quiet. Sleeping ones are, as soon as a busy machine lets them finish. */
BARE_TEST(an_idle_program_uses_no_cpu, .env = "EVERGL_THREADS=4", .evergl_only = true) {
    check_threads(4);
    for (int attempt = 0; attempt < 20; attempt++) {
        struct rusage before, after;
        getrusage(RUSAGE_SELF, &before);
        usleep(300000);
        getrusage(RUSAGE_SELF, &after);
        if (after.ru_nvcsw - before.ru_nvcsw <= 1 && cpu_seconds(&after) - cpu_seconds(&before) < 0.003) return;
    }
    FAIL("the process keeps running or waking");
}
