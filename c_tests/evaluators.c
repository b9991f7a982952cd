/* Evaluators (OpenGL 1.5, section 5.1). Feedback shows the vertices that they make. */
#include "geometry.h"

/* The parabola y = x * x, for x from 0 to 1, with a spare float after each point. */
static const GLfloat parabola[] = {0, 0, 0, 99, 0.5f, 0, 0, 99, 1, 1, 0, 99};
/* The unit square, tilted so that z = 0.75 x. */
static const GLdouble slope[] = {0, 0, 0, 0, 1, 0, 1, 0, 0.75, 1, 1, 0.75};

enum { X, Y, Z, R, G, B, A, S, T, VERTEX_FLOATS = 11 };
static GLfloat fed[1000];

static void start_feedback(void) {
    glOrtho(0, 64, 0, 64, 1, -1), glScalef(50, 50, 1);
    glFeedbackBuffer(COUNT(fed), GL_3D_COLOR_TEXTURE, fed);
    glRenderMode(GL_FEEDBACK);
}

/* The vertex of the `n`th point in the feedback. */
static const GLfloat *point(int n) {
    CHECK_EQ(fed[n * (1 + VERTEX_FLOATS)], GL_POINT_TOKEN);
    return fed + n * (1 + VERTEX_FLOATS) + 1;
}

static void check_point(int n, float x, float y) {
    CHECK_NEAR(point(n)[X], 50 * x, 0.01);
    CHECK_NEAR(point(n)[Y], 50 * y, 0.01);
}

static void use_slope(void) {
    glMap2d(GL_MAP2_VERTEX_3, 0, 1, 6, 2, 0, 1, 3, 2, slope);
    glEnable(GL_MAP2_VERTEX_3);
}

TEST(maps_and_grids_start_as_the_state_table_says_and_read_back) {
    GLfloat got[12];
    GLint order[2];
    glGetMapfv(GL_MAP2_NORMAL, GL_COEFF, got);
    CHECK(got[0] == 0 && got[1] == 0 && got[2] == 1);
    CHECK(integer(GL_MAX_EVAL_ORDER) >= 8 && !glIsEnabled(GL_MAP1_INDEX) && !glIsEnabled(GL_AUTO_NORMAL));
    CHECK_FLOATS(GL_MAP2_GRID_DOMAIN, 0, 1, 0, 1);
    CHECK_FLOATS(GL_MAP1_GRID_SEGMENTS, 1);

    glMap1f(GL_MAP1_VERTEX_3, 2, 4, 4, 3, parabola);
    glGetMapfv(GL_MAP1_VERTEX_3, GL_COEFF, got);
    for (int i = 0; i < 9; i++) CHECK(got[i] == parabola[i / 3 * 4 + i % 3]);
    glMap2d(GL_MAP2_TEXTURE_COORD_1, 1, 2, 1, 3, 3, 4, 3, 2, slope);
    glGetMapiv(GL_MAP2_TEXTURE_COORD_1, GL_ORDER, order);
    glGetMapfv(GL_MAP2_TEXTURE_COORD_1, GL_DOMAIN, got);
    CHECK(order[0] == 3 && order[1] == 2 && got[0] == 1 && got[1] == 2 && got[2] == 3 && got[3] == 4);

    glPushAttrib(GL_EVAL_BIT);
    glMapGrid2d(2, 3, 4, 5, 6, 7), glEnable(GL_MAP2_COLOR_4);
    CHECK_FLOATS(GL_MAP2_GRID_DOMAIN, 3, 4, 6, 7);
    CHECK_FLOATS(GL_MAP2_GRID_SEGMENTS, 2, 5);
    glPopAttrib();
    CHECK_FLOATS(GL_MAP2_GRID_SEGMENTS, 1, 1);
    CHECK(!glIsEnabled(GL_MAP2_COLOR_4));
}

TEST(the_commands_have_their_errors) {
    GLfloat got;
    CHECK_FAILS(glMap1f(GL_MAP1_VERTEX_3, 1, 1, 4, 3, parabola), GL_INVALID_VALUE);
    CHECK_FAILS(glMap1f(GL_MAP1_VERTEX_3, 0, 1, 2, 3, parabola), GL_INVALID_VALUE);
    CHECK_FAILS(glMap1f(GL_MAP1_VERTEX_3, 0, 1, 4, 0, parabola), GL_INVALID_VALUE);
    CHECK_FAILS(glMap1f(GL_MAP1_VERTEX_3, 0, 1, 4, integer(GL_MAX_EVAL_ORDER) + 1, parabola), GL_INVALID_VALUE);
    CHECK_FAILS(glMap1f(GL_MAP2_VERTEX_3, 0, 1, 4, 3, parabola), GL_INVALID_ENUM);
    CHECK_FAILS(glMap2d(GL_MAP2_VERTEX_3, 0, 1, 6, 2, 5, 5, 3, 2, slope), GL_INVALID_VALUE);
    CHECK_FAILS(glMapGrid1f(0, 0, 1), GL_INVALID_VALUE);
    CHECK_FAILS(glEvalMesh1(GL_FILL, 0, 1), GL_INVALID_ENUM);
    CHECK_FAILS(glEvalMesh2(GL_QUADS, 0, 1, 0, 1), GL_INVALID_ENUM);
    CHECK_FAILS(glGetMapfv(GL_MAP1_VERTEX_3, GL_COLOR, &got), GL_INVALID_ENUM);
    glActiveTexture(GL_TEXTURE1);
    CHECK_FAILS(glMap1f(GL_MAP1_VERTEX_3, 0, 1, 4, 3, parabola), GL_INVALID_OPERATION);
    if (on_evergl()) CHECK_FAILS(glEvalMesh2(GL_POINT, INT32_MIN, INT32_MAX, 0, INT32_MAX), GL_OUT_OF_MEMORY);
}

TEST(a_curve_is_evaluated_by_coordinate_by_grid_point_and_as_a_mesh) {
    glMap1f(GL_MAP1_VERTEX_3, 2, 4, 4, 3, parabola), glEnable(GL_MAP1_VERTEX_3), glMapGrid1f(4, 2, 4);
    start_feedback();
    glBegin(GL_POINTS), glEvalCoord1d(3), glEvalPoint1(1), glEnd();
    glEvalMesh1(GL_POINT, 3, 4), glEvalMesh1(GL_POINT, 4, 3);
    CHECK_EQ(glRenderMode(GL_RENDER), 4 * (1 + VERTEX_FLOATS));
    check_point(0, 0.5f, 0.25f), check_point(1, 0.25f, 0.0625f), check_point(2, 0.75f, 0.5625f), check_point(3, 1, 1);
}

TEST(the_map_of_most_components_wins_and_current_values_stay) {
    use_slope();
    glMap2f(GL_MAP2_COLOR_4, 0, 1, 4, 2, 0, 1, 4, 1, (GLfloat[]){0, 0, 0, 1, 1, 0.5f, 0, 1});
    glMap2f(GL_MAP2_TEXTURE_COORD_1, 0, 1, 1, 1, 0, 1, 1, 1, (GLfloat[]){7});
    glMap2f(GL_MAP2_TEXTURE_COORD_2, 0, 1, 2, 1, 0, 1, 2, 2, (GLfloat[]){0, 0, 4, 8});
    glEnable(GL_MAP2_COLOR_4), glEnable(GL_MAP2_TEXTURE_COORD_1), glEnable(GL_MAP2_TEXTURE_COORD_2);
    start_feedback();
    glBegin(GL_POINTS), glColor3f(0, 0, 1), glEvalCoord2f(0.5f, 0.25f), glVertex2f(1, 1), glEnd();
    glRenderMode(GL_RENDER);
    check_point(0, 0.5f, 0.25f);
    CHECK(point(0)[R] == 0.5f && point(0)[G] == 0.25f && point(0)[S] == 1 && point(0)[T] == 2);
    CHECK(point(1)[R] == 0 && point(1)[B] == 1 && point(1)[S] == 0);
    if (on_evergl()) CHECK_FLOATS(GL_CURRENT_COLOR, 0, 0, 1, 1); /* llvmpipe loses a colour set in such a block */
}

TEST(automatic_normals_are_those_of_the_surface) {
    static const GLfloat weighted[] = {0, 0, 0, 1, 0, 1, 0, 1, 2, 0, 1.5f, 2, 2, 2, 1.5f, 2};
    use_slope(), use_headlight(), glEnable(GL_AUTO_NORMAL), glMapGrid2f(5, 0, 1, 3, 0, 1);
    clear(), glEvalMesh2(GL_FILL, 0, 5, 0, 3);
    CHECK_RECT(32, 32, 32, 32, 204, 204, 204), CHECK_LEFT(BLACK);
    glMap2f(GL_MAP2_VERTEX_4, 0, 1, 8, 2, 0, 1, 4, 2, weighted), glEnable(GL_MAP2_VERTEX_4);
    clear(), glEvalMesh2(GL_FILL, 0, 5, 0, 3);
    CHECK_RECT(32, 32, 32, 32, 204, 204, 204);
}

TEST(a_mesh_of_lines_joins_rows_and_columns) {
    use_slope(), glMapGrid2f(3, 0, 1, 2, 0, 1);
    start_feedback();
    glEvalMesh2(GL_LINE, 0, 3, 0, 2);
    CHECK_EQ(glRenderMode(GL_RENDER), (3 * 3 + 4 * 2) * (1 + 2 * VERTEX_FLOATS));
}

TEST(a_list_copies_its_maps_and_evaluates_when_called) {
    GLfloat points[COUNT(parabola)];
    memcpy(points, parabola, sizeof points);
    glNewList(1, GL_COMPILE);
    glMap1f(GL_MAP1_VERTEX_3, 0, 1, 4, 3, points);
    glBegin(GL_POINTS), glVertex2f(1, 0.5f), glEvalPoint1(1), glEnd();
    glEndList();
    memset(points, 0, sizeof points);
    glEnable(GL_MAP1_VERTEX_3), glMapGrid1f(2, 0, 1);
    start_feedback(), glCallList(1), glRenderMode(GL_RENDER);
    check_point(0, 1, 0.5f), check_point(1, 0.5f, 0.25f);
}
