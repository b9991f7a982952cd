/* Float, red, red-green, sRGB and float depth images, through every command that takes or gives pixels. */
// env: EVERGL_EXTENSIONS=all
#include "render_targets.h"

/* What glGetTexImage gives for a texel that was given (0.25, 0.5, 0.75, 0.125), and what is sampled from it. */
typedef struct {
    GLenum formats[3]; /* of bytes, halves and floats */
    float returned[4], sampled[4];
} BaseFormat;

static const float GIVEN[4] = {0.25f, 0.5f, 0.75f, 0.125f};

static const BaseFormat BASE_FORMATS[] = {
    {{GL_ALPHA8, GL_ALPHA16F_ARB, GL_ALPHA32F_ARB}, {0, 0, 0, 0.125f}, {1, 1, 1, 0.125f}},
    {{GL_LUMINANCE8, GL_LUMINANCE16F_ARB, GL_LUMINANCE32F_ARB}, {0.25f, 0, 0, 1}, {0.25f, 0.25f, 0.25f, 1}},
    {{GL_LUMINANCE8_ALPHA8, GL_LUMINANCE_ALPHA16F_ARB, GL_LUMINANCE_ALPHA32F_ARB},
     {0.25f, 0, 0, 0.125f},
     {0.25f, 0.25f, 0.25f, 0.125f}},
    {{GL_INTENSITY8, GL_INTENSITY16F_ARB, GL_INTENSITY32F_ARB}, {0.25f, 0, 0, 1}, {0.25f, 0.25f, 0.25f, 0.25f}},
    {{GL_R8, GL_R16F, GL_R32F}, {0.25f, 0, 0, 1}, {0.25f, 0, 0, 1}},
    {{GL_RG8, GL_RG16F, GL_RG32F}, {0.25f, 0.5f, 0, 1}, {0.25f, 0.5f, 0, 1}},
    {{GL_RGB8, GL_RGB16F, GL_RGB32F}, {0.25f, 0.5f, 0.75f, 1}, {0.25f, 0.5f, 0.75f, 1}},
    {{GL_RGBA8, GL_RGBA16F, GL_RGBA32F}, {0.25f, 0.5f, 0.75f, 0.125f}, {0.25f, 0.5f, 0.75f, 0.125f}},
};

enum { SIDE = 6 };

/* Checks the last texel of a level of the bound texture, and what is sampled from level 0. */
static void check_texture(const BaseFormat *base, int level) {
    float texels[SIDE * SIDE][4];
    int side = SIDE >> level;
    glGetTexImage(GL_TEXTURE_2D, level, GL_RGBA, GL_FLOAT, texels);
    check_floats_at(__FILE__, __LINE__, texels[side * side - 1], base->returned);

    float pixel[4];
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glEnable(GL_TEXTURE_2D);
    glColor4f(1, 1, 1, 1);
    draw_square(0, 0, 8);
    glDisable(GL_TEXTURE_2D);
    glReadPixels(7, 7, 1, 1, GL_RGBA, GL_FLOAT, pixel);
    check_floats_at(__FILE__, __LINE__, pixel, base->sampled);
}

static void for_each_format(void (*body)(GLenum format, const BaseFormat *base)) {
    for (int i = 0; i < 3 * COUNT(BASE_FORMATS); i++) {
        const BaseFormat *base = &BASE_FORMATS[i / 3];
        note("format %#x", base->formats[i % 3]);
        use_new_texture(GL_TEXTURE_2D);
        body(base->formats[i % 3], base);
        CHECK_NO_ERROR();
    }
}

static void upload_and_reduce(GLenum format, const BaseFormat *base) {
    float texels[SIDE * SIDE][4];
    for (int i = 0; i < SIDE * SIDE; i++) memcpy(texels[i], GIVEN, sizeof GIVEN);
    glTexImage2D(GL_TEXTURE_2D, 0, format, SIDE, SIDE, 0, GL_RGBA, GL_FLOAT, NULL);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 1, SIDE - 1, SIDE - 1, GL_RGBA, GL_FLOAT, texels);
    check_texture(base, 0);
    glGenerateMipmap(GL_TEXTURE_2D);
    check_texture(base, 1);
}

TEST(each_format_keeps_its_components_through_uploads_and_mipmaps) { for_each_format(upload_and_reduce); }

static void copy_from_bytes_and_floats(GLenum format, const BaseFormat *base) {
    for (int floats = 0; floats < 2; floats++) {
        new_colour_target(floats ? GL_RGBA32F : GL_RGBA8, 64, 0);
        glClearColor(GIVEN[0], GIVEN[1], GIVEN[2], GIVEN[3]);
        glClear(GL_COLOR_BUFFER_BIT);
        glCopyTexImage2D(GL_TEXTURE_2D, 0, format, 1, 2, SIDE, SIDE, 0);
        check_texture(base, 0);
    }
}

TEST(each_format_is_copied_from_a_framebuffer) { for_each_format(copy_from_bytes_and_floats); }

static void draw_into(GLenum format, const BaseFormat *base) {
    new_framebuffer();
    add_texture(GL_COLOR_ATTACHMENT0, format, SIDE);
    CHECK_FRAMEBUFFER(GL_FRAMEBUFFER_COMPLETE);
    glColor4fv(GIVEN);
    draw_square(0, 0, SIDE);
    check_texture(base, 0);
}

TEST(each_format_is_drawn_into) { for_each_format(draw_into); }

TEST(float_textures_keep_values_outside_the_unit_range) {
    const uint16_t halves[4] = {0xC000, 0x5640, 0x3800, 0x4200};
    uint16_t returned[4];
    float texel[4];
    glPixelTransferf(GL_BLUE_SCALE, 8);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16F, 1, 1, 0, GL_RGBA, GL_HALF_FLOAT, halves);
    glPixelTransferf(GL_BLUE_SCALE, 1);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_FLOAT, texel);
    CHECK_FLOATS(texel, -2, 100, 4, 3);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_BGRA, GL_HALF_FLOAT, returned);
    CHECK(returned[0] == 0x4400 && returned[1] == 0x5640 && returned[2] == 0xC000);
    CHECK_EQ(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_RED_SIZE), 16);
    CHECK_EQ(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_RED_TYPE), GL_FLOAT);
    CHECK_EQ(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_LUMINANCE_TYPE), GL_NONE);
}

TEST(a_float_buffer_is_cleared_by_channel_and_read_unclamped) {
    for (int wide = 0; wide < 2; wide++) {
        new_colour_target(wide ? GL_RGBA32F : GL_RGBA16F, 70, 0);
        glClearColor(-1, 2, 3, 4);
        glClear(GL_COLOR_BUFFER_BIT);
        glPushAttrib(GL_COLOR_BUFFER_BIT | GL_SCISSOR_BIT);
        glEnable(GL_SCISSOR_TEST);
        glScissor(3, 3, 64, 64);
        glColorMask(GL_FALSE, GL_TRUE, GL_TRUE, GL_FALSE);
        glClearColor(9, 8, 7, 6);
        glClear(GL_COLOR_BUFFER_BIT);
        CHECK_FLOAT_PIXEL(2, 3, -1, 2, 3, 4);
        CHECK_FLOAT_PIXEL(66, 66, -1, 8, 7, 4);
        glClampColor(GL_CLAMP_READ_COLOR, GL_TRUE);
        CHECK_FLOAT_PIXEL(2, 3, 0, 1, 1, 1);
        glPopAttrib();
        CHECK_EQ(integer_of(GL_CLAMP_READ_COLOR), GL_FIXED_ONLY);
    }
}

TEST(queries_clamp_colours_as_fragments_are_clamped) {
    const float bright[4] = {2, -1, 0.5f, 3};
    float got[4];
    glClearColor(2, -1, 0.5f, 3);
    glBlendColor(2, -1, 0.5f, 3);
    glFogfv(GL_FOG_COLOR, bright);
    glTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, bright);
    for (int floats = 0; floats < 2; floats++) {
        const GLenum names[] = {GL_COLOR_CLEAR_VALUE, GL_BLEND_COLOR, GL_FOG_COLOR, GL_TEXTURE_ENV_COLOR};
        if (floats) new_colour_target(GL_RGBA16F, 4, 0);
        for (int i = 0; i < COUNT(names); i++) {
            note("%#x, floats %d", names[i], floats);
            if (names[i] == GL_TEXTURE_ENV_COLOR)
                glGetTexEnvfv(GL_TEXTURE_ENV, names[i], got);
            else
                glGetFloatv(names[i], got);
            check_floats_at(__FILE__, __LINE__, got, floats ? bright : (const float[]){1, 0, 0.5f, 1});
        }
    }
}

TEST(pixels_are_drawn_copied_and_blitted_as_floats) {
    GLuint other = new_colour_target(GL_RGBA16F, 8, 0);
    new_colour_target(GL_RGBA32F, 8, 0);
    glWindowPos2i(0, 0);
    glDrawPixels(2, 1, GL_RGB, GL_FLOAT, (float[]){-4, 10, 0, 4, 30, 1});
    glWindowPos2i(4, 4);
    glCopyPixels(0, 0, 2, 1, GL_COLOR);
    CHECK_FLOAT_PIXEL(4, 4, -4, 10, 0, 1);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, other);
    glBlitFramebuffer(0, 0, 2, 1, 0, 0, 1, 1, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glBindFramebuffer(GL_FRAMEBUFFER, other);
    CHECK_FLOAT_PIXEL(0, 0, 0, 20, 0.5f, 1);
    blit_square(other, 0, 1, GL_COLOR_BUFFER_BIT);
    CHECK_COLOUR(0, 0, 1, 1, 0x00FF80FF);
}

TEST(blending_into_floats_adds_up_beyond_one) {
    new_colour_target(GL_RGBA16F, 8, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glColor4f(1, 0.5f, 0, 0.25f);
    for (int i = 0; i < 6; i++) glRecti(0, 0, 8, 8);
    CHECK_FLOAT_PIXEL(3, 3, 6, 3, 0, 1.5f);
}

TEST(the_alpha_test_finds_equal_values_in_a_float_buffer) {
    new_colour_target(GL_RGBA32F, 8, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_ALPHA_TEST);
    glAlphaFunc(GL_EQUAL, 0.4f);
    glColor4f(1, 0, 0, 0.4f);
    glRecti(0, 0, 8, 8);
    glColor4f(0, 1, 0, 0.401f);
    glRecti(0, 0, 8, 8);
    CHECK_FLOAT_PIXEL(3, 3, 1, 0, 0, 0.4f);
}

TEST(unclamped_texels_are_scaled_into_an_8_bit_buffer) {
    use_new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB16F, 1, 1, 0, GL_RGB, GL_FLOAT, (float[]){2, 8, -1});
    glClampColor(GL_CLAMP_FRAGMENT_COLOR, GL_FALSE);
    glColor3f(0.25f, 0.25f, 0.25f);
    draw_square(0, 0, 8);
    CHECK_COLOUR(0, 0, 8, 8, 0x80FF00FF);
}

TEST(the_alpha_of_an_intensity_buffer_is_its_intensity, .evergl_only = true) {
    new_framebuffer();
    add_texture(GL_COLOR_ATTACHMENT0, GL_INTENSITY8, 8);
    clear_to(0x400000FF);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE_MINUS_DST_ALPHA, GL_ZERO);
    draw_square(0, 0, 8);
    CHECK_COLOUR(0, 0, 8, 8, 0xBF0000FF);
}

TEST(srgb_is_encoded_only_while_it_is_enabled) {
    GLuint srgb = new_colour_target(GL_SRGB8_ALPHA8, 8, 0);
    glClearColor(0.5f, 0.5f, 0.5f, 0.5f);
    glColor4f(0.5f, 0.5f, 0.5f, 0.5f);
    for (int enabled = 0; enabled < 2; enabled++) {
        if (enabled) glEnable(GL_FRAMEBUFFER_SRGB);
        glClear(GL_COLOR_BUFFER_BIT);
        glRecti(0, 0, 4, 8);
        CHECK_COLOUR(0, 0, 8, 8, enabled ? 0xBCBCBC80 : 0x80808080);
    }
    GLuint linear = new_colour_target(GL_RGBA8, 8, 0);
    blit_square(srgb, linear, 8, GL_COLOR_BUFFER_BIT);
    CHECK_COLOUR(0, 0, 8, 8, 0x80808080);
    glDisable(GL_FRAMEBUFFER_SRGB);
    blit_square(srgb, linear, 8, GL_COLOR_BUFFER_BIT);
    CHECK_COLOUR(0, 0, 8, 8, 0xBCBCBC80);
}

TEST(an_srgb_texture_is_sampled_and_reduced_as_light) {
    uint32_t reduced;
    use_new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_SRGB8, 2, 1, 0, COLOURS, (uint32_t[]){0xBC0000FF, 0xBCFF00FF});
    draw_square(0, 0, 8);
    CHECK_COLOUR(0, 0, 4, 8, 0x800000FF);
    glGenerateMipmap(GL_TEXTURE_2D);
    glGetTexImage(GL_TEXTURE_2D, 1, COLOURS, &reduced);
    CHECK_NEAR(reduced >> 16 & 255, 0xBC, 1);
}

TEST(float_depths_keep_what_24_bits_lose) {
    struct {
        float depth;
        uint32_t stencil;
    } drawn = {1e-12f, 0x5A}, got;
    new_framebuffer();
    add_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH32F_STENCIL8, 8, 8, 0);
    glClearDepth(3e-10);
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glReadPixels(1, 1, 1, 1, GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV, &got);
    CHECK(got.depth == 3e-10f && (got.stencil & 255) == 0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH32F_STENCIL8, 1, 1, 0, GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV, &drawn);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV, &got);
    CHECK(got.depth == 1e-12f && (got.stencil & 255) == 0x5A);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, 1, 1);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV, &got);
    CHECK(got.depth == 3e-10f && (got.stencil & 255) == 0);
}

TEST(anisotropy_is_at_least_one, .evergl_only = true) {
    float value;
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY_EXT, 4);
    REFUSED(GL_INVALID_VALUE, glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY_EXT, 0.5f));
    glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY_EXT, &value);
    CHECK(value == 4 && integer_of(GL_MAX_TEXTURE_MAX_ANISOTROPY_EXT) == 16);
}
