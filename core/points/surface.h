/* A surface from the inside, for its methods and for filling pixels. */
#pragma once

#include "base/workers.h"
#include "points/tree.h"

/* Most points in one request to a method. */
#define SURFACE_BATCH 256

typedef struct {
    const char *name;
    size_t most_knots[REFIT_MAX_DIMENSIONS]; /* by dimensions; 0 is REFIT_MAX_KNOTS */
    /* Settles the options that were left to it, and makes the model. May be NULL. */
    RefitStatus (*fit)(Job *job, RefitSurface *surface);
    /* Gives NaN where it has no answer; the nearest knot then stands in. */
    void (*evaluate)(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                     PointValues *values);
    /* The derivative of that, for a surface that is neither bounded nor pinned. Gradients start as
     * zeros. May be NULL. */
    void (*differentiate)(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                          PointGradient *gradients);
    /* Also after a failed fit. May be NULL. */
    void (*release)(void *model);
} SurfaceMethod;

extern const SurfaceMethod surface_rbf, surface_mls, surface_multilevel, surface_delaunay,
    surface_shepard, surface_nearest;

struct RefitSurface {
    RefitSurfaceOptions options;
    bool bounded; /* fits stay within the values of the knots around them */
    bool pinned;  /* MLS passes through the knots, as its weights grow without bound near them */
    PointKnots knots; /* at different positions, in the order of the tree */
    PointTree tree;
    void *model;
};

const SurfaceMethod *surface_method(RefitSurfaceMethod method);

size_t surface_most_knots(RefitSurfaceMethod method, int dimensions);

RefitStatus surface_check_options(Job *job, const RefitSurfaceOptions *options);

/* Takes over `knots`, even if it fails. Their positions differ, and the options are checked.
 * The caller frees *surface in any case. */
RefitStatus surface_new(Job *job, const RefitSurfaceOptions *options, PointKnots *knots,
                        RefitSurface **surface);

/* At most SURFACE_BATCH points. Uses the worker's scratch. */
void surface_values(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                    PointValues *values);

/* Likewise. */
void surface_gradients(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                       PointGradient *gradients);

/* Cuts each channel to the range of these knots, if the surface is bounded. */
void surface_bound(const RefitSurface *surface, const TreeNeighbour *near, int count,
                   PointValues *values);
