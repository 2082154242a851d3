/* The candidates: maxima of the periodogram P over 5x5 bins, with a prominence R = P(f) /
 * background(f) of at least LEAST_PROMINENCE. Those with the largest rank P(f) |f| min(R,
 * AMPLE_PROMINENCE) are kept. */
#include "filters/descreen/measure.h"
#include "numeric/quantile.h"

enum {
    SIDE = REFIT_SPECTRUM_SIDE,
    /* The background is read at BESIDE points, from NEAREST times the resolution outwards. */
    NEAREST = 4,
    BESIDE = 7
};

/* Less than this is a ripple of the estimate, at any sensitivity. */
static const double LEAST_PROMINENCE = 2.5;
/* More than this does not make a candidate likelier. */
static const double AMPLE_PROMINENCE = 50;
/* In steps of the resolution: a drifting wave has side peaks so near, and one fit takes them all.
 */
static const double SAME_PEAK = 3.2;
/* Rounding leaves peaks in a picture without any noise. They lie this far below the strongest. */
static const double DYNAMIC_RANGE = 1e-9;

static double power_at(const double *power, int x, int y)
{
    return power[(y + 8 * SIDE) % SIDE * SIDE + (x + 8 * SIDE) % SIDE];
}

static bool is_local_maximum(const double *power, int x, int y)
{
    for (int i = 0; i < 25; i++)
        if (power_at(power, x + i % 5 - 2, y + i / 5 - 2) > power_at(power, x, y))
            return false;
    return true;
}

/* The largest, over the radial, tangential, horizontal and vertical lines through the bin, of
 * sqrt(median of P on one side * median on the other). The geometric mean cancels the spectrum's
 * slope. The largest is taken because an edge in the picture draws a ridge through P. */
static double background(const double *power, int x, int y, double step)
{
    const double radius = hypot(x, y), own = power_at(power, x, y);
    const double lines[][2] = {{x / radius, y / radius}, {-y / radius, x / radius}, {1, 0}, {0, 1}};
    double highest = 0;
    for (int line = 0; line < 4; line++) {
        double product = 1;
        for (int sign = -1; sign <= 1; sign += 2) {
            float levels[BESIDE];
            for (int i = 0; i < BESIDE; i++) {
                const double far = sign * step * (NEAREST + i);
                levels[i] = fmin(power_at(power, x + (int)lrint(far * lines[line][0]),
                                          y + (int)lrint(far * lines[line][1])) /
                                     own,
                                 1e9);
            }
            product *= quantile(levels, BESIDE, 0.5);
        }
        highest = fmax(highest, sqrt(product));
    }
    return own * fmax(highest, DYNAMIC_RANGE);
}

/* In bins: the vertex of the parabola through log P at three bins. */
static double vertex_offset(double before, double own, double after)
{
    const double fall = log(own / fmax(before, own * DYNAMIC_RANGE));
    const double rise = log(own / fmax(after, own * DYNAMIC_RANGE));
    return fall + rise > 0 ? (fall - rise) / (fall + rise) / 2 : 0;
}

static RefitFrequency interpolated_frequency(const double *power, int x, int y)
{
    const double own = power_at(power, x, y);
    return frequency_alias((RefitFrequency){
        (x + vertex_offset(power_at(power, x - 1, y), own, power_at(power, x + 1, y))) / SIDE,
        (y + vertex_offset(power_at(power, x, y - 1), own, power_at(power, x, y + 1))) / SIDE});
}

/* Keeps the candidates in the order of their ranks, and of two that are one peak the higher. */
static void insert_candidate(PeakSurvey *survey, double *ranks, PeakCandidate candidate,
                             double rank)
{
    const double near =
        fmin(SAME_PEAK * survey->resolution, frequency_length(candidate.frequency) / 2);
    int kept = 0;
    for (int i = 0; i < survey->count; i++)
        if (ranks[i] >= rank &&
            frequency_distance(survey->candidates[i].frequency, candidate.frequency) < near)
            return;
    for (int i = 0; i < survey->count; i++)
        if (frequency_distance(survey->candidates[i].frequency, candidate.frequency) >= near) {
            ranks[kept] = ranks[i];
            survey->candidates[kept++] = survey->candidates[i];
        }
    if (kept == PATTERN_MAX_CANDIDATES && rank <= ranks[kept - 1])
        return;
    survey->count = int_min(kept + 1, PATTERN_MAX_CANDIDATES);
    int place = survey->count - 1;
    for (; place > 0 && ranks[place - 1] < rank; place--) {
        ranks[place] = ranks[place - 1];
        survey->candidates[place] = survey->candidates[place - 1];
    }
    ranks[place] = rank;
    survey->candidates[place] = candidate;
}

void pattern_find_peaks(PeakSurvey *survey, const double *power)
{
    double ranks[PATTERN_MAX_CANDIDATES], strongest = 0;
    for (int at = 0; at < PATTERN_BINS; at++)
        strongest = power[at] > strongest ? power[at] : strongest;
    for (int y = 0; y <= SIDE / 2; y++)
        for (int x = y % (SIDE / 2) ? 1 - SIDE / 2 : 0; x <= SIDE / 2; x++) {
            const double own = power_at(power, x, y);
            if (own <= strongest * DYNAMIC_RANGE || !is_local_maximum(power, x, y))
                continue;
            const RefitFrequency frequency = interpolated_frequency(power, x, y);
            const double cycles = frequency_length(frequency);
            if (cycles < fmax(1.0 / REFIT_MAX_PERIOD, 3 * survey->resolution))
                continue;
            const double prominence = own / background(power, x, y, SIDE * survey->resolution);
            if (prominence >= LEAST_PROMINENCE)
                insert_candidate(survey, ranks,
                                 (PeakCandidate){frequency, prominence, .refined = frequency},
                                 own * cycles * fmin(prominence, AMPLE_PROMINENCE));
        }
}
