#pragma once

#include "refit.h"

/* ---- Implicit curves and surfaces ---------------------------------------------------------- */

typedef enum {
    REFIT_IMPLICIT_ROBUST = 0, /* keeps edges and corners: Oztireli, Guennebaud and Gross */
    REFIT_IMPLICIT_PLAIN = 1,  /* the mean of the distances from the knots' tangent planes */
    REFIT_IMPLICIT_PLANE = 2,  /* the distance from a fitted line or plane; needs no normals */
} RefitImplicitMethod;

typedef struct {
    size_t size;
    RefitImplicitMethod method;
    /* A window grows until it holds about three quarters of this many knots; 4 to
     * REFIT_MAX_NEIGHBOURS, or 0 to choose. */
    int neighbours;
    double radius;    /* of the window, in the positions' units; 0 leaves it to `neighbours` */
    bool keep_strays; /* also use the knots that form no surface with their neighbours */

    /* Robust */
    double sigma_residual; /* distances well above this share of the radius count as outliers */
    double sigma_normal;   /* unit normals much further apart belong to different faces */
    int iterations;        /* 0 to 100 */
} RefitImplicitOptions;

REFIT_API void refit_implicit_options_init(RefitImplicitOptions *options, size_t size);

/* A function that is 0 on a curve in 2-D or a surface in 3-D, and near it about the signed
 * distance: positive on the side that the normals point to. It is finite everywhere, keeps its own
 * copy of the knots, and may be used by several threads at once. */
typedef struct RefitImplicit RefitImplicit;

/* The knots' values are their normals, of any length, with `channels` equal to `dimensions`. A knot
 * whose normal is 0 is left out. REFIT_IMPLICIT_PLANE reads neither `values` nor `channels`, and
 * makes the outside of a closed shape positive. *implicit is NULL on error. */
REFIT_API RefitStatus refit_implicit_new(const RefitImplicitOptions *options,
                                         const RefitKnots *knots, RefitImplicit **implicit,
                                         RefitRun *run);

REFIT_API void refit_implicit_free(RefitImplicit *implicit);

/* Writes one value for each position, and its exact gradient, laid out as the positions. Either
 * result may be NULL. */
REFIT_API RefitStatus refit_implicit_evaluate(const RefitImplicit *implicit,
                                              const double *positions, size_t count, double *values,
                                              double *gradients, RefitRun *run);

/* Moves each position onto the zero set, and gives the unit normal of the fit there. Either result
 * may be NULL, and `projected` may be `positions`. After an error the results are undefined. */
REFIT_API RefitStatus refit_implicit_project(const RefitImplicit *implicit, const double *positions,
                                             size_t count, double *projected, double *normals,
                                             RefitRun *run);
