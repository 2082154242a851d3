/* Random options on random images: reference, regions, threads. And what is refused. */
#include <string.h>

#include "mls/filter.h"

static RefitMlsOptions random_options(int trial, Random *random)
{
    RefitMlsOptions options = mls_options(trial % 3, 0.4 + 2 * random_uniform(random), trial % 5);
    options.m = 0.1 + 0.3 * random_uniform(random);
    options.iterations = random_int(random, 0, 5);
    options.weight = random_int(random, 0, 2);
    options.loss = random_int(random, 0, 3) == 0;
    options.start = random_int(random, 0, 1);
    options.sample_fraction = trial / 15 % 2 ? 0.1 + 0.8 * random_uniform(random) : 1;
    options.seed = trial;
    return options;
}

static void every_instruction_set_agrees_with_the_reference(void **state)
{
    (void)state;
    Random random = {1};
    for (int trial = 0; trial < 90; trial++) {
        RefitBuffer image = image_random(44, 20, &random);
        const RefitMlsOptions options = random_options(trial, &random);
        const Filter filter = mls_filter(&options);
        check_against_reference(&filter, &image, 1e-3);
        image_free(&image);
    }
}

static void any_tiling_and_thread_count_gives_the_same_bits(void **state)
{
    (void)state;
    Random random = {2};
    for (int trial = 0; trial < 30; trial++) {
        /* By turns wider and higher than a tile. */
        RefitBuffer image =
            trial % 2 ? image_random(300, 12, &random) : image_random(45, 80, &random);
        RefitMlsOptions options = random_options(trial, &random);
        options.iterations = int_min(options.iterations, 2);
        const Filter filter = mls_filter(&options);
        check_regions_and_threads(&filter, &image, &random);
        image_free(&image);
    }
}

static void each_kernel_has_good_manners(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 40, 140}, 3, false, 3);
    for (int kernel = 0; kernel < 3; kernel++) {
        RefitMlsOptions options = mls_options(kernel, 1, 1);
        options.sample_fraction = kernel == 2 ? 0.5 : 1;
        const Filter filter = mls_filter(&options);
        check_good_manners(&filter, &image);
    }
    image_free(&image);
}

static void check_refused(const RefitMlsOptions *options, const RefitBuffer *input,
                          const RefitBuffer *output, const char *cause)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    assert_int_not_equal(refit_mls(options, input, output, &run), REFIT_OK);
    assert_non_null(strstr(run.message, cause));
}

static void bad_arguments_are_refused_by_name(void **state)
{
    (void)state;
    RefitBuffer input = image_new((RefitRect){0, 0, 8, 8}, 3, false), output = image_like(&input);
    const RefitMlsOptions good = mls_options(REFIT_MLS_PLAIN, 2, 2);
    RefitMlsOptions bad[] = {good, good, good, good, good, good, {0}};
    bad[0].sigma = NAN;
    bad[1].m = 0;
    bad[2].degree = 5;
    bad[3].iterations = -1;
    bad[4].sample_fraction = 0;
    bad[5].weight = 9;
    const char *causes[] = {"sigma",           "m is 0", "from 0 to 4",    "iterations",
                            "sample_fraction", "weight", "not initialised"};
    for (int i = 0; i < COUNT(bad); i++) {
        check_refused(&bad[i], &input, &output, causes[i]);
        assert_int_equal(refit_mls_margin(&bad[i]), -1);
    }

    RefitBuffer wrong[] = {output, output, output, output, output, input};
    wrong[0].pixels = NULL;
    wrong[1].rect.x = 1;
    wrong[2].rect.width = INT32_MAX;
    wrong[3].channels = 1;
    wrong[4].stride = 5;
    const char *faults[] = {"no pixels", "not inside", "2147483647",
                            "channels",  "stride",     "overlap"};
    for (int i = 0; i < COUNT(wrong); i++)
        check_refused(&good, &input, &wrong[i], faults[i]);

    force_instruction_set("mmx");
    check_refused(&good, &input, &output, "'mmx'");
    force_instruction_set(NULL);
    image_free(&input);
    image_free(&output);
}

static void a_shorter_struct_gets_the_defaults_for_the_rest(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 20, 20}, 1, false, 4);
    RefitMlsOptions full, shorter = {.sample_fraction = -1};
    refit_mls_options_init(&full, sizeof full);
    refit_mls_options_init(&shorter, offsetof(RefitMlsOptions, sample_fraction));
    assert_true(shorter.sample_fraction == -1);
    RefitBuffer expected = mls_image(&full, &image), result = mls_image(&shorter, &image);
    assert_at_most(image_max_difference(&expected, &result), 0);
    image_free(&image);
    image_free(&expected);
    image_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_instruction_set_agrees_with_the_reference),
        cmocka_unit_test(any_tiling_and_thread_count_gives_the_same_bits),
        cmocka_unit_test(each_kernel_has_good_manners),
        cmocka_unit_test(bad_arguments_are_refused_by_name),
        cmocka_unit_test(a_shorter_struct_gets_the_defaults_for_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
