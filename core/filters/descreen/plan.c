#include "filters/descreen/plan.h"

#include <stdlib.h>
#include <string.h>

/* Amplitudes are shares of the range. These stand in where the caller knows none. */
static const float USUAL_WAVE = 0.03f;
static const float USUAL_SCREEN = 0.2f;
/* A peak is not fitted in a channel that has less than this share of its largest amplitude. */
static const float FAINT_CHANNEL = 0.12f;
/* A term that is expected to be weaker takes more of the picture than of the screen. */
static const float FAINT_TERM = 0.0025f;
/* A term below this share of the contrast waits for the second fit, unless its frequency is
 * below the screen's. */
static const float STRONG_TERM = 0.08f;
/* The blur of a sharp scanner, in pixels. */
static const float SCANNER_SIGMA = 0.6f;

/* A beat below this share of the screen's frequency cannot be told from the picture. */
static const float SLOWEST_BEAT = 0.2f;
/* In one channel. This bounds the time, and the share of the detail that the fit takes. */
static const int SCREEN_TERMS = 32;
/* In cycles a pixel: one fit takes both of two terms that lie so near. */
static const double SAME_TERM = 0.004;

enum {
    HIGHEST_HARMONIC = 5
};

/* The peak, with an amplitude for each of the picture's channels. */
static RefitPeak adapted(RefitPeak peak, bool same_channels, int channels)
{
    const float height = peak_height(&peak);
    const float usual = peak.kind == REFIT_PEAK_SCREEN ? USUAL_SCREEN : USUAL_WAVE;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        if (c < channels && (height == 0 || !same_channels))
            peak.amplitude[c] = height > 0 ? height : usual;
        else if (c >= channels || peak.amplitude[c] < FAINT_CHANNEL * height)
            peak.amplitude[c] = 0;
    return peak;
}

static void add_wave(DescreenPlan *plan, const RefitPeak *peak)
{
    const int index = plan->wave_count++;
    plan->waves[index] = peak->frequency[0];
    plan->wave_height += peak_height(peak);
    for (int c = 0; c < plan->channels; c++) {
        DescreenTerms *terms = &plan->wave_terms[c];
        if (peak->amplitude[c] == 0)
            continue;
        terms->carriers[terms->count] = (Carrier){{index}, {1}};
        terms->frequencies[terms->count++] = peak->frequency[0];
    }
}

/* The terms of one channel, by falling amplitude. */
typedef struct {
    const DescreenPlan *plan;
    DescreenTerms *terms;
    double amplitude[DESCREEN_MAX_TERMS];
} TermRanking;

static void offer(TermRanking *ranking, Carrier carrier, RefitFrequency frequency, double amplitude)
{
    const DescreenPlan *plan = ranking->plan;
    const double slowness = fmin(frequency_length(frequency) * plan->period, 1);
    /* The picture is stronger at low frequencies, so a term must be too. */
    if (slowness < SLOWEST_BEAT ||
        amplitude * sqrt(slowness) < fminf(FAINT_TERM, plan->contrast / 4))
        return;

    DescreenTerms *terms = ranking->terms;
    if (terms->count == SCREEN_TERMS && amplitude <= ranking->amplitude[terms->count - 1])
        return;
    terms->count = int_min(terms->count + 1, SCREEN_TERMS);
    int place = terms->count - 1;
    for (; place > 0 && ranking->amplitude[place - 1] < amplitude; place--) {
        ranking->amplitude[place] = ranking->amplitude[place - 1];
        terms->carriers[place] = terms->carriers[place - 1];
        terms->frequencies[place] = terms->frequencies[place - 1];
    }
    ranking->amplitude[place] = amplitude;
    terms->carriers[place] = carrier;
    terms->frequencies[place] = frequency;
}

/* `amplitude` is what the term would have if the scanner saw it as well as the fundamental. */
static void offer_mix(TermRanking *ranking, Carrier carrier, double amplitude)
{
    const RefitFrequency *fundamentals = ranking->plan->fundamentals;
    const RefitFrequency first = fundamentals[carrier.fundamental[0]];
    const RefitFrequency mix = frequency_mix(carrier.multiple[0], first, carrier.multiple[1],
                                             fundamentals[carrier.fundamental[1]]);
    offer(ranking, carrier, frequency_alias(mix),
          amplitude * frequency_passed(frequency_length(mix), SCANNER_SIGMA) /
              frequency_passed(frequency_length(first), SCANNER_SIGMA));
}

/* The spectrum of a disc falls with the power 1.5 of the frequency. */
static void offer_harmonics(TermRanking *ranking, int screen, int channel)
{
    const RefitPeak *peak = &ranking->plan->screens[screen];
    const int across = peak_has_dots(peak) ? HIGHEST_HARMONIC : 0;
    for (int m = 0; m <= HIGHEST_HARMONIC; m++)
        for (int n = m ? -across : 1; n <= across; n++)
            offer_mix(ranking, (Carrier){{2 * screen, 2 * screen + 1}, {m, n}},
                      peak->amplitude[channel] * pow(m * m + n * n, -0.75));
}

/* A harmonic at the same place serves better, as it bends with its screen. */
static void offer_beat(TermRanking *ranking, int fundamental, float amplitude)
{
    const RefitFrequency frequency = ranking->plan->fundamentals[fundamental];
    for (int i = 0; i < ranking->terms->count; i++)
        if (frequency_distance(ranking->terms->frequencies[i], frequency) < SAME_TERM)
            return;
    offer(ranking, (Carrier){{fundamental}, {1}}, frequency, amplitude);
}

static void order_terms(const TermRanking *ranking)
{
    const DescreenPlan *plan = ranking->plan;
    DescreenTerms *terms = ranking->terms;
    const DescreenTerms ranked = *terms;
    terms->count = 0;
    for (int group = 0; group < 3; group++) {
        terms->leading = group == 1 ? terms->count : terms->leading;
        terms->rough = terms->count;
        for (int i = 0; i < ranked.count; i++) {
            const Carrier carrier = ranked.carriers[i];
            const bool leads = carrier.fundamental[0] < 2 * plan->screen_count &&
                               abs(carrier.multiple[0]) + abs(carrier.multiple[1]) == 1;
            const bool rough = ranking->amplitude[i] > STRONG_TERM * plan->contrast ||
                               frequency_length(ranked.frequencies[i]) * plan->period < 1;
            if (group != (leads ? 0 : rough ? 1 : 2))
                continue;
            terms->carriers[terms->count] = carrier;
            terms->frequencies[terms->count++] = ranked.frequencies[i];
        }
    }
}

static void choose_terms(DescreenPlan *plan, const RefitPeak *beats, int beat_count)
{
    for (int i = 0; i < 2 * plan->screen_count; i++)
        plan->fundamentals[plan->fundamental_count++] = plan->screens[i / 2].frequency[i % 2];
    for (int i = 0; i < beat_count; i++)
        plan->fundamentals[plan->fundamental_count++] = beats[i].frequency[0];
    for (int c = 0; c < plan->channels; c++) {
        TermRanking ranking = {plan, &plan->screen_terms[c], {0}};
        for (int screen = 0; screen < plan->screen_count; screen++)
            offer_harmonics(&ranking, screen, c);
        for (int i = 0; i < beat_count; i++)
            offer_beat(&ranking, 2 * plan->screen_count + i, beats[i].amplitude[c]);
        order_terms(&ranking);
    }
}

void descreen_plan(DescreenPlan *plan, const RefitDescreenOptions *options,
                   const RefitPattern *pattern, int channels)
{
    memset(plan, 0, sizeof *plan);
    plan->channels = channels;
    plan->scale = descreen_scale(pattern);
    plan->white = pattern->darkest == 0 ? pattern->brightest : 1;
    plan->strength = options->strength;
    RefitPeak beats[REFIT_MAX_PEAKS];
    int beat_count = 0;
    for (int i = 0; i < pattern->count && options->strength > 0; i++) {
        const RefitPeak peak = adapted(pattern->peaks[i], pattern->channels == channels, channels);
        if (peak.doubt > options->sensitivity)
            continue;
        if (peak.kind == REFIT_PEAK_WAVE) {
            add_wave(plan, &peak);
        } else if (peak.kind == REFIT_PEAK_BEAT) {
            beats[beat_count++] = peak;
        } else if (plan->screen_count < DESCREEN_MAX_SCREENS) {
            plan->screens[plan->screen_count++] = peak;
            plan->period = fmax(plan->period, 1 / frequency_length(peak.frequency[0]));
            plan->contrast = fmaxf(plan->contrast, peak_height(&peak));
        }
    }
    plan->cell = descreen_cell(plan->period);
    if (plan->screen_count > 0)
        choose_terms(plan, beats, beat_count);
}

double descreen_term_share(const DescreenTerms *terms, int index, double sigma)
{
    double overlap = 0;
    for (int i = 0; i < terms->count; i++)
        for (int sign = -1; sign <= 1; sign += 2)
            overlap += frequency_passed(
                frequency_gap(terms->frequencies[index], sign, terms->frequencies[i]), sigma);
    return 1 / overlap;
}
