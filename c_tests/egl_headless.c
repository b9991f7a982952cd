/* EGL with no X server: pbuffers, contexts without surfaces, fences and errors. */
// packages: libegl-dev
// libs: -lEGL
// server: none
#include "egl.h"

#include <unistd.h>

static EGLSurface open_pbuffer(void) {
    start_egl(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL), EGL_PBUFFER_BIT);
    EGLSurface surface = eglCreatePbufferSurface(display, config, EGL_LIST(EGL_WIDTH, 80, EGL_HEIGHT, 66));
    CHECK(eglMakeCurrent(display, surface, surface, context));
    return surface;
}

BARE_TEST(a_pbuffer_holds_the_picture, .evergl_only = true) {
    EGLSurface surface = open_pbuffer();
    CHECK(of_surface(surface, EGL_WIDTH) == 80 && of_surface(surface, EGL_HEIGHT) == 66);
    CHECK_EQ(of_surface(surface, EGL_CONFIG_ID), of_config(EGL_CONFIG_ID));
    draw_two_halves();
    CHECK(eglSwapBuffers(display, surface));
    check_two_halves();
}

BARE_TEST(the_default_display_needs_no_server, .evergl_only = true) {
    start_egl(eglGetDisplay(EGL_DEFAULT_DISPLAY), EGL_PBUFFER_BIT);
    CHECK(!(of_config(EGL_SURFACE_TYPE) & EGL_WINDOW_BIT));
    CHECK(!strcmp(eglQueryString(display, EGL_CLIENT_APIS), "OpenGL"));
    CHECK(strstr(eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS), "EGL_MESA_platform_surfaceless"));
    EGLDisplay x11 = eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, NULL, NULL);
    CHECK_FAILS(eglInitialize(x11, NULL, NULL), EGL_NOT_INITIALIZED);
}

BARE_TEST(a_context_without_config_or_surface_draws_to_an_object, .evergl_only = true) {
    open_pbuffer();
    CHECK(eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, EGL_NO_CONFIG_KHR, NULL, NULL)));
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK_ERROR(GL_INVALID_FRAMEBUFFER_OPERATION);
    glBindRenderbufferEXT(GL_RENDERBUFFER, 1);
    glRenderbufferStorageEXT(GL_RENDERBUFFER, GL_RGBA8, 32, 32);
    glBindFramebufferEXT(GL_FRAMEBUFFER, 1);
    glFramebufferRenderbufferEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
    glViewport(0, 0, 32, 32);
    draw_two_halves();
    check_two_halves();
}

BARE_TEST(opengl_es_is_refused, .evergl_only = true) {
    open_pbuffer();
    EGLint count;
    const EGLint *wishes = EGL_LIST(EGL_SURFACE_TYPE, 0, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT);
    CHECK(eglChooseConfig(display, wishes, NULL, 0, &count));
    CHECK_EQ(count, 0);
    CHECK_FAILS(eglBindAPI(EGL_OPENGL_ES_API), EGL_BAD_PARAMETER);
    CHECK(eglReleaseThread() && eglQueryAPI() == EGL_NONE && !eglGetCurrentContext());
    CHECK_FAILS(eglCreateContext(display, config, NULL, NULL), EGL_BAD_MATCH);
}

BARE_TEST(each_bad_call_has_its_error, .evergl_only = true) {
    EGLSurface surface = open_pbuffer();
    EGLint value;
    CHECK_FAILS(eglInitialize(&value, NULL, NULL), EGL_BAD_DISPLAY);
    CHECK_FAILS(eglChooseConfig(display, EGL_LIST(EGL_WIDTH, 1), NULL, 0, &value), EGL_BAD_ATTRIBUTE);
    CHECK_FAILS(eglGetConfigs(display, NULL, 0, NULL), EGL_BAD_PARAMETER);
    CHECK_FAILS(eglGetConfigAttrib(display, &value, EGL_RED_SIZE, &value), EGL_BAD_CONFIG);
    CHECK_FAILS(eglCreateContext(display, config, surface, NULL), EGL_BAD_CONTEXT);
    CHECK_FAILS(eglCreateContext(display, config, NULL, EGL_LIST(EGL_CONTEXT_MAJOR_VERSION, 3)), EGL_BAD_MATCH);
    CHECK_FAILS(eglCreateContext(display, config, NULL, EGL_LIST(EGL_RED_SIZE, 3)), EGL_BAD_ATTRIBUTE);
    CHECK_FAILS(eglCreatePbufferSurface(display, config, EGL_LIST(EGL_WIDTH, -1)), EGL_BAD_PARAMETER);
    CHECK_FAILS(eglCreatePbufferSurface(display, config, EGL_LIST(EGL_WIDTH, 1 << 20)), EGL_BAD_ALLOC);
    CHECK_FAILS(eglCreateWindowSurface(display, config, 1, NULL), EGL_BAD_NATIVE_WINDOW);
    CHECK_FAILS(eglMakeCurrent(display, surface, NULL, context), EGL_BAD_MATCH);
    CHECK_FAILS(eglMakeCurrent(display, context, context, context), EGL_BAD_SURFACE);
    CHECK(eglChooseConfig(display, EGL_LIST(EGL_SURFACE_TYPE, 0, EGL_DEPTH_SIZE, 1), &config, 1, &value));
    EGLContext with_depth = eglCreateContext(display, config, NULL, NULL);
    CHECK_FAILS(eglMakeCurrent(display, surface, surface, with_depth), EGL_BAD_MATCH);
    CHECK(eglGetCurrentContext() == context);
}

BARE_TEST(what_is_current_outlives_termination, .evergl_only = true) {
    open_pbuffer();
    CHECK(eglTerminate(display));
    CHECK_FAILS(eglQueryString(display, EGL_VENDOR), EGL_NOT_INITIALIZED);
    draw_two_halves();
    check_two_halves();
    CHECK(eglMakeCurrent(display, NULL, NULL, NULL) && eglInitialize(display, NULL, NULL));
    CHECK_FAILS(eglMakeCurrent(display, NULL, NULL, context), EGL_BAD_CONTEXT);
}

BARE_TEST(a_fence_is_signalled, .evergl_only = true) {
    open_pbuffer();
    draw_two_halves();
    EGLSync fence = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
    CHECK_EQ(eglClientWaitSync(display, fence, 0, 50000000000), EGL_CONDITION_SATISFIED);
    EGLAttrib status;
    CHECK(eglGetSyncAttrib(display, fence, EGL_SYNC_STATUS, &status) && status == EGL_SIGNALED);
    CHECK(eglDestroySync(display, fence));
    CHECK_FAILS(eglWaitSync(display, fence, 0), EGL_BAD_PARAMETER);
}

BARE_TEST(the_device_draws_and_refuses_bad_queries, .evergl_only = true) {
    EGLDeviceEXT device = check_drawing_on_the_only_device();
    PFNEGLQUERYDEVICESEXTPROC list = EGL_ENTRY(PFNEGLQUERYDEVICESEXTPROC, eglQueryDevicesEXT);
    PFNEGLQUERYDEVICESTRINGEXTPROC string = EGL_ENTRY(PFNEGLQUERYDEVICESTRINGEXTPROC, eglQueryDeviceStringEXT);
    PFNEGLQUERYDEVICEATTRIBEXTPROC attribute = EGL_ENTRY(PFNEGLQUERYDEVICEATTRIBEXTPROC, eglQueryDeviceAttribEXT);
    EGLint count = 0;
    EGLAttrib value;
    CHECK(list(0, NULL, &count) && count == 1);
    CHECK_FAILS(list(0, &device, &count), EGL_BAD_PARAMETER);
    CHECK_FAILS(list(1, &device, NULL), EGL_BAD_PARAMETER);
    CHECK_FAILS(string(&count, EGL_EXTENSIONS), EGL_BAD_DEVICE_EXT);
    CHECK_FAILS(string(device, EGL_WIDTH), EGL_BAD_PARAMETER);
    CHECK_FAILS(attribute(device, EGL_WIDTH, &value), EGL_BAD_ATTRIBUTE);
    CHECK_FAILS(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, &count, NULL), EGL_BAD_PARAMETER);
}

BARE_TEST(what_mesa_takes_finds_a_config_and_a_context) {
    static const EGLint of_configs[][2] = {
        {EGL_DEPTH_SIZE, 32}, {EGL_MIN_SWAP_INTERVAL, 1}, {EGL_MAX_SWAP_INTERVAL, 1}, {EGL_NATIVE_RENDERABLE, EGL_TRUE},
        {EGL_NATIVE_VISUAL_TYPE, TrueColor}, {EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_COMPONENT_TYPE_FIXED_EXT},
    };
    static const EGLint of_contexts[][2] = {
        {EGL_CONTEXT_PRIORITY_LEVEL_IMG, EGL_CONTEXT_PRIORITY_MEDIUM_IMG}, {EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_FALSE},
    };
    open_pbuffer();
    for (int i = 0; i < COUNT(of_configs); i++) {
        const EGLint *list = EGL_LIST(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, of_configs[i][0], of_configs[i][1]);
        EGLint count = 0;
        CHECK_MSG(eglChooseConfig(display, list, NULL, 0, &count) && count > 0, "attribute %#x", of_configs[i][0]);
    }
    for (int i = 0; i < COUNT(of_contexts); i++)
        CHECK(eglCreateContext(display, config, NULL, EGL_LIST(of_contexts[i][0], of_contexts[i][1])));
}

BARE_TEST(a_forked_child_binds_the_context_again, .env = "EVERGL_THREADS=3", .evergl_only = true) {
    EGLSurface surface = open_pbuffer();
    draw_two_halves();
    glFinish();
    for (int releases = 0; releases < 2; releases++) {
        pid_t child = fork();
        if (child == 0) {
            if (releases) CHECK(eglMakeCurrent(display, NULL, NULL, NULL));
            CHECK(eglMakeCurrent(display, surface, surface, context));
            fill_rect(0, 0, 4, 4, GREEN);
            CHECK_READ(1, 1, GREEN);
            check_two_halves();
            _exit(0);
        }
        check_exit(child, 0);
    }
    CHECK_READ(1, 1, RED);
}
