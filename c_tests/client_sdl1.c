/* A program on SDL 1.2, which opens the library by name. */
// packages: libsdl1.2-dev
// pkg-config: sdl
// server: default
// server: -screen 0 640x480x16 -extension GLX -extension MIT-SHM
// server: -screen 0 640x480x8
/* SDL prefers DirectColor, and its ramps are wrong where the channels differ in size. */
// env: SDL_VIDEO_X11_NODIRECTCOLOR=1
#include "harness/x11.h"

#include <SDL.h>

BARE_TEST(a_window_is_drawn_before_and_after_a_restart, .evergl_only = true) {
    for (int round = 0; round < 2; round++) {
        CHECK_MSG(SDL_Init(SDL_INIT_VIDEO) == 0, "%s", SDL_GetError());
        SDL_GL_SetAttribute(SDL_GL_DOUBLEBUFFER, 1);
        CHECK_MSG(SDL_SetVideoMode(96, 80, 0, SDL_OPENGL), "%s", SDL_GetError());
        draw_two_halves();
        check_two_halves();
        SDL_GL_SwapBuffers();
        check_two_halves_shown(glXGetCurrentDisplay(), glXGetCurrentDrawable());
        SDL_Quit();
    }
}
