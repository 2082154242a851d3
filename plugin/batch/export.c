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

void export_keep_floats(GimpImage *image, const Order *order)
{
    const GimpPrecision precision = gimp_image_get_precision(image);
    g_autoptr(GimpColorProfile) own = gimp_image_get_color_profile(image);
    if (own || order->route != ROUTE_EXPORT || !(order->target->keeps & KEEPS_ONLY_LIGHT) ||
        precision < GIMP_PRECISION_HALF_LINEAR)
        return;
    g_autoptr(GimpColorProfile) linear = gimp_image_get_base_type(image) == GIMP_GRAY
                                             ? gimp_color_profile_new_d65_gray_linear()
                                             : gimp_color_profile_new_rgb_srgb_linear();
    gimp_image_set_color_profile(image, linear);
    gimp_image_convert_precision(image, GIMP_PRECISION_FLOAT_LINEAR);
}

bool export_image(GimpImage *image, const Order *order, int quality, GError **error)
{
    GimpProcedure *exporter = gimp_pdb_lookup_procedure(gimp_get_pdb(), order->target->exporter);
    if (!exporter)
        return fail(error, "this GIMP lacks %s", order->target->exporter);
    g_autoptr(GimpProcedureConfig) config = gimp_procedure_create_config(exporter);
    g_autoptr(GFile) file = g_file_new_for_path(order->staged);
    g_object_set(config, "run-mode", GIMP_RUN_NONINTERACTIVE, "image", image, "file", file, NULL);
    configure(G_OBJECT(config), image, order, quality);

    GimpValueArray *results = gimp_procedure_run_config(exporter, config);
    const bool done = GIMP_VALUES_GET_ENUM(results, 0) == GIMP_PDB_SUCCESS;
    gimp_value_array_unref(results);
    return done || fail(error, "%s", gimp_pdb_get_last_error(gimp_get_pdb()));
}
