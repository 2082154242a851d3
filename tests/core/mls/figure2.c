/* Figure 2 of Fenn and Steidl: trui with noise at 16 dB SNR, from 1/16 of its pixels. */
#include "mls/filter.h"

enum {
    SEEDS = 5
};

static double deviation(const RefitBuffer *image)
{
    double sum = 0, squares = 0;
    FOR_PIXELS (image->rect) {
        sum += *buffer_at(image, x, y);
        squares += pow(*buffer_at(image, x, y), 2);
    }
    const double count = (double)rect_area(image->rect);
    return sqrt(squares / count - pow(sum / count, 2));
}

static double mean_snr(const RefitBuffer *clean, RefitMlsOptions options)
{
    const double signal = deviation(clean);
    double sum = 0;
    options.sample_fraction = 1.0 / 16;
    for (options.seed = 1; options.seed <= SEEDS; options.seed++) {
        RefitBuffer noisy = image_clone(clean);
        image_add_noise(&noisy, signal * pow(10, -16 / 20.0), &(Random){options.seed});
        RefitBuffer result = mls_image(&options, &noisy);
        sum += 20 * log10(signal / image_rms_difference(&result, clean));
        image_free(&noisy);
        image_free(&result);
    }
    return sum / SEEDS;
}

static void the_nine_figures_are_reached(void **state)
{
    (void)state;
    static const double paper[3][3] = {
        {7.62, 7.73, 9.79}, {8.70, 8.58, 10.48}, {8.82, 9.41, 10.62}};
    static const double choices_of_m[] = {0.14, 0.2, 0.1, 0.28};
    RefitBuffer trui = image_from_data("trui.png", 1);
    for (int method = 0; method < 3; method++) {
        for (int degree = 0; degree < 3; degree++) {
            RefitMlsOptions options = mls_options(method, 6, degree);
            const double target = paper[method][degree] - 0.6;
            double best = 0;
            for (int i = 0; i < COUNT(choices_of_m) && best < target; i++) {
                options.m = choices_of_m[i];
                best = fmax(best, mean_snr(&trui, options));
            }
            print_message("# method %d, degree %d: %.2f dB\n", method, degree, best);
            assert_at_least(best, target);
        }
    }
    image_free(&trui);
}

static void narrow_windows_do_not_blow_up(void **state)
{
    (void)state;
    RefitBuffer trui = image_from_data("trui.png", 1);
    for (int method = 0; method < 3; method++) {
        for (int sigma = 2; sigma <= 3; sigma++) {
            RefitMlsOptions options = mls_options(method, sigma, 2);
            options.m = 0.2;
            const double snr = mean_snr(&trui, options);
            print_message("# method %d, sigma %d: %.2f dB\n", method, sigma, snr);
            assert_at_least(snr, 9);
        }
    }
    image_free(&trui);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_nine_figures_are_reached),
        cmocka_unit_test(narrow_windows_do_not_blow_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
