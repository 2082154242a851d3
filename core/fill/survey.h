/* Where the missing pixels are, and what is known around them. */
#pragma once

#include "base/buffer.h"

#define SURVEY_CELL 32
/* Every pixel within this distance of a changing one is near. */
#define SURVEY_CONTEXT 64

enum {
    CELL_CHANGES = 1,
    CELL_NEAR = 2
};

typedef struct {
    float low, high;
} Range;

typedef struct {
    RefitRect rect; /* the part of the image that the cells cover */
    int columns, rows;
    uint8_t *cells;
    uint64_t missing;
    bool wide_hole; /* one that edges are not carried across */
    Range colour;   /* of the knots */
    Range alpha;    /* of the unselected pixels, if there is a selection */
} Survey;

static inline bool range_is_empty(Range range)
{
    return range.low > range.high;
}

/* The factor that makes the range span 1, or less if that would only magnify rounding. */
static inline float range_scale(Range range)
{
    const float size = fmaxf(fabsf(range.low), fabsf(range.high));
    return 1 / fmaxf(range.high - range.low, fmaxf(1e-5f * size, 1e-20f));
}

/* With `smooth_known`, and no selection, every pixel changes if any does. */
RefitStatus survey_make(Job *job, const RefitSource *image, const RefitSource *selection,
                        bool smooth_known, Survey *survey);
void survey_free(Survey *survey);

/* Around the cells with `flag`, cut to `within`; all 0 if there are none. */
RefitRect survey_bounds(const Survey *survey, RefitRect within, int flag);

#define SURVEY_PIECE_WIDTH (32 * SURVEY_CELL)

/* Steps through the near cells in pieces of up to SURVEY_PIECE_WIDTH by SURVEY_CELL pixels, from
 * a cursor of 0. */
bool survey_next_piece(const Survey *survey, size_t *cursor, RefitRect *piece);
