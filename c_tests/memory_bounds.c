/* The library leaks nothing, holds a bounded amount of pending work, and never shows memory that it has used before. */
#include "resources.h"

#include <sys/prctl.h>

static long long heap_in_use(void) {
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

/* Leaves one object of each kind behind, and drawing in flight. */
static void live_once(void) {
    GLXContext context = glXCreateContext(test_window.display, test_window.visual, NULL, True);
    CHECK(glXMakeCurrent(test_window.display, test_window.window, context));
    glBindTexture(GL_TEXTURE_2D, 1), plain_texture(16, 0xff00ff00), glEnable(GL_TEXTURE_2D);
    glBindBuffer(GL_ARRAY_BUFFER, 1), glBufferData(GL_ARRAY_BUFFER, sizeof left_half, left_half, GL_STATIC_DRAW);
    glBindArraySetEXT(1), use_vertices(NULL), glLockArraysEXT(0, 4);
    glNewList(1, GL_COMPILE), quad(right_half), glCallList(1), glEndList();
    glPushAttrib(GL_ALL_ATTRIB_BITS), glPushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS);
    glBeginQuery(GL_SAMPLES_PASSED, 1), draw_quad(), glCallList(1);
    CHECK_LEFT(GREEN);
    glXSwapBuffers(test_window.display, test_window.window);

    glBindFramebufferEXT(GL_FRAMEBUFFER, 1), glBindRenderbufferEXT(GL_RENDERBUFFER, 1);
    glRenderbufferStorageEXT(GL_RENDERBUFFER, GL_DEPTH_COMPONENT, 16, 16);
    glFramebufferRenderbufferEXT(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, 1);
    glFramebufferTexture2DEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0);
    draw_quad();
    glNewList(2, GL_COMPILE_AND_EXECUTE);
    CHECK_NO_ERROR();
    glBegin(GL_TRIANGLES), glVertex2i(0, 0);
    CHECK(glXMakeCurrent(test_window.display, test_window.window, test_window.context));
    glXDestroyContext(test_window.display, context);
}

/* Without workers, what is kept for reuse does not depend on timing. The smallest block of malloc has 16 bytes. */
TEST(a_thousand_context_lifetimes_leak_nothing, .evergl_only = true, .env = "EVERGL_THREADS=1 GLIBC_TUNABLES=glibc.malloc.tcache_count=0") {
    for (int i = 0; i < 50; i++) live_once();
    long long heap = heap_in_use();
    for (int i = 0; i < 1000; i++) live_once();
    CHECK_MSG(heap_in_use() - heap < 8 * 1000, "the heap grew by %lld bytes", heap_in_use() - heap);
}

TEST(a_thousand_contexts_share_the_same_workers, .evergl_only = true, .env = "EVERGL_THREADS=3") {
    skip_under_valgrind();
    for (int i = 0; i < 50; i++) live_once();
    long long resident = process_bytes("VmRSS");
    for (int i = 0; i < 1000; i++) live_once();
    CHECK_EQ(thread_count(), 3);
    CHECK_MSG(process_bytes("VmRSS") - resident < 4 * MIB, "it grew by %lld bytes", process_bytes("VmRSS") - resident);
}

/* Repeats a step that would take 500 MiB or more if all were kept until the swap that never comes. */
static void check_bounded(void (*step)(int), int steps) {
    skip_under_valgrind();
    clear(), glFinish();
    long long before = process_bytes("VmHWM");
    for (int i = 0; i < steps; i++) step(i);
    glDisable(GL_TEXTURE_2D), glColor3f(0, 1, 0), quad(left_half);
    CHECK_LEFT(GREEN);
    CHECK_MSG(process_bytes("VmHWM") - before < 200 * MIB, "it took %lld MiB", (process_bytes("VmHWM") - before) / MIB);
}

static void speck(int i) { glColor3ub(i, 0, 0), glRectf(0, 0, 0.03, 0.03); }

static void speck_in_a_new_state(int i) {
    glMaterialf(GL_FRONT, GL_SHININESS, i % 100), glAlphaFunc(GL_GEQUAL, i % 251 / 255.0), speck(i);
}

static uint8_t image[MIB];

static void speck_with_a_new_texture(int i) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 512, 512, 0, GL_RGBA, GL_UNSIGNED_BYTE, image), speck(i);
}

static void speck_with_a_changed_texture(int i) {
    glTexSubImage2D(GL_TEXTURE_2D, 0, i % 512, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, image), speck(i);
}

static void speck_from_a_new_buffer(int i) {
    glBufferData(GL_ARRAY_BUFFER, sizeof image, image, i % 2 ? GL_STATIC_DRAW : GL_STREAM_DRAW);
    glDrawArrays(GL_POINTS, 0, 1);
}

static void specks_from_a_new_list(int i) {
    glNewList(1, GL_COMPILE), glDrawArrays(GL_POINTS, 0, 4), glDrawPixels(256, 256, GL_RGBA, GL_UNSIGNED_BYTE, image), glEndList();
    glCallList(1), speck(i);
}

static void counted_speck(int i) { glBeginQuery(GL_SAMPLES_PASSED, 1), speck(i), glEndQuery(GL_SAMPLES_PASSED); }

TEST(endless_drawing_is_bounded, .evergl_only = true) { check_bounded(speck, 4000000); }

TEST(endless_changes_of_state_are_bounded, .evergl_only = true) {
    use_headlight(), glDisable(GL_LIGHT0), glEnable(GL_COLOR_MATERIAL), glColorMaterial(GL_FRONT, GL_EMISSION);
    glEnable(GL_ALPHA_TEST);
    check_bounded(speck_in_a_new_state, 500000);
}

TEST(endless_queries_are_bounded, .evergl_only = true) { check_bounded(counted_speck, 500000); }

TEST(endless_uploads_are_bounded, .evergl_only = true) {
    plain_texture(512, 0), glEnable(GL_TEXTURE_2D);
    check_bounded(speck_with_a_changed_texture, 600);
    glEnable(GL_TEXTURE_2D);
    check_bounded(speck_with_a_new_texture, 600);
}

TEST(endless_buffers_and_lists_are_bounded, .evergl_only = true) {
    glBindBuffer(GL_ARRAY_BUFFER, 1), use_vertices(NULL);
    check_bounded(speck_from_a_new_buffer, 600);
    check_bounded(specks_from_a_new_list, 2400);
}

static void check_zeros(const void *data, size_t bytes, const char *what) {
    for (size_t i = 0; i < bytes; i++) CHECK_MSG(((const uint8_t *)data)[i] == 0, "byte %zu of %s is not zero", i, what);
}

/* With this variable malloc fills what it hands out, so memory that the library forgets to clear cannot be zero by luck. */
TEST(objects_without_data_hold_zeros_whatever_was_there, .evergl_only = true, .env = "MALLOC_PERTURB_=90") {
    static uint8_t got[4 * 40 * 40 * 40];
    memset(image, 0xEE, sizeof image);
    glBindBuffer(GL_ARRAY_BUFFER, 1), glBindRenderbufferEXT(GL_RENDERBUFFER, 1);
    for (int side = 4; side <= 40; side += 12) {
        for (int pass = 0; pass < 2; pass++) {
            const void *data = pass ? NULL : image;
            glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA, side, side, side, 1, GL_RGBA, GL_UNSIGNED_BYTE, data);
            glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, data);
            glTexImage2D(GL_TEXTURE_RECTANGLE, 0, GL_DEPTH_COMPONENT, side, side, 0, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, data);
            glBufferData(GL_ARRAY_BUFFER, side * 100, data, GL_STREAM_DRAW);

            glBindFramebufferEXT(GL_FRAMEBUFFER, 1);
            glRenderbufferStorageEXT(GL_RENDERBUFFER, GL_RGBA, side, side);
            glFramebufferRenderbufferEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
            if (data) glRecti(-1, -1, 1, 1), glFinish();
        }
        note("side %d", side);
        glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE, got), check_zeros(got, 4 * side * side * side, "a volume");
        glGetCompressedTexImage(GL_TEXTURE_2D, 0, got), check_zeros(got, side * side, "a compressed image");
        glGetTexImage(GL_TEXTURE_RECTANGLE, 0, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, got), check_zeros(got, 4 * side * side, "depths");
        check_zeros(glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY), side * 100, "a mapping"), glUnmapBuffer(GL_ARRAY_BUFFER);
        glReadPixels(0, 0, side, side, GL_RGBA, GL_UNSIGNED_BYTE, got), check_zeros(got, 4 * side * side, "a renderbuffer");
        glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, -100, -100, side, side, 0);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, got), check_zeros(got, 4 * side * side, "a copy of nothing");
    }
}

TEST(the_blank_rows_of_a_font_atlas_take_no_memory, .evergl_only = true) {
    enum { SIDE = 4096 };
    skip_under_valgrind();
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    uint8_t *atlas = calloc(SIDE, SIDE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    long long before = process_bytes("VmRSS");
    glTexImage2D(GL_TEXTURE_2D, 0, GL_ALPHA, SIDE, SIDE, 0, GL_ALPHA, GL_UNSIGNED_BYTE, atlas);
    CHECK(process_bytes("VmRSS") - before < 8 * MIB);

    /* Blank rows still replace others, and are still transferred. */
    for (int bias = 1; bias >= 0; bias--) {
        glPixelTransferf(GL_ALPHA_BIAS, bias);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIDE, SIDE, GL_ALPHA, GL_UNSIGNED_BYTE, atlas);
        glEnable(GL_TEXTURE_2D);
        glRecti(-1, -1, 1, 1);
        glPixelTransferf(GL_ALPHA_BIAS, 0);
        CHECK_PIXEL_RGBA(5, 5, 255, 255, 255, 255 * bias);
    }
    free(atlas);
}
