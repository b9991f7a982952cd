/* Threads of one share group draw with lists, textures and buffers that the others redefine and delete meanwhile. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=4
#include "resources.h"

#include <pthread.h>

enum { THREADS = 4, ROUNDS = 300, NAMES = 3, SIDE = 64 };

typedef struct {
    GLfloat position[4][2];
    uint32_t colors[4];
} Quad;

/* Every version of an object has one colour, whose red and green add up to 255. A torn one would show two. */
static uint32_t random_color(unsigned *seed) {
    uint32_t red = rand_r(seed) % 256;
    return 0xff000000 | (255 - red) << 8 | red;
}

static void define_object(int kind, GLuint name, uint32_t color, unsigned *seed) {
    Quad whole = {{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}, {color, color, color, color}};
    if (kind == 0) {
        glBindTexture(GL_TEXTURE_2D, name);
        plain_texture(1 << rand_r(seed) % 8, color);
    } else if (kind == 1) {
        glBindBuffer(GL_ARRAY_BUFFER, name);
        glBufferData(GL_ARRAY_BUFFER, sizeof whole, &whole, rand_r(seed) % 2 ? GL_STATIC_DRAW : GL_STREAM_DRAW);
    } else {
        glNewList(name, GL_COMPILE);
        glColor4ubv((GLubyte *)&color);
        for (int x = -8; x < 8; x++) glRectf(x / 8.0, -1, (x + 1) / 8.0, 1);
        glEndList();
    }
}

static void draw_object(int kind, GLuint name) {
    glColor3f(1, 1, 1);
    if (kind == 0) {
        glBindTexture(GL_TEXTURE_2D, name);
        glEnable(GL_TEXTURE_2D), glRecti(-1, -1, 1, 1), glDisable(GL_TEXTURE_2D);
    } else if (kind == 1) {
        glBindBuffer(GL_ARRAY_BUFFER, name);
        use_vertices(NULL);
        glColorPointer(4, GL_UNSIGNED_BYTE, 0, (void *)sizeof(GLfloat[4][2]));
        glEnableClientState(GL_COLOR_ARRAY);
        glDrawArrays(GL_QUADS, 0, 4);
    } else {
        glCallList(name);
    }
}

static void delete_object(int kind, GLuint name) {
    if (kind == 0) glDeleteTextures(1, &name);
    if (kind == 1) glDeleteBuffers(1, &name);
    if (kind == 2) glDeleteLists(name, 1);
}

static uint32_t only_color(void) {
    uint32_t *pixels = (uint32_t *)read_picture(SIDE, SIDE), color = pixels[0];
    CHECK_MSG(memcmp(pixels, pixels + 1, 4 * (SIDE * SIDE - 1)) == 0, "one draw shows two versions of an object");
    free(pixels);
    return color;
}

static void *work(void *argument) {
    unsigned seed = (uintptr_t)argument, own_name = NAMES + 1 + seed, versions_seen = 0;
    Display *display = test_window.display;
    int count, sizes[] = {GLX_PBUFFER_WIDTH, SIDE, GLX_PBUFFER_HEIGHT, SIDE, None};
    GLXFBConfig *configs = glXChooseFBConfig(display, 0, VISUAL(GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_ALPHA_SIZE, 8), &count);
    GLXPbuffer pbuffer = glXCreatePbuffer(display, configs[0], sizes);
    GLXContext context = glXCreateNewContext(display, configs[0], GLX_RGBA_TYPE, test_window.context, True);
    CHECK(glXMakeCurrent(display, pbuffer, context));
    glClearColor(1, 1, 1, 1);

    for (int round = 0; round < ROUNDS; round++) {
        for (int step = 0; step < 12; step++) {
            int kind = rand_r(&seed) % 3, name = 1 + rand_r(&seed) % NAMES, action = rand_r(&seed) % 8;
            if (action < 3) define_object(kind, name, random_color(&seed), &seed);
            if (action == 3) delete_object(kind, name);
            if (action == 4) glFlush();
            if (action > 4) clear(), draw_object(kind, name);
        }
        clear(), draw_object(round % 3, 1);
        uint32_t color = only_color(), own = random_color(&seed);
        versions_seen += color != 0xffffffff;
        CHECK_MSG(color == 0xffffffff || (color & 255) + (color >> 8 & 0xffff) == 255, "no version is %#x", color);

        /* An object that no other thread touches is exact, and outlives its name. */
        define_object(round % 3, own_name, own, &seed), draw_object(round % 3, own_name), delete_object(round % 3, own_name);
        CHECK_EQ(only_color(), own);
        CHECK_NO_ERROR();
    }
    CHECK(versions_seen > ROUNDS / 4);
    glXMakeCurrent(display, None, NULL);
    glXDestroyContext(display, context), glXDestroyPbuffer(display, pbuffer), XFree(configs);
    return NULL;
}

BARE_TEST(threads_draw_redefine_and_delete_shared_objects, .evergl_only = true) {
    XInitThreads();
    test_window = open_window(SIDE, SIDE, NULL);
    pthread_t threads[THREADS];
    for (uintptr_t i = 0; i < THREADS; i++) CHECK_EQ(pthread_create(&threads[i], NULL, work, (void *)i), 0);
    for (int i = 0; i < THREADS; i++) CHECK_EQ(pthread_join(threads[i], NULL), 0);
    close_window(&test_window);
}
