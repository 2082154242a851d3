/* The method of the first release, for its stored measurements: NL-means (Buades, Coll and Morel)
 * makes a guide for two passes of NL-Bayes on 4x4 patches. Users' files hold its results, so no
 * number and no order of operations in this folder may change. */
#pragma once

#include "measure/noise/noise.h"

#define FIRST_PATCH_SIDE 4
#define FIRST_PATCH_AREA (FIRST_PATCH_SIDE * FIRST_PATCH_SIDE)

/* The guide averages over a disc, with weights that compare 3x3 patches and spread over them. */
#define FIRST_GUIDE_RADIUS 2
#define FIRST_GUIDE_MARGIN (FIRST_GUIDE_RADIUS + 2)

#define FIRST_LARGEST_WINDOW 16
#define FIRST_PASSES 2

/* One fit in patch space. A patch's place is its top left pixel. */
typedef struct {
    int step;   /* of the lattice of patches that start a group */
    int window; /* members lie from -window / 2 to window / 2 - 1 around these; a multiple of 4 */
    int members;
    /* Share of what the last step removed that the guide gets back. Detail that was lost with the
     * noise could otherwise never return. */
    float mix;
    float leftover;   /* the variance that noise leaves in the guide, as a share of its own */
    float own_weight; /* in members, of the patch that starts the group: it may hold a lone star */
    float noise_weight; /* on the noise's covariance */
} FirstPass;

static inline int first_pass_margin(const FirstPass *pass)
{
    return pass->window - 1 + FIRST_PATCH_SIDE - 1;
}

typedef struct {
    float covariance[FIRST_PATCH_AREA][FIRST_PATCH_AREA]; /* of the noise in a patch */
    float by_scale[REFIT_NOISE_SCALES];
} FirstChannel;

typedef struct {
    FirstChannel channel[REFIT_MAX_CHANNELS];
    float variance; /* of a pixel, summed over the channels */
    FirstPass pass[FIRST_PASSES];
    bool blotches;
} FirstPlan;

/* `gain` turns the noise of luma and of chroma into the unit of the planes. */
void first_plan(FirstPlan *plan, const RefitNoise *noise, int channels, const double gain[2]);

/* How far the guide and the passes read around a pixel. */
int first_patch_margin(const FirstPlan *plan);

static inline bool first_in_guide_window(int dx, int dy)
{
    return (dx || dy) && dx * dx + dy * dy <= FIRST_GUIDE_RADIUS * (FIRST_GUIDE_RADIUS + 1);
}
