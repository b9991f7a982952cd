/* A draw reads no page that holds none of the elements that it names. */
// env: EVERGL_CACHE=on
// env: EVERGL_CACHE=off
// env: EVERGL_CACHE=verify
#include "geometry.h"

/* The vertices of two quads, each at the end of a readable page that is nearest to the unreadable ones between. */
typedef struct {
    char *base;
    int stride;
    /* The first vertex of each quad. */
    GLint firsts[2];
} SplitArray;

static SplitArray use_split_array(int stride, int unmapped_pages) {
    int page = sysconf(_SC_PAGESIZE);
    int half = (4 * stride + page - 1) / page * page;
    char *memory = mmap(NULL, 2 * half + (size_t)unmapped_pages * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(memory != MAP_FAILED);
    CHECK(mprotect(memory, half, PROT_READ | PROT_WRITE) == 0);
    CHECK(mprotect(memory + half + (size_t)unmapped_pages * page, half, PROT_READ | PROT_WRITE) == 0);
    SplitArray array = {memory + half - 3 * stride - 2 * sizeof(GLfloat), stride, {0, 0}};
    array.firsts[1] = 3 + (unmapped_pages * page + 2 * sizeof(GLfloat) + stride - 1) / stride;
    for (int i = 0; i < 4; i++) {
        memcpy(array.base + i * stride, left_half + 2 * i, 2 * sizeof(GLfloat));
        memcpy(array.base + (size_t)(array.firsts[1] + i) * stride, right_half + 2 * i, 2 * sizeof(GLfloat));
    }
    glVertexPointer(2, GL_FLOAT, stride, array.base);
    glEnableClientState(GL_VERTEX_ARRAY);
    return array;
}

/* Draws both quads in turn, with `count` indices in all. */
static void draw_both(const SplitArray *array, int count) {
    static GLuint indices[40000];
    for (int i = 0; i < count; i++) indices[i] = array->firsts[i / 4 % 2] + i % 4;
    glDrawElements(GL_QUADS, count, GL_UNSIGNED_INT, indices);
}

static void check_both_and_clear(void) {
    CHECK_LEFT(WHITE);
    CHECK_RIGHT(WHITE);
    glFinish();
    clear();
}

static void draw_every_split(void) {
    const int strides[] = {8, 12, 100, 2040};
    const int pages[] = {1, 3, 2000};
    const int counts[] = {8, 400, 2000};
    for (int i = 0; i < COUNT(strides) * COUNT(pages) * COUNT(counts); i++) {
        note("case %d", i);
        SplitArray array = use_split_array(strides[i % 4], pages[i / 4 % 3]);
        /* Later frames compare the data with a copy. */
        for (int frame = 0; frame < 6; frame++) {
            draw_both(&array, counts[i / 12]);
            check_both_and_clear();
        }
    }
}

TEST(indices_may_skip_unmapped_pages, .evergl_only = true) {
    clear();
    draw_every_split();
}

TEST(static_data_may_skip_unmapped_pages, .evergl_only = true) {
    clear();
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    draw_every_split();
}

TEST(separate_draws_of_static_data_may_have_unmapped_pages_between, .evergl_only = true) {
    SplitArray array = use_split_array(8, 1);
    clear();
    glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
    for (int i = 0; i < 6; i++) glDrawArrays(GL_QUADS, array.firsts[i % 2], 4);
    check_both_and_clear();
}

TEST(the_ranges_of_one_command_may_skip_unmapped_pages) {
    enum { DRAWS = 100 };
    SplitArray array = use_split_array(8, 1);
    GLint firsts[DRAWS];
    GLsizei counts[DRAWS];
    for (int i = 0; i < DRAWS; i++) {
        firsts[i] = array.firsts[i % 2];
        counts[i] = 4;
    }
    clear();
    glMultiDrawArrays(GL_QUADS, firsts, counts, DRAWS);
    check_both_and_clear();
}

TEST(a_list_may_compile_indices_that_skip_unmapped_pages) {
    SplitArray array = use_split_array(12, 1);
    for (int count = 400; count <= 40000; count *= 100) {
        glNewList(1, GL_COMPILE);
        draw_both(&array, count);
        glEndList();
        clear();
        glCallList(1);
        check_both_and_clear();
    }
}
