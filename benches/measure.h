/* Times the frames of a process, for the project's workloads and for unmodified programs alike.
 *
 * BENCH_SECONDS is how long to time. With BENCH_OUT set, the last frame before the timing goes to $BENCH_OUT.ppm and
 * the figures to $BENCH_OUT.txt; without it the figures are printed.
 */
#ifndef MEASURE_H
#define MEASURE_H

#include <time.h>

static inline double clock_ms(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * 1e3 + now.tv_nsec * 1e-6;
}

/* The figures of one run, in the order in which they are written. The renderer's name follows them. */
typedef enum {
    FRAME_MS,       /* wall time of a frame */
    CPU_MS,         /* CPU time of a frame, on all threads of the process */
    DRAWING_MS,     /* wall time that a frame's drawing calls hold the calling thread */
    FIRST_FRAME_MS, /* the monotonic clock when the first frame was finished */
    PEAK_MIB,       /* the most memory that was resident */
    SLOWEST_MS,     /* wall time of the slowest frame before the timing, each finished by itself */
    FIGURE_COUNT
} Figure;

/* Call before each swap. The first `warm` frames are not timed. Ends the process after `frames` more, or after
 * BENCH_SECONDS if `frames` is 0. */
void measure_frame(int warm, int frames, double drawing_ms);

#endif
