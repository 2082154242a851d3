/* An estimate is held to what the file said, and left alone where the file says nothing. */
#include <string.h>

#include "jpeg/codec.h"
#include "measure/jpeg/jpeg.h"
#include "noise/damage.h"
#include "support/contract.h"

typedef struct {
    JpegConstraint constraint;
    RefitBuffer clean, decoded, estimate;
} Case;

/* The estimate is the decoded picture, blurred over 3x3 pixels. */
static Case case_new(RefitRect rect, int channels, Codec codec)
{
    Case one = {{.reach = {0.3f, 0.3f}}, .clean = codec_picture(rect, channels, 1)};
    one.decoded = codec_round_trip(&one.clean, &codec, &one.constraint.trace);
    one.estimate = image_like(&one.clean);
    FOR_PIXELS (rect)
        for (int n = 0; n < 9 * channels; n++) {
            const int i = x + n % 3 - 1, j = y + n / 3 % 3 - 1;
            const bool inside = rect_has_pixel(rect, i, j);
            buffer_at(&one.estimate, x, y)[n / 9] +=
                buffer_at(&one.decoded, inside ? i : x, inside ? j : y)[n / 9] / 9;
        }
    return one;
}

static void case_free(Case *one)
{
    image_free(&one->clean);
    image_free(&one->decoded);
    image_free(&one->estimate);
}

static RefitStatus apply(const void *options, const RefitBuffer *image, const RefitBuffer *input,
                         const RefitBuffer *output, RefitRun *run)
{
    (void)image;
    const Case *one = options;
    Job job;
    TRY(job_begin(&job, run));
    const RefitBuffer estimate = buffer_crop(&one->estimate, input->rect);
    return jpeg_constrain(&job, &one->constraint, input, &estimate, output);
}

static Filter filter_of(const Case *one)
{
    return (Filter){apply, one, jpeg_margin(&one->constraint.trace)};
}

static RefitBuffer constrain(const Case *one)
{
    const Filter filter = filter_of(one);
    return filter_image(&filter, &one->decoded);
}

/* Of a block of Y, Cb or Cr with full sampling, by the formulas of T.81 and JFIF. */
static double coefficient(const RefitBuffer *image, RefitRect block, int plane, int u, int v)
{
    static const double weight[3][3] = {
        {0.299, 0.587, 0.114}, {-0.168736, -0.331264, 0.5}, {0.5, -0.418688, -0.081312}};
    double sum = 0;
    FOR_PIXELS (block)
        for (int c = 0; c < 3; c++)
            sum += 255 * weight[plane][c] * buffer_at(image, x, y)[c] *
                   cos((2 * (x - block.x) + 1) * u * M_PI / 16) *
                   cos((2 * (y - block.y) + 1) * v * M_PI / 16);
    return sum / 4 * (u ? 1 : M_SQRT1_2) * (v ? 1 : M_SQRT1_2);
}

static void each_coefficient_is_cut_to_its_interval(void **state)
{
    (void)state;
    Case one = case_new((RefitRect){-5, 3, 32, 24}, 3, (Codec){75, 1, 1, .own = NULL});
    one.constraint.reach[CHROMA] = 0.1f;
    one.constraint.slack[LUMA] = 1;
    RefitBuffer result = constrain(&one);
    int cut = 0;
    for (int n = 0; n < 12 * 3 * 64; n++) {
        const RefitRect block = {-5 + n / 192 % 4 * 8, 3 + n / 768 * 8, 8, 8};
        const int plane = n / 64 % 3, u = n % 8, v = n / 8 % 8, table = plane > 0;
        const double file = coefficient(&one.decoded, block, plane, u, v);
        const double away = coefficient(&one.estimate, block, plane, u, v) - file;
        const double limit = one.constraint.reach[table] * one.constraint.trace.step[table][v][u] +
                             one.constraint.slack[table];
        const double expected = file + fmin(fmax(away, -limit), limit);
        assert_at_most(fabs(coefficient(&result, block, plane, u, v) - expected), 0.01);
        cut += fabs(away) > limit;
    }
    assert_at_least(cut, 100);
    image_free(&result);
    case_free(&one);
}

static void a_blur_gets_better_than_the_file_with_every_sampling(void **state)
{
    (void)state;
    for (int n = 0; n < 8; n++) {
        const Codec codec = {30, 1 + n % 2, 1 + n / 2 % 2, .repeated = n / 4};
        Case one = case_new((RefitRect){3, -9, 128, 128}, 3, codec);
        RefitBuffer result = constrain(&one);
        const double before = image_psnr(&one.decoded, &one.clean);
        assert_at_most(image_psnr(&one.estimate, &one.clean), before);
        assert_at_least(image_psnr(&result, &one.clean), before + 0.3);
        image_free(&result);

        /* The file's chroma is recovered in every block: a cast goes, up to the reach. */
        buffer_copy(&one.decoded, &one.estimate);
        FOR_PIXELS (one.clean.rect)
            buffer_at(&one.estimate, x, y)[2] += 0.2f;
        result = constrain(&one);
        const RefitBuffer inner = buffer_crop(&result, rect_grow(result.rect, -1));
        assert_at_most(image_rms_difference(&inner, &one.decoded), 0.012);
        image_free(&result);
        case_free(&one);
    }
}

static void the_truth_is_left_alone(void **state)
{
    (void)state;
    Case one = case_new((RefitRect){0, 0, 96, 96}, 3, (Codec){20, 2, 2, .own = NULL});
    one.constraint = (JpegConstraint){one.constraint.trace, {0.5f, 0.5f}, {3, 3}};
    buffer_copy(&one.clean, &one.estimate);
    RefitBuffer result = constrain(&one);
    assert_at_most(image_max_difference(&result, &one.clean), 0.5 / 255);
    image_free(&result);
    case_free(&one);
}

static void a_trace_that_does_not_fit_changes_nothing(void **state)
{
    (void)state;
    Random random = {1};
    for (int kind = 0; kind < 3; kind++) {
        Case one = case_new((RefitRect){0, 0, 96, 96}, 3, (Codec){50, 2, 2, .own = NULL});
        if (kind == 0)
            add_levels(&one.decoded, 10, &random);
        if (kind == 1)
            one.constraint.trace.x = one.constraint.trace.y = 3;
        if (kind == 2)
            memset(one.constraint.trace.step, 0, sizeof one.constraint.trace.step);
        RefitBuffer result = constrain(&one);
        /* A flat block fits any grid. */
        assert_at_most(image_rms_difference(&result, &one.estimate), kind == 1 ? 0.2 / 255 : 0);
        image_free(&result);
        case_free(&one);
    }
}

/* Repeats a grey channel, and adds opaque alpha. */
static void widen(RefitBuffer *image, int channels, bool alpha)
{
    const RefitBuffer wide = image_new(image->rect, channels, alpha);
    FOR_PIXELS (image->rect)
        for (int c = 0; c < channels; c++)
            buffer_at(&wide, x, y)[c] = buffer_at(image, x, y)[c % image->channels];
    image_free(image);
    *image = wide;
}

static void grey_stored_as_colour_gives_the_same(void **state)
{
    (void)state;
    Case one = case_new((RefitRect){0, 0, 50, 40}, 1, (Codec){30, 2, 2, .own = NULL});
    RefitBuffer grey = constrain(&one);
    assert_at_least(image_max_difference(&grey, &one.estimate), 0.02);
    widen(&grey, 3, true);
    widen(&one.decoded, 3, true);
    widen(&one.estimate, 3, true);
    RefitBuffer result = constrain(&one);
    assert_at_most(image_max_difference(&result, &grey), 0);
    image_free(&grey);
    image_free(&result);
    case_free(&one);
}

static void regions_agree_and_missing_pixels_stay_as_they_are(void **state)
{
    (void)state;
    Random random = {2};
    for (int n = 0; n < 16; n++) {
        const RefitRect rect = {random_int(&random, -50, 50), random_int(&random, -50, 50),
                                random_int(&random, 1, 100), random_int(&random, 1, 100)};
        Case one =
            case_new(rect, n % 5 ? 3 : 1, (Codec){40, 1 + n % 2, 1 + n / 2 % 2, .own = NULL});
        widen(&one.decoded, one.clean.channels, n / 8);
        widen(&one.estimate, one.clean.channels, n / 8);
        const int last = buffer_depth(&one.decoded) - 1;
        FOR_PIXELS (rect)
            if (random_uniform(&random) < 0.001)
                buffer_at(&one.decoded, x, y)[last] = buffer_at(&one.estimate, x, y)[last] =
                    n / 8 ? 0 : NAN;
        const Filter filter = filter_of(&one);
        check_regions_and_threads(&filter, &one.decoded, &random);
        RefitBuffer result = constrain(&one);
        assert_at_most(image_max_difference(&result, &one.estimate), 0.5);
        FOR_PIXELS (rect)
            if (pixel_confidence(buffer_at(&one.estimate, x, y), result.channels, n / 8) == 0) {
                const RefitBuffer pixel = buffer_crop(&result, (RefitRect){x, y, 1, 1});
                assert_at_most(image_max_difference(&pixel, &one.estimate), 0);
            }
        if (n == 1)
            check_good_manners(&filter, &one.decoded);
        assert_int_equal(apply(&one, NULL, &one.decoded, &one.estimate, NULL), REFIT_OK);
        assert_at_most(image_max_difference(&result, &one.estimate), 0);
        image_free(&result);
        case_free(&one);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_coefficient_is_cut_to_its_interval),
        cmocka_unit_test(a_blur_gets_better_than_the_file_with_every_sampling),
        cmocka_unit_test(the_truth_is_left_alone),
        cmocka_unit_test(grey_stored_as_colour_gives_the_same),
        cmocka_unit_test(a_trace_that_does_not_fit_changes_nothing),
        cmocka_unit_test(regions_agree_and_missing_pixels_stay_as_they_are),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
