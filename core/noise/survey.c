#include "noise/survey.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "noise/spikes.h"

/* Pixels whose brightness and roughness stand for all. */
#define PROBES 8192
/* Spikes that tell their share well enough. */
#define ENOUGH_SPIKES 2000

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
    float brightness[PROBES], roughness[PROBES];
    size_t count, rough_count;
    /* Around the rough ones: how many have both a 0 and a 1, and how many of these there are. */
    size_t peppered, stuck;
} Probes;

static bool is_stuck(float value)
{
    return value == 0 || value == 1;
}

/* Roughness is a value's distance from the median of its neighbours. Values of 0 and 1 are left
 * out: clipped areas would hide the noise of the rest, and salt and pepper would add to it. */
static void probe(const RefitBuffer *piece, int x, int y, int channels, Probes *probes)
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
        if (is_stuck(value))
            stuck[value == 1]++;
        else
            near[count++] = value;
    }
    if (count == 0 || is_stuck(pixel[c]))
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

static void probe_samples(const Samples *samples, size_t count, bool grey, Probes *probes)
{
    /* Odd, so that the probes do not line up in columns. */
    const size_t step = (count / PROBES + 1) | 1;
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
    double pixels, spikes, stuck;
} Tally;

static void tally_row(const RefitBuffer *piece, int y, float threshold, Tally *tally)
{
    const int end = piece->rect.x + piece->rect.width;
    Spike kind;
    tally->pixels += piece->rect.width;
    for (int x = piece->rect.x; (x = spike_next(piece, x, end, y, threshold, &kind)) < end; x++) {
        bool stuck = false;
        for (int c = 0; c < piece->channels; c++)
            stuck |= is_stuck(buffer_at(piece, x, y)[c]);
        tally->spikes += kind != SPIKE_LIGHT;
        tally->stuck += kind != SPIKE_LIGHT && stuck;
    }
}

static RefitStatus count_spikes(Job *job, const Samples *samples, size_t count, float threshold,
                                RefitNoise *noise)
{
    enum {
        TURNS = 32
    };
    Tally tally = {0};
    const double area = (double)samples_area(samples);
    /* Every piece gives a few rows at each turn. */
    for (int turn = 0; turn < TURNS && tally.spikes < ENOUGH_SPIKES; turn++) {
        TRY(job_poll(job));
        for (const RefitBuffer *piece = samples->piece; piece < samples->piece + samples->count;
             piece++)
            for (int y = turn; y < piece->rect.height; y += TURNS)
                tally_row(piece, piece->rect.y + y, threshold, &tally);
    }
    /* A few are catchlights and specks of the picture. */
    const double share = tally.spikes / (tally.pixels * (double)count / area);
    if (tally.spikes >= 5 && share >= 1e-4) {
        noise->impulses = (float)fmin(share, 1);
        noise->salt_pepper = (float)(tally.stuck / tally.spikes);
    }
    return REFIT_OK;
}

RefitStatus survey(Job *job, const Samples *samples, RefitNoise *noise, size_t *count)
{
    noise->grey = noise->bounded = true;
    *count = 0;
    for (int i = 0; i < samples->count; i++)
        *count += survey_values(&samples->piece[i], noise);
    if (*count == 0)
        return REFIT_OK;
    Probes *probes = memory_new_zeroed(1, sizeof *probes);
    if (!probes)
        return job_out_of_memory(job);
    probe_samples(samples, *count, noise->grey, probes);
    noise->darkest = quantile(probes->brightness, probes->count, 0.005);
    noise->brightest = quantile(probes->brightness, probes->count, 0.995);
    /* The median roughness of normal noise is 0.73 sigma. */
    const float sigma =
        probes->rough_count ? quantile(probes->roughness, probes->rough_count, 0.5) / 0.73f : 0;
    /* Salt and pepper so thick that none of it stands alone, on a picture that is smooth between.
     */
    const bool thick =
        2 * probes->peppered > probes->rough_count && probes->rough_count >= 64 && sigma < 0.1f;
    if (thick) {
        noise->impulses = (float)probes->stuck / (8 * (float)probes->rough_count);
        noise->salt_pepper = 1;
    }
    free(probes);
    if (thick)
        return REFIT_OK;
    return count_spikes(job, samples, *count, spike_threshold(noise, sigma), noise);
}
