/* The reference, regions, threads and good manners; and what a fill reads. */
#include <float.h>
#include <string.h>

#include "damage.h"

/* Knots from dense to none, a hole, scratches and a partly transparent patch. */
static RefitBuffer ragged_scene(RefitRect rect, int channels, Random *random)
{
    const RefitBuffer image = image_scene(rect, channels, true, random->state);
    image_add_noise(&image, 0.01, random);
    const RefitRect left = {rect.x, rect.y, rect.width * 2 / 3, rect.height};
    FOR_PIXELS (left)
        if (random_uniform(random) > pow(0.002, 1 - (double)(x - left.x) / left.width))
            lose_pixel(&image, x, y);
    const RefitRect veil = {rect.x + rect.width - 12, rect.y + 3, 9, 9};
    FOR_PIXELS (veil)
        buffer_at(&image, x, y)[channels] = (float)random_uniform(random);
    lose_rect(&image, (RefitRect){rect.x + rect.width / 2, rect.y + rect.height / 2, rect.width / 4,
                                  rect.height / 2});
    lose_scratches(&image, 2, random);
    return image;
}

static Filter filter_for(const FillCall *call, const RefitBuffer *image)
{
    RefitFill *fill = analysed(call, image);
    const Filter filter = {fill_apply, call, refit_fill_margin(fill)};
    refit_fill_free(fill);
    return filter;
}

static void agrees_with_the_reference(void **state)
{
    (void)state;
    Random random = {1};
    for (int variant = 0; variant < 2 * REFIT_MAX_CHANNELS; variant++) {
        RefitBuffer image = ragged_scene((RefitRect){-7, 5, 70, 33}, 1 + variant / 2, &random);
        FillCall call = {.options = fill_defaults()};
        call.options.noise = variant % 2 * 0.03;
        const Filter filter = filter_for(&call, &image);
        check_against_reference(&filter, &image, 1e-3);
        image_free(&image);
    }
}

static void regions_and_threads_agree(void **state)
{
    (void)state;
    Random random = {2};
    const RefitRect shapes[] = {{-150, -20, 330, 50}, {11, -200, 40, 300}, {0, 0, 260, 40}};
    for (int variant = 0; variant < COUNT(shapes); variant++) {
        RefitBuffer image = ragged_scene(shapes[variant], 3 - variant, &random);
        RefitBuffer selection = select_rect(&image, rect_grow(image.rect, -15));
        FillCall call = {fill_defaults(), variant == 2 ? &selection : NULL};
        call.options.noise = variant == 1 ? 0.02 : 0;
        call.options.dtv = variant > 0;
        call.options.dtv_iterations = 4;
        const Filter filter = filter_for(&call, &image);
        check_regions_and_threads(&filter, &image, &random);
        image_free(&selection);
        image_free(&image);
    }
}

/* Among sparse knots a fit reaches as far as it may, and the outermost pixel of the margin counts.
 * It does so for one in three lines, by their place in the lattice of blocks. */
static void the_whole_margin_is_needed_and_enough(void **state)
{
    (void)state;
    Random random = {6};
    RefitBuffer image = image_new((RefitRect){-70, -70, 140, 140}, 1, true);
    image_add_noise(&image, 1, &random);
    lose_all_but(&image, 0.005, &random);
    const FillCall call = {.options = fill_defaults()};
    RefitFill *fill = analysed(&call, &image);
    RefitBuffer whole = filled(&call, &image);
    double with_less = 0;
    for (int line = 0; line < 6; line++) {
        const RefitRect rect =
            line < 3 ? (RefitRect){line, -70, 1, 140} : (RefitRect){-70, line, 140, 1};
        RefitBuffer part = image_new(rect, 1, true);
        for (int less = 0; less <= 1; less++) {
            const RefitRect read = rect_grow(rect, refit_fill_margin(fill) - less);
            const RefitBuffer input = buffer_crop(&image, rect_intersect(read, image.rect));
            assert_int_equal(refit_fill(fill, &input, NULL, &part, NULL), REFIT_OK);
            if (less)
                with_less += image_max_difference(&part, &whole);
            else
                assert_at_most(image_max_difference(&part, &whole), 0);
        }
        image_free(&part);
    }
    assert_true(with_less > 0);
    refit_fill_free(fill);
    image_free(&whole);
    image_free(&image);
}

/* A region this wide is done in several chunks. */
static void chunks_leave_no_seam(void **state)
{
    (void)state;
    Random random = {3};
    RefitBuffer image = image_scene((RefitRect){0, 0, 1600, 12}, 1, true, 3);
    lose_all_but(&image, 0.2, &random);
    const FillCall call = {.options = fill_defaults()};
    RefitBuffer whole = filled(&call, &image);
    RefitBuffer middle = image_new((RefitRect){700, 0, 200, 12}, 1, true);
    assert_int_equal(fill_apply(&call, &image, &image, &middle, NULL), REFIT_OK);
    assert_at_most(image_max_difference(&middle, &whole), 0);
    image_free(&middle);
    image_free(&whole);
    image_free(&image);
}

static void has_good_manners(void **state)
{
    (void)state;
    Random random = {4};
    RefitBuffer image = ragged_scene((RefitRect){0, 0, 40, 24}, 3, &random);
    RefitBuffer selection = select_rect(&image, (RefitRect){20, 4, 10, 10});
    for (int selected = 0; selected <= 1; selected++) {
        FillCall call = {fill_defaults(), selected ? &selection : NULL};
        call.options.dtv = selected;
        const Filter filter = filter_for(&call, &image);
        check_good_manners(&filter, &image);
    }
    image_free(&selection);
    image_free(&image);
}

static float extreme(Random *random, int kinds)
{
    static const float values[] = {0, 1, 0.5f, 1e-44f, 1e-30f, -1, 1e18f, -1e18f, 3e38f, NAN};
    return values[random_int(random, 0, kinds - 1)];
}

static void extreme_values_give_finite_ones(void **state)
{
    (void)state;
    Random random = {5};
    for (int trial = 0; trial < 150; trial++) {
        const RefitRect rect = {random_int(&random, -99, 99), REFIT_MAX_COORDINATE - 60,
                                random_int(&random, 1, 60), random_int(&random, 1, 60)};
        RefitBuffer image = image_new(rect, random_int(&random, 1, REFIT_MAX_CHANNELS), true);
        const int kinds = random_int(&random, 1, 10), alphas = random_int(&random, 2, 10);
        const float size = trial % 3 ? 1 : 1e-38f;
        FOR_PIXELS (rect)
            for (int c = 0; c <= image.channels; c++)
                buffer_at(&image, x, y)[c] =
                    c < image.channels ? size * extreme(&random, kinds) : extreme(&random, alphas);
        lose_all_but(&image, pow(0.001, random_uniform(&random)), &random);
        float *knot = buffer_at(&image, rect.x, rect.y);
        for (int c = 0; c <= image.channels; c++)
            knot[c] = trial % 2 ? size : 1e-44f;

        FillCall call = {.options = fill_defaults()};
        call.options.noise = trial % 4 ? 0 : pow(10, random_int(&random, -30, 6));
        call.options.dtv = trial % 5 == 0;
        RefitBuffer result = filled(&call, &image);
        FOR_PIXELS (rect) {
            const float *pixel = buffer_at(&image, x, y);
            /* 3e38 is no knot, but neither is it missing. */
            if (pixel_presence(pixel, image.channels, true) >= FLT_MIN &&
                pixel_confidence(pixel, image.channels, true) == 0) {
                assert_memory_equal(buffer_at(&result, x, y), pixel,
                                    image.channels * sizeof *pixel);
                continue;
            }
            for (int c = 0; c < image.channels; c++)
                assert_at_most(fabsf(buffer_at(&result, x, y)[c]), 1.001e18);
        }
        image_free(&result);
        image_free(&image);
    }
}

typedef struct {
    uint64_t pixels_read;
    bool is_selection, fails;
} Huge;

/* A ramp, or a diagonal scratch through it. */
static bool read_huge(void *user, const RefitBuffer *piece)
{
    Huge *huge = user;
    huge->pixels_read += rect_area(piece->rect);
    FOR_PIXELS (piece->rect)
        *buffer_at(piece, x, y) = huge->is_selection ? x - y >= 0 && x - y < 3 : x * 1e-4f;
    return !huge->fails;
}

static void reads_only_near_a_scratch(void **state)
{
    (void)state;
    Huge photograph = {0}, mask = {.is_selection = true};
    const RefitRect bounds = {20000, 20000, 1500, 1500};
    const RefitSource image = {{0, 0, 60000, 50000}, 1, false, read_huge, &photograph};
    const RefitSource selection = {bounds, 1, false, read_huge, &mask};
    const RefitFillOptions options = fill_defaults();
    RefitFill *fill;
    assert_int_equal(refit_fill_analyse(&options, &image, &selection, &fill, NULL), REFIT_OK);
    assert_int_equal(refit_fill_missing(fill), 3 * 1500 - 3);
    /* Twice, a band along the scratch. */
    assert_at_most(photograph.pixels_read, 2 * 400 * 1600);

    const RefitRect changes = refit_fill_bounds(fill, image.rect);
    assert_true(rect_contains(changes, bounds) && rect_contains(rect_grow(bounds, 32), changes));
    assert_int_equal(refit_fill_bounds(fill, (RefitRect){20900, 20000, 600, 600}).width, 0);
    assert_int_equal(refit_fill_bounds(fill, (RefitRect){0, 0, INT32_MAX, INT32_MAX}).x, changes.x);
    refit_fill_free(fill);

    photograph.fails = true;
    assert_int_equal(refit_fill_analyse(&options, &image, &selection, &fill, NULL),
                     REFIT_ERROR_READ);
    assert_null(fill);
}

static void assert_refused(RefitStatus status, const RefitRun *run, const char *words)
{
    assert_true(status == REFIT_ERROR_ARGUMENT || status == REFIT_ERROR_UNSUPPORTED);
    if (!strstr(run->message, words))
        fail_msg("'%s' does not mention '%s'", run->message, words);
}

static void refuses_bad_arguments(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){0, 0, 8, 8}, 3, true), output = image_like(&image);
    RefitBuffer small = image_new((RefitRect){0, 0, 4, 4}, 1, false);
    RefitRun run;
    refit_run_init(&run, sizeof run);
    FillCall call = {.options = fill_defaults()};
    call.options.noise = NAN;
    assert_refused(fill_apply(&call, &image, &image, &output, &run), &run, "noise");
    call.options = fill_defaults();
    call.options.method = 7;
    assert_refused(fill_apply(&call, &image, &image, &output, &run), &run, "method");
    call = (FillCall){fill_defaults(), &image};
    assert_refused(fill_apply(&call, &image, &image, &output, &run), &run, "one channel");
    call.selection = &small;
    assert_refused(fill_apply(&call, &image, &image, &output, &run), &run, "cover the input");

    RefitFill *fill = analysed(&call, &image);
    assert_refused(refit_fill(fill, &image, NULL, &output, &run), &run, "selection");
    assert_refused(refit_fill(NULL, &image, NULL, &output, &run), &run, "not analysed");
    refit_fill_free(fill);
    call.selection = NULL;
    assert_refused(fill_apply(&call, &small, &image, &output, &run), &run, "analysed image");

    Huge unread = {0};
    const RefitSource vast = {{0, 0, 1 << 20, 1 << 20}, 1, false, read_huge, &unread};
    assert_refused(refit_fill_analyse(&call.options, &vast, NULL, &fill, &run), &run, "at most");
    assert_int_equal(unread.pixels_read, 0);
    image_free(&small);
    image_free(&output);
    image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_the_reference),
        cmocka_unit_test(regions_and_threads_agree),
        cmocka_unit_test(the_whole_margin_is_needed_and_enough),
        cmocka_unit_test(chunks_leave_no_seam),
        cmocka_unit_test(has_good_manners),
        cmocka_unit_test(reads_only_near_a_scratch),
        cmocka_unit_test(refuses_bad_arguments),
        cmocka_unit_test(extreme_values_give_finite_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
