/* Where the missing pixels are, and what is known around them. */
#pragma once

#include "base/buffer.h"

#define FILL_SURVEY_CELL 32
/* Every pixel within this distance of a changing one is near. */
#define FILL_SURVEY_CONTEXT 64

enum {
    FILL_CELL_CHANGES = 1,
    FILL_CELL_NEAR = 2
};

typedef struct {
    float low, high;
} FillRange;

typedef struct {
    RefitRect rect; /* the part of the image that the cells cover */
    int columns, rows;
    uint8_t *cells;
    uint64_t missing;
    bool wide_hole;    /* one that edges are not carried across */
    FillRange colour;  /* of the knots */
    FillRange alpha;   /* of the unselected pixels, if there is a selection */
    bool huge_numbers; /* some are finite, but too large to be knots */
} FillSurvey;

static inline bool fill_range_is_empty(FillRange range)
{
    return range.low > range.high;
}

/* The factor that makes the range span 1, or less if that would only magnify rounding. */
static inline float fill_range_scale(FillRange range)
{
    const float size = fmaxf(fabsf(range.low), fabsf(range.high));
    return 1 / fmaxf(range.high - range.low, fmaxf(1e-5f * size, 1e-33f));
}

/* With `smooth_known`, and no selection, every pixel changes if any does. */
RefitStatus fill_survey_make(Job *job, const RefitSource *image, const RefitSource *selection,
                             bool smooth_known, FillSurvey *survey);
void fill_survey_free(FillSurvey *survey);

/* Around the cells with `flag`, cut to `within`; all 0 if there are none. */
RefitRect fill_survey_bounds(const FillSurvey *survey, RefitRect within, int flag);

#define FILL_SURVEY_PIECE_WIDTH (32 * FILL_SURVEY_CELL)

/* Steps through the near cells in pieces of up to FILL_SURVEY_PIECE_WIDTH by FILL_SURVEY_CELL
 * pixels, from a cursor of 0. */
bool fill_survey_next_piece(const FillSurvey *survey, size_t *cursor, RefitRect *piece);
