/* The defaults and the settings mean what docs/points.md says. */
#include "samples.h"
#include "support/near.h"

static void assert_alike(RefitSurfaceOptions chosen, RefitSurfaceOptions stated,
                         const PointSamples *knots)
{
    Random random = {1};
    const PointSamples at = samples_random(knots->dimensions, 30, 0, 1, waves, &random);
    const PointSamples expected = fitted(&stated, knots, &at);
    assert_at_most(max_error(&chosen, knots, &expected), 1e-9);
}

static void windows_and_m_have_their_defaults(void **state)
{
    (void)state;
    static const int quadratic_terms[] = {3, 6, 10};
    Random random = {2};
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        PointSamples knots = samples_random(dimensions, 100, 0, 1, waves, &random);
        knots.values[0] = -1, knots.values[1] = 2;
        RefitSurfaceOptions chosen = options_of(REFIT_SURFACE_SHEPARD), stated = chosen;
        stated.neighbours = 4 << dimensions;
        assert_alike(chosen, stated, &knots);

        chosen = options_of(REFIT_SURFACE_MLS);
        chosen.mls_method = REFIT_MLS_ROBUST_RESIDUAL;
        stated = chosen;
        stated.degree = 2;
        stated.m = 0.3;
        stated.neighbours = 4 * quadratic_terms[dimensions - 1] + 4;
        assert_alike(chosen, stated, &knots);
        chosen.sigma = stated.sigma = 1e-3;
        stated.neighbours = 2 * quadratic_terms[dimensions - 1];
        assert_alike(chosen, stated, &knots);
    }
}

static void the_default_width_follows_the_spacing(void **state)
{
    (void)state;
    const PointSamples knots = samples_lattice(2, 9, 0, 1, waves);
    const double spacing = sqrt(9 * 9 - 1) / 9 / 8;
    RefitSurfaceOptions chosen = options_of(REFIT_SURFACE_RBF);
    for (chosen.kernel = REFIT_KERNEL_MULTIQUADRIC; chosen.kernel <= REFIT_KERNEL_WENDLAND;
         chosen.kernel++) {
        RefitSurfaceOptions stated = chosen;
        stated.width = spacing * (chosen.kernel == REFIT_KERNEL_MULTIQUADRIC ? 0.5
                                  : chosen.kernel == REFIT_KERNEL_WENDLAND   ? 4
                                                                             : 1);
        assert_alike(chosen, stated, &knots);
    }
}

/* In a box over all knots, a robust fit of degree 0 is a reweighted mean. */
static void loss_and_iterations_follow_the_formula(void **state)
{
    (void)state;
    const PointSamples knots = {1, 4, {0, 1, 2, 3}, {0, 0.1, 0.3, 1}};
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_MLS);
    options.mls_method = REFIT_MLS_ROBUST_BILATERAL;
    options.weight = REFIT_WEIGHT_BOX;
    options.degree = 0;
    options.sigma = 10;
    options.m = 0.4;
    for (options.loss = 0; options.loss <= REFIT_LOSS_L1; options.loss++) {
        double mean = 0.35;
        for (options.iterations = 0; options.iterations < 3; options.iterations++) {
            assert_near(fitted(&options, &knots, &knots).values[1], mean, 1e-12);
            double sum = 0, total = 0;
            for (int k = 0; k < knots.count; k++) {
                const double d = (knots.values[k] - mean) / options.m;
                const double weight =
                    options.loss == REFIT_LOSS_L1 ? 1 / hypot(d, 0.1) : exp(-d * d / 2);
                sum += weight * knots.values[k];
                total += weight;
            }
            mean = sum / total;
        }
    }
}

static void a_window_ends_at_the_first_knot_left_out(void **state)
{
    (void)state;
    const PointSamples knots = {1, 4, {-1, 2, 4, -9}, {0, 1, 50, 70}}, at = {1, 1, {0}, {0}};
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_SHEPARD);
    options.neighbours = 2;
    assert_near(fitted(&options, &knots, &at).values[0], 1 / (1 + 9.0), 1e-12);
}

static void minus_zero_is_the_position_of_zero(void **state)
{
    (void)state;
    PointSamples knots = samples_lattice(1, 50, 0, 1, plane);
    knots.values[0] = 2;
    samples_add(&knots, (double[]){-0.0, 0, 0}, plane);
    knots.values[50] = 4;
    const RefitSurfaceOptions options = options_of(REFIT_SURFACE_NEAREST);
    assert_near(fitted(&options, &knots, &knots).values[0], 3, 0);
}

static void equal_channels_count_as_one(void **state)
{
    (void)state;
    Random random = {3};
    const PointSamples clean = samples_random(2, 200, 0, 1, waves, &random);
    const PointSamples noisy = samples_noisy(&clean, 0.1, &random);
    double thrice[200][3], result[200][3];
    for (int i = 0; i < noisy.count; i++)
        thrice[i][0] = thrice[i][1] = thrice[i][2] = noisy.values[i];
    const RefitKnots grey = knots_of(&noisy), colour = {noisy.positions, *thrice, 200, 2, 3};

    for (int method = REFIT_SURFACE_MLS; method <= REFIT_SURFACE_MULTILEVEL; method++) {
        RefitSurfaceOptions options = options_of(method);
        options.mls_method = REFIT_MLS_ROBUST_BILATERAL;
        options.threshold = 0.2;
        const PointSamples expected = fitted(&options, &noisy, &noisy);
        RefitSurface *surface;
        assert_int_equal(refit_surface_new(&options, &colour, &surface, NULL), REFIT_OK);
        assert_int_equal(refit_surface_evaluate(surface, noisy.positions, 200, *result, NULL),
                         REFIT_OK);
        refit_surface_free(surface);
        for (int i = 0; i < noisy.count; i++)
            assert_near(result[i][2], expected.values[i], 1e-9);
    }

    RefitGraphDtvOptions dtv;
    refit_graph_dtv_options_init(&dtv, sizeof dtv);
    dtv.iterations = 3;
    double expected[200];
    assert_int_equal(refit_graph_dtv(&dtv, &grey, expected, NULL), REFIT_OK);
    assert_int_equal(refit_graph_dtv(&dtv, &colour, *result, NULL), REFIT_OK);
    for (int i = 0; i < noisy.count; i++)
        assert_near(result[i][2], expected[i], 1e-9);
}

static void the_threshold_of_the_graph_filter_is_a_slope(void **state)
{
    (void)state;
    const RefitKnots knots = {(double[]){0, 2}, (double[]){0, 6}, 2, 1, 1};
    RefitGraphDtvOptions dtv;
    refit_graph_dtv_options_init(&dtv, sizeof dtv);
    for (int above = 0; above <= 1; above++) {
        double values[2];
        dtv.threshold = above ? 3.01 : 2.99;
        assert_int_equal(refit_graph_dtv(&dtv, &knots, values, NULL), REFIT_OK);
        assert_near(values[0], above ? 0 : 2 / dtv.lambda, above ? 0 : 0.01);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_and_m_have_their_defaults),
        cmocka_unit_test(the_default_width_follows_the_spacing),
        cmocka_unit_test(loss_and_iterations_follow_the_formula),
        cmocka_unit_test(a_window_ends_at_the_first_knot_left_out),
        cmocka_unit_test(minus_zero_is_the_position_of_zero),
        cmocka_unit_test(equal_channels_count_as_one),
        cmocka_unit_test(the_threshold_of_the_graph_filter_is_a_slope),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
