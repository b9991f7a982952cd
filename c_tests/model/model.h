/* OpenGL 1.5 and some later features, in double precision, one pixel at a time. Section and table numbers are
 * those of the 1.5 specification.
 *
 * Wherever an implementation may round or approximate, the model calls `slack`. With a zero `Latitude` it gives the
 * ideal pixel; with another, each evaluation gives one of the pixels that such an implementation may draw. */
#ifndef MODEL_H
#define MODEL_H

#include "scene.h"

typedef struct {
    double position;  /* of a vertex, in pixels */
    double depth;     /* of a fragment */
    double color;     /* after each stage that may store colours as integers */
    double texel;     /* of a filter's sample point, in texels */
    double lod;       /* of the level of detail */
    double lod_place; /* how far from the pixel, each way, the derivatives may be taken */
    double line;      /* how far from the pixel a line's ends may be judged, and its values taken */
} Latitude;

extern Latitude latitude;

/* A random number from -most to most. The extremes are likely. */
double slack(double most);

typedef double Color[4];

/* What is interpolated. Colours are indexed by face, then primary and secondary. */
typedef struct {
    double clip[4], eye[4], fog_coordinate, coordinates[UNITS][4];
    Color colors[2][2];
} Values;

typedef struct {
    double x, y, z, inverse_w;
    Values values;
} Corner;

/* A point, a line or a triangle, in window coordinates. */
typedef struct {
    const Draw *draw;
    int corner_count;
    Corner corners[3];
    double bounds[4];
    double thinnest; /* for a part of a clipped polygon, the least height of any triangle of that polygon's corners */
    int split; /* from 1 to 4 if it belongs to one of the ways to split a quadrilateral */
} Primitive;

typedef struct {
    const Scene *scene;
    int count;
    Primitive primitives[DRAWS * MOST_VERTICES * 4 * 9];
} Geometry;

typedef struct {
    int color[4], stencil;
    double depth;
} Pixel;

/* The colour is as the buffer stores it, with 1 for a byte of 255. */
typedef struct {
    Color color;
    int stencil;
    double depth;
} Sample;

/* The samples of one pixel: one, or `SAMPLES`. */
typedef struct {
    int count;
    Sample samples[SAMPLES];
} StoredPixel;

/* The texture coordinates of a fragment, and where a step in x or in y would take them from a place near it. */
typedef struct {
    double at[4], near[4], right[4], above[4], step;
} Footprint;

typedef struct {
    int coverage; /* a bit for each sample */
    double depths[SAMPLES], fog;
    Color primary, secondary;
    Footprint footprints[UNITS];
} Fragment;

void transform_scene(Geometry *geometry, const Scene *scene);
Pixel model_pixel(const Geometry *geometry, int x, int y);
void sample_texture(const Unit *unit, const Footprint *footprint, Color texel);
void apply_fragment(const Draw *draw, const Fragment *fragment, StoredPixel *pixel);

static inline double clamp(double value, double least, double greatest) { return fmin(fmax(value, least), greatest); }
static inline double mix(double from, double to, double share) { return from + (to - from) * share; }

/* OpenGL 2.1, sections 3.8.15 and 4.1.8. */
static inline double from_srgb(double c) { return c <= 0.04045 ? c / 12.92 : pow((c + 0.055) / 1.055, 2.4); }
static inline double to_srgb(double c) { return c <= 0.0031308 ? c * 12.92 : 1.055 * pow(c, 1 / 2.4) - 0.055; }

/* Adds `weight` times the values of `from`. */
static inline void add_values(Values *to, const Values *from, double weight) {
    for (size_t i = 0; i < sizeof *to / sizeof(double); i++) ((double *)to)[i] += weight * ((const double *)from)[i];
}

/* Compares a picture with the model. */
typedef struct {
    int drawn_pixels; /* that differ from the cleared ones */
    char first_fault[200]; /* empty if there is none */
} Verdict;

Verdict judge(const Scene *scene, const Picture *picture, Latitude allowed);

/* docs/testing.md gives the reason for each figure. */
#define EVERGL_LATITUDE \
    ((Latitude){.position = 1 / 256.0, .depth = 1e-6, .color = 1 / 255.0, .texel = 1 / 128.0, .lod = 0.1, .lod_place = 2, .line = 1})

/* The seeds from 0 up to `usual` (a tenth under valgrind), or those of SEEDS=first..end. */
void choose_seeds(int usual, int *first, int *end);

/* Leaves out every feature that a wrong scene can do without, and prints the rest with the fault. */
void print_reduced(uint32_t seed, Features features, Latitude allowed);

#endif
