/* Programs that fork, exit and end threads at awkward moments. */
// env: EVERGL_THREADS=3
#include "harness/scenes.h"

#include <pthread.h>
#include <unistd.h>

static TestWindow window;

/* Leaves one frame in flight and another recorded. */
static void start_frames(int scene) {
    draw_scene(scene % SCENE_COUNT);
    glXSwapBuffers(window.display, window.window);
    draw_scene((scene + 1) % SCENE_COUNT);
}

static void check_context_works(void) {
    glColor3f(1, 0, 1);
    glRecti(-1, -1, 1, 1);
    CHECK_RECT(0, 0, SCENE_WIDTH, SCENE_HEIGHT, 255, 0, 255);
    glXSwapBuffers(window.display, window.window);
}

BARE_TEST(a_forked_child_draws_with_a_context_of_its_own, .evergl_only = true) {
    const Album *expected = draw_album();
    window = open_scene_window();
    for (int round = 0; round < SCENE_COUNT; round++) {
        start_frames(round);
        pid_t child = fork();
        if (child == 0) {
            check_identical(expected, draw_album());
            CHECK_MSG(thread_count() > 1, "the child has no workers");
            exit(0);
        }
        check_exit(child, 0);
        check_context_works();
        CHECK_SHOWN(window.display, window.window, 9, 9, 255, 0, 255);
    }
}

BARE_TEST(a_child_that_only_exits_leaves_the_parent_drawing) {
    window = open_scene_window();
    for (int round = 0; round < 20; round++) {
        start_frames(round);
        pid_t child = fork();
        if (child == 0) (on_evergl() ? exit : _exit)(7);
        check_exit(child, 7);
    }
    check_context_works();
    CHECK_SHOWN(window.display, window.window, 9, 9, 255, 0, 255);
}

BARE_TEST(exit_in_mid_frame_keeps_the_status) {
    for (int round = 0; round < 2 * SCENE_COUNT; round++) {
        pid_t child = fork();
        if (child == 0) {
            window = open_scene_window();
            start_frames(round / 2);
            if (round % 2) glBegin(GL_TRIANGLES);
            exit(42);
        }
        check_exit(child, 42);
    }
}

static void draw_at_exit(void) {
    check_context_works();
    _exit(43);
}

BARE_TEST(an_exit_handler_can_still_draw, .evergl_only = true) {
    pid_t child = fork();
    if (child == 0) {
        atexit(draw_at_exit);
        window = open_scene_window();
        start_frames(0);
        exit(0);
    }
    check_exit(child, 43);
}

static void *draw_for_ever(void *ready) {
    window = open_scene_window();
    start_frames(0);
    pthread_barrier_wait(ready);
    for (int scene = 0;; scene = (scene + 1) % SCENE_COUNT) start_frames(scene);
    return NULL;
}

BARE_TEST(exit_while_another_thread_draws, .evergl_only = true) {
    for (int round = 0; round < 8; round++) {
        pid_t child = fork();
        if (child == 0) {
            pthread_t thread;
            pthread_barrier_t ready;
            pthread_barrier_init(&ready, NULL, 2);
            CHECK_EQ(pthread_create(&thread, NULL, draw_for_ever, &ready), 0);
            pthread_barrier_wait(&ready);
            usleep(1500 * round);
            exit(44);
        }
        check_exit(child, 44);
    }
}

static void *end_with_a_context(void *scene) {
    window = open_scene_window();
    start_frames((intptr_t)scene);
    return NULL;
}

BARE_TEST(a_thread_may_end_with_its_context_current) {
    XInitThreads();
    for (intptr_t scene = 0; scene < SCENE_COUNT; scene++) {
        pthread_t thread;
        CHECK_EQ(pthread_create(&thread, NULL, end_with_a_context, (void *)scene), 0);
        CHECK_EQ(pthread_join(thread, NULL), 0);
        CHECK(!glXGetCurrentContext());
        close_window(&window);
    }
    window = open_scene_window();
    check_context_works();
}

static void *draw_album_on_thread(void *unused) {
    (void)unused;
    return draw_album();
}

BARE_TEST(a_stack_of_64_kib_is_enough, .evergl_only = true) {
    const Album *expected = draw_album_with("EVERGL_CACHE=on");
    /* With one thread, every stage runs on the small stack. */
    for (int alone = 0; alone < 2; alone++) {
        pid_t child = fork();
        if (child == 0) {
            pthread_attr_t attributes;
            pthread_t thread;
            void *album;
            if (alone) putenv("EVERGL_THREADS=1");
            pthread_attr_init(&attributes);
            pthread_attr_setstacksize(&attributes, 64 << 10);
            CHECK_EQ(pthread_setattr_default_np(&attributes), 0);
            CHECK_EQ(pthread_create(&thread, &attributes, draw_album_on_thread, NULL), 0);
            pthread_join(thread, &album);
            check_identical(expected, album);
            exit(0);
        }
        check_exit(child, 0);
    }
}

/* The parent leaves its Display to the child, as a program that goes into the background does. */
BARE_TEST(a_forked_child_goes_on_with_the_window_and_the_context, .evergl_only = true) {
    for (int rebinding = 0; rebinding < 3; rebinding++) {
        pid_t parent = fork();
        if (parent == 0) {
            window = open_scene_window();
            start_frames(0);
            glFinish();
            pid_t child = fork();
            if (child != 0) {
                check_exit(child, 0);
                _exit(0);
            }
            if (rebinding == 2) CHECK(glXMakeCurrent(window.display, None, NULL));
            if (rebinding >= 1) CHECK(glXMakeCurrent(window.display, window.window, window.context));
            check_context_works();
            CHECK_SHOWN(window.display, window.window, 9, 9, 255, 0, 255);
            _exit(0);
        }
        check_exit(parent, 0);
    }
}
