/* The steps of a measurement: read samples, take impulses out, and fit the noise of the rest. */
#include <stdlib.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "noise/impulses.h"
#include "noise/profile.h"
#include "noise/survey.h"

#define PIECE_SIDE 128
#define PIECES 64

typedef struct {
    const Samples *samples;
    BlockSettings blocks;
    ImpulseSettings impulses;
    /* For each piece. */
    Blocks (*lists)[BLOCK_DEPTHS];
    size_t *found;
} Study;

static void study_piece(Worker *worker, const void *context, size_t index)
{
    const Study *study = context;
    const RefitBuffer *piece = &study->samples->piece[index];
    uint8_t repaired[PIECE_SIDE * PIECE_SIDE] = {0};
    if (study->impulses.share >= IMPULSES_DENSE) {
        KERNEL_PICK(find_impulses, worker->job->isa)
        (worker, &study->impulses, piece, piece->rect, repaired, piece);
        for (size_t i = 0; i < rect_area(piece->rect); i++)
            study->found[index] += repaired[i];
    }
    blocks_collect(worker, &study->blocks, piece, repaired, study->lists[index]);
}

/* Gives each piece room for its blocks, depth after depth, and returns the room in all. */
static size_t place_lists(const Study *study, Block *memory)
{
    size_t used = 0;
    for (int depth = 0; depth < BLOCK_DEPTHS; depth++)
        for (int i = 0; i < study->samples->count; i++) {
            study->lists[i][depth] = (Blocks){memory ? memory + used : NULL, 0};
            used += blocks_most(&study->blocks, study->samples->piece[i].rect, depth);
        }
    return used;
}

/* Moves the blocks of all pieces, but for the drawn ones, to the lists of the first. Returns
 * whether so many are drawn that the image is a drawing, and no noisy picture with a frame or a
 * caption. */
static bool join_lists(const Study *study)
{
    size_t drawn = 0;
    for (int depth = 0; depth < BLOCK_DEPTHS; depth++) {
        Blocks all = {study->lists[0][depth].block, 0};
        for (int i = 0; i < study->samples->count; i++) {
            const Blocks part = study->lists[i][depth];
            for (const Block *block = part.block; block < part.block + part.count; block++) {
                drawn += depth == 0 && block->drawn;
                if (!block->drawn)
                    all.block[all.count++] = *block;
            }
        }
        study->lists[0][depth] = all;
    }
    return 2 * drawn > study->lists[0][0].count;
}

static RefitStatus measure_samples(Job *job, const Samples *samples, RefitNoise *noise)
{
    size_t count;
    TRY(survey(job, samples, noise, &count));
    if (count == 0)
        return REFIT_OK;
    const int channels = noise->grey ? 1 : samples->piece[0].channels;
    Blocks lists[PIECES][BLOCK_DEPTHS];
    size_t found[PIECES] = {0};
    /* In a small image, blocks overlap to be many enough. */
    const int step = count > 150000 ? BLOCK_SIDE : count > 20000 ? 4 : 2;
    const Study study = {samples,
                         {channels, noise->bounded, noise_range(noise), step},
                         /* About half of all impulses pass as spikes. */
                         impulse_settings(noise, channels, 2 * noise->impulses),
                         lists,
                         found};
    Block *memory = memory_new(place_lists(&study, NULL), sizeof(Block));
    if (!memory)
        return job_out_of_memory(job);
    place_lists(&study, memory);

    RefitStatus status = workers_run(job, samples->count, study_piece, &study);
    if (status == REFIT_OK && !join_lists(&study))
        status = profile_fit(job, &study.blocks, lists[0], noise);
    free(memory);
    for (int i = 1; i < samples->count; i++)
        found[0] += found[i];
    noise->impulses = fmaxf(noise->impulses, (float)found[0] / (float)count);
    return status;
}

RefitStatus noise_measure(Job *job, const RefitSource *image, RefitNoise *noise)
{
    refit_noise_init(noise, sizeof *noise);
    Samples samples;
    RefitStatus status = samples_read(job, image, PIECE_SIDE, PIECES, &samples);
    if (status == REFIT_OK)
        status = measure_samples(job, &samples, noise);
    free(samples.memory);
    return status;
}

RefitStatus noise_measure_sigma(Job *job, const RefitSource *image, double *sigma)
{
    RefitNoise noise;
    TRY(noise_measure(job, image, &noise));
    *sigma = noise.sigma;
    return REFIT_OK;
}

RefitStatus refit_noise_measure(RefitNoise *noise, const RefitSource *image, RefitRun *run)
{
    Job job;
    RefitNoise ours;
    TRY(job_begin(&job, run));
    TRY(noise_import(&job, &ours, noise));
    TRY(noise_measure(&job, image, &ours));
    noise_export(noise, &ours);
    return REFIT_OK;
}
