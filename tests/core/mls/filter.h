/* MLS as a Filter. */
#pragma once

#include "support/contract.h"

static inline RefitStatus apply_mls(const void *options, const RefitBuffer *image,
                                    const RefitBuffer *input, const RefitBuffer *output,
                                    RefitRun *run)
{
    (void)image;
    return refit_mls(options, input, output, run);
}

static inline RefitMlsOptions mls_options(RefitMlsMethod method, double sigma, int degree)
{
    RefitMlsOptions options;
    refit_mls_options_init(&options, sizeof options);
    options.method = method;
    options.sigma = sigma;
    options.degree = degree;
    return options;
}

static inline Filter mls_filter(const RefitMlsOptions *options)
{
    return (Filter){apply_mls, options, refit_mls_margin(options)};
}

static inline RefitBuffer mls_image(const RefitMlsOptions *options, const RefitBuffer *image)
{
    const Filter filter = mls_filter(options);
    return filter_image(&filter, image);
}

/* The largest difference between the result and `expected`, over all instruction sets. */
static inline double mls_error(const RefitMlsOptions *options, const RefitBuffer *image,
                               const RefitBuffer *expected)
{
    double largest = 0;
    for (int isa = 0; next_instruction_set(&isa);) {
        RefitBuffer result = mls_image(options, image);
        largest = fmax(largest, image_max_difference(expected, &result));
        image_free(&result);
    }
    return largest;
}
