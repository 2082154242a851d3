/* What a measurement is used for once it is made: its text, and settings for Robust MLS. */
#include <string.h>

#include "mls/filter.h"
#include "noise/damage.h"

/* As a layer effect of the first release holds it. */
#define FIRST_RELEASE                                                                              \
    "refit-noise sigma=4e-2 luma=5e-2 chroma=3e-2 impulses=0 "                                     \
    "by-scale=5e-2,5e-2,6e-2,6e-2,6e-2,1e-2,2e-2,4e-2,8e-2,9e-2 "                                  \
    "by-brightness=5e-1,8e-1,1,1,1,1,11e-1,12e-1 darkest=-25e-2 brightest=3e2 clipping=0 "         \
    "salt-pepper=0 grey=0 bounded=0"

static void the_text_gives_back_the_same_bits(void **state)
{
    (void)state;
    Random random = {1};
    for (int trial = 0; trial < 30; trial++) {
        RefitBuffer image = image_random(60, 60, &random);
        const float scale = powf(10, (float)random_int(&random, -12, 12));
        FOR_PIXELS (image.rect)
            buffer_at(&image, x, y)[0] *= scale;
        RefitNoise noise = measure(&image), read;
        refit_noise_init(&read, sizeof read);
        char text[REFIT_NOISE_TEXT_SIZE];
        assert_int_equal(refit_noise_to_text(&noise, text, NULL), REFIT_OK);
        assert_null(strchr(text, '.'));
        assert_int_equal(refit_noise_from_text(&read, text, NULL), REFIT_OK);
        assert_memory_equal(&read, &noise, offsetof(RefitNoise, bounded) + sizeof(bool));
        assert_memory_equal(&read.version, &noise.version,
                            offsetof(RefitNoise, dithered) + sizeof(bool) -
                                offsetof(RefitNoise, version));
        assert_non_null(strstr(text, " version=2 "));
        image_free(&image);
    }
}

static void old_and_newer_texts_are_read(void **state)
{
    (void)state;
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    assert_int_equal(refit_noise_from_text(&noise, FIRST_RELEASE " banding=1,2", NULL), REFIT_OK);
    assert_true(noise.sigma == 0.04f && noise.by_scale[1][4] == 0.09f && noise.darkest == -0.25f);
    assert_false(noise.bounded);
    assert_int_equal(noise.version, 1);
    char text[REFIT_NOISE_TEXT_SIZE];
    assert_int_equal(refit_noise_to_text(&noise, text, NULL), REFIT_OK);
    assert_string_equal(text, FIRST_RELEASE);
    /* As it comes back from a file. */
    assert_int_equal(refit_noise_from_text(&noise, FIRST_RELEASE "\r\n", NULL), REFIT_OK);
}

static void a_damaged_text_is_refused_by_name(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {NULL, "no measurement"},
        {"", "no measurement"},
        {"refit-noise sigma=1", "lacks its luma"},
        {"refit-noise sigma=", "sigma cannot be read"},
        {"refit-noise sigma=1,2", "sigma cannot be read at character 20"},
        {"refit-noise sigma=0.5", "sigma cannot be read"},
        {"refit-noise sigma=1e99", "sigma is inf"},
        {"refit-noise sigma=1 luma=-1", "luma is -1"},
        {FIRST_RELEASE " version=3", "version is 3"},
        {FIRST_RELEASE " version=2", "lacks its by-place"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        RefitNoise noise;
        RefitRun run;
        refit_noise_init(&noise, sizeof noise);
        refit_run_init(&run, sizeof run);
        assert_int_equal(refit_noise_from_text(&noise, cases[i][0], &run), REFIT_ERROR_ARGUMENT);
        assert_non_null(strstr(run.message, cases[i][1]));
        assert_true(noise.sigma == 0);
    }
}

static double psnr_after_mls(const RefitMlsOptions *options, const RefitBuffer *noisy,
                             const RefitBuffer *clean)
{
    RefitBuffer result = mls_image(options, noisy);
    const double psnr = image_psnr(&result, clean);
    image_free(&result);
    return psnr;
}

static void suggested_settings_of_mls_follow_the_noise(void **state)
{
    (void)state;
    Random random = {2};
    RefitBuffer clean = image_scene((RefitRect){0, 0, 96, 96}, 3, false, 1);
    RefitMlsOptions before = {0};
    for (int levels = 4; levels <= 36; levels *= 3) {
        RefitBuffer noisy = image_clone(&clean);
        add_levels(&noisy, levels, &random);
        const RefitNoise noise = measure(&noisy);
        RefitMlsOptions options;
        refit_mls_options_init(&options, sizeof options);
        assert_int_equal(refit_mls_suggest(&options, &noise, NULL), REFIT_OK);
        assert_true(options.sigma > before.sigma && options.m > before.m);
        assert_at_least(psnr_after_mls(&options, &noisy, &clean), image_psnr(&noisy, &clean) + 4);
        before = options;
        image_free(&noisy);
    }
    image_free(&clean);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_text_gives_back_the_same_bits),
        cmocka_unit_test(old_and_newer_texts_are_read),
        cmocka_unit_test(a_damaged_text_is_refused_by_name),
        cmocka_unit_test(suggested_settings_of_mls_follow_the_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
