#include "points/tree.h"

#include <math.h>
#include <string.h>

#include "base/rect.h"

/* Nodes yet to be visited, each with its squared distance. */
typedef struct {
    const PointTree *tree;
    Point at;
    struct {
        double distance2;
        size_t node;
    } stack[32];
    int depth;
    size_t from, to; /* the knots of the leaf that was found last */
} TreeWalk;

static inline double box_distance2(const TreeBox *box, Point at)
{
    double sum = 0;
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++) {
        const double gap = double_min(double_max(at.x[d], box->low.x[d]), box->high.x[d]) - at.x[d];
        sum += gap * gap;
    }
    return sum;
}

static inline bool box_meets_sector(const TreeBox *box, Point at, const TreeSector *sector)
{
    const Point low = point_minus(box->low, at), high = point_minus(box->high, at);
    for (int i = 0; i < REFIT_MAX_DIMENSIONS; i++) {
        const Point normal = sector->normals[i];
        double most = 0;
        for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
            most += double_max(normal.x[d] * low.x[d], normal.x[d] * high.x[d]);
        if (i == 0 ? most <= 0 : most < 0)
            return false;
    }
    return true;
}

static inline void walk_begin(TreeWalk *walk, const PointTree *tree, Point at)
{
    walk->tree = tree;
    walk->at = at;
    walk->stack[0].distance2 = 0;
    walk->stack[0].node = 1;
    walk->depth = 1;
}

/* Finds the next leaf nearer than sqrt(limit2), near ones first. `sector` may be NULL. */
static inline __attribute__((always_inline)) bool walk_on(TreeWalk *walk, double limit2,
                                                          const TreeSector *sector)
{
    const PointTree *tree = walk->tree;
    while (walk->depth > 0) {
        size_t node = walk->stack[--walk->depth].node;
        double distance2 = walk->stack[walk->depth].distance2;
        while (distance2 < limit2 &&
               (!sector || box_meets_sector(&tree->boxes[node], walk->at, sector))) {
            if (node >= tree->leaves) {
                walk->from = tree_start(tree, node - tree->leaves, tree->leaves);
                walk->to = tree_start(tree, node - tree->leaves + 1, tree->leaves);
                return true;
            }
            const double left = box_distance2(&tree->boxes[2 * node], walk->at);
            const double right = box_distance2(&tree->boxes[2 * node + 1], walk->at);
            node = 2 * node + (right < left);
            distance2 = double_min(left, right);
            walk->stack[walk->depth].distance2 = double_max(left, right);
            walk->stack[walk->depth++].node = node ^ 1;
        }
    }
    return false;
}

/* Quickselect, which unlike a heap or a sorted list has hardly a branch that depends on a distance.
 */
void tree_select_nearest(TreeNeighbour *list, int count, int wanted)
{
    for (int from = 0, to = count; to - from > 1;) {
        const int middle = (from + to) / 2;
        const TreeNeighbour pivot = list[middle];
        list[middle] = list[to - 1];
        int below = from;
        for (int i = from; i < to - 1; i++) {
            const TreeNeighbour next = list[i];
            list[i] = list[below];
            list[below] = next;
            below += next.distance2 < pivot.distance2;
        }
        list[to - 1] = list[below];
        list[below] = pivot;
        if (below == wanted - 1)
            return;
        from = below < wanted ? below + 1 : from;
        to = below < wanted ? to : below;
    }
}

int tree_nearest(const PointTree *tree, Point at, int wanted, TreeNeighbour *found)
{
    TreeNeighbour list[2 * TREE_MAX_NEAREST + TREE_LEAF_KNOTS];
    int count = 0, full = wanted + wanted / 4;
    double limit2 = INFINITY;
    TreeWalk walk;
    for (walk_begin(&walk, tree, at); walk_on(&walk, limit2, NULL);) {
        for (size_t i = walk.from; i < walk.to; i++) {
            const double distance2 = point_distance2(tree->points[i], at);
            list[count] = (TreeNeighbour){distance2, i};
            count += distance2 < limit2;
        }
        if (count >= full) {
            tree_select_nearest(list, count, wanted);
            limit2 = list[wanted - 1].distance2;
            count = wanted;
            full = 2 * wanted;
        }
    }
    wanted = int_min(wanted, count);
    tree_select_nearest(list, count, wanted);
    memcpy(found, list, wanted * sizeof *found);
    return wanted;
}

size_t tree_within(const PointTree *tree, Point at, double radius, TreeNeighbour *found,
                   size_t room)
{
    size_t count = 0;
    const double limit2 = nextafter(radius * radius, INFINITY);
    TreeWalk walk;
    for (walk_begin(&walk, tree, at); walk_on(&walk, limit2, NULL);)
        for (size_t i = walk.from; i < walk.to; i++) {
            const double distance2 = point_distance2(tree->points[i], at);
            if (count < room)
                found[count] = (TreeNeighbour){distance2, i};
            count += distance2 < limit2;
        }
    return count;
}

TreeNeighbour tree_closest(const PointTree *tree, Point at, const TreeSector *sector)
{
    TreeNeighbour best = {INFINITY, 0};
    TreeWalk walk;
    for (walk_begin(&walk, tree, at); walk_on(&walk, best.distance2, sector);)
        for (size_t i = walk.from; i < walk.to; i++) {
            const Point point = tree->points[i];
            const double distance2 = point_distance2(point, at);
            if (distance2 < best.distance2 &&
                (!sector || box_meets_sector(&(TreeBox){point, point}, at, sector)))
                best = (TreeNeighbour){distance2, i};
        }
    return best;
}
