/* Cubic B-splines on coarse lattices, which have `cells` + 1 nodes on each side of the cube. */
#pragma once

#include "filters/match/lattice.h"

/* The weights of nodes first to first + 3 at one value. Those beyond the lattice are 0. */
typedef struct {
    int first;
    float weight[4];
} MatchTaps;

static inline int match_spline_nodes(int cells)
{
    return (cells + 1) * (cells + 1) * (cells + 1);
}

/* For a value from 0 to 1. */
MatchTaps match_spline_window(float value, int cells);

/* Adds the spline to a table. Both other arrays have room for a table, and are overwritten. */
void match_spline_add(Quad *table, Quad *coarse, int cells, Quad *spare);
