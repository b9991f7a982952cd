/* Every server state variable outside textures and arrays: its initial value, its setter, its attribute groups and
 * its place in display lists, all from one table. */
#include "harness.h"

typedef struct {
    const char *name;
    GLenum pname;
    GLbitfield groups;
    int count;
    double initial[4], changed[4];
} Variable;

#define VALUES(...) {__VA_ARGS__}
#define FLOATS(...) ((const GLfloat[]){__VA_ARGS__})
#define ENABLE(cap, groups) ROW(cap, (groups) | GL_ENABLE_BIT, glEnable(cap), 1, VALUES(0), VALUES(1))
#define DISABLE(cap, groups) ROW(cap, (groups) | GL_ENABLE_BIT, glDisable(cap), 1, VALUES(1), VALUES(0))
#define SCALAR(pname, groups, call, initial, changed) ROW(pname, groups, call, 1, VALUES(initial), VALUES(changed))
#define HINT(target) SCALAR(target, GL_HINT_BIT, glHint(target, GL_NICEST), GL_DONT_CARE, GL_NICEST)

#define TABLE \
    ENABLE(GL_NORMALIZE, GL_TRANSFORM_BIT) \
    ENABLE(GL_RESCALE_NORMAL, GL_TRANSFORM_BIT) \
    ENABLE(GL_CLIP_PLANE5, GL_TRANSFORM_BIT) \
    ENABLE(GL_LIGHTING, GL_LIGHTING_BIT) \
    ENABLE(GL_LIGHT7, GL_LIGHTING_BIT) \
    ENABLE(GL_COLOR_MATERIAL, GL_LIGHTING_BIT) \
    ENABLE(GL_TEXTURE_GEN_Q, GL_TEXTURE_BIT) \
    ENABLE(GL_TEXTURE_2D, GL_TEXTURE_BIT) \
    ENABLE(GL_AUTO_NORMAL, GL_EVAL_BIT) \
    ENABLE(GL_MAP2_VERTEX_3, GL_EVAL_BIT) \
    ENABLE(GL_POINT_SMOOTH, GL_POINT_BIT) \
    ENABLE(GL_POINT_SPRITE, GL_POINT_BIT) \
    ENABLE(GL_LINE_SMOOTH, GL_LINE_BIT) \
    ENABLE(GL_LINE_STIPPLE, GL_LINE_BIT) \
    ENABLE(GL_CULL_FACE, GL_POLYGON_BIT) \
    ENABLE(GL_POLYGON_SMOOTH, GL_POLYGON_BIT) \
    ENABLE(GL_POLYGON_STIPPLE, GL_POLYGON_BIT) \
    ENABLE(GL_POLYGON_OFFSET_POINT, GL_POLYGON_BIT) \
    ENABLE(GL_POLYGON_OFFSET_LINE, GL_POLYGON_BIT) \
    ENABLE(GL_POLYGON_OFFSET_FILL, GL_POLYGON_BIT) \
    ENABLE(GL_FOG, GL_FOG_BIT) \
    ENABLE(GL_SCISSOR_TEST, GL_SCISSOR_BIT) \
    ENABLE(GL_ALPHA_TEST, GL_COLOR_BUFFER_BIT) \
    ENABLE(GL_BLEND, GL_COLOR_BUFFER_BIT) \
    ENABLE(GL_COLOR_LOGIC_OP, GL_COLOR_BUFFER_BIT) \
    ENABLE(GL_INDEX_LOGIC_OP, GL_COLOR_BUFFER_BIT) \
    ENABLE(GL_STENCIL_TEST, GL_STENCIL_BUFFER_BIT) \
    ENABLE(GL_STENCIL_TEST_TWO_SIDE_EXT, GL_STENCIL_BUFFER_BIT) \
    ENABLE(GL_DEPTH_TEST, GL_DEPTH_BUFFER_BIT) \
    ENABLE(GL_SAMPLE_ALPHA_TO_COVERAGE, GL_MULTISAMPLE_BIT) \
    ENABLE(GL_SAMPLE_ALPHA_TO_ONE, GL_MULTISAMPLE_BIT) \
    ENABLE(GL_SAMPLE_COVERAGE, GL_MULTISAMPLE_BIT) \
    DISABLE(GL_MULTISAMPLE, GL_MULTISAMPLE_BIT) \
    DISABLE(GL_DITHER, GL_COLOR_BUFFER_BIT) \
    HINT(GL_PERSPECTIVE_CORRECTION_HINT) \
    HINT(GL_POINT_SMOOTH_HINT) \
    HINT(GL_LINE_SMOOTH_HINT) \
    HINT(GL_POLYGON_SMOOTH_HINT) \
    HINT(GL_FOG_HINT) \
    HINT(GL_TEXTURE_COMPRESSION_HINT) \
    SCALAR(GL_MATRIX_MODE, GL_TRANSFORM_BIT, glMatrixMode(GL_TEXTURE), GL_MODELVIEW, GL_TEXTURE) \
    ROW(GL_VIEWPORT, GL_VIEWPORT_BIT, glViewport(-1, 2, 3, 4), 4, VALUES(0, 0, 64, 64), VALUES(-1, 2, 3, 4)) \
    ROW(GL_DEPTH_RANGE, GL_VIEWPORT_BIT, glDepthRange(7, 0.25), 2, VALUES(0, 1), VALUES(1, 0.25)) \
    ROW(GL_CURRENT_COLOR, GL_CURRENT_BIT, glColor3f(0, 0.5, 0), 4, VALUES(1, 1, 1, 1), VALUES(0, 0.5, 0, 1)) \
    ROW(GL_CURRENT_NORMAL, GL_CURRENT_BIT, glNormal3d(1, 0, 0), 3, VALUES(0, 0, 1), VALUES(1, 0, 0)) \
    SCALAR(GL_SHADE_MODEL, GL_LIGHTING_BIT, glShadeModel(GL_FLAT), GL_SMOOTH, GL_FLAT) \
    SCALAR(GL_COLOR_MATERIAL_FACE, GL_LIGHTING_BIT, glColorMaterial(GL_BACK, GL_AMBIENT_AND_DIFFUSE), \
           GL_FRONT_AND_BACK, GL_BACK) \
    SCALAR(GL_COLOR_MATERIAL_PARAMETER, GL_LIGHTING_BIT, glColorMaterial(GL_FRONT_AND_BACK, GL_EMISSION), \
           GL_AMBIENT_AND_DIFFUSE, GL_EMISSION) \
    ROW(GL_LIGHT_MODEL_AMBIENT, GL_LIGHTING_BIT, glLightModelfv(GL_LIGHT_MODEL_AMBIENT, FLOATS(2, 1, 0, -1)), 4, \
        VALUES(0.2, 0.2, 0.2, 1), VALUES(2, 1, 0, -1)) \
    SCALAR(GL_LIGHT_MODEL_LOCAL_VIEWER, GL_LIGHTING_BIT, glLightModelf(GL_LIGHT_MODEL_LOCAL_VIEWER, 0.5), 0, 1) \
    SCALAR(GL_LIGHT_MODEL_TWO_SIDE, GL_LIGHTING_BIT, glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, 3), 0, 1) \
    SCALAR(GL_LIGHT_MODEL_COLOR_CONTROL, GL_LIGHTING_BIT, \
           glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, GL_SEPARATE_SPECULAR_COLOR), GL_SINGLE_COLOR, \
           GL_SEPARATE_SPECULAR_COLOR) \
    SCALAR(GL_FOG_MODE, GL_FOG_BIT, glFogf(GL_FOG_MODE, GL_LINEAR), GL_EXP, GL_LINEAR) \
    SCALAR(GL_FOG_DENSITY, GL_FOG_BIT, glFogf(GL_FOG_DENSITY, 2.5), 1, 2.5) \
    SCALAR(GL_FOG_START, GL_FOG_BIT, glFogi(GL_FOG_START, -3), 0, -3) \
    SCALAR(GL_FOG_END, GL_FOG_BIT, glFogfv(GL_FOG_END, FLOATS(9)), 1, 9) \
    SCALAR(GL_FOG_INDEX, GL_FOG_BIT, glFogi(GL_FOG_INDEX, 12), 0, 12) \
    ROW(GL_FOG_COLOR, GL_FOG_BIT, glFogfv(GL_FOG_COLOR, FLOATS(1, 0.5, 0, 1)), 4, VALUES(0), VALUES(1, 0.5, 0, 1)) \
    SCALAR(GL_POINT_SIZE, GL_POINT_BIT, glPointSize(2.5), 1, 2.5) \
    SCALAR(GL_POINT_SIZE_MIN, GL_POINT_BIT, glPointParameteri(GL_POINT_SIZE_MIN, 2), 0, 2) \
    SCALAR(GL_POINT_FADE_THRESHOLD_SIZE, GL_POINT_BIT, glPointParameterfEXT(GL_POINT_FADE_THRESHOLD_SIZE, 3), 1, 3) \
    ROW(GL_POINT_DISTANCE_ATTENUATION, GL_POINT_BIT, \
        glPointParameterfvARB(GL_POINT_DISTANCE_ATTENUATION, FLOATS(0, 2, 3)), 3, VALUES(1, 0, 0), VALUES(0, 2, 3)) \
    SCALAR(GL_LINE_WIDTH, GL_LINE_BIT, glLineWidth(3), 1, 3) \
    SCALAR(GL_LINE_STIPPLE_PATTERN, GL_LINE_BIT, glLineStipple(1, 0xf0f0), 0xffff, 0xf0f0) \
    SCALAR(GL_LINE_STIPPLE_REPEAT, GL_LINE_BIT, glLineStipple(999, 0xffff), 1, 256) \
    SCALAR(GL_CULL_FACE_MODE, GL_POLYGON_BIT, glCullFace(GL_FRONT_AND_BACK), GL_BACK, GL_FRONT_AND_BACK) \
    SCALAR(GL_FRONT_FACE, GL_POLYGON_BIT, glFrontFace(GL_CW), GL_CCW, GL_CW) \
    ROW(GL_POLYGON_MODE, GL_POLYGON_BIT, glPolygonMode(GL_BACK, GL_LINE), 2, VALUES(GL_FILL, GL_FILL), \
        VALUES(GL_FILL, GL_LINE)) \
    SCALAR(GL_POLYGON_OFFSET_FACTOR, GL_POLYGON_BIT, glPolygonOffset(-2, 0), 0, -2) \
    SCALAR(GL_POLYGON_OFFSET_UNITS, GL_POLYGON_BIT, glPolygonOffset(0, 4), 0, 4) \
    ROW(GL_SCISSOR_BOX, GL_SCISSOR_BIT, glScissor(1, -2, 3, 4), 4, VALUES(0, 0, 64, 64), VALUES(1, -2, 3, 4)) \
    SCALAR(GL_SAMPLE_COVERAGE_VALUE, GL_MULTISAMPLE_BIT, glSampleCoverageARB(0.5, GL_FALSE), 1, 0.5) \
    SCALAR(GL_SAMPLE_COVERAGE_INVERT, GL_MULTISAMPLE_BIT, glSampleCoverage(1, GL_TRUE), 0, 1) \
    SCALAR(GL_ALPHA_TEST_FUNC, GL_COLOR_BUFFER_BIT, glAlphaFunc(GL_GEQUAL, 0), GL_ALWAYS, GL_GEQUAL) \
    SCALAR(GL_ALPHA_TEST_REF, GL_COLOR_BUFFER_BIT, glAlphaFunc(GL_ALWAYS, 0.5), 0, 0.5) \
    SCALAR(GL_STENCIL_FUNC, GL_STENCIL_BUFFER_BIT, glStencilFunc(GL_LESS, 0, ~0u), GL_ALWAYS, GL_LESS) \
    SCALAR(GL_STENCIL_REF, GL_STENCIL_BUFFER_BIT, glStencilFunc(GL_ALWAYS, 999, ~0u), 0, 255) \
    SCALAR(GL_STENCIL_FAIL, GL_STENCIL_BUFFER_BIT, glStencilOp(GL_INCR_WRAP, GL_KEEP, GL_KEEP), GL_KEEP, GL_INCR_WRAP) \
    SCALAR(GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_BUFFER_BIT, glStencilOp(GL_KEEP, GL_ZERO, GL_KEEP), GL_KEEP, GL_ZERO) \
    SCALAR(GL_STENCIL_PASS_DEPTH_PASS, GL_STENCIL_BUFFER_BIT, glStencilOp(GL_KEEP, GL_KEEP, GL_DECR), GL_KEEP, GL_DECR) \
    SCALAR(GL_STENCIL_CLEAR_VALUE, GL_STENCIL_BUFFER_BIT, glClearStencil(5), 0, 5) \
    SCALAR(GL_DEPTH_FUNC, GL_DEPTH_BUFFER_BIT, glDepthFunc(GL_EQUAL), GL_LESS, GL_EQUAL) \
    SCALAR(GL_DEPTH_WRITEMASK, GL_DEPTH_BUFFER_BIT, glDepthMask(GL_FALSE), 1, 0) \
    SCALAR(GL_DEPTH_CLEAR_VALUE, GL_DEPTH_BUFFER_BIT, glClearDepth(0.5), 1, 0.5) \
    SCALAR(GL_BLEND_SRC, GL_COLOR_BUFFER_BIT, glBlendFunc(GL_SRC_COLOR, GL_ZERO), GL_ONE, GL_SRC_COLOR) \
    SCALAR(GL_BLEND_DST_ALPHA, GL_COLOR_BUFFER_BIT, glBlendFuncSeparateEXT(GL_ONE, GL_ZERO, GL_ONE, GL_DST_ALPHA), \
           GL_ZERO, GL_DST_ALPHA) \
    SCALAR(GL_BLEND_EQUATION, GL_COLOR_BUFFER_BIT, glBlendEquationEXT(GL_MIN), GL_FUNC_ADD, GL_MIN) \
    SCALAR(GL_BLEND_EQUATION_ALPHA, GL_COLOR_BUFFER_BIT, glBlendEquationSeparateEXT(GL_FUNC_ADD, GL_MAX), \
           GL_FUNC_ADD, GL_MAX) \
    ROW(GL_BLEND_COLOR, GL_COLOR_BUFFER_BIT, glBlendColor(0, 0.5, 1, 0), 4, VALUES(0), VALUES(0, 0.5, 1, 0)) \
    ROW(GL_COLOR_CLEAR_VALUE, GL_COLOR_BUFFER_BIT, glClearColor(1, 0, 0, 1), 4, VALUES(0), VALUES(1, 0, 0, 1)) \
    SCALAR(GL_LOGIC_OP_MODE, GL_COLOR_BUFFER_BIT, glLogicOp(GL_XOR), GL_COPY, GL_XOR) \
    ROW(GL_COLOR_WRITEMASK, GL_COLOR_BUFFER_BIT, glColorMask(1, 0, 2, 0), 4, VALUES(1, 1, 1, 1), VALUES(1, 0, 1, 0)) \
    SCALAR(GL_DRAW_BUFFER, GL_COLOR_BUFFER_BIT, glDrawBuffer(GL_NONE), GL_BACK, GL_NONE) \
    SCALAR(GL_READ_BUFFER, GL_PIXEL_MODE_BIT, glReadBuffer(GL_FRONT), GL_BACK, GL_FRONT) \
    SCALAR(GL_ZOOM_X, GL_PIXEL_MODE_BIT, glPixelZoom(2, 1), 1, 2) \
    SCALAR(GL_ACTIVE_TEXTURE, GL_TEXTURE_BIT, glActiveTexture(GL_TEXTURE3), GL_TEXTURE0, GL_TEXTURE3) \
    SCALAR(GL_LIST_BASE, GL_LIST_BIT, glListBase(40), 0, 40)

#define ROW(pname, groups, call, ...) \
    case __COUNTER__: \
        call; \
        break;
static void change(int row) {
    switch (row) { TABLE }
}
#undef ROW
#define ROW(pname, groups, call, ...) {#call, pname, groups, __VA_ARGS__},
static const Variable variables[] = {TABLE};

static void check_value(int row, bool changed) {
    const Variable *variable = &variables[row];
    const double *want = changed ? variable->changed : variable->initial;
    GLdouble doubles[5] = {-9, -9, -9, -9, -9};
    GLfloat floats[4];
    GLboolean booleans[4];
    glGetDoublev(variable->pname, doubles);
    glGetFloatv(variable->pname, floats);
    glGetBooleanv(variable->pname, booleans);
    CHECK_NO_ERROR();
    for (int i = 0; i < variable->count; i++) {
        CHECK_NEAR(doubles[i], want[i], 1e-6);
        CHECK_NEAR(floats[i], want[i], 1e-6);
        CHECK_EQ(booleans[i], want[i] != 0);
    }
    CHECK_EQ(doubles[variable->count], -9);
}

TEST(each_variable_starts_at_its_initial_value) {
    for (int row = 0; row < COUNT(variables); row++) {
        note("%s", variables[row].name);
        check_value(row, false);
    }
}

TEST(each_variable_is_restored_by_its_groups_and_by_no_other) {
    for (int row = 0; row < COUNT(variables); row++) {
        for (int shift = 0; shift < 32; shift++) {
            note("%s, with attribute bit %d", variables[row].name, shift);
            bool restored = variables[row].groups >> shift & 1;
            /* Mesa's outer pop misses a change that an inner one left in place, and its groups miss two variables. */
            GLenum pname = variables[row].pname;
            if (!on_evergl() && (!restored || pname == GL_LIGHT7 || pname == GL_BLEND_EQUATION_ALPHA))
                continue;
            glPushAttrib(GL_ALL_ATTRIB_BITS | GL_MULTISAMPLE_BIT);
            glPushAttrib(1u << shift);
            change(row);
            glPopAttrib();
            check_value(row, !restored);
            glPopAttrib();
            check_value(row, false);
        }
    }
}

TEST(each_setter_waits_in_a_list_until_it_is_called) {
    for (int row = 0; row < COUNT(variables); row++) {
        note("%s", variables[row].name);
        for (GLenum mode = GL_COMPILE; mode <= GL_COMPILE_AND_EXECUTE; mode++) {
            glPushAttrib(variables[row].groups);
            glNewList(1, mode);
            change(row);
            glEndList();
            check_value(row, mode == GL_COMPILE_AND_EXECUTE);
            glPopAttrib();

            glPushAttrib(variables[row].groups);
            glCallList(1);
            check_value(row, true);
            glPopAttrib();
        }
    }
}

TEST(each_setter_fails_between_begin_and_end) {
    for (int row = 0; row < COUNT(variables); row++) {
        if (variables[row].groups == GL_CURRENT_BIT)
            continue;
        note("%s", variables[row].name);
        glBegin(GL_POINTS);
        change(row);
        glEnd();
        CHECK_ERROR(GL_INVALID_OPERATION);
        check_value(row, false);
    }
}

static GLint integer(GLenum pname) {
    GLint values[4];
    glGetIntegerv(pname, values);
    return values[0];
}

TEST(integer_queries_round_floats_and_scale_colours) {
    glLineWidth(2.6f);
    CHECK_EQ(integer(GL_LINE_WIDTH), 3);
    glFogf(GL_FOG_START, -2.6f);
    CHECK_EQ(integer(GL_FOG_START), -3);
    glFogfv(GL_FOG_COLOR, FLOATS(0.5, 0, 0, 0));
    CHECK_NEAR(integer(GL_FOG_COLOR), 0x3fffffff, 1);
    glStencilMask(0x7f);
    CHECK_EQ(integer(GL_STENCIL_WRITEMASK), 0x7f);
}

TEST(integer_colours_are_scaled_and_integer_positions_are_not) {
    GLfloat got[4];
    glLightiv(GL_LIGHT1, GL_DIFFUSE, (const GLint[]){INT32_MAX, INT32_MIN, 0, 1 << 30});
    glGetLightfv(GL_LIGHT1, GL_DIFFUSE, got);
    CHECK(got[0] == 1 && got[1] == -1 && fabs(got[2]) < 1e-6 && got[3] == 0.5);
    glLightiv(GL_LIGHT1, GL_POSITION, (const GLint[]){5, -6, 7, 1});
    glGetLightfv(GL_LIGHT1, GL_POSITION, got);
    CHECK(got[0] == 5 && got[1] == -6 && got[2] == 7 && got[3] == 1);
}

TEST(lights_and_planes_are_kept_in_eye_coordinates) {
    GLfloat got[4];
    GLdouble plane[4];
    glTranslatef(1, 2, 3);
    glScalef(2, 2, 2);
    glLightfv(GL_LIGHT0, GL_POSITION, FLOATS(1, 0, 0, 1));
    glLightfv(GL_LIGHT0, GL_SPOT_DIRECTION, FLOATS(0, 1, 0));
    glClipPlane(GL_CLIP_PLANE1, (const GLdouble[]){0, 0, 1, 0});
    glTexGenfv(GL_T, GL_EYE_PLANE, FLOATS(1, 0, 0, 0));
    glTexGenfv(GL_T, GL_OBJECT_PLANE, FLOATS(1, 0, 0, 0));
    /* Popping must not transform them again. */
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    glLightfv(GL_LIGHT0, GL_POSITION, FLOATS(0, 0, 0, 1));
    glClipPlane(GL_CLIP_PLANE1, (const GLdouble[]){1, 1, 1, 1});
    glPopAttrib();

    glGetLightfv(GL_LIGHT0, GL_POSITION, got);
    CHECK(got[0] == 3 && got[1] == 2 && got[2] == 3 && got[3] == 1);
    glGetLightfv(GL_LIGHT0, GL_SPOT_DIRECTION, got);
    CHECK(got[0] == 0 && got[1] == 2 && got[2] == 0);
    glGetClipPlane(GL_CLIP_PLANE1, plane);
    CHECK(plane[0] == 0 && plane[1] == 0 && plane[2] == 0.5 && plane[3] == -1.5);
    glGetTexGenfv(GL_T, GL_EYE_PLANE, got);
    CHECK(got[0] == 0.5 && got[3] == -0.5);
    glGetTexGenfv(GL_T, GL_OBJECT_PLANE, got);
    CHECK(got[0] == 1 && got[3] == 0);
}

static void check_matrix(GLenum pname, const GLfloat *want) {
    GLfloat got[16];
    glGetFloatv(pname, got);
    for (int i = 0; i < 16; i++)
        CHECK_NEAR(got[i], want[i], 1e-6);
}

TEST(matrix_commands_multiply_on_the_right) {
    glTranslated(1, 2, 3);
    glRotatef(120, 5, 5, 5);
    glScaled(2, 3, 4);
    check_matrix(GL_TRANSPOSE_MODELVIEW_MATRIX, FLOATS(0, 0, 4, 1, 2, 0, 0, 2, 0, 3, 0, 3, 0, 0, 0, 1));
    glMatrixMode(GL_PROJECTION);
    glFrustum(-1, 3, -2, 2, 2, 6);
    check_matrix(GL_PROJECTION_MATRIX, FLOATS(1, 0, 0, 0, 0, 1, 0, 0, 0.5, 0, -2, -1, 0, 0, -6, 0));
    glLoadTransposeMatrixf(FLOATS(2, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1));
    glOrtho(0, 4, 0, 2, 1, 3);
    check_matrix(GL_PROJECTION_MATRIX, FLOATS(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, -1, -1, -2, 1));
}

TEST(each_texture_unit_has_its_own_matrix_stack_and_generators) {
    glMatrixMode(GL_TEXTURE);
    glActiveTextureARB(GL_TEXTURE7);
    glPushMatrix();
    glEnable(GL_TEXTURE_GEN_S);
    CHECK_EQ(integer(GL_TEXTURE_STACK_DEPTH), 2);
    glActiveTextureARB(GL_TEXTURE0);
    CHECK_EQ(integer(GL_TEXTURE_STACK_DEPTH), 1);
    CHECK(!glIsEnabled(GL_TEXTURE_GEN_S));
}

TEST(the_active_stencil_face_chooses_the_state_that_is_set_and_read) {
    glActiveStencilFaceEXT(GL_BACK);
    glStencilFunc(GL_GREATER, 3, 0xf);
    CHECK_EQ(integer(GL_STENCIL_VALUE_MASK), 0xf);
    glActiveStencilFaceEXT(GL_FRONT);
    CHECK_EQ(integer(GL_STENCIL_FUNC), GL_ALWAYS);
}

TEST(the_client_stack_restores_only_the_groups_that_were_pushed) {
    const GLbitfield masks[] = {0, GL_CLIENT_PIXEL_STORE_BIT, GL_CLIENT_VERTEX_ARRAY_BIT, GL_CLIENT_ALL_ATTRIB_BITS};
    for (int i = 0; i < COUNT(masks); i++) {
        glPixelStorei(GL_PACK_ALIGNMENT, 4);
        glDisableClientState(GL_NORMAL_ARRAY);
        glPushClientAttrib(masks[i]);
        glPixelStorei(GL_PACK_ALIGNMENT, 1);
        glEnableClientState(GL_NORMAL_ARRAY);
        glPopClientAttrib();
        CHECK_EQ(integer(GL_PACK_ALIGNMENT), masks[i] & GL_CLIENT_PIXEL_STORE_BIT ? 4 : 1);
        CHECK_EQ(glIsEnabled(GL_NORMAL_ARRAY), !(masks[i] & GL_CLIENT_VERTEX_ARRAY_BIT));
    }
}

TEST(a_material_keeps_the_colour_that_it_followed_when_tracking_is_popped) {
    GLfloat got[4];
    glPushAttrib(GL_ENABLE_BIT);
    glEnable(GL_COLOR_MATERIAL);
    glColor3f(0.25, 0, 0);
    glPopAttrib();
    glColor3f(1, 1, 1);
    glGetMaterialfv(GL_FRONT, GL_DIFFUSE, got);
    CHECK_NEAR(got[0], 0.25, 0);
}

TEST(draws_follow_state_that_switches_back_and_forth) {
    pixel_projection();
    glClear(GL_COLOR_BUFFER_BIT);
    glBlendFunc(GL_ONE, GL_ONE);
    glColor3ub(10, 10, 10);
    /* More scissor boxes and masks than any cache of recent states holds, each met again. */
    for (int pass = 0; pass < 3; pass++) {
        for (int x = 0; x < 64; x++) {
            glPushAttrib(GL_COLOR_BUFFER_BIT | GL_SCISSOR_BIT);
            glEnable(GL_SCISSOR_TEST);
            glScissor(x, 0, 1, 64);
            glColorMask(x & 1, x & 2, x & 4, 1);
            if (x & 8)
                glEnable(GL_BLEND);
            glRecti(0, 0, 64, 64);
            glPopAttrib();
        }
    }
    for (int x = 0; x < 64; x++) {
        int level = x & 8 ? 30 : 10;
        CHECK_PIXEL(x, 5, x & 1 ? level : 0, x & 2 ? level : 0, x & 4 ? level : 0);
    }
}
