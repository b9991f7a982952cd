/* Under a limit on the address space, as `ulimit -v` sets, a failed allocation is GL_OUT_OF_MEMORY and no more. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=3 MALLOC_ARENA_MAX=1
#include "resources.h"

#include <sys/resource.h>

enum { SIDE = 4096 };

static void limit_address_space(rlim_t bytes) {
    struct rlimit limit;
    CHECK_EQ(getrlimit(RLIMIT_AS, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    CHECK_EQ(setrlimit(RLIMIT_AS, &limit), 0);
}

static void check_usable(void) {
    glBindFramebufferEXT(GL_FRAMEBUFFER, 0), glDisable(GL_TEXTURE_2D);
    clear(), glColor3f(0, 1, 0), quad(left_half);
    glNewList(1, GL_COMPILE), glColor3f(0, 0, 1), quad(right_half), glEndList(), glCallList(1);
    CHECK_LEFT(GREEN), CHECK_RIGHT(BLUE);
    CHECK_NO_ERROR();
}

/* Repeats `step` with 24 MiB to spare until it fails. After `undo` the context has to draw, still under the limit. */
static void exhaust(void (*step)(GLuint), void (*undo)(GLuint)) {
    skip_under_valgrind();
    check_usable();
    limit_address_space(process_bytes("VmSize") + 24 * MIB);
    GLuint steps = 0;
    GLenum error = GL_NO_ERROR;
    while (error == GL_NO_ERROR && steps < 20000000) step(++steps), error = glGetError();
    note("after %u steps", steps);
    CHECK_EQ(error, GL_OUT_OF_MEMORY);
    for (GLuint name = 1; undo && name <= steps; name++) undo(name);
    glFinish();
    while (glGetError() == GL_OUT_OF_MEMORY) continue;
    check_usable();
    limit_address_space(RLIM_INFINITY);
}

#define EXHAUSTED_BY(name, undo) \
    static void name(GLuint); \
    TEST(by_##name, .evergl_only = true) { exhaust(name, undo); } \
    static void name(__attribute__((unused)) GLuint n)

static uint32_t image[SIDE * SIDE];

static void delete_texture(GLuint name) { glDeleteTextures(1, &name); }
static void delete_buffer(GLuint name) { glDeleteBuffers(1, &name); }
static void delete_set(GLuint name) { glDeleteArraySetsEXT(1, &name); }

static void delete_list(GLuint name) {
    if (integer(GL_LIST_INDEX)) glEndList();
    CHECK_EQ(integer(GL_LIST_INDEX), 0);
    glDeleteLists(name, 1);
}

static void delete_framebuffer(GLuint name) { glDeleteFramebuffersEXT(1, &name), glDeleteRenderbuffersEXT(1, &name); }

static void texture(GLuint name, GLenum format, int side) {
    glBindTexture(GL_TEXTURE_2D, name);
    glTexImage2D(GL_TEXTURE_2D, 0, format, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, image);
}

EXHAUSTED_BY(one_texture, NULL) { texture(n, GL_RGBA, SIDE); }
EXHAUSTED_BY(one_compressed_texture, NULL) { texture(n, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, SIDE); }
EXHAUSTED_BY(one_copy, NULL) { glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, SIDE, SIDE, 0); }
EXHAUSTED_BY(mipmapped_textures, delete_texture) { texture(n, GL_RGBA, 700), glGenerateMipmapEXT(GL_TEXTURE_2D); }
EXHAUSTED_BY(tiny_textures, delete_texture) { texture(n, GL_RGBA, 1); }

EXHAUSTED_BY(textures_in_use, delete_texture) {
    texture(n, GL_RGBA, 300), glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glEnable(GL_TEXTURE_2D), quad(left_half);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, image);
}

EXHAUSTED_BY(cached_buffers, delete_buffer) {
    glBindBuffer(GL_ARRAY_BUFFER, n), glBufferData(GL_ARRAY_BUFFER, 400000, image, GL_STATIC_DRAW);
    use_vertices(NULL), glDrawArrays(GL_TRIANGLES, 0, 50000), glFinish();
}

EXHAUSTED_BY(tiny_buffers, delete_buffer) { glBindBuffer(GL_ARRAY_BUFFER, n), glBufferData(GL_ARRAY_BUFFER, 4, image, GL_STATIC_DRAW); }
EXHAUSTED_BY(array_sets, delete_set) { glBindArraySetEXT(n); }
EXHAUSTED_BY(one_batch_of_names, NULL) { glGenTextures(COUNT(image), image); }
EXHAUSTED_BY(empty_lists, delete_list) { glNewList(n, GL_COMPILE), glEndList(); }
EXHAUSTED_BY(tiny_lists, delete_list) { glNewList(n, GL_COMPILE), glTranslatef(0, 0, 0), quad(left_half), glEndList(); }

EXHAUSTED_BY(commands_in_a_list, delete_list) {
    if (n == 1) glNewList(1, GL_COMPILE);
    glTranslatef(0, 0, n);
}

EXHAUSTED_BY(vertices_in_a_list, delete_list) {
    if (n == 1) glNewList(1, GL_COMPILE);
    glRectf(0, 0, n, n);
}

EXHAUSTED_BY(an_image_in_a_list, delete_list) {
    glNewList(n, GL_COMPILE), glDrawPixels(SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, image), glEndList();
}

EXHAUSTED_BY(drawing_into_a_huge_renderbuffer, delete_framebuffer) {
    glBindFramebufferEXT(GL_FRAMEBUFFER, n), glBindRenderbufferEXT(GL_RENDERBUFFER, n);
    glRenderbufferStorageEXT(GL_RENDERBUFFER, GL_RGBA, SIDE, SIDE);
    glFramebufferRenderbufferEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, n);
    glPushAttrib(GL_VIEWPORT_BIT), glViewport(0, 0, SIDE, SIDE);
    glBegin(GL_TRIANGLES), glColor3f(1, 0, 0), glVertex2i(-1, -1), glVertex2i(1, -1), glColor3f(0, 0, 1), glVertex2i(0, 1), glEnd();
    glPopAttrib(), glFinish();
}
