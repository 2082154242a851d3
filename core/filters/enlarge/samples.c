#include "filters/enlarge/samples.h"

#include <string.h>

#include "base/buffer.h"

/* A pixel with less than this share of the confidence around it takes some colour from there: its
 * own has often been rounded or matted. */
#define FAINT 0.25f
/* Colour is carried so many pixels on, which is further than alpha can spread. */
#define CARRY 5

/* The range counts as at least this share of a tile's largest value. */
#define LEAST_RANGE 1e-4f
#define SMALLEST_RANGE 1e-30f

static Planes take_planes(EnlargeCanvas *canvas, int channels)
{
    const RefitRect rect = canvas->coarse;
    Planes planes = {.confidence = enlarge_take(canvas, rect),
                     .rect = rect,
                     .stride = rect.width,
                     .channels = channels};
    for (int c = 0; c < channels; c++)
        planes.value[c] = enlarge_take(canvas, rect);
    return planes;
}

/* Returns the largest size of a value. */
static float read_pixels(const EnlargeCanvas *canvas, const EnlargeSamples *samples,
                         EnlargeCoarse *coarse, float *confidence)
{
    const RefitBuffer *pixels = samples->pixels;
    const RefitRect rect = canvas->coarse, image = samples->resampling->image;
    float largest = 0;
    for (int y = 0, i = 0; y < rect.height; y++)
        for (int x = 0; x < rect.width; x++, i++) {
            const float *pixel =
                buffer_at(pixels, image.x + resample_mirror(rect.x + x, image.width),
                          image.y + resample_mirror(rect.y + y, image.height));
            confidence[i] = pixel_confidence(pixel, pixels->channels, pixels->alpha);
            coarse->solid &= confidence[i] == 1;
            coarse->planes.confidence[i] =
                pixels->alpha ? alpha_confidence(pixel[pixels->channels]) : 1;
            for (int c = 0; c < pixels->channels && confidence[i] > 0; c++) {
                coarse->planes.value[c][i] = pixel[c];
                largest = fabsf(pixel[c]) > largest ? fabsf(pixel[c]) : largest;
            }
        }
    return largest;
}

/* Mixes the weighted mean of the 3x3 pixels around into one that is faint among them. */
static void carry_to_pixel(const Planes *from, const Planes *to, RefitRect around, int i)
{
    const int channels = to->channels;
    const ptrdiff_t width = from->stride;
    double weights = 0, sums[REFIT_MAX_CHANNELS] = {0};
    for (int y = around.y; y < around.y + around.height; y++)
        for (int x = around.x; x < around.x + around.width; x++)
            weights += from->confidence[y * width + x];
    const double enough = FAINT * weights / (double)rect_area(around);
    if (from->confidence[i] >= enough)
        return;
    for (int y = around.y; y < around.y + around.height; y++)
        for (int x = around.x; x < around.x + around.width; x++)
            for (int c = 0; c < channels; c++)
                sums[c] += (double)from->confidence[y * width + x] * from->value[c][y * width + x];
    const double own = from->confidence[i] / enough;
    for (int c = 0; c < channels; c++)
        to->value[c][i] = (float)(own * from->value[c][i] + (1 - own) * sums[c] / weights);
    to->confidence[i] = (float)enough;
}

static void carry_colours(EnlargeCanvas *canvas, const Planes *colours)
{
    const int channels = colours->channels;
    const RefitRect rect = {0, 0, canvas->coarse.width, canvas->coarse.height};
    const size_t size = rect_area(rect) * sizeof(float);
    const Planes before = take_planes(canvas, channels);
    for (int step = 0; step < CARRY; step++) {
        memcpy(before.confidence, colours->confidence, size);
        for (int c = 0; c < channels; c++)
            memcpy(before.value[c], colours->value[c], size);
        for (int y = 0, i = 0; y < rect.height; y++)
            for (int x = 0; x < rect.width; x++, i++)
                if (step ? before.confidence[i] == 0 : before.confidence[i] < FAINT)
                    carry_to_pixel(&before, colours,
                                   rect_intersect((RefitRect){x - 1, y - 1, 3, 3}, rect), i);
    }
}

EnlargeCoarse enlarge_load(EnlargeCanvas *canvas, const EnlargeSamples *samples)
{
    const int channels = samples->pixels->channels;
    EnlargeCoarse coarse = {take_planes(canvas, channels), .solid = true};
    Planes colours = coarse.planes;
    const Scratch unused = canvas->scratch;
    colours.confidence = enlarge_take(canvas, canvas->coarse);

    const float largest = read_pixels(canvas, samples, &coarse, colours.confidence);
    const float range = fmaxf(fmaxf(samples->range, LEAST_RANGE * largest), SMALLEST_RANGE);
    coarse.scale = ldexpf(1, -ilogbf(range));
    coarse.range = range * coarse.scale;
    coarse.white = samples->unit * coarse.scale;
    for (int c = 0; c < channels; c++)
        for (size_t i = 0; i < rect_area(canvas->coarse); i++)
            coarse.planes.value[c][i] *= coarse.scale;
    if (!coarse.solid)
        carry_colours(canvas, &colours);
    canvas->scratch = unused;
    return coarse;
}
