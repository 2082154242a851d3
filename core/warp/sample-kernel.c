/* Resampling in float. Each pixel takes the quickest way that is right for it: as if opaque,
 * weighted by alpha, clamped to the image, or through the reference. */
#include "warp/sums.h"

/* A larger result may come of a value that is no sample. */
static const float TRUSTED = 1e9f;

/* False if the pixel needs more care. */
INLINE bool sample(WarpSumKind kind, const WarpGrid *grid, WarpPlace place,
                   const WarpFootprint *wide, float coverage, float *pixel)
{
    const WarpSums sums = wide ? sum_wide(kind, grid, place, *wide) : sum_plain(kind, grid, place);
    WarpQuad colour = kind.channels == 1 ? quad_all(quad_sum(sums.colour)) : sums.colour;
    if (kind.weighs) {
        const float alpha = quad_sum(sums.alpha), size = quad_sum(sums.size);
        if (alpha * (1 + WARP_NEGATIVE_SHARE) < size * (1 - WARP_NEGATIVE_SHARE))
            return false;
        colour /= alpha > 0 ? alpha : 1;
        pixel[kind.channels] = coverage * alpha_confidence(alpha / quad_sum(sums.weight));
    } else if (wide) {
        colour /= quad_sum(sums.weight);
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
    const WarpSumKind kind = {channels, alpha, alpha, true};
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

/* One coordinate of warp_inverse_at, in steps from the centre of the image's first pixel. */
INLINE WarpFour coordinate_at(WarpFour dx, double start, double step, double low, double high,
                              int origin)
{
    return four_min(four_max(start + step * dx, four_all(low)), four_all(high)) - (origin + 0.5);
}

INLINE void enqueue(WarpFour at, int *whole, float *fraction)
{
    const WarpQuadInt floored = __builtin_convertvector(at, WarpQuadInt);
    const WarpQuad rest =
        __builtin_convertvector(at - __builtin_convertvector(floored, WarpFour), WarpQuad);
    memcpy(whole, &floored, sizeof floored);
    memcpy(fraction, &rest, sizeof rest);
}

static void add(const WarpSource *source, const WarpInverse *inverse, WarpPoint first, int column,
                int count, WarpRow *row)
{
    const RefitRect image = source->image;
    const bool plain = warp_footprint_is_plain(inverse->footprint);
    WarpQueue *queue = plain ? &row->plain : &row->wide;
    const double dy = first.y - inverse->anchor.to.y;
    const WarpPoint start = {inverse->anchor.from.x + inverse->by_y.x * dy,
                             inverse->anchor.from.y + inverse->by_y.y * dy};
    const WarpPoint low = inverse->radius;
    const WarpPoint high = {image.width - 1 - low.x, image.height - 1 - low.y};
    int queued = queue->count;
    for (int i = 0; i < count; i += 4) {
        const WarpFour dx = (first.x + i + (WarpFour){0, 1, 2, 3}) - inverse->anchor.to.x;
        const WarpFour x =
            coordinate_at(dx, start.x, inverse->by_x.x, inverse->low.x, inverse->high.x, image.x);
        const WarpFour y =
            coordinate_at(dx, start.y, inverse->by_x.y, inverse->low.y, inverse->high.y, image.y);
        const WarpFour room =
            four_min(four_min(x - low.x, high.x - x), four_min(y - low.y, high.y - y));
        const int here = int_min(count - i, 4);
        if (quad_every(__builtin_convertvector(room, WarpQuad) >= 0, 4)) {
            const WarpQuadInt columns = column + i + (WarpQuadInt){0, 1, 2, 3};
            memcpy(queue->column + queued, &columns, sizeof columns);
            enqueue(x, queue->x + queued, queue->right + queued);
            enqueue(y, queue->y + queued, queue->below + queued);
            queued += here;
            continue;
        }
        for (int k = 0; k < here; k++) {
            if ((float)room[k] >= 0) {
                queue->column[queued] = column + i + k;
                enqueue(four_all(x[k]), queue->x + queued, queue->right + queued);
                enqueue(four_all(y[k]), queue->y + queued, queue->below + queued);
                queued++;
            } else {
                sample_at_edge(source, inverse, (WarpPoint){first.x + i + k, first.y},
                               row->pixels + (column + i + k) * buffer_depth(source->input));
            }
        }
    }
    for (int i = queue->count; !plain && i < queued; i++)
        row->footprints[i] = inverse->footprint;
    queue->count = queued;
}

NOINLINE void sample_exactly(const WarpSource *source, const WarpQueue *queue, int i,
                             const WarpFootprint *wide, float *pixel)
{
    const WarpSpot spot = {
        {queue->x[i] + (double)queue->right[i], queue->y[i] + (double)queue->below[i]},
        wide ? *wide : (WarpFootprint){1, 1, 0},
        1};
    warp_reference_pixel(source, &spot, pixel);
}

INLINE void sample_queue(int channels, bool alpha, bool plain, const WarpSource *source,
                         const WarpRow *row)
{
    const WarpSumKind opaque = {channels, alpha, false, false};
    const WarpSumKind weighed = {channels, alpha, alpha, false};
    const WarpQueue *queue = plain ? &row->plain : &row->wide;
    const WarpGrid grid = grid_of(source);
    float *const pixels = row->pixels;
    for (int i = 0, count = queue->count; i < count; i++) {
        const WarpPlace place = {queue->x[i], queue->y[i], queue->right[i], queue->below[i]};
        const WarpFootprint *wide = plain ? NULL : &row->footprints[i];
        float *pixel = pixels + queue->column[i] * (channels + alpha);
        /* Most layers with alpha are opaque in most places. */
        if (alpha && channels == 3 && grid_at(opaque, &grid, place.x, place.y)[channels] >= 1 &&
            sample(opaque, &grid, place, wide, 1, pixel))
            continue;
        if (!sample(weighed, &grid, place, wide, 1, pixel))
            sample_exactly(source, queue, i, wide, pixel);
    }
}

INLINE void sample_row(int channels, bool alpha, const WarpSource *source, const WarpRow *row)
{
    sample_queue(channels, alpha, true, source, row);
    sample_queue(channels, alpha, false, source, row);
}

static void finish(const WarpSource *source, const WarpRow *row)
{
    if (source->input->alpha)
        FOR_CHANNELS(source->input->channels, sample_row, true, source, row);
    else
        FOR_CHANNELS(source->input->channels, sample_row, false, source, row);
}

const WarpSampler KERNEL(warp_sampler) = {add, finish};
