/* Whether two renderers drew the same thing. OpenGL lets lines and points fall a pixel apart, so this compares the
 * mean colours of small blocks.
 */
#include "compare.h"

#include <math.h>
#include <stdlib.h>

enum { BLOCK = 8, VISIBLE_STEP = 14, DARK = 64 };

typedef struct {
    int count;
    float (*colours)[3];
} Blocks;

static Blocks read_blocks(const char *stem) {
    char path[512];
    snprintf(path, sizeof path, "%s.ppm", stem);
    FILE *file = fopen(path, "r");
    Blocks blocks = {0};
    int width, height;
    if (!file) return blocks;
    if (fscanf(file, "P6 %d %d 255%*c", &width, &height) == 2) {
        int across = (width + BLOCK - 1) / BLOCK;
        blocks.count = across * ((height + BLOCK - 1) / BLOCK);
        blocks.colours = calloc(blocks.count, sizeof *blocks.colours);
        for (int y = 0; y < height; y++)
            for (int x = 0; x < 3 * width; x++)
                blocks.colours[y / BLOCK * across + x / 3 / BLOCK][x % 3] += getc(file) / (float)(BLOCK * BLOCK);
    }
    fclose(file);
    return blocks;
}

static bool differ(const float a[3], const float b[3]) {
    return fmaxf(fabsf(a[0] - b[0]), fmaxf(fabsf(a[1] - b[1]), fabsf(a[2] - b[2]))) > VISIBLE_STEP;
}

double percent_different(const char *first_stem, const char *second_stem) {
    Blocks a = read_blocks(first_stem), b = read_blocks(second_stem);
    double percent = 100;
    if (a.count > 0 && a.count == b.count) {
        const float *background = a.colours[0];
        int showing = 0, different = 0;
        for (int i = 0; i < a.count; i++) {
            showing += differ(a.colours[i], background) || differ(b.colours[i], background);
            different += differ(a.colours[i], b.colours[i]);
        }
        /* Two dark, empty pictures prove nothing. */
        if (showing > 0 || background[2] > DARK) percent = 100.0 * different / fmax(showing, 1);
    }
    free(a.colours);
    free(b.colours);
    return percent;
}
