/* Moving least squares in colour space (Hwang, Lee, Kweon and Kim), evaluated at the nodes of a
 * table. One affine map comes first. Then windows of halving width each fit what is left, and fade
 * to nothing away from the pairs. So a colour that no pair has follows the wider trend. */
#pragma once

#include "base/arena.h"
#include "filters/match/lattice.h"

/* Noise that was clipped too leaves the mean of a clipped area a little inside. */
#define MATCH_NEAR_CLIPPING (1.5f / 255)

/* The mean of the pairs that are nearest to one node. */
typedef struct {
    Quad from, to;
    float weight;
} MatchKnot;

typedef struct MatchMoments MatchMoments;

typedef struct {
    Job *job;
    bool clipped; /* a reference at 0 or 1 may stand for anything beyond */
    Quad *table;
    Quad trend[3]; /* the columns of the affine map */
    MatchKnot *knots;
    int count;

    Quad (*bins)[2];
    MatchMoments *moments;
    Quad *coarse, *spare;
} MatchFit;

typedef struct {
    int cells;   /* of the lattice of the narrowest windows; 1 is only the affine map */
    float noise; /* the error of a pair in each channel */
    float thin;  /* across a sheet of knots thinner than this share of a cell, slopes fade */
} MatchSuppleness;

RefitStatus match_fit_new(Arena *arena, bool clipped, MatchFit *fit);

/* `from` lies in the cube. A pair that is as sure as any has the weight 1. */
static inline void match_fit_add(MatchFit *fit, Quad from, Quad to, float weight)
{
    Quad *bin = fit->bins[match_nearest_node(from)];
    from[3] = 1;
    to[3] = 0;
    bin[0] += from * weight;
    bin[1] += to * weight;
}

/* Makes knots and table of the pairs that were added since the last call, and leaves them as they
 * are if there are none. */
RefitStatus match_fit_solve(MatchFit *fit, MatchSuppleness suppleness);

/* Draws the table back to the knots, after something else has changed it. */
RefitStatus match_fit_improve(MatchFit *fit, MatchSuppleness suppleness);

/* Moves the whole table by the mean that it misses the knots by. */
void match_fit_centre(MatchFit *fit);

/* What the table misses a pair by. */
static inline Quad match_fit_residual(const MatchFit *fit, Quad from, Quad to)
{
    const float limit = MATCH_NEAR_CLIPPING;
    Quad residual = to - match_look_up(fit->table, from);
    residual[3] = 0;
    for (int c = 0; fit->clipped && c < 3; c++)
        if ((to[c] < limit && residual[c] > to[c]) ||
            (to[c] > 1 - limit && residual[c] < to[c] - 1))
            residual[c] = to[c] < limit ? to[c] : to[c] - 1;
    return residual;
}
