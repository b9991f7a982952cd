/* Large scenes of static geometry under two lights, each from a list, a buffer, a locked array set and plain arrays. */
#include "models.h"

enum { PARTS_ON_A_SIDE = 12, HOUSES_ON_A_SIDE = 40, HOUSES = HOUSES_ON_A_SIDE * HOUSES_ON_A_SIDE };

/* The distance from one street of the town to the next, and the width of a house. */
static const float BLOCK = 30;
static const float HOUSE_WIDTH = 20;

static Model main_model;
static Model small_models[2];
static Model houses[HOUSES];

static void bumpy_ball(double u, double v, double position[3]) {
    ball(u, v, position);
    double bumps = sin(9 * position[0] + 1) * sin(11 * position[1]) * sin(10 * position[2] + 2);
    double ripples = sin(47 * position[0]) * sin(41 * position[1] + 1) * sin(43 * position[2]);
    for (int i = 0; i < 3; i++) position[i] *= 1 + 0.08 * bumps + 0.012 * ripples;
}

static void ring(double u, double v, double position[3]) {
    double radius = 0.7 + 0.3 * cos(2 * M_PI * v);
    position[0] = radius * cos(2 * M_PI * u);
    position[1] = radius * sin(2 * M_PI * u);
    position[2] = 0.3 * sin(2 * M_PI * v);
}

static void use_two_lights(void) {
    use_light();
    glEnable(GL_LIGHT1);
    glLightfv(GL_LIGHT1, GL_POSITION, (GLfloat[]){0.8f, -0.3f, 0.4f, 0});
    glLightfv(GL_LIGHT1, GL_DIFFUSE, (GLfloat[]){0.3f, 0.35f, 0.5f, 1});
    glLightfv(GL_LIGHT1, GL_SPECULAR, (GLfloat[]){0.3f, 0.3f, 0.3f, 1});
    glEnable(GL_COLOR_MATERIAL);
    glColor3f(0.8f, 0.55f, 0.3f);
}

static void load_perspective(double near, double far) {
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    window_perspective(45, near, far);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
}

/* Looks at a ball of this radius around the origin, which then fills the height of the window. */
static void orbit(float radius, int time) {
    load_perspective(radius, 5 * radius);
    glTranslatef(0, 0, -2.8f * radius);
    glRotatef(20, 1, 0, 0);
    glRotatef(30 + 1.5f * time, 0, 1, 0);
}

static void colour_of(int number) { glColor3f(0.6f + 0.3f * sinf(number), 0.6f + 0.3f * sinf(1.7f * number), 0.6f); }

static void prepare_main_model(Model model) {
    use_two_lights();
    main_model = model;
    upload_model(&main_model);
}

static void prepare_parts(void) {
    use_two_lights();
    small_models[0] = make_surface_model(32, 32, ball, GL_TRIANGLES);
    small_models[1] = make_surface_model(32, 32, ring, GL_TRIANGLES);
    upload_model(&small_models[0]);
    upload_model(&small_models[1]);
}

/* ---- One mesh ---- */

static void prepare_closed(void) { prepare_main_model(make_surface_model(1000, 1000, bumpy_ball, GL_TRIANGLES)); }

static void prepare_loose(void) {
    prepare_main_model(shuffle_model(make_surface_model(500, 500, bumpy_ball, GL_TRIANGLES)));
}

static void draw_main_model(void) {
    orbit(1, frame);
    draw_model(&main_model);
}

/* ---- An assembly of packed parts ---- */

static void draw_assembly(void) {
    orbit(1.5f * PARTS_ON_A_SIDE, frame);
    for (int i = 0; i < PARTS_ON_A_SIDE * PARTS_ON_A_SIDE * PARTS_ON_A_SIDE; i++) {
        int x = i % PARTS_ON_A_SIDE;
        int y = i / PARTS_ON_A_SIDE % PARTS_ON_A_SIDE;
        int z = i / PARTS_ON_A_SIDE / PARTS_ON_A_SIDE;
        glPushMatrix();
        glTranslatef(2 * x + 1 - PARTS_ON_A_SIDE, 2 * y + 1 - PARTS_ON_A_SIDE, 2 * z + 1 - PARTS_ON_A_SIDE);
        glRotatef(37 * i, x + 1, y, z);
        colour_of(i);
        draw_model(&small_models[(x + y + z) % 2]);
        glPopMatrix();
    }
}

/* ---- A town ---- */

static int house_number;

/* Four walls with rows of recessed windows, which lean in to a roof at the top. */
static void house(double u, double v, double position[3]) {
    double height = 25 + 20 * sin(house_number * 12.9898);
    int wall = fmin(4 * u, 3);
    double along = 2 * (4 * u - wall) - 1;
    double recess = 0.04 * fabs(sin(20 * M_PI * u) * sin(6 * M_PI * v));
    double radius = HOUSE_WIDTH / 2 * fmin(1 - recess, 12.001 * (1 - v) + 0.001);
    position[0] = radius * (double[]){along, 1, -along, -1}[wall] + BLOCK * (house_number % HOUSES_ON_A_SIDE);
    position[1] = height * v;
    position[2] = radius * (double[]){1, -along, -1, along}[wall] - BLOCK * (house_number / HOUSES_ON_A_SIDE);
}

static void ground(double u, double v, double position[3]) {
    position[0] = BLOCK * ((HOUSES_ON_A_SIDE + 2) * u - 1);
    position[1] = 0;
    position[2] = -BLOCK * ((HOUSES_ON_A_SIDE + 2) * v - 1);
}

static void prepare_town(void) {
    prepare_main_model(make_surface_model(HOUSES_ON_A_SIDE, HOUSES_ON_A_SIDE, ground, GL_TRIANGLES));
    for (house_number = 0; house_number < HOUSES; house_number++) {
        houses[house_number] = make_surface_model(40, 12, house, GL_TRIANGLES);
        upload_model(&houses[house_number]);
    }
}

static void draw_town(void) {
    load_perspective(1, 2000);
    glRotatef(-8, 1, 0, 0);
    glRotatef(12 + 10 * sinf(0.02f * frame), 0, 1, 0);
    glTranslatef(-BLOCK * (HOUSES_ON_A_SIDE / 2 - 0.5f), -2, 60 - 50 * cosf(0.01f * frame));
    glColor3f(0.4f, 0.4f, 0.4f);
    draw_model(&main_model);
    for (int i = 0; i < HOUSES; i++) {
        colour_of(i);
        draw_model(&houses[i]);
    }
}

/* ---- Faces and their outlines ---- */

static void prepare_outlined(void) {
    prepare_main_model(make_surface_model(250, 200, bumpy_ball, GL_QUADS));
    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(1, 1);
}

static void draw_outlined(void) {
    glEnable(GL_LIGHTING);
    glColor3f(0.8f, 0.55f, 0.3f);
    glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
    draw_main_model();
    glDisable(GL_LIGHTING);
    glColor3f(0.2f, 0.15f, 0.1f);
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    draw_model(&main_model);
}

/* ---- A fixed camera ---- */

static void prepare_still(void) {
    prepare_parts();
    prepare_main_model(make_surface_model(708, 708, bumpy_ball, GL_TRIANGLES));
    glEnable(GL_NORMALIZE);
}

static void draw_still(void) {
    orbit(1, 0);
    glColor3f(0.8f, 0.55f, 0.3f);
    draw_model(&main_model);
    glLoadIdentity();
    glTranslatef(0.3f * cosf(0.05f * frame), 0.3f * sinf(0.05f * frame), -1.6f);
    glRotatef(3 * frame, 1, 1, 0);
    glScalef(0.05f, 0.05f, 0.05f);
    glColor3f(0.3f, 0.6f, 0.9f);
    draw_model(&small_models[1]);
}

/* ---- Hidden geometry ---- */

static void prepare_nested(void) { prepare_main_model(make_surface_model(316, 316, bumpy_ball, GL_TRIANGLES)); }

/* A ball of 200,000 triangles, drawn after five more within it for each step of the scale. */
static void draw_nested(void) {
    orbit(1, frame);
    glEnable(GL_NORMALIZE);
    for (int i = 0; i < 5 * scale; i++) {
        glPushMatrix();
        glRotatef(67 * i, 1, 2, 3);
        glTranslatef(0.3f, 0, 0);
        glScalef(0.5f, 0.5f, 0.5f);
        draw_model(&main_model);
        glPopMatrix();
    }
    draw_model(&main_model);
}

/* The first frames build clusters, and are timed by a figure of their own. */
#define SCENE(name, prepare, draw, source) {name, prepare, draw, .warm = 8, .variant = source}
#define FROM_EACH_SOURCE(name, prepare, draw) \
    SCENE(name "-list", prepare, draw, FROM_LIST), SCENE(name "-buffer", prepare, draw, FROM_BUFFER), \
    SCENE(name "-set", prepare, draw, FROM_LOCKED_SET), SCENE(name "-arrays", prepare, draw, FROM_ARRAYS)

const Workload static_workloads[] = {
    FROM_EACH_SOURCE("closed", prepare_closed, draw_main_model),
    FROM_EACH_SOURCE("loose", prepare_loose, draw_main_model),
    FROM_EACH_SOURCE("assembly", prepare_parts, draw_assembly),
    FROM_EACH_SOURCE("town", prepare_town, draw_town),
    FROM_EACH_SOURCE("outlined", prepare_outlined, draw_outlined),
    FROM_EACH_SOURCE("still", prepare_still, draw_still),
    SCENE("nested", prepare_nested, draw_nested, FROM_BUFFER),
    {0},
};
