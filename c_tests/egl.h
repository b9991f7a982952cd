/* What the tests of EGL share. */
#include "harness/x11.h"

#include <EGL/egl.h>
#include <EGL/eglext.h>

#define EGL_LIST(...) ((const EGLint[]){__VA_ARGS__, EGL_NONE})
#define CHECK_FAILS(call, error) (CHECK(!(call)), CHECK_EQ(eglGetError(), error))

static EGLDisplay display;
static EGLConfig config;
static EGLContext context;

/* Sets the three above. */
static inline void start_egl(EGLDisplay chosen, EGLint surface_type) {
    EGLint major, minor, count;
    CHECK(eglInitialize(display = chosen, &major, &minor) && major == 1 && minor == 5);
    CHECK(eglBindAPI(EGL_OPENGL_API));
    const EGLint *wishes = EGL_LIST(EGL_SURFACE_TYPE, surface_type, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT);
    CHECK(eglChooseConfig(display, wishes, &config, 1, &count) && count == 1);
    context = eglCreateContext(display, config, EGL_NO_CONTEXT, NULL);
    CHECK(context);
}

static inline EGLint of_config(EGLint attribute) {
    EGLint value;
    CHECK(eglGetConfigAttrib(display, config, attribute, &value));
    return value;
}

static inline EGLint of_surface(EGLSurface surface, EGLint attribute) {
    EGLint value;
    CHECK(eglQuerySurface(display, surface, attribute, &value));
    return value;
}
