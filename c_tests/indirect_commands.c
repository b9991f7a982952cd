/* The indirect display: rendering and single commands from a bare client, well formed and not. */
// packages: x11proto-dev
// server: -extension GLX
// env: ORDER=little
// env: ORDER=big
#include "harness/wire.h"

/* The storage modes in front of an image: swap bytes, lsb first, row length, skip rows, skip pixels, alignment. */
#define MODES "bbsiiii"
#define PLAIN_MODES 0, 0, 0, 0, 0, 0, 4

static const char *get_string(GLenum name) {
    SINGLE(GetString, "i", name);
    await_reply();
    CHECK_EQ(reply_word(12), strlen((char *)reply.data + 32) + 1);
    return (char *)reply.data + 32;
}

WIRE_TEST(strings_name_only_what_has_a_protocol) {
    open_gl_client();
    CHECK(strncmp(get_string(GL_RENDERER), "evergl", 6) == 0);
    CHECK(strncmp(get_string(GL_VERSION), "1.4 ", 4) == 0);
    const char *extensions = get_string(GL_EXTENSIONS);
    CHECK(strstr(extensions, "GL_EXT_vertex_array ") && strstr(extensions, "GL_EXT_texture_object "));
    CHECK(!strstr(extensions, "_buffer_object") && !strstr(extensions, "static") && !strstr(extensions, "shader"));

    const char known[] = "GL_EXT_abgr GL_SGIX_sprite";
    Bytes *info = new_bytes();
    put(info, "iii", 1, 2, (int)sizeof known);
    put_raw(info, known, sizeof known);
    request_bytes(client->glx_opcode, X_GLXClientInfo, info);
    CHECK(strcmp(get_string(GL_EXTENSIONS), "GL_EXT_abgr ") == 0);
}

WIRE_TEST(one_value_comes_in_the_header_and_more_come_after_it) {
    open_gl_client();
    RENDER(ClearDepth, "d", 0.25);
    SINGLE(GetDoublev, "i", GL_DEPTH_CLEAR_VALUE);
    await_reply();
    CHECK(reply.size == 32 && reply_word(12) == 1 && reply_double(16) == 0.25);
    RENDER(ColorMask, "bbbb", 1, 0, 1, 0);
    SINGLE(GetBooleanv, "i", GL_COLOR_WRITEMASK);
    await_reply();
    CHECK(reply_word(12) == 4 && memcmp(reply.data + 32, "\1\0\1\0", 4) == 0);
    RENDER(Scissor, "iiii", -1, 0, 300, 0);
    SINGLE(GetIntegerv, "i", GL_SCISSOR_BOX);
    await_reply();
    CHECK(reply_word(12) == 4 && reply_word(32) == ~0u && reply_word(40) == 300 && reply_word(44) == 0);
    SINGLE(GetFloatv, "i", 0x1234);
    await_reply();
    CHECK(reply.size == 32 && reply_word(12) == 0);
    CHECK_EQ(wire_gl_error(), GL_INVALID_ENUM);
}

WIRE_TEST(doubles_come_before_the_other_arguments) {
    open_gl_client();
    RENDER(LoadIdentity, "");
    RENDER(ClipPlane, "ddddi", 1.0, 2.0, 3.0, 4.0, GL_CLIP_PLANE1);
    SINGLE(GetClipPlane, "i", GL_CLIP_PLANE1);
    await_reply();
    CHECK(reply_double(32) == 1 && reply_double(56) == 4);
    RENDER(Map2d, "ddddiiidddddd", 0.0, 1.0, 2.0, 3.0, GL_MAP2_INDEX, 2, 3, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0);
    SINGLE(GetMapfv, "ii", GL_MAP2_INDEX, GL_COEFF);
    await_reply();
    CHECK_EQ(reply_word(12), 6);
    for (int i = 0; i < 6; i++) CHECK_NEAR(reply_float(32 + 4 * i), i + 1, 0);
    CHECK_EQ(wire_gl_error(), GL_NO_ERROR);
}

WIRE_TEST(images_follow_their_storage_modes_and_the_byte_order) {
    open_gl_client();
    for (int swap = 0; swap < 2; swap++) {
        /* Rows of three pixels and padding, of which the first row and the first pixel are skipped. */
        int red = swap ? 0x00F8 : 0xF800;
        int blue = swap ? 0x1F00 : 0x001F;
        clear_to(BLACK);
        RENDER(RasterPos2iv, "ii", 4, 4);
        RENDER(DrawPixels, MODES "iiii" "ssss" "ssss" "sss", swap, 0, 0, 3, 1, 1, 8, 2, 2, GL_RGB,
               GL_UNSIGNED_SHORT_5_6_5, 9, 9, 9, 9, 9, red, blue, 9, 9, blue, red);
        CHECK_WIRE_PIXEL(4, 4, RED);
        CHECK_WIRE_PIXEL(5, 4, BLUE);
        CHECK_WIRE_PIXEL(5, 5, RED);

        /* Replies have rows of a multiple of four bytes, whatever the client stores. */
        SINGLE(PixelStorei, "ii", GL_PACK_SKIP_ROWS, 1 << 20);
        SINGLE(ReadPixels, "iiiiiibbs", 4, 4, 1, 2, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, swap, 0, 0);
        await_reply();
        CHECK(reply.size == 40 && reply_short(32) == red && reply_short(36) == blue);
    }
    SINGLE(GetIntegerv, "i", GL_PACK_SKIP_ROWS);
    await_reply();
    CHECK_EQ(reply_word(16), 1 << 20);

    clear_to(BLACK);
    RENDER(Bitmap, MODES "iiffffb", 0, 1, 0, 0, 0, 2, 1, 2, 1, 0.0, 0.0, 0.0, 0.0, 0x08);
    CHECK_WIRE_PIXEL(4, 4, BLACK);
    CHECK_WIRE_PIXEL(5, 4, WHITE);
}

WIRE_TEST(a_large_texture_comes_back_as_it_went) {
    enum { SIDE = 128 };
    open_gl_client();
    Bytes *command = new_bytes();
    put(command, MODES "iiiiiiii", PLAIN_MODES, GL_TEXTURE_2D, 0, GL_RGBA, SIDE, SIDE, 0, GL_RGBA,
        GL_UNSIGNED_INT_8_8_8_8);
    for (uint32_t i = 0; i < SIDE * SIDE; i++) put(command, "i", i * 2654435761u);
    render_large(X_GLrop_TexImage2D, command, 30000);
    SINGLE(GetTexImage, "iiiii", GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, 0);
    await_reply();
    CHECK(reply_word(16) == SIDE && reply_word(20) == SIDE && reply.size == 32 + 4 * SIDE * SIDE);
    for (uint32_t i = 0; i < SIDE * SIDE; i++) CHECK_EQ(reply_word(32 + 4 * i), i * 2654435761u);
}

WIRE_TEST(texture_objects_have_vendor_private_forms) {
    open_gl_client();
    GLX(VendorPrivateWithReply, "iii", X_GLvop_GenTexturesEXT, client->tag, 1);
    await_reply();
    uint32_t name = reply_word(32);
    RENDER(BindTexture, "ii", GL_TEXTURE_2D, name);
    GLX(VendorPrivateWithReply, "iii", X_GLvop_IsTextureEXT, client->tag, name);
    CHECK_EQ(await_reply(), 1);
    GLX(VendorPrivateWithReply, "iiii", X_GLvop_AreTexturesResidentEXT, client->tag, 1, name);
    CHECK(await_reply() == 1 && reply.data[32] == 1);
    GLX(VendorPrivate, "iiii", X_GLvop_DeleteTexturesEXT, client->tag, 1, name);
    SINGLE(IsTexture, "i", name);
    CHECK_EQ(await_reply(), 0);
}

WIRE_TEST(an_x_font_becomes_lists_that_names_of_any_type_call) {
    open_gl_client();
    uint32_t font = new_id();
    request(X_OpenFont, 0, "issbbbbb", font, 5, 0, 'f', 'i', 'x', 'e', 'd');
    GLX(UseXFont, "iiiii", client->tag, font, 0, 128, 0x100);
    RENDER(RasterPos2iv, "ii", 0, 8);
    RENDER(CallLists, "iis", 1, GL_UNSIGNED_SHORT, 0x100 + '|');
    RENDER(CallLists, "iibb", 1, GL_2_BYTES, 1, '|');
    int lit = 0;
    for (int x = 0; x < WINDOW_SIZE; x++) lit += wire_pixel(x, 11) == WHITE;
    CHECK_EQ(lit, 2);
    GLX(UseXFont, "iiiii", client->tag, client->window, 0, 1, 1);
    CHECK_WIRE_ERROR(BadFont);
    CHECK_EQ(client->error_value, client->window);
}

static int render_mode(GLenum mode) {
    SINGLE(RenderMode, "i", mode);
    return await_reply();
}

WIRE_TEST(selection_and_feedback_return_their_buffers) {
    open_gl_client();
    SINGLE(SelectBuffer, "i", 100);
    render_mode(GL_SELECT);
    /* GL refuses a new buffer now, and goes on with the old one. */
    SINGLE(SelectBuffer, "i", 1);
    CHECK_EQ(wire_gl_error(), GL_INVALID_OPERATION);
    for (int name = 7; name <= 8; name++) {
        RENDER(PushName, "i", name);
        RENDER(Rectiv, "iiii", 1, 1, 9, 9);
    }
    CHECK_EQ(render_mode(GL_RENDER), 2);
    CHECK(reply_word(12) == 9 && reply_word(16) == GL_RENDER && reply.size == 32 + 4 * 9);
    CHECK(reply_word(32) == 1 && reply_word(44) == 7 && reply_word(48) == 2 && reply_word(64) == 8);

    SINGLE(FeedbackBuffer, "ii", 3, GL_2D);
    for (int tokens = 1; tokens <= 2; tokens++) {
        render_mode(GL_FEEDBACK);
        for (int i = 0; i < tokens; i++) RENDER(PassThrough, "f", 2.5);
        CHECK_EQ(render_mode(GL_RENDER), tokens == 1 ? 2 : -1);
        CHECK(reply_word(12) == 1u + tokens && reply_float(32) == GL_PASS_THROUGH_TOKEN && reply_float(36) == 2.5);
    }
}

WIRE_TEST(a_render_request_runs_up_to_its_first_bad_command) {
    open_gl_client();
    GLX(Render, "i" "ssi" "ss" "ssi", client->tag, 8, X_GLrop_Enable, GL_FOG, 4, 9999, 8, X_GLrop_Enable, GL_BLEND);
    CHECK_WIRE_ERROR(GLX_ERROR(BadRenderRequest));
    CHECK_EQ(client->error_value, 1);
    SINGLE(IsEnabled, "i", GL_FOG);
    CHECK_EQ(await_reply(), 1);
    SINGLE(IsEnabled, "i", GL_BLEND);
    CHECK_EQ(await_reply(), 0);
    static const int bad_lengths[] = {0, 2, 4, 6, 12, 0xFFFC};
    for (int i = 0; i < COUNT(bad_lengths); i++) {
        GLX(Render, "issi", client->tag, bad_lengths[i], X_GLrop_Enable, GL_BLEND);
        CHECK_WIRE_ERROR(BadLength);
    }
    GLX(Render, "issi", client->tag + 1, 8, X_GLrop_Enable, GL_BLEND);
    CHECK_WIRE_ERROR(GLX_ERROR(BadContextTag));
}

#define CHECK_TOO_SHORT(command) (command, CHECK_WIRE_ERROR(BadLength))

WIRE_TEST(counts_and_sizes_beyond_the_request_are_bad_lengths) {
    open_gl_client();
    CHECK_TOO_SHORT(RENDER(Lightfv, "iiff", GL_LIGHT0, GL_POSITION, 0.0, 0.0));
    CHECK_TOO_SHORT(RENDER(CallLists, "iii", 0x40000001, GL_INT, 1));
    CHECK_TOO_SHORT(RENDER(CallLists, "iii", -1, GL_INT, 1));
    CHECK_TOO_SHORT(RENDER(PixelMapfv, "iif", GL_PIXEL_MAP_R_TO_R, 2, 0.0));
    CHECK_TOO_SHORT(RENDER(PrioritizeTextures, "iii", 2, 1, 2));
    CHECK_TOO_SHORT(RENDER(Map2f, "iffiffif", GL_MAP2_INDEX, 0.0, 1.0, 65536, 0.0, 1.0, 65536, 0.0));
    CHECK_TOO_SHORT(RENDER(PolygonStipple, MODES "i", PLAIN_MODES, 0));
    CHECK_TOO_SHORT(RENDER(CompressedTexImage2D, "iiiiiiii", GL_TEXTURE_2D, 0, 0x83F0, 4, 4, 0, 8, 0));
    CHECK_TOO_SHORT(SINGLE(DeleteTextures, "ii", 2, 1));
    CHECK_TOO_SHORT(SINGLE(GetIntegerv, ""));
    static const int images[][6] = {
        /* Row length, skip rows, skip pixels, alignment, width and height. */
        {0, 0, 0, 4, 2, 1}, {0, 1, 0, 4, 1, 1},  {0, 0, 1, 4, 1, 1},  {1, 0, 0, 4, 2, 1}, {0, -1, 0, 4, 1, 1},
        {0, 0, 0, 3, 1, 1}, {0, 0, 0, 0, 1, 1},  {-1, 0, 0, 4, 1, 1}, {0, 0, 0, 4, -1, 1}, {0, 0, 0, 4, 65536, 65536},
    };
    for (int i = 0; i < COUNT(images); i++) {
        const int *row = images[i];
        note("image %d", i);
        CHECK_TOO_SHORT(RENDER(DrawPixels, MODES "iiiii", 0, 0, 0, row[0], row[1], row[2], row[3], row[4], row[5],
                               GL_RGBA, GL_UNSIGNED_BYTE, ~0));
    }
    CHECK_EQ(wire_gl_error(), GL_NO_ERROR);
}

WIRE_TEST(arguments_that_only_gl_can_judge_are_gl_errors) {
    open_gl_client();
    RENDER(Lightfv, "ii", GL_LIGHT0, GL_FOG_COLOR);
    CHECK_EQ(wire_gl_error(), GL_INVALID_ENUM);
    RENDER(DrawPixels, MODES "iiii", PLAIN_MODES, 99, 99, GL_RGBA, GL_HALF_FLOAT);
    CHECK_EQ(wire_gl_error(), GL_INVALID_ENUM);
    RENDER(DrawPixels, MODES "iiii", PLAIN_MODES, 99, 99, GL_RED, GL_UNSIGNED_BYTE_3_3_2);
    CHECK_EQ(wire_gl_error(), GL_INVALID_OPERATION);
    RENDER(DrawPixels, MODES "iiii", PLAIN_MODES, -1, 1, GL_RGBA, GL_FLOAT);
    CHECK_EQ(wire_gl_error(), GL_INVALID_VALUE);
    SINGLE(ReadPixels, "iiiiiii", 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_SHORT_5_6_5, 0);
    await_reply();
    CHECK_EQ(reply.size, 32);
    CHECK_EQ(wire_gl_error(), GL_INVALID_OPERATION);
    CHECK_EQ(wire_gl_error(), GL_NO_ERROR);
}

WIRE_TEST(replies_and_buffers_beyond_the_limit_are_refused) {
    open_gl_client();
    SINGLE(ReadPixels, "iiiiiii", 0, 0, 65536, 65536, GL_RGBA, GL_UNSIGNED_BYTE, 0);
    CHECK_WIRE_ERROR(BadAlloc);
    SINGLE(GenTextures, "i", INT32_MAX);
    CHECK_WIRE_ERROR(BadAlloc);
    SINGLE(FeedbackBuffer, "ii", INT32_MAX, GL_2D);
    CHECK_WIRE_ERROR(BadAlloc);
}

static void first_part(int total, uint32_t length) {
    GLX(RenderLarge, "issiii", client->tag, 1, total, 8, length, X_GLrop_Enable);
}

WIRE_TEST(a_large_command_must_come_in_order_and_keep_to_its_length) {
    open_gl_client();
    first_part(2, (256 << 20) + 260);
    CHECK_WIRE_ERROR(BadLength);
    GLX(RenderLarge, "issii", client->tag, 1, 1, 400, 0);
    CHECK_WIRE_ERROR(BadLength);
    GLX(RenderLarge, "issii", client->tag, 2, 2, 4, GL_FOG);
    CHECK_WIRE_ERROR(GLX_ERROR(BadLargeRequest));
    /* The number and the total of the second part, and the length that the first announced. */
    static const int rows[][3] = {{3, 3, 12}, {2, 3, 12}, {2, 2, 8}, {2, 2, 16}, {1, 2, 12}};
    for (int i = 0; i < COUNT(rows); i++) {
        note("row %d", i);
        first_part(2, rows[i][2]);
        GLX(RenderLarge, "issii", client->tag, rows[i][0], rows[i][1], 4, GL_FOG);
        CHECK_WIRE_ERROR(GLX_ERROR(BadLargeRequest));
    }
    first_part(2, 12);
    RENDER(Enable, "i", GL_FOG);
    CHECK_WIRE_ERROR(GLX_ERROR(BadLargeRequest));
    SINGLE(IsEnabled, "i", GL_FOG);
    CHECK_EQ(await_reply(), 0);
    first_part(2, 12);
    GLX(RenderLarge, "issii", client->tag, 2, 2, 4, GL_FOG);
    SINGLE(IsEnabled, "i", GL_FOG);
    CHECK_EQ(await_reply(), 1);
}
