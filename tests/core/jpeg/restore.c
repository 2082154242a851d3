/* Denoise on compressed pictures. */
#include "denoise/filter.h"
#include "jpeg/codec.h"
#include "support/near.h"

static RefitBuffer compressed(const RefitBuffer *image, int quality)
{
    RefitJpegTrace truth;
    return codec_round_trip(
        image, &(Codec){.quality = quality, .chroma_width = 2, .chroma_height = 2}, &truth);
}

static double gain_of(const RefitDenoiseOptions *options, const RefitBuffer *decoded,
                      const RefitBuffer *clean)
{
    RefitBuffer result = denoise_with(options, decoded);
    const double gain = image_psnr(&result, clean) - image_psnr(decoded, clean);
    image_free(&result);
    return gain;
}

static void a_photograph_gains_at_every_quality_also_after_a_crop(void **state)
{
    (void)state;
    static const double cases[][2] = {{10, 1}, {30, 1}, {60, 0.9}, {90, 0.2}, {95, 0}};
    const RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer clean = image_from_data("kodak/kodim07.png", 3);
    for (int i = 0; i < COUNT(cases); i++) {
        RefitBuffer decoded = compressed(&clean, (int)cases[i][0]);
        RefitBuffer crop = buffer_crop(&decoded, (RefitRect){101 + i, 93, 300, 300}),
                    truth = buffer_crop(&clean, crop.rect);
        crop.rect.x = crop.rect.y = truth.rect.x = truth.rect.y = 0;
        assert_at_least(gain_of(&options, &crop, &truth), cases[i][1]);
        image_free(&decoded);
    }
    image_free(&clean);
}

static void off_leaves_the_blocks(void **state)
{
    (void)state;
    for (int channels = 1; channels <= 3; channels += 2) {
        RefitBuffer clean = image_scene((RefitRect){0, 0, 192, 192}, channels, false, 1),
                    decoded = compressed(&clean, 15);
        RefitDenoiseOptions options = denoise_defaults();
        const double with = gain_of(&options, &decoded, &clean);
        options.jpeg = REFIT_JPEG_OFF;
        assert_at_least(with, gain_of(&options, &decoded, &clean) + 0.7);
        image_free(&clean);
        image_free(&decoded);
    }
}

static void the_result_compresses_to_the_same_file(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene((RefitRect){0, 0, 192, 192}, 1, false, 2),
                decoded = compressed(&clean, 20);
    RefitBuffer result = denoise(&decoded), again = compressed(&result, 20);
    assert_at_least(image_rms_difference(&result, &decoded), 0.005);
    assert_at_most(image_rms_difference(&again, &decoded),
                   0.2 * image_rms_difference(&result, &decoded));
    image_free(&clean);
    image_free(&decoded);
    image_free(&result);
    image_free(&again);
}

static void a_picture_that_never_was_jpeg_is_treated_alike(void **state)
{
    (void)state;
    Random random = {1};
    RefitBuffer image = codec_picture((RefitRect){0, 0, 128, 128}, 3, 3);
    add_levels(&image, 5, &random);
    RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer automatic = denoise_with(&options, &image);
    options.jpeg = REFIT_JPEG_OFF;
    RefitBuffer off = denoise_with(&options, &image);
    assert_at_most(image_max_difference(&automatic, &off), 0);
    image_free(&image);
    image_free(&automatic);
    image_free(&off);
}

static void the_contract_holds_with_a_trace(void **state)
{
    (void)state;
    Random random = {2};
    const RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer clean = codec_picture((RefitRect){-203, 5, 400, 48}, 3, 4),
                decoded = compressed(&clean, 30);
    assert_true(measure(&decoded).jpeg.step[0][0][0] > 0);
    const Filter filter = denoise_filter(&options, &decoded);
    check_regions_and_threads(&filter, &decoded, &random);
    check_good_manners(&filter, &decoded);
    image_free(&clean);
    image_free(&decoded);
}

/* The constraint brings back some of the ringing, which would cross the limits. */
static void black_and_white_stay_within_0_to_1(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene((RefitRect){0, 0, 131, 192}, 1, false, 2);
    FOR_PIXELS (clean.rect)
        *buffer_at(&clean, x, y) = fminf(fmaxf(2 * *buffer_at(&clean, x, y) - 0.5f, 0), 1);
    RefitBuffer decoded = compressed(&clean, 20), result = denoise(&decoded);
    assert_true(measure(&decoded).jpeg.step[0][0][0] > 0);
    FOR_PIXELS (result.rect)
        assert_near(*buffer_at(&result, x, y), 0.5, 0.5);
    image_free(&clean);
    image_free(&decoded);
    image_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_photograph_gains_at_every_quality_also_after_a_crop),
        cmocka_unit_test(off_leaves_the_blocks),
        cmocka_unit_test(the_result_compresses_to_the_same_file),
        cmocka_unit_test(a_picture_that_never_was_jpeg_is_treated_alike),
        cmocka_unit_test(the_contract_holds_with_a_trace),
        cmocka_unit_test(black_and_white_stay_within_0_to_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
