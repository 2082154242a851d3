#include "points/tree.h"

#include "base/memory.h"
#include "base/workers.h"

/* So many subtrees are enough to keep the threads busy. */
#define SUBTREES 64

typedef struct {
    Point *points;
    uint32_t *origins;
    PointTree *tree;
    size_t width; /* nodes in the row under way */
} TreeBuilding;

static TreeBox box_around(const Point *points, size_t count)
{
    TreeBox box = {points[0], points[0]};
    for (size_t i = 1; i < count; i++)
        for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++) {
            box.low.x[d] = double_min(box.low.x[d], points[i].x[d]);
            box.high.x[d] = double_max(box.high.x[d], points[i].x[d]);
        }
    return box;
}

/* Moves the knots below `pivot`, or also those at it, to the front, and returns where they end.
 * Swapping always is faster than a branch that cannot be predicted. */
static size_t partition(const TreeBuilding *building, size_t from, size_t to, int axis,
                        double pivot, bool or_equal)
{
    Point *points = building->points;
    uint32_t *origins = building->origins;
    for (size_t i = from; i < to; i++) {
        const Point point = points[i];
        const uint32_t origin = origins[i];
        points[i] = points[from], origins[i] = origins[from];
        points[from] = point, origins[from] = origin;
        from += (point.x[axis] < pivot) | (or_equal & (point.x[axis] == pivot));
    }
    return from;
}

/* Quickselect: no knot before `middle` ends up above one after it. */
static void split_at(Job *job, const TreeBuilding *building, size_t from, size_t middle, size_t to,
                     int axis)
{
    for (uint64_t random = from; from < middle && middle < to;) {
        if (to - from > 4096 && job_poll(job) != REFIT_OK)
            return;
        double drawn[3];
        for (int i = 0; i < 3; i++) {
            random = scramble(random + to);
            drawn[i] = building->points[from + ((random >> 32) * (to - from) >> 32)].x[axis];
        }
        const double pivot = double_max(double_min(drawn[0], drawn[1]),
                                        double_min(double_max(drawn[0], drawn[1]), drawn[2]));
        const size_t below = partition(building, from, to, axis, pivot, false);
        if (below == from) /* the pivot is the least, so step past all that equal it */
            from = partition(building, from, to, axis, pivot, true);
        else if (below <= middle)
            from = below;
        else
            to = below;
    }
}

/* `node` is in a row of `width` nodes. */
static void build_node(Job *job, const TreeBuilding *building, size_t node, size_t width)
{
    const PointTree *tree = building->tree;
    const size_t from = tree_start(tree, node - width, width);
    const size_t to = tree_start(tree, node - width + 1, width);
    const TreeBox box = tree->boxes[node] = box_around(building->points + from, to - from);
    if (node >= tree->leaves || job->status != REFIT_OK)
        return;

    const Point size = point_minus(box.high, box.low);
    int axis = size.x[1] > size.x[0];
    axis = size.x[2] > size.x[axis] ? 2 : axis;
    split_at(job, building, from, tree_start(tree, 2 * (node - width) + 1, 2 * width), to, axis);
    if (width >= SUBTREES) {
        build_node(job, building, 2 * node, 2 * width);
        build_node(job, building, 2 * node + 1, 2 * width);
    }
}

static void build_task(Worker *worker, const void *context, size_t index)
{
    const TreeBuilding *building = context;
    build_node(worker->job, building, building->width + index, building->width);
}

static RefitStatus build(Job *job, PointKnots *knots, uint32_t *origins, PointValues *sorted,
                         PointTree *tree)
{
    for (size_t i = 0; i < knots->count; i++)
        origins[i] = i;
    const Progress progress = progress_divide(job, 1);
    TreeBuilding building = {knots->points, origins, tree, 1};
    for (int row = 0; building.width <= tree->leaves && building.width <= SUBTREES; row++) {
        progress_part(&progress, row / 14.0, building.width < SUBTREES ? (row + 1) / 14.0 : 1);
        TRY(workers_run(job, building.width, build_task, &building));
        building.width *= 2;
    }
    for (size_t i = 0; i < knots->count; i++) {
        TRY(job_poll_sometimes(job, i));
        sorted[i] = knots->values[origins[i]];
    }
    return REFIT_OK;
}

RefitStatus tree_build(Job *job, PointKnots *knots, uint32_t *origins, PointTree *tree)
{
    *tree = (PointTree){.points = knots->points, .count = knots->count, .leaves = 1};
    while (tree->leaves * TREE_LEAF_KNOTS < knots->count)
        tree->leaves *= 2;
    tree->boxes = memory_new(2 * tree->leaves, sizeof(TreeBox));
    uint32_t *own = origins ? NULL : memory_new(knots->count, sizeof *own);
    PointValues *sorted = memory_new(knots->count, sizeof *sorted);
    const RefitStatus status = tree->boxes && sorted && (origins || own)
                                   ? build(job, knots, origins ? origins : own, sorted, tree)
                                   : job_out_of_memory(job);
    memory_free(own);
    memory_free(knots->values);
    knots->values = sorted;
    return status;
}
