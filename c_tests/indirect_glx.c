/* The indirect display: GLX's objects, and what a bare client sees of the way to the real server. */
// packages: x11proto-dev
// server: -extension GLX
// server: default
// env: ORDER=little
// env: ORDER=big
#include "harness/wire.h"

#include <unistd.h>

/* The value of an attribute among the pairs that begin at `offset` of the reply. */
static uint32_t attribute_at(size_t offset, uint32_t pairs, uint32_t name) {
    for (uint32_t i = 0; i < pairs; i++)
        if (reply_word(offset + 8 * i) == name) return reply_word(offset + 8 * i + 4);
    FAIL("attribute %#x is missing", name);
}

static uint32_t awaited_attribute(uint32_t name) { return attribute_at(32, await_reply(), name); }

static uint32_t config_of_context(uint32_t context) {
    GLX(QueryContext, "i", context);
    return awaited_attribute(GLX_FBCONFIG_ID);
}

/* A TrueColor visual of the root's depth with no back buffer. */
static uint32_t single_buffered_visual(void) {
    GLX(GetVisualConfigs, "i", 0);
    uint32_t visuals = await_reply();
    for (uint32_t i = 0; i < visuals; i++) {
        size_t at = 32 + 4 * i * reply_word(12);
        if (reply_word(at + 4) == TrueColor && !reply_word(at + 4 * 11)) return reply_word(at);
    }
    FAIL("no visual is single-buffered");
}

WIRE_TEST(glx_is_listed_once_and_has_version_1_4) {
    open_client();
    request(X_ListExtensions, 0, "");
    await_reply();
    int found = 0;
    const uint8_t *name = reply.data + 32;
    for (int i = 0; i < reply.data[1]; i++, name += 1 + *name) found += memcmp(name, "\3GLX", 4) == 0;
    CHECK_EQ(found, 1);
    GLX(QueryVersion, "ii", 1, 4);
    CHECK(await_reply() == 1 && reply_word(12) == 4);
    GLX(QueryServerString, "ii", 0, GLX_VENDOR);
    await_reply();
    CHECK(strcmp((char *)reply.data + 32, "evergl") == 0);
}

WIRE_TEST(a_swap_is_shown_before_the_next_x_request) {
    open_gl_client();
    for (int frame = 1; frame <= 20; frame++) {
        clear_to(frame);
        GLX(SwapBuffers, "ii", frame % 2 ? client->tag : 0, client->window);
        CHECK_EQ(drawable_pixel(client->window, 3, 3), frame);
    }
    request(X_ClearArea, 0, "issss", client->window, 0, 0, 0, 0);
    GLX(SwapBuffers, "ii", client->tag, client->window);
    CHECK_EQ(drawable_pixel(client->window, 3, 3), 20);
}

WIRE_TEST(a_frame_after_a_resize_has_the_new_size) {
    open_gl_client();
    GLX(SwapBuffers, "ii", client->tag, client->window);
    request(X_ConfigureWindow, 0, "issi", client->window, CWWidth, 0, 60);
    clear_to(GREEN);
    GLX(SwapBuffers, "ii", client->tag, client->window);
    CHECK_EQ(drawable_pixel(client->window, 59, 0), GREEN);
}

WIRE_TEST(a_single_buffered_config_has_a_visual_of_its_own) {
    open_client();
    uint32_t visual = single_buffered_visual();
    uint32_t window = create_window(visual);
    uint32_t child = new_id();
    request(X_CreateWindow, 0, "iissssssii", child, window, 0, 0, 1, 1, 0, InputOutput, CopyFromParent, 0);
    request(X_GetWindowAttributes, 0, "i", child);
    CHECK_EQ(await_reply(), visual);
    request(query_extension("RENDER"), 1, "");
    await_reply();
    int formats = 0;
    for (size_t at = 32 + 28 * reply_word(8); at < reply.size; at += 4) formats += reply_word(at) == visual;
    CHECK_EQ(formats, 1);

    make_current(window, create_context(visual, 0), 0);
    clear_to(RED);
    SINGLE(Flush, "");
    CHECK_EQ(drawable_pixel(window, 3, 3), RED);

    /* After glXWaitX, GL draws over what X has drawn. */
    request(X_ClearArea, 0, "issss", window, 0, 0, 0, 0);
    GLX(WaitX, "i", client->tag);
    RENDER(Rectiv, "iiii", 0, 0, 1, 1);
    GLX(WaitGL, "i", client->tag);
    CHECK_EQ(drawable_pixel(window, 3, 3), BLACK);
    CHECK_EQ(drawable_pixel(window, 30, 30), WHITE);
}

WIRE_TEST(windows_pixmaps_and_pbuffers_of_glx_1_3) {
    open_gl_client();
    uint32_t config = config_of_context(client->context);
    uint32_t window = new_id();
    uint32_t pbuffer = new_id();
    GLX(CreateWindow, "iiiii", 0, config, client->window, window, 0);
    GLX(CreatePbuffer, "iiiiiiii", 0, config, pbuffer, 2, GLX_PBUFFER_WIDTH, 5, GLX_PBUFFER_HEIGHT, 7);
    GLX(GetDrawableAttributes, "i", pbuffer);
    CHECK_EQ(awaited_attribute(GLX_HEIGHT), 7);
    make_current(pbuffer, client->context, client->tag);
    clear_to(BLUE);
    GLX(MakeContextCurrent, "iiii", client->tag, window, pbuffer, client->context);
    client->tag = await_reply();
    clear_to(RED);
    GLX(SwapBuffers, "ii", client->tag, window);
    CHECK_EQ(drawable_pixel(client->window, 1, 1), RED);
    /* A drawable that is current outlives its ID. */
    GLX(DestroyPbuffer, "i", pbuffer);
    CHECK_WIRE_PIXEL(1, 1, BLUE);
    GLX(DestroyPbuffer, "i", pbuffer);
    CHECK_WIRE_ERROR(GLX_ERROR(BadPbuffer));

    uint32_t visual = single_buffered_visual();
    uint32_t pixmap = new_id();
    uint32_t glx_pixmap = new_id();
    request(X_CreatePixmap, 24, "iiss", pixmap, client->root, WINDOW_SIZE, WINDOW_SIZE);
    GLX(CreateGLXPixmap, "iiii", 0, visual, pixmap, glx_pixmap);
    make_current(glx_pixmap, create_context(visual, 0), client->tag);
    clear_to(GREEN);
    GLX(WaitGL, "i", client->tag);
    CHECK_EQ(drawable_pixel(pixmap, 1, 1), GREEN);
    GLX(DestroyGLXPixmap, "i", glx_pixmap);
    GLX(DestroyWindow, "i", window);
    CHECK_WIRE_ERROR(0);

    /* A GLX window ends with its X window. */
    GLX(CreateWindow, "iiiii", 0, config, client->window, window, 0);
    request(X_DestroyWindow, 0, "i", client->window);
    GLX(DestroyWindow, "i", window);
    CHECK_WIRE_ERROR(GLX_ERROR(BadWindow));
}

WIRE_TEST(configs_and_pbuffers_have_vendor_private_forms) {
    open_client();
    GLX(VendorPrivateWithReply, "iii", X_GLXvop_GetFBConfigsSGIX, 0, 0);
    CHECK(await_reply() > 1);
    uint32_t config = attribute_at(32, reply_word(12), GLX_FBCONFIG_ID);
    uint32_t context = new_id();
    uint32_t pbuffer = new_id();
    GLX(VendorPrivate, "iiiiiiii", X_GLXvop_CreateContextWithConfigSGIX, 0, context, config, 0, GLX_RGBA_TYPE, 0, 0);
    GLX(VendorPrivateWithReply, "iiiiiii", X_GLXvop_CreateGLXPbufferSGIX, 0, 0, config, pbuffer, 9, 4);
    GLX(VendorPrivateWithReply, "iii", X_GLXvop_GetDrawableAttributesSGIX, 0, pbuffer);
    CHECK_EQ(awaited_attribute(GLX_WIDTH), 9);
    GLX(VendorPrivateWithReply, "iii", X_GLXvop_QueryContextInfoEXT, 0, context);
    CHECK_EQ(awaited_attribute(GLX_FBCONFIG_ID), config);
    GLX(VendorPrivateWithReply, "iiiii", X_GLXvop_MakeCurrentReadSGI, 0, pbuffer, pbuffer, context);
    client->tag = await_reply();
    clear_to(YELLOW);
    CHECK_WIRE_PIXEL(8, 3, YELLOW);
    GLX(VendorPrivate, "iii", X_GLXvop_DestroyGLXPbufferSGIX, 0, pbuffer);
    CHECK_WIRE_ERROR(0);
}

/* The threads of a program share a connection, and their requests mix anywhere. */
WIRE_TEST(one_connection_has_several_current_contexts) {
    uint32_t first = open_gl_client()->tag;
    RENDER(Begin, "i", GL_TRIANGLES);
    RENDER(Vertex2iv, "ii", 0, 0);
    uint32_t other = create_context(client->root_visual, 0);
    GLX(CopyContext, "iiii", client->context, other, GL_COLOR_BUFFER_BIT, first);
    uint32_t second = make_current(create_window(client->root_visual), other, 0);
    CHECK(second != first);
    clear_to(BLUE);
    client->tag = first;
    RENDER(Vertex2iv, "ii", 32, 0);
    RENDER(Vertex2iv, "ii", 0, 32);
    RENDER(End, "");
    CHECK_WIRE_PIXEL(2, 2, WHITE);
    client->tag = second;
    CHECK_WIRE_PIXEL(2, 2, BLUE);
}

WIRE_TEST(lists_are_shared_between_clients_and_outlive_their_maker) {
    Client *maker = open_gl_client();
    SINGLE(NewList, "ii", 5, GL_COMPILE);
    clear_to(GREEN);
    SINGLE(EndList, "");
    CHECK_WIRE_ERROR(0);
    open_gl_client();
    GLX(MakeCurrent, "iii", client->window, maker->context, client->tag);
    CHECK_WIRE_ERROR(BadAccess);
    make_current(client->window, create_context(client->root_visual, maker->context), client->tag);
    close(maker->socket);
    do {
        GLX(IsDirect, "i", maker->context);
        while (client->last_heard != client->sent) receive();
    } while (!client->error);
    CHECK_WIRE_ERROR(GLX_ERROR(BadContext));
    RENDER(CallList, "i", 5);
    CHECK_WIRE_PIXEL(2, 2, GREEN);
}

#define CHECK_REFUSED(request, want) \
    (request, CHECK_WIRE_ERROR(want), CHECK_EQ(client->error_sequence, client->sent - 1))

WIRE_TEST(bad_glx_requests_get_their_errors_and_change_nothing) {
    open_gl_client();
    uint32_t visual = client->root_visual;
    uint32_t config = config_of_context(client->context);
    uint32_t unused = new_id();
    CHECK_REFUSED(request(client->glx_opcode, 99, ""), BadRequest);
    CHECK_REFUSED(request(client->glx_opcode, 250, "i", client->tag), BadRequest);
    CHECK_REFUSED(GLX(QueryVersion, "i", 1), BadLength);
    CHECK_REFUSED(GLX(IsDirect, "ii", client->context, 0), BadLength);
    CHECK_REFUSED(GLX(ClientInfo, "iii", 1, 4, ~0), BadLength);
    CHECK_REFUSED(GLX(CreatePbuffer, "iiii", 0, config, unused, 0x20000000), BadLength);
    CHECK_REFUSED(GLX(VendorPrivate, "ii", 424242, 0), GLX_ERROR(UnsupportedPrivateRequest));
    CHECK_REFUSED(GLX(GetVisualConfigs, "i", 7), BadValue);
    CHECK_REFUSED(GLX(CreateContext, "iiiii", unused, 1, 0, 0, 0), BadValue);
    CHECK_REFUSED(GLX(CreateContext, "iiiii", client->context, visual, 0, 0, 0), BadIDChoice);
    CHECK_REFUSED(GLX(CreateContext, "iiiii", 5, visual, 0, 0, 0), BadIDChoice);
    CHECK_REFUSED(GLX(CreateContext, "iiiii", unused, visual, 0, unused, 0), GLX_ERROR(BadContext));
    CHECK_REFUSED(GLX(CreateNewContext, "iiiiii", unused, 99999, 0, GLX_RGBA_TYPE, 0, 0), GLX_ERROR(BadFBConfig));
    CHECK_REFUSED(GLX(CreateContextAttribsARB, "iiiiiiii", unused, config, 0, 0, 0, 1,
                      GLX_CONTEXT_MAJOR_VERSION_ARB, 2),
                  GLX_ERROR(BadFBConfig));
    CHECK_REFUSED(GLX(CreateContextAttribsARB, "iiiiiiii", unused, config, 0, 0, ~0, 1,
                      GLX_CONTEXT_MINOR_VERSION_ARB, 9),
                  BadMatch);
    CHECK_REFUSED(GLX(CreateWindow, "iiiii", 0, config, unused, unused, 0), BadWindow);
    CHECK_REFUSED(GLX(CreateGLXPixmap, "iiii", 0, visual, client->window, unused), BadPixmap);
    CHECK_REFUSED(GLX(DestroyGLXPixmap, "i", client->context), GLX_ERROR(BadPixmap));
    CHECK_REFUSED(GLX(MakeCurrent, "iii", client->window, 0, client->tag), BadMatch);
    CHECK_REFUSED(GLX(MakeCurrent, "iii", client->window, client->context, 9), GLX_ERROR(BadContextTag));
    CHECK_REFUSED(GLX(MakeCurrent, "iii", unused, create_context(visual, 0), client->tag), GLX_ERROR(BadDrawable));
    CHECK_EQ(client->error_value, unused);
    CHECK_REFUSED(GLX(SwapBuffers, "ii", client->tag, unused), GLX_ERROR(BadDrawable));
    CHECK_REFUSED(request(X_MapWindow, 0, "i", unused), BadWindow);
    clear_to(RED);
    CHECK_WIRE_PIXEL(2, 2, RED);
}

WIRE_TEST(a_request_beyond_the_limit_is_refused_before_its_body_comes) {
    enum { WORDS = 4 << 20 };
    open_gl_client();
    request(query_extension("BIG-REQUESTS"), 0, "");
    CHECK(await_reply() < WORDS);
    Bytes *big = new_bytes();
    put(big, "bbsi" "issi", client->glx_opcode, X_GLXRender, 0, 5, client->tag, 8, X_GLrop_Enable, GL_FOG);
    put(big, "bbsi", client->glx_opcode, X_GLXRender, 0, WORDS);
    write_all(big->data, big->size);
    client->sent += 2;
    receive();
    CHECK_EQ(client->error_sequence, client->sent);
    void *body = calloc(WORDS - 2, 4);
    write_all(body, 4 * (WORDS - 2));
    free(body);
    CHECK_WIRE_ERROR(BadLength);
    SINGLE(IsEnabled, "i", GL_FOG);
    CHECK_EQ(await_reply(), 1);
}

/* `receive` checks every sequence number. */
WIRE_TEST(sequence_numbers_hold_through_long_runs_and_events) {
    open_gl_client();
    request(X_ChangeWindowAttributes, 0, "iii", client->window, CWEventMask, ExposureMask);
    for (int run = 0; run < 8; run++) {
        Bytes *many = new_bytes();
        for (int i = 0; i < 16000; i++) {
            if (run < 5)
                put(many, "bbs", X_NoOperation, 0, 1);
            else
                put(many, "bbsi", client->glx_opcode, X_GLXRender, 2, client->tag);
        }
        write_all(many->data, many->size);
        client->sent += 16000;
        request(X_ClearArea, True, "issss", client->window, 0, 0, 0, 0);
        CHECK_WIRE_ERROR(0);
        CHECK_EQ(client->events, run + 1);
    }
    CHECK_EQ(wire_gl_error(), GL_NO_ERROR);
}

WIRE_TEST(a_client_that_has_grabbed_the_server_can_draw) {
    open_client();
    request(X_GrabServer, 0, "");
    uint32_t window = create_window(client->root_visual);
    make_current(window, create_context(client->root_visual, 0), 0);
    clear_to(RED);
    GLX(SwapBuffers, "ii", client->tag, window);
    CHECK_EQ(drawable_pixel(window, 3, 3), RED);
    request(X_UngrabServer, 0, "");
    CHECK_WIRE_ERROR(0);
}

WIRE_TEST(clients_that_stall_or_die_harm_no_other) {
    connect_socket();
    open_gl_client();
    write_all((uint8_t[]){client->glx_opcode, X_GLXRender, 9, 9}, 4);
    Client *deaf = open_gl_client();
    enum { UNREAD = 500 };
    for (int i = 0; i < UNREAD; i++) SINGLE(ReadPixels, "iiiiiii", 0, 0, 32, 32, GL_RGBA, GL_FLOAT, 0);
    open_gl_client();
    RENDER(Begin, "i", GL_LINES);
    request(X_GrabServer, 0, "");
    GLX(RenderLarge, "issiii", client->tag, 1, 9, 8, 100000, X_GLrop_DrawArrays);
    close(client->socket);

    open_gl_client();
    clear_to(GREEN);
    GLX(SwapBuffers, "ii", client->tag, client->window);
    CHECK_EQ(drawable_pixel(client->window, 3, 3), GREEN);
    client = deaf;
    for (int i = 0; i < UNREAD; i++) CHECK(receive() && reply.size == 32 + 32 * 32 * 16);
}

WIRE_TEST(only_the_cookie_lets_a_client_in) {
    open_client();
    uint8_t wrong[sizeof display_cookie];
    memcpy(wrong, display_cookie, sizeof wrong);
    CHECK(!try_client(wrong, 0));
    CHECK(!try_client(wrong, sizeof wrong - 1));
    wrong[sizeof wrong - 1] ^= 1;
    CHECK(!try_client(wrong, sizeof wrong));
    CHECK(try_client(display_cookie, sizeof display_cookie));
}

/* `ssh -X` asks for such a cookie, unless it is set to trust the other machine. */
WIRE_TEST(an_untrusted_client_draws_in_its_own_windows_alone) {
    static const char method[] = "MIT-MAGIC-COOKIE-1";
    Client *trusted = open_gl_client();
    int security = query_extension("SECURITY");
    Bytes *generate = new_bytes();
    put(generate, "ssi", (int)strlen(method), 0, 0);
    put_raw(generate, method, strlen(method));
    request_bytes(security, 1, generate);
    await_reply();
    uint8_t cookie[16];
    memcpy(cookie, reply.data + 32, sizeof cookie);

    CHECK(try_client(cookie, sizeof cookie));
    client->glx_opcode = query_extension("GLX");
    client->first_glx_error = reply.data[11];
    uint32_t context = create_context(client->root_visual, 0);
    GLX(MakeCurrent, "iii", trusted->window, context, 0);
    CHECK_WIRE_ERROR(GLX_ERROR(BadDrawable));
    create_context(client->root_visual, trusted->context);
    CHECK_WIRE_ERROR(GLX_ERROR(BadContext));
    make_current(create_window(client->root_visual), context, 0);
    clear_to(RED);
    CHECK_WIRE_PIXEL(3, 3, RED);
}
