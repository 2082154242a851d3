/* What is missing, what is known, and what becomes of each: the same for every method. */
#include <string.h>

#include "damage.h"

/* Declares `call`. */
#define FOR_METHODS                                                                                \
    for (FillCall call = {.options = fill_defaults()}; call.options.method <= REFIT_FILL_NEAREST;  \
         call.options.method++)

static const RefitRect SCENE = {-9, 4, 60, 50}, HOLE = {10, 20, 14, 9};

static bool same_pixel(const RefitBuffer *a, const RefitBuffer *b, int x, int y)
{
    const void *bits = buffer_at(a, x, y), *other_bits = buffer_at(b, x, y);
    return memcmp(bits, other_bits, buffer_depth(a) * sizeof(float)) == 0;
}

static void paint(const RefitBuffer *image, RefitRect rect, float value, float alpha)
{
    FOR_PIXELS (rect) {
        buffer_at(image, x, y)[0] = value;
        buffer_at(image, x, y)[1] = alpha;
    }
}

static RefitBuffer flat_grey(RefitRect rect, float value, float alpha)
{
    const RefitBuffer image = image_new(rect, 1, true);
    paint(&image, rect, value, alpha);
    return image;
}

static void known_pixels_stay_and_the_rest_turn_opaque(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene(SCENE, 3, true, 1), image = image_clone(&clean);
    lose_all_but(&image, 0.5, &(Random){1});
    lose_rect(&image, HOLE);
    FOR_METHODS
    for (int dtv = 0; dtv <= 1; dtv++) {
        call.options.dtv = dtv;
        RefitBuffer result = filled(&call, &image);
        FOR_PIXELS (SCENE) {
            assert_true(buffer_at(&image, x, y)[3] == 0 || same_pixel(&result, &image, x, y));
            assert_true(buffer_at(&result, x, y)[3] == 1);
        }
        assert_at_least(image_psnr(&result, &clean), 18);
        image_free(&result);
    }
    image_free(&image);
    image_free(&clean);
}

static void nan_and_infinity_are_missing(void **state)
{
    (void)state;
    RefitBuffer clean = image_new(SCENE, 2, false), image = image_clone(&clean);
    buffer_at(&image, -9, 4)[0] = NAN;
    buffer_at(&image, 20, 20)[1] = INFINITY;
    buffer_at(&image, 21, 20)[0] = -INFINITY;
    FOR_METHODS
    {
        RefitFill *fill = analysed(&call, &image);
        assert_int_equal(refit_fill_missing(fill), 3);
        refit_fill_free(fill);
        RefitBuffer result = filled(&call, &image);
        assert_at_most(image_max_difference(&result, &clean), 0);
        image_free(&result);
    }
    image_free(&image);
    image_free(&clean);
}

static void a_partly_transparent_pixel_goes_over_the_fill(void **state)
{
    (void)state;
    RefitBuffer image = flat_grey(SCENE, 0.2f, 1), expected = image_clone(&image);
    paint(&image, (RefitRect){20, 20, 2, 1}, 1, 0.25f);
    paint(&expected, (RefitRect){20, 20, 2, 1}, 0.4f, 1);
    FOR_METHODS
    {
        RefitBuffer result = filled(&call, &image);
        assert_at_most(image_max_difference(&result, &expected), 0.01);
        image_free(&result);
    }
    image_free(&expected);
    image_free(&image);
}

static void a_layer_that_is_faint_all_over_keeps_its_colour(void **state)
{
    (void)state;
    RefitBuffer image = flat_grey(SCENE, 0.7f, 0.01f), expected = flat_grey(SCENE, 0.7f, 1);
    lose_rect(&image, HOLE);
    FOR_METHODS
    {
        RefitBuffer result = filled(&call, &image);
        assert_at_most(image_max_difference(&result, &expected), 1e-6);
        image_free(&result);
    }
    image_free(&expected);
    image_free(&image);
}

static void only_selected_pixels_change_and_none_is_a_knot(void **state)
{
    (void)state;
    RefitBuffer image = flat_grey(SCENE, 0.5f, 1), selection = select_rect(&image, HOLE);
    paint(&image, HOLE, 9, 0.3f);
    *buffer_at(&selection, HOLE.x, HOLE.y) = 0.01f;
    *buffer_at(&image, HOLE.x - 1, HOLE.y) = NAN;
    RefitBuffer expected = image_clone(&image);
    paint(&expected, HOLE, 0.5f, 1);
    FOR_METHODS
    {
        call.selection = &selection;
        call.options.noise = 0.1;
        RefitBuffer result = filled(&call, &image);
        FOR_PIXELS (SCENE)
            assert_true(same_pixel(&result, &expected, x, y));
        image_free(&result);
    }
    image_free(&expected);
    image_free(&selection);
    image_free(&image);
}

static void a_selection_in_a_cut_out_takes_alpha_from_its_surroundings(void **state)
{
    (void)state;
    RefitBuffer image = flat_grey(SCENE, 0.6f, 1);
    lose_rect(&image, (RefitRect){20, 4, 31, 50});
    /* Across the edge of the cut-out. */
    const RefitRect band = {-5, 25, 50, 4};
    RefitBuffer selection = select_rect(&image, band);
    paint(&image, band, 0, 0.5f);
    FOR_METHODS
    {
        call.selection = &selection;
        RefitBuffer result = filled(&call, &image);
        FOR_PIXELS (band) {
            const float *pixel = buffer_at(&result, x, y);
            assert_at_most(fabsf(pixel[0] - 0.6f), 1e-6);
            assert_true(pixel[1] >= 0 && pixel[1] <= 1);
            if (x < 8 || x > 32)
                assert_at_most(fabsf(pixel[1] - (x < 20)), call.options.method ? 0.02 : 0);
        }
        image_free(&result);
    }
    image_free(&selection);
    image_free(&image);
}

static void a_selection_far_from_all_colour_still_finds_it(void **state)
{
    (void)state;
    RefitBuffer image = flat_grey((RefitRect){0, 0, 400, 20}, NAN, 1);
    paint(&image, (RefitRect){390, 0, 10, 20}, 0.3f, 1);
    RefitBuffer around = select_rect(&image, (RefitRect){5, 5, 4, 4});
    FOR_METHODS
    {
        call.selection = &around;
        RefitBuffer result = filled(&call, &image);
        assert_at_most(fabsf(*buffer_at(&result, 6, 6) - 0.3f), 1e-6);
        image_free(&result);
    }
    image_free(&around);
    image_free(&image);
}

static void nothing_missing_changes_nothing(void **state)
{
    (void)state;
    RefitBuffer image = image_scene(SCENE, 3, true, 2), none = select_rect(&image, (RefitRect){0});
    for (int selected = 0; selected <= 1; selected++) {
        FillCall call = {fill_defaults(), selected ? &none : NULL};
        call.options.noise = 0.1;
        call.options.dtv = true;
        RefitFill *fill = analysed(&call, &image);
        assert_int_equal(refit_fill_missing(fill), 0);
        assert_int_equal(refit_fill_bounds(fill, SCENE).width, 0);
        refit_fill_free(fill);
        RefitBuffer result = filled(&call, &image);
        assert_at_most(image_max_difference(&result, &image), 0);
        image_free(&result);
    }
    image_free(&none);
    image_free(&image);
}

static void nothing_known_is_an_error(void **state)
{
    (void)state;
    RefitBuffer opaque = flat_grey(SCENE, 1, 1), clear = flat_grey(SCENE, 1, 0);
    RefitBuffer all = select_rect(&opaque, SCENE), output = image_like(&opaque);
    RefitRun run;
    refit_run_init(&run, sizeof run);
    FOR_METHODS
    {
        call.selection = NULL;
        assert_int_equal(fill_apply(&call, &clear, &clear, &output, &run), REFIT_ERROR_DATA);
        call.selection = &all;
        assert_int_equal(fill_apply(&call, &opaque, &opaque, &output, &run), REFIT_ERROR_DATA);
        assert_non_null(strstr(run.message, "no pixel is known"));
    }
    image_free(&output);
    image_free(&all);
    image_free(&clear);
    image_free(&opaque);
}

static void one_knot_fills_any_shape(void **state)
{
    (void)state;
    const RefitRect shapes[] = {{0, 0, 2, 1}, {3, -8, 1, 90}, {-70, 0, 90, 1}, {0, 0, 150, 70}};
    for (int i = 0; i < COUNT(shapes); i++) {
        RefitBuffer image = flat_grey(shapes[i], 5, 0), expected = flat_grey(shapes[i], -3e9f, 1);
        paint(&image, (RefitRect){shapes[i].x, shapes[i].y, 1, 1}, -3e9f, 1);
        FOR_METHODS
        {
            RefitBuffer result = filled(&call, &image);
            assert_at_most(image_max_difference(&result, &expected), 0);
            image_free(&result);
        }
        image_free(&expected);
        image_free(&image);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_pixels_stay_and_the_rest_turn_opaque),
        cmocka_unit_test(nan_and_infinity_are_missing),
        cmocka_unit_test(a_partly_transparent_pixel_goes_over_the_fill),
        cmocka_unit_test(a_layer_that_is_faint_all_over_keeps_its_colour),
        cmocka_unit_test(only_selected_pixels_change_and_none_is_a_knot),
        cmocka_unit_test(a_selection_in_a_cut_out_takes_alpha_from_its_surroundings),
        cmocka_unit_test(a_selection_far_from_all_colour_still_finds_it),
        cmocka_unit_test(nothing_missing_changes_nothing),
        cmocka_unit_test(nothing_known_is_an_error),
        cmocka_unit_test(one_knot_fills_any_shape),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
