/* Surfaces, textures and views that the workloads share. */
#include "workloads.h"

#include <stddef.h>

void hills(double u, double v, double position[3]) {
    double x = 8 * u - 4, y = 6 * v - 3;
    position[0] = x;
    position[1] = y;
    position[2] = 0.25 * sin(2.1 * x) * cos(1.7 * y) + 0.08 * sin(5 * x + 3 * y);
}

void ball(double u, double v, double position[3]) {
    double longitude = 2 * M_PI * u, latitude = 0.9999 * M_PI * (v - 0.5);
    position[0] = cos(latitude) * sin(longitude);
    position[1] = sin(latitude);
    position[2] = cos(latitude) * cos(longitude);
}

Vertex vertex_at(Surface *surface, double u, double v) {
    double here[3], along_u[3], along_v[3], normal[3];
    surface(u, v, here);
    surface(u + 1e-6, v, along_u);
    surface(u, v + 1e-6, along_v);
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        normal[i] = (along_u[j] - here[j]) * (along_v[k] - here[k]) - (along_u[k] - here[k]) * (along_v[j] - here[j]);
    }
    double length = hypot(normal[0], hypot(normal[1], normal[2]));
    Vertex vertex = {.texture = {u, v}, .colour[3] = 255};
    for (int i = 0; i < 3; i++) {
        vertex.position[i] = here[i];
        vertex.normal[i] = normal[i] / length;
        vertex.colour[i] = 170 + 85 * sin(2 * M_PI * (3 + i) * u + 11 * v * (i - 1) + i);
    }
    return vertex;
}

Grid make_grid(int columns, int rows, Surface *surface) {
    int across = columns + 1;
    Grid grid = {.columns = columns, .rows = rows, .vertex_count = across * (rows + 1), .strip_length = 2 * across};
    grid.vertices = malloc(grid.vertex_count * sizeof(Vertex));
    grid.strips = malloc(rows * grid.strip_length * sizeof(GLuint));
    for (int i = 0; i < grid.vertex_count; i++)
        grid.vertices[i] = vertex_at(surface, (double)(i % across) / columns, (double)(i / across) / rows);
    for (int i = 0; i < across * rows; i++) {
        grid.strips[2 * i] = i + across;
        grid.strips[2 * i + 1] = i;
    }
    return grid;
}

static void enable_array(GLenum array, bool on) { (on ? glEnableClientState : glDisableClientState)(array); }

void use_arrays(const Vertex *vertices, int arrays) {
    /* `vertices` is null for a buffer object. */
    uintptr_t base = (uintptr_t)vertices;
    glVertexPointer(3, GL_FLOAT, sizeof(Vertex), (void *)(base + offsetof(Vertex, position)));
    glNormalPointer(GL_FLOAT, sizeof(Vertex), (void *)(base + offsetof(Vertex, normal)));
    glTexCoordPointer(2, GL_FLOAT, sizeof(Vertex), (void *)(base + offsetof(Vertex, texture)));
    glColorPointer(4, GL_UNSIGNED_BYTE, sizeof(Vertex), (void *)(base + offsetof(Vertex, colour)));
    enable_array(GL_VERTEX_ARRAY, true);
    enable_array(GL_NORMAL_ARRAY, arrays & NORMALS);
    enable_array(GL_TEXTURE_COORD_ARRAY, arrays & TEXTURE_COORDINATES);
    enable_array(GL_COLOR_ARRAY, arrays & COLOURS);
}

void draw_grid(const Grid *grid) {
    for (int row = 0; row < grid->rows; row++)
        glDrawElements(GL_TRIANGLE_STRIP, grid->strip_length, GL_UNSIGNED_INT, grid->strips + row * grid->strip_length);
}

void view_hills(void) {
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    window_perspective(45, 1, 20);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glTranslatef(0, 0.3f, -8.6f);
    glRotatef(-25, 1, 0, 0);
    glRotatef(4 * sin(0.3 + frame * 0.05), 0, 0, 1);
}

void use_light(void) {
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glLightfv(GL_LIGHT0, GL_POSITION, (GLfloat[]){-0.5f, 0.6f, 1, 0});
    glMaterialfv(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, (GLfloat[]){0.8f, 0.55f, 0.3f, 1});
    glMaterialfv(GL_FRONT, GL_SPECULAR, (GLfloat[]){0.4f, 0.4f, 0.4f, 1});
    glMaterialf(GL_FRONT, GL_SHININESS, 30);
}

float random_unit(void) {
    static uint32_t state = 1;
    state = state * 1664525 + 1013904223;
    return (state >> 8) / 16777216.0f;
}

GLubyte *make_pattern(int width, int height, int seed) {
    GLubyte *pixels = malloc(width * height * 4), *next = pixels;
    for (int i = 0; i < width * height; i++) {
        float s = 2 * M_PI * (i % width) / width, t = 2 * M_PI * (i / width) / height;
        float wave = sinf(3 * s + 2 * sinf(2 * t + seed)) * cosf(2 * t + sinf(3 * s)), grain = 50 * random_unit();
        for (int c = 0; c < 3; c++) *next++ = 130 + 70 * sinf(3 * wave + seed + c) + grain;
        *next++ = fminf(fmaxf(128 + 600 * wave, 0), 255);
    }
    return pixels;
}

/* Halves a square RGBA picture in place. */
static void halve(GLubyte *pixels, int size) {
    for (int i = 0; i < size * size; i++) {
        const GLubyte *from = pixels + i / (2 * size) * 8 * size + i % (2 * size) / 4 * 8 + i % 4;
        pixels[i] = (from[0] + from[4] + from[4 * size] + from[4 * size + 4] + 2) / 4;
    }
}

GLuint make_texture(int size, int seed, GLenum format, GLenum minify) {
    GLuint name;
    glGenTextures(1, &name);
    glBindTexture(GL_TEXTURE_2D, name);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, minify);
    GLubyte *pixels = make_pattern(size, size, seed);
    for (int level = 0; size > 0; level++, size /= 2) {
        glTexImage2D(GL_TEXTURE_2D, level, format, size, size, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        if (size > 1) halve(pixels, size);
    }
    free(pixels);
    glEnable(GL_TEXTURE_2D);
    return name;
}
