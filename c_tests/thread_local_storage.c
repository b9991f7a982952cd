/* The library takes static TLS only if the loader has some to spare. A plug-in host may have none. */
// link: dlopen
#include "harness.h"

#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

static void *gl;

#define GL(function) ((__typeof__(function) *)dlsym(gl, #function))

void *OSMesaCreateContext(GLenum format, void *share);
GLboolean OSMesaMakeCurrent(void *context, void *buffer, GLenum type, GLsizei width, GLsizei height);

/* Loads plug-ins with initial-exec variables, of falling sizes, until not even the smallest fits. */
static void use_up_static_tls(void) {
    char folder[] = "/tmp/plugins-XXXXXX", command[512], path[64];
    CHECK(mkdtemp(folder));
    int loaded = 0;
    for (int size = 1024; size >= 8; size /= 2) {
        snprintf(command, sizeof command,
                 "echo '__thread char data[%d]; char *get(void) { return data; }' | "
                 "cc -shared -fPIC -ftls-model=initial-exec -x c -o %s/plugin -",
                 size, folder);
        CHECK_EQ(system(command), 0);
        for (bool fits = true; fits; loaded += fits) {
            snprintf(path, sizeof path, "%s/%d.so", folder, loaded);
            snprintf(command, sizeof command, "cp %s/plugin %s", folder, path);
            CHECK_EQ(system(command), 0);
            fits = dlopen(path, RTLD_NOW) != NULL;
            unlink(path);
        }
        CHECK(strstr(dlerror(), "static TLS"));
    }
    snprintf(path, sizeof path, "%s/plugin", folder);
    unlink(path);
    rmdir(folder);
}

/* Draws in a colour of its own, in step with the other threads. */
static void *draw(void *barrier) {
    static _Atomic int threads;
    GLubyte red = 50 * ++threads, pixels[4 * 4][4];
    GL(glVertex2f)(1, 2);
    CHECK(!GL(glGetString)(GL_VENDOR));
    CHECK(GL(OSMesaMakeCurrent)(GL(OSMesaCreateContext)(GL_RGBA, NULL), pixels, GL_UNSIGNED_BYTE, 4, 4));
    GL(glClear)(GL_COLOR_BUFFER_BIT);
    GL(glColor3f)(red / 255.0f, 0, 1);
    pthread_barrier_wait(barrier);
    GL(glBegin)(GL_QUADS);
    for (int corner = 0; corner < 4; corner++)
        GL(glVertex2f)(corner == 1 || corner == 2 ? 0 : -1, corner < 2 ? -1 : 1);
    GL(glEnd)();
    GL(glFinish)();
    CHECK(memcmp(pixels[1], (GLubyte[]){red, 0, 255}, 3) == 0);
    CHECK(memcmp(pixels[2], (GLubyte[]){0, 0, 0}, 3) == 0);
    return NULL;
}

static void load_and_draw_on_three_threads(void) {
    gl = dlopen("libOSMesa.so.8", RTLD_NOW);
    CHECK_MSG(gl, "%s", dlerror());
    pthread_t threads[3];
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, COUNT(threads));
    for (int i = 0; i < COUNT(threads); i++)
        CHECK_EQ(pthread_create(&threads[i], NULL, draw, &barrier), 0);
    for (int i = 0; i < COUNT(threads); i++)
        CHECK_EQ(pthread_join(threads[i], NULL), 0);
}

BARE_TEST(each_thread_has_its_own_context_in_static_tls, .evergl_only = true,
          .env = "GLIBC_TUNABLES=glibc.rtld.optional_static_tls=8192") {
    load_and_draw_on_three_threads();
}

BARE_TEST(each_thread_has_its_own_context_in_dynamic_tls, .evergl_only = true,
          .env = "GLIBC_TUNABLES=glibc.rtld.optional_static_tls=0") {
    load_and_draw_on_three_threads();
}

BARE_TEST(the_library_loads_when_static_tls_is_used_up, .evergl_only = true) {
    if (sizeof(void *) == 4 || under_emulator()) skip("cc compiles the plug-ins for the machine's own processor");
    use_up_static_tls();
    load_and_draw_on_three_threads();
}
