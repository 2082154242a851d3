/* Gelas and Prost's two examples, each as the mean of a few draws. */
#include "samples.h"

enum {
    DRAWS = 6
};

typedef struct {
    SampledFunction *function;
    int dimensions, count, cluster_size, levels;
    double low, high;
    double noise; /* about a fifth of the function's standard deviation */
} MultilevelExample;

/* Their eq. 6. */
static double wave_train(const double *at)
{
    const double x = at[0], sinc = x == 0 ? 1 : sin(10 * M_PI * x) / (10 * M_PI * x);
    return 2 * sinc + 0.75 * exp(-2.5 * fabs(x - 0.75)) * sin(50 * x + 0.1) -
           2 * exp(-10 * x) * cos(55 * x);
}

static double peaks(const double *at)
{
    const double x = at[0], y = at[1];
    return 3 * pow(1 - x, 2) * exp(-x * x - pow(y + 1, 2)) -
           10 * (x / 5 - pow(x, 3) - pow(y, 5)) * exp(-x * x - y * y) -
           exp(-pow(x + 1, 2) - y * y) / 3;
}

static const MultilevelExample EXAMPLES[] = {{wave_train, 1, 100, 40, 5, 0, 1, 0.12},
                                             {peaks, 2, 500, 100, 6, -3, 3, 0.4}};

/* Against the function, at other points than the knots. */
static double mean_error(const MultilevelExample *example, int levels, double threshold,
                         double noise)
{
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_MULTILEVEL);
    options.cluster_size = example->cluster_size;
    options.levels = levels;
    options.threshold = threshold;
    double sum = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
        Random random = {draw};
        const PointSamples clean = samples_random(example->dimensions, example->count, example->low,
                                                  example->high, example->function, &random);
        const PointSamples knots = samples_noisy(&clean, noise, &random);
        const PointSamples at = samples_random(example->dimensions, 400, example->low,
                                               example->high, example->function, &random);
        sum += rms_error(&options, &knots, &at);
    }
    return sum / DRAWS;
}

static void the_error_falls_level_by_level(void **state)
{
    (void)state;
    for (const MultilevelExample *example = EXAMPLES; example < EXAMPLES + COUNT(EXAMPLES);
         example++) {
        const double first = mean_error(example, 1, 0.1, 0);
        double last = first;
        for (int levels = 2; levels <= example->levels; levels++) {
            const double error = mean_error(example, levels, 0.1, 0);
            print_message("# %d-D, level %d: %.3f\n", example->dimensions, levels, error);
            assert_true(error < last);
            last = error;
        }
        assert_at_most(last, first / 4);
    }
}

static void with_noise_there_is_a_best_threshold(void **state)
{
    (void)state;
    for (const MultilevelExample *example = EXAMPLES; example < EXAMPLES + COUNT(EXAMPLES);
         example++) {
        const double noise = example->noise;
        const double low = mean_error(example, 32, 0, noise);
        const double middle = mean_error(example, 32, 1.75 * noise, noise);
        const double high = mean_error(example, 32, 8 * noise, noise);
        print_message("# %d-D: %.3f, %.3f, %.3f\n", example->dimensions, low, middle, high);
        assert_at_most(middle, 0.97 * fmin(low, high));
    }
}

static void a_smooth_function_is_met_more_closely_than_by_simplices(void **state)
{
    (void)state;
    Random random = {1};
    const RefitSurfaceOptions options = options_of(REFIT_SURFACE_MULTILEVEL);
    const RefitSurfaceOptions linear = options_of(REFIT_SURFACE_DELAUNAY);
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        const PointSamples knots = samples_random(dimensions, 1000, 0, 1, waves, &random);
        const PointSamples at = samples_random(dimensions, 200, 0.1, 0.9, waves, &random);
        assert_at_most(rms_error(&options, &knots, &at), rms_error(&linear, &knots, &at));
    }
}

/* No function is cut off before its rim, which would show in the second differences. */
static void the_surface_has_no_steps(void **state)
{
    (void)state;
    Random random = {2};
    const PointSamples clean = samples_lattice(1, 12, 0, 1, waves);
    const PointSamples knots = samples_noisy(&clean, 0.3, &random);
    const PointSamples at = samples_lattice(1, 4000, -4, 5, waves);
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_MULTILEVEL);
    options.cluster_size = 3;
    const PointSamples result = fitted(&options, &knots, &at);
    for (const double *v = result.values + 1; v < result.values + at.count - 1; v++)
        assert_at_most(fabs(v[-1] - 2 * v[0] + v[1]), 0.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_falls_level_by_level),
        cmocka_unit_test(with_noise_there_is_a_best_threshold),
        cmocka_unit_test(a_smooth_function_is_met_more_closely_than_by_simplices),
        cmocka_unit_test(the_surface_has_no_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
