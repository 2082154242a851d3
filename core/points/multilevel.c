/* Gelas and Prost's approximation: each level fits what the levels before it left over, with
 * centres only where that is large. Equation numbers are theirs. */
#include <math.h>

#include "base/memory.h"
#include "points/clusters.h"
#include "points/rbf-basis.h"
#include "points/surface.h"

#define BOUNDING_KNOTS 8

typedef struct {
    PointClusters clusters;
    PointValues mean;
} Multilevel;

/* Eq. 5, with the RMS of the channels. */
static bool needs_detail(const RefitSurface *surface, const PointClusters *clusters,
                         const PointCluster *cluster, const PointValues *residuals)
{
    const double threshold = surface->options.threshold;
    for (uint32_t i = cluster->first; i < cluster->first + cluster->count; i++) {
        const PointValues *residual = &residuals[clusters->members[i]];
        if (values_dot(residual, residual) > threshold * threshold * surface->knots.channels)
            return true;
    }
    return false;
}

static RefitStatus split_by_size(Job *job, const RefitSurface *surface, PointClusters *clusters)
{
    const uint32_t most = surface->options.cluster_size;
    for (size_t j = 0; most > 0 && j < clusters->count; j++) {
        TRY(job_poll(job));
        if (clusters->all[j].count > most)
            cluster_split(&surface->knots, clusters, j);
    }
    return REFIT_OK;
}

static RefitStatus split_by_error(Job *job, const RefitSurface *surface, PointClusters *clusters,
                                  const PointValues *residuals)
{
    for (size_t j = 0, count = clusters->count; j < count; j++) {
        const PointCluster *cluster = &clusters->all[j];
        if (cluster->child || cluster->narrowings == CLUSTER_MOST_NARROWINGS)
            continue;
        TRY(job_poll(job));
        if (needs_detail(surface, clusters, cluster, residuals))
            cluster_split(&surface->knots, clusters, j);
    }
    return REFIT_OK;
}

static void find_reaches(const PointClusters *clusters)
{
    for (size_t j = clusters->count; j-- > 0;) {
        PointCluster *cluster = &clusters->all[j];
        cluster->reach = cluster->support;
        for (int k = 0; k < cluster_children(cluster); k++) {
            const PointCluster *child = &clusters->all[cluster->child + k];
            const double distance = sqrt(point_distance2(child->centre, cluster->centre));
            cluster->reach = double_max(cluster->reach, distance + child->reach);
        }
    }
}

static RefitStatus fit_levels(Job *job, const RefitSurface *surface, Multilevel *model,
                              PointValues *residuals)
{
    const PointKnots *knots = &surface->knots;
    PointClusters *clusters = &model->clusters;
    model->mean = knots->values[0];
    for (size_t i = 0; i < knots->count; i++) {
        const PointValues step = values_minus(knots->values[i], &knots->values[0]);
        values_add(&model->mean, 1.0 / (double)knots->count, &step);
    }
    for (size_t i = 0; i < knots->count; i++)
        residuals[i] = values_minus(knots->values[i], &model->mean);

    TRY(clusters_begin(job, knots, clusters));
    TRY(split_by_size(job, surface, clusters));
    const Progress progress = progress_divide(job, 1);
    const double expected = double_min(surface->options.levels, log2((double)knots->count) + 5);
    size_t first = 0;
    for (int level = 0; level < surface->options.levels && first < clusters->count; level++) {
        const double done = double_min(level / expected, 1);
        progress_part(&progress, done, done);
        TRY(clusters_fit(job, knots, &surface->tree, clusters, first, residuals));
        first = clusters->count;
        if (level + 1 < surface->options.levels)
            TRY(split_by_error(job, surface, clusters, residuals));
    }
    find_reaches(clusters);
    return REFIT_OK;
}

static RefitStatus fit(Job *job, RefitSurface *surface)
{
    surface->model = memory_new_zeroed(1, sizeof(Multilevel));
    PointValues *residuals = memory_new(surface->knots.count, sizeof *residuals);
    const RefitStatus status = surface->model && residuals
                                   ? fit_levels(job, surface, surface->model, residuals)
                                   : job_out_of_memory(job);
    memory_free(residuals);
    return status;
}

static void release(void *model)
{
    Multilevel *multilevel = model;
    memory_free(multilevel->clusters.all);
    memory_free(multilevel->clusters.members);
    memory_free(multilevel);
}

/* Eq. 4. The hierarchy is its own index: each cluster hands on the points within its reach. */
static void add_functions(const PointCluster *all, const PointCluster *cluster, const Point *at,
                          const uint8_t *listed, int count, PointValues *values)
{
    uint8_t reached[SURFACE_BATCH] = {0};
    double distances2[SURFACE_BATCH];
    int kept = 0;
    for (int i = 0; i < count; i++) {
        reached[kept] = listed[i];
        const double distance2 = distances2[kept] = point_distance2(at[listed[i]], cluster->centre);
        kept += distance2 < cluster->reach * cluster->reach;
    }
    const PointValues coefficient = cluster->coefficient;
    const double sharpness = 1 / cluster->support;
    for (int i = 0; i < kept && cluster->support > 0; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): the first `kept` are written */
        values_add(&values[reached[i]], rbf_wendland(sqrt(distances2[i]) * sharpness),
                   &coefficient);
    for (int k = 0; kept > 0 && k < cluster_children(cluster); k++)
        add_functions(all, &all[cluster->child + k], at, reached, kept, values);
}

/* Cuts the ringing at an edge to the range of the knots around. That fades out in a gap, where the
 * nearest knots lie to one side and say little. */
static void bound(const RefitSurface *surface, Point at, PointValues *values)
{
    TreeNeighbour near[BOUNDING_KNOTS];
    const int count = tree_nearest(&surface->tree, at, BOUNDING_KNOTS, near);
    double nearest2 = INFINITY;
    for (int i = 0; i < count; i++)
        nearest2 = double_min(nearest2, near[i].distance2);
    const double ratio = sqrt(nearest2 / near[count - 1].distance2);
    PointValues cut = *values;
    surface_bound(surface, near, count, &cut);
    const PointValues change = values_minus(cut, values);
    values_add(values, double_min(double_max((0.9 - ratio) / 0.3, 0), 1), &change);
}

static void evaluate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                     PointValues *values)
{
    _Static_assert(SURFACE_BATCH <= UINT8_MAX + 1, "a byte names a point of a batch");
    const Multilevel *model = surface->model;
    uint8_t listed[SURFACE_BATCH] = {0};
    for (int i = 0; i < count; i++) {
        listed[i] = i;
        values[i] = model->mean;
    }
    add_functions(model->clusters.all, model->clusters.all, at, listed, count, values);
    for (int i = 0; i < count && surface->bounded; i++)
        bound(surface, at[i], &values[i]);
    job_poll(worker->job);
}

static void add_slopes(const PointCluster *all, const PointCluster *cluster, Point at,
                       PointGradient *gradient)
{
    const Point offset = point_minus(at, cluster->centre);
    const double distance2 = point_dot(offset, offset),
                 support2 = cluster->support * cluster->support;
    if (distance2 >= cluster->reach * cluster->reach)
        return;
    if (distance2 < support2) {
        const double slope = rbf_phi_slope(REFIT_KERNEL_WENDLAND, sqrt(distance2 / support2));
        gradient_add(gradient, point_times(offset, slope / support2), &cluster->coefficient);
    }
    for (int k = 0; k < cluster_children(cluster); k++)
        add_slopes(all, &all[cluster->child + k], at, gradient);
}

static void differentiate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                          PointGradient *gradients)
{
    const Multilevel *model = surface->model;
    for (int i = 0; i < count && job_poll(worker->job) == REFIT_OK; i++)
        add_slopes(model->clusters.all, model->clusters.all, at[i], &gradients[i]);
}

const SurfaceMethod surface_multilevel = {.name = "multilevel",
                                          .most_knots = {1 << 22, 1 << 21, 1 << 20},
                                          .fit = fit,
                                          .evaluate = evaluate,
                                          .differentiate = differentiate,
                                          .release = release};
