#pragma once

#include "refit.h"

/* These follow refit_surface_grid. */

/* The derivative of the surface's values: for each point and then each channel, `dimensions`
 * numbers. On a crease or a step it is that of one side; at a cusp, the mean of opposite sides. */
REFIT_API RefitStatus refit_surface_gradient(const RefitSurface *surface, const double *positions,
                                             size_t count, double *gradients, RefitRun *run);

REFIT_API RefitStatus refit_surface_grid_gradient(const RefitSurface *surface,
                                                  const RefitGrid *grid, double *gradients,
                                                  RefitRun *run);
