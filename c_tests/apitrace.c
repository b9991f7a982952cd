/* apitrace records a program on top of the library, and replays it there. */
// packages: apitrace
#include "harness.h"
#include <errno.h>
#include <unistd.h>

/* This file runs again under apitrace, as the program that is recorded. */
static void draw_one_frame(void) {
    TestWindow window = open_window(32, 32, NULL);
    CHECK(on_evergl());
    glNewList(1, GL_COMPILE);
    glColor3ub(10, 200, 30);
    glRectf(-1, -1, 1, 1);
    glEndList();
    glCallList(1);
    glXSwapBuffers(window.display, window.window);
    close_window(&window);
}

__attribute__((constructor)) static void run_if_recorded(void) {
    if (getenv("RECORDED_PROGRAM")) {
        draw_one_frame();
        exit(0);
    }
}

BARE_TEST(a_recorded_frame_replays_to_the_same_picture, .evergl_only = true) {
    char trace[] = "/tmp/evergl-trace-XXXXXX", command[4096];
    close(mkstemp(trace));
    snprintf(command, sizeof command, "RECORDED_PROGRAM=1 apitrace trace -o %s '%s' 2>/dev/null", trace,
             program_invocation_name);
    int recorded = system(command);
    snprintf(command, sizeof command, "glretrace --snapshot-prefix=- --snapshot-format=RGB --snapshot=frame %s", trace);
    FILE *replay = popen(command, "r");
    uint8_t pixels[32 * 32][3];
    size_t count = fread(pixels, 3, COUNT(pixels), replay);
    int replayed = pclose(replay);
    unlink(trace);
    CHECK(recorded == 0 && replayed == 0);
    CHECK_EQ(count, COUNT(pixels));
    CHECK(pixels[500][0] == 10 && pixels[500][1] == 200 && pixels[500][2] == 30);
}
