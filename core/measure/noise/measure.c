/* The steps of a measurement: read samples, take impulses out, and fit the noise of the rest. */
#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "image/scale.h"
#include "measure/jpeg/jpeg.h"
#include "measure/noise/impulses.h"
#include "measure/noise/light.h"
#include "measure/noise/profile.h"
#include "measure/noise/survey.h"

#define NOISE_PIECE_SIDE 128
#define PIECES 64

/* Cells overlap where fewer samples than this would give too few of them. */
#define SAMPLES_FOR_APART 600000
#define SAMPLES_FOR_HALF_OVERLAP 40000

/* Among many impulses, those that are missed and the errors of the repair pass for this much noise,
 * as a share of the picture's range. */
#define MANY_IMPULSES 0.02f
#define REPAIR_NOISE 0.007f

typedef struct {
    const Samples *samples;
    NoiseCellSettings settings;
    ImpulseSettings impulses;
    /* For each piece. */
    NoiseCells *cells;
    size_t *found;
} NoiseStudy;

static void study_piece(Worker *worker, const void *context, size_t index)
{
    const NoiseStudy *study = context;
    const RefitBuffer *piece = &study->samples->piece[index];
    uint8_t repaired[NOISE_PIECE_SIDE * NOISE_PIECE_SIDE] = {0};
    if (study->impulses.share >= IMPULSES_DENSE) {
        impulses_find(worker, &study->impulses, piece, piece->rect, repaired, piece);
        for (size_t i = 0; i < rect_area(piece->rect); i++)
            study->found[index] += repaired[i];
    }
    noise_cells_collect(&study->settings, piece, repaired, &study->cells[index]);
}

/* Gives each piece room for its cells, and returns the room in all. */
static size_t place_cells(const NoiseStudy *study, NoiseCell *memory)
{
    size_t used = 0;
    for (int i = 0; i < study->samples->count; i++) {
        study->cells[i] = (NoiseCells){.cell = memory ? memory + used : NULL};
        used += noise_cells_most(&study->settings, study->samples->piece[i].rect);
    }
    return used;
}

/* Moves what all pieces have given to the first. */
static void join_pieces(const NoiseStudy *study)
{
    NoiseCells *all = study->cells;
    for (int i = 1; i < study->samples->count; i++) {
        const NoiseCells *part = &study->cells[i];
        memmove(all->cell + all->count, part->cell, part->count * sizeof *part->cell);
        all->count += part->count;
        all->drawn += part->drawn;
        study->found[0] += study->found[i];
    }
}

static RefitStatus run_study(Job *job, const NoiseStudy *study, NoiseCell *memory,
                             RefitNoise *noise)
{
    place_cells(study, memory);
    TRY(workers_run(job, study->samples->count, study_piece, study));
    join_pieces(study);
    return profile_fit(job, &study->settings, study->cells, noise);
}

/* Measures the scales and factors again through the curve for light. Impulses are out by now. */
static RefitStatus study_curved(Job *job, const NoiseStudy *straight, NoiseCell *memory, float toe,
                                RefitNoise *noise)
{
    for (int i = 0; i < straight->samples->count; i++)
        light_curve(toe, &straight->samples->piece[i], &straight->samples->piece[i]);
    RefitNoise curved = *noise;
    noise_set_white(&curved, 0);
    curved.darkest = light_curved(toe, noise->darkest);
    curved.brightest = light_curved(toe, noise->brightest);
    NoiseStudy study = *straight;
    study.impulses.share = 0;
    study.settings.unit = noise_range(&curved);
    TRY(run_study(job, &study, memory, &curved));
    memcpy(noise->by_scale, curved.by_scale, sizeof curved.by_scale);
    memcpy(noise->by_brightness, curved.by_brightness, sizeof curved.by_brightness);
    memcpy(noise->by_place, curved.by_place, sizeof curved.by_place);
    noise->clipping = 0;
    noise->toe = toe;
    return REFIT_OK;
}

static void discount_repairs(RefitNoise *noise)
{
    const float excess = REPAIR_NOISE * noise_range(noise) / fmaxf(noise->sigma, 1e-30f);
    const float share = excess < 1 ? sqrtf(1 - excess * excess) : 0;
    noise->sigma *= share;
    noise->luma *= share;
    noise->chroma *= share;
    for (int i = 0; i < 2 * REFIT_NOISE_SCALES; i++)
        noise->by_scale[i / REFIT_NOISE_SCALES][i % REFIT_NOISE_SCALES] *= share;
}

/* The samples were divided by `unit`. */
static RefitStatus measure_samples(Job *job, const Samples *samples, float unit, RefitNoise *noise)
{
    size_t count;
    TRY(noise_survey(job, samples, noise, &count));
    if (count == 0)
        return REFIT_OK;
    TRY(jpeg_trace_find(job, samples, noise, &noise->jpeg));
    const int channels = noise->grey ? 1 : samples->piece[0].channels;
    NoiseCells cells[PIECES] = {0};
    size_t found[PIECES] = {0};
    const int step =
        NOISE_CELL_SIDE >> (count < SAMPLES_FOR_APART) >> (count < SAMPLES_FOR_HALF_OVERLAP);
    const NoiseStudy study = {samples,
                              {channels, noise->bounded, noise->dithered, noise_range(noise), step},
                              /* About half of all impulses pass as spikes. */
                              impulse_settings(noise, channels, 2 * noise->impulses),
                              cells,
                              found};
    NoiseCell *memory = memory_new(place_cells(&study, NULL), sizeof(NoiseCell));
    if (!memory)
        return job_out_of_memory(job);
    RefitStatus status = run_study(job, &study, memory, noise);
    noise->impulses = fmaxf(noise->impulses, (float)found[0] / (float)count);
    const float toe = status == REFIT_OK ? light_toe(cells, noise, unit) : 0;
    if (toe > 0)
        status = study_curved(job, &study, memory, toe, noise);
    memory_free(memory);
    if (noise->impulses >= MANY_IMPULSES)
        discount_repairs(noise);
    return status;
}

RefitStatus noise_measure(Job *job, const RefitSource *image, RefitNoise *noise)
{
    refit_noise_init(noise, sizeof *noise);
    Samples samples;
    RefitStatus status = samples_read(job, image, NOISE_PIECE_SIDE, PIECES, &samples);
    if (status == REFIT_OK) {
        noise->area = image->rect;
        const float unit = scale_unit_of(&samples);
        scale_samples_in((ValueScale){0, unit}, &samples);
        status = measure_samples(job, &samples, unit, noise);
        *noise = noise_scaled(noise, unit);
    }
    memory_free(samples.memory);
    return status;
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

int refit_noise_jpeg_quality(const RefitNoise *noise)
{
    Job job;
    RefitNoise ours;
    const bool valid =
        job_begin(&job, NULL) == REFIT_OK && noise_import(&job, &ours, noise) == REFIT_OK;
    return valid ? jpeg_quality(&ours.jpeg) : 0;
}
