/* The scale of values on which a hole is healed, so that any scale gives the same result. */
#include <math.h>

#include "filters/heal/level.h"

/* A lattice of about so many pixels a side tells enough. */
#define LATTICE 96
/* A pixel that lies so many deviations off is a highlight, and left out of the next round. */
#define OUTLIER 30
#define CONTRAST_ROUNDS 3
/* Of the values' size. Less is only their rounding. */
#define LEAST_CONTRAST 1e-5

typedef struct {
    Quad mean;
    double deviation, size, count;
} HealSpread;

static float distance_of(Quad a, Quad b)
{
    return quad_sum(quad_max(a - b, b - a)) / 3;
}

/* Of the pixels within `limit` of `centre`, with their deviation from it. */
static HealSpread spread_of(const HealLevel *level, RefitRect rect, Quad centre, double limit)
{
    const int step = 1 + (int)sqrt((double)rect_area(rect)) / LATTICE;
    HealSpread spread = {0};
    for (int y = rect.y; y < rect.y + rect.height; y += step)
        for (int x = rect.x + (y - rect.y) / step % step; x < rect.x + rect.width; x += step) {
            const size_t i = rect_index(level->colour.rect, x, y);
            if (!(level->flags[i] & HEAL_KNOWN) ||
                distance_of(level->colour.pixels[i], centre) > limit)
                continue;
            spread.count++;
            spread.mean += (level->colour.pixels[i] - spread.mean) / (float)spread.count;
            spread.deviation += distance_of(level->colour.pixels[i], centre);
        }
    spread.deviation /= fmax(spread.count, 1);
    spread.size = distance_of(spread.mean, (Quad){0});
    return spread;
}

float heal_level_contrast(const HealLevel *level, RefitRect rect)
{
    HealSpread spread = {.deviation = INFINITY};
    double contrast = 0;
    for (int round = 0; round < CONTRAST_ROUNDS; round++) {
        const double limit = OUTLIER * spread.deviation;
        const HealSpread kept = spread_of(level, rect, spread.mean, limit);
        spread = spread_of(level, rect, kept.mean, limit);
        const double least = fmax(LEAST_CONTRAST * kept.size, 1e-33);
        /* On a flat ground, what was left out is all that there is. */
        if (spread.deviation <= least)
            return (float)(round > 0 || kept.count == 0 ? contrast : least);
        contrast = spread.deviation;
    }
    return (float)contrast;
}
