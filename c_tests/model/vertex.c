/* The model, from object coordinates to clipped primitives (chapter 2). */
#include "model.h"

#define DOT3(a, b) ((double)(a)[0] * (b)[0] + (double)(a)[1] * (b)[1] + (double)(a)[2] * (b)[2])
#define DOT4(a, b) (DOT3(a, b) + (double)(a)[3] * (b)[3])

static void multiply(const GLfloat matrix[16], const double in[4], double out[4]) {
    for (int row = 0; row < 4; row++)
        out[row] = matrix[row] * in[0] + matrix[4 + row] * in[1] + matrix[8 + row] * in[2] + matrix[12 + row] * in[3];
}

static double normalize(double v[3]) {
    double length = sqrt(DOT3(v, v));
    for (int c = 0; c < 3; c++) v[c] /= length;
    return length;
}

/* 2.11.3: by the inverse of the upper left 3x3, from the right. */
static void transform_normal(const Draw *d, const GLfloat in[3], double out[3]) {
    double cofactors[3][3];
#define AT(row, column) (double)d->modelview[(column) % 3 * 4 + (row) % 3]
    for (int r = 0; r < 3; r++)
        for (int c = 0; c < 3; c++) cofactors[r][c] = AT(r + 1, c + 1) * AT(r + 2, c + 2) - AT(r + 1, c + 2) * AT(r + 2, c + 1);
    double determinant = AT(0, 0) * cofactors[0][0] + AT(0, 1) * cofactors[0][1] + AT(0, 2) * cofactors[0][2];
    for (int r = 0; r < 3; r++) out[r] = DOT3(cofactors[r], in) / determinant;
    if (d->normalize) normalize(out);
}

/* 2.14.3 */
static Material material_of(const Draw *d, const Vertex *v, int face) {
    Material m = d->materials[face];
    if (d->tracked_face == (face ? GL_FRONT : GL_BACK)) return m;
    if (d->tracked == GL_AMBIENT || d->tracked == GL_AMBIENT_AND_DIFFUSE) memcpy(m.ambient, v->color, sizeof v->color);
    if (d->tracked == GL_DIFFUSE || d->tracked == GL_AMBIENT_AND_DIFFUSE) memcpy(m.diffuse, v->color, sizeof v->color);
    if (d->tracked == GL_SPECULAR) memcpy(m.specular, v->color, sizeof v->color);
    if (d->tracked == GL_EMISSION) memcpy(m.emission, v->color, sizeof v->color);
    return m;
}

/* 2.14.1, but without dividing by the w of `eye`: see docs/compatibility.md. */
static void light(const Draw *d, Material m, const double eye[4], const double n[3], Color primary, Color secondary) {
    double to_eye[3] = {0, 0, 1}, *highlights = d->separate_specular ? secondary : primary;
    for (int c = 0; c < 3 && d->local_viewer; c++) to_eye[c] = -eye[c];
    normalize(to_eye);
    for (int c = 0; c < 3; c++) primary[c] = m.emission[c] + m.ambient[c] * d->ambient[c];
    primary[3] = m.diffuse[3];
    for (const Light *l = d->lights; l < d->lights + LIGHTS; l++) {
        if (!l->enabled) continue;
        double to_light[3], halfway[3], axis[3] = {l->direction[0], l->direction[1], l->direction[2]}, strength = 1;
        for (int c = 0; c < 3; c++)
            to_light[c] = l->position[3] ? l->position[c] / l->position[3] - eye[c] : l->position[c];
        double distance = normalize(to_light);
        if (l->position[3]) strength /= l->attenuation[0] + distance * (l->attenuation[1] + distance * l->attenuation[2]);
        normalize(axis);
        double cosine = -DOT3(to_light, axis);
        if (l->cutoff != 180) strength *= cosine < cos(l->cutoff * M_PI / 180) ? 0 : pow(cosine, l->exponent);
        for (int c = 0; c < 3; c++) halfway[c] = to_light[c] + to_eye[c];
        normalize(halfway);
        double diffuse = fmax(DOT3(n, to_light), 0), specular = diffuse ? pow(fmax(DOT3(n, halfway), 0), m.shininess) : 0;
        for (int c = 0; c < 3; c++) {
            primary[c] += strength * (m.ambient[c] * l->ambient[c] + diffuse * m.diffuse[c] * l->diffuse[c]);
            highlights[c] += strength * specular * m.specular[c] * l->specular[c];
        }
    }
    for (int c = 0; c < 3; c++) primary[c] = fmin(primary[c], 1), secondary[c] = fmin(secondary[c], 1);
}

/* 2.11.4 */
static double generate(const Unit *u, int c, const double object[4], const double eye[4], const double n[3]) {
    double r[3] = {eye[0], eye[1], eye[2]};
    normalize(r);
    double twice = 2 * DOT3(n, r);
    for (int i = 0; i < 3; i++) r[i] -= twice * n[i];
    switch (u->texgen[c]) {
    case GL_OBJECT_LINEAR: return DOT4(u->planes[c], object);
    case GL_EYE_LINEAR: return DOT4(u->planes[c], eye);
    case GL_NORMAL_MAP: return n[c];
    case GL_REFLECTION_MAP: return r[c];
    default: return r[c] / (2 * sqrt(r[0] * r[0] + r[1] * r[1] + (r[2] + 1) * (r[2] + 1))) + 0.5;
    }
}

static Values transform_vertex(const Draw *d, const Vertex *v) {
    Values out = {0};
    double object[4] = {v->position[0], v->position[1], v->position[2], v->position[3]}, normal[3];
    multiply(d->modelview, object, out.eye);
    multiply(d->projection, out.eye, out.clip);
    transform_normal(d, v->normal, normal);
    out.fog_coordinate = v->fog;
    for (int face = 0; face < 2; face++) {
        bool back = face && d->two_sided;
        double n[3] = {back ? -normal[0] : normal[0], back ? -normal[1] : normal[1], back ? -normal[2] : normal[2]};
        if (d->lighting) light(d, material_of(d, v, back), out.eye, n, out.colors[face][0], out.colors[face][1]);
        for (int c = 0; c < 4 && !d->lighting; c++)
            out.colors[face][0][c] = v->color[c], out.colors[face][1][c] = c < 3 ? v->secondary[c] : 0;
    }
    for (int unit = 0; unit < UNITS; unit++) {
        const Unit *u = &d->units[unit];
        double given[4];
        for (int c = 0; c < 4; c++) given[c] = u->texgen[c] ? generate(u, c, object, out.eye, normal) : v->coordinates[unit][c];
        multiply(u->matrix, given, out.coordinates[unit]);
    }
    return out;
}

/* 2.12: not negative inside. The first six planes bound the view volume. */
static double distance_to(const Draw *d, int plane, const Values *v) {
    return plane < 6 ? v->clip[3] + (plane % 2 ? -1 : 1) * v->clip[plane / 2] : DOT4(d->planes[plane - 6], v->eye);
}

/* Keeps the part of a point, a line or a convex polygon that is inside a plane, and returns its number of vertices. */
static int clip(const Draw *d, int plane, Values *shape, int count, bool closed) {
    Values kept[count + 2];
    int kept_count = 0;
    for (int i = 0; i < count; i++) {
        const Values *a = &shape[i], *b = &shape[(i + 1) % count];
        double from = distance_to(d, plane, a), to = distance_to(d, plane, b), share = from / (from - to);
        if (from >= 0) kept[kept_count++] = *a;
        if ((from >= 0) != (to >= 0) && (closed || i == 0)) {
            Values *cut = memset(&kept[kept_count++], 0, sizeof *cut);
            add_values(cut, a, 1 - share), add_values(cut, b, share);
        }
    }
    memcpy(shape, kept, kept_count * sizeof *kept);
    return kept_count;
}

/* 2.11.1 */
static Corner project(const Draw *d, const Values *v) {
    double w = v->clip[3];
    return (Corner){
        .x = d->viewport[0] + (v->clip[0] / w + 1) / 2 * d->viewport[2],
        .y = d->viewport[1] + (v->clip[1] / w + 1) / 2 * d->viewport[3],
        .z = mix(d->depth_range[0], d->depth_range[1], (v->clip[2] / w + 1) / 2),
        .inverse_w = 1 / w,
        .values = *v,
    };
}

/* The least height, in pixels, of a triangle that three neighbouring corners of a polygon make. */
static double thinnest_part(const Draw *d, const Values *shape, int count) {
    double least = INFINITY;
    for (int i = 0; i < count; i++) {
        Corner a = project(d, &shape[i]);
        Corner b = project(d, &shape[(i + 1) % count]);
        Corner c = project(d, &shape[(i + 2) % count]);
        double twice_area = fabs((b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y));
        double longest = fmax(hypot(c.x - a.x, c.y - a.y), fmax(hypot(b.x - a.x, b.y - a.y), hypot(c.x - b.x, c.y - b.y)));
        least = fmin(least, twice_area / longest);
    }
    return least;
}

static void add_primitive(Geometry *g, const Draw *d, int count, const int indices[], int provoking, int split) {
    Values shape[3 + 6 + PLANES], flat = transform_vertex(d, &d->vertices[provoking]);
    for (int i = 0; i < count; i++) {
        shape[i] = transform_vertex(d, &d->vertices[indices[i]]);
        if (d->flat) memcpy(shape[i].colors, flat.colors, sizeof flat.colors);
    }
    int left = count;
    for (int plane = 0; plane < 6 + d->plane_count; plane++) left = clip(d, plane, shape, left, count == 3);
    for (int piece = 0; piece + count <= left; piece++) {
        CHECK(g->count < COUNT(g->primitives));
        Primitive *p = &g->primitives[g->count++];
        *p = (Primitive){.draw = d, .corner_count = count, .bounds = {1e9, 1e9, -1e9, -1e9}, .split = split};
        if (left > 3) p->thinnest = thinnest_part(d, shape, left);
        for (int i = 0; i < count; i++) {
            Corner *c = &p->corners[i];
            *c = project(d, &shape[i ? piece + i : 0]);
            p->bounds[0] = fmin(p->bounds[0], c->x), p->bounds[1] = fmin(p->bounds[1], c->y);
            p->bounds[2] = fmax(p->bounds[2], c->x), p->bounds[3] = fmax(p->bounds[3], c->y);
        }
    }
}

/* An implementation may make a fan from any of its vertices. */
static void add_quadrilateral(Geometry *g, const Draw *d, const int around[4], int provoking) {
    for (int hub = 0; hub < 4; hub++)
        for (int next = hub + 1; next < hub + 3; next++)
            add_primitive(g, d, 3, (int[]){around[hub], around[next % 4], around[(next + 1) % 4]}, provoking, 1 + hub);
}

/* 2.6.1 and table 2.12: the primitives that vertex i completes. */
static void assemble(Geometry *g, const Draw *d, int i) {
    GLenum mode = d->primitive;
    if (mode == GL_POINTS) add_primitive(g, d, 1, &i, i, 0);
    if (mode == GL_LINES ? i % 2 : (mode == GL_LINE_STRIP || mode == GL_LINE_LOOP) && i > 0)
        add_primitive(g, d, 2, (int[]){i - 1, i}, i, 0);
    if (mode == GL_LINE_LOOP && i == d->count - 1) add_primitive(g, d, 2, (int[]){i, 0}, 0, 0);
    if (mode == GL_TRIANGLES && i % 3 == 2) add_primitive(g, d, 3, (int[]){i - 2, i - 1, i}, i, 0);
    if (mode == GL_TRIANGLE_STRIP && i > 1) add_primitive(g, d, 3, (int[]){i - 2 + i % 2, i - 1 - i % 2, i}, i, 0);
    if (mode == GL_TRIANGLE_FAN && i > 1) add_primitive(g, d, 3, (int[]){0, i - 1, i}, i, 0);
    if (mode == GL_QUADS && i % 4 == 3) add_quadrilateral(g, d, (int[]){i - 3, i - 2, i - 1, i}, i);
    if (mode == GL_QUAD_STRIP && i % 2 && i > 1) add_quadrilateral(g, d, (int[]){i - 3, i - 2, i, i - 1}, i);
    if (mode == GL_POLYGON && i == 3) add_quadrilateral(g, d, (int[]){0, 1, 2, 3}, 0);
}

void transform_scene(Geometry *g, const Scene *scene) {
    g->scene = scene, g->count = 0;
    for (const Draw *d = scene->draws; d < scene->draws + DRAWS; d++)
        for (int i = 0; i < d->count; i++) assemble(g, d, i);
}
