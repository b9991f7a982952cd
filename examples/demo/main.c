/* `demo` runs until Escape, printing its frame rate. `demo FRAMES` draws that many frames, of which the last is a
 * still, antialiased in the accumulation buffer.
 */
#include "demo.h"

#include "../support/window.h"

#include <GL/glx.h>
#include <stdio.h>
#include <time.h>

enum { WIDTH = 1024, HEIGHT = 576, COLUMNS = 10, BALLS = 7, PYRAMID_LAYERS = 14, STILL_SAMPLES = 16 };

static Shapes shapes;
static double scene_time;
static int triangles;

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

static void draw(const Shape *shape) {
    draw_shape(shape);
    triangles += shape->index_count / 3;
}

static void generate_coordinates(GLenum mode) {
    for (int i = 0; i < 3; i++) {
        glTexGeni(GL_S + i, GL_TEXTURE_GEN_MODE, mode);
        glEnable(GL_TEXTURE_GEN_S + i);
    }
}

/* Makes the texture matrix undo the rotation, or mirroring, of the modelview matrix, so that the sky stays in place. */
static void reflect_sky(void) {
    GLfloat view[16];
    glGetFloatv(GL_MODELVIEW_MATRIX, view);
    view[12] = view[13] = view[14] = 0;
    glMatrixMode(GL_TEXTURE);
    glLoadTransposeMatrixf(view);
    glMatrixMode(GL_MODELVIEW);
    generate_coordinates(GL_REFLECTION_MAP);
}

/* Texture coordinates become the object's own, after a turn about the x axis and a scaling. */
static void project_texture(float degrees, float scale) {
    glMatrixMode(GL_TEXTURE);
    glLoadIdentity();
    glRotatef(degrees, 1, 0, 0);
    glScalef(scale, scale, scale);
    glMatrixMode(GL_MODELVIEW);
    generate_coordinates(GL_OBJECT_LINEAR);
}

static void draw_metal(void) {
    glPushMatrix();
    glTranslatef(0, 2.35f, 0);
    glRotatef(20 + 25 * scene_time, 0, 1, 0);
    glColor3f(1, 0.72f, 0.16f);
    draw(&shapes.knot);
    glPopMatrix();

    for (int i = 0; i < BALLS; i++) {
        double phase = 2 * M_PI * i / BALLS, angle = phase + 0.35 - 0.4 * scene_time;
        glPushMatrix();
        glTranslated(3.3 * sin(angle), 0.42 + 0.9 * fabs(sin(1.3 * scene_time + 2 * phase)), 3.3 * cos(angle));
        glScalef(0.42f, 0.42f, 0.42f);
        glColor3d(0.5 + 0.5 * cos(phase), 0.5 + 0.5 * cos(phase + 2.1), 0.5 + 0.5 * cos(phase + 4.2));
        draw(&shapes.ball);
        glPopMatrix();
    }
}

static void draw_columns(void) {
    glColor3f(0.8f, 0.74f, 0.7f);
    for (int i = 0; i < COLUMNS; i++) {
        glPushMatrix();
        glRotatef(360.0f * (i + 0.5f) / COLUMNS, 0, 1, 0);
        glTranslatef(0, 0, 11);
        glScalef(1.3f, 1.5f, 1.3f);
        draw(&shapes.column);
        glPopMatrix();
    }
}

/* Two solid stacks of a thousand balls each. Nearly all of them lie inside or behind, and cost next to nothing. */
static void draw_pyramids(void) {
    const float radius = 0.4f;
    for (int side = -1; side <= 1; side += 2) {
        glPushMatrix();
        glTranslatef(side * 12.5f + 3, radius, -24);
        glRotatef(side * 25, 0, 1, 0);
        glScalef(radius, radius, radius);
        for (int layer = 0; layer < PYRAMID_LAYERS; layer++) {
            int width = PYRAMID_LAYERS - layer;
            glColor3f(0.9f, 0.45f + 0.03f * layer, 0.3f);
            for (int i = 0; i < width * width; i++) {
                glPushMatrix();
                glTranslatef(2 * (i % width) + 1 - width, M_SQRT2 * layer, 2 * (i / width) + 1 - width);
                draw(&shapes.ball);
                glPopMatrix();
            }
        }
        glPopMatrix();
    }
}

/* Everything above the floor. */
static void draw_world(void) {
    glLightfv(GL_LIGHT0, GL_POSITION, (GLfloat[]){SUN.x, SUN.y, SUN.z, 0});
    glLightfv(GL_LIGHT1, GL_POSITION, (GLfloat[]){0.7f, 0.7f, 0.6f, 0});
    glEnable(GL_LIGHTING);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, (GLfloat[]){0.24f, 0.19f, 0.28f, 1});
    glMaterialfv(GL_FRONT, GL_SPECULAR, (GLfloat[]){0, 0, 0, 1});
    draw_columns();
    draw_pyramids();

    glEnable(GL_TEXTURE_CUBE_MAP);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, (GLfloat[]){0.55f, 0.55f, 0.5f, 1});
    glMaterialfv(GL_FRONT, GL_SPECULAR, (GLfloat[]){1, 0.95f, 0.8f, 1});
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    reflect_sky();
    draw_metal();

    glDisable(GL_LIGHTING);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    project_texture(0, 1);
    draw(&shapes.dome);
    glDisable(GL_TEXTURE_CUBE_MAP);
}

/* Flattens the objects onto the floor along the sun's rays, into the stencil buffer alone. */
static void mark_shadows(void) {
    glPushAttrib(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT | GL_ENABLE_BIT);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glStencilFunc(GL_ALWAYS, 1, 1);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    glPushMatrix();
    glMultMatrixf((GLfloat[]){1, 0, 0, 0, -SUN.x / SUN.y, 0, -SUN.z / SUN.y, 0, 0, 0, 1, 0, 0, 0, 0, 1});
    draw_metal();
    draw_columns();
    glPopMatrix();
    glPopAttrib();
}

/* Blends the tiles over the mirror image, then darkens what lies in shadow. */
static void draw_floor(void) {
    glPushAttrib(GL_ENABLE_BIT | GL_STENCIL_BUFFER_BIT);
    glDisable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    mark_shadows();

    glEnable(GL_BLEND);
    glEnable(GL_TEXTURE_2D);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_MODULATE);
    project_texture(90, 0.25f);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    draw(&shapes.floor);

    glDisable(GL_TEXTURE_2D);
    glStencilFunc(GL_EQUAL, 1, 1);
    glBlendFunc(GL_ZERO, GL_ONE_MINUS_SRC_ALPHA);
    draw(&shapes.floor);
    glPopAttrib();
}

/* `shift_x` and `shift_y` move the picture by fractions of a pixel. */
static void draw_scene(double shift_x, double shift_y) {
    triangles = 0;
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glTranslated(2 * shift_x / WIDTH, 2 * shift_y / HEIGHT, 0);
    window_perspective(46, 0.5, 100);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glRotated(4 + 3 * sin(0.3 * scene_time), 1, 0, 0);
    glTranslated(0, -2.1 - 0.5 * sin(0.3 * scene_time), -8.8);
    glRotated(35 * sin(0.15 * scene_time), 0, 1, 0);

    glPushMatrix();
    glScalef(1, -1, 1);
    glFrontFace(GL_CW);
    draw_world();
    glFrontFace(GL_CCW);
    glPopMatrix();
    draw_floor();
    glClear(GL_DEPTH_BUFFER_BIT);
    draw_world();
}

static void draw_still(void) {
    scene_time = 0;
    for (int i = 0; i < STILL_SAMPLES; i++) {
        draw_scene((i + 0.5) / STILL_SAMPLES - 0.5, (i * 7 % STILL_SAMPLES + 0.5) / STILL_SAMPLES - 0.5);
        glAccum(i ? GL_ACCUM : GL_LOAD, 1.0f / STILL_SAMPLES);
    }
    glAccum(GL_RETURN, 1);
}

static void prepare(void) {
    shapes = make_shapes();
    make_sky_cube_map();
    make_marble_tiles();
    glTexGenfv(GL_R, GL_OBJECT_PLANE, (GLfloat[]){0, 0, 1, 0});
    glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, GL_ADD_SIGNED);
    glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, GL_SEPARATE_SPECULAR_COLOR);
    glLightfv(GL_LIGHT0, GL_DIFFUSE, (GLfloat[]){1.3f, 0.85f, 0.5f, 1});
    glLightfv(GL_LIGHT1, GL_DIFFUSE, (GLfloat[]){0.42f, 0.36f, 0.42f, 1});
    glLightfv(GL_LIGHT1, GL_SPECULAR, (GLfloat[]){0.7f, 0.7f, 0.7f, 1});
    glMaterialf(GL_FRONT, GL_SHININESS, 50);
    const GLenum features[] = {GL_LIGHT0, GL_LIGHT1, GL_COLOR_MATERIAL, GL_NORMALIZE, GL_DEPTH_TEST, GL_CULL_FACE};
    for (size_t i = 0; i < sizeof features / sizeof *features; i++) glEnable(features[i]);
}

static void print_rate(int frames, double elapsed) {
    static uint64_t shaded_before;
    uint64_t shaded = everglGetCounter("cluster_triangles_shaded") + everglGetCounter("triangles_binned");
    printf("%.1f frames a second, %.1f million triangles a frame, of which %.1f%% were drawn\n", frames / elapsed,
           triangles * 1e-6, 100.0 * (shaded - shaded_before) / triangles / frames);
    shaded_before = shaded;
    fflush(stdout);
}

int main(int argc, char **argv) {
    int limit = argc > 1 ? atoi(argv[1]) : 0;
    window_open("evergl", WIDTH, HEIGHT, (int[]){GLX_STENCIL_SIZE, 1, GLX_ACCUM_RED_SIZE, limit ? 16 : 0, None});
    printf("%s\n", glGetString(GL_RENDERER));
    prepare();

    double start = seconds(), counting_since = start;
    int counted = 0;
    for (int frame = 0; window_poll() && (!limit || frame < limit - 1); frame++) {
        if (seconds() - counting_since > 3) {
            print_rate(counted, seconds() - counting_since);
            counting_since = seconds();
            counted = 0;
        }
        scene_time = seconds() - start;
        draw_scene(0, 0);
        window_swap();
        counted++;
    }
    glFinish();
    print_rate(counted, seconds() - counting_since);

    if (limit) {
        draw_still();
        window_swap();
        glFinish();
    }
    return glGetError() != GL_NO_ERROR;
}
