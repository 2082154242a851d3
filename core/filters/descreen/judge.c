/* Sorts the suspects into screens, their beats, and waves, by how they are related. */
#include <stdlib.h>

#include "filters/descreen/doubt.h"

/* The highest sensitivity. */
static const double MOST_DOUBT = 4;
/* This leaves room for those that the user adds. */
static const int MOST_PEAKS = 48;
/* With the screens; this leaves room for waves. */
static const int MOST_BEATS = 42;
/* Where a screen covers this share of the picture, all other peaks are taken as its beats. */
static const double ALL_PRINT = 0.75;

/* A screen's two frequencies are at right angles and alike, to this share. */
static const double SQUARE = 0.03;
/* Elliptical dots make one of them weaker. */
static const double LOPSIDED = 4;
/* The screens of one print have rulings within this share of each other. */
static const double SAME_RULING = 0.15;
/* A low harmonic changes its sign with the tone, which splits its peak by so many steps of the
 * resolution. */
static const int LOW_ORDER = 3;
static const double SPLIT_PEAK = 3.2;

/* The head of a family of harmonics is at least about as strong as each, and coarser. */
static const double COARSER = 1.3;
static const double LIKE_HEIGHT = 0.7;
/* More peaks than this, of this share of a wave's height, are the sharp edges of tiles or bricks.
 * Of those in line with the strongest only a few count: stripes may lie over lines of text. */
static const int CROWD = 9;
static const int CROWD_IN_LINE = 4;
static const double CROWD_HEIGHT = 0.4;

enum {
    FAMILY_HEADS = 4
};

static int by_falling_height(const void *a, const void *b)
{
    return (suspect_height(a) < suspect_height(b)) - (suspect_height(a) > suspect_height(b));
}

static RefitFrequency quarter_turn(RefitFrequency f)
{
    return (RefitFrequency){-f.y, f.x};
}

/* The suspect at right angles to this one, or -1. */
static int partner_of(const Trial *trial, const bool *settled, int index)
{
    const Suspect *own = &trial->suspects[index];
    const double slack = SQUARE * frequency_length(own->frequency) + trial->resolution / 4;
    for (int i = index + 1; i < trial->count; i++)
        if (!settled[i] && doubt_is_distinct(trial, &trial->suspects[i]) &&
            suspect_height(&trial->suspects[i]) * LOPSIDED > suspect_height(own) &&
            frequency_distance(trial->suspects[i].frequency, quarter_turn(own->frequency)) < slack)
            return i;
    return -1;
}

/* Whether f is i a + j b, for whole numbers up to `order` that are not both 0. */
static bool is_mix(const Trial *trial, RefitFrequency f, RefitFrequency a, RefitFrequency b,
                   int order)
{
    for (int i = 0; i <= order; i++)
        for (int j = i ? -order : 1; j <= order; j++)
            if (frequency_distance(f, frequency_mix(i, a, j, b)) <
                trial->resolution * (i + abs(j) <= LOW_ORDER ? SPLIT_PEAK : 1.5))
                return true;
    return false;
}

static bool is_harmonic(const Trial *trial, const RefitPattern *pattern, RefitFrequency f,
                        int order)
{
    for (const RefitPeak *peak = pattern->peaks; peak < pattern->peaks + pattern->count; peak++)
        if (peak->kind == REFIT_PEAK_SCREEN &&
            is_mix(trial, f, peak->frequency[0], peak->frequency[1], order))
            return true;
    return false;
}

/* Whether f is a harmonic of one of the screens, or a beat between two. */
static bool is_explained(const Trial *trial, const RefitPattern *pattern, RefitFrequency f)
{
    for (int i = 0; i < 2 * pattern->count; i++)
        for (int j = 0; j < i - i % 2; j++) {
            const RefitPeak *a = &pattern->peaks[i / 2], *b = &pattern->peaks[j / 2];
            if (a->kind == REFIT_PEAK_SCREEN && b->kind == REFIT_PEAK_SCREEN &&
                is_mix(trial, f, a->frequency[i % 2], b->frequency[j % 2], 2))
                return true;
        }
    return is_harmonic(trial, pattern, f, 6);
}

/* Whether f is a whole multiple of `a`, or the sum of multiples of `a` and `b`. */
static bool on_lattice(const Trial *trial, RefitFrequency f, RefitFrequency a, RefitFrequency b)
{
    const double area = a.x * b.y - a.y * b.x;
    const bool flat = fabs(area) < frequency_length(a) * frequency_length(b) / 4;
    const int i = (int)rint(flat ? (f.x * a.x + f.y * a.y) / (a.x * a.x + a.y * a.y)
                                 : (f.x * b.y - f.y * b.x) / area);
    const int j = flat ? 0 : (int)rint((a.x * f.y - a.y * f.x) / area);
    const int order = abs(i) + abs(j);
    return order >= 2 && frequency_distance(f, frequency_mix(i, a, j, b)) <
                             trial->resolution * fmin(0.3 + 0.1 * order, 1);
}

/* Something coarse in the picture has harmonics that would pass by themselves. They take the doubt
 * of the strongest few suspects, if those are coarser and make them. */
static double inherited_doubt(const Trial *trial, const double *doubts, int index)
{
    const Suspect *own = &trial->suspects[index];
    int bases[FAMILY_HEADS], count = 0;
    double doubt = 0;
    for (int i = 0; i < trial->count && count < FAMILY_HEADS; i++) {
        const Suspect *base = &trial->suspects[i];
        if (!doubt_is_distinct(trial, base) ||
            suspect_height(base) < LIKE_HEIGHT * suspect_height(own) ||
            frequency_length(base->frequency) > frequency_length(own->frequency) / COARSER)
            continue;
        bases[count++] = i;
        for (int k = 0; k < count; k++)
            if (on_lattice(trial, own->frequency, base->frequency,
                           trial->suspects[bases[k]].frequency))
                doubt = fmax(doubt, fmin(doubts[i], doubts[bases[k]]));
    }
    return doubt;
}

static bool is_in_a_crowd(const Trial *trial, const Suspect *own)
{
    const RefitFrequency first = trial->suspects[0].frequency;
    int count[2] = {0};
    for (const Suspect *other = trial->suspects; other < trial->suspects + trial->count; other++) {
        const double aside = fabs(other->frequency.x * first.y - other->frequency.y * first.x);
        count[aside < 2 * trial->resolution * frequency_length(first)] +=
            doubt_is_distinct(trial, other) &&
            suspect_height(other) > CROWD_HEIGHT * suspect_height(own);
    }
    return count[0] + int_min(count[1], CROWD_IN_LINE) > CROWD;
}

static void add_peak(RefitPattern *pattern, RefitPeakKind kind, const Suspect *a, const Suspect *b,
                     double doubt)
{
    if (pattern->count == MOST_PEAKS)
        return;
    RefitPeak *peak = &pattern->peaks[pattern->count++];
    *peak =
        (RefitPeak){kind, {kind == REFIT_PEAK_WAVE ? a->refined : a->frequency}, .doubt = doubt};
    if (a != b)
        peak->frequency[1] = b->frequency;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        peak->amplitude[c] = (a->amplitude[c] + b->amplitude[c]) / 2;
}

/* Each suspect's doubt by itself: as a screen if it looks like one, and else as a wave. */
static void doubt_each(const Trial *trial, double *doubts)
{
    bool paired[PATTERN_MAX_SUSPECTS] = {0};
    for (int i = 0; i < trial->count; i++) {
        if (paired[i])
            continue;
        const int partner = partner_of(trial, paired, i), other = partner < 0 ? i : partner;
        doubts[i] = doubt_as_screen(trial, &trial->suspects[i], &trial->suspects[other]);
        if (doubts[i] == INFINITY) {
            doubts[i] = doubt_as_wave(trial, &trial->suspects[i]);
        } else {
            doubts[other] = doubts[i];
            paired[other] = true;
        }
    }
}

static void judge_screens(const Trial *trial, const double *doubts, RefitPattern *pattern,
                          bool *settled)
{
    for (int i = 0; i < trial->count && pattern->count < DESCREEN_MAX_SCREENS; i++) {
        if (settled[i])
            continue;
        const int partner = partner_of(trial, settled, i);
        const Suspect *a = &trial->suspects[i], *b = partner < 0 ? a : &trial->suspects[partner];
        /* Another ruling needs a sure first screen, and must be no beat. The same ruling may be
         * one: the black screen lies where cyan and magenta beat. */
        const double ruling =
            frequency_length(a->frequency) /
            frequency_length(pattern->count ? pattern->peaks[0].frequency[0] : a->frequency);
        if (fabs(ruling - 1) > SAME_RULING &&
            (pattern->peaks[0].doubt > 1 ||
             suspect_height(a) * LOPSIDED < peak_height(&pattern->peaks[0]) ||
             is_explained(trial, pattern, a->frequency)))
            continue;
        if (pattern->count &&
            suspect_height(a) * LOPSIDED * LOPSIDED < peak_height(&pattern->peaks[0]))
            continue;
        const double doubt = fmax(doubt_as_screen(trial, a, b), inherited_doubt(trial, doubts, i));
        if (doubt > MOST_DOUBT)
            continue;
        add_peak(pattern, REFIT_PEAK_SCREEN, a, b, doubt);
        settled[i] = settled[partner < 0 ? i : partner] = true;
    }
}

static bool is_printed(const Trial *trial, int spot)
{
    return trial->suspects[0].power[spot] > DOUBT_PRESENT * trial->spots[spot].energy;
}

static bool is_all_print(const Trial *trial)
{
    int count = 0;
    for (int i = 0; i < trial->spot_count; i++)
        count += is_printed(trial, i);
    return count > ALL_PRINT * trial->spot_count;
}

/* Whether the suspect is stronger in the print than beside it. */
static bool lies_in_print(const Trial *trial, const Suspect *suspect)
{
    double power[2] = {0}, count[2] = {0};
    for (int i = 0; i < trial->spot_count; i++) {
        power[is_printed(trial, i)] += suspect->power[i];
        count[is_printed(trial, i)]++;
    }
    return power[1] * count[0] > 2 * power[0] * count[1];
}

/* The other peaks of a print are fitted with its screens. Only what also lies beside the print is
 * left to be judged as a wave. */
static void judge_beats(const Trial *trial, RefitPattern *pattern, bool *settled)
{
    const bool all_print = is_all_print(trial);
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < trial->count; i++) {
            const Suspect *suspect = &trial->suspects[i];
            const RefitFrequency f = suspect->frequency;
            /* The slow ones first, which are seen most. */
            const bool slow =
                frequency_length(f) < frequency_length(pattern->peaks[0].frequency[0]);
            if (settled[i] || slow == pass)
                continue;
            settled[i] = all_print || lies_in_print(trial, suspect);
            if (settled[i] && suspect->prominence > DOUBT_PROMINENT &&
                pattern->count < MOST_BEATS && !is_harmonic(trial, pattern, f, 2))
                add_peak(pattern, REFIT_PEAK_BEAT, suspect, suspect, 0);
        }
}

void pattern_judge(Trial *trial, RefitPattern *pattern)
{
    qsort(trial->suspects, trial->count, sizeof *trial->suspects, by_falling_height);
    bool settled[PATTERN_MAX_SUSPECTS] = {0};
    double alone[PATTERN_MAX_SUSPECTS];
    doubt_each(trial, alone);
    judge_screens(trial, alone, pattern, settled);

    if (pattern->count > 0 && pattern->peaks[0].doubt <= 1)
        judge_beats(trial, pattern, settled);

    double doubts[PATTERN_MAX_SUSPECTS];

    for (int i = 0; i < trial->count; i++) {
        const Suspect *suspect = &trial->suspects[i];
        doubts[i] =
            fmax(fmax(doubt_as_wave(trial, suspect), alone[i]), inherited_doubt(trial, alone, i));
        settled[i] |= is_harmonic(trial, pattern, suspect->frequency, 6);
        if (is_in_a_crowd(trial, suspect))
            doubts[i] = fmax(doubts[i], 2);
    }
    /* The doubtful ones get what room is left. */
    for (int sure = 1; sure >= 0; sure--)
        for (int i = 0; i < trial->count; i++)
            if (!settled[i] && doubts[i] <= MOST_DOUBT && (doubts[i] <= 1) == sure)
                add_peak(pattern, REFIT_PEAK_WAVE, &trial->suspects[i], &trial->suspects[i],
                         doubts[i]);
}
