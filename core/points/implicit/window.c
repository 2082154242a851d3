/* h^2 is the mean squared distance of the farther half of the nearest knots. So h follows the
 * spacing, is continuous, and hardly turns when one knot takes the place of another. Far from the
 * knots, the window holds as many of them as it does among them. */
#include "points/implicit/window.h"

#include "points/tree-window.h"

/* Below this, the weights are rounding noise. */
#define LEAST_CLOSENESS 1e-10

bool implicit_window_begin(Worker *worker, const RefitImplicit *implicit, ImplicitWindow *window)
{
    const size_t room = implicit->options.radius > 0 ? TREE_MAX_WINDOW : REFIT_MAX_NEIGHBOURS;
    ImplicitKnot *knots = worker_scratch(worker, room, sizeof *knots + sizeof(TreeNeighbour));
    if (knots)
        *window = (ImplicitWindow){implicit, worker->job, (TreeNeighbour *)(knots + room),
                                   .knots = knots};
    return knots != NULL;
}

/* Returns h^2, and writes half its gradient. A set of too few knots is covered as a whole. */
static double spacing_radius2(const ImplicitWindow *window, Point at, int found, Point *half_slope)
{
    const PointTree *tree = &window->implicit->tree;
    const bool few = found < window->implicit->options.neighbours;
    const int first = few ? 0 : found / 2;
    if (!few)
        tree_select_nearest(window->near, found, first);
    double sum = 0;
    Point offsets = {0};
    for (int i = first; i < found; i++) {
        sum += window->near[i].distance2;
        offsets = point_step(offsets, 1, point_minus(at, tree->points[window->near[i].knot]));
    }
    *half_slope = point_times(offsets, 1.0 / (found - first));
    return sum / (found - first) +
           (few ? point_distance2(tree->boxes[1].low, tree->boxes[1].high) : 0);
}

static void list_knots(ImplicitWindow *window, Point at, int found, double radius2)
{
    const RefitImplicit *implicit = window->implicit;
    double least2 = INFINITY;
    window->count = 0;
    for (const TreeNeighbour *near = window->near; near < window->near + found; near++) {
        if (near->distance2 < least2) {
            least2 = near->distance2;
            window->nearest = window->count;
            window->nearest_knot = near->knot;
        }
        if (near->distance2 < radius2)
            window->knots[window->count++] = (ImplicitKnot){
                point_times(point_minus(at, implicit->knots.points[near->knot]),
                            1 / window->radius),
                implicit_normal(implicit, near->knot), (radius2 - near->distance2) / radius2, 1};
    }
    if (radius2 - least2 <= LEAST_CLOSENESS * radius2)
        window->count = 0;
}

bool implicit_window_move(ImplicitWindow *window, Point at)
{
    const RefitImplicit *implicit = window->implicit;
    const double given = implicit->options.radius;
    size_t found = tree_nearest(&implicit->tree, at, implicit->options.neighbours, window->near);
    Point half_slope;
    double radius2 = spacing_radius2(window, at, (int)found, &half_slope);
    if (given * given > radius2) {
        radius2 = given * given;
        half_slope = (Point){0};
        found = tree_within(&implicit->tree, at, given, window->near, TREE_MAX_WINDOW);
    }
    if (found > TREE_MAX_WINDOW) {
        job_record(window->job, REFIT_ERROR_UNSUPPORTED,
                   "a window holds %zu knots, but may hold at most %d; lower the radius", found,
                   TREE_MAX_WINDOW);
        return false;
    }
    window->radius = sqrt(radius2);
    window->growth = point_times(half_slope, radius2 > 0 ? 1 / window->radius : 0);
    list_knots(window, at, (int)found, radius2);
    return true;
}

Point implicit_mean_offset(const ImplicitWindow *window)
{
    Point sum = {0};
    double total = 0;
    for (const ImplicitKnot *knot = window->knots; knot < window->knots + window->count; knot++) {
        sum = point_step(sum, implicit_weight(knot), knot->offset);
        total += implicit_weight(knot);
    }
    return point_times(sum, total > 0 ? 1 / total : 0);
}
