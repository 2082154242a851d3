#include "image/resample/axis.h"

#include "base/rect.h"

const ResampleKernel resample_linear_kernel = {resample_linear, RESAMPLE_LINEAR_RADIUS},
                     resample_cubic_kernel = {resample_cubic, RESAMPLE_CUBIC_RADIUS},
                     resample_spline_kernel = {resample_spline, RESAMPLE_SPLINE_RADIUS},
                     resample_sinc_kernel = {resample_sinc, RESAMPLE_SINC_RADIUS};

/* Only the division rounds, so a centre that meets one of the source meets it exactly. */
double resample_position(ResampleAxis axis, int target)
{
    return ((2.0 * target + 1) * axis.from - axis.to) / (2.0 * axis.to);
}

int resample_nearest(ResampleAxis axis, int target)
{
    return (int)floor(resample_position(axis, target) + 0.5);
}

int resample_weights(const ResampleKernel *kernel, double position, double *weights)
{
    const int first = (int)floor(position) - kernel->radius + 1, count = 2 * kernel->radius;
    const bool on_sample = position == floor(position);
    double sum = 0;
    for (int k = 0; k < count; k++) {
        const double distance = position - (first + k);
        weights[k] = on_sample ? distance == 0 : kernel->weight(distance);
        sum += weights[k];
    }
    for (int k = 0; k < count; k++)
        weights[k] /= sum;
    return first;
}

ResampleSpan resample_span(ResampleAxis axis, ResampleSpan target, int radius)
{
    return (ResampleSpan){(int)floor(resample_position(axis, target.start)) - radius + 1,
                          (int)floor(resample_position(axis, target.end - 1)) + radius + 1};
}

int resample_mirror(int pixel, int length)
{
    if (pixel >= 0 && pixel < length)
        return pixel;
    const int folded = (pixel < 0 ? -1 - pixel : pixel) % (2 * length);
    return folded < length ? folded : 2 * length - 1 - folded;
}

ResampleSpan resample_mirror_span(ResampleSpan span, int length)
{
    return (ResampleSpan){int_max(0, int_min(span.start, 2 * length - span.end)),
                          int_min(length, int_max(span.end, -span.start))};
}
