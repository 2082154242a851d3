/* HEIF and AVIF, of which GIMP loads the primary picture alone. */
#include "batch/files/boxes.h"
#include "batch/files/document.h"

#define VERSION_SIZE 4 /* with its flags, at the start of some boxes */

static int count_coded_pictures(Stream *file, Box items)
{
    const int count_size = stream_number(file, items.start, 1, true) ? 4 : 2;
    int count = 0;
    for (Box item = {.end = items.start + VERSION_SIZE + count_size};
         box_next(file, &item, items.end);) {
        const int id_size = stream_number(file, item.start, 1, true) > 2 ? 4 : 2;
        const guint64 type = item.start + VERSION_SIZE + id_size + 2;
        count += stream_has_text(file, type, "hvc1") || stream_has_text(file, type, "av01") ||
                 stream_has_text(file, type, "grid");
    }
    return count;
}

/* Tiles of a grid, and thumbnails. */
static gint64 count_dependent_pictures(Stream *file, Box references)
{
    const int id_size = stream_number(file, references.start, 1, true) ? 4 : 2;
    gint64 count = 0;
    for (Box each = {.end = references.start + VERSION_SIZE};
         box_next(file, &each, references.end);) {
        if (strcmp(each.name, "dimg") == 0)
            count += (gint64)stream_number(file, each.start + id_size, 2, true);
        count += strcmp(each.name, "thmb") == 0;
    }
    return count;
}

static bool heif_open(Document *document, GError **error)
{
    Stream *file = document->file;
    if (box_find(file, 0, file->size, "moov").end)
        return document_refuse_animation(0, error);
    const Box meta = box_find(file, 0, file->size, "meta");
    const guint64 first = meta.start + VERSION_SIZE;
    const Box outer = box_find(file, first, meta.end, "iprp");
    const Box properties = box_find(file, outer.start, outer.end, "ipco");
    bool alpha = false;
    for (Box each = {.end = properties.start}; box_next(file, &each, properties.end);) {
        const guint64 at = each.start + VERSION_SIZE;
        const guint64 width = stream_number(file, at, 4, true);
        const guint64 height = stream_number(file, at + 4, 4, true);
        if (strcmp(each.name, "ispe") == 0 && !layout_check_size(width, height, 1, 1, error))
            return false;
        alpha |= stream_has_text(file, at, "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha") ||
                 stream_has_text(file, at, "urn:mpeg:hevc:2015:auxid:1");
    }
    if (count_coded_pictures(file, box_find(file, first, meta.end, "iinf")) >
        1 + alpha + count_dependent_pictures(file, box_find(file, first, meta.end, "iref")))
        document_remark(document, REMARK_PIXELS,
                        "its further pictures, such as a depth or gain map, are not kept");
    return true;
}

const Codec heif_codec = {"HEIF", .open = heif_open};
