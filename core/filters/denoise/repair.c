#include "filters/denoise/repair.h"

#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "base/progress.h"

#define TILE_SIDE 160

/* Among this many impulses, sparing lights would spare too many of them. */
#define CROWDED 0.02f
/* The share that REFIT_IMPULSES_ON expects at least. */
#define EXPECTED 0.005f
/* The second pass of the fill follows the edges that the first shows. It reaches across the
 * clusters that 60% of impulses form. */
#define FILL_PASSES 2
#define FILL_REACH 6
/* A fill this far beyond 0..1 is no overshoot: its pixels lie there, and were not sampled. */
#define MOST_FILL_OVERSHOOT 0.5f
/* A stuck channel is alone at fault if it misses the fill by this many times what the others do. */
#define ALONE 3

DenoiseRepair repair_plan(const RefitDenoiseOptions *options, const RefitNoise *noise, int channels)
{
    const bool on = options->impulses == REFIT_IMPULSES_ON;
    const float share = on ? fmaxf(noise->impulses, EXPECTED) : noise->impulses;
    float factor = 0, place = 0;
    for (int level = 0; level < REFIT_NOISE_LEVELS; level++)
        factor = fmaxf(factor, noise->by_brightness[level]);
    for (int i = 0; i < NOISE_ALL_PLACES; i++)
        place = fmaxf(place, noise->by_place[i / REFIT_NOISE_PLACES][i % REFIT_NOISE_PLACES]);
    const float sigma = options->noise > 0 ? (float)options->noise : noise->sigma * factor * place;

    DenoiseRepair repair = {
        .wanted = (on || (options->impulses == REFIT_IMPULSES_AUTO && !noise->dithered)) &&
                  options->strength > 0,
        .dense = share >= IMPULSES_DENSE,
        .keep_lights = !on && share < CROWDED,
        .any_value = share * (1 - noise->salt_pepper) >= IMPULSES_DENSE,
        .bounded = noise->bounded,
        .spikes = 1u << SPIKE_COLOURED,
        .test = spike_test(noise, sigma),
        .impulses = impulse_settings(noise, noise->grey ? 1 : channels, share),
        .fill = {.passes = FILL_PASSES, .reach = FILL_REACH},
    };
    if (share > 0)
        repair.spikes |= 1u << SPIKE_WHITE | 1u << SPIKE_DARK;
    if (on || repair.any_value)
        repair.spikes |= 1u << SPIKE_LIGHT;
    if (on)
        repair.impulses.salt_pepper *= noise->impulses / share;
    return repair;
}

int repair_margin(const DenoiseRepair *repair)
{
    if (!repair->wanted)
        return 0;
    return local_fill_margin(&repair->fill) + (repair->dense ? IMPULSE_MARGIN : SPIKE_MARGIN);
}

typedef struct {
    const DenoiseRepair *repair;
    const RefitBuffer *input, *output;
    RefitRect rect; /* of the marks */
    uint8_t *marks;
} RepairWork;

static uint8_t *mark_at(const RepairWork *work, int x, int y)
{
    return work->marks + (ptrdiff_t)(y - work->rect.y) * work->rect.width + (x - work->rect.x);
}

static bool is_spared(const RepairWork *work, int x, int y)
{
    const DenoiseRepair *repair = work->repair;
    if (!repair->keep_lights)
        return false;
    const SpikeTest test = {repair->test.scale, repair->any_value ? 0 : repair->test.threshold};
    const Spike kind = outlier_kind(work->input, x, y, test);
    return !(repair->spikes >> kind & 1);
}

static void mark_outliers(Worker *worker, const RepairWork *work, RefitRect tile)
{
    uint8_t found[TILE_SIDE * TILE_SIDE] = {0};
    impulses_find(worker, &work->repair->impulses, work->input, tile, found, NULL);
    const uint8_t *next = found;
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; x < tile.x + tile.width; x++)
            *mark_at(work, x, y) = *next++ && !is_spared(work, x, y);
}

static void mark_tile(Worker *worker, const void *context, RefitRect tile)
{
    const RepairWork *work = context;
    const DenoiseRepair *repair = work->repair;
    if (repair->dense)
        mark_outliers(worker, work, tile);
    if (repair->impulses.share >= CROWDED)
        return;
    const int end = tile.x + tile.width;
    Spike kind;
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; (x = spike_next(work->input, x, end, y, repair->test, &kind)) < end;
             x++)
            *mark_at(work, x, y) |= repair->spikes >> kind & 1;
}

/* Around the marks within `rect`; empty if there are none. */
static RefitRect marked_bounds(const RepairWork *work, RefitRect rect)
{
    int left = rect.width, right = 0, top = rect.height, bottom = 0;
    for (int y = 0; y < rect.height; y++) {
        const uint8_t *row = mark_at(work, rect.x, rect.y + y), *first = memchr(row, 1, rect.width);
        if (!first)
            continue;
        left = int_min(left, (int)(first - row));
        for (int x = right; x < rect.width; x++)
            right = row[x] ? x + 1 : right;
        top = int_min(top, y);
        bottom = y + 1;
    }
    return (RefitRect){rect.x + left, rect.y + top, int_max(right - left, 0),
                       int_max(bottom - top, 0)};
}

/* Where just one channel is stuck, the others are good, and show how the pixel differs from the
 * fill. Returns whether that is so. */
static bool mend_one_channel(ImpulseScale scale, int channels, const float *fill, float *pixel)
{
    int worst = 0;
    for (int c = 1; c < channels; c++)
        worst = fabsf(pixel[c] - fill[c]) > fabsf(pixel[worst] - fill[worst]) ? c : worst;
    bool alone = channels > 1 && impulse_is_stuck(scale, pixel[worst]);
    float sum = 0;
    for (int c = 0; c < channels; c++)
        if (c != worst) {
            alone &= ALONE * fabsf(pixel[c] - fill[c]) < fabsf(pixel[worst] - fill[worst]);
            sum += pixel[c] - fill[c];
        }
    if (alone)
        pixel[worst] = fminf(fmaxf(fill[worst] + sum / (float)channels, 0), 1);
    return alone;
}

static void write_fill(const RepairWork *work, const Planes *estimate, RefitRect area)
{
    const DenoiseRepair *repair = work->repair;
    for (int y = area.y; y < area.y + area.height; y++)
        for (int x = area.x; x < area.x + area.width; x++) {
            if (!*mark_at(work, x, y))
                continue;
            float fill[REFIT_MAX_CHANNELS] = {0}, *pixel = buffer_at(work->output, x, y);
            for (int c = 0; c < estimate->channels; c++) {
                fill[c] =
                    estimate->value[c][planes_index(estimate, x, y)] * repair->impulses.scale.range;
                if (repair->bounded && fill[c] > -MOST_FILL_OVERSHOOT &&
                    fill[c] < 1 + MOST_FILL_OVERSHOOT)
                    fill[c] = fminf(fmaxf(fill[c], 0), 1);
            }
            if (pixel_confidence(fill, estimate->channels, false) > 0 &&
                !mend_one_channel(repair->impulses.scale, estimate->channels, fill, pixel))
                memcpy(pixel, fill, estimate->channels * sizeof(float));
        }
}

static void fill_tile(Worker *worker, const void *context, RefitRect tile)
{
    const RepairWork *work = context;
    const LocalFill *fill = &work->repair->fill;
    const RefitBuffer part = buffer_crop(work->output, tile);
    buffer_copy(work->input, &part);
    const RefitRect area = marked_bounds(work, tile);
    if (area.width == 0)
        return;

    const int channels = work->input->channels;
    const RefitRect rect = rect_grow(area, local_fill_margin(fill));
    Scratch scratch = scratch_of_worker(worker, planes_floats(rect, channels) +
                                                    local_fill_floats(fill, area, channels));
    if (!scratch.block)
        return;
    const Planes knots = planes_take(&scratch, rect, channels);
    KERNEL_PICK(planes_kernels, worker->job->isa)
        ->load(&knots, work->input, 1 / work->repair->impulses.scale.range);
    const RefitRect known = rect_intersect(rect, work->rect);
    for (int y = known.y; y < known.y + known.height; y++) {
        float *confidence = knots.confidence + planes_index(&knots, known.x, y);
        const uint8_t *marks = mark_at(work, known.x, y);
        for (int x = 0; x < known.width; x++)
            confidence[x] *= (float)(1 - marks[x]);
    }
    const Planes estimate = local_fill(worker->job, fill, &knots, work->input->rect, area, scratch);
    if (job_poll(worker->job) == REFIT_OK)
        write_fill(work, &estimate, area);
}

RefitStatus repair_block(Job *job, const DenoiseRepair *repair, const RefitBuffer *input,
                         const RefitBuffer *output, RefitBuffer *result)
{
    *result = buffer_crop(input, output->rect);
    if (!repair->wanted)
        return REFIT_OK;
    const RefitRect rect =
        rect_intersect(rect_grow(output->rect, local_fill_margin(&repair->fill)), input->rect);
    const RepairWork work = {repair, input, output, rect, memory_new_zeroed(rect_area(rect), 1)};
    if (!work.marks)
        return job_out_of_memory(job);
    Progress progress = progress_divide(job, 2);
    progress_next(&progress, 1);
    RefitStatus status = workers_run_tiles(job, rect, TILE_SIDE, TILE_SIDE, mark_tile, &work);
    if (status == REFIT_OK && marked_bounds(&work, output->rect).width > 0) {
        progress_next(&progress, 1);
        status = workers_run_tiles(job, output->rect, TILE_SIDE, TILE_SIDE, fill_tile, &work);
        *result = *output;
    }
    memory_free(work.marks);
    return status;
}
