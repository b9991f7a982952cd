/* Drawing from arrays in the program's memory: every format, the limits of what is read, and single elements. */
#include "geometry.h"

static const GLenum all_types[] = {GL_SHORT, GL_INT, GL_FLOAT, GL_DOUBLE,
                                   GL_BYTE, GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT};

/* Enough elements for a draw of its own, as well as the four that join the immediate-mode batch. */
static const int lengths[] = {4, 100};

/* An array that repeats four values, with `gap` bytes between elements, and ends at an unmapped page. */
static void *array_of(const double values[4][4], int length, int size, GLenum type, bool normalized, int gap) {
    static char bytes[100 * 40];
    int component = type_bytes(type), step = size * component + gap;
    memset(bytes, 0xff, sizeof bytes);
    for (int i = 0; i < length; i++)
        for (int c = 0; c < size; c++) put_component(bytes + i * step + c * component, type, normalized, values[i % 4][c]);
    return at_page_end(bytes, length * step - gap);
}

/* Runs its body for the first `types` types, the sizes from `least` to `greatest`, both lengths, and two gaps. */
#define EACH_FORMAT(types, least, greatest) \
    for (const GLenum *type = all_types; type < all_types + (types); type++) \
        for (int size = (least); size <= (greatest); size++) \
            for (const int *length = lengths; length < lengths + COUNT(lengths); length++) \
                for (int gap = 0, stride = 0; note("type %#x, size %d, length %d, gap %d", *type, size, *length, gap), \
                         gap <= 3; gap += 3, stride = size * type_bytes(*type) + gap)

static const double left_corners[4][4] = {{-1, -1, 0, 1}, {0, -1, 0, 1}, {0, 1, 0, 1}, {-1, 1, 0, 1}};

static void use_left_corners(void) { use_vertices(array_of(left_corners, 100, 2, GL_FLOAT, false, 0)); }

static void draw_all(int length) {
    clear();
    glDrawArrays(GL_QUADS, 0, length);
}

TEST(positions_of_every_format_are_read_to_their_last_byte_and_no_further) {
    static const double doubled[4][4] = {{-2, -2, 0, 2}, {0, -2, 0, 2}, {0, 2, 0, 2}, {-2, 2, 0, 2}};
    glEnableClientState(GL_VERTEX_ARRAY);
    EACH_FORMAT(4, 2, 4) {
        glVertexPointer(size, *type, stride, array_of(size == 4 ? doubled : left_corners, *length, size, *type, false, gap));
        draw_all(*length);
        CHECK_LEFT(WHITE);
        CHECK_RIGHT(BLACK);
    }
}

TEST(colors_of_every_format_are_normalized) {
    static const double orange[4][4] = {{1, .5, 0, .25}, {1, .5, 0, .25}, {1, .5, 0, .25}, {1, .5, 0, .25}};
    use_left_corners();
    glEnableClientState(GL_COLOR_ARRAY);
    EACH_FORMAT(8, 3, 4) {
        glColorPointer(size, *type, stride, array_of(orange, *length, size, *type, true, gap));
        draw_all(*length);
        CHECK_PIXEL_RGBA(10, 10, 255, 127, 0, size == 4 ? 63 : 255);
    }
}

TEST(normals_of_every_format_are_normalized) {
    static const double tilted[4][4] = {{0, -.8, .6}, {0, .8, .6}, {.8, 0, .6}, {-.8, 0, .6}};
    use_left_corners();
    use_headlight();
    glEnableClientState(GL_NORMAL_ARRAY);
    EACH_FORMAT(5, 3, 3) {
        glNormalPointer(*type, stride, array_of(tilted, *length, 3, *type, true, gap));
        draw_all(*length);
        CHECK_LEFT(153, 153, 153);
    }
}

TEST(texture_coordinates_of_every_format_get_their_defaults) {
    static const double square[4][4] = {{0, 0, 0, 1}, {1, 0, 0, 1}, {1, 1, 0, 1}, {0, 1, 0, 1}};
    use_left_corners();
    use_four_texels();
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    EACH_FORMAT(4, 1, 4) {
        glTexCoordPointer(size, *type, stride, array_of(square, *length, size, *type, false, gap));
        draw_all(*length);
        CHECK_COLOR(5, 5, RED);
        CHECK_COLOR(25, 50, size == 1 ? 0 : 255, 255, size == 1 ? 0 : 255);
    }
}

TEST(edge_flags_hide_edges) {
    static const GLfloat box[] = {4.5, 4.5, 20.5, 4.5, 20.5, 20.5, 4.5, 20.5};
    pixel_projection();
    use_vertices(box);
    glEdgeFlagPointerEXT(2, 0, at_page_end((GLboolean[]){1, 0, 0, 1, 1, 0, 0}, 7));
    glEnable(GL_EDGE_FLAG_ARRAY_EXT);
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    draw_quad();
    CHECK_COLOR(12, 4, WHITE), CHECK_COLOR(20, 12, BLACK), CHECK_COLOR(12, 20, WHITE), CHECK_COLOR(4, 12, BLACK);
    CHECK_COLOR(12, 12, BLACK);
}

TEST(indices_of_every_type_are_read_to_their_last_byte_and_no_further) {
    static const GLenum types[] = {GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT};
    static const double order[4][4] = {{7}, {6}, {5}, {4}};
    use_left_corners();
    for (int i = 0; i < 3 * 25; i++) {
        int length = 4 + i / 3 * 4;
        clear();
        glDrawElements(GL_QUADS, length, types[i % 3], array_of(order, length, 1, types[i % 3], false, 0));
        CHECK_COLOR(10, 10, WHITE);
    }
}

TEST(elements_before_the_first_that_is_drawn_are_not_read, .evergl_only = true) {
    enum { SKIPPED = 512 }; /* a page of elements */
    static GLfloat page[2 * SKIPPED] = LEFT_HALF;
    GLushort indices[40];
    for (int i = 0; i < COUNT(indices); i++) indices[i] = SKIPPED + i % 4;
    use_vertices((GLfloat *)at_page_end(page, sizeof page) - 2 * SKIPPED);
    clear();
    glDrawArrays(GL_QUADS, SKIPPED, 40);
    glDrawRangeElements(GL_QUADS, 0, 60000, COUNT(indices), GL_UNSIGNED_SHORT, indices);
    CHECK_LEFT(WHITE);
}

TEST(a_few_indices_may_span_many_vertices) {
    enum { FAR = 300000 };
    GLfloat *vertices = calloc(FAR + 4, 2 * sizeof(GLfloat));
    GLuint indices[40];
    memcpy(vertices, right_half, sizeof right_half);
    memcpy(vertices + 2 * FAR, right_half, sizeof right_half);
    for (int i = 0; i < COUNT(indices); i++) indices[i] = i % 4 + i % 2 * FAR;
    use_vertices(vertices);
    clear();
    glDrawElements(GL_QUADS, COUNT(indices), GL_UNSIGNED_INT, indices);
    CHECK_LEFT(BLACK), CHECK_RIGHT(WHITE);
    if (on_evergl()) CHECK(transformed() <= COUNT(indices) + PADDING);
    free(vertices);
}

TEST(a_draw_has_read_its_arrays_when_it_returns) {
    use_headlight();
    GridVertex *grid = make_grid();
    glInterleavedArrays(GL_N3F_V3F, 0, grid);
    clear();
    draw_grid();
    revoke_pages(grid, GRID_VERTICES * sizeof *grid);
    CHECK_COLOR(32, 32, WHITE);
}

TEST(nothing_is_drawn_without_a_vertex_array) {
    glVertexPointer(2, GL_FLOAT, 0, left_half);
    draw_quad();
    CHECK_LEFT(BLACK);
}

static const GLfloat both_halves[2][8] = {LEFT_HALF, RIGHT_HALF};
static const GLubyte eight_indices[] = {0, 1, 2, 3, 4, 5, 6, 7};
static const void *const index_lists[] = {eight_indices, eight_indices, eight_indices + 4};
static const GLint firsts[] = {0, 100, 4};
static const GLsizei counts[] = {4, 0, 4};
static const GLenum modes[][2] = {{GL_QUADS}, {GL_POINTS}, {GL_TRIANGLE_FAN}};

TEST(the_multiple_draws_draw_every_part) {
    use_vertices(both_halves[0]);
    for (int command = 0; command < 4; command++) {
        note("command %d", command);
        clear();
        if (command == 0) glMultiDrawArrays(GL_POLYGON, firsts, counts, 3);
        if (command == 1) glMultiDrawElements(GL_POLYGON, counts, GL_UNSIGNED_BYTE, index_lists, 3);
        if (command == 2) glMultiModeDrawArraysIBM(modes[0], firsts, counts, 3, sizeof modes[0]);
        if (command == 3) glMultiModeDrawElementsIBM(modes[0], counts, GL_UNSIGNED_BYTE, index_lists, 3, sizeof modes[0]);
        CHECK_LEFT(WHITE), CHECK_RIGHT(WHITE);
    }
}

TEST(an_element_sets_current_values_without_a_vertex_array) {
    glNormalPointerEXT(GL_FLOAT, 0, 0, (GLfloat[]){0, 0, 0, 1, 2, 3});
    glColorPointerEXT(3, GL_UNSIGNED_BYTE, 0, 0, (GLubyte[]){RED, GREEN});
    glIndexPointerEXT(GL_SHORT, 0, 0, (GLshort[]){0, 7});
    glTexCoordPointerEXT(1, GL_DOUBLE, 0, 0, (GLdouble[]){0, 5});
    glEdgeFlagPointerEXT(0, 0, (GLboolean[]){1, 0});
    for (GLenum cap = GL_NORMAL_ARRAY; cap <= GL_EDGE_FLAG_ARRAY; cap++) glEnable(cap);
    glArrayElementEXT(1);
    CHECK_FLOATS(GL_CURRENT_NORMAL, 1, 2, 3);
    CHECK_FLOATS(GL_CURRENT_COLOR, 0, 1, 0, 1);
    CHECK_FLOATS(GL_CURRENT_INDEX, 7);
    CHECK_FLOATS(GL_CURRENT_TEXTURE_COORDS, 5, 0, 0, 1);
    CHECK_FLOATS(GL_EDGE_FLAG, 0);
}

TEST(elements_mix_with_immediate_attributes_and_vertices) {
    glEnable(GL_VERTEX_ARRAY_EXT);
    for (int count = 0; count <= 8; count += 8) {
        glVertexPointerEXT(2, GL_FLOAT, 0, count, both_halves);
        clear();
        glBegin(GL_QUADS);
        glColor3f(1, 0, 0);
        for (int i = 0; i < 8; i++) glArrayElementEXT(i % 4);
        glColor3f(0, 1, 0);
        glArrayElementEXT(4), glArrayElementEXT(5), glVertex2f(1, 1), glArrayElementEXT(7);
        glEnd();
        CHECK_LEFT(RED), CHECK_RIGHT(GREEN);
    }
}

TEST(a_block_of_static_elements_leaves_the_last_values_current) {
    static const GLubyte colors[] = {RED, RED, RED, RED, GREEN, GREEN, GREEN, GREEN};
    glVertexPointerEXT(2, GL_FLOAT, 0, 8, both_halves);
    glColorPointerEXT(3, GL_UNSIGNED_BYTE, 0, 8, colors);
    glEnable(GL_VERTEX_ARRAY_EXT), glEnable(GL_COLOR_ARRAY_EXT);
    for (int later = 0; later < 2; later++) {
        clear();
        glBegin(GL_QUADS);
        for (int i = 0; i < 8; i++) glArrayElementEXT(i);
        if (later) glColor3f(0, 0, 1);
        glEnd();
        CHECK_FLOATS(GL_CURRENT_COLOR, 0, !later, later, 1);
        CHECK_LEFT(RED), CHECK_RIGHT(GREEN);
    }
}

TEST(a_list_holds_a_copy_of_the_arrays) {
    GLfloat vertices[2][8] = {LEFT_HALF, RIGHT_HALF};
    GLubyte colors[] = {RED, RED, RED, RED, GREEN, GREEN, GREEN, GREEN};
    use_vertices(vertices[0]);
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors);
    glEnableClientState(GL_COLOR_ARRAY);
    clear();
    glNewList(1, GL_COMPILE);
    glDrawArraysEXT(GL_QUADS, 0, 4);
    glBegin(GL_QUADS);
    for (int i = 4; i < 8; i++) glArrayElementEXT(i);
    glEnd();
    glEndList();
    CHECK_LEFT(BLACK), CHECK_RIGHT(BLACK);
    memset(vertices, 0, sizeof vertices), memset(colors, 0, sizeof colors);
    glDisableClientState(GL_VERTEX_ARRAY);
    glCallList(1);
    CHECK_LEFT(RED), CHECK_RIGHT(GREEN);
}

TEST(an_index_array_colors_a_window_in_index_mode, .evergl_only = true, .visual = VISUAL(GLX_DOUBLEBUFFER)) {
    GLubyte got;
    use_left_corners();
    glEnable(GL_INDEX_ARRAY_EXT);
    EACH_FORMAT(4, 1, 1) {
        glIndexPointerEXT(*type, stride, 0, array_of((double[4][4]){{9}, {9}, {9}, {9}}, *length, 1, *type, false, gap));
        draw_all(*length);
        glReadPixels(10, 10, 1, 1, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, &got);
        CHECK_EQ(got, 9);
    }
}
