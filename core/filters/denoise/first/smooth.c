/* The order of the steps on one block, each spread over the threads. */
#include "filters/denoise/first/smooth.h"

#include <string.h>

#include "base/buffer.h"
#include "filters/denoise/first/blotches.h"
#include "filters/denoise/turns.h"

#define FIRST_BAND_HEIGHT 32
#define BLOTCH_TILE 256

#define FIRST_CELL_SIDE 32
_Static_assert(FIRST_CELL_SIDE >= FIRST_LARGEST_WINDOW + FIRST_PATCH_SIDE,
               "cells of one turn must not meet");

typedef struct {
    DenoiseField field;
    const FieldKernels *rows;
    const FirstRowKernels *own_rows;
    FirstMakeGuide *make_guide;
    FirstFitGroup *fit_group;
    RefitBuffer samples; /* the part of the input that the planes hold */
    const RefitBuffer *coarse;
    const FirstPass *pass;
    double done, unit; /* of the job's progress */
} FirstBlock;

int first_margin(const FirstPlan *plan)
{
    return first_patch_margin(plan) + (plan->blotches ? BLOTCH_MARGIN : 0);
}

size_t first_floats(const FirstPlan *plan, int width, int height, int channels)
{
    return field_floats(
        rect_grow((RefitRect){0, 0, width, height}, first_patch_margin(plan) + FIRST_BORDER),
        channels);
}

static void blotch_tile(Worker *worker, const void *context, RefitRect tile)
{
    const FirstBlock *block = context;
    first_remove_blotches(worker, &block->field, block->coarse, tile);
}

static void weigh_band(Worker *worker, const void *context, RefitRect band)
{
    const FirstBlock *block = context;
    (void)worker;
    block->rows->weigh(&block->field, band.y, band.y + band.height);
    block->own_rows->mark_unusable(&block->field, band.y, band.y + band.height);
}

static void guide_tile(Worker *worker, const void *context, RefitRect tile)
{
    const FirstBlock *block = context;
    if (job_poll(worker->job) == REFIT_OK)
        block->make_guide(&block->field, tile);
}

static void fit_cell(Worker *worker, const void *context, RefitRect cell)
{
    const FirstBlock *block = context;
    const DenoiseField *field = &block->field;
    const int step = block->pass->step;
    (void)worker;
    for (int y = -floor_divide(-cell.y, step) * step; y < cell.y + cell.height; y += step)
        for (int x = -floor_divide(-cell.x, step) * step; x < cell.x + cell.width; x += step)
            if (field->unusable[planes_index(&field->noisy, x, y)] == 0)
                block->fit_group(field, block->pass, x, y);
}

static void resolve_band(Worker *worker, const void *context, RefitRect band)
{
    const FirstBlock *block = context;
    const bool last = block->pass == &block->field.plan->first.pass[FIRST_PASSES - 1];
    (void)worker;
    block->own_rows->resolve(&block->field, block->pass->mix, last ? 0 : block->pass[1].mix, band.y,
                             band.y + band.height);
}

/* The guide and each turn of each pass take about the same time, and the rest little. */
static void begin_step(Job *job, FirstBlock *block, int units)
{
    const double next = fmin(block->done + units * block->unit, 1);
    job_stage(job, block->done, next);
    block->done = next;
}

static RefitStatus run_bands(Job *job, FirstBlock *block, RefitRect rect, TileTask *task,
                             const void *context)
{
    begin_step(job, block, 0);
    return workers_run_tiles(job, rect, rect.width, FIRST_BAND_HEIGHT, task, context);
}

/* Makes the next guide within `rect`. */
static RefitStatus run_pass(Job *job, FirstBlock *block, RefitRect rect)
{
    const Planes *found = &block->field.found;
    memset(found->confidence, 0, found->stride * found->rect.height * sizeof(float));
    const int before = block->pass->window / 2 - 1 + FIRST_PATCH_SIDE - 1,
              after = block->pass->window / 2;
    const RefitRect reaching = {rect.x - before, rect.y - before, rect.width + before + after,
                                rect.height + before + after};
    const DenoiseTurns turns = {rect_intersect(reaching, block->samples.rect), FIRST_CELL_SIDE,
                                fit_cell, block};
    for (int turn = 0; turn < TURNS_COUNT; turn++) {
        begin_step(job, block, 1);
        TRY(turns_run(job, &turns, turn));
    }
    /* All rows, as the sums of the others must be cleared too. */
    return run_bands(job, block, block->samples.rect, resolve_band, block);
}

RefitStatus first_smooth_block(Job *job, const DenoiseSmoothing *smoothing,
                               const RefitBuffer *output, double from, double to)
{
    const DenoisePlan *plan = smoothing->plan;
    const RefitBuffer *input = smoothing->input;
    int margin = first_patch_margin(&plan->first);
    const RefitRect held = rect_intersect(rect_grow(output->rect, margin), input->rect);
    const bool reference = job->isa == ISA_REFERENCE;
    Scratch memory = smoothing->memory;
    FirstBlock block = {
        .field = field_place(plan, input, rect_grow(held, FIRST_BORDER), &memory),
        .rows = KERNEL_PICK(field_kernels, job->isa),
        .own_rows = KERNEL_PICK(first_row_kernels, job->isa),
        .make_guide =
            reference ? first_make_guide_reference : KERNEL_PICK(first_make_guide, job->isa),
        .fit_group = reference ? first_fit_group_reference : KERNEL_PICK(first_fit_group, job->isa),
        .samples = buffer_crop(input, held),
        .coarse = smoothing->coarse,
        .done = from,
        .unit = (to - from) / (1 + 4 * FIRST_PASSES),
    };
    TRY(run_bands(job, &block, block.field.noisy.rect, field_load_band,
                  &(FieldTransfer){&block.field, &block.samples}));
    if (plan->first.blotches)
        TRY(workers_run_tiles(job, held, BLOTCH_TILE, BLOTCH_TILE, blotch_tile, &block));
    TRY(run_bands(job, &block, rect_grow(held, 1), weigh_band, &block));

    margin -= FIRST_GUIDE_MARGIN;
    begin_step(job, &block, 1);
    TRY(workers_run_tiles(job, rect_intersect(rect_grow(output->rect, margin), held),
                          FIRST_GUIDE_TILE_WIDTH, FIRST_GUIDE_TILE_HEIGHT, guide_tile, &block));
    for (block.pass = plan->first.pass; block.pass < plan->first.pass + FIRST_PASSES;
         block.pass++) {
        margin -= first_pass_margin(block.pass);
        TRY(run_pass(job, &block, rect_intersect(rect_grow(output->rect, margin), held)));
    }
    return run_bands(job, &block, output->rect, field_store_band,
                     &(FieldTransfer){&block.field, output});
}
