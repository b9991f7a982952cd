/* Random sequences of pointer, enable, lock, bind, state and draw calls give the same bits however they are drawn. */
// env: EVERGL_CACHE=on
// env: EVERGL_CACHE=off EVERGL_THREADS=3
// env: EVERGL_CACHE=verify EVERGL_THREADS=1
#include "geometry.h"

enum { SEEDS = 40, STEPS = 120, SETS = 3, VERTICES = 300, MAX_ELEMENTS = 200 };

typedef enum { IMMEDIATE, PLAIN, CACHED, DEFERRED, DEFERRED_CACHED, ELEMENTS, BUFFERS, LISTS, WAYS } Way;
enum { POSITION, NORMAL, COLOR, TEXTURE, EDGE, ARRAYS };
enum { UNLOCKED, COMPILED_LOCK, STATIC_LOCK };

static const GLenum caps[ARRAYS] = {GL_VERTEX_ARRAY, GL_NORMAL_ARRAY, GL_COLOR_ARRAY, GL_TEXTURE_COORD_ARRAY,
                                    GL_EDGE_FLAG_ARRAY};
static const GLenum types[] = {GL_SHORT, GL_INT, GL_FLOAT, GL_DOUBLE,
                               GL_BYTE, GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT};

typedef struct {
    bool enabled;
    int size, type, step, offset, count; /* `type` is a place in `types` */
    char bytes[VERTICES * 40];
} Array;

/* The test's own record of the sets, which immediate mode draws from. */
static struct {
    Array arrays[ARRAYS];
    int lock;
} sets[SETS], *set;

static Way way;
static uint32_t seed;
static GLfloat current[3][4];

static int below(int limit) {
    seed = seed * 1664525 + 1013904223;
    return (seed >> 8) % limit;
}

static float between(float low, float high) { return low + (high - low) * below(1 << 16) / (1 << 16); }
static bool promises(void) { return way == CACHED || way == DEFERRED_CACHED || way == ELEMENTS; }
static GLuint buffer_of(int which) { return 1 + (set - sets) * ARRAYS + which; }

/* Gives an array new values. */
static void rewrite(int which) {
    Array *array = &set->arrays[which];
    GLenum type = types[array->type];
    glFlushStaticDataIBM(GL_STATIC_VERTEX_ARRAY_IBM);
    for (int i = 0; i < VERTICES * array->size; i++) {
        int c = i % array->size;
        double value = which == POSITION ? (c == 3 ? between(1, 2) : between(-40, 40))
                       : which == TEXTURE ? between(1, 4) : which == EDGE ? below(4) > 0
                       : between(which == NORMAL ? -1 : 0, 1);
        char *at = array->bytes + array->offset + i / array->size * array->step + c * type_bytes(type);
        put_component(at, type, which == NORMAL || which == COLOR, value * (type == GL_DOUBLE ? 1 - 1e-9 : 1));
    }
    if (way == BUFFERS) {
        glBindBuffer(GL_ARRAY_BUFFER, buffer_of(which));
        glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof array->bytes, array->bytes);
    }
}

static void specify(int which) {
    static const int least_size[] = {2, 3, 3, 1, 1}, sizes[] = {3, 1, 2, 4, 1}, type_count[] = {4, 5, 8, 4, 1};
    Array *array = &set->arrays[which];
    array->size = least_size[which] + below(sizes[which]);
    array->type = which == EDGE ? 5 : below(type_count[which]);
    array->step = array->size * type_bytes(types[array->type]) + below(4);
    array->offset = below(8);
    array->count = below(2) * below(2 * VERTICES);
    array->count = array->count > VERTICES ? VERTICES : array->count;
    if (way == BUFFERS) {
        glBindBuffer(GL_ARRAY_BUFFER, buffer_of(which));
        glBufferData(GL_ARRAY_BUFFER, sizeof array->bytes, NULL, GL_STATIC_DRAW);
    }
    rewrite(which);
    const void *at = (void *)((way == BUFFERS ? 0 : (uintptr_t)array->bytes) + array->offset);
    int count = promises() ? array->count : 0;
    GLenum type = types[array->type];
    if (which == POSITION) glVertexPointerEXT(array->size, type, array->step, count, at);
    if (which == NORMAL) glNormalPointerEXT(type, array->step, count, at);
    if (which == COLOR) glColorPointerEXT(array->size, type, array->step, count, at);
    if (which == TEXTURE) glTexCoordPointerEXT(array->size, type, array->step, count, at);
    if (which == EDGE) glEdgeFlagPointerEXT(array->step, count, at);
}

static void enable(int which, bool on) {
    set->arrays[which].enabled = on;
    (on ? glEnableClientState : glDisableClientState)(caps[which]);
}

static void toggle_lock(void) {
    int lock = set->lock ? UNLOCKED : 1 + below(2), first = below(2) * below(20), count = VERTICES - first - below(2) * 100;
    set->lock = lock;
    if (promises() && lock == UNLOCKED) glUnlockArraysEXT();
    if (promises() && lock == COMPILED_LOCK) glLockArraysEXT(first, count);
    if (promises() && lock == STATIC_LOCK) glLockArraysEXT(count);
}

static void set_current(void) {
    glNormal3fv(current[0]), glColor4fv(current[1]), glTexCoord2fv(current[2]), glEdgeFlag(GL_TRUE);
}

static void change_state(void) {
    static const GLenum switches[] = {GL_LIGHTING, GL_LIGHT1, GL_COLOR_MATERIAL, GL_NORMALIZE, GL_TEXTURE_2D, GL_FOG,
                                      GL_CULL_FACE, GL_CLIP_PLANE0, GL_DEPTH_TEST, GL_TEXTURE_GEN_S, GL_LINE_STIPPLE};
    GLfloat v[4];
    for (int c = 0; c < 4; c++) v[c] = between(0.1f, 1);
    int choice = below(COUNT(switches));
    switch (below(12)) {
    case 0: glLoadIdentity(), glTranslatef(0, 0, -70), glRotatef(360 * v[3], v[0], v[1], v[2]); break;
    case 1: glViewport(choice, 0, 64 - choice, 54 + choice); break;
    case 2: glLightfv(GL_LIGHT1, choice % 2 ? GL_POSITION : GL_DIFFUSE, v); break;
    case 3: glMaterialfv(GL_FRONT_AND_BACK, choice % 2 ? GL_SPECULAR : GL_DIFFUSE, v); break;
    case 4: glClipPlane(GL_CLIP_PLANE0, (GLdouble[]){v[0], v[1], v[2], 20}); break;
    case 5: memcpy(current[choice % 3], v, sizeof v), set_current(); break;
    case 6: glShadeModel(choice % 3 ? GL_SMOOTH : GL_FLAT); break;
    case 7: glPolygonMode(GL_FRONT_AND_BACK, choice % 4 ? GL_FILL : GL_LINE); break;
    case 8: glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, choice % 2); break;
    default: (glIsEnabled(switches[choice]) ? glDisable : glEnable)(switches[choice]);
    }
}

/* Does what the specification says that glArrayElement does. */
static void immediate_element(int index) {
    typedef void (*Command)(const void *);
#define SIGNED(name) (Command)name##sv, (Command)name##iv, (Command)name##fv, (Command)name##dv
#define ANY(name) SIGNED(name), (Command)name##bv, (Command)name##ubv, (Command)name##usv, (Command)name##uiv
    static const Command commands[ARRAYS][5][8] = {
        [POSITION] = {[2] = {SIGNED(glVertex2)}, {SIGNED(glVertex3)}, {SIGNED(glVertex4)}},
        [NORMAL] = {[3] = {SIGNED(glNormal3), (Command)glNormal3bv}},
        [COLOR] = {[3] = {ANY(glColor3)}, {ANY(glColor4)}},
        [TEXTURE] = {[1] = {SIGNED(glTexCoord1)}, {SIGNED(glTexCoord2)}, {SIGNED(glTexCoord3)}, {SIGNED(glTexCoord4)}},
        [EDGE] = {[1] = {[5] = (Command)glEdgeFlagv}},
    };
    for (int which = ARRAYS - 1; which >= 0; which--) {
        const Array *array = &set->arrays[which];
        GLdouble aligned[4];
        memcpy(aligned, array->bytes + array->offset + index * array->step, array->size * type_bytes(types[array->type]));
        if (array->enabled) commands[which][array->size][array->type](aligned);
    }
}

static void draw(void) {
    GLenum mode = below(GL_POLYGON + 1);
    bool indexed = below(2);
    int count = 1 + below(below(2) ? 12 : MAX_ELEMENTS), spread = 1 + below(VERTICES);
    int first = below(VERTICES + 1 - (indexed ? spread : count));
    GLushort indices[MAX_ELEMENTS];
    for (int i = 0; i < count; i++) indices[i] = first + (indexed ? below(spread) : i);

    if (way == LISTS) glNewList(1, GL_COMPILE);
    if (way == IMMEDIATE || way == ELEMENTS || (way == LISTS && count % 2)) {
        glBegin(mode);
        for (int i = 0; i < count; i++) way == ELEMENTS ? glArrayElementEXT(indices[i]) : immediate_element(indices[i]);
        glEnd();
    } else if (indexed) {
        glDrawElements(mode, count, GL_UNSIGNED_SHORT, indices);
    } else {
        glDrawArrays(mode, first, count);
    }
    if (way == LISTS) glEndList(), glCallList(1);
    set_current();
}

static void step(void) {
    int which = below(ARRAYS);
    bool promised = set->arrays[which].count > 0 || set->lock == STATIC_LOCK || (set->lock && which <= NORMAL);
    switch (below(12)) {
    case 0: if (set->lock != STATIC_LOCK) specify(which); break;
    case 1: if (set->lock != STATIC_LOCK) enable(which, which == POSITION || below(2)); break;
    case 2: if (!promised) rewrite(which); break;
    case 3: toggle_lock(); break;
    case 4: set = &sets[below(SETS)], glBindArraySetEXT(1 + (set - sets)); break;
    case 5 ... 7: change_state(); break;
    default: draw();
    }
}

static void begin_sequence(int number) {
    seed = 2654435761u * (number + 1);
    memcpy(current, (GLfloat[3][4]){{0, 0, 1}, {1, 1, 1, 1}, {0}}, sizeof current);
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    (way == DEFERRED || way == DEFERRED_CACHED ? glEnableClientState : glDisableClientState)(GL_STATIC_VERTEX_ARRAY_IBM);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    for (int i = 0; i < SETS; i++) {
        set = &sets[i], set->lock = UNLOCKED;
        glBindArraySetEXT(1 + i);
        for (int which = 0; which < ARRAYS; which++) specify(which), enable(which, which == POSITION || below(2));
    }
    glLoadIdentity(), glTranslatef(0, 0, -70);
    clear();
}

static void end_sequence(void) {
    glPopAttrib();
    glDeleteArraySetsEXT(SETS, (GLuint[SETS]){1, 2, 3});
    glDeleteBuffers(SETS * ARRAYS, (GLuint[SETS * ARRAYS]){1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
    CHECK_NO_ERROR();
}

static void run_sequence(int number) {
    begin_sequence(number);
    for (int i = 0; i < STEPS; i++) step();
    end_sequence();
}

/* With the exclusive-or, a wrong bit in any draw stays in the picture. */
static void set_up_state(void) {
    glMatrixMode(GL_PROJECTION), glFrustum(-20, 20, -20, 20, 40, 200), glMatrixMode(GL_MODELVIEW);
    use_four_texels(), glDisable(GL_TEXTURE_2D);
    glEnable(GL_LIGHT0), glMaterialf(GL_FRONT_AND_BACK, GL_SHININESS, 9);
    glFogf(GL_FOG_DENSITY, 0.01f), glLineStipple(1, 0x3f37);
    glEnable(GL_COLOR_LOGIC_OP), glLogicOp(GL_XOR);
}

TEST(every_way_of_drawing_gives_the_same_picture, .evergl_only = true) {
    set_up_state();
    for (int number = 0; number < (under_valgrind() ? SEEDS / 10 : SEEDS); number++) {
        uint8_t *want = NULL;
        for (way = IMMEDIATE; way < WAYS; way++) {
            note("sequence %d, way %d", number, way);
            run_sequence(number);
            if (way == IMMEDIATE) want = picture();
            else check_picture(want);
        }
        free(want);
    }
}

/* ---- Frames that repeat ---- */

enum { FRAME_SEEDS = 6, FRAMES = 24, FRAME_DRAWS = 6, FRAME_ELEMENTS = 240 };

/* A draw that every frame makes again, from indices that stay where they are. */
typedef struct {
    int set;
    GLenum mode;
    bool indexed;
    int lock;
    int count;
    GLushort indices[FRAME_ELEMENTS];
} FrameDraw;

static FrameDraw frame_draws[FRAME_DRAWS];

static void bind_set(int number) {
    set = &sets[number];
    glBindArraySetEXT(1 + number);
}

static void plan_frame_draw(FrameDraw *draw) {
    draw->set = below(SETS);
    draw->mode = below(3) ? GL_TRIANGLES + below(6) : below(GL_TRIANGLES);
    draw->indexed = below(3) > 0;
    draw->lock = below(3);
    draw->count = FRAME_ELEMENTS / 2 + below(FRAME_ELEMENTS / 2);
    int first = below(VERTICES - draw->count);
    for (int i = 0; i < draw->count; i++) draw->indices[i] = draw->indexed ? below(VERTICES) : first + i;
}

static void make_frame_draw(const FrameDraw *draw) {
    bind_set(draw->set);
    bool locks = promises() && draw->lock != UNLOCKED;
    if (locks && draw->lock == COMPILED_LOCK) glLockArraysEXT(0, VERTICES);
    if (locks && draw->lock == STATIC_LOCK) glLockArraysEXT(VERTICES);
    /* A new list has data that no earlier frame has seen. */
    if (way == LISTS) glNewList(1, GL_COMPILE);
    if (way == IMMEDIATE || way == ELEMENTS) {
        glBegin(draw->mode);
        for (int i = 0; i < draw->count; i++) (way == ELEMENTS ? glArrayElementEXT : immediate_element)(draw->indices[i]);
        glEnd();
    } else if (draw->indexed) {
        glDrawElements(draw->mode, draw->count, GL_UNSIGNED_SHORT, draw->indices);
    } else {
        glDrawArrays(draw->mode, draw->indices[0], draw->count);
    }
    if (way == LISTS) {
        glEndList();
        glCallList(1);
    }
    if (locks) glUnlockArraysEXT();
    set_current();
}

/* Gives one element of an array the value of another, which a fingerprint seldom notices. */
static void copy_one_element(int which) {
    Array *array = &set->arrays[which];
    char *to = array->bytes + array->offset + below(VERTICES) * array->step;
    const char *from = array->bytes + array->offset + below(VERTICES) * array->step;
    glFlushStaticDataIBM(GL_STATIC_VERTEX_ARRAY_IBM);
    memmove(to, from, array->size * type_bytes(types[array->type]));
    if (way == BUFFERS) {
        glBindBuffer(GL_ARRAY_BUFFER, buffer_of(which));
        glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof array->bytes, array->bytes);
    }
}

static void change_between_frames(void) {
    FrameDraw *draw = &frame_draws[below(FRAME_DRAWS)];
    int which = below(2) ? POSITION : below(ARRAYS);
    int element = below(draw->count);
    bind_set(draw->set);
    bool is_counted = set->arrays[which].count > 0;
    switch (below(10)) {
    case 0: specify(which); break;
    case 1: if (!is_counted) rewrite(which); break;
    case 2 ... 4: if (!is_counted) copy_one_element(which); break;
    case 5: if (draw->indexed) draw->indices[element] = below(VERTICES); break;
    case 6: draw->mode = GL_TRIANGLES + below(6); break;
    case 7: change_state(); break;
    default: break;
    }
}

/* A hash of the colours and the depths. */
static uint32_t frame_hash(void) {
    static GLuint values[2][64 * 64];
    glReadPixels(0, 0, 64, 64, GL_RGBA, GL_UNSIGNED_BYTE, values[0]);
    glReadPixels(0, 0, 64, 64, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, values[1]);
    uint32_t hash = 0;
    for (int i = 0; i < 2 * 64 * 64; i++) hash = (hash ^ hash >> 15 ^ values[i % 2][i / 2]) * 2654435761u;
    return hash;
}

static void run_frames(int number, uint32_t hashes[FRAMES]) {
    begin_sequence(1000 + number);
    /* Half of the sequences can be drawn from clusters. */
    (number % 2 ? glEnable : glDisable)(GL_COLOR_LOGIC_OP);
    (number % 2 ? glDisable : glEnable)(GL_DEPTH_TEST);
    for (int i = 0; i < 8; i++) change_state();
    for (int i = 0; i < FRAME_DRAWS; i++) plan_frame_draw(&frame_draws[i]);
    for (int frame = 0; frame < FRAMES; frame++) {
        clear();
        for (int i = 0; i < FRAME_DRAWS; i++) make_frame_draw(&frame_draws[i]);
        glFlushStaticDataIBM(GL_STATIC_VERTEX_ARRAY_IBM);
        hashes[frame] = frame_hash();
        change_between_frames();
    }
    end_sequence();
}

TEST(frames_that_repeat_show_every_change_between_them, .evergl_only = true) {
    set_up_state();
    int changes = 0;
    for (int number = 0; number < (under_valgrind() ? 1 : FRAME_SEEDS); number++) {
        uint32_t want[FRAMES];
        way = LISTS;
        run_frames(number, want);
        for (int frame = 1; frame < FRAMES; frame++) changes += want[frame] != want[frame - 1];
        for (way = IMMEDIATE; way < LISTS; way++) {
            uint32_t got[FRAMES];
            run_frames(number, got);
            for (int frame = 0; frame < FRAMES; frame++)
                CHECK_MSG(got[frame] == want[frame], "sequence %d, way %d: frame %d differs", number, way, frame);
        }
    }
    CHECK(changes > 0);
    bool caches = strcmp(getenv("EVERGL_CACHE"), "off") != 0;
    CHECK_EQ(everglGetCounter("repeated_vertices") > 0, caches);
    CHECK_EQ(everglGetCounter("repeated_indices") > 0, caches);
}
