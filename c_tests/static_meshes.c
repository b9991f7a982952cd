/* Seeded scenes of static meshes, drawn for many frames with the cache on and with it off. Clusters, reused passes and
 * reused tiles must not change one bit of any buffer, or the result of a query. SEEDS=first..end runs other seeds.
 */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=3 EVERGL_SIMD=avx2
// env: EVERGL_THREADS=2 EVERGL_SIMD=baseline
#include "harness.h"

#include <evergl.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WIDTH = 200, HEIGHT = 150, FRAMES = 14, MESHES = 4, MOST_DRAWS = 9, MOST_CELLS = 36 };
enum { MOST_ELEMENTS = 6 * (MOST_CELLS + 1) * (MOST_CELLS + 1) };

static uint32_t random_state;

static uint32_t below(uint32_t limit) {
    random_state = random_state * 1664525 + 1013904223;
    return (uint64_t)(random_state ^ random_state >> 13) * limit >> 32;
}

static bool one_in(uint32_t count) { return below(count) == 0; }
static float between(float low, float high) { return low + (high - low) * below(1 << 16) / (1 << 16); }

/* ---- Meshes ---- */

typedef struct {
    GLfloat texture[2], colour[4], normal[3], position[3];
} MeshVertex;

typedef struct {
    GLenum mode;
    MeshVertex vertices[MOST_ELEMENTS];
    int vertex_count;
    GLuint indices[MOST_ELEMENTS];
    int index_count;
    GLuint buffers[2];
    GLuint list;      /* also the name of its array set */
    bool deforms;     /* as it is drawn from its own arrays */
} Mesh;

typedef enum { BALL, FLAT_SHEET, FOLDED_SHEET, SLIVERS, SHAPES } Shape;

static MeshVertex make_vertex(Shape shape, float u, float v) {
    MeshVertex vertex = {{3 * u, 2 * v}, {between(0, 1), between(0, 1), between(0, 1), between(0.2f, 1)}, {0, 0, 1}, {0}};
    GLfloat *position = vertex.position;
    if (shape == BALL) {
        position[0] = sinf(M_PI * v) * cosf(2 * M_PI * u);
        position[1] = sinf(M_PI * v) * sinf(2 * M_PI * u);
        position[2] = cosf(M_PI * v);
        memcpy(vertex.normal, position, sizeof vertex.normal);
    } else if (shape == SLIVERS) {
        position[0] = between(-1, 1);
        position[1] = position[0] * (u - 0.5f) + between(0, 0.002f) + v - 0.5f;
        position[2] = between(-1, 1);
    } else {
        /* A folded sheet lies on itself, so that its faces have equal depths. */
        position[0] = shape == FOLDED_SHEET ? 4 * fabsf(u - 0.5f) - 1 : 2 * u - 1;
        position[1] = 2 * v - 1;
    }
    return vertex;
}

/* Returns the number of indices. Some faces come twice, and triangles and quadrilaterals may be shuffled. */
static int make_indices(GLenum mode, int cells, GLuint *indices) {
    int across = cells + 1;
    int count = 0;
    if (mode == GL_TRIANGLE_STRIP) {
        for (int i = 0; i < cells * across; i++) {
            indices[count++] = i + across;
            indices[count++] = i;
        }
        return count;
    }
    bool shuffled = one_in(2);
    for (int i = 0; i < cells * cells; i++) {
        int cell = shuffled && one_in(3) ? (int)below(cells * cells) : shuffled ? i * 37 % (cells * cells) : i;
        GLuint first = cell / cells * across + cell % cells;
        GLuint corners[] = {first, first + 1, first + across + 1, first + across, first, first + across + 1};
        for (int corner = 0; corner < (mode == GL_QUADS ? 4 : 6); corner++) indices[count++] = corners[corner];
    }
    return count;
}

/* Draws all of a mesh, or pieces of about `step` indices one after the other. */
static void draw_pieces(const Mesh *mesh, const GLuint *indices, int step) {
    int overlap = mesh->mode == GL_TRIANGLE_STRIP ? 2 : 0;
    for (int first = 0; first + overlap < mesh->index_count; first += step) {
        int count = first + step + overlap < mesh->index_count ? step + overlap : mesh->index_count - first;
        glDrawElements(mesh->mode, count, GL_UNSIGNED_INT, (void *)((uintptr_t)indices + first * sizeof *indices));
    }
}

static void draw_from_buffers(const Mesh *mesh, int step) {
    glBindBuffer(GL_ARRAY_BUFFER, mesh->buffers[0]);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, mesh->buffers[1]);
    glInterleavedArrays(GL_T2F_C4F_N3F_V3F, 0, NULL);
    draw_pieces(mesh, NULL, step);
}

static void draw_from_set(const Mesh *mesh, int step) {
    glBindArraySetEXT(mesh->list);
    draw_pieces(mesh, mesh->indices, step);
    glBindArraySetEXT(0);
}

/* Locks the mesh's own arrays for one frame. */
static void lock_mesh(Mesh *mesh, int frame) {
    for (int i = 0; i < mesh->vertex_count && mesh->deforms; i++)
        mesh->vertices[i].position[2] += 0.05f * sinf(frame + 3 * mesh->vertices[i].position[0]);
    glBindArraySetEXT(mesh->list);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glInterleavedArrays(GL_T2F_C4F_N3F_V3F, 0, mesh->vertices);
    glLockArraysEXT(mesh->vertex_count);
    glBindArraySetEXT(0);
}

static void unlock_mesh(const Mesh *mesh) {
    glBindArraySetEXT(mesh->list);
    glUnlockArraysEXT();
    glBindArraySetEXT(0);
}

/* Gives the mesh new contents under its old names. */
static void fill_mesh(Mesh *mesh) {
    static MeshVertex shared[(MOST_CELLS + 1) * (MOST_CELLS + 1)];
    MeshVertex *vertices = mesh->vertices;
    GLuint *indices = mesh->indices;
    Shape shape = below(SHAPES);
    int cells = one_in(5) ? MOST_CELLS : 3 + (int)below(one_in(2) ? MOST_CELLS - 2 : 8);
    int count = (cells + 1) * (cells + 1);
    for (int i = 0; i < count; i++)
        shared[i] = vertices[i] = make_vertex(shape, (float)(i % (cells + 1)) / cells, (float)(i / (cells + 1)) / cells);
    mesh->mode = (GLenum[]){GL_TRIANGLES, GL_QUADS, GL_TRIANGLE_STRIP}[below(3)];
    mesh->index_count = make_indices(mesh->mode, cells, indices);
    if (one_in(3)) {
        /* Loose faces: corners at one position have attributes of their own. */
        for (count = 0; count < mesh->index_count; count++) {
            vertices[count] = shared[indices[count]];
            vertices[count].colour[0] = between(0, 1);
            indices[count] = count;
        }
    }
    mesh->vertex_count = count;
    mesh->deforms = one_in(2);
    glBindBuffer(GL_ARRAY_BUFFER, mesh->buffers[0]);
    glBufferData(GL_ARRAY_BUFFER, count * sizeof *vertices, vertices, GL_STATIC_DRAW);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, mesh->buffers[1]);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, mesh->index_count * sizeof *indices, indices, GL_STATIC_DRAW);
    glNewList(mesh->list, GL_COMPILE);
    draw_from_buffers(mesh, MOST_ELEMENTS);
    glEndList();
}

/* ---- Draws ---- */

typedef struct {
    int mesh;
    uint32_t placement_seed;
    uint32_t state_seed;
    bool moves;
    bool is_later_pass;
} SceneDraw;

static void place(const SceneDraw *draw, int frame) {
    random_state = draw->placement_seed;
    float size = (float[]){0.15f, 0.5f, 1, 1, 3, 400}[below(6)];
    glLoadIdentity();
    glTranslatef(between(-1, 1), between(-1, 1), one_in(3) ? -3 : between(-7, -1));
    if (!one_in(3)) glRotatef(between(0, 360), between(-1, 1), between(-1, 1), 0.5f);
    if (draw->moves) glRotatef(11 * frame, 0, 0, 1);
    glScalef(one_in(4) ? -size : size, size, size);
    if (one_in(3)) {
        glEnable(GL_CULL_FACE);
        glCullFace(one_in(3) ? GL_FRONT : GL_BACK);
    }
    if (one_in(8)) glFrontFace(GL_CW);
    if (one_in(5)) {
        glEnable(one_in(4) ? GL_POLYGON_OFFSET_LINE : GL_POLYGON_OFFSET_FILL);
        glPolygonOffset((int)below(5) - 1.5f, one_in(2) ? between(-4, 4) : between(-1e6f, 1e6f));
    }
    if (one_in(6)) {
        glClipPlane(GL_CLIP_PLANE2, (GLdouble[]){between(-1, 1), between(-1, 1), between(-1, 1), between(0, 0.5f)});
        glEnable(GL_CLIP_PLANE2);
    }
    if (one_in(10)) {
        glScissor(below(WIDTH / 2), below(HEIGHT / 2), below(WIDTH), below(HEIGHT));
        glEnable(GL_SCISSOR_TEST);
    }
    if (one_in(12)) glViewport(below(60) - 30, below(60) - 30, 50 + below(WIDTH), 50 + below(HEIGHT));
    if (one_in(12)) glDepthRange(between(0, 1), between(0, 1));
}

static void choose_shading(void) {
    if (one_in(2)) glEnable(GL_LIGHTING);
    if (one_in(2)) glEnable(GL_COLOR_MATERIAL);
    if (one_in(3)) glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, GL_TRUE);
    if (one_in(6)) glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, GL_SEPARATE_SPECULAR_COLOR);
    if (one_in(4)) glShadeModel(GL_FLAT);
    if (one_in(3)) glEnable(GL_TEXTURE_2D);
    if (one_in(8)) glEnable(GL_TEXTURE_GEN_S);
    if (one_in(6)) glEnable(GL_FOG);
}

static void choose_tests(bool is_later_pass) {
    glDepthFunc(is_later_pass ? (one_in(2) ? GL_EQUAL : GL_LEQUAL) : one_in(3) ? GL_LEQUAL : GL_LESS);
    if (one_in(10)) glDepthFunc(GL_NEVER + below(8));
    if (one_in(is_later_pass ? 2 : 12)) glDepthMask(GL_FALSE);
    if (is_later_pass ? !one_in(3) : one_in(10)) glEnable(GL_BLEND);
    if (one_in(12)) glColorMask(one_in(4), GL_FALSE, GL_FALSE, GL_FALSE);
    if (one_in(12)) glEnable(GL_ALPHA_TEST);
    if (one_in(is_later_pass ? 5 : 15)) glPolygonMode(one_in(4) ? GL_BACK : GL_FRONT_AND_BACK, one_in(5) ? GL_POINT : GL_LINE);
    if (one_in(4)) glLineWidth(between(1, 5));
    if (one_in(12)) glEnable(GL_LINE_SMOOTH);
    if (one_in(12)) glEnable(GL_LINE_STIPPLE);
    if (one_in(20)) glEnable(GL_POLYGON_STIPPLE);
    if (one_in(10)) {
        glEnable(GL_STENCIL_TEST);
        glStencilFunc(one_in(2) ? GL_ALWAYS : GL_GEQUAL, 1, 0xff);
        glStencilOp(GL_KEEP, one_in(3) ? GL_INVERT : GL_KEEP, GL_INCR);
    }
}

static uint64_t mix(uint64_t hash, uint64_t word) { return ((hash << 7 | hash >> 57) ^ word) * 0x9e3779b97f4a7c15; }

static uint64_t hash_buffer(GLenum format, GLenum type) {
    static uint32_t pixels[WIDTH * HEIGHT];
    glReadPixels(0, 0, WIDTH, HEIGHT, format, type, pixels);
    uint64_t hash = 0;
    for (int i = 0; i < COUNT(pixels); i++) hash = mix(hash, pixels[i]);
    return hash;
}

/* Returns a hash of what the draw has read back. */
static uint64_t run_draw(const Mesh *meshes, const SceneDraw *draw, int frame) {
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    place(draw, frame);
    random_state = draw->state_seed;
    choose_shading();
    choose_tests(draw->is_later_pass);
    bool counts = one_in(12);
    GLuint samples = 0;
    if (counts) glBeginQuery(GL_SAMPLES_PASSED, 1);
    const Mesh *mesh = &meshes[draw->mesh];
    int step = (int[]){MOST_ELEMENTS, MOST_ELEMENTS, 24, 600}[draw->placement_seed / 3 % 4];
    switch (draw->placement_seed % 3) {
    case 0: glCallList(mesh->list); break;
    case 1: draw_from_buffers(mesh, step); break;
    default: draw_from_set(mesh, step);
    }
    if (counts) {
        glEndQuery(GL_SAMPLES_PASSED);
        glGetQueryObjectuiv(1, GL_QUERY_RESULT, &samples);
    }
    glPopAttrib();
    if (one_in(12)) glRectf(between(-1, 0), between(-1, 0), between(0, 1), between(0, 1));
    if (one_in(25)) glClear(GL_DEPTH_BUFFER_BIT);
    return mix(samples, one_in(25) ? hash_buffer(GL_RGBA, GL_UNSIGNED_BYTE) : 0);
}

/* ---- Scenes ---- */

static void fill_texture(void) {
    GLubyte texels[16 * 16 * 4];
    for (int i = 0; i < COUNT(texels); i++) texels[i] = below(256);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 16, 16, GL_RGBA, GL_UNSIGNED_BYTE, texels);
}

static void set_up_state(void) {
    GLubyte stipple[128];
    for (int i = 0; i < COUNT(stipple); i++) stipple[i] = 37 * i;
    glPolygonStipple(stipple);
    glLineStipple(2, 0x3c5a);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_LIGHT0);
    glEnable(GL_LIGHT1);
    glLightfv(GL_LIGHT1, GL_POSITION, (GLfloat[]){2, 1, -1, 1});
    glLightfv(GL_LIGHT1, GL_SPECULAR, (GLfloat[]){1, 1, 1, 1});
    glMaterialfv(GL_FRONT, GL_SPECULAR, (GLfloat[]){0.5f, 0.5f, 0.5f, 1});
    glMaterialf(GL_FRONT, GL_SHININESS, 9);
    glFogf(GL_FOG_DENSITY, 0.2f);
    glAlphaFunc(GL_GREATER, 0.5f);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 16, 16, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
}

/* A picture in which next to nothing is hidden would not be drawn from clusters for long. */
static void draw_out_of_view(const Mesh *meshes, int frame) {
    for (int i = 0; i < 8 * MESHES; i++) {
        glLoadIdentity();
        glTranslatef(100 + i + 0.01f * frame, 0, -2);
        glCallList(meshes[i % MESHES].list);
    }
}

static int make_draws(SceneDraw *draws) {
    int count = 1 + below(MOST_DRAWS);
    bool is_still = one_in(2);
    for (int i = 0; i < count; i++) {
        draws[i] = (SceneDraw){below(MESHES), below(UINT32_MAX), below(UINT32_MAX), one_in(is_still ? 8 : 1), false};
        if (i == 0 || one_in(2)) continue;
        /* The same place again: with the same mesh for another pass, or with another for coplanar faces. */
        SceneDraw earlier = draws[one_in(3) ? (int)below(i) : i - 1];
        draws[i].placement_seed = earlier.placement_seed;
        draws[i].moves = earlier.moves;
        draws[i].is_later_pass = !one_in(3);
        if (!one_in(4)) draws[i].mesh = earlier.mesh;
    }
    return count;
}

/* Changes something that the next frame must show, late enough for earlier frames to have been reused. */
static void change_something(Mesh *meshes, SceneDraw *draws, int *count) {
    switch (below(6)) {
    case 0: fill_texture(); break;
    case 1: fill_mesh(&meshes[draws[0].mesh]); break;
    case 2: *count -= *count > 1; break;
    case 3: draws[below(*count)].state_seed++; break;
    case 4: glClearColor(between(0, 1), 0, 0, 0); break;
    default:
        XResizeWindow(test_window.display, test_window.window, WIDTH + below(70), HEIGHT + below(70));
        glXWaitX();
    }
}

static void run_scene(int seed, Mesh *meshes, uint64_t hashes[FRAMES]) {
    random_state = seed * 2654435761u;
    for (int i = 0; i < MESHES; i++) {
        glDeleteBuffers(2, meshes[i].buffers);
        fill_mesh(&meshes[i]);
    }
    fill_texture();
    SceneDraw draws[MOST_DRAWS];
    int count = make_draws(draws);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    (one_in(4) ? glOrtho : glFrustum)(-0.8, 0.8, -0.6, 0.6, 1, one_in(4) ? 5 : 100);
    glMatrixMode(GL_MODELVIEW);
    GLbitfield cleared = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;
    glClear(cleared);
    if (one_in(4)) cleared &= ~(GLbitfield[]){GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT, GL_STENCIL_BUFFER_BIT}[below(3)];
    for (int frame = 0; frame < FRAMES; frame++) {
        random_state = seed * 977 + frame * 2654435761u;
        if (frame >= FRAMES - 4 && one_in(2)) change_something(meshes, draws, &count);
        glClear(cleared);
        uint64_t hash = 0;
        for (int i = 0; i < MESHES; i++) lock_mesh(&meshes[i], frame);
        for (int i = 0; i < count; i++) hash = mix(hash, run_draw(meshes, &draws[i], frame));
        for (int i = 0; i < MESHES; i++) unlock_mesh(&meshes[i]);
        draw_out_of_view(meshes, seed % 3 ? frame : 0);
        if (seed % 2) glXSwapBuffers(test_window.display, test_window.window);
        glReadBuffer(seed % 2 ? GL_FRONT : GL_BACK);
        hash = mix(hash, hash_buffer(GL_RGBA, GL_UNSIGNED_BYTE));
        glReadBuffer(GL_BACK);
        hashes[frame] = mix(hash, hash_buffer(GL_DEPTH_STENCIL_EXT, GL_UNSIGNED_INT_24_8_EXT));
    }
    CHECK_NO_ERROR();
}

static void run_scenes(int first, int end, uint64_t (*hashes)[FRAMES]) {
    test_window = open_window(WIDTH, HEIGHT, NULL);
    set_up_state();
    static Mesh meshes[MESHES];
    for (int i = 0; i < MESHES; i++) meshes[i] = (Mesh){.buffers = {2 * i + 1, 2 * i + 2}, .list = i + 1};
    for (int seed = first; seed < end; seed++) run_scene(seed, meshes, hashes[seed - first]);
}

BARE_TEST(the_cache_changes_no_bit_of_any_frame, .evergl_only = true, .seconds = 3600) {
    int first = 0;
    int end = under_valgrind() ? 12 : 100;
    if (getenv("SEEDS")) CHECK(sscanf(getenv("SEEDS"), "%d..%d", &first, &end) == 2);
    uint64_t(*uncached)[FRAMES] =
        mmap(NULL, 2 * (end - first) * sizeof *uncached, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    uint64_t(*cached)[FRAMES] = uncached + (end - first);
    int child = fork();
    if (child == 0) {
        setenv("EVERGL_CACHE", "off", 1);
        run_scenes(first, end, uncached);
        _exit(everglGetCounter("clustered_draws") + everglGetCounter("tiles_reused") != 0);
    }
    check_exit(child, 0);
    run_scenes(first, end, cached);
    for (int seed = first; seed < end; seed++)
        for (int frame = 0; frame < FRAMES; frame++)
            CHECK_MSG(cached[seed - first][frame] == uncached[seed - first][frame], "seed %d differs in frame %d", seed, frame);

    const char *shortcuts[] = {"clusters_drawn", "clusters_hidden", "clusters_outside", "spans_reused", "tiles_reused"};
    for (int i = 0; i < COUNT(shortcuts) && end - first >= 100; i++)
        CHECK_MSG(everglGetCounter(shortcuts[i]) > 0, "the scenes never counted %s", shortcuts[i]);
}
