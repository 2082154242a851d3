/* The fills that go through a point set. The rules of every fill are tested in fill/rules.c. */
#include <string.h>

#include "support/contract.h"
#include "support/near.h"

static const RefitRect AREA = {-21, 13, 80, 64};

static RefitFillOptions options_of(int method)
{
    RefitFillOptions options;
    refit_fill_options_init(&options, sizeof options);
    options.method = method;
    return options;
}

static RefitStatus apply(const void *options, const RefitBuffer *image, const RefitBuffer *input,
                         const RefitBuffer *output, RefitRun *run)
{
    const RefitSource source = refit_buffer_source(image);
    RefitFill *fill;
    RefitStatus status = refit_fill_analyse(options, &source, NULL, &fill, run);
    if (status == REFIT_OK)
        status = refit_fill(fill, input, NULL, output, run);
    refit_fill_free(fill);
    return status;
}

static RefitBuffer filled(const RefitFillOptions *options, const RefitBuffer *image)
{
    return filter_image(&(Filter){apply, options, 0}, image);
}

/* What lies under a missing pixel must not show. */
static void lose(const RefitBuffer *image, int x, int y)
{
    for (int c = 0; c <= image->channels; c++)
        buffer_at(image, x, y)[c] = c < image->channels ? 1e9f : 0;
}

/* A sparse third, a scratch, a hole, and another that takes a corner. */
static RefitBuffer damaged(const RefitBuffer *clean)
{
    RefitBuffer image = image_clone(clean);
    const RefitRect rect = image.rect;
    FOR_PIXELS (rect) {
        const double u = (double)(x - rect.x) / rect.width, v = (double)(y - rect.y) / rect.height;
        if ((u < 0.33 && !refit_is_knot(1, 0.2, x, y)) || fabs(u - v) < 0.02 ||
            hypot(u - 0.6, v - 0.65) < 0.2 || u - v > 0.7)
            lose(&image, x, y);
    }
    return image;
}

static void the_fill_is_near_the_scene_and_within_its_range(void **state)
{
    (void)state;
    for (int method = REFIT_FILL_MLS; method <= REFIT_FILL_NEAREST; method++) {
        const RefitFillOptions options = options_of(method);
        RefitBuffer clean = image_scene(AREA, 1 + method % 4, true, method);
        RefitBuffer image = damaged(&clean), result = filled(&options, &image);
        FOR_PIXELS (AREA)
            for (int c = 0; c < image.channels; c++)
                assert_at_most(fabs(buffer_at(&result, x, y)[c] - 0.5), 0.4001);
        assert_at_least(image_psnr(&result, &clean), 19);
        image_free(&clean);
        image_free(&image);
        image_free(&result);
    }
}

/* The rim is a noisy ramp. A fit to the nearest pixels alone would draw its noise into the hole,
 * and leave a step where two sides meet. */
static void a_large_hole_has_no_seam(void **state)
{
    (void)state;
    Random random = {1};
    RefitBuffer image = image_new((RefitRect){0, 0, 140, 110}, 1, true);
    FOR_PIXELS (image.rect) {
        *buffer_at(&image, x, y) = (float)(0.2 + y / 180.0 + 0.03 * random_normal(&random));
        if (rect_has_pixel(rect_grow(image.rect, -10), x, y))
            lose(&image, x, y);
    }
    for (int method = REFIT_FILL_MLS; method <= REFIT_FILL_SHEPARD; method++) {
        if (method == REFIT_FILL_DELAUNAY) /* its long triangles are its nature */
            continue;
        const RefitFillOptions options = options_of(method);
        RefitBuffer result = filled(&options, &image);
        FOR_PIXELS (rect_grow(image.rect, -22)) {
            const float *pixel = buffer_at(&result, x, y);
            assert_at_most(fabs(*pixel - (0.2 + y / 180.0)), 0.12);
            assert_at_most(fabsf(*buffer_at(&result, x + 1, y) - *pixel), 0.02);
            assert_at_most(fabsf(*buffer_at(&result, x, y + 1) - *pixel), 0.02);
        }
        image_free(&result);
    }
    image_free(&image);
}

static double error_where_known(const RefitBuffer *result, const RefitBuffer *clean,
                                const RefitBuffer *image)
{
    double sum = 0;
    FOR_PIXELS (image->rect)
        for (int c = 0; c < image->channels && buffer_at(image, x, y)[image->channels] == 1; c++)
            sum += pow(buffer_at(result, x, y)[c] - buffer_at(clean, x, y)[c], 2);
    return sqrt(sum);
}

static void noise_is_taken_out_of_known_pixels(void **state)
{
    (void)state;
    Random random = {2};
    RefitBuffer clean = image_scene(AREA, 3, true, 2), image = damaged(&clean);
    image_add_noise(&image, 0.06, &random);
    for (int method = REFIT_FILL_MLS; method <= REFIT_FILL_NEAREST; method++) {
        RefitFillOptions options = options_of(method);
        options.noise = 0.06;
        RefitBuffer result = filled(&options, &image);
        assert_at_most(error_where_known(&result, &clean, &image),
                       0.7 * error_where_known(&image, &clean, &image));
        image_free(&result);
    }
    image_free(&clean);
    image_free(&image);
}

static void to_metres(const RefitBuffer *image)
{
    FOR_PIXELS (image->rect)
        *buffer_at(image, x, y) = *buffer_at(image, x, y) * 3000 - 400;
}

static void a_terrain_in_metres_is_filled_alike(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene(AREA, 1, true, 3), image = damaged(&clean);
    RefitBuffer terrain = image_clone(&image);
    to_metres(&terrain);
    for (int method = REFIT_FILL_MLS; method <= REFIT_FILL_NEAREST; method++) {
        RefitFillOptions options = options_of(method);
        options.fit = REFIT_MLS_ROBUST_BILATERAL;
        options.noise = 0.01;
        RefitBuffer expected = filled(&options, &image);
        to_metres(&expected);
        options.noise *= 3000;
        RefitBuffer result = filled(&options, &terrain);
        assert_at_most(image_max_difference(&result, &expected), 3000 * 1e-4);
        image_free(&expected);
        image_free(&result);
    }
    image_free(&clean);
    image_free(&image);
    image_free(&terrain);
}

static void regions_threads_and_the_reference_agree(void **state)
{
    (void)state;
    Random random = {4};
    RefitBuffer clean = image_scene((RefitRect){-9, 5, 40, 36}, 2, true, 4),
                image = damaged(&clean);
    for (int method = REFIT_FILL_MLS; method <= REFIT_FILL_NEAREST; method++) {
        RefitFillOptions options = options_of(method);
        options.noise = method % 2 * 0.02;
        const Filter filter = {apply, &options, 0};
        check_regions_and_threads(&filter, &image, &random);
        check_against_reference(&filter, &image, 1e-5);
    }
    image_free(&clean);
    image_free(&image);
}

static void failures_and_cancelling_are_clean(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene((RefitRect){0, 0, 12, 9}, 1, true, 5), image = damaged(&clean);
    for (int method = REFIT_FILL_MLS; method <= REFIT_FILL_NEAREST; method++) {
        RefitFillOptions options = options_of(method);
        options.noise = method % 2 * 0.02;
        check_good_manners(&(Filter){apply, &options, 0}, &image);
    }
    image_free(&clean);
    image_free(&image);
}

/* Each setting reaches its method. */
static void settings_change_the_result(void **state)
{
    (void)state;
    RefitFillOptions changed[] = {
        options_of(REFIT_FILL_MLS),        options_of(REFIT_FILL_MLS),
        options_of(REFIT_FILL_MLS),        options_of(REFIT_FILL_RBF),
        options_of(REFIT_FILL_RBF),        options_of(REFIT_FILL_MULTILEVEL),
        options_of(REFIT_FILL_MULTILEVEL), options_of(REFIT_FILL_SHEPARD),
        options_of(REFIT_FILL_SHEPARD),
    };
    changed[0].neighbours = 1;
    changed[1].degree = 4;
    changed[2].fit = REFIT_MLS_ROBUST_RESIDUAL;
    changed[3].kernel = REFIT_KERNEL_QUINTIC;
    changed[4].kernel = REFIT_KERNEL_GAUSSIAN;
    changed[4].width = 1000;
    changed[5].threshold = 0.5;
    changed[6].levels = 3;
    changed[7].power = 16;
    changed[8].radius = 12;
    RefitBuffer clean = image_scene(AREA, 1, true, 6), image = damaged(&clean);
    for (int i = 0; i < COUNT(changed); i++) {
        const RefitFillOptions usual = options_of(changed[i].method);
        RefitBuffer before = filled(&usual, &image), after = filled(&changed[i], &image);
        assert_at_least(image_max_difference(&before, &after), 0.01);
        assert_at_least(image_psnr(&after, &clean), 15);
        image_free(&before);
        image_free(&after);
    }
    image_free(&clean);
    image_free(&image);
}

/* A 3-megapixel source of stripes, which has more pixels than Delaunay takes knots. */
typedef struct {
    int period; /* of the missing columns */
} MissingStripes;

static bool read_stripes(void *user, const RefitBuffer *piece)
{
    const MissingStripes *stripes = user;
    FOR_PIXELS (piece->rect)
        *buffer_at(piece, x, y) = x % stripes->period == 1 ? NAN : (float)x;
    return true;
}

static RefitStatus analyse_stripes(const RefitFillOptions *options, int period, RefitRun *run)
{
    MissingStripes stripes = {period};
    const RefitSource source = {{0, 0, 30000, 100}, 1, false, read_stripes, &stripes};
    RefitFill *fill;
    refit_run_init(run, sizeof *run);
    const RefitStatus status = refit_fill_analyse(options, &source, NULL, &fill, run);
    refit_fill_free(fill);
    return status;
}

static void only_knots_near_missing_pixels_count_against_the_limit(void **state)
{
    (void)state;
    RefitFillOptions options = options_of(REFIT_FILL_DELAUNAY);
    RefitRun run;
    assert_int_equal(analyse_stripes(&options, 20000, &run), REFIT_OK);
    assert_int_equal(analyse_stripes(&options, 16, &run), REFIT_ERROR_UNSUPPORTED);
    assert_non_null(strstr(run.message, "auto takes"));
    options.neighbours = 0;
    assert_int_equal(analyse_stripes(&options, 20000, &run), REFIT_ERROR_ARGUMENT);
    assert_non_null(strstr(run.message, "neighbours"));
}

/* A step from 0.4 to 0.6, in an image whose range is far wider. */
static void a_fill_does_not_ring_at_an_edge(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){0, 0, 40, 24}, 1, true);
    FOR_PIXELS (image.rect) {
        *buffer_at(&image, x, y) = x == 0 ? (float)(y % 2) : x < 25 ? 0.4f : 0.6f;
        if (x > 15 && !refit_is_knot(1, 0.6, x, y))
            lose(&image, x, y);
    }
    for (int method = REFIT_FILL_MLS; method <= REFIT_FILL_RBF; method++) {
        const RefitFillOptions options = options_of(method);
        RefitBuffer result = filled(&options, &image);
        FOR_PIXELS (((RefitRect){15, 0, 25, 24}))
            assert_near(*buffer_at(&result, x, y), 0.5, 0.1001);
        image_free(&result);
    }
    image_free(&image);
}

/* On a row of noise, a gap of one pixel lies near the mean of the two beside it. */
static void mls_leans_on_the_nearest_pixels(void **state)
{
    (void)state;
    Random random = {7};
    RefitBuffer image = image_new((RefitRect){0, 0, 400, 1}, 1, true);
    FOR_PIXELS (image.rect) {
        *buffer_at(&image, x, y) = (float)random_uniform(&random);
        if (x % 10 == 5)
            lose(&image, x, y);
    }
    const RefitFillOptions options = options_of(REFIT_FILL_MLS);
    RefitBuffer result = filled(&options, &image);
    double error = 0;
    for (int x = 5; x < 400; x += 10)
        error += fabs(*buffer_at(&result, x, 0) -
                      (*buffer_at(&image, x - 1, 0) + *buffer_at(&image, x + 1, 0)) / 2.0);
    assert_at_most(error / 40, 0.06);
    image_free(&image);
    image_free(&result);
}

static void a_mostly_transparent_pixel_is_no_knot(void **state)
{
    (void)state;
    float pixels[][2] = {{0.25f, 1}, {1, 0.4f}, {0, 0}, {0, 0}, {0, 0}, {0.75f, 0.6f}};
    const RefitBuffer image = {*pixels, 0, {0, 0, COUNT(pixels), 1}, 1, true};
    const RefitFillOptions options = options_of(REFIT_FILL_NEAREST);
    RefitBuffer result = filled(&options, &image);
    assert_near(*buffer_at(&result, 2, 0), 0.25, 0);
    assert_near(*buffer_at(&result, 3, 0), 0.75, 0);
    image_free(&result);
}

static void denoising_keeps_an_edge_between_colours_of_one_brightness(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){0, 0, 12, 8}, 3, true);
    FOR_PIXELS (image.rect)
        buffer_at(&image, x, y)[x < 6 ? 0 : 2] = 1;
    lose(&image, 0, 0);
    RefitFillOptions options = options_of(REFIT_FILL_NEAREST);
    options.noise = 0.02;
    RefitBuffer result = filled(&options, &image);
    assert_near(*buffer_at(&result, 5, 4), 1, 0.01);
    assert_near(*buffer_at(&result, 6, 4), 0, 0.01);
    image_free(&image);
    image_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fill_is_near_the_scene_and_within_its_range),
        cmocka_unit_test(a_large_hole_has_no_seam),
        cmocka_unit_test(noise_is_taken_out_of_known_pixels),
        cmocka_unit_test(a_terrain_in_metres_is_filled_alike),
        cmocka_unit_test(regions_threads_and_the_reference_agree),
        cmocka_unit_test(failures_and_cancelling_are_clean),
        cmocka_unit_test(settings_change_the_result),
        cmocka_unit_test(only_knots_near_missing_pixels_count_against_the_limit),
        cmocka_unit_test(a_fill_does_not_ring_at_an_edge),
        cmocka_unit_test(mls_leans_on_the_nearest_pixels),
        cmocka_unit_test(a_mostly_transparent_pixel_is_no_knot),
        cmocka_unit_test(denoising_keeps_an_edge_between_colours_of_one_brightness),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
