/* Gelas and Prost's hierarchy of centres: clusters of knots, halved across their principal axis.
 * Each carries one Wendland function. */
#pragma once

#include "points/tree.h"

/* A lone knot cannot be split. While its error is large it gets one child, half as wide, at most
 * this many times. */
#define CLUSTER_MOST_NARROWINGS 2

typedef struct {
    Point centre;
    double support; /* radius of its function; 0 for a cluster above the first level */
    double reach;   /* of all functions from here down */
    PointValues coefficient;
    uint32_t child;        /* the first of its children; 0 if it has none */
    uint32_t first, count; /* its run of PointClusters.members */
    uint32_t narrowings;
} PointCluster;

static inline int cluster_children(const PointCluster *cluster)
{
    return !cluster->child ? 0 : cluster->count > 1 ? 2 : 1;
}

typedef struct {
    PointCluster *all; /* parents before their children; room for every split there can be */
    size_t count;
    uint32_t *members;
} PointClusters;

/* One cluster of all knots. Free both arrays in any case. */
RefitStatus clusters_begin(Job *job, const PointKnots *knots, PointClusters *clusters);

/* Appends a cluster's children. */
void cluster_split(const PointKnots *knots, PointClusters *clusters, size_t index);

/* A radius at which the cluster's function overlaps those of its neighbours. */
double cluster_support(const PointKnots *knots, const PointTree *tree,
                       const PointClusters *clusters, const PointCluster *cluster);

/* Sets the coefficients of the clusters from `first` on to fit the residuals by least squares,
 * and takes what they explain from those. */
RefitStatus clusters_fit(Job *job, const PointKnots *knots, const PointTree *tree,
                         PointClusters *clusters, size_t first, PointValues *residuals);
