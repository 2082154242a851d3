#include "points/window.h"

#include <math.h>

int window_room(const RefitSurface *surface, double radius)
{
    return radius > 0 ? WINDOW_MAX_KNOTS : surface->options.neighbours + 1;
}

bool window_find(Job *job, const RefitSurface *surface, Point at, double radius, Window *window)
{
    const int least = surface->options.neighbours;
    const size_t count =
        radius > 0 ? tree_within(&surface->tree, at, radius, window->near, WINDOW_MAX_KNOTS) : 0;
    if (count > WINDOW_MAX_KNOTS) {
        job_record(job, REFIT_ERROR_UNSUPPORTED,
                   "a window holds %zu knots, but may hold at most %d; lower sigma or radius, or "
                   "use multilevel",
                   count, WINDOW_MAX_KNOTS);
        return false;
    }
    if (count > (size_t)least) {
        *window = (Window){window->near, (int)count, radius};
        return true;
    }
    /* The edge lies on the first knot left out, so that knots enter and leave with no weight. */
    const int found = tree_nearest(&surface->tree, at, least + 1, window->near);
    *window = found > least ? (Window){window->near, least, sqrt(window->near[least].distance2)}
                            : (Window){window->near, found, INFINITY};
    return true;
}
