/* Kinds of noise, for the tests of the measurement and of Denoise. */
#pragma once

#include "support/images.h"

static inline RefitNoise measure(const RefitBuffer *image)
{
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    const RefitSource source = refit_buffer_source(image);
    assert_int_equal(refit_noise_measure(&noise, &source, NULL), REFIT_OK);
    return noise;
}

static inline void set_pixel(const RefitBuffer *image, int x, int y, float value)
{
    for (int c = 0; c < image->channels; c++)
        buffer_at(image, x, y)[c] = value;
}

static inline RefitBuffer flat_image(int side, int channels, float value)
{
    const RefitBuffer image = image_new((RefitRect){0, 0, side, side}, channels, false);
    FOR_PIXELS (image.rect)
        set_pixel(&image, x, y, value);
    return image;
}

/* White noise of so many levels, as an 8-bit file holds it: rounded and clipped. */
static inline void add_levels(const RefitBuffer *image, double levels, Random *random)
{
    image_add_noise(image, levels / 255, random);
    FOR_PIXELS (image->rect)
        for (int c = 0; c < image->channels; c++) {
            float *value = buffer_at(image, x, y) + c;
            *value = rintf(255 * fminf(fmaxf(*value, 0), 1)) / 255;
        }
}

/* Replaces a share of the pixels by random colours, or by black and white. */
static inline void add_impulses(const RefitBuffer *image, double share, bool salt_pepper,
                                Random *random)
{
    FOR_PIXELS (image->rect) {
        if (random_uniform(random) >= share)
            continue;
        set_pixel(image, x, y, (float)random_int(random, 0, 1));
        for (int c = 0; c < image->channels && !salt_pepper; c++)
            buffer_at(image, x, y)[c] = (float)random_uniform(random);
    }
}

/* Moves red against blue by white noise that was averaged over 7x7 pixels. */
static inline void add_blotches(const RefitBuffer *image, double sigma, Random *random)
{
    RefitBuffer white = image_new(rect_grow(image->rect, 3), 1, false);
    image_add_noise(&white, sigma / 7, random);
    FOR_PIXELS (image->rect)
        for (int i = 0; i < 49; i++) {
            const float part = *buffer_at(&white, x + i % 7 - 3, y + i / 7 - 3);
            buffer_at(image, x, y)[0] += part;
            buffer_at(image, x, y)[2] -= part;
        }
    image_free(&white);
}

/* The same in all channels: white noise that was averaged over squares of `width` pixels. */
static inline void add_grain(const RefitBuffer *image, double sigma, int width, Random *random)
{
    RefitBuffer white = image_new(rect_grow(image->rect, width), 1, false);
    image_add_noise(&white, sigma / width, random);
    FOR_PIXELS (image->rect)
        for (int i = 0; i < width * width * image->channels; i++)
            buffer_at(image, x, y)[i / (width * width)] +=
                *buffer_at(&white, x + i % width, y + i / width % width);
    image_free(&white);
}

/* A variance that grows with the value, as that of counted photons does. */
static inline double shot_sigma(double value)
{
    return sqrt(1e-4 + 5e-3 * value);
}

static inline void add_shot_noise(const RefitBuffer *image, Random *random)
{
    FOR_PIXELS (image->rect)
        for (int c = 0; c < image->channels; c++) {
            float *value = buffer_at(image, x, y) + c;
            *value += (float)(shot_sigma(*value) * random_normal(random));
        }
}
