/* In each process babl takes the conversion that is fastest at the moment, and they round
 * differently. So that the usual images give the same bits in every run, those that only need
 * scaling are scaled here. */
#include "adapter/precision.h"

#include <glib.h>

/* The stored value of white, or 0 if it takes more than scaling. */
static int full_scale(Precision precision)
{
    if (babl_format_get_model(precision.stored) != babl_format_get_model(precision.format) ||
        babl_format_get_space(precision.stored) != babl_format_get_space(precision.format))
        return 0;
    /* Formats of one model can still differ in the order of their components. */
    const char *encoding = babl_format_get_encoding(precision.stored);
    if (!g_str_has_prefix(encoding, "R") && !g_str_has_prefix(encoding, "Y"))
        return 0;
    return g_str_has_suffix(encoding, " u8")    ? G_MAXUINT8
           : g_str_has_suffix(encoding, " u16") ? G_MAXUINT16
                                                : 0;
}

void precision_widen(Precision precision, const void *stored, float *pixels, size_t count)
{
    const size_t values = count * babl_format_get_n_components(precision.format);
    const int scale = full_scale(precision);
    if (scale == G_MAXUINT8)
        for (size_t i = 0; i < values; i++)
            pixels[i] = (float)((const guint8 *)stored)[i] / G_MAXUINT8;
    else if (scale == G_MAXUINT16)
        for (size_t i = 0; i < values; i++)
            pixels[i] = (float)((const guint16 *)stored)[i] / G_MAXUINT16;
    else
        babl_process(babl_fish(precision.stored, precision.format), stored, pixels, (long)count);
}

static inline int nearest_level(float value, float scale)
{
    const float level = value * scale + 0.5F, above = level > 0 ? level : 0;
    return (int)(above < scale ? above : scale);
}

void precision_narrow(Precision precision, const float *pixels, void *stored, size_t count)
{
    const size_t values = count * babl_format_get_n_components(precision.format);
    const int scale = full_scale(precision);
    if (scale == G_MAXUINT8)
        for (size_t i = 0; i < values; i++)
            ((guint8 *)stored)[i] = (guint8)nearest_level(pixels[i], (float)scale);
    else if (scale == G_MAXUINT16)
        for (size_t i = 0; i < values; i++)
            ((guint16 *)stored)[i] = (guint16)nearest_level(pixels[i], (float)scale);
    else
        babl_process(babl_fish(precision.format, precision.stored), pixels, stored, (long)count);
}

bool precision_is_lossless(Precision precision)
{
    return precision.stored == precision.format || full_scale(precision) ||
           babl_format_get_type(precision.stored, 0) == babl_type("u8");
}
