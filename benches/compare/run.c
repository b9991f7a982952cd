/* Starts a workload or a program on one of the two libraries, and reads what it measured. */
#include "compare.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *name, *path, *variables, *arguments;
} Program;

/* The game keeps its settings between runs, so each run names its samples. */
#define OPENARENA(name, samples) \
    {name, "/usr/lib/ioquake3/ioquake3", "BENCH_WARM=100 BENCH_FRAMES=200 HOME=\"$PWD/" OUTPUT_FOLDER "\"", \
     "+set fs_basepath /usr/lib/openarena +set com_basegame baseoa +set com_protocol 71 +set com_legacyprotocol 71 " \
     "+set net_enabled 0 +set cl_motd 0 +set s_initsound 0 +set com_abnormalExit 0 +set cl_renderer opengl1 " \
     "+set r_mode 6 +set r_fullscreen 0 +set r_ext_multisample " samples " +set timedemo 1 +demo demo088-test1"}

static const Program programs[] = {
    {"glxgears", "/usr/bin/glxgears", "BENCH_WARM=30 BENCH_FRAMES=0 BENCH_STEADY_CLOCK=1", "-geometry 1024x768"},
    OPENARENA("openarena", "0"),
    OPENARENA("multisample-openarena", "4"),
};

static const Program *program_of(Side side) {
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++)
        if (strcmp(programs[i].name, side.work) == 0) return &programs[i];
    return NULL;
}

bool can_run(Side side) { return !program_of(side) || access(program_of(side)->path, X_OK) == 0; }

static void execute(Side side, const char *stem) {
    const Program *program = program_of(side);
    const char *library = side.on_llvmpipe ? "scripts/llvmpipe" : "build/bin/evergl";
    if (side.runner) library = side.runner;
    char work[1024], command[2048];
    if (program) {
        /* The game takes a file left by an earlier run for a crash, and asks what to do. */
        unlink(OUTPUT_FOLDER "/.q3a/baseoa/ioq3.pid");
        snprintf(work, sizeof work,
                 "%s %s sh -c 'LD_PRELOAD=\"build/bench/preload.so $LD_PRELOAD\" exec timeout 300 %s %s'",
                 program->variables, library, program->path, program->arguments);
    } else {
        snprintf(work, sizeof work, "%s build/bench/workload %s", library, side.work);
    }
    snprintf(command, sizeof command, "export BENCH_OUT=%s EVERGL_FPS=unlimited %s; %s </dev/null >%s.log 2>&1", stem,
             side.variable ? side.variable : "", work, stem);
    /* A run that fails leaves no figures. */
    if (system(command) == -1) err(1, "cannot start a shell");
}

static Run measure(Side side, const char *stem) {
    Run run = {0};
    char path[sizeof run.stem + 8];
    strcpy(run.stem, stem);
    snprintf(path, sizeof path, "%s.txt", stem);
    unlink(path);
    double start = clock_ms(CLOCK_MONOTONIC);
    execute(side, stem);

    FILE *file = fopen(path, "r");
    if (!file) return run;
    int read = 0;
    for (int i = 0; i < FIGURE_COUNT; i++) read += fscanf(file, "%lf ", &run.figures[i]);
    read += fscanf(file, "%127[^\n]", run.renderer);
    fclose(file);
    run.figures[FIRST_FRAME_MS] -= start;
    run.finished = read == FIGURE_COUNT + 1 && strstr(run.renderer, side.on_llvmpipe ? "llvmpipe" : "evergl");
    return run;
}

Run run_side(Side side, int round) {
    char stem[sizeof((Run *)0)->stem];
    snprintf(stem, sizeof stem, OUTPUT_FOLDER "/%s.%s%s%s.%d", side.work, side.on_llvmpipe ? "llvmpipe" : "evergl",
             side.variable ? "." : "", side.variable ? side.variable : "", round);
    for (char *space; (space = strchr(stem, ' '));) *space = 'x';
    return measure(side, stem);
}
