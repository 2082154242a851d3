/* What Enlarge promises of every method: sizes, regions, odd pixels and errors. */
#include <string.h>

#include "enlarging.h"

static void sides_are_rounded(void **state)
{
    (void)state;
    const RefitEnlargeOptions options = enlarging_by(2.5, REFIT_ENLARGE_AUTO);
    const RefitRect result = refit_enlarge_result(&options, (RefitRect){-7, 9, 3, 101});
    assert_memory_equal(&result, &((RefitRect){0, 0, 8, 253}), sizeof result);
    assert_int_equal(refit_enlarge_result(&options, (RefitRect){0, 0, 0, 4}).height, 0);
    assert_int_equal(refit_enlarge_reach(&options, NULL, result, rect_grow(result, 99)).width, 0);
}

static RefitBuffer region(const RefitEnlargeOptions *options, const RefitNoise *noise,
                          const RefitBuffer *image, RefitRect rect, int threads)
{
    const RefitRect reach = refit_enlarge_reach(options, noise, image->rect, rect);
    assert_true(rect_contains(refit_enlarge_reach(options, NULL, image->rect, rect), reach));
    const RefitBuffer crop = buffer_crop(image, reach);
    RefitBuffer input = image_clone(&crop);
    const RefitBuffer output = image_new(rect, image->channels, image->alpha);
    RefitRun run;
    refit_run_init(&run, sizeof run);
    run.threads = threads;
    assert_int_equal(refit_enlarge(options, noise, image->rect, &input, &output, &run), REFIT_OK);
    image_free(&input);
    return output;
}

static void check_regions(const RefitBuffer *image, RefitEnlargeOptions options, Random *random)
{
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    const RefitSource source = refit_buffer_source(image);
    assert_int_equal(refit_enlarge_measure(&noise, &source, NULL), REFIT_OK);
    const RefitRect all = refit_enlarge_result(&options, image->rect);
    RefitBuffer whole = region(&options, &noise, image, all, 1);
    const int x = random_int(random, 0, all.width - 1), y = random_int(random, 0, all.height - 1);
    const RefitRect parts[] = {rect_intersect((RefitRect){x, y, 300, 300}, all),
                               {all.width - 1, all.height - 1, 1, 1}};
    for (int i = 0; i < COUNT(parts); i++) {
        RefitBuffer part = region(&options, &noise, image, parts[i], 3);
        assert_at_most(image_max_difference(&part, &whole), 0);
        image_free(&part);
    }
    image_free(&whole);
}

static void regions_of_the_interpolants_agree(void **state)
{
    (void)state;
    Random random = {1};
    for (int i = 0; i < 20; i++) {
        RefitBuffer image = image_random(i % 2 ? 90 : 6, i % 2 ? 6 : 90, &random);
        check_regions(&image, enlarging_by(1 + 7 * random_uniform(&random), 1 + i % LAST_METHOD),
                      &random);
        image_free(&image);
    }
}

/* The last tile is one pixel long, and the wide picture has two blocks. */
static void regions_of_the_automatic_method_agree(void **state)
{
    (void)state;
    Random random = {2};
    for (int isa = 0; next_instruction_set(&isa);)
        for (int tall = 0; tall <= 1; tall++) {
            const RefitRect rect = tall ? (RefitRect){5, -3, 2, 57} : (RefitRect){-9, 4, 1300, 2};
            RefitBuffer image = image_scene(rect, 1, false, 1);
            image_add_noise(&image, 0.03, &random);
            RefitEnlargeOptions options = enlarging_by(tall ? 4.5 : 1.1823, REFIT_ENLARGE_AUTO);
            options.noise = tall ? 0.03 : 0;
            check_regions(&image, options, &random);
            image_free(&image);
        }
}

static void an_even_picture_of_any_size_stays_even(void **state)
{
    (void)state;
    static const float colour[] = {0.3f, -17, 4e9f, 1};
    for (int i = 0; i < 4 * (LAST_METHOD + 1); i++) {
        RefitBuffer image = image_new((RefitRect){3, 3, 1 + i % 2 * 4, 1 + i / 2 % 2 * 6}, 3, true);
        FOR_PIXELS (image.rect)
            memcpy(buffer_at(&image, x, y), colour, sizeof colour);
        RefitBuffer result = enlarged(&image, 1 + 0.3 * i, i / 4);
        FOR_PIXELS (result.rect)
            assert_memory_equal(buffer_at(&result, x, y), colour, sizeof colour);
        image_free(&result);
        image_free(&image);
    }
}

static void one_colour_in_any_shape_gets_no_fringe(void **state)
{
    (void)state;
    Random random = {3};
    RefitBuffer image = image_new((RefitRect){0, 0, 14, 12}, 2, true);
    FOR_PIXELS (image.rect) {
        float *pixel = buffer_at(&image, x, y);
        pixel[2] = x < 4 || (x == 9 && y == 5) ? (float)random_uniform(&random) : 0;
        pixel[0] = pixel[2] > 0 ? 0.75f : 100;
        pixel[1] = pixel[2] > 0 ? 0.25f : -100;
    }
    for (int method = 0; method <= LAST_METHOD; method++) {
        RefitBuffer result = enlarged(&image, 2.5, method);
        FOR_PIXELS (result.rect) {
            const float *pixel = buffer_at(&result, x, y);
            assert_near(pixel[2], 0.5, 0.5);
            assert_near(pixel[2] > 0 ? pixel[0] : 0.75, 0.75, 1e-4);
            assert_near(pixel[2] > 0 ? pixel[1] : 0.25, 0.25, 1e-4);
        }
        image_free(&result);
    }
    image_free(&image);
}

static void gaps_keep_their_shape_and_huge_values_stay_finite(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 12, 10}, 1, false, 4);
    *buffer_at(&image, 3, 4) = NAN;
    *buffer_at(&image, 4, 4) = -INFINITY;
    *buffer_at(&image, 9, 8) = LARGEST_SAMPLE;
    for (int method = 0; method <= LAST_METHOD; method++) {
        RefitBuffer result = enlarged(&image, 2, method);
        FOR_PIXELS (result.rect) {
            const float before = *buffer_at(&image, x / 2, y / 2),
                        after = *buffer_at(&result, x, y);
            assert_true(isnan(before) ? isnan(after)
                                      : (isinf(before) ? after == before : isfinite(after)));
        }
        image_free(&result);
    }
    image_free(&image);
}

static void grey_is_the_same_in_three_channels(void **state)
{
    (void)state;
    RefitBuffer grey = image_scene((RefitRect){0, 0, 14, 12}, 1, false, 5);
    RefitBuffer colour = image_repeat_grey(&grey, 3);
    RefitBuffer one = enlarged(&grey, 2, REFIT_ENLARGE_AUTO);
    RefitBuffer three = enlarged(&colour, 2, REFIT_ENLARGE_AUTO);
    FOR_PIXELS (one.rect)
        for (int c = 0; c < 3; c++)
            assert_near(buffer_at(&three, x, y)[c], *buffer_at(&one, x, y), 1e-3);
    image_free(&grey);
    image_free(&colour);
    image_free(&one);
    image_free(&three);
}

typedef struct {
    RefitEnlargeOptions options;
    RefitRect image;
    RefitBuffer input, output;
} EnlargeTrial;

static RefitStatus run_trial(const void *context, RefitRun *run)
{
    const EnlargeTrial *trial = context;
    return refit_enlarge(&trial->options, NULL, trial->image, &trial->input, &trial->output, run);
}

static void check_refused(const EnlargeTrial *trial, const char *cause)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    assert_int_equal(run_trial(trial, &run), REFIT_ERROR_ARGUMENT);
    assert_non_null(strstr(run.message, cause));
}

static bool refuse_to_go_on(void *user, double fraction)
{
    (void)user;
    assert_near(fraction, 0.5, 0.5);
    return false;
}

static void errors_name_their_cause(void **state)
{
    (void)state;
    const RefitRect image = {0, 0, 20, 20};
    EnlargeTrial good = {enlarging_by(2, REFIT_ENLARGE_CUBIC), image,
                         image_scene(image, 1, false, 6),
                         image_new((RefitRect){0, 0, 40, 40}, 1, false)};
    image_add_noise(&good.input, 0.05, &(Random){6});
    for (int method = 0; method <= REFIT_ENLARGE_CUBIC; method += REFIT_ENLARGE_CUBIC) {
        good.options.method = method;
        EnlargeTrial bad[] = {good, good, good, good, good, good, good, good};
        bad[0].options.factor = NAN;
        bad[1].options.factor = 8.01;
        bad[2].options.method = LAST_METHOD + 1;
        bad[3].options.noise = -1;
        bad[4].options.factor = 1.5;
        bad[5].input = buffer_crop(&good.input, (RefitRect){0, 0, 19, 20});
        bad[6].image.width = INT32_MAX;
        bad[7].image.x = 1;
        static const char *const causes[] = {"factor", "factor", "method", "noise",
                                             "30x30",  "reach",  "width",  "inside the image"};
        for (int i = 0; i < COUNT(causes); i++)
            check_refused(&bad[i], causes[i]);

        check_failing_allocations(run_trial, &good);
        RefitRun run;
        refit_run_init(&run, sizeof run);
        run.progress = refuse_to_go_on;
        assert_int_equal(run_trial(&good, &run), REFIT_ERROR_CANCELLED);
    }
    image_free(&good.input);
    image_free(&good.output);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sides_are_rounded),
        cmocka_unit_test(regions_of_the_interpolants_agree),
        cmocka_unit_test(regions_of_the_automatic_method_agree),
        cmocka_unit_test(an_even_picture_of_any_size_stays_even),
        cmocka_unit_test(one_colour_in_any_shape_gets_no_fringe),
        cmocka_unit_test(gaps_keep_their_shape_and_huge_values_stay_finite),
        cmocka_unit_test(grey_is_the_same_in_three_channels),
        cmocka_unit_test(errors_name_their_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
