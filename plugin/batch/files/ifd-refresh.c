/* Makes the tags of TIFF and Exif true of a changed picture. */
#include "batch/files/descriptions.h"
#include "batch/files/embedded.h"
#include "batch/files/geo.h"
#include "batch/files/metadata.h"
#include "batch/files/xmp.h"

/* Photoshop's resources may hold Exif, which may hold resources. */
constexpr int MAX_NESTING = 3;

/* Takes `fresh`. False if that is empty. */
static bool replace_value(IfdEntry *entry, GBytes *fresh)
{
    g_autoptr(GBytes) old = entry->value;
    entry->value = fresh;
    if (g_bytes_equal(old, fresh))
        return true;
    entry->type = ifd_type_size(entry->type) == 1 ? entry->type : TIFF_UNDEFINED;
    entry->count = g_bytes_get_size(fresh);
    return entry->count > 0;
}

void ifd_refresh_maker_note(Ifd *tags)
{
    IfdEntry *note = ifd_find(ifd_child(tags, TIFFTAG_EXIFIFD), EXIFTAG_MAKERNOTE);
    if (note)
        replace_value(note, embedded_blanked(note->value));
}

static bool may_hide_picture(const IfdEntry *entry)
{
    return ifd_type_size(entry->type) == 1 && entry->tag != TIFFTAG_JPEGTABLES &&
           entry->tag != TIFFTAG_ICCPROFILE && entry->tag != EXIFTAG_MAKERNOTE &&
           entry->tag != IMAGEJ_TAG_DATA;
}

/* One that can follow stays for now. */
static bool entry_stays(IfdEntry *entry, PictureChange *change)
{
    GBytes *value = entry->value;
    switch (entry->tag) {
    case TIFFTAG_XMLPACKET:
        return replace_value(entry, xmp_refreshed(value, change));
    case TIFFTAG_PHOTOSHOP:
        return change->depth <= MAX_NESTING &&
               replace_value(entry, photoshop_refreshed(value, change));
    case TIFFTAG_RICHTIFFIPTC:
        return replace_value(entry, iptc_refreshed(value, change));
    case TIFFTAG_GDAL_METADATA:
        return replace_value(entry, gdal_refreshed(value, change));
    case TIFFTAG_IMAGEDESCRIPTION:
        replace_value(entry, description_refreshed(value, change));
        break;
    default:
    }
    Carried thing = carried_find_number(CARRIER_TAG, entry->tag);
    if (!thing && may_hide_picture(entry) && embedded_in_bytes(entry->value))
        thing = CARRIED_PREVIEWS;
    if (thing == CARRIED_DESCRIPTIONS) /* In a TIFF file its writer renews them. */
        return change->same_format;
    const bool follows = thing == CARRIED_SIZES || thing == CARRIED_SUBJECT || thing == CARRIED_MAP;
    return follows ? carried_fate(change, thing) != FATE_DROP : carried_stays(change, thing);
}

static void set_side(Ifd *tags, int tag, int side)
{
    const IfdEntry *entry = ifd_find(tags, tag);
    if (entry)
        ifd_set_number(tags, tag,
                       entry->type == TIFF_SHORT && side <= G_MAXUINT16 ? TIFF_SHORT : TIFF_LONG,
                       side);
}

/* `tag` is the one across, and the next is the one down. */
static void follow_resolution(Ifd *tags, int tag, const PictureChange *change)
{
    for (int i = 0; i < 2 && change_resizes(change); i++) {
        guint64 parts[2];
        if (rational_from(ifd_rational(tags, tag + i) * change_factor(change, i), parts))
            ifd_set_numbers(tags, tag + i, TIFF_RATIONAL, parts, 2);
    }
    if (change_transposes(change))
        ifd_exchange(tags, tag, tag + 1);
}

static void follow_subject(Ifd *tags, int tag, PictureChange *change)
{
    const IfdEntry *entry = ifd_find(tags, tag);
    if (!entry)
        return;
    const int count = entry->count <= 4 ? (int)entry->count : 0;
    double area[4] = {};
    for (int i = 0; i < count; i++)
        area[i] = (double)ifd_number(tags, tag, i, 0);
    if (subject_area_follow(area, count, change)) {
        const guint64 whole[4] = {(guint64)area[0], (guint64)area[1], (guint64)area[2],
                                  (guint64)area[3]};
        ifd_set_numbers(tags, tag, TIFF_SHORT, whole, count);
    } else {
        ifd_remove(tags, tag);
        carried_give_up(change, CARRIED_SUBJECT);
    }
}

static void follow(Ifd *tags, PictureChange *change)
{
    if (change->turn > 1 && ifd_find(tags, TIFFTAG_ORIENTATION))
        ifd_set_number(tags, TIFFTAG_ORIENTATION, TIFF_SHORT, ORIENTATION_TOPLEFT);
    for (int axis = 0; axis < 2; axis++) {
        set_side(tags, TIFFTAG_IMAGEWIDTH + axis, change_side(change, axis));
        set_side(tags, EXIFTAG_PIXELXDIMENSION + axis, change_side(change, axis));
    }
    follow_resolution(tags, TIFFTAG_XRESOLUTION, change);
    follow_resolution(tags, EXIFTAG_FOCALPLANEXRESOLUTION, change);
    follow_subject(tags, EXIFTAG_SUBJECTAREA, change);
    follow_subject(tags, EXIFTAG_SUBJECTLOCATION, change);
    geotiff_follow(tags, change);
}

static void refresh_directory(Ifd *tags, PictureChange *change)
{
    for (guint i = tags->entries->len; i-- > 0;)
        if (!entry_stays(ifd_entry(tags, i), change))
            g_array_remove_index(tags->entries, i);
    imagej_refresh(tags, change);
    if (change_is_affine(change))
        follow(tags, change);
}

void ifd_refresh(Ifd *tags, PictureChange *change)
{
    change->depth++;
    refresh_directory(tags, change);
    ifd_refresh_maker_note(tags);
    if (ifd_child(tags, TIFFTAG_EXIFIFD))
        refresh_directory(ifd_child(tags, TIFFTAG_EXIFIFD), change);
    change->depth--;
}
