/* How well screens and waves go, and that regions agree on pictures wider than the margin. */
#include "printing.h"

static const RefitRect SQUARE = {5, -70, 192, 160};

static double psnr_within(const RefitBuffer *result, const RefitBuffer *truth, RefitRect part)
{
    const RefitBuffer crop = buffer_crop(result, part);
    return image_psnr(&crop, truth);
}

/* What a box of 3x3 pixels reaches, taken as often as that helps. */
static double best_blur(const RefitBuffer *print, const RefitBuffer *truth)
{
    RefitBuffer from = image_clone(print), to = image_like(print);
    const RefitRect all = print->rect;
    double best = 0, last = 0;
    while (last >= best) {
        best = last;
        FOR_PIXELS (all) {
            const RefitRect box = rect_intersect((RefitRect){x - 1, y - 1, 3, 3}, all);
            for (int c = 0; c < print->channels; c++) {
                float sum = 0;
                for (int v = box.y; v < box.y + box.height; v++)
                    for (int u = box.x; u < box.x + box.width; u++)
                        sum += buffer_at(&from, u, v)[c];
                buffer_at(&to, x, y)[c] = sum / (float)rect_area(box);
            }
        }
        buffer_copy(&to, &from);
        last = image_psnr(&from, truth);
    }
    image_free(&to);
    image_free(&from);
    return best;
}

static void screens_end_sharper_than_any_blur(void **state)
{
    (void)state;
    const Press presses[] = {{4.7, 15, 0, false}, {3, 7, 0, false},   {4, 0, 0, false},
                             {8, 45, 0, false},   {16, 30, 0, false}, {5.5, 45, 2, false},
                             {6, 30, 0, true}};
    for (int i = 0; i < COUNT(presses); i++) {
        RefitBuffer truth = plain_picture(SQUARE, i ? 1 : 3, false), print = image_clone(&truth);
        print_part(&print, SQUARE, presses[i]);
        RefitBuffer result = descreened(&print, NULL);
        const double blur = best_blur(&print, &truth);
        assert_at_least(image_psnr(&result, &truth), blur + 1.5);
        /* No ringing at the border. */
        assert_at_least(psnr_within(&result, &truth, (RefitRect){5, -70, 192, 3}), blur);
        image_free(&result);
        image_free(&print);
        image_free(&truth);
    }
}

static void text_beside_a_print_stays(void **state)
{
    (void)state;
    const RefitRect page = {0, 0, 320, 200}, photograph = {16, 30, 130, 140};
    RefitBuffer truth = image_new(page, 1, false), picture = plain_picture(photograph, 1, false);
    write_text(&truth, 15);
    const RefitRect border = rect_grow(photograph, 10);
    FOR_PIXELS (border)
        *buffer_at(&truth, x, y) =
            rect_has_pixel(photograph, x, y) ? *buffer_at(&picture, x, y) : 0.95f;
    RefitBuffer print = image_clone(&truth);
    print_part(&print, photograph, (Press){.period = 4.7, .degrees = 45});
    RefitBuffer result = descreened(&print, NULL);
    assert_at_least(psnr_within(&result, &truth, rect_grow(photograph, -4)), 32);
    assert_at_least(psnr_within(&result, &truth, (RefitRect){151, 0, 40, 200}), 45);
    const RefitBuffer far = buffer_crop(&result, (RefitRect){200, 0, 120, 200});
    assert_at_most(image_max_difference(&far, &print), 0);
    image_free(&result);
    image_free(&print);
    image_free(&picture);
    image_free(&truth);
}

static void waves_go_though_they_drift_or_lie_on_text(void **state)
{
    (void)state;
    const struct {
        double drift, least;
        bool text;
    } cases[] = {{0, 55, false}, {0.6, 46, false}, {0, 48, true}};
    for (int i = 0; i < COUNT(cases); i++) {
        RefitBuffer truth = plain_picture(SQUARE, 1, false);
        if (cases[i].text)
            write_text(&truth, 24);
        RefitBuffer image = image_clone(&truth);
        add_wave_to(&image, frequency_at(4.4, 70), 0.03, cases[i].drift);
        add_wave_to(&image, frequency_at(11, 160), 0.03, cases[i].drift);
        /* The strokes hide the coarser wave in the spectrum, so there the caller adds it. */
        RefitPattern pattern = measured_pattern(&image);
        if (cases[i].text)
            pattern_add(&pattern, REFIT_PEAK_WAVE, frequency_at(11, 160));
        RefitBuffer result = descreened(&image, &pattern);
        assert_at_least(image_psnr(&result, &truth), cases[i].least);
        assert_at_least(psnr_within(&result, &truth, (RefitRect){5, -70, 3, 160}),
                        cases[i].least - 5);
        image_free(&result);
        image_free(&image);
        image_free(&truth);
    }
}

static void a_wave_that_white_has_clipped_goes(void **state)
{
    (void)state;
    RefitBuffer truth = plain_picture(SQUARE, 1, false);
    FOR_PIXELS (SQUARE)
        *buffer_at(&truth, x, y) = fminf(*buffer_at(&truth, x, y) + 0.6f, 0.995f);
    RefitBuffer image = image_clone(&truth);
    add_wave_to(&image, frequency_at(6.4, 25), 0.04, 0);
    FOR_PIXELS (SQUARE)
        *buffer_at(&image, x, y) = fminf(*buffer_at(&image, x, y), 1);
    RefitBuffer result = descreened(&image, NULL);
    assert_at_least(image_psnr(&result, &truth), 46);
    image_free(&result);
    image_free(&image);
    image_free(&truth);
}

static void hidden_colour_stays_out(void **state)
{
    (void)state;
    const Press press = {.period = 4.7, .degrees = 45};
    const RefitPattern pattern = pattern_of_press(press, 1);
    const RefitRect hole = {60, -20, 37, 41}, rim = {97, -20, 3, 41};
    RefitBuffer truth = plain_picture(SQUARE, 1, true), print = image_clone(&truth), results[2];
    print_part(&print, SQUARE, press);
    for (int i = 0; i < 2; i++) {
        FOR_PIXELS (hole) {
            buffer_at(&print, x, y)[0] = (float)(50 * i);
            buffer_at(&print, x, y)[1] = 0;
        }
        results[i] = descreened(&print, &pattern);
    }
    const RefitBuffer beside = buffer_crop(&results[0], rim);
    assert_at_most(image_max_difference(&beside, &results[1]), 0);
    assert_at_least(image_psnr(&beside, &truth), 28);
    image_free(&results[0]);
    image_free(&results[1]);
    image_free(&print);
    image_free(&truth);
}

/* A few pixels in the middle, which lack all that lies beyond their margin. */
static void check_middle(const Filter *filter, const RefitBuffer *image, const RefitBuffer *whole,
                         int shift)
{
    const RefitRect all = image->rect;
    const RefitRect middle = rect_intersect(
        (RefitRect){all.x + all.width / 2 - 2 + shift * (all.width > all.height),
                    all.y + all.height / 2 - 2 + shift * (all.width < all.height), 4, 4},
        all);
    const RefitBuffer crop =
        buffer_crop(image, rect_intersect(rect_grow(middle, filter->margin), all));
    assert_true(rect_area(crop.rect) < rect_area(all));
    RefitBuffer part = image_new(middle, image->channels, image->alpha);
    assert_int_equal(filter->apply(filter->options, image, &crop, &part, NULL), REFIT_OK);
    assert_at_most(image_max_difference(&part, whole), 0);
    image_free(&part);
}

static void regions_and_threads_agree(void **state)
{
    (void)state;
    Random random = {5};
    const struct {
        RefitRect rect;
        double period;
        bool wave;
    } cases[] = {{{-700, 3, 1500, 12}, 4.7, false}, {{2, -300, 12, 720}, 4.7, false},
                 {{-9, 1, 720, 14}, 0, true},       {{1, 9, 14, 720}, 0, true},
                 {{0, 0, 1300, 30}, 13, false},     {{0, 0, 1300, 12}, 4, true}};
    for (int i = 0; i < COUNT(cases); i++) {
        const Press press = {cases[i].period, 20, 1, false};
        RefitBuffer image = plain_picture(cases[i].rect, 1 + (i == 0), i == 2);
        RefitPattern pattern = pattern_of_press(press, image.channels);
        if (press.period > 0)
            print_part(&image, image.rect, press);
        if (cases[i].wave) {
            add_wave_to(&image, frequency_at(7, 40), 0.05, 0.5);
            pattern_add(&pattern, REFIT_PEAK_WAVE, frequency_at(7, 40));
        }
        image_add_noise(&image, 0.02, &random);
        const Descreening descreening = descreening_of(&pattern);
        const Filter filter = descreen_filter(&descreening);
        if (i == 0 || i == 2)
            check_regions_and_threads(&filter, &image, &random);
        RefitBuffer whole = filter_image(&filter, &image);
        for (int shift = 0; shift < 32; shift += 11)
            check_middle(&filter, &image, &whole, shift);
        image_free(&whole);
        image_free(&image);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(screens_end_sharper_than_any_blur),
        cmocka_unit_test(text_beside_a_print_stays),
        cmocka_unit_test(waves_go_though_they_drift_or_lie_on_text),
        cmocka_unit_test(a_wave_that_white_has_clipped_goes),
        cmocka_unit_test(hidden_colour_stays_out),
        cmocka_unit_test(regions_and_threads_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
