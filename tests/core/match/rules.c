/* Learning a look from odd pictures, and its manners. The pictures are tiny. */
#include <string.h>

#include "match/looks.h"
#include "support/contract.h"
#include "support/near.h"

static RefitBuffer flat(int width, int height, const float colour[3])
{
    const RefitBuffer picture = image_new((RefitRect){3, -4, width, height}, 3, false);
    FOR_PIXELS (picture.rect)
        memcpy(buffer_at(&picture, x, y), colour, 3 * sizeof *colour);
    return picture;
}

static void a_picture_matched_to_itself_stays(void **state)
{
    (void)state;
    for (int i = 0; i < 4; i++) {
        RefitBuffer image = image_scene((RefitRect){-7, 5, 40, 30}, i == 1 ? 1 : 3, i == 1, i);
        for (int k = 0; i >= 2 && k < 40 * 30 * 3; k++)
            image.pixels[k] = 4 * image.pixels[k] - 1;
        RefitLook *look =
            look_between(&image, &image, i % 3 ? REFIT_PAIRING_AUTO : REFIT_PAIRING_PALETTE);
        assert_at_most(look_error(look, &image, &image), 0);
        refit_look_free(look);
        image_free(&image);
    }
}

static void one_colour_becomes_the_other(void **state)
{
    (void)state;
    static const float from[3] = {0.3f, 0.3f, 0.4f}, to[3] = {0.6f, 0.5f, 0.2f};
    for (int i = 0; i < 2; i++) {
        RefitBuffer image = flat(i ? 1 : 9000, 1, from), truth = flat(i ? 1 : 9000, 1, to);
        RefitBuffer reference = flat(1, i ? 20 : 1, to);
        RefitLook *look =
            look_between(&image, &reference, i ? REFIT_PAIRING_PIXELS : REFIT_PAIRING_AUTO);
        assert_at_most(look_error(look, &image, &truth), 0.5);
        assert_at_most(refit_look_agreement(look), 0);
        refit_look_free(look);
        image_free(&image);
        image_free(&truth);
        image_free(&reference);
    }
}

static void transparent_and_broken_pixels_do_not_count(void **state)
{
    (void)state;
    for (RefitPairing pairing = REFIT_PAIRING_PIXELS; pairing <= REFIT_PAIRING_PALETTE; pairing++) {
        RefitBuffer image = image_scene((RefitRect){0, 0, 40, 30}, 3, true, 1);
        FOR_PIXELS (image.rect)
            buffer_at(&image, x, y)[3] = x >= 22;
        RefitBuffer reference = image_clone(&image);
        FOR_PIXELS (((RefitRect){0, 0, 22, 30})) {
            float *pixel = buffer_at(&reference, x, y);
            pixel[0] = y % 2 ? NAN : 7;
            pixel[3] = (float)(y % 2);
        }
        RefitLook *look = look_between(&image, &reference, pairing);
        assert_at_most(look_error(look, &image, &image), 0);
        refit_look_free(look);
        image_free(&image);
        image_free(&reference);
    }
}

static bool read_vast(void *rows_read, const RefitBuffer *piece)
{
    *(long *)rows_read += piece->rect.height;
    FOR_PIXELS (piece->rect)
        *buffer_at(piece, x, y) = 0.25f;
    return true;
}

static void a_vast_picture_is_only_sampled(void **state)
{
    (void)state;
    long rows_read = 0;
    const RefitSource vast = {{0, 0, 4, REFIT_MAX_COORDINATE}, 1, false, read_vast, &rows_read};
    float grey = 0.5f;
    const RefitBuffer pixel = {&grey, 0, {0, 0, 1, 1}, 1, false};
    const RefitSource image = refit_buffer_source(&pixel);
    RefitMatchOptions options;
    refit_match_options_init(&options, sizeof options);
    options.pairing = REFIT_PAIRING_PIXELS;
    RefitLook *look;
    assert_int_equal(refit_match_analyse(&options, &image, &vast, &look, NULL), REFIT_OK);
    assert_at_most(rows_read, 25000);
    RefitBuffer result = look_applied(look, &pixel);
    assert_near(*result.pixels, 0.25, 1e-3);
    image_free(&result);
    refit_look_free(look);
}

static bool fail_to_read(void *user, const RefitBuffer *piece)
{
    (void)user;
    (void)piece;
    return false;
}

static void refuse(const RefitSource *image, const RefitSource *reference, RefitStatus status,
                   const char *cause)
{
    RefitRun run;
    RefitMatchOptions options;
    refit_run_init(&run, sizeof run);
    refit_match_options_init(&options, sizeof options);
    RefitLook *look;
    assert_int_equal(refit_match_analyse(&options, image, reference, &look, &run), status);
    assert_null(look);
    assert_non_null(strstr(run.message, cause));
}

static void bad_pictures_are_refused(void **state)
{
    (void)state;
    float values[] = {0.5f, 0.5f, 0.5f, 0};
    const RefitBuffer buffers[] = {{values, 0, {0, 0, 1, 1}, 3, false},
                                   {values, 0, {0, 0, 1, 1}, 3, true},
                                   {values, 0, {0, 0, 1, 1}, 1, false},
                                   {values, 0, {0, 0, 1, 1}, 2, false}};
    const RefitSource good = refit_buffer_source(buffers), clear = refit_buffer_source(buffers + 1);
    const RefitSource grey = refit_buffer_source(buffers + 2);
    const RefitSource two = refit_buffer_source(buffers + 3);
    const RefitSource lost = {good.rect, 3, false, fail_to_read, NULL};
    refuse(&good, &clear, REFIT_ERROR_DATA, "the reference is wholly transparent");
    refuse(&clear, &good, REFIT_ERROR_DATA, "the image is wholly transparent");
    refuse(&good, &grey, REFIT_ERROR_ARGUMENT, "differ in channels");
    refuse(&two, &two, REFIT_ERROR_ARGUMENT, "1 or 3");
    refuse(&good, NULL, REFIT_ERROR_ARGUMENT, "no reference");
    refuse(&good, &lost, REFIT_ERROR_READ, "could not be read");
}

static RefitStatus learn_and_apply(const void *options, const RefitBuffer *image,
                                   const RefitBuffer *input, const RefitBuffer *output,
                                   RefitRun *run)
{
    const RefitSource source = refit_buffer_source(image);
    RefitLook *look;
    RefitStatus status = refit_match_analyse(options, &source, &source, &look, run);
    if (status == REFIT_OK)
        status = refit_match(options, look, input, output, run);
    refit_look_free(look);
    return status;
}

static void it_has_good_manners(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 24, 7}, 3, false, 2);
    RefitMatchOptions options;
    refit_match_options_init(&options, sizeof options);
    for (options.pairing = REFIT_PAIRING_PIXELS; options.pairing <= REFIT_PAIRING_PALETTE;
         options.pairing++)
        check_good_manners(&(Filter){learn_and_apply, &options, 0}, &image);
    image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_picture_matched_to_itself_stays),
        cmocka_unit_test(one_colour_becomes_the_other),
        cmocka_unit_test(transparent_and_broken_pixels_do_not_count),
        cmocka_unit_test(a_vast_picture_is_only_sampled),
        cmocka_unit_test(bad_pictures_are_refused),
        cmocka_unit_test(it_has_good_manners),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
