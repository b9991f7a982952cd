/* A random scene as plain data, which can be sent to OpenGL or given to the model. */
#ifndef SCENE_H
#define SCENE_H

#include "../harness.h"

/* More than one tile each way, and no multiple of a block. */
enum { WIDTH = 83, HEIGHT = 70 };
enum { DRAWS = 4, UNITS = 3, LIGHTS = 3, PLANES = 2, MOST_VERTICES = 12, LEVELS = 6, SAMPLES = 4 };

/* How the channels of a texture or a colour buffer are stored. */
typedef enum { BYTES, SRGB_BYTES, HALVES, FLOATS } Storage;

/* What a scene may use. Each has random numbers of its own, so that a failing scene can be reduced. */
#define FEATURES(X) \
    X(perspective) X(homogeneous) X(modelview) X(clipping) X(clip_planes) X(viewport) X(scissor) X(lines) X(points) \
    X(strips) X(flat) X(culling) X(polygon_mode) X(offset) X(stipple) X(lighting) X(spots) X(two_sides) X(color_material) \
    X(color_sum) X(unit0) X(unit1) X(unit2) X(targets) X(formats) X(filters) X(mipmaps) X(lod) X(wraps) X(borders) \
    X(texgen) X(projective) X(environments) X(combiners) X(fog) X(alpha_test) X(stencil) X(depth) X(blending) \
    X(logic_op) X(masks) X(arrays) X(draw0) X(draw1) X(draw2) X(draw3) \
    X(samples) X(sample_operations) X(buffer_formats) X(float_depth) X(texel_formats) X(anisotropy) X(combine3) \
    X(fog_distance)
#define AS_ENUMERATOR(name) USES_##name,
typedef enum { FEATURES(AS_ENUMERATOR) FEATURE_COUNT } Feature;
typedef uint64_t Features;
#define FEATURE(name) ((Features)1 << USES_##name)
/* All that OpenGL 1.5 has, and then the later features as well. */
#define ALL_FEATURES (FEATURE(samples) - 1)
#define ALL_AND_LATER_FEATURES (((Features)1 << FEATURE_COUNT) - 1)

typedef struct {
    GLfloat position[4], normal[3], color[4], secondary[3], fog, coordinates[UNITS][4];
} Vertex;

typedef struct {
    bool enabled;
    GLfloat ambient[4], diffuse[4], specular[4], position[4], direction[3], exponent, cutoff, attenuation[3];
} Light;

typedef struct {
    GLfloat ambient[4], diffuse[4], specular[4], emission[4], shininess;
} Material;

typedef struct {
    GLenum function, sources[3], operands[3];
    GLfloat scale;
} Combiner;

typedef struct {
    GLenum target; /* 0 if the unit is off */
    GLenum format, min_filter, mag_filter, wrap[3];
    Storage storage;
    int size[3], border, base_level, max_level;
    uint32_t texel_seed;
    GLfloat border_color[4], min_lod, max_lod, bias, anisotropy;
    GLenum texgen[4]; /* 0 if off */
    GLfloat planes[4][4], matrix[16];
    GLenum mode;
    GLfloat color[4];
    Combiner rgb, alpha;
} Unit;

/* A test or operation whose first token is 0 is off. Lights and planes are in eye coordinates. */
typedef struct {
    GLenum primitive;
    int count;
    Vertex vertices[MOST_VERTICES];
    enum { IMMEDIATE, ARRAYS, LOCKED_ELEMENTS, LIST } way;

    GLfloat modelview[16], projection[16];
    GLint viewport[4], scissor[4];
    GLdouble depth_range[2], planes[PLANES][4];
    int plane_count;

    bool lighting, normalize, two_sided, local_viewer, separate_specular, color_sum;
    GLfloat ambient[4];
    Light lights[LIGHTS];
    Material materials[2];
    GLenum tracked, tracked_face;

    bool flat, clockwise, polygon_stipple;
    GLenum culled, polygon_modes[2];
    GLfloat point_size, line_width, offset_factor, offset_units;
    GLubyte stipple[128];
    GLint line_repeat; /* 0 if lines are not stippled */
    GLushort line_pattern;

    Unit units[UNITS];
    GLenum fog, fog_source, fog_distance;
    GLfloat fog_color[4], fog_start, fog_end, fog_density;

    GLenum alpha_test, depth_test, stencil_test, stencil_ops[3], equations[2], factors[4], logic_op;
    GLfloat alpha_reference, blend_color[4];
    GLubyte stencil_reference, stencil_mask, stencil_writes;
    bool depth_writes, color_writes[4];

    bool multisample, alpha_to_coverage, alpha_to_one, sample_coverage, inverts_coverage;
    GLfloat coverage;
    Storage buffer;  /* that of the scene */
    bool unclamped;  /* fragment colours may leave the range from 0 to 1 */
} Draw;

typedef struct {
    GLubyte clear_color[4], clear_stencil;
    GLfloat clear_depth;
    /* Anything but bytes, one sample and a fixed-point depth is drawn in a framebuffer object. */
    Storage storage;
    bool multisampled, float_depth;
    Draw draws[DRAWS];
} Scene;

typedef struct {
    GLubyte color[HEIGHT][WIDTH][4], stencil[HEIGHT][WIDTH];
    GLfloat depth[HEIGHT][WIDTH];
} Picture;

void make_scene(Scene *scene, uint32_t seed, Features features);

/* Draws with the current context, and reads the buffers. */
void render_scene(const Scene *scene, Picture *picture);

static inline uint32_t scramble(uint32_t x) {
    x = (x ^ x >> 16) * 0x45d9f3b + 0x9e3779b9;
    x = (x ^ x >> 15) * 0x2c1b3c6d;
    return x ^ x >> 16;
}

/* The RGBA bytes that are given for a texel. Indices begin at -1 if there is a border. */
static inline uint32_t given_texel(const Unit *unit, int face, int level, int i, int j, int k) {
    return scramble(scramble(unit->texel_seed + 8 * face + level) + (k * 64 + j) * 64 + i);
}

/* The value of a byte of `given_texel`. Those of floating-point textures reach beyond 0 and 1, and fit a half. */
static inline double texel_value(const Unit *unit, int byte) {
    return unit->storage >= HALVES ? (byte - 32) / 128.0 : byte / 255.0;
}

static inline bool has_alpha(const Unit *unit) {
    return unit->format != GL_RGB && unit->format != GL_LUMINANCE && unit->format != GL_RED && unit->format != GL_RG;
}

static inline int dimensions(const Unit *unit) {
    return unit->target == GL_TEXTURE_1D ? 1 : unit->target == GL_TEXTURE_3D ? 3 : 2;
}

/* Without the border. */
static inline int level_size(const Unit *unit, int level, int axis) {
    return unit->size[axis] >> level ? unit->size[axis] >> level : 1;
}

/* The level whose sides are all 1, or 0 for a rectangle. */
static inline int last_level(const Unit *unit) {
    return unit->target == GL_TEXTURE_RECTANGLE ? 0 : (int)log2(unit->size[0] | unit->size[1] | unit->size[2]);
}

#endif
