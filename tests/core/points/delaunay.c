#include <stdio.h>
#include <unistd.h>

#include "samples.h"

static double error_of(const PointSamples *knots, const PointSamples *at)
{
    const RefitSurfaceOptions options = options_of(REFIT_SURFACE_DELAUNAY);
    return max_error(&options, knots, at);
}

/* The plane at the nearest point of the unit cube. */
static double clamped_plane(const double *x)
{
    return plane(
        (double[]){fmin(fmax(x[0], 0), 1), fmin(fmax(x[1], 0), 1), fmin(fmax(x[2], 0), 1)});
}

static void planes_are_reproduced_and_carried_outwards(void **state)
{
    (void)state;
    Random random = {1};
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        PointSamples knots = samples_lattice(dimensions, 2, 0, 1, plane);
        while (knots.count < 500) {
            double x[REFIT_MAX_DIMENSIONS] = {0};
            for (int d = 0; d < dimensions; d++)
                x[d] = random_uniform(&random);
            samples_add(&knots, x, plane);
        }
        const PointSamples at = samples_random(dimensions, 2000, -0.5, 1.5, clamped_plane, &random);
        assert_at_most(error_of(&knots, &at), 1e-9);
    }
}

/* Turns, shrinks and moves the points so that no row of a lattice stays exactly straight. */
static void turn(PointSamples *samples)
{
    for (int i = 0; i < samples->count; i++) {
        double *x = samples->positions + i * samples->dimensions;
        for (int d = 1; d < samples->dimensions; d++) {
            const double first = x[0];
            x[0] = cos(0.4) * first - sin(0.4) * x[d];
            x[d] = sin(0.4) * first + cos(0.4) * x[d];
        }
        for (int d = 0; d < samples->dimensions; d++)
            x[d] = 0.37 * x[d] + 3;
    }
}

static void lattices_work_straight_and_turned(void **state)
{
    (void)state;
    Random random = {2};
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        const int side = dimensions == 3 ? 8 : 31;
        PointSamples knots = samples_lattice(dimensions, side, 0, 1, plane);
        PointSamples at = samples_random(dimensions, 2000, -0.3, 1.3, clamped_plane, &random);
        PointSamples on_edges = samples_lattice(dimensions, 2 * side - 1, 0, 1, plane);
        for (int turned = 0; turned <= 1; turned++) {
            assert_at_most(error_of(&knots, &at), 1e-9);
            assert_at_most(error_of(&knots, &on_edges), 1e-9);
            turn(&knots);
            turn(&at);
            turn(&on_edges);
        }
    }
}

/* The samples in more dimensions, off the new axes by `spread` at random, and turned. */
static PointSamples embedded(const PointSamples *samples, int dimensions, double spread,
                             Random *random)
{
    PointSamples result = *samples;
    result.dimensions = dimensions;
    for (int i = 0; i < samples->count; i++)
        for (int d = 0; d < dimensions; d++)
            result.positions[i * dimensions + d] = d < samples->dimensions
                                                       ? samples_at(samples, i)[d]
                                                       : spread * random_normal(random);
    turn(&result);
    return result;
}

static void knots_on_a_line_or_plane_are_interpolated_along_it(void **state)
{
    (void)state;
    Random random = {3};
    for (int rank = 1; rank <= 2; rank++)
        for (int dimensions = rank + 1; dimensions <= 3; dimensions++) {
            const PointSamples knots = samples_lattice(rank, 12, 0, 1, plane);
            const PointSamples at = samples_random(rank, 300, -0.3, 1.3, clamped_plane, &random);
            const PointSamples flat = embedded(&knots, dimensions, 0, &random);
            const PointSamples around = embedded(&at, dimensions, 1, &random);
            assert_at_most(error_of(&flat, &around), 1e-9);
        }
}

/* Qhull warns of narrow hulls. */
static void nearly_flat_knots_work_in_silence(void **state)
{
    (void)state;
    Random random = {4};
    FILE *caught = tmpfile();
    if (!caught) {
        fail_msg("no temporary file");
        return;
    }
    const int saved = dup(STDERR_FILENO);
    assert_true(saved >= 0 && dup2(fileno(caught), STDERR_FILENO) >= 0);
    double worst = 0;
    for (int digits = 3; digits <= 16; digits++)
        for (int rank = 1; rank <= 2; rank++) {
            const PointSamples knots = samples_lattice(rank, rank == 1 ? 60 : 9, 0, 1, plane);
            const PointSamples at = samples_random(rank, 50, 0, 1, plane, &random);
            const PointSamples thin = embedded(&knots, rank + 1, pow(10, -digits), &random);
            const PointSamples inside = embedded(&at, rank + 1, 0, &random);
            worst = fmax(worst, error_of(&thin, &inside));
        }
    assert_true(dup2(saved, STDERR_FILENO) >= 0 && close(saved) == 0);
    assert_int_equal(lseek(fileno(caught), 0, SEEK_END), 0);
    assert_int_equal(fclose(caught), 0);
    assert_at_most(worst, 1e-3);
}

static void knots_on_one_circle_work(void **state)
{
    (void)state;
    Random random = {5};
    PointSamples knots = {.dimensions = 2};
    for (int i = 0; i < 500; i++)
        samples_add(&knots, (double[]){cos(i * M_PI / 250), sin(i * M_PI / 250), 0}, plane);
    const PointSamples at = samples_random(2, 300, -0.7, 0.7, plane, &random);
    assert_at_most(error_of(&knots, &at), 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(planes_are_reproduced_and_carried_outwards),
        cmocka_unit_test(lattices_work_straight_and_turned),
        cmocka_unit_test(knots_on_a_line_or_plane_are_interpolated_along_it),
        cmocka_unit_test(nearly_flat_knots_work_in_silence),
        cmocka_unit_test(knots_on_one_circle_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
