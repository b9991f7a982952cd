/* Fill rate: a depth-tested room seen from inside. It is convex, so one pass covers every pixel exactly once, in
 * triangles of a few thousand pixels, with textures that run from magnified to minified.
 */
#include "workloads.h"

static Grid room;

static void room_surface(double u, double v, double position[3]) {
    ball(u, v, position);
    position[0] *= 9;
    position[1] *= 3;
    position[2] *= 7;
}

static void use_room(int arrays) {
    if (!room.vertices) room = make_grid(48, 24, room_surface);
    use_arrays(room.vertices, arrays);
}

/* The camera sways about one direction, so that a fast run sees the same work as a slow one. */
static void draw_room_turned(double degrees) {
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    window_perspective(70, 0.2, 30);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glRotatef(6, 0, 0, 1);
    glRotatef(degrees + 5 * sin(frame * 0.2), 0, 1, 0);
    glTranslatef(-1, 1, -2.5f);
    draw_grid(&room);
}

static void draw_room(void) { draw_room_turned(20); }

void draw_backdrop(void) {
    use_room(COLOURS);
    draw_room();
}

static void draw_nothing(void) { glClearColor(frame % 64 / 64.0f, 0.3f, 0.6f, 1); }

static void prepare_gouraud(void) {
    use_room(COLOURS);
    glEnable(GL_DEPTH_TEST);
}

static void prepare_flat(void) {
    prepare_gouraud();
    glShadeModel(GL_FLAT);
}

static void prepare_texture(GLenum format, GLenum minify) {
    use_room(COLOURS | TEXTURE_COORDINATES);
    glEnable(GL_DEPTH_TEST);
    make_texture(256, 1, format, minify);
    glMatrixMode(GL_TEXTURE);
    glScalef(20, 8, 1);
}

static void prepare_bilinear(void) { prepare_texture(GL_RGB, GL_LINEAR_MIPMAP_NEAREST); }

static void prepare_trilinear(void) { prepare_texture(GL_RGB, GL_LINEAR_MIPMAP_LINEAR); }

/* The second texture is magnified, as a light map is. */
static void prepare_two_textures(void) {
    prepare_bilinear();
    glActiveTexture(GL_TEXTURE1);
    glClientActiveTexture(GL_TEXTURE1);
    make_texture(128, 2, GL_RGB, GL_LINEAR);
    glTexCoordPointer(2, GL_FLOAT, sizeof(Vertex), room.vertices->texture);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
}

static void prepare_blended(void) {
    prepare_bilinear();
    for (int i = 0; i < room.vertex_count; i++) room.vertices[i].colour[3] = 60 + 100 * room.vertices[i].texture[1];
    glClear(GL_DEPTH_BUFFER_BIT);
    glDepthMask(GL_FALSE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
}

/* Every fragment of every layer is translucent, so all of them count. */
static void draw_layers(void) {
    for (int layer = 0; layer < 3 * scale; layer++) draw_room_turned(20 + 10 * (layer % 3) + layer / 3);
}

static void prepare_fogged(void) {
    prepare_bilinear();
    glEnable(GL_FOG);
    glFogf(GL_FOG_DENSITY, 0.1f);
    glFogfv(GL_FOG_COLOR, (GLfloat[]){0.6f, 0.7f, 0.8f, 1});
}

static void prepare_alpha_tested(void) {
    prepare_texture(GL_RGBA, GL_LINEAR_MIPMAP_NEAREST);
    glEnable(GL_ALPHA_TEST);
    glAlphaFunc(GL_GREATER, 0.5f);
}

/* As for a mirror: mark a disc in the stencil buffer, then draw one view inside it and another outside. */
static void draw_stencilled(void) {
    glClear(GL_STENCIL_BUFFER_BIT);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_ALWAYS, 1, 1);
    glStencilOp(GL_KEEP, GL_REPLACE, GL_REPLACE);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glDepthMask(GL_FALSE);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glBegin(GL_POLYGON);
    for (int i = 0; i < 32; i++) glVertex2d(0.7 * cos(i * M_PI / 16), 0.9 * sin(i * M_PI / 16));
    glEnd();

    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glDepthMask(GL_TRUE);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    for (int inside = 0; inside < 2; inside++) {
        glStencilFunc(GL_EQUAL, inside, 1);
        draw_room_turned(20 + 30 * inside);
    }
}

enum { STATE_COUNT = 64 };

/* Each of 64 frames in a row has another combination of states, and is finished before the next. */
static void draw_next_state(void) {
    static const GLenum switches[] = {GL_TEXTURE_2D, GL_FOG, GL_BLEND, GL_ALPHA_TEST, GL_LIGHTING, GL_DEPTH_TEST};
    for (int bit = 0; bit < 6; bit++) (frame >> bit & 1 ? glEnable : glDisable)(switches[bit]);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glAlphaFunc(GL_GREATER, 0.5f);
    glFogf(GL_FOG_DENSITY, 0.1f);
    draw_room();
    glFinish();
}

static void prepare_states(void) { prepare_texture(GL_RGBA, GL_LINEAR_MIPMAP_NEAREST); }

const Workload fill_workloads[] = {
    {"clear", .draw = draw_nothing},
    {"fill-flat", prepare_flat, .draw = draw_room},
    {"fill-gouraud", prepare_gouraud, .draw = draw_room},
    {"fill-bilinear", prepare_bilinear, .draw = draw_room},
    {"fill-trilinear", prepare_trilinear, .draw = draw_room},
    {"fill-two-textures", prepare_two_textures, .draw = draw_room},
    {"fill-blended", prepare_blended, .draw = draw_layers},
    {"fill-fogged", prepare_fogged, .draw = draw_room},
    {"fill-alpha-tested", prepare_alpha_tested, .draw = draw_room},
    {"fill-stencilled", prepare_bilinear, draw_stencilled, .visual = {GLX_STENCIL_SIZE, 8}},
    {"first-frame", prepare_gouraud, draw_room, .warm = 1, .frames = 1},
    {"states-new", prepare_states, draw_next_state, .warm = 1, .frames = STATE_COUNT - 1},
    {"states-seen", prepare_states, draw_next_state, .warm = STATE_COUNT + 1, .frames = STATE_COUNT - 1},
    {0},
};
