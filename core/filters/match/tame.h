/* Holds a fitted table to limits on its slopes, so that noise is not amplified into blotches and
 * ramps neither stall nor turn back. Nodes that no knot is near give way first. */
#pragma once

#include "filters/match/fit.h"

typedef struct {
    /* The most that a small step of grey, and one of pure colour, may grow. */
    float grey_gain, colour_gain;
    /* If not NULL, the columns of a matrix: no step may lead against its image under that. */
    const Quad *heading;
    /* If above 0, a step to more light keeps this share of its luma. */
    float least_rise;
    bool in_cube; /* results stay inside: with a least rise, that rolls off where it would clip */
} MatchLimits;

RefitStatus match_tame(MatchFit *fit, const MatchLimits *limits);

/* Each is a least rise across the cube, or with its sign a least fall. */
typedef struct {
    Quad grey; /* of each channel, as grey is added */
    Quad luma; /* as each channel grows; 0 leaves it free */
    bool in_cube;
} MatchOrder;

/* Takes out the small reversals that match_tame leaves. As every tetrahedron has edges in these
 * directions, what holds for the nodes holds for all colours. */
void match_tame_order(MatchFit *fit, const MatchOrder *order);
