#include "image/resample/map.h"

#include <string.h>

#include "base/rect.h"

static void begin(ResampleTaps *taps, ResampleSpans spans, int count)
{
    taps->from = spans.from.end - spans.from.start;
    taps->to = spans.to.end - spans.to.start;
    taps->taps = count;
    taps->whole = (ResampleSpan){0, taps->to};
}

static void set_taps(ResampleTaps *taps, int target, int first, const double *weights)
{
    if (first < 0)
        taps->whole.start = target + 1;
    if (first + taps->taps > taps->from)
        taps->whole.end = int_min(taps->whole.end, target);
    taps->first[target] = int_clamp(first, 0, taps->from - taps->taps);
    for (int k = 0; k < taps->taps; k++)
        taps->weight[target * taps->taps + k] = (float)weights[k];
}

void resample_taps_interpolate(ResampleTaps *taps, ResampleSpans spans,
                               const ResampleKernel *kernel)
{
    begin(taps, spans, 2 * kernel->radius);
    for (int i = 0; i < taps->to; i++) {
        double weights[RESAMPLE_MOST_TAPS];
        const double position = resample_position(spans.axis, spans.to.start + i);
        set_taps(taps, i, resample_weights(kernel, position, weights) - spans.from.start, weights);
    }
}

/* How much of a pixel lies before a cut at this distance from its centre. Interpolating the running
 * sum of the pixels says so without the blur of taking each for even, which would come and go with
 * the place of the cut. */
static double share_before(double distance)
{
    double share = 0;
    for (int k = 0; k < distance + RESAMPLE_CUBIC_RADIUS; k++)
        share += resample_cubic(distance - 0.5 - k);
    return share;
}

void resample_taps_reduce(ResampleTaps *taps, ResampleSpans spans, double softness)
{
    const double width = (double)spans.axis.from / spans.axis.to;
    const int radius = (int)ceil(RESAMPLE_CUBIC_RADIUS * width);
    begin(taps, spans, 2 * radius);
    for (int i = 0; i < taps->to; i++) {
        const double centre = resample_position(spans.axis, spans.to.start + i);
        const int first = (int)floor(centre) - radius + 1;
        double weights[RESAMPLE_MAP_TAPS], sum = 0;
        for (int k = 0; k < taps->taps; k++) {
            const double distance = centre - (first + k);
            const double area =
                share_before(distance + width / 2) - share_before(distance - width / 2);
            weights[k] = LERP(area, resample_cubic(distance / width), softness);
            sum += weights[k];
        }
        for (int k = 0; k < taps->taps; k++)
            weights[k] /= sum;
        set_taps(taps, i, first - spans.from.start, weights);
    }
}

/* The weights add up to 1, so the sums may be of differences from the first tap. Rows go in pairs,
 * to share the weights and to hide the latency of a sum. */
static void map_across(const ResampleTaps *taps, int rows, const float *from, float *to)
{
    for (int y = 0; y < rows; y += 2) {
        const int next = int_min(y + 1, rows - 1);
        const float *weight = taps->weight;
        for (int x = 0; x < taps->to; x++, weight += taps->taps) {
            const float *upper = from + y * taps->from + taps->first[x],
                        *lower = from + next * taps->from + taps->first[x];
            float above = 0, below = 0;
            for (int k = 1; k < taps->taps; k++) {
                above += weight[k] * (upper[k] - upper[0]);
                below += weight[k] * (lower[k] - lower[0]);
            }
            to[y * taps->to + x] = upper[0] + above;
            to[next * taps->to + x] = lower[0] + below;
        }
    }
}

static void map_down(const ResampleTaps *taps, int width, const float *from, float *restrict to)
{
    for (int y = 0; y < taps->to; y++, to += width) {
        const float *first = from + taps->first[y] * width, *weight = taps->weight + y * taps->taps;
        memcpy(to, first, width * sizeof *to);
        for (int k = 1; k < taps->taps; k++)
            for (int x = 0; x < width; x++)
                to[x] += weight[k] * (first[k * width + x] - first[x]);
    }
}

/* The pass across is the dearer, and so goes where there are fewer rows. */
void resample_map(const ResampleMap *map, const float *from, float *between, float *to)
{
    if (map->down.to < map->down.from) {
        map_down(&map->down, map->across.from, from, between);
        map_across(&map->across, map->down.to, between, to);
    } else {
        map_across(&map->across, map->down.from, from, between);
        map_down(&map->down, map->across.to, between, to);
    }
}
