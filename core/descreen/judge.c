/* Tells screens and waves from bricks, fences and lines of text. Each test gives a doubt, which is
 * 1 at its threshold, and a peak has the greatest of them. */
#include <stdlib.h>

#include "descreen/measure.h"

static const double MOST_DOUBT = 4;
static const int MOST_PEAKS = 32;

/* A peak stands so far above its surroundings; further where few windows leave those rough. */
static const double PROMINENT = 5;
static const double ROUGHNESS = 7;
/* As a share of the range: a fainter wave is not seen, and JPEG's blocks leave stronger ones. */
static const double VISIBLE = 0.6 / 255;
static const double BEYOND_JPEG = 2.0 / 255;
/* In pixels: longer periods are mostly things in the picture. */
static const double LONGEST_WAVE = 20;
static const double LONGEST_SCREEN = 26;

/* A wave lies over all of the picture, above all over its flat parts: its lower quartile there is
 * at least this share of its RMS. */
static const double EVEN = 0.33;
/* And the picture's own detail does not come and go with it, as it does with lines of text. */
static const double INDEPENDENT = 0.3;

/* A screen's two frequencies are at right angles and alike, to this share. */
static const double SQUARE = 0.03;
/* Elliptical dots make one of them weaker. */
static const double LOPSIDED = 4;
/* Where it is present, the weaker holds this share of the detail. */
static const float PRESENT = 0.025f;
/* It is present at so many spots and at this share of them, or else at half of them. */
static const double ENOUGH_SPOTS = 16;
static const double ENOUGH_SHARE = 0.03;
static const double VISIBLE_SCREEN = 2.0 / 255;
/* Fainter dots that are as strong everywhere lie over the picture, like canvas. */
static const double INKED = 0.06;
static const double UNIFORM = 0.75;
/* Lines that are stronger than this, and are most of the detail, draw the picture. */
static const double INKED_LINES = 0.2;
/* A coarse screen whose tone varies by less, on the scale of -1 to 1, is a chequered pattern. */
static const double FLAT_TONE = 0.02;
static const double COARSE = 10;
/* The screens of one print have rulings within this share of each other. */
static const double SAME_RULING = 0.15;
/* A low harmonic changes its sign with the tone, which splits its peak by so many steps of the
 * resolution. */
static const int LOW_ORDER = 3;
static const double SPLIT_PEAK = 3.2;

static double height_of(const Suspect *suspect)
{
    double height = 0;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        height = fmax(height, suspect->amplitude[c]);
    return height;
}

static int by_falling_height(const void *a, const void *b)
{
    return (height_of(a) < height_of(b)) - (height_of(a) > height_of(b));
}

static bool on_jpeg_grid(const Trial *trial, RefitFrequency f)
{
    return frequency_length(frequency_alias(frequency_mix(8, f, 0, f))) < 8 * trial->resolution / 2;
}

/* The tests that waves and screens share. */
static double peak_doubt(const Trial *trial, const Suspect *suspect, double visible, double longest)
{
    const double period = 1 / frequency_length(suspect->frequency);
    visible += on_jpeg_grid(trial, suspect->frequency) ? BEYOND_JPEG : 0;
    return fmax(fmax(pow((PROMINENT + ROUGHNESS / trial->windows) / suspect->prominence, 2),
                     visible / fmax(height_of(suspect), 1e-9)),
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

static double wave_doubt(const Trial *trial, const Suspect *suspect)
{
    return fmax(fmax(peak_doubt(trial, suspect, VISIBLE, LONGEST_WAVE),
                     EVEN / fmax(evenness(trial, suspect), 1e-9)),
                suspect->texture / INDEPENDENT);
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
    const bool bare = flat && (a == b || frequency_length(a->frequency) < 1 / COARSE);
    return fmax(fmax(needed / count, bare ? 2 : 0),
                fmax(peak_doubt(trial, a, VISIBLE_SCREEN, LONGEST_SCREEN),
                     peak_doubt(trial, b, VISIBLE_SCREEN, LONGEST_SCREEN)));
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
        if (!settled[i] && height_of(&trial->suspects[i]) * LOPSIDED > height_of(own) &&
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

/* The least doubt of the screens of which f is a harmonic or a beat. */
static double explained_by(const Trial *trial, const RefitPattern *pattern, RefitFrequency f)
{
    double doubt = INFINITY;
    for (int i = 0; i < 2 * pattern->count; i++)
        for (int j = 0; j < i; j++) {
            const RefitPeak *a = &pattern->peaks[i / 2], *b = &pattern->peaks[j / 2];
            if (a->kind == REFIT_PEAK_SCREEN && b->kind == REFIT_PEAK_SCREEN &&
                is_mix(trial, f, a->frequency[i % 2], b->frequency[j % 2], a == b ? 6 : 2))
                doubt = fmin(doubt, fmaxf(a->doubt, b->doubt));
        }
    return doubt;
}

/* Something coarse in the picture has harmonics that would pass by themselves. They take the doubt
 * of a stronger suspect of which they are a multiple, or of two that are alike. */
static double inherited_doubt(const Trial *trial, const double *doubts, int index)
{
    const Suspect *own = &trial->suspects[index];
    const double cycles = frequency_length(own->frequency);
    double doubt = 0;
    for (int i = 0; i < index; i++) {
        const RefitFrequency base = trial->suspects[i].frequency;
        const double times = rint(cycles / frequency_length(base));
        if (trial->suspects[i].prominence > PROMINENT && times >= 2 &&
            frequency_distance(own->frequency, frequency_mix((int)times, base, 0, base)) <
                trial->resolution * (0.3 + 0.1 * times))
            doubt = fmax(doubt, doubts[i]);
    }
    return doubt;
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

/* Whether the suspect, and its partner if it has one, are a screen; then with what doubt. */
static double as_screen(const Trial *trial, const Suspect *a, const Suspect *b)
{
    if (a == b)
        return height_of(a) > INKED_LINES ? screen_doubt(trial, a, a, 0.5f) : INFINITY;
    const double doubt = screen_doubt(trial, a, b, PRESENT);
    const double as_waves = fmax(wave_doubt(trial, a), wave_doubt(trial, b));
    const bool overlaid =
        height_of(a) < INKED && fmin(evenness(trial, a), evenness(trial, b)) > UNIFORM;
    return as_waves <= 1 && (overlaid || doubt > 1) ? INFINITY : doubt;
}

static void judge_screens(const Trial *trial, RefitPattern *pattern, bool *settled)
{
    for (int i = 0; i < trial->count && pattern->count < DESCREEN_MAX_SCREENS; i++) {
        if (settled[i])
            continue;
        const int partner = partner_of(trial, settled, i);
        const Suspect *a = &trial->suspects[i], *b = partner < 0 ? a : &trial->suspects[partner];
        /* The black screen lies where cyan and magenta beat. */
        const double ruling =
            frequency_length(a->frequency) /
            frequency_length(pattern->count ? pattern->peaks[0].frequency[0] : a->frequency);
        if (fabs(ruling - 1) > SAME_RULING &&
            (height_of(a) * LOPSIDED < peak_height(&pattern->peaks[0]) ||
             explained_by(trial, pattern, a->frequency) < INFINITY))
            continue;
        if (pattern->count && height_of(a) * LOPSIDED * LOPSIDED < peak_height(&pattern->peaks[0]))
            continue;
        const double doubt = as_screen(trial, a, b);
        if (doubt > MOST_DOUBT)
            continue;
        add_peak(pattern, REFIT_PEAK_SCREEN, a, b, doubt);
        settled[i] = settled[partner < 0 ? i : partner] = true;
    }
}

void pattern_judge(Trial *trial, RefitPattern *pattern)
{
    qsort(trial->suspects, trial->count, sizeof *trial->suspects, by_falling_height);
    bool settled[PATTERN_MAX_SUSPECTS] = {0};
    judge_screens(trial, pattern, settled);

    /* Beside a print, faint peaks are beats of higher orders. */
    const bool printed = pattern->count > 0 && pattern->peaks[0].doubt <= 1;
    const double faint = printed ? peak_height(&pattern->peaks[0]) / 12 : 0;
    double doubts[PATTERN_MAX_SUSPECTS];
    for (int i = 0; i < trial->count; i++) {
        const Suspect *suspect = &trial->suspects[i];
        doubts[i] = fmax(wave_doubt(trial, suspect), inherited_doubt(trial, doubts, i));
        settled[i] |= height_of(suspect) < faint ||
                      explained_by(trial, pattern, suspect->frequency) < INFINITY;
    }
    /* The doubtful ones get what room is left. */
    for (int sure = 1; sure >= 0; sure--)
        for (int i = 0; i < trial->count; i++)
            if (!settled[i] && doubts[i] <= MOST_DOUBT && (doubts[i] <= 1) == sure)
                add_peak(pattern, REFIT_PEAK_WAVE, &trial->suspects[i], &trial->suspects[i],
                         doubts[i]);
}
