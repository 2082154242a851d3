/* The values follow the published formulas, and the gradients follow the values. */
#include <lapacke.h>
#include <string.h>

#include "cloud.h"

static double spatial_weight(const double *x, const double *knot, double radius, double *offset)
{
    for (int d = 0; d < 3; d++)
        offset[d] = x[d] - knot[d];
    return pow(fmax(1 - pow(cloud_length(offset, 3) / radius, 2), 0), 4);
}

/* Oztireli, Guennebaud and Gross's iteration, over all knots of a 3-D cloud. */
static double robust_formula(const RefitImplicitOptions *options, const Cloud *knots,
                             const double *x)
{
    const double h = options->radius;
    double f = 0, g[3] = {0};
    for (int step = 0; step <= options->iterations; step++) {
        double sum_w = 0, sum_f = 0, sum_n[3] = {0}, sum_dw[3] = {0}, sum_dwf[3] = {0};
        for (int k = 0; k < knots->count; k++) {
            const double *n = knots->normals + 3 * k;
            double o[3];
            const double phi = spatial_weight(x, cloud_at(knots, k), h, o);
            const double height = n[0] * o[0] + n[1] * o[1] + n[2] * o[2];
            const double turn = cloud_length((double[]){n[0] - g[0], n[1] - g[1], n[2] - g[2]}, 3);
            const double a = step == 0 ? 1
                                       : exp(-pow((height - f) / (options->sigma_residual * h), 2) -
                                             pow(turn / options->sigma_normal, 2));
            sum_w += a * phi;
            sum_f += a * phi * height;
            for (int d = 0; d < 3; d++) {
                const double dw = -8 * a * pow(phi, 0.75) * o[d] / (h * h);
                sum_n[d] += a * phi * n[d];
                sum_dw[d] += dw;
                sum_dwf[d] += dw * height;
            }
        }
        f = sum_f / sum_w;
        for (int d = 0; d < 3; d++)
            g[d] = (sum_dwf[d] - f * sum_dw[d] + sum_n[d]) / sum_w;
    }
    return f;
}

/* Without its sign. */
static double plane_formula(double radius, const Cloud *knots, const double *x)
{
    double total = 0, mean[3] = {0}, spread[9] = {0}, eigenvalues[3];
    for (int k = 0; k < knots->count; k++) {
        double o[3];
        const double phi = spatial_weight(x, cloud_at(knots, k), radius, o);
        total += phi;
        for (int i = 0; i < 9; i++) {
            mean[i % 3] += i < 3 ? phi * o[i] : 0;
            spread[i] += phi * o[i % 3] * o[i / 3];
        }
    }
    for (int i = 0; i < 9; i++)
        spread[i] -= mean[i % 3] * mean[i / 3] / total;
    double work[16];
    assert_int_equal(LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', 3, spread, 3, eigenvalues, work,
                                        COUNT(work)),
                     0);
    return fabs(spread[0] * mean[0] + spread[1] * mean[1] + spread[2] * mean[2]) / total;
}

static void a_given_radius_gives_the_formulas(void **state)
{
    (void)state;
    Random random = {1};
    Cloud knots = cloud_on(CLOUD_BOX, 3, 600, &random), at = cloud_on(CLOUD_BOX, 3, 15, &random);
    cloud_add_noise(&knots, 0.02, 0, &random);
    cloud_add_noise(&at, 0.05, 0, &random);
    for (int method = 0; method <= REFIT_IMPLICIT_PLANE; method++) {
        RefitImplicitOptions options = cloud_options(method);
        options.radius = 0.7;
        options.keep_strays = true;
        options.sigma_residual = 0.3;
        options.sigma_normal = 0.9;
        options.iterations = 3;
        RefitImplicit *implicit = cloud_fit(&options, &knots);
        options.iterations *= method == REFIT_IMPLICIT_ROBUST;
        for (int i = 0; i < at.count; i++) {
            const double *x = cloud_at(&at, i), value = cloud_value(implicit, x, NULL);
            if (method == REFIT_IMPLICIT_PLANE)
                assert_near(fabs(value), plane_formula(options.radius, &knots, x), 1e-9);
            else
                assert_near(value, robust_formula(&options, &knots, x), 1e-12);
        }
        refit_implicit_free(implicit);
    }
}

/* The squared distances are 1, 4, 9, 25 and 81. */
static void the_radius_is_that_of_the_farther_half_of_the_neighbours(void **state)
{
    (void)state;
    const Cloud knots = {2, 5, {1, 0, 0, 2, -3, 0, 0, -5, 9, 0}, {1, 0, 0, 1, -1, 0, 0, -1, 1, 0}};
    RefitImplicitOptions options = cloud_options(REFIT_IMPLICIT_PLAIN);
    options.neighbours = 4;
    RefitImplicit *implicit = cloud_fit(&options, &knots);
    const double a = pow(17 - 1, 4), b = pow(17 - 4, 4), c = pow(17 - 9, 4);
    assert_near(cloud_value(implicit, (double[]){0, 0}, NULL), -(a + 2 * b + 3 * c) / (a + b + c),
                1e-12);
    refit_implicit_free(implicit);
}

/* A step this short meets none of the creases, with these seeds. */
static void check_differences(const RefitImplicitOptions *options, const Cloud *knots,
                              const Cloud *at)
{
    const double step = 1e-7;
    RefitImplicit *implicit = cloud_fit(options, knots);
    for (int i = 0; i < at->count; i++) {
        double gradient[REFIT_MAX_DIMENSIONS], x[REFIT_MAX_DIMENSIONS];
        cloud_value(implicit, cloud_at(at, i), gradient);
        for (int d = 0; d < at->dimensions; d++) {
            memcpy(x, cloud_at(at, i), at->dimensions * sizeof *x);
            x[d] += step;
            const double after = cloud_value(implicit, x, NULL);
            x[d] -= 2 * step;
            const double expected = (after - cloud_value(implicit, x, NULL)) / (2 * step);
            assert_near(gradient[d], expected, 1e-6 * (1 + fabs(expected)));
        }
    }
    refit_implicit_free(implicit);
}

static void gradients_agree_with_differences(void **state)
{
    (void)state;
    Random random = {2};
    for (int dimensions = 2; dimensions <= 3; dimensions++)
        for (int method = 0; method <= REFIT_IMPLICIT_PLANE; method++)
            for (int variant = 0; variant < 3; variant++) {
                Cloud knots =
                    cloud_on(CLOUD_BOX, dimensions, variant < 2 ? 100 * dimensions : 5, &random);
                Cloud at = cloud_on(CLOUD_BOX, dimensions, 25, &random);
                cloud_add_noise(&knots, 0.02, 0.1, &random);
                cloud_add_noise(&at, 0.2, 0, &random);
                cloud_add_outliers(&at, 10, 3, &random);
                RefitImplicitOptions options = cloud_options(method);
                options.radius = variant == 1 ? 0.7 : 0;
                check_differences(&options, &knots, &at);
            }
}

static double value_on_line(const RefitImplicit *implicit, double t)
{
    return cloud_value(implicit, (double[]){t, 0.8 + t / 5}, NULL);
}

/* What is left of the change over a stretch, after following its steeper half again and again. */
static double step_within(const RefitImplicit *implicit, double from, double length)
{
    double low = value_on_line(implicit, from), high = value_on_line(implicit, from + length);
    for (int i = 0; i < 16; i++) {
        length /= 2;
        const double middle = value_on_line(implicit, from + length);
        const bool first = fabs(middle - low) > fabs(high - middle);
        *(first ? &high : &low) = middle;
        from += first ? 0 : length;
    }
    return high - low;
}

/* Along a line that grazes a corner and leaves, knots enter and the window changes its rule. */
static void the_value_has_no_steps(void **state)
{
    (void)state;
    Random random = {3};
    Cloud knots = cloud_on(CLOUD_BOX, 2, 100, &random);
    cloud_add_noise(&knots, 0.01, 0.1, &random);
    for (int method = 0; method <= REFIT_IMPLICIT_PLANE; method++) {
        RefitImplicitOptions options = cloud_options(method);
        options.radius = 0.3;
        RefitImplicit *implicit = cloud_fit(&options, &knots);
        for (int i = 0; i < 150; i++)
            assert_near(step_within(implicit, i * 0.02, 0.02), 0, 1e-5);
        refit_implicit_free(implicit);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_given_radius_gives_the_formulas),
        cmocka_unit_test(the_radius_is_that_of_the_farther_half_of_the_neighbours),
        cmocka_unit_test(gradients_agree_with_differences),
        cmocka_unit_test(the_value_has_no_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
