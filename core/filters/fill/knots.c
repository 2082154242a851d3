#include "filters/fill/knots.h"

#include <string.h>

#include "base/memory.h"

/* Masks the bits, so that NaN becomes 0 and knots at random cost no mispredicted jumps. */
static inline float kept_if(bool keep, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits &= -(uint32_t)keep;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

static inline void colour_row(int channels, bool alpha, const float *pixel, const float *selection,
                              float *knot, int count)
{
    for (int i = 0; i < count; i++, pixel += channels + alpha, knot += channels + 1) {
        bool known = !selection || !fill_is_selected(selection[i]);
        for (int c = 0; c < channels; c++)
            known &= fabsf(pixel[c]) <= LARGEST_SAMPLE;
        const float opacity = alpha ? pixel[channels] : 1;
        known &= opacity > 0;
        for (int c = 0; c < channels; c++)
            knot[c] = kept_if(known, pixel[c]);
        knot[channels] = kept_if(known, opacity < 1 ? opacity : 1);
    }
}

static void alpha_row(int channels, const float *pixel, const float *selection, float *knot,
                      int count)
{
    for (int i = 0; i < count; i++, pixel += channels + 1, knot += 2) {
        const bool known = !fill_is_selected(selection[i]) && !isnan(pixel[channels]);
        knot[0] = known ? alpha_confidence(pixel[channels]) : 0;
        knot[1] = known;
    }
}

void fill_knots_make(FillKnotKind kind, const FillPixels *pixels, const RefitBuffer *knots)
{
    const RefitBuffer *image = &pixels->image;
    const RefitRect rect = knots->rect;
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const float *pixel = buffer_at(image, rect.x, y);
        const float *selection =
            pixels->selection.pixels ? buffer_at(&pixels->selection, rect.x, y) : NULL;
        float *knot = buffer_at(knots, rect.x, y);
        if (kind == FILL_KNOTS_OF_ALPHA && selection)
            alpha_row(image->channels, pixel, selection, knot, rect.width);
        else if (image->channels == 3 && image->alpha && !selection) /* the usual, as constants */
            colour_row(3, true, pixel, NULL, knot, rect.width);
        else if (image->channels == 3)
            colour_row(3, image->alpha, pixel, selection, knot, rect.width);
        else
            colour_row(image->channels, image->alpha, pixel, selection, knot, rect.width);
    }
}

RefitStatus fill_selection_read(Job *job, const RefitSource *selection, const RefitBuffer *piece)
{
    const RefitRect inside = rect_intersect(piece->rect, selection->rect);
    if (rect_area(inside) < rect_area(piece->rect))
        memset(piece->pixels, 0, rect_area(piece->rect) * sizeof(float));
    if (rect_area(inside) == 0)
        return REFIT_OK;
    const RefitBuffer part = buffer_crop(piece, inside);
    return source_read(job, selection, &part);
}

RefitStatus fill_knots_read_pixels(FillKnotReader *reader, RefitRect rect, FillPixels *pixels)
{
    const RefitSource *image = reader->image;
    const int depth = image->channels + image->alpha;
    if (rect_area(rect) > reader->room) {
        fill_knots_reader_free(reader);
        reader->memory = memory_new(rect_area(rect), (depth + 1) * sizeof(float));
        if (!reader->memory)
            return job_out_of_memory(reader->job);
        reader->room = rect_area(rect);
    }
    *pixels = (FillPixels){.image = {reader->memory, 0, rect, image->channels, image->alpha}};
    TRY(source_read(reader->job, image, &pixels->image));
    if (!reader->selection)
        return REFIT_OK;
    pixels->selection = (RefitBuffer){reader->memory + rect_area(rect) * depth, 0, rect, 1, false};
    return fill_selection_read(reader->job, reader->selection, &pixels->selection);
}

static bool read_knots(void *user, const RefitBuffer *piece)
{
    FillKnotReader *reader = user;
    FillPixels pixels;
    if (fill_knots_read_pixels(reader, piece->rect, &pixels) != REFIT_OK)
        return false;
    fill_knots_make(reader->kind, &pixels, piece);
    return true;
}

RefitSource fill_knots_source(FillKnotReader *reader, RefitRect rect)
{
    const int channels = reader->kind == FILL_KNOTS_OF_ALPHA ? 1 : reader->image->channels;
    return (RefitSource){rect, channels, true, read_knots, reader};
}

void fill_knots_reader_free(FillKnotReader *reader)
{
    memory_free(reader->memory);
    reader->memory = NULL;
    reader->room = 0;
}
