/* The model, from a fragment to its pixel (3.8.13 to 4.2.2). */
#include "model.h"

static double in_range(const Draw *d, double value) { return d->unclamped ? value : clamp(value, 0, 1); }

/* What a stage hands on, perhaps as integers. */
static void round_off(const Draw *d, Color color) {
    for (int c = 0; c < 4; c++) color[c] = in_range(d, in_range(d, color[c]) + slack(latitude.color));
}

/* Tables 3.21 and 3.22. */
static double fixed_function(const Unit *u, int c, const Color previous, const Color texel) {
    if (c == 3 ? !has_alpha(u) || u->mode == GL_DECAL : u->format == GL_ALPHA) return previous[c];
    bool like_color = c < 3 || u->format == GL_INTENSITY;
    if (u->mode == GL_REPLACE) return texel[c];
    if (u->mode == GL_DECAL) return mix(previous[c], texel[c], texel[3]);
    if (u->mode == GL_BLEND && like_color) return mix(previous[c], u->color[c], texel[c]);
    if (u->mode == GL_ADD && like_color) return previous[c] + texel[c];
    return previous[c] * texel[c];
}

typedef struct {
    Color texels[UNITS], primary, previous;
} Sources;

/* Tables 3.24 and 3.25. */
static double argument(const Draw *d, int unit, const Combiner *how, int number, int c, const Sources *s) {
    GLenum source = how->sources[number], operand = how->operands[number];
    if (operand == GL_SRC_ALPHA || operand == GL_ONE_MINUS_SRC_ALPHA) c = 3;
    double value = source == GL_ZERO || source == GL_ONE ? source
                   : source == GL_CONSTANT      ? d->units[unit].color[c] + slack(latitude.color) / 2
                   : source == GL_PRIMARY_COLOR ? s->primary[c]
                   : source == GL_PREVIOUS      ? s->previous[c]
                                                : s->texels[source == GL_TEXTURE ? unit : (int)source - GL_TEXTURE0][c];
    return operand == GL_SRC_COLOR || operand == GL_SRC_ALPHA ? value : 1 - value;
}

/* Table 3.23. */
static double combine(const Draw *d, int unit, int c, const Sources *s) {
    const Unit *u = &d->units[unit];
    const Combiner *how = c < 3 || u->rgb.function == GL_DOT3_RGBA ? &u->rgb : &u->alpha;
    double a[3], result = 0;
    for (int i = 0; i < 3; i++) a[i] = argument(d, unit, how, i, c, s);
    switch (how->function) {
    case GL_REPLACE: result = a[0]; break;
    case GL_MODULATE: result = a[0] * a[1]; break;
    case GL_ADD: result = a[0] + a[1]; break;
    case GL_ADD_SIGNED: result = a[0] + a[1] - 0.5; break;
    case GL_INTERPOLATE: result = mix(a[1], a[0], a[2]); break;
    case GL_SUBTRACT: result = a[0] - a[1]; break;
    case GL_MODULATE_ADD_ATI: result = a[0] * a[2] + a[1]; break;
    case GL_MODULATE_SIGNED_ADD_ATI: result = a[0] * a[2] + a[1] - 0.5; break;
    case GL_MODULATE_SUBTRACT_ATI: result = a[0] * a[2] - a[1]; break;
    default:
        for (int i = 0; i < 3; i++) result += 4 * (argument(d, unit, how, 0, i, s) - 0.5) * (argument(d, unit, how, 1, i, s) - 0.5);
    }
    return result * (c < 3 ? u->rgb.scale : u->alpha.scale);
}

/* 3.10 */
static double fog_factor(const Draw *d, double distance) {
    if (d->fog == GL_LINEAR) return clamp((d->fog_end - distance) / (d->fog_end - d->fog_start), 0, 1);
    return clamp(exp(-pow(d->fog_density * distance, d->fog == GL_EXP2 ? 2 : 1)), 0, 1);
}

static void shade(const Draw *d, const Fragment *f, Color color) {
    Sources s;
    for (int c = 0; c < 4; c++) s.primary[c] = clamp(f->primary[c], 0, 1);
    round_off(d, s.primary);
    memcpy(color, s.primary, sizeof(Color));
    for (int unit = 0; unit < UNITS; unit++) {
        const Unit *u = &d->units[unit];
        if (!u->target) continue;
        sample_texture(u, &f->footprints[unit], s.texels[unit]);
        round_off(d, s.texels[unit]);
        memcpy(s.previous, color, sizeof(Color));
        for (int c = 0; c < 4; c++)
            color[c] = u->mode == GL_COMBINE ? combine(d, unit, c, &s) : fixed_function(u, c, s.previous, s.texels[unit]);
        round_off(d, color);
    }
    for (int c = 0; c < 3 && (d->lighting || d->color_sum); c++) color[c] = in_range(d, color[c] + clamp(f->secondary[c], 0, 1));
    for (int c = 0; c < 3 && d->fog; c++) color[c] = mix(d->fog_color[c], color[c], fog_factor(d, f->fog));
    if (d->fog || d->separate_specular || d->color_sum) round_off(d, color);
}

/* The tokens from GL_NEVER on have a bit each for less, equal and greater. */
static bool passes(GLenum test, double a, double b) { return !test || test & (a < b ? 1 : a == b ? 2 : 4); }

/* 4.1.5 */
static void update_stencil(const Draw *d, GLenum operation, int *stored) {
    int value = *stored;
    switch (d->stencil_test ? operation : GL_KEEP) {
    case GL_ZERO: value = 0; break;
    case GL_REPLACE: value = d->stencil_reference; break;
    case GL_INCR: value += value < 255; break;
    case GL_DECR: value -= value > 0; break;
    case GL_INVERT: value = ~value; break;
    case GL_INCR_WRAP: value++; break;
    case GL_DECR_WRAP: value--; break;
    }
    *stored = (value & d->stencil_writes) | (*stored & ~d->stencil_writes);
}

/* Table 4.1. */
static double factor(const Draw *d, GLenum name, int c, const Color source, const Color stored) {
    switch (name) {
    case GL_ZERO: return 0;
    case GL_SRC_COLOR: return source[c];
    case GL_DST_COLOR: return stored[c];
    case GL_SRC_ALPHA: return source[3];
    case GL_DST_ALPHA: return stored[3];
    case GL_CONSTANT_COLOR: return d->blend_color[c];
    case GL_CONSTANT_ALPHA: return d->blend_color[3];
    case GL_SRC_ALPHA_SATURATE: return c == 3 ? 1 : fmin(source[3], 1 - stored[3]);
    default: return 1 - factor(d, name - 1, c, source, stored); /* GL_ONE_MINUS_X follows GL_X, and GL_ONE follows GL_ZERO. */
    }
}

static double blend(const Draw *d, int c, const Color source, const Color stored) {
    const GLenum *factors = &d->factors[c == 3 ? 2 : 0];
    double new = source[c] * factor(d, factors[0], c, source, stored), old = stored[c] * factor(d, factors[1], c, source, stored);
    switch (d->equations[c == 3]) {
    case GL_FUNC_ADD: return new + old;
    case GL_FUNC_SUBTRACT: return new - old;
    case GL_FUNC_REVERSE_SUBTRACT: return old - new;
    case GL_MIN: return fmin(source[c], stored[c]);
    default: return fmax(source[c], stored[c]);
    }
}

/* Table 4.2: the low bits of a token are its truth table. */
static int logic(GLenum op, int s, int d) {
    return 255 & ((op & 1 ? s & d : 0) | (op & 2 ? s & ~d : 0) | (op & 4 ? ~s & d : 0) | (op & 8 ? ~s & ~d : 0));
}

/* 4.1.3: the samples that are left. Each share of them is the nearest to its value. */
static int cover_samples(const Draw *d, int coverage, Color source) {
    if (!d->multisample) return coverage;
    if (d->alpha_to_coverage) coverage &= (1 << lround(clamp(source[3], 0, 1) * SAMPLES)) - 1;
    if (d->alpha_to_one) source[3] = 1;
    int kept = (1 << lround(d->coverage * SAMPLES)) - 1;
    if (d->sample_coverage) coverage &= d->inverts_coverage ? ~kept : kept;
    return coverage;
}

/* 4.1.5 and 4.1.6 */
static bool test_sample(const Draw *d, double depth, Sample *sample) {
    bool stencil_passes = passes(d->stencil_test, d->stencil_reference & d->stencil_mask, sample->stencil & d->stencil_mask);
    bool depth_passes = passes(d->depth_test, round(depth * 0xffffff), round(sample->depth * 0xffffff));
    update_stencil(d, d->stencil_ops[!stencil_passes ? 0 : !depth_passes ? 1 : 2], &sample->stencil);
    if (stencil_passes && depth_passes && d->depth_test && d->depth_writes) sample->depth = depth;
    return stencil_passes && depth_passes;
}

/* 4.1.8 to 4.2.2. `error` is that of blending, which rounds alike in all samples. */
static void write_sample(const Draw *d, const Color source, const Color error, Sample *sample) {
    Color stored;
    for (int c = 0; c < 4; c++) stored[c] = d->buffer == SRGB_BYTES && c < 3 ? from_srgb(sample->color[c]) : sample->color[c];
    for (int c = 0; c < 4; c++) {
        double value = d->equations[0] && !d->logic_op ? blend(d, c, source, stored) + error[c] : source[c];
        if (d->buffer < HALVES) {
            value = clamp(value, 0, 1);
            int byte = lround(255 * (d->buffer == SRGB_BYTES && c < 3 ? to_srgb(value) : value));
            value = (d->logic_op ? logic(d->logic_op, byte, lround(255 * sample->color[c])) : byte) / 255.0;
        }
        if (d->buffer == HALVES) value *= 1 + slack(latitude.color) / 8;
        if (d->color_writes[c]) sample->color[c] = value;
    }
}

void apply_fragment(const Draw *d, const Fragment *f, StoredPixel *pixel) {
    Color source, error;
    shade(d, f, source);
    int coverage = cover_samples(d, f->coverage, source);
    double steps = d->buffer < HALVES ? 255 : 1e9;
    /* 4.1.4 converts the reference as it does an alpha, which may go by way of more bits than the buffer has. */
    double reference = d->alpha_reference + slack(latitude.color) / 128;
    if (!passes(d->alpha_test, round(source[3] * steps), round(reference * steps))) return;
    for (int c = 0; c < 4; c++) error[c] = slack(latitude.color);
    for (int i = 0; i < pixel->count; i++)
        if (coverage >> i & 1 && test_sample(d, f->depths[i], &pixel->samples[i])) write_sample(d, source, error, &pixel->samples[i]);
}
