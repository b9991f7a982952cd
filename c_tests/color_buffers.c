/* Choosing among the colour buffers of a window, and accumulating them. */
#include "images.h"

#define ACCUMULATING \
    .width = 150, .height = 100, \
    .visual = VISUAL(GLX_RGBA, GLX_DOUBLEBUFFER, GLX_ALPHA_SIZE, 8, GLX_ACCUM_ALPHA_SIZE, 16)

TEST(front_and_back_are_drawn_apart_or_together) {
    glDrawBuffer(GL_FRONT_AND_BACK);
    clear_to(RED);
    glDrawBuffer(GL_FRONT);
    draw_square(0, 0, 8);
    glDrawBuffer(GL_NONE);
    clear_to(BLUE);
    CHECK_COLOUR(0, 0, 64, 64, RED);
    glReadBuffer(GL_FRONT);
    CHECK_COLOUR(0, 0, 8, 8, WHITE);
    CHECK_COLOUR(8, 0, 8, 8, RED);
    REFUSED(GL_INVALID_OPERATION, glDrawBuffer(GL_RIGHT));
    REFUSED(GL_INVALID_OPERATION, glReadBuffer(GL_COLOR_ATTACHMENT0));
    REFUSED(GL_INVALID_ENUM, glDrawBuffer(GL_TEXTURE_2D));
}

TEST(auxiliary_buffers_keep_their_pictures_over_a_swap, .evergl_only = true,
     .visual = VISUAL(GLX_RGBA, GLX_DOUBLEBUFFER, GLX_AUX_BUFFERS, 2)) {
    CHECK(integer_of(GL_AUX_BUFFERS) >= 2);
    glDrawBuffer(GL_AUX0);
    clear_to(RED);
    glDrawBuffer(GL_AUX1);
    clear_to(GREEN);
    glDrawBuffer(GL_BACK);
    clear_to(BLUE);
    glXSwapBuffers(test_window.display, test_window.window);
    glReadBuffer(GL_AUX1);
    CHECK_RECT(0, 0, 64, 64, 0, 255, 0);
    glReadBuffer(GL_AUX0);
    glCopyPixels(0, 0, 64, 64, GL_COLOR);
    glReadBuffer(GL_BACK);
    CHECK_RECT(0, 0, 64, 64, 255, 0, 0);
}

TEST(accumulation_adds_pictures, ACCUMULATING) {
    clear_to(RED);
    glAccum(GL_LOAD, 0.25f);
    clear_to(0x0000FF00);
    glAccum(GL_ACCUM, 0.25f);
    glAccum(GL_RETURN, 4);
    CHECK_COLOUR(0, 0, 150, 100, 0xFF00FFFF);
}

/* Mesa accumulates colours as if they were sRGB, so the cases with shades between 0 and 1 are not for it. */
TEST(accumulation_averages_many_pictures, ACCUMULATING, .evergl_only = true) {
    glClear(GL_ACCUM_BUFFER_BIT);
    for (int i = 0; i < 100; i++) {
        clear_to(i % 4 ? 0xC8000080 : 0x00C80080);
        draw_square(60, 60, 10);
        glAccum(GL_ACCUM, 0.01f);
    }
    glAccum(GL_RETURN, 1);
    CHECK_COLOUR(0, 0, 150, 60, 0x96320080);
    CHECK_COLOUR(60, 60, 10, 10, WHITE);
}

TEST(accumulated_values_may_be_negative, ACCUMULATING, .evergl_only = true) {
    clear_to(0x4080C0FF);
    glAccum(GL_LOAD, -1);
    glAccum(GL_MULT, 0.5f);
    glAccum(GL_ADD, 0.25f);
    glAccum(GL_RETURN, -2);
    CHECK_COLOUR(0, 0, 150, 100, 0x00004080);
}

TEST(accumulation_obeys_the_scissor_and_the_colour_mask, ACCUMULATING, .evergl_only = true) {
    glClearAccum(0.5f, 0.5f, 0.5f, 0.5f);
    glClear(GL_ACCUM_BUFFER_BIT);
    clear_to(BLUE);
    glEnable(GL_SCISSOR_TEST);
    glScissor(3, 5, 130, 70);
    glAccum(GL_MULT, 0.5f);
    glDisable(GL_SCISSOR_TEST);
    glColorMask(GL_TRUE, GL_TRUE, GL_FALSE, GL_FALSE);
    glAccum(GL_RETURN, 1);
    CHECK_COLOUR(3, 5, 130, 70, 0x4040FFFF);
    CHECK_COLOUR(133, 0, 17, 100, 0x8080FFFF);
    CHECK_COLOUR(0, 0, 150, 5, 0x8080FFFF);
    REFUSED(GL_INVALID_ENUM, glAccum(GL_MODULATE, 1));
}

/* With one rounding at the end, these layers would settle at 86. */
TEST(faint_layers_settle_where_each_product_rounds_to_the_same_step) {
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glColor4ub(100, 0, 0, 9);
    for (int layer = 0; layer < 200; layer++) glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 100, 0, 0);
}

/* Each of these is halfway between two values of a channel. */
TEST(a_clear_colour_is_rounded_to_even) {
    glClearColor(0.1f, 0.3f, 0.7f, 0.5f);
    glClear(GL_COLOR_BUFFER_BIT);
    pixel_tolerance = 0;
    CHECK_PIXEL_RGBA(5, 5, 26, 76, 178, 128);
}
