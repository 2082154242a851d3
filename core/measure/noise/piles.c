#include "measure/noise/piles.h"

#include <math.h>

#include "numeric/quantile.h"

#define SCALES NOISE_CELL_SCALES
#define FEWEST_CELLS 6

/* The pile starts around this share of the cells, and reaches so far to each side, in the logarithm
 * of the energy. That holds 19 of 20 cells of smoothed noise. */
#define PILE_START 0.03f
#define PILE_REACH 0.496f
/* It moves to the mean of its cells this often: enough to find the middle of a pile, and not to
 * climb far up a slope. */
#define PILE_SHIFTS 2
/* Each scale is read from the share of the pile that is flattest at a neighbouring scale. JPEG
 * leaves colour noise in a few blocks only, so chroma takes more of them. */
#define LUMA_FLATTEST_SHARE 0.5f
#define CHROMA_FLATTEST_SHARE 0.631f
/* Energies above this quantile count as that. */
#define WINSOR_QUANTILE 0.92

/* The log odds that a pile's cells are flat: a start, plus a weight for each sign. r(s) is the
 * logarithm of luma's rise in power to scale s. */
#define FLAT_START 5.5f
#define FLAT_BY_TIGHTNESS 4.0f  /* the pile's share of the cells up to three reaches above it */
#define FLAT_BY_COHERENCE 20.0f /* against; noise has 0.15 to 0.2 */
#define FLAT_BY_LAST_RISE 1.6f  /* against: r(3) */
#define FLAT_BY_STRENGTH                                                                           \
    0.564f                   /* against: how far scale 2 is above FAINT_TEXTURE, in the logarithm */
#define FLAT_BY_HEIGHT 5.41f /* against: that, times the level above the picture's floor */
/* Against: how far its share of the group is below the usual, in the logarithm. Any picture has
 * some cells that happen to look flat. */
#define FLAT_BY_RARITY 2.3f
#define USUAL_SHARE 0.2f
/* As a share of the picture's range. Taking so faint a texture for noise does little harm. */
#define FAINT_TEXTURE 0.018f

/* A blur makes noise rise steeply and then level off. Mostly that shows in r(1); a wider blur shows
 * in WIDE_BLUR_GAIN (r(2) - r(3)). With b the larger of the two, up to BLURRED_RISE, the odds that
 * all of the pile is noise are those of being flat, less BLURRED_DOUBT, plus BLURRED_BY_RISE (b -
 * BLURRED_BY_SECOND r(2)). */
#define WIDE_BLUR_GAIN 1.8f
#define BLURRED_DOUBT 2.3f
#define BLURRED_BY_RISE 2.0f
#define BLURRED_RISE 2.5f
#define BLURRED_BY_SECOND 0.0839f
/* A rise b of less than this is believed in proportion: faint texture makes as much. */
#define SLIGHTEST_BLUR 0.4f
/* Unless the blur is wide, r(s) is cut to this times r(s - 1). */
#define LUMA_LEVELLING 1.0f
/* Chroma is blurred twice as far, and rounding fills its finer scales: r(3) is cut to this times
 * the larger rise before it. */
#define CHROMA_LEVELLING 2.6f

/* Otherwise the finest scale shows white noise, and a texture that has this many times its power at
 * the next. No more than leaves LEAST_WHITE_SHARE is taken for that. */
#define TEXTURE_RISE 3.5f
#define LEAST_WHITE_SHARE 0.25f
/* The log odds that this is right. */
#define WHITE_START 1.42f
#define WHITE_BY_TIGHTNESS 2.91f
#define WHITE_BY_RISE 9.0f /* against: r(1) */

static float probability(float log_odds)
{
    return 1 / (1 + expf(-fmaxf(log_odds, -40)));
}

/* The number of entries below a level. */
static size_t count_below(const PileEntry *entries, size_t count, float level)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (entries[middle].level < level)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

typedef struct {
    const PileEntry *first;
    size_t count;
    float middle, share, tightness;
} PileMembers;

/* By mean shift (Fukunaga and Hostetler). */
static PileMembers find_members(const PileEntry *entries, size_t count)
{
    float middle = entries[1 + (size_t)(PILE_START * (float)(count - 2))].level;
    for (int shift = 0;; shift++) {
        const size_t first = count_below(entries, count, middle - PILE_REACH);
        const size_t end = count_below(entries, count, middle + PILE_REACH);
        if (shift == PILE_SHIFTS) {
            const size_t near = count_below(entries, count, middle + 3 * PILE_REACH);
            /* The added cells keep a handful from being tight by chance. */
            return (PileMembers){entries + first, end - first, middle,
                                 (float)(end - first) / (float)count,
                                 (float)(end - first) / (float)(near + 2)};
        }
        double sum = 0;
        for (size_t i = first; i < end; i++)
            sum += entries[i].level;
        middle = (float)(sum / (double)(end - first));
    }
}

static float energy_of(const PileEntry *entry, Component component, int scale)
{
    return entry->factor * entry->cell->energy.at[component][scale];
}

/* The scales of noise are independent, so choosing by another avoids texture without favouring weak
 * noise. */
static float read_scale(const PileMembers *members, Component component, int scale, float *spare)
{
    const int other = scale == SCALES - 1 ? scale - 1 : scale + 1;
    for (size_t i = 0; i < members->count; i++)
        spare[i] = energy_of(&members->first[i], component, other);
    const float limit = quantile(spare, members->count,
                                 component == LUMA ? LUMA_FLATTEST_SHARE : CHROMA_FLATTEST_SHARE);
    size_t count = 0;
    for (size_t i = 0; i < members->count; i++)
        if (energy_of(&members->first[i], component, other) <= limit)
            spare[count++] = energy_of(&members->first[i], component, scale);
    const float most = quantile(spare, count, WINSOR_QUANTILE);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += spare[i] < most ? spare[i] : most;
    return (float)(sum / (double)count);
}

static float rise_to(const float *energy, int scale)
{
    return logf((energy[scale] + 1e-30f) / (energy[scale - 1] + 1e-30f));
}

static float wide_blur(const float *energy)
{
    return WIDE_BLUR_GAIN * (rise_to(energy, 2) - fmaxf(rise_to(energy, 3), 0));
}

typedef struct {
    float flat, blurred, white;
    float size; /* of the blur, up to 1 */
} PileVerdict;

static PileVerdict judge(const PileMembers *members, const float *luma,
                         const PileSettings *settings)
{
    /* Strength and height are taken with the known factors left in, or a texture that has once
     * passed for noise would confirm itself. */
    float coherence = 0, known = 0;
    for (size_t i = 0; i < members->count; i++) {
        coherence += members->first[i].cell->coherence / (float)members->count;
        known -= logf(members->first[i].factor) / (float)members->count;
    }
    const float strength =
        fmaxf(logf(sqrtf(luma[2] / (float)settings->channels) / FAINT_TEXTURE) + known / 2, 0);
    const float height = fmaxf(members->middle + known - settings->floor, 0);
    const float flat = FLAT_START - FLAT_BY_RARITY * fmaxf(logf(USUAL_SHARE / members->share), 0) +
                       FLAT_BY_TIGHTNESS * members->tightness - FLAT_BY_COHERENCE * coherence -
                       FLAT_BY_LAST_RISE * fmaxf(rise_to(luma, 3), 0) -
                       strength * (FLAT_BY_STRENGTH + FLAT_BY_HEIGHT * height);
    const float blur = fminf(fmaxf(rise_to(luma, 1), wide_blur(luma)), BLURRED_RISE) -
                       BLURRED_BY_SECOND * fminf(rise_to(luma, 2), BLURRED_RISE);
    return (PileVerdict){probability(flat),
                         probability(flat - BLURRED_DOUBT + BLURRED_BY_RISE * blur),
                         probability(WHITE_START + WHITE_BY_TIGHTNESS * members->tightness -
                                     WHITE_BY_RISE * fmaxf(rise_to(luma, 1), 0)),
                         fminf(fmaxf(blur / SLIGHTEST_BLUR, 0), 1)};
}

/* Between white noise and all that a blur can explain, in the logarithm, by the verdict. */
static void separate(const float *reading, Component component, const PileVerdict *verdict,
                     float *noise)
{
    const float belief = component == LUMA ? verdict->blurred : verdict->flat;
    const float share = component == LUMA ? belief * verdict->size : belief;
    const float texture = fmaxf(reading[1] - reading[0], 0) / (TEXTURE_RISE - 1);
    noise[0] =
        reading[0] * powf(fmaxf(1 - texture / (reading[0] + 1e-30f), LEAST_WHITE_SHARE), 1 - share);
    float before = 0;
    for (int scale = 1; scale < SCALES; scale++) {
        float rise = rise_to(reading, scale);
        if (component == LUMA && scale > 1)
            rise = fminf(rise, fmaxf(LUMA_LEVELLING * before, scale == 2 ? wide_blur(reading) : 0));
        if (component == CHROMA && scale > 2)
            rise = fminf(rise, CHROMA_LEVELLING * before);
        before = fmaxf(rise, component == LUMA ? 0 : before);
        noise[scale] =
            fminf((noise[scale - 1] + 1e-30f) * expf(share * fmaxf(rise, 0)), reading[scale]);
    }
}

Pile pile_read(const PileEntry *entries, size_t count, const PileSettings *settings)
{
    Pile pile = {.count = 0};
    if (count < FEWEST_CELLS)
        return pile;
    const PileMembers members = find_members(entries, count);
    pile.count = (float)members.count;
    pile.level = members.middle;
    for (const PileEntry *entry = members.first; entry < members.first + members.count; entry++) {
        pile.brightness += entry->cell->brightness / pile.count;
        pile.x += (float)entry->cell->x / pile.count;
        pile.y += (float)entry->cell->y / pile.count;
    }
    const Component last = settings->channels > 1 ? CHROMA : LUMA;
    NoiseEnergy reading = {0};
    for (Component component = LUMA; component <= last; component++)
        for (int scale = 0; scale < SCALES; scale++)
            reading.at[component][scale] = read_scale(&members, component, scale, settings->spare);
    const PileVerdict verdict = judge(&members, reading.at[LUMA], settings);
    for (Component component = LUMA; component <= last; component++)
        separate(reading.at[component], component, &verdict, pile.noise.at[component]);
    pile.variance = noise_energy_total(&pile.noise, settings->channels) + 1e-30f;
    pile.ceiling = noise_energy_total(&reading, settings->channels);
    pile.trust = fmaxf(verdict.blurred, verdict.white);
    return pile;
}
