/* The Multi-Picture Format, CIPA DC-007: stereo pairs, gain maps, depth maps and previews. */
#include "batch/files/jpeg-file.h"

enum {
    TAG_COUNT = 0xb001,
    TAG_ENTRIES = 0xb002,
    ENTRY_SIZE = 16, /* kind, size and offset of 4 bytes, and two dependent entries of 2 */
    CLASS_PREVIEW = 1,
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
    return (picture->kind >> 16 & 0xff) == CLASS_PREVIEW;
}

int mpf_count_companions(GBytes *index)
{
    g_autoptr(Ifd) tags = exif_parse(index);
    g_autoptr(GArray) pictures = pictures_of(tags);
    int count = 0;
    for (guint i = 1; i < pictures->len; i++)
        count += !is_preview(&g_array_index(pictures, MpfPicture, i));
    return count;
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

/* Copies from `start` on, and leaves in `pictures` those that stay, with their new offsets. */
static void copy_trailer(const Mpf *mpf, Writing *writing, guint64 start, GArray *pictures)
{
    Stream *from = writing->source->file, *to = writing->output;
    for (guint i = 1; i < pictures->len;) {
        MpfPicture *picture = &g_array_index(pictures, MpfPicture, i);
        const guint64 offset = mpf->old_offset + picture->offset;
        if (is_preview(picture)) {
            document_remark(writing->source, REMARK_ALWAYS,
                            "its preview would show the old picture, and is left out");
            if (offset >= start && stream_holds(from, offset, picture->size)) {
                stream_copy(to, from, start, offset - start);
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
    stream_copy(to, from, start, from->size - start);
}

static void patch(const Mpf *mpf, Stream *output, const Ifd *tags, guint64 offset, guint64 number)
{
    stream_write_number(output, mpf->new_offset + offset, number, 4, tags->big_endian);
}

void mpf_carry_trailer(const Mpf *mpf, Writing *writing, guint64 start)
{
    Stream *output = writing->output;
    g_autoptr(Ifd) tags = exif_parse(mpf->index);
    g_autoptr(GArray) pictures = pictures_of(tags);
    const guint before = pictures->len;
    if (before)
        g_array_index(pictures, MpfPicture, 0).size = output->size;
    copy_trailer(mpf, writing, start, pictures);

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
