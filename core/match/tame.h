/* Holds a fitted table to limits on its slopes, so that noise is not amplified into blotches and
 * ramps neither stall nor turn back. Nodes that no knot is near give way first. */
#pragma once

#include "match/fit.h"

typedef struct {
    /* The most that a small step of grey, and one of pure colour, may grow. */
    float grey_gain, colour_gain;
    /* If not NULL, the columns of a matrix: no step may lead against its image under that. */
    const MatchColour *heading;
    /* If above 0, a step to more light keeps this share of its luma. */
    float least_rise;
    bool in_cube; /* results stay inside: with a least rise, that rolls off where it would clip */
} MatchLimits;

RefitStatus match_tame(MatchFit *fit, const MatchLimits *limits);

/* Settles exactly what match_tame leaves of a least rise in the cube. */
void match_tame_luma(MatchFit *fit, float least_rise);

/* Makes each channel move one way only as grey is added: that of its sign in `rise`, and by no less
 * than its size there. This is exact, as tetrahedra all have that edge. */
void match_tame_greys(MatchFit *fit, MatchColour rise);
