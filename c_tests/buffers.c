/* Buffer objects as the store of vertex arrays and indices. */
#include "geometry.h"

#include <sys/resource.h>

static void fill(GLenum target, GLuint name, const void *data, size_t bytes, GLenum usage) {
    glBindBuffer(target, name);
    glBufferData(target, bytes, data, usage);
}

static GLint parameter(GLenum name) {
    GLint value = -1;
    glGetBufferParameteriv(GL_ARRAY_BUFFER, name, &value);
    return value;
}

TEST(a_name_becomes_a_buffer_when_it_is_bound) {
    GLuint name;
    glGenBuffers(1, &name);
    CHECK(!glIsBuffer(name));
    glBindBuffer(GL_ARRAY_BUFFER, name);
    CHECK(glIsBuffer(name) && !glIsBuffer(0));
    CHECK(parameter(GL_BUFFER_SIZE) == 0 && parameter(GL_BUFFER_USAGE) == GL_STATIC_DRAW);
    CHECK(parameter(GL_BUFFER_ACCESS) == GL_READ_WRITE && parameter(GL_BUFFER_MAPPED) == 0);
    glNormalPointer(GL_FLOAT, 0, NULL);
    CHECK_EQ(integer(GL_NORMAL_ARRAY_BUFFER_BINDING), name);
    glDeleteBuffers(1, &name);
    CHECK(!glIsBuffer(name) && !integer(GL_ARRAY_BUFFER_BINDING) && !integer(GL_NORMAL_ARRAY_BUFFER_BINDING));
}

TEST(the_commands_have_their_errors) {
    char bytes[8] = {0};
    CHECK_FAILS(glGenBuffers(-1, NULL), GL_INVALID_VALUE);
    CHECK_FAILS(glBindBuffer(GL_TEXTURE_2D, 1), GL_INVALID_ENUM);
    CHECK_FAILS(glBufferData(GL_ARRAY_BUFFER, 8, NULL, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    CHECK_FAILS(glMapBuffer(GL_ARRAY_BUFFER, GL_READ_ONLY), GL_INVALID_OPERATION);
    fill(GL_ARRAY_BUFFER, 1, bytes, 8, GL_DYNAMIC_COPY);
    CHECK_FAILS(glBufferData(GL_ARRAY_BUFFER, -1, NULL, GL_STATIC_DRAW), GL_INVALID_VALUE);
    CHECK_FAILS(glBufferData(GL_ARRAY_BUFFER, 8, NULL, GL_STATIC_DRAW - 1), GL_INVALID_ENUM);
    CHECK_FAILS(glBufferSubData(GL_ARRAY_BUFFER, 1, 8, bytes), GL_INVALID_VALUE);
    CHECK_FAILS(glGetBufferSubData(GL_ARRAY_BUFFER, -1, 1, bytes), GL_INVALID_VALUE);
    CHECK_FAILS(glMapBuffer(GL_ARRAY_BUFFER, GL_STATIC_DRAW), GL_INVALID_ENUM);
    CHECK_FAILS(glUnmapBuffer(GL_ARRAY_BUFFER), GL_INVALID_OPERATION);
    CHECK_FAILS(parameter(GL_BUFFER_MAP_POINTER), GL_INVALID_ENUM);
    CHECK(parameter(GL_BUFFER_SIZE) == 8 && parameter(GL_BUFFER_USAGE) == GL_DYNAMIC_COPY);
}

TEST(a_mapped_buffer_is_good_for_nothing_else) {
    void *address;
    fill(GL_ARRAY_BUFFER, 1, left_half, sizeof left_half, GL_STATIC_DRAW);
    use_vertices(NULL);
    const GLfloat *mapped = glMapBuffer(GL_ARRAY_BUFFER, GL_READ_ONLY);
    glGetBufferPointerv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, &address);
    CHECK(address == mapped && !memcmp(mapped, left_half, sizeof left_half));
    CHECK(parameter(GL_BUFFER_MAPPED) && parameter(GL_BUFFER_ACCESS) == GL_READ_ONLY);
    CHECK_FAILS(glMapBuffer(GL_ARRAY_BUFFER, GL_READ_ONLY), GL_INVALID_OPERATION);
    CHECK_FAILS(glBufferSubData(GL_ARRAY_BUFFER, 0, 4, right_half), GL_INVALID_OPERATION);
    if (on_evergl()) CHECK_FAILS(draw_quad(), GL_INVALID_OPERATION);
    CHECK(glUnmapBuffer(GL_ARRAY_BUFFER));
    glGetBufferPointerv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, &address);
    CHECK(address == NULL);
}

TEST(a_write_changes_later_draws_and_no_earlier_one) {
    for (int i = 0; i < 6; i++) {
        GLenum usage = i % 2 ? GL_STREAM_DRAW : GL_STATIC_DRAW;
        note("case %d", i);
        fill(GL_ARRAY_BUFFER, 1 + i, left_half, sizeof left_half, usage);
        use_vertices(NULL);
        glColor3f(1, 0, 0);
        for (int pass = 0; pass < 20; pass++) draw_quad();
        if (i / 2 == 0) glBufferData(GL_ARRAY_BUFFER, sizeof right_half, right_half, usage);
        if (i / 2 == 1) glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof right_half, right_half);
        if (i / 2 == 2) memcpy(glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY), right_half, sizeof right_half);
        if (i / 2 == 2) glUnmapBuffer(GL_ARRAY_BUFFER);
        glColor3f(0, 1, 0);
        glDrawArrays(GL_QUADS, 0, 4);
        glDeleteBuffers(1, (GLuint[]){1 + i});
        CHECK_LEFT(RED), CHECK_RIGHT(GREEN);
    }
}

TEST(a_write_to_the_indices_changes_later_draws) {
    static const GLfloat halves[2][8] = {LEFT_HALF, RIGHT_HALF};
    GLushort indices[2][100];
    for (int i = 0; i < 200; i++) indices[i / 100][i % 100] = i % 4 + i / 100 * 4;
    use_vertices(halves[0]);
    fill(GL_ELEMENT_ARRAY_BUFFER, 1, indices[0], sizeof indices[0], GL_STATIC_DRAW);
    clear();
    glDrawElements(GL_QUADS, 100, GL_UNSIGNED_SHORT, NULL);
    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 0, sizeof indices[1], indices[1]);
    glColor3f(0, 0, 1);
    glDrawElements(GL_QUADS, 100, GL_UNSIGNED_SHORT, NULL);
    CHECK_LEFT(WHITE), CHECK_RIGHT(BLUE);
}

TEST(a_new_store_holds_zeros, .evergl_only = true) {
    static char ones[5000], got[sizeof ones];
    memset(ones, 1, sizeof ones);
    fill(GL_ARRAY_BUFFER, 1, ones, sizeof ones, GL_STREAM_DRAW);
    fill(GL_ARRAY_BUFFER, 1, NULL, sizeof ones, GL_STREAM_DRAW);
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, sizeof got, memcpy(got, ones, sizeof got));
    for (size_t i = 0; i < sizeof got; i++) CHECK_EQ(got[i], 0);
}

TEST(what_lies_beyond_a_buffer_is_not_read, .evergl_only = true) {
    GLuint indices[48] = {0, 1, 2, 3};
    for (int i = 4; i < COUNT(indices); i++) indices[i] = i % 2 ? UINT32_MAX - i / 40 : 1u << i / 2;
    for (int i = 0; i < 2; i++) {
        fill(GL_ARRAY_BUFFER, 1 + i, left_half, sizeof left_half, i ? GL_STREAM_DRAW : GL_STATIC_DRAW);
        use_vertices(NULL);
        clear(), glDrawArrays(GL_QUADS, 0, INT32_MAX), glDrawArrays(GL_QUADS, INT32_MAX, INT32_MAX);
        CHECK_LEFT(WHITE), CHECK_RIGHT(BLACK);
        clear(), glDrawElements(GL_QUADS, COUNT(indices), GL_UNSIGNED_INT, indices);
        CHECK_LEFT(WHITE), CHECK_RIGHT(BLACK);
        use_vertices((void *)-8), draw_quad();
        CHECK_LEFT(BLACK);
    }
    use_vertices(NULL);
    fill(GL_ELEMENT_ARRAY_BUFFER, 3, indices, 4 * sizeof *indices, GL_STATIC_DRAW);
    glDrawElements(GL_QUADS, INT32_MAX, GL_UNSIGNED_INT, NULL);
    glDrawElements(GL_QUADS, 4, GL_UNSIGNED_INT, (void *)-4);
    CHECK_LEFT(BLACK);
}

TEST(an_array_whose_buffer_was_deleted_is_not_read, .evergl_only = true) {
    fill(GL_ARRAY_BUFFER, 1, NULL, 100, GL_STATIC_DRAW);
    use_vertices((void *)8);
    glDeleteBuffers(1, (GLuint[]){1});
    draw_quad();
    CHECK_LEFT(BLACK);
}

TEST(a_buffer_that_is_too_large_is_an_error_and_no_more, .evergl_only = true) {
    fill(GL_ARRAY_BUFFER, 1, left_half, sizeof left_half, GL_STATIC_DRAW);
    /* A 32-bit process may well have room for the largest size there is. */
    CHECK_EQ(setrlimit(RLIMIT_AS, &(struct rlimit){PTRDIFF_MAX, PTRDIFF_MAX}), 0);
    CHECK_FAILS(glBufferData(GL_ARRAY_BUFFER, PTRDIFF_MAX, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    use_vertices(NULL), draw_quad();
    CHECK_LEFT(WHITE);
}

static void point_and_draw_grid(void) {
    glInterleavedArrays(GL_N3F_V3F, 0, NULL);
    draw_grid();
}

TEST(a_static_buffer_transforms_each_vertex_once, .evergl_only = true) {
    use_headlight();
    fill(GL_ARRAY_BUFFER, 1, make_grid(), GRID_VERTICES * sizeof(GridVertex), GL_STATIC_DRAW);
    check_transformed_once(point_and_draw_grid, 3);
}

TEST(a_dynamic_buffer_that_stays_the_same_comes_to_be_cached, .evergl_only = true) {
    fill(GL_ARRAY_BUFFER, 1, make_grid(), GRID_VERTICES * sizeof(GridVertex), GL_DYNAMIC_DRAW);
    for (int pass = 0; pass < 10; pass++) point_and_draw_grid();
    long long before = transformed();
    point_and_draw_grid();
    CHECK_EQ(transformed(), before);
}
