/* The pixel paths. */
#include "workloads.h"

#include <err.h>

static GLubyte *pictures[2];

static void flat_view(void) {
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glOrtho(0, WIDTH, 0, HEIGHT, -1, 1);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
}

static void draw_textured_rectangle(int x, int y, int width, int height) {
    flat_view();
    glEnable(GL_TEXTURE_2D);
    glColor3f(1, 1, 1);
    glBegin(GL_QUADS);
    for (int corner = 0; corner < 4; corner++) {
        int s = corner == 1 || corner == 2, t = corner >= 2;
        glTexCoord2i(s, t);
        glVertex2i(x + s * width, y + t * height);
    }
    glEnd();
    glDisable(GL_TEXTURE_2D);
}

/* ---- A screen of text: 50 lines of 120 glyphs, each a display list as glXUseXFont makes them ---- */

enum { COLUMNS = 120, LINES = 50 };
static GLubyte text[COLUMNS * LINES + 64];

static void prepare_text(void) {
    static const GLubyte strokes[] = {0x42, 0x7E, 0x40, 0x18, 0x3C, 0x02, 0x24, 0x00};
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    for (int glyph = 32; glyph < 128; glyph++) {
        GLubyte rows[13] = {0};
        for (int y = 2; y < 11; y++) rows[y] = strokes[(int)(8 * random_unit())];
        glNewList(glyph, GL_COMPILE);
        glBitmap(8, 13, 0, 2, 8, 0, rows);
        glEndList();
    }
    for (size_t i = 0; i < sizeof text; i++) text[i] = 32 + 96 * random_unit();
}

static void draw_text(void) {
    flat_view();
    for (int line = 0; line < LINES; line++) {
        glColor3f(1, 0.5f + line % 3 * 0.25f, 0.5f + line % 2 * 0.5f);
        glRasterPos2f(32.25f, 12.25f + 15 * line);
        glCallLists(COLUMNS, GL_UNSIGNED_BYTE, text + line * COLUMNS + frame % 64);
    }
}

/* ---- Whole frames to and from the program's memory ---- */

static void prepare_pictures(void) {
    for (int i = 0; i < 2; i++) pictures[i] = make_pattern(WIDTH, HEIGHT, i);
}

static void draw_pixels(void) {
    glWindowPos2i(0, 0);
    glDrawPixels(WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pictures[frame % 2]);
}

/* As a recorder does. Every pixel of the backdrop is lighter than the cleared byte. */
static void read_pixels(void) {
    GLubyte *probe = pictures[0] + frame * 7919 % (WIDTH * HEIGHT) * 4;
    *probe = 0;
    draw_backdrop();
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pictures[0]);
    if (*probe < 80) errx(1, "glReadPixels did not return the frame");
}

/* ---- Textures that change in every frame ---- */

static void prepare_texture(int width, int height) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, width, height, 0, GL_RGB, GL_UNSIGNED_BYTE, NULL);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
}

static void prepare_upload(void) {
    prepare_pictures();
    prepare_texture(WIDTH, HEIGHT);
}

/* As a video player does. */
static void upload_texture(void) {
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pictures[frame % 2]);
    draw_textured_rectangle(64, 48, WIDTH - 128, HEIGHT - 96);
}

static void prepare_copy(void) { prepare_texture(512, 512); }

/* As for a monitor inside a scene. */
static void copy_texture(void) {
    draw_backdrop();
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 256, 128, 512, 512);
    draw_textured_rectangle(40, 40, 400, 400);
}

/* ---- Motion blur from four exposures ---- */

static void accumulate(void) {
    int first = frame;
    for (int exposure = 0; exposure < 4; exposure++) {
        frame = first + exposure;
        draw_backdrop();
        glAccum(exposure ? GL_ACCUM : GL_LOAD, 0.25f);
    }
    frame = first;
    glAccum(GL_RETURN, 1);
}

const Workload pixel_workloads[] = {
    {"bitmap-text", prepare_text, .draw = draw_text},
    {"draw-pixels", prepare_pictures, .draw = draw_pixels},
    {"read-pixels", prepare_pictures, .draw = read_pixels},
    {"texture-upload", prepare_upload, .draw = upload_texture},
    {"texture-copy", prepare_copy, .draw = copy_texture},
    {"accumulation", .draw = accumulate, .visual = {GLX_ACCUM_RED_SIZE, 16}},
    {0},
};
