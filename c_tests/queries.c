/* Occlusion queries. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=3
#include "harness.h"

static GLuint result(GLuint name) {
    GLuint samples = ~0u;
    glGetQueryObjectuiv(name, GL_QUERY_RESULT, &samples);
    return samples;
}

static void count_rectangle(GLuint name, int width, int height) {
    glBeginQuery(GL_SAMPLES_PASSED, name);
    glRecti(0, 0, width, height);
    glEndQuery(GL_SAMPLES_PASSED);
}

TEST(each_query_counts_its_own_fragments) {
    pixel_projection();
    glRecti(0, 0, 64, 64);
    count_rectangle(1, 10, 10);
    glRecti(0, 0, 64, 64);
    count_rectangle(2, 3, 5);
    count_rectangle(3, 0, 0);
    CHECK(result(2) == 15 && result(1) == 100 && result(3) == 0);
    count_rectangle(1, 2, 2);
    CHECK_EQ(result(1), 4);
}

TEST(hidden_fragments_do_not_count_and_masked_ones_do) {
    pixel_projection();
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glRecti(0, 0, 4, 10);
    glColorMask(0, 0, 0, 0);
    glDepthMask(0);
    count_rectangle(1, 10, 10);
    CHECK_EQ(result(1), 60);
}

TEST(polling_alone_makes_the_result_available, .seconds = 20) {
    pixel_projection();
    count_rectangle(1, 7, 7);
    for (GLint available = 0; !available;)
        glGetQueryObjectivARB(1, GL_QUERY_RESULT_AVAILABLE, &available);
    CHECK_EQ(result(1), 49);
}

TEST(results_become_available_in_order) {
    GLint available;
    pixel_projection();
    count_rectangle(1, 7, 7);
    glBeginQuery(GL_SAMPLES_PASSED, 2);
    glEndQuery(GL_SAMPLES_PASSED);
    CHECK_EQ(result(2), 0);
    glGetQueryObjectiv(1, GL_QUERY_RESULT_AVAILABLE, &available);
    CHECK(available);
}

TEST(a_list_holds_the_beginning_and_end_of_a_query) {
    pixel_projection();
    glNewList(1, GL_COMPILE);
    count_rectangle(9, 6, 6);
    glEndList();
    CHECK(!glIsQuery(9));
    glCallList(1);
    CHECK_EQ(result(9), 36);
}

TEST(queries_check_their_use) {
    GLuint names[2];
    GLint current;
    glGenQueries(2, names);
    CHECK(names[0] && names[1] && names[0] != names[1] && !glIsQuery(names[0]));
    result(names[0]);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glEndQuery(GL_SAMPLES_PASSED);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glBeginQuery(GL_SAMPLES_PASSED, 0);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glBeginQuery(GL_LESS, names[0]);
    CHECK_ERROR(GL_INVALID_ENUM);

    glBeginQuery(GL_SAMPLES_PASSED, names[0]);
    glBeginQuery(GL_SAMPLES_PASSED, names[1]);
    CHECK_ERROR(GL_INVALID_OPERATION);
    result(names[0]);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glGetQueryiv(GL_SAMPLES_PASSED, GL_CURRENT_QUERY, &current);
    CHECK_EQ(current, names[0]);
    glDeleteQueries(2, names);
    glGetQueryiv(GL_SAMPLES_PASSED, GL_CURRENT_QUERY, &current);
    CHECK(current == 0 && !glIsQuery(names[0]));
}
