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

#define EGL_ENTRY(type, name) ((type)eglGetProcAddress(#name))

/* Finds a renderer as headless programs do, and returns its device. */
static inline EGLDeviceEXT check_drawing_on_the_only_device(void) {
    const char *extensions = eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS);
    CHECK(strstr(extensions, "EGL_EXT_device_enumeration") && strstr(extensions, "EGL_EXT_device_query"));
    CHECK(strstr(extensions, "EGL_EXT_platform_device"));
    EGLDeviceEXT devices[4];
    EGLint count = 0;
    CHECK(EGL_ENTRY(PFNEGLQUERYDEVICESEXTPROC, eglQueryDevicesEXT)(4, devices, &count) && count == 1);
    extensions = EGL_ENTRY(PFNEGLQUERYDEVICESTRINGEXTPROC, eglQueryDeviceStringEXT)(devices[0], EGL_EXTENSIONS);
    CHECK(extensions && strstr(extensions, "EGL_MESA_device_software"));

    start_egl(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[0], NULL), EGL_PBUFFER_BIT);
    EGLAttrib of_display = 0;
    CHECK(EGL_ENTRY(PFNEGLQUERYDISPLAYATTRIBEXTPROC, eglQueryDisplayAttribEXT)(display, EGL_DEVICE_EXT, &of_display));
    CHECK(of_display == (EGLAttrib)devices[0]);
    EGLSurface surface = eglCreatePbufferSurface(display, config, EGL_LIST(EGL_WIDTH, 80, EGL_HEIGHT, 66));
    CHECK(eglMakeCurrent(display, surface, surface, context));
    draw_two_halves();
    check_two_halves();
    return devices[0];
}
