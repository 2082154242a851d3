/* The steps between two passes: from the votes to an estimate, and from that to its structure. */
#pragma once

#include "filters/fill/blocks.h"

typedef struct {
    const Planes *guide;
    const float *confidence;
    RefitRect image;
    float known_weight; /* of a gradient at a known pixel, beside 1 at an estimated one */
    float colour_gain;  /* of the differences between channels, beside 1 for their mean */
    float *row[3];      /* scratch, each as long as a row of the planes */
} FillGradients;

typedef struct {
    /* Where `votes` has a weight, which it keeps as its confidence, moves the estimate from the
     * knots' values to the mean vote by `trust`; NULL trusts fully. With `keep_known`, pixels of
     * confidence 1 stay. May write up to a vector beyond the right edge of `area`. */
    void (*count_votes)(const Planes *knots, const Planes *votes, const float *trust,
                        bool keep_known, RefitRect area, const Planes *estimate);
    /* The mean products xx, xy, yy of the gradients in each of a row of blocks. */
    void (*structure)(const FillGradients *gradients, RefitRect blocks, float *const tensor[3]);
} FillGuideKernels;

KERNEL_DECLARE(const FillGuideKernels, fill_guide_kernels);
