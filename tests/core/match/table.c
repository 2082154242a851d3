/* Applying, storing and exporting a look. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "filters/match/look.h"
#include "support/contract.h"
#include "support/near.h"

/* Curved and twisted, in whole numbers so that it is the same everywhere. */
static RefitLook *twisted_look(LookRange range)
{
    RefitLook *look = memory_new_zeroed(1, sizeof *look);
    assert_non_null(look);
    look->from = look->to = SCALE_ORDINARY;
    look->range = range;
    for (int node = 0; node < MATCH_NODES; node++) {
        const int r = match_coordinate(node, 0), g = match_coordinate(node, 1);
        const int b = match_coordinate(node, 2);
        look->shifts[0][node] = 8 * r * (32 - r) - r * g * b / 16;
        look->shifts[1][node] = 1500 - 100 * g + 20 * b;
        look->shifts[2][node] = 2 * r * (32 - b) - 3 * g * b + node % 3;
    }
    look_finish(look);
    return look;
}

static RefitLook *twisted;

static RefitMatchOptions options_with(double strength, bool keep_brightness)
{
    RefitMatchOptions options;
    refit_match_options_init(&options, sizeof options);
    options.strength = strength;
    options.keep_brightness = keep_brightness;
    return options;
}

static RefitStatus apply(const void *options, const RefitBuffer *image, const RefitBuffer *input,
                         const RefitBuffer *output, RefitRun *run)
{
    (void)image;
    return refit_match(options, twisted, input, output, run);
}

static Quad result_for(const RefitLook *look, RefitMatchOptions options, Quad colour)
{
    Quad result = {0};
    const RefitBuffer input = {(float *)&colour, 0, {0, 0, 1, 1}, 3, false};
    const RefitBuffer output = {(float *)&result, 0, {0, 0, 1, 1}, 3, false};
    assert_int_equal(refit_match(&options, look, &input, &output, NULL), REFIT_OK);
    return result;
}

static Quad random_colour(Random *random)
{
    Quad colour = {0};
    for (int c = 0; c < 3; c++)
        colour[c] = (float)random_uniform(random);
    return colour;
}

static void assert_colour(Quad actual, Quad expected, double tolerance)
{
    for (int c = 0; c < 3; c++)
        assert_near(actual[c], expected[c], tolerance);
}

static void kernels_and_regions_agree(void **state)
{
    (void)state;
    Random random = {1};
    for (int i = 0; i < 8; i++) {
        RefitBuffer image = image_new((RefitRect){-5, 3, 70 + i, 20}, i & 1 ? 1 : 3, i & 2);
        FOR_PIXELS (image.rect)
            for (int c = 0; c < buffer_depth(&image); c++) {
                /* Also on the nodes, between equal parts, and outside the cube. */
                const float value =
                    y % 2 ? random_int(&random, -8, 72) / 64.0f : (float)random_uniform(&random);
                buffer_at(&image, x, y)[c] = random_int(&random, 0, 50) ? value : NAN;
            }
        const RefitMatchOptions options = options_with(0.5 + 0.2 * i, i & 4);
        const Filter filter = {apply, &options, 0};
        check_against_reference(&filter, &image, 1e-6);
        check_regions_and_threads(&filter, &image, &random);
        image_free(&image);
    }
}

static void what_is_no_sample_is_copied(void **state)
{
    (void)state;
    float pixels[] = {0.3f, 0.4f, 0.5f, 0, 0.3f, INFINITY, 0.5f, 1, 0.3f, 0.4f, 0.5f, 0.25f};
    const RefitBuffer image = {pixels, 0, {0, 0, 3, 1}, 3, true};
    const RefitMatchOptions options = options_with(1, false);
    RefitBuffer result = filter_image(&(Filter){apply, &options, 0}, &image);
    assert_memory_equal(result.pixels, pixels, 8 * sizeof(float));
    assert_at_least(result.pixels[8], 0.35);
    assert_near(result.pixels[11], 0.25, 0);
    image_free(&result);
}

static void strength_and_brightness_do_as_they_say(void **state)
{
    (void)state;
    Random random = {2};
    double moved = 0;
    for (int i = 0; i < 200; i++) {
        const Quad colour = random_colour(&random);
        const Quad full = result_for(twisted, options_with(1, false), colour);
        assert_colour(result_for(twisted, options_with(0, false), colour), colour, 0);
        assert_colour(result_for(twisted, options_with(0.25, false), colour),
                      colour + (full - colour) / 4, 1e-6);
        const Quad tinted = result_for(twisted, options_with(1, true), colour);
        assert_near(match_dot(tinted, MATCH_LUMA), match_dot(colour, MATCH_LUMA), 1e-6);
        assert_colour(tinted, match_clamp_colour(tinted, 0, 1), 1e-6);
        moved += sqrtf(match_dot(tinted - colour, tinted - colour)) / 200;
    }
    assert_at_least(moved, 0.05);
}

static void values_beyond_the_table_go_on_straight(void **state)
{
    (void)state;
    /* Green is an affine function of the colour. */
    for (int i = -3; i < 9; i++) {
        const Quad colour = {0.5f, (float)i, 0.4f * (float)i, 0};
        const double expected = i + (1500 - 3200.0 * i + 640 * 0.4 * i) / LOOK_SHIFT_PARTS;
        assert_near(result_for(twisted, options_with(1, false), colour)[1], expected, 1e-4);
    }
}

static char *text_of(const RefitLook *look)
{
    const size_t size = refit_look_to_text(look, NULL, 0) + 1;
    char *text = calloc(size + 8, 1);
    assert_non_null(text);
    assert_int_equal(refit_look_to_text(look, text, size), size - 1);
    assert_int_equal(strlen(text), size - 1);
    return text;
}

static void text_keeps_every_bit(void **state)
{
    (void)state;
    RefitLook *look = twisted_look((LookRange){-3, 40}), *copy;
    for (int node = 0; node < 3 * MATCH_SIDE * MATCH_SIDE; node++)
        look->shifts[1][node] = node % 2 ? LOOK_MAX_SHIFT : -LOOK_MAX_SHIFT;
    look_finish(look);
    char *text = text_of(look), start[12];
    assert_int_equal(refit_look_from_text(text, &copy, NULL), REFIT_OK);
    assert_memory_equal(copy, look, sizeof *look);
    assert_int_equal(refit_look_to_text(look, start, sizeof start), strlen(text));
    assert_string_equal(start, "refit-look ");
    free(text);
    refit_look_free(copy);
    refit_look_free(look);
}

/* Written by the rules in text.c. Red is 1/4 more everywhere: the first row is 1, then the code of
 * 4096, and 32 times that of 0. All other rows are a 0. */
static void version_1_means_what_it_did(void **state)
{
    (void)state;
    char text[640] = "refit-look 1 0 16 gAIAD_____";
    memset(text + strlen(text), 'A', 545);
    memcpy(text + strlen(text), " 5d3b667f", 10);
    RefitLook *look;
    assert_int_equal(refit_look_from_text(text, &look, NULL), REFIT_OK);
    assert_colour(result_for(look, options_with(1, false), (Quad){0.5f, 0.25f, 1, 0}),
                  (Quad){0.75f, 0.25f, 1, 0}, 0);
    refit_look_free(look);
}

static void refuse(const char *text, RefitStatus status, const char *cause)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    RefitLook *look = twisted;
    assert_int_equal(refit_look_from_text(text, &look, &run), status);
    assert_null(look);
    if (!strstr(run.message, cause))
        fail_msg("'%s' does not say '%s'", run.message, cause);
}

static void damaged_text_is_refused(void **state)
{
    (void)state;
    refuse(NULL, REFIT_ERROR_ARGUMENT, "no text");
    refuse("LUT_3D_SIZE 33", REFIT_ERROR_ARGUMENT, "does not begin");
    refuse("refit-look 3 anything", REFIT_ERROR_UNSUPPORTED, "newer");
    refuse("refit-look 1 0 0 A", REFIT_ERROR_ARGUMENT, "damaged at character 16");
    refuse("refit-look 1 -99999999999999999999 16 A", REFIT_ERROR_ARGUMENT, "character 14");
    refuse("refit-look 1 0 16 gAAAAAAAAAAAAAAA", REFIT_ERROR_ARGUMENT, "damaged");
    refuse("refit-look 1 0 16 AAA", REFIT_ERROR_ARGUMENT, "cut off at character 22");

    char *text = text_of(twisted);
    const int length = (int)strlen(text);
    Random random = {3};
    for (int i = 0; i < 12; i++) {
        const int at = i ? random_int(&random, 18, length - 1) : length - 1;
        const char was = text[at];
        text[at] = i % 3 == 2 ? '\0' : was == 'x' ? 'y' : 'x';
        refuse(text, REFIT_ERROR_ARGUMENT, "the table is");
        text[at] = was;
    }
    memcpy(text + length, "\n0", 3);
    refuse(text, REFIT_ERROR_ARGUMENT, "other text");
    free(text);
}

static void the_cube_holds_what_is_applied(void **state)
{
    (void)state;
    RefitLook *look = twisted_look((LookRange){-2, 20});
    const RefitMatchOptions options = options_with(1.5, true);
    const size_t size = refit_look_to_cube(look, &options, NULL, 0) + 1;
    char *text = malloc(size);
    assert_non_null(text);
    refit_look_to_cube(look, &options, text, size);
    char *at = strstr(text, "\nLUT_3D_SIZE 33\n");
    assert_non_null(at);
    at += 16;
    for (int node = 0; node < MATCH_NODES; node++) {
        Quad written = {0};
        for (int c = 0; c < 3; c++)
            written[c] = strtof(at, &at);
        if (node % 37 == 0)
            assert_colour(written, result_for(look, options, match_node_colour(node)), 2e-6);
    }
    assert_string_equal(at, "\n");
    assert_int_equal(refit_look_to_cube(look, NULL, text, size), 0);
    free(text);
    refit_look_free(look);
}

static void bad_arguments_are_refused(void **state)
{
    (void)state;
    float from[4] = {0}, to[4];
    RefitBuffer input = {from, 0, {0, 0, 1, 1}, 3, false}, output = {to, 0, {0, 0, 1, 1}, 3, false};
    const RefitMatchOptions valid = options_with(1, false), strong = options_with(NAN, false);
    assert_int_equal(refit_match(&strong, twisted, &input, &output, NULL), REFIT_ERROR_ARGUMENT);
    assert_int_equal(refit_match(&valid, NULL, &input, &output, NULL), REFIT_ERROR_ARGUMENT);
    input.channels = output.channels = 4;
    assert_int_equal(refit_match(&valid, twisted, &input, &output, NULL), REFIT_ERROR_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kernels_and_regions_agree),
        cmocka_unit_test(what_is_no_sample_is_copied),
        cmocka_unit_test(strength_and_brightness_do_as_they_say),
        cmocka_unit_test(values_beyond_the_table_go_on_straight),
        cmocka_unit_test(text_keeps_every_bit),
        cmocka_unit_test(version_1_means_what_it_did),
        cmocka_unit_test(damaged_text_is_refused),
        cmocka_unit_test(the_cube_holds_what_is_applied),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    twisted = twisted_look((LookRange){0, LOOK_RANGE_PARTS});
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    refit_look_free(twisted);
    return failed;
}
