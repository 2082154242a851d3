#include "points/surface.h"

#include <math.h>

#include "base/memory.h"
#include "base/options.h"
#include "points/rbf-basis.h"

static const RefitSurfaceOptions DEFAULTS = {
    .method = REFIT_SURFACE_RBF,
    .degree = -1,
    .kernel = REFIT_KERNEL_THIN_PLATE,
    .mls_method = REFIT_MLS_PLAIN,
    .iterations = 5,
    .weight = REFIT_WEIGHT_GAUSSIAN,
    .loss = REFIT_LOSS_WELSCH,
    .levels = 32,
    .power = 2,
};

void refit_surface_options_init(RefitSurfaceOptions *options, size_t size)
{
    options_init(options, size, &DEFAULTS, sizeof DEFAULTS);
}

const SurfaceMethod *surface_method(RefitSurfaceMethod method)
{
    static const SurfaceMethod *const methods[] = {
        [REFIT_SURFACE_RBF] = &surface_rbf,
        [REFIT_SURFACE_MLS] = &surface_mls,
        [REFIT_SURFACE_MULTILEVEL] = &surface_multilevel,
        [REFIT_SURFACE_DELAUNAY] = &surface_delaunay,
        [REFIT_SURFACE_SHEPARD] = &surface_shepard,
        [REFIT_SURFACE_NEAREST] = &surface_nearest,
    };
    return methods[method];
}

size_t surface_most_knots(RefitSurfaceMethod method, int dimensions)
{
    const size_t most = surface_method(method)->most_knots[dimensions - 1];
    return most ? most : REFIT_MAX_KNOTS;
}

RefitStatus surface_check_options(Job *job, const RefitSurfaceOptions *options)
{
    TRY(options_check(job, "method", options->method, 0, REFIT_SURFACE_NEAREST));
    TRY(options_check(job, "neighbours", options->neighbours, 0, REFIT_MAX_NEIGHBOURS));
    TRY(options_check(job, "degree", options->degree, -1, FIT_MAX_DEGREE));
    TRY(options_check(job, "kernel", options->kernel, 0, REFIT_KERNEL_WENDLAND));
    TRY(knots_check_scale(job, "width", options->width));
    TRY(options_check(job, "smoothing", options->smoothing, 0, POINT_LARGEST_NUMBER));
    TRY(options_check(job, "mls_method", options->mls_method, 0, REFIT_MLS_ROBUST_BILATERAL));
    TRY(knots_check_scale(job, "sigma", options->sigma));
    TRY(knots_check_scale(job, "m", options->m));
    TRY(options_check(job, "iterations", options->iterations, 0, 100));
    TRY(options_check(job, "weight", options->weight, 0, REFIT_WEIGHT_BOX));
    TRY(options_check(job, "loss", options->loss, 0, REFIT_LOSS_L1));
    TRY(options_check(job, "threshold", options->threshold, 0, POINT_LARGEST_NUMBER));
    TRY(options_check(job, "levels", options->levels, 1, 64));
    TRY(options_check(job, "cluster_size", options->cluster_size, 0, REFIT_MAX_KNOTS));
    TRY(options_check(job, "power", options->power, 0.5, 16));
    TRY(knots_check_scale(job, "radius", options->radius));

    const int least = rbf_least_degree(options->kernel);
    if (options->method == REFIT_SURFACE_RBF && options->degree >= 0 && options->degree < least)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "degree is %d, but this kernel needs %d or more",
                        options->degree, least);
    return REFIT_OK;
}

RefitStatus surface_new(Job *job, const RefitSurfaceOptions *options, PointKnots *knots,
                        RefitSurface **surface)
{
    RefitSurface *made = *surface = memory_new(1, sizeof *made);
    if (!made) {
        knots_free(knots);
        return job_out_of_memory(job);
    }
    *made = (RefitSurface){.options = *options, .knots = *knots};
    *knots = (PointKnots){0};

    /* The methods that have a model to release spend their time on it. */
    const SurfaceMethod *method = surface_method(options->method);
    const Progress progress = progress_divide(job, 1);
    const double indexed = method->release ? 0.1 : 1;
    progress_part(&progress, 0, indexed);
    TRY(tree_build(job, &made->knots, NULL, &made->tree));
    progress_part(&progress, indexed, 1);
    return method->fit ? method->fit(job, made) : REFIT_OK;
}

static RefitStatus check_size(Job *job, RefitSurfaceMethod method, const RefitKnots *knots)
{
    const size_t most = surface_most_knots(method, knots->dimensions);
    if (knots->count <= most)
        return REFIT_OK;
    return job_fail(job, REFIT_ERROR_UNSUPPORTED,
                    "there are %zu knots, but %s takes at most %zu in %d-D; rbf and mls take %d",
                    knots->count, surface_method(method)->name, most, knots->dimensions,
                    REFIT_MAX_KNOTS);
}

RefitStatus refit_surface_new(const RefitSurfaceOptions *options, const RefitKnots *knots,
                              RefitSurface **surface, RefitRun *run)
{
    if (surface)
        *surface = NULL;
    Job job;
    TRY(job_begin(&job, run));
    if (!surface)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the place for the surface is NULL");
    RefitSurfaceOptions ours = DEFAULTS;
    TRY(options_import(&job, &ours, sizeof ours, options));
    TRY(surface_check_options(&job, &ours));
    TRY(knots_check(&job, knots));
    TRY(check_size(&job, ours.method, knots));

    PointKnots copy;
    RefitStatus status = knots_import(&job, knots, &copy);
    if (status == REFIT_OK)
        status = knots_merge(&job, &copy, 0);
    if (status == REFIT_OK)
        status = surface_new(&job, &ours, &copy, surface);
    knots_free(&copy);
    if (status != REFIT_OK) {
        refit_surface_free(*surface);
        *surface = NULL;
    }
    return status;
}

void refit_surface_free(RefitSurface *surface)
{
    if (!surface)
        return;
    if (surface->model)
        surface_method(surface->options.method)->release(surface->model);
    memory_free(surface->tree.boxes);
    knots_free(&surface->knots);
    memory_free(surface);
}

void surface_values(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                    PointValues *values)
{
    for (int i = 0; i < count; i++)
        values[i] = (PointValues){0};
    surface_method(surface->options.method)->evaluate(worker, surface, at, count, values);
    for (int i = 0; i < count; i++)
        if (!isfinite(values_dot(&values[i], &values[i])))
            surface_nearest.evaluate(worker, surface, &at[i], 1, &values[i]);
}

void surface_gradients(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                       PointGradient *gradients)
{
    const SurfaceMethod *method = surface_method(surface->options.method);
    for (int i = 0; i < count; i++)
        gradients[i] = (PointGradient){0};
    if (method->differentiate)
        method->differentiate(worker, surface, at, count, gradients);
    /* Where the nearest knot stands in, the surface is flat. */
    for (int i = 0; i < count; i++) {
        bool finite = true;
        for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
            for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
                finite &= isfinite(gradients[i].along[d].v[c]) != 0;
        if (!finite)
            gradients[i] = (PointGradient){0};
    }
}

void surface_bound(const RefitSurface *surface, const TreeNeighbour *near, int count,
                   PointValues *values)
{
    for (int c = 0; surface->bounded && c < surface->knots.channels; c++) {
        double low = INFINITY, high = -INFINITY;
        for (int i = 0; i < count; i++) {
            low = double_min(low, surface->knots.values[near[i].knot].v[c]);
            high = double_max(high, surface->knots.values[near[i].knot].v[c]);
        }
        values->v[c] = double_min(high, double_max(low, values->v[c]));
    }
}
