#include "points/clusters.h"

#include <math.h>

#include "base/memory.h"

static PointCluster cluster_of(const PointKnots *knots, const uint32_t *members, uint32_t first,
                               uint32_t count)
{
    const Point origin = knots->points[members[first]];
    Point shift = {0};
    for (uint32_t i = first; i < first + count; i++)
        shift = point_step(shift, 1, point_minus(knots->points[members[i]], origin));
    return (PointCluster){
        .centre = point_step(origin, 1.0 / count, shift), .first = first, .count = count};
}

RefitStatus clusters_begin(Job *job, const PointKnots *knots, PointClusters *clusters)
{
    clusters->all = memory_new((2 + CLUSTER_MOST_NARROWINGS) * knots->count, sizeof(PointCluster));
    clusters->members = memory_new(knots->count, sizeof(uint32_t));
    if (!clusters->all || !clusters->members)
        return job_out_of_memory(job);
    for (size_t i = 0; i < knots->count; i++)
        clusters->members[i] = i;
    clusters->all[0] = cluster_of(knots, clusters->members, 0, knots->count);
    clusters->count = 1;
    return REFIT_OK;
}

/* Power iteration on the covariance, from the farthest knot. It is slow only where two axes are
 * about as long, and then either will do. */
static Point principal_axis(const PointKnots *knots, const uint32_t *members,
                            const PointCluster *cluster)
{
    Point rows[REFIT_MAX_DIMENSIONS] = {0}, axis = {0};
    for (uint32_t i = 0; i < cluster->count; i++) {
        const Point offset = point_minus(knots->points[members[i]], cluster->centre);
        for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
            rows[d] = point_step(rows[d], offset.x[d], offset);
        axis = point_dot(offset, offset) > point_dot(axis, axis) ? offset : axis;
    }
    const double trace = rows[0].x[0] + rows[1].x[1] + rows[2].x[2];
    for (int step = 0; step < 12 && cluster->count > 2 && trace > 0; step++) {
        const Point product = {
            {point_dot(rows[0], axis), point_dot(rows[1], axis), point_dot(rows[2], axis)}};
        axis = point_times(product, 1 / trace);
    }
    return axis;
}

void cluster_split(const PointKnots *knots, PointClusters *clusters, size_t index)
{
    PointCluster *cluster = &clusters->all[index];
    cluster->child = clusters->count;
    if (cluster->count == 1) {
        clusters->all[clusters->count++] = (PointCluster){.centre = cluster->centre,
                                                          .support = cluster->support / 2,
                                                          .first = cluster->first,
                                                          .count = 1,
                                                          .narrowings = cluster->narrowings + 1};
        return;
    }

    uint32_t *members = clusters->members + cluster->first;
    const Point axis = principal_axis(knots, members, cluster);
    uint32_t below = 0;
    for (uint32_t i = 0; i < cluster->count; i++) {
        const uint32_t knot = members[i];
        members[i] = members[below];
        members[below] = knot;
        below += point_dot(point_minus(knots->points[knot], cluster->centre), axis) < 0;
    }
    if (below == 0 || below == cluster->count) /* knots that only rounding tells apart */
        below = cluster->count / 2;

    clusters->all[clusters->count++] = cluster_of(knots, clusters->members, cluster->first, below);
    clusters->all[clusters->count++] =
        cluster_of(knots, clusters->members, cluster->first + below, cluster->count - below);
}

double cluster_support(const PointKnots *knots, const PointTree *tree,
                       const PointClusters *clusters, const PointCluster *cluster)
{
    /* Evenly spread knots then lie under about 7, 22 or 45 functions of a level. */
    static const double SPREADS[REFIT_MAX_DIMENSIONS] = {12, 6.5, 4.5};
    static const int COVERED[REFIT_MAX_DIMENSIONS] = {7, 22, 45};
    double sum = 0;
    for (uint32_t i = cluster->first; i < cluster->first + cluster->count; i++)
        sum += point_distance2(knots->points[clusters->members[i]], cluster->centre);
    double support = SPREADS[knots->dimensions - 1] * sqrt(sum / cluster->count);

    /* The spread of a few knots says little about the distance to the next cluster. */
    if (cluster->count < 8) {
        TreeNeighbour near[REFIT_MAX_NEIGHBOURS];
        const int found = tree_nearest(tree, cluster->centre, COVERED[knots->dimensions - 1], near);
        support = double_max(support, sqrt(near[found - 1].distance2));
    }
    return support;
}
