/* Mapping, flushing and copying ranges of buffer objects, and drawing long index lists from them. */
#include "geometry.h"

static GLint parameter(GLenum name) {
    GLint value = -1;
    glGetBufferParameteriv(GL_ARRAY_BUFFER, name, &value);
    return value;
}

static void use_text(GLenum target, GLuint name, const char *text) {
    glBindBuffer(target, name);
    glBufferData(target, strlen(text), text, GL_STATIC_DRAW);
}

static void check_text(GLenum target, const char *want) {
    char got[32] = {0};
    glGetBufferSubData(target, 0, strlen(want), got);
    CHECK_MSG(strcmp(got, want) == 0, "the buffer holds %s, not %s", got, want);
}

TEST(a_mapped_range_is_read_and_written_in_place) {
    use_text(GL_ARRAY_BUFFER, 1, "abcdefgh");
    char *range = glMapBufferRange(GL_ARRAY_BUFFER, 2, 3, GL_MAP_READ_BIT | GL_MAP_WRITE_BIT);
    CHECK(memcmp(range, "cde", 3) == 0);
    void *pointer = NULL;
    glGetBufferPointerv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, &pointer);
    CHECK(pointer == range);
    CHECK_EQ(parameter(GL_BUFFER_MAP_OFFSET), 2);
    CHECK_EQ(parameter(GL_BUFFER_MAP_LENGTH), 3);
    CHECK_EQ(parameter(GL_BUFFER_ACCESS_FLAGS), GL_MAP_READ_BIT | GL_MAP_WRITE_BIT);
    CHECK_EQ(parameter(GL_BUFFER_ACCESS), GL_READ_WRITE);
    range[1] = 'X';
    CHECK(glUnmapBuffer(GL_ARRAY_BUFFER));
    CHECK_EQ(parameter(GL_BUFFER_MAP_LENGTH), 0);
    check_text(GL_ARRAY_BUFFER, "abcXefgh");
}

TEST(invalidating_a_range_keeps_the_rest) {
    use_text(GL_ARRAY_BUFFER, 1, "abcdefgh");
    GLbitfield flags = GL_MAP_WRITE_BIT | GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT;
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 4, 2, flags), "XY", 2);
    glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, 2);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    check_text(GL_ARRAY_BUFFER, "abcdXYgh");
}

TEST(a_queued_draw_keeps_the_data_that_a_mapping_replaces) {
    const GLbitfield flags[] = {0, GL_MAP_INVALIDATE_RANGE_BIT, GL_MAP_INVALIDATE_BUFFER_BIT};
    for (int i = 0; i < COUNT(flags); i++) {
        glBindBuffer(GL_ARRAY_BUFFER, 1 + i);
        glBufferData(GL_ARRAY_BUFFER, sizeof left_half, left_half, GL_STATIC_DRAW);
        use_vertices(NULL);
        glColor3f(1, 0, 0);
        draw_quad();
        memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof right_half, GL_MAP_WRITE_BIT | flags[i]), right_half,
               sizeof right_half);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        glColor3f(0, 1, 0);
        glDrawArrays(GL_QUADS, 0, 4);
        CHECK_LEFT(RED);
        CHECK_RIGHT(GREEN);
    }
}

TEST(mapping_checks_its_range_and_flags) {
    const struct {
        GLintptr offset;
        GLsizeiptr length;
        GLbitfield flags;
        GLenum error;
    } refused[] = {
        {-1, 2, GL_MAP_READ_BIT, GL_INVALID_VALUE},
        {0, -1, GL_MAP_READ_BIT, GL_INVALID_VALUE},
        {6, 3, GL_MAP_READ_BIT, GL_INVALID_VALUE},
        {0, 2, GL_MAP_READ_BIT | 0x1000, GL_INVALID_VALUE},
        {0, 0, GL_MAP_READ_BIT, GL_INVALID_OPERATION},
        {0, 2, 0, GL_INVALID_OPERATION},
        {0, 2, GL_MAP_READ_BIT | GL_MAP_INVALIDATE_RANGE_BIT, GL_INVALID_OPERATION},
        {0, 2, GL_MAP_READ_BIT | GL_MAP_UNSYNCHRONIZED_BIT, GL_INVALID_OPERATION},
        {0, 2, GL_MAP_READ_BIT | GL_MAP_FLUSH_EXPLICIT_BIT, GL_INVALID_OPERATION},
    };
    use_text(GL_ARRAY_BUFFER, 1, "abcdefgh");
    for (int i = 0; i < COUNT(refused); i++) {
        note("case %d", i);
        CHECK(!glMapBufferRange(GL_ARRAY_BUFFER, refused[i].offset, refused[i].length, refused[i].flags));
        CHECK_ERROR(refused[i].error);
    }
    CHECK_FAILS(glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, 1), GL_INVALID_OPERATION);
    glMapBufferRange(GL_ARRAY_BUFFER, 2, 3, GL_MAP_WRITE_BIT);
    CHECK_FAILS(glMapBufferRange(GL_ARRAY_BUFFER, 6, 1, GL_MAP_WRITE_BIT), GL_INVALID_OPERATION);
    CHECK_FAILS(glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, 1), GL_INVALID_OPERATION);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glMapBufferRange(GL_ARRAY_BUFFER, 2, 3, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT);
    CHECK_FAILS(glFlushMappedBufferRange(GL_ARRAY_BUFFER, 1, 3), GL_INVALID_VALUE);
}

TEST(ranges_are_copied_between_and_within_buffers) {
    use_text(GL_COPY_READ_BUFFER, 1, "abcdefgh");
    use_text(GL_COPY_WRITE_BUFFER, 2, "12345");
    CHECK_EQ(integer(GL_COPY_WRITE_BUFFER_BINDING), 2);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 5, 1, 3);
    check_text(GL_COPY_WRITE_BUFFER, "1fgh5");
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER, 0, 4, 4);
    check_text(GL_COPY_READ_BUFFER, "abcdabcd");
    CHECK_FAILS(glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER, 0, 3, 4), GL_INVALID_VALUE);
    CHECK_FAILS(glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 6, 0, 3), GL_INVALID_VALUE);
    CHECK_FAILS(glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 3, 3), GL_INVALID_VALUE);
    CHECK_FAILS(glCopyBufferSubData(GL_ARRAY_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, 1), GL_INVALID_OPERATION);
    glMapBuffer(GL_COPY_READ_BUFFER, GL_READ_ONLY);
    CHECK_FAILS(glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, 1), GL_INVALID_OPERATION);
}

TEST(a_long_index_list_may_be_rewritten_while_its_draw_is_queued) {
    static GLuint indices[1 + 100000];
    const GLfloat halves[] = {-1, -1, 0, -1, 0, 1, -1, 1, 0, -1, 1, -1, 1, 1, 0, 1};
    memcpy(indices + COUNT(indices) - 4, (GLuint[]){0, 1, 2, 3}, 4 * sizeof(GLuint));
    use_vertices(halves);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 1);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices, GL_STATIC_DRAW);
    clear();
    glColor3f(1, 0, 0);
    glDrawElements(GL_QUADS, COUNT(indices) - 1, GL_UNSIGNED_INT, (void *)sizeof(GLuint));
    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, sizeof indices - 16, 16, (GLuint[]){4, 5, 6, 7});
    glColor3f(0, 1, 0);
    glDrawElements(GL_QUADS, COUNT(indices) - 1, GL_UNSIGNED_INT, (void *)sizeof(GLuint));
    CHECK_LEFT(RED);
    CHECK_RIGHT(GREEN);
}
