/* Shader and program objects, their queries, and uniforms. */
#include "shaders.h"

#define TINTED GLSL(uniform vec4 tint; void main() { gl_FragColor = tint; })

TEST(the_version_and_the_limits_are_those_of_opengl_2_1) {
    CHECK(atof((const char *)glGetString(GL_VERSION)) >= 2.1);
    CHECK(atof((const char *)glGetString(GL_SHADING_LANGUAGE_VERSION)) >= 1.2);
    const GLint least[][2] = {
        {GL_MAX_VERTEX_ATTRIBS, 16},
        {GL_MAX_TEXTURE_IMAGE_UNITS, 16},
        {GL_MAX_VERTEX_TEXTURE_IMAGE_UNITS, 16},
        {GL_MAX_VARYING_FLOATS, 64},
        {GL_MAX_VERTEX_UNIFORM_COMPONENTS, 4096},
        {GL_MAX_FRAGMENT_UNIFORM_COMPONENTS, 4096},
    };
    for (int i = 0; i < COUNT(least); i++) {
        GLint value = 0;
        glGetIntegerv(least[i][0], &value);
        CHECK_MSG(value >= least[i][1], "limit %#x is %d", least[i][0], value);
    }
}

TEST(version_1_5_has_no_programs, .evergl_only = true, .env = "EVERGL_GL_VERSION=1.5") {
    GLint value = 0;
    glGetIntegerv(GL_MAX_VERTEX_ATTRIBS, &value);
    CHECK_ERROR(GL_INVALID_ENUM);
    glEnable(GL_VERTEX_PROGRAM_ARB);
    CHECK_ERROR(GL_INVALID_ENUM);
    CHECK(!glGetString(GL_SHADING_LANGUAGE_VERSION));
    CHECK_ERROR(GL_INVALID_ENUM);
    CHECK_EQ(glCreateProgram(), 0);
    CHECK_ERROR(GL_INVALID_OPERATION);
}

TEST(sources_are_joined_by_their_lengths) {
    const char *parts[] = {"void main() {junk", "gl_FragColor = vec4(1);", "}"};
    const GLint lengths[] = {13, -1, 1};
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER);
    glShaderSource(shader, 3, parts, lengths);
    glCompileShader(shader);
    CHECK(shader_value(shader, GL_COMPILE_STATUS));
    CHECK_EQ(shader_value(shader, GL_SHADER_SOURCE_LENGTH), 38);
    char text[] = "untouched";
    GLsizei length = 0;
    glGetShaderSource(shader, 5, &length, text);
    CHECK(length == 4 && strcmp(text, "void") == 0 && text[5] == 'c');
}

TEST(a_log_names_the_line_and_the_cause) {
    GLuint shader = try_shader(GL_VERTEX_SHADER, "void main() {\n\n gl_Position = missing;\n}");
    CHECK(!shader_value(shader, GL_COMPILE_STATUS));
    char log[512];
    GLsizei length = 0;
    glGetShaderInfoLog(shader, sizeof log, &length, log);
    CHECK_MSG(strstr(log, ":3(") && strstr(log, "missing"), "%s", log);
    CHECK_EQ(shader_value(shader, GL_INFO_LOG_LENGTH), length + 1);
}

TEST(names_of_the_wrong_kind_are_told_from_unknown_ones) {
    GLuint shader = glCreateShader(GL_VERTEX_SHADER);
    GLuint program = glCreateProgram();
    glCompileShader(program);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glLinkProgram(shader);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glAttachShader(program, 999);
    CHECK_ERROR(GL_INVALID_VALUE);
    glAttachShader(program, shader);
    glAttachShader(program, shader);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUseProgram(program);
    CHECK_ERROR(GL_INVALID_OPERATION);
    CHECK_EQ(glCreateShader(GL_TEXTURE_2D), 0);
    CHECK_ERROR(GL_INVALID_ENUM);
}

TEST(deleted_objects_last_until_their_last_user_goes) {
    GLuint program = use_shaders(NULL, TINTED);
    GLuint shader = 0;
    glGetAttachedShaders(program, 1, NULL, &shader);
    glDeleteProgram(program);
    CHECK(glIsProgram(program) && program_value(program, GL_DELETE_STATUS) && glIsShader(shader));
    glUniform4f(uniform("tint"), 0, 1, 0, 1);
    glRectf(-1, -1, 1, 1);
    glUseProgram(0);
    CHECK(!glIsProgram(program) && !glIsShader(shader));
    CHECK_PIXEL(5, 5, 0, 255, 0);
}

TEST(a_failed_link_leaves_the_old_executable_in_use) {
    GLuint program = use_shaders(NULL, TINTED);
    glUniform4f(uniform("tint"), 0, 0, 1, 1);
    glAttachShader(program, make_shader(GL_FRAGMENT_SHADER, TINTED));
    glLinkProgram(program);
    CHECK(!program_value(program, GL_LINK_STATUS));
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 0, 0, 255);
}

TEST(the_shaders_of_a_stage_are_linked_together) {
    GLuint program = attach_shaders(NULL, GLSL(vec4 shade(); void main() { gl_FragColor = shade(); }));
    const char *library = GLSL(uniform vec4 tint = vec4(1, 0, 1, 1); vec4 shade() { return tint; });
    glAttachShader(program, make_shader(GL_FRAGMENT_SHADER, library));
    link_and_use(program);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 255, 0, 255);
}

#define MANY_UNIFORMS \
    GLSL(struct Lamp { \
        vec3 colour; \
        bool lit; \
    }; \
    uniform Lamp lamps[2]; uniform float weights[3]; uniform mat2x3 turn; uniform int steps; uniform sampler2D image; \
    void main() { \
        vec3 sum = lamps[1].lit ? lamps[1].colour * weights[steps] : turn * vec2(1, 2); \
        gl_FragColor = vec4(sum, 1) * texture2D(image, vec2(0)); \
    })

TEST(uniforms_are_found_by_member_and_element) {
    GLuint program = use_shaders(NULL, MANY_UNIFORMS);
    CHECK_EQ(uniform("weights"), uniform("weights[0]"));
    const char *absent[] = {"weights[3]", "weights[-1]", "weights[01]", "lamps", "lamps[1]", "gl_Color"};
    for (int i = 0; i < COUNT(absent); i++) CHECK_MSG(glGetUniformLocation(program, absent[i]) == -1, "%s", absent[i]);
    bool seen = false;
    for (int i = 0; i < program_value(program, GL_ACTIVE_UNIFORMS); i++) {
        char name[64];
        GLint size;
        GLenum type;
        glGetActiveUniform(program, i, sizeof name, NULL, &size, &type, name);
        CHECK((int)strlen(name) < program_value(program, GL_ACTIVE_UNIFORM_MAX_LENGTH));
        seen |= strcmp(name, "weights[0]") == 0 && size == 3 && type == GL_FLOAT;
    }
    CHECK(seen);
}

TEST(uniforms_keep_what_they_are_given) {
    GLuint program = use_shaders(NULL, MANY_UNIFORMS);
    GLfloat got[6];
    glUniform1fv(uniform("weights[1]"), 4, (const GLfloat[]){5, 6, 7, 8});
    glGetUniformfv(program, uniform("weights[2]"), got);
    CHECK_EQ(got[0], 6);
    glUniformMatrix2x3fv(uniform("turn"), 1, GL_TRUE, (const GLfloat[]){1, 2, 3, 4, 5, 6});
    glGetUniformfv(program, uniform("turn"), got);
    CHECK(memcmp(got, (const GLfloat[]){1, 3, 5, 2, 4, 6}, sizeof got) == 0);
    GLint truth = 0;
    glUniform1f(uniform("lamps[1].lit"), -0.25f);
    glGetUniformiv(program, uniform("lamps[1].lit"), &truth);
    CHECK_EQ(truth, 1);
}

TEST(a_uniform_of_another_type_is_left_as_it_is) {
    glUniform1i(-1, 0);
    CHECK_ERROR(GL_INVALID_OPERATION);
    GLuint program = use_shaders(NULL, MANY_UNIFORMS);
    glUniform1i(uniform("steps"), 2);
    glUniform1f(uniform("steps"), 1);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUniform1iv(uniform("steps"), 2, (const GLint[]){1, 1});
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUniform1i(uniform("image"), 1000);
    CHECK_ERROR(GL_INVALID_VALUE);
    glUniform1i(12345, 0);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUniform3f(-1, 1, 2, 3);
    GLint steps = 0;
    glGetUniformiv(program, uniform("steps"), &steps);
    CHECK_EQ(steps, 2);
}

TEST(each_draw_sees_the_uniforms_of_its_own_time) {
    pixel_projection();
    use_shaders(NULL, TINTED);
    for (int i = 0; i < 8; i++) {
        glUniform4f(uniform("tint"), i / 7.0f, 0, 0, 1);
        glRecti(8 * i, 0, 8 * i + 8, 8);
    }
    for (int i = 0; i < 8; i++) CHECK_RECT(8 * i, 0, 8, 8, 255 * i / 7, 0, 0);
}

TEST(a_list_holds_the_program_and_a_copy_of_its_uniforms) {
    GLuint program = use_shaders(NULL, TINTED);
    GLfloat tint[] = {0, 1, 1, 1};
    GLint location = uniform("tint");
    glUseProgram(0);
    glNewList(1, GL_COMPILE);
    glUseProgram(program);
    glUniform4fv(location, 1, tint);
    glRectf(-1, -1, 1, 1);
    glEndList();
    tint[1] = 0;
    glCallList(1);
    CHECK_PIXEL(5, 5, 0, 255, 255);
}

TEST(samplers_of_two_types_on_one_unit_fail_the_draw) {
    GLuint program = use_shaders(NULL, GLSL(uniform sampler2D flat_map; uniform samplerCube cube_map; void main() {
        gl_FragColor = texture2D(flat_map, vec2(0)) + textureCube(cube_map, vec3(1));
    }));
    glUniform1i(uniform("flat_map"), 1);
    glUniform1i(uniform("cube_map"), 1);
    glValidateProgram(program);
    CHECK(!program_value(program, GL_VALIDATE_STATUS));
    glRectf(-1, -1, 1, 1);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUniform1i(uniform("cube_map"), 2);
    glValidateProgram(program);
    CHECK(program_value(program, GL_VALIDATE_STATUS));
    glRectf(-1, -1, 1, 1);
}

TEST(the_arb_commands_reach_the_same_objects) {
    GLuint program = use_shaders(NULL, TINTED);
    CHECK_EQ(glGetHandleARB(GL_PROGRAM_OBJECT_ARB), program);
    GLhandleARB shader = 0;
    glGetAttachedObjectsARB(program, 1, NULL, &shader);
    GLfloat type = 0;
    glGetObjectParameterfvARB(shader, GL_OBJECT_TYPE_ARB, &type);
    CHECK_EQ(type, GL_SHADER_OBJECT_ARB);
    glUseProgramObjectARB(0);
    glDeleteObjectARB(program);
    CHECK(!glIsProgram(program));
}

TEST(a_share_group_shares_programs_and_their_uniforms) {
    GLuint program = use_shaders(NULL, TINTED);
    glUniform4f(uniform("tint"), 1, 1, 0, 1);
    GLXContext other = glXCreateContext(test_window.display, test_window.visual, test_window.context, True);
    CHECK(glXMakeCurrent(test_window.display, test_window.window, other));
    glUseProgram(program);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 255, 255, 0);
    CHECK(glXMakeCurrent(test_window.display, test_window.window, test_window.context));
    glUseProgram(0);
    glDeleteProgram(program);
    CHECK(glIsProgram(program));
    glXDestroyContext(test_window.display, other);
    CHECK(!glIsProgram(program));
}
