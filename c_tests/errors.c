/* The errors of the state commands, the error flag, and the stated limits. */
#include "harness.h"

#define FAILS(call, error) (call, CHECK_ERROR(error))

TEST(the_flag_keeps_the_first_error_until_it_is_read) {
    glLineWidth(0);
    glDepthFunc(0);
    CHECK_ERROR(GL_INVALID_VALUE);
    CHECK_NO_ERROR();
}

TEST(get_error_between_begin_and_end_is_itself_an_error) {
    glBegin(GL_POINTS);
    CHECK_EQ(glGetError(), 0);
    glEnd();
    CHECK_ERROR(GL_INVALID_OPERATION);
}

TEST(unknown_tokens_are_invalid_enums) {
    GLint untouched = 77;
    FAILS(glEnable(GL_FOG_MODE), GL_INVALID_ENUM);
    FAILS(glIsEnabled(GL_LIGHT0 + 99), GL_INVALID_ENUM);
    FAILS(glGetIntegerv(GL_LESS, &untouched), GL_INVALID_ENUM);
    FAILS(glGetLightiv(GL_LIGHT0, GL_EMISSION, &untouched), GL_INVALID_ENUM);
    FAILS(glGetTexGeniv(GL_Q + 1, GL_TEXTURE_GEN_MODE, &untouched), GL_INVALID_ENUM);
    CHECK_EQ(untouched, 77);
    FAILS(CHECK(!glGetString(GL_LESS)), GL_INVALID_ENUM);
    FAILS(glMatrixMode(GL_LESS), GL_INVALID_ENUM);
    FAILS(glClipPlane(GL_CLIP_PLANE0 - 1, (const GLdouble[4]){0}), GL_INVALID_ENUM);
    FAILS(glLightf(GL_LIGHT0 + 8, GL_SPOT_CUTOFF, 1), GL_INVALID_ENUM);
    FAILS(glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, 1), GL_INVALID_ENUM);
    FAILS(glColorMaterial(GL_FRONT, GL_SHININESS), GL_INVALID_ENUM);
    FAILS(glColorMaterial(GL_LEFT, GL_DIFFUSE), GL_INVALID_ENUM);
    FAILS(glTexGeni(GL_R, GL_TEXTURE_GEN_MODE, GL_SPHERE_MAP), GL_INVALID_ENUM);
    FAILS(glTexGeni(GL_Q, GL_TEXTURE_GEN_MODE, GL_NORMAL_MAP), GL_INVALID_ENUM);
    FAILS(glShadeModel(GL_FILL), GL_INVALID_ENUM);
    FAILS(glCullFace(GL_NONE), GL_INVALID_ENUM);
    FAILS(glFrontFace(GL_FRONT), GL_INVALID_ENUM);
    FAILS(glPolygonMode(GL_FRONT, GL_LINES), GL_INVALID_ENUM);
    FAILS(glFogi(GL_FOG_MODE, GL_NEAREST), GL_INVALID_ENUM);
    FAILS(glAlphaFunc(GL_ALWAYS + 1, 0), GL_INVALID_ENUM);
    FAILS(glStencilOp(GL_KEEP, GL_KEEP, GL_ONE), GL_INVALID_ENUM);
    FAILS(glActiveStencilFaceEXT(GL_FRONT_AND_BACK), GL_INVALID_ENUM);
    FAILS(glBlendEquation(GL_ADD), GL_INVALID_ENUM);
    FAILS(glLogicOp(GL_SET + 1), GL_INVALID_ENUM);
    FAILS(glHint(GL_FOG, GL_NICEST), GL_INVALID_ENUM);
    FAILS(glHint(GL_FOG_HINT, GL_TRUE), GL_INVALID_ENUM);
}

TEST(a_vector_parameter_in_the_scalar_form_is_filled_up_with_zeros) {
    GLfloat ambient[4];
    FAILS(glLightModelf(GL_LIGHT_MODEL_AMBIENT, 0.5), GL_NO_ERROR);
    glGetFloatv(GL_LIGHT_MODEL_AMBIENT, ambient);
    CHECK(ambient[0] == 0.5 && ambient[1] == 0 && ambient[3] == 0);
}

TEST(values_out_of_range_are_invalid) {
    FAILS(glViewport(0, 0, -1, 1), GL_INVALID_VALUE);
    FAILS(glScissor(0, 0, 1, -1), GL_INVALID_VALUE);
    FAILS(glFrustum(-1, 1, -1, 1, 0, 1), GL_INVALID_VALUE);
    FAILS(glFrustum(-1, 1, 1, 1, 1, 2), GL_INVALID_VALUE);
    FAILS(glOrtho(0, 1, 0, 1, 2, 2), GL_INVALID_VALUE);
    FAILS(glLightf(GL_LIGHT0, GL_SPOT_EXPONENT, 129), GL_INVALID_VALUE);
    FAILS(glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 91), GL_INVALID_VALUE);
    FAILS(glLightf(GL_LIGHT0, GL_LINEAR_ATTENUATION, -1), GL_INVALID_VALUE);
    FAILS(glFogf(GL_FOG_DENSITY, -1), GL_INVALID_VALUE);
    FAILS(glPointSize(0), GL_INVALID_VALUE);
    FAILS(glPointParameterf(GL_POINT_SIZE_MAX, -1), GL_INVALID_VALUE);
    FAILS(glGenLists(-1), GL_INVALID_VALUE);
    FAILS(glDeleteLists(1, -1), GL_INVALID_VALUE);
}

TEST(a_failed_call_changes_nothing) {
    GLint value;
    FAILS(glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE, GL_ONE, GL_LESS), GL_INVALID_ENUM);
    glGetIntegerv(GL_BLEND_SRC_RGB, &value);
    CHECK_EQ(value, GL_ONE);
    FAILS(glLighti(GL_LIGHT2, GL_CONSTANT_ATTENUATION, -4), GL_INVALID_VALUE);
    glGetLightiv(GL_LIGHT2, GL_CONSTANT_ATTENUATION, &value);
    CHECK_EQ(value, 1);
}

static void push_server(void) { glPushAttrib(GL_ALL_ATTRIB_BITS); }
static void push_client(void) { glPushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS); }

/* `bottom` is the depth of the empty stack. */
static void check_stack(void (*push)(void), void (*pop)(void), GLenum limit_name, GLenum depth_name, int bottom) {
    GLint limit, depth;
    glGetIntegerv(limit_name, &limit);
    for (int i = bottom; i < limit; i++)
        FAILS(push(), GL_NO_ERROR);
    FAILS(push(), GL_STACK_OVERFLOW);
    glGetIntegerv(depth_name, &depth);
    CHECK_EQ(depth, limit);
    for (int i = bottom; i < limit; i++)
        FAILS(pop(), GL_NO_ERROR);
    FAILS(pop(), GL_STACK_UNDERFLOW);
}

TEST(stacks_overflow_at_their_stated_depth) {
    check_stack(push_server, glPopAttrib, GL_MAX_ATTRIB_STACK_DEPTH, GL_ATTRIB_STACK_DEPTH, 0);
    check_stack(push_client, glPopClientAttrib, GL_MAX_CLIENT_ATTRIB_STACK_DEPTH, GL_CLIENT_ATTRIB_STACK_DEPTH, 0);
    check_stack(glPushMatrix, glPopMatrix, GL_MAX_MODELVIEW_STACK_DEPTH, GL_MODELVIEW_STACK_DEPTH, 1);
    glMatrixMode(GL_PROJECTION);
    check_stack(glPushMatrix, glPopMatrix, GL_MAX_PROJECTION_STACK_DEPTH, GL_PROJECTION_STACK_DEPTH, 1);
    glMatrixMode(GL_TEXTURE);
    check_stack(glPushMatrix, glPopMatrix, GL_MAX_TEXTURE_STACK_DEPTH, GL_TEXTURE_STACK_DEPTH, 1);
}

TEST(the_viewport_is_cut_to_the_largest_size) {
    GLint limit[2], viewport[4];
    glGetIntegerv(GL_MAX_VIEWPORT_DIMS, limit);
    glViewport(0, 0, INT32_MAX, INT32_MAX);
    glGetIntegerv(GL_VIEWPORT, viewport);
    CHECK(viewport[2] == limit[0] && viewport[3] == limit[1]);
}

TEST(null_pointers_do_no_harm, .evergl_only = true) {
    FAILS(glLoadMatrixf(NULL), GL_INVALID_VALUE);
    FAILS(glColor3fv(NULL), GL_INVALID_VALUE);
    FAILS(glFogfv(GL_FOG_COLOR, NULL), GL_INVALID_VALUE);
    FAILS(glGetIntegerv(GL_VIEWPORT, NULL), GL_NO_ERROR);
}

TEST(a_command_that_is_not_advertised_is_an_invalid_operation, .evergl_only = true,
     .env = "EVERGL_GL_VERSION=1.5") {
    FAILS(CHECK_EQ(glCreateProgram(), 0), GL_INVALID_OPERATION);
    FAILS(glWindowPos2iMESA(1, 1), GL_INVALID_OPERATION);
}

BARE_TEST(calls_without_a_context_do_nothing) {
    GLint untouched = 77;
    glVertex3f(1, 2, 3);
    glClear(GL_COLOR_BUFFER_BIT);
    glGetIntegerv(GL_MAX_LIGHTS, &untouched);
    CHECK(untouched == 77 && !glGetString(GL_VERSION) && glGetError() == 0 && glCreateProgram() == 0);
}
