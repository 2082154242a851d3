/* What Heal changes, where it takes from, and what it refuses. */
#include <string.h>

#include "heal/case.h"

static const RefitRect ALL = {-30, 1001, 120, 90};
enum {
    MIDDLE_X = 20,
    MIDDLE_Y = 1045
};

static HealCase grainy_case(int channels, bool alpha)
{
    HealCase heal = heal_case_new(image_scene(ALL, channels, alpha, 1));
    image_add_noise(&heal.image, 0.02, &(Random){1});
    heal_case_select_disc(&heal, MIDDLE_X, MIDDLE_Y, 12);
    return heal;
}

/* Whether running it again gives other pixels where something is selected. */
static bool result_changes(HealCase *heal)
{
    RefitBuffer before = image_clone(&heal->result);
    heal_case_run(heal);
    const double error = heal_case_error(heal, &before);
    image_free(&before);
    assert_at_most(error, 1);
    return error > 0;
}

static void the_seed_decides(void **state)
{
    (void)state;
    HealCase heal = grainy_case(3, false);
    heal_case_run(&heal);
    assert_false(result_changes(&heal));
    heal.options.seed = 1;
    assert_true(result_changes(&heal));
    heal_case_free(&heal);
}

static void just_the_grown_selection_changes(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(image_scene(ALL, 4, false, 2));
    image_add_noise(&heal.image, 0.02, &(Random){1});
    *buffer_at(&heal.selection, MIDDLE_X, MIDDLE_Y) = 0.25f;
    *buffer_at(&heal.selection, ALL.x, ALL.y) = 1;
    heal.options.grow = 7;
    heal_case_run(&heal);
    RefitHeal *made;
    RefitBuffer coverage = image_like(&heal.selection);
    assert_int_equal(heal_case_analyse(&heal, &made, NULL), REFIT_OK);
    assert_int_equal(refit_heal_coverage(made, &coverage, NULL), REFIT_OK);
    uint64_t count = 0;
    FOR_PIXELS (ALL) {
        const float grown =
            hypot(x - MIDDLE_X, y - MIDDLE_Y) <= 7 ? 0.25f : hypot(x - ALL.x, y - ALL.y) <= 7;
        assert_true(*buffer_at(&coverage, x, y) == grown);
        assert_int_equal(*buffer_at(&heal.result, x, y) != *buffer_at(&heal.image, x, y),
                         grown > 0);
        count += grown > 0;
    }
    assert_int_equal(refit_heal_missing(made), count);
    const RefitRect bounds = refit_heal_bounds(made, (RefitRect){0, 0, INT32_MAX, INT32_MAX});
    assert_memory_equal(&bounds, (&(RefitRect){MIDDLE_X - 7, MIDDLE_Y - 7, 15, 15}), sizeof bounds);
    refit_heal_free(made);
    image_free(&coverage);
    heal_case_free(&heal);
}

static void nothing_comes_from_selected_transparent_or_broken_pixels(void **state)
{
    (void)state;
    HealCase heal = grainy_case(3, true);
    heal_case_select_disc(&heal, 70, 1020, 6);
    for (int turn = 0; turn < 2; turn++) {
        FOR_PIXELS (ALL) {
            float *pixel = buffer_at(&heal.image, x, y);
            if (x < 0 || heal_case_is_selected(&heal, x, y))
                pixel[1] = turn ? 1e9f : 0.5f;
            pixel[3] = x >= 0;
            if (y > 1080)
                pixel[2] = turn ? NAN : INFINITY;
        }
        if (turn)
            assert_false(result_changes(&heal));
        else
            heal_case_run(&heal);
    }
    heal_case_free(&heal);
}

/* Flat grey near the hole, and a pattern from `distance` to its right on. */
static HealCase far_pattern_case(int distance)
{
    HealCase heal =
        heal_case_new(heal_pattern((RefitRect){0, 0, distance + 100, 80}, 1, false, 5, 4));
    FOR_PIXELS (((RefitRect){0, 0, 50 + distance, 80}))
        *buffer_at(&heal.image, x, y) = 0.5f;
    heal_case_select_disc(&heal, 40, 40, 10);
    return heal;
}

static void the_source_says_where_to_take_from_however_far(void **state)
{
    (void)state;
    static const int distances[] = {20, 2500};
    for (int i = 0; i < COUNT(distances); i++) {
        HealCase heal = far_pattern_case(distances[i]);
        heal_case_run(&heal);
        assert_at_most(heal_case_error(&heal, &heal.image), 1e-6);
        heal.source = image_new((RefitRect){distances[i] + 55, 10, 40, 60}, 1, false);
        FOR_PIXELS (heal.source.rect)
            *buffer_at(&heal.source, x, y) = 1;
        heal_case_run(&heal);
        assert_at_least(heal_case_error(&heal, &heal.image), 0.1);
        heal_case_free(&heal);
    }
}

static void assert_refused(const HealCase *heal, RefitStatus status, const char *words)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    RefitHeal *made;
    assert_int_equal(heal_case_analyse(heal, &made, &run), status);
    assert_null(made);
    assert_non_null(strstr(run.message, words));
}

static void reach_is_a_distance_from_the_hole(void **state)
{
    (void)state;
    HealCase heal = grainy_case(1, false);
    /* Its far corner is 32 pixels from the hole, but only 19 across and down. */
    heal.source = image_new((RefitRect){MIDDLE_X + 24, MIDDLE_Y + 24, 8, 8}, 1, false);
    FOR_PIXELS (heal.source.rect)
        *buffer_at(&heal.source, x, y) = 0.5f;
    heal.options.reach = 33;
    heal_case_run(&heal);
    heal.options.reach = 29;
    assert_refused(&heal, REFIT_ERROR_DATA, "nothing to take from");
    heal_case_free(&heal);
}

static void transparency_becomes_opaque_under_what_is_left_of_it(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(heal_pattern(ALL, 1, true, 6, 5));
    RefitBuffer truth = image_clone(&heal.image);
    image_free(&heal.selection);
    heal.selection.pixels = NULL;
    FOR_PIXELS (ALL)
        if (x - ALL.x + 4 * (y - ALL.y) < 70)
            memcpy(buffer_at(&heal.image, x, y), (float[]){9, 0}, 2 * sizeof(float));
    *buffer_at(&heal.image, 60, 1060) = NAN;
    memcpy(buffer_at(&heal.image, 0, 1070), (float[]){1, 0.25f}, 2 * sizeof(float));
    *buffer_at(&truth, 0, 1070) = 0.25f + 0.75f * *buffer_at(&truth, 0, 1070);
    heal_case_run(&heal);
    assert_at_most(image_max_difference(&heal.result, &truth), 1e-3);
    image_free(&truth);
    heal_case_free(&heal);
}

static void a_selection_continues_the_outline_of_a_cut_out(void **state)
{
    (void)state;
    HealCase heal = grainy_case(3, true);
    FOR_PIXELS (ALL)
        buffer_at(&heal.image, x, y)[3] = x < MIDDLE_X ? 0.6f : 0;
    heal_case_run(&heal);
    assert_at_most(fabs(buffer_at(&heal.result, MIDDLE_X - 8, MIDDLE_Y)[3] - 0.6), 0.1);
    assert_at_most(buffer_at(&heal.result, MIDDLE_X + 8, MIDDLE_Y)[3], 0.1);
    heal_case_free(&heal);
}

static void grey_is_healed_like_grey_in_colour_and_on_any_scale(void **state)
{
    (void)state;
    HealCase grey = grainy_case(1, false), colour = grainy_case(3, false);
    FOR_PIXELS (ALL)
        for (int c = 0; c < 3; c++)
            buffer_at(&colour.image, x, y)[c] = 4096 * *buffer_at(&grey.image, x, y);
    heal_case_run(&grey);
    heal_case_run(&colour);
    FOR_PIXELS (ALL)
        assert_true(buffer_at(&colour.result, x, y)[1] == 4096 * *buffer_at(&grey.result, x, y));
    heal_case_free(&grey);
    heal_case_free(&colour);
}

static void a_highlight_far_above_white_spoils_nothing(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(heal_pattern(ALL, 3, false, 7, 6));
    heal_case_select_disc(&heal, MIDDLE_X, MIDDLE_Y, 16);
    FOR_PIXELS (((RefitRect){MIDDLE_X + 30, MIDDLE_Y, 4, 4}))
        *buffer_at(&heal.image, x, y) = 1e6f;
    heal_case_run(&heal);
    assert_at_most(heal_case_error(&heal, &heal.image), 1e-3);
    heal_case_free(&heal);
}

static void wrong_calls_are_refused_by_name(void **state)
{
    (void)state;
    HealCase heal = grainy_case(3, false);
    heal.options.grow = REFIT_HEAL_MAX_GROW + 1;
    assert_refused(&heal, REFIT_ERROR_ARGUMENT, "grow");
    heal.options.grow = 0;
    heal.options.reach = -1;
    assert_refused(&heal, REFIT_ERROR_ARGUMENT, "reach");
    heal.options.reach = 0;
    heal.source = image_like(&heal.image);
    assert_refused(&heal, REFIT_ERROR_ARGUMENT, "source must have one channel");
    image_free(&heal.source);
    heal.source = image_like(&heal.selection);
    assert_refused(&heal, REFIT_ERROR_DATA, "nothing to take from");
    image_free(&heal.source);
    heal.source.pixels = NULL;
    heal_case_select_disc(&heal, MIDDLE_X, MIDDLE_Y, 1000);
    assert_refused(&heal, REFIT_ERROR_DATA, "nothing to take from");
    heal_case_free(&heal);
}

typedef struct {
    RefitRect ones;
    uint64_t read;
} Endless;

static bool read_endless(void *user, const RefitBuffer *piece)
{
    Endless *endless = user;
    endless->read += rect_area(piece->rect);
    FOR_PIXELS (piece->rect)
        *buffer_at(piece, x, y) = rect_has_pixel(endless->ones, x, y);
    return true;
}

static RefitStatus heal_endless(RefitRect hole, uint64_t *image_read, uint64_t *selection_read)
{
    Endless pixels = {hole, 0}, selected = {hole, 0};
    const RefitSource image = {{0, 0, 60000, 60000}, 1, false, read_endless, &pixels};
    const RefitSource selection = {hole, 1, false, read_endless, &selected};
    RefitHealOptions options;
    refit_heal_options_init(&options, sizeof options);
    RefitHeal *made;
    const RefitStatus status = refit_heal_analyse(&options, &image, &selection, NULL, &made, NULL);
    refit_heal_free(made);
    *image_read = pixels.read;
    *selection_read = selected.read;
    return status;
}

static void only_the_surroundings_are_read_and_too_much_is_refused_early(void **state)
{
    (void)state;
    uint64_t image, selection;
    assert_int_equal(heal_endless((RefitRect){40000, 50000, 30, 30}, &image, &selection), REFIT_OK);
    assert_in_range(image, 30 * 30, 300 * 300);
    assert_int_equal(heal_endless((RefitRect){9, 9, 50000, 50000}, &image, &selection),
                     REFIT_ERROR_TOO_LARGE);
    assert_int_equal(image, 0);
    assert_in_range(selection, REFIT_HEAL_MAX_MISSING, REFIT_HEAL_MAX_MISSING + 1000000);
}

static bool fill_finds_large_hole(const HealCase *heal)
{
    RefitFillOptions options;
    refit_fill_options_init(&options, sizeof options);
    const RefitSource image = refit_buffer_source(&heal->image);
    const RefitSource selection = refit_buffer_source(&heal->selection);
    RefitFill *fill;
    assert_int_equal(refit_fill_analyse(&options, &image, &selection, &fill, NULL), REFIT_OK);
    const bool large = refit_fill_has_large_hole(fill);
    refit_fill_free(fill);
    return large;
}

static void fill_knows_a_large_hole_from_scratches_and_sparse_samples(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(image_scene(ALL, 1, false, 1));
    for (int x = ALL.x; x < ALL.x + ALL.width; x++)
        heal_case_select_disc(&heal, x, MIDDLE_Y + 0.3 * x, 5);
    assert_false(fill_finds_large_hole(&heal));
    heal_case_select_disc(&heal, 60, 1032, 18);
    assert_true(fill_finds_large_hole(&heal));
    FOR_PIXELS (ALL)
        *buffer_at(&heal.selection, x, y) = x % 30 || y % 30;
    assert_false(fill_finds_large_hole(&heal));
    heal_case_free(&heal);
}

static void every_channel_is_healed(void **state)
{
    (void)state;
    for (int channels = 2; channels <= REFIT_MAX_CHANNELS; channels += 2) {
        HealCase heal = heal_case_new(heal_pattern(ALL, channels, false, 6, 5));
        heal_case_select_disc(&heal, MIDDLE_X, MIDDLE_Y, 6);
        heal_case_run(&heal);
        assert_at_most(heal_case_error(&heal, &heal.image), 1e-3);
        heal_case_free(&heal);
    }
}

static void a_selection_can_confine_the_healing_of_transparency(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(heal_pattern(ALL, 1, true, 6, 5));
    RefitBuffer expected = image_clone(&heal.image);
    heal.options.transparent = true;
    heal_case_select_disc(&heal, MIDDLE_X, MIDDLE_Y, 12);
    /* A blemish that is selected but opaque, and a gap that is not selected. Both stay. */
    *buffer_at(&heal.image, MIDDLE_X - 10, MIDDLE_Y) = 0.1f;
    buffer_at(&heal.image, 70, MIDDLE_Y)[1] = 0;
    buffer_copy(&heal.image, &expected);
    FOR_PIXELS (((RefitRect){MIDDLE_X + 2, MIDDLE_Y, 5, 5}))
        memcpy(buffer_at(&heal.image, x, y), (float[]){9, 0}, 2 * sizeof(float));
    heal_case_run(&heal);
    assert_at_most(image_max_difference(&heal.result, &expected), 1e-3);
    image_free(&expected);
    heal_case_free(&heal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_seed_decides),
        cmocka_unit_test(just_the_grown_selection_changes),
        cmocka_unit_test(nothing_comes_from_selected_transparent_or_broken_pixels),
        cmocka_unit_test(the_source_says_where_to_take_from_however_far),
        cmocka_unit_test(reach_is_a_distance_from_the_hole),
        cmocka_unit_test(transparency_becomes_opaque_under_what_is_left_of_it),
        cmocka_unit_test(a_selection_continues_the_outline_of_a_cut_out),
        cmocka_unit_test(grey_is_healed_like_grey_in_colour_and_on_any_scale),
        cmocka_unit_test(a_highlight_far_above_white_spoils_nothing),
        cmocka_unit_test(wrong_calls_are_refused_by_name),
        cmocka_unit_test(only_the_surroundings_are_read_and_too_much_is_refused_early),
        cmocka_unit_test(fill_knows_a_large_hole_from_scratches_and_sparse_samples),
        cmocka_unit_test(every_channel_is_healed),
        cmocka_unit_test(a_selection_can_confine_the_healing_of_transparency),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
