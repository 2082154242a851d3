#include "batch/files/reshape.h"

#include <math.h>
#include <string.h>

#include "batch/files/srgb.h"

#define BLOCK 128

static void turn_block(const guint8 *from, RasterRect rect, int orientation, size_t pixel,
                       guint8 *to)
{
    const bool transposes = orientation_transposes(orientation);
    const bool mirrors = orientation % 4 >= 2, flips = (orientation - 1) % 4 >= 2;
    const int width = transposes ? rect.height : rect.width;
    const int height = transposes ? rect.width : rect.height;
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++, to += pixel) {
            const int u = mirrors ? width - 1 - x : x, v = flips ? height - 1 - y : y;
            memcpy(to, from + (transposes ? u * rect.width + v : v * rect.width + u) * pixel,
                   pixel);
        }
    }
}

/* Where a rectangle of the upright picture comes from. */
static RasterRect before_turning(RasterRect rect, const Layout *upright, int orientation)
{
    if (orientation % 4 >= 2)
        rect.x = upright->width - rect.x - rect.width;
    if ((orientation - 1) % 4 >= 2)
        rect.y = upright->height - rect.y - rect.height;
    return orientation_transposes(orientation)
               ? (RasterRect){rect.y, rect.x, rect.height, rect.width}
               : rect;
}

Raster *reshape_turn(Raster *from, int orientation)
{
    Layout layout = from->layout;
    if (orientation_transposes(orientation)) {
        layout.width = from->layout.height;
        layout.height = from->layout.width;
    }
    Raster *to = raster_new(&layout, from->spool);
    const size_t pixel = layout_pixel_size(&layout);
    const size_t area = MIN(BLOCK, layout.width) * MIN(BLOCK, layout.height);
    g_autofree guint8 *before = samples_new(area, pixel), *after = samples_new(area, pixel);
    for (int y = 0; y < layout.height && raster_goes_on(to); y += BLOCK) {
        for (int x = 0; x < layout.width; x += BLOCK) {
            const RasterRect rect = raster_block(to, x, y, BLOCK);
            const RasterRect source = before_turning(rect, &layout, orientation);
            raster_read(from, source, before, 0);
            turn_block(before, source, orientation, pixel, after);
            raster_write(to, rect, after, 0);
        }
    }
    return to;
}

typedef struct {
    double sum, count;
    double missing; /* one of the values that did not count */
} Mean;

/* The first of `many` that falls to `index` of `few`. */
static int share(int index, int few, int many)
{
    return (int)((gint64)index * many / few);
}

static void add_row(Mean *means, int width, const Layout *layout, const guint8 *row,
                    const Nodata *nodata)
{
    for (int x = 0; x < width; x++, means += layout->bands) {
        const int first = share(x, width, layout->width);
        for (int u = first; u < MAX(first + 1, share(x + 1, width, layout->width)); u++) {
            for (int band = 0; band < layout->bands; band++) {
                const double value = sample_load(layout->type, row, u * layout->bands + band);
                if (!isfinite(value) || nodata_matches(nodata, value)) {
                    means[band].missing = value;
                } else {
                    means[band].sum += value;
                    means[band].count++;
                }
            }
        }
    }
}

Raster *reshape_reduce(Raster *from, int width, int height, const Nodata *nodata)
{
    Layout layout = from->layout;
    layout.width = width;
    layout.height = height;
    Raster *to = raster_new(&layout, from->spool);
    const size_t count = (size_t)width * layout.bands;
    for (int y = 0; y < height && raster_goes_on(to); y++) {
        g_autofree Mean *means = g_new0(Mean, count);
        const int first = share(y, height, from->layout.height);
        for (int v = first; v < MAX(first + 1, share(y + 1, height, from->layout.height)); v++)
            add_row(means, width, &from->layout, raster_row(from, v), nodata);
        guint8 *row = raster_edit_row(to, y);
        for (size_t i = 0; i < count; i++)
            sample_store(layout.type, row, i,
                         means[i].count > 0 ? means[i].sum / means[i].count : means[i].missing);
    }
    return to;
}

static void exchange_bands(Raster *stacked, Raster *tall, bool unstacking)
{
    const Layout *layout = &stacked->layout;
    const size_t size = sample_size(layout->type), pixel = layout_pixel_size(layout);
    const size_t area = MIN(BLOCK, layout->width) * MIN(BLOCK, layout->height);
    g_autofree guint8 *all = samples_new(area, pixel), *one = samples_new(area, size);
    for (int y = 0; y < layout->height && raster_goes_on(tall); y += BLOCK) {
        for (int x = 0; x < layout->width; x += BLOCK) {
            const RasterRect rect = raster_block(stacked, x, y, BLOCK);
            if (unstacking)
                raster_read(stacked, rect, all, 0);
            for (int band = 0; band < layout->bands; band++) {
                const RasterRect part = {x, band * layout->height + y, rect.width, rect.height};
                if (!unstacking)
                    raster_read(tall, part, one, 0);
                for (int i = 0; i < rect.width * rect.height; i++) {
                    guint8 *among = all + i * pixel + band * size, *alone = one + i * size;
                    memcpy(unstacking ? alone : among, unstacking ? among : alone, size);
                }
                if (unstacking)
                    raster_write(tall, part, one, 0);
            }
            if (!unstacking)
                raster_write(stacked, rect, all, 0);
        }
    }
}

Raster *reshape_unstack(Raster *from)
{
    Layout layout = from->layout;
    layout.height *= layout.bands;
    layout.bands = 1;
    Raster *to = raster_new(&layout, from->spool);
    exchange_bands(from, to, true);
    return to;
}

Raster *reshape_restack(Raster *from, const Layout *layout)
{
    Raster *to = raster_new(layout, from->spool);
    exchange_bands(to, from, false);
    return to;
}

/* In linear light, as GIMP flattens. */
static double on_white(double value, double alpha)
{
    return alpha >= 1 ? value : srgb_from_light(1 + alpha * (srgb_to_light(value) - 1));
}

static bool convert_row(const Layout *from, const guint8 *row, const Layout *to, guint8 *result)
{
    const double black = sample_black(from->type), span = sample_white(from->type) - black;
    const double new_black = sample_black(to->type), new_span = sample_white(to->type) - new_black;
    bool clipped = false;
    for (int x = 0; x < from->width; x++) {
        const size_t first = (size_t)x * from->bands;
        const double alpha =
            from->alpha ? (sample_load(from->type, row, first + from->alpha) - black) / span : 1;
        for (int band = 0; band < to->bands; band++) {
            double value = alpha;
            if (band < to->colours) {
                value = (sample_load(from->type, row, first + band) - black) / span;
                value = from->inverted ? 1 - value : value;
                value = from->premultiplied && alpha > 0 ? value / alpha : value;
                value = to->alpha ? value : on_white(value, alpha);
            }
            clipped |= !(fabs(value - 0.5) <= 0.5 + 0.5 / new_span);
            sample_store(to->type, result, x * to->bands + band, new_black + value * new_span);
        }
    }
    return clipped;
}

Raster *reshape_convert(Raster *from, const Layout *layout, bool *clipped)
{
    Raster *to = raster_new(layout, from->spool);
    for (int y = 0; y < layout->height && raster_goes_on(to); y++)
        *clipped |= convert_row(&from->layout, raster_row(from, y), layout, raster_edit_row(to, y));
    return to;
}

Raster *reshape_scale(Raster *from, double zero, double scale, const Nodata *nodata)
{
    const SampleType type = from->layout.type;
    Layout layout = from->layout;
    /* Single floats, if they tell all samples apart beside `zero`, and have room for `scale`. */
    const bool single = type.bits <= (type.kind == SAMPLE_FLOAT ? 32 : 16) &&
                        fabs(zero / scale) <= 0x1p23 && ABS(ilogb(scale)) <= 100;
    layout.type = (SampleType){SAMPLE_FLOAT, single ? 32 : 64};
    Raster *to = raster_new(&layout, from->spool);
    for (int y = 0; y < layout.height && raster_goes_on(to); y++) {
        const guint8 *row = raster_row(from, y);
        guint8 *result = raster_edit_row(to, y);
        for (size_t i = 0; i < (size_t)layout.width * layout.bands; i++) {
            const double value = sample_load(type, row, i);
            sample_store(layout.type, result, i,
                         nodata_matches(nodata, value) ? NAN : zero + scale * value);
        }
    }
    return to;
}
