#include "batch/direct/scaling.h"

#include <float.h>
#include <math.h>

constexpr double FLOAT_LEVELS = 0x1p24; /* the integers that a float tells apart */
constexpr double FEWEST_LEVELS =
    4096;                          /* of those, that doubles must span to be shown as they are */
constexpr int SAFE_EXPONENT = 100; /* leaves room in a float for differences and overshoots */
constexpr double OUTLIER_FACTOR =
    0x1p40; /* times the median: still an outlier, and its square is a float */
constexpr int LOWEST_EXPONENT = DBL_MIN_EXP - DBL_MANT_DIG;

Census *census_new(void)
{
    Census *census = g_new0(Census, 1);
    census->low = census->least = INFINITY;
    census->high = -INFINITY;
    return census;
}

void census_add(Census *census, double value)
{
    if (!isfinite(value))
        return;
    census->low = MIN(census->low, value);
    census->high = MAX(census->high, value);
    if (value == 0)
        return;
    census->least = MIN(census->least, fabs(value));
    census->exponents[ilogb(value) - LOWEST_EXPONENT]++;
}

void census_join(Census *census, const Census *other)
{
    census->low = MIN(census->low, other->low);
    census->high = MAX(census->high, other->high);
    census->least = MIN(census->least, other->least);
    for (int i = 0; i < SCALING_EXPONENTS; i++)
        census->exponents[i] += other->exponents[i];
}

/* 0 if all values are 0. */
static int median_exponent(const Census *census)
{
    guint64 total = 0, below = 0;
    for (int i = 0; i < SCALING_EXPONENTS; i++)
        total += census->exponents[i];
    for (int i = 0; total && i < SCALING_EXPONENTS; i++) {
        below += census->exponents[i];
        if (2 * below >= total)
            return i + LOWEST_EXPONENT;
    }
    return 0;
}

static double largest_size(const Census *census)
{
    return MAX(fabs(census->low), fabs(census->high));
}

SampleScale scaling_nominal(SampleType type)
{
    return (SampleScale){sample_black(type), sample_white(type) - sample_black(type), FLT_MAX};
}

bool scaling_is_needed(const Layout *layout)
{
    /* Inverted floats are shown as 1 - v, in which small ones would vanish. */
    return layout->type.kind == SAMPLE_FLOAT ? layout->type.bits > 32 || layout->inverted
                                             : layout->type.bits > 16;
}

/* As 16 bits would show them, where they fit those. */
static SampleScale fit_integers(SampleScale nominal, double low, double high)
{
    if (high - low >= nominal.span / FLOAT_LEVELS * G_MAXUINT16)
        return nominal;
    return (SampleScale){low >= 0 && high <= G_MAXUINT16           ? 0
                         : low >= G_MININT16 && high <= G_MAXINT16 ? G_MININT16
                                                                   : low,
                         MAX(high - low, G_MAXUINT16), FLT_MAX};
}

SampleScale scaling_fit(const Layout *layout, const Census *census)
{
    const SampleScale nominal = scaling_nominal(layout->type);
    const double size = largest_size(census), range = census->high - census->low;
    if (!(range >= 0))
        return nominal;
    if (layout->type.kind != SAMPLE_FLOAT)
        return fit_integers(nominal, census->low, census->high);
    if (range > 0 && range < MAX(size, layout->inverted) / FLOAT_LEVELS * FEWEST_LEVELS)
        return (SampleScale){census->low, range, FLT_MAX};
    /* By the median, so that a few extreme values do not turn all others into 0. */
    const int exponent = median_exponent(census);
    const double usual = ldexp(1, exponent);
    const bool helps = size > ldexp(1, SAFE_EXPONENT) && size / usual <= FLT_MAX;
    SampleScale scale = {0, helps || ABS(exponent) > SAFE_EXPONENT ? usual : 1, FLT_MAX};
    if (size / scale.span > FLT_MAX)
        scale.limit = MIN(usual / scale.span * OUTLIER_FACTOR, FLT_MAX);
    return scale;
}

bool scaling_holds(SampleScale scale, const Census *census)
{
    return census->low > census->high ||
           (largest_size(census) / scale.span <= scale.limit &&
            (scale.span <= 1 || census->least / scale.span >= FLT_MIN));
}
