/* The gradient of MLS on pixels. */
#include <string.h>

#include "mls/filter.h"
#include "support/near.h"

static const RefitRect AREA = {-7, 3, 26, 14};

static RefitStatus apply_along_x(const void *options, const RefitBuffer *image,
                                 const RefitBuffer *input, const RefitBuffer *output, RefitRun *run)
{
    (void)image;
    return refit_mls_gradient(options, input, output, NULL, run);
}

/* Asks for both. */
static RefitStatus apply_along_y(const void *options, const RefitBuffer *image,
                                 const RefitBuffer *input, const RefitBuffer *output, RefitRun *run)
{
    (void)image;
    static float spare[8192];
    assert_true(rect_area(output->rect) * buffer_depth(output) <= COUNT(spare));
    const RefitBuffer along_x = {spare, 0, output->rect, output->channels, output->alpha};
    return refit_mls_gradient(options, input, &along_x, output, run);
}

static Filter slope_filter(const RefitMlsOptions *options, int axis)
{
    return (Filter){axis ? apply_along_y : apply_along_x, options, refit_mls_margin(options)};
}

static RefitBuffer slopes_of(const RefitMlsOptions *options, const RefitBuffer *image, int axis)
{
    const Filter filter = slope_filter(options, axis);
    return filter_image(&filter, image);
}

static void check_slopes(const RefitMlsOptions *options, const RefitBuffer *image,
                         const RefitBuffer expected[2], double tolerance)
{
    for (int axis = 0; axis < 2; axis++) {
        RefitBuffer result = slopes_of(options, image, axis);
        assert_at_most(image_max_difference(&expected[axis], &result), tolerance);
        image_free(&result);
    }
}

/* (a x + b y)^degree, with a and b by channel; also at the border and in the corners. */
static void polynomials_have_their_exact_slopes(void **state)
{
    (void)state;
    RefitBuffer image = image_new(AREA, 2, false),
                expected[2] = {image_like(&image), image_like(&image)};
    for (int trial = 0; trial < 12; trial++) {
        const int degree = 1 + trial % 4;
        FOR_PIXELS (AREA)
            for (int c = 0; c < 2; c++) {
                const double a = c ? -0.01 : 0.03, b = 0.02 + 0.01 * c, t = a * x + b * y;
                buffer_at(&image, x, y)[c] = (float)pow(t, degree);
                buffer_at(&expected[0], x, y)[c] = (float)(a * degree * pow(t, degree - 1));
                buffer_at(&expected[1], x, y)[c] = (float)(b * degree * pow(t, degree - 1));
            }
        RefitMlsOptions options = mls_options(trial % 3, 2, degree);
        options.m = 1;
        options.iterations = 1;
        options.weight = trial / 4;
        options.sample_fraction = trial % 4 == 0 && trial > 0 ? 0.5 : 1;
        check_slopes(&options, &image, expected, 1e-5);
    }
    image_free(&image);
    image_free(&expected[0]);
    image_free(&expected[1]);
}

static void robust_slopes_do_not_see_a_cliff(void **state)
{
    (void)state;
    RefitBuffer image = image_new(AREA, 1, false),
                expected[2] = {image_like(&image), image_like(&image)};
    FOR_PIXELS (AREA) {
        *buffer_at(&image, x, y) = x < 5 ? 0.01f * (float)x : 2 - 0.02f * (float)y;
        *buffer_at(&expected[0], x, y) = x < 5 ? 0.01f : 0;
        *buffer_at(&expected[1], x, y) = x < 5 ? 0 : -0.02f;
    }
    for (int method = REFIT_MLS_ROBUST_RESIDUAL; method <= REFIT_MLS_ROBUST_BILATERAL; method++) {
        RefitMlsOptions options = mls_options(method, 1.5, 1);
        options.start = REFIT_START_PIXEL;
        check_slopes(&options, &image, expected, 1e-5);
    }
    image_free(&image);
    image_free(&expected[0]);
    image_free(&expected[1]);
}

static void on_waves_it_follows_the_values_and_beats_central_differences(void **state)
{
    (void)state;
    Random random = {1};
    const RefitRect rect = {0, 0, 48, 32};
    RefitBuffer image = image_new(rect, 1, false);
    FOR_PIXELS (rect)
        *buffer_at(&image, x, y) = (float)(sin(0.1 * x) * cos(0.08 * y));
    const RefitMlsOptions options = mls_options(REFIT_MLS_PLAIN, 2, 2);
    RefitBuffer values = mls_image(&options, &image), slopes = slopes_of(&options, &image, 0);
    FOR_PIXELS (rect_grow(rect, -7))
        assert_near(*buffer_at(&slopes, x, y),
                    (buffer_at(&values, x, y)[1] - buffer_at(&values, x, y)[-1]) / 2, 0.003);
    image_free(&slopes);

    image_add_noise(&image, 0.05, &random);
    slopes = slopes_of(&options, &image, 0);
    double fitted = 0, central = 0;
    FOR_PIXELS (rect_grow(rect, -4)) {
        const double exact = 0.1 * cos(0.1 * x) * cos(0.08 * y);
        fitted += pow(*buffer_at(&slopes, x, y) - exact, 2);
        central += pow((buffer_at(&image, x, y)[1] - buffer_at(&image, x, y)[-1]) / 2 - exact, 2);
    }
    assert_at_most(sqrt(fitted), sqrt(central) / 8);
    image_free(&image);
    image_free(&values);
    image_free(&slopes);
}

static void check_hidden_pixels(const RefitMlsOptions *options, const RefitBuffer *image)
{
    RefitBuffer slopes = slopes_of(options, image, 0);
    FOR_PIXELS (AREA)
        assert_near(buffer_at(&slopes, x, y)[1], buffer_at(image, x, y)[1], 0);
    assert_near(*buffer_at(&slopes, -3, 8), 0, 0);
    assert_near(*buffer_at(&slopes, -2, 8), 0.25, 1e-4);
    assert_near(*buffer_at(&slopes, 0, 11), 0.25, 1e-4);
    if (options->sample_fraction == 1)
        assert_true(isnan(*buffer_at(&slopes, 15, 8)));
    image_free(&slopes);
}

/* A hidden pixel, a lone NaN and a field of NaN, on a ramp. */
static void alpha_and_nan_are_treated_as_for_the_values(void **state)
{
    (void)state;
    RefitBuffer image = image_new(AREA, 1, true);
    FOR_PIXELS (AREA) {
        *buffer_at(&image, x, y) = x > 8 || (x == 0 && y == 11) ? NAN : 0.25f * (float)x;
        buffer_at(&image, x, y)[1] = y % 2 ? 0.5f : 1;
    }
    memcpy(buffer_at(&image, -3, 8), (float[]){1e6f, 0}, 2 * sizeof(float));
    for (int kernel = 0; kernel < 3; kernel++) {
        RefitMlsOptions options = mls_options(kernel == 1, 1, 1);
        options.sample_fraction = kernel == 2 ? 0.9 : 1;
        force_instruction_set("reference");
        check_hidden_pixels(&options, &image);
        for (int isa = 0; next_instruction_set(&isa);)
            check_hidden_pixels(&options, &image);
    }
    image_free(&image);
}

static void a_line_of_pixels_has_no_slope_across_it(void **state)
{
    (void)state;
    for (int width = 1; width <= 5; width += 4) {
        const RefitBuffer image = {(float[]){3, 5, 7, 9, 11}, 0, {0, 0, width, 1}, 1, false};
        const RefitMlsOptions options = mls_options(REFIT_MLS_PLAIN, 1, 2);
        for (int axis = 0; axis < 2; axis++) {
            RefitBuffer slopes = slopes_of(&options, &image, axis);
            for (int x = 0; x < width; x++)
                assert_near(slopes.pixels[x], width > 1 && axis == 0 ? 2 : 0, 1e-3);
            image_free(&slopes);
        }
    }
}

static void the_reference_regions_and_threads_agree(void **state)
{
    (void)state;
    Random random = {2};
    for (int trial = 0; trial < 24; trial++) {
        RefitBuffer image = image_random(36, 12, &random);
        RefitMlsOptions options =
            mls_options(trial % 3, 0.6 + random_uniform(&random), 1 + trial % 4);
        options.m = 0.3;
        options.iterations = 2;
        options.weight = random_int(&random, 0, 2);
        options.loss = random_int(&random, 0, 1);
        options.start = random_int(&random, 0, 1);
        options.sample_fraction = trial < 18 ? 1 : 0.6;
        const Filter filter = slope_filter(&options, random_int(&random, 0, 1));
        check_against_reference(&filter, &image, 1e-3);
        check_regions_and_threads(&filter, &image, &random);
        image_free(&image);
    }
}

static void check_refused(const RefitMlsOptions *options, const RefitBuffer *input,
                          const RefitBuffer *along_x, const RefitBuffer *along_y, const char *cause)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    assert_int_equal(refit_mls_gradient(options, input, along_x, along_y, &run),
                     REFIT_ERROR_ARGUMENT);
    assert_non_null(strstr(run.message, cause));
}

static void failures_and_bad_arguments_are_reported(void **state)
{
    (void)state;
    RefitBuffer image = image_scene(AREA, 1, false, 3), output = image_like(&image);
    RefitMlsOptions options = mls_options(REFIT_MLS_PLAIN, 1, 1);
    const Filter filter = slope_filter(&options, 1);
    check_good_manners(&filter, &image);
    check_refused(&options, &image, NULL, NULL, "both outputs");
    check_refused(&options, &image, &output, &output, "two outputs overlap");
    check_refused(&options, &image, &output, &image, "input and output overlap");
    options.sigma = 0.3;
    check_refused(&options, &image, &output, NULL, "sigma");
    options.degree = 0;
    check_refused(&options, &image, &output, NULL, "degree");
    image_free(&image);
    image_free(&output);
}

/* Two rows, or a window of 3 by 3, cannot tell a linear term from a higher one. */
static void too_few_rows_for_the_degree_still_give_a_ramp_its_slope(void **state)
{
    (void)state;
    for (int height = 2; height <= 5; height += 3) {
        RefitBuffer image = image_new((RefitRect){0, 0, 9, height}, 1, false);
        RefitBuffer expected[2] = {image_like(&image), image_like(&image)};
        FOR_PIXELS (image.rect) {
            *buffer_at(&image, x, y) = 0.02f * (float)x - 0.05f * (float)y;
            *buffer_at(&expected[0], x, y) = 0.02f;
            *buffer_at(&expected[1], x, y) = -0.05f;
        }
        for (int degree = 2; degree <= 4; degree++) {
            const RefitMlsOptions options = mls_options(degree % 3, height == 2 ? 2 : 0.6, degree);
            force_instruction_set("reference");
            check_slopes(&options, &image, expected, 1e-5);
            for (int isa = 0; next_instruction_set(&isa);)
                check_slopes(&options, &image, expected, 1e-5);
        }
        image_free(&image);
        image_free(&expected[0]);
        image_free(&expected[1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polynomials_have_their_exact_slopes),
        cmocka_unit_test(robust_slopes_do_not_see_a_cliff),
        cmocka_unit_test(on_waves_it_follows_the_values_and_beats_central_differences),
        cmocka_unit_test(alpha_and_nan_are_treated_as_for_the_values),
        cmocka_unit_test(a_line_of_pixels_has_no_slope_across_it),
        cmocka_unit_test(the_reference_regions_and_threads_agree),
        cmocka_unit_test(failures_and_bad_arguments_are_reported),
        cmocka_unit_test(too_few_rows_for_the_degree_still_give_a_ramp_its_slope),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
