/* A TIFF file is written as its header, all pixels, and then all directories. */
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

static bool write_part(const IfdFile *file, const TiffPart *part, Raster *raster, int turn,
                       GError **error)
{
    g_autoptr(Raster) inks = tiff_colour_restore(part, raster);
    tiff_tags_refresh(part->tags, turn);
    return tiff_encode(file, part->tags, inks ? inks : raster, error);
}

/* In its old size, and where only the depth differs from the page's, in its old depth. */
static bool write_reduced(const Writing *writing, const IfdFile *file, const TiffPart *part,
                          Raster *page, GError **error)
{
    const bool transposed = orientation_transposes(writing->turn);
    Layout wanted = part->layout;
    wanted.width = transposed ? part->layout.height : part->layout.width;
    wanted.height = transposed ? part->layout.width : part->layout.height;
    g_autoptr(Raster) small = reshape_reduce(page, wanted.width, wanted.height,
                                             &document_page(writing->source, part->page)->nodata);
    const bool converts = wanted.colours == page->layout.colours && !wanted.inverted &&
                          !wanted.premultiplied && !layout_further_bands(&wanted) &&
                          !layout_pixels_equal(&wanted, &page->layout);
    g_autoptr(Raster) converted = converts ? reshape_convert(small, &wanted, &(bool){false}) : NULL;
    return write_part(file, part, converted ? converted : small, writing->turn, error);
}

static bool write_own_page(Writing *writing, const IfdFile *file, guint page, GPtrArray *copies,
                           GError **error)
{
    g_autoptr(Raster) raster = writing->result(writing, page, error);
    bool whole = raster && write_part(file, tiff_page_part(writing->source->own, page), raster,
                                      writing->turn, error);
    for (guint i = 0; whole && i < copies->len; i++)
        if (((TiffPart *)copies->pdata[i])->page == page)
            whole = write_reduced(writing, file, copies->pdata[i], raster, error);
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
    begin(writing, &file, tiff->chain->pdata[0]);
    g_autoptr(GPtrArray) copies = g_ptr_array_new();
    for (guint i = 0; i < tiff->parts->len; i++) {
        TiffPart *part = tiff_part(tiff, i);
        if (part->role == TIFF_PART_MASK)
            copy_part(&file, writing->source->file, part->tags);
        else if (part->role == TIFF_PART_REDUCED)
            g_ptr_array_add(copies, part);
    }
    for (guint page = 0; page < writing->source->pages->len; page++)
        if (!write_own_page(writing, &file, page, copies, error))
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
