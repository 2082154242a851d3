#include "support/images.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>

void check_order(double low, double high, const char *what, const char *file, int line)
{
    char text[256];
    snprintf(text, sizeof text, "%s: expected %g <= %g", what, low, high);
    _assert_true(low <= high, text, file, line);
}

/* SplitMix64. */
double random_uniform(Random *random)
{
    uint64_t z = random->state += 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

double random_normal(Random *random)
{
    const double radius = sqrt(-2 * log(1 - random_uniform(random)));
    return radius * cos(2 * M_PI * random_uniform(random));
}

int random_int(Random *random, int low, int high)
{
    return low + (int)(random_uniform(random) * (high - low + 1));
}

RefitBuffer image_new(RefitRect rect, int channels, bool alpha)
{
    const RefitBuffer image = {calloc(rect_area(rect), (channels + alpha) * sizeof(float)), 0, rect,
                               channels, alpha};
    if (!image.pixels)
        abort();
    if (alpha)
        FOR_PIXELS (rect)
            buffer_at(&image, x, y)[channels] = 1;
    return image;
}

RefitBuffer image_like(const RefitBuffer *image)
{
    return image_new(image->rect, image->channels, image->alpha);
}

RefitBuffer image_clone(const RefitBuffer *image)
{
    const RefitBuffer clone = image_like(image);
    buffer_copy(image, &clone);
    return clone;
}

void image_free(RefitBuffer *image)
{
    free(image->pixels);
    image->pixels = NULL;
}

RefitBuffer image_repeat_grey(const RefitBuffer *grey, int channels)
{
    const RefitBuffer image = image_new(grey->rect, channels, false);
    FOR_PIXELS (grey->rect)
        for (int c = 0; c < channels; c++)
            buffer_at(&image, x, y)[c] = *buffer_at(grey, x, y);
    return image;
}

RefitBuffer image_scene(RefitRect rect, int channels, bool alpha, uint64_t seed)
{
    const RefitBuffer image = image_new(rect, channels, alpha);
    Random random = {seed};
    const double disc_x = random_uniform(&random), disc_y = random_uniform(&random);
    const double slant = random_uniform(&random) - 0.5;
    for (int c = 0; c < channels; c++) {
        const double disc = 0.6 + 0.3 * random_uniform(&random);
        const double ramp = 0.3 * random_uniform(&random);
        FOR_PIXELS (rect) {
            const double s = (x - rect.x + 0.5) / rect.width, t = (y - rect.y + 0.5) / rect.height;
            double value = 0.1 + ramp * s + (0.3 - ramp) * t;
            if (s + slant * (t - 0.5) > 0.6)
                value += t < 0.5 ? 0.35 : 0.35 + 0.1 * sin(0.5 * (x - rect.x) + 0.2 * (y - rect.y));
            if (hypot(s - disc_x, t - disc_y) < 0.2)
                value = disc;
            buffer_at(&image, x, y)[c] = (float)value;
        }
    }
    return image;
}

RefitBuffer image_random(int max_width, int max_height, Random *random)
{
    RefitRect rect;
    rect.x = random_int(random, -50, 50);
    rect.y = random_int(random, -50, 50);
    /* Mostly large, now and then down to one pixel. */
    rect.width = 1 + (int)(max_width * cbrt(random_uniform(random)));
    rect.height = 1 + (int)(max_height * sqrt(random_uniform(random)));
    const int channels = random_int(random, 1, REFIT_MAX_CHANNELS), kind = random_int(random, 0, 3);
    const RefitBuffer image = image_new(rect, channels, kind >= 2);
    FOR_PIXELS (rect) {
        float *pixel = buffer_at(&image, x, y);
        for (int c = 0; c < channels; c++)
            pixel[c] = (float)random_uniform(random);
        if (kind == 3 && x < rect.x + rect.width / 3) {
            pixel[channels] = alpha_confidence((float)(2 * random_uniform(random) - 0.5));
            if (random_uniform(random) < 0.02)
                pixel[0] = NAN;
        }
    }
    return image;
}

static RefitBuffer read_png(const char *path, int channels)
{
    png_image png = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_file(&png, path))
        fail_msg("%s: %s", path, png.message);
    png.format = channels == 1 ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB;

    const RefitBuffer image =
        image_new((RefitRect){0, 0, (int)png.width, (int)png.height}, channels, false);
    const size_t count = rect_area(image.rect) * channels;
    uint8_t *bytes = calloc(count, 1);
    if (!bytes || !png_image_finish_read(&png, NULL, bytes, 0, NULL))
        abort();
    for (size_t i = 0; i < count; i++)
        image.pixels[i] = bytes[i] / 255.0f;
    free(bytes);
    return image;
}

RefitBuffer image_from_data(const char *name, int channels)
{
    const char *folder = getenv("REFIT_DATA");
    if (!folder || !*folder)
        skip();
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return read_png(path, channels);
}

RefitBuffer image_photograph(const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.png", PHOTOGRAPH_FOLDER, name);
    return read_png(path, 3);
}

void image_add_noise(const RefitBuffer *image, double sigma, Random *random)
{
    FOR_PIXELS (image->rect)
        for (int c = 0; c < image->channels; c++)
            buffer_at(image, x, y)[c] += (float)(sigma * random_normal(random));
}

static bool is_finite_at(const RefitBuffer *image, int x, int y)
{
    bool finite = true;
    for (int c = 0; c < buffer_depth(image); c++)
        finite &= isfinite(buffer_at(image, x, y)[c]) != 0;
    return finite;
}

void check_stays_finite(const RefitBuffer *result, const RefitBuffer *input)
{
    FOR_PIXELS (result->rect)
        if (!is_finite_at(result, x, y) && is_finite_at(input, x, y))
            fail_msg("the pixel at %d,%d is no longer finite", x, y);
}

double image_max_difference(const RefitBuffer *a, const RefitBuffer *b)
{
    double largest = 0;
    FOR_PIXELS (a->rect) {
        for (int c = 0; c < buffer_depth(a); c++) {
            const double p = buffer_at(a, x, y)[c], q = buffer_at(b, x, y)[c];
            if (isnan(p) != isnan(q))
                return INFINITY;
            largest = fmax(largest, fabs(p - q)); /* fmax passes over NaN */
        }
    }
    return largest;
}

double image_rms_difference(const RefitBuffer *a, const RefitBuffer *b)
{
    double sum = 0;
    FOR_PIXELS (a->rect)
        for (int c = 0; c < a->channels; c++)
            sum += pow(buffer_at(a, x, y)[c] - buffer_at(b, x, y)[c], 2);
    return sqrt(sum / (double)(rect_area(a->rect) * a->channels));
}

double image_psnr(const RefitBuffer *a, const RefitBuffer *b)
{
    return -20 * log10(image_rms_difference(a, b));
}
