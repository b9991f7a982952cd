/* Sampling where the scalar model does not go: far from the origin, shadow maps, and the sharpness of anisotropy. */
#include "images.h"

enum { WINDOW = 64 };

/* Draws over the window, with s and t from the first of each pair to the second, all multiplied by `q`. */
static void draw_range(const float s[2], const float t[2], float q) {
    glBegin(GL_QUADS);
    for (int corner = 0; corner < 4; corner++) {
        int right = corner == 1 || corner == 2;
        int top = corner / 2;
        glTexCoord4f(s[right] * q, t[top] * q, 0.5f * q, q);
        glVertex2i(2 * right - 1, 2 * top - 1);
    }
    glEnd();
}

static void use_noise(int width, int height, GLenum minify) {
    uint32_t *texels = noise_image(width * height);
    use_new_texture(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, minify);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, width, height, 0, COLOURS, texels);
    free(texels);
}

TEST(a_repeating_texture_looks_the_same_far_from_the_origin, .evergl_only = true) {
    static const int widths[] = {1024, 64, 100};
    static const float offsets[] = {16384, -16384, 100000, 4000000};
    for (int i = 0; i < 8 * COUNT(widths); i++) {
        GLenum wrap = i & 1 ? GL_MIRRORED_REPEAT : GL_REPEAT;
        float q = i & 2 ? 2 : 1;
        use_noise(widths[i / 8], 8, i & 4 ? GL_LINEAR_MIPMAP_LINEAR : GL_LINEAR);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wrap);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, wrap);
        draw_range((float[]){0, 1}, (float[]){0, 1}, q);
        uint8_t *near = read_picture(WINDOW, WINDOW);
        for (const float *offset = offsets; offset < offsets + COUNT(offsets); offset++) {
            note("case %d at %g", i, *offset);
            draw_range((float[]){*offset, *offset + 1}, (float[]){-*offset, 1 - *offset}, q);
            uint8_t *far = read_picture(WINDOW, WINDOW);
            for (int at = 0; at < WINDOW * WINDOW * 4; at++) CHECK_NEAR(far[at], near[at], 4);
            free(far);
        }
        free(near);
    }
}

TEST(one_polygon_may_span_a_vast_range, .evergl_only = true) {
    enum { WIDTH = 1024 };
    uint32_t texels[WIDTH];
    for (int x = 0; x < WIDTH; x++) texels[x] = x < WIDTH / 2 ? RED : GREEN;
    use_new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, WIDTH, 1, 0, COLOURS, texels);
    /* Each pixel is 512.5 further on, so the first centre is at a quarter of the texture and the next at three. */
    draw_range((float[]){0, 512.5f * WINDOW}, (float[]){0, 0}, 1);
    for (int x = 0; x < WINDOW; x++) CHECK_COLOUR(x, 0, 1, WINDOW, x % 2 ? GREEN : RED);
}

TEST(anisotropy_keeps_stripes_that_run_along_the_footprint) {
    enum { SIZE = 64 };
    uint32_t texels[SIZE][SIZE];
    for (int i = 0; i < SIZE * SIZE; i++) texels[i / SIZE][i % SIZE] = i % 2 ? (i / SIZE % 2 ? WHITE : RED) : BLACK;
    use_noise(SIZE, SIZE, GL_LINEAR_MIPMAP_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, SIZE, SIZE, 0, COLOURS, texels);
    draw_range((float[]){0, 1}, (float[]){0, 16}, 1);
    CHECK_RECT(0, 0, WINDOW, WINDOW, 128, 64, 64);
    if (!on_evergl()) return;
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY_EXT, 16);
    draw_range((float[]){0, 1}, (float[]){0, 16}, 1);
    CHECK_RECT(20, 0, 1, WINDOW, 0, 0, 0);
    CHECK_RECT(21, 0, 1, WINDOW, 255, 128, 128);
}

TEST(a_shadow_map_filters_its_comparisons_and_its_border) {
    static const GLfloat depths[] = {0.25f, 0.75f, 0.25f, 0.75f};
    static const GLenum formats[] = {GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT32F};
    for (int i = 0; i < COUNT(formats); i++) {
        use_new_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, formats[i], 2, 2, 0, GL_DEPTH_COMPONENT, GL_FLOAT, depths);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
        glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (GLfloat[]){1, 1, 1, 1});
        draw_range((float[]){0, 1}, (float[]){0, 1}, 1);
        CHECK_RECT(31, 0, 1, WINDOW, 126, 126, 126);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_R_TO_TEXTURE);
        draw_range((float[]){0, 1}, (float[]){0, 1}, 1);
        CHECK_RECT(0, 0, 1, WINDOW, 124, 124, 124);
        CHECK_RECT(24, 0, 1, WINDOW, 68, 68, 68);
        CHECK_RECT(48, 0, 16, WINDOW, 255, 255, 255);
    }
}

TEST(a_small_cube_face_takes_its_own_mipmap_wherever_it_lies_in_a_block) {
    use_new_texture(GL_TEXTURE_CUBE_MAP);
    glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    static uint32_t texels[16 * 16];
    for (int level = 0; level < 5; level++) {
        for (int at = 0; at < COUNT(texels); at++) texels[at] = 50u * level << 24 | 0xFF;
        for (int face = 0; face < 6; face++) {
            int size = 16 >> level;
            glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, level, GL_RGBA, size, size, 0, COLOURS, texels);
        }
    }
    for (int place = 0; place < 16; place++) {
        int x = 8 + place % 4;
        int y = 8 + place / 4;
        note("at %d, %d", x, y);
        glViewport(x, y, 4, 4);
        glBegin(GL_TRIANGLE_STRIP);
        for (int corner = 0; corner < 4; corner++) {
            int right = corner % 2 * 2 - 1;
            int up = corner / 2 * 2 - 1;
            glTexCoord3i(1, up, right);
            glVertex2i(right, up);
        }
        glEnd();
        CHECK_RECT(x, y, 4, 4, 100, 0, 0);
    }
}

TEST(a_generic_compressed_srgb_format_reports_its_base_format_and_is_decoded, .evergl_only = true) {
    GLint format;
    use_new_texture(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_SRGB, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (uint8_t[]){188, 0, 255, 255});
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_INTERNAL_FORMAT, &format);
    CHECK_EQ(format, GL_RGB);
    draw_range((float[]){0, 1}, (float[]){0, 1}, 1);
    CHECK_PIXEL(5, 5, 128, 0, 255);
}
