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

static TreeNeighbour nearest_in(const TreeWindow *window)
{
    TreeNeighbour nearest = window->near[0];
    for (int i = 1; i < window->count; i++)
        nearest = window->near[i].distance2 < nearest.distance2 ? window->near[i] : nearest;
    return nearest;
}

/* Weights (1 / d - 1 / radius)^power, which fade out at the edge of the window. */
static PointValues weighted_mean(const RefitSurface *surface, const TreeWindow *window)
{
    const TreeNeighbour nearest = nearest_in(window);
    const PointValues *values = surface->knots.values;
    const double edge = 1 / window->radius, most = 1 / sqrt(nearest.distance2) - edge;
    if (!(most > 0 && most < INFINITY))
        return values[nearest.knot];

    const double power = surface->options.power;
    PointValues sum = {0}, mean = {0};
    double total = 0;
    for (int i = 0; i < window->count; i++) {
        const double base = double_max(1 / sqrt(window->near[i].distance2) - edge, 0) / most;
        const double weight = power == 2 ? base * base : pow(base, power);
        values_add(&sum, weight, &values[window->near[i].knot]);
        total += weight;
    }
    values_add(&mean, 1 / total, &sum);
    return mean;
}

/* Values are taken from that of the nearest knot, whose huge weight would magnify their rounding.
 */
static PointGradient slope_of_mean(const RefitSurface *surface, const TreeWindow *window, Point at)
{
    const TreeNeighbour nearest = nearest_in(window);
    const PointValues *values = surface->knots.values;
    const double edge = 1 / window->radius, most = 1 / sqrt(nearest.distance2) - edge;
    PointGradient weighted = {0}, gradient = {0};
    if (!(most > 0 && most < INFINITY))
        return gradient;

    const Point growth = window->grown
                             ? tree_away_from(&surface->tree, window->near[window->count], at)
                             : (Point){0};
    const double power = surface->options.power;
    PointValues sum = {0};
    Point total_slope = {0};
    double total = 0;
    for (int i = 0; i < window->count; i++) {
        const TreeNeighbour near = window->near[i];
        const double base = 1 / sqrt(near.distance2) - edge;
        if (base <= 0)
            continue;
        const double weight = pow(base / most, power);
        const Point base_slope = point_step(point_times(growth, edge * edge), -1 / near.distance2,
                                            tree_away_from(&surface->tree, near, at));
        const Point slope = point_times(base_slope, power * weight / base);
        const PointValues step = values_minus(values[near.knot], &values[nearest.knot]);
        values_add(&sum, weight, &step);
        gradient_add(&weighted, slope, &step);
        total += weight;
        total_slope = point_step(total_slope, 1, slope);
    }
    gradient_add(&weighted, point_times(total_slope, -1 / total), &sum);
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
        values_add(&gradient.along[d], 1 / total, &weighted.along[d]);
    return gradient;
}

/* Writes either values or gradients. */
static void visit_windows(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                          PointValues *values, PointGradient *gradients)
{
    const TreeReach reach = {surface->options.radius, surface->options.neighbours};
    TreeWindow window = {
        .near = worker_scratch(worker, tree_window_room(reach), sizeof(TreeNeighbour))};
    for (int i = 0; i < count && job_poll(worker->job) == REFIT_OK; i++) {
        if (!tree_window(worker->job, &surface->tree, at[i], reach, &window))
            return;
        if (values)
            values[i] = weighted_mean(surface, &window);
        if (gradients)
            gradients[i] = slope_of_mean(surface, &window, at[i]);
    }
}

static void evaluate_shepard(Worker *worker, const RefitSurface *surface, const Point *at,
                             int count, PointValues *values)
{
    visit_windows(worker, surface, at, count, values, NULL);
}

static void differentiate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                          PointGradient *gradients)
{
    visit_windows(worker, surface, at, count, NULL, gradients);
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
    .name = "shepard", .fit = settle, .evaluate = evaluate_shepard, .differentiate = differentiate};
const SurfaceMethod surface_nearest = {.name = "nearest", .evaluate = evaluate_nearest};
