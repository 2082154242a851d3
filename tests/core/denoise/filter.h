/* Denoise as a Filter. */
#pragma once

#include "noise/damage.h"
#include "support/contract.h"

static inline RefitDenoiseOptions denoise_defaults(void)
{
    RefitDenoiseOptions options;
    refit_denoise_options_init(&options, sizeof options);
    return options;
}

static inline RefitStatus apply_denoise(const void *options, const RefitBuffer *image,
                                        const RefitBuffer *input, const RefitBuffer *output,
                                        RefitRun *run)
{
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    const RefitSource source = refit_buffer_source(image);
    const RefitStatus status = refit_noise_measure(&noise, &source, run);
    return status == REFIT_OK ? refit_denoise(options, &noise, input, output, run) : status;
}

static inline Filter denoise_filter(const RefitDenoiseOptions *options, const RefitBuffer *image)
{
    const RefitNoise noise = measure(image);
    const int margin = refit_denoise_margin(options, &noise);
    assert_in_range(margin, 0, refit_denoise_margin(options, NULL));
    return (Filter){apply_denoise, options, margin};
}

/* `noise` may be NULL, as for refit_denoise. */
static inline RefitBuffer denoise_as_measured(const RefitDenoiseOptions *options,
                                              const RefitNoise *noise, const RefitBuffer *image)
{
    const RefitBuffer result = image_like(image);
    assert_int_equal(refit_denoise(options, noise, image, &result, NULL), REFIT_OK);
    check_stays_finite(&result, image);
    return result;
}

static inline RefitBuffer denoise_with(const RefitDenoiseOptions *options, const RefitBuffer *image)
{
    return denoise_as_measured(options, NULL, image);
}

static inline RefitBuffer denoise(const RefitBuffer *image)
{
    const RefitDenoiseOptions options = denoise_defaults();
    return denoise_with(&options, image);
}

/* Frees `noisy`. */
static inline double psnr_after_denoise(RefitBuffer *noisy, const RefitBuffer *clean)
{
    RefitBuffer result = denoise(noisy);
    const double psnr = image_psnr(&result, clean);
    image_free(&result);
    image_free(noisy);
    return psnr;
}
