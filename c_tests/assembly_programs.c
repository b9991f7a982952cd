/* GL_ARB_vertex_program, GL_ARB_fragment_program and GL_EXT_gpu_program_parameters. */
#include "shaders.h"

#define VERTEX GL_VERTEX_PROGRAM_ARB
#define FRAGMENT GL_FRAGMENT_PROGRAM_ARB
#define SUM_OF_PARAMETERS "!!ARBfp1.0\nADD result.color, program.env[3], program.local[5];\nEND"

static GLint assembly_value(GLenum target, GLenum name) {
    GLint value = -1;
    glGetProgramivARB(target, name, &value);
    return value;
}

TEST(local_parameters_belong_to_the_program_and_the_others_to_the_target) {
    pixel_projection();
    for (int name = 1; name <= 2; name++) {
        glBindProgramARB(FRAGMENT, name);
        use_assembly(FRAGMENT, SUM_OF_PARAMETERS);
        glProgramLocalParameter4fARB(FRAGMENT, 5, name == 1, name == 2, 0, 1);
    }
    glProgramEnvParameters4fvEXT(FRAGMENT, 2, 2, (const GLfloat[]){9, 9, 9, 9, 0, 0, 0.5f, 0});
    glProgramEnvParameter4dARB(VERTEX, 3, 1, 1, 1, 1);
    glRecti(0, 0, 8, 8);
    glBindProgramARB(FRAGMENT, 1);
    glRecti(8, 0, 16, 8);
    CHECK_RECT(0, 0, 8, 8, 0, 255, 128);
    CHECK_RECT(8, 0, 8, 8, 255, 0, 128);
    GLdouble values[4];
    glGetProgramEnvParameterdvARB(FRAGMENT, 3, values);
    CHECK(values[2] == 0.5);
    GLint count = assembly_value(FRAGMENT, GL_MAX_PROGRAM_ENV_PARAMETERS_ARB);
    glProgramEnvParameter4fARB(FRAGMENT, count, 0, 0, 0, 0);
    CHECK_ERROR(GL_INVALID_VALUE);
}

TEST(a_refused_string_says_where_and_leaves_the_old_program) {
    const char *bad = "!!ARBfp1.0\nMOV result.color, nothing;\nEND";
    use_assembly(FRAGMENT, SUM_OF_PARAMETERS);
    glProgramStringARB(FRAGMENT, GL_PROGRAM_FORMAT_ASCII_ARB, strlen(bad), bad);
    CHECK_ERROR(GL_INVALID_OPERATION);
    GLint position = -1;
    glGetIntegerv(GL_PROGRAM_ERROR_POSITION_ARB, &position);
    CHECK(position > 11 && position < (GLint)strlen(bad));
    CHECK(strlen((const char *)glGetString(GL_PROGRAM_ERROR_STRING_ARB)) > 0);
    char text[sizeof SUM_OF_PARAMETERS] = {0};
    CHECK_EQ(assembly_value(FRAGMENT, GL_PROGRAM_LENGTH_ARB), sizeof text - 1);
    glGetProgramStringARB(FRAGMENT, GL_PROGRAM_STRING_ARB, text);
    CHECK(strcmp(text, SUM_OF_PARAMETERS) == 0);
}

TEST(drawing_with_an_empty_program_is_an_error) {
    glEnable(VERTEX);
    glRectf(-1, -1, 1, 1);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glDisable(VERTEX);
    CHECK_PIXEL(5, 5, 0, 0, 0);
}

TEST(a_name_keeps_its_target_and_deleting_it_binds_the_default) {
    GLuint name;
    glGenProgramsARB(1, &name);
    CHECK(!glIsProgramARB(name));
    glBindProgramARB(VERTEX, name);
    CHECK(glIsProgramARB(name));
    glBindProgramARB(FRAGMENT, name);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glDeleteProgramsARB(1, &name);
    CHECK_EQ(assembly_value(VERTEX, GL_PROGRAM_BINDING_ARB), 0);
}

TEST(a_vertex_program_reads_program_matrices_and_indexes_parameters) {
    use_assembly(VERTEX, "!!ARBvp1.0\n"
                         "PARAM rows[] = {state.matrix.program[2]};\n"
                         "PARAM colours[] = {{1, 0, 0, 1}, {0, 1, 0, 1}, {0, 0, 1, 1}};\n"
                         "ADDRESS at;\n"
                         "DP4 result.position.x, rows[0], vertex.position;\n"
                         "DP4 result.position.y, rows[1], vertex.position;\n"
                         "MOV result.position.zw, vertex.position;\n"
                         "ARL at.x, vertex.attrib[6].x;\n"
                         "MOV result.color, colours[at.x + 1];\n"
                         "END");
    glMatrixMode(GL_MATRIX2_ARB);
    glOrtho(0, 64, 0, 64, -1, 1);
    for (int i = 0; i < 2; i++) {
        glVertexAttrib1fARB(6, i);
        glRecti(0, 0, 8, 8);
        glTranslatef(8, 0, 0);
    }
    CHECK_RECT(0, 0, 8, 8, 0, 255, 0);
    CHECK_RECT(8, 0, 8, 8, 0, 0, 255);
}

TEST(user_planes_clip_a_position_invariant_program) {
    pixel_projection();
    use_assembly(VERTEX, "!!ARBvp1.0\nOPTION ARB_position_invariant;\nMOV result.color, {0, 1, 1, 1};\nEND");
    glClipPlane(GL_CLIP_PLANE0, (const GLdouble[]){-1, 0, 0, 20});
    glEnable(GL_CLIP_PLANE0);
    glRecti(0, 0, 64, 64);
    CHECK_RECT(0, 0, 20, 64, 0, 255, 255);
    CHECK_RECT(20, 0, 44, 64, 0, 0, 0);
}

TEST(a_glsl_stage_overrides_an_assembly_program_and_mixes_with_the_other) {
    use_assembly(VERTEX, "!!ARBvp1.0\nMOV result.position, vertex.position;\nMOV result.texcoord[2], 0.5;\nEND");
    use_assembly(FRAGMENT, "!!ARBfp1.0\nMOV result.color, {1, 0, 0, 1};\nEND");
    use_shaders(NULL, GLSL(void main() { gl_FragColor = gl_TexCoord[2]; }));
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 128, 128, 128);
    glUseProgram(0);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 255, 0, 0);
}

TEST(lists_hold_strings_and_parameters_and_the_attribute_stack_holds_the_enables) {
    char text[] = SUM_OF_PARAMETERS;
    glNewList(1, GL_COMPILE);
    glProgramStringARB(FRAGMENT, GL_PROGRAM_FORMAT_ASCII_ARB, strlen(text), text);
    glProgramLocalParameters4fvEXT(FRAGMENT, 5, 1, (const GLfloat[]){0, 1, 0, 1});
    glEnable(FRAGMENT);
    glEndList();
    memset(text, 0, sizeof text);
    glPushAttrib(GL_ENABLE_BIT);
    glCallList(1);
    glRectf(-1, -1, 0, 1);
    glPopAttrib();
    glRectf(0, -1, 1, 1);
    CHECK_RECT(0, 0, 32, 64, 0, 255, 0);
    CHECK_RECT(32, 0, 32, 64, 255, 255, 255);
}
