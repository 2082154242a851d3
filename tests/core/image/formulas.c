/* The image layer against sums over every pixel. */
#include <stdlib.h>

#include "image/blur.h"
#include "image/dilate.h"
#include "image/distance.h"
#include "image/parts.h"
#include "image/reduce.h"
#include "image/sample.h"
#include "support/near.h"

enum {
    WIDTH = 23,
    HEIGHT = 17,
    AREA = WIDTH * HEIGHT
};
static const RefitRect ALL = {0, 0, WIDTH, HEIGHT};

/* A share of them is above 0. */
static void scatter(float *plane, double share, uint64_t seed)
{
    Random random = {seed};
    for (int i = 0; i < AREA; i++)
        plane[i] = random_uniform(&random) < share ? (float)(0.1 + random_uniform(&random)) : 0;
}

static double blurred_at(const float *plane, RefitRect within, const BlurTaps *taps, int u, int v)
{
    double sum = 0;
    FOR_PIXELS (rect_intersect(rect_grow((RefitRect){u, v, 1, 1}, taps->radius), within))
        sum += (double)plane[y * WIDTH + x] * taps->weight[abs(x - u)] * taps->weight[abs(y - v)];
    return sum;
}

static void taps_have_their_shapes_and_add_up_to_one(void **state)
{
    (void)state;
    const BlurTaps gaussian = blur_gaussian(2, 6), hann = blur_hann(5);
    assert_near(gaussian.weight[2] / gaussian.weight[0], exp(-0.5), 1e-6);
    assert_near(hann.weight[3] / hann.weight[0], 0.5, 1e-6);
    float ones[AREA];
    for (int i = 0; i < AREA; i++)
        ones[i] = 1;
    assert_near(blurred_at(ones, ALL, &gaussian, 8, 8), 1, 1e-6);
    assert_near(blurred_at(ones, ALL, &hann, 8, 8), 1, 1e-6);
}

static void blurs_are_weighted_sums_and_keep_to_their_area(void **state)
{
    (void)state;
    float plane[AREA], spare[AREA], to[AREA];
    scatter(plane, 1, 1);
    /* The second is narrower than the taps. */
    const RefitRect areas[] = {{4, 4, 15, 9}, {6, 5, 2, 3}};
    const BlurTaps taps = blur_gaussian(1.7f, 4);
    for (int n = 0; n < 2 * COUNT(areas); n++) {
        const RefitRect rect = areas[n / 2];
        const size_t first = rect_index(ALL, rect.x, rect.y);
        memcpy(to, plane, sizeof to);
        (n % 2 ? blur_within : blur_with_margin)(
            &taps,
            (BlurArea){to + first, spare + first, to + first, rect.width, rect.height, WIDTH});
        FOR_PIXELS (ALL)
            assert_near(to[y * WIDTH + x],
                        rect_has_pixel(rect, x, y)
                            ? blurred_at(plane, n % 2 ? rect : ALL, &taps, x, y)
                            : plane[y * WIDTH + x],
                        1e-6);
    }
}

static void a_box_blurs_each_channel_apart(void **state)
{
    (void)state;
    float plane[AREA];
    Quad pixels[AREA], spare[AREA];
    scatter(plane, 1, 2);
    for (int i = 0; i < AREA; i++)
        pixels[i] = (Quad){1, 0, -2, 3} * plane[i];
    blur_box(&(Pixmap){.rect = ALL, .pixels = pixels}, 2, spare);
    const BlurTaps box = {2, {0.2f, 0.2f, 0.2f}};
    FOR_PIXELS (ALL) {
        assert_near(pixels[y * WIDTH + x][3], 3 * blurred_at(plane, ALL, &box, x, y), 1e-5);
        assert_near(pixels[y * WIDTH + x][1], 0, 0);
    }
}

static void reducing_and_sampling_keep_a_ramp(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){5, -7, 64, 48}, 1, false);
    FOR_PIXELS (image.rect)
        *buffer_at(&image, x, y) = (float)(x - 5 + 2 * (y + 7));
    Job job = {};
    Arena arena = {.job = &job};
    const RefitSource source = refit_buffer_source(&image);
    Pixmap small;
    assert_int_equal(reduce_source(&arena, &source, 16 * 12, &small), REFIT_OK);
    assert_int_equal(small.rect.width, 16);
    FOR_PIXELS (small.rect) {
        assert_near((*pixmap_at(&small, x, y))[2], 4 * x + 1.5 + 2 * (4 * y + 1.5), 1e-4);
        assert_near((*pixmap_at(&small, x, y))[3], 1, 1e-6);
    }
    assert_near(reduce_cell(&small, 1, 2, 0b0110)[0], 4 * 2.5 + 1.5 + 2 * (4 * 4.5 + 1.5), 1e-4);
    assert_near(sample_cell(&small, pixmap_at(&small, 3, 2), 0.25f, 0.5f)[0], 14.5 + 2 * 11.5,
                1e-4);
    assert_near(sample_sharp(&small, 3.25f, 2.5f)[0], 14.5 + 2 * 11.5, 1e-4);
    assert_near(sample_sharp(&small, 0.5f, 0.25f)[0], 3.5 + 2 * 2.5, 1e-4);
    assert_near(sample_sharp(&small, -0.6f, 3)[3], 0, 0);
    small.shift = 2;
    FOR_PIXELS (((RefitRect){2, 2, 60, 44}))
        assert_near(sample_level(&small, x, y)[0], x + 2 * y, 1e-4);
    arena_free(&arena);
    image_free(&image);
}

static void halving_weighs_by_confidence(void **state)
{
    (void)state;
    float values[] = {1, 2, 9, 9, 3, 100, 9, 9}, confidence[] = {1, 0.5f, 0, 0, 0.5f, 0, 0, 0};
    const Planes fine = {{values}, confidence, {2, 4, 4, 2}, 4, 1};
    float means[2];
    reduce_row(&fine, values, (RefitRect){1, 2, 2, 1}, 2, means);
    assert_near(means[0], 2 * (1 + 1 + 1.5) / 2, 1e-6);
    assert_near(means[1], 0, 0);
}

static void distances_and_dilations_are_those_to_the_nearest_mark(void **state)
{
    (void)state;
    enum {
        RADIUS = 3
    };
    float mask[AREA], used[AREA], spare[AREA], grown[AREA];
    uint16_t distances[AREA];
    uint8_t marks[AREA];
    scatter(mask, 0.02, 3);
    for (int i = 0; i < AREA; i++) {
        marks[i] = (used[i] = mask[i]) > 0;
        distances[i] = marks[i] ? 0 : DISTANCE_FAR;
    }
    distance_transform(distances, WIDTH, HEIGHT);
    dilate_square(marks, WIDTH, HEIGHT, RADIUS);
    dilate_disc(&(RefitBuffer){used, 0, ALL, 1, false}, RADIUS, spare,
                &(RefitBuffer){grown, 0, ALL, 1, false});
    for (int i = 0; i < AREA; i++) {
        int chamfer = DISTANCE_FAR, square = WIDTH;
        float most = 0;
        FOR_PIXELS (ALL) {
            const int dx = abs(x - i % WIDTH), dy = abs(y - i / WIDTH);
            if (mask[y * WIDTH + x] == 0)
                continue;
            chamfer = int_min(chamfer, 5 * int_max(dx, dy) + 2 * int_min(dx, dy));
            square = int_min(square, int_max(dx, dy));
            most = dx * dx + dy * dy <= RADIUS * RADIUS ? fmaxf(most, mask[y * WIDTH + x]) : most;
        }
        assert_int_equal(distances[i], chamfer);
        assert_int_equal(marks[i], square <= RADIUS);
        assert_near(grown[i], most, 0);
    }
}

static bool claim_mark(void *rows, PartCell cell)
{
    char *mark = &((char(*)[8])rows)[cell.row][cell.column];
    const bool free = *mark == '#';
    *mark = free ? 'o' : *mark;
    return free;
}

static void a_part_is_joined_by_sides_and_corners(void **state)
{
    (void)state;
    char rows[3][8] = {"#.#..#", ".#...#", "##.#.."};
    const RefitRect grid = {0, 0, 6, 3};
    PartCell cells[8];
    assert_int_equal(part_gather(grid, (PartCell){0, 0}, claim_mark, rows, cells), 5);
    assert_memory_equal(rows, ((char[3][8]){"o.o..#", ".o...#", "oo.#.."}), sizeof rows);
    assert_int_equal(part_gather(grid, (PartCell){1, 1}, claim_mark, rows, cells), 0);
    assert_int_equal(part_gather(grid, (PartCell){5, 1}, claim_mark, rows, cells), 2);
    assert_int_equal(cells[1].row, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(taps_have_their_shapes_and_add_up_to_one),
        cmocka_unit_test(blurs_are_weighted_sums_and_keep_to_their_area),
        cmocka_unit_test(a_box_blurs_each_channel_apart),
        cmocka_unit_test(reducing_and_sampling_keep_a_ramp),
        cmocka_unit_test(halving_weighs_by_confidence),
        cmocka_unit_test(distances_and_dilations_are_those_to_the_nearest_mark),
        cmocka_unit_test(a_part_is_joined_by_sides_and_corners),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
