/* Requests for a version of OpenGL, through GLX, EGL and OSMesa. */
// packages: libegl-dev libosmesa6-dev
// libs: -lEGL -lOSMesa
// env: EVERGL_GL_VERSION=2.1
// env: EVERGL_GL_VERSION=1.5
#include "egl.h"

#include <GL/osmesa.h>
#include <sys/mman.h>
#include <unistd.h>

/* Makes a context of that version current, or returns false. */
typedef bool Request(int major, int minor);

static bool request_through_glx(int major, int minor) {
    Display *x11 = open_display();
    GLXFBConfig chosen = choose_config(x11, LIST(GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT));
    const int *version = LIST(GLX_CONTEXT_MAJOR_VERSION_ARB, major, GLX_CONTEXT_MINOR_VERSION_ARB, minor);
    trap_x_errors();
    GLXContext made = glXCreateContextAttribsARB(x11, chosen, NULL, True, version);
    CHECK_X_ERROR(x11, made ? 0 : GLX_ERROR_CONFIG);
    return made && glXMakeCurrent(x11, glXCreatePbuffer(x11, chosen, NULL), made);
}

static bool request_through_egl(int major, int minor) {
    start_egl(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL), EGL_PBUFFER_BIT);
    const EGLint *version = EGL_LIST(EGL_CONTEXT_MAJOR_VERSION, major, EGL_CONTEXT_MINOR_VERSION, minor);
    EGLContext made = eglCreateContext(display, config, NULL, version);
    CHECK_EQ(eglGetError(), made ? EGL_SUCCESS : EGL_BAD_MATCH);
    return made && eglMakeCurrent(display, NULL, NULL, made);
}

static bool request_through_osmesa(int major, int minor) {
    static uint32_t pixel;
    const int *version = LIST(OSMESA_CONTEXT_MAJOR_VERSION, major, OSMESA_CONTEXT_MINOR_VERSION, minor);
    OSMesaContext made = OSMesaCreateContextAttribs(version, NULL);
    return made && OSMesaMakeCurrent(made, &pixel, GL_UNSIGNED_BYTE, 1, 1);
}

/* As 21 for OpenGL 2.1. */
static int current_version(void) {
    int major = 0;
    int minor = 0;
    CHECK_EQ(sscanf((const char *)glGetString(GL_VERSION), "%d.%d", &major, &minor), 2);
    return 10 * major + minor;
}

static void capture_stderr(void) { CHECK_EQ(dup2(memfd_create("stderr", 0), STDERR_FILENO), STDERR_FILENO); }

static void check_one_line_with(const char *words) {
    char text[1024] = "";
    ssize_t length = pread(STDERR_FILENO, text, sizeof text - 1, 0);
    CHECK_MSG(length > 0 && strchr(text, '\n') == text + length - 1 && strstr(text, words), "stderr has: %s", text);
}

static void check_requests(Request *request) {
    static const int versions[] = {33, 10, 15, 20, 21, 30, 46};
    capture_stderr();
    CHECK(request(1, 0));
    int newest = current_version();
    if (!strcmp(getenv("EVERGL_GL_VERSION"), "1.5")) CHECK_EQ(newest, 15);
    for (int i = 0; i < COUNT(versions); i++) {
        note("version %d", versions[i]);
        CHECK_EQ(request(versions[i] / 10, versions[i] % 10), versions[i] <= newest);
        CHECK_EQ(current_version(), newest);
    }
    check_one_line_with("asked for OpenGL 3.3");
}

BARE_TEST(glx_grants_the_versions_that_there_are, .evergl_only = true) { check_requests(request_through_glx); }

BARE_TEST(egl_grants_the_versions_that_there_are, .evergl_only = true) { check_requests(request_through_egl); }

BARE_TEST(osmesa_grants_the_versions_that_there_are, .evergl_only = true) { check_requests(request_through_osmesa); }

BARE_TEST(a_core_profile_of_osmesa_is_explained, .evergl_only = true) {
    capture_stderr();
    CHECK(!OSMesaCreateContextAttribs(LIST(OSMESA_PROFILE, OSMESA_CORE_PROFILE), NULL));
    check_one_line_with("asked for OpenGL 3.2");
}

BARE_TEST(es_through_glx_is_explained, .evergl_only = true) {
    Display *x11 = open_display();
    const int *es = LIST(GLX_CONTEXT_MAJOR_VERSION_ARB, 2, GLX_CONTEXT_PROFILE_MASK_ARB, GLX_CONTEXT_ES2_PROFILE_BIT_EXT);
    capture_stderr();
    trap_x_errors();
    CHECK(!glXCreateContextAttribsARB(x11, choose_config(x11, NULL), NULL, True, es));
    check_one_line_with("asked for OpenGL ES");
}

BARE_TEST(es_through_egl_is_explained, .evergl_only = true) {
    start_egl(eglGetDisplay(EGL_DEFAULT_DISPLAY), EGL_WINDOW_BIT);
    capture_stderr();
    EGLint count;
    CHECK(eglChooseConfig(display, EGL_LIST(EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT), NULL, 0, &count) && count == 0);
    check_one_line_with("asked for OpenGL ES");
    CHECK(!eglBindAPI(EGL_OPENGL_ES_API));
    check_one_line_with("asked for OpenGL ES");
}
