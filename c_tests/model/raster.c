/* The model, from primitives to the fragments of one pixel (3.3 to 3.5). */
#include "model.h"

/* A primitive with its vertices rounded, and the pixel that is being drawn. */
typedef struct {
    const Draw *draw;
    int count, face;
    const Corner *corners[3];
    double x[3], y[3], depth_offset, thinnest;
    int column, row;
    StoredPixel *pixel;
} Shape;

enum { ALL_SAMPLES = (1 << SAMPLES) - 1 };

/* The standard pattern, from the corner of a pixel. */
static const double sample_places[SAMPLES][2] = {{0.375, 0.125}, {0.875, 0.375}, {0.125, 0.625}, {0.625, 0.875}};

static double sample_x(const Shape *s, int sample) { return s->column + sample_places[sample][0]; }
static double sample_y(const Shape *s, int sample) { return s->row + sample_places[sample][1]; }

/* Twice the signed area of the triangle that a place makes with the edge opposite a corner. */
static double edge_function(const Shape *s, int corner, double x, double y) {
    int a = (corner + 1) % 3, b = (corner + 2) % 3;
    return (s->x[a] - x) * (s->y[b] - y) - (s->x[b] - x) * (s->y[a] - y);
}

/* The share of each corner at a place, which may be outside the shape: equations 3.5 and 3.8. */
static void weigh(const Shape *s, double x, double y, double weights[3]) {
    weights[0] = 1;
    if (s->count == 2) {
        double dx = s->x[1] - s->x[0], dy = s->y[1] - s->y[0];
        weights[1] = ((x - s->x[0]) * dx + (y - s->y[0]) * dy) / (dx * dx + dy * dy), weights[0] -= weights[1];
    }
    for (int i = 0; i < 3 && s->count == 3; i++) weights[i] = edge_function(s, i, x, y) / edge_function(s, 0, s->x[0], s->y[0]);
}

static Values values_at(const Shape *s, double x, double y) {
    double weights[3], total = 0;
    Values values = {0};
    weigh(s, x, y, weights);
    for (int i = 0; i < s->count; i++) total += weights[i] * s->corners[i]->inverse_w;
    for (int i = 0; i < s->count; i++) add_values(&values, &s->corners[i]->values, weights[i] * s->corners[i]->inverse_w / total);
    return values;
}

static double depth_at(const Shape *s, double x, double y) {
    double weights[3], depth = 0;
    weigh(s, x, y, weights);
    for (int i = 0; i < s->count; i++) depth += weights[i] * s->corners[i]->z;
    return depth;
}

/* 3.10, and GL_NV_fog_distance. */
static double fog_distance(const Draw *d, const Values *v) {
    if (d->fog_source == GL_FOG_COORD) return v->fog_coordinate;
    if (d->fog_distance == GL_EYE_RADIAL_NV) return hypot(hypot(v->eye[0], v->eye[1]), v->eye[2]);
    return d->fog_distance == GL_EYE_PLANE ? v->eye[2] : fabs(v->eye[2]);
}

/* Makes the pixel's fragment, with the samples of `coverage`, from the values at a place. */
/* For cube maps, takes the derivatives as the differences within the fragment's 2x2 quad. They differ from all others
 * where a pixel of the quad lies near the horizon. */
static void use_quad_differences(const Shape *s, const Values *here, Fragment *f) {
    double step_x = s->column % 2 ? -1 : 1;
    double step_y = s->row % 2 ? -1 : 1;
    Values beside = values_at(s, s->column + 0.5 + step_x, s->row + 0.5);
    Values above = values_at(s, s->column + 0.5, s->row + 0.5 + step_y);
    for (int unit = 0; unit < UNITS; unit++) {
        if (s->draw->units[unit].target != GL_TEXTURE_CUBE_MAP) continue;
        Footprint *p = &f->footprints[unit];
        p->step = 1;
        for (int c = 0; c < 4; c++) {
            p->near[c] = here->coordinates[unit][c];
            p->right[c] = beside.coordinates[unit][c];
            p->above[c] = above.coordinates[unit][c];
        }
    }
}

static void emit(const Shape *s, double x, double y, int coverage) {
    if (!coverage) return;
    double step = 1e-4;
    double near_x = x + slack(latitude.lod_place);
    double near_y = y + slack(latitude.lod_place);
    /* Anisotropic probes magnify the choice of that place, so the likeliest is tried often: a whole pixel's step at the
     * centre of the 4x4 block. */
    if (slack(latitude.lod_place) > latitude.lod_place / 2) {
        step = 1;
        near_x = s->column / 4 * 4 + 1.5;
        near_y = s->row / 4 * 4 + 1.5;
    }
    Values here = values_at(s, x, y), near = values_at(s, near_x, near_y);
    Values right = values_at(s, near_x + step, near_y), above = values_at(s, near_x, near_y + step);
    /* Along a plain line, only a step on the major axis changes the values. */
    if (s->count == 2 && !s->draw->multisample) *(fabs(s->y[1] - s->y[0]) > fabs(s->x[1] - s->x[0]) ? &right : &above) = near;
    /* 3.8.8 measures along a line, where steps in x and y see less. Steps along its major axis see more. A
     * multisampled line is a rectangle, for which steps in x and y are the usual approximation. */
    double dx = fabs(s->x[1] - s->x[0]), dy = fabs(s->y[1] - s->y[0]);
    double seen = s->count == 2 ? pow(fmax(dx, dy) / hypot(dx, dy), slack(latitude.line) <= 0 ? 1 : s->draw->multisample ? 0 : 2) : 1;
    Fragment f = {.coverage = coverage, .fog = fog_distance(s->draw, &here)};
    double depth_error = s->depth_offset + slack(latitude.depth);
    for (int i = 0; i < s->pixel->count; i++) {
        double depth = s->draw->multisample ? depth_at(s, sample_x(s, i), sample_y(s, i)) : depth_at(s, x, y);
        f.depths[i] = clamp(depth + depth_error, 0, 1);
    }
    /* 3.5.6 lets the colours of a multisampled fragment come from any of its samples. */
    Values colored = here;
    if (s->draw->multisample && slack(latitude.position) > 0) {
        int sample = (slack(1) > 0) + 2 * (slack(1) > 0);
        colored = values_at(s, sample_x(s, sample), sample_y(s, sample));
    }
    for (int c = 0; c < 4; c++) {
        f.primary[c] = colored.colors[s->face][0][c];
        f.secondary[c] = colored.colors[s->face][1][c];
        for (int unit = 0; unit < UNITS; unit++) {
            Footprint *p = &f.footprints[unit];
            p->at[c] = here.coordinates[unit][c], p->near[c] = near.coordinates[unit][c], p->step = step * seen;
            p->right[c] = right.coordinates[unit][c], p->above[c] = above.coordinates[unit][c];
        }
    }
    if (s->count == 3 && slack(latitude.lod_place) > latitude.lod_place / 2) use_quad_differences(s, &here, &f);
    apply_fragment(s->draw, &f, s->pixel);
}

/* Whether a pixel is among the `size` that are centred on `centre`, as for odd and even points in 3.3.1. */
static bool within(int pixel, double centre, double size) {
    int count = fmax(round(size), 1), first = floor(centre - (count - 1) / 2.0);
    return pixel >= first && pixel < first + count;
}

/* 3.3.3: a multisampled point is a disc, whose size has steps of a sixteenth. */
static void draw_point(const Shape *s) {
    double size = s->draw->point_size;
    int coverage = within(s->column, s->x[0], size) && within(s->row, s->y[0], size) ? ALL_SAMPLES : 0;
    if (s->draw->multisample) {
        coverage = 0;
        for (int i = 0; i < SAMPLES; i++)
            coverage |= (hypot(sample_x(s, i) - s->x[0], sample_y(s, i) - s->y[0]) <= round(size * 16) / 32) << i;
    }
    emit(s, s->x[0], s->y[0], coverage);
}

/* 3.4.4: the samples in the rectangle around a segment. */
static int line_coverage(const Shape *s) {
    double dx = s->x[1] - s->x[0];
    double dy = s->y[1] - s->y[0];
    double length = hypot(dx, dy);
    int coverage = 0;
    for (int i = 0; i < SAMPLES; i++) {
        double x = sample_x(s, i) - s->x[0];
        double y = sample_y(s, i) - s->y[0];
        double along = (x * dx + y * dy) / length;
        double aside = fabs(x * dy - y * dx) / length;
        coverage |= (along >= 0 && along < length && aside < fmax(s->draw->line_width, 1) / 2) << i;
    }
    return coverage;
}

static bool is_in_stipple(const Draw *d, double travelled) {
    return !d->line_repeat || d->line_pattern >> (int)fmax(travelled, 0) / d->line_repeat % 16 & 1;
}

/* Away from its ends, the diamond rule takes the one pixel of each column that the line passes at the column's centre.
 * Rule 1 of 3.4.1 allows a pixel more or less at an end. A wide line repeats each fragment across (3.4.2). */
static void draw_line(const Shape *s) {
    double dx = s->x[1] - s->x[0], dy = s->y[1] - s->y[0];
    bool steep = fabs(dy) > fabs(dx);
    const double *along = steep ? s->y : s->x, *across = steep ? s->x : s->y;
    double place = (steep ? s->row : s->column) + 0.5, length = fabs(along[1] - along[0]);
    double share = (place - along[0]) / (along[1] - along[0]), travelled = share * length + slack(latitude.line);
    if (!is_in_stipple(s->draw, share * length + slack(latitude.line))) return;
    if (s->draw->multisample) {
        emit(s, s->column + 0.5, s->row + 0.5, line_coverage(s));
        return;
    }
    if (!(travelled >= 0 && travelled < length)) return;
    if (!within(steep ? s->column : s->row, mix(across[0], across[1], share), s->draw->line_width)) return;
    share += slack(latitude.line) / length;
    if (slack(latitude.line) >= 0) share = clamp(share, 0, 1);
    emit(s, s->x[0] + share * dx, s->y[0] + share * dy, ALL_SAMPLES);
}

/* Corners `first` and on of a triangle, as a point or a line. */
static Shape part_of(const Shape *triangle, int first, int count) {
    Shape part = *triangle;
    part.count = count;
    for (int i = 0, from = first; i < count; i++, from = (from + 1) % 3)
        part.corners[i] = triangle->corners[from], part.x[i] = triangle->x[from], part.y[i] = triangle->y[from];
    return part;
}

static bool contains(const Shape *triangle, double x, double y) {
    double weights[3];
    weigh(triangle, x, y, weights);
    return weights[0] >= 0 && weights[1] >= 0 && weights[2] >= 0;
}

static int triangle_coverage(const Shape *s) {
    if (!s->draw->multisample) return contains(s, s->column + 0.5, s->row + 0.5) ? ALL_SAMPLES : 0;
    int coverage = 0;
    for (int i = 0; i < SAMPLES; i++) coverage |= contains(s, sample_x(s, i), sample_y(s, i)) << i;
    return coverage;
}

static void draw_triangle(Shape *s) {
    const Draw *d = s->draw;
    double area = edge_function(s, 0, s->x[0], s->y[0]), x = s->column + 0.5, y = s->row + 0.5;
    s->face = (area < 0) != d->clockwise;
    if (area == 0 || d->culled == (s->face ? GL_BACK : GL_FRONT)) return;
    if (d->offset_units) {
        /* 3.5.5 allows either measure of the slope. */
        double by_x = fabs(depth_at(s, x + 1, y) - depth_at(s, x, y)), by_y = fabs(depth_at(s, x, y + 1) - depth_at(s, x, y));
        double slope = slack(latitude.depth) > 0 ? hypot(by_x, by_y) : fmax(by_x, by_y);
        /* A clipped polygon may be split so that the pixel is in a sliver, whose slope feels the rounding of its corners. */
        if (s->thinnest) slope *= 1 + slack(2 * latitude.position) / fmax(s->thinnest, latitude.position);
        s->depth_offset = slope * d->offset_factor + d->offset_units / (slack(latitude.depth) > 0 ? 1 << 23 : 1 << 24);
    }
    GLenum mode = d->polygon_modes[s->face];
    for (int i = 0; i < 3 && mode != GL_FILL; i++) {
        Shape part = part_of(s, i, mode == GL_POINT ? 1 : 2);
        (mode == GL_POINT ? draw_point : draw_line)(&part);
    }
    bool stippled_out = d->polygon_stipple && !(d->stipple[s->row % 32 * 4 + s->column % 32 / 8] << s->column % 8 & 0x80);
    if (mode == GL_FILL && !stippled_out) emit(s, x, y, triangle_coverage(s));
}

static bool may_touch(const Primitive *p, int x, int y) {
    const GLint *box = p->draw->scissor;
    double margin = 2 + fmax(p->draw->point_size, p->draw->line_width) / 2;
    return x >= box[0] && y >= box[1] && x < box[0] + box[2] && y < box[1] + box[3] && x > p->bounds[0] - margin &&
           y > p->bounds[1] - margin && x < p->bounds[2] + margin && y < p->bounds[3] + margin;
}

/* The mean of the colours as bytes, and the depth and stencil value of the first sample. */
static Pixel resolve(const Scene *scene, const StoredPixel *stored) {
    Pixel pixel = {.stencil = stored->samples[0].stencil, .depth = stored->samples[0].depth};
    for (int c = 0; c < 4; c++) {
        bool encoded = scene->storage == SRGB_BYTES && c < 3;
        double mean = 0;
        for (const Sample *sample = stored->samples; sample < stored->samples + stored->count; sample++)
            mean += (encoded ? from_srgb(sample->color[c]) : sample->color[c]) / stored->count;
        double error = scene->multisampled || scene->storage >= HALVES ? slack(latitude.color) / 4 : 0;
        pixel.color[c] = lround(255 * clamp((encoded ? to_srgb(mean) : mean) + error, 0, 1));
    }
    return pixel;
}

Pixel model_pixel(const Geometry *g, int x, int y) {
    Sample cleared = {.stencil = g->scene->clear_stencil, .depth = g->scene->clear_depth};
    for (int c = 0; c < 4; c++) cleared.color[c] = g->scene->clear_color[c] / 255.0;
    StoredPixel pixel = {g->scene->multisampled ? SAMPLES : 1, {cleared, cleared, cleared, cleared}};
    int splits[DRAWS];
    for (int i = 0; i < DRAWS; i++) splits[i] = 1 + (slack(latitude.position) > 0) + 2 * (slack(latitude.position) > 0);
    for (const Primitive *p = g->primitives; p < g->primitives + g->count; p++) {
        if (!may_touch(p, x, y) || (p->split && p->split != splits[p->draw - g->scene->draws])) continue;
        Shape s = {.draw = p->draw, .count = p->corner_count, .thinnest = p->thinnest, .column = x, .row = y, .pixel = &pixel};
        for (int i = 0; i < s.count; i++) {
            s.corners[i] = &p->corners[i];
            s.x[i] = p->corners[i].x + slack(latitude.position), s.y[i] = p->corners[i].y + slack(latitude.position);
        }
        if (s.count == 3) draw_triangle(&s);
        else (s.count == 2 ? draw_line : draw_point)(&s);
    }
    return resolve(g->scene, &pixel);
}
