/* A bare X client for the tests of `evergl --indirect`: it writes the protocol's bytes itself, in either byte order.
 *
 * Values are given with a format, one letter each: b, s and i are integers of 1, 2 and 4 bytes, and f and d are a float
 * and a double. A client is big-endian if the variable ORDER is `big`.
 */
#ifndef HARNESS_WIRE_H
#define HARNESS_WIRE_H

#include "x11.h"

#include <X11/Xproto.h>
/* It needs the types of the header above. */
#include <GL/glxproto.h>

/* Added to the numbers of GLX's errors, to tell them from those of core X. */
#define GLX_ERROR(name) (FIRST_GLX_ERROR + GLX##name)
#define GLXUnsupportedPrivateRequest 8

#define WIRE_TEST(name) BARE_TEST(name, .evergl_only = true)

enum { WINDOW_SIZE = 32, MOST_BYTES = 1 << 20 };

typedef struct {
    size_t size;
    uint8_t data[MOST_BYTES];
} Bytes;

typedef struct {
    int socket;
    uint16_t sent, last_heard; /* sequence numbers */
    uint32_t last_id, root, root_visual;
    uint8_t glx_opcode, first_glx_error;
    int error;            /* the first since the last check */
    uint32_t error_value; /* the ID or value that it blames */
    uint16_t error_sequence;
    int events;
    uint32_t window, context, tag; /* those of open_gl_client */
} Client;

/* The client that the functions below act for, the last reply or setup that any client got, and the cookie to show. */
extern Client *client;
extern Bytes reply;
extern uint8_t display_cookie[16];

/* ---- Values ---- */

Bytes *new_bytes(void);
void put(Bytes *bytes, const char *format, ...);
void put_raw(Bytes *bytes, const void *data, size_t size);
void pad(Bytes *bytes);

/* The values at a byte offset of the reply. */
uint16_t reply_short(size_t offset);
uint32_t reply_word(size_t offset);
float reply_float(size_t offset);
double reply_double(size_t offset);

/* ---- Connections ---- */

/* Connects to the indirect display, which the first call starts, and which ends with the case. */
int connect_socket(void);

/* Sends the connection setup with this cookie. Returns the new client, or NULL if it is refused. */
Client *try_client(const uint8_t *cookie, size_t cookie_size);

/* A new client that knows GLX's numbers. */
Client *open_client(void);

/* A new client with a mapped window of the root's visual, and a current context whose coordinates are pixels. */
Client *open_gl_client(void);

uint32_t new_id(void);
uint32_t create_window(uint32_t visual);
uint32_t create_context(uint32_t visual, uint32_t share);
uint32_t make_current(uint32_t drawable, uint32_t context, uint32_t old_tag);

/* The major opcode of an extension, or 0. */
int query_extension(const char *name);

/* ---- Requests ---- */

void write_all(const void *data, size_t size);
void request_bytes(int major, int minor, const Bytes *body);
void request(int major, int minor, const char *format, ...);
#define GLX(name, ...) request(client->glx_opcode, X_GLX##name, __VA_ARGS__)
#define SINGLE(name, format, ...) request(client->glx_opcode, X_GLsop_##name, "i" format, client->tag, ##__VA_ARGS__)

/* One rendering command in a request of its own, or in parts of `part_size` bytes after the header's. */
void render(int opcode, const char *format, ...);
void render_bytes(int opcode, const Bytes *arguments);
void render_large(int opcode, const Bytes *arguments, size_t part_size);
#define RENDER(name, ...) render(X_GLrop_##name, __VA_ARGS__)

/* Reads one error, reply or event. Returns whether it was a reply. */
bool receive(void);

/* Waits for the reply to the last request, and returns the first word after its length. */
uint32_t await_reply(void);

/* ---- Checks ---- */

/* The first X error since the last call, or 0. */
int take_wire_error(void);
#define CHECK_WIRE_ERROR(want) CHECK_EQ(take_wire_error(), want)

/* Fails on an X error. */
GLenum wire_gl_error(void);

/* A pixel of the read buffer, and of an X drawable as the server has it, as 0xRRGGBB. y counts from the bottom. */
int wire_pixel(int x, int y);
int drawable_pixel(uint32_t drawable, int x, int y);
#define CHECK_WIRE_PIXEL(x, y, want) check_color(__FILE__, __LINE__, wire_pixel(x, y), want)

void clear_to(int color);

#endif
