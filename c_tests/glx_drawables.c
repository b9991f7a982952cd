/* GLX windows, pixmaps and pbuffers, front and auxiliary buffers, and X fonts. */
#include "harness/x11.h"

#define DISPLAY test_window.display
#define WINDOW test_window.window

static unsigned query(GLXDrawable drawable, int attribute) {
    unsigned value = 12345;
    glXQueryDrawable(DISPLAY, drawable, attribute, &value);
    return value;
}

static void bind_new_context(GLXFBConfig config, GLXDrawable drawable) {
    GLXContext context = glXCreateNewContext(DISPLAY, config, GLX_RGBA_TYPE, NULL, True);
    CHECK(glXMakeContextCurrent(DISPLAY, drawable, drawable, context));
}

static Window window_for(GLXFBConfig config, int width, int height) {
    XVisualInfo *visual = glXGetVisualFromFBConfig(DISPLAY, config);
    Window window = make_window(DISPLAY, visual, 100, width, height);
    XFree(visual);
    return window;
}

static void x_fill(Drawable drawable, int x, int y_from_top, int size, int color) {
    GC pen = XCreateGC(DISPLAY, drawable, GCForeground, &(XGCValues){.foreground = color});
    XFillRectangle(DISPLAY, drawable, pen, x, y_from_top, size, size);
    XFreeGC(DISPLAY, pen);
}

TEST(a_glx_window_shows_in_its_x_window) {
    GLXFBConfig config = choose_config(DISPLAY, LIST(GLX_DOUBLEBUFFER, True, GLX_RED_SIZE, 8));
    Window window = window_for(config, 70, 90);
    GLXWindow drawable = glXCreateWindow(DISPLAY, config, window, NULL);
    bind_new_context(config, drawable);
    CHECK(query(drawable, GLX_WIDTH) == 70 && query(drawable, GLX_HEIGHT) == 90);
    draw_two_halves();
    glXSwapBuffers(DISPLAY, drawable);
    check_two_halves_shown(DISPLAY, window);
    XResizeWindow(DISPLAY, window, 33, 44);
    CHECK_EQ(query(drawable, GLX_WIDTH), 33);
}

TEST(a_pbuffer_has_its_size_and_both_buffers, .evergl_only = true) {
    GLXFBConfig config = choose_config(DISPLAY, LIST(GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_DOUBLEBUFFER, True));
    GLXPbuffer pbuffer = glXCreatePbuffer(DISPLAY, config, LIST(GLX_PBUFFER_WIDTH, 130, GLX_PBUFFER_HEIGHT, 67));
    bind_new_context(config, pbuffer);
    CHECK(query(pbuffer, GLX_WIDTH) == 130 && query(pbuffer, GLX_HEIGHT) == 67);
    CHECK_EQ(query(pbuffer, GLX_PRESERVED_CONTENTS), True);
    draw_two_halves();
    glXSwapBuffers(DISPLAY, pbuffer);
    fill(GREEN);
    glReadBuffer(GL_FRONT);
    check_two_halves();
    unsigned long mask;
    glXSelectEvent(DISPLAY, pbuffer, GLX_PBUFFER_CLOBBER_MASK);
    glXGetSelectedEvent(DISPLAY, pbuffer, &mask);
    CHECK_EQ(mask, GLX_PBUFFER_CLOBBER_MASK);
    glXDestroyPbuffer(DISPLAY, pbuffer);
    check_two_halves();
}

TEST(pbuffer_sizes_go_from_nothing_to_the_stated_limit, .evergl_only = true) {
    GLXFBConfig config = choose_config(DISPLAY, LIST(GLX_DOUBLEBUFFER, True));
    int limit;
    glXGetFBConfigAttrib(DISPLAY, config, GLX_MAX_PBUFFER_WIDTH, &limit);
    trap_x_errors();
    CHECK(!glXCreateGLXPbufferSGIX(DISPLAY, config, limit + 1, 1, NULL));
    CHECK_X_ERROR(DISPLAY, BadAlloc);
    CHECK(!glXCreatePbuffer(DISPLAY, config, LIST(GLX_PBUFFER_WIDTH, -1)));
    CHECK_X_ERROR(DISPLAY, BadValue);
    GLXPbuffer largest = glXCreateGLXPbufferSGIX(DISPLAY, config, -1u, 1, LIST(GLX_LARGEST_PBUFFER, True));
    CHECK_EQ(query(largest, GLX_WIDTH), limit);
    GLXPbuffer empty = glXCreatePbuffer(DISPLAY, config, NULL);
    bind_new_context(config, empty);
    draw_two_halves();
    glXSwapBuffers(DISPLAY, empty);
    CHECK_X_ERROR(DISPLAY, 0);
}

TEST(a_pixmap_takes_drawing_from_x_and_gl_in_turn, .evergl_only = true) {
    GLXFBConfig config = choose_config(DISPLAY, LIST(GLX_DRAWABLE_TYPE, GLX_PIXMAP_BIT));
    Pixmap pixmap = XCreatePixmap(DISPLAY, WINDOW, 100, 100, 24);
    x_fill(pixmap, 0, 0, 100, BLUE);
    bind_new_context(config, glXCreatePixmap(DISPLAY, config, pixmap, NULL));
    fill_rect(0, 0, 10, 10, RED);
    glXWaitGL();
    x_fill(pixmap, 0, 0, 10, YELLOW);
    glXWaitX();
    CHECK_READ(5, 95, YELLOW);
    fill_rect(20, 90, 10, 10, GREEN);
    glFlush();
    CHECK_COLOR(DISPLAY, pixmap, 5, 5, RED);
    CHECK_COLOR(DISPLAY, pixmap, 5, 95, YELLOW);
    CHECK_COLOR(DISPLAY, pixmap, 25, 95, GREEN);
    CHECK_COLOR(DISPLAY, pixmap, 50, 50, BLUE);
}

TEST(each_bad_drawable_has_its_error, .evergl_only = true) {
    GLXFBConfig config = choose_config(DISPLAY, NULL);
    Pixmap bitmap = XCreatePixmap(DISPLAY, WINDOW, 8, 8, 1);
    GLXPbuffer pbuffer = glXCreatePbuffer(DISPLAY, config, NULL);
    trap_x_errors();
    CHECK(!glXCreateWindow(DISPLAY, config, bitmap, NULL));
    CHECK_X_ERROR(DISPLAY, BadWindow);
    CHECK(!glXCreatePixmap(DISPLAY, config, WINDOW, NULL));
    CHECK_X_ERROR(DISPLAY, BadPixmap);
    CHECK(!glXCreatePixmap(DISPLAY, config, bitmap, NULL));
    CHECK_X_ERROR(DISPLAY, BadMatch);
    glXDestroyWindow(DISPLAY, pbuffer);
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_WINDOW);
    glXDestroyPixmap(DISPLAY, pbuffer);
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_PIXMAP);
    glXDestroyPbuffer(DISPLAY, pbuffer);
    CHECK_X_ERROR(DISPLAY, 0);
    glXDestroyPbuffer(DISPLAY, pbuffer);
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_PBUFFER);
    glXSwapBuffers(DISPLAY, pbuffer);
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_DRAWABLE);
    Window gone = window_for(config, 8, 8);
    GLXWindow orphan = glXCreateWindow(DISPLAY, config, gone, NULL);
    XDestroyWindow(DISPLAY, gone);
    glXDestroyWindow(DISPLAY, orphan);
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_WINDOW);
}

TEST(a_single_buffered_window_shows_each_flush, .visual = VISUAL(GLX_RGBA)) {
    for (int step = 0; step < 5; step++) {
        fill_rect(10 * step, 0, 10, 10, GREEN);
        glFlush();
        CHECK_COLOR(DISPLAY, WINDOW, 10 * step, 0, GREEN);
    }
}

TEST(x_drawing_in_a_window_survives_gl_drawing_beside_it, .visual = VISUAL(GLX_RGBA), .evergl_only = true) {
    fill(BLUE);
    glXWaitGL();
    x_fill(WINDOW, 0, 0, 10, YELLOW);
    glXWaitX();
    fill_rect(0, 0, 10, 10, RED);
    glFinish();
    CHECK_COLOR(DISPLAY, WINDOW, 5, 60, YELLOW);
    CHECK_COLOR(DISPLAY, WINDOW, 5, 5, RED);
    CHECK_COLOR(DISPLAY, WINDOW, 30, 30, BLUE);
}

TEST(the_front_buffer_is_the_last_swap_and_can_be_drawn_over, .width = 150, .height = 100) {
    draw_two_halves();
    glXSwapBuffers(DISPLAY, WINDOW);
    fill(WHITE);
    glDrawBuffer(GL_FRONT);
    fill_rect(70, 0, 4, 4, GREEN);
    glFlush();
    check_two_halves_shown(DISPLAY, WINDOW);
    CHECK_COLOR(DISPLAY, WINDOW, 71, 1, GREEN);
    CHECK_READ(71, 1, WHITE);
    glReadBuffer(GL_FRONT);
    check_two_halves();
}

TEST(auxiliary_buffers_keep_pictures_of_their_own, .visual = VISUAL(GLX_RGBA, GLX_DOUBLEBUFFER, GLX_AUX_BUFFERS, 4),
     .evergl_only = true) {
    static const int colors[] = {RED, GREEN, BLUE, YELLOW};
    for (int i = 0; i < COUNT(colors); i++) {
        glDrawBuffer(GL_AUX0 + i);
        fill(colors[i]);
    }
    glDrawBuffer(GL_BACK);
    for (int i = 0; i < COUNT(colors); i++) {
        glReadBuffer(GL_AUX0 + i);
        glCopyPixels(0, 0, 64, 64, GL_COLOR);
        glXSwapBuffers(DISPLAY, WINDOW);
        CHECK_COLOR(DISPLAY, WINDOW, 50, 50, colors[i]);
    }
}

TEST(text_from_an_x_font_is_what_x_draws, .width = 120, .height = 30) {
    static const char text[] = "Wg j_'\xC9|";
    XFontStruct *font = XLoadQueryFont(DISPLAY, "fixed");
    CHECK(font);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 3);
    glXUseXFont(font->fid, 0, 300, 1000);
    CHECK(glIsList(1299));
    fill(BLACK);
    glWindowPos2i(7, 10);
    glListBase(1000);
    glCallLists(strlen(text), GL_UNSIGNED_BYTE, text);

    Pixmap paper = XCreatePixmap(DISPLAY, WINDOW, 120, 30, 24);
    x_fill(paper, 0, 0, 120, BLACK);
    GC pen = XCreateGC(DISPLAY, paper, GCForeground | GCFont, &(XGCValues){.foreground = WHITE, .font = font->fid});
    XDrawString(DISPLAY, paper, pen, 7, 20, text, strlen(text));
    XImage *want = XGetImage(DISPLAY, paper, 0, 0, 120, 30, AllPlanes, ZPixmap);
    int inked = 0;
    for (int at = 0; at < 120 * 30; at++) {
        note("pixel (%d, %d)", at % 120, at / 120);
        int color = XGetPixel(want, at % 120, 29 - at / 120);
        CHECK_READ(at % 120, at / 120, color);
        inked += color == WHITE;
    }
    CHECK(inked > 50);
    XDestroyImage(want);
    XFreeGC(DISPLAY, pen);
    XFreeFont(DISPLAY, font);
}

TEST(a_bad_font_and_an_open_list_have_their_errors, .evergl_only = true) {
    trap_x_errors();
    glXUseXFont(WINDOW, 32, 1, 1);
    CHECK_X_ERROR(DISPLAY, BadFont);
    glNewList(2, GL_COMPILE);
    glXUseXFont(XLoadFont(DISPLAY, "fixed"), 32, 1, 1);
    glEndList();
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_CONTEXT_STATE);
    CHECK(!glIsList(1));
}
