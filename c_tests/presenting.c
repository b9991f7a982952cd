/* What the server shows after a swap, and when. */
// server: default
// server: -extension MIT-SHM
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=3
#include "harness/x11.h"

#include <unistd.h>

#define DISPLAY test_window.display
#define WINDOW test_window.window

static void swap(void) { glXSwapBuffers(DISPLAY, WINDOW); }

/* Swaps in a stream return before the server has their pictures. */
static void start_a_stream(void) {
    for (int frame = 0; frame < 3; frame++) {
        draw_two_halves();
        swap();
    }
}

static int noise(int x, int y, int seed) { return (x * 7919u + y * 104729u + seed) * 2654435761u >> 8; }

TEST(every_pixel_arrives_in_its_place, .width = 1100, .height = 131) {
    uint32_t *pixels = malloc(1100 * 131 * 4);
    for (int frame = 0; frame < 2; frame++) {
        for (int at = 0; at < 1100 * 131; at++) pixels[at] = noise(at % 1100, at / 1100, frame);
        glDrawPixels(1100, 131, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
        swap();
        XImage *image = XGetImage(DISPLAY, WINDOW, 0, 0, 1100, 131, AllPlanes, ZPixmap);
        for (int at = 0; at < 1100 * 131; at++) CHECK_EQ(XGetPixel(image, at % 1100, 130 - at / 1100), pixels[at]);
        XDestroyImage(image);
    }
    free(pixels);
}

TEST(the_back_buffer_outlasts_a_swap_and_small_changes_show, .width = 300, .height = 200, .evergl_only = true) {
    start_a_stream();
    for (int step = 0; step < 10; step++) {
        fill_rect(29 * step + 10, 19 * step + 10, 3, 3, GREEN);
        swap();
        CHECK_COLOR(DISPLAY, WINDOW, 29 * step + 11, 19 * step + 11, GREEN);
    }
    check_two_halves_shown(DISPLAY, WINDOW);
}

TEST(another_client_sees_a_lone_swap_and_all_that_was_waited_for, .width = 600, .height = 600) {
    Display *observer = open_display();
    fill(GREEN);
    swap();
    CHECK_COLOR(observer, WINDOW, 599, 0, GREEN);
    void (*const waits[])(void) = {glFinish, glXWaitGL};
    for (int i = 0; i < COUNT(waits); i++) {
        start_a_stream();
        fill(YELLOW);
        swap();
        waits[i]();
        CHECK_COLOR(observer, WINDOW, 599, 0, YELLOW);
    }
    usleep(150000);
    fill(WHITE);
    swap();
    CHECK_COLOR(observer, WINDOW, 599, 0, WHITE);
    XCloseDisplay(observer);
}

TEST(the_last_frame_of_a_stream_needs_no_push) {
    start_a_stream();
    fill(GREEN);
    swap();
    Display *observer = open_display();
    CHECK_SHOWN(observer, WINDOW, 5, 5, 0, 255, 0);
    XCloseDisplay(observer);
}

TEST(x_requests_keep_their_place_between_swaps, .width = 500, .height = 500) {
    XSetWindowBackground(DISPLAY, WINDOW, YELLOW);
    start_a_stream();
    for (int round = 0; round < 10; round++) {
        XClearWindow(DISPLAY, WINDOW);
        draw_two_halves();
        swap();
        check_two_halves_shown(DISPLAY, WINDOW);
        fill(GREEN);
        swap();
        XClearArea(DISPLAY, WINDOW, 0, 0, 10, 10, False);
        XSync(DISPLAY, False);
        glFinish();
        CHECK_COLOR(DISPLAY, WINDOW, 5, 495, YELLOW);
        CHECK_COLOR(DISPLAY, WINDOW, 5, 5, GREEN);
    }
}

TEST(a_window_that_is_mapped_just_before_a_swap_shows_it) {
    start_a_stream();
    XUnmapWindow(DISPLAY, WINDOW);
    start_a_stream();
    XMapWindow(DISPLAY, WINDOW);
    swap();
    check_two_halves_shown(DISPLAY, WINDOW);
}

TEST(an_exposed_part_comes_back_though_the_picture_there_is_the_same, .width = 300, .height = 300) {
    XSetWindowBackground(DISPLAY, WINDOW, YELLOW);
    fill(BLUE);
    swap();
    Display *other = open_display();
    Window cover = XCreateSimpleWindow(other, DefaultRootWindow(other), 200, 10, 50, 50, 0, 0, 0);
    XMapRaised(other, cover);
    XDestroyWindow(other, cover);
    CHECK_COLOR(other, WINDOW, 220, 270, YELLOW);
    fill(BLUE);
    fill_rect(0, 0, 5, 5, RED);
    swap();
    CHECK_COLOR(DISPLAY, WINDOW, 220, 270, BLUE);
    XCloseDisplay(other);
}

TEST(a_resize_that_the_program_has_seen_holds_for_that_frame) {
    Display *manager = open_display();
    XSelectInput(DISPLAY, WINDOW, StructureNotifyMask);
    start_a_stream();
    for (int step = 0; step < 60; step++) {
        XResizeWindow(manager, WINDOW, 70 + step * 37 % 300, 70 + step * 53 % 200);
        XFlush(manager);
        XEvent event;
        XNextEvent(DISPLAY, &event);
        glViewport(0, 0, event.xconfigure.width, event.xconfigure.height);
        draw_two_halves();
        swap();
        check_two_halves_shown(DISPLAY, WINDOW);
    }
    XCloseDisplay(manager);
}

TEST(a_clear_follows_a_resize_without_a_viewport, .evergl_only = true) {
    start_a_stream();
    XResizeWindow(DISPLAY, WINDOW, 200, 150);
    fill(GREEN);
    swap();
    CHECK_COLOR(DISPLAY, WINDOW, 199, 149, GREEN);
}

TEST(a_window_can_be_swapped_with_no_context_current, .evergl_only = true) {
    draw_two_halves();
    glXMakeCurrent(DISPLAY, None, NULL);
    swap();
    check_two_halves_shown(DISPLAY, WINDOW);
}

TEST(a_program_that_has_grabbed_the_server_is_not_held_up, .seconds = 20) {
    start_a_stream();
    XGrabServer(DISPLAY);
    start_a_stream();
    glFinish();
    XUngrabServer(DISPLAY);
    fill(GREEN);
    swap();
    CHECK_COLOR(DISPLAY, WINDOW, 5, 5, GREEN);
}
