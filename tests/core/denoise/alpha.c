/* Alpha is a sample's confidence: a faint pixel moves its neighbours less than an opaque one. */
#include "denoise/filter.h"

#define GREY 0.5f
#define EXCESS 0.02f
#define FAINT 0.02f

static const RefitRect AREA = {0, 0, 64, 64};

/* Grey. Every other pixel, as on a chessboard, is EXCESS lighter and has this alpha. */
static RefitBuffer chessboard(float alpha)
{
    const RefitBuffer image = image_new(AREA, 1, true);
    FOR_PIXELS (AREA) {
        float *pixel = buffer_at(&image, x, y);
        pixel[0] = (x + y) % 2 ? GREY + EXCESS : GREY;
        pixel[1] = (x + y) % 2 ? alpha : 1;
    }
    return image;
}

/* How far the opaque pixels have moved towards the others, as a share of the way. */
static double pull_in_smoothing(float alpha)
{
    RefitBuffer image = chessboard(alpha);
    FOR_PIXELS (AREA) /* In squares of either sign, which the smaller sizes take for detail. */
        if ((x / 16 + y / 16) % 2)
            *buffer_at(&image, x, y) = 2 * GREY - *buffer_at(&image, x, y);
    RefitDenoiseOptions options = denoise_defaults();
    options.noise = EXCESS;
    options.impulses = REFIT_IMPULSES_OFF;
    RefitBuffer result = denoise_with(&options, &image);
    double sum = 0;
    FOR_PIXELS (AREA)
        sum += (x + y) % 2 ? 0 : fabsf(*buffer_at(&result, x, y) - GREY);
    image_free(&result);
    image_free(&image);
    return sum / ((double)rect_area(AREA) / 2) / EXCESS;
}

static double pull_in_repair(float alpha)
{
    RefitBuffer image = chessboard(alpha);
    *buffer_at(&image, 32, 32) = 1;
    RefitDenoiseOptions options = denoise_defaults();
    options.impulses = REFIT_IMPULSES_ON;
    RefitNoise none;
    refit_noise_init(&none, sizeof none);
    RefitBuffer result = denoise_as_measured(&options, &none, &image);
    const double pull = (*buffer_at(&result, 32, 32) - GREY) / EXCESS;
    image_free(&result);
    image_free(&image);
    return pull;
}

static void check_pull(double (*pull)(float alpha), double faint_share)
{
    for (int isa = 0; next_instruction_set(&isa);) {
        const double opaque = pull(1), half = pull(0.5f), faint = pull(FAINT);
        assert_true(faint < half && half < opaque);
        assert_at_most(faint, faint_share * opaque);
    }
}

/* Patches take every sample alike; the means for the smaller sizes are weighted. */
static void faint_pixels_count_less_in_smoothing(void **state)
{
    (void)state;
    check_pull(pull_in_smoothing, 0.6);
}

static void faint_pixels_count_less_in_repairing_an_impulse(void **state)
{
    (void)state;
    check_pull(pull_in_repair, FAINT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faint_pixels_count_less_in_smoothing),
        cmocka_unit_test(faint_pixels_count_less_in_repairing_an_impulse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
