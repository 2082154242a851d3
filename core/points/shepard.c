/* Inverse distance weighting, and its limit for high powers: the nearest knot. */
#include <math.h>

#include "points/surface.h"
#include "points/tree-window.h"

static RefitStatus settle(Job *job, RefitSurface *surface)
{
    RefitSurfaceOptions *options = &surface->options;
    if (options->neighbours == 0)
        options->neighbours = options->radius > 0 ? 1 : 4 << surface->knots.dimensions;
    return job_poll(job);
}

/* Weights (1 / d - 1 / radius)^power, which fade out at the edge of the window. */
static PointValues weighted_mean(const RefitSurface *surface, const TreeWindow *window)
{
    TreeNeighbour nearest = window->near[0];
    for (int i = 1; i < window->count; i++)
        nearest = window->near[i].distance2 < nearest.distance2 ? window->near[i] : nearest;
    const PointValues *values = surface->knots.values;
    const double edge = 1 / window->radius, most = 1 / sqrt(nearest.distance2) - edge;
    if (!(most > 0 && most < INFINITY))
        return values[nearest.knot];

    const double power = surface->options.power;
    PointValues sum = {0}, mean = {0};
    double total = 0;
    for (int i = 0; i < window->count; i++) {
        const double base = larger(1 / sqrt(window->near[i].distance2) - edge, 0) / most;
        const double weight = power == 2 ? base * base : pow(base, power);
        values_add(&sum, weight, &values[window->near[i].knot]);
        total += weight;
    }
    values_add(&mean, 1 / total, &sum);
    return mean;
}

static void evaluate_shepard(Worker *worker, const RefitSurface *surface, const Point *at,
                             int count, PointValues *values)
{
    const TreeReach reach = {surface->options.radius, surface->options.neighbours};
    TreeWindow window = {
        .near = worker_scratch(worker, tree_window_room(reach), sizeof(TreeNeighbour))};
    for (int i = 0; i < count && job_poll(worker->job) == REFIT_OK; i++)
        if (tree_window(worker->job, &surface->tree, at[i], reach, &window))
            values[i] = weighted_mean(surface, &window);
}

static void evaluate_nearest(Worker *worker, const RefitSurface *surface, const Point *at,
                             int count, PointValues *values)
{
    for (int i = 0; i < count; i++) {
        const TreeNeighbour nearest = tree_closest(&surface->tree, at[i], NULL);
        values[i] = surface->knots.values[nearest.knot];
    }
    job_poll(worker->job);
}

const SurfaceMethod surface_shepard = {
    .name = "shepard", .fit = settle, .evaluate = evaluate_shepard};
const SurfaceMethod surface_nearest = {.name = "nearest", .evaluate = evaluate_nearest};
