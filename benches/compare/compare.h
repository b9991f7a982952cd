/* `compare` runs each row of the benchmark on two sides, most often llvmpipe and evergl, and reports the ratio.
 * It runs from the project's root, on the X server in DISPLAY.
 */
#ifndef COMPARE_H
#define COMPARE_H

#include "../measure.h"

#include <stdbool.h>
#include <stdio.h>

#define OUTPUT_FOLDER "build/bench/out"

/* One way to run one piece of work. */
typedef struct {
    const char *work;     /* a workload with its scale, or the name of a program */
    bool on_llvmpipe;
    const char *variable; /* NAME=value, or NULL */
    const char *runner;   /* the command that gives the work its library, if not the usual one */
} Side;

typedef struct {
    const char *name; /* what the command line selects it by */
    Side first, second;
    Figure figure;
    double target;     /* the least ratio of first to second that the project aims for; 0 for none */
    bool at_most;      /* the target is the greatest ratio instead */
    bool other_scenes; /* the two sides draw different pictures by design */
} Row;

typedef struct {
    const char *title, *first, *second; /* headings */
    const Row *rows;                    /* ends with an empty row */
    double mean_target;                 /* for the geometric mean of the ratios; 0 for none */
} Group;

/* Ends with an empty group. */
extern const Group groups[];

typedef struct {
    bool finished;
    double figures[FIGURE_COUNT];
    char renderer[128];
    char stem[256]; /* of the files with its picture and its log */
} Run;

/* Whether the program that a side needs is on this machine. */
bool can_run(Side side);

/* The round only names its files. */
Run run_side(Side side, int round);

/* Of the parts of two PPM pictures that show anything, the percentage that differ visibly. */
double percent_different(const char *first_stem, const char *second_stem);

typedef struct {
    const Group *group;
    const Row *row;
    double first, second;
} Outcome;

/* Draws the ratios of evergl to llvmpipe as SVG. */
void write_chart(FILE *file, const Outcome *outcomes, int count);

#endif
