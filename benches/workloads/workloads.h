/* The project's own workloads. Each draws a whole 1024x768 frame that moves, so that no result can be kept from the
 * frame before, and none draws opaque surfaces over each other more than its subject does by nature.
 */
#ifndef WORKLOADS_H
#define WORKLOADS_H

#define GL_GLEXT_PROTOTYPES 1
#include <GL/gl.h>
#include <GL/glx.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "../../examples/support/window.h"

enum { WIDTH = 1024, HEIGHT = 768 };

typedef struct {
    const char *name;
    void (*prepare)(void); /* may be NULL */
    void (*draw)(void);    /* into a cleared frame */
    int warm;              /* frames before the timing; 3 if left out */
    int frames;            /* frames to time; as many as fit BENCH_SECONDS if left out */
    int visual[5];         /* what it needs beside colour and depth, for glXChooseVisual */
    int variant;           /* for workloads that share their functions */
    bool starts_idle;      /* earlier work is finished first, so that the drawing calls never wait for it */
} Workload;

/* Each list ends with an empty entry. */
extern const Workload mesh_workloads[], fill_workloads[], primitive_workloads[], pixel_workloads[];
extern const Workload static_workloads[];
extern const Workload format_workloads[];
extern const Workload shader_workloads[];

/* NULL if there is no such workload. */
const Workload *find_workload(const char *name);

/* The number of the frame being drawn. */
extern int frame;

/* How many times its usual work a workload does, if it can scale. */
extern int scale;

/* That of the workload being run. */
extern int variant;

/* A function that is found at run time, because Mesa's libGL may lack it. */
#define EXTENSION(function) \
    ({ \
        static __typeof__(function) *found; \
        found ?: (found = (__typeof__(function) *)glXGetProcAddressARB((const GLubyte *)#function)); \
    })

static inline bool has_extension(const char *name) { return strstr((const char *)glGetString(GL_EXTENSIONS), name); }

/* ---- Scenery ---- */

typedef struct {
    GLfloat position[3], normal[3], texture[2];
    GLubyte colour[4];
} Vertex;

/* A surface of `columns` by `rows` quadrilaterals, with the indices of one triangle strip for each row. */
typedef struct {
    int columns, rows, vertex_count, strip_length;
    Vertex *vertices;
    GLuint *strips;
} Grid;

/* Sets `position` for parameters that run from 0 to 1. */
typedef void Surface(double u, double v, double position[3]);
Surface hills, ball;

Vertex vertex_at(Surface *surface, double u, double v);
Grid make_grid(int columns, int rows, Surface *surface);

enum { NORMALS = 1, TEXTURE_COORDINATES = 2, COLOURS = 4 };

/* Points the vertex array and those in `arrays` into `vertices`, and enables just these. */
void use_arrays(const Vertex *vertices, int arrays);
void draw_grid(const Grid *grid);

/* Loads a view of `hills` from above that sways with the frame. */
void view_hills(void);

/* Turns on depth testing and one light, with a glossy material. */
void use_light(void);

/* RGBA bytes of a pattern that tiles; about half of it is opaque. The caller frees them. */
GLubyte *make_pattern(int width, int height, int seed);

/* Binds a new mipmapped, repeating texture of that pattern and enables texturing. */
GLuint make_texture(int size, int seed, GLenum format, GLenum minify);

/* The same sequence on every run, from 0 up to 1. */
float random_unit(void);

/* Draws a surface with smooth colours that covers each pixel of the viewport once. */
void draw_backdrop(void);

#endif
