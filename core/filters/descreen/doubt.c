#include "filters/descreen/doubt.h"

/* Chance lifts some peaks further than DOUBT_PROMINENT, the more the fewer
 * windows there are; but it makes them no more even than this, plus the next over the root of
 * the count of spots. So much more even than that, a peak is beyond chance. */
static const double ROUGHNESS = 20;
static const double CHANCE_EVEN = 0.55;
static const double CHANCE_SPREAD = 1.2;
static const double BEYOND_CHANCE = 0.18;
/* As a share of the range: a fainter wave is not seen, and JPEG's blocks leave stronger ones. */
static const double VISIBLE = 0.6 / 255;
static const double BEYOND_JPEG = 2.0 / 255;
/* In pixels: longer periods are mostly things in the picture. */
static const double LONGEST_WAVE = 20;
static const double LONGEST_SCREEN = 26;

/* A wave lies over all of the picture, above all over its flat parts: its lower quartile there is
 * at least this share of its RMS. A sharp peak, which a thing in perspective has not, needs less.
 */
static const double EVEN = 0.62;
static const double EVEN_BY_DECADE = 0.13;
static const double LEAST_EVEN = 0.27;
/* And the picture's own detail does not come and go with it, as it does with lines of text. */
static const double INDEPENDENT = 0.3;

/* A screen is present at so many spots and at this share of them, or else at half of them. */
static const double ENOUGH_SPOTS = 16;
static const double ENOUGH_SHARE = 0.008;
/* A scanner blurs dots of this period until they are barely seen. Coarser ones it shows better, up
 * to INKED. */
static const double BLURRED_PERIOD = 1.8;
/* Fainter dots that are as strong everywhere lie over the picture, like canvas. */
static const double INKED = 0.06;
static const double UNIFORM = 0.75;
/* Lines that are stronger than this, and are most of the detail, draw the picture. */
static const double INKED_LINES = 0.2;
/* A coarse screen whose tone varies by less, on the scale of -1 to 1, is a chequered pattern. */
static const double FLAT_TONE = 0.02;
static const double COARSE = 10;

bool doubt_is_distinct(const Trial *trial, const Suspect *suspect)
{
    return suspect->prominence >
           DOUBT_PROMINENT + fmax(ROUGHNESS / trial->windows, DOUBT_PROMINENT);
}

static bool on_jpeg_grid(const Trial *trial, RefitFrequency f)
{
    return frequency_length(frequency_alias(frequency_mix(8, f, 0, f))) < 8 * trial->resolution / 2;
}

/* The tests that waves and screens share. */
static double peak_doubt(const Trial *trial, const Suspect *suspect, double visible, double longest,
                         double chance)
{
    const double period = 1 / frequency_length(suspect->frequency);
    visible += on_jpeg_grid(trial, suspect->frequency) ? BEYOND_JPEG : 0;
    return fmax(
        fmax(pow((DOUBT_PROMINENT + chance * ROUGHNESS / trial->windows) / suspect->prominence, 2),
             visible / fmax(suspect_height(suspect), 1e-9)),
        pow(period / longest, 3));
}

static double evenness(const Trial *trial, const Suspect *suspect)
{
    double power = 0, total = 0;
    int count = 0;
    for (int i = 0; i < trial->spot_count; i++) {
        count += !trial->spots[i].clipped;
        power += trial->spots[i].clipped ? 0 : suspect->power[i];
    }
    if (4 * count < trial->spot_count || !(power > 0))
        return 0;
    power /= count;

    /* The weight of the spots by their amplitude over the RMS, in steps of a hundredth. */
    enum {
        STEPS = 100
    };
    double weights[STEPS + 1] = {0};
    for (int i = 0; i < trial->spot_count; i++) {
        const double weight =
            trial->spots[i].clipped ? 0 : 1 / (trial->spots[i].energy + 4 * power);
        weights[(int)(STEPS * sqrt(fmin(suspect->power[i] / power, 1)))] += weight;
        total += weight;
    }
    int step = 0;
    for (double below = weights[0]; below < total / 4 && step < STEPS;)
        below += weights[++step];
    return (double)step / STEPS;
}

double doubt_as_wave(const Trial *trial, const Suspect *suspect)
{
    const double found = evenness(trial, suspect);
    const int spots = int_min(trial->spot_count, (trial->windows + 1) * TRIAL_SPOTS / 2);
    const double excess = found - CHANCE_EVEN - CHANCE_SPREAD / sqrt(spots + 1);
    const double chance = spots < ENOUGH_SPOTS ? 1 : 1 - fmin(fmax(excess / BEYOND_CHANCE, 0), 1);
    const double even = fmax(EVEN - EVEN_BY_DECADE * log10(suspect->prominence), LEAST_EVEN);
    return fmax(
        fmax(peak_doubt(trial, suspect, VISIBLE, LONGEST_WAVE, chance), even / fmax(found, 1e-9)),
        suspect->texture / INDEPENDENT);
}

/* Whether it runs along the pixels' rows or diagonals, and repeats after whole pixels. */
static bool is_drawn(const Trial *trial, RefitFrequency f)
{
    const double larger = fmax(fabs(f.x), fabs(f.y)), smaller = fmin(fabs(f.x), fabs(f.y));
    const double slack = trial->resolution / 20;
    return fabs(larger - 1 / rint(1 / larger)) < slack && fmin(smaller, larger - smaller) < slack;
}

/* `a` and `b` are the same for a screen of lines. */
static double screen_doubt(const Trial *trial, const Suspect *a, const Suspect *b, float present)
{
    double count = 0, tone = 0, square = 0;
    for (int i = 0; i < trial->spot_count; i++) {
        const TrialSpot *spot = &trial->spots[i];
        if (fminf(a->power[i], b->power[i]) > present * spot->energy + 1e-9f) {
            count++;
            tone += spot->tone;
            square += spot->tone * spot->tone;
        }
    }
    if (count == 0)
        return INFINITY;
    const double needed = a == b ? trial->spot_count / 2.0
                                 : fmin(fmax(ENOUGH_SPOTS, ENOUGH_SHARE * trial->spot_count),
                                        trial->spot_count / 2.0);
    const bool flat = square / count - tone * tone / (count * count) < FLAT_TONE * FLAT_TONE;
    /* Stripes on a flat field fill any range that is fitted to them. */
    if (flat && a == b && !trial->ordinary)
        return INFINITY;
    const double period = 1 / frequency_length(a->frequency);
    const bool bare = flat && (a == b || period > COARSE || is_drawn(trial, a->frequency));
    const double visible = fmin(VISIBLE * pow(period / BLURRED_PERIOD, 2), INKED);
    return fmax(fmax(needed / count, bare ? 2 : 0),
                fmax(peak_doubt(trial, a, visible, LONGEST_SCREEN, 1),
                     peak_doubt(trial, b, visible, LONGEST_SCREEN, 1)));
}

double doubt_as_screen(const Trial *trial, const Suspect *a, const Suspect *b)
{
    if (a == b)
        return suspect_height(a) > INKED_LINES ? screen_doubt(trial, a, a, 0.5f) : INFINITY;
    const bool overlaid = suspect_height(a) < INKED &&
                          fmax(doubt_as_wave(trial, a), doubt_as_wave(trial, b)) <= 1 &&
                          (fmin(evenness(trial, a), evenness(trial, b)) > UNIFORM ||
                           screen_doubt(trial, a, b, DOUBT_PRESENT) > 1);
    return overlaid ? INFINITY : screen_doubt(trial, a, b, DOUBT_PRESENT);
}
