/* The indirect display: DrawArraysEXT (opcode 4116) and DrawArrays (193), from a bare client. */
// packages: x11proto-dev
// server: -extension GLX
// env: ORDER=little
// env: ORDER=big
#include "harness/wire.h"

static const int opcodes[] = {X_GLrop_DrawArraysEXT, X_GLrop_DrawArrays};

/* Each type, its letter, and the value that stands for 1 in a colour or a normal. */
static const struct {
    GLenum token;
    const char *letter;
    double one;
} types[] = {
    {GL_BYTE, "b", INT8_MAX},  {GL_UNSIGNED_BYTE, "b", UINT8_MAX}, {GL_SHORT, "s", INT16_MAX},
    {GL_UNSIGNED_SHORT, "s", UINT16_MAX}, {GL_INT, "i", INT32_MAX}, {GL_UNSIGNED_INT, "i", UINT32_MAX},
    {GL_FLOAT, "f", 1},        {GL_DOUBLE, "d", 1},
};
enum { BYTE_TYPE, UBYTE_TYPE, SHORT_TYPE, USHORT_TYPE, INT_TYPE, UINT_TYPE, FLOAT_TYPE, DOUBLE_TYPE };
static const int wide_types[] = {SHORT_TYPE, INT_TYPE, FLOAT_TYPE, DOUBLE_TYPE};

static const double corners[4][4] = {{8, 8, 0, 1}, {24, 8, 0, 1}, {24, 24, 0, 1}, {8, 24, 0, 1}};

static void put_element(Bytes *bytes, int type, int size, const double *values) {
    for (int i = 0; i < size; i++) {
        if (type >= FLOAT_TYPE)
            put(bytes, types[type].letter, values[i]);
        else
            put(bytes, types[type].letter, (uint32_t)(int64_t)values[i]);
    }
    pad(bytes);
}

/* Draws a square in the middle of a black window, with one more array whose elements all have this value. */
static void draw_square(int opcode, GLenum array, int type, int size, const double *value) {
    note("opcode %d, array %#x of %d values of type %#x", opcode, array, size, types[type].token);
    clear_to(BLACK);
    Bytes *command = new_bytes();
    put(command, "iii", 4, 2, GL_QUADS);
    put(command, "iii", types[type].token, size, array);
    put(command, "iii", GL_FLOAT, 2, GL_VERTEX_ARRAY);
    for (int i = 0; i < 4; i++) {
        put_element(command, type, size, value);
        put_element(command, FLOAT_TYPE, 2, corners[i]);
    }
    render_bytes(opcode, command);
    CHECK_EQ(wire_gl_error(), GL_NO_ERROR);
}

static void check_square(int color) {
    CHECK_WIRE_PIXEL(8, 8, color);
    CHECK_WIRE_PIXEL(23, 23, color);
    CHECK_WIRE_PIXEL(7, 8, BLACK);
    CHECK_WIRE_PIXEL(23, 24, BLACK);
}

WIRE_TEST(vertex_arrays_have_every_type_and_size) {
    open_gl_client();
    for (int form = 0; form < COUNT(opcodes) * COUNT(wide_types) * 3; form++) {
        int type = wide_types[form / 2 % 4];
        int size = 2 + form / 8;
        note("opcode %d, %d values of type %#x", opcodes[form % 2], size, types[type].token);
        clear_to(BLACK);
        Bytes *command = new_bytes();
        put(command, "iiiiii", 4, 1, GL_QUADS, types[type].token, size, GL_VERTEX_ARRAY);
        for (int i = 0; i < 4; i++) put_element(command, type, size, corners[i]);
        render_bytes(opcodes[form % 2], command);
        check_square(WHITE);
    }
}

WIRE_TEST(color_arrays_have_every_type_and_size) {
    open_gl_client();
    for (int form = 0; form < COUNT(opcodes) * COUNT(types) * 2; form++) {
        int type = form / 2 % COUNT(types);
        double one = types[type].one;
        draw_square(opcodes[form % 2], GL_COLOR_ARRAY, type, 3 + form / 16, (double[]){one, one * 0.2, 0, one});
        int color = wire_pixel(16, 16);
        CHECK_EQ(color >> 16, 255);
        CHECK_NEAR(color >> 8 & 255, 51, 2);
        CHECK_NEAR(color & 255, 0, 1);
    }
}

WIRE_TEST(normal_arrays_have_every_type) {
    static const int normal_types[] = {BYTE_TYPE, SHORT_TYPE, INT_TYPE, FLOAT_TYPE, DOUBLE_TYPE};
    open_gl_client();
    RENDER(Enable, "i", GL_LIGHTING);
    RENDER(Enable, "i", GL_LIGHT0);
    /* The projection is in the modelview matrix, so normals come out with z reversed. */
    for (int form = 0; form < COUNT(opcodes) * COUNT(normal_types); form++) {
        int type = normal_types[form / 2];
        draw_square(opcodes[form % 2], GL_NORMAL_ARRAY, type, 3, (double[]){0, 0, -types[type].one / 2});
        CHECK_NEAR(wire_pixel(16, 16) & 255, (0.04 + 0.8 / 2) * 255, 3);
    }
}

/* Feedback shows the coordinates as they arrived. */
WIRE_TEST(texture_coordinate_arrays_have_every_type_and_size) {
    open_gl_client();
    SINGLE(FeedbackBuffer, "ii", 200, GL_3D_COLOR_TEXTURE);
    for (int form = 0; form < COUNT(opcodes) * COUNT(wide_types) * 4; form++) {
        int size = 1 + form / 8;
        const double sent[] = {300, -2, 3, 4};
        SINGLE(RenderMode, "i", GL_FEEDBACK);
        await_reply();
        draw_square(opcodes[form % 2], GL_TEXTURE_COORD_ARRAY, wide_types[form / 2 % 4], size, sent);
        SINGLE(RenderMode, "i", GL_RENDER);
        await_reply();
        for (int i = 0; i < 4; i++) CHECK_NEAR(reply_float(32 + 4 * (9 + i)), i < size ? sent[i] : i == 3, 0);
    }
}

WIRE_TEST(edge_flag_arrays_hide_edges) {
    open_gl_client();
    RENDER(PolygonMode, "ii", GL_FRONT_AND_BACK, GL_LINE);
    RENDER(LineWidth, "f", 2.0);
    for (int form = 0; form < COUNT(opcodes) * 2; form++) {
        draw_square(opcodes[form % 2], GL_EDGE_FLAG_ARRAY, UBYTE_TYPE, 1, (double[]){form / 2});
        CHECK_WIRE_PIXEL(16, 8, form / 2 ? WHITE : BLACK);
    }
}

WIRE_TEST(arrays_of_opengl_1_4_give_fog_and_a_secondary_color) {
    open_gl_client();
    RENDER(Color3fv, "fff", 0.0, 0.0, 1.0);
    RENDER(Enable, "i", GL_COLOR_SUM);
    draw_square(X_GLrop_DrawArrays, GL_SECONDARY_COLOR_ARRAY, USHORT_TYPE, 3, (double[]){0xFF00, 0, 0});
    CHECK_NEAR(wire_pixel(16, 16) >> 16, 254, 1);
    RENDER(Disable, "i", GL_COLOR_SUM);
    RENDER(Enable, "i", GL_FOG);
    RENDER(Fogi, "ii", GL_FOG_COORD_SRC, GL_FOG_COORD);
    RENDER(Fogfv, "iffff", GL_FOG_COLOR, 0.0, 1.0, 0.0, 1.0);
    draw_square(X_GLrop_DrawArrays, GL_FOG_COORD_ARRAY, DOUBLE_TYPE, 1, (double[]){100});
    check_square(GREEN);
}

/* All six arrays, listed backwards. Opcode 4116 has its elements in the order of the extension all the same. */
WIRE_TEST(the_list_of_arrays_orders_the_elements_of_opcode_193_alone) {
    open_gl_client();
    for (int form = 0; form < COUNT(opcodes); form++) {
        clear_to(BLACK);
        Bytes *command = new_bytes();
        put(command, "iii", 4, 6, GL_QUADS);
        put(command, "iiiiii", GL_SHORT, 3, GL_VERTEX_ARRAY, GL_UNSIGNED_BYTE, 1, GL_EDGE_FLAG_ARRAY);
        put(command, "iiiiii", GL_DOUBLE, 1, GL_TEXTURE_COORD_ARRAY, GL_SHORT, 1, GL_INDEX_ARRAY);
        put(command, "iiiiii", GL_UNSIGNED_BYTE, 3, GL_COLOR_ARRAY, GL_BYTE, 3, GL_NORMAL_ARRAY);
        for (int i = 0; i < 4; i++) {
            int x = corners[i][0];
            int y = corners[i][1];
            if (opcodes[form] == X_GLrop_DrawArraysEXT)
                put(command, "bbbb" "bbbb" "ss" "d" "bbbb" "ssss", 0, 0, 127, 9, 255, 255, 0, 9, 5, 9, 0.5, 1, 9, 9, 9,
                    x, y, 0, 9);
            else
                put(command, "ssss" "bbbb" "d" "ss" "bbbb" "bbbb", x, y, 0, 9, 1, 9, 9, 9, 0.5, 5, 9, 255, 255, 0, 9,
                    0, 0, 127, 9);
        }
        render_bytes(opcodes[form], command);
        check_square(YELLOW);
    }
}

/* One point for each pixel, in parts that end in the middle of a vertex. */
WIRE_TEST(large_commands_carry_arrays_and_go_into_lists) {
    open_gl_client();
    for (int form = 0; form < COUNT(opcodes); form++) {
        Bytes *command = new_bytes();
        put(command, "iii", WINDOW_SIZE * WINDOW_SIZE, 2, GL_POINTS);
        put(command, "iiiiii", GL_UNSIGNED_BYTE, 3, GL_COLOR_ARRAY, GL_DOUBLE, 2, GL_VERTEX_ARRAY);
        for (int y = 0; y < WINDOW_SIZE; y++)
            for (int x = 0; x < WINDOW_SIZE; x++) put(command, "bbbbdd", 8 * x, 8 * y, 99 * form, 0, x + 0.5, y + 0.5);
        SINGLE(NewList, "ii", 1, GL_COMPILE);
        render_large(opcodes[form], command, 1001);
        SINGLE(EndList, "");
        clear_to(BLACK);
        RENDER(CallList, "i", 1);
        for (int i = 0; i < WINDOW_SIZE; i++) CHECK_WIRE_PIXEL(i, 31 - i, 8 * i << 16 | 8 * (31 - i) << 8 | 99 * form);
    }
}

WIRE_TEST(a_client_cannot_enable_the_array_of_an_earlier_command) {
    open_gl_client();
    draw_square(X_GLrop_DrawArrays, GL_COLOR_ARRAY, FLOAT_TYPE, 3, (double[]){1, 0, 0});
    RENDER(Enable, "i", GL_COLOR_ARRAY);
    RENDER(Color3fv, "fff", 0.0, 1.0, 0.0);
    draw_square(X_GLrop_DrawArrays, GL_NORMAL_ARRAY, FLOAT_TYPE, 3, (double[]){0, 0, 1});
    check_square(GREEN);
}

WIRE_TEST(malformed_array_commands_are_refused_and_draw_nothing) {
    static const struct {
        uint32_t vertices, arrays, type, size, array;
        int error;
    } rows[] = {
        {2, 1, GL_FLOAT, 2, GL_VERTEX_ARRAY, BadLength},
        {0, 1, GL_FLOAT, 2, GL_VERTEX_ARRAY, BadLength},
        {0x20000001, 1, GL_FLOAT, 2, GL_VERTEX_ARRAY, BadLength},
        {~0u, 1, GL_FLOAT, 2, GL_VERTEX_ARRAY, BadLength},
        {1, 2, GL_FLOAT, 2, GL_VERTEX_ARRAY, BadLength},
        {1, 0x15555556, GL_FLOAT, 2, GL_VERTEX_ARRAY, BadLength},
        {1, 1, GL_2_BYTES, 4, GL_VERTEX_ARRAY, BadLength},
        {1, 1, GL_DOUBLE, 1, GL_VERTEX_ARRAY, BadLength},
        {1, 1, GL_FLOAT, 0x40000002, GL_VERTEX_ARRAY, BadLength},
        {1, 1, GL_FLOAT, 2, GL_NORMAL_ARRAY, BadLength},
        {1, 1, GL_FLOAT, 2, GL_LIGHTING, BadLength},
        {1, 1, GL_UNSIGNED_INT, 2, GL_VERTEX_ARRAY, 0},
    };
    open_gl_client();
    for (int form = 0; form < COUNT(opcodes) * COUNT(rows); form++) {
        int row = form / 2;
        note("opcode %d, row %d", opcodes[form % 2], row);
        render(opcodes[form % 2], "iiiiiiff", rows[row].vertices, rows[row].arrays, GL_POINTS, rows[row].type,
               rows[row].size, rows[row].array, 0.5, 0.5);
        CHECK_WIRE_ERROR(rows[row].error);
        CHECK_EQ(wire_gl_error(), rows[row].error ? GL_NO_ERROR : GL_INVALID_ENUM);
        CHECK_WIRE_PIXEL(0, 0, BLACK);
    }
    RENDER(DrawArrays, "iiiiiiiii", 0, 2, GL_POINTS, GL_FLOAT, 2, GL_VERTEX_ARRAY, GL_FLOAT, 3, GL_VERTEX_ARRAY);
    CHECK_WIRE_ERROR(GLX_ERROR(BadRenderRequest));
    RENDER(DrawArraysEXT, "iiiiiiff", 1, 1, 77, GL_FLOAT, 2, GL_VERTEX_ARRAY, 0.5, 0.5);
    CHECK_EQ(wire_gl_error(), GL_INVALID_ENUM);
    RENDER(DrawArraysEXT, "iiiiiiff", 1, 1, GL_POINTS, GL_FLOAT, 2, GL_VERTEX_ARRAY, 0.5, 0.5);
    CHECK_WIRE_PIXEL(0, 0, WHITE);
}
