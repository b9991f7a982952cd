/* Each limit that the library states can be reached, and one step beyond it is the GL error at once.
 * errors.c has the matrix and attribute stacks and the viewport, and lists.c the nesting of lists. */
#include "geometry.h"

static void define_image(GLenum target, int level, int width, int height, int depth) {
    if (target == GL_TEXTURE_1D) glTexImage1D(target, level, GL_RGBA, width, 0, GL_RGBA, GL_FLOAT, NULL);
    else if (target == GL_TEXTURE_3D) glTexImage3D(target, level, GL_RGBA, width, height, depth, 0, GL_RGBA, GL_FLOAT, NULL);
    else glTexImage2D(target, level, GL_RGBA, width, height, 0, GL_RGBA, GL_FLOAT, NULL);
}

TEST(each_side_of_a_texture_goes_up_to_its_limit) {
    static const GLenum kinds[][3] = {
        {GL_TEXTURE_1D, GL_MAX_TEXTURE_SIZE, 1},
        {GL_TEXTURE_2D, GL_MAX_TEXTURE_SIZE, 2},
        {GL_TEXTURE_RECTANGLE, GL_MAX_RECTANGLE_TEXTURE_SIZE, 2},
        {GL_TEXTURE_3D, GL_MAX_3D_TEXTURE_SIZE, 3},
    };
    for (int kind = 0; kind < COUNT(kinds); kind++) {
        GLenum target = kinds[kind][0];
        for (GLenum axis = 0; axis < kinds[kind][2]; axis++) {
            note("target %#x, axis %d", target, axis);
            int most = integer(kinds[kind][1]), size[3] = {1, 1, 1}, width;
            size[axis] = most;
            CHECK_FAILS(define_image(target, 0, size[0], size[1], size[2]), GL_NO_ERROR);
            size[axis] = most + 1;
            CHECK_FAILS(define_image(target, 0, size[0], size[1], size[2]), GL_INVALID_VALUE);
            CHECK_FAILS(define_image(target, 0, INT32_MAX, INT32_MAX, INT32_MAX), GL_INVALID_VALUE);
            CHECK_FAILS(define_image(target, log2(most) + 1, 1, 1, 1), GL_INVALID_VALUE);
            glGetTexLevelParameteriv(target, 0, GL_TEXTURE_WIDTH, &width);
            CHECK_EQ(width, axis ? 1 : most);
        }
    }
    int face = integer(GL_MAX_CUBE_MAP_TEXTURE_SIZE);
    CHECK_FAILS(define_image(GL_PROXY_TEXTURE_CUBE_MAP, 0, face, face, 1), GL_NO_ERROR);
    CHECK_FAILS(define_image(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, 0, face + 1, face + 1, 1), GL_INVALID_VALUE);
    CHECK_FAILS(glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 0, 0, integer(GL_MAX_TEXTURE_SIZE) + 1, 1, 0), GL_INVALID_VALUE);
}

TEST(the_far_end_of_the_largest_renderbuffer_is_drawn) {
    int most = integer(GL_MAX_RENDERBUFFER_SIZE);
    glBindFramebufferEXT(GL_FRAMEBUFFER, 1), glBindRenderbufferEXT(GL_RENDERBUFFER, 1);
    for (int tall = 0; tall < 2; tall++) {
        int width = tall ? 2 : most, height = tall ? most : 2;
        CHECK_FAILS(glRenderbufferStorageEXT(GL_RENDERBUFFER, GL_RGBA, width + 1, height + 1), GL_INVALID_VALUE);
        glRenderbufferStorageEXT(GL_RENDERBUFFER, GL_RGBA, width, height);
        glFramebufferRenderbufferEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
        glViewport(0, 0, width, height), pixel_projection(), clear();
        glColor3f(1, 0, 0), glRecti(-3 * most, -3 * most, 3 * most, 3 * most);
        glColor3f(0, 1, 0), glRecti(0, 0, width - 1, height - 1);
        CHECK_COLOR(width - 2, height - 2, GREEN), CHECK_COLOR(width - 1, height - 2, RED), CHECK_COLOR(width - 2, height - 1, RED);
    }
}

TEST(evaluators_and_pixel_maps_go_up_to_their_limits) {
    static const GLfloat zeros[1 << 17];
    int order = integer(GL_MAX_EVAL_ORDER), entries = integer(GL_MAX_PIXEL_MAP_TABLE);
    for (int excess = 0; excess < 2; excess++) {
        GLenum error = excess ? GL_INVALID_VALUE : GL_NO_ERROR;
        CHECK_FAILS(glMap1f(GL_MAP1_VERTEX_4, 0, 1, 4, order + excess, zeros), error);
        CHECK_FAILS(glMap2f(GL_MAP2_VERTEX_4, 0, 1, 4, order + excess, 0, 1, 4, order, zeros), error);
        CHECK_FAILS(glMap2f(GL_MAP2_VERTEX_4, 0, 1, 4, order, 0, 1, 4, order + excess, zeros), error);
        CHECK_FAILS(glPixelMapfv(GL_PIXEL_MAP_R_TO_R, entries + excess, zeros), error);
    }
}

TEST(the_name_stack_overflows_at_its_stated_depth) {
    GLuint hits[4];
    glSelectBuffer(COUNT(hits), hits), glRenderMode(GL_SELECT);
    for (int i = 0; i < integer(GL_MAX_NAME_STACK_DEPTH); i++) CHECK_FAILS(glPushName(i), GL_NO_ERROR);
    CHECK_FAILS(glPushName(0), GL_STACK_OVERFLOW);
    CHECK_EQ(integer(GL_NAME_STACK_DEPTH), integer(GL_MAX_NAME_STACK_DEPTH));
    glRenderMode(GL_RENDER);
}

TEST(numbered_tokens_end_at_their_limits) {
    for (int excess = 0; excess < 2; excess++) {
        GLenum error = excess ? GL_INVALID_ENUM : GL_NO_ERROR;
        CHECK_FAILS(glEnable(GL_LIGHT0 + integer(GL_MAX_LIGHTS) - 1 + excess), error);
        CHECK_FAILS(glEnable(GL_CLIP_PLANE0 + integer(GL_MAX_CLIP_PLANES) - 1 + excess), error);
        CHECK_FAILS(glClientActiveTexture(GL_TEXTURE0 + integer(GL_MAX_TEXTURE_UNITS) - 1 + excess), error);
    }
}
