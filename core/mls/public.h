#pragma once

#include "refit.h"

/* This follows refit_mls. */

/* The slopes of the polynomial whose value refit_mls gives, per pixel to the right and downwards.
 * Each output is as in refit_mls, with the same margin; either may be NULL. Where that copies a
 * value, the slope is 0, or NaN if the value is not finite. The degree is at least 1, and
 * falls where the pixels around do not determine the slope. */
REFIT_API RefitStatus refit_mls_gradient(const RefitMlsOptions *options, const RefitBuffer *input,
                                         const RefitBuffer *along_x, const RefitBuffer *along_y,
                                         RefitRun *run);
