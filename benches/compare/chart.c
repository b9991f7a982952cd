/* A bar for each time measured on both libraries, on a logarithmic axis that starts at llvmpipe's speed. */
#include "compare.h"

#include <math.h>

enum { WIDTH = 760, LABELS = 190, RIGHT_MARGIN = 60, TOP = 56, LINE = 19 };

static bool charted(const Outcome *outcome) {
    return outcome->row->first.on_llvmpipe && !outcome->row->first.runner && outcome->row->figure != PEAK_MIB;
}

static double doublings(const Outcome *outcome) { return log2(outcome->first / outcome->second); }

void write_chart(FILE *file, const Outcome *outcomes, int count) {
    int lowest = 0, highest = 3, lines = 0;
    const Group *group = NULL;
    for (const Outcome *o = outcomes; o < outcomes + count; o++) {
        if (!charted(o)) continue;
        lowest = fmin(lowest, floor(doublings(o)));
        highest = fmax(highest, ceil(doublings(o)));
        lines += 1 + (o->group != group);
        group = o->group;
    }
    double step = (double)(WIDTH - LABELS - RIGHT_MARGIN) / (highest - lowest), origin = LABELS - lowest * step;
    int bottom = TOP + lines * LINE + 6;

    fprintf(file,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='12'>\n"
            "<rect width='100%%' height='100%%' fill='white'/>\n"
            "<text x='12' y='24' font-size='15' font-weight='bold'>Speed as a multiple of llvmpipe's</text>\n",
            WIDTH, bottom + 10);
    for (int power = lowest; power <= highest; power++) {
        double x = origin + power * step;
        fprintf(file, "<path d='M%.0f %dV%d' stroke='%s'/>", x, TOP - 4, bottom, power ? "#ddd" : "#555");
        fprintf(file, "<text x='%.0f' y='%d' text-anchor='middle' fill='#555'>%gx</text>\n", x, TOP - 9, exp2(power));
    }

    int y = TOP;
    group = NULL;
    for (const Outcome *o = outcomes; o < outcomes + count; o++) {
        if (!charted(o)) continue;
        if (o->group != group) {
            group = o->group;
            fprintf(file, "<text x='12' y='%d' font-weight='bold'>%s</text>\n", y += LINE, group->title);
        }
        double length = doublings(o) * step;
        fprintf(file, "<text x='24' y='%d'>%s</text>", y += LINE, o->row->name);
        fprintf(file, "<rect x='%.1f' y='%d' width='%.1f' height='14' fill='%s'/>", origin + fmin(length, 0), y - 11,
                fabs(length), length < 0 ? "#c8553d" : "#2b7a9b");
        fprintf(file, "<text x='%.1f' y='%d'>%.1fx</text>\n", origin + fmax(length, 0) + 5, y, o->first / o->second);
    }
    fprintf(file, "</svg>\n");
}
