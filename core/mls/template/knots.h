/* Lists of the knots that subsampling keeps. They are ordered by x and then by y, so that a pixel
 * meets its knots in the same order in any tile. */
#pragma once

#include "mls/plan.h"
#include "mls/subsample.h"
#include "simd/vector.h"

/* Knots that are weighed side by side. */
#define KNOT_GROUP 4

typedef struct {
    float x, y; /* whole numbers, which a float holds exactly */
    float confidence;
    int in_table; /* in a block's list: where the window has its weights */
    float value[REFIT_MAX_CHANNELS];
} Knot;

typedef struct {
    Knot *at;
    size_t count;
} Knots;

/* Lists the knots in `area`. Without a list, gives a count that is at least as high. */
static size_t knots_collect(const MlsPlan *plan, RefitRect area, Knot *list)
{
    const RefitBuffer *input = plan->input;
    const uint32_t threshold = subsample_threshold(plan->options.sample_fraction);
    size_t count = 0;
    for (int x = area.x; x < area.x + area.width; x++) {
        const uint32_t key = subsample_column_key(plan->options.seed, x);
        for (int y = area.y; y < area.y + area.height; y += LANES) {
            const VecInt rows = vec_lanes() + y;
            VecUnsigned hash = key ^ ((VecUnsigned)rows * SUBSAMPLE_ROW_STEP);
            SUBSAMPLE_MIX(hash);
            unsigned kept = vec_bits((hash < threshold) & (rows < area.y + area.height));
            if (!list)
                count += __builtin_popcount(kept);
            for (; list && kept; kept &= kept - 1)
                list[count++] = (Knot){.x = (float)x, .y = (float)(y + __builtin_ctz(kept))};
        }
    }
    if (!list)
        return count;

    /* A loop of its own, so that the cache misses overlap. */
    size_t samples = 0;
    for (size_t k = 0; k < count; k++) {
        Knot knot = list[k];
        const float *pixel = buffer_at(input, (int)knot.x, (int)knot.y);
        knot.confidence = pixel_confidence(pixel, input->channels, input->alpha);
        for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
            knot.value[c] = pixel[c < input->channels ? c : 0];
        list[samples] = knot;
        samples += knot.confidence > 0;
    }
    return samples;
}

/* The filters below copy first and count afterwards, as a branch would be a coin toss. So `into`
 * has room for one more than is kept. */
static Knots knots_in_rows(Knots from, int top, int bottom, Knot *into)
{
    size_t count = 0;
    for (const Knot *knot = from.at; knot < from.at + from.count; knot++) {
        into[count] = *knot;
        count += (knot->y >= (float)top) & (knot->y <= (float)bottom);
    }
    return (Knots){into, count};
}

/* How many lie left of column x. */
static size_t knots_before(Knots knots, int x)
{
    size_t low = 0;
    for (size_t length = knots.count; length > 0; length /= 2)
        low += knots.at[low + length / 2].x < (float)x ? length - length / 2 : 0;
    return low;
}

/* Those that the window reaches from some pixel of `block`, and a group of blanks after them. */
static Knots knots_near(Knots from, const Window *window, RefitRect block, Knot *into)
{
    const int radius = window->radius;
    const size_t end = knots_before(from, block.x + block.width + radius);
    size_t count = 0;
    for (size_t k = knots_before(from, block.x - radius); k < end; k++) {
        const int x = block.x - (int)from.at[k].x, y = block.y - (int)from.at[k].y;
        const int gap_x = int_max(0, int_max(x, 1 - block.width - x));
        const int gap_y = int_max(0, int_max(y, 1 - block.height - y));
        into[count] = from.at[k];
        into[count].in_table = window_block_index(radius, x, y);
        count += (gap_y <= radius) & (gap_x <= window->half_width[int_min(gap_y, radius)]);
    }
    memset(into + count, 0, KNOT_GROUP * sizeof *into);
    return (Knots){into, count};
}
