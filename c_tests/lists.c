/* Display lists: names, nesting, what they capture, and their errors. */
#include "harness.h"
#include <pthread.h>

/* Lists leave their trace as a translation in x. */
static void define_step(GLuint name, float step) {
    glNewList(name, GL_COMPILE);
    glTranslatef(step, 0, 0);
    glEndList();
}

static int distance_moved(void) {
    GLfloat matrix[16];
    glGetFloatv(GL_MODELVIEW_MATRIX, matrix);
    glLoadIdentity();
    return (int)matrix[12];
}

TEST(generated_names_are_consecutive_empty_lists) {
    define_step(2, 1);
    GLuint first = glGenLists(3);
    CHECK(first > 2);
    CHECK(glIsList(first) && glIsList(first + 2) && !glIsList(first + 3) && !glIsList(0));
    glDeleteLists(first + 1, 1);
    CHECK(glIsList(first) && !glIsList(first + 1) && glIsList(first + 2));
    CHECK_EQ(glGenLists(0), 0);
}

TEST(huge_ranges_of_names_cost_nothing, .evergl_only = true, .seconds = 20) {
    GLuint first = glGenLists(INT32_MAX), second = glGenLists(INT32_MAX);
    CHECK(first && second && glIsList(second + INT32_MAX - 1));
    CHECK_EQ(glGenLists(2), 0);
    glDeleteLists(second + 5, INT32_MAX);
    CHECK(glIsList(second + 4) && !glIsList(second + 5));
}

TEST(a_list_is_replaced_only_when_its_successor_ends) {
    define_step(1, 1);
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    glCallList(2);
    glTranslatef(10, 0, 0);
    glEndList();
    CHECK_EQ(distance_moved(), 10);
    define_step(2, 100);
    glCallList(1);
    CHECK_EQ(distance_moved(), 110);

    glNewList(2, GL_COMPILE_AND_EXECUTE);
    glCallList(2);
    glEndList();
    CHECK_EQ(distance_moved(), 100);
}

TEST(recursion_stops_at_the_nesting_limit) {
    GLint limit;
    glGetIntegerv(GL_MAX_LIST_NESTING, &limit);
    glNewList(1, GL_COMPILE);
    glTranslatef(1, 0, 0);
    glCallList(1);
    glEndList();
    glCallList(1);
    /* Mesa goes one level deeper than it says. */
    CHECK_NEAR(distance_moved(), limit, on_evergl() ? 0 : 1);
}

TEST(call_lists_reads_every_type_and_adds_the_base) {
    define_step(999, 1);
    define_step(1002, 10);
    define_step(1000 + 0x0102, 100);
    const struct {
        GLenum type;
        const void *names;
        int distance;
    } cases[] = {
        {GL_BYTE, (const GLbyte[]){-1, 2}, 11},
        {GL_UNSIGNED_BYTE, (const GLubyte[]){255, 2}, 10},
        {GL_SHORT, (const GLshort[]){-1, 0x0102}, 101},
        {GL_UNSIGNED_SHORT, (const GLushort[]){65535, 0x0102}, 100},
        {GL_INT, (const GLint[]){-1, 2}, 11},
        {GL_UNSIGNED_INT, (const GLuint[]){2, 2}, 20},
        {GL_FLOAT, (const GLfloat[]){-1, 258}, 101},
        {GL_2_BYTES, (const GLubyte[]){1, 2, 0, 2}, 110},
        {GL_3_BYTES, (const GLubyte[]){0, 1, 2, 0, 0, 2}, 110},
        {GL_4_BYTES, (const GLubyte[]){0, 0, 1, 2, 0, 0, 0, 2}, 110},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        note("type %#x", cases[i].type);
        glListBase(0);
        glNewList(1, GL_COMPILE);
        glCallLists(2, cases[i].type, cases[i].names);
        glEndList();
        glListBase(1000);
        glCallLists(2, cases[i].type, cases[i].names);
        CHECK_EQ(distance_moved(), cases[i].distance);
        glCallList(1);
        CHECK_EQ(distance_moved(), cases[i].distance);
    }
}

TEST(a_list_owns_the_data_behind_its_pointers) {
    GLfloat matrix[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 7, 0, 0, 1}, color[4] = {0.5, 0, 0, 1};
    GLubyte name = 2;
    define_step(2, 100);
    glNewList(1, GL_COMPILE);
    glMultMatrixf(matrix);
    glFogfv(GL_FOG_COLOR, color);
    glCallLists(1, GL_UNSIGNED_BYTE, &name);
    glEndList();
    matrix[12] = color[0] = name = 0;
    glCallList(1);
    CHECK_EQ(distance_moved(), 107);
    glGetFloatv(GL_FOG_COLOR, color);
    CHECK_NEAR(color[0], 0.5, 0);
}

TEST(errors_come_when_the_list_runs_and_do_not_stop_it) {
    glNewList(1, GL_COMPILE);
    glEnable(GL_FOG_MODE);
    glTranslatef(1, 0, 0);
    glEndList();
    CHECK_NO_ERROR();
    glCallList(1);
    CHECK_ERROR(GL_INVALID_ENUM);
    CHECK_EQ(distance_moved(), 1);

    glBegin(GL_POINTS);
    glCallList(1);
    glEnd();
    CHECK(glGetError() != GL_NO_ERROR);
    CHECK_EQ(distance_moved(), 0);
}

static void draw_bitmap(void) { glBitmap(0, 0, 0, 0, 0, 0, NULL); }
static void define_texture(void) { glTexImage1D(GL_TEXTURE_1D, 0, GL_RGBA, 1, 0, GL_RGBA, GL_FLOAT, NULL); }
static void draw_no_arrays(void) { glDrawArrays(GL_POINTS, 0, 1); }

TEST(commands_with_client_data_fail_inside_begin_however_they_get_there) {
    void (*const commands[])(void) = {draw_bitmap, define_texture, draw_no_arrays};
    for (int i = 0; i < COUNT(commands); i++) {
        note("command %d", i);
        glNewList(1, GL_COMPILE_AND_EXECUTE);
        glBegin(GL_POINTS);
        commands[i]();
        glEnd();
        glEndList();
        CHECK_ERROR(GL_INVALID_OPERATION);
        glCallList(1);
        CHECK_ERROR(GL_INVALID_OPERATION);

        glNewList(1, GL_COMPILE);
        commands[i]();
        glEndList();
        glBegin(GL_POINTS);
        glCallList(1);
        glEnd();
        CHECK_ERROR(GL_INVALID_OPERATION);
    }
}

TEST(new_list_and_end_list_check_their_use) {
    GLint name, mode;
    glNewList(0, GL_COMPILE);
    CHECK_ERROR(GL_INVALID_VALUE);
    glNewList(1, GL_RENDER);
    CHECK_ERROR(GL_INVALID_ENUM);
    glEndList();
    CHECK_ERROR(GL_INVALID_OPERATION);
    glNewList(5, GL_COMPILE);
    glNewList(6, GL_COMPILE);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glGetIntegerv(GL_LIST_INDEX, &name);
    glGetIntegerv(GL_LIST_MODE, &mode);
    CHECK(name == 5 && mode == GL_COMPILE && !glIsList(5));
    glEndList();
    CHECK(glIsList(5));
}

TEST(client_state_acts_at_once_and_stays_out) {
    GLint depth;
    glNewList(1, GL_COMPILE);
    /* Mesa compiles the form that GL_EXT_vertex_array defines. */
    (on_evergl() ? glEnable : glEnableClientState)(GL_VERTEX_ARRAY);
    glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT);
    glEndList();
    CHECK(glIsEnabled(GL_VERTEX_ARRAY));
    glDisable(GL_VERTEX_ARRAY);
    glCallList(1);
    glGetIntegerv(GL_CLIENT_ATTRIB_STACK_DEPTH, &depth);
    CHECK(!glIsEnabled(GL_VERTEX_ARRAY) && depth == 1);
}

TEST(a_repeated_setting_is_kept_when_something_may_have_undone_it) {
    glNewList(2, GL_COMPILE);
    glDisable(GL_FOG);
    glEndList();
    glNewList(1, GL_COMPILE);
    glPushAttrib(GL_ENABLE_BIT);
    glEnable(GL_BLEND);
    glPopAttrib();
    glEnable(GL_BLEND);
    glEnable(GL_FOG);
    glCallList(2);
    glEnable(GL_FOG);
    glEnable(GL_TEXTURE_2D);
    glActiveTexture(GL_TEXTURE1);
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_CULL_FACE);
    glDisable(GL_CULL_FACE);
    glEnable(GL_CULL_FACE);
    glEndList();
    glCallList(1);
    CHECK(glIsEnabled(GL_BLEND) && glIsEnabled(GL_FOG) && glIsEnabled(GL_TEXTURE_2D) && glIsEnabled(GL_CULL_FACE));
}

TEST(a_setting_is_kept_after_a_like_one_that_set_something_else_or_failed) {
    GLint bound;
    glNewList(1, GL_COMPILE);
    glEnable(GL_TEXTURE_2D);
    glBindTexture(GL_TEXTURE_2D, GL_TRUE);
    glBegin(GL_POINTS);
    glEnable(GL_BLEND);
    glEnd();
    glEnable(GL_BLEND);
    glEndList();
    glCallList(1);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glGetIntegerv(GL_TEXTURE_BINDING_2D, &bound);
    CHECK(bound == 1 && glIsEnabled(GL_BLEND));
}

TEST(state_changes_take_effect_between_the_draws_of_a_list) {
    pixel_projection();
    glClear(GL_COLOR_BUFFER_BIT);
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < 3; i++) {
        glColorMask(i == 0, i == 1, i == 2, GL_TRUE);
        glShadeModel(GL_FLAT);
        glRecti(0, 0, 8, 8);
        glTranslatef(8, 0, 0);
    }
    glEndList();
    glCallList(1);
    CHECK_RECT(0, 0, 8, 8, 255, 0, 0);
    CHECK_RECT(8, 0, 8, 8, 0, 255, 0);
    CHECK_RECT(16, 0, 8, 8, 0, 0, 255);
}

enum { ROUNDS = 3000 };

static void *redefine_lists(void *unused) {
    Display *display = XOpenDisplay(NULL);
    GLXContext context = glXCreateContext(display, test_window.visual, test_window.context, True);
    CHECK(glXMakeCurrent(display, test_window.window, context));
    for (int round = 0; round < ROUNDS; round++) {
        glDeleteLists(1, round % 2);
        glNewList(1, GL_COMPILE);
        for (int i = 0; i < 10; i++)
            glTranslatef(1, 0, 0);
        glEndList();
    }
    glXMakeCurrent(display, None, NULL);
    glXDestroyContext(display, context);
    XCloseDisplay(display);
    return unused;
}

TEST(a_list_runs_whole_while_another_thread_replaces_it, .evergl_only = true) {
    pthread_t thread;
    CHECK_EQ(pthread_create(&thread, NULL, redefine_lists, NULL), 0);
    while (pthread_tryjoin_np(thread, NULL) != 0) {
        glCallList(1);
        int distance = distance_moved();
        CHECK_MSG(distance == 0 || distance == 10, "moved by %d", distance);
    }
    glCallList(1);
    CHECK_EQ(distance_moved(), 10);
}
