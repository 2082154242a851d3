/* Checks the options and the knots, and prepares the knots for the method. */

#include "base/memory.h"
#include "base/options.h"
#include "base/rect.h"
#include "points/implicit/orient.h"
#include "points/implicit/strays.h"
#include "points/implicit/tangents.h"

#define LEAST_NEIGHBOURS 4

static const RefitImplicitOptions DEFAULTS = {
    .method = REFIT_IMPLICIT_ROBUST,
    .sigma_residual = 0.5,
    .sigma_normal = 0.75,
    .iterations = 5,
};

void refit_implicit_options_init(RefitImplicitOptions *options, size_t size)
{
    options_init(options, size, &DEFAULTS, sizeof DEFAULTS);
}

static RefitStatus check_options(Job *job, const RefitImplicitOptions *options)
{
    TRY(options_check(job, "method", options->method, 0, REFIT_IMPLICIT_PLANE));
    if (options->neighbours != 0)
        TRY(options_check(job, "neighbours", options->neighbours, LEAST_NEIGHBOURS,
                          REFIT_MAX_NEIGHBOURS));
    TRY(knots_check_scale(job, "radius", options->radius));
    TRY(options_check(job, "sigma_residual", options->sigma_residual, 0.01, 100));
    TRY(options_check(job, "sigma_normal", options->sigma_normal, 0.01, 100));
    return options_check(job, "iterations", options->iterations, 0, TANGENTS_MAX_ITERATIONS);
}

/* Without normals, the positions hold their place. */
static RefitStatus import_knots(Job *job, const RefitKnots *theirs, bool normals, PointKnots *knots)
{
    if (!theirs)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the knots are NULL");
    RefitKnots given = *theirs;
    TRY(options_check(job, "dimensions", given.dimensions, 2, REFIT_MAX_DIMENSIONS));
    if (!normals) {
        given.values = given.positions;
        given.channels = given.dimensions;
    }
    if (given.channels != given.dimensions || (given.positions && !given.values))
        return job_fail(
            job, REFIT_ERROR_ARGUMENT,
            "the values must be normals of %d channels; REFIT_IMPLICIT_PLANE needs none",
            given.dimensions);
    TRY(knots_check(job, &given));
    return knots_import(job, &given, knots);
}

static RefitStatus normalise(Job *job, RefitImplicit *implicit)
{
    PointKnots *knots = &implicit->knots;
    const size_t count = knots->count;
    knots->count = 0;
    for (size_t i = 0; i < count; i++) {
        TRY(job_poll_sometimes(job, i));
        const Point normal = implicit_unit(implicit_normal(implicit, i));
        knots->points[knots->count] = knots->points[i];
        knots->values[knots->count] = implicit_as_values(normal);
        knots->count += point_dot(normal, normal) > 0;
    }
    if (knots->count == 0)
        return job_fail(job, REFIT_ERROR_DATA,
                        "every normal is 0; REFIT_IMPLICIT_PLANE needs none");
    return REFIT_OK;
}

/* A given radius is overruled only where it holds hardly enough knots for a plane. The window of a
 * small set is kept from reaching round its shape. */
static int usual_neighbours(const RefitImplicit *implicit)
{
    const int dimensions = implicit->knots.dimensions, fewest = 6 * (dimensions - 1);
    if (implicit->options.radius > 0)
        return fewest;
    return int_min(int_max((int)implicit->knots.count / 8, fewest), dimensions == 2 ? 24 : 64);
}

static RefitStatus prepare(Job *job, const RefitKnots *knots, RefitImplicit *implicit)
{
    RefitImplicitOptions *options = &implicit->options;
    const bool normals = options->method != REFIT_IMPLICIT_PLANE;
    TRY(import_knots(job, knots, normals, &implicit->knots));
    if (normals)
        TRY(normalise(job, implicit));
    if (options->neighbours == 0)
        options->neighbours = usual_neighbours(implicit);
    if (options->method != REFIT_IMPLICIT_ROBUST)
        options->iterations = 0;

    job_stage(job, 0, 0.05);
    TRY(tree_build(job, &implicit->knots, NULL, &implicit->tree));
    job_stage(job, 0.05, 0.3);
    if (!normals)
        TRY(orient_knots(job, implicit));
    if (options->keep_strays)
        return REFIT_OK;
    const size_t count = implicit->knots.count;
    job_stage(job, normals ? 0.05 : 0.3, normals ? 1 : 0.75);
    TRY(strays_drop(job, implicit));
    if (normals || implicit->knots.count == count)
        return REFIT_OK;
    job_stage(job, 0.75, 1); /* the strays had a say in their neighbours' normals */
    return orient_knots(job, implicit);
}

RefitStatus refit_implicit_new(const RefitImplicitOptions *options, const RefitKnots *knots,
                               RefitImplicit **implicit, RefitRun *run)
{
    if (implicit)
        *implicit = NULL;
    Job job;
    TRY(job_begin(&job, run));
    if (!implicit)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the place for the implicit function is NULL");
    RefitImplicitOptions ours = DEFAULTS;
    TRY(options_import(&job, &ours, sizeof ours, options));
    TRY(check_options(&job, &ours));

    RefitImplicit *made = memory_new(1, sizeof *made);
    if (!made)
        return job_out_of_memory(&job);
    *made = (RefitImplicit){.options = ours};
    const RefitStatus status = prepare(&job, knots, made);
    if (status == REFIT_OK)
        *implicit = made;
    else
        refit_implicit_free(made);
    return status;
}

void refit_implicit_free(RefitImplicit *implicit)
{
    if (!implicit)
        return;
    memory_free(implicit->tree.boxes);
    knots_free(&implicit->knots);
    memory_free(implicit);
}
