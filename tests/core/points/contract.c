/* What every method promises, and what the interface refuses. */
#include <string.h>

#include "samples.h"

static RefitRun run_on(int threads)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    run.threads = threads;
    return run;
}

static double seven(const double *x)
{
    (void)x;
    return 7;
}

static void few_and_degenerate_knots_give_values_everywhere(void **state)
{
    (void)state;
    Random random = {1};
    for (int method = 0; method <= REFIT_SURFACE_NEAREST; method++)
        for (int dimensions = 1; dimensions <= 3; dimensions++)
            for (int count = 1; count <= 40; count += count < 5 ? 1 : 35) {
                const RefitSurfaceOptions options = options_of(method);
                PointSamples knots = samples_random(dimensions, count, 0, 1, seven, &random);
                const PointSamples at = samples_random(dimensions, 20, -5, 5, seven, &random);
                assert_at_most(max_error(&options, &knots, &at), 1e-7);

                for (int i = 0; i < count * dimensions; i++) /* onto the diagonal */
                    knots.positions[i] = knots.positions[i - i % dimensions];
                for (int i = 0; i < count; i++)
                    knots.values[i] = 7 + samples_at(&knots, i)[0];
                assert_at_most(max_error(&options, &knots, &knots), 0.35);
                assert_at_most(max_error(&options, &knots, &at), 6);
            }
}

static void knots_at_one_position_count_as_their_mean(void **state)
{
    (void)state;
    Random random = {2};
    const PointSamples knots = samples_random(2, 100, 0, 1, waves, &random);
    const PointSamples at = samples_random(2, 50, 0, 1, waves, &random);
    PointSamples thrice = knots;
    for (int i = 0; i < 2 * knots.count; i++) {
        const double *x = samples_at(&knots, i / 2);
        samples_add(&thrice, (double[]){x[0], x[1], 0}, waves);
        thrice.values[thrice.count - 1] += i % 2 ? 0.5 : -0.5;
    }
    for (int method = 0; method <= REFIT_SURFACE_NEAREST; method++) {
        const RefitSurfaceOptions options = options_of(method);
        const PointSamples expected = fitted(&options, &knots, &at);
        assert_at_most(max_error(&options, &thrice, &expected), 1e-6);
    }
}

static void rescale(PointSamples *samples, double length, double height)
{
    for (int i = 0; i < samples->count * samples->dimensions; i++)
        samples->positions[i] = (samples->positions[i] + 1000) * length;
    for (int i = 0; i < samples->count; i++)
        samples->values[i] = (samples->values[i] + 10) * height;
}

static void units_and_origins_do_not_matter(void **state)
{
    (void)state;
    for (int method = 0; method <= REFIT_SURFACE_NEAREST; method++)
        for (int exponent = -20; exponent <= 20; exponent += 40) {
            Random random = {3};
            PointSamples knots = samples_random(2, 150, 0, 1, waves, &random);
            const PointSamples at = samples_random(2, 50, 0, 1, waves, &random);
            RefitSurfaceOptions options = options_of(method);
            options.mls_method = REFIT_MLS_ROBUST_BILATERAL;
            PointSamples expected = fitted(&options, &knots, &at);
            rescale(&knots, pow(10, exponent), pow(10, -exponent));
            rescale(&expected, pow(10, exponent), pow(10, -exponent));
            assert_at_most(max_error(&options, &knots, &expected) * pow(10, exponent), 1e-4);
        }
}

static void grids_threads_and_channels_give_the_values_of_single_points(void **state)
{
    (void)state;
    enum {
        KNOTS = 1100,
        POINTS = 9 * 8 * 5
    };
    Random random = {4};
    const PointSamples samples = samples_random(3, KNOTS, 0, 1, waves, &random);
    double values[KNOTS][2], on_grid[POINTS][2], alone[2];
    for (int i = 0; i < KNOTS; i++)
        values[i][1] = -(values[i][0] = samples.values[i]);
    const RefitKnots knots = {samples.positions, values[0], KNOTS, 3, 2};
    const RefitGrid grid = {{0, 1, 0}, {0.125, -0.125, 0.25}, {9, 8, 5}};
    for (int method = 0; method <= REFIT_SURFACE_NEAREST; method++) {
        RefitSurfaceOptions options = options_of(method);
        options.threshold = 0.05;
        RefitSurface *threaded, *single;
        RefitRun many = run_on(3), one = run_on(1);
        assert_int_equal(refit_surface_new(&options, &knots, &threaded, &many), REFIT_OK);
        assert_int_equal(refit_surface_new(&options, &knots, &single, &one), REFIT_OK);
        assert_int_equal(refit_surface_grid(threaded, &grid, on_grid[0], &many), REFIT_OK);
        for (int i = 0; i < POINTS; i++) {
            const int column = i % 9, row = i / 9 % 8, layer = i / 72;
            const double at[] = {column * 0.125, 1 - row * 0.125, layer * 0.25};
            assert_int_equal(refit_surface_evaluate(single, at, 1, alone, &one), REFIT_OK);
            assert_memory_equal(alone, on_grid[i], sizeof alone);
            assert_at_most(fabs(alone[0] + alone[1]), 1e-12);
            assert_at_most(fabs(alone[0] - waves(at)), 0.8);
        }
        refit_surface_free(threaded);
        refit_surface_free(single);
    }
}

/* A surface by one of the methods, or the graph filter as the method after the last. */
typedef struct {
    int method;
    PointSamples samples;
} PointsCall;

static RefitStatus make_call(const void *context, RefitRun *run)
{
    const PointsCall *call = context;
    const RefitKnots knots = knots_of(&call->samples);
    double values[SAMPLES_MOST * REFIT_MAX_DIMENSIONS];
    if (call->method > REFIT_SURFACE_NEAREST) {
        RefitGraphDtvOptions options;
        refit_graph_dtv_options_init(&options, sizeof options);
        return refit_graph_dtv(&options, &knots, values, run);
    }
    const RefitSurfaceOptions options = options_of(call->method);
    RefitSurface *surface;
    RefitStatus status = refit_surface_new(&options, &knots, &surface, run);
    assert_true((status == REFIT_OK) == (surface != NULL));
    if (status == REFIT_OK)
        status = refit_surface_evaluate(surface, knots.positions, knots.count, values, run);
    if (status == REFIT_OK)
        status = refit_surface_gradient(surface, knots.positions, knots.count, values, run);
    refit_surface_free(surface);
    return status;
}

static bool refuse(void *user, double fraction)
{
    (void)user, (void)fraction;
    return false;
}

static void failed_allocations_and_cancelling_are_reported(void **state)
{
    (void)state;
    Random random = {5};
    for (int method = 0; method <= REFIT_SURFACE_NEAREST + 1; method++)
        for (int dimensions = 1; dimensions <= 2; dimensions++) {
            const PointsCall call = {method, samples_random(dimensions, 20, 0, 1, waves, &random)};
            check_failing_allocations(make_call, &call);
            RefitRun run = run_on(2);
            run.progress = refuse;
            assert_int_equal(make_call(&call, &run), REFIT_ERROR_CANCELLED);
        }
}

static void assert_refusal(RefitStatus status, const RefitRun *run, RefitStatus expected,
                           const char *words)
{
    assert_int_equal(status, expected);
    if (!strstr(run->message, words))
        fail_msg("'%s' lacks '%s'", run->message, words);
}

static void assert_refused(RefitSurfaceOptions options, RefitKnots knots, RefitStatus expected,
                           const char *words)
{
    RefitRun run = run_on(1);
    RefitSurface *surface;
    assert_refusal(refit_surface_new(&options, &knots, &surface, &run), &run, expected, words);
    assert_null(surface);
}

static void numbers_that_are_not_finite_are_refused_by_name(void **state)
{
    (void)state;
    RefitRun run = run_on(1);
    for (int method = 0; method <= REFIT_SURFACE_NEAREST + 1; method++) {
        PointsCall call = {method, samples_lattice(2, 3, 0, 1, plane)};
        call.samples.values[4] = INFINITY;
        assert_refusal(make_call(&call, &run), &run, REFIT_ERROR_ARGUMENT, "value 4 holds inf");
        call.samples.positions[7] = NAN;
        assert_refusal(make_call(&call, &run), &run, REFIT_ERROR_ARGUMENT, "position 3 holds nan");
    }

    const RefitSurfaceOptions options = options_of(REFIT_SURFACE_NEAREST);
    double one = 1;
    RefitSurface *surface;
    assert_int_equal(
        refit_surface_new(&options, &(RefitKnots){&one, &one, 1, 1, 1}, &surface, NULL), REFIT_OK);
    assert_refusal(refit_surface_evaluate(surface, &(double){NAN}, 1, &one, &run), &run,
                   REFIT_ERROR_ARGUMENT, "position 0");
    assert_refusal(refit_surface_grid(surface, &(RefitGrid){{0}, {NAN}, {1}}, &one, &run), &run,
                   REFIT_ERROR_ARGUMENT, "grid");
    assert_refusal(refit_surface_grid(surface, &(RefitGrid){{0}, {1}, {SIZE_MAX}}, &one, &run),
                   &run, REFIT_ERROR_ARGUMENT, "number of points");
    assert_refusal(refit_surface_gradient(surface, &(double){NAN}, 1, &one, &run), &run,
                   REFIT_ERROR_ARGUMENT, "position 0");
    assert_refusal(refit_surface_gradient(surface, &one, 1, NULL, &run), &run, REFIT_ERROR_ARGUMENT,
                   "gradients");
    assert_refusal(refit_surface_grid_gradient(surface, NULL, &one, &run), &run,
                   REFIT_ERROR_ARGUMENT, "grid");
    assert_int_equal(refit_surface_evaluate(surface, NULL, 0, NULL, NULL), REFIT_OK);
    refit_surface_free(surface);
}

/* The arrays hold one knot, so a refusal that read them first would overrun. */
static void too_many_knots_are_refused_at_once_with_a_way_out(void **state)
{
    (void)state;
    const double numbers[3] = {0};
    const RefitKnots many = {numbers, numbers, 3000000, 2, 1};
    assert_refused(options_of(REFIT_SURFACE_DELAUNAY), many, REFIT_ERROR_UNSUPPORTED,
                   "rbf and mls");
    assert_refused(options_of(REFIT_SURFACE_MULTILEVEL), many, REFIT_ERROR_UNSUPPORTED,
                   "rbf and mls");
    assert_refused(options_of(REFIT_SURFACE_RBF), (RefitKnots){numbers, numbers, SIZE_MAX, 2, 1},
                   REFIT_ERROR_UNSUPPORTED, "split the set");
}

static void a_window_over_too_many_knots_is_refused(void **state)
{
    (void)state;
    static double line[9000];
    for (int i = 0; i < COUNT(line); i++)
        line[i] = i;
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_MLS);
    options.sigma = 1e6;
    RefitSurface *surface;
    RefitRun run = run_on(1);
    const RefitKnots knots = {line, line, COUNT(line), 1, 1};
    assert_int_equal(refit_surface_new(&options, &knots, &surface, &run), REFIT_OK);
    assert_refusal(refit_surface_evaluate(surface, line, 1, &(double){0}, &run), &run,
                   REFIT_ERROR_UNSUPPORTED, "use multilevel");
    refit_surface_free(surface);
}

static void bad_settings_are_refused_by_name(void **state)
{
    (void)state;
    const double x[3] = {0};
    const RefitKnots knots = {x, x, 1, 2, 1};
    RefitSurfaceOptions options = options_of(REFIT_SURFACE_RBF);
    assert_refused(options, (RefitKnots){x, x, 0, 2, 1}, REFIT_ERROR_DATA, "no knots");
    assert_refused(options, (RefitKnots){x, x, 1, 4, 1}, REFIT_ERROR_ARGUMENT, "dimensions");
    assert_refused(options, (RefitKnots){x, x, 1, 2, 0}, REFIT_ERROR_ARGUMENT, "channels");
    assert_refused(options, (RefitKnots){x, NULL, 1, 2, 1}, REFIT_ERROR_ARGUMENT, "values");
    assert_refused((RefitSurfaceOptions){0}, knots, REFIT_ERROR_ARGUMENT, "initialised");
    options.degree = 0;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "this kernel needs 1");
    options.sigma = NAN;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "sigma");
    options.neighbours = REFIT_MAX_NEIGHBOURS + 1;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "neighbours");
    options.method = REFIT_SURFACE_NEAREST + 1;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "method");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(few_and_degenerate_knots_give_values_everywhere),
        cmocka_unit_test(knots_at_one_position_count_as_their_mean),
        cmocka_unit_test(units_and_origins_do_not_matter),
        cmocka_unit_test(grids_threads_and_channels_give_the_values_of_single_points),
        cmocka_unit_test(failed_allocations_and_cancelling_are_reported),
        cmocka_unit_test(numbers_that_are_not_finite_are_refused_by_name),
        cmocka_unit_test(too_many_knots_are_refused_at_once_with_a_way_out),
        cmocka_unit_test(a_window_over_too_many_knots_is_refused),
        cmocka_unit_test(bad_settings_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
