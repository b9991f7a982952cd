/* A server behind a relay, as over ssh or from a container: it offers MIT-SHM, but our memory never reaches it. */
#include "harness/x11.h"

#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum { SIZE = 512, FRAME_BYTES = SIZE * SIZE * 4 };

static struct sockaddr_un server = {.sun_family = AF_UNIX};
static atomic_long bytes_to_server;
static atomic_int newest_client;

/* Plain reads drop the file descriptors that come with the bytes. */
static void *carry(void *client) {
    struct pollfd ends[] = {{(intptr_t)client, POLLIN, 0}, {socket(AF_UNIX, SOCK_STREAM, 0), POLLIN, 0}};
    CHECK_EQ(connect(ends[1].fd, (struct sockaddr *)&server, sizeof server), 0);
    char bytes[16384];
    while (poll(ends, 2, -1) > 0) {
        int from = ends[0].revents ? 0 : 1;
        ssize_t count = read(ends[from].fd, bytes, sizeof bytes);
        if (from == 0 && count > 0) bytes_to_server += count;
        if (count <= 0 || send(ends[1 - from].fd, bytes, count, MSG_NOSIGNAL) != count) break;
    }
    return NULL;
}

static void *accept_clients(void *listener) {
    for (int client; (client = accept((intptr_t)listener, NULL, NULL)) >= 0;) {
        pthread_t thread;
        newest_client = client;
        CHECK_EQ(pthread_create(&thread, NULL, carry, (void *)(intptr_t)client), 0);
    }
    return NULL;
}

/* The relay has only an abstract socket, as in a container that shares the host's network. */
static TestWindow open_relayed_window(void) {
    snprintf(server.sun_path, sizeof server.sun_path, "/tmp/.X11-unix/X%s", getenv("DISPLAY") + 1);
    struct sockaddr_un own = {.sun_family = AF_UNIX};
    int listener = socket(AF_UNIX, SOCK_STREAM, 0), number = 20000, length;
    do {
        CHECK(++number < 20100);
        length = sprintf(own.sun_path + 1, "/tmp/.X11-unix/X%d", number);
    } while (bind(listener, (struct sockaddr *)&own, offsetof(struct sockaddr_un, sun_path) + 1 + length) != 0);
    CHECK_EQ(listen(listener, 4), 0);
    pthread_t thread;
    CHECK_EQ(pthread_create(&thread, NULL, accept_clients, (void *)(intptr_t)listener), 0);
    char name[16];
    sprintf(name, ":%d", number);
    setenv("DISPLAY", name, 1);
    return open_window(SIZE, SIZE, NULL);
}

static long bytes_of_swap(const TestWindow *w) {
    long before = bytes_to_server;
    glXSwapBuffers(w->display, w->window);
    glFinish();
    return bytes_to_server - before;
}

BARE_TEST(only_what_changed_or_was_exposed_is_sent, .evergl_only = true) {
    Display *local = open_display();
    TestWindow w = open_relayed_window();
    draw_two_halves();
    CHECK(bytes_of_swap(&w) >= FRAME_BYTES);
    check_two_halves_shown(w.display, w.window);

    draw_two_halves();
    CHECK(bytes_of_swap(&w) < 100);

    draw_two_halves();
    fill_rect(250, 250, 10, 10, GREEN);
    CHECK(bytes_of_swap(&w) < FRAME_BYTES / 10);
    CHECK_COLOR(w.display, w.window, 259, 259, GREEN);

    XClearArea(local, w.window, 0, SIZE - 20, 20, 20, True);
    XSync(local, False);
    long repair = bytes_of_swap(&w);
    CHECK(repair >= 20 * 20 * 4 && repair < FRAME_BYTES / 10);
    XCloseDisplay(local);
}

BARE_TEST(a_broken_connection_raises_no_signal, .evergl_only = true) {
    TestWindow w = open_relayed_window();
    bytes_of_swap(&w);
    CHECK_EQ(shutdown(newest_client, SHUT_RDWR), 0);
    for (int frame = 0; frame < 4; frame++) {
        fill(frame % 2 ? RED : BLUE);
        CHECK_EQ(bytes_of_swap(&w), 0);
    }
    CHECK_READ(5, 5, RED);
}

TEST(a_limit_on_file_sizes_only_rules_out_shared_memory, .width = SIZE, .height = SIZE, .evergl_only = true) {
    CHECK_EQ(setrlimit(RLIMIT_FSIZE, &(struct rlimit){FRAME_BYTES / 2, FRAME_BYTES / 2}), 0);
    draw_two_halves();
    glXSwapBuffers(test_window.display, test_window.window);
    check_two_halves_shown(test_window.display, test_window.window);
}
