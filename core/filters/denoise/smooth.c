/* The order of the steps on one block: down the sizes of the picture, and up again. */
#include "filters/denoise/smooth.h"

#include "base/buffer.h"
#include "filters/denoise/first/smooth.h"
#include "filters/denoise/pyramid.h"

/* How far the result at a size reads around a pixel, with all smaller sizes. */
static int margin_from(const DenoisePlan *plan, int size)
{
    int margin = stage_margin(plan, RECIPE_SIZES - 1);
    for (int larger = RECIPE_SIZES - 2; larger >= size; larger--)
        margin = 2 * PYRAMID_MARGIN + 1 + int_max(stage_margin(plan, larger), 2 * margin);
    return margin;
}

int smooth_patch_margin(const DenoisePlan *plan)
{
    if (!plan->channels)
        return 0;
    /* One more, for the brightness that sets a pixel's variance. */
    return plan->as_first_release ? first_patch_margin(&plan->first) : margin_from(plan, 0) + 1;
}

int smooth_margin(const DenoisePlan *plan)
{
    return plan->as_first_release && plan->channels ? first_margin(&plan->first)
                                                    : smooth_patch_margin(plan);
}

static size_t stage_floats(RefitRect held, int channels)
{
    const RefitRect rect = rect_grow(held, STAGE_BORDER);
    return field_floats(rect, channels) + planes_floats(rect, 0);
}

size_t smooth_floats(const DenoisePlan *plan, int width, int height, int channels)
{
    if (plan->as_first_release)
        return first_floats(&plan->first, width, height, channels);
    RefitRect held = rect_grow((RefitRect){0, 0, width, height}, smooth_patch_margin(plan));
    size_t floats = 0;
    for (int size = 0; size < RECIPE_SIZES; size++) {
        floats += stage_floats(held, channels);
        held = (RefitRect){0, 0, held.width / 2 + 1, held.height / 2 + 1};
    }
    return floats;
}

typedef struct {
    DenoiseStage stage[RECIPE_SIZES];
    RefitRect wanted[RECIPE_SIZES];
    RefitBuffer samples; /* the part of the input that the planes hold */
    const RefitBuffer *output;
} DenoisePyramid;

static void place_stages(DenoisePyramid *pyramid, const DenoiseSmoothing *smoothing)
{
    const DenoisePlan *plan = smoothing->plan;
    Scratch scratch = smoothing->memory;
    RefitRect held = pyramid->samples.rect, wanted = pyramid->output->rect;
    for (int size = 0; size < RECIPE_SIZES; size++) {
        if (size > 0) {
            wanted = rect_intersect(rect_grow(rect_cells(wanted, 2), PYRAMID_MARGIN),
                                    rect_cells(held, 2));
            held = rect_intersect(rect_grow(wanted, margin_from(plan, size)), rect_cells(held, 2));
        }
        const RefitRect rect = rect_grow(held, STAGE_BORDER);
        DenoiseStage *stage = &pyramid->stage[size];
        *stage =
            (DenoiseStage){field_place(plan, smoothing->input, rect, &scratch), size, held, NULL};
        stage->covered = planes_take(&scratch, rect, 0).confidence;
        pyramid->wanted[size] = wanted;
    }
}

static void weigh_band(Worker *worker, const void *context, RefitRect band)
{
    const DenoisePyramid *pyramid = context;
    const DenoiseField *field = &pyramid->stage[0].field;
    const RefitNoise *noise = &field->plan->noise;
    NoisePlace *across = worker_scratch(worker, band.width, sizeof *across);
    if (!across)
        return;
    for (int x = 0; x < band.width; x++)
        across[x] = noise_place(noise->area.x, noise->area.width, band.x + x);
    KERNEL_PICK(field_kernels, worker->job->isa)->weigh(field, band.y, band.y + band.height);
    const float steady = field->plan->steady;
    for (int y = band.y; y < band.y + band.height; y++) {
        const NoiseRow row = noise_row(noise, y);
        float *variance = field->variance + planes_index(&field->noisy, band.x, y);
        for (int x = 0; x < band.width; x++) {
            const float factor = noise_row_factor(&row, across[x]);
            variance[x] = steady + (1 - steady) * variance[x] * factor * factor;
        }
    }
}

/* The smaller sizes are done. */
static RefitStatus run_size(Job *job, const DenoisePyramid *pyramid, int size, Progress *progress)
{
    const DenoiseStage *stage = &pyramid->stage[size];
    if (size == RECIPE_SIZES - 1)
        return stage_run(job, stage, pyramid->wanted[size], progress);
    const PyramidStep step = {stage, stage + 1};
    const RefitRect cells = pyramid->wanted[size + 1];
    TRY(stage_run(job, stage,
                  (RefitRect){2 * cells.x, 2 * cells.y, 2 * cells.width, 2 * cells.height},
                  progress));
    TRY(stage_run_bands(job, progress, cells, pyramid_compare, &step));
    return stage_run_bands(job, progress, pyramid->wanted[size], pyramid_merge, &step);
}

RefitStatus smooth_block(Job *job, const DenoiseSmoothing *smoothing, const RefitBuffer *output)
{
    const DenoisePlan *plan = smoothing->plan;
    if (plan->as_first_release)
        return first_smooth_block(job, smoothing, output, job->stage_from, job->stage_to);
    const RefitRect held =
        rect_intersect(rect_grow(output->rect, smooth_patch_margin(plan)), smoothing->input->rect);
    DenoisePyramid pyramid = {.samples = buffer_crop(smoothing->input, held), .output = output};
    place_stages(&pyramid, smoothing);
    double work = 0;
    for (int size = 0; size < RECIPE_SIZES; size++)
        work += stage_work(plan, size);
    Progress progress = progress_divide(job, work);

    const DenoiseStage *stage = pyramid.stage;
    TRY(stage_run_bands(job, &progress, stage->field.noisy.rect, field_load_band,
                        &(FieldTransfer){&stage->field, &pyramid.samples}));
    TRY(stage_run_bands(job, &progress, held, weigh_band, &pyramid));
    for (int size = 1; size < RECIPE_SIZES; size++) {
        const PyramidStep step = {&stage[size - 1], &stage[size]};
        TRY(stage_run_bands(job, &progress, stage[size].field.noisy.rect, pyramid_reduce, &step));
    }
    for (int size = RECIPE_SIZES - 1; size >= 0; size--)
        TRY(run_size(job, &pyramid, size, &progress));
    return stage_run_bands(job, &progress, output->rect, field_store_band,
                           &(FieldTransfer){&stage->field, output});
}
