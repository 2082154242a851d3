#include "measure/jpeg/census.h"

#include <string.h>

static bool is_new(JpegCensus *census, const int16_t *size)
{
    uint64_t words[JPEG_FREQUENCIES * sizeof *size / sizeof(uint64_t)], hash = 0;
    memcpy(words, size, sizeof words);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        hash = (hash ^ hash >> 29 ^ words[i]) * 0x9e3779b97f4a7c15u; /* 2^64 / the golden ratio */
    uint8_t *byte = &census->seen[hash >> 48];
    const int bit = 1 << (hash >> 45 & 7);
    const bool fresh = !(*byte & bit);
    *byte |= bit;
    return fresh;
}

static void add_block(JpegCensus *census, const JpegBlock *block)
{
    int16_t size[JPEG_FREQUENCIES];
    for (int f = 0; f < JPEG_FREQUENCIES; f++) {
        const int16_t rounded = (int16_t)(fabsf(block->at[f]) + 0.5f);
        size[f] = rounded < JPEG_LARGEST ? rounded : JPEG_LARGEST;
    }
    if (census->count == JPEG_CENSUS_BLOCKS || !is_new(census, size))
        return;
    memcpy(census->size[census->count++], size, sizeof size);
    for (int f = 0; f < JPEG_FREQUENCIES; f++)
        census->largest[f] = size[f] > census->largest[f] ? size[f] : census->largest[f];
    for (int f = 0; f < JPEG_FREQUENCIES; f++)
        census->histogram[f][size[f]]++;
}

static void add_unit(JpegCensus *census, const RefitBuffer *piece, int x, int y,
                     const JpegCensusPlan *plan)
{
    JpegPatch patch;
    const int clipped = jpeg_read_patch(piece, x, y, plan->sampling, &patch);
    if (clipped == JPEG_UNUSABLE)
        return;
    if ((clipped > 0) != plan->clipped) {
        census->passed_over++;
        return;
    }
    const JpegSampling sampling = jpeg_upsampling_of(&patch, plan->sampling);
    for (int plane = plan->component; plane <= 2 * (int)plan->component; plane++) {
        const JpegBlock block = jpeg_transform(&patch, plane, 0, 0, sampling);
        add_block(census, &block);
    }
}

void jpeg_census_take(JpegCensus *census, const Samples *samples, const JpegCensusPlan *plan)
{
    for (int f = 0; f < JPEG_FREQUENCIES; f++) {
        memset(census->histogram[f], 0, (census->largest[f] + 1) * sizeof **census->histogram);
        census->largest[f] = 0;
    }
    memset(census->seen, 0, sizeof census->seen);
    census->count = census->passed_over = 0;

    const int width = plan->sampling.width * JPEG_SIDE, height = plan->sampling.height * JPEG_SIDE;
    size_t total = 0, credit = 0;
    for (int i = 0; i < samples->count; i++)
        total += rect_area(samples->piece[i].rect) / (width * height);
    for (int i = 0; i < samples->count; i++) {
        const RefitRect rect = samples->piece[i].rect;
        const int left = jpeg_corner_before(rect.x + width - 1, plan->corner.x, width);
        const int top = jpeg_corner_before(rect.y + height - 1, plan->corner.y, height);
        for (int y = top; y + height <= rect.y + rect.height; y += height)
            for (int x = left; x + width <= rect.x + rect.width; x += width) {
                credit += plan->units;
                if (credit < total)
                    continue;
                credit -= total;
                add_unit(census, &samples->piece[i], x, y, plan);
            }
    }
}
