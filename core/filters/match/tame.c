/* Each step between neighbouring nodes is projected onto its limits in turn. That spreads slowly,
 * so coarse lattices go first, and their change is carried over as a spline. */
#include "filters/match/tame.h"

#include <string.h>

#include "filters/match/spline.h"

enum {
    DIRECTIONS = 13,
    /* Ordering one way disturbs the others a little. */
    ORDERING_ROUNDS = 8,
};

/* A sweep that changes no step by more than this share of its length is the last. */
static const float SETTLED = 0.01f;

/* The limits on one of the directions in a lattice. */
typedef struct {
    int step[3];
    Quad heading; /* of length 1, or 0 */
    float longest, least_luma;
} MatchStepLimits;

static MatchStepLimits limits_along(const MatchLimits *limits, int direction, int cells)
{
    const int code = direction + DIRECTIONS + 1;
    MatchStepLimits along = {.step = {code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1}};
    const Quad step = (Quad){along.step[0], along.step[1], along.step[2], 0} / (float)cells;
    const float squared = match_dot(step, step), sum = match_dot(step, MATCH_WHITE);
    const float grey = sum * sum / 3;
    along.longest = sqrtf(limits->grey_gain * limits->grey_gain * grey +
                          limits->colour_gain * limits->colour_gain * fmaxf(squared - grey, 0));
    const bool lighter = step[0] >= 0 && step[1] >= 0 && step[2] >= 0;
    along.least_luma = lighter && limits->least_rise > 0
                           ? limits->least_rise * match_dot(step, MATCH_LUMA)
                           : -INFINITY;
    if (limits->heading) {
        Quad image = {0};
        for (int axis = 0; axis < 3; axis++)
            image += limits->heading[axis] * step[axis];
        /* A step that the look all but removes has no heading. */
        if (match_dot(image, image) > 0.04f * squared)
            along.heading = image / sqrtf(match_dot(image, image));
    }
    return along;
}

/* The fourth float of a node is how readily it moves. Returns the square of the change. */
static inline float hold_step(const MatchStepLimits *along, Quad *from, Quad *to)
{
    const Quad given = (*to - *from) * MATCH_WHITE;
    if (match_dot(given, given) <= along->longest * along->longest &&
        match_dot(given, along->heading) >= 0 && match_dot(given, MATCH_LUMA) >= along->least_luma)
        return 0;
    Quad step = given;
    step -= along->heading * fminf(match_dot(step, along->heading), 0);
    step += MATCH_WHITE * fmaxf(along->least_luma - match_dot(step, MATCH_LUMA), 0);
    step *= along->longest / fmaxf(sqrtf(match_dot(step, step)), along->longest);
    const Quad change = step - given;
    const float share = (*to)[3] / ((*to)[3] + (*from)[3]);
    *to += change * share;
    *from -= change * (1 - share);
    return match_dot(change, change);
}

static bool sweep(Quad *nodes, int cells, const MatchStepLimits *along)
{
    const int side = cells + 1, *step = along->step;
    const int next = (step[2] * side + step[1]) * side + step[0];
    const float settled = SETTLED / (float)cells;
    bool changed = false;
    for (int b = 0; b < side - step[2]; b++)
        for (int g = step[1] < 0; g < side - (step[1] > 0); g++) {
            Quad *row = nodes + (b * side + g) * side;
            for (int r = step[0] < 0; r < side - (step[0] > 0); r++)
                changed |= hold_step(along, row + r, row + r + next) > settled * settled;
        }
    return changed;
}

static bool hold_in_cube(Quad *nodes, int cells)
{
    const float settled = SETTLED / (float)cells;
    bool changed = false;
    for (Quad *node = nodes; node < nodes + match_spline_nodes(cells); node++) {
        const Quad change = (match_clamp_colour(*node, 0, 1) - *node) * MATCH_WHITE;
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
    Quad *nodes = fit->coarse;
    for (int node = 0; node < match_spline_nodes(cells); node++)
        nodes[node] = fit->table[table_node(node, cells)];
    for (const MatchKnot *knot = fit->knots; knot < fit->knots + fit->count; knot++) {
        const Quad at = knot->from * (float)cells;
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

/* The nearest values that never fall, by pooling adjacent violators. */
static void pool(float *values, const float *weights, int count)
{
    struct {
        float mean, weight;
        int size;
    } pools[MATCH_SIDE];
    int top = -1;
    for (int i = 0; i < count; i++) {
        top++;
        pools[top].mean = values[i];
        pools[top].weight = weights[i];
        pools[top].size = 1;
        for (; top > 0 && pools[top - 1].mean > pools[top].mean; top--) {
            pools[top - 1].weight += pools[top].weight;
            pools[top - 1].size += pools[top].size;
            pools[top - 1].mean +=
                (pools[top].mean - pools[top - 1].mean) * pools[top].weight / pools[top - 1].weight;
        }
    }
    for (int i = 0; i <= top; i++)
        for (int j = 0; j < pools[i].size; j++)
            *values++ = pools[i].mean;
}

/* On every line along the `axes`, one bit for each: makes the `measure` of the colours move by at
 * least `rise` across the cube, and with its sign. Adding `remedy` raises that measure by 1. */
static void order_lines(MatchFit *fit, int axes, Quad measure, Quad remedy, float rise)
{
    Quad *table = fit->table;
    const float sign = copysignf(1, rise), least = fabsf(rise) / MATCH_CELLS;
    for (int node = 0; node < MATCH_NODES; node++) {
        int step = 0, low = MATCH_CELLS, high = 0;
        for (int axis = 0; axis < 3; axis++)
            if (axes >> axis & 1) {
                step += match_stride(axis);
                low = int_min(low, match_coordinate(node, axis));
                high = int_max(high, match_coordinate(node, axis));
            }
        if (low > 0)
            continue;
        const int count = MATCH_SIDE - high;
        float given[MATCH_SIDE], pooled[MATCH_SIDE], weights[MATCH_SIDE];
        for (int i = 0; i < count; i++) {
            given[i] = pooled[i] =
                sign * match_dot(table[node + i * step], measure) - least * (float)i;
            weights[i] = 1 / fit->coarse[node + i * step][3];
        }
        pool(pooled, weights, count);
        for (int i = 0; i < count; i++)
            table[node + i * step] += remedy * (sign * (pooled[i] - given[i]));
    }
}

void match_tame_order(MatchFit *fit, const MatchOrder *order)
{
    sample_table(fit, MATCH_CELLS);
    for (int round = 0; round < ORDERING_ROUNDS; round++) {
        /* With equal weights, pooling along one axis keeps the order along the others. */
        for (int node = 0; round == ORDERING_ROUNDS / 2 && node < MATCH_NODES; node++)
            fit->coarse[node][3] = 1;
        if (order->in_cube)
            hold_in_cube(fit->table, MATCH_CELLS);
        for (int axis = 0; axis < 3; axis++)
            if (order->luma[axis] != 0)
                order_lines(fit, 1 << axis, MATCH_LUMA, MATCH_WHITE, order->luma[axis]);
        for (int c = 0; c < 3; c++) {
            Quad channel = {0};
            channel[c] = 1;
            order_lines(fit, 7, channel, channel, order->grey[c]);
        }
    }
}
