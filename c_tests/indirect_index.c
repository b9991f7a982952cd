/* The indirect display on a server of depth 8, where index mode and its arrays can be seen. */
// packages: x11proto-dev
// server: -extension GLX -screen 0 320x240x8
// env: ORDER=little
// env: ORDER=big
#include "harness/wire.h"

WIRE_TEST(index_arrays_have_every_type) {
    static const struct {
        GLenum type;
        const char *format;
    } rows[] = {{GL_UNSIGNED_BYTE, "b"}, {GL_SHORT, "s"}, {GL_INT, "i"}, {GL_FLOAT, "f"}, {GL_DOUBLE, "d"}};
    open_client();
    uint32_t window = new_id();
    request(X_CreateWindow, 0, "iissssssii", window, client->root, 0, 0, 4, 4, 0, InputOutput, 0, 0);
    make_current(window, create_context(client->root_visual, 0), 0);
    RENDER(PointSize, "f", 4.0);
    for (int form = 0; form < 2 * COUNT(rows); form++) {
        int index = 100 + form;
        Bytes *command = new_bytes();
        put(command, "iiiiiiiii", 1, 2, GL_POINTS, rows[form / 2].type, 1, GL_INDEX_ARRAY, GL_INT, 2, GL_VERTEX_ARRAY);
        if (strchr("fd", *rows[form / 2].format))
            put(command, rows[form / 2].format, (double)index);
        else
            put(command, rows[form / 2].format, index);
        pad(command);
        put(command, "ii", 0, 0);
        render_bytes(form % 2 ? X_GLrop_DrawArrays : X_GLrop_DrawArraysEXT, command);
        SINGLE(ReadPixels, "iiiiiii", 1, 1, 1, 1, GL_COLOR_INDEX, GL_UNSIGNED_INT, 0);
        await_reply();
        CHECK_EQ(reply_word(32), index);
    }
}
