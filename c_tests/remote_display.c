/* A server behind a relay, as over ssh or from a container: it offers MIT-SHM, but our memory never reaches it. */
#include "harness/x11.h"

#include <netinet/in.h>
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

/* Relays the clients of `listener` to the server, and makes `name` the display. */
static void start_relay(int listener, const char *name) {
    snprintf(server.sun_path, sizeof server.sun_path, "/tmp/.X11-unix/X%s", getenv("DISPLAY") + 1);
    CHECK_EQ(listen(listener, 4), 0);
    pthread_t thread;
    CHECK_EQ(pthread_create(&thread, NULL, accept_clients, (void *)(intptr_t)listener), 0);
    setenv("DISPLAY", name, 1);
}

/* The relay has only an abstract socket, as in a container that shares the host's network. */
static TestWindow open_relayed_window(void) {
    struct sockaddr_un own = {.sun_family = AF_UNIX};
    int listener = socket(AF_UNIX, SOCK_STREAM, 0), number = 20000, length;
    do {
        CHECK(++number < 20100);
        length = sprintf(own.sun_path + 1, "/tmp/.X11-unix/X%d", number);
    } while (bind(listener, (struct sockaddr *)&own, offsetof(struct sockaddr_un, sun_path) + 1 + length) != 0);
    char name[16];
    sprintf(name, ":%d", number);
    start_relay(listener, name);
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

/* Only the library's own connection knows that a repeated picture need not be sent. */
static void check_own_connection_through(const struct sockaddr *loopback, socklen_t length, const char *host) {
    int listener = socket(loopback->sa_family, SOCK_STREAM, 0);
    if (bind(listener, loopback, length) != 0) skip("this machine has no such loopback address");
    struct sockaddr_in6 bound;
    CHECK_EQ(getsockname(listener, (struct sockaddr *)&bound, &length), 0);
    char name[32];
    sprintf(name, "%s:%d.0", host, ntohs(bound.sin6_port) - 6000);
    start_relay(listener, name);
    TestWindow w = open_window(SIZE, SIZE, NULL);
    draw_two_halves();
    CHECK(bytes_of_swap(&w) >= FRAME_BYTES);
    CHECK(bytes_of_swap(&w) < 100);
    check_two_halves_shown(w.display, w.window);
}

BARE_TEST(a_display_on_ipv4_is_reached, .evergl_only = true) {
    struct sockaddr_in loopback = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    check_own_connection_through((struct sockaddr *)&loopback, sizeof loopback, "tcp/127.0.0.1");
}

BARE_TEST(a_display_on_ipv6_is_reached, .evergl_only = true) {
    struct sockaddr_in6 loopback = {.sin6_family = AF_INET6, .sin6_addr = IN6ADDR_LOOPBACK_INIT};
    check_own_connection_through((struct sockaddr *)&loopback, sizeof loopback, "[::1]");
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
