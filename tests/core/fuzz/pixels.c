/* The filters on pixels. */
#include <string.h>

#include "fuzz/decode.h"

typedef struct {
    RefitBuffer input, output;
} Images;

static RefitBuffer allocated(RefitRect rect, int channels, bool alpha)
{
    /* Exactly as large as it must be, so that a sanitizer sees every step outside. */
    const RefitBuffer image = {calloc(rect_area(rect), sizeof(float) * (channels + alpha)), 0, rect,
                               channels, alpha};
    PROMISE(image.pixels);
    return image;
}

static RefitRect take_part(Input *input, RefitRect whole)
{
    if (take(input) & 1)
        return whole;
    const int x = (int)take(input) % whole.width, y = (int)take(input) % whole.height;
    const int width = 1 + (int)take(input) % (whole.width - x);
    return (RefitRect){whole.x + x, whole.y + y, width, 1 + (int)take(input) % (whole.height - y)};
}

static Images take_images(Input *input)
{
    static const int places[] = {0, -13, 1001, REFIT_MAX_COORDINATE - 72, -REFIT_MAX_COORDINATE};
    static const double scales[] = {1, 1, 1e-20, -4000, 1e17};
    RefitRect rect;
    rect.x = places[take(input) % 5];
    rect.y = places[take(input) % 5];
    rect.width = 1 + (int)take(input) % 72;
    rect.height = 1 + (int)take(input) % 40;
    const unsigned layout = take(input), wildness = take(input) & 1 ? 0 : 8;
    const double scale = scales[take(input) % 5], hidden = take(input) / 255.0;
    const int channels = 1 + (int)(layout % 4);
    const Images images = {allocated(rect, channels, layout & 4),
                           allocated(take_part(input, rect), channels, layout & 4)};

    const int depth = buffer_depth(&images.input);
    for (size_t i = 0; i < rect_area(rect) * depth; i++)
        images.input.pixels[i] =
            (float)((int)(i % depth) < channels ? take_value(input, scale, wildness)
                                                : 8 * (take_value(input, 1, wildness) - hidden));
    return images;
}

/* A sample gives a finite pixel, and with `keeps_alpha` alpha is copied. Frees the images. */
static void finish(const Images *images, bool done, bool keeps_alpha)
{
    const RefitRect rect = images->output.rect;
    const int channels = images->output.channels;
    for (int y = rect.y; y < rect.y + rect.height && done; y++) {
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const float *in = buffer_at(&images->input, x, y),
                        *out = buffer_at(&images->output, x, y);
            for (int c = 0; c < channels; c++)
                PROMISE(isfinite(out[c]) ||
                        pixel_confidence(in, channels, images->input.alpha) == 0);
            if (images->input.alpha && keeps_alpha)
                PROMISE(in[channels] == out[channels] || isnan(in[channels]));
        }
    }
    free(images->input.pixels);
    free(images->output.pixels);
}

void fuzz_mls(Input *input)
{
    RefitMlsOptions options;
    refit_mls_options_init(&options, sizeof options);
    VARY_INT(input, options.method, 0, 2);
    VARY_REAL(input, options.sigma, 0.3, 64);
    VARY_REAL(input, options.m, 1e-6, 1e6);
    VARY_INT(input, options.degree, 0, 4);
    VARY_INT(input, options.iterations, 0, 100);
    VARY_INT(input, options.weight, 0, 2);
    VARY_INT(input, options.loss, 0, 1);
    VARY_INT(input, options.start, 0, 1);
    VARY_REAL(input, options.sample_fraction, 0.0001, 1);
    options.seed = take(input);
    const Images images = take_images(input);
    const unsigned slope = take(input) % 4; /* 2 and 3 are along x and y */
    const RefitStatus status =
        slope < 2 ? refit_mls(&options, &images.input, &images.output, fresh_run(input))
                  : refit_mls_gradient(&options, &images.input, slope == 2 ? &images.output : NULL,
                                       slope == 3 ? &images.output : NULL, fresh_run(input));
    PROMISE(status != REFIT_OK || refit_mls_margin(&options) >= 0);
    finish(&images, succeeded(input, status), true);
}

void fuzz_dtv(Input *input)
{
    RefitDtvOptions options;
    refit_dtv_options_init(&options, sizeof options);
    VARY_REAL(input, options.lambda, 1e-30, 1e6);
    VARY_INT(input, options.iterations, 0, 500);
    VARY_REAL(input, options.tolerance, 1e-9, 1);
    VARY_REAL(input, options.threshold, 1e-9, 1e18);
    const Images images = take_images(input);
    const RefitStatus status = refit_dtv(&options, &images.input, &images.output, fresh_run(input));
    finish(&images, succeeded(input, status), true);
}

static RefitBuffer take_mask(Input *input, RefitRect rect)
{
    const RefitBuffer mask = allocated(rect, 1, false);
    const RefitRect part = take_part(input, rect);
    for (int y = part.y; y < part.y + part.height; y++)
        for (int x = part.x; x < part.x + part.width; x++)
            *buffer_at(&mask, x, y) = (float)take_value(input, 2, 2);
    return mask;
}

static RefitFillOptions take_fill_options(Input *input)
{
    RefitFillOptions options;
    refit_fill_options_init(&options, sizeof options);
    VARY_INT(input, options.method, 0, 6);
    VARY_REAL(input, options.noise, 1e-9, 1e6);
    options.dtv = take(input) % 4 == 3;
    VARY_REAL(input, options.dtv_lambda, 0.001, 1e6);
    VARY_INT(input, options.dtv_iterations, 0, 500);
    VARY_INT(input, options.neighbours, 1, REFIT_MAX_NEIGHBOURS);
    VARY_INT(input, options.degree, 0, 4);
    VARY_INT(input, options.fit, 0, 2);
    VARY_REAL(input, options.m, 0.001, 10);
    VARY_INT(input, options.kernel, 0, 8);
    VARY_REAL(input, options.width, 1e-6, 1000);
    VARY_REAL(input, options.threshold, 1e-6, 1);
    VARY_INT(input, options.levels, 1, 64);
    VARY_REAL(input, options.power, 0.5, 16);
    VARY_REAL(input, options.radius, 0.01, 32);
    return options;
}

void fuzz_fill(Input *input)
{
    const RefitFillOptions options = take_fill_options(input);
    const bool selected = take(input) & 1;
    const Images images = take_images(input);
    const RefitBuffer mask = take_mask(input, images.input.rect);

    const RefitSource image = refit_buffer_source(&images.input);
    const RefitSource selection = refit_buffer_source(&mask);
    RefitFill *fill;
    bool done = succeeded(input, refit_fill_analyse(&options, &image, selected ? &selection : NULL,
                                                    &fill, fresh_run(input)));
    PROMISE(done == (fill != NULL));
    if (done) {
        const RefitRect bounds = refit_fill_bounds(fill, image.rect);
        PROMISE(bounds.width == 0 || rect_contains(image.rect, bounds));
        PROMISE(refit_fill_missing(fill) <= rect_area(image.rect) && refit_fill_margin(fill) >= 0);
        done = succeeded(input, refit_fill(fill, &images.input, selected ? &mask : NULL,
                                           &images.output, fresh_run(input)));
    }
    const size_t floats = rect_area(images.output.rect) * buffer_depth(&images.output);
    for (size_t i = 0; i < floats && done && !selected; i++)
        PROMISE(!isnan(images.output.pixels[i]));
    refit_fill_free(fill);
    free(mask.pixels);
    finish(&images, done, false);
}

void fuzz_heal(Input *input)
{
    RefitHealOptions options;
    refit_heal_options_init(&options, sizeof options);
    const unsigned flags = take(input);
    VARY_INT(input, options.reach, 0, 60);
    VARY_INT(input, options.grow, 0, 4);
    options.seed = take(input);
    options.transparent = flags % 8 == 7;
    options.draft = flags & 8;
    const Images images = take_images(input);
    const RefitBuffer mask = take_mask(input, take_part(input, images.input.rect));
    const RefitBuffer allowed = take_mask(input, images.input.rect);
    for (size_t i = 0; i < rect_area(allowed.rect) && flags & 16; i++)
        allowed.pixels[i] = allowed.pixels[i] != 0;

    const RefitSource image = refit_buffer_source(&images.input);
    const RefitSource selection = refit_buffer_source(&mask),
                      source = refit_buffer_source(&allowed);
    RefitHeal *heal;
    bool done =
        succeeded(input, refit_heal_analyse(&options, &image, flags % 8 ? &selection : NULL,
                                            flags < 64 ? &source : NULL, &heal, fresh_run(input)));
    PROMISE(done == (heal != NULL));
    if (done) {
        const RefitRect bounds = refit_heal_bounds(heal, image.rect);
        PROMISE(bounds.width == 0 || rect_contains(image.rect, bounds));
        PROMISE(refit_heal_missing(heal) <= rect_area(bounds));
        PROMISE(refit_heal_coverage(heal, &allowed, NULL) == REFIT_OK);
        done = succeeded(input, refit_heal(heal, &images.input, &images.output, fresh_run(input)));
    }
    refit_heal_free(heal);
    free(mask.pixels);
    free(allowed.pixels);
    finish(&images, done, false);
}

static void denoise_with(Input *input, const RefitNoise *noise)
{
    RefitDenoiseOptions options;
    refit_denoise_options_init(&options, sizeof options);
    VARY_REAL(input, options.noise, 1e-9, 1e6);
    VARY_REAL(input, options.strength, 0.001, 4);
    VARY_REAL(input, options.chroma, 0.001, 4);
    VARY_INT(input, options.impulses, 0, 2);
    const Images images = take_images(input);
    const RefitStatus status =
        refit_denoise(&options, noise, &images.input, &images.output, fresh_run(input));
    finish(&images, succeeded(input, status), true);
}

void fuzz_denoise(Input *input)
{
    denoise_with(input, NULL);
}

/* A stored measurement comes from a file, so it may hold anything. */
void fuzz_noise_text(Input *input)
{
    const Images images = take_images(input);
    const RefitSource source = refit_buffer_source(&images.input);
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    char text[REFIT_NOISE_TEXT_SIZE];
    const bool measured = succeeded(input, refit_noise_measure(&noise, &source, fresh_run(input)));
    finish(&images, false, false);
    if (!measured)
        return;
    PROMISE(refit_noise_to_text(&noise, text, NULL) == REFIT_OK);
    PROMISE(refit_noise_from_text(&noise, text, NULL) == REFIT_OK);

    const size_t length = strlen(text);
    for (unsigned changes = take(input) % 8; changes > 0 && length > 0; changes--) {
        const size_t high = take(input), place = (high << 8 | take(input)) % length;
        text[place] = (char)take(input);
    }
    if (!succeeded(input, refit_noise_from_text(&noise, text, fresh_run(input))))
        return;
    RefitMlsOptions mls;
    refit_mls_options_init(&mls, sizeof mls);
    if (succeeded(input, refit_mls_suggest(&mls, &noise, fresh_run(input))))
        PROMISE(refit_mls_margin(&mls) >= 0);
    denoise_with(input, &noise);
}
