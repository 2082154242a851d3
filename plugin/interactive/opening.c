#include "interactive/opening.h"

#include "filters/handles.h"
#include "procedures/drawable.h"
#include "procedures/effect.h"

/* A selection or a second layer says that the user has something new in mind. */
static GimpDrawableFilter *effect_to_take_up(const Filter *filter, GimpDrawable **drawables)
{
    if (drawables[1] || !gimp_selection_is_empty(gimp_item_get_image(GIMP_ITEM(drawables[0]))))
        return NULL;
    return effect_find(drawables[0], filter);
}

/* Handles belong to one picture, and on the same one they have done their work. */
static Opening open_handles(const Filter *filter, GObject *config, GimpDrawable **drawables)
{
    Opening opening = {effect_to_take_up(filter, drawables), NULL};
    g_auto(Settings) settings =
        opening.effect ? effect_settings(opening.effect, filter) : settings_read(filter, config);
    if (opening.effect) {
        settings_set(&settings, keep_editable_parameter.name, true);
    } else {
        opening.dropped = g_strdup(settings_get_text(&settings, filter->handles->parameter));
        settings_set_text(&settings, filter->handles->parameter, "");
    }
    settings_write(&settings, config);
    return opening;
}

static bool is_among(const GimpLayer *layer, GimpDrawable **drawables)
{
    while (*drawables && *drawables != (const GimpDrawable *)layer)
        drawables++;
    return *drawables != NULL;
}

/* Frees `layers`. */
static GimpLayer *first_other(GimpLayer **layers, GimpDrawable **drawables)
{
    GimpLayer **layer = layers;
    while (layer && *layer &&
           (is_among(*layer, drawables) || gimp_item_is_group(GIMP_ITEM(*layer))))
        layer++;
    GimpLayer *found = layer ? *layer : NULL;
    g_free(layers);
    return found;
}

/* The layer in use in the newest other image, or else another of the same image. */
static GimpLayer *likely_reference(GimpDrawable **drawables)
{
    GimpImage *own = gimp_item_get_image(GIMP_ITEM(drawables[0]));
    g_autofree GimpImage **images = gimp_get_images();
    for (GimpImage **image = images; image && *image; image++) {
        GimpLayer *layer =
            *image == own ? NULL : first_other(gimp_image_get_selected_layers(*image), drawables);
        if (layer)
            return layer;
    }
    return first_other(gimp_image_get_layers(own), drawables);
}

Opening opening_prepare(const Filter *filter, GObject *config, GimpDrawable **drawables)
{
    const Parameter *reference = filter_parameter_of_kind(filter, PARAMETER_PICTURE, 0);
    g_auto(Settings) settings = settings_read(filter, config);
    if (reference && !drawable_other(&settings, 0))
        g_object_set(config, reference->name, likely_reference(drawables), NULL);
    /* The dialog saves at once, and OK must not do it again. */
    const Parameter *export = filter_parameter_of_kind(filter, PARAMETER_EXPORT, 0);
    if (export)
        g_object_set(config, export->name, "", NULL);
    return filter->handles ? open_handles(filter, config, drawables) : (Opening){0};
}
