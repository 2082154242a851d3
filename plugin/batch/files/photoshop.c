/* Photoshop's image resources: "8BIM", a number, a name, a size and the data, with the name and
 * the data padded to even lengths. */
#include <math.h>

#include "batch/files/embedded.h"
#include "batch/files/metadata.h"
#include "batch/files/xmp.h"

enum {
    RESOLUTION = 1005,
    IPTC = 1028,
    GUIDES = 1032,
    SLICES = 1050,
    EXIF = 1058,
    MORE_EXIF = 1059,
    XMP = 1060,
    CLIPPING_PATH_NAME = 2999,
};

typedef struct {
    int number;
    guint64 data, size, end;
} Resource;

static bool resource_at(Stream *stream, guint64 offset, Resource *resource)
{
    const guint64 name = (stream_number(stream, offset + 6, 1, true) + 2) / 2 * 2;
    resource->number = (int)stream_number(stream, offset + 4, 2, true);
    resource->size = stream_number(stream, offset + 6 + name, 4, true);
    resource->data = offset + 10 + name;
    resource->end = MIN(resource->data + (resource->size + 1) / 2 * 2, stream->size);
    static const char *const signatures[] = {"8BIM", "AgHg", "DCSR", "MeSa", "PHUT"};
    bool is_signed = false;
    for (size_t i = 0; i < G_N_ELEMENTS(signatures); i++)
        is_signed |= stream_has_text(stream, offset, signatures[i]);
    return is_signed && stream_holds(stream, resource->data, resource->size);
}

/* Each dataset is 0x1c, a record, a number and a size, or the length of a longer size. */
GBytes *iptc_refreshed(GBytes *iptc, PictureChange *change)
{
    const guint64 first_preview = 0x1c02c8, last_preview = 0x1c02ca; /* 2:200 to 2:202 */
    g_autoptr(Stream) from = stream_in_memory(iptc), to = stream_in_memory(NULL);
    guint64 at = 0;
    for (guint64 name; (name = stream_number(from, at, 3, true)) >> 16 == 0x1c;) {
        guint64 size = stream_number(from, at + 3, 2, true);
        if (size > 0x8000 && size <= 0x8004)
            size = size - 0x8000 + stream_number(from, at + 5, (int)size - 0x8000, true);
        size = MIN(5 + size, from->size - at);
        if (name < first_preview || name > last_preview ||
            carried_stays(change, CARRIED_THUMBNAILS))
            stream_append(to, from->memory->data + at, size);
        at += size;
    }
    stream_copy(to, from, at, from->size - at);
    return stream_bytes(to, 0, to->size);
}

/* Two signed fixed-point numbers, across and down. */
static void follow_pair(Stream *data, const guint64 offsets[2], double one, bool is_point,
                        const PictureChange *change)
{
    double pair[2];
    for (int i = 0; i < 2; i++)
        pair[i] = (gint32)stream_number(data, offsets[i], 4, true) / one;
    if (is_point)
        change_point(change, PLACE_RELATIVE, pair);
    else
        change_extent(change, PLACE_PIXELS, pair);
    for (int i = 0; i < 2; i++)
        stream_write_number(data, offsets[i],
                            (guint32)(gint32)CLAMP(round(pair[i] * one), G_MININT32, G_MAXINT32), 4,
                            true);
}

/* A path is made of records. Those of a knot hold three points, each down before across. */
static void follow_path(Stream *path, const PictureChange *change)
{
    constexpr int record = 26;
    for (guint64 at = 0; stream_holds(path, at, record); at += record) {
        const guint64 kind = stream_number(path, at, 2, true);
        for (guint64 point = at + 2; kind < 6 && kind % 3 && point < at + record; point += 8)
            follow_pair(path, (guint64[]){point + 4, point}, 1 << 24, true, change);
    }
}

/* Photoshop writes these for every picture: no guide, and one slice of the whole. */
static bool is_idle(int number, Stream *data)
{
    const guint64 count = 24 + 2 * stream_number(data, 20, 4, true); /* after a name */
    return number == GUIDES ? stream_number(data, 12, 4, true) == 0
                            : number == SLICES && stream_number(data, 0, 4, true) == 6 &&
                                  stream_number(data, count, 4, true) <= 1;
}

/* NULL to leave it out. */
static GBytes *resource_refreshed(int number, GBytes *old, PictureChange *change)
{
    if (number == IPTC)
        return iptc_refreshed(old, change);
    if (number == XMP)
        return xmp_refreshed(old, change);
    if (number == EXIF || number == MORE_EXIF)
        return exif_refreshed(old, change);
    g_autoptr(Stream) data = stream_in_memory(old);
    if (is_idle(number, data))
        return number == SLICES && change_is_affine(change) ? NULL : g_bytes_ref(old);
    Carried thing = carried_find_number(CARRIER_PHOTOSHOP, number);
    if (!thing && embedded_in_bytes(old))
        thing = CARRIED_PREVIEWS;
    if (thing != CARRIED_SIZES && thing != CARRIED_PATHS)
        return carried_stays(change, thing) ? g_bytes_ref(old) : NULL;
    const Fate fate = carried_fate(change, thing);
    if (fate == FATE_FOLLOW && number == RESOLUTION && data->size >= 12)
        follow_pair(data, (guint64[]){0, 8}, 1 << 16, false, change);
    else if (fate == FATE_FOLLOW && thing == CARRIED_PATHS && number != CLIPPING_PATH_NAME)
        follow_path(data, change);
    return fate == FATE_DROP ? NULL : stream_bytes(data, 0, data->size);
}

GBytes *photoshop_refreshed(GBytes *resources, PictureChange *change)
{
    g_autoptr(Stream) from = stream_in_memory(resources), to = stream_in_memory(NULL);
    guint64 offset = 0;
    for (Resource each; resource_at(from, offset, &each); offset = each.end) {
        g_autoptr(GBytes) old = stream_bytes(from, each.data, each.size);
        g_autoptr(GBytes) fresh = resource_refreshed(each.number, old, change);
        if (fresh && g_bytes_equal(fresh, old)) {
            stream_append(to, from->memory->data + offset, each.end - offset);
        } else if (fresh) {
            stream_append(to, from->memory->data + offset, each.data - 4 - offset);
            stream_append_number(to, g_bytes_get_size(fresh), 4, true);
            stream_append_bytes(to, fresh);
            stream_pad(to, 2, 0);
        }
    }
    g_autoptr(GBytes) rest = stream_bytes(from, offset, from->size - offset);
    if (!embedded_in_bytes(rest) || carried_stays(change, CARRIED_PREVIEWS))
        stream_append_bytes(to, rest);
    return stream_bytes(to, 0, to->size);
}

GBytes *photoshop_iptc(GBytes *resources)
{
    g_autoptr(Stream) stream = stream_in_memory(resources);
    for (Resource each = {0}; resource_at(stream, each.end, &each);)
        if (each.number == IPTC)
            return stream_bytes(stream, each.data, each.size);
    return NULL;
}

GBytes *photoshop_with_iptc(GBytes *resources, GBytes *iptc)
{
    g_autoptr(GBytes) present = photoshop_iptc(resources);
    if (present)
        return g_bytes_ref(resources);
    g_autoptr(Stream) stream = stream_in_memory(NULL);
    stream_append(stream, "8BIM", 4);
    stream_append_number(stream, IPTC, 2, true);
    stream_append_number(stream, 0, 2, true);
    stream_append_number(stream, g_bytes_get_size(iptc), 4, true);
    stream_append_bytes(stream, iptc);
    stream_pad(stream, 2, 0);
    if (resources)
        stream_append_bytes(stream, resources);
    return stream_bytes(stream, 0, stream->size);
}
