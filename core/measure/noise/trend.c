/* Both are moving least squares of degree 1 in the logarithm of the noise. */
#include "measure/noise/trend.h"

#include <math.h>

#define PLACES REFIT_NOISE_PLACES

/* The weight of a pile at a distance d is (1 + (d / width)^2)^-2, in steps between factors. */
#define LEVEL_WIDTH 1.13f
#define PLACE_WIDTH 0.861f
/* The fallback counts as a pile of this weight, everywhere. */
#define LEVEL_FALLBACK_WEIGHT 0.000881f
#define PLACE_FALLBACK_WEIGHT 0.1f
/* Added to the variance of the piles' positions: it keeps the fit flat where one pile has all the
 * weight. */
#define LEVEL_STIFFNESS 0.3f
#define PLACE_STIFFNESS 0.5f
/* Beyond its piles, a fit goes on for so many steps. */
#define FARTHEST_STEPS 4.77f
/* No level or place has more noise than this many times all that its flattest cells show. */
#define LEVEL_CEILING_ROOM 1.2f
#define PLACE_CEILING_ROOM 1.15f
/* Differences between places up to this, in the logarithm, are taken for faint texture, */
#define PLACE_DEAD_ZONE 0.1f
/* and so are those that a texture of this variance makes, which matters beside faint noise. */
#define PLACE_FAINT_TEXTURE 0.00004f

float trend_weight(const Pile *pile)
{
    return pile->trust * pile->trust * sqrtf(pile->count);
}

/* Sums for a line through weighted points, around 0. */
typedef struct {
    double weight, x, xx, y, xy;
} TrendLine;

static void line_add(TrendLine *line, double weight, double x, double y)
{
    *line = (TrendLine){line->weight + weight, line->x + weight * x, line->xx + weight * x * x,
                        line->y + weight * y, line->xy + weight * x * y};
}

/* How far the line at 0 lies above the mean of the points. */
static double line_lift(const TrendLine *line, double stiffness)
{
    const double x = line->x / line->weight, y = line->y / line->weight;
    const double slope =
        (line->xy / line->weight - x * y) / (line->xx / line->weight - x * x + stiffness);
    return -slope * fmin(fmax(x, -FARTHEST_STEPS), FARTHEST_STEPS);
}

static double nearness(double distance, double width)
{
    const double root = 1 + distance * distance / (width * width);
    return 1 / (root * root);
}

static double log_sigma(const Pile *pile)
{
    return log((double)pile->variance) / 2;
}

void trend_by_brightness(const Pile *piles, int count, float fallback, RefitNoise *noise)
{
    const double span = fmax(noise->brightest - noise->darkest, 1e-30);
    for (int level = 0; level < REFIT_NOISE_LEVELS; level++) {
        TrendLine line = {0};
        line_add(&line, LEVEL_FALLBACK_WEIGHT, 0, log((double)fallback));
        double ceiling = 0;
        for (const Pile *pile = piles; pile < piles + count; pile++) {
            if (pile->count == 0)
                continue;
            const double place = fmin(fmax((pile->brightness - noise->darkest) / span, 0), 1);
            const double x = place * (REFIT_NOISE_LEVELS - 1) - level;
            line_add(&line, trend_weight(pile) * nearness(x, LEVEL_WIDTH), x, log_sigma(pile));
            if (fabs(x) < 0.5)
                ceiling = fmax(ceiling, LEVEL_CEILING_ROOM * sqrt((double)pile->ceiling));
        }
        const double sigma = exp(line.y / line.weight + line_lift(&line, LEVEL_STIFFNESS));
        noise->by_brightness[level] = (float)(ceiling > 0 ? fmin(sigma, ceiling) : sigma);
    }
    /* No noise grows faster than the brightness does, but for that in the darkest step. */
    float *sigma = noise->by_brightness;
    for (int level = 2; level < REFIT_NOISE_LEVELS; level++)
        sigma[level] = fminf(sigma[level], sigma[level - 1] * (float)level / (float)(level - 1));
}

/* In steps between places, from the middle of the first. */
static double steps_along(float position, int start, int length)
{
    return (position - (double)start) / length * PLACES - 0.5;
}

/* The logarithm of the noise at one place, over the fallback. */
static double excess_at(const Pile *piles, int count, float fallback, RefitRect area, int column,
                        int row)
{
    TrendLine across = {0}, down = {0};
    line_add(&across, PLACE_FALLBACK_WEIGHT, 0, 0);
    line_add(&down, PLACE_FALLBACK_WEIGHT, 0, 0);
    double ceiling = INFINITY;
    for (const Pile *pile = piles; pile < piles + count; pile++) {
        if (pile->count == 0)
            continue;
        const double x = steps_along(pile->x, area.x, area.width) - column;
        const double y = steps_along(pile->y, area.y, area.height) - row;
        const double weight = trend_weight(pile) * nearness(sqrt(x * x + y * y), PLACE_WIDTH);
        const double excess = log_sigma(pile) - log((double)fallback);
        line_add(&across, weight, x, excess);
        line_add(&down, weight, y, excess);
        if (fabs(x) < 0.5 && fabs(y) < 0.5)
            ceiling = log(PLACE_CEILING_ROOM * sqrt((double)pile->ceiling) / fallback);
    }
    return fmin(across.y / across.weight + line_lift(&across, PLACE_STIFFNESS) +
                    line_lift(&down, PLACE_STIFFNESS),
                ceiling);
}

void trend_by_place(const Pile *piles, int count, float fallback, RefitNoise *noise)
{
    for (int row = 0; row < PLACES; row++)
        for (int column = 0; column < PLACES; column++)
            noise->by_place[row][column] =
                fallback * (float)exp(excess_at(piles, count, fallback, noise->area, column, row));
}

/* By the garrote. Where the whole frame varies, small differences are part of that. */
void trend_flatten_places(RefitNoise *noise, float sigma)
{
    const float dead = PLACE_DEAD_ZONE + PLACE_FAINT_TEXTURE / (sigma * sigma + 1e-20f);
    float mean_square = 1e-30f;
    for (int i = 0; i < NOISE_ALL_PLACES; i++)
        mean_square += powf(logf(noise->by_place[i / PLACES][i % PLACES]), 2) / NOISE_ALL_PLACES;
    for (int i = 0; i < NOISE_ALL_PLACES; i++) {
        float *factor = &noise->by_place[i / PLACES][i % PLACES];
        const float share = 1 - dead * dead / (powf(logf(*factor), 2) + mean_square);
        *factor = powf(*factor, fmaxf(share, 0));
    }
}
