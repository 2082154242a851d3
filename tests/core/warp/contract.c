/* What a warp promises as a filter of the core. */
#include <string.h>

#include "warp/pinning.h"

static void kernels_agree_with_the_reference(void **state)
{
    (void)state;
    Random random = {1};
    for (int trial = 0; trial < 12; trial++) {
        RefitBuffer image = image_random(32, 28, &random);
        Pinning pinning = pinning_random(image.rect, 2 + trial % 4, 3, &random);
        pinning.draft = trial % 3 == 2;
        const Filter filter = pinning_filter(&pinning);
        check_against_reference(&filter, &image, 1e-4);
        image_free(&image);
    }
}

/* Large enough for footprints that lie inside, also wide ones. */
static void every_kind_of_pixel_agrees_where_it_shrinks(void **state)
{
    (void)state;
    Random random = {2};
    const Pinning pinning = {
        REFIT_WARP_AFFINE, .count = 4,
        .pins = {{0, 0, 9, 3}, {40, 0, 22, 0}, {0, 30, 2, 21}, {40, 30, 41, 31}}};
    for (int kind = 0; kind < 2 * REFIT_MAX_CHANNELS; kind++) {
        RefitBuffer image = image_scene((RefitRect){0, 0, 40, 30}, 1 + kind / 2, kind % 2, kind);
        image_add_noise(&image, 0.2, &random);
        buffer_at(&image, 22, 11)[0] = NAN;
        for (int x = 10; image.alpha && x < 30; x++)
            buffer_at(&image, x, 18)[image.channels] = x == 20 ? NAN : (x - 13) / 10.0f;
        const Filter filter = pinning_filter(&pinning);
        check_against_reference(&filter, &image, 1e-4);
        image_free(&image);
    }
}

static void any_region_has_the_same_bits(void **state)
{
    (void)state;
    Random random = {3};
    for (int trial = 0; trial < 8; trial++) {
        /* The first has several tiles. */
        RefitBuffer image = trial ? image_random(40, 32, &random)
                                  : image_scene((RefitRect){-70, 9, 136, 68}, 3, true, 1);
        Pinning pinning = pinning_random(image.rect, 1 + (trial + 3) % 5, 5, &random);
        pinning.draft = trial == 7;
        const Filter filter = pinning_filter(&pinning);
        check_regions_and_threads(&filter, &image, &random);
        image_free(&image);
    }
}

static const Pinning FOLD = {.count = 3, .pins = {{3, 8, 15, 9}, {10, 8, 10, 8}, {9, 1, 9, 1}}};
static const Pinning SHIFT = {.count = 1, .pins = {{0, 0, -3, 2}}};

static void a_shift_has_regions_too(void **state)
{
    (void)state;
    Random random = {4};
    RefitBuffer image = image_scene((RefitRect){5, -7, 12, 9}, 2, true, 1);
    const Filter filter = pinning_filter(&SHIFT);
    check_regions_and_threads(&filter, &image, &random);
    image_free(&image);
}

static RefitStatus analyse_and_render(const void *image, RefitRun *run)
{
    static float pixels[20 * 16 * 2];
    const RefitBuffer *input = image;
    const Filter filter = pinning_filter(&FOLD);
    return filter.apply(&FOLD, input, input, &(RefitBuffer){pixels, 0, input->rect, 1, true}, run);
}

static void it_has_good_manners(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 20, 16}, 1, true, 1);
    const Pinning gentle = {.count = 2, .pins = {{3, 8, 3.5, 8}, {12, 8, 12, 8}}};
    const Filter filter = pinning_filter(&gentle);
    check_good_manners(&filter, &image);
    check_failing_allocations(analyse_and_render, &image);
    image_free(&image);
}

static void check_refused(RefitStatus status, const RefitRun *run, const char *cause)
{
    assert_int_equal(status, REFIT_ERROR_ARGUMENT);
    if (!strstr(run->message, cause))
        fail_msg("\"%s\" does not name %s", run->message, cause);
}

static void bad_settings_are_refused(void **state)
{
    (void)state;
    RefitRun run;
    refit_run_init(&run, sizeof run);
    const RefitRect image = {0, 0, 20, 16};
    const struct {
        Pinning pinning;
        const char *cause;
    } cases[] = {
        {{.mode = 3}, "mode"},
        {{.falloff = 0.1}, "falloff"},
        {{.falloff = NAN}, "falloff"},
        {{.outside = 2}, "outside"},
        {{.count = REFIT_WARP_MAX_PINS + 1}, "number of pins"},
        {{.count = 2, .pins = {{0}, {0, 0, NAN, 0}}}, "pins[1]"},
        {{.count = 1, .pins = {{0, -1e9, 0, 0}}}, "pins[0]"},
    };
    RefitWarp *warp;
    for (int i = 0; i < COUNT(cases); i++) {
        check_refused(pinning_analyse(&cases[i].pinning, image, &warp, &run), &run, cases[i].cause);
        assert_null(warp);
    }
    check_refused(pinning_analyse(&FOLD, (RefitRect){0}, &warp, &run), &run, "image");
    check_refused(pinning_analyse(&FOLD, image, NULL, &run), &run, "no place");
    check_refused(refit_warp_analyse(NULL, NULL, 0, image, &warp, &run), &run, "initialised");
}

static void bad_buffers_are_refused(void **state)
{
    (void)state;
    RefitRun run;
    refit_run_init(&run, sizeof run);
    RefitBuffer image = image_new((RefitRect){0, 0, 20, 16}, 1, false), output = image_like(&image);
    RefitWarp *warp;
    assert_int_equal(pinning_analyse(&SHIFT, image.rect, &warp, NULL), REFIT_OK);
    const RefitBuffer corner = buffer_crop(&image, (RefitRect){0, 0, 8, 8});
    check_refused(refit_warp(warp, &corner, &output, &run), &run, "reach");
    check_refused(refit_warp(warp, &image, &image, &run), &run, "overlap");
    check_refused(refit_warp(NULL, &image, &output, &run), &run, "NULL");
    output.rect.x = 1;
    check_refused(refit_warp(warp, &image, &output, &run), &run, "not inside");
    assert_int_equal(refit_warp_reach(warp, output.rect).width, 0);
    assert_int_equal(refit_warp_reach(warp, (RefitRect){1, 1, INT32_MAX, 1}).width, 0);
    assert_false(refit_warp_trace(warp, &(RefitPin){.to_x = NAN}));
    refit_warp_free(warp);
    refit_warp_free(NULL);
    image_free(&image);
    image_free(&output);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kernels_agree_with_the_reference),
        cmocka_unit_test(every_kind_of_pixel_agrees_where_it_shrinks),
        cmocka_unit_test(any_region_has_the_same_bits),
        cmocka_unit_test(a_shift_has_regions_too),
        cmocka_unit_test(it_has_good_manners),
        cmocka_unit_test(bad_settings_are_refused),
        cmocka_unit_test(bad_buffers_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
