/* GL_KHR_debug: the labels of objects. */
#include "harness.h"

static const char *label_of(GLenum kind, GLuint name) {
    static char label[64];
    GLsizei length = -1;
    strcpy(label, "untouched");
    glGetObjectLabel(kind, name, sizeof label, &length, label);
    CHECK_NO_ERROR();
    CHECK_EQ(length, strlen(label));
    return label;
}

/* Makes the object with this name, as a program that never calls glGen does. */
static void create(GLenum kind, GLuint name) {
    if (kind == GL_TEXTURE) glBindTexture(GL_TEXTURE_2D, name);
    if (kind == GL_BUFFER) glBindBuffer(GL_ARRAY_BUFFER, name);
    if (kind == GL_FRAMEBUFFER) glBindFramebufferEXT(GL_FRAMEBUFFER, name);
    if (kind == GL_RENDERBUFFER) glBindRenderbufferEXT(GL_RENDERBUFFER, name);
    if (kind == GL_QUERY) {
        glBeginQuery(GL_SAMPLES_PASSED, name);
        glEndQuery(GL_SAMPLES_PASSED);
    }
    if (kind == GL_DISPLAY_LIST) {
        glNewList(name, GL_COMPILE);
        glEndList();
    }
}

static void delete(GLenum kind, GLuint name) {
    if (kind == GL_TEXTURE) glDeleteTextures(1, &name);
    if (kind == GL_BUFFER) glDeleteBuffers(1, &name);
    if (kind == GL_FRAMEBUFFER) glDeleteFramebuffersEXT(1, &name);
    if (kind == GL_RENDERBUFFER) glDeleteRenderbuffersEXT(1, &name);
    if (kind == GL_QUERY) glDeleteQueries(1, &name);
    if (kind == GL_DISPLAY_LIST) glDeleteLists(name - 1, 3);
}

TEST(a_label_lasts_as_long_as_its_object) {
    const GLenum kinds[] = {GL_TEXTURE, GL_BUFFER, GL_FRAMEBUFFER, GL_RENDERBUFFER, GL_QUERY, GL_DISPLAY_LIST};
    for (int i = 0; i < COUNT(kinds); i++) {
        note("kind %#x", kinds[i]);
        glObjectLabel(kinds[i], 9, -1, "absent");
        CHECK_ERROR(GL_INVALID_VALUE);
        create(kinds[i], 9);
        CHECK(!strcmp(label_of(kinds[i], 9), ""));
        glObjectLabel(kinds[i], 9, 5, "brick wall");
        CHECK(!strcmp(label_of(kinds[i], 9), "brick"));
        delete(kinds[i], 9);
        create(kinds[i], 9);
        CHECK(!strcmp(label_of(kinds[i], 9), ""));
        glObjectLabel(kinds[i], 9, -1, "not seen by the next kind");
    }
}

TEST(vertex_arrays_and_sync_objects_take_labels) {
    GLuint array;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glObjectLabel(GL_VERTEX_ARRAY, array, -1, "terrain");
    CHECK(!strcmp(label_of(GL_VERTEX_ARRAY, array), "terrain"));

    char label[16];
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glObjectPtrLabel(sync, -1, "frame");
    glGetObjectPtrLabel(sync, sizeof label, NULL, label);
    CHECK(!strcmp(label, "frame"));
    glDeleteSync(sync);
    glObjectPtrLabel(sync, -1, "gone");
    CHECK_ERROR(GL_INVALID_VALUE);
}

TEST(a_label_is_cut_to_the_buffer_and_removed_by_null) {
    char label[8] = "#######";
    GLsizei length;
    create(GL_TEXTURE, 1);
    glObjectLabel(GL_TEXTURE, 1, -1, "granite");
    glGetObjectLabel(GL_TEXTURE, 1, 4, &length, label);
    CHECK(length == 3 && memcmp(label, "gra\0###", 8) == 0);
    glGetObjectLabel(GL_TEXTURE, 1, 0, &length, NULL);
    CHECK_EQ(length, 7);
    glObjectLabel(GL_TEXTURE, 1, 0, NULL);
    CHECK(!strcmp(label_of(GL_TEXTURE, 1), ""));
}

TEST(bad_labels_get_their_errors) {
    GLint limit;
    glGetIntegerv(GL_MAX_LABEL_LENGTH, &limit);
    char *label = memset(calloc(limit + 1, 1), 'x', limit);
    create(GL_TEXTURE, 1);
    glObjectLabel(GL_TEXTURE, 1, -1, label + 1);
    CHECK_NO_ERROR();
    glObjectLabel(GL_TEXTURE, 1, -1, label);
    CHECK_ERROR(GL_INVALID_VALUE);
    glObjectLabel(GL_TEXTURE_2D, 1, -1, "a target");
    CHECK_ERROR(GL_INVALID_ENUM);
    glGetObjectLabel(GL_TEXTURE, 1, -1, NULL, label);
    CHECK_ERROR(GL_INVALID_VALUE);
    free(label);
}

TEST(contexts_share_the_labels_of_shared_objects_only) {
    create(GL_TEXTURE, 1);
    create(GL_QUERY, 1);
    glObjectLabel(GL_TEXTURE, 1, -1, "shared");
    glObjectLabel(GL_QUERY, 1, -1, "private");
    GLXContext other = glXCreateContext(test_window.display, test_window.visual, test_window.context, True);
    CHECK(glXMakeCurrent(test_window.display, test_window.window, other));
    create(GL_QUERY, 1);
    CHECK(!strcmp(label_of(GL_TEXTURE, 1), "shared"));
    CHECK(!strcmp(label_of(GL_QUERY, 1), ""));
}
