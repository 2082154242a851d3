#include "procedures/shadow.h"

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

bool shadow_fill(Shadow *shadow, const Rendering *rendering, const Control *control, GError **error)
{
    const Picture *picture = rendering->picture;
    const GeglRectangle changes = adapter_changes(rendering, &picture->area);
    shadow->area = adapter_area(rendering);
    shadow->confined = !gegl_rectangle_equal(&shadow->area, &picture->area);
    if (worth_confining(shadow->drawable, picture, &changes)) {
        shadow->confined = true;
        shadow->area = changes;
    }
    shadow->blended = (picture->selection || shadow->confined) && !gimp_merges_exactly(picture);
    const bool gains_alpha =
        babl_format_has_alpha(picture->stored) && !gimp_drawable_has_alpha(shadow->drawable);
    shadow->own = gains_alpha ? gegl_buffer_new(&shadow->area, picture->stored) : NULL;
    g_autoptr(GeglBuffer) pixels =
        gains_alpha ? g_object_ref(shadow->own) : gimp_drawable_get_shadow_buffer(shadow->drawable);
    const bool done = (shadow->blended ? adapter_render_blended : adapter_render)(
        rendering, &shadow->area, pixels, control, error);
    gegl_buffer_flush(pixels);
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

void shadow_commit(const Shadow *shadow)
{
    GimpDrawable *drawable = shadow->drawable;
    const GeglRectangle *area = &shadow->area;
    if (gegl_rectangle_is_empty(area))
        return;

    if (shadow->own) {
        gimp_layer_add_alpha(GIMP_LAYER(drawable));
        g_autoptr(GeglBuffer) pixels = gimp_drawable_get_shadow_buffer(drawable);
        gegl_buffer_copy(shadow->own, area, GEGL_ABYSS_NONE, pixels, area);
        gegl_buffer_flush(pixels);
    }
    if (shadow->confined)
        merge_confined(drawable, area);
    else
        gimp_drawable_merge_shadow(drawable, TRUE);
    if (shadow->blended) { /* The merge has saved the area for undo; now make it exact. */
        g_autoptr(GeglBuffer) exact = gimp_drawable_get_shadow_buffer(drawable);
        g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(drawable);
        gegl_buffer_copy(exact, area, GEGL_ABYSS_NONE, pixels, area);
        gegl_buffer_flush(pixels);
    }
    gimp_drawable_update(drawable, area->x, area->y, area->width, area->height);
}

void shadow_clear(Shadow *shadow)
{
    g_clear_object(&shadow->own);
    if (!gegl_rectangle_is_empty(&shadow->area))
        gimp_drawable_free_shadow(shadow->drawable);
}
