/* The picture does not depend on the number of threads or on the cache, and on the SIMD level only by rounding. */
#include "harness/scenes.h"

static const Album *drawn_with(const char *variable, const char *in_renderer) {
    const Album *album = draw_album_with(variable);
    CHECK_MSG(strstr(album->renderer, in_renderer), "the renderer is %s", album->renderer);
    return album;
}

BARE_TEST(pictures_are_identical_at_1_2_and_5_threads, .evergl_only = true) {
    const Album *one = drawn_with("EVERGL_THREADS=1", " 1 thread");
    for (int round = 0; round < 3; round++) {
        check_identical(one, drawn_with("EVERGL_THREADS=2", " 2 threads"));
        check_identical(one, drawn_with("EVERGL_THREADS=5", " 5 threads"));
    }
}

BARE_TEST(pictures_are_identical_without_the_cache) {
    check_identical(draw_album_with("EVERGL_CACHE=on"), draw_album_with("EVERGL_CACHE=off"));
}

BARE_TEST(avx2_is_within_rounding_of_the_baseline, .evergl_only = true) {
    const char *avx2 = simd_level("avx2");
    check_within_rounding(drawn_with("EVERGL_SIMD=baseline", "baseline"), drawn_with("EVERGL_SIMD=avx2", avx2));
}

/* Both fuse their multiply-adds, so packing fragments, which only AVX-512 does, must change no bit. */
BARE_TEST(avx512_is_identical_to_avx2, .evergl_only = true) {
    const char *avx512 = simd_level("avx512");
    check_identical(drawn_with("EVERGL_SIMD=avx2", "avx2"), drawn_with("EVERGL_SIMD=avx512", avx512));
}
