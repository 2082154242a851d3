/* The methods that weigh the knots in a window: MLS, Shepard and nearest. */
#include "samples.h"

static double quadric(const double *x)
{
    return plane(x) + x[0] * x[0] - 2 * x[0] * x[1] + 0.5 * x[2] * x[1];
}

static void mls_reproduces_polynomials(void **state)
{
    (void)state;
    Random random = {1};
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        const PointSamples knots = samples_random(dimensions, 600, 0, 1, quadric, &random);
        const PointSamples at = samples_random(dimensions, 40, 0.1, 0.9, quadric, &random);
        RefitSurfaceOptions options = options_of(REFIT_SURFACE_MLS);
        for (options.weight = 0; options.weight <= REFIT_WEIGHT_BOX; options.weight++)
            for (options.mls_method = 0; options.mls_method <= 2; options.mls_method++)
                for (options.degree = 2; options.degree <= 3; options.degree++)
                    assert_at_most(max_error(&options, &knots, &at), 1e-6);
        options = options_of(REFIT_SURFACE_MLS);
        options.degree = 1;
        assert_at_least(max_error(&options, &knots, &at), 1e-5);
    }
}

/* Eq. 19 with the Gaussian and the box, whose window is a square. */
static void mls_of_degree_0_is_a_weighted_mean(void **state)
{
    (void)state;
    Random random = {2};
    const PointSamples knots = samples_random(2, 500, 0, 1, waves, &random);
    PointSamples at = samples_random(2, 30, 0, 1, waves, &random);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_MLS);
    options.degree = 0;
    options.sigma = 0.06;
    for (int box = 0; box <= 1; box++) {
        for (int i = 0; i < at.count; i++) {
            double sum = 0, total = 0;
            for (int k = 0; k < knots.count; k++) {
                const double x = fabs(samples_at(&knots, k)[0] - samples_at(&at, i)[0]) / 0.06;
                const double y = fabs(samples_at(&knots, k)[1] - samples_at(&at, i)[1]) / 0.06;
                const double weight =
                    box ? fmax(x, y) <= 3 : (hypot(x, y) <= 3) * exp(-(x * x + y * y) / 2);
                sum += weight * knots.values[k];
                total += weight;
            }
            at.values[i] = sum / total;
        }
        options.weight = box ? REFIT_WEIGHT_BOX : REFIT_WEIGHT_GAUSSIAN;
        assert_at_most(max_error(&options, &knots, &at), 1e-12);
    }
}

static double ramp(const double *x)
{
    return x[0] < 0.5 ? x[0] : x[0] - 1;
}

/* Fenn and Steidl's Figure 1, with their 64 knots, SNR of 8 dB, sigmas and m. */
static void eq_28_keeps_the_jump_of_a_noisy_ramp(void **state)
{
    (void)state;
    enum {
        SEEDS = 20
    };
    const PointSamples at = samples_lattice(1, 256, 0, 1, ramp);
    for (int degree = 0; degree <= 2; degree++) {
        double step[2] = {0}, error[2] = {0};
        for (int i = 0; i < 2 * SEEDS; i++) {
            const int robust = i % 2;
            Random random = {i / 2};
            const PointSamples clean = samples_random(1, 64, 0, 1, ramp, &random);
            const PointSamples knots =
                samples_noisy(&clean, sqrt(1 / 12.0) * pow(10, -0.4), &random);
            RefitSurfaceOptions options = options_of(REFIT_SURFACE_MLS);
            options.degree = degree;
            options.mls_method = robust ? REFIT_MLS_ROBUST_BILATERAL : REFIT_MLS_PLAIN;
            options.sigma = robust ? 6 / 64.0 : 3 / 64.0;
            options.m = 0.2;
            const PointSamples result = fitted(&options, &knots, &at);
            double steepest = 0;
            for (int k = 96; k < 160; k++)
                steepest = fmax(steepest, result.values[k] - result.values[k + 4]);
            step[robust] += steepest / SEEDS;
            for (int k = 96; k < 160; k++)
                error[robust] += fabs(result.values[k] - at.values[k]) / (64 * SEEDS);
        }
        print_message("# degree %d: step %.2f, error %.3f; by eq. 28 %.2f, %.3f\n", degree, step[0],
                      error[0], step[1], error[1]);
        assert_at_least(step[1], 2 * step[0]);
        assert_at_most(error[1], error[0]);
    }
}

static void an_empty_window_grows(void **state)
{
    (void)state;
    Random random = {3};
    const PointSamples knots = samples_random(2, 200, 0, 1, plane, &random);
    const PointSamples at = samples_random(2, 100, 0.2, 0.8, plane, &random);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_MLS);
    options.sigma = 1e-4;
    assert_at_most(max_error(&options, &knots, &at), 1e-6);
}

/* Sums over all knots with the weights (1 / d - 1 / radius)^power. */
static void set_shepard(const PointSamples *knots, double radius, double power, PointSamples *at)
{
    for (int i = 0; i < at->count; i++) {
        double sum = 0, total = 0;
        for (int k = 0; k < knots->count; k++) {
            const double *a = samples_at(knots, k), *b = samples_at(at, i);
            const double weight =
                pow(fmax(1 / hypot(a[0] - b[0], a[1] - b[1]) - 1 / radius, 0), power);
            sum += weight * knots->values[k];
            total += weight;
        }
        at->values[i] = sum / total;
    }
}

static void shepard_follows_its_formula_by_count_and_by_radius(void **state)
{
    (void)state;
    Random random = {4};
    const PointSamples knots = samples_random(2, 100, 0, 1, waves, &random);
    PointSamples at = samples_random(2, 50, 0, 1, waves, &random);
    for (int power = 2; power <= 3; power++) {
        RefitSurfaceOptions options = options_of(REFIT_SURFACE_SHEPARD);
        options.power = power;
        assert_at_most(max_error(&options, &knots, &knots), 0);
        options.neighbours = 100;
        set_shepard(&knots, INFINITY, power, &at);
        assert_at_most(max_error(&options, &knots, &at), 1e-12);
        options.neighbours = 0;
        options.radius = 0.4;
        set_shepard(&knots, 0.4, power, &at);
        assert_at_most(max_error(&options, &knots, &at), 1e-12);
    }
}

static void shepard_has_no_step_where_a_knot_leaves(void **state)
{
    (void)state;
    PointSamples rough = samples_lattice(1, 12, 0, 1, waves);
    for (int i = 0; i < rough.count; i++)
        rough.values[i] = i % 3 == 0;
    const PointSamples at = samples_lattice(1, 4000, 0, 1, waves);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_SHEPARD);
    options.neighbours = 3;
    const PointSamples result = fitted(&options, &rough, &at);
    for (int i = 1; i < at.count; i++)
        assert_at_most(fabs(result.values[i] - result.values[i - 1]), 0.015);
}

static double plane_at_whole_numbers(const double *x)
{
    return plane((double[]){round(x[0]), round(x[1]), round(x[2])});
}

static void nearest_gives_the_voronoi_cells(void **state)
{
    (void)state;
    Random random = {6};
    const RefitSurfaceOptions options = options_of(REFIT_SURFACE_NEAREST);
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        const PointSamples knots = samples_lattice(dimensions, 9, 0, 8, plane);
        const PointSamples at =
            samples_random(dimensions, 300, 0, 8, plane_at_whole_numbers, &random);
        assert_at_most(max_error(&options, &knots, &at), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mls_reproduces_polynomials),
        cmocka_unit_test(mls_of_degree_0_is_a_weighted_mean),
        cmocka_unit_test(eq_28_keeps_the_jump_of_a_noisy_ramp),
        cmocka_unit_test(an_empty_window_grows),
        cmocka_unit_test(shepard_follows_its_formula_by_count_and_by_radius),
        cmocka_unit_test(shepard_has_no_step_where_a_knot_leaves),
        cmocka_unit_test(nearest_gives_the_voronoi_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
