#include "measure.h"

#include <GL/gl.h>
#include <err.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { FEWEST_FRAMES = 3 };

static FILE *create(const char *extension) {
    char path[4096];
    snprintf(path, sizeof path, "%s.%s", getenv("BENCH_OUT"), extension);
    FILE *file = fopen(path, "w");
    if (!file) err(1, "%s", path);
    return file;
}

/* Row by row, so that the picture adds nothing to the peak memory. */
static void save_picture(void) {
    GLint view[4];
    glGetIntegerv(GL_VIEWPORT, view);
    unsigned char row[view[2] * 3 + 8];
    FILE *file = create("ppm");
    fprintf(file, "P6 %d %d 255\n", view[2], view[3]);
    for (int y = view[3] - 1; y >= 0; y--) {
        glReadPixels(0, y, view[2], 1, GL_RGB, GL_UNSIGNED_BYTE, row);
        fwrite(row, 3, view[2], file);
    }
    fclose(file);
}

/* Not ru_maxrss, which also counts the process before its exec. */
static double peak_mib(void) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    double kib = 0;
    while (status && fgets(line, sizeof line, status)) sscanf(line, "VmHWM: %lf", &kib);
    return kib / 1024;
}

static _Noreturn void report(const double figures[FIGURE_COUNT]) {
    const GLubyte *renderer = glGetString(GL_RENDERER);
    if (getenv("BENCH_OUT")) {
        FILE *file = create("txt");
        for (int i = 0; i < FIGURE_COUNT; i++) fprintf(file, "%f ", figures[i]);
        fprintf(file, "%s\n", renderer);
        fclose(file);
    } else {
        dprintf(STDOUT_FILENO, "%s: %.3f ms a frame, %.3f ms of CPU, %.3f ms in drawing calls, %.0f MiB; "
                "slowest first frame %.1f ms\n", renderer, figures[FRAME_MS], figures[CPU_MS], figures[DRAWING_MS],
                figures[PEAK_MIB], figures[SLOWEST_MS]);
    }
    _exit(0);
}

void measure_frame(int warm, int frames, double drawing_ms) {
    static double figures[FIGURE_COUNT], start, cpu_start, limit_ms;
    static int seen;
    int timed = ++seen - warm;

    if (timed <= 0) {
        double issued = clock_ms(CLOCK_MONOTONIC);
        glFinish();
        double finished = clock_ms(CLOCK_MONOTONIC);
        figures[SLOWEST_MS] = fmax(figures[SLOWEST_MS], drawing_ms + finished - issued);
        if (seen == 1) figures[FIRST_FRAME_MS] = finished;
    }
    if (timed == 0) {
        if (getenv("BENCH_OUT")) save_picture();
        limit_ms = 1e3 * atof(getenv("BENCH_SECONDS") ? getenv("BENCH_SECONDS") : "5");
        start = clock_ms(CLOCK_MONOTONIC);
        cpu_start = clock_ms(CLOCK_PROCESS_CPUTIME_ID);
    }
    if (timed <= 0) return;

    figures[DRAWING_MS] += drawing_ms;
    if (frames ? timed < frames : timed < FEWEST_FRAMES || clock_ms(CLOCK_MONOTONIC) - start < limit_ms) return;
    glFinish();
    figures[FRAME_MS] = (clock_ms(CLOCK_MONOTONIC) - start) / timed;
    figures[CPU_MS] = (clock_ms(CLOCK_PROCESS_CPUTIME_ID) - cpu_start) / timed;
    figures[DRAWING_MS] /= timed;
    figures[PEAK_MIB] = peak_mib();
    report(figures);
}
