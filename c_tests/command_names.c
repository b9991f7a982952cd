/* The names of commands, versions and extensions that programs see. */
#include "harness.h"

#define ENTRY(name) ((__typeof__(name) *)glXGetProcAddressARB((const GLubyte *)#name))

static const char *extensions(void) { return (const char *)glGetString(GL_EXTENSIONS); }

static void check_later_names(void) {
    GLuint framebuffer, texture;
    GLubyte texel[4];
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    CHECK_EQ(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
    glClearColor(1, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glGenerateMipmap(GL_TEXTURE_2D);
    glGetTexImage(GL_TEXTURE_2D, 1, GL_RGBA, GL_UNSIGNED_BYTE, texel);
    CHECK(memcmp(texel, (GLubyte[]){255, 0, 255, 255}, 4) == 0);

    GLint equation;
    glBlendEquationSeparate(GL_FUNC_ADD, GL_MAX);
    glGetIntegerv(GL_BLEND_EQUATION_ALPHA, &equation);
    CHECK_EQ(equation, GL_MAX);

    GLfloat depths[2];
    ENTRY(glDepthRangef)(0.25f, 0.5f);
    glGetFloatv(GL_DEPTH_RANGE, depths);
    CHECK(depths[0] == 0.25f && depths[1] == 0.5f);
    ENTRY(glClearDepthf)(0.75f);
    glGetFloatv(GL_DEPTH_CLEAR_VALUE, depths);
    CHECK(depths[0] == 0.75f);
}

TEST(later_names_of_a_command_work) { check_later_names(); }

TEST(later_names_work_under_version_1_5_too, .env = "EVERGL_GL_VERSION=1.5") { check_later_names(); }

TEST(a_command_that_the_library_lacks_is_an_invalid_operation, .evergl_only = true) {
    ENTRY(glDispatchCompute)(1, 1, 1);
    CHECK_ERROR(GL_INVALID_OPERATION);
}

TEST(version_1_5_has_a_fixed_string, .evergl_only = true, .env = "EVERGL_GL_VERSION=1.5 EVERGL_EXTENSIONS=all") {
    CHECK(!strncmp((const char *)glGetString(GL_VERSION), "1.5 ", 4));
    CHECK_EQ(strlen(extensions()), 1651);
}
