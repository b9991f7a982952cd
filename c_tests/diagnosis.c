/* The strings, the counters, and what the library says on stderr. */
#include "harness.h"
#include <evergl.h>
#include <sys/mman.h>
#include <unistd.h>

/* What opening a context and then calling `body` writes to stderr. */
static const char *stderr_of(void (*body)(void)) {
    static char text[1 << 14];
    int file = memfd_create("stderr", 0), original = dup(STDERR_FILENO);
    dup2(file, STDERR_FILENO);
    open_window(16, 16, NULL);
    body();
    dup2(original, STDERR_FILENO);
    CHECK(pread(file, text, sizeof text - 1, 0) >= 0);
    note("stderr was:\n%s", text);
    return text;
}

static int occurrences(const char *text, const char *part) {
    int count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void good_and_bad_calls(void) {
    glBegin(GL_TRIANGLE_FAN);
    glVertex3fv((const GLfloat[]){1, 2.5, -3});
    glEnd();
    glLightf(GL_LIGHT1, GL_SPOT_CUTOFF, 120);
    glViewport(0, 0, -4, 4);
}

static void later_calls(void) {
    glUseProgram(0);
    glUseProgram(1);
}

BARE_TEST(errors_are_silent_by_default, .evergl_only = true) { CHECK_EQ(strlen(stderr_of(good_and_bad_calls)), 0); }

BARE_TEST(debug_logs_each_error_with_its_call, .evergl_only = true, .env = "EVERGL_LOG=debug") {
    const char *log = stderr_of(good_and_bad_calls);
    CHECK(strstr(log, "GL_INVALID_VALUE in glLightf(GL_LIGHT1, GL_SPOT_CUTOFF, 120.0)"));
    CHECK(strstr(log, "GL_INVALID_VALUE in glViewport(0, 0, -4, 4)"));
    CHECK(!strstr(log, "glBegin"));
}

BARE_TEST(trace_logs_every_call, .evergl_only = true, .env = "EVERGL_LOG=evergl::call=trace") {
    const char *log = stderr_of(good_and_bad_calls);
    CHECK(strstr(log, "glBegin(GL_TRIANGLE_FAN)") && strstr(log, "glVertex3fv({1.0, 2.5, -3.0})"));
}

BARE_TEST(a_command_that_is_not_advertised_is_reported_once, .evergl_only = true, .env = "EVERGL_GL_VERSION=1.5") {
    CHECK_EQ(occurrences(stderr_of(later_calls), "glUseProgram"), 1);
}

BARE_TEST(a_bad_setting_gets_one_line, .evergl_only = true, .env = "EVERGL_CACHE=maybe") {
    const char *log = stderr_of(glFlush);
    CHECK(occurrences(log, "\n") == 1 && strstr(log, "EVERGL_CACHE") && strstr(log, "on, off or verify"));
}

static const char *string(GLenum name) { return (const char *)glGetString(name); }

TEST(the_strings_name_the_renderer, .evergl_only = true,
     .env = "EVERGL_SIMD=baseline EVERGL_THREADS=3 EVERGL_GL_VERSION=1.5") {
#ifdef __aarch64__
    CHECK(!strcmp(string(GL_RENDERER), "evergl (neon, 3 threads)"));
#else
    CHECK(!strcmp(string(GL_RENDERER), "evergl (baseline, 3 threads)"));
#endif
    CHECK(!strncmp(string(GL_VERSION), "1.5 ", 4));
    CHECK(strlen(string(GL_EXTENSIONS)) < 2048 && strstr(string(GL_EXTENSIONS), "GL_ARB_multitexture "));
}

TEST(extensions_can_be_hidden, .evergl_only = true, .env = "EVERGL_HIDE_EXTENSIONS=GL_EXT_texture,GL_EXT_abgr") {
    const char *names = string(GL_EXTENSIONS);
    CHECK(!strstr(names, "GL_EXT_texture ") && !strstr(names, "GL_EXT_abgr") && strstr(names, "GL_EXT_texture3D "));
}

TEST(counters_include_pending_work, .evergl_only = true) {
    /* Looked up, so that this file also links with Mesa. */
    __typeof__(everglGetCounter) *counter = (void *)glXGetProcAddressARB((const GLubyte *)"everglGetCounter");
    pixel_projection();
    glRecti(0, 0, 8, 4);
    CHECK_EQ(counter("fragments_shaded"), 32);
    CHECK_EQ(counter("triangles_binned"), 2);
    CHECK_EQ(counter("no_such_counter"), 0);
    CHECK_ERROR(GL_INVALID_ENUM);
}
