/* The random scenes on evergl and on the system's llvmpipe. This catches what the library and the model both misread. */
// packages: libgl1 libglx-mesa0 libgl1-mesa-dri
#include "model/model.h"

#include <errno.h>
#include <unistd.h>

/* The two round and choose mipmap levels differently, so single pixels differ in most scenes. */
enum { TOLERANCE = 8, MOST_PIXELS = WIDTH * HEIGHT / 40, MOST_SCENES_IN_100 = 10 };

static Scene scene;
static Picture ours, theirs;

/* Leaves out where Mesa 22.3 departs from the specification: it cuts borders off textures, fogs the colour sum
 * before it clamps it, and gets some two-sided colour materials wrong. It also splits a quadrilateral either way,
 * as it may. */
static void draw(int seed, Picture *picture) {
    make_scene(&scene, seed, ALL_FEATURES & ~FEATURE(borders));
    for (Draw *d = scene.draws; d < scene.draws + DRAWS; d++) {
        if (d->fog) d->color_sum = d->separate_specular = false;
        if (d->tracked) d->two_sided = false;
        if (d->primitive == GL_QUADS) d->primitive = GL_TRIANGLE_FAN;
        if (d->primitive == GL_QUAD_STRIP) d->primitive = GL_TRIANGLE_STRIP;
    }
    render_scene(&scene, picture);
}

/* Runs the same case again in a process that finds the system's libGL, and whose output is its pictures. */
static FILE *start_llvmpipe(int first, int end) {
    char command[1024];
    snprintf(command, sizeof command,
             "env -u LD_LIBRARY_PATH -u HARNESS_LIBRARY_FOLDER AS_REFERENCE=1 SEEDS=%d..%d "
             "scripts/llvmpipe '%s' --case random_scenes_agree",
             first, end, program_invocation_name);
    return popen(command, "r");
}

static bool differs(int x, int y) {
    bool found = ours.stencil[y][x] != theirs.stencil[y][x] || fabs(ours.depth[y][x] - theirs.depth[y][x]) > 1e-3;
    for (int c = 0; c < 4; c++) found |= abs(ours.color[y][x][c] - theirs.color[y][x][c]) > TOLERANCE;
    return found;
}

BARE_TEST(random_scenes_agree, .seconds = 3600) {
    int first, end;
    choose_seeds(60, &first, &end);
    open_window(WIDTH, HEIGHT, NULL);
    if (getenv("AS_REFERENCE")) {
        CHECK(strstr((const char *)glGetString(GL_RENDERER), "llvmpipe"));
        for (int seed = first; seed < end; seed++) draw(seed, &theirs), fwrite(&theirs, sizeof theirs, 1, stdout);
        return;
    }

    FILE *reference = start_llvmpipe(first, end);
    int unlike = 0;
    for (int seed = first; seed < end; seed++) {
        draw(seed, &ours);
        CHECK_MSG(fread(&theirs, sizeof theirs, 1, reference) == 1, "llvmpipe gave no picture for seed %d", seed);
        int pixels = 0;
        for (int at = 0; at < WIDTH * HEIGHT; at++) pixels += differs(at % WIDTH, at / WIDTH);
        if (pixels > MOST_PIXELS) unlike++, printf("     seed %d differs in %d pixels\n", seed, pixels);
    }
    CHECK_EQ(pclose(reference), 0);
    CHECK_MSG(100 * unlike <= MOST_SCENES_IN_100 * (end - first), "%d scenes differ", unlike);
}
