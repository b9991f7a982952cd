/* Each shape lives in an array set of its own, with its arrays locked for good. evergl then cuts it into clusters
 * once, however often and from wherever it is drawn, and one call switches from shape to shape.
 */
#include "demo.h"

#define TURN (2 * (float)M_PI)

typedef struct {
    Vector position, normal;
    GLubyte colour[4];
} Vertex;

/* A point of a surface, for parameters from 0 to 1. */
typedef Vector Surface(float u, float v);

static Vector knot_axis(float u) {
    float t = TURN * u;
    return times((Vector){sinf(t) + 2 * sinf(2 * t), 2 * cosf(2 * t) - cosf(t), sinf(3 * t)}, 0.62f);
}

/* A tube with three twisted ridges around a trefoil. */
static Vector knot(float u, float v) {
    Vector centre = knot_axis(u), along = unit(minus(knot_axis(u + 0.002f), knot_axis(u - 0.002f)));
    Vector side = unit(cross(along, (Vector){0, 0, 1})), up = cross(side, along);
    float radius = 0.33f + 0.025f * cosf(TURN * (3 * v + 15 * u));
    return add(centre, add(times(side, radius * cosf(TURN * v)), times(up, radius * sinf(TURN * v))));
}

static Vector revolve(float u, float radius, float height) {
    return (Vector){radius * sinf(TURN * u), height, radius * cosf(TURN * u)};
}

/* It stops just short of the poles, where it would have no normal. */
static Vector ball(float u, float v) {
    float angle = TURN / 2 * (0.001f + 0.998f * v);
    return revolve(u, sinf(angle), -cosf(angle));
}

static Vector dome(float u, float v) { return times(ball(u, 1 - 0.502f * v), 60); }

static Vector column(float u, float v) {
    float from_end = fminf(v, 1 - v), shaft = ramp(0.06f, 0.1f, from_end);
    float flutes = 0.29f - 0.04f * v - 0.018f * cosf(TURN * 12 * u);
    float radius = (flutes * shaft + 0.44f * (1 - shaft)) * ramp(0, 0.02f, from_end);
    return revolve(u, radius, 3.3f * fminf(fmaxf(v - 0.025f, 0), 0.95f));
}

static Vector disc(float u, float v) { return revolve(u, 59 * (1 - v) * (1 - v), 0); }

static Vertex vertex_at(Surface *surface, float u, float v) {
    const float step = 1e-3f;
    Vector along_u = minus(surface(u + step, v), surface(u - step, v));
    Vector along_v = minus(surface(u, v + step), surface(u, v - step));
    Vertex vertex = {.position = surface(u, v), .normal = unit(cross(along_u, along_v))};
    /* Only the floor uses its colours: it fades with distance into a plain mirror. */
    float opacity = 0.5f * ramp(20, 4, sqrtf(dot(vertex.position, vertex.position)));
    for (int c = 0; c < 4; c++) vertex.colour[c] = 255 * (c < 3 ? 1 : opacity);
    return vertex;
}

static Shape make_shape(Surface *surface, int columns, int rows) {
    int across = columns + 1, vertex_count = across * (rows + 1);
    Vertex *vertices = malloc(vertex_count * sizeof *vertices);
    for (int i = 0; i < vertex_count; i++)
        vertices[i] = vertex_at(surface, (float)(i % across) / columns, (float)(i / across) / rows);

    Shape shape = {.indices = malloc(6 * columns * rows * sizeof *shape.indices)};
    for (int cell = 0; cell < columns * rows; cell++) {
        const int first = cell + cell / columns, corners[] = {0, 1, across, across, 1, across + 1};
        for (int i = 0; i < 6; i++) shape.indices[shape.index_count++] = first + corners[i];
    }

    glGenArraySetsEXT(1, &shape.set);
    glBindArraySetEXT(shape.set);
    glVertexPointer(3, GL_FLOAT, sizeof(Vertex), &vertices->position);
    glNormalPointer(GL_FLOAT, sizeof(Vertex), &vertices->normal);
    glColorPointer(4, GL_UNSIGNED_BYTE, sizeof(Vertex), vertices->colour);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(surface == disc ? GL_COLOR_ARRAY : GL_NORMAL_ARRAY);
    glLockArraysEXT(vertex_count);
    return shape;
}

Shapes make_shapes(void) {
    return (Shapes){
        .knot = make_shape(knot, 560, 30),
        .ball = make_shape(ball, 32, 20),
        .column = make_shape(column, 48, 40),
        .floor = make_shape(disc, 48, 20),
        .dome = make_shape(dome, 48, 6),
    };
}

void draw_shape(const Shape *shape) {
    glBindArraySetEXT(shape->set);
    glDrawElements(GL_TRIANGLES, shape->index_count, GL_UNSIGNED_SHORT, shape->indices);
}
