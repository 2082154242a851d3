/* Each step between neighbouring nodes is projected onto its limits in turn. That spreads slowly,
 * so coarse lattices go first, and their change is carried over as a spline. */
#include "match/tame.h"

#include <string.h>

#include "match/spline.h"

enum {
    DIRECTIONS = 13
};

/* A sweep that changes no step by more than this share of its length is the last. */
static const float SETTLED = 0.01f;

/* The limits on one of the directions in a lattice. */
typedef struct {
    int step[3];
    MatchColour heading; /* of length 1, or 0 */
    float longest, least_luma;
} MatchStepLimits;

static MatchStepLimits limits_along(const MatchLimits *limits, int direction, int cells)
{
    const int code = direction + DIRECTIONS + 1;
    MatchStepLimits along = {.step = {code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1}};
    const MatchColour step =
        (MatchColour){along.step[0], along.step[1], along.step[2], 0} / (float)cells;
    const float squared = match_dot(step, step), sum = match_dot(step, MATCH_WHITE);
    const float grey = sum * sum / 3;
    along.longest = sqrtf(limits->grey_gain * limits->grey_gain * grey +
                          limits->colour_gain * limits->colour_gain * fmaxf(squared - grey, 0));
    const bool lighter = step[0] >= 0 && step[1] >= 0 && step[2] >= 0;
    along.least_luma = lighter && limits->least_rise > 0
                           ? limits->least_rise * match_dot(step, MATCH_LUMA)
                           : -INFINITY;
    if (limits->heading) {
        MatchColour image = {0};
        for (int axis = 0; axis < 3; axis++)
            image += limits->heading[axis] * step[axis];
        /* A step that the look all but removes has no heading. */
        if (match_dot(image, image) > 0.04f * squared)
            along.heading = image / sqrtf(match_dot(image, image));
    }
    return along;
}

/* The fourth float of a node is how readily it moves. Returns the square of the change. */
static inline float hold_step(const MatchStepLimits *along, MatchColour *from, MatchColour *to)
{
    const MatchColour given = (*to - *from) * MATCH_WHITE;
    if (match_dot(given, given) <= along->longest * along->longest &&
        match_dot(given, along->heading) >= 0 && match_dot(given, MATCH_LUMA) >= along->least_luma)
        return 0;
    MatchColour step = given;
    step -= along->heading * fminf(match_dot(step, along->heading), 0);
    step += MATCH_WHITE * fmaxf(along->least_luma - match_dot(step, MATCH_LUMA), 0);
    step *= along->longest / fmaxf(sqrtf(match_dot(step, step)), along->longest);
    const MatchColour change = step - given;
    const float share = (*to)[3] / ((*to)[3] + (*from)[3]);
    *to += change * share;
    *from -= change * (1 - share);
    return match_dot(change, change);
}

static bool sweep(MatchColour *nodes, int cells, const MatchStepLimits *along)
{
    const int side = cells + 1, *step = along->step;
    const int next = (step[2] * side + step[1]) * side + step[0];
    const float settled = SETTLED / (float)cells;
    bool changed = false;
    for (int b = 0; b < side - step[2]; b++)
        for (int g = step[1] < 0; g < side - (step[1] > 0); g++) {
            MatchColour *row = nodes + (b * side + g) * side;
            for (int r = step[0] < 0; r < side - (step[0] > 0); r++)
                changed |= hold_step(along, row + r, row + r + next) > settled * settled;
        }
    return changed;
}

static bool hold_in_cube(MatchColour *nodes, int cells)
{
    const float settled = SETTLED / (float)cells;
    bool changed = false;
    for (MatchColour *node = nodes; node < nodes + match_spline_nodes(cells); node++) {
        const MatchColour change = (match_clamp_colour(*node, 0, 1) - *node) * MATCH_WHITE;
        *node += change;
        changed |= match_dot(change, change) > settled * settled;
    }
    return changed;
}

static int table_node(int node, int cells)
{
    const int side = cells + 1;
    return (node % side + node / side % side * match_stride(1) +
            node / (side * side) * match_stride(2)) *
           (MATCH_CELLS / cells);
}

static void sample_table(MatchFit *fit, int cells)
{
    const int side = cells + 1;
    MatchColour *nodes = fit->coarse;
    for (int node = 0; node < match_spline_nodes(cells); node++)
        nodes[node] = fit->table[table_node(node, cells)];
    for (const MatchKnot *knot = fit->knots; knot < fit->knots + fit->count; knot++) {
        const MatchColour at = knot->from * (float)cells;
        for (int corner = 0; corner < 8; corner++) {
            int node = 0;
            float weight = knot->weight;
            for (int axis = 2; axis >= 0; axis--) {
                const int index = int_min((int)at[axis], cells - 1) + (corner >> axis & 1);
                weight *= 1 - fabsf(at[axis] - (float)index);
                node = node * side + index;
            }
            nodes[node][3] += weight;
        }
    }
    for (int node = 0; node < match_spline_nodes(cells); node++)
        nodes[node][3] = 1 / (1 + nodes[node][3]);
}

static RefitStatus tame_lattice(MatchFit *fit, const MatchLimits *limits, int cells)
{
    MatchStepLimits along[DIRECTIONS];
    for (int i = 0; i < DIRECTIONS; i++)
        along[i] = limits_along(limits, i, cells);
    sample_table(fit, cells);

    /* A sweep costs eight times as much on each finer lattice. */
    const int most = 4 * (MATCH_CELLS / cells) * (MATCH_CELLS / cells);
    bool changed = true;
    for (int round = 0; round < most && changed; round++) {
        TRY(job_poll(fit->job));
        changed = false;
        for (int i = 0; i < DIRECTIONS; i++)
            changed |= sweep(fit->coarse, cells, along + i);
        if (limits->in_cube)
            changed |= hold_in_cube(fit->coarse, cells);
    }
    for (int node = 0; node < match_spline_nodes(cells); node++)
        fit->coarse[node] = (fit->coarse[node] - fit->table[table_node(node, cells)]) * MATCH_WHITE;
    match_spline_add(fit->table, fit->coarse, cells, fit->spare);
    return REFIT_OK;
}

RefitStatus match_tame(MatchFit *fit, const MatchLimits *limits)
{
    /* The spline smooths a change, and so leaves some of it for a second time. */
    static const int lattices[] = {4, 8, 8, 16, 16, MATCH_CELLS};
    for (size_t i = 0; i < sizeof lattices / sizeof *lattices; i++)
        TRY(tame_lattice(fit, limits, lattices[i]));
    return REFIT_OK;
}

/* The mean of the lowest such luma above the table's and the highest below it. */
void match_tame_luma(MatchFit *fit, float least_rise)
{
    MatchColour *bounds = fit->spare;
    hold_in_cube(fit->table, MATCH_CELLS);
    for (int side = 0; side < 2; side++) {
        const int way = 1 - 2 * side;
        for (int i = 0; i < MATCH_NODES; i++) {
            const int node = side ? MATCH_NODES - 1 - i : i;
            float luma = (float)way * match_dot(fit->table[node], MATCH_LUMA);
            for (int axis = 0; axis < 3; axis++)
                if (match_coordinate(i, axis) > 0)
                    luma = match_clamp(bounds[node - way * match_stride(axis)][side] +
                                           least_rise * MATCH_LUMA[axis] / MATCH_CELLS,
                                       luma, INFINITY);
            bounds[node][side] = luma;
        }
    }
    for (int node = 0; node < MATCH_NODES; node++)
        fit->table[node] += MATCH_WHITE * ((bounds[node][0] - bounds[node][1]) / 2 -
                                           match_dot(fit->table[node], MATCH_LUMA));
}

/* The nearest values that never fall, by pooling adjacent violators. */
static void pool(float *values, int count)
{
    float sums[MATCH_SIDE];
    int sizes[MATCH_SIDE], pools = 0;
    for (int i = 0; i < count; i++) {
        float sum = values[i];
        int size = 1;
        while (pools > 0 && sums[pools - 1] * (float)size > sum * (float)sizes[pools - 1]) {
            sum += sums[--pools];
            size += sizes[pools];
        }
        sums[pools] = sum;
        sizes[pools++] = size;
    }
    for (int i = 0; i < pools; i++)
        for (int j = 0; j < sizes[i]; j++)
            *values++ = sums[i] / (float)sizes[i];
}

void match_tame_greys(MatchFit *fit, MatchColour rise)
{
    for (int node = 0; node < MATCH_NODES; node++) {
        const int r = match_coordinate(node, 0), g = match_coordinate(node, 1);
        const int b = match_coordinate(node, 2);
        if (r > 0 && g > 0 && b > 0)
            continue;
        const int count = MATCH_SIDE - int_max(r, int_max(g, b));
        MatchColour *line = fit->table + node;
        for (int c = 0; c < 3; c++) {
            const float sign = copysignf(1, rise[c]), least = fabsf(rise[c]) / MATCH_CELLS;
            float values[MATCH_SIDE];
            for (int i = 0; i < count; i++)
                values[i] = sign * line[i * MATCH_GREY_STEP][c] - least * (float)i;
            pool(values, count);
            for (int i = 0; i < count; i++)
                line[i * MATCH_GREY_STEP][c] = sign * (values[i] + least * (float)i);
        }
    }
}
