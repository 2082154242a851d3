/* A knot far off the surface is alone in its window, where no robust weight can outvote it, and
 * would carry a sheet of the zero set. So each knot is first asked how well it agrees with its
 * neighbours: in the normal, and in lying on one arc with them. */
#include "points/implicit/strays.h"

#include <string.h>

#include "base/memory.h"
#include "base/workers.h"
#include "numeric/quantile.h"

#define STRAY_NEIGHBOURS(dimensions) (16 * ((dimensions) - 1))
#define STRAY_SIGMA_NORMAL 0.75
#define STRAY_SIGMA_RESIDUAL 0.25
/* Against that on a smooth part, the agreement is 1/2 on an edge, 1/3 in a corner, and about 1/20
 * among random knots. */
#define LEAST_AGREEMENT 0.15f
/* A set whose better knots agree less than this is too coarse to tell strays in. */
#define LEAST_USUAL_AGREEMENT 0.15f
/* Strays that agree by chance stand alone once the others have gone. */
#define STRAY_PASSES 5
#define STRAYS_PER_TASK 256

typedef struct {
    const RefitImplicit *implicit;
    double *reach2; /* of each knot's neighbours */
    float *agreement, *sorted;
    bool reaches_known;
} StrayCensus;

static double agreement_of(const StrayCensus *census, size_t a, size_t b)
{
    const RefitImplicit *implicit = census->implicit;
    const Point first = implicit_normal(implicit, a), second = implicit_normal(implicit, b);
    /* A chord of a circle is square to the sum of the normals at its ends. */
    const Point chord = point_minus(implicit->knots.points[a], implicit->knots.points[b]);
    const double residual =
        point_dot(chord, point_step(first, 1, second)) / (2 * STRAY_SIGMA_RESIDUAL);
    const double reach2 = double_min(census->reach2[a], census->reach2[b]);
    return exp(-point_distance2(first, second) / (STRAY_SIGMA_NORMAL * STRAY_SIGMA_NORMAL) -
               (reach2 > 0 ? residual * residual / reach2 : 0));
}

static void census_task(Worker *worker, const void *context, size_t index)
{
    (void)worker;
    const StrayCensus *census = context;
    const PointKnots *knots = &census->implicit->knots;
    const int others = STRAY_NEIGHBOURS(knots->dimensions);
    const size_t from = index * STRAYS_PER_TASK;
    for (size_t i = from; i < from + STRAYS_PER_TASK && i < knots->count; i++) {
        TreeNeighbour near[TREE_MAX_NEAREST];
        tree_nearest(&census->implicit->tree, knots->points[i], others + 1, near);
        if (!census->reaches_known) {
            census->reach2[i] = near[others].distance2;
            continue;
        }
        double sum = 0;
        for (int k = 0; k <= others; k++)
            sum += near[k].knot == i ? 0 : agreement_of(census, i, near[k].knot);
        census->agreement[i] = (float)(sum / others);
    }
}

static RefitStatus drop_once(Job *job, RefitImplicit *implicit, StrayCensus *census)
{
    PointKnots *knots = &implicit->knots;
    const size_t count = knots->count;
    const Progress progress = progress_divide(job, 1);
    for (int round = 0; round < 2; round++) {
        progress_part(&progress, 0.45 * round, 0.45 * (round + 1));
        census->reaches_known = round > 0;
        TRY(workers_run(job, (count + STRAYS_PER_TASK - 1) / STRAYS_PER_TASK, census_task, census));
    }
    memcpy(census->sorted, census->agreement, count * sizeof(float));
    const float usual = quantile(census->sorted, count, 0.75);
    if (usual < LEAST_USUAL_AGREEMENT)
        return REFIT_OK;

    knots->count = 0;
    for (size_t i = 0; i < count; i++) {
        knots->points[knots->count] = knots->points[i];
        knots->values[knots->count] = knots->values[i];
        knots->count += census->agreement[i] >= LEAST_AGREEMENT * usual;
    }
    if (knots->count == count)
        return REFIT_OK;
    progress_part(&progress, 0.9, 1);
    memory_free(implicit->tree.boxes);
    return tree_build(job, knots, NULL, &implicit->tree);
}

static RefitStatus drop_all(Job *job, RefitImplicit *implicit, StrayCensus *census)
{
    const PointKnots *knots = &implicit->knots;
    const size_t fewest = 2 * STRAY_NEIGHBOURS((size_t)knots->dimensions);
    const Progress progress = progress_divide(job, 1);
    size_t before = 0;
    for (int pass = 0; pass < STRAY_PASSES && knots->count != before && knots->count > fewest;
         pass++) {
        before = knots->count;
        progress_part(&progress, (double)pass / STRAY_PASSES, (pass + 1.0) / STRAY_PASSES);
        TRY(drop_once(job, implicit, census));
    }
    return REFIT_OK;
}

RefitStatus strays_drop(Job *job, RefitImplicit *implicit)
{
    const size_t count = implicit->knots.count;
    StrayCensus census = {implicit, memory_new(count, sizeof(double)),
                          memory_new(count, sizeof(float)), memory_new(count, sizeof(float)),
                          false};
    const RefitStatus status = census.reach2 && census.agreement && census.sorted
                                   ? drop_all(job, implicit, &census)
                                   : job_out_of_memory(job);
    memory_free(census.reach2);
    memory_free(census.agreement);
    memory_free(census.sorted);
    return status;
}
