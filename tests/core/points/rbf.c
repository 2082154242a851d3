
#include "samples.h"

/* Visits each kernel, first as one global system and then as local ones. */
static bool next_variant(RefitSurfaceOptions *options, int *cursor)
{
    *options = options_of(REFIT_SURFACE_RBF);
    options->kernel = *cursor / 2;
    options->neighbours = *cursor % 2 ? 23 : 0;
    return (*cursor)++ < 2 * (REFIT_KERNEL_WENDLAND + 1);
}

static PointSamples jittered_lattice(int dimensions, SampledFunction *function, Random *random)
{
    const int side = dimensions == 1 ? 40 : dimensions == 2 ? 10 : 5;
    const PointSamples lattice = samples_lattice(dimensions, side, 0, 1, function);
    PointSamples knots = {.dimensions = dimensions};
    for (int i = 0; i < lattice.count; i++) {
        double x[REFIT_MAX_DIMENSIONS] = {0};
        for (int d = 0; d < dimensions; d++)
            x[d] = samples_at(&lattice, i)[d] + (random_uniform(random) - 0.5) * 0.6 / side;
        samples_add(&knots, x, function);
    }
    return knots;
}

static void every_kernel_interpolates_and_reproduces_planes(void **state)
{
    (void)state;
    Random random = {1};
    RefitSurfaceOptions options;
    for (int dimensions = 1; dimensions <= 3; dimensions++)
        for (int variant = 0; next_variant(&options, &variant);) {
            const PointSamples flat = jittered_lattice(dimensions, plane, &random);
            const PointSamples rough = samples_noisy(&flat, 1, &random);
            assert_at_most(max_error(&options, &rough, &rough), 1e-4);
            const PointSamples at = samples_random(dimensions, 30, -0.2, 1.2, plane, &random);
            options.degree = options.kernel == REFIT_KERNEL_QUINTIC ? 2 : 1;
            assert_at_most(max_error(&options, &flat, &at), 1e-7);
        }
}

static void every_instruction_set_agrees_with_lapack(void **state)
{
    (void)state;
    Random random = {2};
    RefitSurfaceOptions options;
    for (int dimensions = 1; dimensions <= 3; dimensions++)
        for (int variant = 0; next_variant(&options, &variant);) {
            const PointSamples smooth = jittered_lattice(dimensions, waves, &random);
            const PointSamples knots = samples_noisy(&smooth, 0.1, &random);
            const PointSamples at = samples_random(dimensions, 21, 0, 1, waves, &random);
            options.degree = random_int(&random, 0, 1) ? -1 : random_int(&random, 2, 4);
            options.smoothing = random_int(&random, 0, 1) * 0.1;
            force_instruction_set("reference");
            const PointSamples expected = fitted(&options, &knots, &at);
            for (int isa = 0; next_instruction_set(&isa);)
                assert_at_most(max_error(&options, &knots, &expected), 1e-6);
        }
}

/* Through two knots, the interpolant with a constant term has a closed form. */
static void matern_and_wendland_are_the_stated_functions(void **state)
{
    (void)state;
    const PointSamples knots = {1, 2, {0, 1}, {1, -1}};
    const double matern[] = {1.125 * exp(-0.125), 1.375 * exp(-0.375), 1.5 * exp(-0.5)};
    const double wendland[] = {pow(0.875, 4) * 1.5, pow(0.625, 4) * 2.5, pow(0.5, 4) * 3};
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_RBF);
    options.width = 2;
    for (options.kernel = REFIT_KERNEL_MATERN; options.kernel <= REFIT_KERNEL_WENDLAND;
         options.kernel++) {
        const double *phi = options.kernel == REFIT_KERNEL_MATERN ? matern : wendland;
        const PointSamples at = {1, 1, {0.25}, {(phi[0] - phi[1]) / (1 - phi[2])}};
        assert_at_most(max_error(&options, &knots, &at), 1e-12);
    }
}

/* A Gaussian as wide as the set has a condition number far beyond 1e16. */
static void an_ill_conditioned_system_is_regularised(void **state)
{
    (void)state;
    Random random = {3};
    const PointSamples knots = samples_random(2, 200, 0, 1, waves, &random);
    const PointSamples noisy = samples_noisy(&knots, 0.01, &random);
    const PointSamples at = samples_random(2, 200, 0.1, 0.9, waves, &random);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_RBF);
    options.kernel = REFIT_KERNEL_GAUSSIAN;
    for (options.neighbours = 0; options.neighbours <= 40; options.neighbours += 40) {
        options.width = 1;
        assert_at_most(max_error(&options, &knots, &at), 1e-3);
        assert_at_most(max_error(&options, &noisy, &at), 0.1);
        options.width = 1e6;
        assert_at_most(max_error(&options, &noisy, &at), 2);
    }
}

static void knots_that_all_but_coincide_give_no_noise(void **state)
{
    (void)state;
    Random random = {4};
    PointSamples knots = samples_random(2, 100, 0, 1, waves, &random);
    samples_add(&knots, (double[]){0.5, 0.5, 0}, waves);
    const PointSamples single = knots;
    samples_add(&knots, (double[]){0.5 + 1e-14, 0.5, 0}, waves);
    knots.values[knots.count - 1] += 0.01;
    const PointSamples at = samples_random(2, 100, 0.3, 0.7, waves, &random);
    RefitSurfaceOptions options;
    for (int variant = 0; next_variant(&options, &variant);) {
        const PointSamples expected = fitted(&options, &single, &at);
        assert_at_most(max_error(&options, &knots, &expected), 0.05);
    }
}

static void a_large_set_is_solved_locally(void **state)
{
    (void)state;
    Random random = {5};
    const PointSamples knots = samples_random(2, REFIT_MAX_GLOBAL_KNOTS + 1, 0, 1, waves, &random);
    const PointSamples at = samples_random(2, 100, 0.1, 0.9, waves, &random);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_RBF);
    const PointSamples chosen = fitted(&options, &knots, &at);
    assert_at_most(max_difference(&chosen, &at), 2e-3);
    options.neighbours = 32;
    assert_at_most(max_error(&options, &knots, &chosen), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_interpolates_and_reproduces_planes),
        cmocka_unit_test(every_instruction_set_agrees_with_lapack),
        cmocka_unit_test(matern_and_wendland_are_the_stated_functions),
        cmocka_unit_test(an_ill_conditioned_system_is_regularised),
        cmocka_unit_test(knots_that_all_but_coincide_give_no_noise),
        cmocka_unit_test(a_large_set_is_solved_locally),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
