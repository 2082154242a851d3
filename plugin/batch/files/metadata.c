#include "batch/files/metadata.h"

#include <string.h>

#include "batch/files/reshape.h"

GBytes *bytes_after(GBytes *bytes, const char *prefix, size_t size)
{
    const size_t whole = g_bytes_get_size(bytes);
    return whole > size && memcmp(g_bytes_get_data(bytes, NULL), prefix, size) == 0
               ? g_bytes_new_from_bytes(bytes, size, whole - size)
               : NULL;
}

void metadata_clear(Metadata *metadata)
{
    g_clear_pointer(&metadata->icc, g_bytes_unref);
    g_clear_pointer(&metadata->exif, g_bytes_unref);
    g_clear_pointer(&metadata->xmp, g_bytes_unref);
    g_clear_pointer(&metadata->photoshop, g_bytes_unref);
    g_clear_pointer(&metadata->comment, g_free);
}

/* Cameras say "uncalibrated", and name the option file of DCF as their rule. */
static bool says_adobe_rgb(const Ifd *tags)
{
    const int adobe = 2, srgb = 1, interoperability_index = 1;
    const Ifd *exif = ifd_child(tags, TIFFTAG_EXIFIFD);
    const guint64 space = ifd_number(exif, EXIFTAG_COLORSPACE, 0, 0);
    g_autofree char *rule =
        ifd_text(ifd_child(exif, TIFFTAG_INTEROPERABILITYIFD), interoperability_index);
    return (int)space == adobe || ((int)space != srgb && g_strcmp0(rule, "R03") == 0);
}

int metadata_interpret(Metadata *metadata, const Ifd *tags)
{
    const guint64 unit = ifd_number(tags, TIFFTAG_RESOLUTIONUNIT, 0, RESUNIT_INCH);
    const double factor = unit == RESUNIT_CENTIMETER ? 2.54 : 1;
    const double across = ifd_rational(tags, TIFFTAG_XRESOLUTION) * factor;
    const double down = ifd_rational(tags, TIFFTAG_YRESOLUTION) * factor;
    if (across > 0 && down > 0 &&
        (metadata->resolution[0] == 0 || metadata->resolution_is_relative)) {
        metadata->resolution[0] = across;
        metadata->resolution[1] = down;
        metadata->resolution_is_relative = unit == RESUNIT_NONE;
    }
    metadata->adobe_rgb = says_adobe_rgb(tags);
    const guint64 orientation = ifd_number(tags, TIFFTAG_ORIENTATION, 0,
                                           metadata->xmp ? xmp_orientation(metadata->xmp) : 1);
    return orientation >= 1 && orientation <= 8 ? (int)orientation : 1;
}

int metadata_interpret_exif(Metadata *metadata)
{
    g_autoptr(Ifd) tags = exif_parse(metadata->exif);
    return metadata_interpret(metadata, tags);
}

static void replace(GBytes **old, GBytes *fresh)
{
    g_bytes_unref(*old);
    *old = fresh;
}

void metadata_refresh(Metadata *metadata, int turn)
{
    if (metadata->exif)
        replace(&metadata->exif, exif_refreshed(metadata->exif, turn));
    if (metadata->xmp)
        replace(&metadata->xmp, xmp_refreshed(metadata->xmp, turn));
    if (metadata->photoshop)
        replace(&metadata->photoshop, photoshop_refreshed(metadata->photoshop));
    if (orientation_transposes(turn)) {
        const double across = metadata->resolution[0];
        metadata->resolution[0] = metadata->resolution[1];
        metadata->resolution[1] = across;
    }
}

void metadata_resize(Metadata *metadata, const int from[2], const int to[2])
{
    if (metadata->exif)
        replace(&metadata->exif, exif_resized(metadata->exif, from, to));
    if (metadata->xmp)
        replace(&metadata->xmp, xmp_resized(metadata->xmp));
    if (metadata->photoshop)
        replace(&metadata->photoshop, photoshop_resized(metadata->photoshop));
    for (int i = 0; i < 2 && !metadata->resolution_is_relative; i++)
        metadata->resolution[i] *= (double)to[i] / from[i];
}
