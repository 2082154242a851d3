/* Iteratively reweighted least squares, from a stiff fit to a supple one, so that what moved is
 * out before the table could bend to it. */
#include "filters/match/pixels.h"

#include <string.h>

#include "filters/match/pairs.h"
#include "filters/match/shading.h"
#include "filters/match/tame.h"
#include "image/blur.h"
#include "image/reduce.h"
#include "numeric/quantile.h"

/* The error of a pair that is left in the best of pictures, and that which is assumed at first. */
static const float LEAST_NOISE = 0.4f / 255, FIRST_NOISE = 4.0f / 255;
/* The scale of the robust weights, in units of the noise. */
static const float OUTLIER = 2.5f;
/* Added to the noise there. Or else a smooth area that a stiff fit misses would be out for good. */
static const float LEEWAY = 2.0f / 255;
/* A pair's misfit is its squared error on that scale. One counts for its surroundings up to the
 * first; beyond the second, Welsch's weight is 0. */
static const float MOST_MISFIT = 4, HOPELESS = 7;
/* The first fit has no errors to go by. Its pairs count as so many in all, so that a few wrong ones
 * do not fill a knot. */
static const float FIRST_PAIRS = 2000;
/* True pairs tell the slope even across a thin cloud of colours. */
static const float THIN = 0.07f;
/* What a place counts at first if its edges do not vouch for it. */
static const float UNVOUCHED = 0.02f;
/* The errors of single pixels are independent, and so average out where those of means do not. */
static const float EXACT_GAIN = 3;
/* A slope may be this many times that of the affine map, or of no change. */
static const float MOST_GAIN = 4;
/* A channel that adds more luma than this on the whole may nowhere take any away. */
static const float CLEAR_RISE = 0.12f;
/* Ironing out a fold may multiply the squared error by the first, and add the second's square. */
static const double HARM = 1.5, HARMLESS = 0.6 / 255;
/* As a least rise: true grades have flat stretches. */
static const float JUST_THE_SIGN = 1e-6f;

/* A reference with less of the image's detail, or as much more, is of another sharpness. */
static const double LIKE_DETAIL = 0.6;
/* The share of that detail which an exact copy may lack, or have in excess. */
static const double COPY_TOLERANCE = 0.1;

enum {
    LEAST_AREA = 56 * 56,
    LAST_ROUNDS = 2, /* on the finest lattice */
};

/* Sets the first float of `errors` to each pair's mean squared residual, and returns the noise. */
static float measure_errors(const MatchPairs *pairs, const MatchFit *fit)
{
    int count = 0;
    float due = 0, last = 0;
    for (int i = 0; i < pairs->area; i++) {
        const Quad from = pairs->from.pixels[i];
        const Quad residual = match_fit_residual(fit, from, pairs->to.pixels[i]);
        const float squared = pairs->errors.pixels[i][0] = match_dot(residual, residual) / 3;
        /* The median is of every few pairs, and far more of those that edges vouch for. */
        due += from[3] * (pairs->vouched[i] + UNVOUCHED) / 2;
        last = from[3] > 0 ? squared : last;
        if (due >= 1) {
            due -= 1;
            pairs->sorted[count++] = squared;
        }
    }
    return fmaxf(sqrtf(count ? quantile(pairs->sorted, count, 0.5) : last), LEAST_NOISE);
}

/* Less at an edge, where a pair is less exact. */
static float trust_at(const MatchPairs *pairs, int i, float noise)
{
    return pairs->from.pixels[i][3] * noise * noise / (noise * noise + pairs->to.pixels[i][3]);
}

/* Where only its colours speak for a place, they must fit all around it: Welsch's weight. Where
 * the edges agree too, a misfit may be a colour that the table has yet to learn, and keeps the long
 * tail of Cauchy's. Returns the share that fits. */
static double weigh_pairs(const MatchPairs *pairs, float noise)
{
    for (int i = 0; i < pairs->area; i++) {
        Quad *error = pairs->errors.pixels + i;
        const float variance = noise * noise + LEEWAY * LEEWAY + pairs->to.pixels[i][3];
        const float misfit = (*error)[0] / (OUTLIER * OUTLIER * variance);
        pairs->sorted[i] = misfit;
        *error = (Quad){float_clamp(misfit, 0, MOST_MISFIT), 0, 0, 1} * pairs->from.pixels[i][3];
    }
    blur_box(&pairs->errors, 2, pairs->spare.pixels);

    double fitting = 0, all = 1e-30;
    for (int i = 0; i < pairs->area; i++) {
        const Quad from = pairs->from.pixels[i];
        all += pairs->views->image.pixels[i][3];
        if (from[3] == 0)
            continue;
        const float own = pairs->sorted[i];
        const float around = pixmap_unpremultiply(pairs->errors.pixels[i])[0];
        const float worse = own > 2 * around ? own : 2 * around;
        const float welsch = worse < HOPELESS ? expf(-worse) : 0,
                    cauchy = pairs->vouched[i] / (1 + own);
        pairs->weights[i] = trust_at(pairs, i, noise) * (welsch > cauchy ? welsch : cauchy);
        fitting += around < MOST_MISFIT / 2 ? from[3] : 0;
    }
    return fitting / all;
}

static RefitStatus remove_shading(const MatchPairs *pairs, const MatchFit *fit, float noise)
{
    MatchShading shading;
    TRY(match_shading_find(&shading, fit, &pairs->from, &pairs->to, pairs->weights, noise));
    match_shading_remove(&shading, fit->clipped, &pairs->to);
    match_shading_remove(&shading, fit->clipped, &pairs->views->reference);
    return REFIT_OK;
}

static RefitStatus fit_pairs(const MatchPairs *pairs, MatchFit *fit, int cells, float noise)
{
    for (int i = 0; i < pairs->area; i++)
        if (pairs->weights[i] > 0)
            match_fit_add(fit, pairs->from.pixels[i], pairs->to.pixels[i], pairs->weights[i]);
    return match_fit_solve(fit, (MatchSuppleness){cells, noise, THIN});
}

static double mean_squared_error(const MatchFit *fit)
{
    double sum = 0, weight = 1e-30;
    for (const MatchKnot *knot = fit->knots; knot < fit->knots + fit->count; knot++) {
        const Quad residual = match_fit_residual(fit, knot->from, knot->to);
        sum += knot->weight * match_dot(residual, residual) / 3;
        weight += knot->weight;
    }
    return sum / weight;
}

/* Keeps the table if it fits about as well as `kept`, or else goes back to that. */
static bool keep_if_true(MatchFit *fit, Quad *kept, double error_before)
{
    const bool fits = mean_squared_error(fit) <= HARM * error_before + HARMLESS * HARMLESS;
    memcpy(fits ? kept : fit->table, fits ? fit->table : kept, MATCH_NODES * sizeof *kept);
    return fits;
}

/* Gain is always bounded. Folds are ironed out unless the pairs show them, as when one hue was
 * turned into another. */
static RefitStatus tame(Arena *arena, MatchFit *fit)
{
    Quad *kept = arena_new(arena, MATCH_NODES, sizeof *kept);
    TRY(arena->job->status);
    const Quad grey = fit->trend[0] + fit->trend[1] + fit->trend[2];
    const float gain = MOST_GAIN * fmaxf(sqrtf(match_dot(grey, grey) / 3), 1);
    MatchLimits limits = {.grey_gain = gain, .colour_gain = gain};
    TRY(match_tame(fit, &limits));
    memcpy(kept, fit->table, MATCH_NODES * sizeof *kept);
    const double error = mean_squared_error(fit);
    limits.heading = fit->trend;
    TRY(match_tame(fit, &limits));
    keep_if_true(fit, kept, error);

    MatchOrder order = {.grey = grey * JUST_THE_SIGN, .in_cube = fit->clipped};
    for (int axis = 0; axis < 3; axis++) {
        const float luma = match_dot(fit->trend[axis], MATCH_LUMA);
        order.luma[axis] = fabsf(luma) > CLEAR_RISE ? luma * JUST_THE_SIGN : 0;
    }
    match_tame_order(fit, &order);
    if (!keep_if_true(fit, kept, error)) {
        match_tame_order(fit, &(MatchOrder){.grey = order.grey});
        keep_if_true(fit, kept, error);
    }
    return REFIT_OK;
}

/* One round of reweighting. Gives the share of the image that fits. */
static RefitStatus reweigh(const MatchPairs *pairs, MatchFit *fit, int cells, bool exact,
                           double *agreement)
{
    const float noise = measure_errors(pairs, fit);
    *agreement = weigh_pairs(pairs, noise);
    /* An affine map leaves too much to tell shading by, and the finest one would hide it. */
    if (cells > 2 && cells < MATCH_CELLS)
        TRY(remove_shading(pairs, fit, noise));
    return fit_pairs(pairs, fit, cells, exact ? noise / EXACT_GAIN : noise);
}

static RefitStatus fit_roughly(const MatchPairs *pairs, MatchFit *fit)
{
    const float scale = fminf(FIRST_PAIRS / (float)pairs->area, 1);
    for (int i = 0; i < pairs->area; i++)
        pairs->weights[i] =
            scale * trust_at(pairs, i, FIRST_NOISE) * (pairs->vouched[i] + UNVOUCHED);
    TRY(fit_pairs(pairs, fit, 1, FIRST_NOISE));
    double agreement;
    for (int cells = 1; cells <= MATCH_CELLS / 2; cells *= 2)
        TRY(reweigh(pairs, fit, cells, false, &agreement));
    return REFIT_OK;
}

RefitStatus match_by_pixels(Arena *arena, MatchViews views, MatchFit *fit, double *agreement)
{
    /* Detail that only one picture has would pass for a change of contrast, so both are halved
     * until they are about as sharp and as noisy. */
    MatchPairs pairs;
    for (;;) {
        TRY(match_pairs_new(arena, &views, &pairs));
        TRY(fit_roughly(&pairs, fit));
        const double detail = match_pairs_detail(&pairs, fit);
        if (pairs.area / 4 < LEAST_AREA || (detail > LIKE_DETAIL && detail < 1 / LIKE_DETAIL))
            break;
        const MatchViews larger = views;
        TRY(reduce_pixmap(arena, &larger.image, pairs.area / 4, &views.image));
        TRY(reduce_pixmap(arena, &larger.reference, pairs.area / 4, &views.reference));
    }

    bool exact = false;
    for (int round = 1; round <= LAST_ROUNDS; round++) {
        arena->job->fraction = (double)round / (LAST_ROUNDS + 1);
        if (!exact) {
            match_pairs_undo_averaging(&pairs, fit);
            exact = fabs(match_pairs_detail(&pairs, fit) - 1) < COPY_TOLERANCE;
            if (exact)
                match_pairs_take_pixels(&pairs);
        }
        TRY(reweigh(&pairs, fit, MATCH_CELLS, exact, agreement));
    }
    return tame(arena, fit);
}
