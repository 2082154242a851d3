/* The grid and the tables are found from the pixels of a JPEG, and in nothing else. */
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "jpeg/codec.h"
#include "measure/jpeg/jpeg.h"
#include "noise/damage.h"
#include "support/contract.h"

#define SIDE 256
static const RefitRect whole = {0, 0, SIDE, SIDE};

static RefitStatus find_in(const RefitBuffer *image, RefitRun *run, RefitJpegTrace *trace)
{
    Job job;
    TRY(job_begin(&job, run));
    const RefitSource source = refit_buffer_source(image);
    const RefitNoise noise = {.grey = image->channels == 1, .bounded = true};
    Samples samples;
    RefitStatus status = samples_read(&job, &source, 128, SAMPLES_MAX, &samples);
    if (status == REFIT_OK)
        status = jpeg_trace_find(&job, &samples, &noise, trace);
    memory_free(samples.memory);
    return status;
}

static RefitJpegTrace find(const RefitBuffer *image)
{
    RefitJpegTrace trace = {0};
    assert_int_equal(find_in(image, NULL, &trace), REFIT_OK);
    return trace;
}

/* Steps are compared up to this sum of the two frequencies. All others must be usable. */
static void check_trace(const RefitBuffer *image, const RefitJpegTrace *truth, int luma_up_to,
                        int chroma_up_to)
{
    const RefitJpegTrace found = find(image);
    assert_true(jpeg_is_traced(&found));
    assert_in_range(found.x, 0, 15);
    assert_in_range(found.y, 0, 15);
    assert_int_equal(found.chroma_width, truth->chroma_width);
    assert_int_equal(found.chroma_height, truth->chroma_height);
    assert_int_equal((found.x - truth->x) % (8 * truth->chroma_width), 0);
    assert_int_equal((found.y - truth->y) % (8 * truth->chroma_height), 0);
    for (int n = 0; n < 128; n++) {
        const int table = n / 64, v = n / 8 % 8, u = n % 8;
        assert_at_least(found.step[table][v][u], 1);
        if (u + v <= (table ? chroma_up_to : luma_up_to))
            assert_int_equal(found.step[table][v][u], truth->step[table][v][u]);
    }
}

static void every_quality_and_sampling_is_read_after_a_crop(void **state)
{
    (void)state;
    static const int qualities[] = {3, 10, 30, 60, 85, 95};
    Random random = {1};
    RefitBuffer picture = codec_picture(whole, 3, 1);
    for (int n = 0; n < 4 * COUNT(qualities); n++) {
        const Codec codec = {qualities[n / 4], 1 + n % 2, 1 + n / 2 % 2, .repeated = n % 3 == 0};
        RefitJpegTrace truth;
        RefitBuffer decoded = codec_round_trip(&picture, &codec, &truth);
        const int left = random_int(&random, 0, 15), top = random_int(&random, 0, 15);
        RefitBuffer crop = buffer_crop(&decoded, (RefitRect){left, top, SIDE - 20, SIDE - 17});
        crop.rect.x = random_int(&random, -100, 100);
        crop.rect.y = random_int(&random, -100, 100);
        truth.x = crop.rect.x - left;
        truth.y = crop.rect.y - top;
        check_trace(&crop, &truth, 14, 14);
        assert_int_equal(jpeg_quality(&truth), codec.quality);
        image_free(&decoded);
    }
    image_free(&picture);
}

static void a_turned_picture_has_a_turned_trace(void **state)
{
    (void)state;
    const RefitRect rect = {0, 0, SIDE - 3, SIDE - 3};
    RefitBuffer picture = codec_picture(rect, 3, 2), turned = image_like(&picture);
    RefitJpegTrace file, truth = {.x = rect.width, .chroma_width = 1, .chroma_height = 2};
    RefitBuffer decoded = codec_round_trip(&picture, &(Codec){40, 2, 1, .own = NULL}, &file);
    FOR_PIXELS (rect)
        for (int c = 0; c < 3; c++)
            buffer_at(&turned, rect.width - 1 - y, x)[c] = buffer_at(&decoded, x, y)[c];
    for (int n = 0; n < 128; n++)
        truth.step[n / 64][n % 8][n / 8 % 8] = file.step[n / 64][n / 8 % 8][n % 8];
    check_trace(&turned, &truth, 14, 14);
    assert_int_equal(jpeg_quality(&truth), 40);
    image_free(&picture);
    image_free(&decoded);
    image_free(&turned);
}

/* One that rises slowly, one that falls again as Photoshop's do, a flat one, and IJG's without the
 * limit of 255. */
static void other_tables_are_read_in_grey_and_colour(void **state)
{
    (void)state;
    for (int kind = 0; kind < 8; kind++) {
        unsigned own[128];
        for (int n = 0; n < 128; n++) {
            const int sum = n / 8 % 8 + n % 8;
            own[n] = n / 64 + (kind / 2 == 0   ? 4 + 2 * sum + n % 8
                               : kind / 2 == 1 ? int_max(36 - 6 * abs(sum - 3), 12)
                                               : 14);
        }
        const int channels = kind % 2 ? 3 : 1, sample = kind % 2 + 1;
        const Codec codec = {kind < 6 ? 50 : 6, sample, sample, false, true, kind < 6 ? own : NULL};
        RefitJpegTrace truth;
        RefitBuffer picture = codec_picture(whole, channels, 3);
        RefitBuffer decoded = codec_round_trip(&picture, &codec, &truth);
        check_trace(&decoded, &truth, kind < 6 ? 6 : 2, channels == 1 ? -1 : kind < 6 ? 2 : 1);
        image_free(&picture);
        image_free(&decoded);
    }
}

/* Black strokes on white. */
static RefitBuffer page(uint64_t seed)
{
    Random random = {seed};
    const RefitBuffer image = flat_image(2 * SIDE, 1, 1);
    for (int n = 0; n < 5000; n++) {
        const double i = random_int(&random, 10, 2 * SIDE - 11),
                     angle = 7 * random_uniform(&random);
        const double j = random_int(&random, 10, 2 * SIDE - 11);
        const float ink = 0.3f * (float)random_uniform(&random);
        for (int t = 0; t < 9; t++)
            set_pixel(&image, (int)(i + t * cos(angle)), (int)(j + t * sin(angle)), ink);
    }
    return image;
}

static void clipped_missing_and_retouched_parts_do_not_hide_it(void **state)
{
    (void)state;
    Random random = {4};
    RefitJpegTrace truth;
    RefitBuffer picture = codec_picture(whole, 3, 4), holed = image_new(whole, 3, true);
    FOR_PIXELS (whole)
        for (int c = 0; c < 3 && x < SIDE / 3; c++)
            buffer_at(&picture, x, y)[c] *= 2;
    RefitBuffer decoded = codec_round_trip(&picture, &(Codec){50, 2, 2, .own = NULL}, &truth);
    FOR_PIXELS (whole) {
        for (int c = 0; c < 3; c++)
            buffer_at(&holed, x, y)[c] = buffer_at(y < SIDE / 5 ? &picture : &decoded, x, y)[c];
        if (random_uniform(&random) < 0.001)
            buffer_at(&holed, x, y)[x % 4] = x % 4 == 3 ? 0 : NAN;
    }
    check_trace(&holed, &truth, 14, 14);
    image_free(&picture);
    image_free(&decoded);
    image_free(&holed);

    picture = page(5);
    decoded = codec_round_trip(&picture, &(Codec){40, 1, 1, .own = NULL}, &truth);
    const RefitJpegTrace found = find(&decoded);
    assert_int_equal(found.x + found.y, 0);
    assert_in_range(jpeg_quality(&found), 37, 43);
    image_free(&picture);
    image_free(&decoded);
}

static void check_none(RefitBuffer image)
{
    add_levels(&image, 0, &(Random){0});
    const RefitJpegTrace found = find(&image);
    assert_false(jpeg_is_traced(&found));
    assert_int_equal(jpeg_quality(&found), 0);
    assert_int_equal(jpeg_margin(&found), 0);
    image_free(&image);
}

static void what_was_never_jpeg_shows_none(void **state)
{
    (void)state;
    Random random = {6};
    check_none(page(6));
    check_none(flat_image(SIDE, 3, 0.5f));
    for (int n = 0; n < 20; n++)
        check_none(image_random(70, 70, &random));
    for (int n = 0; n < 4; n++) {
        RefitBuffer picture = codec_picture(whole, n % 2 ? 3 : 1, n);
        add_levels(&picture, n < 2 ? 0 : 10, &random);
        check_none(picture);
    }
    /* Checkerboards, pixel art of 2, 3 and 5 tones, and an enlarged picture. */
    RefitBuffer small = codec_picture(whole, 1, 7);
    for (int cell = 1; cell <= 16; cell *= 2)
        for (int kind = 0; kind < 10; kind++) {
            const int tones = (int[]){2, 2, 3, 5, 0}[kind / 2];
            const float contrast = kind % 2 ? 160.0f / 255 : 8.0f / 255;
            RefitBuffer image = image_new(whole, 1, false);
            FOR_PIXELS (whole) {
                const int tone = kind < 2 ? (x / cell + y / cell) % 2 : random_int(&random, 0, 29);
                *buffer_at(&image, x, y) = x % cell || y % cell
                                               ? *buffer_at(&image, x - x % cell, y - y % cell)
                                           : tones ? 0.2f + contrast * (tone % tones) / (tones - 1)
                                                   : *buffer_at(&small, x / cell, y / cell);
            }
            check_none(image);
        }
    image_free(&small);
}

static void photographs_show_one_only_after_compression(void **state)
{
    (void)state;
    for (int n = 1; n <= 24; n++) {
        char name[32];
        snprintf(name, sizeof name, "kodak/kodim%02d.png", n);
        RefitBuffer picture = image_from_data(name, 3);
        RefitJpegTrace truth;
        const Codec codec = {7 + 7 * n / 2, 2, 2, .own = NULL};
        RefitBuffer decoded = codec_round_trip(&picture, &codec, &truth);
        check_trace(&decoded, &truth, 14, 2);
        image_free(&decoded);
        check_none(picture);
    }
}

static RefitStatus find_again(const void *image, RefitRun *run)
{
    RefitJpegTrace trace;
    return find_in(image, run, &trace);
}

static void all_instruction_sets_agree_and_memory_may_fail(void **state)
{
    (void)state;
    RefitJpegTrace truth;
    RefitBuffer picture = codec_picture(whole, 3, 8);
    RefitBuffer decoded = codec_round_trip(&picture, &(Codec){70, 2, 2, .own = NULL}, &truth);
    for (int isa = 0; next_instruction_set(&isa);)
        check_trace(&decoded, &truth, 14, 14);
    check_failing_allocations(find_again, &decoded);
    image_free(&picture);
    image_free(&decoded);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_quality_and_sampling_is_read_after_a_crop),
        cmocka_unit_test(a_turned_picture_has_a_turned_trace),
        cmocka_unit_test(other_tables_are_read_in_grey_and_colour),
        cmocka_unit_test(clipped_missing_and_retouched_parts_do_not_hide_it),
        cmocka_unit_test(what_was_never_jpeg_shows_none),
        cmocka_unit_test(photographs_show_one_only_after_compression),
        cmocka_unit_test(all_instruction_sets_agree_and_memory_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
