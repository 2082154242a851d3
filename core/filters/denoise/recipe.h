/* The constants of Denoise's method. `scripts/bench tune filter` chooses those in recipe.c. */
#pragma once

#include "measure/noise/noise.h"

/* The picture, and its means of 2x2 and of 4x4 pixels. */
#define RECIPE_SIZES 3
#define RECIPE_MOST_PASSES 8

/* How the pilot judges a cosine coefficient. With e its square over the noise's variance, the
 * picture's share of the variance is taken as
 *
 *   v = max(own e + around mean(e of the 8 next frequencies) + other mean(e of the other chromas)
 *           - threshold, 0),
 *
 * and 1 / (1 + v) of the coefficient is noise. In chroma, the sum before the threshold grows by
 * `follow` times the share of luma that stays. */
typedef struct {
    float own, around, other, threshold, follow;
} PilotShrinkage;

/* Patches are round, and fill whole vectors: 16, 32 and 48 pixels in squares of 4, 6 and 8. */
typedef enum {
    GROUP_SMALL,
    GROUP_MEDIUM,
    GROUP_LARGE,
} GroupShape;

/* What a pass does to luma or to chroma. With x the estimate so far and z the data, it works on
 * z' = x + keep (z - x), so that the passes take the noise out in steps. */
typedef struct {
    float keep;
    /* The guide is x + mix (z' - x). Detail that was lost with the noise could otherwise never
     * return. */
    float mix;
    float weight; /* on the covariance of the noise in z'; 0 leaves the component out */
    /* The variance that noise may leave in the guide, as a share of that in z'. A group's
     * covariance with the mean variance v shrinks by (leftover / v)^2. */
    float leftover;
    float mean_pull; /* how far the mean of a group moves to that of the guide */
} GroupComponent;

/* One fit in patch space. A patch's place is the top left pixel of its square. */
typedef struct {
    GroupShape shape;
    int step;   /* of the lattice of patches that start a group */
    int window; /* members lie from -window / 2 to window / 2 - 1 around these; a multiple of 4 */
    int members;
    /* Where the guide is flat, the most alike patches are those whose noise happens to agree, and
     * a group of them would keep it as hatching. So a mean square difference counts as at least
     * `alike` variances, and each square pixel between two patches adds `nearness` variances. */
    float alike, nearness;
    float own_weight; /* in the covariance, of the patch that starts the group: it may be a star */
    float own_vote;   /* the same among the estimates */
    /* The share M of a patch that is noise becomes (1 - sharpness) M + sharpness M^2, which spares
     * strong components. */
    float sharpness;
    float calm; /* a group that keeps d components votes with (1 + d)^-calm */
    GroupComponent component[2];
} GroupPass;

typedef struct {
    PilotShrinkage shrinkage[2];
    float chroma_likeness; /* weight of chroma in the difference of patches */
    /* Each size takes its low frequencies from the next smaller. What that adds is blurred first,
     * with this weight on each neighbour, so that its own artefacts stay behind. */
    float blur[2];
    float coarse_share[2]; /* of what it adds, that is taken */
    int passes[RECIPE_SIZES];
    GroupPass pass[RECIPE_SIZES][RECIPE_MOST_PASSES];
} DenoiseRecipe;

DenoiseRecipe recipe_for(RefitEffort effort);
