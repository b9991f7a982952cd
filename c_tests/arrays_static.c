/* The promises that arrays do not change: the count of a pointer command, both locks, and GL_IBM_static_data. */
#include "geometry.h"

#define STATIC_TEST(name, ...) TEST(name, .evergl_only = true, __VA_ARGS__)

static GridVertex *use_grid(int count) {
    GridVertex *grid = make_grid();
    use_headlight();
    glNormalPointerEXT(GL_FLOAT, sizeof *grid, count, grid->normal);
    glVertexPointerEXT(3, GL_FLOAT, sizeof *grid, count, grid->position);
    glEnable(GL_VERTEX_ARRAY_EXT), glEnable(GL_NORMAL_ARRAY_EXT);
    clear();
    return grid;
}

static void draw_grid_by_elements(void) {
    for (int row = 0; row + 1 < GRID_ROWS; row++) {
        glBegin(GL_TRIANGLE_STRIP);
        for (int i = 0; i < 2 * GRID_COLUMNS; i++) glArrayElementEXT(grid_index(row, i));
        glEnd();
    }
}

/* ---- What the cache saves ---- */

STATIC_TEST(a_compiled_lock_transforms_each_vertex_once) {
    use_grid(0);
    glLockArraysEXT(0, GRID_VERTICES);
    check_transformed_once(draw_grid, 3);
}

STATIC_TEST(a_static_lock_transforms_each_vertex_once) {
    use_grid(0);
    glLockArraysEXT(GRID_VERTICES);
    check_transformed_once(draw_grid, 3);
}

STATIC_TEST(a_count_transforms_each_vertex_once) {
    use_grid(GRID_VERTICES);
    check_transformed_once(draw_grid, 3);
}

STATIC_TEST(blocks_of_static_elements_transform_each_vertex_once) {
    use_grid(GRID_VERTICES);
    check_transformed_once(draw_grid_by_elements, 3);
}

STATIC_TEST(passes_with_other_fragment_state_share_their_vertices) {
    use_grid(0);
    glLockArraysEXT(0, GRID_VERTICES);
    draw_grid();
    long long first_pass = transformed();
    glEnable(GL_BLEND), glBlendFunc(GL_ONE, GL_ONE), glEnable(GL_DEPTH_TEST), glDepthFunc(GL_LEQUAL);
    draw_grid();
    CHECK_EQ(transformed(), first_pass);
}

STATIC_TEST(small_locks_that_are_drawn_once_stop_being_cached) {
    use_grid(0);
    for (int i = 0; i < 100; i++) glLockArraysEXT(0, 100), glDrawArrays(GL_POINTS, 0, 100), glUnlockArraysEXT();
    glLockArraysEXT(0, 100);
    for (int pass = 0; pass < 5; pass++) glDrawArrays(GL_POINTS, 0, 100);
    CHECK_EQ(everglGetCounter("vertex_cache_hits"), 0);
    for (int pass = 0; pass < 10; pass++) glDrawArrays(GL_POINTS, 0, 100);
    CHECK(everglGetCounter("vertex_cache_hits") > 0);
    glUnlockArraysEXT();
    glLockArraysEXT(0, GRID_VERTICES);
    check_transformed_once(draw_grid, 3);
}

STATIC_TEST(without_the_cache_every_strip_is_transformed, .env = "EVERGL_CACHE=off") {
    use_grid(GRID_VERTICES);
    glLockArraysEXT(0, GRID_VERTICES);
    draw_grid(), draw_grid();
    CHECK(transformed() >= 2 * 2 * GRID_COLUMNS * (GRID_ROWS - 1));
    CHECK_EQ(everglGetCounter("vertex_cache_hits"), 0);
}

/* ---- Counts ---- */

STATIC_TEST(specifying_the_same_pointer_again_reads_the_array_again) {
    GLfloat vertices[] = LEFT_HALF;
    glEnable(GL_VERTEX_ARRAY_EXT);
    glVertexPointerEXT(2, GL_FLOAT, 0, 4, vertices);
    draw_quad();
    memcpy(vertices, right_half, sizeof vertices);
    glVertexPointerEXT(2, GL_FLOAT, 0, 4, vertices);
    CHECK_LEFT(WHITE);
    draw_quad();
    CHECK_LEFT(BLACK), CHECK_RIGHT(WHITE);
}

STATIC_TEST(elements_beyond_the_count_are_read_at_each_use) {
    GLfloat vertices[] = LEFT_HALF;
    glEnable(GL_VERTEX_ARRAY_EXT);
    glVertexPointerEXT(2, GL_FLOAT, 0, 1, vertices);
    draw_quad();
    vertices[2] = vertices[4] = 1;
    draw_quad();
    CHECK_RIGHT(WHITE);

    clear();
    glBegin(GL_QUADS);
    glArrayElementEXT(0);
    for (int i = 1; i < 4; i++) {
        memcpy(vertices + 2, left_half + 2 * i, 2 * sizeof(GLfloat));
        glArrayElementEXT(1);
    }
    glEnd();
    CHECK_LEFT(WHITE), CHECK_RIGHT(BLACK);
}

/* ---- Locks ---- */

static void lock(bool compiled, int count) { compiled ? glLockArraysEXT(0, count) : glLockArraysEXT(count); }

static void check_lock(int first, int count) {
    CHECK_EQ(integer(GL_ARRAY_ELEMENT_LOCK_FIRST_EXT), first);
    CHECK_EQ(integer(GL_ARRAY_ELEMENT_LOCK_COUNT_EXT), count);
    CHECK_FLOATS(GL_ARRAY_ELEMENT_LOCK_COUNT_EXT, count);
}

STATIC_TEST(both_locks_have_their_state_and_errors) {
    for (int compiled = 0; compiled < 2; compiled++) {
        check_lock(0, 0);
        CHECK_FAILS(lock(compiled, 0), GL_INVALID_VALUE);
        CHECK_FAILS(lock(compiled, -1), GL_INVALID_VALUE);
        CHECK_FAILS(glUnlockArraysEXT(), GL_INVALID_OPERATION);
        glBegin(GL_POINTS), lock(compiled, 1);
        CHECK_FAILS(glEnd(), GL_INVALID_OPERATION);
        check_lock(0, 0);

        lock(compiled, 5);
        CHECK_FAILS(lock(true, 6), GL_INVALID_OPERATION);
        CHECK_FAILS(lock(false, 6), GL_INVALID_OPERATION);
        glBegin(GL_POINTS), glUnlockArraysEXT();
        CHECK_FAILS(glEnd(), GL_INVALID_OPERATION);
        check_lock(0, 5);
        glUnlockArraysEXT();
    }
    CHECK_FAILS(glLockArraysEXT(-1, 1), GL_INVALID_VALUE);
    glLockArraysEXT(3, 4);
    check_lock(3, 4);
}

STATIC_TEST(locks_act_at_once_and_stay_out_of_lists) {
    glNewList(1, GL_COMPILE);
    for (int compiled = 0; compiled < 2; compiled++) {
        lock(compiled, 5), check_lock(0, 5);
        glUnlockArraysEXT(), check_lock(0, 0);
    }
    lock(true, 5);
    glEndList();
    glCallList(1);
    check_lock(0, 5);
}

STATIC_TEST(a_static_lock_refuses_every_change_to_the_arrays) {
    use_vertices(left_half);
    everglLockStaticArrays(4);
    CHECK_FAILS(glVertexPointer(2, GL_FLOAT, 0, right_half), GL_INVALID_OPERATION);
    CHECK_FAILS(glVertexPointerEXT(2, GL_FLOAT, 0, 4, right_half), GL_INVALID_OPERATION);
    CHECK_FAILS(glNormalPointer(GL_FLOAT, 0, right_half), GL_INVALID_OPERATION);
    CHECK_FAILS(glColorPointer(3, GL_FLOAT, 0, right_half), GL_INVALID_OPERATION);
    CHECK_FAILS(glIndexPointer(GL_FLOAT, 0, right_half), GL_INVALID_OPERATION);
    CHECK_FAILS(glTexCoordPointer(2, GL_FLOAT, 0, right_half), GL_INVALID_OPERATION);
    CHECK_FAILS(glEdgeFlagPointer(0, right_half), GL_INVALID_OPERATION);
    CHECK_FAILS(glInterleavedArrays(GL_V2F, 0, right_half), GL_INVALID_OPERATION);
    for (GLenum cap = GL_VERTEX_ARRAY; cap <= GL_EDGE_FLAG_ARRAY; cap++) {
        CHECK_FAILS(glEnableClientState(cap), GL_INVALID_OPERATION);
        CHECK_FAILS(glDisableClientState(cap), GL_INVALID_OPERATION);
        CHECK_FAILS(glEnable(cap), GL_INVALID_OPERATION);
        CHECK_EQ(glIsEnabled(cap), cap == GL_VERTEX_ARRAY);
    }
    draw_quad();
    CHECK_LEFT(WHITE), CHECK_RIGHT(BLACK);
}

STATIC_TEST(the_symbol_can_take_one_argument, .env = "EVERGL_LOCK_ABI=static") {
    ((void (*)(GLsizei))glXGetProcAddressARB((const GLubyte *)"glLockArraysEXT"))(7);
    check_lock(0, 7);
    CHECK_FAILS(glEnableClientState(GL_COLOR_ARRAY), GL_INVALID_OPERATION);
}

TEST(colors_may_be_rewritten_and_arrays_respecified_under_a_compiled_lock) {
    GLfloat vertices[] = LEFT_HALF;
    GLubyte colors[] = {RED, RED, RED, RED};
    use_vertices(vertices);
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors);
    glEnableClientState(GL_COLOR_ARRAY);
    glLockArraysEXT(0, 4);
    draw_quad();
    memcpy(colors, (GLubyte[]){BLUE, BLUE, BLUE, BLUE}, sizeof colors);
    draw_quad();
    CHECK_LEFT(BLUE);

    memcpy(vertices, right_half, sizeof vertices);
    glVertexPointer(2, GL_FLOAT, 0, vertices);
    draw_quad();
    CHECK_LEFT(BLACK), CHECK_RIGHT(BLUE);

    memcpy(vertices, left_half, sizeof vertices);
    glDisableClientState(GL_VERTEX_ARRAY), glEnableClientState(GL_VERTEX_ARRAY);
    draw_quad();
    CHECK_LEFT(BLUE), CHECK_RIGHT(BLACK);
}

STATIC_TEST(a_new_lock_reads_the_arrays_again) {
    GLfloat vertices[8] = {0};
    use_vertices(vertices);
    for (int i = 0; i < 4; i++) {
        memcpy(vertices, i % 2 ? right_half : left_half, sizeof vertices);
        lock(i / 2, 4);
        draw_quad();
        glUnlockArraysEXT();
        memset(vertices, 0, sizeof vertices);
        CHECK_COLOR(i % 2 ? 50 : 10, 10, WHITE), CHECK_COLOR(i % 2 ? 10 : 50, 10, BLACK);
    }
}

STATIC_TEST(an_index_outside_the_lock_draws_as_if_unlocked) {
    GLfloat vertices[] = LEFT_HALF;
    use_vertices(vertices);
    for (int compiled = 0; compiled < 2; compiled++) {
        vertices[2] = vertices[4] = 0;
        lock(compiled, 1);
        draw_quad();
        CHECK_LEFT(WHITE), CHECK_RIGHT(BLACK);
        vertices[2] = vertices[4] = 1;
        draw_quad();
        CHECK_RIGHT(WHITE);
        glUnlockArraysEXT();
    }
}

static void change_state(int change) {
    switch (change) {
    case 0: glTranslatef(0.2f, 0, 0); break;
    case 1: glMatrixMode(GL_PROJECTION), glScalef(1, 0.7f, 1), glMatrixMode(GL_MODELVIEW); break;
    case 2: glViewport(3, 5, 50, 55); break;
    case 3: glLightfv(GL_LIGHT0, GL_POSITION, (GLfloat[]){1, 0, 1, 0}); break;
    case 4: glMaterialfv(GL_FRONT, GL_DIFFUSE, (GLfloat[]){1, 0.5f, 0, 1}); break;
    case 5: glClipPlane(GL_CLIP_PLANE0, (GLdouble[]){1, 1, 0, 0.7}), glEnable(GL_CLIP_PLANE0); break;
    case 6: glClipPlane(GL_CLIP_PLANE0, (GLdouble[]){-1, 1, 0, 0.7}); break;
    case 7: glEnable(GL_COLOR_MATERIAL); break;
    case 8: glColor3f(0, 1, 1); break;
    case 9: glDisable(GL_LIGHTING); break;
    case 10: glColor3f(1, 1, 0); break;
    case 11: use_four_texels(); break;
    default: glTexCoord2f(0.75f, 0.25f);
    }
}

STATIC_TEST(each_change_of_state_under_a_lock_shows_in_the_next_draw) {
    enum { CHANGES = 13 };
    uint8_t *unlocked[CHANGES];
    use_grid(0);
    for (int way = 0; way < 3; way++) {
        glPushAttrib(GL_ALL_ATTRIB_BITS);
        if (way > 0) lock(way == 1, GRID_VERTICES);
        for (int change = 0; change < CHANGES; change++) {
            note("way %d, change %d", way, change);
            draw_grid();
            change_state(change);
            clear(), draw_grid();
            if (way == 0) unlocked[change] = picture();
            else check_picture(unlocked[change]);
            CHECK(change == 0 || memcmp(unlocked[change], unlocked[change - 1], 64 * 64 * 4) != 0);
        }
        if (way > 0) glUnlockArraysEXT();
        glPopAttrib();
        glMatrixMode(GL_PROJECTION), glLoadIdentity(), glMatrixMode(GL_MODELVIEW), glLoadIdentity();
    }
    for (int change = 0; change < CHANGES; change++) free(unlocked[change]);
}

STATIC_TEST(locked_arrays_may_be_unmapped_once_unlocked) {
    GridVertex *grid = use_grid(0);
    glLockArraysEXT(0, GRID_VERTICES);
    glDrawArrays(GL_POINTS, 70, 3);
    draw_grid();
    glUnlockArraysEXT();
    revoke_pages(grid, GRID_VERTICES * sizeof *grid);
    CHECK_COLOR(32, 32, WHITE);
}

/* ---- GL_IBM_static_data ---- */

STATIC_TEST(static_data_is_client_state_with_no_errors) {
    CHECK(!glIsEnabled(GL_STATIC_VERTEX_ARRAY_IBM));
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    CHECK(glIsEnabled(GL_STATIC_VERTEX_ARRAY_IBM));
    glFlushStaticDataIBM(GL_STATIC_VERTEX_ARRAY_IBM), glFlushStaticDataIBM(GL_ALL_STATIC_DATA_IBM), glFlushStaticDataIBM(1);
    glPopClientAttrib();
    CHECK(!glIsEnabled(GL_STATIC_VERTEX_ARRAY_IBM));
}

/* With one thread nothing runs until the program's own thread waits, so any read would be the draw's. */
STATIC_TEST(a_draw_of_static_data_does_not_read_the_arrays, .env = "EVERGL_THREADS=1") {
    GridVertex *grid = use_grid(0);
    size_t bytes = GRID_VERTICES * sizeof *grid, skipped = (uintptr_t)grid % sysconf(_SC_PAGESIZE);
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    revoke_pages(grid, bytes);
    draw_grid(), draw_grid();
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK(mprotect((char *)grid - skipped, bytes + skipped, PROT_READ) == 0);
    CHECK_COLOR(32, 32, WHITE);
}

STATIC_TEST(static_data_may_be_unmapped_after_a_flush_or_finish) {
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    for (int i = 0; i < 8; i++) {
        GridVertex *grid = use_grid(i / 4 * GRID_VERTICES);
        for (int pass = 0; pass < 3; pass++) draw_grid();
        if (i % 4 == 0) glFinish();
        else glFlushStaticDataIBM((GLenum[]){0, GL_STATIC_VERTEX_ARRAY_IBM, GL_ALL_STATIC_DATA_IBM, 1}[i % 4]);
        revoke_pages(grid, GRID_VERTICES * sizeof *grid);
        CHECK_COLOR(32, 32, WHITE);
    }
}

STATIC_TEST(static_data_is_read_again_after_a_flush_or_finish) {
    GLfloat vertices[8] = {0};
    use_vertices(vertices);
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    for (int i = 0; i < 4; i++) {
        memcpy(vertices, i % 2 ? right_half : left_half, sizeof vertices);
        draw_quad(), draw_quad(), draw_quad();
        i < 2 ? glFinish() : glFlushStaticDataIBM(GL_ALL_STATIC_DATA_IBM);
        CHECK_COLOR(i % 2 ? 50 : 10, 10, WHITE), CHECK_COLOR(i % 2 ? 10 : 50, 10, BLACK);
    }
}

STATIC_TEST(static_data_that_is_drawn_again_is_cached) {
    use_grid(0);
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    draw_grid();
    check_transformed_once(draw_grid, 2);
}

/* ---- EVERGL_CACHE=verify ---- */

/* Draws a quad twice under a promise, moving it in between if `breaks`, and returns what the library wrote. */
static const char *verify(char promise, bool breaks) {
    static char said[512];
    GLfloat vertices[] = LEFT_HALF;
    FILE *log = tmpfile();
    int real = dup(STDERR_FILENO);
    dup2(fileno(log), STDERR_FILENO);
    glEnable(GL_VERTEX_ARRAY_EXT);
    glVertexPointerEXT(2, GL_FLOAT, 0, promise == 'c' ? 4 : 0, vertices);
    if (promise == 'l') glLockArraysEXT(0, 4);
    if (promise == 's') glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    draw_quad();
    if (breaks) memcpy(vertices, right_half, sizeof vertices);
    if (promise != 's') draw_quad();
    glFinish();
    if (promise == 'l') glUnlockArraysEXT();
    dup2(real, STDERR_FILENO), close(real);
    rewind(log);
    said[fread(said, 1, sizeof said - 1, log)] = 0;
    fclose(log);
    return said;
}

STATIC_TEST(verify_reports_a_change_within_the_count_and_draws_the_new_data, .env = "EVERGL_CACHE=verify") {
    CHECK(!*verify('c', false));
    CHECK(strstr(verify('c', true), "vertex array within its `count`"));
    CHECK_RIGHT(WHITE);
}

STATIC_TEST(verify_reports_a_change_under_a_lock, .env = "EVERGL_CACHE=verify") {
    CHECK(!*verify('l', false));
    CHECK(strstr(verify('l', true), "while it was locked"));
}

STATIC_TEST(verify_reports_a_change_before_the_flush, .env = "EVERGL_CACHE=verify") {
    CHECK(!*verify('s', false));
    CHECK(strstr(verify('s', true), "glFlushStaticDataIBM"));
}
