#include "filters/descreen/statistics.h"

/* Noise peaks are higher in a mean of fewer windows: the threshold of R rises by this over K. */
static const double NOISE_PROMINENCE = 20;
/* At m independent sites, noise reaches U_0 = NOISE_UNIFORMITY + NOISE_SPREAD / sqrt(m + 1).
 * The allowance for noise has the factor c = 1 - clamp((U - U_0) / UNIFORMITY_MARGIN, 0, 1). */
static const double NOISE_UNIFORMITY = 0.55;
static const double NOISE_SPREAD = 1.2;
static const double UNIFORMITY_MARGIN = 0.18;
/* A_min of a wave, as a share of the range: a fainter one is not seen. At multiples of 1/8 cycle
 * a pixel, where JPEG's blocks leave peaks, any A_min rises by JPEG_AMPLITUDE. */
static const double VISIBLE = 0.6 / 255;
static const double JPEG_AMPLITUDE = 2.0 / 255;
/* L_max, in pixels: longer periods are mostly things in the picture. */
static const double LONGEST_WAVE = 20;
static const double LONGEST_SCREEN = 26;

/* U_min = max(WAVE_UNIFORMITY - UNIFORMITY_PER_DECADE log10 R, LEAST_UNIFORMITY). A wave covers
 * the whole picture. A sharp peak needs less proof of that, as an object in perspective has
 * none. */
static const double WAVE_UNIFORMITY = 0.62;
static const double UNIFORMITY_PER_DECADE = 0.13;
static const double LEAST_UNIFORMITY = 0.27;
/* The threshold of M. Lines of text exceed it: their detail is periodic with them. */
static const double MOST_MODULATION = 0.3;

/* Of N sites, dots need n_min = min(max(ENOUGH_SITES, ENOUGH_SHARE N), N / 2), and lines N / 2. */
static const double ENOUGH_SITES = 16;
static const double ENOUGH_SHARE = 0.008;
/* A screen has A_min = min(VISIBLE (L / BLURRED_PERIOD)^2, INK_AMPLITUDE), since a scanner's
 * blur attenuates fine dots most. */
static const double BLURRED_PERIOD = 1.8;
/* Dots with A < INK_AMPLITUDE that pass as two waves are a texture such as canvas, if both have
 * U > TEXTURE_UNIFORMITY or if T_screen > 1. */
static const double INK_AMPLITUDE = 0.06;
static const double TEXTURE_UNIFORMITY = 0.75;
/* A screen of lines needs A > LINE_AMPLITUDE, and is present where p_i > E_i / 2. */
static const double LINE_AMPLITUDE = 0.2;
/* A screen draws a picture. If its tone (-1 to 1) has a standard deviation below FLAT_TONE, and
 * it is of lines, has L > COARSE_PERIOD or fits the pixel grid, it is a drawn pattern: T >= 2. */
static const double FLAT_TONE = 0.02;
static const double COARSE_PERIOD = 10;

bool candidate_is_significant(const PeakSurvey *survey, const PeakCandidate *candidate)
{
    return candidate->prominence >
           PEAK_MIN_PROMINENCE + fmax(NOISE_PROMINENCE / survey->windows, PEAK_MIN_PROMINENCE);
}

static bool on_jpeg_grid(const PeakSurvey *survey, RefitFrequency f)
{
    return frequency_length(frequency_alias(frequency_mix(8, f, 0, f))) <
           8 * survey->resolution / 2;
}

/* T_peak, with A_min = `visible`, L_max = `longest` and c = `chance`. */
static double peak_statistic(const PeakSurvey *survey, const PeakCandidate *candidate,
                             double visible, double longest, double chance)
{
    const double period = 1 / frequency_length(candidate->frequency);
    visible += on_jpeg_grid(survey, candidate->frequency) ? JPEG_AMPLITUDE : 0;
    return fmax(fmax(pow((PEAK_MIN_PROMINENCE + chance * NOISE_PROMINENCE / survey->windows) /
                             candidate->prominence,
                         2),
                     visible / fmax(candidate_amplitude(candidate), 1e-9)),
                pow(period / longest, 3));
}

/* U: the weighted lower quartile of min(sqrt(p_i / p), 1) over the sites that are not clipped,
 * where p is the mean of their p_i. The weights 1 / (E_i + 4 p) favour flat sites, where the
 * picture cannot imitate a wave. U is 0 if over three quarters of the sites are clipped. */
static double uniformity(const PeakSurvey *survey, const PeakCandidate *candidate)
{
    double power = 0, total = 0;
    int count = 0;
    for (int i = 0; i < survey->site_count; i++) {
        count += !survey->sites[i].clipped;
        power += survey->sites[i].clipped ? 0 : candidate->power[i];
    }
    if (4 * count < survey->site_count || !(power > 0))
        return 0;
    power /= count;

    /* The quartile is read from a histogram. */
    enum {
        STEPS = 100
    };
    double weights[STEPS + 1] = {0};
    for (int i = 0; i < survey->site_count; i++) {
        const double weight =
            survey->sites[i].clipped ? 0 : 1 / (survey->sites[i].energy + 4 * power);
        weights[(int)(STEPS * sqrt(fmin(candidate->power[i] / power, 1)))] += weight;
        total += weight;
    }
    int step = 0;
    for (double below = weights[0]; below < total / 4 && step < STEPS;)
        below += weights[++step];
    return (double)step / STEPS;
}

double statistic_of_wave(const PeakSurvey *survey, const PeakCandidate *candidate)
{
    const double found = uniformity(survey, candidate);
    const int sites = int_min(survey->site_count, (survey->windows + 1) * SURVEY_SITES / 2);
    const double excess = found - NOISE_UNIFORMITY - NOISE_SPREAD / sqrt(sites + 1);
    const double chance =
        sites < ENOUGH_SITES ? 1 : 1 - fmin(fmax(excess / UNIFORMITY_MARGIN, 0), 1);
    const double needed = fmax(
        WAVE_UNIFORMITY - UNIFORMITY_PER_DECADE * log10(candidate->prominence), LEAST_UNIFORMITY);
    return fmax(fmax(peak_statistic(survey, candidate, VISIBLE, LONGEST_WAVE, chance),
                     needed / fmax(found, 1e-9)),
                candidate->modulation / MOST_MODULATION);
}

/* Whether f lies along an axis or a diagonal, with a period of whole pixels. */
static bool fits_pixel_grid(const PeakSurvey *survey, RefitFrequency f)
{
    const double larger = fmax(fabs(f.x), fabs(f.y)), smaller = fmin(fabs(f.x), fabs(f.y));
    const double slack = survey->resolution / 20;
    return fabs(larger - 1 / rint(1 / larger)) < slack && fmin(smaller, larger - smaller) < slack;
}

/* T_screen, where site i counts if min(p_i(a), p_i(b)) > `present` E_i. For lines, a = b. */
static double screen_statistic(const PeakSurvey *survey, const PeakCandidate *a,
                               const PeakCandidate *b, float present)
{
    double count = 0, tone = 0, square = 0;
    for (int i = 0; i < survey->site_count; i++) {
        const SurveySite *site = &survey->sites[i];
        if (fminf(a->power[i], b->power[i]) > present * site->energy + 1e-9f) {
            count++;
            tone += site->tone;
            square += site->tone * site->tone;
        }
    }
    if (count == 0)
        return INFINITY;
    const double needed = a == b ? survey->site_count / 2.0
                                 : fmin(fmax(ENOUGH_SITES, ENOUGH_SHARE * survey->site_count),
                                        survey->site_count / 2.0);
    const bool flat = square / count - tone * tone / (count * count) < FLAT_TONE * FLAT_TONE;
    /* A range that was measured on a flat field is that of its stripes, so A says nothing. */
    if (flat && a == b && !survey->unit_range)
        return INFINITY;
    const double period = 1 / frequency_length(a->frequency);
    const bool drawn =
        flat && (a == b || period > COARSE_PERIOD || fits_pixel_grid(survey, a->frequency));
    const double visible = fmin(VISIBLE * pow(period / BLURRED_PERIOD, 2), INK_AMPLITUDE);
    return fmax(fmax(needed / count, drawn ? 2 : 0),
                fmax(peak_statistic(survey, a, visible, LONGEST_SCREEN, 1),
                     peak_statistic(survey, b, visible, LONGEST_SCREEN, 1)));
}

double statistic_of_screen(const PeakSurvey *survey, const PeakCandidate *a, const PeakCandidate *b)
{
    if (a == b)
        return candidate_amplitude(a) > LINE_AMPLITUDE ? screen_statistic(survey, a, a, 0.5f)
                                                       : INFINITY;
    const bool is_texture =
        candidate_amplitude(a) < INK_AMPLITUDE &&
        fmax(statistic_of_wave(survey, a), statistic_of_wave(survey, b)) <= 1 &&
        (fmin(uniformity(survey, a), uniformity(survey, b)) > TEXTURE_UNIFORMITY ||
         screen_statistic(survey, a, b, SCREEN_MIN_SHARE) > 1);
    return is_texture ? INFINITY : screen_statistic(survey, a, b, SCREEN_MIN_SHARE);
}
