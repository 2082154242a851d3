#include "descreen/plan.h"

#include <string.h>

/* Amplitudes are shares of the range. These stand in where the caller knows none. */
static const float USUAL_WAVE = 0.03f;
static const float USUAL_SCREEN = 0.2f;
/* A channel with less of a wave than this, beside the strongest, has none. */
static const float FAINT_CHANNEL = 0.12f;
/* A term that is expected to be weaker takes more of the picture than of the screen. */
static const float FAINT_TERM = 0.002f;
/* The blur of a sharp scanner, in pixels. */
static const float SCANNER_SIGMA = 0.6f;
/* Where two inks overlap they multiply, which beats at the sum and difference of their screens. */
static const float OVERPRINT = 2.0f;
/* A beat below this share of the screen's frequency cannot be told from the picture. */
static const float SLOWEST_BEAT = 0.2f;
/* In one channel. This bounds the time, and the share of the detail that the fit takes. */
static const int SCREEN_TERMS = 32;

enum {
    HIGHEST_HARMONIC = 5
};

/* The peak, with an amplitude for each of the picture's channels. */
static RefitPeak adapted(RefitPeak peak, bool same_channels, int channels)
{
    const float height = peak_height(&peak);
    const float usual = peak.kind == REFIT_PEAK_WAVE ? USUAL_WAVE : USUAL_SCREEN;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        if (c >= channels)
            peak.amplitude[c] = 0;
        else if (height == 0 || !same_channels)
            peak.amplitude[c] = height > 0 ? height : usual;
    return peak;
}

static void add_wave(DescreenPlan *plan, const RefitPeak *peak)
{
    const int index = plan->wave_count++;
    plan->waves[index] = peak->frequency[0];
    plan->wave_height += peak_height(peak);
    for (int c = 0; c < plan->channels; c++) {
        DescreenTerms *terms = &plan->wave_terms[c];
        if (peak->amplitude[c] < FAINT_CHANNEL * peak_height(peak))
            continue;
        terms->carriers[terms->count] = (Carrier){{index}, {1}};
        terms->frequencies[terms->count++] = peak->frequency[0];
    }
}

/* The terms of one channel, by falling worth. */
typedef struct {
    const DescreenPlan *plan;
    DescreenTerms *terms;
    double worth[DESCREEN_MAX_TERMS];
} TermRanking;

static RefitFrequency fundamental_of(const DescreenPlan *plan, int index)
{
    return plan->screens[index / 2].frequency[index % 2];
}

/* `amplitude` is what the term would have if the scanner saw it as well as the fundamental. */
static void offer(TermRanking *ranking, Carrier carrier, double amplitude)
{
    const DescreenPlan *plan = ranking->plan;
    const RefitFrequency first = fundamental_of(plan, carrier.fundamental[0]);
    const RefitFrequency mix = frequency_mix(carrier.multiple[0], first, carrier.multiple[1],
                                             fundamental_of(plan, carrier.fundamental[1]));
    const RefitFrequency seen = frequency_alias(mix);
    const double slowness = frequency_length(seen) * plan->period;
    /* The picture is stronger at low frequencies, so a term must be too. */
    const double worth = amplitude * frequency_passed(frequency_length(mix), SCANNER_SIGMA) /
                         frequency_passed(frequency_length(first), SCANNER_SIGMA) *
                         pow(fmin(slowness, 1), 1.5);
    if (slowness < SLOWEST_BEAT || worth < fmin(FAINT_TERM, plan->contrast / 4))
        return;

    DescreenTerms *terms = ranking->terms;
    if (terms->count == SCREEN_TERMS && worth <= ranking->worth[terms->count - 1])
        return;
    terms->count = int_min(terms->count + 1, SCREEN_TERMS);
    int place = terms->count - 1;
    for (; place > 0 && ranking->worth[place - 1] < worth; place--) {
        ranking->worth[place] = ranking->worth[place - 1];
        terms->carriers[place] = terms->carriers[place - 1];
        terms->frequencies[place] = terms->frequencies[place - 1];
    }
    ranking->worth[place] = worth;
    terms->carriers[place] = carrier;
    terms->frequencies[place] = seen;
}

/* The spectrum of a disc falls with the power 1.5 of the frequency. */
static void offer_harmonics(TermRanking *ranking, int screen, int channel)
{
    const RefitPeak *peak = &ranking->plan->screens[screen];
    const int across = peak_has_dots(peak) ? HIGHEST_HARMONIC : 0;
    for (int m = 0; m <= HIGHEST_HARMONIC; m++)
        for (int n = m ? -across : 1; n <= across; n++)
            offer(ranking, (Carrier){{2 * screen, 2 * screen + 1}, {m, n}},
                  peak->amplitude[channel] * pow(m * m + n * n, -0.75));
}

static void offer_beats(TermRanking *ranking, int one, int other, int channel)
{
    const RefitPeak *a = &ranking->plan->screens[one], *b = &ranking->plan->screens[other];
    for (int i = 0; i <= peak_has_dots(a); i++)
        for (int j = 0; j <= peak_has_dots(b); j++)
            for (int sign = -1; sign <= 1; sign += 2)
                offer(ranking, (Carrier){{2 * one + i, 2 * other + j}, {1, sign}},
                      OVERPRINT * a->amplitude[channel] * b->amplitude[channel]);
}

void descreen_plan(DescreenPlan *plan, const RefitDescreenOptions *options,
                   const RefitPattern *pattern, int channels)
{
    memset(plan, 0, sizeof *plan);
    plan->channels = channels;
    plan->scale = descreen_scale(pattern);
    plan->strength = options->strength;
    for (int i = 0; i < pattern->count && options->strength > 0; i++) {
        const RefitPeak peak = adapted(pattern->peaks[i], pattern->channels == channels, channels);
        if (peak.doubt > options->sensitivity)
            continue;
        if (peak.kind == REFIT_PEAK_WAVE) {
            add_wave(plan, &peak);
        } else if (plan->screen_count < DESCREEN_MAX_SCREENS) {
            plan->screens[plan->screen_count++] = peak;
            plan->period = fmax(plan->period, 1 / frequency_length(peak.frequency[0]));
            plan->contrast = fmaxf(plan->contrast, peak_height(&peak));
        }
    }
    plan->cell = descreen_cell(plan->period);
    for (int c = 0; c < channels; c++) {
        TermRanking ranking = {plan, &plan->screen_terms[c], {0}};
        for (int screen = 0; screen < plan->screen_count; screen++) {
            offer_harmonics(&ranking, screen, c);
            for (int other = 0; other < screen; other++)
                offer_beats(&ranking, other, screen, c);
        }
    }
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
