#include "interactive/previewer.h"

#include "i18n.h"
#include "procedures/drawable.h"
#include "refit.h"

static bool report(void *task, double fraction)
{
    return ui_task_report(task, fraction);
}

static bool dispatch(void (*access)(void *data), void *data, void *task)
{
    return ui_task_call_main(task, access, data);
}

/* The picture as the task's thread may read it. */
static Picture picture_on(const Previewer *previewer, UiTask *task)
{
    Picture picture = previewer->picture;
    picture.dispatch = dispatch;
    picture.dispatch_user = task;
    return picture;
}

static bool subsamples(const Filter *filter)
{
    return filter_parameter(filter, "sample-fraction") != NULL;
}

bool previewer_check(GimpDrawable *drawable, GError **error)
{
    if (gimp_item_is_valid(GIMP_ITEM(drawable)))
        return drawable_check(drawable, error);
    g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_READ, _("The layer is no longer there."));
    return false;
}

static bool open_image(void *user, UiImage *image, GError **error)
{
    Previewer *previewer = user;
    if (!previewer_check(previewer->drawable, error))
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

static void update(void *user)
{
    Previewer *previewer = user;
    previewer->settings = settings_read(previewer->filter, previewer->config);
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
    Picture picture = picture_on(previewer, task);
    if (!previewer->analysis || !analysis_serves(previewer->analysis, settings)) {
        Control control = {.progress = report, .user = task};
        Analysis *analysis = analysis_new(settings, &picture, &control, error);
        if (!analysis)
            return false;
        g_clear_pointer(&previewer->analysis, analysis_unref);
        previewer->analysis = analysis;
    }
    *findings = (UiFindings){
        .note = g_strdup(analysis_summary(previewer->analysis)),
        .idle = analysis_is_idle(previewer->analysis),
        .subsampled = previewer->sample_fraction < 1,
        .margin = adapter_margin(settings, previewer->analysis),
    };
    return true;
}

static bool read_pixels(void *user, const UiPixels *pixels, UiTask *task)
{
    Picture picture = picture_on(user, task);
    return picture_read(&picture, &pixels->rect, pixels->before);
}

static bool render(void *user, const UiPixels *pixels, UiTask *task, GError **error)
{
    const Previewer *previewer = user;
    Picture picture = picture_on(previewer, task);
    Rendering rendering = {&previewer->settings, &picture, previewer->analysis};
    Control control = {.progress = report, .user = task};
    return adapter_preview(&rendering, &pixels->rect, pixels->before, pixels->after, &control,
                           error);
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
    g_clear_pointer(&previewer->analysis, analysis_unref);
}
