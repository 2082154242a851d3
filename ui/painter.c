#include "painter.h"

#include <math.h>

/* Removed noise is a few levels, too faint to see as it is. */
#define DIFFERENCE_GAIN 4.0F

typedef struct {
    int all;
    int colours; /* without alpha */
} UiComponents;

static UiComponents components_of(const Babl *format)
{
    int all = babl_format_get_n_components(format);
    return (UiComponents){all, all - (babl_format_has_alpha(format) ? 1 : 0)};
}

static float alpha_of(const float *pixel, UiComponents components)
{
    return components.all > components.colours ? pixel[components.colours] : 1;
}

static float finite_or_zero(float value)
{
    return isfinite(value) ? value : 0;
}

static size_t count_in(const GeglRectangle *rect)
{
    return (size_t)rect->width * rect->height;
}

static guint32 *cells_of(const UiFrame *frame, UiLayer layer)
{
    return (guint32 *)cairo_image_surface_get_data(frame->layers[layer]);
}

/* The pixels of cell number `index`, counted from the corner of `rect`. */
static GeglRectangle cell_pixels(const UiFrame *frame, const GeglRectangle *rect, int index)
{
    int shrink = frame->shrink;
    int x = index % frame->rect.width * shrink, y = index / frame->rect.width * shrink;
    return (GeglRectangle){x, y, MIN(shrink, rect->width - x), MIN(shrink, rect->height - y)};
}

/* One pixel for each cell: the mean in linear light, as in GIMP's own zoomed-out view. */
static float *reduce(const Babl *format, const float *pixels, const GeglRectangle *rect,
                     const UiFrame *frame)
{
    UiComponents components = components_of(format);
    int n = components.colours + 1, count = (int)count_in(&frame->rect);
    const Babl *linear = babl_format_with_space(n == 2 ? "YaA float" : "RaGaBaA float", format);
    g_autofree float *light = g_new(float, count_in(rect) * n);
    g_autofree float *means = g_new0(float, (size_t)count *n);
    babl_process(babl_fish(format, linear), pixels, light, (long)count_in(rect));
    for (int i = 0; i < count; i++) {
        GeglRectangle cell = cell_pixels(frame, rect, i);
        float share = 1.0F / count_in(&cell);
        for (int y = cell.y; y < cell.y + cell.height; y++)
            for (int x = cell.x; x < cell.x + cell.width; x++)
                for (int c = 0; c < n; c++)
                    means[i * n + c] +=
                        share * finite_or_zero(light[((size_t)y * rect->width + x) * n + c]);
    }
    float *reduced = g_new(float, (size_t)count *components.all);
    babl_process(babl_fish(linear, format), means, reduced, count);
    return reduced;
}

static guint32 pack(unsigned red, unsigned green, unsigned blue, unsigned alpha)
{
    return alpha << 24 | red << 16 | green << 8 | blue;
}

static unsigned scale_byte(unsigned value, unsigned factor)
{
    return (value * factor + 127) / 255;
}

static void paint_picture(const UiPainter *painter, const float *pixels, guint32 *cells, int count)
{
    g_autofree guint8 *bytes = g_new(guint8, (size_t)count * 4);
    if (painter->transform) {
        g_autofree void *stored =
            g_malloc_n(count, babl_format_get_bytes_per_pixel(painter->stored));
        babl_process(babl_fish(painter->format, painter->stored), pixels, stored, count);
        gimp_color_transform_process_pixels(painter->transform, painter->stored, stored,
                                            babl_format(UI_SCREEN_FORMAT), bytes, count);
        /* A sketch may have alpha before the image has. */
        const UiComponents components = components_of(painter->format);
        if (components.all > components.colours && !babl_format_has_alpha(painter->stored))
            for (int i = 0; i < count; i++)
                bytes[(size_t)i * 4 + 3] = (guint8)CLAMP(
                    255 * finite_or_zero(alpha_of(pixels + (size_t)i * components.all, components)),
                    0, 255);
    } else {
        const Babl *unmanaged = babl_format_with_space(UI_SCREEN_FORMAT, painter->format);
        babl_process(babl_fish(painter->format, unmanaged), pixels, bytes, count);
    }
    for (int i = 0; i < count; i++) {
        const guint8 *p = bytes + (size_t)i * 4;
        cells[i] =
            pack(scale_byte(p[0], p[3]), scale_byte(p[1], p[3]), scale_byte(p[2], p[3]), p[3]);
    }
}

static void paint_difference(UiComponents components, const float *before, const float *after,
                             guint32 *cells, int count)
{
    for (int i = 0; i < count; i++, before += components.all, after += components.all) {
        unsigned levels[3];
        for (int c = 0; c < 3; c++) {
            int from = c < components.colours ? c : 0;
            float removed = finite_or_zero(before[from] * alpha_of(before, components)) -
                            finite_or_zero(after[from] * alpha_of(after, components));
            float level = 128.5F + 255 * DIFFERENCE_GAIN * removed;
            levels[c] = (unsigned)CLAMP(level, 0, 255);
        }
        cells[i] = pack(levels[0], levels[1], levels[2], 255);
    }
}

/* The original where there are knots, and black between them. */
static void paint_knots(const UiPainter *painter, const GeglRectangle *rect, const UiFrame *frame)
{
    const guint32 *original = cells_of(frame, UI_LAYER_ORIGINAL);
    guint32 *cells = cells_of(frame, UI_LAYER_KNOTS);
    for (int i = 0; i < (int)count_in(&frame->rect); i++) {
        GeglRectangle cell = cell_pixels(frame, rect, i);
        size_t knots = 0;
        for (int y = cell.y; y < cell.y + cell.height; y++)
            for (int x = cell.x; x < cell.x + cell.width; x++)
                knots += painter->is_knot(painter->user, rect->x + x, rect->y + y);
        unsigned share = 255 * knots / count_in(&cell), p = original[i];
        cells[i] = pack(scale_byte(p >> 16 & 255, share), scale_byte(p >> 8 & 255, share),
                        scale_byte(p & 255, share), 255);
    }
}

static UiMoments measure_cell(UiComponents components, const UiPixels *pixels,
                              const GeglRectangle *cell)
{
    double count = 0, sum = 0, squares = 0, error = 0;
    for (int y = cell->y; y < cell->y + cell->height; y++) {
        for (int x = cell->x; x < cell->x + cell->width; x++) {
            size_t at = ((size_t)y * pixels->rect.width + x) * components.all;
            double weight = alpha_of(pixels->before + at, components);
            for (int c = 0; c < components.colours; c++) {
                double value = pixels->before[at + c], change = pixels->after[at + c] - value;
                if (!(weight > 0) || !isfinite(change))
                    continue;
                count += weight;
                sum += weight * value;
                squares += weight * value * value;
                error += weight * change * change;
            }
        }
    }
    double mean = count > 0 ? sum / count : 0;
    return (UiMoments){count, mean, fmax(squares - sum * mean, 0), error};
}

static void measure(UiComponents components, const UiPixels *pixels, UiFrame *frame)
{
    for (int i = 0; i < (int)count_in(&frame->rect); i++) {
        GeglRectangle cell = cell_pixels(frame, &pixels->rect, i);
        frame->moments[i] = measure_cell(components, pixels, &cell);
    }
}

static void paint_cells(const UiPainter *painter, const float *before, const float *after,
                        const UiFrame *frame)
{
    int count = (int)count_in(&frame->rect);
    paint_picture(painter, before, cells_of(frame, UI_LAYER_ORIGINAL), count);
    paint_picture(painter, after, cells_of(frame, UI_LAYER_RESULT), count);
    paint_difference(components_of(painter->format), before, after,
                     cells_of(frame, UI_LAYER_DIFFERENCE), count);
}

void ui_paint(const UiPainter *painter, const UiPixels *pixels, UiFrame *frame)
{
    if (frame->shrink == 1) {
        paint_cells(painter, pixels->before, pixels->after ? pixels->after : pixels->before, frame);
    } else {
        g_autofree float *before = reduce(painter->format, pixels->before, &pixels->rect, frame);
        g_autofree float *after =
            pixels->after ? reduce(painter->format, pixels->after, &pixels->rect, frame) : NULL;
        paint_cells(painter, before, after ? after : before, frame);
    }
    if (painter->is_knot && pixels->after) {
        paint_knots(painter, &pixels->rect, frame);
        measure(components_of(painter->format), pixels, frame);
    }
    for (int i = 0; i < UI_LAYER_COUNT; i++)
        cairo_surface_mark_dirty(frame->layers[i]);
    ui_frame_mark(frame, frame->shown, true);
    ui_frame_mark(frame, frame->done, pixels->after != NULL);
}

static void cover(const UiPainter *painter, const UiSketch *sketch, const float *pixels,
                  UiFrame *frame, UiLayer layer, const cairo_region_t *spared)
{
    const GeglRectangle *cells = &sketch->cells;
    cairo_surface_t *picture =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, cells->width, cells->height);
    paint_picture(painter, pixels, (guint32 *)cairo_image_surface_get_data(picture),
                  (int)count_in(cells));
    cairo_surface_mark_dirty(picture);
    ui_frame_cover(frame, layer, &(UiPatch){picture, *cells, sketch->shrink}, spared);
    cairo_surface_destroy(picture);
}

void ui_paint_sketch(const UiPainter *painter, const UiSketch *sketch, UiFrame *frame)
{
    UiPainter own = *painter;
    own.format = sketch->format;
    if (sketch->before)
        cover(&own, sketch, sketch->before, frame, UI_LAYER_ORIGINAL, frame->shown);
    cover(&own, sketch, sketch->after, frame, UI_LAYER_RESULT, frame->done);
    ui_frame_mark(frame, frame->shown, true);
}
