#include "filters/denoise/stage.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "filters/denoise/pilot.h"
#include "filters/denoise/turns.h"

#define STAGE_BAND_HEIGHT 32
#define STAGE_CELL_SIDE (GROUP_LARGEST_WINDOW + 2 * GROUP_LARGEST_SIDE)

int stage_margin(const DenoisePlan *plan, int size)
{
    int margin = PILOT_MARGIN;
    for (int i = 0; i < plan->recipe.passes[size]; i++)
        margin += group_margin(&plan->recipe.pass[size][i]);
    return margin;
}

/* The pilot and each turn of each pass count alike. */
double stage_work(const DenoisePlan *plan, int size)
{
    return (1.0 + TURNS_COUNT * plan->recipe.passes[size]) / (1 << 2 * size);
}

static void begin_step(const DenoiseStage *stage, Progress *progress)
{
    progress_next(progress, 1.0 / (1 << 2 * stage->size));
}

RefitStatus stage_run_bands(Job *job, Progress *progress, RefitRect rect, TileTask *task,
                            const void *context)
{
    progress_next(progress, 0);
    return workers_run_tiles(job, rect, rect.width, STAGE_BAND_HEIGHT, task, context);
}

static void mark_windows(Worker *worker, const void *context, RefitRect band)
{
    const DenoiseField *field = ((const Pilot *)context)->field;
    ptrdiff_t pixel[PILOT_SIDE * PILOT_SIDE];
    for (int i = 0; i < PILOT_SIDE * PILOT_SIDE; i++)
        pixel[i] = i / PILOT_SIDE * field->noisy.stride + i % PILOT_SIDE;
    KERNEL_PICK(group_row_kernels, worker->job->isa)
        ->mark_unusable(field, pixel, PILOT_SIDE * PILOT_SIDE, band.y, band.y + band.height);
}

static void pilot_tile(Worker *worker, const void *context, RefitRect tile)
{
    const Isa isa = worker->job->isa;
    (isa == ISA_REFERENCE ? pilot_make_reference : KERNEL_PICK(pilot_make, isa))(worker, context,
                                                                                 tile);
}

/* `remaining` is the share of the noise that the data have, before the pass and after it. */
static void set_up(Grouping *grouping, const DenoiseStage *stage, const GroupPass *pass,
                   float remaining[2])
{
    const DenoisePlan *plan = stage->field.plan;
    const int n = group_area(pass->shape), side = group_side(pass->shape);
    grouping->field = &stage->field;
    grouping->pass = pass;
    grouping->channels = pass->component[CHROMA].weight > 0 ? plan->channels : 1;
    grouping->chroma_likeness = plan->recipe.chroma_likeness * (float)n / 4;
    int row[GROUP_LARGEST_AREA] = {0}, column[GROUP_LARGEST_AREA] = {0}, count = 0;
    for (int y = 0; y < side; y++)
        for (int x = group_inset(pass->shape, y); x < side - group_inset(pass->shape, y); x++) {
            row[count] = y;
            column[count] = x;
            grouping->pixel[count++] = y * stage->field.noisy.stride + x;
        }
    for (int k = 0; k < int_min(grouping->channels, 2); k++) {
        const GroupComponent *component = &pass->component[k];
        const DenoiseSpectrum *spectrum = &plan->spectrum[k][stage->size];
        remaining[k] *= component->keep;
        const float variance = remaining[k] * remaining[k];
        grouping->leftover[k] =
            component->leftover * variance * (float)n * spectrum->covariance[0][0];
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                grouping->noise[k][i * n + j] =
                    component->weight * variance *
                    spectrum->covariance[abs(row[i] - row[j])][abs(column[i] - column[j])];
    }
    float variance = 0;
    for (int c = 0; c < plan->channels; c++)
        variance += plan->spectrum[plan_component(c)][stage->size].covariance[0][0];
    /* Chroma's guide is cleaner than luma's, and adds less to the differences. */
    const float unit = (float)n * variance / sqrtf((float)plan->channels);
    grouping->alike = pass->alike * unit;
    grouping->nearness = pass->nearness * unit;
}

static void begin_band(Worker *worker, const void *context, RefitRect band)
{
    const Grouping *grouping = context;
    const GroupRowKernels *rows = KERNEL_PICK(group_row_kernels, worker->job->isa);
    rows->mark_unusable(grouping->field, grouping->pixel, group_area(grouping->pass->shape), band.y,
                        band.y + band.height);
    rows->begin(grouping, band.y, band.y + band.height);
}

static void resolve_band(Worker *worker, const void *context, RefitRect band)
{
    KERNEL_PICK(group_row_kernels, worker->job->isa)
        ->resolve(context, band.y, band.y + band.height);
}

static int first_multiple(int from, int step)
{
    return -floor_divide(-from, step) * step;
}

/* Every other row of the lattice is shifted by half a step, which covers the picture more evenly.
 */
static void fit_cell(Worker *worker, const void *context, RefitRect cell)
{
    const Grouping *grouping = context;
    const Isa isa = worker->job->isa;
    GroupFit *const fit = isa == ISA_REFERENCE ? group_fit_reference : KERNEL_PICK(group_fit, isa);
    const int step = grouping->pass->step;
    for (int y = first_multiple(cell.y, step); y < cell.y + cell.height; y += step) {
        const int shift = y / step % 2 ? step / 2 : 0;
        for (int x = first_multiple(cell.x - shift, step) + shift; x < cell.x + cell.width;
             x += step) {
            const ptrdiff_t at = planes_index(&grouping->field->noisy, x, y);
            if (grouping->field->unusable[at] == 0)
                fit(grouping, at);
        }
    }
}

/* Makes the next estimate within `rect`. */
static RefitStatus run_pass(Job *job, const DenoiseStage *stage, const Grouping *grouping,
                            RefitRect rect, Progress *progress)
{
    const GroupPass *pass = grouping->pass;
    const Planes *found = &stage->field.found;
    memset(found->confidence, 0, found->stride * found->rect.height * sizeof(float));
    TRY(stage_run_bands(job, progress,
                        rect_intersect(rect_grow(rect, group_margin(pass)), stage->held),
                        begin_band, grouping));
    const int after = pass->window / 2, before = after - 1 + group_side(pass->shape) - 1;
    const RefitRect reaching = {rect.x - before, rect.y - before, rect.width + before + after,
                                rect.height + before + after};
    const DenoiseTurns turns = {rect_intersect(reaching, stage->held), STAGE_CELL_SIDE, fit_cell,
                                grouping};
    for (int turn = 0; turn < TURNS_COUNT; turn++) {
        begin_step(stage, progress);
        TRY(turns_run(job, &turns, turn));
    }
    return stage_run_bands(job, progress, rect, resolve_band, grouping);
}

RefitStatus stage_run(Job *job, const DenoiseStage *stage, RefitRect wanted, Progress *progress)
{
    const DenoiseRecipe *recipe = &stage->field.plan->recipe;
    const Pilot pilot = {&stage->field, stage->size, stage->covered};
    int margin = stage_margin(stage->field.plan, stage->size) - PILOT_MARGIN;
    TRY(stage_run_bands(job, progress, stage->held, mark_windows, &pilot));
    begin_step(stage, progress);
    TRY(workers_run_tiles(job, rect_intersect(rect_grow(wanted, margin), stage->held),
                          PILOT_TILE_WIDTH, PILOT_TILE_HEIGHT, pilot_tile, &pilot));
    float remaining[2] = {1, 1};
    for (int i = 0; i < recipe->passes[stage->size]; i++) {
        Grouping grouping;
        set_up(&grouping, stage, &recipe->pass[stage->size][i], remaining);
        margin -= group_margin(grouping.pass);
        TRY(run_pass(job, stage, &grouping, rect_intersect(rect_grow(wanted, margin), stage->held),
                     progress));
    }
    return REFIT_OK;
}
