/* The noise in a band is read from the blocks that are flattest in their other bands. The bands
 * of noise are independent, so that choice avoids texture without favouring weak noise. */
#include "noise/profile.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

#define LEVELS REFIT_NOISE_LEVELS
#define FEWEST_BLOCKS 12

/* Blocks to read a band from. */
typedef struct {
    float *busy;   /* the energy outside the band */
    float *energy; /* inside it */
    float *spare;
    size_t count;
} Poll;

static void poll_add(Poll *poll, float busy, float energy)
{
    poll->busy[poll->count] = busy;
    poll->energy[poll->count++] = energy;
}

/* The median of the mean of `terms` squares of unit normals, by Wilson and Hilferty's cube. */
static float chi_square_median(int terms)
{
    const float root = 1 - 2 / (9 * (float)terms);
    return root * root * root;
}

/* The variance that the flattest share of the blocks have. */
static float poll_flattest(const Poll *poll, double share, int terms)
{
    for (size_t i = 0; i < poll->count; i++)
        poll->spare[i] = poll->busy[i];
    share = fmin(1, fmax(share, 24.0 / (double)poll->count));
    const float limit = quantile(poll->spare, poll->count, share);
    size_t count = 0;
    for (size_t i = 0; i < poll->count; i++)
        if (poll->busy[i] <= limit)
            poll->spare[count++] = poll->energy[i];
    return quantile(poll->spare, count, 0.5) / chi_square_median(terms);
}

static float energy_outside(const Block *block, Component component, Band band)
{
    float sum = 0;
    for (Band other = 0; other < BANDS; other++)
        sum += (other == band ? 0 : block->energy[component][other] * (float)band_size[other]);
    return sum;
}

static float level_place(const RefitNoise *noise, float brightness)
{
    const float place = (brightness - noise->darkest) / (noise->brightest - noise->darkest);
    return fminf(fmaxf(place, 0), 1) * (LEVELS - 1);
}

static void poll_level(const Blocks *list, int channels, const RefitNoise *noise, int level,
                       Band band, Poll *poll)
{
    const float chromas = (float)channels - 1;
    poll->count = 0;
    for (const Block *block = list->block; block < list->block + list->count; block++)
        if (fabsf(level_place(noise, block->brightness) - (float)level) <= 0.5f)
            poll_add(poll,
                     energy_outside(block, LUMA, band) +
                         chromas * energy_outside(block, CHROMA, band),
                     block->energy[LUMA][band] + chromas * block->energy[CHROMA][band]);
}

/* The blocks near one level of brightness. */
typedef struct {
    float count;
    float sigma;  /* of the finest band, over all channels */
    float weight; /* how well that tells of the noise */
} Level;

static Level read_level(const Blocks *list, int channels, const RefitNoise *noise, int level,
                        Poll *poll)
{
    poll_level(list, channels, noise, level, BAND_HIGH, poll);
    if (poll->count < FEWEST_BLOCKS)
        return (Level){0};
    const float fine = poll_flattest(poll, 0.1, band_size[BAND_HIGH] * channels);
    const float usual = poll_flattest(poll, 0.6, band_size[BAND_HIGH] * channels);
    poll_level(list, channels, noise, level, BAND_MIDDLE, poll);
    const float middle = poll_flattest(poll, 0.1, band_size[BAND_MIDDLE] * channels);
    if (fine == 0)
        return (Level){(float)poll->count, 0, 1e-3f};
    /* Texture varies from block to block, and grows towards lower frequencies. */
    const float doubt = fmaxf(usual / fine, 1) * fmaxf(middle / fine, 1);
    return (Level){(float)poll->count, sqrtf(fine),
                   sqrtf((float)poll->count) * powf(fminf(doubt, 100), -3.0f)};
}

/* A straight line fitted around one level, which also reaches where there is only texture. */
static float smooth_level(const Level *levels, int level)
{
    double sum = 0, sum_x = 0, sum_xx = 0, sum_y = 0, sum_xy = 0;
    for (int other = 0; other < LEVELS; other++) {
        const double x = other - level, w = levels[other].weight * pow(1 + x * x, -1.5);
        sum += w;
        sum_x += w * x;
        sum_xx += w * x * x;
        sum_y += w * levels[other].sigma;
        sum_xy += w * x * levels[other].sigma;
    }
    const double x = sum_x / sum, y = sum_y / sum;
    /* The added term keeps the line flat where one level has all the weight. */
    const double line = y - x * (sum_xy / sum - x * y) / (sum_xx / sum - x * x + 0.3);
    const float sigma = (float)fmax(line, y * 0.6);
    return levels[level].sigma > 0 ? fminf(sigma, 1.1f * levels[level].sigma) : sigma;
}

static void fit_brightness(const Blocks *list, int channels, Poll *poll, RefitNoise *noise)
{
    Level levels[LEVELS];
    float sigma[LEVELS], count = 0, squares = 0;
    for (int level = 0; level < LEVELS; level++) {
        levels[level] = read_level(list, channels, noise, level, poll);
        count += levels[level].count;
    }
    if (count == 0)
        return;
    for (int level = 0; level < LEVELS; level++)
        sigma[level] = smooth_level(levels, level);
    /* No noise grows faster than the brightness does. */
    for (int level = 1; level < LEVELS; level++)
        sigma[level] = fminf(sigma[level], sigma[level - 1] * (level + 0.5f) / (level - 0.5f));
    for (int level = 0; level < LEVELS; level++)
        squares += levels[level].count / count * sigma[level] * sigma[level];
    for (int level = 0; level < LEVELS && squares > 0; level++)
        noise->by_brightness[level] = fminf(fmaxf(sigma[level] / sqrtf(squares), 0.1f), 10);
}

static void even_out(const Blocks *list, const RefitNoise *noise)
{
    for (Block *block = list->block; block < list->block + list->count; block++) {
        const float factor = noise_factor(noise, block->brightness);
        for (Band band = 0; band < BANDS; band++) {
            block->energy[LUMA][band] /= factor * factor;
            block->energy[CHROMA][band] /= factor * factor;
        }
    }
}

typedef struct {
    float sigma; /* in the flattest blocks */
    float rise;  /* from that to the flattest quarter */
} Reading;

/* Noise is a floor that many blocks rest on: 1 if there is one, and 0 if every choice of flatter
 * blocks gives less. */
static float trust(Reading reading)
{
    return fminf(fmaxf((1.45f - reading.rise) / 0.3f, 0), 1);
}

static Reading read_scale(const Blocks *lists, int channels, Component component, int scale,
                          Poll *poll)
{
    const Blocks *list = &lists[scale ? scale - 1 : 0];
    const Band band = scale ? BAND_MIDDLE : BAND_HIGH;
    const int terms = band_size[band] * (component == LUMA ? 1 : channels - 1);
    if (scale > 1 && list->count < FEWEST_BLOCKS)
        return (Reading){INFINITY, INFINITY};
    poll->count = 0;
    for (const Block *block = list->block; block < list->block + list->count; block++)
        poll_add(poll,
                 energy_outside(block, component, band) +
                     0.1f * energy_outside(block, !component, BANDS),
                 block->energy[component][band]);
    const float lowest = poll_flattest(poll, 0.02, terms);
    const float rise = lowest > 0 ? sqrtf(poll_flattest(poll, 0.25, terms) / lowest) : 1;
    return (Reading){sqrtf(lowest), rise};
}

/* Noise is taken to be white, but for a rise towards coarser scales that can be trusted. */
static void fit_scales(const Blocks *lists, int channels, Component component, Poll *poll,
                       float *sigma)
{
    Reading reading[REFIT_NOISE_SCALES];
    for (int scale = 0; scale < REFIT_NOISE_SCALES; scale++)
        reading[scale] = read_scale(lists, channels, component, scale, poll);

    /* Texture has about 3.5 times the power at scale 1 that it has at scale 0. */
    const float fine = reading[0].sigma * reading[0].sigma;
    const float texture = fmaxf(reading[1].sigma * reading[1].sigma - fine, 0) / 2.5f;
    sigma[0] = sqrtf(fmaxf(fine - (1 - trust(reading[1])) * texture, fine / 4));

    /* A camera blurs its noise over a few pixels, so the rise levels off, while that of texture
     * goes on. Chroma is blurred further, and has less texture. */
    const int free_scales = component == LUMA ? 1 : 3;
    float ratio = INFINITY;
    for (int scale = 1; scale < REFIT_NOISE_SCALES; scale++) {
        const float most = scale <= free_scales ? 100 : powf(fmaxf(ratio, 1), 0.7f);
        ratio = sigma[scale - 1] > 0 ? fminf(reading[scale].sigma / sigma[scale - 1], most) : 1;
        ratio = ratio > 1 ? powf(ratio, trust(reading[scale])) : ratio;
        sigma[scale] = sigma[scale - 1] * ratio;
    }

    /* Real noise is uneven, and its usual level is wanted. That lifts both fine scales alike,
     * where texture lifts the coarser more. */
    const float lift = fminf(reading[1].rise,
                             reading[0].rise - 1.5f * fmaxf(reading[1].rise - reading[0].rise, 0));
    for (int scale = 0; scale < REFIT_NOISE_SCALES; scale++)
        sigma[scale] *= 1 + trust(reading[1]) * fmaxf(lift - 1, 0);
}

/* Where the mean lies 0.4 to 1.1 sigma from a limit, clipping puts 0.5 to 0.16 of the values on
 * it. A tone curve that only squeezes the noise puts none there. */
static float fit_clipping(const Blocks *list, int channels, const RefitNoise *noise)
{
    float found = 0, expected = 0;
    for (const Block *block = list->block; block < list->block + list->count; block++)
        for (int c = 0; c < channels; c++) {
            const float sigma = noise->sigma * noise_factor(noise, block->mean[c]);
            const float distance = fminf(block->mean[c], 1 - block->mean[c]) / sigma;
            if (distance > 0.4f && distance < 1.5f) {
                found += block->at_limit[c];
                expected += 0.5f * expf(1.7f * (0.4f - distance));
            }
        }
    return expected > 0 ? fminf(1.5f * found / expected, 1) : 0;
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

RefitStatus profile_fit(Job *job, const BlockSettings *settings, const Blocks lists[BLOCK_DEPTHS],
                        RefitNoise *noise)
{
    if (lists[0].count == 0)
        return REFIT_OK;
    size_t most = 0;
    for (int depth = 0; depth < BLOCK_DEPTHS; depth++)
        most = lists[depth].count > most ? lists[depth].count : most;
    float *memory = memory_new(3 * most, sizeof(float));
    if (!memory)
        return job_out_of_memory(job);
    Poll poll = {memory, memory + most, memory + 2 * most, 0};

    const int channels = settings->channels;
    fit_brightness(&lists[0], channels, &poll, noise);
    for (int depth = 0; depth < BLOCK_DEPTHS; depth++)
        even_out(&lists[depth], noise);
    for (Component component = LUMA; component <= (channels > 1 ? CHROMA : LUMA); component++) {
        fit_scales(lists, channels, component, &poll, noise->by_scale[component]);
        for (int scale = 0; scale < REFIT_NOISE_SCALES; scale++)
            noise->by_scale[component][scale] *= settings->unit;
    }
    free(memory);
    summarise(channels, noise);
    noise->clipping = noise->bounded ? fit_clipping(&lists[0], channels, noise) : 0;
    return REFIT_OK;
}
