/* The start of a JPEG XL codestream. GIMP loads the first frame of an animation without a word. */
#include "batch/files/boxes.h"
#include "batch/files/document.h"

typedef struct {
    Stream *file;
    guint64 position; /* in bits, from the lowest of each byte */
} Bits;

/* Two bits choose one of four ranges, each an offset and a number of further bits. */
typedef struct {
    guint32 offset[4];
    int bits[4];
} Ranges;

static guint64 take(Bits *bits, int count)
{
    guint64 value = 0;
    for (int i = 0; i < count; i++, bits->position++)
        value |= (stream_number(bits->file, bits->position / 8, 1, true) >> bits->position % 8 & 1)
                 << i;
    return value;
}

static guint64 take_ranged(Bits *bits, Ranges ranges)
{
    const guint64 choice = take(bits, 2);
    return ranges.offset[choice] + take(bits, ranges.bits[choice]);
}

static guint64 take_side(Bits *bits, bool in_eights, bool of_preview)
{
    if (of_preview)
        return take_ranged(bits, in_eights ? (Ranges){{16, 32, 1, 33}, {0, 0, 5, 9}}
                                           : (Ranges){{1, 65, 321, 1345}, {6, 8, 10, 12}});
    return in_eights ? 8 * (take(bits, 5) + 1)
                     : take_ranged(bits, (Ranges){{1, 1, 1, 1}, {9, 13, 18, 30}});
}

static bool take_size(Bits *bits, bool of_preview, GError **error)
{
    static const double shapes[] = {0, 1, 1.2, 4.0 / 3, 1.5, 16.0 / 9, 1.25, 2};
    const bool in_eights = take(bits, 1);
    const guint64 height = take_side(bits, in_eights, of_preview), shape = take(bits, 3);
    const guint64 width =
        shape ? (guint64)((double)height * shapes[shape]) : take_side(bits, in_eights, of_preview);
    return layout_check_size(width, height, 1, 1, error);
}

static guint64 find_codestream(Stream *file)
{
    if (stream_has_text(file, 0, "\xff\x0a"))
        return 0;
    const Box whole = box_find(file, 0, file->size, "jxlc");
    return whole.end ? whole.start : box_find(file, 0, file->size, "jxlp").start + 4;
}

static bool jxl_open(Document *document, GError **error)
{
    const guint64 start = find_codestream(document->file);
    Bits bits = {document->file, 8 * (start + 2)};
    if (!stream_has_text(document->file, start, "\xff\x0a"))
        return true;
    if (!take_size(&bits, false, error))
        return false;
    if (take(&bits, 1)) /* All else is as by default. */
        return true;
    if (take(&bits, 1)) {
        take(&bits, 3); /* the orientation */
        if (take(&bits, 1))
            take_size(&bits, false, NULL);
        if (take(&bits, 1))
            take_size(&bits, true, NULL);
        if (take(&bits, 1))
            return document_refuse_animation(0, error);
    }
    const bool floats = take(&bits, 1);
    take_ranged(&bits, (Ranges){.bits = {0, 0, 0, 6}}); /* the depth */
    take(&bits, floats ? 5 : 1);                        /* the exponent's, and a hint */
    const guint64 extra = take_ranged(&bits, (Ranges){{0, 1, 2, 1}, {0, 0, 4, 12}});
    /* A channel is alpha by default, or by its type being 0. */
    if (extra > 1 || (extra == 1 && !take(&bits, 1) && take(&bits, 2)))
        document_remark(document, REMARK_PIXELS,
                        "its channels other than colour and alpha are not kept");
    return true;
}

const Codec jxl_codec = {"JPEG XL", .open = jxl_open};
