/* Decides whether a picture is one that the specification allows. */
#include "model.h"

/* Evaluations of the model before a pixel counts as wrong. Rare choices must come together for some right ones. */
enum { TRIALS = 5000 };

Latitude latitude;

double slack(double most) {
    static uint32_t state;
    if (most == 0) return 0;
    return most * clamp((int32_t)scramble(state += 0x61c88647) / 1.2e9, -1, 1);
}

/* A pixel is right if each of its values lies between two that the model has given. */
static bool is_possible(const Geometry *g, int x, int y, const Pixel *got, Latitude allowed) {
    int unseen = (1 << 12) - 1;
    for (int trial = 0; trial < TRIALS && unseen; trial++) {
        latitude = trial ? allowed : (Latitude){0};
        Pixel model = model_pixel(g, x, y);
        for (int i = 0; i < 6; i++) {
            double excess = i < 4 ? model.color[i] - got->color[i] : i == 4 ? model.stencil - got->stencil : model.depth - got->depth;
            double margin = i == 5 ? allowed.depth : 0;
            unseen &= ~(((excess <= margin) | (excess >= -margin) << 1) << 2 * i);
        }
    }
    return !unseen;
}

static int describe(char *text, const Pixel *p) {
    const int *c = p->color;
    return sprintf(text, "(%d, %d, %d, %d), depth %.7f, stencil %d", c[0], c[1], c[2], c[3], p->depth, p->stencil);
}

Verdict judge(const Scene *scene, const Picture *picture, Latitude allowed) {
    static Geometry geometry;
    Verdict verdict = {0};
    transform_scene(&geometry, scene);
    for (int at = 0; at < WIDTH * HEIGHT && !*verdict.first_fault; at++) {
        int x = at % WIDTH, y = at / WIDTH;
        const GLubyte *color = picture->color[y][x];
        Pixel got = {{color[0], color[1], color[2], color[3]}, picture->stencil[y][x], picture->depth[y][x]};
        verdict.drawn_pixels += memcmp(color, scene->clear_color, 4) != 0;
        if (is_possible(&geometry, x, y, &got, allowed)) continue;
        latitude = (Latitude){0};
        Pixel ideal = model_pixel(&geometry, x, y);
        char *text = verdict.first_fault;
        text += sprintf(text, "pixel (%d, %d) is ", x, y);
        text += describe(text, &got);
        describe(stpcpy(text, "; ideally "), &ideal);
    }
    return verdict;
}

void choose_seeds(int usual, int *first, int *end) {
    *first = 0, *end = under_valgrind() ? usual / 10 : usual;
    if (getenv("SEEDS")) CHECK_EQ(sscanf(getenv("SEEDS"), "%d..%d", first, end), 2);
}

static Verdict try_scene(uint32_t seed, Features features, Latitude allowed) {
    static Scene scene;
    static Picture picture;
    make_scene(&scene, seed, features);
    render_scene(&scene, &picture);
    return judge(&scene, &picture, allowed);
}

void print_reduced(uint32_t seed, Features features, Latitude allowed) {
#define AS_NAME(name) #name,
    static const char *const names[] = {FEATURES(AS_NAME)};
    for (int i = FEATURE_COUNT; i--;) {
        Features fewer = features & ~((Features)1 << i);
        if (*try_scene(seed, fewer, allowed).first_fault) features = fewer;
    }
    printf("     seed %u, with only", seed);
    for (int i = 0; i < FEATURE_COUNT; i++)
        if (features >> i & 1) printf(" %s", names[i]);
    printf(": %s\n", try_scene(seed, features, allowed).first_fault);
}
