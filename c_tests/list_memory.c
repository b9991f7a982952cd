/* Display lists that outgrow the address space. */
// env: EVERGL_THREADS=1
#include "harness.h"
#include <sys/resource.h>
#include <unistd.h>

static void allow_only(size_t more_bytes) {
    size_t pages;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%zu", &pages) == 1);
    fclose(statm);
    struct rlimit limit;
    getrlimit(RLIMIT_AS, &limit);
    limit.rlim_cur = pages * getpagesize() + more_bytes;
    CHECK_EQ(setrlimit(RLIMIT_AS, &limit), 0);
}

/* Records `commands` commands in each list, until memory runs out. */
static void exhaust_and_recover(int commands) {
    const GLfloat matrix[16] = {1};
    allow_only(24 << 20);
    GLenum error = GL_NO_ERROR;
    for (GLuint name = 1; !error; name++) {
        CHECK_MSG(name < 1u << 23, "memory never ran out");
        glNewList(name, GL_COMPILE);
        for (int i = 0; i < commands && !error; i++) {
            glLoadMatrixf(matrix);
            error = glGetError();
        }
        glEndList();
        GLenum at_end = glGetError();
        error = error ? error : at_end;
    }
    CHECK_EQ(error, GL_OUT_OF_MEMORY);

    glDeleteLists(1, INT32_MAX);
    glNewList(1, GL_COMPILE);
    glEnable(GL_FOG);
    glEndList();
    glCallList(1);
    CHECK(glIsEnabled(GL_FOG));
}

TEST(one_endless_list_gives_out_of_memory, .evergl_only = true) { exhaust_and_recover(1 << 23); }
TEST(endless_small_lists_give_out_of_memory, .evergl_only = true) { exhaust_and_recover(3); }
TEST(endless_empty_lists_give_out_of_memory, .evergl_only = true) { exhaust_and_recover(0); }
