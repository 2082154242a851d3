/* Moving least squares on points: finds each window, and leaves the fit to numeric/fit.h. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/rect.h"
#include "points/mls-slope.h"
#include "points/surface.h"
#include "points/tree-window.h"

static Fit fit_of(const RefitSurface *surface, const Job *job)
{
    const RefitSurfaceOptions *options = &surface->options;
    const RefitMlsOptions mls = {.method = options->mls_method,
                                 .m = options->m,
                                 .degree = options->degree,
                                 .iterations = options->iterations,
                                 .weight = options->weight,
                                 .loss = options->loss};
    return fit_new(&mls, surface->knots.dimensions, surface->knots.channels, true,
                   job->isa == ISA_REFERENCE ? &cholesky_lapack : &cholesky_inline);
}

static RefitStatus settle(Job *job, RefitSurface *surface)
{
    RefitSurfaceOptions *options = &surface->options;
    if (options->degree < 0)
        options->degree = 2;
    if (options->m == 0)
        options->m = double_max(0.1 * knots_range(&surface->knots), 1 / POINT_LARGEST_NUMBER);
    /* A given sigma is overruled only where its window could hardly hold the polynomial. */
    const int terms = fit_of(surface, job).terms;
    if (options->neighbours == 0)
        options->neighbours =
            int_min(options->sigma > 0 ? 2 * terms : 4 * terms + 4, REFIT_MAX_NEIGHBOURS);
    return job_poll(job);
}

/* How far the weight reaches: a box, to its corners. */
static double reach_of(const RefitSurface *surface)
{
    const bool box = surface->options.weight == REFIT_WEIGHT_BOX;
    return FIT_REACH * surface->options.sigma * (box ? sqrt(surface->knots.dimensions) : 1);
}

static double sigma_of(const RefitSurface *surface, const TreeWindow *window)
{
    if (window->radius == INFINITY)
        return double_max(surface->options.sigma,
                          1.5 * sqrt(window->near[window->count - 1].distance2) / FIT_REACH);
    return window->radius > reach_of(surface) ? window->radius / FIT_REACH : surface->options.sigma;
}

/* Returns how many have a weight. */
static size_t list_knots(const RefitSurface *surface, Point at, const TreeWindow *window,
                         FitKnot *knots)
{
    const double sigma = sigma_of(surface, window);
    size_t count = 0;
    for (int i = 0; i < window->count && sigma > 0; i++) {
        const uint32_t knot = window->near[i].knot;
        const Point offset = point_times(point_minus(surface->knots.points[knot], at), 1 / sigma);
        memcpy(knots[count].offset, offset.x, sizeof offset.x);
        memcpy(knots[count].value, &surface->knots.values[knot], sizeof(PointValues));
        knots[count].weight =
            fit_weight(surface->options.weight, surface->knots.dimensions, offset.x);
        if (surface->pinned)
            knots[count].weight /= point_dot(offset, offset) + DBL_EPSILON;
        count += knots[count].weight > 0;
    }
    return count;
}

static PointValues fit_window(const RefitSurface *surface, const Fit *fit, Point at,
                              const TreeWindow *window, FitKnot *knots)
{
    PointValues values = {{NAN}};
    const size_t count = list_knots(surface, at, window, knots);
    fit_point(fit, knots, count, NULL, values.v);
    if (count > 0)
        surface_bound(surface, window->near, window->count, &values);
    return values;
}

static PointGradient slope_in_window(const RefitSurface *surface, const Fit *fit, Point at,
                                     const TreeWindow *window, FitKnot *knots)
{
    PointGradient gradient = {0};
    const size_t count = list_knots(surface, at, window, knots);
    if (count == 0)
        return gradient;
    /* A constant has no slope, and only adds to the rounding. */
    for (size_t k = count; k-- > 0;)
        for (int c = 0; c < fit->channels; c++)
            knots[k].value[c] -= knots[0].value[c];

    /* A sigma that is not the given one is a share of the farthest knot's distance. */
    const double sigma = sigma_of(surface, window);
    Point growth = {0};
    if (sigma != surface->options.sigma) {
        const TreeNeighbour edge = window->near[window->grown ? window->count : window->count - 1];
        growth =
            point_times(tree_away_from(&surface->tree, edge, at), sigma / sqrt(edge.distance2));
    }
    const PointGradient in_sigmas = mls_slope(fit, surface->options.weight, knots, count, growth);
    for (int d = 0; d < fit->dimensions; d++)
        values_add(&gradient.along[d], 1 / sigma, &in_sigmas.along[d]);
    return gradient;
}

/* Writes either values or gradients. */
static void fit_windows(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                        PointValues *values, PointGradient *gradients)
{
    const TreeReach reach = {reach_of(surface), surface->options.neighbours};
    const int room = tree_window_room(reach);
    FitKnot *knots = worker_scratch(worker, room, sizeof(FitKnot) + sizeof(TreeNeighbour));
    if (!knots)
        return;
    const Fit fit = fit_of(surface, worker->job);
    TreeWindow window = {.near = (TreeNeighbour *)(knots + room)};
    for (int i = 0; i < count && job_poll(worker->job) == REFIT_OK; i++) {
        if (!tree_window(worker->job, &surface->tree, at[i], reach, &window))
            return;
        if (values)
            values[i] = fit_window(surface, &fit, at[i], &window, knots);
        if (gradients)
            gradients[i] = slope_in_window(surface, &fit, at[i], &window, knots);
    }
}

static void evaluate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                     PointValues *values)
{
    fit_windows(worker, surface, at, count, values, NULL);
}

static void differentiate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                          PointGradient *gradients)
{
    fit_windows(worker, surface, at, count, NULL, gradients);
}

const SurfaceMethod surface_mls = {
    .name = "mls", .fit = settle, .evaluate = evaluate, .differentiate = differentiate};
