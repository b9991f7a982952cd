/* A program on SDL2, which opens the library by name. */
// packages: libsdl2-dev
// pkg-config: sdl2
// server: default
// server: -screen 0 640x480x16 -extension GLX -extension MIT-SHM
// server: -screen 0 640x480x8
/* SDL prefers DirectColor, and its ramps are wrong where the channels differ in size. */
// env: SDL_VIDEO_X11_NODIRECTCOLOR=1
#include "harness/x11.h"

#include <SDL.h>
#include <SDL_syswm.h>

static void draw_a_window(void) {
    CHECK_MSG(SDL_Init(SDL_INIT_VIDEO) == 0, "%s", SDL_GetError());
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 1);
    SDL_Window *window = SDL_CreateWindow("client", 0, 0, 96, 80, SDL_WINDOW_OPENGL);
    CHECK_MSG(window && SDL_GL_CreateContext(window), "%s", SDL_GetError());
    glGetError(); /* SDL has tried GL_MAJOR_VERSION, which OpenGL 1.5 lacks. */
    CHECK(SDL_GL_SetSwapInterval(1) == 0 && SDL_GL_GetSwapInterval() == 1);
    draw_two_halves();
    check_two_halves();
    SDL_GL_SwapWindow(window);
    SDL_SysWMinfo native;
    SDL_VERSION(&native.version);
    CHECK(SDL_GetWindowWMInfo(window, &native));
    check_two_halves_shown(native.info.x11.display, native.info.x11.window);
    SDL_Quit();
}

BARE_TEST(a_window_is_drawn_through_glx, .evergl_only = true) { draw_a_window(); }
BARE_TEST(a_window_is_drawn_through_egl, .env = "SDL_VIDEO_X11_FORCE_EGL=1", .evergl_only = true) { draw_a_window(); }
