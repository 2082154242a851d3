/* The fit of one block as the formulas of docs/fill.md, in double precision. */
#include <lapacke.h>
#include <math.h>

#include "filters/fill/fit.h"

#define MOST_UNKNOWNS (FILL_MOST_KNOTS + 1)

typedef struct {
    double xx, xy,
        yy; /* the metric: a step has the squared length xx dx^2 + 2 xy dx dy + yy dy^2 */
    double length, tone, cusp, noise_nugget, smoothness;
} FillShape;

typedef struct {
    double dx, dy, brightness;
    double rank_distance, nugget, presence;
    double value[REFIT_MAX_CHANNELS];
} FillKnot;

typedef struct {
    double level[REFIT_MAX_CHANNELS], slope_x[REFIT_MAX_CHANNELS], slope_y[REFIT_MAX_CHANNELS];
} FillTrend;

/* For each channel, the knots' weights and then the constant. */
typedef double FillSolution[REFIT_MAX_CHANNELS][MOST_UNKNOWNS];

static FillShape shape_of(const FillFit *fit, const FillBatch *batch, int lane)
{
    const int place = batch->place[lane];
    const double spacing = batch->spacing[lane];
    const double xx = fit->tensor[0][place], xy = fit->tensor[1][place];
    const double yy = fit->tensor[2][place];
    const double trace = xx + yy + FILL_TENSOR_FLOOR, gap = hypot(xx - yy, 2 * xy);
    const double total = trace * (1 + 2 * FILL_TENSOR_ROUNDING) + FILL_NOISE_ROUNDING * fit->noise;
    const double smoothness = batch->flatness.fitness[lane] *
                              fmin(FILL_PLANE_SLACK * batch->flatness.steepness[lane] / trace, 1);
    const double edge = gap * (1 - smoothness);
    const double stretch = pow((total + edge) / (total - edge), 0.75);
    const double angle = atan2(2 * xy, xx - yy) / 2, c = cos(angle), s = sin(angle);
    return (FillShape){
        .xx = stretch * c * c + s * s / stretch,
        .xy = (stretch - 1 / stretch) * c * s,
        .yy = stretch * s * s + c * c / stretch,
        .length = fit->length * (spacing + FILL_LENGTH_FLOOR),
        .smoothness = smoothness,
        .tone = fit->tone / sqrt(trace + FILL_TONE_FLOOR),
        .cusp = fit->cusp + fit->cusp_on_edge * gap / total,
        .noise_nugget = FILL_NOISE_GAIN * fit->noise / (trace + FILL_NOISE_FLOOR * fit->noise) *
                        (1 + FILL_NOISE_CROWDING / (spacing * spacing)),
    };
}

static double square_in(const FillShape *shape, double dx, double dy)
{
    return shape->xx * dx * dx + 2 * shape->xy * dx * dy + shape->yy * dy * dy;
}

static double kernel(const FillShape *shape, const FillKnot *a, const FillKnot *b)
{
    const double r = hypot(sqrt(square_in(shape, a->dx - b->dx, a->dy - b->dy)) / shape->length,
                           shape->tone * (a->brightness - b->brightness));
    return (1 + shape->cusp * r) * exp(-r);
}

static FillKnot sample(const Planes *planes, ptrdiff_t centre, int dx, int dy)
{
    FillKnot knot = {.dx = dx, .dy = dy};
    for (int c = 0; c < planes->channels; c++) {
        knot.value[c] = planes->value[c][centre + dy * planes->stride + dx];
        knot.brightness += knot.value[c] / planes->channels;
    }
    return knot;
}

/* Sorts the candidates into `knots`; the first knot_count of them are used. */
static void choose_knots(const FillFit *fit, const FillBatch *batch, int lane,
                         const FillShape *shape, FillKnot *knots)
{
    const Planes *planes = fit->knots;
    for (int i = 0; i < FILL_CANDIDATES; i++) {
        const int code = batch->candidate[i][lane], dx = FILL_OFFSET_X(code),
                  dy = FILL_OFFSET_Y(code);
        const int rank = i / FILL_SECTORS;
        const double c = planes->confidence[batch->centre[lane] + dy * planes->stride + dx];
        FillKnot knot = sample(planes, (code < 0 ? batch->nearest : batch->centre)[lane], dx, dy);
        const double bias =
            code & FILL_OFFSET_PRIOR ? FILL_PRIOR_NEARNESS : 1 + FILL_RANK_PENALTY * rank;
        knot.rank_distance = code < 0 ? FILL_ABSENT : (square_in(shape, dx, dy) + 0.01) * bias;
        knot.nugget = code < 0 ? FILL_ABSENT
                      : c > 0  ? FILL_DOUBT * (1 - c) * (1 - c) / fmax(c, 1e-3)
                               : 0;
        int j = i;
        for (; j > 0 && knots[j - 1].rank_distance > knot.rank_distance; j--)
            knots[j] = knots[j - 1];
        knots[j] = knot;
    }
    for (int k = 0; k < fit->knot_count; k++) {
        const double t = knots[k].rank_distance / knots[fit->knot_count].rank_distance;
        knots[k].nugget += FILL_TAPER * t * t / fmax(1 - t, 1e-6);
        knots[k].presence =
            knots[k].nugget >= FILL_ABSENT ? 0 : fmin(1, FILL_PRESENCE_SLOPE * (1 - t));
    }
}

/* The plane through the knots by least squares, and how well it fits, 0 to 1. */
static double fit_plane(const FillFit *fit, const FillShape *shape, const FillKnot *knots,
                        FillTrend *plane)
{
    double total = 0, x = 0, y = 0;
    for (int k = 0; k < fit->knot_count; k++) {
        total += 1 / (1 + knots[k].nugget);
        x += knots[k].dx / (1 + knots[k].nugget);
        y += knots[k].dy / (1 + knots[k].nugget);
    }
    x /= total;
    y /= total;
    double variance = 0, explained = 0;
    for (int c = 0; c < fit->knots->channels; c++) {
        double mean = 0, xx = 0, xy = 0, yy = 0, by_x = 0, by_y = 0;
        for (int k = 0; k < fit->knot_count; k++)
            mean += knots[k].value[c] / (1 + knots[k].nugget) / total;
        for (int k = 0; k < fit->knot_count; k++) {
            const double w = 1 / (1 + knots[k].nugget), v = knots[k].value[c] - mean;
            const double dx = knots[k].dx - x, dy = knots[k].dy - y;
            xx += w * dx * dx;
            xy += w * dx * dy;
            yy += w * dy * dy;
            by_x += w * dx * v;
            by_y += w * dy * v;
            variance += w * v * v;
        }
        /* For knots on a line; round in the metric, so a multiple of its inverse. */
        const double ridge =
            FILL_PLANE_RIDGE * (shape->xx * xx + 2 * shape->xy * xy + shape->yy * yy + total);
        xx += ridge * shape->yy;
        xy -= ridge * shape->xy;
        yy += ridge * shape->xx;
        plane->slope_x[c] = (yy * by_x - xy * by_y) / (xx * yy - xy * xy);
        plane->slope_y[c] = (xx * by_y - xy * by_x) / (xx * yy - xy * xy);
        plane->level[c] = mean - plane->slope_x[c] * x - plane->slope_y[c] * y;
        explained += plane->slope_x[c] * by_x + plane->slope_y[c] * by_y;
    }
    const double misfit = (1 - explained / (variance + FILL_PLANE_FLOOR)) / FILL_PLANE_MISFIT;
    return pow(fmax(1 - misfit * misfit, 0), 2) * fmin(fmax((total - FILL_PLANE_KNOTS) / 2, 0), 1);
}

static double trend_at(const FillTrend *trend, const FillKnot *at, int c)
{
    return trend->level[c] + trend->slope_x[c] * at->dx + trend->slope_y[c] * at->dy;
}

/* Takes the trend out of the knots: the nearest one's value, or the plane if the block is smooth.
 */
static void remove_trend(const FillFit *fit, const FillBatch *batch, int lane, FillShape *shape,
                         FillKnot *knots, FillTrend *trend, FillFlatness *flatness)
{
    const double fitness = fit_plane(fit, shape, knots, trend);
    const double share = fit->first ? fitness : shape->smoothness;
    flatness->fitness[lane] = fitness;
    flatness->steepness[lane] = 0;
    shape->cusp += share * (1 - shape->cusp);
    shape->tone *= 1 - share;
    for (int c = 0; c < fit->knots->channels; c++) {
        const double nearest = fit->knots->value[c][batch->nearest[lane]];
        flatness->steepness[lane] +=
            pow(hypot(trend->slope_x[c], trend->slope_y[c]), 2) / fit->knots->channels;
        trend->level[c] = nearest + share * (trend->level[c] - nearest);
        trend->slope_x[c] *= share;
        trend->slope_y[c] *= share;
        for (int k = 0; k < fit->knot_count; k++)
            knots[k].value[c] -= trend_at(trend, &knots[k], c);
    }
}

static void solve(const FillFit *fit, const FillShape *shape, const FillKnot *knots, double nugget,
                  FillSolution solution)
{
    const int n = fit->knot_count, channels = fit->knots->channels;
    double matrix[MOST_UNKNOWNS][MOST_UNKNOWNS] = {0};
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            matrix[i][j] = kernel(shape, &knots[i], &knots[j]);
        matrix[i][i] += nugget + knots[i].nugget;
        matrix[i][n] = matrix[n][i] = 1;
    }
    for (int c = 0; c < channels; c++)
        for (int i = 0; i <= n; i++)
            solution[c][i] = i < n ? knots[i].value[c] : 0;
    /* Never singular: the kernel is positive definite, and the nugget above 0. */
    lapack_int pivots[MOST_UNKNOWNS];
    LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n + 1, channels, matrix[0], MOST_UNKNOWNS, pivots,
                       solution[0], MOST_UNKNOWNS);
}

/* Keeps the mean of the channels, and takes their differences from a smoother fit. */
static void soften_colour(const FillFit *fit, const FillShape *shape, const FillKnot *knots,
                          FillSolution solution)
{
    const int channels = fit->knots->channels;
    FillSolution soft;
    solve(fit, shape, knots, fit->nugget + (1 + FILL_COLOUR_SOFTNESS) * shape->noise_nugget, soft);
    for (int i = 0; i <= fit->knot_count; i++) {
        double shift = 0;
        for (int c = 0; c < channels; c++)
            shift += (solution[c][i] - soft[c][i]) / channels;
        for (int c = 0; c < channels; c++)
            solution[c][i] = soft[c][i] + shift;
    }
}

/* The fit at `pixel`, within the range of the knots. */
static double evaluate(const FillFit *fit, const FillShape *shape, const FillKnot *knots,
                       const double *weights, const FillKnot *pixel, int c)
{
    double sum = weights[fit->knot_count], low = 0, high = 0;
    for (int k = 0; k < fit->knot_count; k++) {
        sum += weights[k] * kernel(shape, pixel, &knots[k]);
        low = fmin(low, knots[k].value[c] * knots[k].presence);
        high = fmax(high, knots[k].value[c] * knots[k].presence);
    }
    return fmin(fmax(sum, low), high);
}

static void fit_block(const FillFit *fit, const FillBatch *batch, int lane, FillVotes *votes)
{
    const int channels = fit->knots->channels;
    const double spacing = batch->spacing[lane];
    FillShape shape = shape_of(fit, batch, lane);
    FillKnot knots[FILL_CANDIDATES];
    choose_knots(fit, batch, lane, &shape, knots);
    FillTrend trend;
    remove_trend(fit, batch, lane, &shape, knots, &trend, &votes->flatness);
    FillSolution solution;
    solve(fit, &shape, knots, fit->nugget + shape.noise_nugget, solution);
    double energy = FILL_ENERGY_FLOOR;
    for (int c = 0; c < channels; c++)
        for (int k = 0; k < fit->knot_count; k++)
            energy += solution[c][k] * knots[k].value[c] / channels;
    if (fit->soft_colour)
        soften_colour(fit, &shape, knots, solution);

    for (int p = 0; p < fit->window->count; p++) {
        const int dx = fit->window->dx[p], dy = fit->window->dy[p];
        const FillKnot pixel = sample(fit->guide, batch->centre[lane], dx, dy);
        const double far = square_in(&shape, dx, dy) + FILL_WINDOW_ROUNDING * (dx * dx + dy * dy);
        const double weight =
            pow(energy, -0.75) * (exp2(-fit->focus * far / (spacing * spacing + 1)) + 1e-6);
        for (int c = 0; c < channels; c++)
            votes->sum[p][c][lane] =
                weight * (trend_at(&trend, &pixel, c) +
                          evaluate(fit, &shape, knots, solution[c], &pixel, c));
        votes->sum[p][channels][lane] = weight;
    }
}

void fill_fit_batch_reference(const FillFit *fit, const FillBatch *batch, FillVotes *votes)
{
    for (int lane = 0; lane < batch->count; lane++)
        fit_block(fit, batch, lane, votes);
}
