/* `compare ROUNDS CHART [PATTERN...]` measures the rows whose names match, prints them as Markdown tables and writes
 * the chart. It fails if a run does, or if two pictures disagree. A missed target is only marked.
 */
#include "compare.h"

#include <err.h>
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_ROUNDS = 25, MOST_ROWS = 256, START_UP_ROUNDS = 7, ALLOWED_PERCENT = 3 };

static char renderers[2][sizeof((Run *)0)->renderer];

static bool selected(const Row *row, char **patterns) {
    for (char **pattern = patterns; *pattern; pattern++)
        if (fnmatch(*pattern, row->name, 0) == 0) return true;
    return !*patterns;
}

static void show_progress(const char *name, int done, int total) {
    if (isatty(STDERR_FILENO)) fprintf(stderr, name ? "\r\033[K[%d/%d] %s" : "\r\033[K", done + 1, total, name);
}

static int by_ratio(const void *a, const void *b) {
    const Outcome *x = a, *y = b;
    return (x->first / x->second > y->first / y->second) - (x->first / x->second < y->first / y->second);
}

static void print_heading(const Group *group) {
    printf("\n| %-34s | %12s | %10s |  ratio | target      | pictures |\n", group->title, group->first, group->second);
    printf("|------------------------------------|-------------:|-----------:|-------:|-------------|----------|\n");
}

static void print_outcome(const Outcome *outcome, double percent) {
    const Row *row = outcome->row;
    double ratio = outcome->first / outcome->second;
    char target[32] = "", pictures[32] = "";
    bool missed = row->at_most ? ratio > row->target : ratio < row->target;
    if (row->target) sprintf(target, "%s%gx%s", row->at_most ? "<" : "", row->target, missed ? " missed" : "");
    if (!row->other_scenes) sprintf(pictures, percent > ALLOWED_PERCENT ? "%.0f%% OFF" : "agree", percent);
    printf("| %-34s | %12.2f | %10.2f | %5.2fx | %-11s | %-8s |\n", row->name, outcome->first, outcome->second, ratio,
           target, pictures);
}

/* Ends a group that has a target for its mean. Its outcomes are the last of `outcomes`. */
static void print_mean(const Group *group, const Outcome *outcomes, int count) {
    double logarithms = 0;
    int rows = 0;
    for (; rows < count && outcomes[count - 1 - rows].group == group; rows++)
        logarithms += log(outcomes[count - 1 - rows].first / outcomes[count - 1 - rows].second);
    if (rows == 0 || !group->mean_target) return;
    double mean = exp(logarithms / rows);
    char target[32];
    sprintf(target, "%gx%s", group->mean_target, mean < group->mean_target ? " missed" : "");
    printf("| %-34s | %12s | %10s | %5.2fx | %-11s | %-8s |\n", "geometric mean", "", "", mean, target, "");
}

/* Runs the two sides in turn, and keeps the round with the median ratio. Returns what failed, or NULL. */
static const char *measure_row(Outcome *outcome, int rounds, double *percent) {
    static Run runs[2];
    const Row *row = outcome->row;
    Outcome samples[MOST_ROUNDS];
    /* One start is too short to time, and the first may find llvmpipe's shader cache empty. */
    if (row->figure == FIRST_FRAME_MS && rounds < START_UP_ROUNDS) rounds = START_UP_ROUNDS;
    if (row->figure == PEAK_MIB) rounds = 1;
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < 2; i++) {
            Side side = i ? row->second : row->first;
            runs[i] = run_side(side, round);
            if (!runs[i].finished) return runs[i].stem;
            if (!side.variable) strcpy(renderers[side.on_llvmpipe], runs[i].renderer);
        }
        samples[round] = (Outcome){outcome->group, row, runs[0].figures[row->figure], runs[1].figures[row->figure]};
    }
    qsort(samples, rounds, sizeof *samples, by_ratio);
    *outcome = samples[rounds / 2];
    *percent = row->other_scenes ? 0 : percent_different(runs[0].stem, runs[1].stem);
    return NULL;
}

static void print_machine(void) {
    char line[256], model[128] = "an unknown CPU";
    FILE *cpus = fopen("/proc/cpuinfo", "r");
    while (cpus && fgets(line, sizeof line, cpus)) sscanf(line, "model name : %127[^\n]", model);
    printf("\nOn %s:", model);
    for (int i = 0; i < 2; i++)
        if (*renderers[i]) printf(" `%s`", renderers[i]);
    printf("\n");
}

int main(int argc, char **argv) {
    int rounds = argc < 3 ? 0 : atoi(argv[1]);
    if (rounds < 1 || rounds > MOST_ROUNDS) errx(2, "usage: compare ROUNDS CHART [PATTERN...]; 1 to 25 rounds");
    setvbuf(stdout, NULL, _IOLBF, 0);

    Outcome outcomes[MOST_ROWS];
    int total = 0, measured = 0, failures = 0;
    for (const Group *group = groups; group->title; group++)
        for (const Row *row = group->rows; row->name; row++)
            if (selected(row, argv + 3)) outcomes[total++] = (Outcome){.group = group, .row = row};
    if (total == 0) errx(2, "no row matches; benches/compare/rows.c has their names");

    const Group *group = NULL;
    for (int i = 0; i < total; i++) {
        Outcome outcome = outcomes[i];
        if (outcome.group != group) {
            print_mean(group, outcomes, measured);
            print_heading(group = outcome.group);
        }
        if (!can_run(outcome.row->first)) {
            printf("| %-34s | not installed |\n", outcome.row->name);
            continue;
        }
        double percent = 0;
        show_progress(outcome.row->name, i, total);
        const char *failed = measure_row(&outcome, rounds, &percent);
        show_progress(NULL, i, total);
        failures += failed || percent > ALLOWED_PERCENT;
        if (failed) {
            printf("| %-34s | FAILED: see %s.log |\n", outcome.row->name, failed);
        } else {
            print_outcome(&outcome, percent);
            outcomes[measured++] = outcome;
        }
    }
    print_mean(group, outcomes, measured);
    print_machine();

    FILE *chart = fopen(argv[2], "w");
    if (!chart) err(1, "%s", argv[2]);
    write_chart(chart, outcomes, measured);
    fclose(chart);
    printf("The chart is %s; pictures and logs are in " OUTPUT_FOLDER "/.\n", argv[2]);
    if (failures) errx(1, "%d of %d rows failed or drew different pictures", failures, total);
    return 0;
}
