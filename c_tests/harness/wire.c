#include "wire.h"

#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

Client *client;
Bytes reply;
uint8_t display_cookie[16];

static bool is_big_endian(void) { return getenv("ORDER") && strcmp(getenv("ORDER"), "big") == 0; }

/* The tests run on little-endian machines. */
static void copy_in_order(void *to, const void *from, size_t size) {
    bool reversed = is_big_endian();
    for (size_t i = 0; i < size; i++) ((uint8_t *)to)[i] = ((const uint8_t *)from)[reversed ? size - 1 - i : i];
}

/* Buffers are handed out in turn, and no case has more than a few in use. */
Bytes *new_bytes(void) {
    static Bytes pool[4];
    static int next;
    Bytes *bytes = &pool[next++ % COUNT(pool)];
    bytes->size = 0;
    return bytes;
}

void put_raw(Bytes *bytes, const void *data, size_t size) {
    CHECK(bytes->size + size <= MOST_BYTES);
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
}

void pad(Bytes *bytes) { put_raw(bytes, "\0\0\0", -bytes->size % 4); }

static void put_list(Bytes *bytes, const char *format, va_list values) {
    for (; *format; format++) {
        union {
            uint32_t integer;
            float single;
            double twice;
        } value;
        if (*format == 'f')
            value.single = va_arg(values, double);
        else if (*format == 'd')
            value.twice = va_arg(values, double);
        else
            value.integer = va_arg(values, uint32_t);
        size_t size = *format == 'b' ? 1 : *format == 's' ? 2 : *format == 'd' ? 8 : 4;
        uint8_t ordered[8];
        copy_in_order(ordered, &value, size);
        put_raw(bytes, ordered, size);
    }
}

/* Appends the arguments that follow `format` in the calling function. */
#define PUT_ARGUMENTS(bytes, format) \
    do { \
        va_list values; \
        va_start(values, format); \
        put_list(bytes, format, values); \
        va_end(values); \
    } while (0)

void put(Bytes *bytes, const char *format, ...) { PUT_ARGUMENTS(bytes, format); }

#define DEFINE_GETTER(type, name) \
    type name(size_t offset) { \
        type value; \
        CHECK_MSG(offset + sizeof value <= reply.size, "the reply has only %zu bytes", reply.size); \
        copy_in_order(&value, reply.data + offset, sizeof value); \
        return value; \
    }
DEFINE_GETTER(uint16_t, reply_short)
DEFINE_GETTER(uint32_t, reply_word)
DEFINE_GETTER(float, reply_float)
DEFINE_GETTER(double, reply_double)

/* The display's command reports its variables, and then waits until this process closes its input by ending. */
static int start_display(void) {
    int input[2];
    int output[2];
    CHECK(pipe2(input, O_CLOEXEC) == 0 && pipe2(output, O_CLOEXEC) == 0);
    char launcher[PATH_MAX];
    snprintf(launcher, sizeof launcher, "%s/../bin/evergl", library_folder());
    if (fork() == 0) {
        dup2(input[0], STDIN_FILENO);
        dup2(output[1], STDOUT_FILENO);
        execl(launcher, launcher, "--indirect", "sh", "-c", "echo $DISPLAY $XAUTHORITY; exec cat", (char *)NULL);
        _exit(127);
    }
    close(output[1]);
    int number;
    char path[PATH_MAX];
    FILE *report = fdopen(output[0], "r");
    CHECK(fscanf(report, ":%d %4095[^\n]", &number, path) == 2);
    fclose(report);
    FILE *authority = fopen(path, "r");
    CHECK(authority && fseek(authority, -(long)sizeof display_cookie, SEEK_END) == 0);
    CHECK(fread(display_cookie, sizeof display_cookie, 1, authority) == 1);
    fclose(authority);
    return number;
}

static int display_number(void) {
    static int number;
    if (!number) number = start_display();
    return number;
}

int connect_socket(void) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    sprintf(address.sun_path, "/tmp/.X11-unix/X%d", display_number());
    int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    CHECK_EQ(connect(connection, (struct sockaddr *)&address, sizeof address), 0);
    return connection;
}

void write_all(const void *data, size_t size) { CHECK_EQ(send(client->socket, data, size, MSG_NOSIGNAL), size); }

static void read_more(size_t size) {
    CHECK(reply.size + size <= MOST_BYTES);
    if (size) CHECK_EQ(recv(client->socket, reply.data + reply.size, size, MSG_WAITALL), size);
    reply.size += size;
}

Client *try_client(const uint8_t *cookie, size_t cookie_size) {
    static const char method[] = "MIT-MAGIC-COOKIE-1";
    static Client clients[16];
    static int count;
    static Bytes setup;
    CHECK(count < COUNT(clients));
    client = &clients[count++];
    client->socket = connect_socket();
    setup.size = 0;
    put(&setup, "bbsssss", is_big_endian() ? 'B' : 'l', 0, 11, 0, (int)strlen(method), (int)cookie_size, 0);
    put_raw(&setup, method, strlen(method));
    pad(&setup);
    put_raw(&setup, cookie, cookie_size);
    pad(&setup);
    write_all(setup.data, setup.size);
    reply.size = 0;
    read_more(8);
    read_more(4 * reply_short(6));
    if (reply.data[0] != 1) return NULL;
    size_t screen = 40 + (reply_short(24) + 3) / 4 * 4 + 8 * reply.data[29];
    client->last_id = reply_word(12);
    client->root = reply_word(screen);
    client->root_visual = reply_word(screen + 32);
    return client;
}

int query_extension(const char *name) {
    Bytes *body = new_bytes();
    put(body, "ss", (int)strlen(name), 0);
    put_raw(body, name, strlen(name));
    request_bytes(X_QueryExtension, 0, body);
    await_reply();
    return reply.data[8] ? reply.data[9] : 0;
}

Client *open_client(void) {
    display_number();
    CHECK(try_client(display_cookie, sizeof display_cookie));
    client->glx_opcode = query_extension("GLX");
    client->first_glx_error = reply.data[11];
    CHECK(client->glx_opcode);
    return client;
}

uint32_t new_id(void) { return ++client->last_id; }

uint32_t create_window(uint32_t visual) {
    static int x;
    uint32_t colormap = new_id();
    uint32_t window = new_id();
    request(X_CreateColormap, AllocNone, "iii", colormap, client->root, visual);
    request(X_CreateWindow, 24, "iissssssiiiii", window, client->root, x, 0, WINDOW_SIZE, WINDOW_SIZE, 0, InputOutput,
            visual, (int)(CWBackPixel | CWBorderPixel | CWColormap), 0, 0, colormap);
    request(X_MapWindow, 0, "i", window);
    x += 2 * WINDOW_SIZE;
    return window;
}

uint32_t create_context(uint32_t visual, uint32_t share) {
    uint32_t context = new_id();
    GLX(CreateContext, "iiiii", context, visual, 0, share, 0);
    return context;
}

uint32_t make_current(uint32_t drawable, uint32_t context, uint32_t old_tag) {
    GLX(MakeCurrent, "iii", drawable, context, old_tag);
    return client->tag = await_reply();
}

Client *open_gl_client(void) {
    open_client();
    client->window = create_window(client->root_visual);
    client->context = create_context(client->root_visual, 0);
    CHECK(make_current(client->window, client->context, 0));
    RENDER(Ortho, "dddddd", 0.0, (double)WINDOW_SIZE, 0.0, (double)WINDOW_SIZE, -1.0, 1.0);
    clear_to(BLACK);
    return client;
}

void request_bytes(int major, int minor, const Bytes *body) {
    static Bytes whole;
    whole.size = 0;
    put(&whole, "bbs", major, minor, (int)(1 + (body->size + 3) / 4));
    put_raw(&whole, body->data, body->size);
    pad(&whole);
    write_all(whole.data, whole.size);
    client->sent++;
}

void request(int major, int minor, const char *format, ...) {
    static Bytes body;
    body.size = 0;
    PUT_ARGUMENTS(&body, format);
    request_bytes(major, minor, &body);
}

void render_bytes(int opcode, const Bytes *arguments) {
    static Bytes body;
    body.size = 0;
    put(&body, "iss", client->tag, (int)(4 + (arguments->size + 3) / 4 * 4), opcode);
    put_raw(&body, arguments->data, arguments->size);
    request_bytes(client->glx_opcode, X_GLXRender, &body);
}

void render(int opcode, const char *format, ...) {
    static Bytes arguments;
    arguments.size = 0;
    PUT_ARGUMENTS(&arguments, format);
    render_bytes(opcode, &arguments);
}

void render_large(int opcode, const Bytes *arguments, size_t part_size) {
    static Bytes body;
    int parts = 1 + (arguments->size + part_size - 1) / part_size;
    GLX(RenderLarge, "issiii", client->tag, 1, parts, 8, (int)(8 + (arguments->size + 3) / 4 * 4), opcode);
    for (int part = 2; part <= parts; part++) {
        size_t start = (part - 2) * part_size;
        size_t size = part == parts ? arguments->size - start : part_size;
        body.size = 0;
        put(&body, "issi", client->tag, part, parts, (int)size);
        put_raw(&body, arguments->data + start, size);
        request_bytes(client->glx_opcode, X_GLXRenderLarge, &body);
    }
}

bool receive(void) {
    reply.size = 0;
    read_more(32);
    uint16_t sequence = reply_short(2);
    CHECK_MSG((uint16_t)(sequence - client->last_heard) <= (uint16_t)(client->sent - client->last_heard),
              "sequence number %d is not between %d and %d", sequence, client->last_heard, client->sent);
    client->last_heard = sequence;
    if (reply.data[0] == X_Reply) {
        read_more(4 * (size_t)reply_word(4));
        return true;
    }
    client->events += reply.data[0] != X_Error;
    if (reply.data[0] == X_Error && !client->error) {
        int code = reply.data[1];
        client->error = code < FirstExtensionError ? code : code - client->first_glx_error + FIRST_GLX_ERROR;
        client->error_value = reply_word(4);
        client->error_sequence = sequence;
    }
    return false;
}

uint32_t await_reply(void) {
    while (!receive()) CHECK_MSG(!client->error, "X error %d in request %d", client->error, client->error_sequence);
    CHECK_EQ(client->last_heard, client->sent);
    return reply_word(8);
}

int take_wire_error(void) {
    request(X_GetInputFocus, 0, "");
    while (!receive()) continue;
    CHECK_EQ(client->last_heard, client->sent);
    int error = client->error;
    client->error = 0;
    return error;
}

GLenum wire_gl_error(void) {
    SINGLE(GetError, "");
    return await_reply();
}

int wire_pixel(int x, int y) {
    SINGLE(ReadPixels, "iiiiiii", x, y, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, 0);
    await_reply();
    CHECK_EQ(reply.size, 36);
    return reply.data[32] << 16 | reply.data[33] << 8 | reply.data[34];
}

/* Images come in the server's byte order. */
int drawable_pixel(uint32_t drawable, int x, int y) {
    request(X_GetImage, ZPixmap, "issssi", drawable, x, WINDOW_SIZE - 1 - y, 1, 1, ~0);
    await_reply();
    return reply.data[34] << 16 | reply.data[33] << 8 | reply.data[32];
}

void clear_to(int color) {
    RENDER(ClearColor, "ffff", (color >> 16) / 255.0, (color >> 8 & 255) / 255.0, (color & 255) / 255.0, 1.0);
    RENDER(Clear, "i", GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
}
