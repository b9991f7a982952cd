/* The cases that run however the library came into the process. */
#include "harness.h"

#include <dlfcn.h>

TEST(calls_reach_the_library_under_test, .evergl_only = true) {
    Dl_info info;
    CHECK(dladdr(dlsym(RTLD_DEFAULT, "glClear"), &info));
    CHECK_MSG(strstr(info.dli_fname, library_folder()), "glClear is in %s", info.dli_fname);
    CHECK(glXGetProcAddressARB((const GLubyte *)"glClear") == (void (*)(void))info.dli_saddr);
}

TEST(a_swap_reaches_the_window) {
    pixel_projection();
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(1, 1, 0);
    glRecti(0, 0, 32, 16);
    CHECK_RECT(0, 0, 32, 16, 255, 255, 0);
    CHECK_RECT(0, 16, 64, 48, 0, 0, 255);
    glXSwapBuffers(test_window.display, test_window.window);
    CHECK_SHOWN(test_window.display, test_window.window, 31, 15, 255, 255, 0);
    CHECK_SHOWN(test_window.display, test_window.window, 31, 16, 0, 0, 255);
}

TEST(locked_arrays_draw) {
    static const GLfloat corners[] = {-1, -1, 0, -1, 0, 1, -1, 1};
    glClear(GL_COLOR_BUFFER_BIT);
    glVertexPointer(2, GL_FLOAT, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    ((PFNGLLOCKARRAYSEXTPROC)glXGetProcAddressARB((const GLubyte *)"glLockArraysEXT"))(0, 4);
    glDrawArrays(GL_QUADS, 0, 4);
    CHECK_RECT(0, 0, 32, 64, 255, 255, 255);
    CHECK_RECT(32, 0, 32, 64, 0, 0, 0);
}

TEST(the_first_error_is_kept_until_it_is_read) {
    glEnable(GL_TRIANGLES);
    glLineWidth(-1);
    CHECK_ERROR(GL_INVALID_ENUM);
    CHECK_NO_ERROR();
}

BARE_TEST(a_call_without_a_context_does_nothing) {
    GLint viewport[4] = {7};
    glBegin(GL_POINTS);
    glVertex2i(0, 0);
    glGetIntegerv(GL_VIEWPORT, viewport);
    CHECK_EQ(viewport[0], 7);
    CHECK(!glGetString(GL_RENDERER));
}
