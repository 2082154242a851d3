/* Where the formula breaks down, the result stays a plausible picture. */
#include "mls/filter.h"

static void a_line_of_pixels_is_fitted_along_itself(void **state)
{
    (void)state;
    for (int shape = 0; shape < 4; shape++) {
        const RefitRect rects[] = {{0, 0, 40, 1}, {0, 0, 1, 40}, {0, 0, 1, 1}, {0, 0, 24, 24}};
        RefitBuffer image = image_new(rects[shape], 1, true);
        FOR_PIXELS (image.rect) {
            buffer_at(&image, x, y)[0] = (float)pow((x + y) / 50.0, 2);
            buffer_at(&image, x, y)[1] = shape < 3 || x == y; /* the last is a diagonal */
        }
        for (int method = 0; method < 3; method++) {
            for (int degree = 2; degree <= 4; degree++) {
                const RefitMlsOptions options = mls_options(method, 2, degree);
                assert_at_most(mls_error(&options, &image, &image), 1e-5);
            }
        }
        image_free(&image);
    }
}

static void an_edge_stays_sharp_when_every_weight_underflows(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){0, 0, 30, 12}, 1, false);
    FOR_PIXELS (image.rect)
        *buffer_at(&image, x, y) = x >= 13;
    /* MLS starts a third of the way up the edge, which is hundreds of m from every knot. */
    for (int degree = 0; degree <= 4; degree++) {
        RefitMlsOptions options = mls_options(REFIT_MLS_ROBUST_BILATERAL, 2, degree);
        options.m = 0.001;
        assert_at_most(mls_error(&options, &image, &image), 1e-4);
    }
    image_free(&image);
}

static void few_knots_leave_no_hole_and_no_speck(void **state)
{
    (void)state;
    Random random = {1};
    RefitBuffer flat = image_new((RefitRect){0, 0, 90, 70}, 1, false);
    FOR_PIXELS (flat.rect)
        *buffer_at(&flat, x, y) = 0.5f;
    for (int trial = 0; trial < 12; trial++) {
        RefitMlsOptions options = mls_options(trial % 3, 0.5 + trial % 4, trial % 5);
        options.sample_fraction = trial < 6 ? 0.0625 : 0.01;
        options.iterations = 2;
        options.seed = trial;
        /* A pixel that was left as it is, or was used though no knot, would show as 100. */
        RefitBuffer image = image_clone(&flat);
        image_add_noise(&image, 0.02, &random);
        FOR_PIXELS (image.rect)
            if (!refit_is_knot(options.seed, options.sample_fraction, x, y))
                *buffer_at(&image, x, y) = 100;
        assert_at_most(mls_error(&options, &image, &flat), 0.2);
        image_free(&image);
    }
    image_free(&flat);
}

static void without_any_knot_the_image_stays(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 5, 5}, 3, false, 1);
    RefitMlsOptions options = mls_options(REFIT_MLS_ROBUST_BILATERAL, 2, 2);
    options.sample_fraction = 0.001;
    FOR_PIXELS (image.rect)
        assert_false(refit_is_knot(options.seed, options.sample_fraction, x, y));
    assert_at_most(mls_error(&options, &image, &image), 0);
    image_free(&image);
}

static void nan_and_hidden_colour_do_not_spread(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){0, 0, 40, 30}, 2, true),
                expected = image_like(&image);
    const float wild[] = {NAN, INFINITY, -INFINITY, 3e38f};
    FOR_PIXELS (image.rect) {
        float *pixel = buffer_at(&image, x, y), *want = buffer_at(&expected, x, y);
        const bool hidden = x > 25 || (x + 3 * y) % 11 == 0;
        want[0] = pixel[0] = hidden ? 77 : 0.25f;
        want[1] = pixel[1] = hidden ? NAN : -3;
        want[2] = pixel[2] = !hidden;
        if (!hidden && (x * y) % 13 == 5)
            pixel[x % 2] = wild[y % 4];
    }
    for (int trial = 0; trial < 12; trial++) {
        RefitMlsOptions options = mls_options(trial % 3, 2, trial % 5);
        options.start = trial / 3 % 2;
        options.sample_fraction = trial < 6 ? 1 : 0.3;
        options.iterations = 2;
        assert_at_most(mls_error(&options, &image, &expected), 2e-4);
    }
    image_free(&image);
    image_free(&expected);
}

static void a_terrain_in_metres_works_like_one_in_0_to_1(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 40, 30}, 1, false, 2);
    image_add_noise(&image, 0.03, &(Random){2});
    RefitMlsOptions options = mls_options(REFIT_MLS_ROBUST_BILATERAL, 2, 2);
    RefitBuffer expected = mls_image(&options, &image);
    FOR_PIXELS (image.rect) {
        *buffer_at(&image, x, y) = *buffer_at(&image, x, y) * 2000 - 400;
        *buffer_at(&expected, x, y) = *buffer_at(&expected, x, y) * 2000 - 400;
    }
    options.m *= 2000;
    assert_at_most(mls_error(&options, &image, &expected), 2000 * 2e-5);
    image_free(&image);
    image_free(&expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_of_pixels_is_fitted_along_itself),
        cmocka_unit_test(an_edge_stays_sharp_when_every_weight_underflows),
        cmocka_unit_test(few_knots_leave_no_hole_and_no_speck),
        cmocka_unit_test(without_any_knot_the_image_stays),
        cmocka_unit_test(nan_and_hidden_colour_do_not_spread),
        cmocka_unit_test(a_terrain_in_metres_works_like_one_in_0_to_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
