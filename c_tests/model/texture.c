/* The model's texture sampling (3.8.6 to 3.8.9). */
#include "model.h"

/* Table 3.19: the face of a direction. Near an edge, rounding may choose either. */
static int cube_face(const double r[4]) {
    int axis = 0;
    for (int c = 1; c < 3; c++)
        if (fabs(r[c]) > fabs(r[axis]) * (1 + slack(latitude.texel) / 64)) axis = c;
    return 2 * axis + (r[axis] < 0);
}

/* s, t and r, which span 0 to 1 over the image. */
static void locate(const Unit *u, int face, const double c[4], double out[3]) {
    for (int axis = 0; axis < 3; axis++) out[axis] = c[axis] / c[3] / (u->target == GL_TEXTURE_RECTANGLE ? u->size[axis] : 1);
    if (u->target != GL_TEXTURE_CUBE_MAP) return;
    const double s[] = {-c[2], c[2], c[0], c[0], c[0], -c[0]}, t[] = {-c[1], -c[1], c[2], -c[2], -c[1], -c[1]};
    out[0] = (s[face] / fabs(c[face / 2]) + 1) / 2, out[1] = (t[face] / fabs(c[face / 2]) + 1) / 2;
}

/* The lookups whose mean is the texel, spread evenly over `axis`. */
typedef struct {
    int count;
    double axis[3], lod;
} Probes;

/* The same steps of a cube map's direction, made tiny and taken from the fragment's own direction. */
static Footprint moved_to_fragment(const Footprint *f) {
    const double shrink = 1e-4;
    Footprint moved = *f;
    moved.step *= shrink;
    for (int c = 0; c < 4; c++) {
        moved.near[c] = f->at[c];
        moved.right[c] = f->at[c] + (f->right[c] - f->near[c]) * shrink;
        moved.above[c] = f->at[c] + (f->above[c] - f->near[c]) * shrink;
    }
    return moved;
}

/* Equations 3.16 to 3.18, and the scheme that GL_EXT_texture_filter_anisotropic suggests. */
static Probes plan_probes(const Unit *u, const Footprint *f) {
    double near[3], right[3], above[3], by_x = 0, by_y = 0;
    /* The derivatives of a direction may be those of a place nearby, while it is projected where the fragment is. */
    Footprint moved = moved_to_fragment(f);
    if (u->target == GL_TEXTURE_CUBE_MAP && slack(latitude.lod_place) > 0) f = &moved;
    int face = cube_face(f->at);
    locate(u, face, f->near, near), locate(u, face, f->right, right), locate(u, face, f->above, above);
    for (int axis = 0; axis < dimensions(u); axis++) {
        double scale = level_size(u, u->base_level, axis) / f->step;
        by_x = hypot(by_x, (right[axis] - near[axis]) * scale), by_y = hypot(by_y, (above[axis] - near[axis]) * scale);
    }
    Probes probes = {.count = 1};
    double longest = fmax(by_x, by_y);
    double shortest = fmin(by_x, by_y);
    if (u->anisotropy >= 2) {
        double ratio = longest / fmax(shortest, 1) * exp2(slack(latitude.lod));
        probes.count = clamp(ceil(ratio - 0.125), 1, floor(u->anisotropy));
        const double *far = by_x >= by_y ? right : above;
        for (int axis = 0; axis < 2; axis++) probes.axis[axis] = (far[axis] - near[axis]) / f->step * exp2(slack(latitude.lod));
    }
    double lod = log2(fmax(longest / probes.count, shortest));
    probes.lod = clamp(lod + u->bias + slack(latitude.lod), u->min_lod, u->max_lod);
    return probes;
}

/* 3.8.7: a coordinate in texels, after its wrap mode. */
static double wrap(GLenum mode, double s, int size) {
    double half = 0.5 / size;
    switch (mode) {
    case GL_REPEAT: return (s - floor(s)) * size;
    case GL_CLAMP: return clamp(s, 0, 1) * size;
    case GL_CLAMP_TO_BORDER: return clamp(s, -half, 1 + half) * size;
    case GL_MIRRORED_REPEAT: s = fmod(floor(s), 2) ? 1 - (s - floor(s)) : s - floor(s); /* fall through */
    default: return clamp(s, half, 1 - half) * size;
    }
}

/* Adds a texel as RGBA (tables 3.15 and 3.20). Beyond the image and its border lies the border colour. */
static void add_texel(const Unit *u, int face, int level, const int index[3], double weight, Color sum) {
    bool outside = false;
    for (int axis = 0; axis < dimensions(u); axis++)
        outside |= index[axis] < -u->border || index[axis] >= level_size(u, level, axis) + u->border;
    uint32_t bytes = given_texel(u, face, level, index[0], index[1], index[2]);
    Color given;
    for (int c = 0; c < 4; c++) {
        given[c] = outside ? u->border_color[c] : texel_value(u, bytes >> 8 * c & 255);
        if (u->storage == SRGB_BYTES && c < 3 && !outside) given[c] = from_srgb(given[c]);
    }
    int colors = u->format == GL_ALPHA ? 0 : u->format == GL_RED ? 1 : u->format == GL_RG ? 2 : 3;
    bool gray = u->format == GL_LUMINANCE || u->format == GL_LUMINANCE_ALPHA || u->format == GL_INTENSITY;
    for (int c = 0; c < colors; c++) sum[c] += weight * given[gray ? 0 : c];
    sum[3] += weight * (has_alpha(u) ? given[u->format == GL_INTENSITY ? 0 : 3] : 1);
}

/* Equations 3.19 to 3.26. */
static void add_level(const Unit *u, int face, int level, const double at[3], bool linear, double weight, Color sum) {
    int indices[3][2] = {0};
    double shares[3] = {0};
    for (int axis = 0; axis < dimensions(u); axis++) {
        int size = level_size(u, level, axis), *pair = indices[axis];
        double place = wrap(u->wrap[axis], at[axis] + slack(latitude.texel) / size, size) - (linear ? 0.5 : 0);
        pair[0] = floor(place), pair[1] = pair[0] + 1, shares[axis] = linear ? place - pair[0] : 0;
        if (!linear && u->wrap[axis] == GL_CLAMP && pair[0] == size) pair[0]--;
        for (int i = 0; i < 2 && u->wrap[axis] == GL_REPEAT; i++) pair[i] = (pair[i] + size) % size;
    }
    for (int corner = 0; corner < 8; corner++) {
        int index[3];
        double share = weight;
        for (int axis = 0; axis < 3; axis++)
            index[axis] = indices[axis][corner >> axis & 1], share *= corner >> axis & 1 ? shares[axis] : 1 - shares[axis];
        if (share) add_texel(u, face, level, index, share, sum);
    }
}

static void add_probe(const Unit *u, int face, const double at[3], double lod, double weight, Color texel) {
    int base = u->base_level;
    int last = fmin(last_level(u), u->max_level);
    GLenum filter = u->min_filter;
    bool nearest_texel = filter == GL_NEAREST_MIPMAP_NEAREST || filter == GL_NEAREST_MIPMAP_LINEAR;
    if (lod <= (u->mag_filter == GL_LINEAR && nearest_texel ? 0.5 : 0)) filter = u->mag_filter;
    if (filter == GL_NEAREST || filter == GL_LINEAR) {
        add_level(u, face, base, at, filter == GL_LINEAR, weight, texel);
    } else if (filter == GL_NEAREST_MIPMAP_NEAREST || filter == GL_LINEAR_MIPMAP_NEAREST) {
        add_level(u, face, fmin(ceil(base + lod + 0.5) - 1, last), at, !nearest_texel, weight, texel);
    } else {
        double level = fmin(base + lod, last), share = level - floor(level);
        add_level(u, face, floor(level), at, !nearest_texel, weight * (1 - share), texel);
        add_level(u, face, ceil(level), at, !nearest_texel, weight * share, texel);
    }
}

void sample_texture(const Unit *u, const Footprint *f, Color texel) {
    int face = u->target == GL_TEXTURE_CUBE_MAP ? cube_face(f->at) : 0;
    Probes probes = plan_probes(u, f);
    memset(texel, 0, sizeof(Color));
    for (int i = 0; i < probes.count; i++) {
        double at[3];
        locate(u, face, f->at, at);
        for (int axis = 0; axis < 2; axis++) at[axis] += probes.axis[axis] * ((i + 0.5) / probes.count - 0.5);
        add_probe(u, face, at, probes.lod, 1.0 / probes.count, texel);
    }
}
