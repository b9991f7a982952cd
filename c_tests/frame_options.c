/* Swap intervals, and the variables that act on frames. Sleeping never ends early, so the lower bounds on time hold on
 * any machine; the upper ones leave a hundredfold margin. */
// packages: libpng-dev
// pkg-config: libpng
#include "harness/x11.h"

#include <png.h>
#include <unistd.h>

#define DISPLAY test_window.display
#define WINDOW test_window.window

static double seconds_for_swaps(int count) {
    double start = seconds_now();
    for (int frame = 0; frame < count; frame++) glXSwapBuffers(DISPLAY, WINDOW);
    return seconds_now() - start;
}

TEST(the_three_extensions_set_one_interval, .evergl_only = true) {
    unsigned value;
    CHECK_EQ(glXGetSwapIntervalMESA(), 0);
    CHECK_EQ(glXSwapIntervalSGI(3), 0);
    glXQueryDrawable(DISPLAY, WINDOW, GLX_SWAP_INTERVAL_EXT, &value);
    CHECK_EQ(value, 3);
    CHECK_EQ(glXSwapIntervalSGI(0), GLX_BAD_VALUE);
    glXSwapIntervalEXT(DISPLAY, WINDOW, 100000);
    glXQueryDrawable(DISPLAY, WINDOW, GLX_MAX_SWAP_INTERVAL_EXT, &value);
    CHECK_EQ(glXGetSwapIntervalMESA(), value);
    trap_x_errors();
    glXSwapIntervalEXT(DISPLAY, WINDOW, -1);
    CHECK_X_ERROR(DISPLAY, BadValue);
    glXMakeCurrent(DISPLAY, None, NULL);
    CHECK_EQ(glXSwapIntervalMESA(1), GLX_BAD_CONTEXT);
}

TEST(an_interval_spaces_the_swaps, .evergl_only = true) {
    CHECK_EQ(glXSwapIntervalMESA(2), 0);
    CHECK(seconds_for_swaps(7) >= 0.199);
}

TEST(a_cap_spaces_the_swaps, .env = "EVERGL_FPS=25", .evergl_only = true) { CHECK(seconds_for_swaps(6) >= 0.199); }

TEST(unlimited_overrides_the_interval, .env = "EVERGL_FPS=unlimited", .evergl_only = true) {
    CHECK_EQ(glXSwapIntervalMESA(60), 0);
    CHECK(seconds_for_swaps(21) < 19);
}

TEST(the_frame_rate_is_shown_but_not_drawn_in_any_buffer, .env = "EVERGL_SHOW_FPS=on", .width = 200, .height = 100,
     .evergl_only = true) {
    fill(BLUE);
    seconds_for_swaps(2);
    CHECK_COLOR(DISPLAY, WINDOW, 1, 98, BLACK);
    CHECK_COLOR(DISPLAY, WINDOW, 10, 95, WHITE);
    CHECK_COLOR(DISPLAY, WINDOW, 1, 70, BLUE);
    CHECK_READ(10, 95, BLUE);
    glReadBuffer(GL_FRONT);
    CHECK_READ(10, 95, BLUE);
}

TEST(a_saved_frame_is_that_frame_upright, .env = "EVERGL_SAVE_FRAMES=2", .width = 70, .height = 50,
     .evergl_only = true) {
    char folder[] = "/tmp/evergl-frames-XXXXXX";
    CHECK(mkdtemp(folder) && chdir(folder) == 0);
    for (int frame = 1; frame <= 3; frame++) {
        fill(frame == 2 ? 0x102030 : WHITE);
        fill_rect(0, 49, 1, 1, RED);
        glXSwapBuffers(DISPLAY, WINDOW);
    }
    png_image image = {.version = PNG_IMAGE_VERSION};
    uint8_t pixels[50][70][3];
    CHECK(png_image_begin_read_from_file(&image, "frame-000002.png"));
    CHECK(image.width == 70 && image.height == 50 && image.format == PNG_FORMAT_RGB);
    CHECK(png_image_finish_read(&image, NULL, pixels, 0, NULL));
    CHECK(!memcmp(pixels[0][0], "\xFF\x00\x00\x10\x20\x30", 6) && !memcmp(pixels[49][0], "\x10\x20\x30", 3));
    CHECK_MSG(unlink("frame-000002.png") == 0 && rmdir(folder) == 0, "other frames were saved too");
}
