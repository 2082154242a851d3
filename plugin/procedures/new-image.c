#include "procedures/new-image.h"

#include <math.h>

static_assert(FILTER_LONGEST_SIDE <= GIMP_MAX_IMAGE_SIZE);

static void copy_description(GimpImage *old, GimpImage *image)
{
    GimpMetadata *metadata = gimp_image_get_metadata(old);
    if (metadata) {
        g_autoptr(GimpMetadata) copy = gimp_metadata_duplicate(metadata);
        gimp_image_set_metadata(image, copy);
    }
    GimpParasite *comment = gimp_image_get_parasite(old, "gimp-comment");
    if (comment)
        gimp_image_attach_parasite(image, comment);
    else
        gimp_image_detach_parasite(image, "gimp-comment");
    g_clear_pointer(&comment, gimp_parasite_free);
}

void new_image_keep_print_size(GimpImage *image, GimpImage *old, const GeglRectangle *before,
                               const GeglRectangle *after)
{
    double across, down;
    gimp_image_get_resolution(old, &across, &down);
    gimp_image_set_resolution(image,
                              MIN(across * after->width / before->width, GIMP_MAX_RESOLUTION),
                              MIN(down * after->height / before->height, GIMP_MAX_RESOLUTION));
}

static void begin(NewImage *made, GimpDrawable *drawable, const Picture *picture,
                  const GeglRectangle *result)
{
    GimpImage *old = gimp_item_get_image(GIMP_ITEM(drawable));
    made->across = (double)result->width / picture->bounds.width;
    made->down = (double)result->height / picture->bounds.height;
    made->image = gimp_image_new_with_precision(
        result->width, result->height, gimp_drawable_is_rgb(drawable) ? GIMP_RGB : GIMP_GRAY,
        gimp_image_get_precision(old));
    gimp_image_undo_disable(made->image);
    copy_description(old, made->image);
    g_autoptr(GimpColorProfile) profile = gimp_image_get_color_profile(old);
    if (profile && gimp_item_is_layer(GIMP_ITEM(drawable)))
        gimp_image_set_color_profile(made->image, profile);

    new_image_keep_print_size(made->image, old, &picture->bounds, result);
    gimp_image_set_unit(made->image, gimp_image_get_unit(old));
}

static GimpLayer *add_layer(const NewImage *made, GimpDrawable *drawable,
                            const GeglRectangle *result)
{
    g_autofree char *name = gimp_item_get_name(GIMP_ITEM(drawable));
    const bool alpha = gimp_drawable_has_alpha(drawable);
    const GimpImageType type = gimp_image_get_base_type(made->image) == GIMP_RGB
                                   ? (alpha ? GIMP_RGBA_IMAGE : GIMP_RGB_IMAGE)
                                   : (alpha ? GIMP_GRAYA_IMAGE : GIMP_GRAY_IMAGE);
    GimpLayer *layer = gimp_layer_new(made->image, name, result->width, result->height, type, 100,
                                      gimp_image_get_default_new_layer_mode(made->image));
    g_autofree GimpLayer **above = gimp_image_get_layers(made->image);
    gimp_image_insert_layer(made->image, layer, NULL,
                            (int)gimp_core_object_array_get_length((GObject **)above));

    int x, y, left = 0, top = 0;
    gimp_drawable_get_offsets(drawable, &x, &y);
    gimp_drawable_mask_intersect(drawable, &left, &top, &(int){0}, &(int){0});
    gimp_layer_set_offsets(layer, (int)lround((x + left) * made->across),
                           (int)lround((y + top) * made->down));
    return layer;
}

bool new_image_add(NewImage *made, GimpDrawable *drawable, const Rendering *rendering,
                   const Control *control, GError **error)
{
    const GeglRectangle result = adapter_result(rendering->settings, rendering->picture);
    if (!made->image)
        begin(made, drawable, rendering->picture, &result);
    GimpDrawable *layer = GIMP_DRAWABLE(add_layer(made, drawable, &result));
    g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(layer);
    const bool done = adapter_render(rendering, &result, pixels, control, error);
    gegl_buffer_flush(pixels);
    gimp_drawable_update(layer, 0, 0, result.width, result.height);
    return done;
}

GimpImage *new_image_finish(const NewImage *made, bool keep)
{
    if (made->image && keep) {
        gimp_image_resize_to_layers(made->image);
        gimp_image_undo_enable(made->image);
    } else if (made->image) {
        gimp_image_delete(made->image);
    }
    return keep ? made->image : NULL;
}
