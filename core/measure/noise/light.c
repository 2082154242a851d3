#include "measure/noise/light.h"

#include "base/buffer.h"

/* Cells below this share of the brightest are dark, and those below a third of that are shadows. */
#define DARK_SHARE 0.27f
/* In light, the finest scale has at least so many times the energy in bright cells as in shadows.
 */
#define LEAST_GROWTH 9.0f
/* The toe as a share of the brightest: about where sRGB turns straight. */
#define TOE_SHARE 0.003f

/* Light goes some stops above 1. A larger unit is just another scale, such as 0 to 255. */
#define HEADROOM 64

/* The picture also goes beyond 0..1 or is mostly dark, as few are that have a tone curve. */
static bool is_light(const NoiseCells *cells, const RefitNoise *noise, float unit)
{
    const bool beyond = !noise->bounded || (unit > 1 && unit <= HEADROOM);
    double shadows = 0, bright = 0, in_shadows = 0, in_bright = 0;
    for (const NoiseCell *cell = cells->cell; cell < cells->cell + cells->count; cell++) {
        const double level = log(cell->energy.at[LUMA][0] + 1e-30);
        if (cell->brightness >= DARK_SHARE * noise->brightest) {
            bright++;
            in_bright += level;
        } else if (cell->brightness < DARK_SHARE / 3 * noise->brightest) {
            shadows++;
            in_shadows += level;
        }
    }
    /* Within 0..1 the measured trend must agree, or a dark, calm ground would pass. */
    const float *factor = noise->by_brightness;
    return shadows > 0 && bright > 0 && (beyond || 2 * bright < (double)cells->count) &&
           in_bright / bright - in_shadows / shadows >= logf(LEAST_GROWTH) &&
           (beyond || factor[REFIT_NOISE_LEVELS - 1] >= sqrtf(LEAST_GROWTH) * factor[0]);
}

float light_toe(const NoiseCells *cells, const RefitNoise *noise, float unit)
{
    if (noise->grey || noise->jpeg.step[LUMA][0][0] > 0 || !(noise->brightest > 1e-12f) ||
        !is_light(cells, noise, unit))
        return 0;
    /* Noise that reaches below 0 must not be bent. */
    return TOE_SHARE * noise->brightest + fmaxf(-noise->darkest, 0);
}

float light_gain(float toe)
{
    return sqrtf(1 + toe) + sqrtf(toe);
}

/* In a form without differences, which keeps the digits of small values. */
float light_curved(float toe, float value)
{
    return light_gain(toe) * (value / (sqrtf((value > 0 ? value : 0) + toe) + sqrtf(toe)));
}

float light_slope(float toe, float value)
{
    return light_gain(toe) / (2 * sqrtf(fmaxf(value, 0) + toe));
}

void light_curve(float toe, const RefitBuffer *from, const RefitBuffer *to)
{
    const int depth = buffer_depth(to);
    for (int y = to->rect.y; y < to->rect.y + to->rect.height; y++) {
        const float *in = buffer_at(from, to->rect.x, y);
        float *out = buffer_at(to, to->rect.x, y);
        for (int x = 0; x < to->rect.width; x++, in += depth, out += depth)
            for (int c = 0; c < depth; c++)
                out[c] = c < to->channels && fabsf(in[c]) <= LARGEST_SAMPLE
                             ? light_curved(toe, in[c])
                             : in[c];
    }
}

void light_straighten(float toe, const RefitBuffer *original, const RefitBuffer *result)
{
    const int depth = buffer_depth(result);
    for (int y = result->rect.y; y < result->rect.y + result->rect.height; y++) {
        const float *in = buffer_at(original, result->rect.x, y);
        float *out = buffer_at(result, result->rect.x, y);
        for (int x = 0; x < result->rect.width; x++, in += depth, out += depth)
            for (int c = 0; c < result->channels; c++) {
                const float root = out[c] / light_gain(toe);
                const bool changed =
                    fabsf(in[c]) <= LARGEST_SAMPLE && out[c] != light_curved(toe, in[c]);
                out[c] = changed ? root * ((root > 0 ? root : 0) + 2 * sqrtf(toe)) : in[c];
            }
    }
}
