/* What the tests of vertex arrays, immediate mode and their kin have in common. */
#ifndef GEOMETRY_H
#define GEOMETRY_H

#include "harness.h"
#include <evergl.h>
#include <sys/mman.h>
#include <unistd.h>

#define RED 255, 0, 0
#define GREEN 0, 255, 0
#define BLUE 0, 0, 255
#define WHITE 255, 255, 255
#define BLACK 0, 0, 0

/* Makes a call, and checks the error that it leaves. */
#define CHECK_FAILS(call, error) ((call), CHECK_ERROR(error))

/* The left and right halves of the window, with the initial matrices. */
#define LEFT_HALF {-1, -1, 0, -1, 0, 1, -1, 1}
#define RIGHT_HALF {0, -1, 1, -1, 1, 1, 0, 1}
#define CHECK_LEFT(...) CHECK_RECT_OF(0, 0, 32, 64, __VA_ARGS__)
#define CHECK_RIGHT(...) CHECK_RECT_OF(32, 0, 32, 64, __VA_ARGS__)
#define CHECK_RECT_OF(...) CHECK_RECT(__VA_ARGS__)
#define CHECK_COLOR(x, y, ...) CHECK_RECT_OF(x, y, 1, 1, __VA_ARGS__)

static const GLfloat left_half[8] = LEFT_HALF, right_half[8] = RIGHT_HALF;

static inline GLint integer(GLenum name) {
    GLint value = -12345;
    glGetIntegerv(name, &value);
    return value;
}

static inline const void *pointer(GLenum name) {
    void *value = &value;
    glGetPointerv(name, &value);
    return value;
}

/* Checks the floats of a query. */
#define CHECK_FLOATS(name, ...) \
    do { \
        const GLfloat want[] = {__VA_ARGS__}; \
        GLfloat got[16]; \
        glGetFloatv(name, got); \
        for (int at = 0; at < COUNT(want); at++) CHECK_NEAR(got[at], want[at], 1e-4); \
    } while (0)

static inline void clear(void) { glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT); }

/* Draws the first four elements of the arrays on a cleared window. */
static inline void draw_quad(void) {
    clear();
    glDrawArrays(GL_QUADS, 0, 4);
}

static inline void use_vertices(const GLfloat *corners) {
    glVertexPointer(2, GL_FLOAT, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
}

/* Gives four corners to an open block. */
static inline void corners(const GLfloat *xy) {
    for (int i = 0; i < 4; i++) glVertex2fv(xy + 2 * i);
}

static inline void quad(const GLfloat *xy) {
    glBegin(GL_QUADS);
    corners(xy);
    glEnd();
}

/* A copy of `data` whose last byte is the last of a page, with an unmapped page on either side of its pages. */
static inline void *at_page_end(const void *data, size_t bytes) {
    size_t page = sysconf(_SC_PAGESIZE), used = (bytes + page - 1) / page * page;
    char *start = mmap(NULL, used + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(start != MAP_FAILED && mprotect(start + page, used, PROT_READ | PROT_WRITE) == 0);
    return memcpy(start + page + used - bytes, data, bytes);
}

/* Makes the memory that `at_page_end` gave unreadable. */
static inline void revoke_pages(void *copy, size_t bytes) {
    size_t skipped = (uintptr_t)copy % sysconf(_SC_PAGESIZE);
    CHECK(mprotect((char *)copy - skipped, bytes + skipped, PROT_NONE) == 0);
}

static inline uint8_t *picture(void) { return read_picture(test_window.width, test_window.height); }

/* Checks that the window has exactly these pixels, and that they are not all alike. */
static inline void check_picture(const uint8_t *want) {
    uint8_t *got = picture();
    int pixels = test_window.width * test_window.height;
    CHECK_MSG(memcmp(want, want + 4, 4 * (pixels - 1)) != 0, "the expected picture is blank");
    for (int i = 0; i < 4 * pixels; i++)
        CHECK_MSG(got[i] == want[i], "channel %d of pixel (%d, %d) is %d, not %d", i % 4, i / 4 % test_window.width,
                  i / 4 / test_window.width, got[i], want[i]);
    free(got);
}

static inline int type_bytes(GLenum type) {
    return type == GL_DOUBLE ? 8 : type >= GL_INT ? 4 : type >= GL_SHORT ? 2 : 1;
}

/* Writes one component at any alignment. With `normalized`, integers span their type as `value` spans 0 to 1. */
static inline void put_component(void *to, GLenum type, bool normalized, double value) {
#define PUT(token, c_type, greatest) \
    case token: memcpy(to, &(c_type){normalized ? value * (greatest) : value}, sizeof(c_type)); break
    switch (type) {
        PUT(GL_BYTE, GLbyte, INT8_MAX);
        PUT(GL_UNSIGNED_BYTE, GLubyte, UINT8_MAX);
        PUT(GL_SHORT, GLshort, INT16_MAX);
        PUT(GL_UNSIGNED_SHORT, GLushort, UINT16_MAX);
        PUT(GL_INT, GLint, INT32_MAX);
        PUT(GL_UNSIGNED_INT, GLuint, UINT32_MAX);
        PUT(GL_FLOAT, GLfloat, 1);
        PUT(GL_DOUBLE, GLdouble, 1);
    }
#undef PUT
}

/* Binds and enables a 2x2 texture: red, green, then blue, white. */
static inline void use_four_texels(void) {
    static const GLubyte texels[] = {RED, 255, GREEN, 255, BLUE, 255, WHITE, 255};
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glEnable(GL_TEXTURE_2D);
}

/* Light 0 alone, with no ambient light: a white surface that faces the viewer is white. */
static inline void use_headlight(void) {
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, (GLfloat[]){0, 0, 0, 1});
    glMaterialfv(GL_FRONT, GL_DIFFUSE, (GLfloat[]){1, 1, 1, 1});
}

static inline long long transformed(void) { return everglGetCounter("vertices_transformed"); }

/* A grid of vertices over most of the window, drawn as one strip between each two rows. */
enum { GRID_ROWS = 40, GRID_COLUMNS = 50, GRID_VERTICES = GRID_ROWS * GRID_COLUMNS };

/* What SIMD lanes and the chunks of the cache may add to a count of transformed vertices. */
enum { PADDING = 64 };

typedef struct {
    GLfloat normal[3], position[3];
} GridVertex;

static inline GridVertex *make_grid(void) {
    static GridVertex grid[GRID_VERTICES];
    for (int i = 0; i < GRID_VERTICES; i++) {
        float x = 1.8f * (i % GRID_COLUMNS) / GRID_COLUMNS - 0.9f, y = 1.8f * (i / GRID_COLUMNS) / GRID_ROWS - 0.9f;
        grid[i] = (GridVertex){{x / 2, y / 2, sqrtf(1 - (x * x + y * y) / 4)}, {x, y, 0}};
    }
    return at_page_end(grid, sizeof grid);
}

static inline GLushort grid_index(int row, int element) { return (row + 1 - element % 2) * GRID_COLUMNS + element / 2; }

static inline void draw_grid(void) {
    for (int row = 0; row + 1 < GRID_ROWS; row++) {
        GLushort strip[2 * GRID_COLUMNS];
        for (int i = 0; i < COUNT(strip); i++) strip[i] = grid_index(row, i);
        glDrawElements(GL_TRIANGLE_STRIP, COUNT(strip), GL_UNSIGNED_SHORT, strip);
    }
}

/* Checks that `passes` of `draw` transform each vertex of the grid once, and that one more pass transforms none. */
static inline void check_transformed_once(void (*draw)(void), int passes) {
    long long before = transformed();
    for (int pass = 0; pass < passes; pass++) draw();
    long long after = transformed(), hits = everglGetCounter("vertex_cache_hits");
    CHECK_MSG(after - before >= GRID_VERTICES && after - before <= GRID_VERTICES + PADDING,
              "%lld vertices were transformed, of %d", after - before, GRID_VERTICES);
    draw();
    CHECK_EQ(transformed(), after);
    CHECK((long long)everglGetCounter("vertex_cache_hits") > hits);
}

#endif
