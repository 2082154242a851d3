/* How well looks are learnt from whole pictures. Errors are in 8-bit levels. */
#include "filters/match/lattice.h"
#include "match/looks.h"
#include "support/near.h"

static RefitBuffer image, film, other;

/* Where a reference's pixel comes from, and what else is done to it. */
typedef struct {
    int width, height;
    double zoom, turn, dx, dy, wave;
    double vignette, noise;
} LookView;

static RefitBuffer seen_through(const RefitBuffer *picture, LookView view)
{
    const RefitBuffer seen = image_new((RefitRect){0, 0, view.width, view.height}, 3, false);
    const int width = picture->rect.width, height = picture->rect.height;
    FOR_PIXELS (seen.rect) {
        const double u = (x + 0.5 - view.width / 2.0) / view.zoom;
        const double v = (y + 0.5 - view.height / 2.0) / view.zoom;
        const double across = u * cos(view.turn) - v * sin(view.turn) + view.wave * sin(v / 20);
        const double down = u * sin(view.turn) + v * cos(view.turn) + view.wave * cos(u / 25);
        const double px = fmin(fmax(across + view.dx + (width - 1) / 2.0, 0), width - 1.001);
        const double py = fmin(fmax(down + view.dy + (height - 1) / 2.0, 0), height - 1.001);
        const double s = px - floor(px), t = py - floor(py);
        const float *above = buffer_at(picture, px, py), *below = above + 3 * width;
        const double light =
            1 - view.vignette * (u * u / (width * width) + v * v / (height * height) - 1.0 / 6);
        for (int c = 0; c < 3; c++)
            buffer_at(&seen, x, y)[c] = light * ((above[c] * (1 - s) + above[c + 3] * s) * (1 - t) +
                                                 (below[c] * (1 - s) + below[c + 3] * s) * t);
    }
    image_add_noise(&seen, view.noise / 255, &(Random){5});
    return seen;
}

/* Releases the reference. */
static void check_same_view(const RefitBuffer *given, RefitBuffer reference,
                            const RefitBuffer *truth, double most_error)
{
    RefitLook *look = look_between(given, &reference, REFIT_PAIRING_AUTO);
    assert_int_equal(refit_look_pairing(look), REFIT_PAIRING_PIXELS);
    assert_at_most(look_error(look, &image, truth), most_error);
    refit_look_free(look);
    image_free(&reference);
}

static void the_view_is_found_again(void **state)
{
    (void)state;
    static const LookView views[] = {
        {160, 120, .zoom = 1, .dx = 3.4, .dy = -2.6, .wave = 2, .noise = 3},
        {160, 120, .zoom = 1, .turn = 0.07},
        {80, 60, .zoom = 0.5},
        {300, 170, .zoom = 2.3, .dx = -12, .dy = 14},
        {160, 120, .zoom = 1, .vignette = 0.5},
    };
    for (int i = 0; i < COUNT(views); i++)
        check_same_view(&image, seen_through(&film, views[i]), &film, 1);
}

static void shading_keeps_the_mean_of_a_cut_out(void **state)
{
    (void)state;
    RefitBuffer part = image_new(image.rect, 3, true), reference = image_clone(&film);
    FOR_PIXELS (image.rect)
        for (int c = 0; c < 3; c++) {
            buffer_at(&part, x, y)[c] = buffer_at(&image, x, y)[c];
            buffer_at(&part, x, y)[3] = x < 80;
            buffer_at(&reference, x, y)[c] *= 1 - 0.002f * (float)(x - 40);
        }
    check_same_view(&part, reference, &film, 1.5);
    image_free(&part);
}

static void noise_in_the_picture_does_not_flatten_it(void **state)
{
    (void)state;
    RefitBuffer noisy = image_clone(&image);
    image_add_noise(&noisy, 10.0 / 255, &(Random){6});
    check_same_view(&noisy, image_clone(&film), &film, 2);
    image_free(&noisy);
}

static void what_moved_is_ignored(void **state)
{
    (void)state;
    RefitBuffer reference = image_clone(&film);
    const RefitBuffer third = buffer_crop(&reference, (RefitRect){100, 0, 60, 120});
    buffer_copy(&other, &third);
    RefitLook *look = look_between(&image, &reference, REFIT_PAIRING_AUTO);
    assert_at_most(look_error(look, &image, &film), 1);
    assert_near(refit_look_agreement(look), 100.0 / 160, 0.05);
    refit_look_free(look);
    image_free(&reference);
}

static void grade_negative(float *colour)
{
    for (int c = 0; c < 3; c++)
        colour[c] = 0.2f - 0.07f * (float)c + 0.7f * (1 - colour[c]) * (1 - colour[c]);
}

static void grade_black_and_white(float *colour)
{
    colour[0] = colour[1] = colour[2] = powf(0.7f * colour[0] + 0.3f * colour[1], 1.4f);
}

static void grade_clipped(float *colour)
{
    for (int c = 0; c < 3; c++)
        colour[c] = float_clamp(2.6f * colour[c] - 0.7f, 0, 1);
}

static void grade_high_range(float *colour)
{
    grade_film(colour);
    for (int c = 0; c < 3; c++)
        colour[c] = 3 * colour[c] - 0.8f;
}

static void strong_grades_are_the_same_view(void **state)
{
    (void)state;
    LookGrade *const grades[] = {grade_negative, grade_black_and_white, grade_clipped,
                                 grade_high_range};
    for (int i = 0; i < COUNT(grades); i++) {
        RefitBuffer truth = picture_graded(&image, grades[i]);
        check_same_view(&image, image_clone(&truth), &truth, 1);
        image_free(&truth);
    }
}

static RefitBuffer ramp(Quad from, Quad to, int channels)
{
    const RefitBuffer picture = image_new((RefitRect){0, 0, 256, 16}, channels, false);
    FOR_PIXELS (picture.rect)
        for (int c = 0; c < channels; c++)
            buffer_at(&picture, x, y)[c] = from[c] + (to[c] - from[c]) * (float)x / 255;
    return picture;
}

static void a_grey_ramp_has_no_edges_but_is_the_same_view(void **state)
{
    (void)state;
    RefitBuffer given = ramp((Quad){0}, MATCH_WHITE, 1), truth = image_clone(&given);
    for (int i = 0; i < 256 * 16; i++)
        truth.pixels[i] *= truth.pixels[i];
    RefitLook *look = look_between(&given, &truth, REFIT_PAIRING_AUTO);
    assert_int_equal(refit_look_pairing(look), REFIT_PAIRING_PIXELS);
    assert_at_most(look_error(look, &given, &truth), 0.5);

    /* A colour picture gets that curve in each channel. */
    RefitBuffer result = look_applied(look, &image);
    for (int i = 0; i < 160 * 120 * 3; i += 7)
        assert_near(result.pixels[i], image.pixels[i] * image.pixels[i], 0.004);
    refit_look_free(look);
    image_free(&result);
    image_free(&given);
    image_free(&truth);
}

/* On ramps through the whole cube, most of whose colours no picture had. */
static void check_ramps(const RefitLook *look, double least_rise, double most_gain)
{
    static const Quad ends[][2] = {
        {{0, 0, 0}, {1, 1, 1}}, {{0, 0, 0}, {1, 0, 0}},          {{0, 0, 0}, {0, 1, 0.3f}},
        {{0, 0, 1}, {1, 1, 1}}, {{0.2f, 0.4f, 0.8f}, {1, 1, 1}}, {{0.4f, 0, 0}, {1, 0.9f, 0.5f}}};
    for (int i = 0; i < COUNT(ends); i++) {
        RefitBuffer given = ramp(ends[i][0], ends[i][1], 3), result = look_applied(look, &given);
        const Quad step = (ends[i][1] - ends[i][0]) / 255;
        for (const float *p = result.pixels; p < result.pixels + 3 * 255; p += 3) {
            const Quad change = {p[3] - p[0], p[4] - p[1], p[5] - p[2], 0};
            assert_at_least(match_dot(change, MATCH_LUMA) / match_dot(step, MATCH_LUMA),
                            least_rise);
            assert_at_most(sqrtf(match_dot(change, change) / match_dot(step, step)), most_gain);
            for (int c = 0; c < 3 && i == 0; c++)
                assert_at_least(change[c], -1e-6);
        }
        image_free(&given);
        image_free(&result);
    }
}

static void colours_without_pairs_follow(void **state)
{
    (void)state;
    RefitBuffer reference = seen_through(&film, (LookView){160, 120, .zoom = 1, .noise = 8});
    RefitBuffer truth = picture_graded(&other, grade_film);
    RefitLook *look = look_between(&image, &reference, REFIT_PAIRING_PIXELS);
    assert_at_most(look_error(look, &other, &truth), 1.5);
    /* The grade itself is flat in the darkest reds. This is a tenth of a level in a cell. */
    check_ramps(look, -0.0125, 2);
    refit_look_free(look);
    image_free(&reference);
    image_free(&truth);
}

static double mean_of(const RefitBuffer *picture, int c)
{
    double sum = 0;
    FOR_PIXELS (picture->rect)
        sum += buffer_at(picture, x, y)[c];
    return 255 * sum / (double)rect_area(picture->rect);
}

static void a_palette_is_carried_over(void **state)
{
    (void)state;
    /* Upside down, it is another view with just the same colours. */
    RefitBuffer reference = seen_through(&film, (LookView){160, 120, .zoom = -1});
    RefitLook *look = look_between(&image, &reference, REFIT_PAIRING_AUTO);
    assert_int_equal(refit_look_pairing(look), REFIT_PAIRING_PALETTE);
    assert_at_most(look_error(look, &image, &film), 3);
    refit_look_free(look);
    image_free(&reference);
}

static void grade_two_inks(float *colour)
{
    const bool dark = colour[1] < 0.5f;
    colour[0] = dark ? 0.1f : 0.9f;
    colour[1] = dark ? 0.1f : 0.8f;
    colour[2] = dark ? 0.5f : 0.2f;
}

static void a_harsh_palette_makes_no_bands(void **state)
{
    (void)state;
    RefitBuffer reference = picture_graded(&other, grade_two_inks);
    RefitLook *look = look_between(&image, &reference, REFIT_PAIRING_AUTO);
    RefitBuffer result = look_applied(look, &image);
    check_ramps(look, 0.1, 4.5);
    for (int c = 0; c < 3; c++)
        assert_near(mean_of(&result, c), mean_of(&reference, c), 4);
    refit_look_free(look);
    image_free(&reference);
    image_free(&result);
}

static void a_shared_border_is_not_the_same_view(void **state)
{
    (void)state;
    RefitBuffer framed[2] = {image_clone(&image), image_clone(&other)};
    FOR_PIXELS (image.rect)
        for (int i = 0; i < 6 && !rect_has_pixel(rect_grow(image.rect, -15), x, y); i++)
            buffer_at(framed + i / 3, x, y)[i % 3] = 1;
    RefitLook *look = look_between(framed, framed + 1, REFIT_PAIRING_AUTO);
    assert_int_equal(refit_look_pairing(look), REFIT_PAIRING_PALETTE);
    refit_look_free(look);
    image_free(framed);
    image_free(framed + 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_view_is_found_again),
        cmocka_unit_test(shading_keeps_the_mean_of_a_cut_out),
        cmocka_unit_test(noise_in_the_picture_does_not_flatten_it),
        cmocka_unit_test(what_moved_is_ignored),
        cmocka_unit_test(strong_grades_are_the_same_view),
        cmocka_unit_test(a_grey_ramp_has_no_edges_but_is_the_same_view),
        cmocka_unit_test(colours_without_pairs_follow),
        cmocka_unit_test(a_palette_is_carried_over),
        cmocka_unit_test(a_harsh_palette_makes_no_bands),
        cmocka_unit_test(a_shared_border_is_not_the_same_view),
    };
    image = picture_of_discs(160, 120, 1);
    other = picture_of_discs(160, 120, 2);
    film = picture_graded(&image, grade_film);
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    image_free(&image);
    image_free(&other);
    image_free(&film);
    return failed;
}
