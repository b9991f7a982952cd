/* Texture objects and images: definition, change, copies, mipmaps, compression, and their errors. */
#include "images.h"

static const uint32_t QUARTERS[] = {RED, GREEN, BLUE, WHITE};

static void define_colour(int level, int size, uint32_t colour) {
    uint32_t texels[64];
    for (int i = 0; i < COUNT(texels); i++)
        texels[i] = colour;
    glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, size, size, 0, COLOURS, texels);
}

static uint32_t texel_of(int level, int index) {
    static uint32_t texels[64 * 64];
    glGetTexImage(GL_TEXTURE_2D, level, COLOURS, texels);
    return texels[index];
}

TEST(each_base_format_keeps_its_components) {
    const struct {
        GLenum format;
        uint32_t read, drawn;
    } formats[] = {
        {GL_ALPHA8, 0x00000040, 0xFFFFFF40},    {GL_LUMINANCE8, 0x100000FF, 0x101010FF},
        {GL_INTENSITY8, 0x100000FF, 0x10101010}, {GL_LUMINANCE8_ALPHA8, 0x10000040, 0x10101040},
        {GL_RGB8, 0x102030FF, 0x102030FF},      {GL_RGBA8, 0x10203040, 0x10203040},
    };
    use_new_texture(GL_TEXTURE_2D);
    for (int i = 0; i < COUNT(formats); i++) {
        note("format %#x", formats[i].format);
        glTexImage2D(GL_TEXTURE_2D, 0, formats[i].format, 1, 1, 0, COLOURS, (uint32_t[]){0x10203040});
        CHECK_EQ(texel_of(0, 0), formats[i].read);
        draw_square(0, 0, 8);
        CHECK_COLOUR(0, 0, 8, 8, formats[i].drawn);
    }
}

TEST(a_change_does_not_reach_earlier_drawing) {
    GLuint name = use_new_texture(GL_TEXTURE_2D);
    define_colour(0, 2, RED);
    draw_square(0, 0, 8);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 1, 1, COLOURS, (uint32_t[]){GREEN});
    draw_square(8, 0, 8);
    define_colour(0, 2, BLUE);
    draw_square(16, 0, 8);
    glDeleteTextures(1, &name);
    draw_square(24, 0, 8);
    CHECK_COLOUR(0, 0, 12, 8, RED);
    CHECK_COLOUR(12, 0, 4, 4, GREEN);
    CHECK_COLOUR(16, 0, 8, 8, BLUE);
    CHECK_COLOUR(24, 0, 8, 8, WHITE);
    CHECK_EQ(integer_of(GL_TEXTURE_BINDING_2D), 0);
}

TEST(many_small_changes_of_a_large_texture_show_in_order) {
    use_new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1024, 1024, 0, COLOURS, NULL);
    pixel_projection();
    for (uint32_t x = 0; x < 32; x++) {
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, COLOURS, (uint32_t[]){x << 27 | 255});
        glTexCoord2f(0.0001f, 0.0001f);
        glRecti(x, 0, x + 1, 1);
    }
    for (int x = 0; x < 32; x++)
        CHECK_PIXEL(x, 0, 8 * x, 0, 0);
}

TEST(a_large_image_reads_back_exactly) {
    enum { WIDTH = 701, HEIGHT = 403 };
    uint32_t *image = noise_image(WIDTH * HEIGHT), *read = calloc(WIDTH * HEIGHT, 4);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, WIDTH, HEIGHT, 0, GL_RGBA, GL_UNSIGNED_BYTE, image);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, read);
    CHECK(!memcmp(image, read, 4 * WIDTH * HEIGHT));
    free(image);
    free(read);
}

TEST(an_image_without_data_shows_no_stale_memory, .evergl_only = true) {
    define_colour(0, 8, 0x12345678);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8, 8, 0, COLOURS, NULL);
    for (int i = 0; i < 64; i++)
        CHECK_EQ(texel_of(0, i), 0);
}

TEST(an_incomplete_mipmap_disables_texturing) {
    use_new_texture(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    define_colour(0, 4, RED);
    define_colour(1, 2, GREEN);
    draw_square(0, 0, 2);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1);
    draw_square(2, 0, 2);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    draw_square(4, 0, 8);
    CHECK_COLOUR(0, 0, 2, 2, WHITE);
    CHECK_COLOUR(2, 0, 2, 2, GREEN);
    CHECK_COLOUR(4, 0, 8, 8, GREEN);
}

TEST(generated_levels_follow_the_base_level) {
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    define_colour(0, 4, 0x800000FF);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 1, COLOURS, (uint32_t[]){0x008000FF, 0x008000FF});
    CHECK_EQ(texel_of(1, 0), 0x404000FF);
    CHECK_EQ(texel_of(1, 1), 0x800000FF);
    CHECK_EQ(texel_of(2, 0), 0x701000FF);
}

/* Mesa drops borders. */
TEST(a_border_is_kept_and_sampled, .evergl_only = true) {
    use_new_texture(GL_TEXTURE_1D);
    glTexImage1D(GL_TEXTURE_1D, 0, GL_RGBA8, 4, 1, COLOURS, QUARTERS);
    CHECK_EQ(level_parameter(GL_TEXTURE_1D, 0, GL_TEXTURE_WIDTH), 4);
    CHECK_EQ(level_parameter(GL_TEXTURE_1D, 0, GL_TEXTURE_BORDER), 1);
    glTexSubImage1D(GL_TEXTURE_1D, 0, -1, 1, COLOURS, (uint32_t[]){BLACK});
    glTexParameteri(GL_TEXTURE_1D, GL_TEXTURE_WRAP_S, GL_CLAMP);
    glTexParameteri(GL_TEXTURE_1D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    glTexCoord1f(-3);
    glRecti(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 0, 128, 0);
}

static void draw_clamped_edge(void) {
    use_new_texture(GL_TEXTURE_2D);
    define_colour(0, 2, RED);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    glTexCoord2f(2, 0.5f);
    glRecti(-1, -1, 1, 1);
}

TEST(clamp_blends_with_the_border_colour) {
    draw_clamped_edge();
    CHECK_PIXEL(5, 5, 128, 0, 0);
}

TEST(the_clamp_switch_keeps_to_the_edge, .evergl_only = true, .env = "EVERGL_CLAMP_TO_EDGE=on") {
    draw_clamped_edge();
    CHECK_PIXEL(5, 5, 255, 0, 0);
}

TEST(a_copy_takes_the_part_inside_the_window) {
    clear_to(0x20406080);
    define_colour(0, 8, RED);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, -2, 62, 4, 4);
    for (int i = 0; i < 64; i++)
        CHECK_EQ(texel_of(0, i), (i % 8 == 3 || i % 8 == 4) && i / 8 < 2 ? 0x20406080 : RED);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE8, 3, 5, 16, 16, 0);
    CHECK_EQ(texel_of(0, 255), 0x200000FF);
}

TEST(compressed_blocks_are_kept_and_decoded) {
    /* Red and blue as the two ends; the rows take the first, the second, the first and the second. */
    const uint8_t blocks[2][8] = {{0x00, 0xF8, 0x1F, 0x00, 0x00, 0x55, 0x00, 0x55}, {0xE0, 0x07}};
    const GLenum format = GL_COMPRESSED_RGB_S3TC_DXT1_EXT;
    uint8_t read[2][8];
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, 6, 4, 0, 16, NULL);
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, format, 8, blocks[0]);
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 4, 0, 2, 4, format, 8, blocks[1]);
    glGetCompressedTexImage(GL_TEXTURE_2D, 0, read);
    CHECK(!memcmp(read, blocks, sizeof read));
    CHECK_EQ(texel_of(0, 0), RED);
    CHECK_EQ(texel_of(0, 6), BLUE);
    CHECK_EQ(texel_of(0, 23), GREEN);
    REFUSED(GL_INVALID_OPERATION, glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 2, 0, 4, 4, format, 8, blocks));
    REFUSED(GL_INVALID_VALUE, glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, 6, 4, 0, 8, blocks));
}

TEST(a_proxy_answers_without_an_error) {
    int max = integer_of(GL_MAX_TEXTURE_SIZE);
    glTexImage2D(GL_PROXY_TEXTURE_2D, 1, GL_RGB8, max / 2, 1, 0, COLOURS, NULL);
    CHECK_EQ(level_parameter(GL_PROXY_TEXTURE_2D, 1, GL_TEXTURE_WIDTH), max / 2);
    glTexImage2D(GL_PROXY_TEXTURE_2D, 1, GL_RGB8, max, 1, 0, COLOURS, NULL);
    CHECK_EQ(level_parameter(GL_PROXY_TEXTURE_2D, 1, GL_TEXTURE_WIDTH), 0);
    CHECK_NO_ERROR();
    REFUSED(GL_INVALID_VALUE, glTexImage2D(GL_TEXTURE_2D, 1, GL_RGB8, max, 1, 0, COLOURS, NULL));
}

TEST(a_bad_call_changes_nothing) {
    GLuint name = use_new_texture(GL_TEXTURE_2D);
    define_colour(0, 2, RED);
    REFUSED(GL_INVALID_OPERATION, glBindTexture(GL_TEXTURE_1D, name));
    REFUSED(GL_INVALID_ENUM, glTexImage2D(GL_TEXTURE_1D, 0, GL_RGB, 1, 1, 0, COLOURS, QUARTERS));
    REFUSED(GL_INVALID_VALUE, glTexImage2D(GL_TEXTURE_2D, -1, GL_RGB, 1, 1, 0, COLOURS, QUARTERS));
    REFUSED(GL_INVALID_VALUE, glTexImage2D(GL_TEXTURE_2D, 0, 5, 1, 1, 0, COLOURS, QUARTERS));
    REFUSED(GL_INVALID_VALUE, glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 5, 5, 2, COLOURS, NULL));
    REFUSED(GL_INVALID_VALUE, glTexImage2D(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, 0, GL_RGB, 2, 1, 0, COLOURS, QUARTERS));
    REFUSED(GL_INVALID_OPERATION, glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, 1, 1, 0, COLOURS, QUARTERS));
    REFUSED(GL_INVALID_OPERATION, glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_SHORT_5_6_5, ""));
    REFUSED(GL_INVALID_VALUE, glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 2, 1, COLOURS, QUARTERS));
    REFUSED(GL_INVALID_OPERATION, glTexSubImage2D(GL_TEXTURE_2D, 1, 0, 0, 1, 1, COLOURS, QUARTERS));
    REFUSED(GL_INVALID_ENUM, glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR_MIPMAP_LINEAR));
    REFUSED(GL_INVALID_ENUM, glTexParameteri(GL_TEXTURE_RECTANGLE, GL_TEXTURE_WRAP_S, GL_REPEAT));
    REFUSED(GL_INVALID_ENUM, glTexEnvi(GL_TEXTURE_ENV, GL_OPERAND0_ALPHA, GL_SRC_COLOR));
    REFUSED(GL_INVALID_VALUE, glTexEnvf(GL_TEXTURE_ENV, GL_RGB_SCALE, 3));
    draw_square(0, 0, 8);
    CHECK_COLOUR(0, 0, 8, 8, RED);
}

TEST(a_list_keeps_the_image_as_it_was_unpacked) {
    uint32_t texels[] = {RED, GREEN};
    use_new_texture(GL_TEXTURE_2D);
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 1);
    glNewList(1, GL_COMPILE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, COLOURS, texels);
    glTexImage2D(GL_PROXY_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, COLOURS, NULL);
    glEndList();
    CHECK_EQ(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH), 0);
    CHECK_EQ(level_parameter(GL_PROXY_TEXTURE_2D, 0, GL_TEXTURE_WIDTH), 4);
    texels[1] = BLUE;
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 0);
    glCallList(1);
    CHECK_EQ(texel_of(0, 0), GREEN);
}

TEST(the_attribute_stack_restores_bindings_and_their_parameters) {
    GLuint name = use_new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 2, 0, COLOURS, QUARTERS);
    glPushAttrib(GL_TEXTURE_BIT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_ADD);
    glBindTexture(GL_TEXTURE_2D, 0);
    glDisable(GL_TEXTURE_2D);
    glActiveTexture(GL_TEXTURE3);
    glPopAttrib();
    CHECK_EQ(integer_of(GL_ACTIVE_TEXTURE), GL_TEXTURE0);
    CHECK_EQ(integer_of(GL_TEXTURE_BINDING_2D), name);
    draw_square(0, 0, 16);
    CHECK_COLOUR(8, 0, 8, 8, GREEN);
}
