/* GL_KHR_debug: the callback, the log, filters and groups. */
#include "harness.h"

#include <fenv.h>
#include <setjmp.h>

typedef struct {
    GLenum source, type, severity;
    GLuint id;
    char text[256];
} Message;

static Message heard[8];
static int heard_count;

static void GLAPIENTRY listen(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                              const GLchar *text, const void *user) {
    CHECK(user == heard && heard_count < COUNT(heard));
    CHECK_EQ(length, strlen(text));
    Message *message = &heard[heard_count++];
    *message = (Message){.source = source, .type = type, .severity = severity, .id = id};
    snprintf(message->text, sizeof message->text, "%s", text);
}

static void start(GLDEBUGPROC callback) {
    glEnable(GL_DEBUG_OUTPUT);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glDebugMessageCallback(callback, heard);
}

static GLint integer(GLenum name) {
    GLint value = -1;
    glGetIntegerv(name, &value);
    return value;
}

static void mark(GLuint id, GLenum severity, const char *text) {
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, id, severity, -1, text);
}

static bool passes(GLuint id, GLenum severity) {
    heard_count = 0;
    mark(id, severity, "probe");
    return heard_count == 1;
}

TEST(each_error_is_reported_while_output_is_enabled) {
    glDebugMessageCallback(listen, heard);
    glLineWidth(-1);
    CHECK_EQ(heard_count, 0);
    start(listen);
    glViewport(0, 0, -4, 4);
    glFrontFace(GL_FOG);
    CHECK_EQ(heard_count, 2);
    CHECK_EQ(heard[0].source, GL_DEBUG_SOURCE_API);
    CHECK_EQ(heard[0].type, GL_DEBUG_TYPE_ERROR);
    CHECK_EQ(heard[0].severity, GL_DEBUG_SEVERITY_HIGH);
    CHECK(strstr(heard[0].text, "GL_INVALID_VALUE") && strstr(heard[0].text, "glViewport"));
    CHECK(strstr(heard[1].text, "GL_INVALID_ENUM") && strstr(heard[1].text, "glFrontFace"));
    CHECK_ERROR(GL_INVALID_VALUE);
}

TEST(a_message_has_the_call_and_the_reason, .evergl_only = true) {
    start(listen);
    glDeleteTextures(-2, NULL);
    note("%s", heard[0].text);
    CHECK(!strcmp(heard[0].text, "GL_INVALID_VALUE in glDeleteTextures(-2, 0x0): a count or size is negative"));
    CHECK_EQ(heard[0].id, GL_INVALID_VALUE);
    CHECK_ERROR(GL_INVALID_VALUE);
}

TEST(errors_in_a_list_are_reported_when_it_runs) {
    start(listen);
    glNewList(1, GL_COMPILE);
    glPopMatrix();
    glPopAttrib();
    mark(1, GL_DEBUG_SEVERITY_HIGH, "not compiled");
    glEndList();
    CHECK_EQ(heard_count, 1);
    glCallList(1);
    CHECK_EQ(heard_count, 3);
    CHECK(strstr(heard[2].text, "GL_STACK_UNDERFLOW"));
    CHECK_ERROR(GL_STACK_UNDERFLOW);
}

TEST(the_callback_and_its_parameter_can_be_read_back) {
    void *function, *user;
    start(listen);
    glGetPointerv(GL_DEBUG_CALLBACK_FUNCTION, &function);
    glGetPointerv(GL_DEBUG_CALLBACK_USER_PARAM, &user);
    CHECK(function == (void *)listen && user == heard);
}

TEST(attribute_groups_leave_debug_output_alone) {
    CHECK(!glIsEnabled(GL_DEBUG_OUTPUT) && !glIsEnabled(GL_DEBUG_OUTPUT_SYNCHRONOUS));
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    start(listen);
    glPopAttrib();
    CHECK(glIsEnabled(GL_DEBUG_OUTPUT) && glIsEnabled(GL_DEBUG_OUTPUT_SYNCHRONOUS));
}

TEST(a_debug_context_starts_with_output_enabled) {
    int count;
    GLXFBConfig *configs = glXChooseFBConfig(test_window.display, 0, VISUAL(GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT), &count);
    PFNGLXCREATECONTEXTATTRIBSARBPROC create = (void *)glXGetProcAddress((const GLubyte *)"glXCreateContextAttribsARB");
    const int *attributes = VISUAL(GLX_CONTEXT_FLAGS_ARB, GLX_CONTEXT_DEBUG_BIT_ARB);
    GLXContext context = create(test_window.display, configs[0], NULL, True, attributes);
    const int *size = VISUAL(GLX_PBUFFER_WIDTH, 8, GLX_PBUFFER_HEIGHT, 8);
    CHECK(glXMakeCurrent(test_window.display, glXCreatePbuffer(test_window.display, configs[0], size), context));
    XFree(configs);
    CHECK(glIsEnabled(GL_DEBUG_OUTPUT));
}

TEST(the_log_keeps_messages_in_order_until_they_fit_the_buffer) {
    start(NULL);
    mark(7, GL_DEBUG_SEVERITY_MEDIUM, "one");
    glDebugMessageInsert(GL_DEBUG_SOURCE_THIRD_PARTY, GL_DEBUG_TYPE_OTHER, 8, GL_DEBUG_SEVERITY_HIGH, 2, "two");
    mark(9, GL_DEBUG_SEVERITY_HIGH, "three");
    CHECK_EQ(integer(GL_DEBUG_LOGGED_MESSAGES), 3);
    CHECK_EQ(integer(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH), 4);

    GLenum sources[3], types[3], severities[3];
    GLuint ids[3];
    GLsizei lengths[3];
    char texts[12];
    CHECK_EQ(glGetDebugMessageLog(3, sizeof texts, sources, types, ids, severities, lengths, texts), 2);
    CHECK(memcmp(texts, "one\0tw", 7) == 0 && lengths[0] == 4 && lengths[1] == 3);
    CHECK(sources[1] == GL_DEBUG_SOURCE_THIRD_PARTY && types[1] == GL_DEBUG_TYPE_OTHER);
    CHECK(ids[0] == 7 && severities[0] == GL_DEBUG_SEVERITY_MEDIUM);
    CHECK_EQ(glGetDebugMessageLog(3, -1, NULL, NULL, ids, NULL, NULL, NULL), 1);
    CHECK_EQ(ids[0], 9);
    CHECK_EQ(integer(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH), 0);
    CHECK_EQ(glGetDebugMessageLog(3, -1, NULL, NULL, NULL, NULL, NULL, texts), 0);
    CHECK_ERROR(GL_INVALID_VALUE);
}

TEST(a_full_log_drops_new_messages) {
    GLint limit = integer(GL_MAX_DEBUG_LOGGED_MESSAGES);
    start(NULL);
    for (int id = 0; id < limit + 5; id++)
        mark(id, GL_DEBUG_SEVERITY_HIGH, "filler");
    CHECK_EQ(integer(GL_DEBUG_LOGGED_MESSAGES), limit);
    GLuint oldest;
    CHECK_EQ(glGetDebugMessageLog(1, 0, NULL, NULL, &oldest, NULL, NULL, NULL), 1);
    CHECK_EQ(oldest, 0);
}

TEST(the_latest_control_of_a_message_counts) {
    const GLuint five = 5;
    start(listen);
    CHECK(passes(5, GL_DEBUG_SEVERITY_MEDIUM) && !passes(5, GL_DEBUG_SEVERITY_LOW));
    glDebugMessageControl(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, GL_DONT_CARE, 1, &five, GL_FALSE);
    CHECK(!passes(5, GL_DEBUG_SEVERITY_HIGH) && passes(6, GL_DEBUG_SEVERITY_HIGH));
    glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DEBUG_SEVERITY_LOW, 0, NULL, GL_TRUE);
    CHECK(passes(5, GL_DEBUG_SEVERITY_LOW) && !passes(5, GL_DEBUG_SEVERITY_HIGH));
    glDebugMessageControl(GL_DEBUG_SOURCE_API, GL_DONT_CARE, GL_DONT_CARE, 0, NULL, GL_FALSE);
    CHECK(passes(6, GL_DEBUG_SEVERITY_HIGH));
    glLineWidth(-1);
    CHECK_EQ(heard_count, 1);
    CHECK_ERROR(GL_INVALID_VALUE);
}

TEST(a_group_inherits_the_filter_and_gives_it_back) {
    start(listen);
    glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DEBUG_SEVERITY_MEDIUM, 0, NULL, GL_FALSE);
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 3, -1, "shadows");
    CHECK(heard_count == 1 && heard[0].type == GL_DEBUG_TYPE_PUSH_GROUP);
    CHECK_EQ(integer(GL_DEBUG_GROUP_STACK_DEPTH), 2);
    CHECK(!passes(1, GL_DEBUG_SEVERITY_MEDIUM) && passes(1, GL_DEBUG_SEVERITY_HIGH));
    glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 0, NULL, GL_FALSE);
    CHECK(!passes(1, GL_DEBUG_SEVERITY_HIGH));
    glPopDebugGroup();
    CHECK(heard_count == 1 && heard[0].type == GL_DEBUG_TYPE_POP_GROUP && heard[0].id == 3);
    CHECK(heard[0].severity == GL_DEBUG_SEVERITY_NOTIFICATION && !strcmp(heard[0].text, "shadows"));
    CHECK(passes(1, GL_DEBUG_SEVERITY_HIGH));
}

TEST(bad_arguments_get_their_errors) {
    const GLuint id = 1;
    glDebugMessageControl(GL_FOG, GL_DONT_CARE, GL_DONT_CARE, 0, NULL, GL_TRUE);
    CHECK_ERROR(GL_INVALID_ENUM);
    glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, -1, NULL, GL_TRUE);
    CHECK_ERROR(GL_INVALID_VALUE);
    glDebugMessageControl(GL_DEBUG_SOURCE_API, GL_DONT_CARE, GL_DONT_CARE, 1, &id, GL_TRUE);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glDebugMessageInsert(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_MARKER, 1, GL_DEBUG_SEVERITY_LOW, -1, "ours");
    CHECK_ERROR(GL_INVALID_ENUM);

    GLint limit = integer(GL_MAX_DEBUG_MESSAGE_LENGTH);
    char *text = memset(calloc(limit + 1, 1), 'x', limit);
    mark(1, GL_DEBUG_SEVERITY_HIGH, text + 1);
    CHECK_NO_ERROR();
    mark(1, GL_DEBUG_SEVERITY_HIGH, text);
    CHECK_ERROR(GL_INVALID_VALUE);
    free(text);

    glPopDebugGroup();
    CHECK_ERROR(GL_STACK_UNDERFLOW);
    for (int depth = 1; depth < integer(GL_MAX_DEBUG_GROUP_STACK_DEPTH); depth++)
        glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, depth, -1, "nested");
    CHECK_NO_ERROR();
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "too deep");
    CHECK_ERROR(GL_STACK_OVERFLOW);
}

/* ---- What callbacks do ---- */

static void (*callback_action)(void);

static void GLAPIENTRY act(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text,
                           const void *user) {
    listen(source, type, id, severity, length, text, user);
    callback_action();
}

static void fail_with_callback(void (*action)(void)) {
    callback_action = action;
    start(act);
    glLineWidth(-1);
    CHECK_EQ(heard_count, 1);
}

static void read_the_error_and_draw(void) {
    CHECK_ERROR(GL_INVALID_VALUE);
    glColor3f(0, 1, 0);
    glRecti(-1, -1, 1, 1);
}

TEST(a_callback_may_call_opengl, .evergl_only = true) {
    fail_with_callback(read_the_error_and_draw);
    CHECK_PIXEL(5, 5, 0, 255, 0);
}

static void destroy_the_context(void) {
    CHECK(glXMakeCurrent(test_window.display, None, NULL));
    glXDestroyContext(test_window.display, test_window.context);
}

BARE_TEST(a_callback_may_destroy_the_context, .evergl_only = true) {
    test_window = open_window(16, 16, NULL);
    fail_with_callback(destroy_the_context);
    CHECK(!glGetString(GL_VENDOR));
}

static void check_rounding(void) { CHECK_EQ(fegetround(), FE_UPWARD); }

TEST(a_callback_has_the_programs_floating_point_state) {
    fesetround(FE_UPWARD);
    fail_with_callback(check_rounding);
    CHECK_ERROR(GL_INVALID_VALUE);
}

static jmp_buf escape;

static void jump_out(void) { longjmp(escape, 1); }

TEST(a_callback_may_jump_out, .evergl_only = true) {
    if (!setjmp(escape)) {
        fail_with_callback(jump_out);
        FAIL("the callback returned");
    }
    read_the_error_and_draw();
    CHECK_PIXEL(5, 5, 0, 255, 0);
}
