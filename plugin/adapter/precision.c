/* In each process babl takes the conversion that is fastest at the moment, and they round
 * differently. So that the usual images give the same bits in every run, those that only need
 * scaling are scaled here. */
#include "adapter/precision.h"

/* The stored value of white, or 0 if it takes more than scaling. */
static int full_scale(const Picture *picture)
{
    if (babl_format_get_model(picture->stored) != babl_format_get_model(picture->format) ||
        babl_format_get_space(picture->stored) != babl_format_get_space(picture->format))
        return 0;
    /* Formats of one model can still differ in the order of their components. */
    const char *encoding = babl_format_get_encoding(picture->stored);
    if (!g_str_has_prefix(encoding, "R") && !g_str_has_prefix(encoding, "Y"))
        return 0;
    return g_str_has_suffix(encoding, " u8")    ? G_MAXUINT8
           : g_str_has_suffix(encoding, " u16") ? G_MAXUINT16
                                                : 0;
}

void precision_widen(const Picture *picture, const void *stored, float *pixels, size_t count)
{
    const size_t values = count * picture_components(picture);
    const int scale = full_scale(picture);
    if (scale == G_MAXUINT8)
        for (size_t i = 0; i < values; i++)
            pixels[i] = (float)((const guint8 *)stored)[i] / G_MAXUINT8;
    else if (scale == G_MAXUINT16)
        for (size_t i = 0; i < values; i++)
            pixels[i] = (float)((const guint16 *)stored)[i] / G_MAXUINT16;
    else
        babl_process(babl_fish(picture->stored, picture->format), stored, pixels, (long)count);
}

static inline int nearest_level(float value, float scale)
{
    const float level = value * scale + 0.5F, above = level > 0 ? level : 0;
    return (int)(above < scale ? above : scale);
}

void precision_narrow(const Picture *picture, const float *pixels, void *stored, size_t count)
{
    const size_t values = count * picture_components(picture);
    const int scale = full_scale(picture);
    if (scale == G_MAXUINT8)
        for (size_t i = 0; i < values; i++)
            ((guint8 *)stored)[i] = (guint8)nearest_level(pixels[i], (float)scale);
    else if (scale == G_MAXUINT16)
        for (size_t i = 0; i < values; i++)
            ((guint16 *)stored)[i] = (guint16)nearest_level(pixels[i], (float)scale);
    else
        babl_process(babl_fish(picture->format, picture->stored), pixels, stored, (long)count);
}

bool precision_is_lossless(const Picture *picture)
{
    return picture->stored == picture->format || full_scale(picture) ||
           babl_format_get_type(picture->stored, 0) == babl_type("u8");
}
