/* Makes random scenes, keeping to what the specification defines. */
#include "scene.h"

static uint32_t state, draw_seed;
static Features allowed;

static uint32_t next(void) { return scramble(state += 0x61c88647); }
static int below(int limit) { return next() % limit; }
static bool one_in(int cases) { return below(cases) == 0; }
static float between(float least, float greatest) { return least + (greatest - least) * (next() >> 8) / (1 << 24); }
#define ONE_OF(...) ((const GLenum[]){__VA_ARGS__})[below(COUNT(((const GLenum[]){__VA_ARGS__})))]

static void fill(GLfloat *values, int count, float least, float greatest) {
    for (int i = 0; i < count; i++) values[i] = between(least, greatest);
}

/* Starts a feature's random numbers, and says whether this draw has it. */
static bool begin_feature(Feature feature, int percent) {
    state = scramble(draw_seed + feature);
    return below(100) < percent && allowed >> feature & 1;
}
#define USES(name, percent) begin_feature(USES_##name, percent)

static void near_identity(GLfloat matrix[16], float spread) {
    for (int i = 0; i < 16; i++) matrix[i] = (i % 5 == 0) + (i % 4 < 3 ? between(-spread, spread) : 0);
}

static GLenum comparison(void) { return one_in(12) ? GL_NEVER + below(8) : ONE_OF(GL_LESS, GL_LEQUAL, GL_GREATER, GL_GEQUAL); }

static void choose_primitive(Draw *d) {
    bool strips = USES(strips, 40);
    d->primitive = strips ? ONE_OF(GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN, GL_QUADS, GL_QUAD_STRIP, GL_POLYGON) : GL_TRIANGLES;
    if (USES(lines, 15)) d->primitive = strips ? ONE_OF(GL_LINE_STRIP, GL_LINE_LOOP) : GL_LINES;
    d->line_width = one_in(2) ? 1 : 1 + below(5) + between(-0.4, 0.4);
    if (USES(points, 8)) d->primitive = GL_POINTS;
    d->point_size = 1 + below(9) + between(-0.4, 0.4);
    d->count = 4 + below(MOST_VERTICES - 3);
    if (d->primitive == GL_POLYGON) d->count = 4;

    d->flat = USES(flat, 25);
    if (USES(culling, 20)) d->culled = ONE_OF(GL_FRONT, GL_BACK), d->clockwise = one_in(2);
    d->polygon_modes[0] = d->polygon_modes[1] = GL_FILL;
    if (USES(polygon_mode, 12) && d->primitive == GL_TRIANGLES)
        for (int face = 0; face < 2; face++) d->polygon_modes[face] = ONE_OF(GL_POINT, GL_LINE, GL_LINE, GL_FILL);
    if (USES(offset, 15)) d->offset_factor = between(-3, 3), d->offset_units = between(-3000, 3000);
    d->polygon_stipple = USES(stipple, 15);
    for (int i = 0; i < COUNT(d->stipple); i++) d->stipple[i] = next();
    if (d->polygon_stipple && d->primitive == GL_LINES) d->line_repeat = 2 + below(4), d->line_pattern = next();
}

static bool is_filled(const Draw *d) {
    return d->primitive >= GL_TRIANGLES && d->polygon_modes[0] == GL_FILL && d->polygon_modes[1] == GL_FILL;
}

static void choose_vertices(Draw *d) {
    /* Where a clipped stipple starts, and whether a cut gets an outline, is up to the implementation. */
    bool may_clip = is_filled(d) || (d->primitive < GL_TRIANGLES && !d->line_repeat);
    bool clipped = USES(clipping, 45) && may_clip;
    float reach = clipped ? ONE_OF(2, 2, 4, 300) : may_clip ? 1 : 0.5, spread = one_in(5) ? 0.1 : 1;
    for (Vertex *v = d->vertices; v < d->vertices + d->count; v++) {
        fill(v->position, 3, -spread * fmin(reach, 4), spread * fmin(reach, 4));
        if (reach > 4 && one_in(4)) v->position[below(2)] *= reach / 4;
        v->position[3] = 1;
        fill(v->normal, 3, -1, 1), fill(v->color, 4, 0, 1), fill(v->secondary, 3, 0, 0.5), fill(&v->fog, 1, 0, 4);
    }
    if (USES(homogeneous, 25))
        for (Vertex *v = d->vertices; v < d->vertices + d->count; v++) {
            float w = between(0.5, 2);
            for (int c = 0; c < 4; c++) v->position[c] *= w;
        }
    if (USES(clip_planes, 15) && may_clip) d->plane_count = 1 + below(PLANES);
    for (int i = 0; i < d->plane_count; i++)
        for (int c = 0; c < 4; c++) d->planes[i][c] = c == 3 ? d->planes[i][2] * 3 + between(0, 0.5) : between(-1, 1);
    if (USES(arrays, 60)) d->way = ONE_OF(ARRAYS, LOCKED_ELEMENTS, LIST);
}

/* The eye is 3 units from the origin, and sees from 1 to 5. */
static void choose_view(Draw *d) {
    near_identity(d->modelview, USES(modelview, 70) ? 0.2 : 0);
    d->modelview[14] -= 3;
    static const GLfloat frustum[16] = {2.2, 0, 0, 0, 0, 2.2, 0, 0, 0, 0, -1.5, -1, 0, 0, -2.5, 0};
    static const GLfloat ortho[16] = {0.9, 0, 0, 0, 0, 0.9, 0, 0, 0, 0, -0.5, 0, 0, 0, -1.5, 1};
    memcpy(d->projection, USES(perspective, 60) ? frustum : ortho, sizeof d->projection);
    for (int i = 0; i < 4; i++) d->viewport[i] = d->scissor[i] = (int[]){0, 0, WIDTH, HEIGHT}[i];
    d->depth_range[1] = 1;
    if (USES(viewport, 25)) {
        for (int i = 0; i < 4 && is_filled(d); i++) d->viewport[i] += below(41) - 20;
        for (int i = 0; i < 2; i++) d->depth_range[i] = between(0, 1);
    }
    if (USES(scissor, 20))
        for (int i = 0; i < 4; i++) d->scissor[i] += i < 2 ? below(30) - 5 : -below(30);
}

static void choose_lighting(Draw *d) {
    d->color_sum = USES(color_sum, 15);
    if (!(d->lighting = USES(lighting, 40))) return;
    d->normalize = !one_in(3), d->local_viewer = one_in(3), d->separate_specular = one_in(3);
    fill(d->ambient, 4, 0, 0.3);
    for (Material *m = d->materials; m < d->materials + 2; m++) {
        fill(m->ambient, 4, 0, 1), fill(m->diffuse, 4, 0, 1), fill(m->specular, 4, 0, 1), fill(m->emission, 4, 0, 0.2);
        m->shininess = one_in(8) ? 0 : between(1, one_in(4) ? 128 : 10);
    }
    for (Light *l = d->lights; l < d->lights + LIGHTS; l++) {
        l->enabled = !one_in(3), l->cutoff = 180, l->attenuation[0] = 1, l->direction[2] = -1;
        fill(l->ambient, 4, 0, 0.2), fill(l->diffuse, 4, 0, 1), fill(l->specular, 4, 0, 1), fill(l->position, 3, -2, 2);
        if ((l->position[3] = below(3))) fill(l->attenuation, 3, 0.02, 0.2);
    }
    if (USES(spots, 40))
        for (Light *l = d->lights; l < d->lights + LIGHTS; l++)
            if (l->position[3]) fill(l->direction, 2, -0.5, 0.5), l->cutoff = between(20, 90), l->exponent = between(0, 8);
    d->two_sided = USES(two_sides, 40);
    if (USES(color_material, 40)) {
        d->tracked = ONE_OF(GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_EMISSION, GL_AMBIENT_AND_DIFFUSE);
        d->tracked_face = ONE_OF(GL_FRONT, GL_BACK, GL_FRONT_AND_BACK);
    }
}

static void choose_image(Unit *u) {
    u->target = USES(targets, 35) ? ONE_OF(GL_TEXTURE_1D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_RECTANGLE) : GL_TEXTURE_2D;
    bool rectangle = u->target == GL_TEXTURE_RECTANGLE, any_size = one_in(4);
    for (int axis = 0; axis < 3; axis++) {
        int bits = u->target == GL_TEXTURE_3D ? 4 : LEVELS;
        u->size[axis] = axis >= dimensions(u) ? 1 : any_size ? 1 + below(1 << (bits - 1)) : 1 << below(bits);
    }
    if (u->target == GL_TEXTURE_CUBE_MAP) u->size[1] = u->size[0];
    u->texel_seed = next();
    u->format = USES(formats, 50) ? ONE_OF(GL_RGB, GL_RGB, GL_ALPHA, GL_LUMINANCE, GL_LUMINANCE_ALPHA, GL_INTENSITY) : GL_RGBA;
    u->border = USES(borders, 8) && !rectangle;

    u->min_filter = u->mag_filter = GL_NEAREST;
    if (USES(filters, 80)) u->min_filter = GL_NEAREST + !one_in(4), u->mag_filter = GL_NEAREST + !one_in(4);
    if (USES(mipmaps, 55) && !rectangle) u->min_filter = GL_NEAREST_MIPMAP_NEAREST + below(4);
    u->min_lod = -1000, u->max_lod = u->max_level = 1000;
    if (USES(lod, 25) && !rectangle) {
        u->base_level = below(last_level(u) + 1) / 2, u->max_level = u->base_level + below(4);
        u->min_lod = between(-3, 1.5), u->max_lod = u->min_lod + between(0, 5), u->bias = between(-2, 2);
    }
    bool wraps = USES(wraps, 55);
    for (int axis = 0; axis < 3; axis++) {
        GLenum clamp = ONE_OF(GL_CLAMP, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER), repeat = ONE_OF(GL_REPEAT, GL_MIRRORED_REPEAT);
        u->wrap[axis] = !wraps ? (rectangle ? GL_CLAMP_TO_EDGE : GL_REPEAT) : rectangle || one_in(2) ? clamp : repeat;
    }
    fill(u->border_color, 4, 0, 1);
}

static void choose_storage_and_anisotropy(Unit *u) {
    if (USES(texel_formats, 50)) {
        u->storage = below(4);
        if (one_in(4)) u->format = ONE_OF(GL_RED, GL_RG);
        bool has_srgb_form = u->format == GL_RGB || u->format == GL_RGBA || u->format == GL_LUMINANCE || u->format == GL_LUMINANCE_ALPHA;
        if (u->storage == SRGB_BYTES && !has_srgb_form) u->storage = BYTES;
    }
    bool has_mipmaps = u->min_filter >= GL_NEAREST_MIPMAP_NEAREST && fmin(last_level(u), u->max_level) > u->base_level;
    if (USES(anisotropy, 50) && u->target == GL_TEXTURE_2D && has_mipmaps) u->anisotropy = between(2, 17);
}

static void choose_coordinates(Draw *d, int number) {
    Unit *u = &d->units[number];
    bool projective = USES(projective, 25);
    float reach = (float[]){0.3, 1, 1, 3, 10}[below(5)];
    for (Vertex *v = d->vertices; v < d->vertices + d->count; v++) {
        fill(v->coordinates[number], 3, u->target == GL_TEXTURE_CUBE_MAP ? -1 : 0.5 - reach, 0.5 + reach);
        v->coordinates[number][3] = between(projective ? 0.5 : 1, projective ? 2 : 1);
    }
    near_identity(u->matrix, projective ? 0.3 : 0);
    if (u->target == GL_TEXTURE_RECTANGLE)
        for (int i = 0; i < 16; i++) u->matrix[i] *= i % 4 < 2 ? u->size[i % 4] : 1;
    if (!USES(texgen, 25)) return;
    for (int c = 0; c < 3; c++) {
        u->texgen[c] = ONE_OF(0, GL_OBJECT_LINEAR, GL_EYE_LINEAR, GL_NORMAL_MAP, GL_REFLECTION_MAP, c < 2 ? GL_SPHERE_MAP : 0);
        fill(u->planes[c], 4, -1, 1);
    }
}

static Combiner choose_combiner(const Draw *d, int number, bool alpha) {
    Combiner c = {.function = ONE_OF(GL_REPLACE, GL_MODULATE, GL_ADD, GL_ADD_SIGNED, GL_INTERPOLATE, GL_SUBTRACT)};
    if (!alpha && one_in(6)) c.function = ONE_OF(GL_DOT3_RGB, GL_DOT3_RGBA);
    for (int i = 0; i < 3; i++) {
        int other = below(number + 1);
        GLenum crossbar = d->units[other].target ? GL_TEXTURE0 + other : GL_TEXTURE;
        c.sources[i] = ONE_OF(GL_TEXTURE, GL_TEXTURE, GL_CONSTANT, GL_PRIMARY_COLOR, GL_PREVIOUS, crossbar);
        c.operands[i] = alpha ? GL_SRC_ALPHA + below(2) : GL_SRC_COLOR + below(4);
    }
    c.scale = ONE_OF(1, 1, 2, 4);
    return c;
}

static void choose_unit(Draw *d, int number) {
    Unit *u = &d->units[number];
    if (!begin_feature(USES_unit0 + number, (int[]){65, 30, 10}[number])) return;
    uint32_t outer = draw_seed;
    draw_seed = next();
    choose_image(u);
    choose_storage_and_anisotropy(u);
    choose_coordinates(d, number);
    u->mode = USES(environments, 50) ? ONE_OF(GL_REPLACE, GL_DECAL, GL_BLEND, GL_ADD) : GL_MODULATE;
    if (u->mode == GL_DECAL && u->format != GL_RGB && u->format != GL_RGBA) u->mode = GL_REPLACE;
    fill(u->color, 4, 0, 1);
    if (USES(combiners, 25)) u->mode = GL_COMBINE;
    u->rgb = choose_combiner(d, number, false);
    u->alpha = choose_combiner(d, number, true);
    if (USES(combine3, 30)) {
        for (Combiner *c = &u->rgb; c <= &u->alpha; c++) {
            c->function = ONE_OF(GL_MODULATE_ADD_ATI, GL_MODULATE_SIGNED_ADD_ATI, GL_MODULATE_SUBTRACT_ATI);
            if (one_in(3)) c->sources[below(3)] = ONE_OF(GL_ZERO, GL_ONE);
        }
    }
    draw_seed = outer;
}

static void choose_blending(Draw *d) {
    static const GLenum usual[][2] = {
        {GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA}, {GL_ONE, GL_ONE}, {GL_DST_COLOR, GL_ZERO}, {GL_SRC_ALPHA, GL_ONE},
        {GL_ONE, GL_ONE_MINUS_SRC_ALPHA}, {GL_DST_COLOR, GL_SRC_COLOR},
    };
    int pair = below(2 * COUNT(usual));
    for (int i = 0; i < 4; i++) {
        GLenum any = ONE_OF(below(2), GL_SRC_COLOR + below(i % 2 ? 8 : 9), GL_SRC_COLOR + below(8), GL_CONSTANT_COLOR + below(4));
        d->factors[i] = pair < COUNT(usual) ? usual[pair][i % 2] : any;
    }
    for (int i = 0; i < 2; i++)
        d->equations[i] = one_in(4) ? ONE_OF(GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX) : GL_FUNC_ADD;
    fill(d->blend_color, 4, 0, 1);
}

static void choose_fragment_operations(Draw *d) {
    if (USES(fog, 25)) {
        d->fog = ONE_OF(GL_LINEAR, GL_EXP, GL_EXP2), d->fog_source = one_in(3) ? GL_FOG_COORD : GL_FRAGMENT_DEPTH;
        d->fog_start = between(0, 2.5), d->fog_end = between(3, 6), d->fog_density = between(0, 0.6);
        fill(d->fog_color, 4, 0, 1);
    }
    if (USES(alpha_test, 20)) d->alpha_test = comparison(), d->alpha_reference = between(0.1, 0.7);
    if (USES(stencil, 25)) {
        d->stencil_test = one_in(2) ? GL_ALWAYS : GL_NEVER + below(8);
        for (int i = 0; i < 3; i++)
            d->stencil_ops[i] = ONE_OF(GL_KEEP, GL_ZERO, GL_REPLACE, GL_INCR, GL_DECR, GL_INVERT, GL_INCR_WRAP, GL_DECR_WRAP);
        d->stencil_reference = below(5) - 2, d->stencil_mask = one_in(3) ? next() : 255;
    }
    if (USES(depth, 60)) d->depth_test = one_in(2) ? GL_LESS : comparison();
    if (USES(blending, 40)) choose_blending(d);
    if (USES(logic_op, 6)) d->logic_op = GL_CLEAR + below(16);
    bool masks = USES(masks, 25);
    for (int c = 0; c < 4; c++) d->color_writes[c] = !(masks && one_in(4));
    d->depth_writes = !(masks && one_in(2)), d->stencil_writes = masks ? next() : 255;
}

static void choose_framebuffer(Scene *scene, uint32_t seed) {
    draw_seed = scramble(~seed);
    scene->multisampled = USES(samples, 65);
    if (USES(buffer_formats, 45)) scene->storage = ONE_OF(SRGB_BYTES, HALVES, FLOATS);
    scene->float_depth = USES(float_depth, 20);
}

static void choose_later_operations(const Scene *scene, Draw *d) {
    d->buffer = scene->storage;
    if (USES(buffer_formats, 60)) d->unclamped = scene->storage >= HALVES;
    /* Whether a logical operation sees encoded colours is not defined. */
    if (scene->storage == SRGB_BYTES) d->logic_op = 0;
    if (USES(fog_distance, 50)) d->fog_distance = ONE_OF(GL_EYE_RADIAL_NV, GL_EYE_RADIAL_NV, GL_EYE_PLANE, GL_EYE_PLANE_ABSOLUTE_NV);
    d->multisample = USES(samples, 90) && scene->multisampled;
    if (USES(sample_operations, 30)) {
        d->alpha_to_coverage = one_in(2);
        d->alpha_to_one = one_in(3);
        d->sample_coverage = one_in(2);
        d->inverts_coverage = one_in(2);
        d->coverage = between(0, 1);
    }
}

void make_scene(Scene *scene, uint32_t seed, Features features) {
    memset(scene, 0, sizeof *scene);
    allowed = features, state = seed;
    for (int c = 0; c < 4; c++) scene->clear_color[c] = next();
    scene->clear_stencil = below(5) - 2, scene->clear_depth = one_in(2) ? 1 : between(0.4, 0.9);
    choose_framebuffer(scene, seed);
    for (int number = 0; number < DRAWS; number++) {
        Draw *d = &scene->draws[number];
        draw_seed = scramble(seed * DRAWS + number);
        choose_primitive(d);
        choose_vertices(d);
        choose_view(d);
        choose_lighting(d);
        for (int unit = 0; unit < UNITS; unit++) choose_unit(d, unit);
        choose_fragment_operations(d);
        choose_later_operations(scene, d);
        if (!begin_feature(USES_draw0 + number, 100)) d->count = 0;
    }
}
