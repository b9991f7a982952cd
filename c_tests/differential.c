/* Random scenes against the scalar model, at every SIMD level. No pixel may be one that the model cannot give. */
// env: EVERGL_SIMD=baseline
// env: EVERGL_SIMD=avx2
// env: EVERGL_SIMD=avx512
#include "model/model.h"

static Scene scene;
static Picture picture;

static void start(void) {
    const char *level = simd_level(getenv("EVERGL_SIMD"));
    open_window(WIDTH, HEIGHT, NULL);
    CHECK(!on_evergl() || strstr((const char *)glGetString(GL_RENDERER), level));
}

static void check_random_scenes(Features features) {
    int first, end, wrong = 0;
    long drawn = 0;
    start();
    choose_seeds(200, &first, &end);
    for (int seed = first; seed < end; seed++) {
        make_scene(&scene, seed, features);
        render_scene(&scene, &picture);
        Verdict verdict = judge(&scene, &picture, EVERGL_LATITUDE);
        drawn += verdict.drawn_pixels;
        if (*verdict.first_fault && ++wrong <= 10) print_reduced(seed, features, EVERGL_LATITUDE);
    }
    CHECK_MSG(wrong == 0, "%d scenes are wrong", wrong);
    CHECK_MSG(drawn > 500L * (end - first), "the scenes are nearly empty");
}

BARE_TEST(random_scenes_are_what_the_model_allows, .evergl_only = true, .seconds = 3600) {
    check_random_scenes(ALL_FEATURES);
}

BARE_TEST(scenes_with_samples_and_later_formats_are_too, .evergl_only = true, .seconds = 3600) {
    check_random_scenes(ALL_AND_LATER_FEATURES);
}

static void shift_by_a_thirtieth_of_a_pixel(Draw *d) { d->projection[12] += 2 / 30.0 / WIDTH; }
static void shift_depths(Draw *d) { d->projection[14] += 2e-4; }
static void bias_by_a_quarter_of_a_level(Draw *d) { d->units[0].bias += 0.25; }
static void shift_by_a_sixteenth_of_a_texel(Draw *d) { d->units[0].matrix[12] += 1 / 16.0 / d->units[0].size[0]; }

static void move_the_samples(Draw *d) { d->projection[13] += 2 / 8.0 / HEIGHT; }
static void drop_the_anisotropy(Draw *d) { d->units[0].anisotropy = d->units[0].anisotropy ? 1 : 0; }

static void brighten_by_three_steps(Draw *d) {
    for (int i = 0; i < d->count; i++) d->vertices[i].color[1] += 3 / 255.0;
}

/* The latitude is narrow enough to be worth having. */
BARE_TEST(the_model_refuses_scenes_that_are_slightly_off, .evergl_only = true) {
    static const struct {
        void (*spoil)(Draw *);
        Features features;
    } faults[] = {
        {shift_by_a_thirtieth_of_a_pixel, 0},
        {shift_depths, FEATURE(depth)},
        {brighten_by_three_steps, 0},
        {shift_by_a_sixteenth_of_a_texel, FEATURE(unit0) | FEATURE(filters)},
        {bias_by_a_quarter_of_a_level, FEATURE(unit0) | FEATURE(filters) | FEATURE(mipmaps)},
        {move_the_samples, FEATURE(samples)},
        {drop_the_anisotropy, FEATURE(unit0) | FEATURE(filters) | FEATURE(mipmaps) | FEATURE(anisotropy)},
    };
    start();
    for (int i = 0; i < COUNT(faults); i++) {
        Features features = faults[i].features | FEATURE(draw0) | FEATURE(draw1) | FEATURE(draw2) | FEATURE(draw3);
        int noticed = 0;
        for (int seed = 0; seed < 20; seed++) {
            make_scene(&scene, seed, features);
            for (int draw = 0; draw < DRAWS; draw++) faults[i].spoil(&scene.draws[draw]);
            render_scene(&scene, &picture);
            make_scene(&scene, seed, features);
            noticed += *judge(&scene, &picture, EVERGL_LATITUDE).first_fault != 0;
        }
        CHECK_MSG(noticed >= 6, "fault %d was noticed in %d scenes of 20", i, noticed);
    }
}

/* The model lets either side have a pixel that is on an edge. Here exactly one must, also where triangles are clipped. */
BARE_TEST(a_mesh_covers_each_pixel_once) {
    enum { CELLS = 12 };
    start();
    glEnable(GL_STENCIL_TEST), glStencilOp(GL_KEEP, GL_KEEP, GL_INCR), glPixelStorei(GL_PACK_ALIGNMENT, 1);
    pixel_projection();
    for (uint32_t seed = 0; seed < 300; seed++) {
        GLfloat grid[CELLS + 1][CELLS + 1][4];
        float pitch = (float[]){10, 16, 100, 20000}[seed % 4], snap = seed % 3 ? 2 : 1000;
        for (uint32_t i = 0; i < (CELLS + 1) * (CELLS + 1); i++) {
            uint32_t random = scramble(seed * 1000 + i), cell[2] = {i % (CELLS + 1), i / (CELLS + 1)};
            GLfloat *v = grid[cell[1]][cell[0]], w = seed % 5 ? 1 : 0.25 + random % 16;
            for (int c = 0; c < 2; c++) {
                float place = (cell[c] - CELLS / 2.0 + ((random >> (8 + 8 * c) & 255) / 255.0 - 0.5) * 0.3) * pitch;
                v[c] = w * (38 + roundf(place * snap) / snap);
            }
            v[2] = 0, v[3] = w;
        }
        glClear(GL_STENCIL_BUFFER_BIT);
        for (int row = 0; row < CELLS; row++) {
            glBegin(seed % 2 ? GL_TRIANGLE_STRIP : GL_QUAD_STRIP);
            for (int column = 0; column <= CELLS; column++) glVertex4fv(grid[row][column]), glVertex4fv(grid[row + 1][column]);
            glEnd();
        }
        glReadPixels(0, 0, WIDTH, HEIGHT, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, picture.stencil);
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++)
                CHECK_MSG(picture.stencil[y][x] == 1, "seed %u covers (%d, %d) %d times", seed, x, y, picture.stencil[y][x]);
    }
}
