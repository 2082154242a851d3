/* The layout in which patterns are removed: square cells, fixed to the image's coordinates.
 *
 * A plane holds each row of pixels as `cell` runs: first the leftmost pixel of every cell, then the
 * second of every cell, and so on. A vector thus has one cell in each lane. A grid holds one number
 * for each node, the top left pixel of a cell. */
#pragma once

#include "base/buffer.h"
#include "base/progress.h"
#include "base/scratch.h"
#include "image/planes.h"

#define SHEET_MAX_CELL 32

/* A failure stays in the job, and the passes that follow it do nothing. */
typedef struct {
    Job *job;
    int lanes;
    Progress *progress; /* in passes; NULL if they do not show */
    int cell;           /* pixels */
    RefitRect cells;    /* in the image's cells; whole vectors wide */
    /* These two count from the sheet's first cell. */
    RefitRect wanted; /* holds the output */
    RefitRect active; /* what the passes compute; whole vectors wide */
    int reach;        /* how many cells around `wanted` are still needed */
    size_t plane_floats, grid_floats;
} Sheet;

/* Values are scaled so that nearly all lie within -1 to 1. */
typedef struct {
    float middle, half;
} SheetScale;

static inline float sheet_scaled(SheetScale scale, float value)
{
    /* Keeps every power and sum of a wild value finite. */
    const float limit = 64, scaled = (value - scale.middle) / scale.half;
    return scaled < -limit ? -limit : scaled > limit ? limit : scaled;
}

/* For the pixels of `output`, which need `reach` cells around them. */
Sheet sheet_over(Job *job, int lanes, int cell, int reach, RefitRect output, RefitRect input);

/* The first cell's pixel in column `offset` of the cell, and in row y of the sheet. */
static inline size_t sheet_run(const Sheet *sheet, int offset, int y)
{
    return ((size_t)y * sheet->cell + offset) * sheet->cells.width;
}

static inline size_t sheet_node(const Sheet *sheet, int column, int row)
{
    return (size_t)row * (sheet->cells.width + 1) + column;
}

/* Says that a step which reads so many cells around each one is done. */
void sheet_narrow(Sheet *sheet, int cells);

/* One pass of `count` tasks. */
void sheet_pass(const Sheet *sheet, int count, WorkerTask *task, const void *context);

/* One pass over the active pixels, each by itself, as runs from `first` to before `end`. */
typedef void SheetRunTask(const void *context, size_t first, size_t end);
void sheet_each(const Sheet *sheet, SheetRunTask *task, const void *context);

/* Planes with the columns of each row in the sheet's order. Where there is no sample, value and
 * confidence are 0. */
Planes sheet_load(const Sheet *sheet, const RefitBuffer *input, SheetScale scale, Scratch *scratch);

/* Writes `input`, plus `share` of the change that the picture has had since it was loaded. */
void sheet_store(const Sheet *sheet, const Planes *picture, SheetScale scale, float share,
                 const RefitBuffer *input, const RefitBuffer *output);

/* These lie one after the other. */
static inline float *sheet_take_planes(const Sheet *sheet, Scratch *scratch, int count)
{
    return scratch_take_floats(scratch, count * sheet->plane_floats);
}

static inline float *sheet_take_grids(const Sheet *sheet, Scratch *scratch, int count)
{
    return scratch_take_floats(scratch, count * sheet->grid_floats);
}
