#include "procedures/effect.h"

#include "i18n.h"
#include "operations/frame.h"
#include "procedures/drawable.h"
#include "refit.h"

static bool effect_is_installed(const Filter *filter, GimpDrawable *drawable)
{
    static const Filter *found;
    if (found == filter)
        return true;
    /* GIMP 3.0 has no other way to ask, and would show the error. */
    GimpPlugIn *plug_in = gimp_get_plug_in();
    const GimpPDBErrorHandler handler = gimp_plug_in_get_pdb_error_handler(plug_in);
    gimp_plug_in_set_pdb_error_handler(plug_in, GIMP_PDB_ERROR_HANDLER_PLUGIN);
    GimpDrawableFilter *trial = gimp_drawable_filter_new(drawable, filter->operation, "");
    gimp_plug_in_set_pdb_error_handler(plug_in, handler);
    if (!trial)
        return false;
    gimp_drawable_filter_delete(trial);
    found = filter;
    return true;
}

bool effect_is_possible(const Settings *settings, GimpDrawable *drawable, GError **error)
{
    const char *message = NULL;
    GimpImage *image = gimp_item_get_image(GIMP_ITEM(drawable));
    if (!gimp_item_is_layer(GIMP_ITEM(drawable)))
        message = _("Only layers can have effects. Turn off “Keep editable” for masks and "
                    "channels.");
    else if (!effect_is_installed(settings->filter, drawable))
        message = _("Effects need Refit’s GEGL operations, which this GIMP does not find. Turn off "
                    "“Keep editable”, or install Refit again.");
    else if (adapter_needs_selection(settings, !gimp_selection_is_empty(image)))
        message = _("An effect can fill transparency, but not a selection. Turn off “Keep "
                    "editable”, or erase the selected pixels and select nothing.");
    else if (adapter_moves(settings->filter) && !gimp_selection_is_empty(image))
        message = _("An effect cannot move pixels into a selection. Turn off “Keep editable”, or "
                    "select nothing.");
    else if (drawable_source(settings))
        message = _("An effect cannot take from a channel. Turn off “Keep editable”, or take from "
                    "the surroundings.");
    if (message)
        g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_UNSUPPORTED, message);
    return message == NULL;
}

GimpDrawableFilter *effect_new(GimpDrawable *drawable, const Rendering *rendering, GError **error)
{
    const Filter *filter = rendering->settings->filter;
    GimpDrawableFilter *effect =
        gimp_drawable_filter_new(drawable, filter->operation, _(filter->title));
    if (!effect) {
        g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_UNSUPPORTED,
                            gimp_pdb_get_last_error(gimp_get_pdb()));
        return NULL;
    }

    g_auto(Settings) settings = settings_copy(rendering->settings);
    analysis_store(rendering->analysis, &settings);
    GObject *config = G_OBJECT(gimp_drawable_filter_get_config(effect));
    settings_write(&settings, config);

    const Picture *picture = rendering->picture;
    if (picture->selection) {
        g_autofree char *frame = frame_to_text(&(Frame){picture->bounds, picture->area});
        g_object_set(config, FRAME_PROPERTY, frame, NULL);
    }
    return effect;
}

GimpDrawableFilter *effect_find(GimpDrawable *drawable, const Filter *filter)
{
    g_autofree GimpDrawableFilter **effects = gimp_drawable_get_filters(drawable);
    for (GimpDrawableFilter **effect = effects; effect && *effect; effect++) {
        g_autofree char *operation = gimp_drawable_filter_get_operation_name(*effect);
        if (g_strcmp0(operation, filter->operation) == 0 &&
            gimp_drawable_filter_get_visible(*effect))
            return *effect;
    }
    return NULL;
}

Settings effect_settings(GimpDrawableFilter *effect, const Filter *filter)
{
    return settings_read(filter, G_OBJECT(gimp_drawable_filter_get_config(effect)));
}

void effect_commit(GimpDrawableFilter *effect, GimpDrawable *drawable, const Settings *settings,
                   GimpDrawableFilter *replaced)
{
    if (adapter_uncovers(settings) && !gimp_drawable_has_alpha(drawable))
        gimp_layer_add_alpha(GIMP_LAYER(drawable));
    if (!replaced || !gimp_drawable_filter_is_valid(replaced)) {
        gimp_drawable_append_filter(drawable, effect);
        return;
    }
    /* The old one keeps its place among the effects, and its opacity. */
    g_auto(Settings) fresh = effect_settings(effect, settings->filter);
    settings_write(&fresh, G_OBJECT(gimp_drawable_filter_get_config(replaced)));
    gimp_drawable_filter_update(replaced);
    gimp_drawable_filter_delete(effect);
    gimp_drawable_update(drawable, 0, 0, gimp_drawable_get_width(drawable),
                         gimp_drawable_get_height(drawable));
}
