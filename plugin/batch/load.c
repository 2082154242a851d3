#include "batch/load.h"

#include "batch/failure.h"
#include "batch/files/srgb.h"
#include "procedures/drawable.h"

static void take_light_for_srgb(GimpItem **layers)
{
    const Babl *encoded = babl_format("R'G'B'A float");
    for (; *layers; layers++) {
        if (gimp_item_is_group(*layers)) {
            g_autofree GimpItem **children = gimp_item_get_children(*layers);
            take_light_for_srgb(children);
            continue;
        }
        GimpDrawable *layer = GIMP_DRAWABLE(*layers);
        g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(layer);
        GeglBufferIterator *tiles = gegl_buffer_iterator_new(
            pixels, NULL, 0, encoded, GEGL_ACCESS_READWRITE, GEGL_ABYSS_NONE, 1);
        while (gegl_buffer_iterator_next(tiles)) {
            float *values = tiles->items[0].data;
            for (int i = 0; i < 4 * tiles->length; i++)
                values[i] = i % 4 < 3 ? (float)srgb_to_light(values[i]) : values[i];
        }
        gegl_buffer_flush(pixels);
        gimp_drawable_update(layer, 0, 0, -1, -1);
    }
}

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
    take_light_for_srgb((GimpItem **)layers);
}

GimpImage *load_image(const char *path, bool has_inks, bool *spoils, GError **error)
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
    if (has_inks)
        correct_plain_cmyk(image);
    gimp_image_policy_rotate(image, FALSE);
    if (gimp_image_get_base_type(image) == GIMP_INDEXED) {
        g_autoptr(GimpColorProfile) profile = gimp_image_get_color_profile(image);
        *spoils = profile != NULL;
        gimp_image_convert_rgb(image);
    }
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
           !drawable_is_generated(drawable) && gimp_item_get_visible(item) &&
           !gimp_item_get_lock_content(item) && !gimp_layer_get_lock_alpha(layer) &&
           !gimp_layer_get_mask(layer) && gimp_layer_get_opacity(layer) == 100 &&
           !(effects && effects[0]);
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

/* GIMP takes a TIFF's reduced copies and masks for pages. */
static void remove_all_but_pages(GimpImage *image, const Document *document)
{
    g_autofree GimpLayer **layers = gimp_image_get_layers(image);
    size_t count = gimp_core_object_array_get_length((GObject **)layers);
    for (GimpLayer **layer = layers; *layer && count > document->pages->len; layer++) {
        const gint64 area = (gint64)gimp_drawable_get_width(GIMP_DRAWABLE(*layer)) *
                            gimp_drawable_get_height(GIMP_DRAWABLE(*layer));
        bool found = false;
        for (guint i = 0; i < document->pages->len; i++) {
            const Layout *page = &document_page(document, i)->layout;
            found |= (gint64)page->width * page->height == area;
        }
        if (!found && gimp_image_remove_layer(image, *layer))
            count--;
    }
}

static bool check_stack(Stack stack, const Format *target, guint count, GError **error)
{
    if (count == 0)
        return fail(error, "it has no layers");
    if (count > 1 && stack == STACK_FRAMES)
        return document_refuse_animation(count, error);
    if (count > 1 && stack == STACK_PAGES && !format_holds_pages(target))
        return fail(error, FORMAT_LACKS_PAGES, count);
    return true;
}

GPtrArray *load_arrange(GimpImage *image, const Order *order, const Document *document,
                        const Listener *listener, GError **error)
{
    GimpLayer *floating = gimp_image_get_floating_sel(image);
    if (floating && !gimp_floating_sel_to_layer(floating))
        gimp_floating_sel_anchor(floating);
    if (!gimp_selection_is_empty(image))
        event_tell(listener, EVENT_NOTE, "it was saved with a selection, which is used");
    /* Photoshop keeps its layers inside a single page. */
    const Stack stack = document && document->has_layers && document->pages->len == 1
                            ? STACK_LAYERS
                            : order->source->stack;
    if (stack == STACK_PAGES && document)
        remove_all_but_pages(image, document);

    g_autofree GimpLayer **layers = gimp_image_get_layers(image);
    const guint count = gimp_core_object_array_get_length((GObject **)layers);
    if (!check_stack(stack, order->target, count, error))
        return NULL;
    GPtrArray *chosen = g_ptr_array_new();
    if (count == 1 && !order->source->keeps_layers) /* A PNG can ask to lie off its canvas. */
        gimp_layer_set_offsets(layers[0], 0, 0);
    if (stack == STACK_PAGES || (count == 1 && is_plain(image, layers[0]))) {
        for (guint i = 0; i < count; i++)
            g_ptr_array_add(chosen, layers[i]);
    } else {
        if (count > 1 && !order->target->keeps_layers)
            event_tell(listener, EVENT_LOSS, "its %u layers are merged", count);
        g_ptr_array_add(chosen, merge(image, layers, order->target->keeps_layers));
    }
    return chosen;
}
