/* `evergl --indirect` as a user runs it, with Xlib programs and with Mesa's libGL as the client. */
// packages: libglx-mesa0 mesa-utils xterm
// server: -extension GLX
#include "harness/x11.h"
#include "shell.h"

#define LAUNCHER_TEST(name) BARE_TEST(name, .evergl_only = true)

/* A case that another one runs through Mesa's client. Run directly, it shows that the values it expects are GL's. */
#define CLIENT_TEST(name, ...) TEST(client_##name, .evergl_only = true, __VA_ARGS__)

/* Runs a shell command with the system's libGL, in a new folder that is also TMPDIR. $EVERGL is the launcher and
 * $SELF this program. */
static void check_run(const char *command, int status, const char *text) {
    int got = run_in_shell("export LIBGL_ALWAYS_INDIRECT=1 EVERGL SELF TMPDIR=\"$PWD\"", command);
    CHECK_MSG(got == status, "the status is %d, not %d: %s", got, status, output);
    CHECK_MSG(strstr(output, text), "the output is \"%s\", not \"%s\"", output, text);
}

LAUNCHER_TEST(the_status_and_the_signals_are_the_commands) {
    check_run("\"$EVERGL\" --indirect sh -c 'exit 42'", 42, "");
    check_run("\"$EVERGL\" --indirect sh -c 'kill -TERM $$'", 128 + SIGTERM, "");
    check_run("\"$EVERGL\" --indirect sh -c 'trap \"exit 7\" TERM; kill $PPID; while :; do sleep 0.05; done'", 7, "");
    check_run("\"$EVERGL\" --indirect no-such-program", 127, "cannot run no-such-program");
    check_run("DISPLAY= \"$EVERGL\" --indirect true", 125, "cannot open display");
}

/* The number may go to another test's display at once, so the lock tells whose files are there. */
LAUNCHER_TEST(the_socket_and_the_cookie_are_private_and_do_not_stay) {
    check_run("\"$EVERGL\" --indirect sh -c 'stat -c %a /tmp/.X11-unix/X${DISPLAY#:} \"$XAUTHORITY\"'", 0,
              "600\n600\n");
    check_run("\"$EVERGL\" --indirect env XAUTHORITY=/dev/null glxinfo", 255, "only for the command");
    check_run("for i in 1 2; do \"$EVERGL\" --indirect sh -c 'tail -c 16 \"$XAUTHORITY\"' >$i; done; cmp -s 1 2", 1,
              "");
    const char *ends[] = {"true", "kill -KILL $PPID"};
    for (int i = 0; i < COUNT(ends); i++) {
        char command[1024];
        /* The pipe closes when the display's own process has ended. */
        snprintf(command, sizeof command,
                 "mkdir files; TMPDIR=files \"$EVERGL\" --indirect sh -c 'echo /tmp/.X${DISPLAY#:}-lock $PPID; %s' | "
                 "cat >report; read -r lock owner <report && ! grep -qsw $owner $lock && rmdir files",
                 ends[i]);
        check_run(command, 0, "");
    }
}

LAUNCHER_TEST(glxinfo_names_evergl_and_the_launchers_options_apply) {
    check_run("\"$EVERGL\" --threads 3 --indirect glxinfo -B", 0, ", 3 threads)\nOpenGL version string: 1.4 evergl");
}

LAUNCHER_TEST(xterm_runs_a_command) {
    check_run("\"$EVERGL\" --indirect xterm -e sh -c 'echo in window $WINDOWID >seen' && cat seen", 0, "in window");
}

static void check_floats(void (*get)(GLenum, GLenum, GLfloat *), GLenum target, GLenum name, const GLfloat *want,
                         int count) {
    GLfloat got[16] = {0};
    note("%#x of %#x", name, target);
    get(target, name, got);
    for (int i = 0; i < count; i++) CHECK_NEAR(got[i], want[i], 0.002);
}

static void get_state(GLenum target, GLenum name, GLfloat *values) {
    (void)target;
    glGetFloatv(name, values);
}

#define CHECK_VALUES(get, target, name, ...) \
    check_floats(get, target, name, (GLfloat[]){__VA_ARGS__}, COUNT(((GLfloat[]){__VA_ARGS__})))
#define CHECK_STATE(name, ...) CHECK_VALUES(get_state, 0, name, __VA_ARGS__)

CLIENT_TEST(sets_and_gets_state) {
    CHECK(strstr((const char *)glGetString(GL_RENDERER), "evergl"));
    glColor3ub(255, 0, 51);
    CHECK_STATE(GL_CURRENT_COLOR, 1, 0, 0.2, 1);
    glMultiTexCoord3d(GL_TEXTURE0, 1, 2, 3);
    CHECK_STATE(GL_CURRENT_TEXTURE_COORDS, 1, 2, 3, 1);
    glWindowPos2s(5, 6);
    CHECK_STATE(GL_CURRENT_RASTER_POSITION, 5, 6);
    glLineStipple(3, 0xF0F1);
    CHECK_STATE(GL_LINE_STIPPLE_PATTERN, 0xF0F1);
    glMapGrid2d(4, 0.5, 1.5, 6, 2.5, 3.5);
    CHECK_STATE(GL_MAP2_GRID_DOMAIN, 0.5, 1.5, 2.5, 3.5);
    CHECK_STATE(GL_MAP2_GRID_SEGMENTS, 4, 6);
    glPointParameterfv(GL_POINT_DISTANCE_ATTENUATION, (GLfloat[]){1, 2, 3});
    CHECK_STATE(GL_POINT_DISTANCE_ATTENUATION, 1, 2, 3);
    glLightiv(GL_LIGHT1, GL_SPOT_DIRECTION, (GLint[]){1, 2, 3});
    CHECK_VALUES(glGetLightfv, GL_LIGHT1, GL_SPOT_DIRECTION, 1, 2, 3);
    glTexGend(GL_S, GL_TEXTURE_GEN_MODE, GL_SPHERE_MAP);
    CHECK_VALUES(glGetTexGenfv, GL_S, GL_TEXTURE_GEN_MODE, GL_SPHERE_MAP);
    glTexGendv(GL_T, GL_OBJECT_PLANE, (GLdouble[]){4, 3, 2, 1});
    CHECK_VALUES(glGetTexGenfv, GL_T, GL_OBJECT_PLANE, 4, 3, 2, 1);
    glMap1d(GL_MAP1_TEXTURE_COORD_2, 2, 5, 3, 2, (GLdouble[]){1, 2, 0, 3, 4});
    CHECK_VALUES(glGetMapfv, GL_MAP1_TEXTURE_COORD_2, GL_COEFF, 1, 2, 3, 4);
    glMap2f(GL_MAP2_INDEX, 1, 2, 1, 2, 3, 4, 2, 3, (GLfloat[]){1, 2, 3, 4, 5, 6});
    CHECK_VALUES(glGetMapfv, GL_MAP2_INDEX, GL_COEFF, 1, 3, 5, 2, 4, 6);
    CHECK_VALUES(glGetMapfv, GL_MAP2_INDEX, GL_DOMAIN, 1, 2, 3, 4);
    GLushort map[2] = {0};
    glPixelMapusv(GL_PIXEL_MAP_S_TO_S, 2, (GLushort[]){7, 300});
    glGetPixelMapusv(GL_PIXEL_MAP_S_TO_S, map);
    CHECK(map[0] == 7 && map[1] == 300);
}

CLIENT_TEST(sends_and_gets_images) {
    static GLubyte sent[64 * 64 * 64 * 3];
    static GLubyte got[sizeof sent];
    for (size_t i = 0; i < sizeof sent; i++) sent[i] = i * 2654435761u >> 24;
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGB, 64, 64, 64, 0, GL_RGB, GL_UNSIGNED_BYTE, NULL);
    glTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 64, 64, 64, GL_RGB, GL_UNSIGNED_BYTE, sent);
    glGetTexImage(GL_TEXTURE_3D, 0, GL_RGB, GL_UNSIGNED_BYTE, got);
    CHECK(memcmp(got, sent, sizeof sent) == 0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 3, 2, 0, GL_RGB, GL_UNSIGNED_BYTE, sent);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 2, 1, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, "abc");
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGB, GL_UNSIGNED_BYTE, got);
    CHECK(memcmp(got, sent, 15) == 0 && memcmp(got + 15, "abc", 3) == 0);
    glTexImage1D(GL_TEXTURE_1D, 0, GL_ALPHA, 4, 0, GL_ALPHA, GL_UNSIGNED_BYTE, "wxyz");
    glTexSubImage1D(GL_TEXTURE_1D, 0, 1, 2, GL_ALPHA, GL_UNSIGNED_BYTE, "12");
    glGetTexImage(GL_TEXTURE_1D, 0, GL_ALPHA, GL_UNSIGNED_BYTE, got);
    CHECK(memcmp(got, "w12z", 4) == 0);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 8, 4, 0, 16, sent);
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 4, 0, 4, 4, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 8, "12345678");
    glGetCompressedTexImage(GL_TEXTURE_2D, 0, got);
    CHECK(memcmp(got, sent, 8) == 0 && memcmp(got + 8, "12345678", 8) == 0);
    glPolygonStipple(sent);
    glGetPolygonStipple(got);
    CHECK(memcmp(got, sent, 128) == 0);
    GLint width = 0;
    glTexImage2D(GL_PROXY_TEXTURE_2D, 0, GL_RGB, 512, 512, 0, GL_RGB, GL_UNSIGNED_BYTE, NULL);
    glGetTexLevelParameteriv(GL_PROXY_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, &width);
    CHECK_EQ(width, 512);
}

CLIENT_TEST(draws_arrays_in_the_front_buffer, .visual = VISUAL(GLX_RGBA)) {
    static const GLshort corners[] = {-1, -1, 1, -1, 1, 1, -1, 1};
    static const GLubyte colors[] = {0, 255, 0, 0, 255, 0, 0, 255, 0, 0, 255, 0};
    glVertexPointer(2, GL_SHORT, 0, corners);
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors);
    glTexCoordPointer(2, GL_SHORT, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    glDrawElements(GL_QUADS, 4, GL_UNSIGNED_BYTE, "\3\2\1\0");
    glFinish();
    CHECK_COLOR(test_window.display, test_window.window, 5, 5, GREEN);
}

LAUNCHER_TEST(mesas_client_gets_what_a_direct_program_does) {
    check_run("for name in sets_and_gets_state sends_and_gets_images draws_arrays_in_the_front_buffer; do "
              "\"$EVERGL\" --indirect \"$SELF\" --case client_$name || exit; done",
              0, "");
}
