#pragma once

#include "refit.h"

/* ---- Enlarging ----------------------------------------------------------------------------- */

typedef enum {
    REFIT_ENLARGE_AUTO = 0, /* removes noise and JPEG's artefacts, and rebuilds edges */
    REFIT_ENLARGE_NEAREST = 1,
    REFIT_ENLARGE_LINEAR = 2,
    REFIT_ENLARGE_CUBIC = 3,  /* cubic Hermite, with central differences for tangents */
    REFIT_ENLARGE_SPLINE = 4, /* the interpolating cubic spline */
    REFIT_ENLARGE_SINC = 5,   /* under Lanczos's window of three lobes */
} RefitEnlargeMethod;

typedef struct {
    size_t size;
    double factor; /* 1 to 8 */
    RefitEnlargeMethod method;
    double noise; /* auto: as in RefitDenoiseOptions */
} RefitEnlargeOptions;

REFIT_API void refit_enlarge_options_init(RefitEnlargeOptions *options, size_t size);

/* As refit_noise_measure, but slower to take the detail of a small picture for noise. */
REFIT_API RefitStatus refit_enlarge_measure(RefitNoise *noise, const RefitSource *image,
                                            RefitRun *run);

/* The whole result: it starts at (0, 0), and its sides are those of `image` times the factor,
 * rounded. All 0 if an argument is not valid. */
REFIT_API RefitRect refit_enlarge_result(const RefitEnlargeOptions *options, RefitRect image);

/* The part of `image` that `output`, a part of the result, is made from. With NULL for `noise`,
 * enough for any measurement. All 0 if an argument is not valid. */
REFIT_API RefitRect refit_enlarge_reach(const RefitEnlargeOptions *options, const RefitNoise *noise,
                                        RefitRect image, RefitRect output);

/* Computes output->rect of the result. `input` is a part of `image` that holds the reach. Only auto
 * uses `noise`: measure the whole image once, and give that to every tile; NULL measures `input`.
 * Auto works in whole squares of 256 pixels of the result, so tiles on that grid waste nothing.
 * Alpha is enlarged too. A pixel that is not finite is repeated over its area. */
REFIT_API RefitStatus refit_enlarge(const RefitEnlargeOptions *options, const RefitNoise *noise,
                                    RefitRect image, const RefitBuffer *input,
                                    const RefitBuffer *output, RefitRun *run);
