/* Groups the candidates by the relations of their frequencies, strongest first. Symbols are
 * those of measure.h and statistics.h.
 *
 *   screen  Two fundamentals a and b, with b = a turned by 90 degrees; or one, for lines.
 *           Its harmonics are the lattice i a + j b, for integers i and j.
 *   beat    Any other peak that lies where the screen does: an intermodulation product of inks.
 *   wave    What is left. */
#include <stdlib.h>

#include "filters/descreen/statistics.h"

/* The highest sensitivity: a peak with a larger T is never removed, and not reported. */
static const double MOST_STATISTIC = 4;
/* This leaves room for those that the user adds. */
static const int MOST_PEAKS = 48;
/* With the screens; this leaves room for waves. */
static const int MOST_BEATS = 42;
/* Where a screen covers this share of the picture, all other peaks are taken as its beats. */
static const double ALL_PRINT = 0.75;

/* |b - a turned by 90 degrees| < SQUARE_TOLERANCE |a| + resolution / 4. */
static const double SQUARE_TOLERANCE = 0.03;
/* The largest A(a) / A(b): elliptical dots make one fundamental weaker. */
static const double AMPLITUDE_RATIO = 4;
/* The screens of one print have rulings within this share of each other. */
static const double SAME_RULING = 0.15;
/* A harmonic with |i| + |j| <= LOW_ORDER changes its sign with the tone, which splits its peak:
 * it matches within SPLIT_PEAK times the resolution. */
static const int LOW_ORDER = 3;
static const double SPLIT_PEAK = 3.2;

/* g can be a fundamental of f if |g| <= |f| / FUNDAMENTAL_RATIO and A(g) >=
 * FUNDAMENTAL_AMPLITUDE A(f). */
static const double FUNDAMENTAL_RATIO = 1.3;
static const double FUNDAMENTAL_AMPLITUDE = 0.7;
/* The sharp edges of tiles and bricks give many peaks of like amplitude. A wave gets T >= 2 if
 * more than MOST_RIVALS significant peaks exceed RIVAL_AMPLITUDE times its A. Of those collinear
 * with the strongest, at most MOST_COLLINEAR count: stripes may lie over lines of text. */
static const int MOST_RIVALS = 9;
static const int MOST_COLLINEAR = 4;
static const double RIVAL_AMPLITUDE = 0.4;

enum {
    MOST_FUNDAMENTALS = 4
};

static int by_falling_amplitude(const void *a, const void *b)
{
    return (candidate_amplitude(a) < candidate_amplitude(b)) -
           (candidate_amplitude(a) > candidate_amplitude(b));
}

static RefitFrequency quarter_turn(RefitFrequency f)
{
    return (RefitFrequency){-f.y, f.x};
}

/* The second fundamental of a screen whose first is this candidate, or -1. */
static int partner_of(const PeakSurvey *survey, const bool *classified, int index)
{
    const PeakCandidate *own = &survey->candidates[index];
    const double slack =
        SQUARE_TOLERANCE * frequency_length(own->frequency) + survey->resolution / 4;
    for (int i = index + 1; i < survey->count; i++)
        if (!classified[i] && candidate_is_significant(survey, &survey->candidates[i]) &&
            candidate_amplitude(&survey->candidates[i]) * AMPLITUDE_RATIO >
                candidate_amplitude(own) &&
            frequency_distance(survey->candidates[i].frequency, quarter_turn(own->frequency)) <
                slack)
            return i;
    return -1;
}

/* Whether f = +-(i a + j b) after aliasing, for |i|, |j| <= `order`, not both 0. */
static bool is_combination(const PeakSurvey *survey, RefitFrequency f, RefitFrequency a,
                           RefitFrequency b, int order)
{
    for (int i = 0; i <= order; i++)
        for (int j = i ? -order : 1; j <= order; j++)
            if (frequency_distance(f, frequency_mix(i, a, j, b)) <
                survey->resolution * (i + abs(j) <= LOW_ORDER ? SPLIT_PEAK : 1.5))
                return true;
    return false;
}

static bool is_harmonic(const PeakSurvey *survey, const RefitPattern *pattern, RefitFrequency f,
                        int order)
{
    for (const RefitPeak *peak = pattern->peaks; peak < pattern->peaks + pattern->count; peak++)
        if (peak->kind == REFIT_PEAK_SCREEN &&
            is_combination(survey, f, peak->frequency[0], peak->frequency[1], order))
            return true;
    return false;
}

/* Whether f is a harmonic of one of the screens, or a beat between two. */
static bool is_harmonic_or_beat(const PeakSurvey *survey, const RefitPattern *pattern,
                                RefitFrequency f)
{
    for (int i = 0; i < 2 * pattern->count; i++)
        for (int j = 0; j < i - i % 2; j++) {
            const RefitPeak *a = &pattern->peaks[i / 2], *b = &pattern->peaks[j / 2];
            if (a->kind == REFIT_PEAK_SCREEN && b->kind == REFIT_PEAK_SCREEN &&
                is_combination(survey, f, a->frequency[i % 2], b->frequency[j % 2], 2))
                return true;
        }
    return is_harmonic(survey, pattern, f, 6);
}

/* Whether the lattice point i a + j b nearest to f matches it and has |i| + |j| >= 2. If a and b
 * are nearly collinear, j = 0. */
static bool on_lattice(const PeakSurvey *survey, RefitFrequency f, RefitFrequency a,
                       RefitFrequency b)
{
    const double area = a.x * b.y - a.y * b.x;
    const bool collinear = fabs(area) < frequency_length(a) * frequency_length(b) / 4;
    const int i = (int)rint(collinear ? (f.x * a.x + f.y * a.y) / (a.x * a.x + a.y * a.y)
                                      : (f.x * b.y - f.y * b.x) / area);
    const int j = collinear ? 0 : (int)rint((a.x * f.y - a.y * f.x) / area);
    const int order = abs(i) + abs(j);
    return order >= 2 && frequency_distance(f, frequency_mix(i, a, j, b)) <
                             survey->resolution * fmin(0.3 + 0.1 * order, 1);
}

/* A coarse object has harmonics that would pass by themselves. So a candidate on the lattice of
 * g and h has T >= min(T(g), T(h)), for g and h among its strongest possible fundamentals. */
static double inherited_statistic(const PeakSurvey *survey, const double *statistics, int index)
{
    const PeakCandidate *own = &survey->candidates[index];
    int bases[MOST_FUNDAMENTALS], count = 0;
    double statistic = 0;
    for (int i = 0; i < survey->count && count < MOST_FUNDAMENTALS; i++) {
        const PeakCandidate *base = &survey->candidates[i];
        if (!candidate_is_significant(survey, base) ||
            candidate_amplitude(base) < FUNDAMENTAL_AMPLITUDE * candidate_amplitude(own) ||
            frequency_length(base->frequency) >
                frequency_length(own->frequency) / FUNDAMENTAL_RATIO)
            continue;
        bases[count++] = i;
        for (int k = 0; k < count; k++)
            if (on_lattice(survey, own->frequency, base->frequency,
                           survey->candidates[bases[k]].frequency))
                statistic = fmax(statistic, fmin(statistics[i], statistics[bases[k]]));
    }
    return statistic;
}

static bool has_many_rivals(const PeakSurvey *survey, const PeakCandidate *own)
{
    const RefitFrequency first = survey->candidates[0].frequency;
    int count[2] = {0};
    for (const PeakCandidate *other = survey->candidates;
         other < survey->candidates + survey->count; other++) {
        const double aside = fabs(other->frequency.x * first.y - other->frequency.y * first.x);
        count[aside < 2 * survey->resolution * frequency_length(first)] +=
            candidate_is_significant(survey, other) &&
            candidate_amplitude(other) > RIVAL_AMPLITUDE * candidate_amplitude(own);
    }
    return count[0] + int_min(count[1], MOST_COLLINEAR) > MOST_RIVALS;
}

static void add_peak(RefitPattern *pattern, RefitPeakKind kind, const PeakCandidate *a,
                     const PeakCandidate *b, double statistic)
{
    if (pattern->count == MOST_PEAKS)
        return;
    RefitPeak *peak = &pattern->peaks[pattern->count++];
    *peak = (RefitPeak){
        kind, {kind == REFIT_PEAK_WAVE ? a->refined : a->frequency}, .doubt = statistic};
    if (a != b)
        peak->frequency[1] = b->frequency;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        peak->amplitude[c] = (a->amplitude[c] + b->amplitude[c]) / 2;
}

/* Each candidate's T by itself: T_screen if that is finite, and else T_wave. */
static void test_each(const PeakSurvey *survey, double *statistics)
{
    bool paired[PATTERN_MAX_CANDIDATES] = {0};
    for (int i = 0; i < survey->count; i++) {
        if (paired[i])
            continue;
        const int partner = partner_of(survey, paired, i), other = partner < 0 ? i : partner;
        statistics[i] =
            statistic_of_screen(survey, &survey->candidates[i], &survey->candidates[other]);
        if (statistics[i] == INFINITY) {
            statistics[i] = statistic_of_wave(survey, &survey->candidates[i]);
        } else {
            statistics[other] = statistics[i];
            paired[other] = true;
        }
    }
}

static void find_screens(const PeakSurvey *survey, const double *statistics, RefitPattern *pattern,
                         bool *classified)
{
    for (int i = 0; i < survey->count && pattern->count < DESCREEN_MAX_SCREENS; i++) {
        if (classified[i])
            continue;
        const int partner = partner_of(survey, classified, i);
        const PeakCandidate *a = &survey->candidates[i],
                            *b = partner < 0 ? a : &survey->candidates[partner];
        /* A screen of another ruling needs a first screen with T <= 1, and must be no beat. One
         * of the same ruling may be: the black screen lies where cyan and magenta beat. */
        const double ruling =
            frequency_length(a->frequency) /
            frequency_length(pattern->count ? pattern->peaks[0].frequency[0] : a->frequency);
        if (fabs(ruling - 1) > SAME_RULING &&
            (pattern->peaks[0].doubt > 1 ||
             candidate_amplitude(a) * AMPLITUDE_RATIO < peak_height(&pattern->peaks[0]) ||
             is_harmonic_or_beat(survey, pattern, a->frequency)))
            continue;
        if (pattern->count && candidate_amplitude(a) * AMPLITUDE_RATIO * AMPLITUDE_RATIO <
                                  peak_height(&pattern->peaks[0]))
            continue;
        const double statistic =
            fmax(statistic_of_screen(survey, a, b), inherited_statistic(survey, statistics, i));
        if (statistic > MOST_STATISTIC)
            continue;
        add_peak(pattern, REFIT_PEAK_SCREEN, a, b, statistic);
        classified[i] = classified[partner < 0 ? i : partner] = true;
    }
}

static bool is_printed(const PeakSurvey *survey, int site)
{
    return survey->candidates[0].power[site] > SCREEN_MIN_SHARE * survey->sites[site].energy;
}

static bool is_all_print(const PeakSurvey *survey)
{
    int count = 0;
    for (int i = 0; i < survey->site_count; i++)
        count += is_printed(survey, i);
    return count > ALL_PRINT * survey->site_count;
}

/* Whether the mean of its p_i in the print is over twice that beside the print. */
static bool lies_in_print(const PeakSurvey *survey, const PeakCandidate *candidate)
{
    double power[2] = {0}, count[2] = {0};
    for (int i = 0; i < survey->site_count; i++) {
        power[is_printed(survey, i)] += candidate->power[i];
        count[is_printed(survey, i)]++;
    }
    return power[1] * count[0] > 2 * power[0] * count[1];
}

/* The other peaks of a print are fitted with its screens. Only what also lies beside the print
 * is left to be tested as a wave. */
static void find_beats(const PeakSurvey *survey, RefitPattern *pattern, bool *classified)
{
    const bool all_print = is_all_print(survey);
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < survey->count; i++) {
            const PeakCandidate *candidate = &survey->candidates[i];
            const RefitFrequency f = candidate->frequency;
            /* Those below the screen's frequency first, which are seen most. */
            const bool slow =
                frequency_length(f) < frequency_length(pattern->peaks[0].frequency[0]);
            if (classified[i] || slow == pass)
                continue;
            classified[i] = all_print || lies_in_print(survey, candidate);
            if (classified[i] && candidate->prominence > PEAK_MIN_PROMINENCE &&
                pattern->count < MOST_BEATS && !is_harmonic(survey, pattern, f, 2))
                add_peak(pattern, REFIT_PEAK_BEAT, candidate, candidate, 0);
        }
}

void pattern_classify(PeakSurvey *survey, RefitPattern *pattern)
{
    qsort(survey->candidates, survey->count, sizeof *survey->candidates, by_falling_amplitude);
    bool classified[PATTERN_MAX_CANDIDATES] = {0};
    double alone[PATTERN_MAX_CANDIDATES];
    test_each(survey, alone);
    find_screens(survey, alone, pattern, classified);

    if (pattern->count > 0 && pattern->peaks[0].doubt <= 1)
        find_beats(survey, pattern, classified);

    double statistics[PATTERN_MAX_CANDIDATES];

    for (int i = 0; i < survey->count; i++) {
        const PeakCandidate *candidate = &survey->candidates[i];
        statistics[i] = fmax(fmax(statistic_of_wave(survey, candidate), alone[i]),
                             inherited_statistic(survey, alone, i));
        classified[i] |= is_harmonic(survey, pattern, candidate->frequency, 6);
        if (has_many_rivals(survey, candidate))
            statistics[i] = fmax(statistics[i], 2);
    }
    /* Those with T > 1 get what room is left. */
    for (int passing = 1; passing >= 0; passing--)
        for (int i = 0; i < survey->count; i++)
            if (!classified[i] && statistics[i] <= MOST_STATISTIC &&
                (statistics[i] <= 1) == passing)
                add_peak(pattern, REFIT_PEAK_WAVE, &survey->candidates[i], &survey->candidates[i],
                         statistics[i]);
}
