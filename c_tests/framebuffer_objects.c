/* Framebuffer objects, drawing to textures, and blits. */
#include "images.h"

static GLuint bind_new_framebuffer(void) {
    GLuint name;
    glGenFramebuffersEXT(1, &name);
    glBindFramebufferEXT(GL_FRAMEBUFFER, name);
    return name;
}

static GLuint attach_new_renderbuffer(GLenum point, GLenum format, int size) {
    GLuint name;
    glGenRenderbuffersEXT(1, &name);
    glBindRenderbufferEXT(GL_RENDERBUFFER, name);
    glRenderbufferStorageEXT(GL_RENDERBUFFER, format, size, size);
    glFramebufferRenderbufferEXT(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, name);
    return name;
}

/* Leaves the texture bound, and texturing off. */
static GLuint attach_new_texture(GLenum point, GLenum internal, GLenum format, GLenum type) {
    GLuint name = use_new_texture(GL_TEXTURE_2D);
    glDisable(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, internal, 64, 64, 0, format, type, NULL);
    glFramebufferTexture2DEXT(GL_FRAMEBUFFER, point, GL_TEXTURE_2D, name, 0);
    return name;
}

#define CHECK_STATUS(want) CHECK_EQ(glCheckFramebufferStatusEXT(GL_FRAMEBUFFER), want)

TEST(a_texture_shows_each_picture_that_was_drawn_into_it) {
    const uint32_t colours[] = {RED, GREEN, BLUE};
    GLuint framebuffer = bind_new_framebuffer();
    attach_new_texture(GL_COLOR_ATTACHMENT0, GL_RGBA8, COLOURS);
    for (int i = 0; i < COUNT(colours); i++) {
        glBindFramebufferEXT(GL_FRAMEBUFFER, framebuffer);
        glDisable(GL_TEXTURE_2D);
        clear_to(colours[i]);
        draw_square(0, 32, 64);
        glBindFramebufferEXT(GL_FRAMEBUFFER, 0);
        glEnable(GL_TEXTURE_2D);
        draw_square(16 * i, 0, 16);
    }
    for (int i = 0; i < COUNT(colours); i++)
        CHECK_COLOUR(16 * i, 0, 16, 8, colours[i]);
    CHECK_COLOUR(0, 8, 48, 8, WHITE);
}

TEST(uploads_and_drawing_alternate_on_an_attached_texture) {
    static uint32_t texels[64 * 64];
    bind_new_framebuffer();
    attach_new_texture(GL_COLOR_ATTACHMENT0, GL_RGB8, COLOURS);
    clear_to(0xFF000000);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 1, 1, COLOURS, (uint32_t[]){GREEN});
    draw_square(2, 0, 1);
    glGetTexImage(GL_TEXTURE_2D, 0, COLOURS, texels);
    CHECK(texels[0] == RED && texels[1] == GREEN && texels[2] == WHITE);
    CHECK_COLOUR(0, 0, 1, 1, RED);
    draw_square(0, 0, 1);
    glGetTexImage(GL_TEXTURE_2D, 0, COLOURS, texels);
    CHECK_EQ(texels[0], WHITE);
}

TEST(one_level_is_drawn_from_another) {
    uint32_t texels[32 * 32];
    bind_new_framebuffer();
    GLuint texture = attach_new_texture(GL_COLOR_ATTACHMENT0, GL_RGBA8, COLOURS);
    glGenerateMipmapEXT(GL_TEXTURE_2D);
    glFramebufferTexture2DEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 0, 0);
    glFramebufferTexture2DEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    clear_to(GREEN);
    glFramebufferTexture2DEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 1);
    glEnable(GL_TEXTURE_2D);
    draw_square(0, 0, 32);
    glGetTexImage(GL_TEXTURE_2D, 1, COLOURS, texels);
    CHECK_EQ(texels[100], GREEN);
}

TEST(a_packed_texture_holds_depth_and_stencil) {
    static uint32_t texels[64 * 64];
    bind_new_framebuffer();
    GLuint name = attach_new_texture(GL_DEPTH_ATTACHMENT, GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8);
    glFramebufferTexture2DEXT(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, GL_TEXTURE_2D, name, 0);
    glDrawBuffer(GL_NONE);
    glReadBuffer(GL_NONE);
    CHECK(integer_of(GL_RED_BITS) == 0 && integer_of(GL_DEPTH_BITS) == 24 && integer_of(GL_STENCIL_BITS) == 8);
    glClearStencil(0x5A);
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, texels);
    CHECK_EQ(texels[4095], 0xFFFFFF5A);
}

TEST(an_incomplete_framebuffer_is_neither_drawn_nor_read) {
    uint32_t pixel;
    bind_new_framebuffer();
    CHECK_STATUS(GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    GLuint wrong = attach_new_renderbuffer(GL_DEPTH_ATTACHMENT, GL_RGBA8, 8);
    attach_new_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 8);
    CHECK_STATUS(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    REFUSED(GL_INVALID_FRAMEBUFFER_OPERATION, glClear(GL_COLOR_BUFFER_BIT));
    REFUSED(GL_INVALID_FRAMEBUFFER_OPERATION, glRecti(0, 0, 1, 1));
    REFUSED(GL_INVALID_FRAMEBUFFER_OPERATION, glReadPixels(0, 0, 1, 1, COLOURS, &pixel));
    glDeleteRenderbuffersEXT(1, &wrong);
    CHECK_STATUS(GL_FRAMEBUFFER_COMPLETE);
    REFUSED(GL_INVALID_OPERATION, glDrawBuffer(GL_BACK));
    REFUSED(GL_INVALID_OPERATION, glAccum(GL_LOAD, 1));
    REFUSED(GL_INVALID_VALUE,
            glRenderbufferStorageEXT(GL_RENDERBUFFER, GL_RGB8, integer_of(GL_MAX_RENDERBUFFER_SIZE) + 1, 1));
}

/* GL_ARB_framebuffer_object, which OpenGL 1.5 does not list, allows any sizes. */
TEST(sizes_must_agree, .evergl_only = true, .env = "EVERGL_GL_VERSION=1.5") {
    bind_new_framebuffer();
    attach_new_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, 8);
    CHECK_STATUS(GL_FRAMEBUFFER_COMPLETE);
    attach_new_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGB8, 16);
    CHECK_STATUS(GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS_EXT);
}

TEST(deleting_the_bound_framebuffer_returns_to_the_window) {
    clear_to(RED);
    GLuint framebuffer = bind_new_framebuffer();
    attach_new_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 64);
    clear_to(GREEN);
    glDeleteFramebuffersEXT(1, &framebuffer);
    CHECK_EQ(integer_of(GL_DRAW_BUFFER), GL_BACK);
    CHECK_COLOUR(0, 0, 64, 64, RED);
}

TEST(a_blit_scales_mirrors_and_filters) {
    clear_to(BLACK);
    bind_new_framebuffer();
    attach_new_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGB8, 2);
    glDrawPixels(2, 2, COLOURS, (uint32_t[]){RED, GREEN, RED, GREEN});
    glBindFramebufferEXT(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebufferEXT(0, 0, 2, 2, 16, 0, 0, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBlitFramebufferEXT(0, 0, 2, 2, 0, 8, 4, 12, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    REFUSED(GL_INVALID_OPERATION, glBlitFramebufferEXT(0, 0, 2, 2, 0, 0, 2, 2, GL_DEPTH_BUFFER_BIT, GL_LINEAR));
    glBindFramebufferEXT(GL_READ_FRAMEBUFFER, 0);
    CHECK_COLOUR(0, 0, 8, 8, GREEN);
    CHECK_COLOUR(8, 0, 8, 8, RED);
    CHECK_COLOUR(16, 0, 8, 8, BLACK);
    CHECK_COLOUR(0, 8, 1, 4, RED);
    CHECK_COLOUR(1, 8, 1, 4, 0xBF4000FF);
}
