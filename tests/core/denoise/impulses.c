/* Impulses go; stars, catchlights, thin lines and the dots of a screen stay. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "denoise/filter.h"
#include "measure/noise/impulses.h"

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

typedef enum {
    DIFFUSED, /* by Floyd and Steinberg's weights */
    ORDERED,  /* by Bayer's matrix */
    HALFTONE, /* round dots at 45 degrees */
    SCREENTONE,
    SCREEN_KINDS
} Screen;

/* The share of a step of the palette from which a pixel is rounded up. */
static double screen_threshold(Screen screen, int x, int y)
{
    int rank = 0;
    for (int bit = 0; bit < 3; bit++)
        rank = 4 * rank + 2 * ((x ^ y) >> bit & 1) + (y >> bit & 1);
    switch (screen) {
    case ORDERED:
        return (rank + 0.5) / 64;
    case HALFTONE:
        return 0.5 + (cos(0.71 * (x + y)) + cos(0.71 * (x - y))) / 4;
    case SCREENTONE:
        return x % 4 == 0 && y % 4 == 0 ? 0.999 : 0.001;
    default:
        return 0.5;
    }
}

/* Draws `rect` with this many values in each channel. */
static void draw_with_dots(const RefitBuffer *image, RefitRect rect, Screen screen, int values)
{
    static const int passed[4][3] = {{1, 0, 7}, {-1, 1, 3}, {0, 1, 5}, {1, 1, 1}};
    FOR_PIXELS (rect)
        for (int c = 0; c < image->channels; c++) {
            float *value = buffer_at(image, x, y) + c;
            const double step = floor(*value * (values - 1) + 1 - screen_threshold(screen, x, y));
            const float dot = (float)fmin(fmax(step / (values - 1), 0), 1);
            for (int n = 0; n < 4 && screen == DIFFUSED; n++)
                if (rect_has_pixel(rect, x + passed[n][0], y + passed[n][1]))
                    buffer_at(image, x + passed[n][0], y + passed[n][1])[c] +=
                        (*value - dot) * passed[n][2] / 16;
            *value = dot;
        }
}

/* Grey ink on off-white paper, a little blurred, and with noise. */
static void scan(const RefitBuffer *image, Random *random)
{
    RefitBuffer sharp = image_clone(image);
    FOR_PIXELS (rect_grow(image->rect, -1))
        for (int c = 0; c < image->channels; c++) {
            float *value = buffer_at(image, x, y) + c;
            *value = 0.1f + 0.62f * *value;
            for (int n = 0; n < 9; n++)
                *value += 0.02f * buffer_at(&sharp, x + n % 3 - 1, y + n / 3 - 1)[c];
        }
    add_levels(image, 3, random);
    image_free(&sharp);
}

static void check_nothing_is_repaired(const RefitBuffer *image)
{
    const RefitNoise noise = measure(image);
    assert_true(noise.dithered && noise.impulses == 0);
    RefitDenoiseOptions options = denoise_defaults();
    RefitBuffer automatic = denoise_as_measured(&options, &noise, image);
    options.impulses = REFIT_IMPULSES_OFF;
    RefitBuffer off = denoise_as_measured(&options, &noise, image);
    assert_at_most(image_max_difference(&automatic, &off), 0);
    image_free(&automatic);
    image_free(&off);
}

static void dots_that_draw_tones_are_no_impulses(void **state)
{
    (void)state;
    Random random = {5};
    const RefitRect whole = {-9, 4, SIDE, SIDE}, part = {50, 60, 90, 90};
    for (int n = 0; n < 8 * SCREEN_KINDS; n++) {
        const bool colour = n & 1, scanned = n & 2, in_part = n & 4;
        const Screen screen = n / 8;
        RefitBuffer image = image_scene(whole, colour ? 3 : 1, false, n);
        draw_with_dots(&image, in_part ? part : whole, screen, colour && screen < HALFTONE ? 4 : 2);
        if (scanned)
            scan(&image, &random);
        check_nothing_is_repaired(&image);
        image_free(&image);
    }
    /* The sparse dots of a light tone go only if the user says so. */
    RefitBuffer image = flat_image(SIDE, 1, 0.98f), white = flat_image(SIDE, 1, 1);
    draw_with_dots(&image, image.rect, DIFFUSED, 2);
    check_nothing_is_repaired(&image);
    RefitDenoiseOptions options = denoise_defaults();
    options.impulses = REFIT_IMPULSES_ON;
    RefitBuffer result = denoise_with(&options, &image);
    assert_at_most(image_rms_difference(&result, &white), 0.02);
    image_free(&image);
    image_free(&white);
    image_free(&result);
}

static void impulses_are_no_dither_even_in_two_tones(void **state)
{
    (void)state;
    Random random = {6};
    static const double shares[] = {0.003, 0.03, 0.2, 0.5};
    for (int n = 0; n < 8 * COUNT(shares); n++) {
        RefitBuffer image = image_scene((RefitRect){0, 0, SIDE, SIDE}, n & 1 ? 3 : 1, false, n);
        FOR_PIXELS (image.rect)
            if (n & 2)
                set_pixel(&image, x, y, (float)((x / 37 + y / 53) % 3 > 0));
        add_impulses(&image, shares[n / 8], n & 4, &random);
        const RefitNoise noise = measure(&image);
        assert_false(noise.dithered);
        assert_true(noise.impulses > 0 || !(n & 4));
        image_free(&image);
    }
}

/* A dim picture, whose range is raised only if it is known to be made for 0..1. */
static void a_few_values_beyond_0_and_1_count_as_in_8_bits(void **state)
{
    (void)state;
    Random random = {7};
    for (int n = 0; n < 6; n++) {
        RefitBuffer cut = flat_image(SIDE, n & 1 ? 3 : 1, 0.2f);
        add_levels(&cut, 1.2, &random);
        add_impulses(&cut, (double[]){0, 0.0005, 0.004}[n / 2], true, &random);
        set_pixel(&cut, 5, 5, 1);
        FOR_SITES()
        set_pixel(&cut, x, y, 0.17f);
        RefitBuffer beyond = image_clone(&cut);
        FOR_PIXELS (cut.rect)
            if (*buffer_at(&cut, x, y) == 0 || *buffer_at(&cut, x, y) == 1)
                set_pixel(&beyond, x, y, 1.5f * *buffer_at(&cut, x, y) - 0.1f);
        const RefitNoise expected = measure(&cut), noise = measure(&beyond);
        assert_true(expected.bounded && !noise.bounded && (expected.impulses > 0) == (n >= 2));
        assert_true(noise.impulses == expected.impulses);
        assert_true(noise.salt_pepper == expected.salt_pepper);
        RefitBuffer result = denoise(&beyond);
        FOR_PIXELS (cut.rect)
            if (n >= 2)
                assert_at_most(fabs(*buffer_at(&result, x, y) - 0.2), 0.2);
        image_free(&cut);
        image_free(&beyond);
        image_free(&result);
    }
}

typedef struct {
    uint8_t found[64 * 64];
    RefitBuffer fitted;
} Verdict;

/* With the instruction set that REFIT_ISA names. */
static Verdict find_with_trust(const RefitBuffer *image, ImpulseSettings settings, float trust)
{
    Job job;
    assert_int_equal(job_begin(&job, NULL), REFIT_OK);
    Worker worker = {.job = &job};
    Verdict verdict = {.fitted = image_clone(image)};
    settings.least_trust = trust;
    impulses_find(&worker, &settings, image, image->rect, verdict.found, &verdict.fitted);
    memory_free(worker.scratch);
    return verdict;
}

/* A decision may flip on a tie, so the kernel's impulses must lie between those of the reference
 * with a little less and a little more trust. With a trust above 1, every pixel shows its fit. */
static void the_kernel_follows_the_reference(void **state)
{
    (void)state;
    const float tie = 1e-3f;
    Random random = {8};
    for (int n = 0; n < 12; n++) {
        const RefitRect rect = {-7, 3, random_int(&random, 20, 64), random_int(&random, 20, 64)};
        RefitBuffer image = image_scene(rect, 1 + n % REFIT_MAX_CHANNELS, n % 3 == 0, n);
        add_levels(&image, 5, &random);
        add_impulses(&image, 0.02 + 0.04 * n, n / 4 == 1, &random);
        FOR_PIXELS (rect)
            if (random_uniform(&random) < 0.02)
                buffer_at(&image, x, y)[buffer_depth(&image) - 1] = x % 2 ? NAN : -0.5f;
        const ImpulseSettings settings = {
            image.channels, {0.8f, n % 5 == 0}, 0.02f + 0.04f * n, n / 4 == 1 ? 0.9f : 0, 0};
        const float trust = 0.3f + 0.05f * n;
        force_instruction_set("reference");
        Verdict sure = find_with_trust(&image, settings, trust - tie);
        Verdict possible = find_with_trust(&image, settings, trust + tie);
        Verdict expected = find_with_trust(&image, settings, 2);
        assert_non_null(memchr(sure.found, 1, rect_area(rect)));
        for (int isa = 0; next_instruction_set(&isa);) {
            Verdict some = find_with_trust(&image, settings, trust);
            Verdict all = find_with_trust(&image, settings, 2);
            for (size_t i = 0; i < rect_area(rect); i++)
                assert_in_range(some.found[i], sure.found[i], possible.found[i]);
            const double difference = image_max_difference(&all.fitted, &expected.fitted);
            assert_at_most(difference, 1e-4);
            assert_true(difference > 0); /* or the kernel was compared with itself */
            image_free(&some.fitted);
            image_free(&all.fitted);
        }
        image_free(&image);
        image_free(&sure.fitted);
        image_free(&possible.fitted);
        image_free(&expected.fitted);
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
        cmocka_unit_test(dots_that_draw_tones_are_no_impulses),
        cmocka_unit_test(impulses_are_no_dither_even_in_two_tones),
        cmocka_unit_test(a_few_values_beyond_0_and_1_count_as_in_8_bits),
        cmocka_unit_test(the_kernel_follows_the_reference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
