/* One input is a file. Whatever a codec reads of it is written in every format, and what is written
 * must be read again, with the same pixels where the format holds them. */
#include "target.h"

#include <string.h>
#include <zlib.h>

#include "batch/files/document.h"
#include "batch/files/reshape.h"

#define PROMISE(condition) g_assert_true(condition)
#define MAX_BYTES 100000 /* of pixels: more finds nothing new, and is slow */

typedef struct {
    const Codec *target;
    Spool spool;
    int factor;    /* by which the pages grow */
    Raster *first; /* the first page as it was given to the codec */
} Trial;

static Document *open_bytes(const Codec *codec, const void *bytes, size_t size)
{
    g_autoptr(GBytes) held = g_bytes_new_static(bytes, size);
    g_autoptr(GError) error = NULL;
    Document *document = document_open(codec, stream_in_memory(held), &error);
    PROMISE(!document == !!error);
    return document;
}

static bool is_small(const Document *document)
{
    double bytes = 0;
    for (guint i = 0; i < document->pages->len; i++) {
        const Layout *layout = &document_page(document, i)->layout;
        bytes += (double)layout_row_size(layout) * layout->height + 1000;
    }
    return bytes <= MAX_BYTES;
}

static Raster *result(Writing *writing, guint index, GError **error)
{
    Trial *trial = writing->user;
    Page *page = document_page(writing->source, index);
    const bool upright = !writing->same_format || !page->keeps_orientation;
    g_autoptr(Raster) raster = document_read(writing->source, index, upright, &trial->spool, error);
    if (!raster)
        return NULL;
    const Layout *stored = &page->layout;
    writing->change.turn = upright ? page->orientation : 1;
    writing->change.from[0] = stored->width;
    writing->change.from[1] = stored->height;
    writing->change.to[0] = stored->width * trial->factor;
    writing->change.to[1] = stored->height * trial->factor;
    metadata_refresh(&page->metadata, &writing->change);
    if (trial->factor > 1) {
        g_autoptr(Raster) small = raster;
        raster = reshape_reduce(small, change_side(&writing->change, 0),
                                change_side(&writing->change, 1), &(Nodata){});
    }
    if (index == 0)
        trial->first = reshape_turn(raster, 1);
    if (writing->same_format || !trial->target->picture_bits)
        return g_steal_pointer(&raster);
    const Layout *old = &raster->layout;
    const Layout plain = layout_plain(old->width, old->height,
                                      (SampleType){SAMPLE_UNSIGNED, trial->target->picture_bits},
                                      old->colours, old->alpha && trial->target->has_alpha);
    return reshape_convert(raster, &plain, &(bool){false});
}

static void check_output(Trial *trial, const Writing *writing)
{
    const GByteArray *bytes = writing->output->memory;
    g_autoptr(Document) again = open_bytes(trial->target, bytes->data, bytes->len);
    /* Tags that made no sense are carried over, and may make another sense now. */
    if (trial->target == &tiff_codec && (!again || again->needs_gimp))
        return;
    PROMISE(again);
    g_autoptr(Raster) raster = document_read(again, 0, false, &trial->spool, NULL);
    PROMISE(raster || trial->target == &tiff_codec);
    if (!raster || !writing->same_format || trial->target == &jpeg_codec)
        return;
    const Layout *layout = &trial->first->layout;
    PROMISE(layout_row_size(layout) == layout_row_size(&raster->layout));
    PROMISE(layout->height == raster->layout.height);
    for (int y = 0; y < layout->height; y++)
        PROMISE(
            !memcmp(raster_row(trial->first, y), raster_row(raster, y), layout_row_size(layout)));
}

static void convert(const Codec *source, const Codec *target, const uint8_t *bytes, size_t size)
{
    g_autoptr(Document) document = open_bytes(source, bytes, size);
    if (!document || !source->read || document->needs_gimp || !is_small(document))
        return;
    Trial trial = {target, spool_in(g_get_tmp_dir(), NULL), .factor = size % 3 ? 1 : 2};
    if (size % 8 == 0) /* Some go through files, as large pictures do. */
        trial.spool.memory_limit = 1000;
    g_autoptr(Stream) output = stream_in_memory(NULL);
    g_autoptr(GError) error = NULL;
    Writing writing = {document, output, source == target, 90, .result = result, .user = &trial};
    writing.change = (PictureChange){.values = true, .same_format = source == target};
    const bool written = target->write(&writing, &error);
    PROMISE(written == !error);
    if (written)
        check_output(&trial, &writing);
    g_clear_pointer(&trial.first, raster_free);
}

/* Otherwise hardly a changed chunk would be looked at. */
static void mend_png_checksums(guint8 *bytes, size_t size)
{
    if (size < 8 || memcmp(bytes, "\x89PNG", 4) != 0)
        return;
    for (guint64 at = 8, length; at + 12 <= size; at += length + 12) {
        length = number_load(bytes + at, 4, true);
        if (at + 12 + length <= size)
            number_store(bytes + at + 8 + length, crc32(0, bytes + at + 4, length + 4), 4, true);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *given, size_t size)
{
    static const Codec *const codecs[] = {
        &fits_codec, &jpeg_codec, &png_codec, &tiff_codec, &bmp_codec, &exr_codec, &gif_codec,
        &heif_codec, &jxl_codec,  &pnm_codec, &psd_codec,  &tga_codec, &xcf_codec, &jp2_codec};
    g_autofree guint8 *bytes = g_memdup2(given, size);
    if (size % 16)
        mend_png_checksums(bytes, size);
    for (size_t i = 0; i < G_N_ELEMENTS(codecs); i++)
        for (size_t k = 0; codecs[k]->write && (k == 0 || codecs[i]->read); k++)
            convert(codecs[i], codecs[k], bytes, size);
    return 0;
}
