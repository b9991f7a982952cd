/* A golden knot in a ring of columns, between two pyramids of balls, at sunset.
 * main.c draws; shapes.c and textures.c make what it draws.
 */
#ifndef DEMO_H
#define DEMO_H

#define GL_GLEXT_PROTOTYPES 1
#include <GL/gl.h>
#include <evergl.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    float x, y, z;
} Vector;

static inline Vector add(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static inline Vector times(Vector a, float k) { return (Vector){a.x * k, a.y * k, a.z * k}; }
static inline Vector minus(Vector a, Vector b) { return add(a, times(b, -1)); }
static inline Vector mix(Vector a, Vector b, float t) { return add(times(a, 1 - t), times(b, t)); }
static inline float dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline Vector unit(Vector a) { return times(a, 1 / sqrtf(dot(a, a) + 1e-30f)); }
static inline Vector cross(Vector a, Vector b) {
    return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* Rises smoothly from 0 at `from` to 1 at `to`. */
static inline float ramp(float from, float to, float x) {
    float t = fminf(fmaxf((x - from) / (to - from), 0), 1);
    return t * t * (3 - 2 * t);
}

/* The direction of the sun. */
#define SUN unit((Vector){-0.52f, 0.2f, -1})

/* An array set whose arrays are locked, and the indices of its triangles. */
typedef struct {
    GLuint set;
    int index_count;
    GLushort *indices;
} Shape;

typedef struct {
    Shape knot, ball, column, floor, dome;
} Shapes;

Shapes make_shapes(void);
void draw_shape(const Shape *shape);

/* Each fills the texture that is bound. */
void make_sky_cube_map(void);
void make_marble_tiles(void);

#endif
