/* What the steps of Denoise need to know, worked out once from the options and the measurement.
 *
 * The steps work on luma and chroma, each in a unit near its own noise. */
#pragma once

#include "noise/noise.h"

static inline int floor_divide(int n, int divisor)
{
    return n / divisor - (n % divisor < 0);
}

#define PATCH_SIDE 4
#define PATCH_AREA (PATCH_SIDE * PATCH_SIDE)

/* The guide averages over a disc, with weights that compare 3x3 patches and spread over them. */
#define GUIDE_RADIUS 2
#define GUIDE_MARGIN (GUIDE_RADIUS + 2)

#define LARGEST_WINDOW 16
#define PASSES 2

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
} Pass;

static inline int pass_margin(const Pass *pass)
{
    return pass->window - 1 + PATCH_SIDE - 1;
}

typedef struct {
    float from_pixel[REFIT_MAX_CHANNELS], to_pixel[REFIT_MAX_CHANNELS];
    float covariance[PATCH_AREA][PATCH_AREA]; /* of the noise in a patch */
    float by_scale[REFIT_NOISE_SCALES];
    float share; /* of the noise found, that is removed */
} Channel;

typedef struct {
    RefitNoise noise;
    int channels; /* 1 for a grey image, and 0 if there is no noise to remove */
    Channel channel[REFIT_MAX_CHANNELS];
    float variance; /* of a pixel, summed over the channels */
    Pass pass[PASSES];
    bool blotches;
    float declip; /* share of the bias from clipped noise that is undone */
} Plan;

/* The arguments are checked, and `channels` is the image's. */
void plan_denoise(Plan *plan, const RefitDenoiseOptions *options, const RefitNoise *noise,
                  int channels);

/* How far the guide and the passes read around a pixel. */
int plan_patch_margin(const Plan *plan);

static inline bool in_guide_window(int dx, int dy)
{
    return (dx || dy) && dx * dx + dy * dy <= GUIDE_RADIUS * (GUIDE_RADIUS + 1);
}
