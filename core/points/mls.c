/* Moving least squares on points: finds each window, and leaves the fit to mls/fit.h. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/rect.h"
#include "mls/fit.h"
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
        options->m = larger(0.1 * knots_range(&surface->knots), 1 / POINT_LARGEST_NUMBER);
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
        return larger(surface->options.sigma,
                      1.5 * sqrt(window->near[window->count - 1].distance2) / FIT_REACH);
    return window->radius > reach_of(surface) ? window->radius / FIT_REACH : surface->options.sigma;
}

static PointValues fit_window(const RefitSurface *surface, const Fit *fit, Point at,
                              const TreeWindow *window, FitKnot *knots)
{
    PointValues values = {{NAN}};
    const double sigma = sigma_of(surface, window);
    size_t count = 0;
    for (int i = 0; i < window->count && sigma > 0; i++) {
        const uint32_t knot = window->near[i].knot;
        const Point offset = point_times(point_minus(surface->knots.points[knot], at), 1 / sigma);
        memcpy(knots[count].offset, offset.x, sizeof offset.x);
        memcpy(knots[count].value, &surface->knots.values[knot], sizeof(PointValues));
        knots[count].weight = fit_weight(surface->options.weight, fit->dimensions, offset.x);
        if (surface->pinned)
            knots[count].weight /= point_dot(offset, offset) + DBL_EPSILON;
        count += knots[count].weight > 0;
    }
    fit_point(fit, knots, count, NULL, values.v);
    if (count > 0)
        surface_bound(surface, window->near, window->count, &values);
    return values;
}

static void evaluate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                     PointValues *values)
{
    const TreeReach reach = {reach_of(surface), surface->options.neighbours};
    const int room = tree_window_room(reach);
    FitKnot *knots = worker_scratch(worker, room, sizeof(FitKnot) + sizeof(TreeNeighbour));
    if (!knots)
        return;
    const Fit fit = fit_of(surface, worker->job);
    TreeWindow window = {.near = (TreeNeighbour *)(knots + room)};
    for (int i = 0; i < count && job_poll(worker->job) == REFIT_OK; i++)
        if (tree_window(worker->job, &surface->tree, at[i], reach, &window))
            values[i] = fit_window(surface, &fit, at[i], &window, knots);
}

const SurfaceMethod surface_mls = {.name = "mls", .fit = settle, .evaluate = evaluate};
