/* Impulses go; stars, catchlights and thin lines stay. */
#include "denoise/filter.h"

#define SIDE 200
#define SPACING 20

/* The middle of each cell of a grid. */
#define FOR_SITES()                                                                                \
    for (int y = SPACING / 2; y < SIDE; y += SPACING)                                              \
        for (int x = SPACING / 2; x < SIDE; x += SPACING)

static void add_star(const RefitBuffer *sky, int centre_x, int centre_y, Random *random)
{
    const double width = 0.5 + 0.7 * random_uniform(random), peak = 0.3 + random_uniform(random);
    const double off_x = random_uniform(random) - 0.5, off_y = random_uniform(random) - 0.5;
    for (int c = 0; c < sky->channels; c++) {
        const double height = peak * (0.7 + 0.3 * random_uniform(random));
        const RefitRect around = rect_grow((RefitRect){centre_x, centre_y, 1, 1}, 4);
        FOR_PIXELS (around) {
            const double r = hypot(x - centre_x - off_x, y - centre_y - off_y) / width;
            float *value = buffer_at(sky, x, y) + c;
            *value = (float)fmin(*value + height * exp(-r * r / 2), 1);
        }
    }
}

static void stars_stay_while_hot_pixels_go(void **state)
{
    (void)state;
    Random random = {1};
    for (int trial = 0; trial < 4; trial++) {
        RefitBuffer sky = flat_image(SIDE, trial & 1 ? 3 : 1, 0.1f);
        FOR_SITES()
        add_star(&sky, x, y, &random);
        RefitBuffer image = image_clone(&sky);
        add_levels(&image, 4, &random);
        FOR_SITES()
        if (trial & 2)
            buffer_at(&image, x + 7, y + 7)[x % image.channels] = 1;
        RefitBuffer result = denoise(&image);
        FOR_SITES()
        {
            assert_at_least(*buffer_at(&result, x, y) - 0.1, 0.75 * (*buffer_at(&sky, x, y) - 0.1));
            assert_at_most(buffer_at(&result, x + 7, y + 7)[x % image.channels], 0.14);
        }
        image_free(&sky);
        image_free(&image);
        image_free(&result);
    }
}

static void points_of_light_stay_unless_impulses_are_on(void **state)
{
    (void)state;
    Random random = {2};
    RefitBuffer image = flat_image(SIDE, 3, 0.15f);
    add_levels(&image, 4, &random);
    FOR_SITES()
    set_pixel(&image, x, y, 0.6f + 0.3f * (float)random_uniform(&random));
    /* Two white catchlights. */
    set_pixel(&image, 10, 10, 1);
    set_pixel(&image, 30, 10, 1);
    RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer kept = denoise_with(&options, &image);
    options.impulses = REFIT_IMPULSES_ON;
    RefitBuffer removed = denoise_with(&options, &image);
    FOR_SITES()
    {
        assert_at_least(*buffer_at(&kept, x, y), 0.85 * *buffer_at(&image, x, y));
        assert_at_most(*buffer_at(&removed, x, y), 0.2);
    }
    image_free(&image);
    image_free(&kept);
    image_free(&removed);
}

/* Lines from the centre in 16 directions, white and black in turn, alone and among impulses. */
static void lines_of_one_pixel_stay(void **state)
{
    (void)state;
    Random random = {3};
    for (int trial = 0; trial < 4; trial++) {
        RefitBuffer drawn = flat_image(SIDE, trial & 1 ? 3 : 1, 0.5f);
        for (int line = 0; line < 16; line++) {
            const double dx = cos(line * M_PI / 8), dy = sin(line * M_PI / 8);
            const double step = 1 / fmax(fabs(dx), fabs(dy));
            for (int i = 15; i < 90; i++)
                set_pixel(&drawn, (int)lround(100 + i * step * dx),
                          (int)lround(100 + i * step * dy), (float)(line % 3 == 0));
        }
        RefitBuffer image = image_clone(&drawn);
        add_levels(&image, 4, &random);
        add_impulses(&image, trial & 2 ? 0.005 : 0, true, &random);
        RefitBuffer result = denoise(&image);
        int lost = 0, left = 0;
        FOR_PIXELS (drawn.rect) {
            const bool wrong = fabsf(*buffer_at(&result, x, y) - *buffer_at(&drawn, x, y)) > 0.15f;
            *(*buffer_at(&drawn, x, y) == 0.5f ? &left : &lost) += wrong;
        }
        /* Of 1200 pixels of line and 200 impulses: the end of a line looks like two impulses, and
         * an impulse beside a line like a part of it. */
        assert_at_most(lost, trial & 2 ? 40 : 0);
        assert_at_most(left, trial & 2 ? 15 : 0);
        image_free(&drawn);
        image_free(&image);
        image_free(&result);
    }
}

static void a_few_stuck_pixels_go_and_off_leaves_them(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene((RefitRect){0, 0, SIDE, SIDE}, 3, false, 1);
    FOR_PIXELS (clean.rect)
        set_pixel(&clean, x, y, 0.3f + 0.002f * x);
    RefitBuffer image = image_clone(&clean);
    for (int i = 0; i < 8; i++) {
        set_pixel(&image, 25 * i, 28 * i, (float)(i % 2));
        buffer_at(&image, 199 - 20 * i, 9 * i)[i % 3] = (float)(i % 2);
    }
    RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer repaired = denoise_with(&options, &image);
    assert_at_most(image_max_difference(&repaired, &clean), 0.01);
    options.impulses = REFIT_IMPULSES_OFF;
    RefitBuffer left = denoise_with(&options, &image);
    assert_at_most(image_max_difference(&left, &image), 0.01);
    image_free(&clean);
    image_free(&image);
    image_free(&repaired);
    image_free(&left);
}

static void many_impulses_go_in_grey_and_colour(void **state)
{
    (void)state;
    Random random = {4};
    static const struct {
        double share;
        bool salt_pepper;
        double floor;
    } cases[] = {
        {0.005, false, 42}, {0.2, false, 31}, {0.05, true, 42}, {0.3, true, 35}, {0.6, true, 30}};
    for (int channels = 1; channels <= 3; channels += 2) {
        RefitBuffer clean = image_scene((RefitRect){0, 0, 128, 128}, channels, false, 2);
        for (int i = 0; i < COUNT(cases); i++) {
            RefitBuffer image = image_clone(&clean);
            add_impulses(&image, cases[i].share, cases[i].salt_pepper, &random);
            assert_at_least(psnr_after_denoise(&image, &clean), cases[i].floor);
        }
        image_free(&clean);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stars_stay_while_hot_pixels_go),
        cmocka_unit_test(points_of_light_stay_unless_impulses_are_on),
        cmocka_unit_test(lines_of_one_pixel_stay),
        cmocka_unit_test(a_few_stuck_pixels_go_and_off_leaves_them),
        cmocka_unit_test(many_impulses_go_in_grey_and_colour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
