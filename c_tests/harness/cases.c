/* Runs each case in a process of its own and prints its verdict. Uses neither GL nor Xlib. */
#include "../harness.h"

#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_SKIPPED = 77, DEFAULT_SECONDS = 60 };

static TestCase *cases;
static char current_note[256];

void register_test(TestCase *test) {
    TestCase **end = &cases;
    while (*end) end = &(*end)->next;
    *end = test;
}

const char *library_folder(void) { return getenv("HARNESS_LIBRARY_FOLDER"); }

bool on_evergl(void) { return library_folder() != NULL; }

bool under_valgrind(void) {
    const char *preloaded = getenv("LD_PRELOAD");
    return preloaded && strstr(preloaded, "vgpreload");
}

bool under_emulator(void) {
    const char *emulator = getenv("HARNESS_EMULATOR");
    return emulator && *emulator;
}

const char *simd_level(const char *variable) {
#ifdef __aarch64__
    if (strcmp(variable, "baseline") != 0) skip("AVX2 and AVX-512 are levels of x86");
    return "neon";
#else
    if (strcmp(variable, "avx2") == 0 && !__builtin_cpu_supports("avx2")) skip("this CPU lacks AVX2");
    if (strcmp(variable, "avx512") == 0 && !__builtin_cpu_supports("avx512vbmi2"))
        skip("this CPU lacks the AVX-512 of Ice Lake and Zen 4");
    return variable;
#endif
}

void note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(current_note, sizeof current_note, format, arguments);
    va_end(arguments);
}

void skip(const char *reason) {
    dprintf(STDOUT_FILENO, "     %s\n", reason);
    _exit(EXIT_SKIPPED);
}

void fail_at(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    printf("     %s:%d: ", file, line);
    vprintf(format, arguments);
    va_end(arguments);
    printf(*current_note ? " (%s)\n" : "%s\n", current_note);
    fflush(stdout);
    _exit(EXIT_FAILURE);
}

void check_equal(const char *file, int line, const char *what, long long got, long long want) {
    if (got != want) fail_at(file, line, "%s is %lld (%#llx), expected %lld (%#llx)", what, got, got, want, want);
}

void check_near(const char *file, int line, const char *what, double got, double want, double tolerance) {
    if (!(fabs(got - want) <= tolerance))
        fail_at(file, line, "%s is %.9g, expected %.9g within %g", what, got, want, tolerance);
}

/* The program starts again, so that the loader and the library both see the case's variables. */
static _Noreturn void exec_case(const char *program, const TestCase *test) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (test->env)
        for (char *word = strtok(strdup(test->env), " "); word; word = strtok(NULL, " ")) putenv(word);
    const char *emulator = getenv("HARNESS_EMULATOR");
    if (under_emulator())
        execlp(emulator, emulator, program, "--case", test->name, (char *)NULL);
    else
        execl(program, program, "--case", test->name, (char *)NULL);
    FAIL("cannot start %s", program);
}

static void on_alarm(int signal) { (void)signal; }

/* Returns whether the case passed or was skipped. */
static bool supervise(const char *program, const TestCase *test) {
    pid_t child = fork();
    if (child == 0) exec_case(program, test);
    CHECK(child > 0);

    int status;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL);
    alarm((test->seconds ? test->seconds : DEFAULT_SECONDS) * (under_valgrind() || under_emulator() ? 20 : 1));
    if (waitpid(child, &status, 0) != child) {
        printf("     out of time\n");
        kill(child, SIGKILL);
        waitpid(child, &status, 0);
    } else if (WIFSIGNALED(status)) {
        printf("     %s\n", strsignal(WTERMSIG(status)));
    }
    alarm(0);

    bool skipped = WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SKIPPED;
    printf("%s %s\n", skipped ? "skip" : status == 0 ? "ok  " : "FAIL", test->name);
    return skipped || status == 0;
}

static void skip_a_fork_with_threads(void) {
    if (thread_count() > 1) skip("qemu-user aborts when the child of a process with threads starts a thread");
}

static int run_case(const char *name) {
    const TestCase *test = cases;
    while (test && strcmp(test->name, name) != 0) test = test->next;
    CHECK_MSG(test, "no case is named %s", name);
    if (test->evergl_only && !on_evergl()) return EXIT_SKIPPED;
    if (under_emulator()) pthread_atfork(skip_a_fork_with_threads, NULL, NULL);
    if (test->fixture)
        test->fixture(test);
    else
        test->body();
    return EXIT_SUCCESS;
}

/* `PROGRAM [TEXT]` runs the cases whose names contain TEXT. `PROGRAM --case NAME` runs one in this process. */
int main(int argc, char **argv) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (argc == 3 && strcmp(argv[1], "--case") == 0) return run_case(argv[2]);

    bool passed = true;
    for (const TestCase *test = cases; test; test = test->next)
        if (argc < 2 || strstr(test->name, argv[1])) passed &= supervise(argv[0], test);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
