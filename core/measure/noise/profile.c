/* The noise's variance in a cell is taken as
 *
 *   by_scale(scale)^2 * by_brightness(brightness)^2 * by_place(x, y)^2.
 *
 * Each factor is read from piles (piles.h) of cells that are alike in it, with the other factor
 * divided out, in turns. Measuring in the flattest blocks by bins of brightness and by scale goes
 * back to Ponomarenko and others (2007) and to Colom and Buades' Noise Clinic (2015). */
#include "measure/noise/profile.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/rect.h"
#include "measure/noise/trend.h"
#include "numeric/quantile.h"

#define SCALES NOISE_CELL_SCALES
/* Two for each step between the factors by brightness. */
#define BINS (2 * (REFIT_NOISE_LEVELS - 1))
#define MOST_GROUPS NOISE_ALL_PLACES
#define PROFILE_ROUNDS 1
/* Fewer cells to a place tell nothing of it. */
#define CELLS_FOR_A_PLACE 12

/* A cell is calm if it has less than this share of the variance that trusted piles with
 * CALM_EVIDENCE of all cells exceed. */
#define CALM_SHARE 0.16f
#define CALM_EVIDENCE 0.06f
/* The variance may fall by this factor from one bin of brightness to the next. Counted photons let
 * it fall much further into the darkest. */
#define FADE 4.0f
#define FADE_TO_BLACK 25.0f
/* The lowest pile of all counts this much in the spectrum, even if it is not trusted. */
#define FLOOR_WEIGHT 0.3f
/* A picture with more drawn cells than this, for each other one, is a drawing. Only trusted piles
 * show noise in it. */
#define DRAWING_SHARE 0.5f
/* The rise in power to the scale that cells cannot see, as a power of the rise before it. */
#define LUMA_LAST_RISE 0.7f
#define CHROMA_LAST_RISE 0.5f
/* Factors stay within this of 1, and of its inverse. */
#define LARGEST_FACTOR 20

typedef enum {
    BY_NOTHING,
    BY_BRIGHTNESS,
    BY_PLACE,
} NoiseSorting;

typedef struct {
    const NoiseCells *cells;
    RefitNoise *noise;
    PileEntry *entries;
    PileSettings settings;
    float calm; /* the level of a cell's own energy, below which it is calm */
    int places; /* along each side */
    Pile pile[MOST_GROUPS];
} NoiseProfile;

static int group_of(const NoiseProfile *profile, NoiseSorting sorting, const NoiseCell *cell)
{
    const RefitNoise *noise = profile->noise;
    if (sorting == BY_BRIGHTNESS) {
        const float place =
            (cell->brightness - noise->darkest) / fmaxf(noise->brightest - noise->darkest, 1e-30f);
        return (int)fminf(fmaxf(place * BINS, 0), BINS - 1);
    }
    const int64_t places = sorting == BY_PLACE ? profile->places : 1;
    return (int)((cell->y - noise->area.y) * places / noise->area.height * places +
                 (cell->x - noise->area.x) * places / noise->area.width);
}

static int by_group_and_level(const void *a, const void *b)
{
    const PileEntry *first = a, *second = b;
    if (first->group != second->group)
        return first->group - second->group;
    if (first->level != second->level)
        return first->level < second->level ? -1 : 1;
    return (first->cell > second->cell) - (first->cell < second->cell);
}

/* Multiplies the factor that was divided out back in. */
static void restore_factor(const RefitNoise *noise, NoiseSorting sorting, Pile *pile)
{
    const float factor = sorting == BY_PLACE ? noise_factor_at(noise, (int)pile->x, (int)pile->y)
                                             : noise_factor(noise, pile->brightness);
    for (int i = 0; i < 2 * SCALES; i++)
        pile->noise.at[i / SCALES][i % SCALES] *= factor * factor;
    pile->variance *= factor * factor;
    pile->ceiling *= factor * factor;
}

/* Reads the pile of each group, with only the factor left in that `sorting` looks for. That one is
 * divided out meanwhile too, as far as it is known, which makes the piles tighter. */
static void read_piles(NoiseProfile *profile, NoiseSorting sorting, bool with_calm, Pile *piles)
{
    const RefitNoise *noise = profile->noise;
    size_t count = 0;
    for (size_t i = 0; i < profile->cells->count; i++) {
        const NoiseCell *cell = &profile->cells->cell[i];
        const float total = noise_energy_total(&cell->energy, profile->settings.channels);
        const float known =
            noise_factor_at(noise, cell->x, cell->y) * noise_factor(noise, cell->brightness);
        if (with_calm || total >= profile->calm)
            profile->entries[count++] =
                (PileEntry){cell, 1 / (known * known), logf(total / (known * known)),
                            group_of(profile, sorting, cell)};
    }
    qsort(profile->entries, count, sizeof *profile->entries, by_group_and_level);
    memset(piles, 0, MOST_GROUPS * sizeof *piles);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const int group = profile->entries[first].group;
        while (end < count && profile->entries[end].group == group)
            end++;
        piles[group] = pile_read(profile->entries + first, end - first, &profile->settings);
        if (sorting != BY_NOTHING)
            restore_factor(noise, sorting, &piles[group]);
    }
}

/* The highest variance that trusted piles with so many cells in all reach; 0 if there is none. */
static float highest_shown(const Pile *piles, float wanted)
{
    float highest = 0;
    for (const Pile *pile = piles; pile < piles + MOST_GROUPS; pile++) {
        float evidence = 0;
        for (const Pile *other = piles; other < piles + MOST_GROUPS; other++)
            evidence +=
                other->variance >= pile->variance ? other->trust * other->trust * other->count : 0;
        highest = evidence >= wanted ? fmaxf(highest, pile->variance) : highest;
    }
    return highest;
}

/* A margin, a caption or a dark ground has less noise than the picture, and must not speak for it.
 * It may share the picture's brightness or its places, but hardly both. */
static void find_calm(NoiseProfile *profile)
{
    const float wanted = CALM_EVIDENCE * (float)profile->cells->count;
    float highest = 0;
    for (NoiseSorting sorting = BY_BRIGHTNESS; sorting <= BY_PLACE; sorting++) {
        read_piles(profile, sorting, true, profile->pile);
        highest = fmaxf(highest, highest_shown(profile->pile, wanted));
    }
    profile->calm = CALM_SHARE * highest;
}

/* Divides the factors by their RMS over the cells, and returns that. */
static float normalise(const NoiseProfile *profile, NoiseSorting sorting)
{
    RefitNoise *noise = profile->noise;
    double squares = 0, count = 0;
    for (const NoiseCell *cell = profile->cells->cell;
         cell < profile->cells->cell + profile->cells->count; cell++) {
        const double factor = sorting == BY_PLACE ? noise_factor_at(noise, cell->x, cell->y)
                                                  : noise_factor(noise, cell->brightness);
        const bool counts =
            noise_energy_total(&cell->energy, profile->settings.channels) >= profile->calm;
        squares += counts * factor * factor;
        count += counts;
    }
    const double rms = sqrt(squares / count);
    for (int i = 0; i < (sorting == BY_PLACE ? NOISE_ALL_PLACES : REFIT_NOISE_LEVELS); i++) {
        float *factor = sorting == BY_PLACE
                            ? &noise->by_place[i / REFIT_NOISE_PLACES][i % REFIT_NOISE_PLACES]
                            : &noise->by_brightness[i];
        *factor = (float)fmin(fmax(*factor / rms, 1.0 / LARGEST_FACTOR), LARGEST_FACTOR);
    }
    return (float)rms;
}

/* The lowest pile of all. */
static Pile read_floor(NoiseProfile *profile)
{
    Pile piles[MOST_GROUPS];
    read_piles(profile, BY_NOTHING, false, piles);
    return piles[0];
}

/* A margin has one brightness, or two that lie side by side, so the floor is the level of the
 * third calmest. */
static void find_floor(NoiseProfile *profile)
{
    float levels[BINS];
    size_t count = 0;
    read_piles(profile, BY_BRIGHTNESS, true, profile->pile);
    for (int bin = 0; bin < BINS; bin++)
        if (profile->pile[bin].count > 0)
            levels[count++] = profile->pile[bin].level;
    if (count > 0)
        profile->settings.floor =
            quantile(levels, count, fmin(2.0 / fmax((double)count - 1, 1), 0.5));
}

/* The mean of the trusted piles' variances, in the logarithm. */
static float usual_sigma(const Pile *piles, const Pile *floor)
{
    double sum = FLOOR_WEIGHT * log((double)floor->variance), total = FLOOR_WEIGHT;
    for (const Pile *pile = piles; pile < piles + MOST_GROUPS; pile++)
        if (pile->count > 0) {
            sum += trend_weight(pile) * log((double)pile->variance);
            total += trend_weight(pile);
        }
    return (float)exp(sum / total / 2);
}

/* The most that the variance may fall to a bin. Where that has only calm cells, it may also fall as
 * speckle does, with the square of the brightness. */
static float fade_between(const Pile *before, const Pile *calm, const Pile *others, int bin)
{
    const float darker = calm->brightness > 0 ? before->brightness / calm->brightness : 1;
    return fmaxf(bin ? FADE : FADE_TO_BLACK, others->trust < 0.5f ? FADE * darker * darker : 0);
}

/* Noise that fades towards shadows or highlights is calm in earnest. A margin sets in abruptly. */
static void follow_fading(NoiseProfile *profile)
{
    Pile with_calm[MOST_GROUPS], *pile = profile->pile;
    read_piles(profile, BY_BRIGHTNESS, true, with_calm);
    int start = 0;
    for (int bin = 1; bin < BINS; bin++)
        if (trend_weight(&pile[bin]) * pile[bin].variance >
            trend_weight(&pile[start]) * pile[start].variance)
            start = bin;
    for (int step = -1; step <= 1; step += 2) {
        const Pile *before = &pile[start];
        for (int bin = start + step; bin >= 0 && bin < BINS; bin += step) {
            if (with_calm[bin].count > 0 &&
                with_calm[bin].variance * fade_between(before, &with_calm[bin], &pile[bin], bin) >=
                    before->variance)
                pile[bin] = with_calm[bin];
            before = pile[bin].count > 0 ? &pile[bin] : before;
        }
    }
}

/* Returns the usual standard deviation. */
static float fit_brightness(NoiseProfile *profile, const Pile *floor)
{
    read_piles(profile, BY_BRIGHTNESS, false, profile->pile);
    const float usual = usual_sigma(profile->pile, floor);
    if (profile->calm > 0)
        follow_fading(profile);
    trend_by_brightness(profile->pile, BINS, usual, profile->noise);
    return normalise(profile, BY_BRIGHTNESS);
}

static void fit_places(NoiseProfile *profile, const Pile *floor)
{
    read_piles(profile, BY_PLACE, false, profile->pile);
    trend_by_place(profile->pile, MOST_GROUPS, usual_sigma(profile->pile, floor), profile->noise);
    normalise(profile, BY_PLACE);
}

/* Brightness and place often go together, and the one that is fitted first keeps what they share.
 * So that is the one which alone brings more cells into one pile. */
static void fit_both(NoiseProfile *profile, const Pile *floor)
{
    RefitNoise *noise = profile->noise;
    const RefitNoise even = *noise;
    fit_places(profile, floor);
    const RefitNoise by_place = *noise;
    const float piled_by_place = read_floor(profile).count;
    *noise = even;
    fit_brightness(profile, floor);
    if (piled_by_place > read_floor(profile).count)
        *noise = by_place;
    for (int round = 0; round < PROFILE_ROUNDS; round++) {
        fit_brightness(profile, floor);
        fit_places(profile, floor);
    }
    trend_flatten_places(noise, sqrtf(floor->variance));
    normalise(profile, BY_PLACE);
}

/* Each pile adds its spectrum by its share of the noise that the factors expect of it. */
static NoiseEnergy mean_spectrum(const NoiseProfile *profile, const Pile *floor)
{
    NoiseEnergy sum = {0};
    for (int bin = 0; bin <= BINS; bin++) {
        const Pile *pile = bin < BINS ? &profile->pile[bin] : floor;
        const float weight = bin < BINS ? trend_weight(pile) : FLOOR_WEIGHT;
        for (int i = 0; i < 2 * SCALES && pile->count > 0; i++)
            sum.at[i / SCALES][i % SCALES] +=
                weight * pile->noise.at[i / SCALES][i % SCALES] / pile->variance;
    }
    return sum;
}

/* Returns whether the cells show noise. */
static bool fit_factors(NoiseProfile *profile, float unit)
{
    RefitNoise *noise = profile->noise;
    find_floor(profile);
    if (!noise->dithered)
        find_calm(profile);
    const bool drawing =
        (float)profile->cells->drawn > DRAWING_SHARE * (float)profile->cells->count;
    Pile floor = read_floor(profile);
    if (!(floor.variance > 0) || (drawing && profile->calm == 0))
        return false;
    if (profile->places > 1 && !noise->dithered)
        fit_both(profile, &floor);
    const float sigma = unit * fit_brightness(profile, &floor);

    const NoiseEnergy spectrum = mean_spectrum(profile, &floor);
    const float total = noise_energy_total(&spectrum, profile->settings.channels);
    for (Component component = LUMA; component <= CHROMA; component++) {
        float *by_scale = noise->by_scale[component];
        for (int scale = 0; scale < SCALES; scale++)
            by_scale[scale] = sigma * sqrtf(spectrum.at[component][scale] / total);
        const float rise =
            by_scale[SCALES - 2] > 0 ? by_scale[SCALES - 1] / by_scale[SCALES - 2] : 1;
        by_scale[SCALES] =
            by_scale[SCALES - 1] *
            powf(fmaxf(rise, 1), component == LUMA ? LUMA_LAST_RISE : CHROMA_LAST_RISE);
    }
    return true;
}

/* Where the mean lies t = 0.4 to 1.5 sigma from a limit, clipping puts about
 * 0.5 exp(1.7 (0.4 - t)) of the values on it. A tone curve that only squeezes the noise puts none
 * there. Two thirds of the expected share count as all. */
#define CLIPPED_NEAREST 0.4f
#define CLIPPED_FARTHEST 1.5f
#define CLIPPED_FALL 1.7f
#define CLIPPED_ENOUGH 0.667f

static float fit_clipping(const NoiseCells *cells, int channels, const RefitNoise *noise)
{
    float found = 0, expected = 0;
    for (const NoiseCell *cell = cells->cell; cell < cells->cell + cells->count; cell++)
        for (int c = 0; c < channels; c++) {
            const float sigma = noise->sigma * noise_factor(noise, cell->mean[c]) *
                                noise_factor_at(noise, cell->x, cell->y);
            const float distance = fminf(cell->mean[c], 1 - cell->mean[c]) / sigma;
            if (distance > CLIPPED_NEAREST && distance < CLIPPED_FARTHEST) {
                found += cell->at_limit[c];
                expected += expf(CLIPPED_FALL * (CLIPPED_NEAREST - distance)) / 2;
            }
        }
    return expected > 0 ? fminf(found / (CLIPPED_ENOUGH * expected), 1) : 0;
}

static void summarise(int channels, RefitNoise *noise)
{
    double luma[NOISE_LAGS][NOISE_LAGS], chroma[NOISE_LAGS][NOISE_LAGS];
    noise_covariance(noise, LUMA, luma);
    noise_covariance(noise, CHROMA, chroma);
    noise->luma = (float)sqrt(luma[0][0]);
    noise->chroma = (float)sqrt(chroma[0][0]);
    noise->sigma = (float)sqrt((luma[0][0] + (channels - 1) * chroma[0][0]) / channels);
}

RefitStatus profile_fit(Job *job, const NoiseCellSettings *settings, const NoiseCells *cells,
                        RefitNoise *noise)
{
    PileEntry *entries = memory_new(cells->count, sizeof(PileEntry) + sizeof(float));
    if (!entries)
        return job_out_of_memory(job);
    const int places = (int)sqrt((double)cells->count / CELLS_FOR_A_PLACE);
    NoiseProfile profile = {
        .cells = cells,
        .settings = {settings->channels, INFINITY, (float *)(entries + cells->count)},
        .noise = noise,
        .entries = entries,
        .places = int_max(int_min(places, REFIT_NOISE_PLACES), 1)};
    if (fit_factors(&profile, settings->unit)) {
        summarise(settings->channels, noise);
        noise->clipping = noise->bounded ? fit_clipping(cells, settings->channels, noise) : 0;
    }
    memory_free(entries);
    return REFIT_OK;
}
