/* One lit mesh of 131,072 triangles, drawn as 256 strips through each way of passing vertices. */
#include "workloads.h"

#include <evergl.h>

static Grid mesh;
static GLuint detail, glow;

static void lock(void) { EXTENSION(glLockArraysEXT)(0, mesh.vertex_count); }

static void prepare_arrays(void) {
    mesh = make_grid(256, 256, hills);
    use_light();
    use_arrays(mesh.vertices, NORMALS);
}

static void draw_arrays(void) {
    view_hills();
    draw_grid(&mesh);
}

/* The camera stays where it is, as while a CAD user reads a dialog that is drawn over the model. */
static void draw_still(void) {
    if (frame == 0) view_hills();
    draw_grid(&mesh);
}

static void draw_immediate(void) {
    view_hills();
    const GLuint *index = mesh.strips;
    for (int row = 0; row < mesh.rows; row++) {
        glBegin(GL_TRIANGLE_STRIP);
        for (int i = 0; i < mesh.strip_length; i++, index++) {
            glNormal3fv(mesh.vertices[*index].normal);
            glVertex3fv(mesh.vertices[*index].position);
        }
        glEnd();
    }
}

static void prepare_count(void) {
    prepare_arrays();
    EXTENSION(glVertexPointerEXT)(3, GL_FLOAT, sizeof(Vertex), mesh.vertex_count, mesh.vertices->position);
    EXTENSION(glNormalPointerEXT)(GL_FLOAT, sizeof(Vertex), mesh.vertex_count, mesh.vertices->normal);
}

static void draw_locked(void) {
    lock();
    draw_arrays();
    EXTENSION(glUnlockArraysEXT)();
}

/* Mesa's nearest mode is a lock that stays. */
static void prepare_set(void) {
    bool sets = has_extension("GL_EXT_vertex_array_set");
    if (sets) EXTENSION(glBindArraySetEXT)(1);
    prepare_arrays();
    if (sets)
        EXTENSION(everglLockStaticArrays)(mesh.vertex_count);
    else
        lock();
}

/* Mesa's nearest mode is plain arrays. */
static void prepare_ibm(void) {
    prepare_arrays();
    if (has_extension("GL_IBM_static_data")) glEnableClientState(GL_STATIC_VERTEX_ARRAY_IBM);
}

static void flush_static_data(void) {
    if (has_extension("GL_IBM_static_data")) EXTENSION(glFlushStaticDataIBM)(GL_STATIC_VERTEX_ARRAY_IBM);
}

/* The mesh rises and falls, so the program must flush its static data before it moves the vertices. */
static void draw_animated(void) {
    flush_static_data();
    GLfloat rise = frame % 2 ? 0.001f : -0.0009f;
    for (int i = 0; i < mesh.vertex_count; i++) mesh.vertices[i].position[2] += rise;
    draw_arrays();
}

static void prepare_buffer(void) {
    prepare_arrays();
    EXTENSION(glBindBuffer)(GL_ARRAY_BUFFER, 1);
    EXTENSION(glBufferData)(GL_ARRAY_BUFFER, mesh.vertex_count * sizeof(Vertex), mesh.vertices, GL_STATIC_DRAW);
    use_arrays(NULL, NORMALS);
}

static void prepare_list(void) {
    prepare_arrays();
    glNewList(1, GL_COMPILE);
    draw_grid(&mesh);
    glEndList();
}

static void draw_list(void) {
    view_hills();
    glCallList(1);
}

static void prepare_passes(void) {
    prepare_arrays();
    use_arrays(mesh.vertices, NORMALS | TEXTURE_COORDINATES);
    detail = make_texture(512, 1, GL_RGB, GL_LINEAR_MIPMAP_NEAREST);
    glow = make_texture(128, 2, GL_RGBA, GL_LINEAR_MIPMAP_NEAREST);
}

/* As a game without multitexturing does it: light, multiply by one texture, and blend another on top. */
static void draw_passes(void) {
    view_hills();
    lock();
    glDisable(GL_TEXTURE_2D);
    glDisable(GL_BLEND);
    glDepthFunc(GL_LESS);
    draw_grid(&mesh);

    glEnable(GL_TEXTURE_2D);
    glEnable(GL_BLEND);
    glDepthFunc(GL_EQUAL);
    glBindTexture(GL_TEXTURE_2D, detail);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    draw_grid(&mesh);

    glBindTexture(GL_TEXTURE_2D, glow);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_MODULATE);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE);
    draw_grid(&mesh);
    EXTENSION(glUnlockArraysEXT)();
}

/* The same passes over a mesh whose hills rise and fall, so that each lock finds other positions. */
static void draw_changing_passes(void) {
    float factor = (1 + 0.2f * sinf(0.1f * (frame + 1))) / (1 + 0.2f * sinf(0.1f * frame));
    for (int i = 0; i < mesh.vertex_count; i++) mesh.vertices[i].position[2] *= factor;
    draw_passes();
}

/* The lit mesh three times, adding the light from another side in each pass. */
static void draw_lit_passes(void) {
    static const GLfloat towards[3][4] = {{-0.5f, 0.6f, 1, 0}, {1, 0.2f, 0.1f, 0}, {0, -1, 0.1f, 0}};
    view_hills();
    lock();
    glBlendFunc(GL_ONE, GL_ONE);
    for (int pass = 0; pass < 3; pass++) {
        (pass ? glEnable : glDisable)(GL_BLEND);
        glDepthFunc(pass ? GL_EQUAL : GL_LESS);
        glLightfv(GL_LIGHT0, GL_POSITION, towards[pass]);
        draw_grid(&mesh);
    }
    EXTENSION(glUnlockArraysEXT)();
}

const Workload mesh_workloads[] = {
    {"mesh-immediate", prepare_arrays, .draw = draw_immediate},
    {"mesh-arrays", prepare_arrays, .draw = draw_arrays},
    {"mesh-count", prepare_count, .draw = draw_arrays},
    {"mesh-locked", prepare_arrays, .draw = draw_locked},
    {"mesh-set", prepare_set, .draw = draw_arrays},
    {"mesh-still", prepare_set, .draw = draw_still},
    {"mesh-ibm", prepare_ibm, .draw = draw_arrays},
    {"mesh-animated", prepare_arrays, .draw = draw_animated},
    {"mesh-animated-ibm", prepare_ibm, .draw = draw_animated},
    {"mesh-buffer", prepare_buffer, .draw = draw_arrays},
    {"mesh-list", prepare_list, .draw = draw_list},
    {"mesh-lit-passes", prepare_arrays, .draw = draw_lit_passes},
    {"mesh-passes", prepare_passes, .draw = draw_passes},
    {"mesh-changing-passes", prepare_passes, .draw = draw_changing_passes},
    {"calls-arrays", prepare_arrays, draw_arrays, .starts_idle = true},
    {"calls-ibm", prepare_ibm, draw_arrays, .starts_idle = true},
    {0},
};
