/* Runs shell commands as a user of the launcher would. $EVERGL is the launcher, and $SELF this program. */
#ifndef SHELL_H
#define SHELL_H

#include "harness.h"

#include <limits.h>
#include <sys/wait.h>
#include <unistd.h>

/* What the last command wrote to stdout and stderr. */
static char output[16384];

/* Runs `preamble` and then `command` in a new folder, without the loader variables that this test has. Returns the
 * exit status of the command. */
static int run_in_shell(const char *preamble, const char *command) {
    char self[PATH_MAX];
    char *line;
    CHECK(realpath("/proc/self/exe", self));
    CHECK(asprintf(&line,
                   "unset LD_LIBRARY_PATH; EVERGL='%s/../bin/evergl'; SELF='%s'; "
                   "cd \"$(mktemp -d)\" && trap \"rm -r '$PWD'\" EXIT && %s && (%s) 2>&1",
                   library_folder(), self, preamble, command) > 0);
    note("%s", command);
    FILE *pipe = popen(line, "r");
    free(line);
    output[fread(output, 1, sizeof output - 1, pipe)] = 0;
    return WEXITSTATUS(pclose(pipe));
}

#endif
