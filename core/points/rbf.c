/* RBF surfaces: one system for a small set, or one for each point from its nearest knots. */

#include "base/memory.h"
#include "base/rect.h"
#include "points/rbf-kernel.h"
#include "points/surface.h"

typedef struct {
    RbfBasis basis;
    RbfFunction global; /* has no knots if the surface is local */
    void *storage;
} Rbf;

static RefitStatus solve_global(Job *job, const PointKnots *knots, Rbf *rbf)
{
    rbf->storage = memory_new(rbf_function_size(&rbf->basis, (int)knots->count), 1);
    void *scratch = memory_new(rbf_solve_size(&rbf->basis, (int)knots->count), 1);
    const RefitStatus status =
        rbf->storage && scratch
            ? rbf_solve(job, &rbf->basis, knots, 0, rbf->storage, scratch, &rbf->global)
            : job_out_of_memory(job);
    memory_free(scratch);
    return status;
}

static RefitStatus fit(Job *job, RefitSurface *surface)
{
    RefitSurfaceOptions *options = &surface->options;
    const PointKnots *knots = &surface->knots;
    Rbf *rbf = surface->model = memory_new_zeroed(1, sizeof *rbf);
    if (!rbf)
        return job_out_of_memory(job);
    if (options->degree < 0)
        options->degree = rbf_least_degree(options->kernel);
    rbf->basis = (RbfBasis){options->kernel, options->width, options->smoothing,
                            fit_new(&(RefitMlsOptions){.degree = options->degree},
                                    knots->dimensions, knots->channels, true, NULL)};

    if (options->neighbours == 0 && knots->count <= REFIT_MAX_GLOBAL_KNOTS)
        return solve_global(job, knots, rbf);
    if (options->neighbours == 0)
        options->neighbours = int_max(16 * knots->dimensions, 3 * rbf->basis.polynomial.terms);
    options->neighbours = int_min(options->neighbours, (int)knots->count);
    return REFIT_OK;
}

static void release(void *model)
{
    Rbf *rbf = model;
    memory_free(rbf->storage);
    memory_free(rbf);
}

static PointValues local_reference(Job *job, const RefitSurface *surface, const TreeNeighbour *near,
                                   Point at, int axis, char *scratch)
{
    const RbfBasis *basis = &((const Rbf *)surface->model)->basis;
    const int count = surface->options.neighbours;
    Point points[REFIT_MAX_NEIGHBOURS];
    PointValues values[REFIT_MAX_NEIGHBOURS];
    for (int i = 0; i < count; i++) {
        points[i] = surface->knots.points[near[i].knot];
        values[i] = surface->knots.values[near[i].knot];
    }
    const PointKnots knots = {points, values, count, surface->knots.dimensions,
                              surface->knots.channels};
    RbfFunction function;
    if (rbf_solve(job, basis, &knots, RBF_RIDGE, scratch, scratch + rbf_function_size(basis, count),
                  &function) != REFIT_OK)
        return (PointValues){0};
    return rbf_value(basis, &function, at, axis);
}

static void evaluate_local(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                           int axis, PointValues *values)
{
    const RbfBasis *basis = &((const Rbf *)surface->model)->basis;
    const RbfKernels *kernels = KERNEL_PICK(rbf_kernels, worker->job->isa);
    const bool reference = worker->job->isa == ISA_REFERENCE;
    const int k = surface->options.neighbours;
    void *scratch =
        worker_scratch(worker,
                       reference ? rbf_function_size(basis, k) + rbf_solve_size(basis, k)
                                 : kernels->local_size(basis, k),
                       1);
    if (!scratch)
        return;

    TreeNeighbour near[RBF_GROUP * REFIT_MAX_NEIGHBOURS];
    for (int i = 0; i < count; i++)
        tree_nearest(&surface->tree, at[i], k, near + i * k);
    if (!reference)
        kernels->local(basis, &surface->knots, near, k, at, count, axis, values, scratch);
    for (int i = 0; i < count; i++) {
        if (reference)
            values[i] = local_reference(worker->job, surface, near + i * k, at[i], axis, scratch);
        surface_bound(surface, near + i * k, k, &values[i]);
    }
}

static void evaluate_global(const Job *job, const Rbf *rbf, const Point *at, int count, int axis,
                            PointValues *values)
{
    if (job->isa != ISA_REFERENCE) {
        KERNEL_PICK(rbf_kernels, job->isa)
            ->global(&rbf->basis, &rbf->global, at, count, axis, values);
        return;
    }
    for (int i = 0; i < count; i++)
        values[i] = rbf_value(&rbf->basis, &rbf->global, at[i], axis);
}

static void evaluate_along(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                           int axis, PointValues *values)
{
    const Rbf *rbf = surface->model;
    for (int i = 0; i < count && job_poll(worker->job) == REFIT_OK; i += RBF_GROUP) {
        const int group = int_min(RBF_GROUP, count - i);
        if (rbf->global.count > 0)
            evaluate_global(worker->job, rbf, at + i, group, axis, values + i);
        else
            evaluate_local(worker, surface, at + i, group, axis, values + i);
    }
}

static void evaluate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                     PointValues *values)
{
    evaluate_along(worker, surface, at, count, RBF_VALUE, values);
}

static void differentiate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                          PointGradient *gradients)
{
    PointValues slopes[SURFACE_BATCH] = {0};
    for (int axis = 0; axis < surface->knots.dimensions; axis++) {
        evaluate_along(worker, surface, at, count, axis, slopes);
        for (int i = 0; i < count; i++)
            gradients[i].along[axis] = slopes[i];
    }
}

const SurfaceMethod surface_rbf = {.name = "rbf",
                                   .fit = fit,
                                   .evaluate = evaluate,
                                   .differentiate = differentiate,
                                   .release = release};
