#include "points/tree-window.h"

#include <math.h>

bool tree_window(Job *job, const PointTree *tree, Point at, TreeReach reach, TreeWindow *window)
{
    const int least = reach.least;
    const size_t count =
        reach.radius > 0 ? tree_within(tree, at, reach.radius, window->near, TREE_MAX_WINDOW) : 0;
    if (count > TREE_MAX_WINDOW) {
        job_record(job, REFIT_ERROR_UNSUPPORTED,
                   "a window holds %zu knots, but may hold at most %d; lower sigma or radius, or "
                   "use multilevel",
                   count, TREE_MAX_WINDOW);
        return false;
    }
    if (count > (size_t)least) {
        *window = (TreeWindow){window->near, (int)count, reach.radius, false};
        return true;
    }
    /* The edge lies on the first knot left out, so that knots enter and leave with no weight. */
    const int found = tree_nearest(tree, at, least + 1, window->near);
    *window = found > least
                  ? (TreeWindow){window->near, least, sqrt(window->near[least].distance2), true}
                  : (TreeWindow){window->near, found, INFINITY, false};
    return true;
}
