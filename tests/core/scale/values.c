/* Every filter on any scale of values: f(s x) = s f(x), with parameters in their unit scaled along.
 */
#include <float.h>

#include "denoise/filter.h"
#include "descreen/printing.h"
#include "enlarge/enlarging.h"
#include "fill/damage.h"
#include "jpeg/codec.h"
#include "match/looks.h"
#include "mls/filter.h"
#include "warp/pinning.h"

/* In dB. The first is a quarter of a level. Without a white pixel to go by, or with a table whose
 * nodes lie elsewhere, the second is asked for. */
#define SAME 60
#define ALIKE 45

static const RefitRect CROP = {96, 40, 112, 96};

/* `scale` is what `image` was multiplied by. */
typedef RefitBuffer ScaleTrial(const RefitBuffer *image, double scale);

static RefitBuffer times(const RefitBuffer *image, double factor)
{
    const RefitBuffer scaled = image_clone(image);
    FOR_PIXELS (image->rect)
        for (int c = 0; c < image->channels; c++)
            buffer_at(&scaled, x, y)[c] = (float)(buffer_at(image, x, y)[c] * factor);
    return scaled;
}

static void add_to_all(const RefitBuffer *image, float offset)
{
    FOR_PIXELS (image->rect)
        for (int c = 0; c < image->channels; c++)
            buffer_at(image, x, y)[c] += offset;
}

static double agreement(ScaleTrial *trial, const RefitBuffer *image, double scale,
                        const RefitBuffer *expected)
{
    RefitBuffer scaled = times(image, scale), result = trial(&scaled, scale);
    RefitBuffer back = times(&result, 1 / scale);
    const double psnr = image_psnr(&back, expected);
    image_free(&back);
    image_free(&result);
    image_free(&scaled);
    return psnr;
}

/* At both ends, as 10 and 12 bits in 16, as floats of 0 to 255, and on each side at random. With
 * `exact`, by the nearest powers of two, which round nothing. Frees the image. */
static void check_scales(ScaleTrial *trial, RefitBuffer image, double least, bool exact)
{
    Random random = {(uint64_t)(1e6 * fabsf(image.pixels[0]))};
    const double scales[] = {1e-20,
                             1e20,
                             1023 / 65535.0,
                             4095 / 65535.0,
                             255,
                             pow(10, -1 - 19 * random_uniform(&random)),
                             pow(10, 1 + 19 * random_uniform(&random))};
    RefitBuffer expected = trial(&image, 1);
    double worst = INFINITY;
    for (int i = 0; i < COUNT(scales); i++) {
        const double scale = exact ? exp2(round(log2(scales[i]))) : scales[i];
        const double psnr = agreement(trial, &image, scale, &expected);
        if (!(psnr >= least))
            print_message("# times %g: %.1f dB\n", scale, psnr);
        worst = psnr >= worst ? worst : psnr;
        assert_false(isnan(psnr));
    }
    assert_at_least(worst, least);
    image_free(&expected);
    image_free(&image);
}

static RefitBuffer photograph(void)
{
    RefitBuffer whole = image_photograph("coffee");
    const RefitBuffer part = buffer_crop(&whole, CROP), copy = image_clone(&part);
    image_free(&whole);
    return copy;
}

/* Clipped at black and at white. */
static RefitBuffer noisy(double levels)
{
    const RefitBuffer image = photograph();
    add_levels(&image, levels, &(Random){1});
    return image;
}

static RefitBuffer with_holes(void)
{
    RefitBuffer opaque = photograph();
    const RefitBuffer image = with_alpha(&opaque);
    lose_scratches(&image, 4, &(Random){2});
    lose_rect(&image, (RefitRect){CROP.x + 40, CROP.y + 30, 22, 19});
    image_free(&opaque);
    return image;
}

static RefitBuffer run_mls(const RefitBuffer *image, double scale)
{
    RefitMlsOptions options = mls_options(REFIT_MLS_ROBUST_BILATERAL, 1.2, 2);
    options.m *= scale;
    return mls_image(&options, image);
}

static RefitBuffer run_sparse_mls(const RefitBuffer *image, double scale)
{
    RefitMlsOptions options = mls_options(REFIT_MLS_ROBUST_RESIDUAL, 2, 1);
    options.m *= scale;
    options.loss = REFIT_LOSS_L1;
    options.sample_fraction = 0.3;
    return mls_image(&options, image);
}

static RefitBuffer run_plain_mls(const RefitBuffer *image, double)
{
    const RefitMlsOptions options = mls_options(REFIT_MLS_PLAIN, 2, 2);
    return mls_image(&options, image);
}

static RefitBuffer run_suggested_mls(const RefitBuffer *image, double)
{
    RefitMlsOptions options = mls_options(REFIT_MLS_ROBUST_BILATERAL, 1, 1);
    const RefitNoise noise = measure(image);
    assert_int_equal(refit_mls_suggest(&options, &noise, NULL), REFIT_OK);
    return mls_image(&options, image);
}

static void mls_scales(void **)
{
    check_scales(run_mls, noisy(12), SAME, false);
    check_scales(run_sparse_mls, noisy(12), SAME, false);
    check_scales(run_plain_mls, noisy(12), SAME, false);
    check_scales(run_suggested_mls, noisy(12), SAME, false);
}

static RefitBuffer dtv_with(const RefitBuffer *image, double lambda, double threshold)
{
    RefitDtvOptions options;
    refit_dtv_options_init(&options, sizeof options);
    options.lambda = lambda;
    options.threshold = threshold;
    options.tolerance = 0.001;
    const RefitBuffer result = image_like(image);
    assert_int_equal(refit_dtv(&options, image, &result, NULL), REFIT_OK);
    return result;
}

static RefitBuffer run_dtv(const RefitBuffer *image, double scale)
{
    return dtv_with(image, 20 / scale, 0.05 * scale);
}

static RefitBuffer run_measured_dtv(const RefitBuffer *image, double)
{
    return dtv_with(image, 0, 0);
}

static void dtv_scales(void **)
{
    check_scales(run_dtv, noisy(20), SAME, false);
    check_scales(run_measured_dtv, noisy(20), SAME, false);
}

/* By way of the text, as an effect does. */
static RefitBuffer run_denoise(const RefitBuffer *image, double)
{
    RefitNoise noise = measure(image);
    char text[REFIT_NOISE_TEXT_SIZE];
    assert_int_equal(refit_noise_to_text(&noise, text, NULL), REFIT_OK);
    refit_noise_init(&noise, sizeof noise);
    assert_int_equal(refit_noise_from_text(&noise, text, NULL), REFIT_OK);
    const RefitDenoiseOptions options = denoise_defaults();
    return denoise_as_measured(&options, &noise, image);
}

static RefitBuffer run_told_denoise(const RefitBuffer *image, double scale)
{
    RefitDenoiseOptions options = denoise_defaults();
    options.noise = 0.06 * scale;
    return denoise_with(&options, image);
}

/* With the struct of a header that has no unit. */
static RefitBuffer run_older_denoise(const RefitBuffer *image, double)
{
    RefitNoise noise;
    refit_noise_init(&noise, offsetof(RefitNoise, unit));
    const RefitSource source = refit_buffer_source(image);
    assert_int_equal(refit_noise_measure(&noise, &source, NULL), REFIT_OK);
    const RefitDenoiseOptions options = denoise_defaults();
    return denoise_as_measured(&options, &noise, image);
}

static void denoise_scales(void **)
{
    check_scales(run_denoise, noisy(25), SAME, false);
    check_scales(run_told_denoise, noisy(15), SAME, false);

    const RefitBuffer unclipped = photograph();
    image_add_noise(&unclipped, 0.04, &(Random){3});
    check_scales(run_older_denoise, image_clone(&unclipped), ALIKE, false);
    check_scales(run_denoise, unclipped, ALIKE, false);

    const RefitBuffer peppered = noisy(5);
    Random random = {4};
    FOR_PIXELS (CROP) {
        const double chance = random_uniform(&random);
        for (int c = 0; c < 3 && chance < 0.1; c++)
            buffer_at(&peppered, x, y)[c] = chance < 0.05;
    }
    check_scales(run_denoise, peppered, SAME, false);

    RefitBuffer clean = photograph();
    RefitJpegTrace truth;
    check_scales(run_denoise,
                 codec_round_trip(&clean, &(Codec){20, 2, 2, .repeated = false}, &truth), SAME,
                 false);
    image_free(&clean);
}

/* Faint and noisy, as in fluorescence, with a few pixels at white. */
static void a_dark_picture_keeps_its_white(void **)
{
    RefitBuffer plain = photograph();
    RefitBuffer dark = times(&plain, 0.08);
    image_free(&plain);
    add_levels(&dark, 4, &(Random){8});
    FOR_PIXELS (((RefitRect){CROP.x + 50, CROP.y + 40, 4, 4}))
        set_pixel(&dark, x, y, 1);
    RefitBuffer expected = run_denoise(&dark, 1);
    static const double scales[] = {1e-20, 4095 / 65535.0, 1e20};
    for (int i = 0; i < COUNT(scales); i++)
        assert_at_least(agreement(run_denoise, &dark, scales[i], &expected), 20 + SAME);
    image_free(&expected);
    image_free(&dark);
}

static RefitBuffer run_fill(const RefitBuffer *image, double scale)
{
    FillCall call = {.options = fill_defaults()};
    call.options.noise = 0.01 * scale;
    call.options.dtv = true;
    return filled(&call, image);
}

static RefitBuffer run_scattered_fills(const RefitBuffer *image, double)
{
    const RefitBuffer mean = image_like(image);
    for (RefitFillMethod method = REFIT_FILL_MLS; method <= REFIT_FILL_NEAREST; method++) {
        FillCall call = {.options = fill_defaults()};
        call.options.method = method;
        RefitBuffer result = filled(&call, image);
        FOR_PIXELS (image->rect)
            for (int c = 0; c < image->channels; c++)
                buffer_at(&mean, x, y)[c] += buffer_at(&result, x, y)[c] / REFIT_FILL_NEAREST;
        image_free(&result);
    }
    return mean;
}

static void fill_scales(void **)
{
    check_scales(run_fill, with_holes(), SAME, false);
    check_scales(run_scattered_fills, with_holes(), SAME, false);
}

static RefitBuffer run_heal(const RefitBuffer *image, double)
{
    RefitHealOptions options;
    refit_heal_options_init(&options, sizeof options);
    const RefitSource source = refit_buffer_source(image);
    const RefitBuffer result = image_like(image);
    RefitHeal *heal;
    assert_int_equal(refit_heal_analyse(&options, &source, NULL, NULL, &heal, NULL), REFIT_OK);
    assert_int_equal(refit_heal(heal, image, &result, NULL), REFIT_OK);
    refit_heal_free(heal);
    return result;
}

/* Its search is chaotic, so a rounded input may get other patches. */
static void heal_scales(void **)
{
    check_scales(run_heal, with_holes(), SAME, true);
}

static RefitBuffer run_descreen(const RefitBuffer *image, double)
{
    const RefitPattern pattern = measured_pattern(image);
    assert_true(pattern.count > 0);
    return descreened(image, &pattern);
}

static void descreen_scales(void **)
{
    const RefitRect rect = {0, 0, 160, 128};
    const RefitBuffer print = plain_picture(rect, 1, false),
                      striped = plain_picture(rect, 3, false);
    print_part(&print, rect, (Press){.period = 5.3, .degrees = 45});
    check_scales(run_descreen, print, ALIKE, false);
    add_wave_to(&striped, frequency_at(7.3, 20), 0.1, 0);
    add_to_all(&striped, 0.17f); /* so that they are clipped at white */
    add_levels(&striped, 1, &(Random){5});
    check_scales(run_descreen, striped, SAME, false);
}

static RefitBuffer run_enlarge(const RefitBuffer *image, double)
{
    return enlarged(image, 1.5, REFIT_ENLARGE_AUTO);
}

static RefitBuffer run_spline(const RefitBuffer *image, double)
{
    return enlarged(image, 1.5, REFIT_ENLARGE_SPLINE);
}

static void enlarge_scales(void **)
{
    check_scales(run_enlarge, noisy(8), ALIKE, false);
    check_scales(run_spline, noisy(8), SAME, false);
}

static RefitBuffer run_warp(const RefitBuffer *image, double)
{
    const Pinning pinning = pinning_random(image->rect, 4, 9, &(Random){6});
    return pinning_apply(&pinning, image);
}

static void warp_scales(void **)
{
    check_scales(run_warp, noisy(8), SAME, false);
    check_scales(run_warp, with_holes(), SAME, false);
}

/* By way of the text. Frees the reference. */
static RefitBuffer matched(const RefitBuffer *image, RefitBuffer reference, RefitPairing pairing)
{
    RefitLook *look = look_between(image, &reference, pairing), *stored;
    const size_t size = refit_look_to_text(look, NULL, 0) + 1;
    char *text = test_malloc(size);
    refit_look_to_text(look, text, size);
    assert_int_equal(refit_look_from_text(text, &stored, NULL), REFIT_OK);
    RefitBuffer direct = look_applied(look, image);
    const RefitBuffer result = look_applied(stored, image);
    assert_near(image_max_difference(&result, &direct), 0, 0);
    image_free(&direct);
    test_free(text);
    refit_look_free(stored);
    refit_look_free(look);
    image_free(&reference);
    return result;
}

static RefitBuffer graded_times(double scale)
{
    RefitBuffer plain = photograph(), graded = picture_graded(&plain, grade_film);
    const RefitBuffer scaled = times(&graded, scale);
    image_free(&graded);
    image_free(&plain);
    return scaled;
}

static RefitBuffer run_match(const RefitBuffer *image, double scale)
{
    return matched(image, graded_times(scale), REFIT_PAIRING_AUTO);
}

static RefitBuffer run_palette(const RefitBuffer *image, double scale)
{
    return matched(image, graded_times(scale), REFIT_PAIRING_PALETTE);
}

static void match_scales(void **)
{
    check_scales(run_match, photograph(), ALIKE, false);
    check_scales(run_palette, photograph(), ALIKE, false);
}

/* As a thermal band does, in 16 bits and in kelvin. */
static void match_learns_values_that_use_little_of_their_range(void **)
{
    static const float lows[] = {0.37f, 290}, spans[] = {0.03f, 12};
    RefitBuffer plain = photograph(), truth = graded_times(1);
    for (int i = 0; i < COUNT(lows); i++) {
        RefitBuffer image = times(&plain, spans[i]), reference = graded_times(spans[i]);
        add_to_all(&image, lows[i]);
        add_to_all(&reference, lows[i]);
        RefitBuffer result = matched(&image, reference, REFIT_PAIRING_AUTO);
        add_to_all(&result, -lows[i]);
        RefitBuffer back = times(&result, 1 / spans[i]);
        assert_at_least(image_psnr(&back, &truth), ALIKE);
        image_free(&back);
        image_free(&result);
        image_free(&image);
    }
    image_free(&truth);
    image_free(&plain);
}

static void scaled_regions_give_the_bits_of_the_whole(void **)
{
    RefitBuffer plain = noisy(10), image = times(&plain, 3e-13);
    const RefitDenoiseOptions denoising = denoise_defaults();
    RefitMlsOptions fitting = mls_options(REFIT_MLS_ROBUST_BILATERAL, 1.2, 2);
    fitting.m *= 3e-13;
    const Filter filters[] = {denoise_filter(&denoising, &image), mls_filter(&fitting)};
    for (int i = 0; i < COUNT(filters); i++)
        check_regions_and_threads(&filters[i], &image, &(Random){7});
    check_good_manners(&filters[1], &image);
    image_free(&image);
    image_free(&plain);
}

static void no_finite_value_is_missing(void **)
{
    ScaleTrial *const trials[] = {run_heal, run_fill};
    static const float values[] = {3e25f, -FLT_MAX};
    for (int i = 0; i < COUNT(values); i++) {
        RefitBuffer image = photograph();
        *buffer_at(&image, CROP.x + 5, CROP.y + 5) = NAN;
        *buffer_at(&image, CROP.x + 7, CROP.y + 6) = values[i];
        for (int k = 0; k < COUNT(trials); k++) {
            RefitBuffer result = trials[k](&image, 0);
            assert_true(isfinite(*buffer_at(&result, CROP.x + 5, CROP.y + 5)));
            const RefitBuffer gap = buffer_crop(&result, (RefitRect){CROP.x + 5, CROP.y + 5, 1, 1});
            buffer_copy(&image, &gap);
            assert_near(image_max_difference(&result, &image), 0, 0);
            image_free(&result);
        }
        image_free(&image);
    }
}

static void one_huge_value_leaves_every_result_finite(void **)
{
    ScaleTrial *const trials[] = {run_mls,          run_sparse_mls, run_plain_mls, run_dtv,
                                  run_measured_dtv, run_denoise,    run_enlarge,   run_spline,
                                  run_warp,         run_match};
    RefitBuffer image = noisy(10);
    buffer_at(&image, CROP.x + 30, CROP.y + 20)[1] = LARGEST_SAMPLE;
    buffer_at(&image, CROP.x + 31, CROP.y + 20)[1] = -LARGEST_SAMPLE;
    buffer_at(&image, CROP.x + 70, CROP.y + 60)[0] = 1e22f;
    int failures = 0;
    for (int isa = 0; next_instruction_set(&isa);)
        for (int i = 0; i < COUNT(trials); i++) {
            RefitBuffer result = trials[i](&image, 1);
            int wild = 0;
            for (size_t k = 0; k < 3 * rect_area(result.rect); k++)
                wild += !isfinite(result.pixels[k]);
            if (wild)
                print_message("# trial %d: %d values are not finite\n", i, wild);
            failures += wild;
            image_free(&result);
        }
    assert_int_equal(failures, 0);
    image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mls_scales),
        cmocka_unit_test(dtv_scales),
        cmocka_unit_test(denoise_scales),
        cmocka_unit_test(a_dark_picture_keeps_its_white),
        cmocka_unit_test(fill_scales),
        cmocka_unit_test(heal_scales),
        cmocka_unit_test(descreen_scales),
        cmocka_unit_test(enlarge_scales),
        cmocka_unit_test(warp_scales),
        cmocka_unit_test(match_scales),
        cmocka_unit_test(match_learns_values_that_use_little_of_their_range),
        cmocka_unit_test(scaled_regions_give_the_bits_of_the_whole),
        cmocka_unit_test(no_finite_value_is_missing),
        cmocka_unit_test(one_huge_value_leaves_every_result_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
