#include "filters/match/spline.h"

MatchTaps match_spline_window(float value, int cells)
{
    const float at = value * (float)cells;
    const int cell = int_min((int)at, cells - 1);
    const float t = at - (float)cell, s = 1 - t;
    return (MatchTaps){cell - 1,
                       {cell > 0 ? s * s * s / 6 : 0, 2.0f / 3 - t * t * (1 - t / 2),
                        2.0f / 3 - s * s * (1 - s / 2), cell < cells - 1 ? t * t * t / 6 : 0}};
}

/* The nodes go on straight beyond the lattice, so that a plane stays a plane. */
static MatchTaps taps_at(int node, int cells)
{
    MatchTaps taps = match_spline_window((float)node / MATCH_CELLS, cells);
    float *weight = taps.weight;
    const float lacking = 1 - weight[0] - weight[1] - weight[2] - weight[3];
    if (taps.first < 0) {
        weight[1] += 2 * lacking;
        weight[2] -= lacking;
    } else if (taps.first + 3 > cells) {
        weight[2] += 2 * lacking;
        weight[1] -= lacking;
    }
    return taps;
}

/* Widens the axis that runs fastest, and makes it the slowest. */
static void widen(const Quad *from, int cells, int rows, Quad *to)
{
    for (int node = 0; node < MATCH_SIDE; node++) {
        const MatchTaps taps = taps_at(node, cells);
        const int before = taps.first < 0 ? 0 : -1, after = taps.first + 3 > cells ? 1 : 2;
        for (int i = 0; i < rows; i++) {
            const Quad *at = from + i * (cells + 1) + taps.first + 1;
            *to++ = at[before] * taps.weight[0] + at[0] * taps.weight[1] + at[1] * taps.weight[2] +
                    at[after] * taps.weight[3];
        }
    }
}

void match_spline_add(Quad *table, Quad *coarse, int cells, Quad *spare)
{
    widen(coarse, cells, (cells + 1) * (cells + 1), spare);
    widen(spare, cells, (cells + 1) * MATCH_SIDE, coarse);
    widen(coarse, cells, MATCH_SIDE * MATCH_SIDE, spare);
    for (int node = 0; node < MATCH_NODES; node++)
        table[node] += spare[node];
}
