/* Sarra's examples: an RBF interpolant of a jump, and the filter after it. */
#include "samples.h"

static double function_17(const double *x)
{
    return x[0] <= 0;
}

static double function_19(const double *x)
{
    return x[0] < 0;
}

static double function_21(const double *x)
{
    return x[0] <= 0 ? exp(-x[0] / 8) : 0;
}

static RefitGraphDtvOptions dtv_options(double lambda, int iterations)
{
    RefitGraphDtvOptions options;
    refit_graph_dtv_options_init(&options, sizeof options);
    options.lambda = lambda;
    options.iterations = iterations;
    return options;
}

static PointSamples filtered(const RefitGraphDtvOptions *options, const PointSamples *samples)
{
    PointSamples result = *samples;
    const RefitKnots knots = knots_of(&result);
    assert_int_equal(refit_graph_dtv(options, &knots, result.values, NULL), REFIT_OK);
    for (int i = 0; i < result.count; i++)
        assert_true(isfinite(result.values[i]));
    return result;
}

/* How far the values leave 0..top. */
static double overshoot(const PointSamples *samples, double top)
{
    double most = 0;
    for (int i = 0; i < samples->count; i++)
        most = fmax(most, fmax(-samples->values[i], samples->values[i] - top));
    return most;
}

/* Over the points whose first coordinate lies in from..to. */
static double mean_error(const PointSamples *a, const PointSamples *b, double from, double to)
{
    double sum = 0, count = 0;
    for (int i = 0; i < a->count; i++)
        if (samples_at(a, i)[0] >= from && samples_at(a, i)[0] <= to) {
            sum += fabs(a->values[i] - b->values[i]);
            count++;
        }
    return sum / count;
}

static void check_gibbs_is_removed(const PointSamples *exact, const PointSamples *rbf,
                                   const PointSamples *result, double top)
{
    const double before = mean_error(rbf, exact, -1, 1), after = mean_error(result, exact, -1, 1);
    print_message("# overshoot %.4f to %.4f, error %.4f to %.4f\n", overshoot(rbf, top),
                  overshoot(result, top), before, after);
    assert_at_least(overshoot(rbf, top), 0.08);
    assert_at_most(overshoot(result, top), overshoot(rbf, top) / 10);
    assert_at_most(after, before);
}

/* His N = 79 with c = 6 and lambda = 1, at 199 points that crowd around the jump. */
static void function_17_loses_its_overshoot(void **state)
{
    (void)state;
    const PointSamples knots = samples_lattice(1, 79, -1, 1, function_17);
    PointSamples exact = {.dimensions = 1};
    for (int j = 0; j < 199; j++)
        samples_add(&exact, (double[]){2 / M_PI * asin(j / 99.0 - 1)}, function_17);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_RBF);
    options.kernel = REFIT_KERNEL_MULTIQUADRIC;
    options.width = 1 / 6.0;
    const PointSamples rbf = fitted(&options, &knots, &exact);
    const RefitGraphDtvOptions dtv = dtv_options(1, 1000);
    const PointSamples result = filtered(&dtv, &rbf);
    check_gibbs_is_removed(&exact, &rbf, &result, 1);
}

/* A sunflower's spiral over the unit disc. */
static PointSamples disc(int count, SampledFunction *function)
{
    PointSamples samples = {.dimensions = 2};
    for (int i = 0; i < count; i++) {
        const double radius = sqrt((i + 0.5) / count), angle = i * M_PI * (3 - sqrt(5));
        samples_add(&samples, (double[]){radius * cos(angle), radius * sin(angle)}, function);
    }
    return samples;
}

static PointSamples interpolant(RefitKernel kernel, double width, SampledFunction *function,
                                const PointSamples *at)
{
    const PointSamples knots = disc(400, function);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_RBF);
    options.kernel = kernel;
    options.width = width;
    return fitted(&options, &knots, at);
}

static void function_19_loses_its_overshoot(void **state)
{
    (void)state;
    const PointSamples exact = disc(2047, function_19);
    const PointSamples rbf = interpolant(REFIT_KERNEL_MULTIQUADRIC, 1 / 18.0, function_19, &exact);
    const RefitGraphDtvOptions dtv = dtv_options(12, 40);
    const PointSamples result = filtered(&dtv, &rbf);
    check_gibbs_is_removed(&exact, &rbf, &result, 1);
}

static void the_indicator_spares_the_smooth_part_of_function_21(void **state)
{
    (void)state;
    const PointSamples exact = disc(2047, function_21);
    const PointSamples rbf = interpolant(REFIT_KERNEL_CUBIC, 0, function_21, &exact);
    RefitGraphDtvOptions dtv = dtv_options(18, 40);
    const PointSamples everywhere = filtered(&dtv, &rbf);
    dtv.threshold = 0.2;
    const PointSamples indicated = filtered(&dtv, &rbf);
    check_gibbs_is_removed(&exact, &rbf, &indicated, exp(1 / 8.0));
    assert_at_most(mean_error(&indicated, &rbf, -1, -0.4),
                   mean_error(&everywhere, &rbf, -1, -0.4) / 100);
    assert_at_least(mean_error(&everywhere, &exact, -1, -0.4),
                    10 * mean_error(&indicated, &exact, -1, -0.4));
}

/* One step at the first knot, by eq. 7 to 11 and 22 without the small a. Its neighbour to the right
 * hides the third knot, and the far one to the left counts all the same. */
static void one_step_follows_the_formula(void **state)
{
    (void)state;
    const PointSamples samples = {1, 4, {0, 1, 1.5, -2}, {0, 1, 3, -0.5}};
    for (int weighted = 0; weighted <= 1; weighted++) {
        const double near = weighted ? 16 : 1;
        const double own = sqrt(near * 1 + 0.25), right = sqrt(1 + near * 4), left = 0.5;
        const double w_right = near * (1 / own + 1 / right), w_left = 1 / own + 1 / left;
        RefitGraphDtvOptions dtv = dtv_options(3, 1);
        dtv.weighted = weighted;
        assert_at_most(fabs(filtered(&dtv, &samples).values[0] -
                            (w_right - 0.5 * w_left) / (3 + w_right + w_left)),
                       1e-7);
    }
}

static double spike(const double *x)
{
    return x[0] == 0 && x[1] == 0 && x[2] == 0;
}

static void a_lattice_links_its_knots_to_their_neighbours(void **state)
{
    (void)state;
    RefitGraphDtvOptions dtv = dtv_options(1, 1);
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        const PointSamples samples = samples_lattice(dimensions, 7, -3, 3, spike);
        const PointSamples result = filtered(&dtv, &samples);
        for (int i = 0; i < samples.count; i++) {
            double distance2 = 0;
            for (int d = 0; d < dimensions; d++)
                distance2 += pow(samples_at(&samples, i)[d], 2);
            if (distance2 <= (dimensions == 2 ? 2 : 1))
                assert_at_least(result.values[i], 1e-12);
            if (distance2 > 3)
                assert_at_most(result.values[i], 0);
        }
    }
}

static void the_maximum_principle_holds_and_a_tolerance_stops_early(void **state)
{
    (void)state;
    Random random = {1};
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        PointSamples samples = samples_random(dimensions, 300, 0, 1, waves, &random);
        for (int i = 0; i < samples.count; i++)
            samples.values[i] = random_uniform(&random);
        RefitGraphDtvOptions dtv = dtv_options(2, 30);
        dtv.weighted = dimensions != 2;
        const PointSamples full = filtered(&dtv, &samples);
        assert_at_most(overshoot(&full, 1), 0);
        dtv.tolerance = 1;
        const PointSamples stopped = filtered(&dtv, &samples);
        dtv.iterations = 1;
        const PointSamples once = filtered(&dtv, &samples);
        assert_at_most(max_difference(&stopped, &once), 0);
        assert_at_least(max_difference(&stopped, &full), 0.01);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(function_17_loses_its_overshoot),
        cmocka_unit_test(function_19_loses_its_overshoot),
        cmocka_unit_test(the_indicator_spares_the_smooth_part_of_function_21),
        cmocka_unit_test(one_step_follows_the_formula),
        cmocka_unit_test(a_lattice_links_its_knots_to_their_neighbours),
        cmocka_unit_test(the_maximum_principle_holds_and_a_tolerance_stops_early),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
