/* Each wave is fitted by weighted least squares around every node, twice. The first fit only
 * uncovers the picture, so that the second can trust its flat parts and pass over its edges and
 * text. The second takes the widest window that the wave's drift allows. */
#include "filters/descreen/waves.h"

#include "filters/descreen/nodes.h"

/* In pixels: detail is d = picture - its blur by TONE_SIGMA, and its energy E the blur of d^2 by
 * ENERGY_SIGMA. */
static const float TONE_SIGMA = 2.6f;
static const float ENERGY_SIGMA = 2.5f;
/* A pixel has the weight QUIET / (E + QUIET). This is the energy of two 8-bit levels. */
static const float QUIET = 2.5e-4f;
/* In nodes: the first fit's window, and the second's from wide to narrow. */
static const int FIRST_RADIUS = 2;
static const int WIDE_RADIUS = 7;
static const int MIDDLE_RADIUS = 3;
static const int NARROW_RADIUS = 1;
/* In nodes: the radius over which D, the squared difference of two windows' fits, is pooled. */
static const int POOL_RADIUS = 2;
/* A narrower window gets the share max(1 - EVIDENCE S / (D max(strength, 1)^3), 0). S is the
 * scatter of single nodes, a few times the D that the picture alone would give. */
static const float MIDDLE_EVIDENCE = 0.5f;
static const float NARROW_EVIDENCE = 1.4f;
/* A fit is divided by the share of unclipped pixels, or by this if that is more. */
static const float LEAST_UNCLIPPED = 0.25f;
/* A clipped pixel follows its neighbours once about this share of them is nearly as light. */
static const float FILL_SUPPORT = 0.03f;
static const float FILL_SIGMA = 2.0f;
/* Keeps 0 / 0 away where there are no samples. */
static const float NO_WEIGHT = 1e-12f;

enum {
    TONE_RADIUS = 8,
    ENERGY_RADIUS = 6,
    WAVES_PLANES = 5,
    SCALE_GRIDS = 9
};

int waves_reach(void)
{
    return (1 + FIRST_RADIUS + 1) + (1 + WIDE_RADIUS + POOL_RADIUS + 1) + 1;
}

size_t waves_floats(const Sheet *sheet, const DescreenPlan *plan)
{
    return WAVES_PLANES * sheet->plane_floats + (7 * plan->wave_count + 6) * sheet->grid_floats;
}

/* One channel. */
typedef struct {
    Sheet sheet;
    const DescreenPlan *plan;
    const DescreenTerms *terms;
    const Fundamental *fundamentals;
    float *value;
    const float *confidence;
    float black, white; /* where values were clipped */

    float *waves;  /* as fitted so far */
    float *usable; /* the confidence of the pixels that are not clipped */
    float *detail, *weight, *work;

    float *first, *second, *spare; /* two grids for each term */
    float *weights, *unclipped;    /* sums of `weight` */
} WaveFit;

static void mark_usable(const void *context, size_t first, size_t end)
{
    const WaveFit fit = *(const WaveFit *)context;
    for (size_t i = first; i < end; i++)
        fit.usable[i] =
            fit.confidence[i] * ((fit.value[i] != fit.black) & (fit.value[i] != fit.white));
}

static void uncover(const void *context, size_t first, size_t end)
{
    const WaveFit *fit = context;
    for (size_t i = first; i < end; i++)
        fit->waves[i] = fit->value[i] - fit->waves[i];
}

typedef struct {
    const float *picture, *confidence;
    float *detail, *weight, *energy;
} WaveWeighing;

static void part_detail(const void *context, size_t first, size_t end)
{
    const WaveWeighing *weighing = context;
    for (size_t i = first; i < end; i++) {
        const float detail = weighing->picture[i] - weighing->detail[i];
        weighing->detail[i] = detail;
        weighing->energy[i] = detail * detail;
    }
}

static void weigh_detail(const void *context, size_t first, size_t end)
{
    const WaveWeighing *weighing = context;
    for (size_t i = first; i < end; i++) {
        const float weight = weighing->confidence[i] * QUIET / (weighing->weight[i] + QUIET);
        weighing->weight[i] = weight;
        weighing->detail[i] *= weight;
    }
}

/* Sums the picture's detail times each wave, and the weights, around the nodes. */
static void sum_detail(const WaveFit *fit, const float *picture, const float *confidence,
                       int radius, float *sums)
{
    const Sheet *sheet = &fit->sheet;
    const WaveWeighing weighing = {picture, confidence, fit->detail, fit->weight, fit->work};
    nodes_blur((DescreenBlur){sheet, picture, confidence, fit->detail, .radius = TONE_RADIUS},
               TONE_SIGMA);
    sheet_each(sheet, part_detail, &weighing);
    nodes_blur((DescreenBlur){sheet, fit->work, confidence, fit->weight, .radius = ENERGY_RADIUS},
               ENERGY_SIGMA);
    sheet_each(sheet, weigh_detail, &weighing);
    nodes_demodulate(&(Modulation){sheet, fit->fundamentals, fit->terms->carriers,
                                   fit->terms->count, 1, sums, .signal = fit->detail,
                                   .spare = fit->spare},
                     radius);
    nodes_sum(sheet, fit->weight, radius, fit->weights, fit->spare);
}

/* From a term's mean product with the detail to its amplitude. */
static float gain_of(const WaveFit *fit, int term)
{
    const double cycles = frequency_length(fit->terms->frequencies[term]);
    return 2 * descreen_term_share(fit->terms, term, nodes_sigma(FIRST_RADIUS) * fit->sheet.cell) /
           (1 - frequency_passed(cycles, TONE_SIGMA));
}

static void draw_waves(const WaveFit *fit, float *amplitudes)
{
    nodes_modulate(&(Modulation){&fit->sheet, fit->fundamentals, fit->terms->carriers,
                                 fit->terms->count, 1, amplitudes, .planes = fit->waves});
}

static void drop_clipped(const void *context, size_t first, size_t end)
{
    const WaveFit *fit = context;
    for (size_t i = first; i < end; i++)
        fit->weight[i] *= fit->usable[i] > 0;
}

/* Clipping lets a wave through by the share of the pixels that it spares (Bussgang's theorem). */
static void fit_roughly(WaveFit *fit)
{
    Sheet *sheet = &fit->sheet;
    sum_detail(fit, fit->value, fit->confidence, FIRST_RADIUS, fit->first);
    sheet_each(sheet, drop_clipped, fit);
    nodes_sum(sheet, fit->weight, FIRST_RADIUS, fit->unclipped, fit->spare);
    sheet_narrow(sheet, 1 + FIRST_RADIUS + 1);
    if (sheet->job->status != REFIT_OK)
        return;
    FOR_NODES(sheet)
    fit->weights[at] =
        1 / (fmaxf(fit->unclipped[at], LEAST_UNCLIPPED * fit->weights[at]) + NO_WEIGHT);
    for (int grid = 0; grid < 2 * fit->terms->count; grid++) {
        const float gain = gain_of(fit, grid / 2);
        FOR_NODES(sheet)
        fit->first[grid * sheet->grid_floats + at] *= gain * fit->weights[at];
    }
    draw_waves(fit, fit->first);
}

/* A wave's amplitude under one window, and the window's weight. */
typedef struct {
    float *part[2], *weight;
} WaveScale;

static void fit_scale(const WaveFit *fit, float *const sums[2], int radius, float *spare,
                      const WaveScale *scale)
{
    const Sheet *sheet = &fit->sheet;
    nodes_smooth(sheet, radius, fit->weights, spare, scale->weight);
    for (int i = 0; i < 2; i++) {
        nodes_smooth(sheet, radius, sums[i], spare, scale->part[i]);
        FOR_NODES(sheet)
        scale->part[i][at] /= scale->weight[at] + NO_WEIGHT;
    }
}

/* The weighted power of the difference between two scales, pooled over the nodes nearby. */
static void pool_difference(const WaveFit *fit, const WaveScale *a, const WaveScale *b, int radius,
                            float *spare, float *pooled)
{
    FOR_NODES(&fit->sheet)
    {
        const float x = a->part[0][at] - b->part[0][at], y = a->part[1][at] - b->part[1][at];
        pooled[at] = fit->weights[at] * (x * x + y * y);
    }
    nodes_smooth(&fit->sheet, radius, pooled, spare, pooled);
}

static WaveScale take_scale(const Sheet *sheet, Scratch *scratch)
{
    float *grids = sheet_take_grids(sheet, scratch, 3);
    return (WaveScale){{grids, grids + sheet->grid_floats}, grids + 2 * sheet->grid_floats};
}

/* Starts from the widest window, and moves towards each narrower one by positive-part
 * James-Stein shrinkage. */
static void blend_scales(Worker *worker, const void *context, size_t term)
{
    const WaveFit *fit = context;
    const Sheet *sheet = &fit->sheet;
    const size_t size = sheet->grid_floats;
    Scratch scratch = scratch_of_worker(worker, SCALE_GRIDS * size);
    if (!scratch.block)
        return;
    float *const sums[2] = {fit->second + 2 * term * size, fit->second + (2 * term + 1) * size};
    float *const result[2] = {fit->first + 2 * term * size, fit->first + (2 * term + 1) * size};
    const WaveScale narrower = take_scale(sheet, &scratch), wider = take_scale(sheet, &scratch);
    const WaveScale blend = {{result[0], result[1]}, wider.weight};
    float *scatter = sheet_take_grids(sheet, &scratch, 1);
    float *evidence = sheet_take_grids(sheet, &scratch, 1);
    float *spare = sheet_take_grids(sheet, &scratch, 1);

    const float gain = gain_of(fit, (int)term);
    for (int i = 0; i < 2; i++)
        FOR_NODES(sheet)
    sums[i][at] = gain * sums[i][at] + fit->weights[at] * result[i][at];
    fit_scale(fit, sums, 0, spare, &narrower);
    fit_scale(fit, sums, NARROW_RADIUS, spare, &wider);
    pool_difference(fit, &narrower, &wider, WIDE_RADIUS, spare, scatter);

    fit_scale(fit, sums, WIDE_RADIUS, spare, &blend);
    const int radii[] = {MIDDLE_RADIUS, NARROW_RADIUS};
    const float needed[] = {MIDDLE_EVIDENCE, NARROW_EVIDENCE};
    const float boldness = fmax(fit->plan->strength, 1);
    for (int step = 0; step < 2; step++) {
        fit_scale(fit, sums, step ? MIDDLE_RADIUS : WIDE_RADIUS, spare, &wider);
        fit_scale(fit, sums, radii[step], spare, &narrower);
        pool_difference(fit, &narrower, &wider, POOL_RADIUS, spare, evidence);
        FOR_NODES(sheet)
        {
            const float chance = needed[step] * scatter[at] / (boldness * boldness * boldness);
            const float share = fmaxf(1 - chance / (evidence[at] + NO_WEIGHT), 0);
            for (int i = 0; i < 2; i++)
                result[i][at] += share * (narrower.part[i][at] - result[i][at]);
        }
    }
}

static void fit_closely(WaveFit *fit)
{
    Sheet *sheet = &fit->sheet;
    sheet_each(sheet, uncover, fit);
    sum_detail(fit, fit->waves, fit->usable, 0, fit->second);
    sheet_pass(sheet, fit->terms->count, blend_scales, fit);
    sheet_narrow(sheet, 1 + WIDE_RADIUS + POOL_RADIUS + 1);
    draw_waves(fit, fit->first);
}

/* How far the pixels that were not clipped lie from black or white, if they lie near. */
static void measure_headroom(const void *context, size_t first, size_t end)
{
    const WaveFit fit = *(const WaveFit *)context;
    const float near = 2 * fit.plan->wave_height;
    for (size_t i = first; i < end; i++) {
        const float value = fit.value[i] - fit.waves[i];
        const float above = value - fit.black, below = fit.white - value;
        const float room = above < below ? above : below;
        fit.work[i] = room;
        fit.weight[i] = fit.usable[i] * (room < near);
    }
}

/* Of a clipped pixel, the wave only tells how far from black or white it can have been. */
static void subtract(const void *context, size_t first, size_t end)
{
    const WaveFit fit = *(const WaveFit *)context;
    for (size_t i = first; i < end; i++) {
        const float sign = (float)(2 * (fit.value[i] == fit.white) - 1), wave = fit.waves[i];
        const float bound = sign * wave, room = fit.detail[i], step = bound < room ? bound : room;
        const float clipped = sign * (step + fabsf(step)) / 2;
        fit.value[i] -= clipped + (float)(fit.usable[i] > 0) * (wave - clipped);
    }
}

void waves_remove(Sheet *sheet, const DescreenPlan *plan, const Planes *picture, Scratch scratch)
{
    Fundamental fundamentals[REFIT_MAX_PEAKS];
    WaveFit fit = {.plan = plan,
                   .fundamentals = fundamentals,
                   .confidence = picture->confidence,
                   .black = sheet_scaled(plan->scale, 0),
                   .white = sheet_scaled(plan->scale, plan->white)};
    float **const planes[WAVES_PLANES] = {&fit.waves, &fit.usable, &fit.detail, &fit.weight,
                                          &fit.work};
    for (int i = 0; i < WAVES_PLANES; i++)
        *planes[i] = sheet_take_planes(sheet, &scratch, 1);
    for (int i = 0; i < plan->wave_count; i++)
        fundamentals[i] = nodes_fundamental(sheet, plan->waves[i], &scratch);
    fit.first = sheet_take_grids(sheet, &scratch, 2 * plan->wave_count);
    fit.second = sheet_take_grids(sheet, &scratch, 2 * plan->wave_count);
    fit.spare = sheet_take_grids(sheet, &scratch, 2 * plan->wave_count);
    fit.weights = sheet_take_grids(sheet, &scratch, 2);
    fit.unclipped = sheet_take_grids(sheet, &scratch, 2);

    for (int c = 0; c < picture->channels; c++) {
        fit.sheet = *sheet;
        fit.terms = &plan->wave_terms[c];
        fit.value = picture->value[c];
        if (fit.terms->count == 0)
            continue;
        sheet_each(sheet, mark_usable, &fit);
        fit_roughly(&fit);
        fit_closely(&fit);
        sheet_each(&fit.sheet, measure_headroom, &fit);
        nodes_blur(
            (DescreenBlur){
                &fit.sheet, fit.work, fit.weight, fit.detail, FILL_SUPPORT, ENERGY_RADIUS, {0}},
            FILL_SIGMA);
        sheet_each(&fit.sheet, subtract, &fit);
    }
    sheet_narrow(sheet, waves_reach());
}
