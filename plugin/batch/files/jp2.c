/* The size marker of a JPEG 2000 codestream, which tells of its components. */
#include "batch/files/boxes.h"
#include "batch/files/document.h"

#define START "\xff\x4f\xff\x51"

static bool jp2_open(Document *document, GError **error)
{
    Stream *file = document->file;
    const bool boxed = !stream_has_text(file, 0, START);
    const guint64 start = boxed ? box_find(file, 0, file->size, "jp2c").start : 0;
    if (!stream_has_text(file, start, START))
        return true;
    const guint64 depth = stream_number(file, start + 42, 1, true), is_signed = 0x80;
    const int bits = (int)(depth & ~is_signed) + 1;
    if (depth & is_signed)
        document_remark(document, REMARK_PIXELS, "its signed values are shifted");
    if (bits != 8 && bits != 16)
        document_remark(document, REMARK_ALWAYS, "its values of %d bits are stretched", bits);
    if (boxed && box_find(file, 0, file->size, "uuid").end)
        document_remark(document, REMARK_ALWAYS, "its metadata, such as GeoJP2's, is not kept");
    guint32 sides[2];
    for (int i = 0; i < 2; i++) /* The far edge, less the near one. */
        sides[i] = (guint32)(stream_number(file, start + 8 + 4 * i, 4, true) -
                             stream_number(file, start + 16 + 4 * i, 4, true));
    return layout_check_size(sides[0], sides[1], 1, 1, error);
}

const Codec jp2_codec = {"JPEG 2000", .open = jp2_open};
