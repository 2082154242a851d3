/* Measuring a pattern, and removing one. */
#include "fuzz/pictures.h"

static double take_frequency(Input *input)
{
    const double size = take_real(input, 0.5 / REFIT_MAX_PERIOD, 0.5);
    return take(input) & 1 ? size : -size;
}

static void descreen_with(Input *input, const RefitPattern *pattern, const FuzzImages *images)
{
    RefitDescreenOptions options;
    refit_descreen_options_init(&options, sizeof options);
    VARY_REAL(input, options.strength, 0.001, 2);
    VARY_REAL(input, options.sensitivity, 0.001, 4);
    const RefitStatus status =
        refit_descreen(&options, pattern, &images->input, &images->output, patient_run(input));
    const int margin = refit_descreen_margin(&options, pattern);
    PROMISE(status != REFIT_OK ||
            (margin >= 0 && margin <= refit_descreen_margin(&options, nullptr)));
    finish_images(images, succeeded(input, status), true);
}

/* Bytes alone seldom repeat in two dimensions, so stripes or dots go over them. */
static void add_screen(Input *input, const RefitBuffer *image)
{
    const double across = take(input) / 128.0, down = take(input) / 128.0;
    const double gain = take_real(input, 0.1, 100), dots = take(input) & 1;
    for (int y = 0; y < image->rect.height; y++)
        for (int x = 0; x < image->rect.width; x++) {
            float *pixel = buffer_at(image, image->rect.x + x, image->rect.y + y);
            const double wave = sin(across * x + down * y) + dots * sin(across * y - down * x);
            for (int c = 0; c < image->channels; c++)
                pixel[c] += (float)(gain * wave);
        }
}

void fuzz_pattern(Input *input)
{
    const FuzzImages images = take_images_within(input, 200, 160);
    add_screen(input, &images.input);
    const RefitSource source = refit_buffer_source(&images.input);
    RefitPattern pattern;
    refit_pattern_init(&pattern, sizeof pattern);
    const RefitBuffer spectrum =
        exact_image((RefitRect){0, 0, REFIT_SPECTRUM_SIDE, REFIT_SPECTRUM_SIDE}, 1, false);
    if (succeeded(input,
                  refit_pattern_measure(&pattern, take(input) & 1 ? spectrum.pixels : nullptr,
                                        &source, patient_run(input)))) {
        RefitDescreenOptions defaults;
        refit_descreen_options_init(&defaults, sizeof defaults);
        PROMISE(refit_descreen_margin(&defaults, &pattern) >= 0);
    }
    free(spectrum.pixels);
    descreen_with(input, &pattern, &images);
}

static RefitPeak take_peak(Input *input)
{
    RefitPeak peak = {.kind = take_int(input, 0, 2)};
    const int frequencies = peak.kind == REFIT_PEAK_SCREEN ? 1 + (int)take(input) % 2 : 1;
    for (int i = 0; i < frequencies; i++) {
        peak.frequency[i].x = take_frequency(input);
        peak.frequency[i].y = take_frequency(input);
    }
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        VARY_REAL(input, peak.amplitude[c], 1e-6, 1);
    VARY_REAL(input, peak.doubt, 0.01, 4);
    return peak;
}

/* A stored pattern comes from a file, and the user adds peaks. */
void fuzz_descreen(Input *input)
{
    RefitPattern pattern;
    refit_pattern_init(&pattern, sizeof pattern);
    pattern.count = take(input) % 8 ? take_int(input, 0, 4) : take_int(input, 0, REFIT_MAX_PEAKS);
    for (int i = 0; i < int_min(pattern.count, REFIT_MAX_PEAKS); i++)
        pattern.peaks[i] = take_peak(input);
    VARY_REAL(input, pattern.brightest, 1e-30, 1e18);
    VARY_INT(input, pattern.channels, 1, REFIT_MAX_CHANNELS);
    const FuzzImages images = take_images(input);
    descreen_with(input, &pattern, &images);
}
