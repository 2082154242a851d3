/* The derivative of numeric/fit.h's value by the point at which it is taken. */
#pragma once

#include "numeric/fit.h"
#include "points/point.h"

/* The knots' offsets are in sigmas, and so is the result. `growth` is the gradient of sigma. Takes
 * at least one knot, whose weight is fit_weight's. */
PointGradient mls_slope(const Fit *fit, RefitWeight weight, const FitKnot *knots, size_t count,
                        Point growth);
