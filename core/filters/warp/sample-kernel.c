/* Resampling in float. Each pixel takes the quickest way that is right for it: as if opaque,
 * weighted by alpha, clamped to the image, or through the reference. */
#include "filters/warp/sums.h"
#include "simd/four.h"

/* A larger result may come of a value that is no sample. */
static const float TRUSTED = 1e9f;

/* False if the pixel needs more care. */
INLINE bool sample(WarpSumKind kind, const WarpGrid *grid, WarpPlace place,
                   const WarpFootprint *wide, float coverage, float *pixel)
{
    const WarpSums sums = kind.linear ? sum_linear(kind, grid, place)
                          : wide      ? sum_wide(kind, grid, place, *wide)
                                      : sum_plain(kind, grid, place);
    Quad colour = kind.channels == 1 ? quad_all(quad_sum_pairs(sums.colour)) : sums.colour;
    if (kind.weighs) {
        const float alpha = quad_sum_pairs(sums.alpha), size = quad_sum_pairs(sums.size);
        if (alpha * (1 + WARP_NEGATIVE_SHARE) < size * (1 - WARP_NEGATIVE_SHARE))
            return false;
        colour /= alpha > 0 ? alpha : 1;
        pixel[kind.channels] = coverage * alpha_confidence(alpha / quad_sum_pairs(sums.weight));
    } else if (wide) {
        colour /= quad_sum_pairs(sums.weight);
    }
    /* An alpha of NaN may slip through the minimum, but not through the sum. */
    const bool assumes = kind.alpha && !kind.weighs;
    UNROLL
    for (int c = 0; c < kind.channels; c++)
        pixel[c] = colour[c];
    if (assumes)
        pixel[kind.channels] = coverage;
    return quad_every(quad_abs(colour) <= TRUSTED, kind.channels + assumes) &&
           (!assumes || sums.least[kind.channels] >= 1);
}

INLINE WarpGrid grid_of(const WarpSource *source)
{
    const RefitBuffer *input = source->input;
    const RefitRect image = source->image;
    const ptrdiff_t stride = buffer_stride(input);
    return (WarpGrid){input->pixels,
                      (image.y - input->rect.y) * stride +
                          (ptrdiff_t)(image.x - input->rect.x) * buffer_depth(input),
                      stride, image.width, image.height};
}

INLINE void sample_clamped(int channels, bool alpha, const WarpSource *source, const WarpSpot *spot,
                           float *pixel)
{
    const float coverage = source->fades ? spot->coverage : 1;
    if (coverage <= 0) {
        memset(pixel, 0, (channels + alpha) * sizeof *pixel);
        return;
    }
    const WarpSumKind kind = {channels, alpha, alpha, true, source->draft};
    const WarpGrid grid = grid_of(source);
    const WarpPoint at = spot->at;
    const int x = (int)at.x - (at.x < (int)at.x), y = (int)at.y - (at.y < (int)at.y);
    const WarpPlace place = {x, y, (float)(at.x - x), (float)(at.y - y)};
    if (!sample(kind, &grid, place,
                warp_footprint_is_plain(spot->footprint) ? NULL : &spot->footprint, coverage,
                pixel))
        warp_reference_pixel(source, spot, pixel);
}

NOINLINE void sample_at_edge(const WarpSource *source, const WarpInverse *inverse, WarpPoint point,
                             float *pixel)
{
    const WarpSpot spot = warp_spot_at(inverse, point, source->image);
    if (source->input->alpha)
        FOR_CHANNELS(source->input->channels, sample_clamped, true, source, &spot, pixel);
    else
        FOR_CHANNELS(source->input->channels, sample_clamped, false, source, &spot, pixel);
}

NOINLINE void sample_exactly(const WarpSource *source, const WarpQueue *queue, int i, bool plain)
{
    const WarpSpot spot = {
        {queue->x[i] + (double)queue->right[i], queue->y[i] + (double)queue->below[i]},
        plain ? (WarpFootprint){1, 1, 0} : queue->footprint[i],
        1};
    warp_reference_pixel(source, &spot, queue->pixel[i]);
}

INLINE bool sample_queued(WarpSumKind kind, const WarpGrid *grid, const WarpQueue *queue, int i,
                          bool plain)
{
    const WarpPlace place = {queue->x[i], queue->y[i], queue->right[i], queue->below[i]};
    if (kind.alpha && !kind.weighs && !(grid_at(kind, grid, place.x, place.y)[kind.channels] >= 1))
        return false;
    return sample(kind, grid, place, plain ? NULL : &queue->footprint[i], 1, queue->pixel[i]);
}

INLINE void sample_queue(int channels, bool alpha, bool plain, bool linear,
                         const WarpSource *source, const WarpQueue *queue)
{
    /* Most layers with alpha are RGB, and opaque in most places. */
    const bool hopes = alpha && channels == 3;
    const WarpSumKind first = {channels, alpha, alpha && !hopes, false, linear};
    const WarpSumKind second = {channels, alpha, alpha, false, linear};
    const WarpGrid grid = grid_of(source);
    int left[WARP_QUEUE_LENGTH + 4], count = 0;
    for (int i = 0, end = queue->count; i < end; i++)
        if (!sample_queued(first, &grid, queue, i, plain))
            left[count++] = i;
    for (int k = 0; k < count; k++)
        if (!hopes || !sample_queued(second, &grid, queue, left[k], plain))
            sample_exactly(source, queue, left[k], plain);
}

INLINE void empty(bool plain, bool linear, const WarpSource *source, WarpQueue *queue)
{
    if (source->input->alpha)
        FOR_CHANNELS(source->input->channels, sample_queue, true, plain, linear, source, queue);
    else
        FOR_CHANNELS(source->input->channels, sample_queue, false, plain, linear, source, queue);
    queue->count = 0;
}

NOINLINE void empty_plain(const WarpSource *source, WarpQueue *queue)
{
    if (source->draft)
        empty(true, true, source, queue);
    else
        empty(true, false, source, queue);
}

NOINLINE void empty_wide(const WarpSource *source, WarpQueue *queue)
{
    empty(false, false, source, queue);
}

static void finish(const WarpSource *source, WarpQueues *queues)
{
    if (queues->plain.count > 0)
        empty_plain(source, &queues->plain);
    if (queues->wide.count > 0)
        empty_wide(source, &queues->wide);
}

/* One coordinate of warp_inverse_at, in steps from the centre of the image's first pixel. */
INLINE Four coordinate_at(Four dx, double start, double step, double low, double high, int origin)
{
    return four_min(four_max(start + step * dx, four_all(low)), four_all(high)) - (origin + 0.5);
}

INLINE void split(Four at, int *whole, float *fraction)
{
    const QuadInt floored = __builtin_convertvector(at, QuadInt);
    const Quad rest = __builtin_convertvector(at - __builtin_convertvector(floored, Four), Quad);
    memcpy(whole, &floored, sizeof floored);
    memcpy(fraction, &rest, sizeof rest);
}

/* Whether a footprint at this coordinate lies inside the image. */
INLINE bool is_inside(double at, double radius, int length)
{
    return at >= radius && at <= length - 1 - radius;
}

/* Without `tests`, every footprint of the facet must lie inside the image. */
INLINE void add_spans(bool plain, bool tests, const WarpSource *source, const WarpInverse *shared,
                      const WarpSpan *spans, int count, WarpQueue *queue)
{
    const WarpInverse inverse = *shared;
    const RefitRect image = source->image;
    const ptrdiff_t depth = buffer_depth(source->input);
    const WarpGrid grid = grid_of(source);
    const int lowest = source->draft ? RESAMPLE_LINEAR_RADIUS : RESAMPLE_CUBIC_RADIUS;
    int queued = queue->count;
    for (const WarpSpan *span = spans; span < spans + count; span++) {
        const double dy = span->first.y - inverse.anchor.to.y;
        const WarpPoint start = {inverse.anchor.from.x + inverse.by_y.x * dy,
                                 inverse.anchor.from.y + inverse.by_y.y * dy};
        Four to_x = span->first.x + (Four){0, 1, 2, 3};
        float *pixel = span->pixels;
        for (int left = span->count; left > 0;) {
            const Four dx = to_x - inverse.anchor.to.x;
            const Four x =
                coordinate_at(dx, start.x, inverse.by_x.x, inverse.low.x, inverse.high.x, image.x);
            const Four y =
                coordinate_at(dx, start.y, inverse.by_x.y, inverse.low.y, inverse.high.y, image.y);
            int here = int_min(left, 4);
            /* A row is straight, so its ends tell. */
            if (tests && !(is_inside(x[3], inverse.radius.x, image.width) &&
                           is_inside(y[3], inverse.radius.y, image.height)))
                here = 1;
            if (tests && !(is_inside(x[0], inverse.radius.x, image.width) &&
                           is_inside(y[0], inverse.radius.y, image.height))) {
                here = 1;
                sample_at_edge(source, shared, (WarpPoint){to_x[0], span->first.y}, pixel);
            } else {
                split(x, queue->x + queued, queue->right + queued);
                split(y, queue->y + queued, queue->below + queued);
                /* The processor cannot guess rows this short. The others came with those above. */
                __builtin_prefetch(grid.pixels + (grid.first + queue->x[queued] * depth +
                                                  (queue->y[queued] + lowest) * grid.stride));
                __builtin_prefetch(pixel, 1);
                /* The addresses beyond the span are never used. */
                UNROLL
                for (int k = 0; k < 4; k++) {
                    queue->pixel[queued + k] = pixel + k * depth;
                    if (!plain)
                        queue->footprint[queued + k] = inverse.footprint;
                }
                queued += here;
            }
            if (queued > WARP_QUEUE_LENGTH) {
                queue->count = queued;
                (plain ? empty_plain : empty_wide)(source, queue);
                queued = 0;
            }
            const int step = tests ? here : 4;
            left -= step, pixel += step * depth, to_x += step;
        }
    }
    queue->count = queued;
}

static void add(const WarpSource *source, const WarpInverse *inverse, const WarpSpan *spans,
                int count, WarpQueues *queues)
{
    const RefitRect image = source->image;
    const WarpPoint origin = {image.x + 0.5, image.y + 0.5}, radius = inverse->radius;
    const WarpPoint low = warp_minus(inverse->low, origin),
                    high = warp_minus(inverse->high, origin);
    const bool plain = warp_footprint_is_plain(inverse->footprint);
    if (!is_inside(low.x, radius.x, image.width) || !is_inside(high.x, radius.x, image.width) ||
        !is_inside(low.y, radius.y, image.height) || !is_inside(high.y, radius.y, image.height))
        add_spans(plain, true, source, inverse, spans, count,
                  plain ? &queues->plain : &queues->wide);
    else if (plain)
        add_spans(true, false, source, inverse, spans, count, &queues->plain);
    else
        add_spans(false, false, source, inverse, spans, count, &queues->wide);
}

const WarpSampler KERNEL(warp_sampler) = {add, finish};
