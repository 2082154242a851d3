/* Where the system is well conditioned, the result is the paper's. */
#include <lapacke.h>

#include "mls/filter.h"

static RefitBuffer random_polynomial(RefitRect rect, int channels, int degree, Random *random)
{
    const RefitBuffer image = image_new(rect, channels, false);
    for (int c = 0; c < channels; c++) {
        for (int p = 0; p <= degree; p++) {
            for (int q = 0; p + q <= degree; q++) {
                const double coefficient = p + q ? 0.2 * (random_uniform(random) - 0.5) : 0.5;
                FOR_PIXELS (rect)
                    buffer_at(&image, x, y)[c] +=
                        (float)(coefficient * pow(2.0 * (x - rect.x) / rect.width - 1, p) *
                                pow(2.0 * (y - rect.y) / rect.height - 1, q));
            }
        }
    }
    return image;
}

static void check_reproduction(double sigma, double fraction)
{
    Random random = {1};
    for (int degree = 0; degree <= 4; degree++) {
        for (int variant = 0; variant < 9; variant++) {
            RefitBuffer image =
                random_polynomial((RefitRect){-7, 3, 37, 30}, 1 + variant % 2, degree, &random);
            RefitMlsOptions options = mls_options(variant / 3, sigma, degree);
            options.weight = variant % 3;
            options.loss = (variant + degree) % 2;
            options.iterations = 2;
            options.sample_fraction = fraction;
            options.seed = variant;
            assert_at_most(mls_error(&options, &image, &image), 5e-5);
            image_free(&image);
        }
    }
}

static void polynomials_are_reproduced_up_to_the_corners(void **state)
{
    (void)state;
    check_reproduction(2, 1);
}

static void polynomials_are_reproduced_from_subsampled_knots(void **state)
{
    (void)state;
    check_reproduction(3, 0.25);
}

static void polynomials_are_reproduced_by_a_window_larger_than_the_image(void **state)
{
    (void)state;
    Random random = {6};
    for (int degree = 0; degree <= 4; degree++) {
        RefitBuffer image = random_polynomial((RefitRect){0, 0, 12, 9}, 1, degree, &random);
        RefitMlsOptions options = mls_options(degree % 3, 30, degree);
        options.iterations = 1;
        assert_at_most(mls_error(&options, &image, &image), 5e-5);
        image_free(&image);
    }
}

static void a_higher_degree_is_not_reproduced(void **state)
{
    (void)state;
    RefitBuffer image = random_polynomial((RefitRect){0, 0, 30, 30}, 1, 2, &(Random){2});
    const RefitMlsOptions options = mls_options(REFIT_MLS_PLAIN, 3, 1);
    assert_at_least(mls_error(&options, &image, &image), 1e-3);
    image_free(&image);
}

static double spatial_weight(const RefitMlsOptions *options, int dx, int dy)
{
    const double reach = 3 * options->sigma, t = hypot(dx, dy) / reach;
    if (options->weight == REFIT_WEIGHT_BOX)
        return fabs((double)dx) <= reach && fabs((double)dy) <= reach;
    if (t > 1)
        return 0;
    return options->weight == REFIT_WEIGHT_WENDLAND ? pow(1 - t, 4) * (4 * t + 1)
                                                    : exp(-4.5 * t * t);
}

/* Eq. 19, and with a finite m eq. 27, for an image of three channels and alpha. */
static void weighted_mean(const RefitMlsOptions *options, double m, const RefitBuffer *image,
                          int px, int py, float *out)
{
    const float *own = buffer_at(image, px, py);
    double sum[3] = {0}, total = 0;
    FOR_PIXELS (image->rect) {
        const float *f = buffer_at(image, x, y);
        const double square =
            (pow(f[0] - own[0], 2) + pow(f[1] - own[1], 2) + pow(f[2] - own[2], 2)) / 3;
        const double w =
            spatial_weight(options, x - px, y - py) * f[3] * exp(-square / (2 * m * m));
        for (int c = 0; c < 3; c++)
            sum[c] += w * f[c];
        total += w;
    }
    for (int c = 0; c < 3; c++)
        out[c] = (float)(sum[c] / total);
}

static void check_weighted_mean(RefitMlsOptions options, double m)
{
    Random random = {3};
    RefitBuffer image = image_scene((RefitRect){0, 0, 21, 17}, 3, true, 3);
    image_add_noise(&image, 0.05, &random);
    FOR_PIXELS (image.rect)
        buffer_at(&image, x, y)[3] = (float)(0.1 + 0.9 * random_uniform(&random));
    RefitBuffer expected = image_clone(&image);
    for (int weight = 0; weight < 3; weight++) {
        options.weight = weight;
        FOR_PIXELS (image.rect)
            weighted_mean(&options, m, &image, x, y, buffer_at(&expected, x, y));
        assert_at_most(mls_error(&options, &image, &expected), 2e-6);
    }
    image_free(&image);
    image_free(&expected);
}

static void degree_0_is_shepards_method(void **state)
{
    (void)state;
    check_weighted_mean(mls_options(REFIT_MLS_PLAIN, 1.7, 0), INFINITY);
}

static void one_step_from_the_pixel_is_the_bilateral_filter(void **state)
{
    (void)state;
    RefitMlsOptions options = mls_options(REFIT_MLS_ROBUST_BILATERAL, 1.7, 0);
    options.iterations = 1;
    options.start = REFIT_START_PIXEL;
    check_weighted_mean(options, options.m);
    options.method = REFIT_MLS_ROBUST_RESIDUAL;
    check_weighted_mean(options, options.m);
}

enum {
    SIDE = 25
};

/* Eq. 26 or 28 of degree 2 at the middle of a grey image: by QR, so sharing nothing with the
 * library's normal equations. */
static double by_the_paper(const RefitMlsOptions *options, const RefitBuffer *image)
{
    static double design[SIDE * SIDE][6], values[SIDE * SIDE];
    double c[6] = {0};
    for (int i = 0; i <= options->iterations; i++) {
        FOR_PIXELS (image->rect) {
            const int dx = x - SIDE / 2, dy = y - SIDE / 2;
            const double phi[6] = {1, dx, dy, dx * dx, dx * dy, dy * dy},
                         f = *buffer_at(image, x, y);
            double r = f, w = spatial_weight(options, dx, dy);
            for (int j = 0; j < (options->method == REFIT_MLS_ROBUST_RESIDUAL ? 6 : 1); j++)
                r -= c[j] * phi[j];
            if (i > 0)
                w *= options->loss == REFIT_LOSS_L1 ? 1 / hypot(r, options->m / 10)
                                                    : exp(-r * r / (2 * options->m * options->m));
            w *= refit_is_knot(options->seed, options->sample_fraction, x, y);
            for (int j = 0; j < 6; j++)
                design[y * SIDE + x][j] = sqrt(w) * phi[j];
            values[y * SIDE + x] = sqrt(w) * f;
        }
        assert_int_equal(
            LAPACKE_dgels(LAPACK_ROW_MAJOR, 'N', SIDE * SIDE, 6, 1, *design, 6, values, 1), 0);
        for (int j = 0; j < 6; j++)
            c[j] = values[j];
    }
    return c[0];
}

static void robust_fits_follow_equations_26_and_28(void **state)
{
    (void)state;
    Random random = {4};
    for (int trial = 0; trial < 20; trial++) {
        RefitBuffer image = image_scene((RefitRect){0, 0, SIDE, SIDE}, 1, false, trial);
        image_add_noise(&image, 0.04, &random);
        RefitMlsOptions options = mls_options(1 + trial % 2, 3, 2);
        options.loss = trial / 2 % 2;
        options.sample_fraction = trial / 4 % 2 ? 0.4 : 1;
        options.m = 0.15;
        options.iterations = trial < 16 ? 5 : 9;

        float value = (float)by_the_paper(&options, &image);
        const RefitBuffer expected = {&value, 0, {SIDE / 2, SIDE / 2, 1, 1}, 1, false};
        assert_at_most(mls_error(&options, &image, &expected), 2e-5);
        image_free(&image);
    }
}

static void grey_stored_as_colour_gives_the_grey_result(void **state)
{
    (void)state;
    RefitBuffer grey = image_scene((RefitRect){0, 0, 40, 30}, 1, false, 5);
    image_add_noise(&grey, 0.05, &(Random){5});
    const RefitMlsOptions options = mls_options(REFIT_MLS_ROBUST_BILATERAL, 2, 2);
    RefitBuffer result = mls_image(&options, &grey);
    for (int channels = 2; channels <= REFIT_MAX_CHANNELS; channels++) {
        RefitBuffer colour = image_repeat_grey(&grey, channels);
        RefitBuffer expected = image_repeat_grey(&result, channels);
        assert_at_most(mls_error(&options, &colour, &expected), 2e-5);
        image_free(&colour);
        image_free(&expected);
    }
    image_free(&grey);
    image_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polynomials_are_reproduced_up_to_the_corners),
        cmocka_unit_test(polynomials_are_reproduced_from_subsampled_knots),
        cmocka_unit_test(polynomials_are_reproduced_by_a_window_larger_than_the_image),
        cmocka_unit_test(a_higher_degree_is_not_reproduced),
        cmocka_unit_test(degree_0_is_shepards_method),
        cmocka_unit_test(one_step_from_the_pixel_is_the_bilateral_filter),
        cmocka_unit_test(robust_fits_follow_equations_26_and_28),
        cmocka_unit_test(grey_stored_as_colour_gives_the_grey_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
