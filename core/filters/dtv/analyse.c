#include "filters/dtv/analyse.h"

#include "base/memory.h"
#include "filters/dtv/round.h"
#include "image/samples.h"
#include "image/scale.h"
#include "measure/noise/noise.h"

enum {
    PATCH = 64,
    PATCHES = 16,
    BISECTIONS = 7
};

/* Removing all of the variance costs about 1 dB on photographs, as texture goes with it. */
static const double SHARE_OF_NOISE = 0.8;

/* The patches one above the other, with NaN between them so that they are not linked. */
static RefitStatus read_mosaic(Job *job, const RefitSource *image, RefitBuffer *mosaic)
{
    Samples samples;
    RefitStatus status = samples_read(job, image, PATCH, PATCHES, &samples);
    if (status == REFIT_OK)
        status = buffer_new(job, (RefitRect){0, 0, PATCH, 1 + samples.count * (PATCH + 1)},
                            image->channels, image->alpha, mosaic);
    if (status == REFIT_OK) {
        for (ptrdiff_t i = 0; i < mosaic->stride * mosaic->rect.height; i++)
            mosaic->pixels[i] = NAN;
        for (int i = 0; i < samples.count; i++) {
            RefitBuffer *piece = &samples.piece[i];
            piece->rect.x = 0;
            piece->rect.y = i * (PATCH + 1);
            const RefitBuffer place = buffer_crop(mosaic, piece->rect);
            buffer_copy(piece, &place);
        }
    }
    memory_free(samples.memory);
    return status;
}

/* Sums over the samples of two packed buffers. */
typedef struct {
    double count, size, change, squared_change;
} DtvChange;

static DtvChange measure_change(const RefitBuffer *before, const RefitBuffer *after)
{
    DtvChange sums = {0};
    const int depth = buffer_depth(before);
    for (size_t i = 0; i < rect_area(before->rect) * depth; i += depth) {
        if (pixel_confidence(before->pixels + i, before->channels, before->alpha) == 0)
            continue;
        for (int c = 0; c < before->channels; c++) {
            const double value = before->pixels[i + c], change = after->pixels[i + c] - value;
            sums.count++;
            sums.size += fabs(value);
            sums.change += fabs(change);
            sums.squared_change += change * change;
        }
    }
    return sums;
}

/* Eq. 13 returns the lambda it was given when the filter has removed just the variance of the
 * noise. Bisection finds that lambda, which repeating eq. 13 approaches only slowly. */
static RefitStatus fit_lambda(Job *job, RefitDtvOptions *options, double sigma,
                              const RefitBuffer *mosaic, const RefitBuffer *result)
{
    /* Photographs want about 3 / sigma. The lower end keeps a high estimate from flattening
     * the picture. */
    double low = 1 / sigma, high = 16 / sigma;
    for (int i = 0; i < BISECTIONS; i++) {
        const double lambda = sqrt(low * high);
        TRY(dtv_run_round(job,
                          &(DtvRound){lambda, 0, int_min(options->iterations, DTV_ROUND_ITERATIONS),
                                      mosaic, mosaic, result}));
        const DtvChange removed = measure_change(mosaic, result);
        if (removed.count == 0)
            break;
        *(removed.squared_change > SHARE_OF_NOISE * removed.count * sigma * sigma ? &low : &high) =
            lambda;
    }
    options->lambda = fmin(sqrt(low * high), DTV_CLEAN_LAMBDA);
    return REFIT_OK;
}

/* Eq. 12. */
static RefitStatus count_iterations(Job *job, RefitDtvOptions *options, const RefitBuffer *mosaic,
                                    const RefitBuffer steps[2])
{
    const RefitBuffer *from = mosaic;
    for (int n = 1; n < options->iterations; n++) {
        const RefitBuffer *to = &steps[n % 2];
        TRY(dtv_run_round(job,
                          &(DtvRound){options->lambda, options->threshold, 1, mosaic, from, to}));
        const DtvChange step = measure_change(from, to);
        /* Patches that met no detail say nothing about the rest of the image. */
        if (n == 1 && step.change == 0)
            break;
        if (step.change <= options->tolerance * step.size)
            options->iterations = n;
        from = to;
    }
    return REFIT_OK;
}

static RefitStatus settle_on_mosaic(Job *job, RefitDtvOptions *options, const RefitSource *image,
                                    RefitBuffer buffers[3])
{
    TRY(read_mosaic(job, image, &buffers[0]));
    for (int i = 1; i < 3; i++)
        TRY(buffer_new(job, buffers[0].rect, image->channels, image->alpha, &buffers[i]));
    RefitNoise noise;
    const bool fits = options->lambda == 0;
    if (fits)
        TRY(noise_measure(job, image, &noise));
    const double unit = fits ? noise.unit : scale_unit_near(1 / options->lambda);
    scale_in((ValueScale){0, (float)unit}, &buffers[0]);
    RefitDtvOptions in_units = *options;
    in_units.lambda = fits ? DTV_CLEAN_LAMBDA : options->lambda * unit;
    in_units.threshold /= unit;
    if (fits && noise.sigma / unit > 1 / DTV_CLEAN_LAMBDA)
        TRY(fit_lambda(job, &in_units, noise.sigma / unit, &buffers[0], &buffers[1]));
    if (options->tolerance > 0)
        TRY(count_iterations(job, &in_units, &buffers[0], &buffers[1]));
    options->lambda = fmin(in_units.lambda / unit, DTV_MAX_LAMBDA);
    options->iterations = in_units.iterations;
    options->tolerance = 0;
    return REFIT_OK;
}

RefitStatus dtv_settle(Job *job, RefitDtvOptions *options, const RefitSource *image)
{
    if (options->lambda > 0 && options->tolerance == 0)
        return REFIT_OK;
    RefitBuffer buffers[3] = {0};
    const RefitStatus status = settle_on_mosaic(job, options, image, buffers);
    for (int i = 0; i < 3; i++)
        memory_free(buffers[i].pixels);
    return status;
}
