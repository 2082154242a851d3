/* Gelas and Prost's hierarchy of centres: clusters of knots, halved across their principal axis.
 * Each carries one Wendland function. */
#pragma once

#include "points/tree.h"

/* A lone knot cannot be split. While its error is large it gets one child, half as wide, at most
 * this many times. */
#define MOST_NARROWINGS 2

typedef struct {
    Point centre;
    double support; /* radius of its function; 0 for a cluster above the first level */
    double reach;   /* of all functions from here down */
    Values coefficient;
    uint32_t child;        /* the first of its children; 0 if it has none */
    uint32_t first, count; /* its run of Clusters.members */
    uint32_t narrowings;
} Cluster;

static inline int cluster_children(const Cluster *cluster)
{
    return !cluster->child ? 0 : cluster->count > 1 ? 2 : 1;
}

typedef struct {
    Cluster *all; /* parents before their children; room for every split there can be */
    size_t count;
    uint32_t *members;
} Clusters;

/* One cluster of all knots. Free both arrays in any case. */
RefitStatus clusters_begin(Job *job, const Knots *knots, Clusters *clusters);

/* Appends a cluster's children. */
void cluster_split(const Knots *knots, Clusters *clusters, size_t index);

/* A radius at which the cluster's function overlaps those of its neighbours. */
double cluster_support(const Knots *knots, const Tree *tree, const Clusters *clusters,
                       const Cluster *cluster);

/* Sets the coefficients of the clusters from `first` on to fit the residuals by least squares,
 * and takes what they explain from those. */
RefitStatus clusters_fit(Job *job, const Knots *knots, const Tree *tree, Clusters *clusters,
                         size_t first, Values *residuals);
