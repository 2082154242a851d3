/* The index answers as a search through all knots does. */
#include "points/tree.h"

#include <stdlib.h>

#include "base/memory.h"
#include "samples.h"

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void check_searches(const PointKnots *knots, const PointTree *tree, Point at, Random *random)
{
    const int count = (int)knots->count;
    double all[SAMPLES_MOST], got[TREE_MAX_NEAREST], in_sector = INFINITY;
    const TreeSector sector = {{{{random_normal(random), random_normal(random)}}, {{0, 1, 1}}}};
    for (int i = 0; i < count; i++) {
        const Point offset = point_minus(knots->points[i], at);
        all[i] = point_dot(offset, offset);
        if (point_dot(offset, sector.normals[0]) > 0 && point_dot(offset, sector.normals[1]) >= 0)
            in_sector = fmin(in_sector, all[i]);
    }
    qsort(all, count, sizeof *all, by_size);
    assert_true(tree_closest(tree, at, NULL).distance2 == all[0]);
    assert_true(tree_closest(tree, at, &sector).distance2 == in_sector);

    TreeNeighbour near[TREE_MAX_NEAREST];
    const int wanted = random_int(random, 1, TREE_MAX_NEAREST);
    const int found = tree_nearest(tree, at, wanted, near);
    assert_int_equal(found, int_min(wanted, count));
    assert_true(near[found - 1].distance2 == all[found - 1]);
    for (int i = 0; i < found; i++)
        got[i] = point_distance2(knots->points[near[i].knot], at);
    qsort(got, found, sizeof *got, by_size);
    assert_memory_equal(got, all, found * sizeof *got);

    const double radius = random_int(random, 0, 4);
    size_t within = 0;
    for (int i = 0; i < count; i++)
        within += all[i] <= radius * radius;
    assert_int_equal(tree_within(tree, at, radius, near, 5), within);
}

static void check_tree(const PointSamples *samples, Random *random)
{
    Job job;
    PointKnots knots;
    PointTree tree;
    uint32_t origins[SAMPLES_MOST];
    const RefitKnots set = knots_of(samples);
    assert_int_equal(job_begin(&job, NULL), REFIT_OK);
    assert_int_equal(knots_import(&job, &set, &knots), REFIT_OK);
    assert_int_equal(tree_build(&job, &knots, origins, &tree), REFIT_OK);
    for (int i = 0; i < samples->count; i++) {
        assert_true(knots.values[i].v[0] == samples->values[origins[i]]);
        assert_true(knots.points[i].x[0] == samples_at(samples, origins[i])[0]);
    }
    for (int query = 0; query < 30; query++) {
        Point at = {0};
        for (int d = 0; d < samples->dimensions; d++)
            at.x[d] = random_int(random, -10, 30) / 2.0;
        check_searches(&knots, &tree, at, random);
    }
    memory_free(tree.boxes);
    knots_free(&knots);
}

static void searches_are_exact_on_random_and_on_tied_knots(void **state)
{
    (void)state;
    static const int counts[] = {1, 2, 16, 17, 33, 130, 1025, 3000};
    Random random = {1};
    for (int dimensions = 1; dimensions <= 3; dimensions++)
        for (int i = 0; i < COUNT(counts); i++) {
            PointSamples samples = samples_random(dimensions, counts[i], 0, 10, waves, &random);
            check_tree(&samples, &random);
            for (int k = 0; k < samples.count * dimensions; k++)
                samples.positions[k] = floor(samples.positions[k]);
            check_tree(&samples, &random);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(searches_are_exact_on_random_and_on_tied_knots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
