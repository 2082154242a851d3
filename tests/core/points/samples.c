#include "samples.h"

#include <string.h>

void samples_add(PointSamples *samples, const double *x, SampledFunction *function)
{
    assert_true(samples->count < SAMPLES_MOST);
    memcpy(samples->positions + samples->count * samples->dimensions, x,
           samples->dimensions * sizeof *x);
    samples->values[samples->count++] = function(x);
}

const double *samples_at(const PointSamples *samples, int index)
{
    return samples->positions + index * samples->dimensions;
}

PointSamples samples_random(int dimensions, int count, double low, double high,
                            SampledFunction *function, Random *random)
{
    PointSamples samples = {.dimensions = dimensions};
    while (samples.count < count) {
        double x[REFIT_MAX_DIMENSIONS] = {0};
        for (int d = 0; d < dimensions; d++)
            x[d] = low + (high - low) * random_uniform(random);
        samples_add(&samples, x, function);
    }
    return samples;
}

PointSamples samples_lattice(int dimensions, int side, double low, double high,
                             SampledFunction *function)
{
    PointSamples samples = {.dimensions = dimensions};
    while (samples.count < pow(side, dimensions)) {
        double x[REFIT_MAX_DIMENSIONS] = {0};
        for (int d = 0, rest = samples.count; d < dimensions; d++, rest /= side)
            x[d] = low + (high - low) * (rest % side) / (side - 1);
        samples_add(&samples, x, function);
    }
    return samples;
}

PointSamples samples_noisy(const PointSamples *samples, double sigma, Random *random)
{
    PointSamples noisy = *samples;
    for (int i = 0; i < noisy.count; i++)
        noisy.values[i] += sigma * random_normal(random);
    return noisy;
}

RefitKnots knots_of(const PointSamples *samples)
{
    return (RefitKnots){samples->positions, samples->values, samples->count, samples->dimensions,
                        1};
}

RefitSurfaceOptions options_of(RefitSurfaceMethod method)
{
    RefitSurfaceOptions options;
    refit_surface_options_init(&options, sizeof options);
    options.method = method;
    return options;
}

PointSamples fitted(const RefitSurfaceOptions *options, const PointSamples *knots,
                    const PointSamples *at)
{
    PointSamples result = *at;
    const RefitKnots set = knots_of(knots);
    RefitSurface *surface;
    RefitRun run;
    refit_run_init(&run, sizeof run);
    run.threads = 1;
    if (refit_surface_new(options, &set, &surface, &run) != REFIT_OK ||
        refit_surface_evaluate(surface, at->positions, at->count, result.values, &run) != REFIT_OK)
        fail_msg("%s", run.message);
    refit_surface_free(surface);
    for (int i = 0; i < result.count; i++)
        assert_true(isfinite(result.values[i]));
    return result;
}

double max_difference(const PointSamples *a, const PointSamples *b)
{
    double most = 0;
    for (int i = 0; i < a->count; i++) {
        const double difference = fabs(a->values[i] - b->values[i]);
        most = isnan(difference) ? INFINITY : fmax(most, difference);
    }
    return most;
}

double rms_difference(const PointSamples *a, const PointSamples *b)
{
    double sum = 0;
    for (int i = 0; i < a->count; i++)
        sum += pow(a->values[i] - b->values[i], 2);
    return sqrt(sum / a->count);
}

double max_error(const RefitSurfaceOptions *options, const PointSamples *knots,
                 const PointSamples *at)
{
    const PointSamples result = fitted(options, knots, at);
    return max_difference(&result, at);
}

double rms_error(const RefitSurfaceOptions *options, const PointSamples *knots,
                 const PointSamples *at)
{
    const PointSamples result = fitted(options, knots, at);
    return rms_difference(&result, at);
}

double plane(const double *x)
{
    return 0.3 + 2 * x[0] - 1.5 * x[1] + 0.7 * x[2];
}

double waves(const double *x)
{
    return sin(4 * x[0] + x[2]) * cos(3 * x[1] - 2 * x[2]);
}
