/* What the measurement takes for a pattern, and what for picture. */
#include <stdio.h>

#include "printing.h"

static const RefitRect SQUARE = {-40, 13, 200, 180};

static int count_sure(const RefitPattern *pattern, RefitPeakKind kind)
{
    int count = 0;
    for (int i = 0; i < pattern->count; i++)
        count += pattern->peaks[i].kind == kind && pattern->peaks[i].doubt <= 1;
    return count;
}

static const RefitPeak *peak_near(const RefitPattern *pattern, RefitFrequency f, double within)
{
    for (const RefitPeak *peak = pattern->peaks; peak < pattern->peaks + pattern->count; peak++)
        for (int i = 0; i < 2; i++)
            if (frequency_distance(peak->frequency[i], f) < within && peak->doubt <= 1)
                return peak;
    fail_msg("no peak at %g, %g", f.x, f.y);
    return NULL;
}

static void expect_nothing(RefitBuffer image)
{
    const RefitPattern pattern = measured_pattern(&image);
    assert_int_equal(
        count_sure(&pattern, REFIT_PEAK_SCREEN) + count_sure(&pattern, REFIT_PEAK_WAVE), 0);
    image_free(&image);
}

static void waves_of_any_period_and_angle(void **state)
{
    (void)state;
    Random random = {1};
    for (int i = 0; i < 9; i++) {
        const RefitFrequency f =
            frequency_at(2 + 2 * i, i < 2 ? 90 * i : 180 * random_uniform(&random));
        RefitBuffer image = plain_picture(SQUARE, 1, false);
        image_add_noise(&image, 0.02, &random);
        add_wave_to(&image, f, 0.02, 0);
        const RefitPattern pattern = measured_pattern(&image);
        assert_int_equal(count_sure(&pattern, REFIT_PEAK_WAVE), 1);
        assert_near(peak_near(&pattern, f, 3e-4)->amplitude[0], i ? 0.02 : 0.02 * cos(0.7), 0.003);
        image_free(&image);
    }
}

static void each_ink_has_its_screen(void **state)
{
    (void)state;
    RefitBuffer image = plain_picture(SQUARE, 3, false);
    print_part(&image, SQUARE, (Press){.period = 5.3, .degrees = 15});
    const RefitPattern pattern = measured_pattern(&image);
    assert_int_equal(count_sure(&pattern, REFIT_PEAK_SCREEN), 3);
    assert_int_equal(count_sure(&pattern, REFIT_PEAK_WAVE), 0);
    for (int c = 0; c < 3; c++) {
        const RefitPeak *peak = peak_near(&pattern, frequency_at(5.3, 15 + 30 * c), 3e-4);
        assert_ptr_equal(peak, peak_near(&pattern, frequency_at(5.3, 105 + 30 * c), 3e-4));
        assert_at_least(peak->amplitude[c], 10 * peak->amplitude[(c + 1) % 3]);
    }
    image_free(&image);
}

static void text_tiles_and_a_fence_are_picture(void **state)
{
    (void)state;
    Random random = {2};
    expect_nothing(image_new(SQUARE, 2, false));
    for (int pitch = 10; pitch <= 30; pitch += 5) {
        RefitBuffer page = image_new(SQUARE, 1, false);
        write_text(&page, pitch);
        expect_nothing(page);
    }
    for (int side = 4; side <= 32; side *= 2) {
        const RefitBuffer board = image_new(SQUARE, 1, false);
        FOR_PIXELS (SQUARE)
            *buffer_at(&board, x, y) = (x + 64) / side % 2 == y / side % 2 ? 0.2f : 0.8f;
        expect_nothing(board);
    }
    RefitBuffer yard = plain_picture(SQUARE, 1, false);
    const RefitBuffer fence = buffer_crop(&yard, (RefitRect){-40, 130, 200, 50});
    image_add_noise(&yard, 0.005, &random);
    add_wave_to(&fence, frequency_at(7, 0), 0.15, 0);
    expect_nothing(yard);
}

static void stripes_over_text_are_found(void **state)
{
    (void)state;
    RefitBuffer page = image_new(SQUARE, 1, false);
    write_text(&page, 16);
    add_wave_to(&page, frequency_at(6.3, 90), 0.03, 0);
    const RefitPattern pattern = measured_pattern(&page);
    assert_int_equal(count_sure(&pattern, REFIT_PEAK_WAVE), 1);
    peak_near(&pattern, frequency_at(6.3, 90), 1e-3);
    image_free(&page);
}

static void photographs_stay(void **state)
{
    (void)state;
    /* Shutters, house fronts and a fence. */
    static const int numbers[] = {1, 8, 19};
    for (int i = 0; i < COUNT(numbers); i++) {
        char name[32];
        snprintf(name, sizeof name, "kodak/kodim%02d.png", numbers[i]);
        expect_nothing(image_from_data(name, 3));
    }
}

static void the_scale_of_values_and_wild_pixels_do_not_matter(void **state)
{
    (void)state;
    const RefitFrequency f = frequency_at(7.7, 20);
    static const float scales[] = {1e-12f, 4000, 1e15f};
    for (int i = 0; i < COUNT(scales); i++) {
        RefitBuffer image = plain_picture(SQUARE, 1, true);
        add_wave_to(&image, f, 0.02, 0);
        FOR_PIXELS (SQUARE) {
            float *pixel = buffer_at(&image, x, y);
            pixel[1] = x > 0;
            pixel[0] = x > 0 ? pixel[0] * scales[i] : (float)(x % 4) * 1e17f;
        }
        *buffer_at(&image, 70, 90) = 9e17f;
        *buffer_at(&image, 90, 70) = NAN;
        const RefitPattern pattern = measured_pattern(&image);
        assert_int_equal(count_sure(&pattern, REFIT_PEAK_WAVE), 1);
        assert_near(peak_near(&pattern, f, 5e-4)->amplitude[0] *
                        (pattern.brightest - pattern.darkest) / scales[i],
                    0.02, 0.004);
        image_free(&image);
    }
}

static bool read_huge_page(void *user, const RefitBuffer *piece)
{
    *(size_t *)user += rect_area(piece->rect);
    FOR_PIXELS (piece->rect)
        *buffer_at(piece, x, y) =
            0.5f + 0.02f * (float)((x & 3) == 0) - 0.02f * (float)((x & 3) == 2);
    return true;
}

static void a_huge_page_is_sampled(void **state)
{
    (void)state;
    size_t pixels = 0;
    const RefitSource page = {{-REFIT_MAX_COORDINATE, 0, 2 * REFIT_MAX_COORDINATE, 900000},
                              1,
                              false,
                              read_huge_page,
                              &pixels};
    static float spectrum[REFIT_SPECTRUM_SIDE][REFIT_SPECTRUM_SIDE];
    RefitPattern pattern;
    refit_pattern_init(&pattern, sizeof pattern);
    assert_int_equal(refit_pattern_measure(&pattern, *spectrum, &page, NULL), REFIT_OK);
    assert_at_most(pixels, 2 * 3 << 20);
    peak_near(&pattern, (RefitFrequency){0.25, 0}, 1e-5);
    const int middle = REFIT_SPECTRUM_SIDE / 2, peak = 3 * REFIT_SPECTRUM_SIDE / 4;
    assert_at_least(spectrum[middle][peak], 1e6 * spectrum[peak][middle] + 1e-3);
}

static void measuring_and_removing_have_good_manners(void **state)
{
    (void)state;
    RefitBuffer image = plain_picture((RefitRect){0, 0, 48, 48}, 1, false);
    print_part(&image, image.rect, (Press){.period = 3.7, .degrees = 30});
    RefitPattern pattern = measured_pattern(&image);
    assert_int_equal(count_sure(&pattern, REFIT_PEAK_SCREEN), 1);
    pattern_add(&pattern, REFIT_PEAK_WAVE, frequency_at(9, 0));
    for (int given = 0; given <= 1; given++) {
        const Descreening descreening = descreening_of(given ? &pattern : NULL);
        const Filter filter = descreen_filter(&descreening);
        check_good_manners(&filter, &image);
    }
    image_free(&image);
}

static void tiny_pictures_have_no_pattern(void **state)
{
    (void)state;
    Random random = {4};
    for (int round = 0; round < 6; round++)
        expect_nothing(image_random(round < 2 ? 1 : 300, round % 2 ? 40 : 1, &random));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(waves_of_any_period_and_angle),
        cmocka_unit_test(each_ink_has_its_screen),
        cmocka_unit_test(text_tiles_and_a_fence_are_picture),
        cmocka_unit_test(stripes_over_text_are_found),
        cmocka_unit_test(photographs_stay),
        cmocka_unit_test(the_scale_of_values_and_wild_pixels_do_not_matter),
        cmocka_unit_test(a_huge_page_is_sampled),
        cmocka_unit_test(measuring_and_removing_have_good_manners),
        cmocka_unit_test(tiny_pictures_have_no_pattern),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
