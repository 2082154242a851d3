#include "batch/files/metadata.h"

#include <math.h>
#include <string.h>

#include "batch/files/embedded.h"
#include "batch/files/xmp.h"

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

static void refresh(GBytes **bytes, GBytes *(*refreshed)(GBytes *, PictureChange *),
                    PictureChange *change)
{
    g_autoptr(GBytes) old = *bytes;
    *bytes = old ? refreshed(old, change) : NULL;
    if (*bytes && g_bytes_get_size(*bytes) == 0)
        g_clear_pointer(bytes, g_bytes_unref);
}

void metadata_refresh(Metadata *metadata, PictureChange *change)
{
    refresh(&metadata->exif, exif_refreshed, change);
    refresh(&metadata->xmp, xmp_refreshed, change);
    refresh(&metadata->photoshop, photoshop_refreshed, change);
    if (metadata->comment && embedded_in(metadata->comment, strlen(metadata->comment)) &&
        !carried_stays(change, CARRIED_PREVIEWS))
        g_clear_pointer(&metadata->comment, g_free);
    change_extent(change, metadata->resolution_is_relative ? PLACE_RELATIVE : PLACE_PIXELS,
                  metadata->resolution);
}

bool metadata_holds_orientation(const Metadata *metadata)
{
    PictureChange none = {.same_format = true};
    g_autoptr(GBytes) xmp = metadata->xmp ? xmp_refreshed(metadata->xmp, &none) : NULL;
    g_autoptr(GBytes) resources =
        metadata->photoshop ? photoshop_refreshed(metadata->photoshop, &none) : NULL;
    return carried_holds_orientation(&none);
}

bool subject_area_follow(double *area, int count, const PictureChange *change)
{
    if (count < 2 || count > 4)
        return false;
    double centre[2] = {area[0] + 0.5, area[1] + 0.5};
    change_point(change, PLACE_PIXELS, centre);
    if (count == 3)
        area[2] *= change_factor(change, 0);
    if (count == 4)
        change_extent(change, PLACE_PIXELS, area + 2);
    bool fits = true;
    for (int i = 0; i < count; i++) {
        area[i] = i < 2 ? floor(centre[i]) : round(area[i]);
        fits &= area[i] >= 0 && area[i] <= G_MAXUINT16;
    }
    return fits;
}

bool rational_from(double number, guint64 parts[2])
{
    double below = 1;
    while (below < 1e9 && number * below != round(number * below) && number * below < 1e8)
        below *= 10;
    const double above = round(number * below);
    if (!(above >= 1 && above <= G_MAXUINT32))
        return false;
    parts[0] = (guint64)above;
    parts[1] = (guint64)below;
    return true;
}
