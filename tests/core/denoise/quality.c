/* Floors of quality, and what the sliders do. */
#include "denoise/filter.h"

static const RefitRect area = {0, 0, 160, 160};

static void a_scene_comes_back_from_each_kind_of_noise(void **state)
{
    (void)state;
    Random random = {1};
    for (int channels = 1; channels <= 3; channels += 2) {
        RefitBuffer clean = image_scene(area, channels, false, 1), noisy = image_clone(&clean);
        assert_at_least(psnr_after_denoise(&noisy, &clean), 60);
        noisy = image_clone(&clean);
        add_levels(&noisy, 10, &random);
        assert_at_least(psnr_after_denoise(&noisy, &clean), 40);
        noisy = image_clone(&clean);
        add_levels(&noisy, 25, &random);
        assert_at_least(psnr_after_denoise(&noisy, &clean), 33.5);
        noisy = image_clone(&clean);
        add_shot_noise(&noisy, &random);
        assert_at_least(psnr_after_denoise(&noisy, &clean), 38);
        image_free(&clean);
    }
}

static void a_photograph_keeps_its_quality(void **state)
{
    (void)state;
    Random random = {2};
    static const double cases[][3] = {
        {0, 0, 46}, {10, 0, 37.5}, {25, 0, 32.3}, {0, 0.2, 39.5}, {10, 0.1, 36.2}};
    RefitBuffer clean = image_from_data("kodak/kodim07.png", 3);
    for (int i = 0; i < COUNT(cases); i++) {
        RefitBuffer noisy = image_clone(&clean);
        add_levels(&noisy, cases[i][0], &random);
        add_impulses(&noisy, cases[i][1], false, &random);
        assert_at_least(psnr_after_denoise(&noisy, &clean), cases[i][2]);
    }
    image_free(&clean);
}

/* The RMS of red less blue, halved. */
static double colour_of(const RefitBuffer *image)
{
    double sum = 0;
    FOR_PIXELS (image->rect)
        sum += pow(buffer_at(image, x, y)[0] - buffer_at(image, x, y)[2], 2);
    return sqrt(sum / (double)rect_area(image->rect)) / 2;
}

static void chroma_sets_how_far_blotches_go(void **state)
{
    (void)state;
    Random random = {3};
    RefitBuffer image = flat_image(200, 3, 0.5f);
    add_blotches(&image, 0.02, &random);
    image_add_noise(&image, 0.01, &random);
    RefitDenoiseOptions options = denoise_defaults();
    double left[3];
    for (int chroma = 0; chroma < 3; chroma++) {
        options.chroma = chroma;
        RefitBuffer result = denoise_with(&options, &image);
        left[chroma] = colour_of(&result) / colour_of(&image);
        image_free(&result);
    }
    assert_at_most(fabs(left[0] - 1), 1e-4);
    assert_at_most(left[1], 0.3);
    assert_at_most(left[2], 0.9 * left[1]);
    image_free(&image);
}

static void half_the_strength_leaves_half_the_grain(void **state)
{
    (void)state;
    Random random = {4};
    RefitBuffer clean = flat_image(100, 3, 0.5f), image = image_clone(&clean);
    image_add_noise(&image, 0.04, &random);
    RefitDenoiseOptions options = denoise_defaults();
    options.strength = 0.5;
    RefitBuffer result = denoise_with(&options, &image);
    assert_at_most(fabs(image_rms_difference(&result, &clean) - 0.02), 0.002);
    image_free(&clean);
    image_free(&image);
    image_free(&result);
}

static void a_given_level_replaces_the_measured_one(void **state)
{
    (void)state;
    Random random = {5};
    RefitBuffer clean = flat_image(100, 1, 0.5f), image = image_clone(&clean);
    image_add_noise(&image, 0.04, &random);
    RefitDenoiseOptions options = denoise_defaults();
    options.noise = 0.004;
    RefitBuffer low = denoise_with(&options, &image);
    options.noise = 0.04;
    RefitBuffer right = denoise_with(&options, &image);
    assert_at_least(image_rms_difference(&low, &clean), 0.035);
    assert_at_most(image_rms_difference(&right, &clean), 0.006);
    image_free(&clean);
    image_free(&image);
    image_free(&low);
    image_free(&right);
}

static void clipped_noise_leaves_no_haze(void **state)
{
    (void)state;
    Random random = {6};
    RefitBuffer clean = flat_image(100, 3, 0.02f), image = image_clone(&clean);
    add_levels(&image, 25, &random);
    /* The mean of the clipped noise alone would give 30.4 dB. */
    assert_at_least(psnr_after_denoise(&image, &clean), 37);
    image_free(&clean);
}

static void values_beyond_0_to_1_survive(void **state)
{
    (void)state;
    Random random = {7};
    RefitBuffer clean = image_scene(area, 1, false, 2);
    FOR_PIXELS (area)
        *buffer_at(&clean, x, y) = 3000 * *buffer_at(&clean, x, y) - 1000;
    RefitBuffer noisy = image_clone(&clean);
    image_add_noise(&noisy, 60, &random);
    RefitBuffer result = denoise(&noisy);
    assert_at_most(image_rms_difference(&result, &clean), 18);
    image_free(&clean);
    image_free(&noisy);
    image_free(&result);
}

/* The error that is left must not depend on a pixel's place in the lattice of groups. */
static void there_is_no_grid(void **state)
{
    (void)state;
    Random random = {8};
    RefitBuffer image = flat_image(256, 1, 0.5f);
    image_add_noise(&image, 0.08, &random);
    RefitBuffer result = denoise(&image);
    const RefitRect inside = rect_grow(image.rect, -16);
    double steps[4] = {0}, mean = 0;
    FOR_PIXELS (inside) {
        const double step = pow(*buffer_at(&result, x + 1, y) - *buffer_at(&result, x, y), 2);
        steps[x % 4] += step;
        mean += step / 4;
    }
    for (int phase = 0; phase < 4; phase++)
        assert_at_most(fabs(sqrt(steps[phase] / mean) - 1), 0.1);
    image_free(&image);
    image_free(&result);
}

static void more_effort_gives_a_better_picture(void **state)
{
    (void)state;
    Random random = {9};
    RefitBuffer whole = image_from_data("kodak/kodim08.png", 1);
    const RefitBuffer clean = buffer_crop(&whole, (RefitRect){150, 150, 200, 200});
    RefitBuffer noisy = image_like(&clean);
    buffer_copy(&clean, &noisy);
    image_add_noise(&noisy, 25.0 / 255, &random);
    RefitDenoiseOptions options = denoise_defaults();
    options.effort = REFIT_EFFORT_BEST;
    RefitBuffer best = denoise_with(&options, &noisy);
    assert_at_least(image_psnr(&best, &clean), psnr_after_denoise(&noisy, &clean) + 0.1);
    image_free(&whole);
    image_free(&best);
}

/* Hatching is fine detail in what was a flat area. The first release left 2.9 levels. */
static void strong_noise_leaves_no_hatching(void **state)
{
    (void)state;
    Random random = {10};
    RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer image = flat_image(160, 1, 0.5f);
    image_add_noise(&image, 0.2, &random);
    for (options.effort = REFIT_EFFORT_NORMAL; options.effort <= REFIT_EFFORT_BEST;
         options.effort++) {
        RefitBuffer result = denoise_with(&options, &image);
        const RefitRect inside = rect_grow(image.rect, -8);
        double squares = 0;
        FOR_PIXELS (inside) {
            const float *value = buffer_at(&result, x, y);
            squares += pow(value[0] - (value[-1] + value[1] + value[-160] + value[160]) / 4, 2);
        }
        assert_at_most(sqrt(squares / (double)rect_area(inside)), 1.2 / 255);
        image_free(&result);
    }
    image_free(&image);
}

static void every_channel_is_cleaned(void **state)
{
    (void)state;
    Random random = {11};
    for (int channels = 2; channels <= REFIT_MAX_CHANNELS; channels += 2) {
        RefitBuffer clean = image_scene((RefitRect){0, 0, 64, 48}, channels, false, 3);
        RefitBuffer image = image_clone(&clean);
        image_add_noise(&image, 0.04, &random);
        RefitBuffer result = denoise(&image);
        /* The noise of one channel alone would be 0.02 or more. */
        assert_at_most(image_rms_difference(&result, &clean), 0.014);
        image_free(&clean);
        image_free(&image);
        image_free(&result);
    }
}

static void strength_above_1_takes_more_for_noise(void **state)
{
    (void)state;
    RefitBuffer clean = flat_image(48, 1, 0.5f), image = image_clone(&clean);
    image_add_noise(&image, 0.04, &(Random){12});
    RefitDenoiseOptions options = denoise_defaults();
    options.noise = 0.01;
    options.strength = 4;
    RefitBuffer result = denoise_with(&options, &image);
    assert_at_most(image_rms_difference(&result, &clean), 0.006);
    image_free(&clean);
    image_free(&image);
    image_free(&result);
}

static void each_place_is_smoothed_as_far_as_it_was_found_noisy(void **state)
{
    (void)state;
    RefitBuffer clean = flat_image(64, 1, 0.5f), image = image_clone(&clean);
    image_add_noise(&image, 0.04, &(Random){13});
    RefitNoise noise = measure(&image);
    for (int row = 0; row < REFIT_NOISE_PLACES; row++)
        for (int column = 0; column < REFIT_NOISE_PLACES / 2; column++)
            noise.by_place[row][column] = 0.2f;
    const RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer result = denoise_as_measured(&options, &noise, &image);
    const RefitBuffer left = buffer_crop(&result, (RefitRect){0, 0, 20, 64});
    const RefitBuffer right = buffer_crop(&result, (RefitRect){44, 0, 20, 64});
    assert_at_least(image_rms_difference(&left, &clean), 0.03);
    assert_at_most(image_rms_difference(&right, &clean), 0.008);
    image_free(&clean);
    image_free(&image);
    image_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scene_comes_back_from_each_kind_of_noise),
        cmocka_unit_test(a_photograph_keeps_its_quality),
        cmocka_unit_test(chroma_sets_how_far_blotches_go),
        cmocka_unit_test(half_the_strength_leaves_half_the_grain),
        cmocka_unit_test(a_given_level_replaces_the_measured_one),
        cmocka_unit_test(clipped_noise_leaves_no_haze),
        cmocka_unit_test(values_beyond_0_to_1_survive),
        cmocka_unit_test(there_is_no_grid),
        cmocka_unit_test(more_effort_gives_a_better_picture),
        cmocka_unit_test(strong_noise_leaves_no_hatching),
        cmocka_unit_test(every_channel_is_cleaned),
        cmocka_unit_test(strength_above_1_takes_more_for_noise),
        cmocka_unit_test(each_place_is_smoothed_as_far_as_it_was_found_noisy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
