/* The method that needs no settings: local fits near knots, and a coarse prior far from them. */
#include <string.h>

#include "base/memory.h"
#include "base/rect.h"
#include "base/workers.h"
#include "filters/fill/local.h"
#include "filters/fill/prior.h"

#define SMALLEST_TILE 128
#define LARGEST_TILE 384

typedef struct {
    const FillSurvey *survey;
    FillPrior prior;
    LocalFill local;
    float scale; /* makes the values span 1 */
    float low, high;
} FillAutoModel;

typedef struct {
    const FillAutoModel *model;
    const RefitBuffer *knots, *estimate;
} FillAutoWork;

static RefitStatus analyse(Job *job, const FillProblem *problem, void **made, int *margin)
{
    FillAutoModel *model = *made = memory_new(1, sizeof *model);
    if (!model)
        return job_out_of_memory(job);
    const float scale = fill_range_scale((FillRange){problem->low, problem->high});
    /* Noise far above the values' range asks for no more than their mean. */
    const float noise = fmin(problem->options->noise * scale, 100);
    *model = (FillAutoModel){.survey = problem->survey,
                             .local = {.passes = 4, .reach = 24, .noise = noise},
                             .scale = scale,
                             .low = problem->low,
                             .high = problem->high};
    *margin = local_fill_margin(&model->local);
    return fill_prior_make(job, problem, scale, &model->prior);
}

static void release(void *made)
{
    FillAutoModel *model = made;
    if (model)
        memory_free(model->prior.grid.cells);
    memory_free(model);
}

static bool has_knot(const Planes *planes)
{
    for (ptrdiff_t i = 0; i < planes->stride * planes->rect.height; i++)
        if (planes->confidence[i] > 0)
            return true;
    return false;
}

static void store(const FillAutoModel *model, const Planes *planes, const RefitBuffer *to)
{
    const RefitRect rect = to->rect;
    const float per_scale = 1 / model->scale, low = model->low, high = model->high;
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int c = 0; c < to->channels; c++) {
            const float *from = planes->value[c] + planes_index(planes, rect.x, y);
            float *pixel = buffer_at(to, rect.x, y) + c;
            for (int i = 0; i < rect.width; i++, pixel += to->channels) {
                const float value = from[i] * per_scale, above = value > low ? value : low;
                *pixel = above < high ? above : high;
            }
        }
}

static void estimate_tile(Worker *worker, const void *context, RefitRect tile)
{
    const FillAutoWork *work = context;
    const FillAutoModel *model = work->model;
    const RefitRect area = fill_survey_bounds(model->survey, tile, FILL_CELL_CHANGES);
    const int channels = work->knots->channels;
    for (int y = tile.y; rect_area(area) < rect_area(tile) && y < tile.y + tile.height; y++)
        memset(buffer_at(work->estimate, tile.x, y), 0, tile.width * sizeof(float) * channels);
    if (rect_area(area) == 0)
        return;
    const RefitRect rect = rect_grow(area, local_fill_margin(&model->local));
    const size_t floats =
        planes_floats(rect, channels) + local_fill_floats(&model->local, area, channels);
    Scratch scratch = scratch_of_worker(worker, floats);
    if (!scratch.block)
        return;

    Planes planes = planes_take(&scratch, rect, channels);
    const RefitRect image = rect_intersect(rect, work->knots->rect);
    KERNEL_PICK(planes_kernels, worker->job->isa)->load(&planes, work->knots, model->scale);
    fill_prior_paint(&model->prior, &planes, image);
    if (has_knot(&planes))
        planes = local_fill(worker->job, &model->local, &planes, image, area, scratch);
    const RefitBuffer part = buffer_crop(work->estimate, area);
    store(model, &planes, &part);
}

static RefitStatus estimate(Job *job, const void *model, const RefitBuffer *knots,
                            const RefitBuffer *output)
{
    /* Large tiles waste less on their margins, but every thread should get as many. */
    const RefitRect rect = output->rect;
    const int fair = (int)ceil(sqrt((double)rect_area(rect) / job->threads));
    const int side = int_max(SMALLEST_TILE, int_min(fair, LARGEST_TILE));
    const int columns = round_up(rect.width, side) / side;
    int rows = round_up(rect.height, side) / side;
    while (columns * rows % job->threads != 0 && side > SMALLEST_TILE &&
           rect.height / (rows + 1) >= side / 2)
        rows++;
    return workers_run_tiles(job, rect, equal_part(rect.width, side),
                             round_up(rect.height, rows) / rows, estimate_tile,
                             &(FillAutoWork){model, knots, output});
}

const FillMethod fill_auto = {analyse, estimate, release};
