/* Preloaded into an unmodified program to measure it: BENCH_WARM frames pass, then BENCH_FRAMES are timed.
 * So that both libraries draw the same frames, rand keeps its first seed, and with BENCH_STEADY_CLOCK set
 * gettimeofday moves by a sixtieth of a second a frame.
 */
#include "measure.h"

#include <GL/glx.h>
#include <dlfcn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/time.h>

static long frames_drawn;
static bool inside_sdl;

static void count_frame(void) {
    measure_frame(atoi(getenv("BENCH_WARM")), atoi(getenv("BENCH_FRAMES")), 0);
    frames_drawn++;
}

void glXSwapBuffers(Display *display, GLXDrawable drawable) {
    static void (*swap)(Display *, GLXDrawable);
    if (!swap) swap = dlsym(RTLD_NEXT, "glXSwapBuffers");
    if (!inside_sdl) count_frame();
    swap(display, drawable);
}

void SDL_GL_SwapWindow(void *window) {
    static void (*swap)(void *);
    if (!swap) swap = dlsym(dlopen("libSDL2-2.0.so.0", RTLD_LAZY), "SDL_GL_SwapWindow");
    count_frame();
    inside_sdl = true;
    swap(window);
    inside_sdl = false;
}

void srand(unsigned seed) { (void)seed; }

int gettimeofday(struct timeval *restrict now, void *restrict zone) {
    (void)zone;
    long long microseconds = getenv("BENCH_STEADY_CLOCK") ? frames_drawn * 16667 : clock_ms(CLOCK_REALTIME) * 1e3;
    *now = (struct timeval){microseconds / 1000000, microseconds % 1000000};
    return 0;
}
