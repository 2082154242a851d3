#include "interactive/handling.h"

#include "filters/handles.h"
#include "i18n.h"

/* What each of a filter's functions is called with. */
typedef struct {
    const Handles *handles;
    GObject *config;
    Settings settings;
    Analysis *analysis;
    const Findings *findings;
} Handling;

static Handling begin(Previewer *previewer)
{
    Analysis *analysis = previewer_analysis(previewer);
    return (Handling){previewer->filter->handles, previewer->config, previewer_settings(previewer),
                      analysis, analysis ? analysis_findings(analysis) : NULL};
}

static void handling_clear(Handling *handling)
{
    g_clear_pointer(&handling->analysis, analysis_unref);
    settings_clear(&handling->settings);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Handling, handling_clear)

static void write_changes(const Handling *handling)
{
    settings_write(&handling->settings, handling->config);
}

static cairo_surface_t *surface_of(const HandleChart *chart)
{
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, chart->width, chart->height);
    guint32 *pixels = (guint32 *)cairo_image_surface_get_data(surface);
    for (size_t i = 0; pixels && i < (size_t)chart->width * chart->height; i++)
        pixels[i] = chart->levels[i] * 0x010101U;
    cairo_surface_mark_dirty(surface);
    return surface;
}

static cairo_surface_t *chart(void *user)
{
    Previewer *previewer = user;
    g_autoptr(Analysis) analysis = previewer_analysis(previewer);
    if (!analysis)
        return NULL;
    const HandleChart made = previewer->filter->handles->chart(analysis_findings(analysis));
    cairo_surface_t *surface = made.levels ? surface_of(&made) : NULL;
    g_free(made.levels);
    return surface;
}

static void list(void *user, GArray *shown)
{
    g_auto(Handling) handling = begin(user);
    g_autoptr(GArray) handles = g_array_new(FALSE, FALSE, sizeof(Handle));
    handling.handles->list(&handling.settings, handling.findings, handles);
    for (guint i = 0; i < handles->len; i++) {
        const Handle *handle = &g_array_index(handles, Handle, i);
        const UiHandle copy = {
            {handle->at.x, handle->at.y}, {handle->from.x, handle->from.y}, handle->off};
        g_array_append_val(shown, copy);
    }
}

static int add(void *user, UiPoint at)
{
    g_auto(Handling) handling = begin(user);
    const int index =
        handling.handles->add(&handling.settings, handling.findings, (HandlePoint){at.x, at.y});
    write_changes(&handling);
    return index;
}

static void move(void *user, int index, UiPoint to)
{
    g_auto(Handling) handling = begin(user);
    handling.handles->move(&handling.settings, handling.findings, index, (HandlePoint){to.x, to.y});
    write_changes(&handling);
}

static void take_away(void *user, int index)
{
    g_auto(Handling) handling = begin(user);
    handling.handles->remove(&handling.settings, handling.findings, index);
    write_changes(&handling);
}

UiHandles handling_for(Previewer *previewer)
{
    const Handles *handles = previewer->filter->handles;
    return (UiHandles){
        .config = previewer->config,
        .property = handles->parameter,
        .hint = _(handles->hint),
        .view = handles->view ? _(handles->view) : NULL,
        .chart = chart,
        .list = list,
        .add = add,
        .move = handles->move ? move : NULL,
        .remove = take_away,
        .user = previewer,
    };
}
