#include "batch/load.h"

#include "batch/failure.h"
#include "batch/headers.h"

/* Without a profile, babl takes ink for linear light, and GIMP shows the picture washed out. Other
 * programs take it for sRGB values. */
static void correct_plain_cmyk(GimpImage *image)
{
    const guint8 half_ink[4] = {128, 128, 128, 0};
    guint8 shown[3];
    babl_process(babl_fish("CMYK u8", "R'G'B' u8"), half_ink, shown, 1);
    g_autoptr(GimpColorProfile) profile = gimp_image_get_simulation_profile(image);
    if (profile || shown[0] <= half_ink[0])
        return;
    g_autofree GimpLayer **layers = gimp_image_get_layers(image);
    g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(GIMP_DRAWABLE(layers[0]));
    GeglBufferIterator *tiles = gegl_buffer_iterator_new(pixels, NULL, 0, babl_format("R'G'B' u8"),
                                                         GEGL_ACCESS_READWRITE, GEGL_ABYSS_NONE, 1);
    while (gegl_buffer_iterator_next(tiles))
        babl_process(babl_fish("R'G'B' u8", "RGB u8"), tiles->items[0].data, tiles->items[0].data,
                     tiles->length);
    gegl_buffer_flush(pixels);
}

GimpImage *load_image(const char *path, GError **error)
{
    g_autoptr(GFile) file = g_file_new_for_path(path);
    GimpImage *image = gimp_file_load(GIMP_RUN_NONINTERACTIVE, file);
    if (!image) {
        const bool explained = gimp_pdb_get_last_status(gimp_get_pdb()) != GIMP_PDB_SUCCESS;
        const char *reason = gimp_pdb_get_last_error(gimp_get_pdb());
        if (explained && !g_str_has_suffix(reason, "error") && !strstr(reason, "Procedure"))
            fail(error, "GIMP cannot load it: %s", reason);
        else
            fail(error, "GIMP cannot load it");
        return NULL;
    }
    gimp_image_undo_disable(image);
    if (file_is_cmyk_jpeg(path))
        correct_plain_cmyk(image);
    gimp_image_policy_rotate(image, FALSE);
    if (gimp_image_get_base_type(image) == GIMP_INDEXED)
        gimp_image_convert_rgb(image);
    return image;
}

/* Whether the layer's own pixels are what shows, and may be changed. */
static bool is_plain(GimpImage *image, GimpLayer *layer)
{
    GimpItem *item = GIMP_ITEM(layer);
    GimpDrawable *drawable = GIMP_DRAWABLE(layer);
    g_autofree GimpDrawableFilter **effects = gimp_drawable_get_filters(drawable);
    int x = 0, y = 0;
    gimp_drawable_get_offsets(drawable, &x, &y);
    return x == 0 && y == 0 && gimp_drawable_get_width(drawable) == gimp_image_get_width(image) &&
           gimp_drawable_get_height(drawable) == gimp_image_get_height(image) &&
           !gimp_item_is_group(item) && !gimp_item_is_text_layer(item) &&
           gimp_item_get_visible(item) && !gimp_item_get_lock_content(item) &&
           !gimp_layer_get_lock_alpha(layer) && !gimp_layer_get_mask(layer) &&
           gimp_layer_get_opacity(layer) == 100 && !(effects && effects[0]);
}

/* Puts the picture as it shows on top of `layers`, which are then hidden or removed. */
static GimpLayer *merge(GimpImage *image, GimpLayer **layers, bool keep)
{
    GimpLayer *merged = gimp_layer_new_from_visible(image, image, "Refit");
    gimp_image_insert_layer(image, merged, NULL, 0);
    for (; *layers; layers++) {
        gimp_item_set_lock_visibility(GIMP_ITEM(*layers), FALSE);
        if (keep)
            gimp_item_set_visible(GIMP_ITEM(*layers), FALSE);
        else
            gimp_image_remove_layer(image, *layers);
    }
    return merged;
}

static bool check_stack(const Order *order, int count, GError **error)
{
    if (count == 0)
        return fail(error, "it has no layers");
    if (count > 1 && order->stack == STACK_FRAMES)
        return fail(error, "it is an animation of %d frames; refit takes still images", count);
    if (count > 1 && order->stack == STACK_PAGES && order->target->stack != STACK_PAGES &&
        !order->target->keeps_layers)
        return fail(error, "it has %d pages; write it as TIFF or XCF, which hold them all", count);
    return true;
}

GPtrArray *load_arrange(GimpImage *image, const Order *order, GError **error)
{
    GimpLayer *floating = gimp_image_get_floating_sel(image);
    if (floating && !gimp_floating_sel_to_layer(floating))
        gimp_floating_sel_anchor(floating);
    if (!gimp_selection_is_empty(image))
        event_send(EVENT_NOTE, "it was saved with a selection, which is used");

    g_autofree GimpLayer **layers = gimp_image_get_layers(image);
    const int count = (int)gimp_core_object_array_get_length((GObject **)layers);
    if (!check_stack(order, count, error))
        return NULL;
    GPtrArray *chosen = g_ptr_array_new();
    if (count == 1 && !order->source->keeps_layers) /* A PNG can ask to lie off its canvas. */
        gimp_layer_set_offsets(layers[0], 0, 0);
    if (order->stack == STACK_PAGES || (count == 1 && is_plain(image, layers[0]))) {
        for (int i = 0; i < count; i++)
            g_ptr_array_add(chosen, layers[i]);
    } else {
        g_ptr_array_add(chosen, merge(image, layers, order->target->keeps_layers));
    }
    return chosen;
}

/* Grey levels count as they are shown, whatever the mask's depth or profile. */
static void select_by(GimpImage *image, GimpDrawable *mask)
{
    const int width = gimp_image_get_width(image), height = gimp_image_get_height(image);
    GimpDrawable *selection = GIMP_DRAWABLE(gimp_image_get_selection(image));
    g_autoptr(GeglBuffer) from = gimp_drawable_get_buffer(mask);
    g_autoptr(GeglBuffer) to = gimp_drawable_get_buffer(selection);
    const Babl *shown = babl_format_with_space("Y'aA u8", gegl_buffer_get_format(from));
    guint8 *pixels = g_new(guint8, 2 * (gsize)width);
    for (int y = 0; y < height; y++) {
        const GeglRectangle row = {0, y, width, 1};
        gegl_buffer_get(from, &row, 1, shown, pixels, GEGL_AUTO_ROWSTRIDE, GEGL_ABYSS_NONE);
        for (int x = 0; x < width; x++)
            pixels[x] = pixels[2 * x];
        gegl_buffer_set(to, &row, 0, babl_format("Y u8"), pixels, GEGL_AUTO_ROWSTRIDE);
    }
    g_free(pixels);
    gegl_buffer_flush(to);
    gimp_drawable_update(selection, 0, 0, width, height);
}

static bool select_like(GimpImage *image, GimpImage *mask, GError **error)
{
    const int width = gimp_image_get_width(image), height = gimp_image_get_height(image);
    if (gimp_image_get_width(mask) != width || gimp_image_get_height(mask) != height)
        return fail(error, "it is %d x %d pixels, but the mask is %d x %d", width, height,
                    gimp_image_get_width(mask), gimp_image_get_height(mask));
    g_autofree GimpLayer **layers = gimp_image_get_layers(mask);
    select_by(image, GIMP_DRAWABLE(merge(mask, layers, true)));
    /* To GIMP, no selection means everything. */
    return !gimp_selection_is_empty(image) || fail(error, "nothing in the mask is white");
}

bool load_mask(GimpImage *image, const char *path, GError **error)
{
    GimpImage *mask = load_image(path, error);
    if (!mask) {
        g_prefix_error(error, "the mask: ");
        return false;
    }
    event_send(EVENT_LOADED, "the mask");
    const bool selected = select_like(image, mask, error);
    gimp_image_delete(mask);
    return selected;
}
