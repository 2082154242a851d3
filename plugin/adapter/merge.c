/* A piece's result, brought back to the stored precision. */
#include <math.h>

#include "adapter/piece.h"

typedef struct {
    int width, components, component_size;
    unsigned locked;
    bool alpha, linear; /* of the working format */
    const Picture *picture;
    guint8 *result; /* a row in the stored format */
    float *blended; /* a row in the working format */
} Merge;

/* The sRGB curve. Not by babl, which chooses among approximations by their speed at the moment, so
 * that the preview and the result could round differently. */
static double to_light(double value)
{
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

static double from_light(double light)
{
    return light <= 0.04045 / 12.92 ? light * 12.92 : 1.055 * pow(light, 1 / 2.4) - 0.055;
}

/* GIMP's "replace" mode, but a value that is not finite gives way altogether. */
static void mix(const Merge *merge, const float *below, float *above, float coverage)
{
    const int colors = merge->components - merge->alpha;
    for (int c = 0; c < merge->components; c++)
        if (!isfinite(below[c]))
            return;
    double share = coverage;
    if (merge->alpha) {
        const float alpha = (above[colors] - below[colors]) * coverage + below[colors];
        share *= alpha != 0 ? above[colors] / alpha : 1;
        above[colors] = alpha;
    }
    for (int c = 0; c < colors; c++)
        above[c] = (float)(merge->linear ? below[c] + share * (above[c] - below[c])
                                         : from_light((1 - share) * to_light(below[c]) +
                                                      share * to_light(above[c])));
}

static const float *blend_row(const Merge *merge, const float *input, const float *output,
                              const float *coverage)
{
    const int components = merge->components;
    memcpy(merge->blended, output, sizeof *output * components * merge->width);
    for (int x = 0; x < merge->width; x++)
        if (coverage[x] > 0 && coverage[x] < 1)
            mix(merge, input + x * components, merge->blended + x * components, coverage[x]);
    return merge->blended;
}

/* With a constant size, the compiler turns each memcpy into one move. */
static inline void take_changes(const Merge *merge, const float *input, const float *output,
                                const float *coverage, guint8 *stored, size_t size)
{
    const int components = merge->components;
    for (int x = 0; x < merge->width; x++) {
        if (coverage && coverage[x] <= 0)
            continue;
        for (int c = 0, i = x * components; c < components; c++, i++)
            if (input[i] != output[i] && !(merge->locked >> c & 1))
                memcpy(stored + i * size, merge->result + i * size, size);
    }
}

static void merge_row(const Merge *merge, const float *input, const float *output,
                      const float *coverage, guint8 *stored)
{
    precision_narrow(picture_precision(merge->picture),
                     coverage ? blend_row(merge, input, output, coverage) : output, merge->result,
                     merge->width);
    if (merge->component_size == 1)
        take_changes(merge, input, output, coverage, stored, 1);
    else if (merge->component_size == 2)
        take_changes(merge, input, output, coverage, stored, 2);
    else if (merge->component_size == 4)
        take_changes(merge, input, output, coverage, stored, 4);
    else
        take_changes(merge, input, output, coverage, stored, 8);
}

void piece_merge(const Piece *piece, const Picture *picture, bool blend, guint8 *stored)
{
    const GeglRectangle *active = &piece->active;
    if (gegl_rectangle_is_empty(active))
        return;
    const int components = picture_components(picture);
    const size_t pixel = babl_format_get_bytes_per_pixel(picture->stored);
    g_autofree guint8 *result = g_malloc_n(active->width, pixel);
    g_autofree float *blended = g_new(float, components * active->width);
    Merge merge = {.width = active->width,
                   .components = components,
                   .component_size = (int)pixel / components,
                   .locked = picture->locked,
                   .alpha = babl_format_has_alpha(picture->format),
                   .linear = babl_get_model_flags(picture->format) & BABL_MODEL_FLAG_LINEAR,
                   .picture = picture,
                   .result = result,
                   .blended = blended};
    blend = blend && picture->selection;
    /* Pixels that come from elsewhere are compared with what lay here. */
    const bool apart = !gegl_rectangle_equal(&piece->around, &piece->reach);
    g_autofree float *below = apart ? g_new(float, components * active->width) : NULL;

    for (int y = active->y; y < active->y + active->height; y++) {
        const size_t place = offset_in(&piece->around, active->x, y);
        guint8 *row = stored + offset_in(&piece->rect, active->x, y) * pixel;
        if (apart)
            precision_widen(picture_precision(picture), row, below, active->width);
        merge_row(&merge, apart ? below : piece->input.data + place * components,
                  piece->output.data + offset_in(active, active->x, y) * components,
                  blend ? piece->coverage.data + place : NULL, row);
    }
}
