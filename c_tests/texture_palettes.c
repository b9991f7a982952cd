/* GL_EXT_paletted_texture and GL_EXT_shared_texture_palette, which Mesa lacks. */
#include "images.h"

static const uint32_t PALETTE[] = {RED, GREEN, BLUE, 0x40506070};

/* The last index is beyond the palette, and keeps only its low bits. */
static void use_paletted_texture(void) {
    use_new_texture(GL_TEXTURE_2D);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 2, 2, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, "\0\1\2\7");
    glColorTableEXT(GL_TEXTURE_2D, GL_RGBA8, 4, COLOURS, PALETTE);
}

static GLint table_parameter(GLenum target, GLenum pname) {
    GLint value = -1;
    glGetColorTableParameterivEXT(target, pname, &value);
    return value;
}

TEST(indexes_are_looked_up_before_filtering, .evergl_only = true) {
    use_paletted_texture();
    draw_square(0, 0, 8);
    for (int i = 0; i < 4; i++)
        CHECK_COLOUR(i % 2 * 4, i / 2 * 4, 4, 4, PALETTE[i]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    glTexCoord2f(0.25f, 0.5f);
    glRecti(0, 0, 8, 8);
    CHECK_PIXEL(3, 3, 128, 0, 128);
}

TEST(a_new_palette_recolours_later_drawing_only, .evergl_only = true) {
    use_paletted_texture();
    draw_square(0, 0, 8);
    glColorSubTableEXT(GL_TEXTURE_2D, 1, 1, COLOURS, (uint32_t[]){WHITE});
    draw_square(8, 0, 8);
    glColorTableEXT(GL_TEXTURE_2D, GL_ALPHA, 4, COLOURS, PALETTE);
    draw_square(16, 0, 8);
    CHECK_COLOUR(4, 0, 4, 4, GREEN);
    CHECK_COLOUR(12, 0, 4, 4, WHITE);
    CHECK_COLOUR(20, 4, 4, 4, 0xFFFFFF70);
}

TEST(the_shared_palette_stands_in_while_enabled, .evergl_only = true) {
    use_paletted_texture();
    glColorTableEXT(GL_SHARED_TEXTURE_PALETTE_EXT, GL_RGB, 1, COLOURS, (uint32_t[]){BLUE});
    glPushAttrib(GL_ENABLE_BIT);
    glEnable(GL_SHARED_TEXTURE_PALETTE_EXT);
    draw_square(0, 0, 8);
    glPopAttrib();
    draw_square(8, 0, 8);
    CHECK_COLOUR(0, 0, 8, 8, BLUE);
    CHECK_COLOUR(8, 0, 4, 4, RED);
}

TEST(indexes_and_palettes_read_back, .evergl_only = true) {
    uint8_t indexes[8];
    uint32_t colours[4];
    use_paletted_texture();
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_COLOR_INDEX, GL_UNSIGNED_SHORT, (uint16_t[]){2});
    glGetTexImage(GL_TEXTURE_2D, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, indexes);
    CHECK(indexes[0] == 2 && indexes[1] == 1 && indexes[5] == 7);
    glGetTexImage(GL_TEXTURE_2D, 0, COLOURS, colours);
    CHECK(colours[0] == BLUE && colours[3] == PALETTE[3]);
    glGetColorTableEXT(GL_TEXTURE_2D, COLOURS, colours);
    CHECK(!memcmp(colours, PALETTE, sizeof colours));
    CHECK_EQ(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_INDEX_SIZE_EXT), 8);
    CHECK_EQ(table_parameter(GL_TEXTURE_2D, GL_COLOR_TABLE_WIDTH), 4);
    CHECK_EQ(table_parameter(GL_TEXTURE_2D, GL_COLOR_TABLE_FORMAT), GL_RGBA8);
}

TEST(bad_palettes_are_refused, .evergl_only = true) {
    use_paletted_texture();
    REFUSED(GL_INVALID_VALUE, glColorTableEXT(GL_TEXTURE_2D, GL_RGB, 3, COLOURS, PALETTE));
    REFUSED(GL_INVALID_ENUM, glColorTableEXT(GL_COLOR_TABLE, GL_RGB, 4, COLOURS, PALETTE));
    REFUSED(GL_INVALID_VALUE, glColorSubTableEXT(GL_TEXTURE_2D, 3, 2, COLOURS, PALETTE));
    REFUSED(GL_INVALID_OPERATION, glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, COLOURS, PALETTE));
    glColorTableEXT(GL_PROXY_TEXTURE_2D, GL_RGB, 256, COLOURS, NULL);
    CHECK_EQ(table_parameter(GL_PROXY_TEXTURE_2D, GL_COLOR_TABLE_WIDTH), 256);
    glColorTableEXT(GL_PROXY_TEXTURE_2D, GL_RGB, 1 << 20, COLOURS, NULL);
    CHECK_EQ(table_parameter(GL_PROXY_TEXTURE_2D, GL_COLOR_TABLE_WIDTH), 0);
}
