#include "frame.h"

#include <math.h>
#include <string.h>

static cairo_rectangle_int_t to_cairo(const GeglRectangle *rect)
{
    return (cairo_rectangle_int_t){rect->x, rect->y, rect->width, rect->height};
}

UiFrame *ui_frame_new(const GeglRectangle *rect, int shrink)
{
    UiFrame *frame = g_new(UiFrame, 1);
    *frame = (UiFrame){
        .rect = *rect,
        .shrink = shrink,
        .moments = g_new0(UiMoments, (size_t)rect->width * rect->height),
        .shown = cairo_region_create(),
        .done = cairo_region_create(),
    };
    for (int i = 0; i < UI_LAYER_COUNT; i++)
        frame->layers[i] =
            cairo_image_surface_create(CAIRO_FORMAT_ARGB32, rect->width, rect->height);
    return frame;
}

void ui_frame_free(UiFrame *frame)
{
    for (int i = 0; i < UI_LAYER_COUNT; i++)
        cairo_surface_destroy(frame->layers[i]);
    cairo_region_destroy(frame->shown);
    cairo_region_destroy(frame->done);
    g_free(frame->moments);
    g_free(frame);
}

static void clip_outside(cairo_t *cr, const GeglRectangle *rect, const cairo_region_t *region)
{
    cairo_rectangle_int_t part = to_cairo(rect);
    cairo_region_t *rest = cairo_region_create_rectangle(&part);
    cairo_region_subtract(rest, region);
    for (int i = 0; i < cairo_region_num_rectangles(rest); i++) {
        cairo_region_get_rectangle(rest, i, &part);
        cairo_rectangle(cr, part.x, part.y, part.width, part.height);
    }
    cairo_clip(cr);
    cairo_region_destroy(rest);
}

void ui_frame_cover(UiFrame *frame, UiLayer layer, const UiPatch *patch,
                    const cairo_region_t *spared)
{
    double scale = patch->shrink / frame->shrink;
    cairo_t *cr = cairo_create(frame->layers[layer]);
    cairo_translate(cr, -frame->rect.x, -frame->rect.y);
    if (spared)
        clip_outside(cr, &frame->rect, spared);
    cairo_scale(cr, scale, scale);
    cairo_translate(cr, patch->rect.x, patch->rect.y);
    cairo_set_source_surface(cr, patch->surface, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_BILINEAR);
    cairo_pattern_set_extend(cairo_get_source(cr), CAIRO_EXTEND_PAD);
    cairo_set_operator(cr, CAIRO_OPERATOR_SOURCE);
    cairo_set_antialias(cr, CAIRO_ANTIALIAS_NONE);
    cairo_rectangle(cr, 0, 0, patch->rect.width, patch->rect.height);
    cairo_fill(cr);
    cairo_destroy(cr);
}

void ui_frame_paste_grown(UiFrame *frame, const UiFrame *source, double growth)
{
    for (UiLayer i = 0; i < UI_LAYER_COUNT; i++)
        ui_frame_cover(frame, i,
                       &(UiPatch){source->layers[i], source->rect, source->shrink * growth}, NULL);
}

static UiMoments *moments_at(const UiFrame *frame, int x, int y)
{
    return frame->moments + (size_t)(y - frame->rect.y) * frame->rect.width + (x - frame->rect.x);
}

static void paste_moments(UiFrame *frame, const UiFrame *source)
{
    GeglRectangle common;
    if (!gegl_rectangle_intersect(&common, &frame->rect, &source->rect))
        return;
    for (int y = common.y; y < common.y + common.height; y++)
        memcpy(moments_at(frame, common.x, y), moments_at(source, common.x, y),
               common.width * sizeof(UiMoments));
}

/* Adds the cells that lie wholly in `source` once that is scaled. */
static void add_scaled(cairo_region_t *region, const cairo_region_t *source, double scale)
{
    for (int i = 0; i < cairo_region_num_rectangles(source); i++) {
        cairo_rectangle_int_t from, to;
        cairo_region_get_rectangle(source, i, &from);
        to.x = (int)ceil(from.x * scale);
        to.y = (int)ceil(from.y * scale);
        to.width = (int)floor((from.x + from.width) * scale) - to.x;
        to.height = (int)floor((from.y + from.height) * scale) - to.y;
        if (to.width > 0 && to.height > 0)
            cairo_region_union_rectangle(region, &to);
    }
}

void ui_frame_paste(UiFrame *frame, const UiFrame *source)
{
    cairo_rectangle_int_t bounds = to_cairo(&frame->rect);
    ui_frame_paste_grown(frame, source, 1);
    add_scaled(frame->shown, source->shown, (double)source->shrink / frame->shrink);
    cairo_region_intersect_rectangle(frame->shown, &bounds);
    if (source->shrink == frame->shrink) {
        paste_moments(frame, source);
        cairo_region_union(frame->done, source->done);
        cairo_region_intersect_rectangle(frame->done, &bounds);
    }
}

bool ui_frame_is_all(const UiFrame *frame, const cairo_region_t *region)
{
    cairo_rectangle_int_t bounds = to_cairo(&frame->rect);
    return cairo_region_contains_rectangle(region, &bounds) == CAIRO_REGION_OVERLAP_IN;
}

void ui_frame_mark(const UiFrame *frame, cairo_region_t *region, bool whole)
{
    cairo_rectangle_int_t bounds = to_cairo(&frame->rect);
    if (whole)
        cairo_region_union_rectangle(region, &bounds);
    else
        cairo_region_subtract_rectangle(region, &bounds);
}

void ui_frame_forget(UiFrame *frame, const GeglRectangle *pixels)
{
    const int shrink = frame->shrink, x = pixels->x / shrink, y = pixels->y / shrink;
    cairo_region_subtract_rectangle(
        frame->done,
        &(cairo_rectangle_int_t){x, y, (pixels->x + pixels->width - 1) / shrink + 1 - x,
                                 (pixels->y + pixels->height - 1) / shrink + 1 - y});
}

GeglRectangle ui_frame_pixels(const UiFrame *frame, const GeglRectangle *cells)
{
    const int shrink = frame->shrink;
    return (GeglRectangle){cells->x * shrink, cells->y * shrink, cells->width * shrink,
                           cells->height * shrink};
}

/* The size of the fewest equal parts of `length` that are no longer than `limit`. */
static int even_part(int length, int limit)
{
    int parts = (length + limit - 1) / limit;
    return (length + parts - 1) / parts;
}

bool ui_frame_next_piece(const UiFrame *frame, const cairo_region_t *region, int side,
                         GeglRectangle *piece)
{
    const GeglRectangle *rect = &frame->rect;
    int width = even_part(rect->width, side), height = even_part(rect->height, side);
    cairo_rectangle_int_t best = {0};
    double nearest = INFINITY;
    for (int y = 0; y < rect->height; y += height) {
        for (int x = 0; x < rect->width; x += width) {
            cairo_rectangle_int_t square = {rect->x + x, rect->y + y, MIN(width, rect->width - x),
                                            MIN(height, rect->height - y)};
            double distance = hypot(2 * x + width - rect->width, 2 * y + height - rect->height);
            if (distance < nearest &&
                cairo_region_contains_rectangle(region, &square) != CAIRO_REGION_OVERLAP_IN) {
                nearest = distance;
                best = square;
            }
        }
    }
    if (isinf(nearest))
        return false;

    /* After a small pan, only a strip of the square is new. */
    cairo_region_t *missing = cairo_region_create_rectangle(&best);
    cairo_region_subtract(missing, region);
    cairo_region_get_extents(missing, &best);
    cairo_region_destroy(missing);
    *piece = (GeglRectangle){best.x, best.y, best.width, best.height};
    return true;
}

double ui_frame_progress(const UiFrame *frame)
{
    double cells = 0;
    for (int i = 0; i < cairo_region_num_rectangles(frame->done); i++) {
        cairo_rectangle_int_t part;
        cairo_region_get_rectangle(frame->done, i, &part);
        cells += (double)part.width * part.height;
    }
    return cells / frame->rect.width / frame->rect.height;
}

double ui_frame_snr(const UiFrame *frame)
{
    const UiMoments *end = frame->moments + (size_t)frame->rect.width * frame->rect.height;
    double count = 0, sum = 0, signal = 0, noise = 0;
    for (const UiMoments *cell = frame->moments; cell < end; cell++) {
        count += cell->count;
        sum += (double)cell->count * cell->mean;
    }
    double mean = sum / count;
    for (const UiMoments *cell = frame->moments; cell < end; cell++) {
        signal += cell->spread + cell->count * (cell->mean - mean) * (cell->mean - mean);
        noise += cell->error;
    }
    return 10 * log10(signal / noise);
}
