/* Resampling as its formula says. */
#include <string.h>

#include "filters/warp/sample.h"
#include "image/resample/weights.h"

static const float *pixel_near(const WarpSource *source, int x, int y)
{
    const RefitRect image = source->image;
    return buffer_at(source->input, image.x + int_min(int_max(x, 0), image.width - 1),
                     image.y + int_min(int_max(y, 0), image.height - 1));
}

/* Over the samples whose weights have one sign. */
typedef struct {
    double weight, alpha, colour[REFIT_MAX_CHANNELS];
} WarpLobe;

static void add_sample(const RefitBuffer *input, const float *pixel, double weight, WarpLobe *lobe)
{
    if (warp_is_void(input, pixel))
        return;
    const double alpha = pixel_confidence(pixel, input->channels, input->alpha);
    lobe->weight += weight;
    lobe->alpha += weight * alpha;
    for (int c = 0; alpha > 0 && c < input->channels; c++)
        lobe->colour[c] += weight * alpha * pixel[c];
}

static double share_of_negative(double positive, double negative)
{
    return negative > 0 ? fmin(1, WARP_NEGATIVE_SHARE * positive / negative) : 1;
}

void warp_reference_pixel(const WarpSource *source, const WarpSpot *spot, float *pixel)
{
    const RefitBuffer *input = source->input;
    const int channels = input->channels;
    const float coverage = source->fades ? spot->coverage : 1;
    memset(pixel, 0, buffer_depth(input) * sizeof *pixel);
    if (coverage <= 0)
        return;

    const WarpPoint at = spot->at;
    const float *nearest = pixel_near(source, (int)floor(at.x + 0.5), (int)floor(at.y + 0.5));
    if (warp_is_void(input, nearest)) {
        memcpy(pixel, nearest, channels * sizeof *pixel);
        if (input->alpha)
            pixel[channels] = coverage * alpha_confidence(nearest[channels]);
        return;
    }

    const double width = spot->footprint.width, height = spot->footprint.height;
    const double across = RESAMPLE_CUBIC_RADIUS * width, down = RESAMPLE_CUBIC_RADIUS * height;
    double (*const interpolant)(double) = source->draft ? resample_linear : resample_cubic;
    WarpLobe positive = {0}, negative = {0};
    for (int y = (int)ceil(at.y - down); y < at.y + down; y++) {
        const double centre = at.x + spot->footprint.shear * (y - at.y);
        const double of_row = interpolant((y - at.y) / height);
        for (int x = (int)ceil(centre - across); x < centre + across; x++) {
            const double weight = of_row * interpolant((x - centre) / width);
            add_sample(input, pixel_near(source, x, y), fabs(weight),
                       weight < 0 ? &negative : &positive);
        }
    }

    const double share = share_of_negative(positive.alpha, negative.alpha);
    for (int c = 0; c < channels && positive.alpha > 0; c++)
        pixel[c] = (float)((positive.colour[c] - share * negative.colour[c]) /
                           (positive.alpha - share * negative.alpha));
    if (input->alpha && positive.alpha > 0) {
        /* Less than 1 only among voids. */
        const double kept = share_of_negative(positive.weight, negative.weight);
        pixel[channels] =
            coverage * alpha_confidence((float)((positive.alpha - kept * negative.alpha) /
                                                (positive.weight - kept * negative.weight)));
    }
}

static void add(const WarpSource *source, const WarpInverse *inverse, const WarpSpan *spans,
                int count, WarpQueues *queues)
{
    (void)queues;
    for (const WarpSpan *span = spans; span < spans + count; span++)
        for (int i = 0; i < span->count; i++) {
            const WarpPoint point = {span->first.x + i, span->first.y};
            const WarpSpot spot = warp_spot_at(inverse, point, source->image);
            warp_reference_pixel(source, &spot, span->pixels + i * buffer_depth(source->input));
        }
}

static void finish(const WarpSource *source, WarpQueues *queues)
{
    (void)source, (void)queues;
}

const WarpSampler warp_reference_sampler = {add, finish};
