/* Drives the launcher through the shell. $EVERGL is the launcher and `CLIENT PREFIX...` runs a GL program. */
#ifndef LAUNCHER_H
#define LAUNCHER_H

#include "harness.h"

#include <limits.h>
#include <sys/wait.h>
#include <unistd.h>

static char output[16384];

/* Runs a command in a new folder, without the loader variables that this test has. Returns its exit status. */
static int run(const char *command) {
    char self[PATH_MAX], *line;
    CHECK(realpath("/proc/self/exe", self));
    CHECK(asprintf(&line,
                   "unset LD_LIBRARY_PATH; EVERGL='%s/../bin/evergl'; CLIENT() { \"$@\" '%s' --case client_draws; }; "
                   "cd \"$(mktemp -d)\" && trap \"rm -r '$PWD'\" EXIT && (%s) 2>&1",
                   library_folder(), self, command) > 0);
    note("%s", command);
    FILE *pipe = popen(line, "r");
    free(line);
    output[fread(output, 1, sizeof output - 1, pipe)] = 0;
    return WEXITSTATUS(pclose(pipe));
}

static void check_run(const char *command, int status, const char *text) {
    int got = run(command);
    CHECK_MSG(got == status, "the status is %d, not %d: %s", got, status, output);
    CHECK_MSG(*text ? strstr(output, text) != NULL : !*output, "the output is \"%s\", not \"%s\"", output, text);
}

/* Fails on any library but the one under test. */
TEST(client_draws) {
    for (int frame = 0; frame < 3; frame++) {
        glRecti(-1, -1, 1, 1);
        CHECK_PIXEL(5, 5, 255, 255, 255);
        glXSwapBuffers(test_window.display, test_window.window);
    }
}

#define LAUNCHER_TEST(name) BARE_TEST(name, .evergl_only = true)

#endif
