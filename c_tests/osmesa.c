/* OSMesa, in a process that has no X server and loads no X library. */
// packages: libosmesa6-dev
// libs: -lOSMesa
// link: dlopen
// server: none
#include "harness.h"

#include <GL/osmesa.h>
#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

enum { WIDTH = 70, HEIGHT = 66 };

static OSMesaContext start(GLenum format, void *buffer, GLenum type) {
    OSMesaContext context = OSMesaCreateContext(format, NULL);
    CHECK(context && OSMesaMakeCurrent(context, buffer, type, WIDTH, HEIGHT) && OSMesaGetCurrentContext() == context);
    CHECK_EQ(strncmp((const char *)glGetString(GL_RENDERER), "evergl", 6) == 0, on_evergl());
    return context;
}

/* Red in the lower left quarter, over (0.2, 0.4, 0.6, 0.8). */
static void draw(void) {
    glClearColor(0.2f, 0.4f, 0.6f, 0.8f);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glColor3f(1, 0, 0);
    glRectf(-1, -1, 0, 0);
    glFinish();
}

BARE_TEST(each_format_has_its_bytes_in_order) {
    static const struct {
        GLenum format, type;
        int size;
        const char *red, *background;
    } cases[] = {
        {OSMESA_RGBA, GL_UNSIGNED_BYTE, 4, "\xFF\0\0\xFF", "\x33\x66\x99\xCC"},
        {OSMESA_BGRA, GL_UNSIGNED_BYTE, 4, "\0\0\xFF\xFF", "\x99\x66\x33\xCC"},
        {OSMESA_ARGB, GL_UNSIGNED_BYTE, 4, "\xFF\xFF\0\0", "\xCC\x33\x66\x99"},
        {OSMESA_RGB, GL_UNSIGNED_BYTE, 3, "\xFF\0\0", "\x33\x66\x99"},
        {OSMESA_RGB_565, GL_UNSIGNED_SHORT_5_6_5, 2, "\0\xF8", "\x33\x33"},
        {OSMESA_RGBA, GL_UNSIGNED_SHORT, 8, "\xFF\xFF\0\0\0\0\xFF\xFF", "\x33\x33\x66\x66\x99\x99\xCC\xCC"},
        {OSMESA_BGR, GL_UNSIGNED_BYTE, 3, "\0\0\xFF", "\x99\x66\x33"},
    };
    /* Mesa has no format for the last. */
    for (int i = 0; i < COUNT(cases) - !on_evergl(); i++) {
        note("case %d", i);
        int size = cases[i].size;
        char *buffer = calloc(WIDTH * HEIGHT, size);
        OSMesaContext context = start(cases[i].format, buffer, cases[i].type);
        draw();
        CHECK(!memcmp(buffer, cases[i].red, size));
        CHECK(!memcmp(buffer + (WIDTH * HEIGHT - 1) * size, cases[i].background, size));
        OSMesaDestroyContext(context);
        free(buffer);
    }
    CHECK(!on_evergl() || !dlopen("libX11.so.6", RTLD_LAZY | RTLD_NOLOAD));
}

BARE_TEST(rows_can_be_longer_and_go_downwards) {
    static uint32_t buffer[HEIGHT][WIDTH + 9];
    start(OSMESA_BGRA, buffer, GL_UNSIGNED_BYTE);
    OSMesaPixelStore(OSMESA_ROW_LENGTH, WIDTH + 9);
    OSMesaPixelStore(OSMESA_Y_UP, 0);
    draw();
    CHECK(buffer[HEIGHT - 1][0] == 0xFFFF0000 && buffer[0][WIDTH - 1] == 0xCC336699 && buffer[0][WIDTH] == 0);
    GLint value;
    OSMesaGetIntegerv(OSMESA_HEIGHT, &value);
    CHECK_EQ(value, HEIGHT);
}

BARE_TEST(drawing_goes_over_what_the_buffer_held, .evergl_only = true) {
    static uint32_t buffers[2][WIDTH * HEIGHT];
    OSMesaContext context = start(OSMESA_BGRA, buffers[0], GL_UNSIGNED_BYTE);
    draw();
    memset(buffers[1], 0x42, sizeof buffers[1]);
    CHECK(OSMesaMakeCurrent(context, buffers[1], GL_UNSIGNED_BYTE, WIDTH, HEIGHT));
    glRectf(0, 0, 1, 1);
    glFlush();
    CHECK(buffers[1][0] == 0x42424242 && buffers[1][WIDTH * HEIGHT - 1] == 0xFFFF0000);
    CHECK_EQ(buffers[0][WIDTH * HEIGHT - 1], 0xCC336699);
}

BARE_TEST(a_buffer_that_is_given_up_is_not_written, .evergl_only = true) {
    static uint32_t buffers[2][WIDTH * HEIGHT];
    OSMesaContext context = start(OSMESA_BGRA, buffers[0], GL_UNSIGNED_BYTE);
    glRectf(-1, -1, 1, 1);
    CHECK(OSMesaMakeCurrent(context, buffers[1], GL_UNSIGNED_BYTE, WIDTH, HEIGHT));
    glRectf(-1, -1, 1, 1);
    OSMesaDestroyContext(context);
    CHECK(!buffers[0][0] && !buffers[1][0] && !OSMesaGetCurrentContext());
}

BARE_TEST(indexes_are_stored_as_bytes, .evergl_only = true) {
    static uint8_t buffer[HEIGHT][WIDTH];
    start(OSMESA_COLOR_INDEX, buffer, GL_UNSIGNED_BYTE);
    glClearIndex(200);
    glIndexi(7);
    draw();
    CHECK(buffer[1][1] == 7 && buffer[HEIGHT - 1][1] == 200);
}

BARE_TEST(the_depth_and_colour_buffers_can_be_had, .evergl_only = true) {
    static float buffer[WIDTH * HEIGHT][4];
    OSMesaContext context = start(OSMESA_RGBA, buffer, GL_FLOAT);
    glEnable(GL_DEPTH_TEST);
    draw();
    CHECK_NEAR(buffer[WIDTH - 1][1], 0.4, 0.001);
    GLint width, height, kind;
    void *pixels;
    CHECK(OSMesaGetColorBuffer(context, &width, &height, &kind, &pixels) && pixels == buffer && kind == OSMESA_RGBA);
    CHECK(OSMesaGetDepthBuffer(context, &width, &height, &kind, &pixels) && kind == 4 && width == WIDTH);
    CHECK_NEAR(((uint32_t *)pixels)[0], 0x800000, 1);
    CHECK_EQ(((uint32_t *)pixels)[WIDTH - 1], 0xFFFFFF);
}

BARE_TEST(bad_requests_are_refused, .env = "EVERGL_GL_VERSION=1.5", .evergl_only = true) {
    uint32_t pixel;
    CHECK(!OSMesaCreateContext(GL_LUMINANCE, NULL));
    CHECK(!OSMesaCreateContextAttribs((int[]){OSMESA_PROFILE, OSMESA_CORE_PROFILE, 0}, NULL));
    CHECK(!OSMesaCreateContextAttribs((int[]){OSMESA_CONTEXT_MAJOR_VERSION, 2, 0}, NULL));
    OSMesaContext context = OSMesaCreateContextAttribs((int[]){OSMESA_ACCUM_BITS, 16, 0}, NULL);
    CHECK(context && !OSMesaMakeCurrent(context, NULL, GL_UNSIGNED_BYTE, 1, 1));
    CHECK(!OSMesaMakeCurrent(context, &pixel, GL_INT, 1, 1));
    CHECK(!OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 0, 1));
    CHECK(!OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 1 << 20, 1) && !OSMesaGetCurrentContext());
}

static uint32_t thread_buffer[WIDTH * HEIGHT];

static void *bind_and_draw(void *context) {
    CHECK(OSMesaMakeCurrent(context, thread_buffer, GL_UNSIGNED_BYTE, WIDTH, HEIGHT));
    draw();
    return NULL;
}

BARE_TEST(a_context_moves_to_another_thread_and_back) {
    static uint32_t buffer[WIDTH * HEIGHT];
    OSMesaContext context = start(OSMESA_BGRA, buffer, GL_UNSIGNED_BYTE);
    for (int rebinds = 0; rebinds < 2; rebinds++) {
        pthread_t thread;
        thread_buffer[0] = 0;
        CHECK_EQ(pthread_create(&thread, NULL, bind_and_draw, context), 0);
        CHECK_EQ(pthread_join(thread, NULL), 0);
        CHECK(thread_buffer[0] == 0xFFFF0000 && buffer[0] == 0);

        if (rebinds) CHECK(OSMesaMakeCurrent(context, buffer, GL_UNSIGNED_BYTE, WIDTH, HEIGHT));
        glClearColor(0, 1, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glFinish();
        CHECK_EQ((rebinds ? buffer : thread_buffer)[0], 0xFF00FF00);
    }
    OSMesaDestroyContext(context);
}

BARE_TEST(a_forked_child_binds_the_context_again, .env = "EVERGL_THREADS=3", .evergl_only = true) {
    static uint32_t buffer[WIDTH * HEIGHT];
    OSMesaContext context = start(OSMESA_BGRA, buffer, GL_UNSIGNED_BYTE);
    glClear(GL_COLOR_BUFFER_BIT);
    glFinish();
    for (int releases = 0; releases < 2; releases++) {
        pid_t child = fork();
        if (child == 0) {
            if (releases) CHECK(OSMesaMakeCurrent(NULL, NULL, 0, 0, 0));
            bind_and_draw(context);
            CHECK_EQ(thread_buffer[0], 0xFFFF0000);
            _exit(0);
        }
        check_exit(child, 0);
    }
}

BARE_TEST(a_poster_can_be_16384_pixels_wide_or_high) {
    enum { LONG_SIDE = 16384, SHORT_SIDE = 8 };
    static uint32_t buffer[LONG_SIDE * SHORT_SIDE];
    OSMesaContext context = start(OSMESA_BGRA, buffer, GL_UNSIGNED_BYTE);
    GLint limit;
    OSMesaGetIntegerv(OSMESA_MAX_WIDTH, &limit);
    CHECK_EQ(limit, LONG_SIDE);
    for (int is_wide = 0; is_wide < 2; is_wide++) {
        int width = is_wide ? LONG_SIDE : SHORT_SIDE;
        int height = is_wide ? SHORT_SIDE : LONG_SIDE;
        CHECK(OSMesaMakeCurrent(context, buffer, GL_UNSIGNED_BYTE, width, height));
        glViewport(0, 0, width, height);
        draw();
        glColor3f(0, 1, 0);
        glRectf(0, 0, 1, 1);
        glFinish();
        for (int at = 0; at < width * height; at++) {
            int quarters = (at % width >= width / 2) + (at / width >= height / 2);
            CHECK_EQ(buffer[at], quarters == 0 ? 0xFFFF0000 : quarters == 1 ? 0xCC336699 : 0xFF00FF00);
        }
    }
}
