/* A piece's result, brought back to the stored precision. */
#include <math.h>

#include "adapter/piece.h"

typedef struct {
    int width, components, component_size;
    unsigned locked;
    const Babl *to_stored, *to_linear, *from_linear;
    guint8 *result;       /* a row in the stored format */
    float *below, *above; /* rows in linear RGBA */
} Merge;

/* GIMP's "replace" mode, but a value that is not finite gives way altogether. */
static void mix(const float *below, float *above, float coverage)
{
    if (!isfinite(below[0] + below[1] + below[2] + below[3]))
        return;
    const float alpha = (above[3] - below[3]) * coverage + below[3];
    const float ratio = alpha != 0 ? coverage * (above[3] / alpha) : coverage;
    for (int c = 0; c < 3; c++)
        above[c] = (above[c] - below[c]) * ratio + below[c];
    above[3] = alpha;
}

static void blend_row(const Merge *merge, const guint8 *stored, const float *coverage)
{
    const size_t pixel = (size_t)merge->components * merge->component_size;
    for (int x = 0; x < merge->width; x++) {
        int count = 0;
        while (x + count < merge->width && coverage[x + count] > 0 && coverage[x + count] < 1)
            count++;
        if (count == 0)
            continue;
        babl_process(merge->to_linear, stored + x * pixel, merge->below, count);
        babl_process(merge->to_linear, merge->result + x * pixel, merge->above, count);
        for (int i = 0; i < count; i++)
            mix(merge->below + 4 * i, merge->above + 4 * i, coverage[x + i]);
        babl_process(merge->from_linear, merge->above, merge->result + x * pixel, count);
        x += count;
    }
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
    babl_process(merge->to_stored, output, merge->result, merge->width);
    if (coverage)
        blend_row(merge, stored, coverage);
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
    g_autofree float *linear = g_new(float, 8 * active->width);
    Merge merge = {.width = active->width,
                   .components = components,
                   .component_size = (int)pixel / components,
                   .locked = picture->locked,
                   .to_stored = babl_fish(picture->format, picture->stored),
                   .result = result,
                   .below = linear,
                   .above = linear + 4 * active->width};
    blend = blend && picture->selection;
    if (blend) {
        const Babl *rgba = babl_format_with_space("RGBA float", picture->stored);
        merge.to_linear = babl_fish(picture->stored, rgba);
        merge.from_linear = babl_fish(rgba, picture->stored);
    }

    for (int y = active->y; y < active->y + active->height; y++) {
        const size_t in_reach = offset_in(&piece->reach, active->x, y);
        merge_row(&merge, piece->input.data + in_reach * components,
                  piece->output.data + offset_in(active, active->x, y) * components,
                  blend ? piece->coverage.data + in_reach : NULL,
                  stored + offset_in(&piece->rect, active->x, y) * pixel);
    }
}
