/* Old i386 compilers align the stack to 4 bytes only, where vector code wants 16. */
// cflags32: -mpreferred-stack-boundary=2
#include "harness/scenes.c"

#include "harness/albums.c"

#ifdef __i386__
static Album *album;

static void draw(void) { album = draw_album(); }

/* Calls a function with the stack `offset` bytes off a multiple of 16. */
static void call_misaligned(void (*function)(void), int offset) {
    __asm__ volatile("mov %%esp, %%esi; and $-16, %%esp; sub %1, %%esp; call *%0; mov %%esi, %%esp"
                     : "+a"(function), "+c"(offset)
                     :
                     : "esi", "edx", "memory", "cc", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7");
}

BARE_TEST(every_alignment_draws_the_same, .env = "EVERGL_THREADS=1") {
    const Album *expected = draw_album();
    for (int offset = 0; offset < 16; offset += 4) {
        note("offset %d", offset);
        call_misaligned(draw, offset);
        check_identical(expected, album);
    }
}
#else
BARE_TEST(every_alignment_draws_the_same) { skip("the 64-bit ABIs have always required 16 bytes; see make test32"); }
#endif
