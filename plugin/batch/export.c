#include "batch/export.h"

#include "batch/failure.h"

static const GParamSpec *find_property(GObject *config, const char *name)
{
    return g_object_class_find_property(G_OBJECT_GET_CLASS(config), name);
}

static void set_if_known(GObject *config, const char *name, int value)
{
    if (find_property(config, name))
        g_object_set(config, name, value, NULL);
}

static bool is_deep(GimpImage *image)
{
    return gimp_image_get_precision(image) >= GIMP_PRECISION_U16_LINEAR;
}

/* A file without a profile gets none, unless its numbers would then be misread. */
static bool needs_profile(GimpImage *image, const Order *order)
{
    g_autoptr(GimpColorProfile) own = gimp_image_get_color_profile(image);
    return own || order->source != order->target;
}

/* GIMP loads CMYK as RGB, and keeps the file's profile as that for soft-proofing. */
static bool was_cmyk(GimpImage *image, const Order *order)
{
    g_autoptr(GimpColorProfile) proof = gimp_image_get_simulation_profile(image);
    return proof && gimp_color_profile_is_cmyk(proof) && order->source == order->target;
}

static void configure(GObject *config, GimpImage *image, const Order *order, int quality)
{
    static const char *const kept[] = {"include-exif", "include-iptc", "include-xmp",
                                       "include-comment", "save-transparent"};
    for (size_t i = 0; i < G_N_ELEMENTS(kept); i++)
        set_if_known(config, kept[i], TRUE);
    set_if_known(config, "include-thumbnail", FALSE);
    set_if_known(config, "include-color-profile",
                 needs_profile(image, order) || was_cmyk(image, order));
    set_if_known(config, "cmyk", was_cmyk(image, order));

    const Format *format = order->target;
    const int level = quality ? quality : FORMAT_HIGH_QUALITY;
    if (format == format_named("jpg")) {
        g_object_set(config, "quality", level / 100.0, "sub-sampling", "sub-sampling-1x1", NULL);
    } else if (format == format_named("png")) { /* Level 9 takes far longer for very little. */
        g_object_set(config, "compression", 6, "bkgd", FALSE, NULL);
    } else if (format == format_named("tif")) {
        g_object_set(config, "compression", "adobe_deflate", NULL);
    } else if (format == format_named("webp")) {
        g_object_set(config, "lossless", !quality, "quality", quality ? level : 75.0, NULL);
    } else if (format == format_named("jxl")) { /* libjxl's rule from quality to distance */
        g_object_set(config, "lossless", !quality, "compression", 0.1 + (100 - level) * 0.09,
                     "save-bit-depth", is_deep(image) ? 16 : 8, NULL);
    } else if (format == format_named("avif") || format == format_named("heic")) {
        g_object_set(config, "quality", level, "save-bit-depth", is_deep(image) ? 12 : 8, NULL);
        if (format == format_named("avif")) /* Few programs read such a HEIC file. */
            g_object_set(config, "pixel-format", "yuv444", NULL);
    }
}

/* Between buffers whose formats differ at most in what the numbers mean. */
static void copy_numbers(GeglBuffer *from, GeglBuffer *to)
{
    GeglBufferIterator *tiles = gegl_buffer_iterator_new(
        from, NULL, 0, gegl_buffer_get_format(from), GEGL_ACCESS_READ, GEGL_ABYSS_NONE, 1);
    while (gegl_buffer_iterator_next(tiles))
        gegl_buffer_set(to, &tiles->items[0].roi, 0, gegl_buffer_get_format(to),
                        tiles->items[0].data, GEGL_AUTO_ROWSTRIDE);
}

void export_keep_floats(GimpImage *image, const Order *order)
{
    const GimpPrecision precision = gimp_image_get_precision(image);
    g_autoptr(GimpColorProfile) own = gimp_image_get_color_profile(image);
    if (own || order->route != ROUTE_EXPORT || !(order->target->keeps & KEEPS_ONLY_LIGHT) ||
        precision < GIMP_PRECISION_HALF_LINEAR)
        return;
    /* GIMP's conversion takes a way that babl chooses by timing, and some change the last bit. So
     * the numbers are put back afterwards. */
    g_autofree GimpLayer **layers = gimp_image_get_layers(image);
    g_autoptr(GPtrArray) copies = g_ptr_array_new_with_free_func(g_object_unref);
    for (GimpLayer **layer = layers; *layer; layer++) {
        g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(GIMP_DRAWABLE(*layer));
        GeglBuffer *copy =
            gegl_buffer_new(gegl_buffer_get_extent(pixels), gegl_buffer_get_format(pixels));
        copy_numbers(pixels, copy);
        g_ptr_array_add(copies, copy);
    }
    const bool wide = precision >= GIMP_PRECISION_DOUBLE_LINEAR,
               narrow = precision < GIMP_PRECISION_FLOAT_LINEAR;
    const GimpPrecision linear = wide     ? GIMP_PRECISION_DOUBLE_LINEAR
                                 : narrow ? GIMP_PRECISION_HALF_LINEAR
                                          : GIMP_PRECISION_FLOAT_LINEAR;
    if (precision != linear)
        gimp_image_convert_precision(image, linear);
    for (guint i = 0; i < copies->len; i++) {
        g_autoptr(GeglBuffer) pixels = gimp_drawable_get_buffer(GIMP_DRAWABLE(layers[i]));
        copy_numbers(copies->pdata[i], pixels);
        gegl_buffer_flush(pixels);
    }
    if (linear != GIMP_PRECISION_FLOAT_LINEAR)
        gimp_image_convert_precision(image, GIMP_PRECISION_FLOAT_LINEAR);
}

bool export_image(GimpImage *image, const Order *order, int quality, GError **error)
{
    GimpProcedure *exporter = gimp_pdb_lookup_procedure(gimp_get_pdb(), order->target->exporter);
    if (!exporter)
        return fail(error, EXPORT_LACKING " %s", order->target->exporter);
    g_autoptr(GimpProcedureConfig) config = gimp_procedure_create_config(exporter);
    g_autoptr(GFile) file = g_file_new_for_path(order->staged);
    g_object_set(config, "run-mode", GIMP_RUN_NONINTERACTIVE, "image", image, "file", file, NULL);
    configure(G_OBJECT(config), image, order, quality);

    GimpValueArray *results = gimp_procedure_run_config(exporter, config);
    const bool done = GIMP_VALUES_GET_ENUM(results, 0) == GIMP_PDB_SUCCESS;
    gimp_value_array_unref(results);
    return done || fail(error, "%s", gimp_pdb_get_last_error(gimp_get_pdb()));
}
