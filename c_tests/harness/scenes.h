/* Busy scenes for tests that compare whole pictures, and a way to draw them in another process. */
#ifndef SCENES_H
#define SCENES_H

#include "../harness.h"

/* Several tiles each way, and no multiple of a tile or a block. */
enum { SCENE_WIDTH = 331, SCENE_HEIGHT = 257, SCENE_COUNT = 7 };

extern const char *const scene_names[SCENE_COUNT];

typedef struct {
    uint8_t pixels[SCENE_COUNT][SCENE_WIDTH * SCENE_HEIGHT * 4];
    char renderer[128];
} Album;

TestWindow open_scene_window(void);

/* Draws into the current context, and leaves its state as it was. Waits for nothing at the end. */
void draw_scene(int scene);

/* Opens a window, draws, reads and swaps each scene, and closes the window. The album is shared across forks. */
Album *draw_album(void);

/* The album of a child process with one more variable, as "NAME=value". This process must not have used GL yet. */
Album *draw_album_with(const char *variable);

void check_identical(const Album *a, const Album *b);
void check_within_rounding(const Album *a, const Album *b);

#endif
