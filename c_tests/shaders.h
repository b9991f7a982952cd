/* What the tests of GLSL and assembly programs share. */
#ifndef SHADERS_H
#define SHADERS_H

#include "harness.h"

/* Shader text without quotes. It cannot hold directives. */
#define GLSL(...) "#version 120\n" #__VA_ARGS__

/* Passes the position and the first texture coordinates on, as fixed function does. */
#define PLAIN_VERTEX_SHADER \
    GLSL(void main() { \
        gl_Position = ftransform(); \
        gl_FrontColor = gl_Color; \
        gl_TexCoord[0] = gl_MultiTexCoord0; \
    })

static inline GLint shader_value(GLuint shader, GLenum name) {
    GLint value = -1;
    glGetShaderiv(shader, name, &value);
    return value;
}

static inline GLint program_value(GLuint program, GLenum name) {
    GLint value = -1;
    glGetProgramiv(program, name, &value);
    return value;
}

/* The shader may fail to compile. */
static inline GLuint try_shader(GLenum type, const char *source) {
    GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    return shader;
}

static inline GLuint make_shader(GLenum type, const char *source) {
    GLuint shader = try_shader(type, source);
    char log[1024];
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    CHECK_MSG(shader_value(shader, GL_COMPILE_STATUS), "%s", log);
    return shader;
}

/* A program that is not linked yet. Either source may be NULL. Its shaders go when it does. */
static inline GLuint attach_shaders(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram();
    const char *sources[] = {vertex, fragment};
    for (int i = 0; i < 2; i++) {
        if (!sources[i]) continue;
        GLuint shader = make_shader(i == 0 ? GL_VERTEX_SHADER : GL_FRAGMENT_SHADER, sources[i]);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    return program;
}

static inline GLuint link_and_use(GLuint program) {
    char log[1024];
    glLinkProgram(program);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    CHECK_MSG(program_value(program, GL_LINK_STATUS), "%s", log);
    glUseProgram(program);
    return program;
}

static inline GLuint use_shaders(const char *vertex, const char *fragment) {
    return link_and_use(attach_shaders(vertex, fragment));
}

/* The location of a uniform of the current program. */
static inline GLint uniform(const char *name) {
    GLint program = 0;
    glGetIntegerv(GL_CURRENT_PROGRAM, &program);
    GLint location = glGetUniformLocation(program, name);
    CHECK_MSG(location >= 0, "there is no uniform %s", name);
    return location;
}

/* Gives the bound assembly program of `target` this text, and enables the target. */
static inline void use_assembly(GLenum target, const char *text) {
    glProgramStringARB(target, GL_PROGRAM_FORMAT_ASCII_ARB, strlen(text), text);
    CHECK_MSG(glGetError() == GL_NO_ERROR, "%s", glGetString(GL_PROGRAM_ERROR_STRING_ARB));
    glEnable(target);
}

/* A rectangle whose texture coordinates run from 0 to 1. */
static inline void textured_rect(float x, float y, float width, float height) {
    glBegin(GL_QUADS);
    for (int corner = 0; corner < 4; corner++) {
        float s = corner == 1 || corner == 2;
        float t = corner >= 2;
        glTexCoord2f(s, t);
        glVertex2f(x + s * width, y + t * height);
    }
    glEnd();
}

/* Binds a new 2D texture of one texel to the active unit. */
static inline GLuint solid_texture(int red, int green, int blue) {
    const GLubyte texel[] = {red, green, blue, 255};
    GLuint name;
    glGenTextures(1, &name);
    glBindTexture(GL_TEXTURE_2D, name);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel);
    return name;
}

#endif
