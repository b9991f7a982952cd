/* Data that comes again without a promise is recognised, and any change to it shows at once. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=3
#include "geometry.h"

#define REPEAT_TEST(name, ...) TEST(name, .evergl_only = true, __VA_ARGS__)

/* Enough frames for any data to be recognised. */
enum { SETTLING_FRAMES = 8 };
enum { STRIPS = GRID_ROWS - 1, STRIP = 2 * GRID_COLUMNS, INDICES = 6 * STRIPS * (GRID_COLUMNS - 1) };

static GridVertex *grid;
static GLuint triangles[INDICES];
static GLushort strips[STRIPS][STRIP];

static long long counter(const char *name) { return everglGetCounter(name); }

static void set_up(void) {
    grid = make_grid();
    GLuint *index = triangles;
    for (int row = 0; row < STRIPS; row++) {
        for (int i = 0; i < STRIP; i++) strips[row][i] = grid_index(row, i);
        for (int i = 0; i + 2 < STRIP; i++)
            for (int corner = 0; corner < 3; corner++) *index++ = grid_index(row, i + corner);
    }
    use_headlight();
    glInterleavedArrays(GL_N3F_V3F, 0, grid);
}

static void draw_triangles(void) { glDrawElements(GL_TRIANGLES, INDICES, GL_UNSIGNED_INT, triangles); }

static void draw_strips(void) {
    for (int row = 0; row < STRIPS; row++) glDrawElements(GL_TRIANGLE_STRIP, STRIP, GL_UNSIGNED_SHORT, strips[row]);
}

static void draw_strips_at_once(void) {
    GLsizei counts[STRIPS];
    const void *lists[STRIPS];
    for (int row = 0; row < STRIPS; row++) {
        counts[row] = STRIP;
        lists[row] = strips[row];
    }
    glMultiDrawElements(GL_TRIANGLE_STRIP, counts, GL_UNSIGNED_SHORT, lists, STRIPS);
}

static void draw_locked_triangles(void) {
    glLockArraysEXT(0, GRID_VERTICES);
    draw_triangles();
    glUnlockArraysEXT();
}

static void draw_locked_strips(void) {
    glLockArraysEXT(GRID_VERTICES);
    draw_strips();
    glUnlockArraysEXT();
}

static void draw_counted_again(void) {
    glNormalPointerEXT(GL_FLOAT, sizeof *grid, GRID_VERTICES, grid->normal);
    glVertexPointerEXT(3, GL_FLOAT, sizeof *grid, GRID_VERTICES, grid->position);
    draw_triangles();
    glInterleavedArrays(GL_N3F_V3F, 0, grid);
}

static void draw_static_data(void) {
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    draw_triangles();
    glFlushStaticDataIBM(GL_STATIC_VERTEX_ARRAY_IBM);
    glDisableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
}

static void draw_static_strips(void) {
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    draw_strips();
    glFlushStaticDataIBM(GL_STATIC_VERTEX_ARRAY_IBM);
    glDisableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
}

static void draw_uploaded_again(void) {
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, GRID_VERTICES * sizeof *grid, grid, GL_STREAM_DRAW);
    glInterleavedArrays(GL_N3F_V3F, 0, NULL);
    draw_triangles();
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glInterleavedArrays(GL_N3F_V3F, 0, grid);
}

static void give_vertex(int index) {
    glNormal3fv(grid[index].normal);
    glVertex3fv(grid[index].position);
}

static void draw_one_block(void) {
    glBegin(GL_TRIANGLES);
    for (int i = 0; i < INDICES; i++) give_vertex(triangles[i]);
    glEnd();
}

static void draw_many_blocks(void) {
    for (int row = 0; row < STRIPS; row++) {
        glBegin(GL_TRIANGLE_STRIP);
        for (int i = 0; i < STRIP; i++) give_vertex(strips[row][i]);
        glEnd();
    }
}

static const struct {
    void (*draw)(void);
    /* The vertices and indices that a frame finds unchanged. */
    int vertices;
    int indices;
} ways[] = {
    {draw_triangles, GRID_VERTICES, INDICES},
    {draw_strips, STRIPS * STRIP, STRIPS * STRIP},
    {draw_strips_at_once, GRID_VERTICES, STRIPS * STRIP},
    {draw_locked_triangles, GRID_VERTICES, INDICES},
    {draw_locked_strips, GRID_VERTICES, STRIPS * STRIP},
    {draw_counted_again, GRID_VERTICES, INDICES},
    {draw_static_data, GRID_VERTICES, INDICES},
    {draw_static_strips, STRIPS * STRIP, STRIPS * STRIP},
    {draw_uploaded_again, GRID_VERTICES, INDICES},
    {draw_one_block, INDICES, 0},
    {draw_many_blocks, STRIPS * STRIP, 0},
};

static void frame(void (*draw)(void)) {
    clear();
    draw();
    glFinish();
}

/* Draws until a frame finds all its vertices and indices unchanged. */
static void settle(int way) {
    for (int frames = 0;; frames++) {
        long long vertices = counter("repeated_vertices") + ways[way].vertices;
        long long indices = counter("repeated_indices") + ways[way].indices;
        frame(ways[way].draw);
        bool found_all = counter("repeated_vertices") == vertices && counter("repeated_indices") == indices;
        if (found_all && frames >= SETTLING_FRAMES) return;
        CHECK_MSG(frames < 300, "the data was never recognised");
    }
}

/* The picture of a way's data through a new display list, which is never compared with anything. */
static uint8_t *picture_through_list(int way) {
    glNewList(1, GL_COMPILE);
    ways[way].draw();
    glEndList();
    clear();
    glCallList(1);
    return picture();
}

REPEAT_TEST(each_way_of_sending_the_same_data_is_recognised) {
    set_up();
    for (int way = 0; way < COUNT(ways); way++) {
        note("way %d", way);
        /* Other data for each way, so that none profits from the one before. */
        grid[0].position[2] += 0.01f;
        settle(way);
        long long indices = counter("repeated_indices");
        frame(ways[way].draw);
        CHECK_EQ(counter("repeated_indices") - indices, ways[way].indices);
    }
}

REPEAT_TEST(a_change_to_one_value_shows_in_the_next_frame, .width = 256, .height = 256) {
    set_up();
    for (int way = 0; way < COUNT(ways); way++) {
        for (int change = 0; change < 3; change++) {
            note("way %d, change %d", way, change);
            int row = 3 + 3 * way + change;
            settle(way);
            uint8_t *before = picture();
            if (change == 0) grid[row * GRID_COLUMNS + 21].position[0] += 0.5f;
            if (change == 1) grid[row * GRID_COLUMNS + 17].normal[2] = -9;
            if (change == 2) {
                triangles[row * (INDICES / STRIPS) + 100] = grid_index(row, 2);
                strips[row][41] = grid_index(row, 2);
            }
            frame(ways[way].draw);
            uint8_t *got = picture();
            uint8_t *want = picture_through_list(way);
            CHECK(memcmp(before, want, 256 * 256 * 4) != 0);
            CHECK(memcmp(got, want, 256 * 256 * 4) == 0);
            free(before);
            free(got);
            free(want);
        }
    }
}

REPEAT_TEST(a_change_anywhere_in_a_large_mesh_shows) {
    enum { POINTS = 300000 };
    static GLfloat points[POINTS][2];
    static GLuint order[POINTS];
    for (int i = 0; i < POINTS; i++) {
        points[i][0] = 5;
        order[i] = i;
    }
    points[0][0] = -0.49f;
    use_vertices(points[0]);
    glPointSize(8);
    const int places[] = {1, 4095, 4096, 170001, POINTS - 2};
    for (int i = 0; i < COUNT(places); i++) {
        note("place %d", places[i]);
        long long vertices = counter("repeated_vertices");
        long long indices = counter("repeated_indices");
        while (counter("repeated_vertices") < vertices + 9 * POINTS || counter("repeated_indices") < indices + 9 * POINTS) {
            clear();
            glDrawElements(GL_POINTS, POINTS, GL_UNSIGNED_INT, order);
        }
        CHECK_COLOR(48, 32, BLACK);
        points[places[i]][0] = 0.51f;
        glDrawElements(GL_POINTS, POINTS, GL_UNSIGNED_INT, order);
        CHECK_COLOR(48, 32, WHITE);
        clear();
        order[places[i]] = 0;
        glDrawElements(GL_POINTS, POINTS, GL_UNSIGNED_INT, order);
        CHECK_COLOR(16, 32, WHITE);
        CHECK_COLOR(48, 32, BLACK);
    }
}

/* With a copy for each strip, the rows that two strips share would be transformed twice. */
REPEAT_TEST(the_strips_of_a_surface_share_one_copy) {
    set_up();
    settle(1);
    glRotatef(10, 0, 0, 1);
    long long before = transformed();
    frame(draw_strips);
    CHECK(transformed() - before <= GRID_VERTICES + PADDING);
}

REPEAT_TEST(a_strip_reads_only_its_own_part_of_a_recognised_surface) {
    set_up();
    settle(1);
    clear();
    revoke_pages(grid, GRID_VERTICES * sizeof *grid / 2);
    for (int row = STRIPS - 10; row < STRIPS; row++) glDrawElements(GL_TRIANGLE_STRIP, STRIP, GL_UNSIGNED_SHORT, strips[row]);
    CHECK_COLOR(32, 32, BLACK);
    GLubyte red;
    glReadPixels(32, 52, 1, 1, GL_RED, GL_UNSIGNED_BYTE, &red);
    CHECK(red > 200);
}

REPEAT_TEST(recognised_arrays_may_be_unmapped_after_each_draw) {
    set_up();
    settle(0);
    clear();
    glRotatef(10, 0, 0, 1);
    draw_triangles();
    revoke_pages(grid, GRID_VERTICES * sizeof *grid);
    CHECK_COLOR(32, 32, WHITE);
}

REPEAT_TEST(positions_are_recognised_among_normals_that_change) {
    set_up();
    long long before = counter("repeated_vertices");
    for (int i = 0; i < 2 * SETTLING_FRAMES; i++) {
        for (int vertex = 0; vertex < GRID_VERTICES; vertex++) grid[vertex].normal[0] += 0.01f;
        frame(draw_triangles);
    }
    CHECK(counter("repeated_vertices") - before >= SETTLING_FRAMES * GRID_VERTICES);
}

REPEAT_TEST(data_that_changes_in_every_frame_is_never_taken_for_static) {
    set_up();
    for (int i = 0; i < 4 * SETTLING_FRAMES; i++) {
        for (int vertex = 0; vertex < GRID_VERTICES; vertex++) grid[vertex].position[2] += 0.01f;
        for (int pass = 0; pass < 3; pass++) draw_triangles();
        glFinish();
    }
    CHECK_EQ(counter("repeated_vertices"), 0);
}

REPEAT_TEST(without_the_cache_nothing_is_recognised, .env = "EVERGL_CACHE=off") {
    set_up();
    for (int way = 0; way < COUNT(ways); way++)
        for (int i = 0; i < SETTLING_FRAMES; i++) frame(ways[way].draw);
    CHECK_EQ(counter("repeated_vertices") + counter("repeated_indices"), 0);
}
