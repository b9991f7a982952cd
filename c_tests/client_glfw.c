/* A program on GLFW, which opens the library by name. */
// packages: libglfw3-dev
// pkg-config: glfw3
// server: default
// server: -screen 0 640x480x16 -extension GLX -extension MIT-SHM
// server: -screen 0 640x480x8
#include "harness/x11.h"

#include <GLFW/glfw3.h>

/* GLFW's header for these needs that of Xrandr. */
Display *glfwGetX11Display(void);
Window glfwGetX11Window(GLFWwindow *window);

static void draw_a_window(int api) {
    CHECK(glfwInit());
    glfwWindowHint(GLFW_CONTEXT_CREATION_API, api);
    GLFWwindow *window = glfwCreateWindow(96, 80, "client", NULL, NULL);
    CHECK(window);
    glfwMakeContextCurrent(window);
    draw_two_halves();
    check_two_halves();
    glfwSwapBuffers(window);
    check_two_halves_shown(glfwGetX11Display(), glfwGetX11Window(window));
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    CHECK(!glfwCreateWindow(96, 80, "too new", NULL, NULL));
    CHECK_EQ(glfwGetError(NULL), GLFW_VERSION_UNAVAILABLE);
    glfwTerminate();
}

BARE_TEST(a_window_is_drawn_through_glx, .evergl_only = true) { draw_a_window(GLFW_NATIVE_CONTEXT_API); }
BARE_TEST(a_window_is_drawn_through_egl, .evergl_only = true) { draw_a_window(GLFW_EGL_CONTEXT_API); }
