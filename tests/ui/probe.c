/* Runs the dialog's preview without a window, for probe.py to load into GIMP's Python. */
#include <string.h>

#include "interactive/previewer.h"
#include "ui/preview.h"

typedef struct {
    Previewer previewer; /* first, since the callbacks get its address */
    UiRenderer real;
    UiPreview *preview;
    float *rendered; /* the whole image, or NULL */
} Probe;

static bool render(void *user, const UiPixels *pixels, UiTask *task, GError **error)
{
    Probe *probe = user;
    if (!probe->real.render(user, pixels, task, error))
        return false;
    const Picture *picture = &probe->previewer.picture;
    const GeglRectangle *rect = &pixels->rect;
    size_t components = picture_components(picture), row = rect->width * components;
    for (size_t y = 0; probe->rendered && y < (size_t)rect->height; y++)
        memcpy(probe->rendered + ((rect->y + y) * picture->bounds.width + rect->x) * components,
               pixels->after + y * row, row * sizeof(float));
    return true;
}

Probe *probe_new(const char *filter, GObject *config, int drawable, float *rendered)
{
    Probe *probe = g_new0(Probe, 1);
    probe->previewer = (Previewer){.filter = filter_find(filter),
                                   .config = config,
                                   .drawable = gimp_drawable_get_by_id(drawable)};
    probe->rendered = rendered;
    UiRenderer renderer = probe->real = previewer_renderer(&probe->previewer);
    renderer.render = render;
    probe->preview = ui_preview_new(&renderer, NULL);
    g_assert_nonnull(probe->preview);
    g_signal_connect_object(config, "notify", G_CALLBACK(ui_preview_settings_changed),
                            probe->preview, G_CONNECT_SWAPPED);
    return probe;
}

void probe_free(Probe *probe)
{
    g_object_unref(probe->preview);
    previewer_clear(&probe->previewer);
    g_free(probe);
}

void probe_look(Probe *probe, int x, int y, int width, int height, int shrink)
{
    ui_preview_set_visible(probe->preview, GEGL_RECTANGLE(x, y, width, height), shrink);
}

/* One turn of the main loop, unless the preview is complete. Returns its error, if any. */
const char *probe_turn(Probe *probe, bool *complete)
{
    UiPreviewState state = ui_preview_state(probe->preview);
    *complete = state == UI_PREVIEW_DONE || state == UI_PREVIEW_FAILED;
    if (!*complete)
        g_main_context_iteration(NULL, TRUE);
    return ui_preview_error(probe->preview);
}

const void *probe_layer(const Probe *probe, UiLayer layer)
{
    return cairo_image_surface_get_data(ui_preview_frame(probe->preview)->layers[layer]);
}

double probe_progress(const Probe *probe)
{
    return ui_frame_progress(ui_preview_frame(probe->preview));
}

double probe_snr(const Probe *probe)
{
    return ui_frame_snr(ui_preview_frame(probe->preview));
}

/* Identifies the analysis in use. A new one is made while the old one lives, so they differ. */
const void *probe_analysis(const Probe *probe)
{
    return probe->previewer.analysis;
}
