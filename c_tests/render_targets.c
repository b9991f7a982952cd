/* GL_ARB_framebuffer_object, multisampled renderbuffers, draw buffers, and textures that are drawn and then sampled. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=4
#include "render_targets.h"

static GLint attachment_parameter(GLenum point, GLenum pname) {
    GLint value = -1;
    glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, point, pname, &value);
    return value;
}

static float depth_at(int x, int y) {
    float depth = -1;
    glReadPixels(x, y, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    return depth;
}

TEST(attachments_of_different_sizes_are_drawn_where_they_overlap) {
    new_colour_target(GL_RGBA8, 100, 0);
    clear_to(RED);
    add_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, 70, 200, 0);
    CHECK_FRAMEBUFFER(GL_FRAMEBUFFER_COMPLETE);
    glColor3f(0, 1, 0);
    glRecti(0, 0, 100, 100);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, 0);
    CHECK_COLOUR(0, 0, 70, 100, GREEN);
    if (on_evergl()) CHECK_COLOUR(70, 0, 30, 100, RED);
}

TEST(attachments_tell_their_sizes_types_and_encodings) {
    CHECK_EQ(attachment_parameter(GL_BACK_LEFT, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE), GL_FRAMEBUFFER_DEFAULT);
    CHECK_EQ(attachment_parameter(GL_DEPTH, GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE), 24);
    new_framebuffer();
    add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RG16F, 4, 4, 0);
    add_texture(GL_COLOR_ATTACHMENT1, GL_SRGB8_ALPHA8, 4);
    GLuint both = add_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH32F_STENCIL8, 4, 4, 0);
    CHECK_EQ(attachment_parameter(GL_COLOR_ATTACHMENT0, GL_FRAMEBUFFER_ATTACHMENT_GREEN_SIZE), 16);
    CHECK_EQ(attachment_parameter(GL_COLOR_ATTACHMENT0, GL_FRAMEBUFFER_ATTACHMENT_BLUE_SIZE), 0);
    CHECK_EQ(attachment_parameter(GL_COLOR_ATTACHMENT0, GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE), GL_FLOAT);
    CHECK_EQ(attachment_parameter(GL_COLOR_ATTACHMENT1, GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING), GL_SRGB);
    CHECK_EQ(attachment_parameter(GL_DEPTH_STENCIL_ATTACHMENT, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME), both);
    CHECK_EQ(attachment_parameter(GL_COLOR_ATTACHMENT2, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME), 0);
    CHECK(integer_of(GL_DEPTH_BITS) == 32 && integer_of(GL_STENCIL_BITS) == 8);
    REFUSED(GL_INVALID_OPERATION, attachment_parameter(GL_COLOR_ATTACHMENT2, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE));
    add_renderbuffer(GL_STENCIL_ATTACHMENT, GL_STENCIL_INDEX8, 4, 4, 0);
    REFUSED(GL_INVALID_OPERATION, attachment_parameter(GL_DEPTH_STENCIL_ATTACHMENT, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME));
}

/* Only some tiles change in each frame, and nothing is read until the end. */
TEST(each_frame_samples_what_was_drawn_just_before, .width = 200, .height = 200) {
    GLuint framebuffer = new_framebuffer();
    add_texture(GL_COLOR_ATTACHMENT0, GL_RGB8, 200);
    clear_to(BLUE);
    for (int frame = 0; frame < 10; frame++) {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glDisable(GL_TEXTURE_2D);
        glDisable(GL_SCISSOR_TEST);
        pixel_projection();
        glRecti(20 * frame, 0, 20 * frame + 20, 200);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        glEnable(GL_TEXTURE_2D);
        glEnable(GL_SCISSOR_TEST);
        glScissor(0, 20 * frame, 200, 20);
        draw_square(0, 0, 200);
    }
    for (int frame = 0; frame < 9; frame++) {
        CHECK_COLOUR(0, 20 * frame, 20 * frame + 20, 20, WHITE);
        CHECK_COLOUR(20 * frame + 20, 20 * frame, 180 - 20 * frame, 20, BLUE);
    }
}

TEST(two_textures_take_turns_as_source_and_target) {
    GLuint framebuffers[2];
    GLuint textures[2];
    for (int i = 0; i < 2; i++) {
        framebuffers[i] = new_framebuffer();
        textures[i] = add_texture(GL_COLOR_ATTACHMENT0, GL_RGBA8, 64);
        clear_to(BLACK);
    }
    glEnable(GL_TEXTURE_2D);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_ADD);
    glColor3ub(10, 0, 20);
    for (int pass = 0; pass < 12; pass++) {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[pass % 2]);
        glBindTexture(GL_TEXTURE_2D, textures[1 - pass % 2]);
        draw_square(0, 0, 64);
    }
    CHECK_COLOUR(0, 0, 64, 64, 0x7800F0FF);
}

TEST(an_upload_between_two_draws_keeps_both) {
    uint32_t texels[64 * 64];
    new_framebuffer();
    add_texture(GL_COLOR_ATTACHMENT0, GL_RGBA8, 64);
    clear_to(RED);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 1, 1, COLOURS, (uint32_t[]){GREEN});
    draw_square(2, 0, 1);
    glGetTexImage(GL_TEXTURE_2D, 0, COLOURS, texels);
    CHECK(texels[0] == RED && texels[1] == GREEN && texels[2] == WHITE && texels[3] == RED);
}

TEST(a_shadow_map_follows_its_caster) {
    const GLenum formats[] = {GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT32F};
    for (int i = 0; i < COUNT(formats); i++) {
        GLuint framebuffer = new_framebuffer();
        add_texture(GL_DEPTH_ATTACHMENT, formats[i], 64);
        glDrawBuffer(GL_NONE);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_R_TO_TEXTURE);
        for (int left = 0; left < 48; left += 16) {
            note("format %#x, caster at %d", formats[i], left);
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
            glDisable(GL_TEXTURE_2D);
            glEnable(GL_DEPTH_TEST);
            glClear(GL_DEPTH_BUFFER_BIT);
            draw_square(left, 0, 16);
            glBindFramebuffer(GL_FRAMEBUFFER, 0);
            glDisable(GL_DEPTH_TEST);
            glEnable(GL_TEXTURE_2D);
            glMatrixMode(GL_TEXTURE);
            glLoadIdentity();
            glTranslatef(0, 0, 0.75f);
            draw_square(0, 0, 64);
            CHECK_COLOUR(left, 0, 16, 16, BLACK);
            CHECK_COLOUR(left + 16, 0, 48 - left, 16, WHITE);
            CHECK_COLOUR(0, 16, 64, 48, WHITE);
            if (left) CHECK_COLOUR(0, 0, left, 16, WHITE);
        }
    }
}

TEST(a_depth_texture_can_be_sampled_while_it_is_attached) {
    new_colour_target(GL_RGBA8, 64, 0);
    add_texture(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, 64);
    glClearDepth(0.25);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_TEXTURE_2D);
    draw_square(0, 0, 64);
    CHECK_COLOUR(0, 0, 64, 64, 0x404040FF);
}

TEST(draw_buffers_reach_each_attachment_that_they_name) {
    new_colour_target(GL_RGBA8, 8, 0);
    for (int i = 1; i < 4; i++) add_renderbuffer(GL_COLOR_ATTACHMENT0 + i, i == 3 ? GL_RGBA16F : GL_RGBA8, 8, 8, 0);
    glDrawBuffers(4, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_COLOR_ATTACHMENT2, GL_COLOR_ATTACHMENT3});
    clear_to(RED);
    glDrawBuffers(3, (GLenum[]){GL_COLOR_ATTACHMENT3, GL_NONE, GL_COLOR_ATTACHMENT1});
    glColor3f(0, 1, 0);
    glRecti(0, 0, 8, 8);
    CHECK(integer_of(GL_DRAW_BUFFER2) == GL_COLOR_ATTACHMENT1 && integer_of(GL_DRAW_BUFFER3) == GL_NONE);
    for (int i = 0; i < 4; i++) {
        glReadBuffer(GL_COLOR_ATTACHMENT0 + i);
        CHECK_COLOUR(0, 0, 8, 8, i % 2 ? GREEN : RED);
    }
    REFUSED(GL_INVALID_OPERATION, glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT1, GL_COLOR_ATTACHMENT1}));
    REFUSED(GL_INVALID_OPERATION, glDrawBuffers(1, (GLenum[]){GL_FRONT_LEFT}));
    REFUSED(GL_INVALID_ENUM, glDrawBuffers(1, (GLenum[]){GL_FRONT_AND_BACK}));
    REFUSED(GL_INVALID_VALUE, glDrawBuffers(integer_of(GL_MAX_DRAW_BUFFERS) + 1, (GLenum[64]){GL_NONE}));
}

TEST(one_image_may_be_attached_twice, .evergl_only = true) {
    new_framebuffer();
    GLuint buffer = add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 64, 64, 0);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_RENDERBUFFER, buffer);
    glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    draw_square(0, 0, 64);
    CHECK_COLOUR(0, 0, 64, 64, WHITE);
}

TEST(a_resolve_averages_the_samples_that_an_edge_covers) {
    const GLenum formats[] = {GL_RGBA8, GL_RGBA16F, GL_RGBA32F};
    for (int i = 0; i < COUNT(formats); i++) {
        note("format %#x", formats[i]);
        GLuint resolved = new_colour_target(formats[i], 70, 0);
        GLuint copy = new_colour_target(formats[i], 70, 4);
        GLuint drawn = new_colour_target(formats[i], 70, 2);
        CHECK(integer_of(GL_SAMPLES) == 4 && integer_of(GL_SAMPLE_BUFFERS) == 1);
        clear_to(BLACK);
        glRectf(0, 0, 65.5f, 70);
        blit_square(drawn, copy, 70, GL_COLOR_BUFFER_BIT);
        /* The copy has kept the samples apart, so the other half completes the pixel. */
        glRectf(65.5f, 0, 70, 10);
        blit_square(copy, resolved, 70, GL_COLOR_BUFFER_BIT);
        CHECK_COLOUR(0, 0, 65, 70, WHITE);
        CHECK_COLOUR(65, 0, 5, 10, WHITE);
        CHECK_COLOUR(65, 10, 1, 60, 0x808080FF);
        CHECK_COLOUR(66, 10, 4, 60, BLACK);
    }
}

TEST(a_resolve_may_move_mirror_and_carry_depths) {
    GLuint drawn = new_colour_target(GL_RGBA8, 32, 4);
    add_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 32, 32, 4);
    glClearColor(1, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glRecti(0, 0, 32, 8);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, 32, 32, 10, 42, 42, 10, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    blit_square(drawn, 0, 32, GL_DEPTH_BUFFER_BIT);
    CHECK_COLOUR(10, 10, 32, 24, RED);
    CHECK_COLOUR(10, 34, 32, 8, WHITE);
    CHECK_NEAR(depth_at(5, 5), 0.5, 1e-6);
    CHECK_NEAR(depth_at(5, 9), 1, 1e-6);
}

TEST(multisampled_objects_are_neither_read_nor_scaled_nor_mixed) {
    uint32_t pixel;
    new_colour_target(GL_RGBA8, 8, 4);
    REFUSED(GL_INVALID_OPERATION, glReadPixels(0, 0, 1, 1, COLOURS, &pixel));
    REFUSED(GL_INVALID_OPERATION, glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, 4, 4, 0));
    REFUSED(GL_INVALID_OPERATION, glBlitFramebuffer(0, 0, 2, 2, 4, 4, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST));
    add_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, 8, 8, 0);
    CHECK_FRAMEBUFFER(GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, integer_of(GL_MAX_SAMPLES) + 1, GL_RGBA8, 8, 8);
    CHECK(glGetError() != GL_NO_ERROR);
}

TEST(a_blit_sees_the_drawing_before_it_and_none_after) {
    GLuint small = new_colour_target(GL_RGBA8, 100, 0);
    clear_to(GREEN);
    GLuint large = new_colour_target(GL_RGBA8, 200, 0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, small);
    glBlitFramebuffer(0, 0, 100, 100, 0, 0, 200, 200, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glBindFramebuffer(GL_FRAMEBUFFER, small);
    clear_to(RED);
    blit_square(small, large, 70, GL_COLOR_BUFFER_BIT);
    CHECK_COLOUR(0, 0, 70, 70, RED);
    CHECK_COLOUR(70, 0, 130, 200, GREEN);
}

TEST(a_blit_within_one_buffer_reads_the_old_pixels, .evergl_only = true) {
    new_colour_target(GL_RGBA8, 200, 0);
    clear_to(RED);
    glRecti(0, 0, 10, 200);
    glBlitFramebuffer(0, 0, 150, 200, 50, 0, 200, 200, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    CHECK_COLOUR(50, 0, 10, 200, WHITE);
    CHECK_COLOUR(60, 0, 140, 200, RED);
}

TEST(depth_formats_of_a_blit_must_agree) {
    new_framebuffer();
    add_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT32F, 8, 8, 0);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    REFUSED(GL_INVALID_OPERATION, glBlitFramebuffer(0, 0, 8, 8, 0, 0, 8, 8, GL_DEPTH_BUFFER_BIT, GL_NEAREST));
}

TEST(a_poster_can_be_16384_pixels_wide_or_high) {
    enum { MOST = 16384 };
    GLint viewport[2];
    glGetIntegerv(GL_MAX_VIEWPORT_DIMS, viewport);
    CHECK(viewport[0] >= MOST && viewport[1] >= MOST);
    static uint32_t line[MOST];
    for (int i = 0; i < MOST; i++) line[i] = i % 2 ? GREEN : BLUE;
    for (int tall = 0; tall < 2; tall++) {
        int width = tall ? 1 : MOST;
        int height = tall ? MOST : 1;
        new_framebuffer();
        add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, width, height, 0);
        use_new_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, width, height, 0, COLOURS, line);
        glViewport(0, 0, width, height);
        glBegin(GL_QUADS);
        for (int corner = 0; corner < 4; corner++) {
            int right = corner == 1 || corner == 2;
            int top = corner / 2;
            glTexCoord2i(right, top);
            glVertex2i(2 * right - 1, 2 * top - 1);
        }
        glEnd();
        static uint32_t drawn[MOST];
        glReadPixels(0, 0, width, height, COLOURS, drawn);
        CHECK(memcmp(drawn, line, sizeof line) == 0);
    }
}
