/* A colour of the image and one of the reference, for each place of the same view. */
#pragma once

#include "filters/match/align.h"
#include "filters/match/fit.h"

typedef struct {
    const MatchViews *views;
    int area;
    /* At first means over 3x3 pixels, since noise in the image would flatten the fit. The fourth
     * float of the first is the pair's confidence, and of the second its variance from edges. */
    Pixmap from, to;
    float *vouched; /* by the edges around it, 0 to 1 */
    float *weights;

    /* Room to work in. */
    Pixmap errors, spare;
    float *sorted;
} MatchPairs;

RefitStatus match_pairs_new(Arena *arena, const MatchViews *views, MatchPairs *pairs);

/* A curve's value at a mean is not the mean of its values. This takes the difference, as far as the
 * table knows it, out of the pairs. */
void match_pairs_undo_averaging(const MatchPairs *pairs, const MatchFit *fit);

/* How much of the image's finest detail, grain and all, the reference has: 1 in an edited copy. */
double match_pairs_detail(const MatchPairs *pairs, const MatchFit *fit);

/* Replaces the means by single pixels, which reach rarer colours. */
void match_pairs_take_pixels(const MatchPairs *pairs);
