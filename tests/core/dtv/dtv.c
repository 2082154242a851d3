#include <string.h>

#include "support/contract.h"
#include "support/near.h"

static RefitStatus apply_dtv(const void *options, const RefitBuffer *image,
                             const RefitBuffer *input, const RefitBuffer *output, RefitRun *run)
{
    RefitDtvOptions settled = *(const RefitDtvOptions *)options;
    const RefitSource source = refit_buffer_source(image);
    const RefitStatus status = refit_dtv_analyse(&settled, &source, run);
    return status == REFIT_OK ? refit_dtv(&settled, input, output, run) : status;
}

static RefitDtvOptions dtv_options(double lambda, int iterations)
{
    RefitDtvOptions options;
    refit_dtv_options_init(&options, sizeof options);
    options.lambda = lambda;
    options.iterations = iterations;
    return options;
}

static Filter as_filter(const RefitDtvOptions *options)
{
    return (Filter){apply_dtv, options, refit_dtv_margin(options)};
}

static RefitBuffer dtv_image(RefitDtvOptions options, const RefitBuffer *image)
{
    const Filter filter = as_filter(&options);
    return filter_image(&filter, image);
}

static RefitBuffer noisy_copy(const RefitBuffer *clean, double sigma)
{
    const RefitBuffer noisy = image_clone(clean);
    image_add_noise(&noisy, sigma, &(Random){9});
    return noisy;
}

static void one_iteration_is_equations_7_to_11(void **state)
{
    (void)state;
    float values[] = {0, 0.3f, 0.7f};
    const RefitBuffer image = {values, 0, {0, 0, 3, 1}, 1, false};
    /* The strengths are 0.3, 0.5 and 0.4, and a is too small to show. */
    const double lambda = 10, left = 1 / 0.3 + 1 / 0.5, right = 1 / 0.5 + 1 / 0.4;
    RefitBuffer result = dtv_image(dtv_options(lambda, 1), &image);
    assert_at_most(fabs(result.pixels[0] - left * 0.3 / (lambda + left)), 1e-6);
    assert_at_most(fabs(result.pixels[1] - (right * 0.7 + lambda * 0.3) / (lambda + left + right)),
                   1e-6);
    assert_at_most(fabs(result.pixels[2] - (right * 0.3 + lambda * 0.7) / (lambda + right)), 1e-6);
    image_free(&result);
}

static void the_maximum_principle_holds(void **state)
{
    (void)state;
    Random random = {1};
    for (int trial = 0; trial < 20; trial++) {
        RefitBuffer image = image_new((RefitRect){0, 0, 35, 20}, 2, false);
        FOR_PIXELS (image.rect) {
            buffer_at(&image, x, y)[0] = random_uniform(&random) < 0.5 ? 0.25f : 0.75f;
            buffer_at(&image, x, y)[1] = x < 17 ? -2 : 5;
        }
        RefitBuffer result =
            dtv_image(dtv_options(pow(10, trial / 4.0 - 2), 1 + 3 * trial), &image);
        FOR_PIXELS (image.rect) {
            assert_at_most(fabs(buffer_at(&result, x, y)[0] - 0.5), 0.25 + 2e-7);
            assert_at_most(fabs(buffer_at(&result, x, y)[1] - 1.5), 3.5 + 2e-6);
        }
        image_free(&image);
        image_free(&result);
    }
}

static void an_edge_in_one_channel_protects_a_faint_one_in_another(void **state)
{
    (void)state;
    double kept[2];
    for (int strong = 0; strong < 2; strong++) {
        RefitBuffer image = image_new((RefitRect){0, 0, 16, 4}, 2, false);
        FOR_PIXELS (((RefitRect){8, 0, 8, 4})) {
            buffer_at(&image, x, y)[0] = 0.02f;
            buffer_at(&image, x, y)[1] = (float)strong;
        }
        RefitBuffer result = dtv_image(dtv_options(10, 200), &image);
        kept[strong] = *buffer_at(&result, 8, 1) - *buffer_at(&result, 7, 1);
        image_free(&image);
        image_free(&result);
    }
    assert_at_most(kept[0], 0.005);
    assert_at_least(kept[1], 0.015);
}

static void the_indicator_leaves_smooth_parts_alone(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){0, 0, 40, 5}, 1, false);
    FOR_PIXELS (image.rect)
        *buffer_at(&image, x, y) = (float)(0.3 + 0.1 * sin(x / 3.0) + (x == 30 ? 0.4 : 0));
    RefitDtvOptions options = dtv_options(5, 30);
    options.threshold = 0.1;
    RefitBuffer result = dtv_image(options, &image);
    const RefitBuffer smooth = buffer_crop(&result, (RefitRect){0, 0, 29, 5});
    assert_at_most(image_max_difference(&smooth, &image), 0);
    assert_at_most(*buffer_at(&result, 30, 2), *buffer_at(&image, 30, 2) - 0.3);
    image_free(&image);
    image_free(&result);
}

static void lambda_from_the_noise_is_near_the_best(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene((RefitRect){0, 0, 300, 90}, 3, false, 1);
    for (int levels = 5; levels <= 20; levels *= 2) {
        RefitBuffer noisy = noisy_copy(&clean, levels / 255.0);
        double best = 0;
        for (int i = 0; i < 7; i++) {
            RefitBuffer result = dtv_image(dtv_options(10 * pow(2, i), 30), &noisy);
            best = fmax(best, image_psnr(&result, &clean));
            image_free(&result);
        }
        RefitBuffer result = dtv_image(dtv_options(0, 30), &noisy);
        assert_at_least(image_psnr(&result, &clean), best - 1.5);
        assert_at_least(image_psnr(&result, &clean), image_psnr(&noisy, &clean) + 6);
        image_free(&result);
        image_free(&noisy);
    }
    image_free(&clean);
}

static void a_tolerance_becomes_the_count_of_equation_12(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene((RefitRect){0, 0, 50, 40}, 1, false, 2);
    RefitBuffer noisy = noisy_copy(&clean, 0.05);
    RefitDtvOptions options = dtv_options(40, 500);
    options.tolerance = 1e-3;
    const RefitSource source = refit_buffer_source(&noisy);
    assert_int_equal(refit_dtv_analyse(&options, &source, NULL), REFIT_OK);
    assert_true(options.tolerance == 0);
    assert_in_range(options.iterations, 3, 100);

    for (int back = 0; back < 2; back++) {
        RefitBuffer before = dtv_image(dtv_options(40, options.iterations - back - 1), &noisy);
        RefitBuffer after = dtv_image(dtv_options(40, options.iterations - back), &noisy);
        double change = 0, size = 0;
        FOR_PIXELS (noisy.rect) {
            change += fabsf(*buffer_at(&after, x, y) - *buffer_at(&before, x, y));
            size += fabsf(*buffer_at(&before, x, y));
        }
        assert_int_equal(change / size > 1e-3, back);
        image_free(&before);
        image_free(&after);
    }
    image_free(&clean);
    image_free(&noisy);
}

static void after_mls_it_removes_the_overshoot_at_an_edge(void **state)
{
    (void)state;
    RefitBuffer step = image_new((RefitRect){0, 0, 60, 8}, 1, false), fitted = image_like(&step);
    FOR_PIXELS (step.rect)
        *buffer_at(&step, x, y) = x >= 30;
    RefitMlsOptions mls;
    refit_mls_options_init(&mls, sizeof mls);
    mls.method = REFIT_MLS_PLAIN;
    mls.sigma = 2;
    assert_int_equal(refit_mls(&mls, &step, &fitted, NULL), REFIT_OK);
    RefitBuffer result = dtv_image(dtv_options(10, 200), &fitted);
    double before = 0, after = 0;
    FOR_PIXELS (step.rect) {
        before = fmax(before, *buffer_at(&fitted, x, y) - 1);
        after = fmax(after, *buffer_at(&result, x, y) - 1);
    }
    assert_at_least(before, 0.02);
    assert_at_most(after, 0.002);
    image_free(&step);
    image_free(&fitted);
    image_free(&result);
}

static void nan_and_hidden_colour_do_not_spread(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){0, 0, 40, 20}, 1, true);
    FOR_PIXELS (image.rect) {
        float *pixel = buffer_at(&image, x, y);
        pixel[1] = x < 30 ? (float)(x % 4 + 1) / 4 : 0;
        pixel[0] = x >= 30 ? 9 : (x * y) % 17 == 3 ? NAN : 0.25f;
    }
    RefitBuffer result = dtv_image(dtv_options(1, 40), &image);
    assert_at_most(image_max_difference(&result, &image), 0);
    image_free(&image);
    image_free(&result);
}

static RefitDtvOptions random_options(Random *random)
{
    RefitDtvOptions options = dtv_options(2 + 60 * random_uniform(random), 0);
    options.iterations = random_int(random, 0, 45);
    options.threshold = random_int(random, 0, 2) ? 0 : 0.5;
    return options;
}

static void every_instruction_set_agrees_with_the_reference(void **state)
{
    (void)state;
    Random random = {2};
    for (int trial = 0; trial < 40; trial++) {
        RefitBuffer image = image_random(50, 30, &random);
        const RefitDtvOptions options = random_options(&random);
        const Filter filter = as_filter(&options);
        check_against_reference(&filter, &image, 1e-3);
        image_free(&image);
    }
}

static void any_tiling_and_thread_count_gives_the_same_bits(void **state)
{
    (void)state;
    Random random = {3};
    for (int trial = 0; trial < 12; trial++) {
        RefitBuffer image =
            trial % 2 ? image_random(450, 30, &random) : image_random(50, 350, &random);
        RefitDtvOptions options = random_options(&random);
        if (trial % 3 == 0)
            options.iterations = 2; /* so that some regions see no border */
        options.tolerance = trial == 4 ? 0.01 : 0;
        const Filter filter = as_filter(&options);
        check_regions_and_threads(&filter, &image, &random);
        image_free(&image);
    }
}

static void it_has_good_manners(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene((RefitRect){0, 0, 40, 40}, 1, false, 3);
    RefitBuffer noisy = noisy_copy(&clean, 0.05);
    RefitDtvOptions options = dtv_options(0, 70);
    const Filter filter = as_filter(&options);
    check_good_manners(&filter, &noisy);
    options.tolerance = 0.01;
    check_good_manners(&filter, &noisy);

    RefitRun run;
    refit_run_init(&run, sizeof run);
    options.lambda = -1;
    assert_int_equal(refit_dtv(&options, &noisy, &clean, &run), REFIT_ERROR_ARGUMENT);
    assert_non_null(strstr(run.message, "lambda"));
    assert_int_equal(refit_dtv_margin(&options), -1);
    image_free(&clean);
    image_free(&noisy);
}

static void a_faint_neighbour_counts_by_equation_22(void **state)
{
    (void)state;
    float values[] = {0, 1, 1, 0.25f};
    const RefitBuffer image = {values, 0, {0, 0, 2, 1}, 1, true};
    /* W is 0.25 towards the faint pixel and 1 from it, so the strengths are 0.5 and 1. */
    const double lambda = 10, link = 1 / 0.5 + 1;
    RefitBuffer result = dtv_image(dtv_options(lambda, 1), &image);
    assert_near(result.pixels[0], 0.25 * link / (lambda + 0.25 * link), 1e-6);
    assert_near(result.pixels[2], lambda / (lambda + link), 1e-6);
    image_free(&result);
}

static void grey_stored_as_colour_gives_the_grey_result(void **state)
{
    (void)state;
    RefitBuffer grey = image_scene((RefitRect){0, 0, 24, 16}, 1, false, 4);
    image_add_noise(&grey, 0.05, &(Random){4});
    RefitBuffer from_grey = dtv_image(dtv_options(30, 5), &grey);
    for (int channels = 2; channels <= REFIT_MAX_CHANNELS; channels++) {
        RefitBuffer colour = image_repeat_grey(&grey, channels);
        RefitBuffer expected = image_repeat_grey(&from_grey, channels);
        RefitBuffer result = dtv_image(dtv_options(30, 5), &colour);
        assert_at_most(image_max_difference(&result, &expected), 1e-5);
        image_free(&colour);
        image_free(&expected);
        image_free(&result);
    }
    image_free(&grey);
    image_free(&from_grey);
}

static void options_that_are_not_settled_are_settled_on_the_input(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 40, 40}, 1, false, 5);
    image_add_noise(&image, 0.05, &(Random){5});
    RefitDtvOptions options = dtv_options(0, 20);
    options.tolerance = 0.01;
    RefitBuffer analysed = dtv_image(options, &image), result = image_like(&image);
    assert_int_equal(refit_dtv(&options, &image, &result, NULL), REFIT_OK);
    assert_at_most(image_max_difference(&result, &analysed), 0);
    image_free(&image);
    image_free(&analysed);
    image_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_iteration_is_equations_7_to_11),
        cmocka_unit_test(the_maximum_principle_holds),
        cmocka_unit_test(an_edge_in_one_channel_protects_a_faint_one_in_another),
        cmocka_unit_test(the_indicator_leaves_smooth_parts_alone),
        cmocka_unit_test(lambda_from_the_noise_is_near_the_best),
        cmocka_unit_test(a_tolerance_becomes_the_count_of_equation_12),
        cmocka_unit_test(after_mls_it_removes_the_overshoot_at_an_edge),
        cmocka_unit_test(nan_and_hidden_colour_do_not_spread),
        cmocka_unit_test(every_instruction_set_agrees_with_the_reference),
        cmocka_unit_test(any_tiling_and_thread_count_gives_the_same_bits),
        cmocka_unit_test(it_has_good_manners),
        cmocka_unit_test(a_faint_neighbour_counts_by_equation_22),
        cmocka_unit_test(grey_stored_as_colour_gives_the_grey_result),
        cmocka_unit_test(options_that_are_not_settled_are_settled_on_the_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
