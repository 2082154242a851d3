#include "procedures/apply.h"

#include "i18n.h"
#include "procedures/drawable.h"
#include "procedures/effect.h"

/* What has been made ready for one drawable, without changing it yet. */
typedef struct {
    GimpDrawable *drawable;
    GeglRectangle area; /* of the shadow buffer; empty if that is not used */
    bool confined;      /* the area must be selected while it is merged */
    bool blended;       /* the shadow buffer holds the exact final pixels */
    GimpDrawableFilter *effect;
} Change;

typedef struct {
    const Settings *settings;
    const Control *caller;
    int index, count;
    double from, to; /* the part of this drawable's work that is under way */
} Application;

static bool report(void *data, double fraction)
{
    const Application *application = data;
    const double part = application->from + fraction * (application->to - application->from);
    const double whole = (application->index + part) / application->count;
    gimp_progress_update(whole);
    const Control *caller = application->caller;
    return !caller || !caller->progress || caller->progress(caller->user, whole);
}

static Control stage(Application *application, double from, double to)
{
    application->from = from;
    application->to = to;
    return (Control){application->caller ? application->caller->threads : 0, report, application};
}

/* GIMP merges in linear float. That rounds deeper pixels even where nothing is selected, never
 * replaces a NaN, and in a soft selection may round otherwise than the preview did. */
static bool gimp_merges_exactly(const Picture *picture)
{
    const Babl *type = babl_format_get_type(picture->stored, 0);
    return !picture->selection && (type == babl_type("u8") || type == babl_type("u16"));
}

static GeglRectangle in_image(GimpDrawable *drawable, GeglRectangle rect)
{
    int x, y;
    gimp_drawable_get_offsets(drawable, &x, &y);
    return (GeglRectangle){rect.x + x, rect.y + y, rect.width, rect.height};
}

/* Without a selection GIMP merges the whole shadow buffer, however little has changed. */
static bool worth_confining(GimpDrawable *drawable, const Picture *picture,
                            const GeglRectangle *changes)
{
    GimpImage *image = gimp_item_get_image(GIMP_ITEM(drawable));
    const GeglRectangle canvas = {0, 0, gimp_image_get_width(image), gimp_image_get_height(image)};
    const GeglRectangle placed = in_image(drawable, *changes);
    return !picture->selection && gimp_item_is_layer(GIMP_ITEM(drawable)) &&
           gegl_rectangle_contains(&canvas, &placed) &&
           4.0 * changes->width * changes->height <
               1.0 * picture->area.width * picture->area.height;
}

static bool fill_shadow(Change *change, const Rendering *rendering, const Control *control,
                        GError **error)
{
    const Picture *picture = rendering->picture;
    const GeglRectangle changes = adapter_changes(rendering, &picture->area);
    change->area = adapter_area(rendering);
    change->confined = !gegl_rectangle_equal(&change->area, &picture->area);
    if (worth_confining(change->drawable, picture, &changes)) {
        change->confined = true;
        change->area = changes;
    }
    change->blended = (picture->selection || change->confined) && !gimp_merges_exactly(picture);
    g_autoptr(GeglBuffer) shadow = gimp_drawable_get_shadow_buffer(change->drawable);
    const bool done = (change->blended ? adapter_render_blended : adapter_render)(
        rendering, &change->area, shadow, control, error);
    gegl_buffer_flush(shadow);
    return done;
}

static bool prepare_picture(Change *change, Application *application, const Picture *picture,
                            Analysis *known, GError **error)
{
    const Settings *settings = application->settings;
    const double analysing = known ? 0 : adapter_analysing_share(settings);
    Control control = stage(application, 0, analysing);
    g_autoptr(Analysis) analysis =
        known ? analysis_ref(known) : analysis_new(settings, picture, &control, error);
    if (!analysis)
        return false;

    const Rendering rendering = {settings, picture, analysis};
    if (settings_get(settings, keep_editable_parameter.name)) {
        change->effect = effect_new(change->drawable, &rendering, error);
        return change->effect != NULL;
    }
    if (analysis_is_idle(analysis)) {
        gimp_message(analysis_summary(analysis));
        return true;
    }
    control = stage(application, analysing, 1);
    return fill_shadow(change, &rendering, &control, error);
}

static bool prepare(Change *change, Application *application, Analysis *known, GError **error)
{
    Picture picture = drawable_picture(change->drawable);
    bool done = true;
    if (gegl_rectangle_is_empty(&picture.area)) {
        g_autofree char *name = gimp_item_get_name(GIMP_ITEM(change->drawable));
        g_autofree char *message =
            g_strdup_printf(_("The selection lies outside “%s”, which stays as it is."), name);
        gimp_message(message);
    } else {
        done = drawable_take_source(change->drawable, application->settings, &picture, error) &&
               prepare_picture(change, application, &picture, known, error);
    }
    picture_clear(&picture);
    return done;
}

static void merge_confined(GimpDrawable *drawable, const GeglRectangle *area)
{
    GimpImage *image = gimp_item_get_image(GIMP_ITEM(drawable));
    const GeglRectangle placed = in_image(drawable, *area);
    /* Not gimp_selection_save(), which would make the copy the active drawable. */
    GimpChannel *selection = GIMP_CHANNEL(gimp_image_get_selection(image));
    GimpChannel *saved = NULL;
    if (!gimp_selection_is_empty(image)) {
        GeglColor *black = gegl_color_new("black");
        saved = gimp_channel_new(image, "selection", gimp_image_get_width(image),
                                 gimp_image_get_height(image), 100, black);
        g_object_unref(black);
        gimp_channel_combine_masks(saved, selection, GIMP_CHANNEL_OP_REPLACE, 0, 0);
    }
    gimp_context_push();
    gimp_context_set_feather(FALSE);
    gimp_image_select_rectangle(image, GIMP_CHANNEL_OP_REPLACE, placed.x, placed.y, placed.width,
                                placed.height);
    gimp_context_pop();
    gimp_drawable_merge_shadow(drawable, TRUE);
    gimp_selection_none(image);
    if (saved) {
        gimp_channel_combine_masks(selection, saved, GIMP_CHANNEL_OP_REPLACE, 0, 0);
        gimp_item_delete(GIMP_ITEM(saved));
    }
}

static void commit(const Change *change)
{
    GimpDrawable *drawable = change->drawable;
    const GeglRectangle *area = &change->area;
    if (change->effect)
        gimp_drawable_append_filter(drawable, change->effect);
    if (gegl_rectangle_is_empty(area))
        return;

    if (change->confined)
        merge_confined(drawable, area);
    else
        gimp_drawable_merge_shadow(drawable, TRUE);
    if (change->blended) { /* The merge has saved the area for undo; now make it exact. */
        g_autoptr(GeglBuffer) shadow = gimp_drawable_get_shadow_buffer(drawable);
        g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(drawable);
        gegl_buffer_copy(shadow, area, GEGL_ABYSS_NONE, pixels, area);
        gegl_buffer_flush(pixels);
    }
    gimp_drawable_update(drawable, area->x, area->y, area->width, area->height);
}

static bool check_all(const Settings *settings, GimpDrawable **drawables, GError **error)
{
    const bool editable = settings_get(settings, keep_editable_parameter.name);
    for (; *drawables; drawables++)
        if (!drawable_check(*drawables, error) ||
            (editable && !apply_can_keep_editable(settings, *drawables, error)))
            return false;
    return true;
}

bool apply_filter(const Settings *settings, GimpDrawable **drawables, Analysis *first,
                  const Control *control, GError **error)
{
    if (!check_all(settings, drawables, error))
        return false;
    const int count = (int)gimp_core_object_array_get_length((GObject **)drawables);
    Application application = {.settings = settings, .caller = control, .count = count};
    g_autofree Change *changes = g_new0(Change, count);
    if (first && (analysis_is_draft(first) || !analysis_serves(first, settings)))
        first = NULL;

    /* GIMP cancels by killing the plug-in, so nothing changes until everything is computed. */
    gimp_progress_init(_(settings->filter->title));
    bool done = true;
    for (int i = 0; i < count && done; i++) {
        application.index = i;
        changes[i].drawable = drawables[i];
        done = prepare(&changes[i], &application, i == 0 ? first : NULL, error);
    }

    if (done) {
        GimpImage *image = gimp_item_get_image(GIMP_ITEM(drawables[0]));
        gimp_image_undo_group_start(image);
        for (int i = 0; i < count; i++)
            commit(&changes[i]);
        gimp_image_undo_group_end(image);
        gimp_progress_update(1);
        gimp_displays_flush();
    }
    for (int i = 0; i < count; i++) {
        if (!done && changes[i].effect)
            gimp_drawable_filter_delete(changes[i].effect);
        if (!gegl_rectangle_is_empty(&changes[i].area))
            gimp_drawable_free_shadow(drawables[i]);
    }
    gimp_progress_end();
    return done;
}
