/* A surface's values at the caller's points. */
#include <math.h>
#include <string.h>

#include "base/options.h"
#include "points/surface.h"

/* Beyond any memory, and far from overflow. */
#define MOST_POINTS (SIZE_MAX >> 20)

typedef struct {
    const RefitSurface *surface;
    const double *positions; /* or else */
    const RefitGrid *grid;
    size_t count;
    double *values;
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

static void evaluate_batch(Worker *worker, const void *context, size_t index)
{
    const SurfaceRequest *request = context;
    const size_t first = index * SURFACE_BATCH, left = request->count - first;
    const int count = left < SURFACE_BATCH ? (int)left : SURFACE_BATCH;
    const int channels = request->surface->knots.channels;
    Point at[SURFACE_BATCH] = {0};
    PointValues values[SURFACE_BATCH];
    for (int i = 0; i < count; i++)
        at[i] = point_of(request, first + i);
    surface_values(worker, request->surface, at, count, values);
    for (int i = 0; i < count; i++)
        memcpy(request->values + (first + i) * channels, &values[i], channels * sizeof(double));
}

static RefitStatus evaluate(Job *job, const SurfaceRequest *request)
{
    if (request->count > 0 && !request->values)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the place for the values is NULL");
    return workers_run(job, (request->count + SURFACE_BATCH - 1) / SURFACE_BATCH, evaluate_batch,
                       request);
}

static RefitStatus check_count(Job *job, double count)
{
    return options_check(job, "the number of points", count, 0, MOST_POINTS);
}

RefitStatus refit_surface_evaluate(const RefitSurface *surface, const double *positions,
                                   size_t count, double *values, RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    if (!surface)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the surface is NULL");
    TRY(check_count(&job, count));
    if (count > 0)
        TRY(knots_check_numbers(&job, "position", positions, count, surface->knots.dimensions));
    return evaluate(&job, &(SurfaceRequest){surface, positions, NULL, count, values});
}

RefitStatus refit_surface_grid(const RefitSurface *surface, const RefitGrid *grid, double *values,
                               RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    if (!surface || !grid)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the surface or the grid is NULL");
    double count = 1;
    for (int d = 0; d < surface->knots.dimensions; d++) {
        const double end = grid->origin[d] + (double)grid->count[d] * grid->step[d];
        TRY(options_check(&job, "the grid's origin", grid->origin[d], -POINT_LARGEST_NUMBER,
                          POINT_LARGEST_NUMBER));
        TRY(options_check(&job, "the grid's end", end, -POINT_LARGEST_NUMBER,
                          POINT_LARGEST_NUMBER));
        count *= (double)grid->count[d];
    }
    TRY(check_count(&job, count));
    return evaluate(&job, &(SurfaceRequest){surface, NULL, grid, (size_t)count, values});
}
