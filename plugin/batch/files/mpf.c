/* The Multi-Picture Format, CIPA DC-007: stereo pairs, gain maps, depth maps and previews. */
#include "batch/files/jpeg-file.h"

enum {
    TAG_COUNT = 0xb001,
    TAG_ENTRIES = 0xb002,
    ENTRY_SIZE = 16, /* kind, size and offset of 4 bytes, and two dependent entries of 2 */
    CLASS_PREVIEW = 1,
    CLASS_ORIGINAL = 4, /* the picture before it was edited */
};

#define HAS_DEPENDENTS 0x80000000U

typedef struct {
    guint64 kind, size, offset, dependents;
} MpfPicture;

static GArray *pictures_of(const Ifd *tags)
{
    GArray *pictures = g_array_new(FALSE, FALSE, sizeof(MpfPicture));
    g_autoptr(GBytes) entries = ifd_bytes(tags, TAG_ENTRIES);
    for (size_t at = 0; entries && at + ENTRY_SIZE <= g_bytes_get_size(entries); at += ENTRY_SIZE) {
        guint64 fields[4];
        for (int i = 0; i < 4; i++)
            fields[i] = number_load((const guint8 *)g_bytes_get_data(entries, NULL) + at + 4 * i, 4,
                                    tags->big_endian);
        const MpfPicture picture = {fields[0], fields[1], fields[2], fields[3]};
        g_array_append_val(pictures, picture);
    }
    return pictures;
}

static bool is_preview(const MpfPicture *picture)
{
    const guint64 class = picture->kind >> 16 & 0xff;
    return class == CLASS_PREVIEW || class == CLASS_ORIGINAL;
}

Mpf mpf_find(const JpegFile *jpeg)
{
    Mpf mpf = {};
    for (guint i = 0; i < jpeg->markers->len && !mpf.index; i++) {
        const JpegMarker *marker = &g_array_index(jpeg->markers, JpegMarker, i);
        mpf.index = JPEG_CONTENT(marker, MARKER_ICC, JPEG_MPF);
        mpf.old_offset = marker->offset + sizeof JPEG_MPF;
    }
    return mpf;
}

bool mpf_is_cut_short(GBytes *index, Stream *file, guint64 offset, guint64 end)
{
    g_autoptr(Ifd) tags = exif_parse(index);
    g_autoptr(GArray) pictures = pictures_of(tags);
    bool beyond = false, placed = false;
    for (guint i = 1; i < pictures->len; i++) {
        const MpfPicture *picture = &g_array_index(pictures, MpfPicture, i);
        const guint64 start = offset + picture->offset;
        beyond |= !stream_holds(file, start, picture->size);
        placed |= start >= end && stream_has_text(file, start, "\xff");
    }
    return beyond && placed;
}

void mpf_list(const Mpf *mpf, Trailer *trailer)
{
    g_autoptr(Ifd) tags = exif_parse(mpf->index);
    g_autoptr(GArray) pictures = pictures_of(tags);
    for (guint i = 1; i < pictures->len; i++) {
        const MpfPicture *picture = &g_array_index(pictures, MpfPicture, i);
        trailer_list(trailer, mpf->old_offset + picture->offset, !is_preview(picture));
    }
}

/* Leaves in `pictures` those that stay, with their new offsets. */
static void copy_trailer(const Mpf *mpf, Writing *writing, const Trailer *trailer, GArray *pictures)
{
    Stream *from = writing->source->file, *to = writing->output;
    guint64 start = trailer->start;
    for (guint i = 1; i < pictures->len;) {
        MpfPicture *picture = &g_array_index(pictures, MpfPicture, i);
        const guint64 offset = mpf->old_offset + picture->offset;
        if (is_preview(picture)) {
            carried_give_up(&writing->change, CARRIED_PREVIEWS);
            if (offset >= start && stream_holds(from, offset, picture->size)) {
                trailer_copy(trailer, to, start, offset);
                start = offset + picture->size;
            }
            g_array_remove_index(pictures, i);
        } else {
            document_remark(writing->source, REMARK_ALWAYS,
                            "only its first picture is filtered; the others stay as they are");
            picture->offset = to->size + offset - start - mpf->new_offset;
            i++;
        }
    }
    trailer_copy(trailer, to, start, from->size);
}

static void patch(const Mpf *mpf, Stream *output, const Ifd *tags, guint64 offset, guint64 number)
{
    stream_write_number(output, mpf->new_offset + offset, number, 4, tags->big_endian);
}

void mpf_carry_trailer(const Mpf *mpf, Writing *writing, const Trailer *trailer)
{
    Stream *output = writing->output;
    g_autoptr(Ifd) tags = exif_parse(mpf->index);
    g_autoptr(GArray) pictures = pictures_of(tags);
    const guint before = pictures->len;
    if (before)
        g_array_index(pictures, MpfPicture, 0).size = output->size;
    copy_trailer(mpf, writing, trailer, pictures);

    const IfdEntry *entries = ifd_find(tags, TAG_ENTRIES), *count = ifd_find(tags, TAG_COUNT);
    const bool fewer = pictures->len < before;
    for (guint i = 0; i < pictures->len; i++) {
        const MpfPicture *picture = &g_array_index(pictures, MpfPicture, i);
        const guint64 at = entries->offset + i * ENTRY_SIZE;
        patch(mpf, output, tags, at, fewer ? picture->kind & ~HAS_DEPENDENTS : picture->kind);
        patch(mpf, output, tags, at + 4, picture->size);
        patch(mpf, output, tags, at + 8, picture->offset);
        patch(mpf, output, tags, at + 12, fewer ? 0 : picture->dependents);
    }
    if (fewer)
        patch(mpf, output, tags, entries->position + 4, pictures->len * ENTRY_SIZE);
    if (fewer && count && g_bytes_get_size(count->value) == 4)
        patch(mpf, output, tags, count->offset, pictures->len);
}
