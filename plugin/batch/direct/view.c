#include "batch/direct/view.h"

#include <gegl-buffer-backend.h>

#define TILE 128

struct View {
    Lens lens;
    int columns;
    bool *written;  /* for each tile */
    bool converted; /* a changed value has gone back through the lens */
    GeglBuffer *input, *output;
};

static RasterRect tile_rect(const View *view, int column, int row)
{
    return (RasterRect){column * TILE, view->lens.subject.top + row * TILE,
                        MIN(TILE, view->lens.layout.width - column * TILE),
                        MIN(TILE, view->lens.subject.height - row * TILE)};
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
    const size_t pixel = layout_pixel_size(&view->lens.layout);
    if (view->lens.as_stored) {
        raster_read(raster, rect, tile, TILE * pixel);
        return;
    }
    g_autofree guint8 *stored = read_stored(raster, rect);
    for (int y = 0; y < rect.height; y++)
        for (int x = 0; x < rect.width; x++)
            lens_show(&view->lens, stored + (y * rect.width + x) * pixel,
                      (float *)tile + (y * TILE + x) * view->lens.components);
}

static void set_tile(View *view, Raster *before, RasterRect rect, const void *tile)
{
    const size_t pixel = layout_pixel_size(&view->lens.layout);
    if (view->lens.as_stored) {
        raster_write(view->lens.subject.output, rect, tile, TILE * pixel);
        return;
    }
    g_autofree guint8 *stored = read_stored(before, rect);
    for (int y = 0; y < rect.height; y++)
        for (int x = 0; x < rect.width; x++)
            view->converted |=
                lens_take(&view->lens, (const float *)tile + (y * TILE + x) * view->lens.components,
                          stored + (y * rect.width + x) * pixel);
    raster_write(view->lens.subject.output, rect, stored, 0);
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
    View *view = backend->view;
    if (command != GEGL_TILE_GET && command != GEGL_TILE_SET)
        return gegl_tile_backend_command(GEGL_TILE_BACKEND(source), command, x, y, z, data);
    if (command == GEGL_TILE_SET)
        gegl_tile_mark_as_stored(data);
    if (z != 0 || x < 0 || y < 0 || x >= view->columns || y * TILE >= view->lens.subject.height)
        return NULL;

    bool *written = &view->written[y * view->columns + x];
    Raster *current =
        backend->of_output && *written ? view->lens.subject.output : view->lens.subject.input;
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

static GeglBuffer *view_buffer(View *view, bool of_output)
{
    static const char *const models[2][2][2] = {{{"R'G'B'", "R'G'B'A"}, {"Y'", "Y'A"}},
                                                {{"RGB", "RGBA"}, {"Y", "YA"}}};
    const Layout *layout = &view->lens.layout;
    const Colour *colour = &view->lens.subject.colour;
    const int bits = view->lens.as_stored ? layout->type.bits : 32;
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
    return gegl_buffer_new_for_backend(
        GEGL_RECTANGLE(0, 0, layout->width, view->lens.subject.height), GEGL_TILE_BACKEND(backend));
}

static View *open_buffers(View *view)
{
    view->columns = (view->lens.layout.width + TILE - 1) / TILE;
    view->written =
        g_new0(bool, (size_t)view->columns *((view->lens.subject.height + TILE - 1) / TILE));
    view->input = view_buffer(view, false);
    view->output = view->lens.subject.output ? view_buffer(view, true) : NULL;
    return view;
}

View *view_new(const ViewSubject *subject)
{
    View *view = g_new0(View, 1);
    view->lens = lens_new(subject);
    return open_buffers(view);
}

View *view_new_like(const View *view, Raster *raster, int top, int height)
{
    View *like = g_memdup2(view, sizeof *view);
    like->lens.subject.input = like->lens.subject.output = raster;
    like->lens.subject.top = top;
    like->lens.subject.height = height;
    like->lens.layout.width = raster->layout.width;
    like->lens.layout.height = raster->layout.height;
    return open_buffers(like);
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

bool view_has_converted(const View *view)
{
    return view->converted;
}

void view_finish(View *view)
{
    gegl_buffer_flush(view->output);
    for (int row = 0;
         row * TILE < view->lens.subject.height && raster_goes_on(view->lens.subject.output);
         row++) {
        for (int column = 0; column < view->columns; column++) {
            if (view->written[row * view->columns + column])
                continue;
            const RasterRect rect = tile_rect(view, column, row);
            g_autofree guint8 *stored = read_stored(view->lens.subject.input, rect);
            raster_write(view->lens.subject.output, rect, stored, 0);
        }
    }
}
