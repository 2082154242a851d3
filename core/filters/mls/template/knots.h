/* Lists of the knots that subsampling keeps. They are ordered by x and then by y, so that a pixel
 * meets its knots in the same order in any tile. */
#pragma once

#include "filters/mls/subsample.h"
#include "filters/mls/template/moments.h"

#define MLS_BLOCK_WIDTH (LANES / MLS_BLOCK_HEIGHT)

typedef struct {
    float x, y; /* whole numbers, which a float holds exactly */
    float confidence;
    int in_table; /* in a strip: where the window has its weights for the block at `origin` */
    float value[REFIT_MAX_CHANNELS];
} MlsKnot;

typedef struct {
    MlsKnot *at;
    size_t count;
} MlsKnots;

/* The knots that a window reaches from a row of blocks, which is walked from left to right. */
typedef struct {
    MlsKnots knots;
    /* Each reaches the blocks whose x is from `first` to `first + more`. Padded by a vector. */
    int32_t *first, *more;
    int origin, radius;
    size_t passed; /* so many knots lie left of the current block's reach */
} MlsStrip;

/* Some knots of a strip. The last is repeated to fill a group. */
typedef struct {
    const MlsKnot *among;
    const int32_t *index;
    size_t count;
} MlsNearKnots;

INLINE const MlsKnot *near_knot(const MlsNearKnots *near, size_t k)
{
    return &near->among[near->index[k]];
}

/* Lists the knots in `area`. Without a list, gives a count that is at least as high. */
NOINLINE size_t knots_collect(const MlsPlan *plan, RefitRect area, MlsKnot *list)
{
    const RefitBuffer *input = plan->input;
    const uint32_t threshold = subsample_threshold(plan->options.sample_fraction);
    size_t count = 0;
    for (int x = area.x; x < area.x + area.width; x++) {
        const uint32_t key = hash_column_key(plan->options.seed, x);
        for (int y = area.y; y < area.y + area.height; y += LANES) {
            const VecInt rows = vec_lanes() + y;
            VecUnsigned hash = key ^ ((VecUnsigned)rows * HASH_ROW_STEP);
            HASH_MIX(hash);
            unsigned kept = vec_bits((hash < threshold) & (rows < area.y + area.height));
            if (!list)
                count += __builtin_popcount(kept);
            for (; list && kept; kept &= kept - 1)
                list[count++] = (MlsKnot){.x = (float)x, .y = (float)(y + __builtin_ctz(kept))};
        }
    }
    if (!list)
        return count;

    /* Going down the columns, nearly every knot is a cache miss. */
    size_t samples = 0;
    for (size_t k = 0; k < count; k++) {
        const MlsKnot *ahead = &list[k + 16 < count ? k + 16 : k];
        __builtin_prefetch(buffer_at(input, (int)ahead->x, (int)ahead->y));
        MlsKnot knot = list[k];
        const float *pixel = buffer_at(input, (int)knot.x, (int)knot.y);
        knot.confidence = pixel_confidence(pixel, input->channels, input->alpha);
        for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
            knot.value[c] = pixel[c < input->channels ? c : 0];
        list[samples] = knot;
        samples += knot.confidence > 0;
    }
    return samples;
}

/* How many lie left of column x. */
static size_t knots_before(MlsKnots knots, int x)
{
    size_t low = 0;
    for (size_t length = knots.count; length > 0; length /= 2)
        low += knots.at[low + length / 2].x < (float)x ? length - length / 2 : 0;
    return low;
}

/* Writes first and counts afterwards, as a branch would be a coin toss. So the list has room for
 * one more than it keeps. */
NOINLINE MlsKnots knots_within(MlsKnots from, RefitRect area, MlsKnot *into)
{
    const float top = (float)area.y, bottom = (float)(area.y + area.height);
    const size_t end = knots_before(from, area.x + area.width);
    size_t count = 0;
    for (size_t k = knots_before(from, area.x); k < end; k++) {
        into[count] = from.at[k];
        count += (from.at[k].y >= top) & (from.at[k].y < bottom);
    }
    return (MlsKnots){into, count};
}

/* `row` is of whole blocks. */
NOINLINE void strip_begin(MlsStrip *strip, MlsKnots from, const MlsWindow *window, RefitRect row)
{
    const int radius = window->radius;
    MlsKnot *kept = strip->knots.at;
    const size_t count = knots_within(from, rect_grow(row, radius), kept).count;
    for (size_t k = 0; k < count; k++) {
        const int x = (int)kept[k].x, y = row.y - (int)kept[k].y;
        const int half_width = window->half_width[int_max(0, int_max(y, 1 - MLS_BLOCK_HEIGHT - y))];
        kept[k].in_table = mls_window_block_index(radius, row.x - x, y);
        strip->first[k] = x - half_width - (MLS_BLOCK_WIDTH - 1);
        strip->more[k] = 2 * half_width + MLS_BLOCK_WIDTH - 1;
    }
    for (size_t k = count; k < count + LANES; k++) {
        strip->first[k] = INT32_MAX;
        strip->more[k] = 0;
    }
    *strip = (MlsStrip){{kept, count}, strip->first, strip->more, row.x, radius, 0};
}

/* Those that reach the block at x. */
INLINE MlsNearKnots strip_near(MlsStrip *given, int x, int32_t *index)
{
    const MlsStrip strip = *given;
    const MlsKnot *knots = strip.knots.at;
    const int end = x + MLS_BLOCK_WIDTH + strip.radius;
    const float left = (float)(x - strip.radius), right = (float)end;
    size_t k = strip.passed, count = 0;
    while (k + LANES < strip.knots.count && knots[k + LANES].x < left)
        k += LANES;
    given->passed = k;
    for (; k < strip.knots.count && knots[k].x < right; k += LANES) {
        VecUnsigned first, more;
        memcpy(&first, strip.first + k, sizeof first);
        memcpy(&more, strip.more + k, sizeof more);
        count += vec_list_lanes((uint32_t)x - first <= more, (int)k, index + count);
    }
    for (int i = 0; i < MLS_GROUP - 1 && count > 0; i++)
        index[count + i] = index[count - 1];
    return (MlsNearKnots){knots, index, count};
}
