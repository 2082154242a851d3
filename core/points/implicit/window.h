/* The knots around a point x, in units of the window's radius h. Their weight is closeness^4. */
#pragma once

#include "base/workers.h"
#include "points/implicit/model.h"

typedef struct {
    Point offset; /* (x - knot) / h */
    Point normal;
    double closeness; /* 1 - |offset|^2, above 0 */
    double trust;     /* the robust weight, while a fit works on it */
} ImplicitKnot;

typedef struct {
    const RefitImplicit *implicit;
    Job *job;
    TreeNeighbour *near;

    ImplicitKnot *knots;
    int count; /* 0 where rounding cannot tell the distances apart, as very far away */
    int nearest;
    uint32_t nearest_knot; /* of the model; valid even if count is 0 */
    double radius;
    Point growth; /* the gradient of the radius */
} ImplicitWindow;

/* Takes the worker's scratch. Each returns false if it has failed the job. */
bool implicit_window_begin(Worker *worker, const RefitImplicit *implicit, ImplicitWindow *window);
bool implicit_window_move(ImplicitWindow *window, Point at);

static inline double implicit_weight(const ImplicitKnot *knot)
{
    const double square = knot->closeness * knot->closeness;
    return square * square;
}

/* The weighted mean of the offsets; 0 in an empty window. */
Point implicit_mean_offset(const ImplicitWindow *window);

/* What a method makes of a window. Its value, in radii, depends on x through the offsets alone. */
typedef struct {
    double value;
    Point normal; /* of any length */
    /* With d the derivative of the value by a knot's offset, the sums of d and of d . offset. */
    Point by_shift;
    double by_scale;
} ImplicitFit;

/* Adds to d, directly and through the knot's closeness. */
static inline void implicit_fit_add(ImplicitFit *fit, const ImplicitKnot *knot, Point by_offset,
                                    double by_closeness)
{
    const Point d = point_step(by_offset, -2 * by_closeness, knot->offset);
    fit->by_shift = point_step(fit->by_shift, 1, d);
    fit->by_scale += point_dot(d, knot->offset);
}
