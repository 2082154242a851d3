/* After Hoppe, DeRose, Duchamp, McDonald and Stuetzle: the side spreads over a spanning tree of the
 * links between neighbours whose normals are most nearly parallel. Kruskal's method grows it. */
#include "points/implicit/orient.h"

#include <stdlib.h>

#include "base/memory.h"
#include "points/implicit/plane.h"

/* Enough to bridge the gaps between random knots on a curve. */
#define ORIENT_LINKS 16
/* Links are joined in so many rounds, the surest first. */
#define ORIENT_GRADES 32
#define ORIENTED_PER_TASK 128

typedef struct {
    uint32_t links[ORIENT_LINKS];
    int8_t grades[ORIENT_LINKS]; /* negative if the normals are opposed; 0 for no link */
    Point normal;
    uint32_t parent; /* towards the root of its piece */
    bool flipped;    /* against its parent */
    /* At a root, sums over its piece. */
    uint32_t size;
    double outwards;
    Point centre;
} OrientedKnot;

typedef struct {
    const RefitImplicit *implicit;
    OrientedKnot *knots;
} Orientation;

static void normal_task(Worker *worker, const void *context, size_t index)
{
    const Orientation *orientation = context;
    const PointKnots *knots = &orientation->implicit->knots;
    ImplicitWindow window;
    if (!implicit_window_begin(worker, orientation->implicit, &window))
        return;
    const size_t from = index * ORIENTED_PER_TASK;
    for (size_t i = from; i < from + ORIENTED_PER_TASK && i < knots->count; i++) {
        if (job_poll(worker->job) != REFIT_OK || !implicit_window_move(&window, knots->points[i]))
            return;
        Point last_axis = {0};
        last_axis.x[knots->dimensions - 1] = 1;
        orientation->knots[i] = (OrientedKnot){
            .normal = window.count > 0 ? plane_fit(&window, false).normal : last_axis,
            .parent = i,
            .size = 1};
    }
}

/* Only the normals' parts across the link count, so that it hardly joins two sides of a thin wall.
 */
static void link_task(Worker *worker, const void *context, size_t index)
{
    (void)worker;
    const Orientation *orientation = context;
    const PointTree *tree = &orientation->implicit->tree;
    const size_t from = index * ORIENTED_PER_TASK;
    for (size_t i = from; i < from + ORIENTED_PER_TASK && i < tree->count; i++) {
        OrientedKnot *knot = &orientation->knots[i];
        TreeNeighbour near[ORIENT_LINKS];
        const int found = tree_nearest(tree, tree->points[i], ORIENT_LINKS, near);
        for (int k = 0; k < found; k++) {
            const Point along =
                implicit_unit(point_minus(tree->points[near[k].knot], tree->points[i]));
            const Point across = point_step(knot->normal, -point_dot(knot->normal, along), along);
            const double agreement = point_dot(across, orientation->knots[near[k].knot].normal);
            knot->links[k] = near[k].knot;
            knot->grades[k] = (int8_t)copysign(
                double_min(ceil(fabs(agreement) * ORIENT_GRADES), ORIENT_GRADES), agreement);
        }
    }
}

/* Joining by size keeps the way short. Toggles *flipped if the knot is flipped against the root. */
static OrientedKnot *root_of(OrientedKnot *knots, uint32_t knot, bool *flipped)
{
    for (; knots[knot].parent != knot; knot = knots[knot].parent)
        *flipped ^= knots[knot].flipped;
    return &knots[knot];
}

static void join(OrientedKnot *knots, uint32_t a, uint32_t b, bool opposed)
{
    OrientedKnot *first = root_of(knots, a, &opposed), *second = root_of(knots, b, &opposed);
    if (first == second)
        return;
    OrientedKnot *small = first->size < second->size ? first : second;
    OrientedKnot *large = small == first ? second : first;
    small->parent = large->parent;
    small->flipped = opposed;
    large->size += small->size;
}

static RefitStatus join_all(Job *job, OrientedKnot *knots, size_t count)
{
    for (int grade = ORIENT_GRADES; grade > 0; grade--)
        for (size_t i = 0; i < count; i++) {
            TRY(job_poll_sometimes(job, i));
            for (int k = 0; k < ORIENT_LINKS; k++)
                if (abs(knots[i].grades[k]) == grade)
                    join(knots, i, knots[i].links[k], knots[i].grades[k] < 0);
        }
    return REFIT_OK;
}

/* Over a closed shape, normal . (position - centre) sums to a multiple of its volume. */
static RefitStatus turn_outwards(Job *job, OrientedKnot *oriented, PointKnots *knots)
{
    for (int pass = 0; pass < 3; pass++)
        for (size_t i = 0; i < knots->count; i++) {
            TRY(job_poll_sometimes(job, i));
            bool flipped = false;
            OrientedKnot *root = root_of(oriented, i, &flipped);
            const Point normal = point_times(oriented[i].normal, flipped ? -1 : 1);
            if (pass == 0)
                root->centre = point_step(root->centre, 1.0 / root->size, knots->points[i]);
            else if (pass == 1)
                root->outwards += point_dot(normal, point_minus(knots->points[i], root->centre));
            else
                knots->values[i] =
                    implicit_as_values(point_times(normal, root->outwards < 0 ? -1 : 1));
        }
    return REFIT_OK;
}

static RefitStatus orient(Job *job, RefitImplicit *implicit, OrientedKnot *knots)
{
    const size_t count = implicit->knots.count;
    const size_t tasks = (count + ORIENTED_PER_TASK - 1) / ORIENTED_PER_TASK;
    const Orientation orientation = {implicit, knots};
    const Progress progress = progress_divide(job, 1);
    progress_part(&progress, 0, 0.6);
    TRY(workers_run(job, tasks, normal_task, &orientation));
    progress_part(&progress, 0.6, 0.9);
    TRY(workers_run(job, tasks, link_task, &orientation));
    TRY(join_all(job, knots, count));
    return turn_outwards(job, knots, &implicit->knots);
}

RefitStatus orient_knots(Job *job, RefitImplicit *implicit)
{
    OrientedKnot *knots = memory_new(implicit->knots.count, sizeof *knots);
    const RefitStatus status = knots ? orient(job, implicit, knots) : job_out_of_memory(job);
    memory_free(knots);
    return status;
}
