/* What every method promises, and what the interface refuses. */
#include <string.h>

#include "cloud.h"

static RefitRun run_on(int threads)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    run.threads = threads;
    return run;
}

static void units_and_the_lengths_of_normals_do_not_matter(void **state)
{
    (void)state;
    Random random = {1};
    Cloud knots = cloud_on(CLOUD_BOX, 2, 100, &random);
    cloud_add_noise(&knots, 0.01, 0.1, &random);
    for (int method = 0; method <= REFIT_IMPLICIT_PLANE; method++)
        for (int exponent = -20; exponent <= 20; exponent += 40) {
            const double unit = pow(10, exponent);
            Cloud other = knots;
            for (int i = 0; i < 2 * knots.count; i++) {
                other.positions[i] = (knots.positions[i] + 1000) * unit;
                other.normals[i] *= i / 2 % 2 ? 1e-250 : 1e25;
            }
            const RefitImplicitOptions options = cloud_options(method);
            RefitImplicit *usual = cloud_fit(&options, &knots),
                          *scaled = cloud_fit(&options, &other);
            const Cloud expected = cloud_project(usual, &knots),
                        feet = cloud_project(scaled, &other);
            for (int i = 0; i < 2 * knots.count; i++) {
                assert_near(feet.positions[i] / unit - 1000, expected.positions[i], 1e-7);
                assert_near(feet.normals[i], expected.normals[i], 1e-6);
            }
            refit_implicit_free(usual);
            refit_implicit_free(scaled);
        }
}

static void a_knot_without_a_normal_is_left_out(void **state)
{
    (void)state;
    const Cloud knots = {2, 3, {0, 0, 1, 5, 2, 0}, {0, 3, 0, 0, 0, 0.1}};
    const RefitImplicitOptions options = cloud_options(REFIT_IMPLICIT_PLAIN);
    RefitImplicit *implicit = cloud_fit(&options, &knots);
    assert_near(cloud_value(implicit, (double[]){1, 4}, NULL), 4, 1e-12);
    refit_implicit_free(implicit);
}

/* Knots that coincide, lie on a line, or fill a plane; all in the plane of the last axis. */
static void few_and_degenerate_knots_give_their_plane(void **state)
{
    (void)state;
    Random random = {2};
    for (int variant = 0; variant < 2 * 3 * 3; variant++)
        for (int count = 1; count <= 100; count += count < 4 ? 1 : 96) {
            const int dimensions = 2 + variant % 2, rank = variant / 6, last = dimensions - 1;
            Cloud knots = {.dimensions = dimensions}, at = knots;
            while (knots.count < count) {
                double x[REFIT_MAX_DIMENSIONS] = {0}, normal[REFIT_MAX_DIMENSIONS] = {0};
                for (int d = 0; d < int_min(rank, last); d++)
                    x[d] = random_uniform(&random);
                normal[last] = 1;
                cloud_add(&knots, x, normal);
            }
            cloud_add(&at, knots.positions, knots.normals);
            cloud_add_outliers(&at, 4, 1, &random);
            cloud_add_outliers(&at, 2, 1e29, &random);
            const RefitImplicitOptions options = cloud_options(variant / 2 % 3);
            RefitImplicit *implicit = cloud_fit(&options, &knots);
            const Cloud feet = cloud_project(implicit, &at);
            for (int i = 0; i < at.count; i++) {
                double gradient[REFIT_MAX_DIMENSIONS];
                const double *x = cloud_at(&at, i), size = 1 + cloud_length(x, dimensions);
                assert_near(cloud_value(implicit, x, gradient), x[last], 1e-8 * size);
                assert_near(gradient[last], 1, 1e-4);
                assert_near(cloud_at(&feet, i)[last], 0, 1e-8);
            }
            refit_implicit_free(implicit);
        }
}

static void normals_that_cancel_or_are_random_give_finite_results(void **state)
{
    (void)state;
    Random random = {3};
    Cloud clouds[2] = {{2, 2, {0, 0, 0, 0}, {1, 0, -1, 0}}, {.dimensions = 2}};
    cloud_add_outliers(&clouds[1], 60, 1, &random);
    for (int i = 0; i < 2 * 3; i++) {
        RefitImplicitOptions options = cloud_options(i / 2);
        options.radius = 0.1;
        options.sigma_normal = options.sigma_residual = 0.01;
        RefitImplicit *implicit = cloud_fit(&options, &clouds[i % 2]);
        const Cloud feet = cloud_project(implicit, &clouds[1]);
        for (int k = 0; k < feet.count; k++)
            assert_at_most(cloud_length(cloud_at(&feet, k), 2), 5);
        refit_implicit_free(implicit);
    }
}

static void threads_and_lists_give_the_results_of_single_points(void **state)
{
    (void)state;
    enum {
        POINTS = 150
    };
    Random random = {4};
    Cloud cloud = cloud_on(CLOUD_BOX, 2, 600, &random);
    cloud_add_noise(&cloud, 0.01, 0.1, &random);
    cloud_add_outliers(&cloud, 20, 2, &random);
    const RefitKnots knots = cloud_knots(&cloud);
    for (int method = 0; method <= REFIT_IMPLICIT_PLANE; method++) {
        const RefitImplicitOptions options = cloud_options(method);
        RefitRun many = run_on(3), one = run_on(1);
        RefitImplicit *threaded, *single;
        assert_int_equal(refit_implicit_new(&options, &knots, &threaded, &many), REFIT_OK);
        assert_int_equal(refit_implicit_new(&options, &knots, &single, &one), REFIT_OK);
        double values[POINTS], gradients[POINTS][2], feet[POINTS][2], normals[POINTS][2], alone[2];
        assert_int_equal(
            refit_implicit_evaluate(threaded, cloud.positions, POINTS, values, *gradients, &many),
            REFIT_OK);
        assert_int_equal(
            refit_implicit_project(threaded, cloud.positions, POINTS, *feet, *normals, &many),
            REFIT_OK);
        for (int i = 0; i < POINTS; i++) {
            const double *x = cloud_at(&cloud, i);
            assert_near(cloud_value(single, x, NULL), values[i], 0);
            assert_int_equal(refit_implicit_evaluate(single, x, 1, NULL, alone, &one), REFIT_OK);
            assert_memory_equal(alone, gradients[i], sizeof alone);
            assert_int_equal(refit_implicit_project(single, x, 1, alone, NULL, &one), REFIT_OK);
            assert_memory_equal(alone, feet[i], sizeof alone);
            assert_int_equal(refit_implicit_project(single, x, 1, NULL, alone, &one), REFIT_OK);
            assert_memory_equal(alone, normals[i], sizeof alone);
        }
        refit_implicit_free(threaded);
        refit_implicit_free(single);
    }
}

typedef struct {
    RefitImplicitOptions options;
    RefitKnots knots;
} ImplicitCall;

static RefitStatus make_call(const void *context, RefitRun *run)
{
    const ImplicitCall *call = context;
    double results[2];
    RefitImplicit *implicit;
    RefitStatus status = refit_implicit_new(&call->options, &call->knots, &implicit, run);
    assert_true((status == REFIT_OK) == (implicit != NULL));
    if (status == REFIT_OK)
        status = refit_implicit_evaluate(implicit, call->knots.positions, 1, NULL, results, run);
    if (status == REFIT_OK)
        status = refit_implicit_project(implicit, call->knots.positions, 1, results, NULL, run);
    refit_implicit_free(implicit);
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
    Cloud cloud = cloud_on(CLOUD_BALL, 2, 80, &random);
    cloud_add(&cloud, (double[]){4, 0}, (double[]){0, 1});
    for (int method = 0; method <= REFIT_IMPLICIT_PLANE; method++) {
        const ImplicitCall call = {cloud_options(method), cloud_knots(&cloud)};
        check_failing_allocations(make_call, &call);
        RefitRun run = run_on(2);
        run.progress = refuse;
        assert_int_equal(make_call(&call, &run), REFIT_ERROR_CANCELLED);
        RefitImplicit *implicit = cloud_fit(&call.options, &cloud);
        assert_int_equal(refit_implicit_project(implicit, cloud.positions, cloud.count, NULL,
                                                cloud.normals, &run),
                         REFIT_ERROR_CANCELLED);
        refit_implicit_free(implicit);
    }
}

static void assert_says(const RefitRun *run, const char *words)
{
    if (!strstr(run->message, words))
        fail_msg("'%s' lacks '%s'", run->message, words);
}

static void assert_refused(RefitImplicitOptions options, RefitKnots knots, RefitStatus expected,
                           const char *words)
{
    RefitRun run = run_on(1);
    assert_int_equal(make_call(&(ImplicitCall){options, knots}, &run), expected);
    assert_says(&run, words);
}

static void bad_knots_and_settings_are_refused_by_name(void **state)
{
    (void)state;
    static const double zeros[2 * 9000], x[] = {0, 1, NAN, 0};
    RefitImplicitOptions options = cloud_options(REFIT_IMPLICIT_ROBUST);
    assert_refused(options, (RefitKnots){x, x, 0, 2, 2}, REFIT_ERROR_DATA, "no knots");
    assert_refused(options, (RefitKnots){x, x, 1, 1, 1}, REFIT_ERROR_ARGUMENT, "dimensions");
    assert_refused(options, (RefitKnots){x, x, 1, 2, 1}, REFIT_ERROR_ARGUMENT, "normals of 2");
    assert_refused(options, (RefitKnots){x, NULL, 1, 2, 2}, REFIT_ERROR_ARGUMENT, "PLANE");
    assert_refused(options, (RefitKnots){x, zeros, 1, 2, 2}, REFIT_ERROR_DATA, "every normal");
    assert_refused(options, (RefitKnots){x, x, 2, 2, 2}, REFIT_ERROR_ARGUMENT, "position 1");
    assert_refused(options, (RefitKnots){zeros, x, 2, 2, 2}, REFIT_ERROR_ARGUMENT, "value 1");
    assert_refused(options, (RefitKnots){x, x, SIZE_MAX, 2, 2}, REFIT_ERROR_UNSUPPORTED, "split");

    const RefitKnots knots = {x, x, 1, 2, 2};
    assert_refused((RefitImplicitOptions){0}, knots, REFIT_ERROR_ARGUMENT, "initialised");
    options.iterations = 101;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "iterations");
    options.sigma_normal = 0;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "sigma_normal");
    options.sigma_residual = NAN;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "sigma_residual");
    options.radius = -1;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "radius");
    options.neighbours = 3;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "neighbours");
    options.method = REFIT_IMPLICIT_PLANE + 1;
    assert_refused(options, knots, REFIT_ERROR_ARGUMENT, "method");

    options = cloud_options(REFIT_IMPLICIT_PLANE);
    options.radius = 1;
    assert_refused(options, (RefitKnots){zeros, NULL, 9000, 2, 0}, REFIT_ERROR_UNSUPPORTED,
                   "lower the radius");
}

static void bad_queries_are_refused_by_name(void **state)
{
    (void)state;
    const RefitImplicitOptions options = cloud_options(REFIT_IMPLICIT_ROBUST);
    RefitImplicit *implicit = cloud_fit(&options, &(Cloud){2, 1, {0, 0}, {0, 1}});
    RefitRun run = run_on(1);
    double x[] = {1, 2, INFINITY, 0};
    assert_int_equal(refit_implicit_project(implicit, x, 2, x, NULL, &run), REFIT_ERROR_ARGUMENT);
    assert_says(&run, "position 1");
    assert_near(x[1], 2, 0);
    assert_int_equal(refit_implicit_evaluate(implicit, x, 1, NULL, NULL, &run),
                     REFIT_ERROR_ARGUMENT);
    assert_says(&run, "both results");
    assert_int_equal(refit_implicit_evaluate(NULL, x, 1, x, NULL, &run), REFIT_ERROR_ARGUMENT);
    assert_says(&run, "function is NULL");
    assert_int_equal(refit_implicit_evaluate(implicit, NULL, 0, NULL, NULL, NULL), REFIT_OK);
    refit_implicit_free(implicit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_and_the_lengths_of_normals_do_not_matter),
        cmocka_unit_test(a_knot_without_a_normal_is_left_out),
        cmocka_unit_test(few_and_degenerate_knots_give_their_plane),
        cmocka_unit_test(normals_that_cancel_or_are_random_give_finite_results),
        cmocka_unit_test(threads_and_lists_give_the_results_of_single_points),
        cmocka_unit_test(failed_allocations_and_cancelling_are_reported),
        cmocka_unit_test(bad_knots_and_settings_are_refused_by_name),
        cmocka_unit_test(bad_queries_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
