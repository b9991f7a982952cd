/* Drives the launcher through the shell. $EVERGL is the launcher and `CLIENT PREFIX...` runs a GL program. */
#ifndef LAUNCHER_H
#define LAUNCHER_H

#include "shell.h"

/* Returns the exit status of the command. */
static int run(const char *command) {
    return run_in_shell("CLIENT() { \"$@\" \"$SELF\" --case client_draws; }", command);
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
