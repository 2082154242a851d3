#include "filters/match/fit.h"

#include <string.h>

#include "filters/match/spline.h"
#include "numeric/cholesky.h"

/* Pairs of one colour lie side by side, and share errors such as vignetting. So a knot counts for
 * this many of them at most, and a wide sky cannot outvote a small flower. */
static const float MOST_PAIRS = 30;
/* How large a correction on the finest lattice is expected to be. Noise beyond it is not fitted. */
static const double DETAIL = 0.8 / 255;
/* Its square grows with the window's width by this power. */
static const double DETAIL_POWER = 1.5;
/* The ridge of the affine map in units of the noise's variance, and what keeps it solvable. */
static const double TREND_RIDGE = 0.5, LEAST_RIDGE = 1e-7;

enum {
    /* A window blurs what it fits. Fitting the rest again takes most of that back. */
    PASSES = 2
};

/* Sums of the weight times 1, r, g and b, each times 1, r, g, b and the three residuals. */
struct MatchMoments {
    double sum[4][7];
};

RefitStatus match_fit_new(Arena *arena, bool clipped, MatchFit *fit)
{
    *fit = (MatchFit){.job = arena->job, .clipped = clipped, .trend = {{1}, {0, 1}, {0, 0, 1}}};
    fit->table = arena_new(arena, 3 * MATCH_NODES, sizeof *fit->table);
    fit->knots = arena_new(arena, MATCH_NODES, sizeof *fit->knots);
    fit->bins = arena_new(arena, MATCH_NODES, sizeof *fit->bins);
    fit->moments = arena_new(arena, MATCH_NODES, sizeof *fit->moments);
    TRY(arena->job->status);
    fit->coarse = fit->table + MATCH_NODES;
    fit->spare = fit->coarse + MATCH_NODES;
    for (int node = 0; node < MATCH_NODES; node++)
        fit->table[node] = match_node_colour(node);
    return REFIT_OK;
}

static int collect_knots(MatchFit *fit)
{
    int count = 0;
    for (int node = 0; node < MATCH_NODES; node++) {
        Quad *bin = fit->bins[node];
        const float pairs = bin[0][3];
        bin[0][3] = 0;
        if (pairs > 1e-6f)
            fit->knots[count++] = (MatchKnot){match_clamp_colour(bin[0] / pairs, 0, 1),
                                              bin[1] / pairs, pairs / (1 + pairs / MOST_PAIRS)};
        bin[0] = bin[1] = (Quad){0};
    }
    return count;
}

static MatchMoments moments_of(const MatchKnot *knot, Quad residual)
{
    const double terms[7] = {1,           knot->from[0], knot->from[1], knot->from[2],
                             residual[0], residual[1],   residual[2]};
    MatchMoments moments;
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 7; j++)
            moments.sum[i][j] = knot->weight * terms[i] * terms[j];
    return moments;
}

static void add_moments(MatchMoments *restrict to, const MatchMoments *restrict from, double weight)
{
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 7; j++)
            to->sum[i][j] += weight * from->sum[i][j];
}

/* The affine fit around `centre`, with ridges on its value there and on its slopes. Gives the
 * value, then the three slopes. */
static void solve(MatchMoments moments, Quad centre, double value_ridge, double slope_ridge,
                  Quad fitted[4])
{
    for (int i = 1; i < 4; i++)
        for (int j = 0; j < 7; j++)
            moments.sum[i][j] -= centre[i - 1] * moments.sum[0][j];
    double gram[16];
    for (int i = 0; i < 4; i++) {
        gram[4 * i] = moments.sum[i][0];
        for (int j = 1; j < 4; j++)
            gram[4 * i + j] = moments.sum[i][j] - centre[j - 1] * moments.sum[i][0];
        gram[5 * i] += i ? slope_ridge : value_ridge;
    }
    const int used = cholesky_inline.factor(gram, 4);
    memset(fitted, 0, 4 * sizeof *fitted);
    for (int c = 0; c < 3; c++) {
        double x[4];
        for (int i = 0; i < 4; i++)
            x[i] = moments.sum[i][4 + c];
        cholesky_solve(gram, 4, used, x);
        for (int i = 0; i < used; i++)
            fitted[i][c] = (float)x[i];
    }
}

static Quad grey_part(Quad colour)
{
    return MATCH_WHITE * (match_dot(colour, MATCH_WHITE) / 3);
}

/* One gain for brightness and one for saturation: what holds in directions that the pairs do not
 * span. Without colours, saturation follows brightness; without contrast, both stay. */
static void guess_trend(MatchFit *fit, Quad from_mean, Quad to_mean, double prior)
{
    double products[2] = {0, 0}, squares[2] = {prior, prior};
    for (const MatchKnot *knot = fit->knots; knot < fit->knots + fit->count; knot++) {
        const Quad from = knot->from - from_mean, grey = grey_part(from);
        const Quad parts[2] = {grey, from - grey};
        for (int i = 0; i < 2; i++) {
            products[i] += knot->weight * match_dot(parts[i], knot->to - to_mean);
            squares[i] += knot->weight * match_dot(parts[i], parts[i]);
        }
    }
    const float contrast = (float)((products[0] + prior) / squares[0]);
    const float saturation = (float)((products[1] + prior * contrast) / squares[1]);
    for (int axis = 0; axis < 3; axis++) {
        fit->trend[axis] = MATCH_WHITE * ((contrast - saturation) / 3);
        fit->trend[axis][axis] += saturation;
    }
}

static Quad along_trend(const MatchFit *fit, Quad step)
{
    return fit->trend[0] * step[0] + fit->trend[1] * step[1] + fit->trend[2] * step[2];
}

static void fit_affine(MatchFit *fit, float noise)
{
    MatchMoments all = {0};
    for (const MatchKnot *knot = fit->knots; knot < fit->knots + fit->count; knot++) {
        const MatchMoments moments = moments_of(knot, knot->to);
        add_moments(&all, &moments, 1);
    }
    const double *sums = all.sum[0], weight = sums[0];
    const Quad from = {sums[1] / weight, sums[2] / weight, sums[3] / weight, 0};
    const Quad to = {sums[4] / weight, sums[5] / weight, sums[6] / weight, 0};
    /* A spread of colours that is no wider than the noise says nothing of the slope. */
    const double ridge = weight * (noise * noise * TREND_RIDGE + LEAST_RIDGE);
    guess_trend(fit, from, to, ridge);

    all = (MatchMoments){0};
    for (const MatchKnot *knot = fit->knots; knot < fit->knots + fit->count; knot++) {
        const MatchMoments moments =
            moments_of(knot, knot->to - to - along_trend(fit, knot->from - from));
        add_moments(&all, &moments, 1);
    }
    Quad fitted[4];
    solve(all, from, 0, ridge, fitted);
    for (int axis = 0; axis < 3; axis++)
        fit->trend[axis] += fitted[1 + axis];
    for (int node = 0; node < MATCH_NODES; node++)
        fit->table[node] = to + along_trend(fit, match_node_colour(node) - from);
}

/* Into every node whose window holds the knot. */
static void spread_knot(MatchFit *fit, const MatchKnot *knot, int cells)
{
    const MatchMoments moments = moments_of(knot, match_fit_residual(fit, knot->from, knot->to));
    const MatchTaps r = match_spline_window(knot->from[0], cells);
    const MatchTaps g = match_spline_window(knot->from[1], cells);
    const MatchTaps b = match_spline_window(knot->from[2], cells);
    const int side = cells + 1;
    for (int k = 0; k < 4; k++)
        for (int j = 0; j < 4; j++)
            for (int i = 0; i < 4; i++) {
                const float window = b.weight[k] * g.weight[j] * r.weight[i];
                const int node = ((b.first + k) * side + g.first + j) * side + r.first + i;
                if (window > 0)
                    add_moments(fit->moments + node, &moments, window);
            }
}

static void fit_residuals(MatchFit *fit, int cells, MatchSuppleness suppleness)
{
    for (int i = 0; i < fit->count; i++)
        spread_knot(fit, fit->knots + i, cells);

    const double cell = 1.0 / cells, thin = suppleness.thin * suppleness.thin;
    const double ridge = pow(suppleness.noise / DETAIL, 2) / pow(cell * MATCH_CELLS, DETAIL_POWER);
    int node = 0;
    for (int b = 0; b <= cells; b++)
        for (int g = 0; g <= cells; g++)
            for (int r = 0; r <= cells; r++, node++) {
                MatchMoments *moments = fit->moments + node;
                const double weight = moments->sum[0][0];
                Quad fitted[4] = {0};
                if (weight > 0) {
                    solve(*moments, (Quad){r, g, b, 0} * (float)cell, ridge,
                          (ridge + thin * weight) * cell * cell, fitted);
                    *moments = (MatchMoments){0};
                }
                fit->coarse[node] = fitted[0];
            }
    match_spline_add(fit->table, fit->coarse, cells, fit->spare);
}

void match_fit_centre(MatchFit *fit)
{
    Quad sum = {0};
    float weight = 0;
    for (const MatchKnot *knot = fit->knots; knot < fit->knots + fit->count; knot++) {
        sum += match_fit_residual(fit, knot->from, knot->to) * knot->weight;
        weight += knot->weight;
    }
    for (int node = 0; node < MATCH_NODES; node++)
        fit->table[node] += sum / weight;
}

RefitStatus match_fit_improve(MatchFit *fit, MatchSuppleness suppleness)
{
    for (int lattice = 2; lattice <= suppleness.cells; lattice *= 2)
        for (int pass = 0; pass < PASSES; pass++) {
            TRY(job_poll(fit->job));
            fit_residuals(fit, lattice, suppleness);
        }
    return REFIT_OK;
}

RefitStatus match_fit_solve(MatchFit *fit, MatchSuppleness suppleness)
{
    const int count = collect_knots(fit);
    if (count == 0)
        return REFIT_OK;
    fit->count = count;
    fit_affine(fit, suppleness.noise);
    return match_fit_improve(fit, suppleness);
}
