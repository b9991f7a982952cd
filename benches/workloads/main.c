/* `workload NAME [SCALE]` runs one workload on whichever libGL the loader finds. See ../measure.h for its output. */
#include "workloads.h"

#include "../measure.h"

#include <err.h>
#include <stdio.h>

int frame;
int scale = 1;
int variant;

static const Workload *const lists[] = {mesh_workloads, fill_workloads, primitive_workloads, pixel_workloads,
                                        static_workloads, format_workloads, shader_workloads, NULL};

#define EACH_WORKLOAD(w) \
    for (const Workload *const *list = lists; *list; list++) \
        for (const Workload *w = *list; w->name; w++)

const Workload *find_workload(const char *name) {
    EACH_WORKLOAD(w) if (strcmp(w->name, name) == 0) return w;
    return NULL;
}

static _Noreturn void run(const Workload *workload) {
    variant = workload->variant;
    window_open(workload->name, WIDTH, HEIGHT, workload->visual);
    glClearColor(0.05f, 0.06f, 0.1f, 1);
    if (workload->prepare) workload->prepare();
    for (;; frame++) {
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        if (workload->starts_idle) glFinish();
        double start = clock_ms(CLOCK_MONOTONIC);
        workload->draw();
        double drawing_ms = clock_ms(CLOCK_MONOTONIC) - start;
        GLenum error = glGetError();
        if (error) errx(1, "%s raised GL error %#x", workload->name, error);
        measure_frame(workload->warm ? workload->warm : 3, workload->frames, drawing_ms);
        window_swap();
    }
}

int main(int argc, char **argv) {
    if (argc > 2) scale = atoi(argv[2]);
    if (argc > 1 && scale > 0 && find_workload(argv[1])) run(find_workload(argv[1]));
    fprintf(stderr, "usage: %s NAME [SCALE]\nnames:", argv[0]);
    EACH_WORKLOAD(w) fprintf(stderr, " %s", w->name);
    fprintf(stderr, "\n");
    return 2;
}
