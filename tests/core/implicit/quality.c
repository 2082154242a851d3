/* Noisy shapes with outliers, at the default settings. */
#include "cloud.h"

#define POSITION_NOISE 0.01
#define NORMAL_NOISE 0.1

static int usual_count(int dimensions)
{
    return dimensions == 2 ? 400 : 3000;
}

/* The outliers follow the usual count. */
static Cloud damaged(const Cloud *clean, Random *random)
{
    Cloud cloud = *clean;
    cloud_add_noise(&cloud, POSITION_NOISE, NORMAL_NOISE, random);
    cloud_add_outliers(&cloud, clean->count / 20, 1.5, random);
    return cloud;
}

static double rms_distance(CloudShape shape, const Cloud *cloud)
{
    double sum = 0;
    for (int i = 0; i < cloud->count; i++)
        sum += pow(cloud_distance(shape, cloud_at(cloud, i), cloud->dimensions), 2);
    return sqrt(sum / cloud->count);
}

static double mean_turn(const Cloud *a, const Cloud *b)
{
    double sum = 0;
    for (int i = 0; i < a->count; i++) {
        double turn[REFIT_MAX_DIMENSIONS] = {0};
        for (int d = 0; d < a->dimensions; d++)
            turn[d] = a->normals[i * a->dimensions + d] - b->normals[i * a->dimensions + d];
        sum += cloud_length(turn, a->dimensions);
    }
    return sum / a->count;
}

static void projecting_smooths_a_circle_and_a_sphere(void **state)
{
    (void)state;
    Random random = {1};
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        const Cloud clean = cloud_on(CLOUD_BALL, dimensions, usual_count(dimensions), &random);
        const Cloud knots = damaged(&clean, &random);
        Cloud noisy = knots;
        noisy.count = 300;
        for (int method = 0; method <= REFIT_IMPLICIT_PLANE; method++) {
            const RefitImplicitOptions options = cloud_options(method);
            RefitImplicit *implicit = cloud_fit(&options, &knots);
            const Cloud feet = cloud_project(implicit, &noisy);
            print_message("# %d-D, method %d: %.4f, normals %.3f\n", dimensions, method,
                          rms_distance(CLOUD_BALL, &feet), mean_turn(&feet, &clean));
            assert_at_most(rms_distance(CLOUD_BALL, &feet), 0.65 * POSITION_NOISE);
            assert_at_most(mean_turn(&feet, &clean), 0.5 * mean_turn(&noisy, &clean));
            for (int i = 0; i < feet.count; i++)
                assert_near(cloud_value(implicit, cloud_at(&feet, i), NULL), 0, 1e-9);
            refit_implicit_free(implicit);
        }
    }
}

static bool near_an_edge(const double *x, int dimensions)
{
    int faces = 0;
    for (int d = 0; d < dimensions; d++)
        faces += fabs(x[d]) > 0.9;
    return faces > 1;
}

static void the_robust_form_halves_the_error_near_edges(void **state)
{
    (void)state;
    Random random = {2};
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        const Cloud clean = cloud_on(CLOUD_BOX, dimensions, usual_count(dimensions), &random);
        const Cloud knots = damaged(&clean, &random);
        Cloud noisy = {.dimensions = dimensions}, exact = noisy;
        for (int i = 0; i < clean.count; i++)
            if (near_an_edge(cloud_at(&clean, i), dimensions)) {
                cloud_add(&noisy, cloud_at(&knots, i), knots.normals + i * dimensions);
                cloud_add(&exact, cloud_at(&clean, i), clean.normals + i * dimensions);
            }
        for (int keep = 0; keep <= 1; keep++) {
            double errors[2], turns[2];
            for (int method = 0; method <= REFIT_IMPLICIT_PLAIN; method++) {
                RefitImplicitOptions options = cloud_options(method);
                options.keep_strays = keep;
                RefitImplicit *implicit = cloud_fit(&options, &knots);
                const Cloud feet = cloud_project(implicit, &noisy);
                errors[method] = rms_distance(CLOUD_BOX, &feet);
                turns[method] = mean_turn(&feet, &exact);
                refit_implicit_free(implicit);
            }
            print_message("# %d-D: %.4f against %.4f, normals %.3f against %.3f\n", dimensions,
                          errors[0], errors[1], turns[0], turns[1]);
            assert_at_most(errors[REFIT_IMPLICIT_ROBUST], errors[REFIT_IMPLICIT_PLAIN] / 2);
            assert_at_most(turns[REFIT_IMPLICIT_ROBUST], turns[REFIT_IMPLICIT_PLAIN] * 0.75);
        }
    }
}

/* How many points of a cloud have a value of the wrong sign, or end up off the shape. */
static int count_misled(const RefitImplicitOptions *options, const Cloud *knots, const Cloud *at)
{
    RefitImplicit *implicit = cloud_fit(options, knots);
    const Cloud feet = cloud_project(implicit, at);
    int misled = 0;
    for (int i = 0; i < at->count; i++) {
        const double distance = cloud_distance(CLOUD_BALL, cloud_at(at, i), at->dimensions);
        const double value = cloud_value(implicit, cloud_at(at, i), NULL);
        misled += fabs(value - distance) > 0.04 + 0.15 * fabs(distance) ||
                  fabs(cloud_distance(CLOUD_BALL, cloud_at(&feet, i), at->dimensions)) > 0.04;
    }
    refit_implicit_free(implicit);
    return misled;
}

static void outliers_carry_no_surface_and_far_points_find_the_shape(void **state)
{
    (void)state;
    Random random = {3};
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        const Cloud clean =
            cloud_on(CLOUD_BALL, dimensions, usual_count(dimensions) * 2 / 3, &random);
        const Cloud knots = damaged(&clean, &random);
        Cloud at = {.dimensions = dimensions};
        for (int i = clean.count; i < knots.count; i++)
            cloud_add(&at, cloud_at(&knots, i), cloud_at(&knots, i));
        cloud_add(&at, (double[]){0, 0, 0}, at.normals);
        for (int digits = 0; digits <= 8; digits++)
            cloud_add_outliers(&at, 3, pow(10, digits), &random);
        for (int method = 0; method <= REFIT_IMPLICIT_PLANE; method++) {
            RefitImplicitOptions options = cloud_options(method);
            assert_int_equal(count_misled(&options, &knots, &at), 0);
            options.keep_strays = true;
            assert_at_least(count_misled(&options, &knots, &at), 5);
        }
    }
}

static void many_outliers_are_found_too(void **state)
{
    (void)state;
    Random random = {6};
    Cloud knots = cloud_on(CLOUD_BALL, 2, 400, &random), at = {.dimensions = 2};
    cloud_add_outliers(&knots, 200, 1.5, &random);
    cloud_add_outliers(&at, 200, 2, &random);
    const RefitImplicitOptions options = cloud_options(REFIT_IMPLICIT_ROBUST);
    assert_int_equal(count_misled(&options, &knots, &at), 0);
}

/* Dropping the strays of `knots` gives what all of `kept` give, in the default window. */
static void check_kept(RefitImplicitMethod method, const Cloud *knots, const Cloud *kept,
                       int neighbours)
{
    RefitImplicitOptions options = cloud_options(method);
    RefitImplicit *sifted = cloud_fit(&options, knots);
    options.keep_strays = true;
    options.neighbours = neighbours;
    RefitImplicit *whole = cloud_fit(&options, kept);
    for (int i = 0; i < knots->count; i++)
        assert_near(cloud_value(sifted, cloud_at(knots, i), NULL),
                    cloud_value(whole, cloud_at(knots, i), NULL), 1e-12);
    refit_implicit_free(sifted);
    refit_implicit_free(whole);
}

static void strays_leave_no_trace_and_corners_or_coarse_sets_have_none(void **state)
{
    (void)state;
    Random random = {4};
    const Cloud cube = cloud_on(CLOUD_BOX, 3, 520, &random);
    check_kept(REFIT_IMPLICIT_PLAIN, &cube, &cube, 64);

    Cloud shapeless = {.dimensions = 3};
    cloud_add_outliers(&shapeless, 160, 1, &random);
    check_kept(REFIT_IMPLICIT_PLAIN, &shapeless, &shapeless, 160 / 8);

    const Cloud circle = cloud_on(CLOUD_BALL, 2, 200, &random);
    Cloud more = circle;
    cloud_add(&more, (double[]){1.22, 0}, (double[]){1, 0});
    check_kept(REFIT_IMPLICIT_PLANE, &more, &circle, 24);
}

/* A torus, whose inner normals point to its centre, and a sphere apart from it. */
static void fitted_normals_point_outwards_on_every_piece(void **state)
{
    (void)state;
    Random random = {5};
    Cloud knots = cloud_on(CLOUD_BALL, 3, 500, &random);
    while (knots.count < 1700) {
        const double a = 2 * M_PI * random_uniform(&random), b = 2 * M_PI * random_uniform(&random);
        const double normal[] = {cos(a) * cos(b), sin(a) * cos(b), sin(b)};
        cloud_add(
            &knots,
            (double[]){5 + cos(a) + 0.4 * normal[0], sin(a) + 0.4 * normal[1], 0.4 * normal[2]},
            normal);
    }
    const RefitImplicitOptions options = cloud_options(REFIT_IMPLICIT_PLANE);
    RefitImplicit *implicit;
    const RefitKnots bare = {knots.positions, .count = knots.count, .dimensions = 3};
    assert_int_equal(refit_implicit_new(&options, &bare, &implicit, NULL), REFIT_OK);
    const Cloud feet = cloud_project(implicit, &knots);
    for (int i = 0; i < 3 * knots.count; i++)
        assert_near(feet.normals[i], knots.normals[i], 0.4);
    refit_implicit_free(implicit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(projecting_smooths_a_circle_and_a_sphere),
        cmocka_unit_test(the_robust_form_halves_the_error_near_edges),
        cmocka_unit_test(outliers_carry_no_surface_and_far_points_find_the_shape),
        cmocka_unit_test(many_outliers_are_found_too),
        cmocka_unit_test(strays_leave_no_trace_and_corners_or_coarse_sets_have_none),
        cmocka_unit_test(fitted_normals_point_outwards_on_every_piece),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
