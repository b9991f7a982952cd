/* What a test can learn of its process and its children. */
#include "../harness.h"

#include <glob.h>
#include <sys/wait.h>

void check_exit(int child, int status) {
    int got;
    CHECK(child > 0 && waitpid(child, &got, 0) == child);
    CHECK_MSG(WIFEXITED(got), "the child died: %s", strsignal(WTERMSIG(got)));
    CHECK_EQ(WEXITSTATUS(got), status);
}

int thread_count(void) {
    glob_t threads;
    CHECK_EQ(glob("/proc/self/task/*", 0, NULL, &threads), 0);
    int count = threads.gl_pathc;
    globfree(&threads);
    /* qemu-user has one thread of its own. */
    return count - under_emulator();
}
