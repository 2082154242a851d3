/* What Denoise promises whatever the picture. */
#include <string.h>

#include "denoise/filter.h"

/* A noisy scene; with alpha, it has a hole, a faint part and some NaN. */
static RefitBuffer troubled_scene(RefitRect rect, int channels, bool alpha, double impulses,
                                  Random *random)
{
    const RefitBuffer image = image_scene(rect, channels, alpha, channels);
    add_levels(&image, 10, random);
    add_impulses(&image, impulses, impulses < 0.05, random);
    FOR_PIXELS (rect) {
        float *pixel = buffer_at(&image, x, y);
        if (!alpha)
            continue;
        const double distance = hypot(x - rect.x - rect.width / 3.0, y - rect.y - 20);
        pixel[channels] = alpha_confidence((float)(distance / 6 - 1.5));
        if (random_uniform(random) < 0.002)
            pixel[0] = NAN;
    }
    return image;
}

static void every_instruction_set_agrees_with_the_reference(void **state)
{
    (void)state;
    Random random = {1};
    RefitDenoiseOptions options = denoise_defaults();
    for (int trial = 0; trial <= REFIT_MAX_CHANNELS; trial++) {
        const int channels = trial ? trial : 3;
        options.effort = trial ? REFIT_EFFORT_NORMAL : REFIT_EFFORT_BEST;
        RefitBuffer image = troubled_scene((RefitRect){-21, 5, 70, 45}, channels, channels % 2 == 0,
                                           channels == 1 ? 0.1 : 0, &random);
        if (channels == 3)
            add_blotches(&image, 0.02, &random);
        const Filter filter = denoise_filter(&options, &image);
        check_against_reference(&filter, &image, 1e-3);
        image_free(&image);
    }
}

static void any_tiling_and_thread_count_gives_the_same_bits(void **state)
{
    (void)state;
    Random random = {2};
    const RefitDenoiseOptions options = denoise_defaults();
    /* Long enough for margins to end inside the image. */
    static const struct {
        RefitRect rect;
        int channels;
        double impulses;
    } cases[] = {{{-150, -9, 330, 40}, 3, 0.0008},
                 {{3, -170, 36, 400}, 3, 0.1},
                 {{-77, -60, 170, 170}, 1, 0.01}};
    for (int i = 0; i < COUNT(cases); i++) {
        RefitBuffer image =
            troubled_scene(cases[i].rect, cases[i].channels, i != 1, cases[i].impulses, &random);
        const Filter filter = denoise_filter(&options, &image);
        check_regions_and_threads(&filter, &image, &random);
        image_free(&image);
    }
}

/* Strips at every phase of the lattices, in an image that is wider than a block. */
static void the_margin_is_enough_everywhere(void **state)
{
    (void)state;
    Random random = {3};
    const RefitDenoiseOptions options = denoise_defaults();
    for (int dense = 0; dense <= 1; dense++) {
        RefitBuffer image =
            troubled_scene((RefitRect){-530, 0, 1060, 20}, 3, false, dense * 0.1, &random);
        const RefitNoise noise = measure(&image);
        RefitBuffer whole = denoise(&image);
        for (int x = -14; x < 14; x++) {
            RefitBuffer strip = image_new((RefitRect){x, 0, 1, 20}, 3, false);
            const RefitRect read = rect_grow(strip.rect, refit_denoise_margin(&options, &noise));
            const RefitBuffer input = buffer_crop(&image, rect_intersect(read, image.rect));
            assert_int_equal(refit_denoise(&options, &noise, &input, &strip, NULL), REFIT_OK);
            assert_at_most(image_max_difference(&strip, &whole), 0);
            image_free(&strip);
        }
        image_free(&image);
        image_free(&whole);
    }
}

static void the_best_effort_keeps_the_regions_too(void **state)
{
    (void)state;
    Random random = {9};
    RefitDenoiseOptions options = denoise_defaults();
    options.effort = REFIT_EFFORT_BEST;
    RefitBuffer image = troubled_scene((RefitRect){-301, 3, 640, 14}, 3, false, 0, &random);
    options.noise = 0.04;
    const Filter filter = denoise_filter(&options, &image);
    check_regions_and_threads(&filter, &image, &random);
    image_free(&image);
}

static void it_has_good_manners(void **state)
{
    (void)state;
    Random random = {4};
    const RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer image = troubled_scene((RefitRect){0, 0, 40, 40}, 3, true, 0.1, &random);
    const Filter filter = denoise_filter(&options, &image);
    check_good_manners(&filter, &image);
    image_free(&image);
}

static void strength_0_changes_nothing(void **state)
{
    (void)state;
    Random random = {5};
    RefitDenoiseOptions options = denoise_defaults();
    options.strength = 0;
    options.impulses = REFIT_IMPULSES_ON;
    RefitBuffer image = troubled_scene((RefitRect){0, 0, 50, 50}, 3, true, 0.1, &random);
    RefitBuffer result = denoise_with(&options, &image);
    assert_memory_equal(result.pixels, image.pixels, rect_area(image.rect) * 4 * sizeof(float));
    assert_int_equal(refit_denoise_margin(&options, NULL), 0);
    image_free(&image);
    image_free(&result);
}

static void grey_stored_as_rgb_gives_the_same_as_grey(void **state)
{
    (void)state;
    Random random = {6};
    RefitDenoiseOptions options = denoise_defaults();
    for (int trial = 0; trial < 4; trial++) {
        options.noise = trial & 1 ? 0.05 : 0;
        RefitBuffer grey =
            troubled_scene((RefitRect){0, 0, 64, 64}, 1, false, trial & 2 ? 0.1 : 0, &random);
        RefitBuffer rgb = image_new(grey.rect, 3, false);
        FOR_PIXELS (grey.rect)
            set_pixel(&rgb, x, y, *buffer_at(&grey, x, y));
        RefitBuffer from_grey = denoise_with(&options, &grey),
                    from_rgb = denoise_with(&options, &rgb);
        FOR_PIXELS (grey.rect)
            set_pixel(&rgb, x, y, *buffer_at(&from_grey, x, y));
        /* Impulses are filled in every channel, which rounds differently. */
        assert_at_most(image_max_difference(&from_rgb, &rgb), trial & 2 ? 1e-4 : 0);
        image_free(&grey);
        image_free(&rgb);
        image_free(&from_grey);
        image_free(&from_rgb);
    }
}

static void what_is_no_sample_is_copied_and_never_leaks(void **state)
{
    (void)state;
    Random random = {7};
    RefitBuffer image = troubled_scene((RefitRect){0, 0, 80, 60}, 3, true, 0.05, &random);
    RefitBuffer before = denoise(&image);
    FOR_PIXELS (image.rect)
        if (buffer_at(&image, x, y)[3] == 0) {
            set_pixel(&image, x, y, 1000);
            set_pixel(&before, x, y, 1000);
        }
    RefitBuffer after = denoise(&image);
    assert_at_most(image_max_difference(&after, &before), 0);
    FOR_PIXELS (image.rect) {
        const float *from = buffer_at(&image, x, y), *to = buffer_at(&after, x, y);
        assert_true(from[3] == to[3] && !isnan(from[0]) == !isnan(to[0]));
    }
    image_free(&image);
    image_free(&before);
    image_free(&after);
}

static void any_size_value_and_setting_gives_finite_pixels(void **state)
{
    (void)state;
    Random random = {8};
    for (int trial = 0; trial < 200; trial++) {
        RefitBuffer image = image_random(trial % 4 ? 40 : 3, trial % 5 ? 40 : 3, &random);
        const float scale = trial % 3 ? powf(10, (float)random_int(&random, -20, 17)) : 1;
        FOR_PIXELS (image.rect)
            buffer_at(&image, x, y)[0] *= trial % 2 || random_uniform(&random) < 0.02 ? scale : 1;
        RefitDenoiseOptions options = denoise_defaults();
        options.noise = trial % 7 < 3 ? pow(10, random_int(&random, -16, 6)) : 0;
        options.strength = 4 * random_uniform(&random);
        options.chroma = random_int(&random, 0, 4);
        options.impulses = random_int(&random, 0, 2);
        RefitBuffer result = denoise_with(&options, &image);
        FOR_PIXELS (image.rect)
            for (int c = 0; c < image.channels; c++)
                assert_true(isfinite(buffer_at(&result, x, y)[c]) ||
                            isnan(buffer_at(&image, x, y)[c]));
        image_free(&image);
        image_free(&result);
    }
}

static void check_refused(const RefitDenoiseOptions *options, const RefitNoise *noise,
                          const char *name)
{
    RefitBuffer input = flat_image(4, 1, 0), output = image_like(&input);
    RefitRun run;
    refit_run_init(&run, sizeof run);
    assert_int_equal(refit_denoise(options, noise, &input, &output, &run), REFIT_ERROR_ARGUMENT);
    assert_non_null(strstr(run.message, name));
    assert_int_equal(refit_denoise_margin(options, noise), -1);
    image_free(&input);
    image_free(&output);
}

static void bad_arguments_are_refused_by_name(void **state)
{
    (void)state;
    const size_t size = sizeof(RefitDenoiseOptions);
    check_refused(NULL, NULL, "not initialised");
    check_refused(&(RefitDenoiseOptions){.size = size, .noise = -1}, NULL, "noise");
    check_refused(&(RefitDenoiseOptions){.size = size, .strength = NAN}, NULL, "strength");
    check_refused(&(RefitDenoiseOptions){.size = size, .chroma = 5}, NULL, "chroma");
    check_refused(&(RefitDenoiseOptions){.size = size, .impulses = 3}, NULL, "impulses");
    check_refused(&(RefitDenoiseOptions){.size = size, .effort = 2}, NULL, "effort");
    check_refused(&(RefitDenoiseOptions){.size = size, .jpeg = 2}, NULL, "jpeg");
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    noise.by_scale[1][2] = NAN;
    check_refused(&(RefitDenoiseOptions){.size = size}, &noise, "by-scale");
    refit_noise_init(&noise, sizeof noise);
    noise.jpeg.step[0][0][0] = 16;
    check_refused(&(RefitDenoiseOptions){.size = size}, &noise, "jpeg-steps");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_instruction_set_agrees_with_the_reference),
        cmocka_unit_test(any_tiling_and_thread_count_gives_the_same_bits),
        cmocka_unit_test(the_margin_is_enough_everywhere),
        cmocka_unit_test(the_best_effort_keeps_the_regions_too),
        cmocka_unit_test(it_has_good_manners),
        cmocka_unit_test(strength_0_changes_nothing),
        cmocka_unit_test(grey_stored_as_rgb_gives_the_same_as_grey),
        cmocka_unit_test(what_is_no_sample_is_copied_and_never_leaks),
        cmocka_unit_test(any_size_value_and_setting_gives_finite_pixels),
        cmocka_unit_test(bad_arguments_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
