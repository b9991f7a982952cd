/* What each sample of a multisampled buffer gets. The scalar model covers random states; these are exact values. */
#include "images.h"

enum { SIZE = 96 };

static GLuint multisampled, resolved;

static GLuint make_framebuffer(int samples) {
    GLuint framebuffer, buffers[2];
    glGenFramebuffers(1, &framebuffer);
    glGenRenderbuffers(2, buffers);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    for (int i = 0; i < 2; i++) {
        glBindRenderbuffer(GL_RENDERBUFFER, buffers[i]);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, i ? GL_DEPTH24_STENCIL8 : GL_RGBA8, SIZE, SIZE);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, i ? GL_DEPTH_STENCIL_ATTACHMENT : GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER,
                                  buffers[i]);
    }
    return framebuffer;
}

/* Object coordinates are window coordinates, and z is the depth. */
static void start(void) {
    resolved = make_framebuffer(0);
    multisampled = make_framebuffer(4);
    glViewport(0, 0, SIZE, SIZE);
    glOrtho(0, SIZE, 0, SIZE, 0, -1);
    glClearColor(0, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

/* Makes the resolved picture the one that is read. Drawing can go on. */
static void resolve(void) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, multisampled);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved);
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, multisampled);
}

#define CHECK_GRAY(x, y, width, height, value) CHECK_RECT(x, y, width, height, value, value, value)

/* A plane over the whole buffer, with these depths at its left and right edges. */
static void draw_slope(float left, float right) {
    glBegin(GL_TRIANGLES);
    glVertex3f(0, -SIZE, left);
    glVertex3f(SIZE, 0, right);
    glVertex3f(0, 3 * SIZE, left);
    glVertex3f(SIZE, 0, right);
    glVertex3f(SIZE, 3 * SIZE, right);
    glVertex3f(0, 3 * SIZE, left);
    glEnd();
}

static GLuint samples_of(void (*draw)(void)) {
    GLuint query, count;
    glGenQueries(1, &query);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    draw();
    glEndQuery(GL_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &count);
    return count;
}

TEST(an_edge_covers_a_sample_in_each_quarter_of_a_pixel) {
    start();
    for (int quarters = 0; quarters <= 4; quarters++) glRectf(10, 10 * quarters, 63 + quarters / 4.0f, 10 * quarters + 10);
    resolve();
    for (int quarters = 0; quarters <= 4; quarters++) {
        CHECK_GRAY(10, 10 * quarters, 53, 10, 255);
        CHECK_GRAY(63, 10 * quarters, 1, 10, 255 * quarters / 4);
    }
}

TEST(a_sliver_that_misses_every_pixel_centre_is_drawn_in_the_next_tile) {
    start();
    glRectf(64, 0, 64.25f, SIZE);
    resolve();
    CHECK_GRAY(64, 0, 1, SIZE, 64);
}

TEST(without_multisample_rasterization_pixels_are_whole) {
    start();
    glDisable(GL_MULTISAMPLE);
    glRectf(10, 10, 20.75f, 20);
    resolve();
    CHECK_GRAY(10, 10, 11, 10, 255);
}

/* Jittered cells of 1 to 40 pixels, which reach beyond the buffer. */
static void draw_mesh(float pitch) {
    int cells = SIZE / pitch + 4;
    for (int row = 0; row < cells; row++) {
        glBegin(GL_TRIANGLE_STRIP);
        for (int i = 0; i < 2 * (cells + 1); i++) {
            int x = i / 2;
            int y = row + i % 2;
            uint32_t noise = (x * 7919u + y * 104729u) * 2654435761u;
            glVertex2f((x - 1.5f) * pitch + (noise >> 30) * pitch / 16, (y - 1.5f) * pitch + (noise >> 28 & 3) * pitch / 16);
        }
        glEnd();
    }
}

TEST(a_mesh_covers_each_sample_once) {
    static const float pitches[] = {1, 2, 3, 6, 40};
    start();
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glColor3ub(100, 100, 100);
    for (int i = 0; i < COUNT(pitches); i++) {
        note("cells of %g pixels", pitches[i]);
        glClear(GL_COLOR_BUFFER_BIT);
        draw_mesh(pitches[i]);
        resolve();
        CHECK_GRAY(0, 0, SIZE, SIZE, 100);
    }
}

TEST(surfaces_that_cross_have_a_smooth_edge) {
    start();
    glEnable(GL_DEPTH_TEST);
    glColor3f(0, 0, 0);
    draw_slope(0.25f + 0.25f / SIZE, 0.75f + 0.25f / SIZE);
    glColor3f(1, 1, 1);
    draw_slope(0.75f, 0.25f);
    resolve();
    CHECK_GRAY(0, 0, 47, SIZE, 0);
    CHECK_GRAY(47, 0, 1, SIZE, 64);
    CHECK_GRAY(48, 0, 48, SIZE, 255);
}

TEST(a_second_pass_has_the_same_depth_at_every_sample) {
    start();
    glEnable(GL_DEPTH_TEST);
    glColor3f(1, 0, 0);
    draw_slope(0.1f, 0.9f);
    glFinish();
    glDepthFunc(GL_EQUAL);
    glColor3f(0, 1, 0);
    draw_slope(0.1f, 0.9f);
    resolve();
    CHECK_RECT(0, 0, SIZE, SIZE, 0, 255, 0);
}

TEST(a_scissored_clear_reaches_every_sample_and_no_other) {
    start();
    glEnable(GL_DEPTH_TEST);
    glColor3f(0, 0, 0);
    draw_slope(0.4f, 0.1f);
    glEnable(GL_SCISSOR_TEST);
    glScissor(5, 5, 70, 70);
    glClearDepth(0.5);
    glClear(GL_DEPTH_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
    glColor3f(1, 1, 1);
    draw_slope(0.4999f, 0.4999f);
    resolve();
    CHECK_GRAY(5, 5, 70, 70, 255);
    CHECK_GRAY(4, 0, 1, SIZE, 0);
    CHECK_GRAY(0, 75, SIZE, 1, 0);
}

TEST(a_buffer_that_is_painted_over_keeps_no_old_sample) {
    start();
    draw_mesh(3);
    glColor3f(1, 0, 0);
    glRectf(0, 0, 30.5f, SIZE);
    glFinish();
    glColor3f(0, 0, 1);
    glRectf(-SIZE, -SIZE, 4 * SIZE, 2 * SIZE);
    glFinish();
    glColor3f(0, 1, 0);
    glRectf(30.5f, 0, 40, SIZE);
    resolve();
    CHECK_RECT(30, 0, 1, SIZE, 0, 128, 128);
    CHECK_RECT(0, 0, 30, SIZE, 0, 0, 255);
}

static void draw_half_covered_column(void) { glRectf(10, 10, 20.5f, 20); }

TEST(queries_count_samples) {
    start();
    CHECK_EQ(samples_of(draw_half_covered_column), 10 * (10 * 4 + 2));
    glDisable(GL_MULTISAMPLE);
    CHECK_EQ(samples_of(draw_half_covered_column) % 40, 0);
}

TEST(sample_coverage_and_its_inverse_share_out_the_samples) {
    start();
    glEnable(GL_SAMPLE_COVERAGE);
    glSampleCoverage(0.25f, GL_FALSE);
    glColor3f(1, 0, 0);
    glRecti(0, 0, SIZE, SIZE);
    glSampleCoverage(0.25f, GL_TRUE);
    glColor3f(0, 1, 0);
    glRecti(0, 0, SIZE, SIZE);
    resolve();
    CHECK_RECT(0, 0, SIZE, SIZE, 64, 191, 0);
}

TEST(alpha_to_coverage_keeps_depth_out_of_the_samples_that_it_drops) {
    start();
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    glEnable(GL_SAMPLE_ALPHA_TO_ONE);
    glColor4f(1, 0, 0, 0.5f);
    draw_slope(0.2f, 0.3f);
    glColor4f(0, 0, 1, 1);
    draw_slope(0.6f, 0.6f);
    resolve();
    CHECK_PIXEL_RGBA(50, 50, 128, 0, 128, 255);
}

TEST(lines_are_rectangles_and_points_are_discs, .evergl_only = true) {
    start();
    glLineWidth(1.5f);
    glBegin(GL_LINES);
    glVertex2f(10, 20.75f);
    glVertex2f(80.5f, 20.75f);
    glEnd();
    glPointSize(20);
    glBegin(GL_POINTS);
    glVertex2f(60, 60);
    glEnd();
    resolve();
    CHECK_GRAY(10, 20, 70, 1, 255);
    CHECK_GRAY(10, 21, 70, 1, 128);
    CHECK_GRAY(80, 20, 1, 1, 128);
    CHECK_GRAY(51, 58, 18, 4, 255);
    CHECK_GRAY(50, 50, 2, 2, 0);
}

TEST(images_and_bitmaps_cover_whole_pixels) {
    static const uint32_t image[] = {RED, RED, RED, RED};
    static const GLubyte bitmap[] = {0x80, 0, 0, 0};
    start();
    glRectf(0, 0, 10.5f, 20);
    glWindowPos2i(9, 2);
    glDrawPixels(2, 2, COLOURS, image);
    glColor3f(0, 0, 1);
    glWindowPos2i(10, 8);
    glBitmap(1, 1, 0, 0, 0, 0, bitmap);
    glColor3f(0, 1, 0);
    glRectf(10.5f, 0, 11, 20);
    resolve();
    CHECK_RECT(10, 2, 1, 2, 128, 128, 0);
    CHECK_PIXEL(10, 8, 0, 128, 128);
}
