/* Work whose cost lies in the number of draws and primitives. */
#include "workloads.h"

static Grid grid;

static void draw_hills(void) {
    view_hills();
    draw_grid(&grid);
}

/* ---- Many small draws: 3,000 objects of 24 triangles, each with its own matrix, colour and texture ---- */

static GLuint textures[8];

static void prepare_objects(void) {
    grid = make_grid(4, 3, ball);
    for (int i = 0; i < 8; i++) textures[i] = make_texture(32, i, GL_RGB, GL_LINEAR_MIPMAP_NEAREST);
    use_light();
    glEnable(GL_COLOR_MATERIAL);
    glEnable(GL_CULL_FACE);
    glEnable(GL_NORMALIZE);
    use_arrays(grid.vertices, NORMALS | TEXTURE_COORDINATES);
}

static void draw_objects(void) {
    GLuint triangles[24 * 3];
    for (int i = 0; i < 24; i++) {
        const GLuint *strip = grid.strips + i / 8 * grid.strip_length + i % 8;
        memcpy(triangles + 3 * i, (GLuint[]){strip[i % 2], strip[1 - i % 2], strip[2]}, sizeof(GLuint[3]));
    }
    view_hills();
    int columns = 60 * sqrt(scale), rows = 50 * sqrt(scale);
    float size = 4.0f / columns;
    for (int i = 0; i < columns * rows; i++) {
        glPushMatrix();
        glTranslatef(8.0f * (i % columns) / columns - 4, 6.0f * (i / columns) / rows - 3, 0);
        glRotatef(i * 7 + frame * 3, 0.6f, 0.8f, 0);
        glScalef(size, size, size);
        glColor3ub(128 + i * 37 % 128, 128 + i * 59 % 128, 128 + i * 83 % 128);
        glBindTexture(GL_TEXTURE_2D, textures[i % 8]);
        glDrawElements(GL_TRIANGLES, 24 * 3, GL_UNSIGNED_INT, triangles);
        glPopMatrix();
    }
}

/* ---- Immediate mode: 30,000 coloured cells, each in its own glBegin ---- */

static void prepare_cells(void) {
    grid = make_grid(200, 150, hills);
    glEnable(GL_DEPTH_TEST);
}

static void draw_cells(void) {
    view_hills();
    int across = grid.columns + 1;
    for (int i = 0; i < grid.columns * grid.rows; i++) {
        const Vertex *first = grid.vertices + i + i / grid.columns;
        const Vertex *corners[] = {first, first + 1, first + across + 1, first + across};
        glBegin(GL_QUADS);
        for (int c = 0; c < 4; c++) {
            glColor3ubv(corners[c]->colour);
            glVertex3fv(corners[c]->position);
        }
        glEnd();
    }
}

/* ---- 480,000 triangles of about one pixel ---- */

static void prepare_tiny_triangles(void) {
    grid = make_grid(600 * sqrt(scale), 400 * sqrt(scale), hills);
    glEnable(GL_DEPTH_TEST);
    use_arrays(grid.vertices, COLOURS);
}

/* ---- The edges of 24,576 lit triangles ---- */

static void prepare_wireframe(void) {
    grid = make_grid(128, 96, hills);
    use_light();
    use_arrays(grid.vertices, NORMALS);
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
}

/* ---- A plot of 100 antialiased curves of 128 segments ---- */

static void prepare_smooth_lines(void) {
    grid = make_grid(128, 99, hills);
    use_arrays(grid.vertices, COLOURS);
    glEnable(GL_LINE_SMOOTH);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glLineWidth(1.5f);
}

static void draw_curves(void) {
    view_hills();
    for (int row = 0; row <= grid.rows; row++) glDrawArrays(GL_LINE_STRIP, row * (grid.columns + 1), grid.columns + 1);
}

/* ---- A scanned cloud of 100,000 points, two pixels wide ---- */

static void prepare_points(void) {
    grid = make_grid(399, 249, hills);
    for (int i = 0; i < grid.vertex_count; i++)
        for (int axis = 0; axis < 3; axis++) grid.vertices[i].position[axis] += 0.1f * random_unit();
    use_arrays(grid.vertices, COLOURS);
    glEnable(GL_DEPTH_TEST);
    glPointSize(2);
}

static void draw_points(void) {
    view_hills();
    glDrawArrays(GL_POINTS, 0, grid.vertex_count);
}

/* ---- Picking among 1,200 named objects of 256 triangles ---- */

enum { PICK_COLUMNS = 40, PICK_ROWS = 30 };

static void prepare_picking(void) {
    grid = make_grid(16, 8, ball);
    use_arrays(grid.vertices, NORMALS);
    glNewList(1, GL_COMPILE);
    draw_grid(&grid);
    glEndList();
}

static void draw_picking(void) {
    static GLuint hits[4 * PICK_COLUMNS * PICK_ROWS];
    glSelectBuffer(sizeof hits / sizeof *hits, hits);
    glRenderMode(GL_SELECT);
    glPushName(0);
    view_hills();
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glScalef(WIDTH / 32.0f, HEIGHT / 32.0f, 1);
    glTranslatef(0.5 * sin(frame * 0.1), 0.5 * cos(frame * 0.1), 0);
    window_perspective(45, 1, 20);
    glMatrixMode(GL_MODELVIEW);
    for (int i = 0; i < PICK_COLUMNS * PICK_ROWS; i++) {
        glLoadName(i);
        glPushMatrix();
        glTranslatef(0.2f * (i % PICK_COLUMNS) - 4, 0.2f * (i / PICK_COLUMNS) - 3, 0);
        glScalef(0.09f, 0.09f, 0.09f);
        glCallList(1);
        glPopMatrix();
    }
    glPopName();
    int count = glRenderMode(GL_RENDER);

    /* The picture is a map of the hits, so that comparing pictures compares them. */
    glLoadIdentity();
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glOrtho(0, PICK_COLUMNS, 0, PICK_ROWS, -1, 1);
    for (int i = 0; i < count; i++) {
        int x = hits[4 * i + 3] % PICK_COLUMNS, y = hits[4 * i + 3] / PICK_COLUMNS;
        glRecti(x, y, x + 1, y + 1);
    }
}

const Workload primitive_workloads[] = {
    {"immediate", prepare_cells, .draw = draw_cells},
    {"small-draws", prepare_objects, .draw = draw_objects},
    {"tiny-triangles", prepare_tiny_triangles, .draw = draw_hills},
    {"wireframe", prepare_wireframe, .draw = draw_hills},
    {"smooth-lines", prepare_smooth_lines, .draw = draw_curves},
    {"points", prepare_points, .draw = draw_points},
    {"picking", prepare_picking, .draw = draw_picking},
    {0},
};
