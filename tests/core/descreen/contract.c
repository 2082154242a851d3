/* What removing patterns promises as a filter, on pictures small enough for an emulator. */
#include <string.h>

#include "printing.h"

static const RefitRect SMALL = {-21, 37, 30, 25};

static void punch_holes(const RefitBuffer *image)
{
    const RefitRect rect = image->rect;
    for (int i = 0; i < 5; i++) {
        buffer_at(image, rect.x + 3 + i, rect.y + 4)[0] = i % 2 ? NAN : INFINITY;
        if (image->alpha)
            buffer_at(image, rect.x + 9 + i, rect.y + 7)[image->channels] = (float)i / 5;
    }
}

static void screens_agree_with_the_reference(void **state)
{
    (void)state;
    const struct {
        Press press;
        int channels;
    } cases[] = {{{4.7, 15, 1, false}, 3}, {{8.3, 40, 0, true}, 2}, {{13, 20, 0, false}, 1}};
    for (int i = 0; i < COUNT(cases); i++) {
        const RefitRect rect = i ? (RefitRect){1, 2, 30, 29} : SMALL;
        RefitBuffer image = plain_picture(rect, cases[i].channels, i == 0);
        print_part(&image, rect, cases[i].press);
        punch_holes(&image);
        RefitPattern pattern = pattern_of_press(cases[i].press, image.channels);
        pattern_add(&pattern, REFIT_PEAK_BEAT, frequency_at(2 * cases[i].press.period, 70));
        const Descreening descreening = descreening_of(&pattern);
        const Filter filter = descreen_filter(&descreening);
        check_against_reference(&filter, &image, 1e-3);
        image_free(&image);
    }
}

static RefitPattern two_waves(const RefitBuffer *image)
{
    RefitPattern pattern = pattern_of_press((Press){0}, image->channels);
    const RefitFrequency frequencies[] = {frequency_at(6.1, 33), {0, 0.5}};
    for (int i = 0; i < COUNT(frequencies); i++) {
        add_wave_to(image, frequencies[i], 0.04, 0.3);
        pattern_add(&pattern, REFIT_PEAK_WAVE, frequencies[i]);
    }
    return pattern;
}

static void waves_agree_with_the_reference(void **state)
{
    (void)state;
    RefitBuffer image = plain_picture(SMALL, 4, true);
    const RefitPattern pattern = two_waves(&image);
    punch_holes(&image);
    const Descreening descreening = descreening_of(&pattern);
    const Filter filter = descreen_filter(&descreening);
    check_against_reference(&filter, &image, 2e-5);
    image_free(&image);
}

/* Also with all values equal, wild, or missing. */
static void any_picture_keeps_its_alpha_and_gaps(void **state)
{
    (void)state;
    Random random = {3};
    for (int round = 0; round < 8; round++) {
        RefitBuffer image = image_random(round < 2 ? 1 : 20, round < 3 ? 1 : 14, &random);
        FOR_PIXELS (image.rect)
            if (round >= 5)
                buffer_at(&image, x, y)[0] = round == 5   ? 1
                                             : round == 6 ? 9e17f * (x % 3 - 1)
                                                          : NAN;
        RefitPattern pattern = pattern_of_press((Press){.period = 3, .degrees = 45}, 1);
        pattern_add(&pattern, REFIT_PEAK_WAVE, (RefitFrequency){1.0 / REFIT_MAX_PERIOD, 0});
        RefitBuffer result = descreened(&image, &pattern);
        FOR_PIXELS (image.rect) {
            const float *before = buffer_at(&image, x, y), *after = buffer_at(&result, x, y);
            const int first =
                pixel_confidence(before, image.channels, image.alpha) > 0 ? image.channels : 0;
            assert_memory_equal(before + first, after + first,
                                (buffer_depth(&image) - first) * sizeof(float));
        }
        image_free(&result);
        image_free(&image);
    }
}

static void strength_blends_and_doubt_spares(void **state)
{
    (void)state;
    RefitBuffer image = plain_picture(SMALL, 1, false);
    RefitPattern pattern = two_waves(&image);
    RefitBuffer full = descreened(&image, &pattern);
    assert_at_least(image_rms_difference(&full, &image), 0.03);

    Descreening descreening = descreening_of(&pattern);
    descreening.options.strength = 0.25;
    Filter filter = descreen_filter(&descreening);
    RefitBuffer result = filter_image(&filter, &image);
    FOR_PIXELS (image.rect)
        assert_near(*buffer_at(&result, x, y),
                    0.75 * *buffer_at(&image, x, y) + 0.25 * *buffer_at(&full, x, y), 1e-6);
    image_free(&result);

    for (int doubtful = 0; doubtful <= 1; doubtful++) {
        descreening.options.strength = doubtful;
        pattern.peaks[0].doubt = pattern.peaks[1].doubt = 1.5f * doubtful;
        filter = descreen_filter(&descreening);
        assert_int_equal(filter.margin, 0);
        result = filter_image(&filter, &image);
        assert_at_most(image_max_difference(&result, &image), 0);
        image_free(&result);
    }
    descreening.options.sensitivity = 1.5;
    filter = descreen_filter(&descreening);
    result = filter_image(&filter, &image);
    assert_at_most(image_max_difference(&result, &full), 0);
    image_free(&result);
    image_free(&full);
    image_free(&image);
}

static void expect_refusal(const Descreening *descreening, const char *word)
{
    RefitBuffer image = image_new(SMALL, 1, false), output = image_like(&image);
    RefitRun run;
    refit_run_init(&run, sizeof run);
    assert_int_equal(
        refit_descreen(&descreening->options, descreening->pattern, &image, &output, &run),
        REFIT_ERROR_ARGUMENT);
    assert_non_null(strstr(run.message, word));
    assert_int_equal(descreen_filter(descreening).margin, -1);
    image_free(&output);
    image_free(&image);
}

static void bad_arguments_are_named(void **state)
{
    (void)state;
    const RefitPattern good = pattern_of_press((Press){.period = 5}, 1);
    RefitPattern pattern = good;
    Descreening descreening = descreening_of(&pattern);
    descreening.options.strength = NAN;
    expect_refusal(&descreening, "strength");
    descreening = descreening_of(&pattern);
    descreening.options.sensitivity = 5;
    expect_refusal(&descreening, "sensitivity");

    descreening = descreening_of(&pattern);
    const struct {
        RefitPeak peak;
        const char *word;
    } peaks[] = {{{.kind = (RefitPeakKind)3, .frequency = {{0.1, 0}}}, "kind"},
                 {{.frequency = {{0.6, 0}}}, "frequency"},
                 {{.frequency = {{0.1, 0}, {0, NAN}}}, "frequency"},
                 {{.frequency = {{0.01, 0}}}, "period"},
                 {{.frequency = {{0, 0}}}, "period"},
                 {{.frequency = {{0.1, 0}}, .amplitude = {0, -1}}, "amplitude"},
                 {{.frequency = {{0.1, 0}}, .doubt = NAN}, "doubt"}};
    for (int i = 0; i < COUNT(peaks); i++) {
        pattern.peaks[0] = peaks[i].peak;
        expect_refusal(&descreening, peaks[i].word);
    }
    pattern = good;
    pattern.count = REFIT_MAX_PEAKS + 1;
    expect_refusal(&descreening, "count");
    pattern = good;
    pattern.darkest = pattern.brightest;
    expect_refusal(&descreening, "range");
    pattern.size = 0;
    expect_refusal(&descreening, "initialised");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(screens_agree_with_the_reference),
        cmocka_unit_test(waves_agree_with_the_reference),
        cmocka_unit_test(any_picture_keeps_its_alpha_and_gaps),
        cmocka_unit_test(strength_blends_and_doubt_spares),
        cmocka_unit_test(bad_arguments_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
