#include "procedures/effect.h"

#include "i18n.h"
#include "operations/frame.h"
#include "procedures/apply.h"
#include "procedures/drawable.h"
#include "refit.h"

bool apply_can_keep_editable(const Settings *settings, GimpDrawable *drawable, GError **error)
{
    const char *message = NULL;
    GimpImage *image = gimp_item_get_image(GIMP_ITEM(drawable));
    if (!gimp_item_is_layer(GIMP_ITEM(drawable)))
        message = _("Only layers can have effects. Turn off “Keep editable” for masks and "
                    "channels.");
    else if (adapter_needs_selection(settings, !gimp_selection_is_empty(image)))
        message = _("An effect can fill transparency, but not a selection. Turn off “Keep "
                    "editable”, or erase the selected pixels and select nothing.");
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
        g_set_error(error, ADAPTER_ERROR, REFIT_ERROR_UNSUPPORTED,
                    _("The GEGL operation %s is not installed. Install Refit again, or turn off "
                      "“Keep editable”."),
                    filter->operation);
        return NULL;
    }

    Settings settings = *rendering->settings;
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
