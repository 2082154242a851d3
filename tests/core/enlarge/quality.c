/* What the automatic method makes of pictures whose truth is known. */
#include "enlarging.h"

enum {
    SIDE = 48
};

/* Whether a point, in pixels of the small picture, is inked. */
typedef bool Figure(double x, double y);

static bool ring_and_wedge(double x, double y)
{
    return fabs(hypot(x - 22.3, y - 20.6) - 13) < 2.2 || y > 37 + 0.19 * x;
}

/* No 16x16 pixels are without them. */
static bool small_rings(double x, double y)
{
    return fabs(hypot(fmod(x, 10.7) - 5, fmod(y, 11.3) - 5) - 2.5) < 0.7;
}

typedef struct {
    Figure *figure;
    float ink[4], paper[4];
    bool alpha;
    int samples; /* along each side of a pixel; 1 leaves steps */
} Drawing;

static RefitBuffer draw(const Drawing *drawing, double factor)
{
    const int side = (int)lround(SIDE * factor), n = drawing->samples;
    const RefitBuffer image = image_new((RefitRect){0, 0, side, side}, 3, drawing->alpha);
    FOR_PIXELS (image.rect) {
        int inked = 0;
        for (int j = 0; j < n; j++)
            for (int i = 0; i < n; i++)
                inked += drawing->figure((x + (i + 0.5) / n) * SIDE / side,
                                         (y + (j + 0.5) / n) * SIDE / side);
        for (int c = 0; c < buffer_depth(&image); c++)
            buffer_at(&image, x, y)[c] = drawing->paper[c] + (drawing->ink[c] - drawing->paper[c]) *
                                                                 (float)inked / (float)(n * n);
    }
    return image;
}

static double squared_error(const RefitBuffer *result, const RefitBuffer *truth)
{
    double sum = 0;
    for (size_t i = 0; i < rect_area(truth->rect) * buffer_depth(truth); i++)
        if (!truth->alpha || i % 4 == 3)
            sum += pow(result->pixels[i] - truth->pixels[i], 2);
    return sum;
}

/* In dB over the windowed sinc; with alpha, of that alone. */
static double gain(Drawing drawing, double factor, double noise)
{
    RefitBuffer small = draw(&drawing, 1);
    image_add_noise(&small, noise, &(Random){1});
    drawing.samples = 4;
    RefitBuffer truth = draw(&drawing, factor), ours = enlarged(&small, factor, REFIT_ENLARGE_AUTO),
                sinc = enlarged(&small, factor, REFIT_ENLARGE_SINC);
    const double ratio = squared_error(&sinc, &truth) / squared_error(&ours, &truth);
    image_free(&small);
    image_free(&truth);
    image_free(&ours);
    image_free(&sinc);
    return 10 * log10(ratio);
}

static const Drawing red_on_cream = {
    ring_and_wedge, {0.7f, 0.2f, 0.2f}, {0.9f, 0.85f, 0.7f}, false, 8};

static void edges_beat_sinc_at_any_factor(void **state)
{
    (void)state;
    static const double factors[] = {1.25, 2, 2.71, 4, 8};
    for (int i = 0; i < COUNT(factors); i++)
        assert_at_least(gain(red_on_cream, factors[i], 0), 3);
}

static void so_do_those_of_colour_or_alpha_alone(void **state)
{
    (void)state;
    const Drawing colour = {ring_and_wedge, {0.8f, 0.3f, 0.4f}, {0.213f, 0.599f, 0.4f}, false, 8},
                  alpha = {ring_and_wedge, {0, 0, 0, 1}, {0, 0, 0, 0}, true, 8};
    assert_at_least(gain(colour, 3, 0), 3);
    assert_at_least(gain(alpha, 3, 0), 3);
}

static void values_may_have_any_scale(void **state)
{
    (void)state;
    const Drawing heights = {ring_and_wedge, {2100, 2100, 2100}, {-350, -350, -350}, false, 8};
    assert_at_least(gain(heights, 2, 0), 3);
}

static void steps_become_slopes(void **state)
{
    (void)state;
    Drawing stepped = red_on_cream;
    stepped.samples = 1;
    assert_at_least(gain(stepped, 3, 0), 2);
}

static void noise_is_not_magnified(void **state)
{
    (void)state;
    assert_at_least(gain(red_on_cream, 2, 0.05), 4);
}

static void a_dense_drawing_is_no_noise(void **state)
{
    (void)state;
    Drawing dense = red_on_cream;
    dense.figure = small_rings;
    RefitBuffer small = draw(&dense, 1), same = enlarged(&small, 1, REFIT_ENLARGE_AUTO);
    assert_at_most(image_max_difference(&same, &small), 0);
    image_free(&small);
    image_free(&same);
}

/* The windowed sinc passes the paper by more than 20 levels. */
static void there_are_no_halos(void **state)
{
    (void)state;
    RefitBuffer small = draw(&red_on_cream, 1), result = enlarged(&small, 4, REFIT_ENLARGE_AUTO);
    FOR_PIXELS (result.rect)
        for (int c = 0; c < 3; c++)
            assert_at_most(buffer_at(&result, x, y)[c], red_on_cream.paper[c] + 2 / 255.0);
    image_free(&small);
    image_free(&result);
}

static bool square_and_dot(double x, double y)
{
    return (x > 8 && x < 24 && y > 8 && y < 24) || ((int)x == 36 && (int)y == 36);
}

static void a_corner_and_a_lone_dot_stay(void **state)
{
    (void)state;
    RefitBuffer small = draw(&(Drawing){square_and_dot, {0, 0, 0}, {1, 1, 1}, false, 1}, 1),
                result = enlarged(&small, 3, REFIT_ENLARGE_AUTO);
    assert_at_most(*buffer_at(&result, 3 * 8 + 1, 3 * 8 + 1), 0.1);
    assert_at_most(*buffer_at(&result, 3 * 36 + 1, 3 * 36 + 1), 0.1);
    image_free(&small);
    image_free(&result);
}

/* A crop moves the seam, by a multiple of the groups' step, to where the whole picture has none. */
static void tiles_meet_without_a_seam(void **state)
{
    (void)state;
    RefitBuffer small = image_scene((RefitRect){0, 0, 200, 40}, 1, false, 1);
    const RefitBuffer crop = buffer_crop(&small, (RefitRect){30, 0, 170, 40});
    RefitBuffer whole = enlarged(&small, 2, REFIT_ENLARGE_AUTO),
                moved = enlarged(&crop, 2, REFIT_ENLARGE_AUTO);
    moved.rect.x = 60;
    const RefitBuffer seam = buffer_crop(&whole, (RefitRect){254, 0, 4, 80});
    assert_at_most(image_rms_difference(&seam, &moved), 0.5 / 255);
    image_free(&small);
    image_free(&whole);
    image_free(&moved);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edges_beat_sinc_at_any_factor),
        cmocka_unit_test(so_do_those_of_colour_or_alpha_alone),
        cmocka_unit_test(values_may_have_any_scale),
        cmocka_unit_test(steps_become_slopes),
        cmocka_unit_test(noise_is_not_magnified),
        cmocka_unit_test(a_dense_drawing_is_no_noise),
        cmocka_unit_test(there_are_no_halos),
        cmocka_unit_test(a_corner_and_a_lone_dot_stay),
        cmocka_unit_test(tiles_meet_without_a_seam),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
