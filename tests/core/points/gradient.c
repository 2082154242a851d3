/* The gradient of every kind of surface. */
#include <string.h>

#include "samples.h"
#include "support/near.h"

/* The second channel is the square of the first. */
static RefitSurface *surface_of(const RefitSurfaceOptions *options, const PointSamples *samples)
{
    static double values[SAMPLES_MOST][2];
    for (int i = 0; i < samples->count; i++) {
        values[i][0] = samples->values[i];
        values[i][1] = values[i][0] * values[i][0];
    }
    const RefitKnots knots = {samples->positions, *values, samples->count, samples->dimensions, 2};
    RefitSurface *surface;
    assert_int_equal(refit_surface_new(options, &knots, &surface, NULL), REFIT_OK);
    return surface;
}

/* A step this short meets none of the creases and jumps, with these seeds. */
static void check_differences(const RefitSurfaceOptions *options, const PointSamples *knots,
                              Random *random)
{
    const double step = 1e-6;
    const int dimensions = knots->dimensions;
    const PointSamples at = samples_random(dimensions, 9, -0.3, 1.3, plane, random);
    RefitSurface *surface = surface_of(options, knots);
    double gradients[9 * 2 * REFIT_MAX_DIMENSIONS];
    assert_int_equal(refit_surface_gradient(surface, at.positions, at.count, gradients, NULL),
                     REFIT_OK);
    for (int i = 0; i < at.count; i++)
        for (int d = 0; d < dimensions; d++) {
            double values[2][2];
            for (int side = 0; side < 2; side++) {
                double x[REFIT_MAX_DIMENSIONS];
                memcpy(x, samples_at(&at, i), dimensions * sizeof *x);
                x[d] += side ? step : -step;
                assert_int_equal(refit_surface_evaluate(surface, x, 1, values[side], NULL),
                                 REFIT_OK);
            }
            for (int c = 0; c < 2; c++) {
                const double expected = (values[1][c] - values[0][c]) / (2 * step);
                assert_near(gradients[(2 * i + c) * dimensions + d], expected,
                            1e-4 * (1 + fabs(expected)));
            }
        }
    refit_surface_free(surface);
}

/* Spread evenly enough for the smoothest kernels. */
static PointSamples rough_knots(int dimensions, Random *random)
{
    const int side = dimensions == 1 ? 16 : dimensions == 2 ? 7 : 4;
    PointSamples knots = samples_lattice(dimensions, side, 0, 1, waves);
    for (int i = 0; i < knots.count * dimensions; i++)
        knots.positions[i] += (random_uniform(random) - 0.5) * 0.6 / side;
    return samples_noisy(&knots, 0.1, random);
}

static void rbf_agrees_with_differences_on_every_instruction_set(void **state)
{
    (void)state;
    Random random = {1};
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_RBF);
    for (options.kernel = 0; options.kernel <= REFIT_KERNEL_WENDLAND; options.kernel++)
        for (options.neighbours = 0; options.neighbours <= 14; options.neighbours += 14) {
            const PointSamples knots = rough_knots(random_int(&random, 1, 3), &random);
            options.degree = random_int(&random, 0, 1) ? -1 : 2;
            options.smoothing = random_int(&random, 0, 1) * 0.1;
            force_instruction_set("reference");
            check_differences(&options, &knots, &random);
            for (int isa = 0; next_instruction_set(&isa);)
                check_differences(&options, &knots, &random);
        }
}

static void mls_agrees_with_differences(void **state)
{
    (void)state;
    Random random = {2};
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_MLS);
    for (options.mls_method = 0; options.mls_method <= REFIT_MLS_ROBUST_BILATERAL;
         options.mls_method++)
        for (options.weight = 0; options.weight <= REFIT_WEIGHT_BOX; options.weight++)
            for (options.degree = 0; options.degree <= 3; options.degree++) {
                const PointSamples knots = rough_knots(random_int(&random, 1, 3), &random);
                options.sigma = random_int(&random, 0, 1) * 0.2;
                options.loss = random_int(&random, 0, 1);
                options.iterations = 3;
                options.m = 0.4;
                check_differences(&options, &knots, &random);
            }
}

static void the_other_methods_agree_with_differences(void **state)
{
    (void)state;
    Random random = {3};
    for (int method = REFIT_SURFACE_MULTILEVEL; method <= REFIT_SURFACE_NEAREST; method++)
        for (int dimensions = 1; dimensions <= 3; dimensions++)
            for (int variant = 0; variant < 4; variant++) {
                RefitSurfaceOptions options = options_of(method);
                options.cluster_size = 5 * variant;
                options.power = 0.75 + variant;
                options.radius = variant == 1 ? 0.4 : 0;
                options.neighbours = variant == 2 ? 100 : 0;
                const PointSamples knots = rough_knots(dimensions, &random);
                check_differences(&options, &knots, &random);
            }
}

static void few_knots_and_knots_on_a_line_agree_with_differences(void **state)
{
    (void)state;
    Random random = {4};
    for (int method = 0; method <= REFIT_SURFACE_NEAREST; method++)
        for (int count = 1; count <= 16; count *= 2) {
            const RefitSurfaceOptions options = options_of(method);
            PointSamples knots = samples_random(3, count, 0, 1, waves, &random);
            check_differences(&options, &knots, &random);
            for (int i = 0; i < 3 * count; i++)
                knots.positions[i] = (floor(i / 3.0) + 0.5) / count * (i % 3 ? 1 : 0.5);
            check_differences(&options, &knots, &random);
        }
}

static void gradients_approach_those_of_a_known_function(void **state)
{
    (void)state;
    static const double limits[] = {[REFIT_SURFACE_RBF] = 0.02,
                                    [REFIT_SURFACE_MLS] = 0.03,
                                    [REFIT_SURFACE_MULTILEVEL] = 0.05,
                                    [REFIT_SURFACE_DELAUNAY] = 0.25};
    Random random = {5};
    const PointSamples knots = samples_random(2, 1500, 0, 1, waves, &random);
    const PointSamples at = samples_random(2, 100, 0.1, 0.9, waves, &random);
    for (int method = 0; method < COUNT(limits); method++) {
        const RefitSurfaceOptions options = options_of(method);
        RefitSurface *surface = surface_of(&options, &knots);
        double gradients[100][4], sum = 0;
        assert_int_equal(refit_surface_gradient(surface, at.positions, 100, *gradients, NULL),
                         REFIT_OK);
        refit_surface_free(surface);
        for (int i = 0; i < at.count; i++) {
            const double x = 4 * samples_at(&at, i)[0], y = 3 * samples_at(&at, i)[1];
            sum +=
                hypot(gradients[i][0] - 4 * cos(x) * cos(y), gradients[i][1] + 3 * sin(x) * sin(y));
        }
        print_message("# method %d: %.4f\n", method, sum / at.count);
        assert_at_most(sum / at.count, limits[method]);
    }
}

static void check_at_knots(RefitSurfaceOptions options, const PointSamples *knots, double x,
                           double y)
{
    RefitSurface *surface = surface_of(&options, knots);
    for (int i = 0; i < knots->count; i++) {
        double gradient[4];
        assert_int_equal(refit_surface_gradient(surface, samples_at(knots, i), 1, gradient, NULL),
                         REFIT_OK);
        assert_near(gradient[0], x, 1e-6);
        assert_near(gradient[1], y, 1e-6);
    }
    refit_surface_free(surface);
}

static void the_knots_themselves_have_the_stated_gradients(void **state)
{
    (void)state;
    const PointSamples knots = samples_lattice(2, 6, 0, 1, plane);
    check_at_knots(options_of(REFIT_SURFACE_DELAUNAY), &knots, 2, -1.5);
    check_at_knots(options_of(REFIT_SURFACE_MLS), &knots, 2, -1.5);
    check_at_knots(options_of(REFIT_SURFACE_SHEPARD), &knots, 0, 0);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_RBF);
    check_at_knots(options, &knots, 2, -1.5);

    /* The linear kernel joins knots on a line by straight pieces, here of slopes 1 and 3. */
    options.kernel = REFIT_KERNEL_LINEAR;
    for (options.neighbours = 0; options.neighbours <= 3; options.neighbours += 3) {
        RefitSurface *surface = surface_of(&options, &(PointSamples){1, 3, {0, 1, 2}, {0, 1, 4}});
        double gradient[2];
        assert_int_equal(refit_surface_gradient(surface, &(double){1}, 1, gradient, NULL),
                         REFIT_OK);
        assert_near(gradient[0], 2, 1e-9);
        refit_surface_free(surface);
    }
}

static void grids_and_threads_give_the_gradients_of_single_points(void **state)
{
    (void)state;
    Random random = {6};
    const PointSamples knots = rough_knots(2, &random);
    const RefitGrid grid = {{0, 1}, {0.0625, -0.0625}, {19, 15}};
    RefitRun run;
    refit_run_init(&run, sizeof run);
    run.threads = 2;
    for (int method = 0; method <= REFIT_SURFACE_NEAREST; method++) {
        const RefitSurfaceOptions options = options_of(method);
        RefitSurface *surface = surface_of(&options, &knots);
        double on_grid[15][19][4], alone[4];
        assert_int_equal(refit_surface_grid_gradient(surface, &grid, **on_grid, &run), REFIT_OK);
        FOR_PIXELS (((RefitRect){0, 0, 19, 15})) {
            const double at[] = {x * 0.0625, 1 - y * 0.0625};
            assert_int_equal(refit_surface_gradient(surface, at, 1, alone, NULL), REFIT_OK);
            assert_memory_equal(alone, on_grid[y][x], sizeof alone);
        }
        refit_surface_free(surface);
    }
}

/* The plain fit lies between two slopes, so far from each that all its weights underflow. */
static void a_robust_fit_with_faint_weights_keeps_its_slope(void **state)
{
    (void)state;
    PointSamples knots = samples_lattice(1, 20, 0, 1, plane);
    for (int i = 0; i < knots.count; i++)
        knots.values[i] = 0.01 * knots.positions[i] + (i % 3 ? 0 : 100);
    const RefitKnots set = knots_of(&knots);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_MLS);
    options.mls_method = REFIT_MLS_ROBUST_BILATERAL;
    options.degree = 1;
    options.sigma = 0.2;
    options.m = 0.5;
    options.iterations = 1;
    RefitSurface *surface;
    double slope;
    assert_int_equal(refit_surface_new(&options, &set, &surface, NULL), REFIT_OK);
    assert_int_equal(refit_surface_gradient(surface, &(double){0.49}, 1, &slope, NULL), REFIT_OK);
    assert_near(slope, 0.01, 1e-6);
    refit_surface_free(surface);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rbf_agrees_with_differences_on_every_instruction_set),
        cmocka_unit_test(mls_agrees_with_differences),
        cmocka_unit_test(the_other_methods_agree_with_differences),
        cmocka_unit_test(few_knots_and_knots_on_a_line_agree_with_differences),
        cmocka_unit_test(gradients_approach_those_of_a_known_function),
        cmocka_unit_test(the_knots_themselves_have_the_stated_gradients),
        cmocka_unit_test(grids_and_threads_give_the_gradients_of_single_points),
        cmocka_unit_test(a_robust_fit_with_faint_weights_keeps_its_slope),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
