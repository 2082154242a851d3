/* The public calls of Denoise, and its division into blocks of bounded memory. */

#include "base/buffer.h"
#include "base/memory.h"
#include "base/options.h"
#include "base/parts.h"
#include "filters/denoise/encoding.h"
#include "filters/denoise/repair.h"
#include "filters/denoise/smooth.h"

#define DENOISE_BLOCK_SIDE 1024

void refit_denoise_options_init(RefitDenoiseOptions *options, size_t size)
{
    static const RefitDenoiseOptions defaults = {.strength = 1, .chroma = 1};
    options_init(options, size, &defaults, sizeof defaults);
}

static RefitStatus import_options(Job *job, RefitDenoiseOptions *ours,
                                  const RefitDenoiseOptions *theirs)
{
    refit_denoise_options_init(ours, sizeof *ours);
    TRY(options_import(job, ours, sizeof *ours, theirs));
    TRY(options_check(job, "noise", ours->noise, 0, 1e6));
    TRY(options_check(job, "strength", ours->strength, 0, 4));
    TRY(options_check(job, "chroma", ours->chroma, 0, 4));
    TRY(options_check(job, "effort", ours->effort, REFIT_EFFORT_NORMAL, REFIT_EFFORT_BEST));
    TRY(options_check(job, "jpeg", ours->jpeg, REFIT_JPEG_AUTO, REFIT_JPEG_OFF));
    return options_check(job, "impulses", ours->impulses, REFIT_IMPULSES_AUTO, REFIT_IMPULSES_OFF);
}

typedef struct {
    DenoiseRepair repair;
    DenoisePlan plan;
    float *field;      /* memory for smooth_block */
    EncodingRoom room; /* its `samples` hold the repaired pixels first */
} Denoiser;

/* The first release finds blotches in the input as it is, unless its impulses are many: a few
 * hardly move the means of cells, and the margins of the two steps need not add up then. */
static int repaired_margin(const Denoiser *denoiser)
{
    const DenoisePlan *plan = &denoiser->plan;
    return encoding_margin(plan) +
           (denoiser->repair.dense ? smooth_margin(plan) : smooth_patch_margin(plan));
}

/* A measurement that calls for every step. */
static RefitNoise worst_noise(int version)
{
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    noise_set_white(&noise, 1);
    noise.impulses = 1;
    noise.version = version;
    noise.jpeg.chroma_width = noise.jpeg.chroma_height = 2;
    for (int i = 0; i < 2 * 8 * 8; i++)
        noise.jpeg.step[i / 64][i / 8 % 8][i % 8] = 1;
    return noise;
}

static int margin_for(const RefitDenoiseOptions *options, const RefitNoise *noise)
{
    Denoiser denoiser = {.repair = repair_plan(options, noise, REFIT_MAX_CHANNELS)};
    plan_outline(&denoiser.plan, options, noise, REFIT_MAX_CHANNELS);
    return int_max(smooth_margin(&denoiser.plan),
                   repaired_margin(&denoiser) + repair_margin(&denoiser.repair));
}

int refit_denoise_margin(const RefitDenoiseOptions *options, const RefitNoise *noise)
{
    Job job;
    RefitDenoiseOptions ours;
    RefitNoise measured;
    if (job_begin(&job, NULL) != REFIT_OK || import_options(&job, &ours, options) != REFIT_OK)
        return -1;
    if (noise)
        return noise_import(&job, &measured, noise) == REFIT_OK ? margin_for(&ours, &measured) : -1;
    int margin = 0;
    for (int version = 1; version <= NOISE_VERSION; version++) {
        measured = worst_noise(version);
        margin = int_max(margin, margin_for(&ours, &measured));
    }
    return margin;
}

static RefitStatus denoise_block(Job *job, const Denoiser *denoiser, const RefitBuffer *input,
                                 const RefitBuffer *output, double from, double to)
{
    const DenoisePlan *plan = &denoiser->plan;
    const double middle = from + (to - from) * (!plan->channels          ? 1
                                                : denoiser->repair.dense ? 0.6
                                                                         : 0.05);
    RefitBuffer into = *output, repaired;
    if (plan->channels) {
        into.pixels = denoiser->room.samples;
        into.stride = 0;
        into.rect = rect_intersect(rect_grow(output->rect, repaired_margin(denoiser)), input->rect);
    }
    TRY(repair_block(job, &denoiser->repair, input, &into, &repaired, from, middle));
    if (plan->channels) {
        const DenoiseSmoothing smoothing = {
            plan, &repaired, denoiser->repair.dense ? &repaired : input, denoiser->field};
        return encoding_smooth_block(job, &smoothing, &denoiser->room, output, middle, to);
    }
    if (repaired.pixels != output->pixels)
        buffer_copy(&repaired, output);
    return job_poll(job);
}

static RefitStatus denoise_blocks(Job *job, Denoiser *denoiser, const RefitBuffer *input,
                                  const RefitBuffer *output, double done)
{
    const RefitRect all = output->rect;
    const int width = equal_part(all.width, DENOISE_BLOCK_SIDE);
    const int height = equal_part(all.height, DENOISE_BLOCK_SIDE);
    if (denoiser->plan.channels) {
        const DenoisePlan *plan = &denoiser->plan;
        const RefitRect block = {0, 0, width, height},
                        smoothed = rect_grow(block, encoding_margin(plan));
        const size_t floats = smooth_floats(plan, smoothed.width, smoothed.height, input->channels);
        const size_t read =
            rect_area(rect_grow(block, repaired_margin(denoiser))) * buffer_depth(input);
        denoiser->field = memory_new(
            floats + read + encoding_matters(plan) * rect_area(smoothed) * buffer_depth(input),
            sizeof(float));
        if (!denoiser->field)
            return job_out_of_memory(job);
        denoiser->room.samples = denoiser->field + floats;
        denoiser->room.spare = denoiser->room.samples + read;
    }
    const double per_pixel = (1 - done) / (double)rect_area(all);
    for (int y = all.y; y < all.y + all.height; y += height)
        for (int x = all.x; x < all.x + all.width; x += width) {
            const RefitBuffer part =
                buffer_crop(output, rect_intersect((RefitRect){x, y, width, height}, all));
            const double next = fmin(done + per_pixel * (double)rect_area(part.rect), 1);
            TRY(denoise_block(job, denoiser, input, &part, done, next));
            done = next;
        }
    return REFIT_OK;
}

RefitStatus refit_denoise(const RefitDenoiseOptions *options, const RefitNoise *noise,
                          const RefitBuffer *input, const RefitBuffer *output, RefitRun *run)
{
    Job job;
    RefitDenoiseOptions ours;
    RefitNoise measured;
    TRY(job_begin(&job, run));
    TRY(import_options(&job, &ours, options));
    TRY(buffer_check_pair(&job, input, output));
    const double measuring = noise ? 0 : 0.05;
    const RefitSource source = refit_buffer_source(input);
    job_stage(&job, 0, measuring);
    TRY(noise ? noise_import(&job, &measured, noise) : noise_measure(&job, &source, &measured));

    Denoiser denoiser = {.repair = repair_plan(&ours, &measured, input->channels)};
    plan_denoise(&denoiser.plan, &ours, &measured, input->channels);
    const RefitStatus status = denoise_blocks(&job, &denoiser, input, output, measuring);
    memory_free(denoiser.field);
    return status;
}
