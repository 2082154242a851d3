/* The fit of one block: radial basis functions with a constant term, in a metric that is stretched
 * along the edges of the guide. That is Matheron's ordinary kriging, steered like the kernels of
 * Takeda, Farsiu and Milanfar (2007). docs/fill.md has the formulas. */
#pragma once

#include "filters/fill/blocks.h"

#define FILL_MOST_KNOTS 24
#define FILL_MOST_WINDOW_PIXELS 69

/* These three keep quotients finite on flat ground; the values span about 1. */
#define FILL_TENSOR_FLOOR 1e-12f
#define FILL_TONE_FLOOR 1e-5f
#define FILL_ENERGY_FLOOR 1e-5f
/* Shares of the tensor's trace and of the noise's variance that are added to the eigenvalues, and
 * so limit the stretch. */
#define FILL_TENSOR_ROUNDING 0.008f
#define FILL_NOISE_ROUNDING 0.002f
/* Pixels added to the spacing, as the picture has a grain of its own. */
#define FILL_LENGTH_FLOOR 2.0f
/* A candidate counts as farther, in the square, by this for each one before it in its sector. */
#define FILL_RANK_PENALTY 0.05f
/* A pixel of the prior counts as nearer by this factor, or a rim would crowd it out. */
#define FILL_PRIOR_NEARNESS 0.25f
/* The last knots chosen fade out of the fit and of its bounds, so that neither jumps where the
 * choice changes. */
#define FILL_TAPER 0.003f
#define FILL_PRESENCE_SLOPE 20.0f
/* A block is smooth, and steering would only cut terraces into it, as far as a plane through more
 * than FILL_PLANE_KNOTS knots leaves less than FILL_PLANE_MISFIT of their variance, and the guide
 * around is at most FILL_PLANE_SLACK times as steep, in the square. */
#define FILL_PLANE_SLACK 30.0f
#define FILL_PLANE_KNOTS 5.0f
#define FILL_PLANE_FLOOR 1e-12f
#define FILL_PLANE_MISFIT 0.07f
#define FILL_PLANE_RIDGE 1e-4f
/* Makes a partly transparent knot count for little beside opaque ones. */
#define FILL_DOUBT 8.0f
/* Distance and nugget of a candidate that is not there. */
#define FILL_ABSENT 1e9f
/* Noise adds GAIN noise / (trace + FLOOR noise) (1 + CROWDING / spacing^2) to the diagonal; for
 * colour, 1 + SOFTNESS times that. */
#define FILL_NOISE_CROWDING 4.0f
#define FILL_NOISE_GAIN 0.05f
#define FILL_NOISE_FLOOR 0.015f
#define FILL_COLOUR_SOFTNESS 30.0f
/* The share of plain distance in a vote's weight. */
#define FILL_WINDOW_ROUNDING 0.75f

/* The pixels around a block's centre that its fit contributes to. */
typedef struct {
    int count;
    int dx[FILL_MOST_WINDOW_PIXELS], dy[FILL_MOST_WINDOW_PIXELS];
    int step[FILL_MOST_WINDOW_PIXELS]; /* in the planes */
} FillWindow;

typedef struct {
    const Planes *knots;    /* with the prior where the confidence is 0 */
    const Planes *guide;    /* the last estimate; read only if `tone` is above 0 */
    const float *tensor[3]; /* the guide's structure xx, xy, yy, for each block of the lattice */
    const FillWindow *window;
    int knot_count;
    bool first;         /* this pass measures the blocks' flatness */
    float length;       /* of the kernel, in spacings */
    float cusp;         /* the kernel is (1 + cusp r) exp(-r); this on flat ground */
    float cusp_on_edge; /* and more by this where one direction rules */
    float tone;         /* how far a difference in brightness counts as distance */
    float nugget;       /* added to the diagonal */
    float noise;        /* its variance, which adds to the nugget where the guide is flat */
    bool soft_colour;   /* colour gets a second, smoother fit */
    float focus;        /* how fast a fit's weight falls along the metric */
} FillFit;

/* For each pixel of the window, the weighted estimate of each channel and then the weight. */
typedef struct {
    _Alignas(64) float sum[FILL_MOST_WINDOW_PIXELS][REFIT_MAX_CHANNELS + 1][MAX_LANES];
    FillFlatness flatness;
} FillVotes;

typedef void FillFitBatch(const FillFit *fit, const FillBatch *batch, FillVotes *votes);

KERNEL_DECLARE(FillFitBatch, fill_fit_batch);
FillFitBatch fill_fit_batch_reference;
