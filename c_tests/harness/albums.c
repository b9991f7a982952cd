/* Draws all the scenes, here or in a child process, and compares the results. */
#include "scenes.h"

#include <sys/mman.h>
#include <unistd.h>

TestWindow open_scene_window(void) {
    return open_window(SCENE_WIDTH, SCENE_HEIGHT,
                       VISUAL(GLX_RGBA, GLX_DOUBLEBUFFER, GLX_ALPHA_SIZE, 8, GLX_DEPTH_SIZE, 24, GLX_STENCIL_SIZE, 8,
                              GLX_ACCUM_RED_SIZE, 16));
}

static Album *new_album(void) {
    Album *album = mmap(NULL, sizeof *album, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(album != MAP_FAILED);
    return album;
}

static Album *fill(Album *album) {
    TestWindow window = open_scene_window();
    snprintf(album->renderer, sizeof album->renderer, "%s", glGetString(GL_RENDERER));
    for (int scene = 0; scene < SCENE_COUNT; scene++) {
        /* The frame before is still in flight when this one starts. */
        draw_scene((scene + 1) % SCENE_COUNT);
        glXSwapBuffers(window.display, window.window);
        draw_scene(scene);
        uint8_t *pixels = album->pixels[scene];
        glReadPixels(0, 0, SCENE_WIDTH, SCENE_HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        CHECK_MSG(glGetError() == GL_NO_ERROR, "a GL error in or before %s", scene_names[scene]);

        int changes = 0;
        for (int i = 1; i < SCENE_WIDTH * SCENE_HEIGHT; i++)
            changes += memcmp(pixels + 4 * i, pixels + 4 * i - 4, 3) != 0;
        CHECK_MSG(changes > 5000, "%s is nearly empty", scene_names[scene]);
    }
    close_window(&window);
    return album;
}

Album *draw_album(void) { return fill(new_album()); }

Album *draw_album_with(const char *variable) {
    Album *album = new_album();
    note("%s", variable);
    pid_t child = fork();
    if (child == 0) {
        putenv((char *)variable);
        fill(album);
        exit(0);
    }
    check_exit(child, 0);
    return album;
}

static void compare(const Album *a, const Album *b, int tolerance, int allowed_pixels) {
    for (int scene = 0; scene < SCENE_COUNT; scene++) {
        int different = 0, first = 0;
        for (int i = 0; i < SCENE_WIDTH * SCENE_HEIGHT; i++) {
            bool differs = false;
            for (int c = 4 * i; c < 4 * i + 4; c++)
                differs |= abs(a->pixels[scene][c] - b->pixels[scene][c]) > tolerance;
            if (differs && different++ == 0) first = i;
        }
        CHECK_MSG(different <= allowed_pixels, "%s: %d pixels differ by more than %d between %s and %s, from (%d, %d)",
                  scene_names[scene], different, tolerance, a->renderer, b->renderer, first % SCENE_WIDTH,
                  first / SCENE_WIDTH);
    }
}

void check_identical(const Album *a, const Album *b) { compare(a, b, 0, 0); }

/* A rounded position can move an edge across a pixel's centre, so one pixel in a thousand may differ outright. */
void check_within_rounding(const Album *a, const Album *b) { compare(a, b, 3, SCENE_WIDTH * SCENE_HEIGHT / 1000); }
