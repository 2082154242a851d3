/* A surface's values and gradients at the caller's points. */
#include <math.h>
#include <string.h>

#include "base/options.h"
#include "points/surface.h"

typedef struct {
    const RefitSurface *surface;
    const double *positions; /* or else */
    const RefitGrid *grid;
    size_t count;
    double *results;
    bool gradients; /* or else values */
} SurfaceRequest;

static Point point_of(const SurfaceRequest *request, size_t index)
{
    const int dimensions = request->surface->knots.dimensions;
    const RefitGrid *grid = request->grid;
    Point point = {0};
    for (int d = 0; d < dimensions; d++)
        if (grid) {
            point.x[d] = grid->origin[d] + (double)(index % grid->count[d]) * grid->step[d];
            index /= grid->count[d];
        } else {
            point.x[d] = request->positions[index * dimensions + d];
        }
    return point;
}

static void write_values(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                         double *results)
{
    const int channels = surface->knots.channels;
    PointValues values[SURFACE_BATCH];
    surface_values(worker, surface, at, count, values);
    for (int i = 0; i < count; i++)
        memcpy(results + i * channels, &values[i], channels * sizeof(double));
}

static void write_gradients(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                            double *results)
{
    PointGradient gradients[SURFACE_BATCH];
    surface_gradients(worker, surface, at, count, gradients);
    for (int i = 0; i < count; i++)
        for (int c = 0; c < surface->knots.channels; c++)
            for (int d = 0; d < surface->knots.dimensions; d++)
                *results++ = gradients[i].along[d].v[c];
}

static void evaluate_batch(Worker *worker, const void *context, size_t index)
{
    const SurfaceRequest *request = context;
    const PointKnots *knots = &request->surface->knots;
    const size_t first = index * SURFACE_BATCH, left = request->count - first;
    const int count = left < SURFACE_BATCH ? (int)left : SURFACE_BATCH;
    Point at[SURFACE_BATCH] = {0};
    for (int i = 0; i < count; i++)
        at[i] = point_of(request, first + i);
    if (request->gradients)
        write_gradients(worker, request->surface, at, count,
                        request->results + first * knots->channels * knots->dimensions);
    else
        write_values(worker, request->surface, at, count,
                     request->results + first * knots->channels);
}

static RefitStatus evaluate(Job *job, const SurfaceRequest *request)
{
    if (request->count > 0 && !request->results)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the place for the %s is NULL",
                        request->gradients ? "gradients" : "values");
    return workers_run(job, (request->count + SURFACE_BATCH - 1) / SURFACE_BATCH, evaluate_batch,
                       request);
}

static RefitStatus evaluate_list(SurfaceRequest request, RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    if (!request.surface)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the surface is NULL");
    TRY(knots_check_queries(&job, request.positions, request.count,
                            request.surface->knots.dimensions));
    return evaluate(&job, &request);
}

static RefitStatus evaluate_grid(SurfaceRequest request, RefitRun *run)
{
    const RefitGrid *grid = request.grid;
    Job job;
    TRY(job_begin(&job, run));
    if (!request.surface || !grid)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the surface or the grid is NULL");
    double count = 1;
    for (int d = 0; d < request.surface->knots.dimensions; d++) {
        const double end = grid->origin[d] + (double)grid->count[d] * grid->step[d];
        TRY(options_check(&job, "the grid's origin", grid->origin[d], -POINT_LARGEST_NUMBER,
                          POINT_LARGEST_NUMBER));
        TRY(options_check(&job, "the grid's end", end, -POINT_LARGEST_NUMBER,
                          POINT_LARGEST_NUMBER));
        count *= (double)grid->count[d];
    }
    TRY(knots_check_query_count(&job, count));
    request.count = (size_t)count;
    return evaluate(&job, &request);
}

RefitStatus refit_surface_evaluate(const RefitSurface *surface, const double *positions,
                                   size_t count, double *values, RefitRun *run)
{
    return evaluate_list((SurfaceRequest){surface, positions, NULL, count, values, false}, run);
}

RefitStatus refit_surface_gradient(const RefitSurface *surface, const double *positions,
                                   size_t count, double *gradients, RefitRun *run)
{
    return evaluate_list((SurfaceRequest){surface, positions, NULL, count, gradients, true}, run);
}

RefitStatus refit_surface_grid(const RefitSurface *surface, const RefitGrid *grid, double *values,
                               RefitRun *run)
{
    return evaluate_grid((SurfaceRequest){surface, NULL, grid, 0, values, false}, run);
}

RefitStatus refit_surface_grid_gradient(const RefitSurface *surface, const RefitGrid *grid,
                                        double *gradients, RefitRun *run)
{
    return evaluate_grid((SurfaceRequest){surface, NULL, grid, 0, gradients, true}, run);
}
