/* glibc takes a program's thread-local variables out of the stack of each new thread, the library's workers included.
 * Fortran programs with OpenMP have megabytes of them.
 */
#include "harness/scenes.h"

static __thread volatile char common_block[4 << 20];

BARE_TEST(workers_draw_beside_large_thread_local_variables, .evergl_only = true, .env = "EVERGL_THREADS=3") {
    common_block[sizeof common_block - 1] = 7;
    const Album *alone = draw_album_with("EVERGL_THREADS=1");
    check_identical(draw_album(), alone);
    CHECK_EQ(thread_count(), 3);
    CHECK_EQ(common_block[sizeof common_block - 1], 7);
}
