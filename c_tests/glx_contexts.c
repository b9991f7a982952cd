/* GLX contexts: making them current, sharing, copying, threads, and the errors of each. */
// server: default
// server: -extension GLX
#include "harness/x11.h"

#include <pthread.h>

#define DISPLAY test_window.display

static GLXContext another_context(GLXContext share) {
    GLXContext context = glXCreateContext(DISPLAY, test_window.visual, share, True);
    CHECK(context);
    return context;
}

static void on_a_thread(void *(*body)(void *), void *argument) {
    pthread_t thread;
    CHECK_EQ(pthread_create(&thread, NULL, body, argument), 0);
    CHECK_EQ(pthread_join(thread, NULL), 0);
}

TEST(the_current_objects_are_reported) {
    CHECK(glXGetCurrentContext() == test_window.context && glXGetCurrentDisplay() == DISPLAY);
    CHECK(glXGetCurrentDrawable() == test_window.window && glXGetCurrentReadDrawable() == test_window.window);
    CHECK(glXIsDirect(DISPLAY, test_window.context));
    int value;
    CHECK_EQ(glXQueryContext(DISPLAY, test_window.context, GLX_RENDER_TYPE, &value), Success);
    CHECK_EQ(value, GLX_RGBA_TYPE);
    CHECK_EQ(glXQueryContext(DISPLAY, test_window.context, GLX_WIDTH, &value), GLX_BAD_ATTRIBUTE);
    CHECK(glXMakeCurrent(DISPLAY, None, NULL));
    CHECK(!glXGetCurrentContext() && !glXGetCurrentDisplay() && !glXGetCurrentDrawable() && !glGetString(GL_VENDOR));
}

TEST(only_contexts_that_share_see_the_same_lists) {
    glNewList(5, GL_COMPILE);
    glEndList();
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, another_context(NULL)));
    CHECK(!glIsList(5));
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, another_context(test_window.context)));
    CHECK(glIsList(5));
}

TEST(contexts_take_turns_in_the_buffers_of_one_window) {
    draw_two_halves();
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, another_context(NULL)));
    fill_rect(0, 0, 4, 4, GREEN);
    check_two_halves();
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, test_window.context));
    CHECK_READ(1, 1, GREEN);
}

TEST(the_viewport_comes_from_the_first_drawable_alone, .width = 50, .height = 30) {
    CHECK(glXMakeCurrent(DISPLAY, make_window(DISPLAY, test_window.visual, 100, 80, 80), test_window.context));
    GLint view[4];
    glGetIntegerv(GL_VIEWPORT, view);
    CHECK(view[2] == 50 && view[3] == 30);
}

TEST(pixels_are_read_from_the_read_drawable) {
    Window other = make_window(DISPLAY, test_window.visual, 100, 64, 64);
    fill(GREEN);
    CHECK(glXMakeContextCurrent(DISPLAY, other, test_window.window, test_window.context));
    CHECK(glXGetCurrentDrawable() == other && glXGetCurrentReadDrawable() == test_window.window);
    fill(RED);
    CHECK_READ(5, 5, GREEN);
    glWindowPos2i(0, 0);
    glCopyPixels(0, 0, 8, 8, GL_COLOR);
    glXSwapBuffers(DISPLAY, other);
    CHECK_COLOR(DISPLAY, other, 4, 4, GREEN);
    CHECK_COLOR(DISPLAY, other, 9, 9, RED);
}

TEST(the_chosen_groups_of_state_are_copied, .evergl_only = true) {
    GLXContext copy = another_context(NULL);
    glLineWidth(3);
    glPointSize(5);
    glXCopyContext(DISPLAY, test_window.context, copy, GL_LINE_BIT);
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, copy));
    GLfloat width, size;
    glGetFloatv(GL_LINE_WIDTH, &width);
    glGetFloatv(GL_POINT_SIZE, &size);
    CHECK(width == 3 && size == 1);
    trap_x_errors();
    glXCopyContext(DISPLAY, test_window.context, copy, GL_POINT_BIT);
    CHECK_X_ERROR(DISPLAY, BadAccess);
}

TEST(a_destroyed_context_draws_until_it_is_released, .evergl_only = true) {
    GLXContext context = another_context(NULL);
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, context));
    glXDestroyContext(DISPLAY, context);
    CHECK(glXMakeCurrent(DISPLAY, make_window(DISPLAY, test_window.visual, 100, 64, 64), context));
    draw_two_halves();
    check_two_halves();
    glXDestroyContext(DISPLAY, context);
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, test_window.context));
    trap_x_errors();
    CHECK(!glXMakeCurrent(DISPLAY, test_window.window, context));
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_CONTEXT);
    glXDestroyContext(DISPLAY, context);
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_CONTEXT);
}

TEST(a_failed_binding_changes_nothing, .evergl_only = true) {
    trap_x_errors();
    CHECK(!glXMakeCurrent(DISPLAY, test_window.window, NULL));
    CHECK_X_ERROR(DISPLAY, BadMatch);
    CHECK(!glXMakeCurrent(DISPLAY, None, test_window.context));
    CHECK_X_ERROR(DISPLAY, BadMatch);
    CHECK(!glXMakeCurrent(DISPLAY, test_window.window + 999, another_context(NULL)));
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_DRAWABLE);
    CHECK(glXGetCurrentContext() == test_window.context && glXGetCurrentDrawable() == test_window.window);
}

static void *fail_to_bind(void *unused) {
    CHECK(!glXGetCurrentContext());
    CHECK(!glXMakeCurrent(DISPLAY, test_window.window, test_window.context));
    return unused;
}

static void *bind_and_draw(void *unused) {
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, test_window.context));
    draw_two_halves();
    return unused;
}

TEST(a_context_is_current_on_one_thread_at_a_time, .evergl_only = true) {
    trap_x_errors();
    on_a_thread(fail_to_bind, NULL);
    CHECK_X_ERROR(DISPLAY, BadAccess);
    CHECK(glXMakeCurrent(DISPLAY, None, NULL));
    on_a_thread(bind_and_draw, NULL);
    CHECK(glXMakeCurrent(DISPLAY, test_window.window, test_window.context));
    check_two_halves();
}

static void *animate_a_window(void *number) {
    int place = (intptr_t)number;
    Window window = make_window(DISPLAY, test_window.visual, 100 * place, 90, 70);
    GLXContext context = another_context(test_window.context);
    CHECK(glXMakeCurrent(DISPLAY, window, context));
    for (int frame = 0; frame < 40; frame++) {
        fill(place << 22 | frame * 6);
        glXSwapBuffers(DISPLAY, window);
    }
    glXWaitGL();
    CHECK_COLOR(DISPLAY, window, 80, 66, place << 22 | 39 * 6);
    glXMakeCurrent(DISPLAY, None, NULL);
    glXDestroyContext(DISPLAY, context);
    return NULL;
}

BARE_TEST(threads_draw_their_own_windows_over_one_connection, .evergl_only = true) {
    XInitThreads();
    test_window = open_window(8, 8, NULL);
    pthread_t threads[3];
    for (intptr_t i = 0; i < COUNT(threads); i++)
        CHECK_EQ(pthread_create(&threads[i], NULL, animate_a_window, (void *)(i + 1)), 0);
    for (int i = 0; i < COUNT(threads); i++) CHECK_EQ(pthread_join(threads[i], NULL), 0);
}

TEST(a_context_can_be_used_through_another_connection) {
    Display *other = open_display();
    CHECK(glXMakeCurrent(other, test_window.window, test_window.context));
    draw_two_halves();
    glXSwapBuffers(other, test_window.window);
    check_two_halves_shown(other, test_window.window);
}

TEST(each_bad_request_for_a_context_has_its_error, .env = "EVERGL_GL_VERSION=1.5", .evergl_only = true) {
    static const struct {
        int list[7], error;
    } cases[] = {
        {{GLX_CONTEXT_MAJOR_VERSION_ARB, 1, GLX_CONTEXT_MINOR_VERSION_ARB, 5}, 0},
        {{GLX_CONTEXT_FLAGS_ARB, GLX_CONTEXT_DEBUG_BIT_ARB, GLX_RENDER_TYPE, GLX_RGBA_TYPE}, 0},
        {{GLX_CONTEXT_MAJOR_VERSION_ARB, 2, GLX_CONTEXT_MINOR_VERSION_ARB, 1}, GLX_ERROR_CONFIG},
        {{GLX_CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, GLX_NO_RESET_NOTIFICATION_ARB}, 0},
        {{GLX_CONTEXT_RELEASE_BEHAVIOR_ARB, GLX_CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB}, 0},
        {{GLX_CONTEXT_OPENGL_NO_ERROR_ARB, False}, 0},
        {{GLX_CONTEXT_MINOR_VERSION_ARB, 6}, BadMatch},
        {{GLX_CONTEXT_FLAGS_ARB, GLX_CONTEXT_FORWARD_COMPATIBLE_BIT_ARB}, BadMatch},
        {{GLX_RENDER_TYPE, GLX_COLOR_INDEX_TYPE}, BadMatch},
        {{GLX_CONTEXT_FLAGS_ARB, 0x100}, BadValue},
        {{GLX_WIDTH, 1}, BadValue},
        {{GLX_CONTEXT_PROFILE_MASK_ARB, GLX_CONTEXT_ES2_PROFILE_BIT_EXT}, GLX_ERROR_PROFILE},
    };
    GLXFBConfig config = choose_config(DISPLAY, NULL);
    trap_x_errors();
    for (int i = 0; i < COUNT(cases); i++) {
        note("case %d", i);
        CHECK_EQ(glXCreateContextAttribsARB(DISPLAY, config, NULL, True, cases[i].list) == NULL, cases[i].error != 0);
        CHECK_X_ERROR(DISPLAY, cases[i].error);
    }
    CHECK(!glXCreateNewContext(DISPLAY, (GLXFBConfig)&config, GLX_RGBA_TYPE, NULL, True));
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_CONFIG);
    CHECK(!glXCreateNewContext(DISPLAY, config, GLX_RGBA_TYPE, (GLXContext)&config, True));
    CHECK_X_ERROR(DISPLAY, GLX_ERROR_CONTEXT);
}
