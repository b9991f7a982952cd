/* Helpers for the tests of textures and pixel rectangles. Colours are written 0xRRGGBBAA. */
#ifndef IMAGES_H
#define IMAGES_H

#include "harness.h"

#define RED 0xFF0000FFu
#define GREEN 0x00FF00FFu
#define BLUE 0x0000FFFFu
#define WHITE 0xFFFFFFFFu
#define BLACK 0x000000FFu

/* The format and type of an array of such colours. */
#define COLOURS GL_RGBA, GL_UNSIGNED_INT_8_8_8_8

#define CHANNELS(colour) (colour) >> 24, (colour) >> 16 & 255, (colour) >> 8 & 255, (colour) & 255
#define CHECK_COLOUR(x, y, w, h, colour) check_rect(__FILE__, __LINE__, x, y, w, h, (const int[]){CHANNELS(colour)})

/* Runs a call and checks the error that it raises. */
#define REFUSED(error, call) (call, CHECK_ERROR(error))

static inline GLint integer_of(GLenum pname) {
    GLint value = -1;
    glGetIntegerv(pname, &value);
    return value;
}

static inline GLint level_parameter(GLenum target, int level, GLenum pname) {
    GLint value = -1;
    glGetTexLevelParameteriv(target, level, pname, &value);
    return value;
}

/* Binds and enables a new texture with nearest filtering. */
static inline GLuint use_new_texture(GLenum target) {
    GLuint name;
    glGenTextures(1, &name);
    glBindTexture(target, name);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glEnable(target);
    return name;
}

/* Draws a square with texture coordinates from 0 to 1. */
static inline void draw_square(int x, int y, int size) {
    pixel_projection();
    glBegin(GL_QUADS);
    for (int corner = 0; corner < 4; corner++) {
        int right = corner == 1 || corner == 2, top = corner / 2;
        glTexCoord2i(right, top);
        glVertex2i(x + right * size, y + top * size);
    }
    glEnd();
}

static inline void clear_to(uint32_t colour) {
    const int channels[] = {CHANNELS(colour)};
    glClearColor(channels[0] / 255.0f, channels[1] / 255.0f, channels[2] / 255.0f, channels[3] / 255.0f);
    glClear(GL_COLOR_BUFFER_BIT);
}

/* An image in which neighbouring pixels differ in every channel. The caller frees it. */
static inline uint32_t *noise_image(int count) {
    uint32_t *image = malloc(4 * (size_t)count);
    CHECK(image);
    for (int i = 0; i < count; i++)
        image[i] = (uint32_t)(i + 1) * 2654435761u;
    return image;
}

#endif
