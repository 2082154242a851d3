#include "interactive/miniature.h"

/* In pixels; reading that much holds the main thread up for less than a frame. */
#define PIECE_SIDE 512

static int cells_before(int pixel, int shrink)
{
    return (pixel + shrink - 1) / shrink;
}

GeglRectangle miniature_cells(const GeglRectangle *rect, int shrink)
{
    const int x = rect->x / shrink, y = rect->y / shrink;
    return (GeglRectangle){x, y, cells_before(rect->x + rect->width, shrink) - x,
                           cells_before(rect->y + rect->height, shrink) - y};
}

/* On memory of our own, which GEGL never moves to its swap file. */
static GeglBuffer *cells_buffer_new(const GeglRectangle *cells, const Babl *format, float **values)
{
    *values = g_malloc0_n(area_of(cells), babl_format_get_bytes_per_pixel(format));
    return gegl_buffer_linear_new_from_data(*values, format, cells, GEGL_AUTO_ROWSTRIDE, g_free,
                                            *values);
}

Miniature miniature_new(const Picture *picture, const Babl *format, const GeglRectangle *cells,
                        int shrink)
{
    Miniature miniature = {
        .shrink = shrink,
        .cells = *cells,
        .picture = {.bounds = miniature_cells(&picture->bounds, shrink),
                    .stored = format,
                    .format = format,
                    .area = miniature_cells(&picture->area, shrink),
                    .locked = picture->locked,
                    .resolution = picture->resolution / shrink},
        .missing = cairo_region_create_rectangle(
            &(cairo_rectangle_int_t){cells->x, cells->y, cells->width, cells->height}),
    };
    miniature.picture.pixels = cells_buffer_new(cells, format, &miniature.pixels);
    if (picture->selection)
        miniature.picture.selection =
            cells_buffer_new(cells, babl_format("Y float"), &miniature.coverage);
    return miniature;
}

void miniature_clear(Miniature *miniature)
{
    picture_clear(&miniature->picture);
    g_clear_pointer(&miniature->missing, cairo_region_destroy);
    *miniature = (Miniature){0};
}

static size_t index_of(const Miniature *miniature, int x, int y)
{
    const GeglRectangle *cells = &miniature->cells;
    return (size_t)(y - cells->y) * cells->width + (x - cells->x);
}

void miniature_guess(Miniature *miniature, const Miniature *whole)
{
    const GeglRectangle *cells = &miniature->cells;
    const int components = picture_components(&miniature->picture);
    const int given = picture_components(&whole->picture);
    for (int y = cells->y; y < cells->y + cells->height; y++) {
        for (int x = cells->x; x < cells->x + cells->width; x++) {
            const size_t to = index_of(miniature, x, y);
            const size_t from = index_of(whole, x * miniature->shrink / whole->shrink,
                                         y * miniature->shrink / whole->shrink);
            for (int c = 0; c < components; c++)
                miniature->pixels[to * components + c] =
                    c < given ? whole->pixels[from * given + c] : 1;
            if (miniature->coverage)
                miniature->coverage[to] = whole->coverage ? whole->coverage[from] : 1;
        }
    }
}

static GeglRectangle cells_with_corner_in(const GeglRectangle *rect, int shrink)
{
    const int x = cells_before(rect->x, shrink), y = cells_before(rect->y, shrink);
    return (GeglRectangle){x, y, cells_before(rect->x + rect->width, shrink) - x,
                           cells_before(rect->y + rect->height, shrink) - y};
}

static cairo_rectangle_int_t cornered_in(const Miniature *miniature, const GeglRectangle *rect)
{
    GeglRectangle cells = cells_with_corner_in(rect, miniature->shrink);
    gegl_rectangle_intersect(&cells, &cells, &miniature->cells);
    return (cairo_rectangle_int_t){cells.x, cells.y, cells.width, cells.height};
}

bool miniature_misses(const Miniature *miniature, const GeglRectangle *rect)
{
    if (!miniature->missing)
        return false;
    const cairo_rectangle_int_t cells = cornered_in(miniature, rect);
    return cells.width > 0 && cells.height > 0 &&
           cairo_region_contains_rectangle(miniature->missing, &cells) != CAIRO_REGION_OVERLAP_OUT;
}

/* Colours count by their alpha. With a constant `components` the compiler unrolls this. */
static inline void average(const float *pixels, size_t stride, int width, int height, float *mean,
                           int components)
{
    const bool alpha = components % 2 == 0;
    float sums[4] = {0}, weights = 0;
    for (int y = 0; y < height; y++) {
        const float *pixel = pixels + y * stride * components;
        for (int x = 0; x < width; x++, pixel += components) {
            const float weight = alpha ? pixel[components - 1] : 1;
            for (int c = 0; c < components - alpha; c++)
                sums[c] += weight * pixel[c];
            weights += weight;
        }
    }
    for (int c = 0; c < components - alpha; c++)
        mean[c] = weights > 0 ? sums[c] / weights : 0;
    if (alpha)
        mean[components - 1] = weights / (width * height);
}

void miniature_take(Miniature *miniature, const GeglRectangle *rect, const float *pixels,
                    int components, const float *coverage)
{
    if (!miniature_misses(miniature, rect))
        return;
    const cairo_rectangle_int_t cells = cornered_in(miniature, rect);
    const int shrink = miniature->shrink, own = picture_components(&miniature->picture);
    for (int y = cells.y; y < cells.y + cells.height; y++) {
        for (int x = cells.x; x < cells.x + cells.width; x++) {
            const int left = x * shrink - rect->x, top = y * shrink - rect->y;
            const int width = MIN(shrink, rect->width - left);
            const int height = MIN(shrink, rect->height - top);
            const size_t from = (size_t)top * rect->width + left, to = index_of(miniature, x, y);
            float *mean = miniature->pixels + to * own;
            mean[own - 1] = 1;
            if (components == 4)
                average(pixels + from * 4, rect->width, width, height, mean, 4);
            else if (components == 3)
                average(pixels + from * 3, rect->width, width, height, mean, 3);
            else
                average(pixels + from * components, rect->width, width, height, mean, components);
            if (coverage)
                average(coverage + from, rect->width, width, height, miniature->coverage + to, 1);
        }
    }
    cairo_region_subtract_rectangle(miniature->missing, &cells);
}

Miniature miniature_halved(const Miniature *miniature)
{
    const Picture *picture = &miniature->picture;
    const GeglRectangle cells = cells_with_corner_in(&miniature->cells, 2);
    Miniature half = miniature_new(picture, picture->format, &cells, 2);
    miniature_take(&half, &miniature->cells, miniature->pixels, picture_components(picture),
                   miniature->coverage);
    half.shrink *= miniature->shrink;
    return half;
}

GeglRectangle miniature_next_missing(const Miniature *miniature)
{
    if (!miniature->missing || cairo_region_is_empty(miniature->missing))
        return (GeglRectangle){0};
    cairo_rectangle_int_t cells;
    cairo_region_get_rectangle(miniature->missing, 0, &cells);
    const int shrink = miniature->shrink, side = cells_before(PIECE_SIDE, shrink);
    return (GeglRectangle){cells.x * shrink, cells.y * shrink, MIN(cells.width, side) * shrink,
                           MIN(cells.height, side) * shrink};
}
