/* The order of the steps on one block, each spread over the threads. */
#include "denoise/smooth.h"

#include <string.h>

#include "base/buffer.h"
#include "denoise/blotches.h"

#define BAND_HEIGHT 32
#define BLOTCH_TILE 256

/* Groups run by square cells of a lattice that is fixed to the image's coordinates, in four turns
 * by the parity of a cell's column and row. Cells of one turn write to different pixels, and every
 * pixel gets its sum in one order, whatever the block and the threads. */
#define CELL_SIDE 32
_Static_assert(CELL_SIDE >= LARGEST_WINDOW + PATCH_SIDE, "cells of one turn must not meet");

typedef struct {
    Field field;
    const RowKernels *rows;
    MakeGuide *make_guide;
    FitGroup *fit_group;
    RefitBuffer samples; /* the part of the input that the planes hold */
    const RefitBuffer *coarse, *output;
    const Pass *pass;
    RefitRect starts;  /* the patches that may start a group in this pass */
    RefitRect cells;   /* of this turn: the first, and how many, at every other place */
    double done, unit; /* of the job's progress */
} Block;

int smooth_margin(const Plan *plan)
{
    return plan_patch_margin(plan) + (plan->blotches ? BLOTCH_MARGIN : 0);
}

size_t smooth_floats(const Plan *plan, int width, int height, int channels)
{
    const RefitRect rect =
        rect_grow((RefitRect){0, 0, width, height}, plan_patch_margin(plan) + FIELD_BORDER);
    return 3 * planes_floats(rect, channels) + planes_floats(rect, 0);
}

static Field place_field(const Plan *plan, const RefitBuffer *input, RefitRect rect, float *memory)
{
    Field field = {.plan = plan, .input = input};
    field.noisy = planes_place(&memory, rect, input->channels);
    field.found = planes_place(&memory, rect, input->channels);
    const Planes guide = planes_place(&memory, rect, plan->channels);
    memcpy(field.guide, guide.value, sizeof field.guide);
    field.variance = guide.confidence;
    field.unusable = planes_place(&memory, rect, 0).confidence;
    return field;
}

static void load_band(Worker *worker, const void *context, RefitRect band)
{
    const Block *block = context;
    (void)worker;
    block->rows->load(&block->field, &block->samples, band.y, band.y + band.height);
}

static void blotch_tile(Worker *worker, const void *context, RefitRect tile)
{
    const Block *block = context;
    remove_blotches(worker, &block->field, block->coarse, tile);
}

static void weigh_band(Worker *worker, const void *context, RefitRect band)
{
    const Block *block = context;
    (void)worker;
    block->rows->weigh(&block->field, band.y, band.y + band.height);
}

static void guide_tile(Worker *worker, const void *context, RefitRect tile)
{
    const Block *block = context;
    if (job_poll(worker->job) == REFIT_OK)
        block->make_guide(&block->field, tile);
}

static void fit_cell(Worker *worker, const void *context, size_t index)
{
    const Block *block = context;
    const Field *field = &block->field;
    const RefitRect whole = {(block->cells.x + 2 * (int)(index % block->cells.width)) * CELL_SIDE,
                             (block->cells.y + 2 * (int)(index / block->cells.width)) * CELL_SIDE,
                             CELL_SIDE, CELL_SIDE};
    const RefitRect cell = rect_intersect(whole, block->starts);
    const int step = block->pass->step;
    (void)worker;
    for (int y = -floor_divide(-cell.y, step) * step; y < cell.y + cell.height; y += step)
        for (int x = -floor_divide(-cell.x, step) * step; x < cell.x + cell.width; x += step)
            if (field->unusable[planes_index(&field->noisy, x, y)] == 0)
                block->fit_group(field, block->pass, x, y);
}

static void resolve_band(Worker *worker, const void *context, RefitRect band)
{
    const Block *block = context;
    const bool last = block->pass == &block->field.plan->pass[PASSES - 1];
    (void)worker;
    block->rows->resolve(&block->field, block->pass->mix, last ? 0 : block->pass[1].mix, band.y,
                         band.y + band.height);
}

static void store_band(Worker *worker, const void *context, RefitRect band)
{
    const Block *block = context;
    const RefitBuffer part = buffer_crop(block->output, band);
    (void)worker;
    block->rows->store(&block->field, &part);
}

/* The guide and each turn of each pass take about the same time, and the rest little. */
static void begin_step(Job *job, Block *block, int units)
{
    const double next = fmin(block->done + units * block->unit, 1);
    job_stage(job, block->done, next);
    block->done = next;
}

static RefitStatus run_bands(Job *job, Block *block, RefitRect rect, TileTask *task)
{
    begin_step(job, block, 0);
    return workers_run_tiles(job, rect, rect.width, BAND_HEIGHT, task, block);
}

/* The cells of one parity that meet first to first + length - 1: the first, and how many. */
static void span_cells(int first, int length, int parity, int *cell, int *count)
{
    *cell = floor_divide(first, CELL_SIDE);
    *cell += (*cell ^ parity) & 1;
    *count = floor_divide(floor_divide(first + length - 1, CELL_SIDE) - *cell, 2) + 1;
}

/* Makes the next guide within `rect`. */
static RefitStatus run_pass(Job *job, Block *block, RefitRect rect)
{
    const Planes *found = &block->field.found;
    memset(found->confidence, 0, found->stride * found->rect.height * sizeof(float));
    const int before = block->pass->window / 2 - 1 + PATCH_SIDE - 1,
              after = block->pass->window / 2;
    const RefitRect reaching = {rect.x - before, rect.y - before, rect.width + before + after,
                                rect.height + before + after};
    const RefitRect starts = block->starts = rect_intersect(reaching, block->samples.rect);
    for (int turn = 0; turn < 4; turn++) {
        RefitRect *cells = &block->cells;
        span_cells(starts.x, starts.width, turn % 2, &cells->x, &cells->width);
        span_cells(starts.y, starts.height, turn / 2, &cells->y, &cells->height);
        begin_step(job, block, 1);
        TRY(workers_run(job, rect_area(*cells), fit_cell, block));
    }
    /* All rows, as the sums of the others must be cleared too. */
    return run_bands(job, block, block->samples.rect, resolve_band);
}

RefitStatus smooth_block(Job *job, const Smoothing *smoothing, const RefitBuffer *output,
                         double from, double to)
{
    const Plan *plan = smoothing->plan;
    const RefitBuffer *input = smoothing->input;
    int margin = plan_patch_margin(plan);
    const RefitRect held = rect_intersect(rect_grow(output->rect, margin), input->rect);
    const bool reference = job->isa == ISA_REFERENCE;
    Block block = {
        .field = place_field(plan, input, rect_grow(held, FIELD_BORDER), smoothing->memory),
        .rows = KERNEL_PICK(row_kernels, job->isa),
        .make_guide = reference ? make_guide_reference : KERNEL_PICK(make_guide, job->isa),
        .fit_group = reference ? fit_group_reference : KERNEL_PICK(fit_group, job->isa),
        .samples = buffer_crop(input, held),
        .coarse = smoothing->coarse,
        .output = output,
        .done = from,
        .unit = (to - from) / (1 + 4 * PASSES),
    };
    TRY(run_bands(job, &block, block.field.noisy.rect, load_band));
    if (plan->blotches)
        TRY(workers_run_tiles(job, held, BLOTCH_TILE, BLOTCH_TILE, blotch_tile, &block));
    TRY(run_bands(job, &block, rect_grow(held, 1), weigh_band));

    margin -= GUIDE_MARGIN;
    begin_step(job, &block, 1);
    TRY(workers_run_tiles(job, rect_intersect(rect_grow(output->rect, margin), held),
                          GUIDE_TILE_WIDTH, GUIDE_TILE_HEIGHT, guide_tile, &block));
    for (block.pass = plan->pass; block.pass < plan->pass + PASSES; block.pass++) {
        margin -= pass_margin(block.pass);
        TRY(run_pass(job, &block, rect_intersect(rect_grow(output->rect, margin), held)));
    }
    return run_bands(job, &block, output->rect, store_band);
}
