#include "measure/noise/survey.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "measure/noise/screens.h"
#include "measure/noise/spikes.h"
#include "numeric/quantile.h"

/* Pixels whose brightness and roughness stand for all. */
#define NOISE_PROBES 8192
/* The share of them beyond darkest, and beyond brightest, so that a few outliers set neither. */
#define EXTREMES 0.005
/* The median roughness of normal noise, in sigmas. */
#define MEDIAN_ROUGHNESS 0.73f

/* Spikes that tell their share well enough. */
#define ENOUGH_SPIKES 2000
/* Fewer spikes, or a smaller share, are catchlights and specks of the picture. */
#define LEAST_SPIKES 5
#define LEAST_SPIKE_SHARE 1e-4
/* Thick salt and pepper is believed on this many probes, with less noise than this between it.
 * More noise reaches 0 and 1 by itself. */
#define THICK_PROBES 64
#define THICK_SIGMA 0.1f

/* With this share of screens, all dots belong to the picture: those elsewhere draw its detail and
 * its lightest tones. */
#define SCREENED 0.1f
/* With this share they do if the rest has no impulses. Less is a patch of cloth, or a fence. */
#define PARTLY_SCREENED 0.05f
/* Spikes are dither if this share of them is inked. Some colours of a palette look stuck. */
#define INKED 0.25

/* Whether every pixel is a sample within 0..1, as in most photographs. That is quick to see. */
static bool is_plain(const RefitBuffer *piece)
{
    const size_t depth = buffer_depth(piece), floats = rect_area(piece->rect) * depth;
    int outside = 0;
    for (size_t i = 0; i < floats; i++)
        outside |= !((piece->pixels[i] >= 0) & (piece->pixels[i] <= 1));
    for (size_t i = piece->channels; piece->alpha && i < floats; i += depth)
        outside |= alpha_confidence(piece->pixels[i]) == 0;
    return !outside;
}

/* Clears grey and bounded if the piece is not so, and returns its number of samples. */
static size_t survey_values(const RefitBuffer *piece, RefitNoise *noise)
{
    if (!noise->grey && is_plain(piece))
        return rect_area(piece->rect);
    size_t count = 0;
    bool grey = noise->grey, bounded = noise->bounded;
    for (size_t i = 0; i < rect_area(piece->rect); i++) {
        const float *pixel = piece->pixels + i * buffer_depth(piece);
        if (pixel_confidence(pixel, piece->channels, piece->alpha) == 0)
            continue;
        count++;
        for (int c = 0; c < piece->channels; c++) {
            grey &= pixel[c] == pixel[0];
            bounded &= (pixel[c] >= 0) & (pixel[c] <= 1);
        }
    }
    noise->grey = grey;
    noise->bounded = bounded;
    return count;
}

typedef struct {
    float brightness[NOISE_PROBES], roughness[NOISE_PROBES];
    size_t count, rough_count;
    /* Around the rough ones: how many have both a 0 and a 1, and how many of these there are. */
    size_t peppered, stuck;
    ImpulseScale scale;
} NoiseProbes;

/* Roughness is a value's distance from the median of its neighbours. Values of 0 and 1 are left
 * out: clipped areas would hide the noise of the rest, and salt and pepper would add to it. */
static void probe(const RefitBuffer *piece, int x, int y, int channels, NoiseProbes *probes)
{
    const float *pixel = buffer_at(piece, x, y);
    const int c = (int)(probes->count % channels);
    float sum = 0, near[8];
    for (int k = 0; k < channels; k++)
        sum += pixel[k];
    probes->brightness[probes->count++] = sum / (float)channels;

    size_t count = 0, stuck[2] = {0};
    for (int n = 0; n < 9; n++) {
        const int i = x + n % 3 - 1, j = y + n / 3 - 1;
        if (n == 4 || !rect_has_pixel(piece->rect, i, j) ||
            pixel_confidence(buffer_at(piece, i, j), piece->channels, piece->alpha) == 0)
            continue;
        const float value = buffer_at(piece, i, j)[c];
        if (impulse_is_stuck(probes->scale, value))
            stuck[value >= 1]++;
        else
            near[count++] = value;
    }
    if (count == 0 || impulse_is_stuck(probes->scale, pixel[c]))
        return;
    probes->roughness[probes->rough_count++] = fabsf(pixel[c] - quantile(near, count, 0.5));
    probes->peppered += stuck[0] && stuck[1];
    probes->stuck += stuck[0] + stuck[1];
}

static size_t samples_area(const Samples *samples)
{
    size_t area = 0;
    for (int i = 0; i < samples->count; i++)
        area += rect_area(samples->piece[i].rect);
    return area;
}

static void probe_samples(const Samples *samples, size_t count, bool grey, NoiseProbes *probes)
{
    /* Odd, so that the probes do not line up in columns. */
    const size_t step = (count / NOISE_PROBES + 1) | 1;
    size_t wait = 0;
    const bool whole = count == samples_area(samples);

    for (const RefitBuffer *piece = samples->piece; piece < samples->piece + samples->count;
         piece++)
        for (int y = piece->rect.y; y < piece->rect.y + piece->rect.height; y++)
            for (int x = piece->rect.x; x < piece->rect.x + piece->rect.width; x++)
                if ((whole ||
                     pixel_confidence(buffer_at(piece, x, y), piece->channels, piece->alpha) > 0) &&
                    wait-- == 0) {
                    probe(piece, x, y, grey ? 1 : piece->channels, probes);
                    wait = step - 1;
                }
}

typedef struct {
    float sigma;
    /* The share of salt and pepper that is so thick that none of it stands alone, or 0. */
    float thick;
} NoiseRoughness;

/* Sets darkest and brightest too. */
static RefitStatus survey_probes(Job *job, const Samples *samples, size_t count, RefitNoise *noise,
                                 NoiseRoughness *roughness)
{
    NoiseProbes *probes = memory_new_zeroed(1, sizeof *probes);
    if (!probes)
        return job_out_of_memory(job);
    probe_samples(samples, count, noise->grey, probes);
    noise->darkest = quantile(probes->brightness, probes->count, EXTREMES);
    noise->brightest = quantile(probes->brightness, probes->count, 1 - EXTREMES);
    /* Only these tell which values count as stuck. */
    probes->scale = impulse_scale(noise);
    if (probes->scale.cut) {
        probes->count = probes->rough_count = probes->peppered = probes->stuck = 0;
        probe_samples(samples, count, noise->grey, probes);
    }

    const size_t rough = probes->rough_count;
    const float sigma = rough ? quantile(probes->roughness, rough, 0.5) / MEDIAN_ROUGHNESS : 0;
    const bool thick = 2 * probes->peppered > rough && rough >= THICK_PROBES && sigma < THICK_SIGMA;
    *roughness = (NoiseRoughness){sigma, thick ? (float)probes->stuck / (8 * (float)rough) : 0};
    memory_free(probes);
    return REFIT_OK;
}

typedef struct {
    double pixels, spikes, stuck;
    double screened; /* spikes in or beside a screen */
    double inked;    /* spikes in a colour of a palette, which is not stuck */
} NoiseTally;

static void tally_row(const RefitBuffer *piece, int y, const RefitNoise *noise, SpikeTest test,
                      uint64_t screened, NoiseTally *tally)
{
    const int end = piece->rect.x + piece->rect.width;
    Spike kind;
    tally->pixels += piece->rect.width;
    for (int x = piece->rect.x; (x = spike_next(piece, x, end, y, test, &kind)) < end; x++) {
        if (kind == SPIKE_LIGHT)
            continue;
        bool stuck = false;
        for (int c = 0; c < piece->channels; c++)
            stuck |= impulse_is_stuck(test.scale, buffer_at(piece, x, y)[c]);
        tally->spikes++;
        tally->stuck += stuck;
        tally->inked += !stuck && screen_shares_ink(piece, x, y, noise);
        tally->screened += (screened & screen_cell(piece->rect, x, y)) != 0;
    }
}

static RefitStatus tally_spikes(Job *job, const Samples *samples, const RefitNoise *noise,
                                SpikeTest test, const Screens *screens, NoiseTally *tally)
{
    enum {
        TURNS = 32
    };
    /* Every piece gives a few rows at each turn. */
    for (int turn = 0; turn < TURNS && tally->spikes < ENOUGH_SPIKES; turn++) {
        TRY(job_poll(job));
        for (int i = 0; i < samples->count; i++) {
            const RefitBuffer *piece = &samples->piece[i];
            for (int y = turn; y < piece->rect.height; y += TURNS)
                tally_row(piece, piece->rect.y + y, noise, test, screens->near[i], tally);
        }
    }
    return REFIT_OK;
}

static RefitStatus survey_dots(Job *job, const Samples *samples, size_t count,
                               NoiseRoughness roughness, RefitNoise *noise)
{
    Screens screens;
    TRY(screens_find(job, samples, noise, &screens));
    noise->dithered = screens.share >= (roughness.thick > 0 ? PARTLY_SCREENED : SCREENED);
    if (noise->dithered)
        return REFIT_OK;
    if (roughness.thick > 0) {
        noise->impulses = roughness.thick;
        noise->salt_pepper = 1;
        return REFIT_OK;
    }

    NoiseTally tally = {0};
    TRY(tally_spikes(job, samples, noise, spike_test(noise, roughness.sigma), &screens, &tally));
    const double share =
        tally.spikes / (tally.pixels * (double)count / (double)samples_area(samples));
    if (tally.spikes < LEAST_SPIKES || share < LEAST_SPIKE_SHARE) {
        noise->dithered = screens.share >= PARTLY_SCREENED;
    } else if ((screens.share > 0 && 2 * tally.screened > tally.spikes) ||
               (tally.inked >= LEAST_SPIKES && tally.inked > INKED * tally.spikes)) {
        /* Impulses would fall on the rest of the picture too, and be stuck or of any colour. */
        noise->dithered = true;
    } else {
        noise->impulses = (float)fmin(share, 1);
        noise->salt_pepper = (float)(tally.stuck / tally.spikes);
    }
    return REFIT_OK;
}

RefitStatus noise_survey(Job *job, const Samples *samples, RefitNoise *noise, size_t *count)
{
    noise->grey = noise->bounded = true;
    *count = 0;
    for (int i = 0; i < samples->count; i++)
        *count += survey_values(&samples->piece[i], noise);
    if (*count == 0)
        return REFIT_OK;
    NoiseRoughness roughness;
    TRY(survey_probes(job, samples, *count, noise, &roughness));
    return survey_dots(job, samples, *count, roughness, noise);
}
