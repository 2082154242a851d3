#include "interactive/previewer.h"

#include "i18n.h"
#include "procedures/drawable.h"
#include "refit.h"

/* The picture as a task's thread may read it. */
typedef struct {
    Picture picture;
    GimpDrawable *drawable;
    const Settings *settings;
    UiTask *task;
    bool lost;
} Reader;

typedef struct {
    Reader *reader;
    void (*access)(void *data);
    void *data;
} Access;

static bool report(void *task, double fraction)
{
    return ui_task_report(task, fraction);
}

static bool set_lost(GError **error)
{
    g_clear_error(error);
    g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_READ,
                        _("The layer has changed or is no longer there."));
    return false;
}

static bool source_is_there(const Reader *reader)
{
    GeglBuffer *buffer = reader->picture.source;
    GimpDrawable *source = buffer ? drawable_source(reader->settings) : NULL;
    return !buffer || (source && gimp_item_is_valid(GIMP_ITEM(source)) &&
                       gimp_drawable_get_width(source) == gegl_buffer_get_width(buffer) &&
                       gimp_drawable_get_height(source) == gegl_buffer_get_height(buffer));
}

/* The user can go on editing during a render, and GIMP kills a plug-in that asks for a tile which
 * is no longer there. */
static void access_if_there(void *data)
{
    const Access *access = data;
    Reader *reader = access->reader;
    GimpDrawable *drawable = reader->drawable;
    const Picture *picture = &reader->picture;
    if (gimp_item_is_valid(GIMP_ITEM(drawable)) &&
        gimp_drawable_get_width(drawable) == picture->bounds.width &&
        gimp_drawable_get_height(drawable) == picture->bounds.height &&
        gimp_drawable_get_bpp(drawable) == babl_format_get_bytes_per_pixel(picture->stored) &&
        source_is_there(reader))
        access->access(access->data);
    else
        reader->lost = true;
}

static bool dispatch(void (*access)(void *data), void *data, void *user)
{
    Reader *reader = user;
    return ui_task_call_main(reader->task, access_if_there, &(Access){reader, access, data}) &&
           !reader->lost;
}

static void reader_init(Reader *reader, const Previewer *previewer, UiTask *task)
{
    *reader = (Reader){previewer->picture, previewer->drawable, &previewer->settings, task, false};
    reader->picture.dispatch = dispatch;
    reader->picture.dispatch_user = reader;
}

/* For work that has failed: names the true cause, and returns false. */
static bool reader_failed(const Reader *reader, GError **error)
{
    return reader->lost && set_lost(error);
}

static bool subsamples(const Filter *filter)
{
    return filter_parameter(filter, "sample-fraction") != NULL;
}

bool previewer_check(GimpDrawable *drawable, const Filter *filter, GError **error)
{
    if (gimp_item_is_valid(GIMP_ITEM(drawable)))
        return drawable_check(drawable, filter, error);
    return set_lost(error);
}

static bool open_image(void *user, UiImage *image, GError **error)
{
    Previewer *previewer = user;
    if (!previewer_check(previewer->drawable, previewer->filter, error))
        return false;
    previewer_clear(previewer);
    previewer->picture = drawable_picture(previewer->drawable);
    GimpItem *item = GIMP_ITEM(previewer->drawable);
    if (gimp_item_is_layer(item))
        previewer->profile = gimp_image_get_effective_color_profile(gimp_item_get_image(item));

    const Picture *picture = &previewer->picture;
    *image = (UiImage){
        .width = picture->bounds.width,
        .height = picture->bounds.height,
        .format = picture->format,
        .stored = picture->stored,
        .profile = previewer->profile,
        .focus = gegl_rectangle_is_empty(&picture->area) ? picture->bounds : picture->area,
    };
    return true;
}

Settings previewer_settings(const Previewer *previewer)
{
    Settings settings = settings_read(previewer->filter, previewer->config);
    g_strlcpy(settings.measurement, previewer->measurement, sizeof settings.measurement);
    return settings;
}

static void update(void *user)
{
    Previewer *previewer = user;
    previewer->settings = previewer_settings(previewer);
    g_clear_error(&previewer->error);
    if (gimp_item_is_valid(GIMP_ITEM(previewer->drawable)))
        drawable_take_source(previewer->drawable, &previewer->settings, &previewer->picture,
                             &previewer->error);
    previewer->drafted = false;
    previewer->sample_fraction = 1;
    if (subsamples(previewer->filter)) {
        previewer->sample_fraction = settings_get(&previewer->settings, "sample-fraction");
        previewer->seed = (guint32)settings_get(&previewer->settings, "seed");
    }
}

static bool prepare(void *user, UiFindings *findings, UiTask *task, GError **error)
{
    Previewer *previewer = user;
    const Settings *settings = &previewer->settings;
    if (previewer->error) {
        g_propagate_error(error, g_error_copy(previewer->error));
        return false;
    }
    const bool stale = !previewer->analysis || !analysis_serves(previewer->analysis, settings);
    if (stale || (previewer->drafted && analysis_is_draft(previewer->analysis))) {
        Reader reader;
        reader_init(&reader, previewer, task);
        Control control = {.progress = report, .user = task};
        Analysis *analysis =
            (stale ? analysis_new_draft : analysis_new)(settings, &reader.picture, &control, error);
        if (!analysis)
            return reader_failed(&reader, error);
        g_clear_pointer(&previewer->analysis, analysis_unref);
        previewer->analysis = analysis;
    }
    Settings quick = *settings;
    const bool hastened = !previewer->drafted && adapter_hasten(&quick);
    previewer->shown = hastened ? quick : *settings;
    const char *summary = analysis_summary(previewer->analysis);
    const char *advice = analysis_advice(previewer->analysis);
    *findings = (UiFindings){
        .note = summary && advice ? g_strjoin(" ", summary, advice, NULL) : g_strdup(summary),
        .idle = analysis_is_idle(previewer->analysis),
        .subsampled = previewer->sample_fraction < 1,
        .margin = adapter_margin(&previewer->shown, previewer->analysis),
    };
    previewer->drafted = hastened || analysis_is_draft(previewer->analysis);
    if (previewer->drafted)
        findings->draft =
            adapter_changes(&(Rendering){settings, &previewer->picture, previewer->analysis},
                            &previewer->picture.bounds);
    return true;
}

static bool read_pixels(void *user, const UiPixels *pixels, UiTask *task, GError **error)
{
    Reader reader;
    reader_init(&reader, user, task);
    return picture_read(&reader.picture, &pixels->rect, pixels->before) ||
           reader_failed(&reader, error);
}

static bool render(void *user, const UiPixels *pixels, UiTask *task, GError **error)
{
    const Previewer *previewer = user;
    Reader reader;
    reader_init(&reader, previewer, task);
    Rendering rendering = {&previewer->shown, &reader.picture, previewer->analysis};
    Control control = {.progress = report, .user = task};
    return adapter_preview(&rendering, &pixels->rect, pixels->before, pixels->after, &control,
                           error) ||
           reader_failed(&reader, error);
}

static bool is_knot(void *user, int x, int y)
{
    const Previewer *previewer = user;
    return refit_is_knot(previewer->seed, previewer->sample_fraction, x, y);
}

UiRenderer previewer_renderer(Previewer *previewer)
{
    return (UiRenderer){
        .open = open_image,
        .update = update,
        .prepare = prepare,
        .read = read_pixels,
        .render = render,
        .is_knot = subsamples(previewer->filter) ? is_knot : NULL,
        .user = previewer,
    };
}

void previewer_clear(Previewer *previewer)
{
    picture_clear(&previewer->picture);
    g_clear_object(&previewer->profile);
    g_clear_error(&previewer->error);
    g_clear_pointer(&previewer->analysis, analysis_unref);
}
