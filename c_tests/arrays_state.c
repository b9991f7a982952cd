/* The state tables and errors of the vertex arrays, in OpenGL 1.1's form and GL_EXT_vertex_array's. */
#include "geometry.h"

#define BIT(type) (1 << ((type) - GL_BYTE))
#define COORDINATES (BIT(GL_SHORT) | BIT(GL_INT) | BIT(GL_FLOAT) | BIT(GL_DOUBLE))
#define UNSIGNED (BIT(GL_UNSIGNED_BYTE) | BIT(GL_UNSIGNED_SHORT) | BIT(GL_UNSIGNED_INT))

/* A query is zero where the array has no such state. */
typedef struct {
    GLenum cap, size, type, stride, count, pointer;
    int least_size, greatest_size, types;
} Array;

#define ROW(name, size, type, ...) \
    {GL_##name##_ARRAY_EXT, size, type, GL_##name##_ARRAY_STRIDE_EXT, GL_##name##_ARRAY_COUNT_EXT, \
     GL_##name##_ARRAY_POINTER_EXT, __VA_ARGS__}

static const Array arrays[] = {
    ROW(VERTEX, GL_VERTEX_ARRAY_SIZE_EXT, GL_VERTEX_ARRAY_TYPE_EXT, 2, 4, COORDINATES),
    ROW(NORMAL, 0, GL_NORMAL_ARRAY_TYPE_EXT, 3, 3, COORDINATES | BIT(GL_BYTE)),
    ROW(COLOR, GL_COLOR_ARRAY_SIZE_EXT, GL_COLOR_ARRAY_TYPE_EXT, 3, 4, COORDINATES | BIT(GL_BYTE) | UNSIGNED),
    ROW(INDEX, 0, GL_INDEX_ARRAY_TYPE_EXT, 1, 1, COORDINATES),
    ROW(TEXTURE_COORD, GL_TEXTURE_COORD_ARRAY_SIZE_EXT, GL_TEXTURE_COORD_ARRAY_TYPE_EXT, 1, 4, COORDINATES),
    ROW(EDGE_FLAG, 0, 0, 1, 1, 0),
};

#define EACH_ARRAY(array) \
    for (const Array *array = arrays; array < arrays + COUNT(arrays) && (note("array %#x", array->cap), true); array++)

static char data[64];

static void specify(const Array *array, int size, GLenum type, int stride, int count, const void *at) {
    switch (array->cap) {
    case GL_VERTEX_ARRAY: glVertexPointerEXT(size, type, stride, count, at); break;
    case GL_NORMAL_ARRAY: glNormalPointerEXT(type, stride, count, at); break;
    case GL_COLOR_ARRAY: glColorPointerEXT(size, type, stride, count, at); break;
    case GL_INDEX_ARRAY: glIndexPointerEXT(type, stride, count, at); break;
    case GL_TEXTURE_COORD_ARRAY: glTexCoordPointerEXT(size, type, stride, count, at); break;
    default: glEdgeFlagPointerEXT(stride, count, at);
    }
}

/* Checks a query through each of the four commands. */
static void check_query(GLenum name, int want) {
    GLboolean flag;
    GLfloat single;
    GLdouble twice;
    glGetBooleanv(name, &flag), glGetFloatv(name, &single), glGetDoublev(name, &twice);
    CHECK_EQ(integer(name), want);
    CHECK(flag == (want != 0) && single == want && twice == want);
}

static void check_array(const Array *array, int size, GLenum type, int stride, int count, const void *at) {
    void *got = &got;
    if (array->size) check_query(array->size, size);
    if (array->type) check_query(array->type, type);
    check_query(array->stride, stride);
    if (on_evergl()) check_query(array->count, count);
    glGetPointervEXT(array->pointer, &got);
    CHECK(got == at);
    CHECK_NO_ERROR();
}

static void check_enabled(const Array *array, bool want) {
    CHECK_EQ(glIsEnabled(array->cap), want);
    check_query(array->cap, want);
}

static void check_initial_state(void) {
    EACH_ARRAY(array) {
        check_enabled(array, false);
        check_array(array, 4, GL_FLOAT, 0, 0, NULL);
    }
}

TEST(every_array_starts_as_the_state_table_says) {
    check_initial_state();
    CHECK_EQ(integer(GL_CLIENT_ACTIVE_TEXTURE), GL_TEXTURE0);
    CHECK_EQ(integer(GL_FOG_COORD_ARRAY_TYPE), GL_FLOAT);
    CHECK_EQ(integer(GL_SECONDARY_COLOR_ARRAY_SIZE), 3);
}

TEST(each_array_takes_exactly_its_types, .evergl_only = true) {
    EACH_ARRAY(array) for (GLenum type = GL_BYTE; array->type && type <= GL_DOUBLE + 1; type++) {
        specify(array, array->least_size, GL_SHORT, 3, 5, data);
        specify(array, array->greatest_size, type, 7, 9, data + 1);
        bool accepted = array->types & BIT(type);
        CHECK_ERROR(accepted ? GL_NO_ERROR : GL_INVALID_ENUM);
        if (accepted) check_array(array, array->greatest_size, type, 7, 9, data + 1);
        else check_array(array, array->least_size, GL_SHORT, 3, 5, data);
    }
}

TEST(each_array_takes_exactly_its_sizes) {
    EACH_ARRAY(array) for (int size = -1; array->size && size <= 5; size++) {
        specify(array, 3, GL_SHORT, 3, 5, data);
        specify(array, size, GL_INT, 7, 9, data + 1);
        bool accepted = size >= array->least_size && size <= array->greatest_size;
        CHECK_ERROR(accepted ? GL_NO_ERROR : GL_INVALID_VALUE);
        if (accepted) check_array(array, size, GL_INT, 7, 9, data + 1);
        else check_array(array, 3, GL_SHORT, 3, 5, data);
    }
}

TEST(a_negative_stride_or_count_changes_nothing, .evergl_only = true) {
    EACH_ARRAY(array) {
        CHECK_FAILS(specify(array, 3, GL_INT, -1, 1, data), GL_INVALID_VALUE);
        CHECK_FAILS(specify(array, 3, GL_INT, 1, -1, data), GL_INVALID_VALUE);
    }
    check_initial_state();
}

TEST(the_core_commands_make_the_count_zero, .evergl_only = true) {
    EACH_ARRAY(array) specify(array, 3, GL_INT, 1, 6, data);
    glVertexPointer(3, GL_SHORT, 8, data + 2);
    glNormalPointer(GL_SHORT, 8, data + 2);
    glColorPointer(3, GL_SHORT, 8, data + 2);
    glIndexPointer(GL_SHORT, 8, data + 2);
    glTexCoordPointer(3, GL_SHORT, 8, data + 2);
    glEdgeFlagPointer(8, data + 2);
    EACH_ARRAY(array) check_array(array, 3, GL_SHORT, 8, 0, data + 2);
    CHECK_FAILS(glIndexPointer(GL_UNSIGNED_BYTE, 0, data), GL_NO_ERROR);
}

TEST(an_array_may_be_specified_inside_a_block, .evergl_only = true) {
    glBegin(GL_POINTS);
    EACH_ARRAY(array) specify(array, 3, GL_INT, 1, 6, data);
    glEnd();
    EACH_ARRAY(array) check_array(array, 3, GL_INT, 1, 6, data);
}

TEST(get_pointer_rejects_other_names) {
    void *got = data;
    CHECK_FAILS(glGetPointervEXT(GL_VERTEX_ARRAY_SIZE_EXT, &got), GL_INVALID_ENUM);
    CHECK_FAILS(glGetPointervEXT(0, &got), GL_INVALID_ENUM);
    CHECK(got == data);
    CHECK_FAILS(integer(GL_VERTEX_ARRAY_POINTER_EXT), GL_INVALID_ENUM);
}

TEST(enable_and_the_client_state_commands_act_alike) {
    EACH_ARRAY(array) {
        glEnable(array->cap), check_enabled(array, true);
        glDisableClientState(array->cap), check_enabled(array, false);
        glEnableClientState(array->cap), check_enabled(array, true);
        glDisable(array->cap), check_enabled(array, false);
    }
    CHECK_FAILS(glEnableClientState(GL_LIGHTING), GL_INVALID_ENUM);
}

TEST(array_state_acts_at_once_and_stays_out_of_lists, .evergl_only = true) {
    glNewList(1, GL_COMPILE);
    EACH_ARRAY(array) {
        glEnable(array->cap);
        specify(array, 3, GL_INT, 1, 6, data);
        check_enabled(array, true);
        check_array(array, 3, GL_INT, 1, 6, data);
    }
    glEndList();
    EACH_ARRAY(array) glDisable(array->cap), specify(array, 4, GL_FLOAT, 0, 0, NULL);
    glCallList(1);
    check_initial_state();

    glNewList(1, GL_COMPILE);
    EACH_ARRAY(array) glDisable(array->cap);
    glEndList();
    EACH_ARRAY(array) glEnable(array->cap);
    glCallList(1);
    EACH_ARRAY(array) check_enabled(array, true);
}

TEST(only_the_client_attribute_stack_holds_arrays) {
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    EACH_ARRAY(array) glEnable(array->cap), specify(array, 3, GL_INT, 1, 6, data);
    glPopAttrib();
    EACH_ARRAY(array) check_enabled(array, true), check_array(array, 3, GL_INT, 1, 6, data);
    glClientActiveTexture(GL_TEXTURE1);
    glPopClientAttrib();
    check_initial_state();
    CHECK_EQ(integer(GL_CLIENT_ACTIVE_TEXTURE), GL_TEXTURE0);
}

TEST(each_unit_has_its_own_texture_array) {
    glClientActiveTexture(GL_TEXTURE7);
    glTexCoordPointer(2, GL_SHORT, 0, data);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    CHECK(pointer(GL_TEXTURE_COORD_ARRAY_POINTER) == data);
    glClientActiveTexture(GL_TEXTURE0);
    check_initial_state();
    CHECK_FAILS(glClientActiveTexture(GL_TEXTURE0 + 8), GL_INVALID_ENUM);
}

TEST(interleaved_formats_set_the_arrays_of_the_table) {
    /* The sizes of the texture coordinates, colour and position; their offsets, with the normal's; and the stride. */
    static const struct { GLenum format; int t, c, v, at_c, at_n, at_v, stride; } formats[] = {
        {GL_V2F, 0, 0, 2, -1, -1, 0, 8}, {GL_V3F, 0, 0, 3, -1, -1, 0, 12},
        {GL_C4UB_V2F, 0, 4, 2, 0, -1, 4, 12}, {GL_C4UB_V3F, 0, 4, 3, 0, -1, 4, 16},
        {GL_C3F_V3F, 0, 3, 3, 0, -1, 12, 24}, {GL_N3F_V3F, 0, 0, 3, -1, 0, 12, 24},
        {GL_C4F_N3F_V3F, 0, 4, 3, 0, 16, 28, 40}, {GL_T2F_V3F, 2, 0, 3, -1, -1, 8, 20},
        {GL_T4F_V4F, 4, 0, 4, -1, -1, 16, 32}, {GL_T2F_C4UB_V3F, 2, 4, 3, 8, -1, 12, 24},
        {GL_T2F_C3F_V3F, 2, 3, 3, 8, -1, 20, 32}, {GL_T2F_N3F_V3F, 2, 0, 3, -1, 8, 20, 32},
        {GL_T2F_C4F_N3F_V3F, 2, 4, 3, 8, 24, 36, 48}, {GL_T4F_C4F_N3F_V4F, 4, 4, 4, 16, 32, 44, 60},
    };
    for (int i = 0; i < 2 * COUNT(formats); i++) {
        __auto_type f = formats[i / 2];
        int stride = i % 2 ? 100 : f.stride;
        EACH_ARRAY(array) glEnable(array->cap);
        note("format %#x", f.format);
        glInterleavedArrays(f.format, i % 2 * 100, data);
        const bool enabled[] = {true, f.at_n >= 0, f.c, false, f.t, false};
        for (int a = 0; a < COUNT(arrays); a++) check_enabled(&arrays[a], enabled[a]);
        bool bytes = f.format == GL_C4UB_V2F || f.format == GL_C4UB_V3F || f.format == GL_T2F_C4UB_V3F;
        check_array(&arrays[0], f.v, GL_FLOAT, stride, 0, data + f.at_v);
        if (enabled[1]) check_array(&arrays[1], 3, GL_FLOAT, stride, 0, data + f.at_n);
        if (f.c) check_array(&arrays[2], f.c, bytes ? GL_UNSIGNED_BYTE : GL_FLOAT, stride, 0, data + f.at_c);
        if (f.t) check_array(&arrays[4], f.t, GL_FLOAT, stride, 0, data);
    }
    CHECK_FAILS(glInterleavedArrays(GL_V2F, -1, data), GL_INVALID_VALUE);
    CHECK_FAILS(glInterleavedArrays(GL_V2F - 1, 0, data), GL_INVALID_ENUM);
    CHECK(glIsEnabled(GL_COLOR_ARRAY));
}

TEST(a_draw_that_fails_draws_nothing) {
    static const GLubyte indices[] = {0, 1, 2, 3};
    use_vertices(left_half);
    clear();
    CHECK_FAILS(glDrawArraysEXT(GL_POLYGON + 20, 0, 4), GL_INVALID_ENUM);
    CHECK_FAILS(glDrawArraysEXT(GL_QUADS, 0, -1), GL_INVALID_VALUE);
    if (on_evergl()) CHECK_FAILS(glDrawArrays(GL_QUADS, -1, 4), GL_INVALID_VALUE);
    CHECK_FAILS(glDrawElements(GL_QUADS, 4, GL_BYTE, indices), GL_INVALID_ENUM);
    CHECK_FAILS(glDrawElements(GL_QUADS, -4, GL_UNSIGNED_BYTE, indices), GL_INVALID_VALUE);
    CHECK_FAILS(glDrawRangeElements(GL_QUADS, 3, 0, 4, GL_UNSIGNED_BYTE, indices), GL_INVALID_VALUE);
    CHECK_FAILS(glMultiDrawArrays(GL_QUADS, (GLint[]){0, 0}, (GLsizei[]){4, -1}, 2), GL_INVALID_VALUE);
    CHECK_FAILS(glMultiDrawArrays(GL_QUADS, (GLint[]){0}, (GLsizei[]){4}, -1), GL_INVALID_VALUE);
    glBegin(GL_POINTS);
    glDrawArraysEXT(GL_QUADS, 0, 4);
    CHECK_FAILS(glEnd(), GL_INVALID_OPERATION);
    CHECK_LEFT(BLACK);
}
