/* Iteratively reweighted least squares, from a stiff fit to a supple one, so that what moved is
 * out before the table could bend to it. */
#include "match/pixels.h"

#include <string.h>

#include "base/quantile.h"
#include "match/tame.h"

/* The error of a pair that is left in the best of pictures, and that which is assumed at first. */
#define LEAST_NOISE (float)(0.4 / 255)
static const float FIRST_NOISE = 4.0f / 255;
/* A pair is off by this share of the variance around it too: a small shift, or another sharpness.
 */
#define EDGE_SHARE (float)0.05
/* The scale of the robust weights, in units of the noise. */
#define OUTLIER (float)3
/* What a place counts at first if its edges do not vouch for it. */
static const float UNVOUCHED = 0.02f;
/* A slope may be this many times that of the affine map, or of no change. */
static const float MOST_GAIN = 4;

typedef struct {
    const MatchViews *views;
    int area;
    /* Means over 3x3 pixels, since noise in the image would flatten the fit. The fourth float of
     * the first is the pair's confidence, and of the second its variance from edges. */
    MatchThumb from, to;
    float *vouched;
    MatchThumb errors, spare;
    float *sorted;
} MatchPairs;

static bool is_in_cube(MatchColour colour)
{
    const MatchColour outside = colour - match_clamp_colour(colour, 0, 1);
    return match_dot(outside, outside) < 1e-4f;
}

static float confidence_at(const MatchPairs *pairs, int i)
{
    const MatchColour ours = pairs->views->image.pixels[i];
    return is_in_cube(ours) ? ours[3] * pairs->views->reference.pixels[i][3] : 0;
}

/* Replaces colours by their means over the pairs around them. */
static void average(const MatchPairs *pairs, const MatchThumb *thumb)
{
    for (int i = 0; i < pairs->area; i++) {
        thumb->pixels[i][3] = confidence_at(pairs, i);
        thumb->pixels[i] = match_premultiply(thumb->pixels[i]);
    }
    match_thumb_blur(thumb, 1, pairs->spare.pixels);
    for (int i = 0; i < pairs->area; i++)
        thumb->pixels[i] = match_unpremultiply(thumb->pixels[i]);
}

static RefitStatus make_pairs(Arena *arena, const MatchViews *views, MatchPairs *pairs)
{
    const int width = views->image.width, height = views->image.height, area = width * height;
    *pairs = (MatchPairs){.views = views, .area = area};
    MatchThumb *const thumbs[] = {&pairs->from, &pairs->to, &pairs->errors, &pairs->spare};
    for (int i = 0; i < 4; i++)
        TRY(match_thumb_new(arena, width, height, thumbs[i]));
    pairs->vouched = arena_new(arena, 2 * area, sizeof(float));
    TRY(arena->job->status);
    pairs->sorted = pairs->vouched + area;

    const MatchColour *ours = views->image.pixels, *theirs = views->reference.pixels;
    memcpy(pairs->from.pixels, ours, area * sizeof *ours);
    memcpy(pairs->to.pixels, theirs, area * sizeof *theirs);
    for (int i = 0; i < area; i++)
        pairs->errors.pixels[i][0] = match_dot(ours[i], ours[i]) + match_dot(theirs[i], theirs[i]);
    for (int i = 0; i < 3; i++)
        average(pairs, thumbs[i]);

    const MatchThumb *map = &views->agreement;
    for (int y = 0, i = 0; y < height; y++)
        for (int x = 0; x < width; x++, i++) {
            MatchColour *from = pairs->from.pixels + i, *to = pairs->to.pixels + i;
            const float variance =
                pairs->errors.pixels[i][0] - match_dot(*from, *from) - match_dot(*to, *to);
            *from = match_clamp_colour(*from, 0, 1);
            (*from)[3] = confidence_at(pairs, i);
            (*to)[3] = EDGE_SHARE * match_clamp(variance / 6, 0, INFINITY);
            pairs->vouched[i] =
                map->pixels[y * map->height / height * map->width + x * map->width / width][0];
        }
    return REFIT_OK;
}

/* A curve's value at a mean is not the mean of its values. This takes the difference, as far as the
 * table knows it, out of the pairs. */
static void undo_averaging(const MatchPairs *pairs, const MatchFit *fit)
{
    const MatchViews *views = pairs->views;
    const float low = fit->clipped ? 0 : -INFINITY, high = fit->clipped ? 1 : INFINITY;
    for (int i = 0; i < pairs->area; i++)
        pairs->errors.pixels[i] =
            views->reference.pixels[i] -
            match_clamp_colour(match_look_up(fit->table, views->image.pixels[i]), low, high);
    average(pairs, &pairs->errors);
    for (int i = 0; i < pairs->area; i++) {
        const float variance = pairs->to.pixels[i][3];
        pairs->to.pixels[i] =
            match_clamp_colour(match_look_up(fit->table, pairs->from.pixels[i]), low, high) +
            pairs->errors.pixels[i];
        pairs->to.pixels[i][3] = variance;
    }
}

/* Sets the first float of `errors` to each pair's mean squared residual, and returns the noise. */
static float measure_errors(const MatchPairs *pairs, const MatchFit *fit)
{
    int count = 0;
    float vouched = 0, unvouched = 0;
    for (int i = 0; i < pairs->area; i++) {
        const MatchColour from = pairs->from.pixels[i];
        const MatchColour residual = match_fit_residual(fit, from, pairs->to.pixels[i]);
        const float squared = pairs->errors.pixels[i][0] = match_dot(residual, residual) / 3;
        /* Every few pairs, and far more of those that edges vouch for. */
        vouched += from[3] * (pairs->vouched[i] + UNVOUCHED) / 2;
        unvouched = from[3] > 0 ? squared : unvouched;
        if (vouched >= 1) {
            vouched -= 1;
            pairs->sorted[count++] = squared;
        }
    }
    return fmaxf(sqrtf(count ? quantile(pairs->sorted, count, 0.5) : unvouched), LEAST_NOISE);
}

/* Where only its colours speak for a place, they must fit all around it: Welsch's weight. Where
 * the edges agree too, a misfit may be a colour that the table has yet to learn, and keeps the long
 * tail of Cauchy's. Returns the share that fits. */
static double add_pairs(const MatchPairs *pairs, MatchFit *fit, float noise)
{
    for (int i = 0; i < pairs->area; i++) {
        MatchColour *error = pairs->errors.pixels + i;
        const float variance = noise * noise + pairs->to.pixels[i][3];
        const float misfit = (*error)[0] / (OUTLIER * OUTLIER * variance);
        pairs->sorted[i] = misfit;
        *error = (MatchColour){misfit < 4 ? misfit : 4, 0, 0, 1} * pairs->from.pixels[i][3];
    }
    match_thumb_blur(&pairs->errors, 2, pairs->spare.pixels);

    double fitting = 0, all = 1e-30;
    for (int i = 0; i < pairs->area; i++) {
        const MatchColour from = pairs->from.pixels[i], to = pairs->to.pixels[i];
        all += pairs->views->image.pixels[i][3];
        if (from[3] == 0)
            continue;
        const float own = pairs->sorted[i];
        const float around = match_unpremultiply(pairs->errors.pixels[i])[0];
        const float worse = own > 2 * around ? own : 2 * around;
        const float welsch = worse < 7 ? expf(-worse) : 0, cauchy = pairs->vouched[i] / (1 + own);
        const float flat = noise * noise / (noise * noise + to[3]);
        match_fit_add(fit, from, to, from[3] * flat * (welsch > cauchy ? welsch : cauchy));
        fitting += around < 2 ? from[3] : 0;
    }
    return fitting / all;
}

static double mean_squared_error(const MatchFit *fit)
{
    double sum = 0, weight = 1e-30;
    for (const MatchKnot *knot = fit->knots; knot < fit->knots + fit->count; knot++) {
        const MatchColour residual = match_fit_residual(fit, knot->from, knot->to);
        sum += knot->weight * match_dot(residual, residual) / 3;
        weight += knot->weight;
    }
    return sum / weight;
}

/* Keeps the table if it fits about as well as `kept`, or else goes back to that. */
static bool keep_if_true(MatchFit *fit, MatchColour *kept, double error_before)
{
    const bool fits = mean_squared_error(fit) <= 1.5 * error_before + 1.0 / (255 * 255);
    memcpy(fits ? kept : fit->table, fits ? fit->table : kept, MATCH_NODES * sizeof *kept);
    return fits;
}

/* Gain is always bounded. Folds are ironed out unless the pairs show them, as when one hue was
 * turned into another, or the picture solarised. */
static RefitStatus tame(Arena *arena, MatchFit *fit)
{
    MatchColour *kept = arena_new(arena, MATCH_NODES, sizeof *kept);
    TRY(arena->job->status);
    const MatchColour grey = fit->trend[0] + fit->trend[1] + fit->trend[2];
    const float gain = MOST_GAIN * fmaxf(sqrtf(match_dot(grey, grey) / 3), 1);
    MatchLimits limits = {.grey_gain = gain, .colour_gain = gain};
    TRY(match_tame(fit, &limits));
    memcpy(kept, fit->table, MATCH_NODES * sizeof *kept);
    const double error = mean_squared_error(fit);
    limits.heading = fit->trend;
    TRY(match_tame(fit, &limits));
    keep_if_true(fit, kept, error);
    match_tame_greys(fit, grey * 1e-6f);
    keep_if_true(fit, kept, error);
    return REFIT_OK;
}

RefitStatus match_by_pixels(Arena *arena, const MatchViews *views, MatchFit *fit, double *agreement)
{
    MatchPairs pairs;
    TRY(make_pairs(arena, views, &pairs));
    for (int i = 0; i < pairs.area; i++) {
        const MatchColour from = pairs.from.pixels[i], to = pairs.to.pixels[i];
        const float flat = FIRST_NOISE * FIRST_NOISE / (FIRST_NOISE * FIRST_NOISE + to[3]);
        /* Of many pairs, the few that are wrong must not fill a knot of their own. */
        match_fit_add(fit, from, to,
                      from[3] * flat * (pairs.vouched[i] + UNVOUCHED) *
                          fminf(2000.0f / pairs.area, 1));
    }
    TRY(match_fit_solve(fit, 1, FIRST_NOISE));

    static const int lattices[] = {1, 2, 4, 8, 16, MATCH_CELLS, MATCH_CELLS};
    const int rounds = sizeof lattices / sizeof *lattices;
    for (int round = 0; round < rounds; round++) {
        arena->job->fraction = (double)round / rounds;
        if (lattices[round] == MATCH_CELLS)
            undo_averaging(&pairs, fit);
        const float noise = measure_errors(&pairs, fit);
        *agreement = add_pairs(&pairs, fit, noise);
        TRY(match_fit_solve(fit, lattices[round], noise));
    }
    return tame(arena, fit);
}
