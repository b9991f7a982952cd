/* Helpers for the tests that draw into framebuffer objects. */
#ifndef RENDER_TARGETS_H
#define RENDER_TARGETS_H

#include "images.h"

#define CHECK_FRAMEBUFFER(want) CHECK_EQ(glCheckFramebufferStatus(GL_DRAW_FRAMEBUFFER), want)

/* Binds a new framebuffer object for drawing and reading. */
static inline GLuint new_framebuffer(void) {
    GLuint name;
    glGenFramebuffers(1, &name);
    glBindFramebuffer(GL_FRAMEBUFFER, name);
    return name;
}

static inline GLuint add_renderbuffer(GLenum point, GLenum format, int width, int height, int samples) {
    GLuint name;
    glGenRenderbuffers(1, &name);
    glBindRenderbuffer(GL_RENDERBUFFER, name);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, name);
    return name;
}

/* Leaves the texture bound, and texturing off. */
static inline GLuint add_texture(GLenum point, GLenum internal, int size) {
    GLuint name = use_new_texture(GL_TEXTURE_2D);
    GLenum format = point == GL_DEPTH_ATTACHMENT ? GL_DEPTH_COMPONENT : GL_RGBA;
    glDisable(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, internal, size, size, 0, format, GL_FLOAT, NULL);
    glFramebufferTexture2D(GL_FRAMEBUFFER, point, GL_TEXTURE_2D, name, 0);
    return name;
}

/* Binds a new framebuffer with one colour buffer, and makes the viewport and the projection fit it. */
static inline GLuint new_colour_target(GLenum format, int size, int samples) {
    GLuint name = new_framebuffer();
    add_renderbuffer(GL_COLOR_ATTACHMENT0, format, size, size, samples);
    CHECK_FRAMEBUFFER(GL_FRAMEBUFFER_COMPLETE);
    glViewport(0, 0, size, size);
    pixel_projection();
    return name;
}

/* Copies a square between two framebuffers, and leaves the second bound. */
static inline void blit_square(GLuint from, GLuint to, int size, GLbitfield buffers) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, from);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, to);
    glBlitFramebuffer(0, 0, size, size, 0, 0, size, size, buffers, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, to);
}

static inline void check_floats_at(const char *file, int line, const float got[4], const float want[4]) {
    for (int i = 0; i < 4; i++) check_near(file, line, "a component", got[i], want[i], 0.005 + fabs(want[i]) / 512);
}

/* Four components, each within what a half or a byte can hold. */
#define CHECK_FLOATS(got, ...) check_floats_at(__FILE__, __LINE__, got, (const float[]){__VA_ARGS__})

#define CHECK_FLOAT_PIXEL(x, y, ...) \
    do { \
        float pixel_[4]; \
        glReadPixels(x, y, 1, 1, GL_RGBA, GL_FLOAT, pixel_); \
        CHECK_FLOATS(pixel_, __VA_ARGS__); \
    } while (0)

#endif
