/* Drawing, copying and reading pixels and bitmaps, with the modes of storage, transfer and zoom. */
#include "images.h"
#include <sys/mman.h>
#include <unistd.h>

static const uint32_t QUARTERS[] = {RED, GREEN, BLUE, WHITE};

TEST(a_large_image_survives_drawing_copying_and_reading, .width = 640, .height = 480) {
    enum { WIDTH = 601, HEIGHT = 450 };
    uint32_t *image = noise_image(WIDTH * HEIGHT), *read = calloc(WIDTH * HEIGHT, 4);
    glWindowPos2i(3, 5);
    glDrawPixels(WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, image);
    glWindowPos2i(10, 6);
    glCopyPixels(3, 5, WIDTH, HEIGHT, GL_COLOR);
    glReadPixels(10, 6, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, read);
    CHECK(!memcmp(image, read, 4 * WIDTH * HEIGHT));
    free(image);
    free(read);
}

TEST(zoom_magnifies_and_mirrors) {
    clear_to(BLACK);
    glWindowPos2i(10, 20);
    glPixelZoom(3, -4);
    glDrawPixels(2, 2, COLOURS, QUARTERS);
    for (int i = 0; i < 4; i++)
        CHECK_COLOUR(10 + i % 2 * 3, 16 - i / 2 * 4, 3, 4, QUARTERS[i]);
    CHECK_COLOUR(16, 0, 8, 32, BLACK);
    CHECK_COLOUR(0, 20, 32, 8, BLACK);
}

TEST(an_image_may_hang_over_the_edge) {
    glWindowPos2i(-1, 63);
    glDrawPixels(2, 2, COLOURS, QUARTERS);
    uint32_t read[] = {1, 2, 3, 4};
    glReadPixels(-1, 63, 2, 2, COLOURS, read);
    CHECK(read[0] == 1 && read[1] == GREEN && read[2] == 3 && read[3] == 4);
}

TEST(storage_modes_place_rows_and_swap_bytes) {
    uint16_t memory[12] = {0};
    clear_to(RED);
    glPixelStorei(GL_PACK_ROW_LENGTH, 3);
    glPixelStorei(GL_PACK_ALIGNMENT, 8);
    glPixelStorei(GL_PACK_SKIP_ROWS, 1);
    glPixelStorei(GL_PACK_SKIP_PIXELS, 2);
    glPixelStorei(GL_PACK_SWAP_BYTES, GL_TRUE);
    glReadPixels(0, 0, 1, 2, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, memory);
    for (int i = 0; i < COUNT(memory); i++)
        CHECK_EQ(memory[i], i == 6 || i == 10 ? 0x00F8 : 0);
    REFUSED(GL_INVALID_VALUE, glPixelStorei(GL_PACK_ALIGNMENT, 3));
    REFUSED(GL_INVALID_VALUE, glPixelStorei(GL_UNPACK_SKIP_ROWS, -1));
}

TEST(an_image_may_end_at_an_unmapped_page) {
    const GLenum formats[] = {GL_LUMINANCE, GL_LUMINANCE_ALPHA, GL_RGB, GL_RGBA};
    size_t page = sysconf(_SC_PAGESIZE);
    uint8_t *memory = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(memory != MAP_FAILED && !mprotect(memory + page, page, PROT_NONE));
    for (int bytes = 1; bytes <= 4; bytes++)
        for (int width = 1; width <= 40; width++) {
            /* The first row is padded to four bytes; the last is not. */
            uint8_t *image = memory + page - (width * bytes + 3) / 4 * 4 - width * bytes;
            memset(memory, 255, page);
            glDrawPixels(width, 2, formats[bytes - 1], GL_UNSIGNED_BYTE, image);
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, width, 2, 0, formats[bytes - 1], GL_UNSIGNED_BYTE, image);
            glGetTexImage(GL_TEXTURE_2D, 0, formats[bytes - 1], GL_UNSIGNED_BYTE, image);
            memset(memory, 0, page);
            glReadPixels(0, 0, width, 2, formats[bytes - 1], GL_UNSIGNED_BYTE, image);
            CHECK_EQ(memory[page - 1], 255);
        }
}

TEST(scale_and_bias_come_before_the_maps) {
    glPixelTransferf(GL_RED_SCALE, 0.5f);
    glPixelTransferf(GL_GREEN_BIAS, 0.25f);
    glDrawPixels(1, 1, GL_RGB, GL_FLOAT, (float[]){1.5f, 0.25f, 1});
    glPushAttrib(GL_PIXEL_MODE_BIT);
    glPixelMapfv(GL_PIXEL_MAP_R_TO_R, 3, (float[]){0, 0.2f, 1});
    glPixelMapusv(GL_PIXEL_MAP_G_TO_G, 2, (GLushort[]){65535, 0});
    glPixelTransferi(GL_MAP_COLOR, GL_TRUE);
    uint8_t read[4];
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, read);
    CHECK(read[0] == 51 && read[1] == 0 && read[2] == 0);
    glPopAttrib();
    glPixelTransferf(GL_RED_SCALE, 1);
    glPixelTransferf(GL_GREEN_BIAS, 0);
    CHECK_PIXEL(0, 0, 191, 128, 255);
}

TEST(maps_are_queried_in_any_type) {
    GLushort shorts[2];
    CHECK_EQ(integer_of(GL_PIXEL_MAP_B_TO_B_SIZE), 1);
    glPixelMapfv(GL_PIXEL_MAP_I_TO_A, 2, (float[]){-1, 2});
    glGetPixelMapusv(GL_PIXEL_MAP_I_TO_A, shorts);
    CHECK(shorts[0] == 0 && shorts[1] == 65535);
    glPixelMapusv(GL_PIXEL_MAP_I_TO_I, 2, (GLushort[]){7, 300});
    glGetPixelMapusv(GL_PIXEL_MAP_I_TO_I, shorts);
    CHECK(shorts[0] == 7 && shorts[1] == 300);
    glPixelMapfv(GL_PIXEL_MAP_S_TO_S, 2, (float[]){9, 4});
    glGetPixelMapusv(GL_PIXEL_MAP_S_TO_S, shorts);
    CHECK(shorts[0] == 9 && shorts[1] == 4);
    REFUSED(GL_INVALID_VALUE, glPixelMapfv(GL_PIXEL_MAP_I_TO_R, 3, (float[]){0, 0, 0}));
    REFUSED(GL_INVALID_VALUE, glPixelMapfv(GL_PIXEL_MAP_R_TO_R, 0, (float[]){0}));
}

TEST(indexes_become_colours_through_the_maps) {
    glPixelMapfv(GL_PIXEL_MAP_I_TO_R, 4, (float[]){0, 0.2f, 0.4f, 0.6f});
    glPixelMapfv(GL_PIXEL_MAP_I_TO_B, 2, (float[]){0, 1});
    glDrawPixels(2, 1, GL_COLOR_INDEX, GL_INT, (GLint[]){2, 7});
    CHECK_PIXEL(0, 0, 102, 0, 0);
    CHECK_PIXEL(1, 0, 153, 0, 255);
}

TEST(luminance_is_read_as_a_clamped_sum) {
    uint8_t read[2];
    glDrawPixels(2, 1, COLOURS, (uint32_t[]){0x102030FF, 0x808080FF});
    glReadPixels(0, 0, 2, 1, GL_LUMINANCE, GL_UNSIGNED_BYTE, read);
    CHECK(read[0] == 0x60 && read[1] == 255);
}

TEST(stencil_values_pass_the_scissor_and_the_mask) {
    uint8_t read[3];
    glClearStencil(0xA0);
    glClear(GL_STENCIL_BUFFER_BIT);
    glStencilMask(0x0F);
    glEnable(GL_SCISSOR_TEST);
    glScissor(1, 0, 8, 8);
    glDrawPixels(3, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, "\x11\x22\x33");
    glPixelTransferi(GL_INDEX_OFFSET, 1);
    glReadPixels(0, 0, 3, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, read);
    CHECK_EQ(read[0] << 16 | read[1] << 8 | read[2], 0xA1A3A4);
}

TEST(depths_make_fragments_in_the_raster_colour) {
    float read[2];
    clear_to(BLACK);
    glClearDepth(0.5);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glColor3f(0, 1, 0);
    glWindowPos2i(0, 0);
    glDrawPixels(2, 1, GL_DEPTH_COMPONENT, GL_FLOAT, (float[]){0.25f, 0.75f});
    glPixelTransferf(GL_DEPTH_BIAS, 0.125f);
    glReadPixels(0, 0, 2, 1, GL_DEPTH_COMPONENT, GL_FLOAT, read);
    CHECK_NEAR(read[0], 0.375, 1e-6);
    CHECK_NEAR(read[1], 0.625, 1e-6);
    CHECK_COLOUR(0, 0, 1, 1, GREEN);
    CHECK_COLOUR(1, 0, 1, 1, BLACK);
}

TEST(a_listed_bitmap_draws_at_its_origin_and_advances) {
    glPixelStorei(GL_UNPACK_LSB_FIRST, GL_TRUE);
    glNewList(1, GL_COMPILE);
    glBitmap(10, 1, 1, -2, 12, 0, (const GLubyte *)"\x01\xFE");
    glEndList();
    clear_to(BLACK);
    glWindowPos2i(5, 0);
    glCallLists(2, GL_UNSIGNED_BYTE, "\1\1");
    for (int x = 0; x < 32; x++)
        CHECK_COLOUR(x, 2, 1, 1, x == 4 || x == 13 || x == 16 || x == 25 ? WHITE : BLACK);
    GLint position[4];
    glGetIntegerv(GL_CURRENT_RASTER_POSITION, position);
    CHECK_EQ(position[0], 29);
}

TEST(the_stipple_is_unpacked_and_packed_like_a_bitmap) {
    GLubyte mask[128] = {0x80, [127] = 0x03}, read[128];
    glPolygonStipple(mask);
    glPixelStorei(GL_PACK_LSB_FIRST, GL_TRUE);
    glGetPolygonStipple(read);
    CHECK(read[0] == 0x01 && read[1] == 0 && read[127] == 0xC0);
}

TEST(buffer_objects_bound_every_access) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
    glBufferData(GL_PIXEL_UNPACK_BUFFER, sizeof QUARTERS, QUARTERS, GL_STREAM_COPY);
    glDrawPixels(3, 1, COLOURS, (void *)4);
    CHECK_COLOUR(0, 0, 1, 1, GREEN);
    REFUSED(GL_INVALID_OPERATION, glDrawPixels(3, 1, COLOURS, (void *)8));
    REFUSED(GL_INVALID_OPERATION, glDrawPixels(1, 1, COLOURS, (void *)2));
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    REFUSED(GL_INVALID_OPERATION, glReadPixels(0, 0, 2, 2, COLOURS, (void *)4));
    glReadPixels(1, 0, 1, 1, COLOURS, NULL);
    const uint32_t *mapped = glMapBuffer(GL_PIXEL_PACK_BUFFER, GL_READ_ONLY);
    CHECK(mapped[0] == BLUE && mapped[1] == GREEN);
    REFUSED(GL_INVALID_OPERATION, glDrawPixels(1, 1, COLOURS, NULL));
}

TEST(an_index_buffer_takes_and_gives_indexes, .evergl_only = true, .visual = VISUAL(GLX_DOUBLEBUFFER)) {
    GLuint read[3];
    glClearIndex(0x50);
    glClear(GL_COLOR_BUFFER_BIT);
    glIndexMask(0x0F);
    glPixelTransferi(GL_INDEX_SHIFT, 1);
    glDrawPixels(1, 1, GL_COLOR_INDEX, GL_SHORT, (GLshort[]){0x13});
    glIndexMask(~0u);
    glWindowPos2i(1, 0);
    glCopyPixels(0, 0, 1, 1, GL_COLOR);
    glPixelTransferi(GL_INDEX_SHIFT, 0);
    glReadPixels(0, 0, 3, 1, GL_COLOR_INDEX, GL_UNSIGNED_INT, read);
    CHECK(read[0] == 0x56 && read[1] == 0xAC && read[2] == 0x50);
    glPixelMapfv(GL_PIXEL_MAP_I_TO_G, 4, (float[]){0, 0, 1, 0});
    CHECK_PIXEL(0, 0, 0, 255, 0);
    REFUSED(GL_INVALID_OPERATION, glDrawPixels(1, 1, COLOURS, QUARTERS));
}
