#include "batch/direct/view.h"

#include <float.h>
#include <gegl-buffer-backend.h>
#include <math.h>
#include <string.h>

#define TILE 128
#define FLOAT_LEVELS 0x1p24 /* the integers that a float tells apart */

struct View {
    ViewSubject subject;
    Layout layout;
    int components;
    bool as_stored;
    double black, span; /* the samples that are shown as 0 and as 1 more */
    int columns;
    bool *written; /* for each tile */
    GeglBuffer *input, *output;
};

static int band_of(const View *view, int component)
{
    return component < view->layout.colours ? component : view->layout.alpha;
}

/* A colour is missing only if all its bands say so: pure red is no hole among zeros. */
static bool is_nodata(const View *view, const guint8 *pixel)
{
    for (int band = 0; band < view->layout.colours; band++)
        if (!nodata_matches(&view->subject.nodata, sample_load(view->layout.type, pixel, band)))
            return false;
    return true;
}

static void show_pixel(const View *view, const guint8 *pixel, float *shown)
{
    const Layout *layout = &view->layout;
    const bool missing = view->subject.nodata.count && is_nodata(view, pixel);
    double alpha = 1;
    for (int c = view->components - 1; c >= 0; c--) {
        double value =
            (sample_load(layout->type, pixel, band_of(view, c)) - view->black) / view->span;
        if (c == layout->colours) {
            alpha = value;
        } else {
            value = layout->inverted ? 1 - value : value;
            value = layout->premultiplied && alpha > 0 ? value / alpha : value;
            const Curve *curve = view->subject.colour.curves[c];
            value = missing ? NAN : curve ? curve_to_srgb(curve, value) : value;
        }
        shown[c] = (float)value;
    }
}

/* A result must not turn into a hole, so it takes the nearest value that is none. */
static void avoid_nodata(const View *view, guint8 *pixel, double wanted)
{
    const SampleType type = view->layout.type;
    const double value = sample_load(type, pixel, 0);
    const double step = type.kind != SAMPLE_FLOAT ? 1
                        : type.bits == 16         ? MAX(fabs(value) * 0x1p-10, 0x1p-24)
                                                  : MAX(fabs(value) * FLT_EPSILON, FLT_MIN);
    static const int steps[] = {1, -1, 2, -2};
    for (size_t i = 0; i < G_N_ELEMENTS(steps) && is_nodata(view, pixel); i++)
        sample_store(type, pixel, 0, value + steps[i] * (wanted < value ? -step : step));
}

static void take_pixel(const View *view, const float *shown, guint8 *pixel)
{
    const Layout *layout = &view->layout;
    float before[4] = {0};
    show_pixel(view, pixel, before);
    if (memcmp(before, shown, view->components * sizeof *shown) == 0)
        return;
    const double alpha = layout->alpha ? shown[layout->colours] : 1;
    const bool all = layout->premultiplied && alpha != before[layout->colours];
    double first = NAN;
    for (int c = 0; c < view->components; c++) {
        double value = shown[c];
        if (!isfinite(value) || (shown[c] == before[c] && !all))
            continue;
        if (c < layout->colours) {
            const Curve *curve = view->subject.colour.curves[c];
            value = curve ? curve_from_srgb(curve, value) : value;
            value = layout->premultiplied ? value * alpha : value;
            value = layout->inverted ? 1 - value : value;
        }
        value = view->black + value * view->span;
        sample_store(layout->type, pixel, band_of(view, c), value);
        first = isnan(first) && c < layout->colours ? value : first;
    }
    if (!isnan(first) && view->subject.nodata.count)
        avoid_nodata(view, pixel, first);
}

static RasterRect tile_rect(const View *view, int column, int row)
{
    return (RasterRect){column * TILE, view->subject.top + row * TILE,
                        MIN(TILE, view->layout.width - column * TILE),
                        MIN(TILE, view->subject.height - row * TILE)};
}

static guint8 *read_stored(Raster *raster, RasterRect rect)
{
    guint8 *stored =
        g_malloc_n((size_t)rect.width * rect.height, layout_pixel_size(&raster->layout));
    raster_read(raster, rect, stored, 0);
    return stored;
}

static void get_tile(const View *view, Raster *raster, RasterRect rect, void *tile)
{
    const size_t pixel = layout_pixel_size(&view->layout);
    if (view->as_stored) {
        raster_read(raster, rect, tile, TILE * pixel);
        return;
    }
    g_autofree guint8 *stored = read_stored(raster, rect);
    for (int y = 0; y < rect.height; y++)
        for (int x = 0; x < rect.width; x++)
            show_pixel(view, stored + (y * rect.width + x) * pixel,
                       (float *)tile + (y * TILE + x) * view->components);
}

static void set_tile(const View *view, Raster *before, RasterRect rect, const void *tile)
{
    const size_t pixel = layout_pixel_size(&view->layout);
    if (view->as_stored) {
        raster_write(view->subject.output, rect, tile, TILE * pixel);
        return;
    }
    g_autofree guint8 *stored = read_stored(before, rect);
    for (int y = 0; y < rect.height; y++)
        for (int x = 0; x < rect.width; x++)
            take_pixel(view, (const float *)tile + (y * TILE + x) * view->components,
                       stored + (y * rect.width + x) * pixel);
    raster_write(view->subject.output, rect, stored, 0);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(GeglTileBackend, g_object_unref)
G_DECLARE_FINAL_TYPE(ViewBackend, view_backend, REFIT, VIEW_BACKEND, GeglTileBackend)

struct _ViewBackend { // NOLINT(bugprone-reserved-identifier): GObject's macros choose the name
    GeglTileBackend parent;
    View *view;
    bool of_output;
};

G_DEFINE_TYPE(ViewBackend, view_backend, GEGL_TYPE_TILE_BACKEND)

static void *serve(GeglTileSource *source, GeglTileCommand command, int x, int y, int z, void *data)
{
    const ViewBackend *backend = REFIT_VIEW_BACKEND(source);
    const View *view = backend->view;
    if (command != GEGL_TILE_GET && command != GEGL_TILE_SET)
        return gegl_tile_backend_command(GEGL_TILE_BACKEND(source), command, x, y, z, data);
    if (command == GEGL_TILE_SET)
        gegl_tile_mark_as_stored(data);
    if (z != 0 || x < 0 || y < 0 || x >= view->columns || y * TILE >= view->subject.height)
        return NULL;

    bool *written = &view->written[y * view->columns + x];
    Raster *current = backend->of_output && *written ? view->subject.output : view->subject.input;
    if (command == GEGL_TILE_GET) {
        GeglTile *tile = gegl_tile_new(gegl_tile_backend_get_tile_size(GEGL_TILE_BACKEND(source)));
        get_tile(view, current, tile_rect(view, x, y), gegl_tile_get_data(tile));
        return tile;
    }
    if (backend->of_output) {
        set_tile(view, current, tile_rect(view, x, y), gegl_tile_get_data(data));
        *written = true;
    }
    return NULL;
}

static void view_backend_class_init(G_GNUC_UNUSED ViewBackendClass *class)
{
}

static void view_backend_init(ViewBackend *backend)
{
    GEGL_TILE_SOURCE(backend)->command = serve;
}

static GeglBuffer *buffer_new(View *view, bool of_output)
{
    static const char *const models[2][2][2] = {{{"R'G'B'", "R'G'B'A"}, {"Y'", "Y'A"}},
                                                {{"RGB", "RGBA"}, {"Y", "YA"}}};
    const Layout *layout = &view->layout;
    const Colour *colour = &view->subject.colour;
    const int bits = view->as_stored ? layout->type.bits : 32;
    g_autofree char *name =
        g_strdup_printf("%s %s", models[colour->linear][layout->colours == 1][layout->alpha > 0],
                        bits == 8    ? "u8"
                        : bits == 16 ? "u16"
                                     : "float");
    g_autoptr(ViewBackend) backend =
        g_object_new(view_backend_get_type(), "tile-width", TILE, "tile-height", TILE, "format",
                     babl_format_with_space(name, colour->space), NULL);
    backend->view = view;
    backend->of_output = of_output;
    return gegl_buffer_new_for_backend(GEGL_RECTANGLE(0, 0, layout->width, view->subject.height),
                                       GEGL_TILE_BACKEND(backend));
}

/* Filters compute in floats. Counts or heights in a wide type use so little of its range that they
 * would all become one float, so these are shown by the range that they do use. */
static void fit_range(View *view)
{
    const Layout *layout = &view->layout;
    double low = INFINITY, high = -INFINITY;
    for (int y = 0; y < view->subject.height && raster_goes_on(view->subject.input); y++) {
        const guint8 *row = raster_row(view->subject.input, view->subject.top + y);
        for (size_t i = 0; i < (size_t)layout->width * layout->bands; i++) {
            const double value = sample_load(layout->type, row, i);
            if ((int)(i % layout->bands) < layout->colours && isfinite(value) &&
                !nodata_matches(&view->subject.nodata, value)) {
                low = MIN(low, value);
                high = MAX(high, value);
            }
        }
    }
    const double size = MAX(fabs(low), fabs(high)), range = high - low;
    if (!(range >= 0 && isfinite(range)))
        return;
    if (layout->type.kind != SAMPLE_FLOAT && range < view->span / FLOAT_LEVELS * G_MAXUINT16) {
        /* As 16 bits would show them, where they fit those. */
        view->black = low >= 0 && high <= G_MAXUINT16           ? 0
                      : low >= G_MININT16 && high <= G_MAXINT16 ? G_MININT16
                                                                : low;
        view->span = MAX(range, G_MAXUINT16);
    } else if (layout->type.kind == SAMPLE_FLOAT && range > 0 &&
               (size > FLT_MAX || size < FLT_MIN || range < size / FLOAT_LEVELS * 4096)) {
        view->black = low;
        view->span = range;
    }
}

View *view_new(const ViewSubject *subject)
{
    View *view = g_new0(View, 1);
    const Layout *layout = &subject->input->layout;
    const SampleType type = layout->type;
    view->subject = *subject;
    view->layout = *layout;
    view->components = layout->colours + (layout->alpha > 0);
    view->as_stored = layout->bands == view->components && !layout->inverted &&
                      !layout->premultiplied && !subject->nodata.count &&
                      !subject->colour.curves[0] &&
                      (type.kind == SAMPLE_FLOAT
                           ? type.bits == 32
                           : type.kind == SAMPLE_UNSIGNED && (type.bits == 8 || type.bits == 16));
    view->black = sample_black(type);
    view->span = sample_white(type) - view->black;
    if (type.bits > (type.kind == SAMPLE_FLOAT ? 32 : 16) && !layout->alpha)
        fit_range(view);

    view->columns = (layout->width + TILE - 1) / TILE;
    view->written = g_new0(bool, (size_t)view->columns *((subject->height + TILE - 1) / TILE));
    view->input = buffer_new(view, false);
    view->output = subject->output ? buffer_new(view, true) : NULL;
    return view;
}

void view_free(View *view)
{
    g_clear_object(&view->output);
    g_clear_object(&view->input);
    g_free(view->written);
    g_free(view);
}

GeglBuffer *view_input(const View *view)
{
    return view->input;
}

GeglBuffer *view_output(const View *view)
{
    return view->output;
}

void view_finish(View *view)
{
    gegl_buffer_flush(view->output);
    for (int row = 0; row * TILE < view->subject.height && raster_goes_on(view->subject.output);
         row++) {
        for (int column = 0; column < view->columns; column++) {
            if (view->written[row * view->columns + column])
                continue;
            const RasterRect rect = tile_rect(view, column, row);
            g_autofree guint8 *stored = read_stored(view->subject.input, rect);
            raster_write(view->subject.output, rect, stored, 0);
        }
    }
}
