/* build/bin/evergl, driven through the shell. */
#include "launcher.h"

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
    char renderer[32];
    snprintf(renderer, sizeof renderer, "%s, 3 threads", simd_level("baseline"));
    check_run("\"$EVERGL\" --info --simd baseline --threads 3", 0, renderer);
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

LAUNCHER_TEST(the_flags_choose_the_version_and_the_extensions) {
    check_run("\"$EVERGL\" --info --gl 1.5", 0, " 1.5 evergl");
    check_run("\"$EVERGL\" --info --gl 1.5 | grep -c ' GL_'", 0, "70\n");
    check_run("\"$EVERGL\" --info | grep -o 'GL_.*' >short && \"$EVERGL\" --info --extensions all | grep -o 'GL_.*' >all && "
              "test $(wc -c <short) -lt 2048 && test $(wc -l <all) -gt $(wc -l <short) && ! grep -vxFf all short",
              0, "");
    check_run("\"$EVERGL\" --gl 3.3 true", 2, "--gl takes 2.1 or 1.5");
}

/* Prints what a program finds of the variables that choose a window system. */
#define BACKENDS(variables) \
    "env -i " variables " \"$EVERGL\" /bin/sh -c " \
    "'echo \"[$WAYLAND_DISPLAY|$XDG_SESSION_TYPE|$SDL_VIDEODRIVER|$GDK_BACKEND|$QT_QPA_PLATFORM]\"'"

LAUNCHER_TEST(toolkits_are_steered_from_wayland_to_xwayland) {
    check_run(BACKENDS("DISPLAY=:9 WAYLAND_DISPLAY=wayland-0 XDG_SESSION_TYPE=wayland"), 0, "[|x11|x11|x11|xcb]");
    check_run(BACKENDS("DISPLAY=:9 WAYLAND_DISPLAY=w GDK_BACKEND=wayland,x11 QT_QPA_PLATFORM=offscreen"), 0,
              "[|x11|x11|x11|offscreen]");
}

LAUNCHER_TEST(without_both_window_systems_nothing_is_steered) {
    check_run(BACKENDS("DISPLAY=:9"), 0, "[||||]");
    check_run(BACKENDS("WAYLAND_DISPLAY=w GDK_BACKEND=wayland"), 0, "[w|||wayland|]");
}
