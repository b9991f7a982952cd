/* build/bin/evergl, driven through the shell. $EVERGL is the launcher and `CLIENT PREFIX...` runs a GL program. */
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

LAUNCHER_TEST(a_program_runs_on_the_library_without_a_word) { check_run("CLIENT \"$EVERGL\"", 0, ""); }

LAUNCHER_TEST(a_start_script_may_replace_the_search_path) {
    if (strchr(library_folder(), ' ')) skip("LD_PRELOAD cannot hold a path with a space");
    check_run("CLIENT \"$EVERGL\" env LD_LIBRARY_PATH=/usr/games/lib", 0, "");
}

LAUNCHER_TEST(it_works_through_a_symlink_and_from_a_folder_with_a_space) {
    check_run("ln -s \"$EVERGL\" link && CLIENT ./link", 0, "");
    check_run("mkdir -p 'a b/bin' && cp \"$EVERGL\" 'a b/bin' && ln -s \"${EVERGL%/*}\"/../lib* 'a b' && "
              "CLIENT 'a b/bin/evergl'",
              0, "");
}

LAUNCHER_TEST(the_exit_status_and_signals_are_the_programs) {
    check_run("\"$EVERGL\" sh -c 'exit 37'", 37, "");
    check_run("\"$EVERGL\" sh -c 'kill -TERM $$'; echo status $?", 0, "status 143");
    check_run("\"$EVERGL\" sh -c 'echo $$' >pid & wait; test $! = $(cat pid)", 0, "");
    check_run("for action in - ''; do trap \"$action\" PIPE; grep '^Sig[IB]' /proc/self/status >direct; "
              "\"$EVERGL\" grep '^Sig[IB]' /proc/self/status | cmp - direct; done",
              0, "");
}

LAUNCHER_TEST(failures_have_a_message_and_a_status) {
    check_run("\"$EVERGL\"", 2, "--help");
    check_run("\"$EVERGL\" --threads many true", 2, "--threads takes");
    check_run("\"$EVERGL\" ./absent", 127, "./absent");
    check_run("touch text && \"$EVERGL\" ./text", 126, "./text");
    check_run("mkdir bin && cp \"$EVERGL\" bin && bin/evergl true", 125, "the library is in neither");
    check_run("mkdir bin && cp \"$EVERGL\" bin && ln -s \"${EVERGL%/*}/../lib\" . && printf '\\177ELF\\001' >old && "
              "bin/evergl ./old",
              125, "make lib32");
}

LAUNCHER_TEST(help_version_and_info_need_no_display) {
    unsetenv("DISPLAY");
    check_run("\"$EVERGL\" --help", 0, "EVERGL_THREADS");
    check_run("\"$EVERGL\" --version", 0, "evergl ");
    check_run("\"$EVERGL\" --info", 0, "GL_EXT_vertex_array_set\n");
    check_run("\"$EVERGL\" --info --simd baseline --threads 3", 0, "baseline, 3 threads");
}

LAUNCHER_TEST(the_users_loader_variables_are_kept) {
    check_run("LD_LIBRARY_PATH=/mine \"$EVERGL\" printenv LD_LIBRARY_PATH", 0, ":/mine\n");
    check_run("LD_PRELOAD=libm.so.6 \"$EVERGL\" printenv LD_PRELOAD", 0, "libm.so.6:");
}

LAUNCHER_TEST(chosen_frames_are_saved_where_the_launcher_was_told) {
    check_run("CLIENT \"$EVERGL\" --save-frames 1,3 --save-dir shots env -C / && echo shots/*", 0,
              "shots/frame-000001.png shots/frame-000003.png\n");
}

LAUNCHER_TEST(the_counters_are_printed_at_exit) { check_run("CLIENT \"$EVERGL\" --stats", 0, "triangles_binned"); }
