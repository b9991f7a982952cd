/* GL_EXT_vertex_array_set, and GL_ARB_vertex_array_object, which shares its names. */
#include "geometry.h"

#define SET_TEST(name) TEST(name, .evergl_only = true)

static GLint binding(void) { return integer(GL_ARRAY_SET_BINDING_EXT); }

SET_TEST(a_name_becomes_a_set_when_it_is_bound) {
    GLuint names[3];
    CHECK_EQ(binding(), 0);
    glBindArraySetEXT(2);
    glGenArraySetsEXT(3, names);
    for (int i = 0; i < 3; i++) {
        CHECK(names[i] != 0 && names[i] != 2 && names[i] != names[(i + 1) % 3]);
        CHECK(!glIsArraySetEXT(names[i]));
        glBindArraySetEXT(names[i]);
        CHECK(glIsArraySetEXT(names[i]));
        CHECK_EQ(binding(), names[i]);
        CHECK_FLOATS(GL_ARRAY_SET_BINDING_EXT, names[i]);
    }
    CHECK(glIsArraySetEXT(2) && !glIsArraySetEXT(0) && !glIsArraySetEXT(1000));
}

SET_TEST(the_commands_have_their_errors) {
    GLuint name = 5;
    glBindArraySetEXT(name);
    CHECK_FAILS(glGenArraySetsEXT(-1, &name), GL_INVALID_VALUE);
    CHECK_FAILS(glDeleteArraySetsEXT(-1, &name), GL_INVALID_VALUE);
    CHECK_FAILS(glBindArraySetEXT(0x80000001), GL_INVALID_OPERATION);
    for (int command = 0; command < 4; command++) {
        glBegin(GL_POINTS);
        if (command == 0) glGenArraySetsEXT(1, &name);
        if (command == 1) glBindArraySetEXT(0);
        if (command == 2) glDeleteArraySetsEXT(1, &name);
        if (command == 3) CHECK(!glIsArraySetEXT(name));
        CHECK_FAILS(glEnd(), GL_INVALID_OPERATION);
    }
    CHECK(name == 5 && binding() == 5);
}

/* Gives every piece of a set's state a value that depends on `n`, which is 1 or 2. */
static void fill_set(int n) {
    const char *at = (const char *)left_half + n;
    GLenum type = n == 1 ? GL_SHORT : GL_INT;
    glVertexPointerEXT(n + 1, type, n, n, at);
    glNormalPointerEXT(type, n, n, at);
    glColorPointerEXT(n + 2, type, n, n, at);
    glIndexPointerEXT(type, n, n, at);
    glTexCoordPointerEXT(n, type, n, n, at);
    glEdgeFlagPointerEXT(n, n, (const GLboolean *)at);
    for (GLenum cap = GL_VERTEX_ARRAY; cap <= GL_EDGE_FLAG_ARRAY; cap++) (cap % 2 == n % 2u ? glEnable : glDisable)(cap);
    glLockArraysEXT(10 * n);
}

/* Checks for what `fill_set` gave, or with 0 for the initial state. */
static void check_set(int n) {
    static const GLenum types[] = {GL_VERTEX_ARRAY_TYPE, GL_NORMAL_ARRAY_TYPE, GL_COLOR_ARRAY_TYPE, GL_INDEX_ARRAY_TYPE,
                                   GL_TEXTURE_COORD_ARRAY_TYPE};
    static const GLenum strides[] = {GL_VERTEX_ARRAY_STRIDE, GL_NORMAL_ARRAY_STRIDE, GL_COLOR_ARRAY_STRIDE,
                                     GL_INDEX_ARRAY_STRIDE, GL_TEXTURE_COORD_ARRAY_STRIDE, GL_EDGE_FLAG_ARRAY_STRIDE};
    for (int i = 0; i < COUNT(types); i++) CHECK_EQ(integer(types[i]), ((GLenum[]){GL_FLOAT, GL_SHORT, GL_INT})[n]);
    for (int i = 0; i < COUNT(strides); i++) {
        CHECK_EQ(integer(strides[i]), n);
        CHECK_EQ(integer(strides[i] + 1), n); /* the count */
        CHECK(pointer(GL_VERTEX_ARRAY_POINTER + i) == (n ? (const char *)left_half + n : NULL));
        CHECK_EQ(glIsEnabled(GL_VERTEX_ARRAY + i), n && i % 2 == n % 2);
    }
    CHECK_EQ(integer(GL_VERTEX_ARRAY_SIZE), n ? n + 1 : 4);
    CHECK_EQ(integer(GL_COLOR_ARRAY_SIZE), n ? n + 2 : 4);
    CHECK_EQ(integer(GL_TEXTURE_COORD_ARRAY_SIZE), n ? n : 4);
    CHECK_EQ(integer(GL_ARRAY_ELEMENT_LOCK_COUNT_EXT), 10 * n);
}

SET_TEST(each_set_has_its_own_arrays_and_lock) {
    fill_set(1);
    glBindArraySetEXT(7), check_set(0), fill_set(2);
    glBindArraySetEXT(0), check_set(1);
    glBindArraySetEXT(7), check_set(2);
    glBindArraySetEXT(7), check_set(2);
}

SET_TEST(deleting_a_bound_and_locked_set_binds_zero) {
    fill_set(1);
    glBindArraySetEXT(8), fill_set(2);
    glBindArraySetEXT(7), fill_set(2);
    glDeleteArraySetsEXT(5, (GLuint[]){0, 99, 7, 7, 8});
    CHECK(binding() == 0 && !glIsArraySetEXT(7) && !glIsArraySetEXT(8));
    check_set(1);
    glBindArraySetEXT(7), check_set(0);
}

SET_TEST(the_client_stack_restores_the_binding_then_the_arrays_and_lock) {
    glBindArraySetEXT(7), fill_set(1);
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glUnlockArraysEXT(), fill_set(2);
    glBindArraySetEXT(8), fill_set(2);
    glPopClientAttrib();
    CHECK_EQ(binding(), 7);
    check_set(1);
    glBindArraySetEXT(8), check_set(2);

    glBindArraySetEXT(9);
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    fill_set(1);
    glPopClientAttrib();
    check_set(0);
}

SET_TEST(popping_a_deleted_set_creates_it_again) {
    glBindArraySetEXT(7), fill_set(1);
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glDeleteArraySetsEXT(1, (GLuint[]){7});
    glPopClientAttrib();
    CHECK(binding() == 7 && glIsArraySetEXT(7));
    check_set(1);
    glBindArraySetEXT(0), check_set(0);
}

SET_TEST(a_lock_that_was_ended_and_popped_back_reads_the_arrays_again) {
    GLfloat vertices[] = LEFT_HALF;
    use_vertices(vertices);
    glLockArraysEXT(4);
    draw_quad();
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glUnlockArraysEXT();
    memcpy(vertices, right_half, sizeof vertices);
    glPopClientAttrib();
    draw_quad();
    CHECK_LEFT(BLACK), CHECK_RIGHT(WHITE);
}

SET_TEST(binding_acts_at_once_and_stays_out_of_lists) {
    glNewList(1, GL_COMPILE);
    glBindArraySetEXT(3);
    glEndList();
    CHECK_EQ(binding(), 3);
    glBindArraySetEXT(0);
    glCallList(1);
    CHECK_EQ(binding(), 0);
}

SET_TEST(cached_vertices_survive_other_sets_and_the_client_stack) {
    use_headlight();
    for (GLuint set = 1; set <= 2; set++) {
        glBindArraySetEXT(set);
        glInterleavedArrays(GL_N3F_V3F, 0, make_grid());
        glLockArraysEXT(GRID_VERTICES);
        check_transformed_once(draw_grid, 1);
    }
    long long before = transformed();
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glBindArraySetEXT(1), draw_grid();
    glPopClientAttrib(), draw_grid();
    CHECK_EQ(transformed(), before);
}

SET_TEST(sets_and_vertex_array_objects_share_their_names) {
    GLuint object;
    glGenVertexArrays(1, &object);
    glBindArraySetEXT(object), fill_set(1);
    glBindVertexArray(0);
    CHECK(glIsVertexArray(object));
    glBindVertexArray(object), check_set(1);
    CHECK_EQ(integer(GL_VERTEX_ARRAY_BINDING), object);
    glDeleteVertexArrays(1, &object);
    CHECK(!glIsArraySetEXT(object));
}

TEST(a_vertex_array_object_needs_a_generated_name_and_buffers) {
    GLuint object;
    CHECK_FAILS(glBindVertexArray(5), GL_INVALID_OPERATION);
    glGenVertexArrays(1, &object);
    glBindVertexArray(object);
    if (on_evergl()) CHECK_FAILS(glVertexPointer(2, GL_FLOAT, 0, left_half), GL_INVALID_OPERATION);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 1);
    glBindBuffer(GL_ARRAY_BUFFER, 2);
    glBufferData(GL_ARRAY_BUFFER, sizeof left_half, left_half, GL_STATIC_DRAW);
    use_vertices(NULL);
    glBindVertexArray(0);
    CHECK(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) == 0 && integer(GL_ARRAY_BUFFER_BINDING) == 2);
    glDeleteBuffers(1, (GLuint[]){2});
    glBindVertexArray(object);
    CHECK_EQ(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING), 1);
    draw_quad();
    CHECK_LEFT(WHITE);
}
