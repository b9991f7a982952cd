/* GL_ARB_sync. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=4
#include "images.h"

static GLint sync_parameter(GLsync sync, GLenum pname) {
    GLint value = -1;
    GLsizei length = -1;
    glGetSynciv(sync, pname, 1, &length, &value);
    return length == 1 ? value : -1;
}

TEST(a_fence_is_signalled_once_it_has_been_waited_for) {
    draw_square(0, 0, 64);
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    GLenum outcome = glClientWaitSync(sync, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
    CHECK(outcome == GL_CONDITION_SATISFIED || outcome == GL_ALREADY_SIGNALED);
    CHECK_EQ(glClientWaitSync(sync, 0, 0), GL_ALREADY_SIGNALED);
    CHECK_EQ(sync_parameter(sync, GL_SYNC_STATUS), GL_SIGNALED);
    CHECK_EQ(sync_parameter(sync, GL_OBJECT_TYPE), GL_SYNC_FENCE);
    CHECK(glIsSync(sync));
    glDeleteSync(sync);
    CHECK(!glIsSync(sync));
}

TEST(polling_alone_reaches_a_fence) {
    draw_square(0, 0, 64);
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    while (sync_parameter(sync, GL_SYNC_STATUS) == GL_UNSIGNALED) continue;
    CHECK_EQ(glClientWaitSync(sync, 0, 0), GL_ALREADY_SIGNALED);
}

TEST(bad_sync_calls_are_refused) {
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    REFUSED(GL_INVALID_ENUM, glFenceSync(GL_NONE, 0));
    REFUSED(GL_INVALID_VALUE, glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 1));
    REFUSED(GL_INVALID_VALUE, glWaitSync(sync, 0, 5));
    REFUSED(GL_INVALID_ENUM, sync_parameter(sync, GL_NONE));
    REFUSED(GL_INVALID_VALUE, CHECK_EQ(glClientWaitSync(sync, 2, 0), GL_WAIT_FAILED));
    REFUSED(GL_INVALID_VALUE, glDeleteSync((GLsync)&sync));
    glDeleteSync(NULL);
}
