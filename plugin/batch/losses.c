#include "batch/losses.h"

#include <string.h>

typedef struct {
    bool transparent, translucent, coloured, out_of_range;
} Content;

static void survey(GimpDrawable *layer, Content *content)
{
    const float noticeable = 0.5F / 255;
    g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(layer);
    GeglBufferIterator *tiles = gegl_buffer_iterator_new(
        pixels, NULL, 0, babl_format_with_space("R'G'B'A float", gegl_buffer_get_format(pixels)),
        GEGL_ACCESS_READ, GEGL_ABYSS_NONE, 1);
    while (gegl_buffer_iterator_next(tiles)) {
        const float *pixel = tiles->items[0].data;
        for (int i = 0; i < tiles->length; i++, pixel += 4) {
            content->transparent |= pixel[3] < 1 - noticeable;
            content->translucent |= pixel[3] < 1 - noticeable && pixel[3] > noticeable;
            for (int c = 0; c < 3; c++) {
                content->coloured |= ABS(pixel[c] - pixel[0]) > noticeable;
                content->out_of_range |= !(ABS(pixel[c] - 0.5F) <= 0.5F + noticeable);
            }
        }
    }
}

static void tell_of_pixels(GPtrArray *layers, const Order *order, const Listener *listener)
{
    const Format *target = order->target;
    const Babl *format = gimp_drawable_get_format(layers->pdata[0]);
    const bool floats = babl_get_name(babl_format_get_type(format, 0))[0] != 'u';
    const int bits =
        8 * babl_format_get_bytes_per_pixel(format) / babl_format_get_n_components(format);
    const bool rounds = floats && !(target->keeps & KEEPS_FLOATS),
               gif = target == format_named("gif");
    const bool flattens = babl_format_has_alpha(format) && !(target->keeps & KEEPS_ALPHA);
    Content content = {0};
    for (guint i = 0;
         i < layers->len && (rounds || flattens || gif || !(target->keeps & KEEPS_COLOUR)); i++)
        survey(layers->pdata[i], &content);

    /* GIMP loads 1 bit as 8, and 10 or 12 bits as 16. */
    const bool was_widened = order->source == target && target->bits % 8 != 0;
    if (rounds)
        event_tell(listener, EVENT_LOSS, "its floats are rounded to %d bits", target->bits);
    else if (bits > target->bits && !was_widened)
        event_tell(listener, EVENT_LOSS, "its %d bits are rounded to %d", bits, target->bits);
    if (rounds && content.out_of_range)
        event_tell(listener, EVENT_LOSS,
                   "values outside 0 to 1 are cut off; TIFF and FITS would hold them");
    if (flattens && content.transparent)
        event_tell(listener, EVENT_LOSS, "its alpha is not kept");
    if (!(target->keeps & KEEPS_COLOUR) && content.coloured)
        event_tell(listener, EVENT_LOSS, "its colours become grey");
    if (target->keeps & KEEPS_ONLY_LIGHT &&
        !(babl_get_model_flags(format) & BABL_MODEL_FLAG_LINEAR))
        event_tell(listener, EVENT_NOTE, "its values are converted to linear light");
    if (gif)
        event_tell(listener, EVENT_NOTE, "GIF holds only 256 colours%s",
                   content.translucent ? ", and no partial transparency" : "");
}

/* GIMP gives every image some tags. These are ones that it does not. */
static bool has_own_metadata(GimpImage *image)
{
    static const char *const telling[] = {"\"Exif.Image.Make",
                                          "\"Exif.Image.Artist",
                                          "\"Exif.Image.Copyright",
                                          "\"Exif.Image.ImageDescription",
                                          "\"Exif.Photo.Date",
                                          "\"Exif.Photo.UserComment",
                                          "\"Exif.GPSInfo.",
                                          "\"Iptc.",
                                          "\"Xmp.dc.",
                                          "\"Xmp.xmp.Rating"};
    GimpMetadata *metadata = gimp_image_get_metadata(image);
    g_autofree char *tags = metadata ? gimp_metadata_serialize(metadata) : NULL;
    bool found = false;
    for (size_t i = 0; tags && i < G_N_ELEMENTS(telling); i++)
        found |= strstr(tags, telling[i]) != NULL;
    GimpParasite *comment = gimp_image_get_parasite(image, "gimp-comment");
    guint32 size = 0;
    if (comment)
        gimp_parasite_get_data(comment, &size);
    g_clear_pointer(&comment, gimp_parasite_free);
    return found || size > 1;
}

void losses_tell(GimpImage *image, GPtrArray *layers, const Order *order, const Listener *listener)
{
    tell_of_pixels(layers, order, listener);
    g_autofree GimpChannel **channels = gimp_image_get_channels(image);
    if (channels && channels[0] && !order->target->keeps_layers)
        event_tell(listener, EVENT_LOSS, "its further channels are not kept");
    if (order->target->keeps & KEEPS_METADATA)
        return;
    g_autoptr(GimpColorProfile) profile = gimp_image_get_color_profile(image);
    if (profile && order->source != order->target && !gimp_color_profile_is_linear(profile))
        event_tell(listener, EVENT_NOTE, "its colour profile may not be kept");
    if (has_own_metadata(image))
        event_tell(listener, EVENT_NOTE, "its metadata is not kept");
}
