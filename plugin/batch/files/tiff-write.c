/* A TIFF file is written as its header, all pixels, and then all directories. */
#include <string.h>

#include "batch/failure.h"
#include "batch/files/reshape.h"
#include "batch/files/tiff-file.h"

#define CLASSIC_BYTES 4.2e9 /* 2³², less what deflate may add to noise */
#define NOTE_ROOM 1000000   /* the most padding that a maker note is worth */

static bool needs_bigtiff(const Writing *writing)
{
    const Document *source = writing->source;
    const TiffFile *tiff = writing->same_format ? source->own : NULL;
    double bytes = tiff ? (double)tiff->file.bytes_read : DOCUMENT_MAX_METADATA;
    for (guint i = 0; i < (tiff ? tiff->parts->len : source->pages->len); i++) {
        const Page *page = tiff ? NULL : document_page(source, i);
        const Layout *layout = tiff ? &tiff_part(tiff, i)->layout : &page->layout;
        const bool becomes_float = page && (page->scale != 1 || page->zero != 0);
        bytes += (double)layout_row_size(layout) * layout->height * (becomes_float ? 4 : 1) *
                 (1 + writing->growth);
    }
    return (tiff && tiff->file.wide) || bytes > CLASSIC_BYTES;
}

static void copy_part(const IfdFile *file, Stream *source, Ifd *tags)
{
    const IfdEntry *old = ifd_find(tags, tiff_offsets_tag(tags));
    g_autofree guint64 *offsets = g_new(guint64, old->count);
    for (guint64 i = 0; i < old->count; i++) {
        const guint64 size = ifd_number(tags, tiff_sizes_tag(tags), i, 0);
        offsets[i] = size ? file->stream->size : 0;
        stream_copy(file->stream, source, ifd_number(tags, old->tag, i, 0), size);
    }
    ifd_set_numbers(tags, old->tag, file->wide ? TIFF_LONG8 : TIFF_LONG, offsets, old->count);
}

static bool write_part(const IfdFile *file, const TiffPart *part, Raster *raster,
                       PictureChange *change, GError **error)
{
    g_autoptr(Raster) inks = tiff_colour_restore(part, raster);
    tiff_tags_refresh(part->tags, change);
    return tiff_encode(file, part->tags, inks ? inks : raster, error);
}

/* The page's change, for a part that keeps its share of the page's size. */
static PictureChange change_of_part(const PictureChange *page, const Layout *part)
{
    PictureChange change = *page;
    for (int axis = 0; axis < 2; axis++) {
        change.from[axis] = axis ? part->height : part->width;
        change.to[axis] =
            (int)(((gint64)change.from[axis] * page->to[axis] + page->from[axis] - 1) /
                  page->from[axis]);
    }
    return change;
}

/* Where only the depth differs from the page's, in its old depth. */
static bool write_reduced(Writing *writing, const IfdFile *file, const TiffPart *part, Raster *page,
                          GError **error)
{
    PictureChange change = change_of_part(&writing->change, &part->layout);
    Layout wanted = part->layout;
    wanted.width = change_side(&change, 0);
    wanted.height = change_side(&change, 1);
    g_autoptr(Raster) small = reshape_reduce(page, wanted.width, wanted.height,
                                             &document_page(writing->source, part->page)->nodata);
    const bool converts = wanted.colours == page->layout.colours && !wanted.inverted &&
                          !wanted.premultiplied && !layout_further_bands(&wanted) &&
                          !layout_pixels_equal(&wanted, &page->layout);
    g_autoptr(Raster) converted = converts ? reshape_convert(small, &wanted, &(bool){false}) : NULL;
    const bool whole = write_part(file, part, converted ? converted : small, &change, error);
    writing->change.dropped |= change.dropped;
    return whole;
}

/* A warp takes it at the page's size, and in 8 bits. NULL on error. */
static Raster *warp_mask(Writing *writing, guint page, Raster *mask, GError **error)
{
    const Layout *old = &mask->layout;
    const int *size = writing->change.from;
    const Layout bytes =
        layout_plain(old->width, old->height, (SampleType){SAMPLE_UNSIGNED, 8}, 1, false);
    g_autoptr(Raster) grey = reshape_convert(mask, &bytes, &(bool){false});
    g_autoptr(Raster) large = reshape_reduce(grey, size[0], size[1], &(Nodata){});
    g_autoptr(Raster) moved = writing->follow(writing, page, large, error);
    if (!moved)
        return NULL;
    g_autoptr(Raster) small = reshape_reduce(moved, old->width, old->height, &(Nodata){});
    return reshape_convert(small, old, &(bool){false});
}

/* Each pixel is the old one in which its centre lies. */
static Raster *resize_mask(Raster *mask, const int size[2])
{
    Layout layout = mask->layout;
    layout.width = size[0];
    layout.height = size[1];
    Raster *resized = raster_new(&layout, mask->spool);
    const size_t pixel = layout_pixel_size(&layout);
    for (int y = 0; y < size[1] && raster_goes_on(resized); y++) {
        const guint8 *from = raster_row(mask, (int)((y + 0.5) * mask->layout.height / size[1]));
        guint8 *to = raster_edit_row(resized, y);
        for (int x = 0; x < size[0]; x++)
            memcpy(to + x * pixel,
                   from + (size_t)((x + 0.5) * mask->layout.width / size[0]) * pixel, pixel);
    }
    return resized;
}

static bool write_mask(Writing *writing, const IfdFile *file, const TiffPart *part, Spool *spool,
                       GError **error)
{
    if (carried_fate(&writing->change, CARRIED_MASKS) == FATE_KEEP) {
        copy_part(file, writing->source->file, part->tags);
        return true;
    }
    if (part->layout.bands != 1 || part->layout.type.kind != SAMPLE_UNSIGNED ||
        part->layout.type.bits < 1 || part->layout.type.bits > 16)
        return fail(error, "its mask is of a kind that cannot follow the pixels");
    const Layout layout =
        layout_plain(part->layout.width, part->layout.height, part->layout.type, 1, false);
    g_autoptr(Raster) old = raster_new(&layout, spool);
    if (!tiff_decode_mask(writing->source->own, part, old, error))
        return false;
    PictureChange change = change_of_part(&writing->change, &layout);
    g_autoptr(Raster) fresh =
        change.warps ? warp_mask(writing, part->page, old, error) : resize_mask(old, change.to);
    tiff_tags_refresh(part->tags, &change);
    return fresh && tiff_encode(file, part->tags, fresh, error);
}

static bool write_own_page(Writing *writing, const IfdFile *file, guint page, GPtrArray *others,
                           GError **error)
{
    g_autoptr(Raster) raster = writing->result(writing, page, error);
    bool whole = raster && write_part(file, tiff_page_part(writing->source->own, page), raster,
                                      &writing->change, error);
    for (guint i = 0; whole && i < others->len; i++) {
        const TiffPart *part = others->pdata[i];
        if (part->page == page)
            whole = part->role == TIFF_PART_MASK
                        ? write_mask(writing, file, part, raster->spool, error)
                        : write_reduced(writing, file, part, raster, error);
    }
    return whole;
}

static void begin(const Writing *writing, const IfdFile *file, const Ifd *first)
{
    if (!ifd_write_header(file, first, NOTE_ROOM))
        document_remark(writing->source, REMARK_ALWAYS, TIFF_NOTE_MOVES);
}

static bool finish(const IfdFile *file, GPtrArray *chain, GError **error)
{
    guint64 link = 0;
    for (guint i = 0; i < chain->len; i++)
        ifd_write(file, chain->pdata[i], &link);
    return file->wide || file->stream->size <= G_MAXUINT32 ||
           fail(error, "cannot write the output: it has grown past the 4 GB of a TIFF file");
}

static bool write_own(Writing *writing, GError **error)
{
    const TiffFile *tiff = writing->source->own;
    const IfdFile file = {writing->output, tiff->file.big_endian, .wide = needs_bigtiff(writing)};
    ifd_refresh_maker_note(tiff->chain->pdata[0]);
    begin(writing, &file, tiff->chain->pdata[0]);
    g_autoptr(GPtrArray) others = g_ptr_array_new();
    for (guint i = 0, last = 0; i < tiff->parts->len; i++) {
        TiffPart *part = tiff_part(tiff, i);
        if (part->role == TIFF_PART_MASK) /* It follows what it masks. */
            part->page = last;
        last = part->page;
        if (part->role != TIFF_PART_PAGE)
            g_ptr_array_add(others, part);
    }
    for (guint page = 0; page < writing->source->pages->len; page++)
        if (!write_own_page(writing, &file, page, others, error))
            return false;
    return finish(&file, tiff->chain, error);
}

static bool write_converted(Writing *writing, GError **error)
{
    /* Exif's values are kept as bytes, so its order becomes the file's. */
    g_autoptr(Ifd) exif = exif_parse(document_page(writing->source, 0)->metadata.exif);
    const IfdFile file = {writing->output, exif && exif->big_endian,
                          .wide = needs_bigtiff(writing)};
    g_autoptr(GPtrArray) chain = g_ptr_array_new_with_free_func((GDestroyNotify)ifd_free);
    for (guint page = 0; page < writing->source->pages->len; page++) {
        g_autoptr(Raster) raster = writing->result(writing, page, error);
        if (!raster)
            return false;
        Ifd *tags =
            tiff_tags_of_page(writing, document_page(writing->source, page), file.big_endian);
        g_ptr_array_add(chain, tags);
        if (page == 0)
            begin(writing, &file, tags);
        tiff_tags_describe(tags, &raster->layout);
        tiff_choose_compression(tags, writing->source, page, &raster->layout);
        if (!tiff_encode(&file, tags, raster, error))
            return false;
    }
    return finish(&file, chain, error);
}

bool tiff_write(Writing *writing, GError **error)
{
    return (writing->same_format ? write_own : write_converted)(writing, error);
}
