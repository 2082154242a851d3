#include "procedures/drawable.h"

#include <gmodule.h>

#include "adapter/adapter.h"
#include "i18n.h"
#include "refit.h"

void drawable_skip_modules(void)
{
    g_setenv("GEGL_PATH", G_SEARCHPATH_SEPARATOR_S, TRUE);
    g_setenv("BABL_LUT", "0", FALSE);
}

void drawable_init(void)
{
    gegl_init(NULL, NULL);
    /* A plug-in inherits GIMP's cache size, and would keep every tile that it reads or writes. */
    g_object_set(gegl_config(), "tile-cache-size", (guint64)64 << 20, NULL);
}

/* NULL, or a message with a %s for the drawable's name. */
static const char *obstacle(GimpDrawable *drawable, const Filter *filter)
{
    GimpItem *item = GIMP_ITEM(drawable);
    if (gimp_drawable_is_indexed(drawable))
        return _("“%s” has indexed colors. Convert the image with Image > Mode > RGB first.");
    if (adapter_resizes(filter)) /* It only reads. */
        return NULL;
    if (gimp_item_is_group(item))
        return _("“%s” is a layer group. Select the layers inside it, or merge it first.");
    for (GimpItem *holder = item; holder; holder = gimp_item_get_parent(holder))
        if (gimp_item_get_lock_content(holder))
            return _("The pixels of “%s” are locked. Unlock them first.");
    return NULL;
}

bool drawable_check(GimpDrawable *drawable, const Filter *filter, GError **error)
{
    const char *message = obstacle(drawable, filter);
    if (message) {
        g_autofree char *name = gimp_item_get_name(GIMP_ITEM(drawable));
        g_set_error(error, ADAPTER_ERROR, REFIT_ERROR_UNSUPPORTED, message, name);
    }
    return message == NULL;
}

bool drawable_is_generated(GimpDrawable *drawable)
{
    /* By name, so that one build serves GIMP 3.0 and 3.2. */
    const GType kind = g_type_from_name("GimpRasterizable");
    if (!kind || !G_TYPE_CHECK_INSTANCE_TYPE(drawable, kind))
        return false;
    GModule *program = g_module_open(NULL, 0);
    gboolean (*is_rasterized)(GimpDrawable *) = NULL;
    const bool generated =
        g_module_symbol(program, "gimp_rasterizable_is_rasterized", (void **)&is_rasterized) &&
        !is_rasterized(drawable);
    g_module_close(program);
    return generated;
}

/* By the layer's alpha lock, and by what is switched off in the Channels dialog. */
static unsigned locked_components(GimpLayer *layer, const Picture *picture)
{
    GimpImage *image = gimp_item_get_image(GIMP_ITEM(layer));
    const bool alpha = babl_format_has_alpha(picture->format);
    const int colors = picture_components(picture) - alpha;
    unsigned locked = 0;
    for (int c = 0; c < colors; c++)
        if (!gimp_image_get_component_active(image, colors == 1 ? GIMP_CHANNEL_GRAY
                                                                : GIMP_CHANNEL_RED + c))
            locked |= 1U << c;
    /* GIMP answers for the alpha component of RGB images only. */
    if (alpha && (gimp_layer_get_lock_alpha(layer) ||
                  (colors == 3 && !gimp_image_get_component_active(image, GIMP_CHANNEL_ALPHA))))
        locked |= 1U << colors;
    return locked;
}

Picture drawable_picture(GimpDrawable *drawable)
{
    GimpItem *item = GIMP_ITEM(drawable);
    GimpImage *image = gimp_item_get_image(item);
    g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(drawable);
    Picture picture = picture_new(pixels, gegl_buffer_get_extent(pixels));
    gimp_image_get_resolution(image, &picture.resolution, &(double){0});

    if (gimp_item_is_layer(item))
        picture.locked = locked_components(GIMP_LAYER(drawable), &picture);
    else /* A mask holds amounts, not light: filter the values as they are. */
        picture.format = babl_format_with_space(
            babl_get_model_flags(picture.stored) & BABL_MODEL_FLAG_LINEAR ? "Y float" : "Y' float",
            picture.stored);

    if (!gimp_selection_is_empty(image) && !gimp_item_is_selection(item)) {
        GeglRectangle *area = &picture.area;
        if (!gimp_drawable_mask_intersect(drawable, &area->x, &area->y, &area->width,
                                          &area->height))
            *area = (GeglRectangle){0};
        picture.selection =
            gimp_drawable_get_buffer(GIMP_DRAWABLE(gimp_image_get_selection(image)));
        gimp_drawable_get_offsets(drawable, &picture.offset_x, &picture.offset_y);
    }
    return picture;
}

Picture drawable_picture_for(GimpDrawable *drawable, const Settings *settings)
{
    Picture picture = drawable_picture(drawable);
    if (adapter_resizes(settings->filter))
        picture_crop(&picture);
    if (adapter_uncovers(settings) && gimp_item_is_layer(GIMP_ITEM(drawable)) &&
        !gimp_layer_get_lock_alpha(GIMP_LAYER(drawable)))
        picture_add_alpha(&picture);
    return picture;
}

static int named_id(const Settings *settings, ParameterKind kind, int index)
{
    const Parameter *parameter = filter_parameter_of_kind(settings->filter, kind, index);
    return parameter ? settings_get_int(settings, parameter->name) : 0;
}

static GimpDrawable *named_drawable(const Settings *settings, ParameterKind kind, int index)
{
    const int id = named_id(settings, kind, index);
    return id > 0 && gimp_item_id_is_valid(id) ? gimp_drawable_get_by_id(id) : NULL;
}

GimpDrawable *drawable_other(const Settings *settings, int index)
{
    return named_drawable(settings, PARAMETER_PICTURE, index);
}

GimpDrawable *drawable_source(const Settings *settings)
{
    return named_drawable(settings, PARAMETER_CHANNEL, 0);
}

bool drawable_take_source(GimpDrawable *drawable, const Settings *settings, Picture *picture,
                          GError **error)
{
    for (int i = 0; i < FILTER_MAX_PICTURES; i++) {
        GimpDrawable *other = drawable_other(settings, i);
        g_clear_object(&picture->others[i]);
        picture->others[i] = other ? gimp_drawable_get_buffer(other) : NULL;
    }
    g_clear_object(&picture->source);
    if (named_id(settings, PARAMETER_CHANNEL, 0) <= 0)
        return true;
    GimpDrawable *source = drawable_source(settings);
    if (!source || gimp_item_is_layer_mask(GIMP_ITEM(source)) ||
        gimp_item_get_image(GIMP_ITEM(source)) != gimp_item_get_image(GIMP_ITEM(drawable))) {
        g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_ARGUMENT,
                            _("The source must be a channel of the same image."));
        return false;
    }
    picture->source = gimp_drawable_get_buffer(source);
    gimp_drawable_get_offsets(drawable, &picture->offset_x, &picture->offset_y);
    return true;
}
