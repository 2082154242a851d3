/* The peaks of the spectrum. */
#include "filters/descreen/measure.h"
#include "numeric/quantile.h"

enum {
    SIDE = REFIT_SPECTRUM_SIDE,
    /* In steps of the resolution: the stretch beside a peak that shows the spectrum without it. */
    NEAREST = 4,
    BESIDE = 7
};

/* Less than this is a ripple of the estimate, at any sensitivity. */
static const double LEAST_PROMINENCE = 2.5;
/* More than this does not make a suspect likelier. */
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

static bool is_summit(const double *power, int x, int y)
{
    for (int i = 0; i < 25; i++)
        if (power_at(power, x + i % 5 - 2, y + i / 5 - 2) > power_at(power, x, y))
            return false;
    return true;
}

/* An edge in the picture draws a ridge through the spectrum, so this is the highest of the levels
 * along several lines. On each, the slopes of the two sides cancel. */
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

/* The top of the parabola through the logarithms. */
static double summit_offset(double before, double own, double after)
{
    const double fall = log(own / fmax(before, own * DYNAMIC_RANGE));
    const double rise = log(own / fmax(after, own * DYNAMIC_RANGE));
    return fall + rise > 0 ? (fall - rise) / (fall + rise) / 2 : 0;
}

static RefitFrequency summit_frequency(const double *power, int x, int y)
{
    const double own = power_at(power, x, y);
    return frequency_alias((RefitFrequency){
        (x + summit_offset(power_at(power, x - 1, y), own, power_at(power, x + 1, y))) / SIDE,
        (y + summit_offset(power_at(power, x, y - 1), own, power_at(power, x, y + 1))) / SIDE});
}

/* Keeps the suspects in the order of their ranks, and of two that are one peak the higher. */
static void enrol(Trial *trial, double *ranks, Suspect suspect, double rank)
{
    const double near =
        fmin(SAME_PEAK * trial->resolution, frequency_length(suspect.frequency) / 2);
    int kept = 0;
    for (int i = 0; i < trial->count; i++)
        if (ranks[i] >= rank &&
            frequency_distance(trial->suspects[i].frequency, suspect.frequency) < near)
            return;
    for (int i = 0; i < trial->count; i++)
        if (frequency_distance(trial->suspects[i].frequency, suspect.frequency) >= near) {
            ranks[kept] = ranks[i];
            trial->suspects[kept++] = trial->suspects[i];
        }
    if (kept == PATTERN_MAX_SUSPECTS && rank <= ranks[kept - 1])
        return;
    trial->count = int_min(kept + 1, PATTERN_MAX_SUSPECTS);
    int place = trial->count - 1;
    for (; place > 0 && ranks[place - 1] < rank; place--) {
        ranks[place] = ranks[place - 1];
        trial->suspects[place] = trial->suspects[place - 1];
    }
    ranks[place] = rank;
    trial->suspects[place] = suspect;
}

void pattern_find_suspects(Trial *trial, const double *power)
{
    double ranks[PATTERN_MAX_SUSPECTS], strongest = 0;
    for (int at = 0; at < PATTERN_BINS; at++)
        strongest = power[at] > strongest ? power[at] : strongest;
    for (int y = 0; y <= SIDE / 2; y++)
        for (int x = y % (SIDE / 2) ? 1 - SIDE / 2 : 0; x <= SIDE / 2; x++) {
            const double own = power_at(power, x, y);
            if (own <= strongest * DYNAMIC_RANGE || !is_summit(power, x, y))
                continue;
            const RefitFrequency frequency = summit_frequency(power, x, y);
            const double cycles = frequency_length(frequency);
            if (cycles < fmax(1.0 / REFIT_MAX_PERIOD, 3 * trial->resolution))
                continue;
            const double prominence = own / background(power, x, y, SIDE * trial->resolution);
            if (prominence >= LEAST_PROMINENCE)
                enrol(trial, ranks, (Suspect){frequency, prominence, .refined = frequency},
                      own * cycles * fmin(prominence, AMPLE_PROMINENCE));
        }
}
