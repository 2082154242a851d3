#include <string.h>

#include "batch/failure.h"
#include "batch/files/tiff-file.h"

#define MAX_TILE_BYTES 64000000
#define MAX_STRIP_BYTES 32000000 /* a larger strip is read row by row */
#define MAX_SUBSAMPLING 4

typedef struct {
    TiffFile *file;
    const TiffPart *part;
    Raster *raster;
    int planes; /* 1, or a plane for each band */
    bool tiled;
    bool by_rows;      /* a large strip is taken for many of one row */
    int width, height; /* of a tile or strip */
    size_t stride;     /* of a row, or of `down` rows */
    guint8 *chunk;
    const Nodata *nodata;
    int across, down; /* the pixels that share one Cb and one Cr */
} Decoder;

static bool complain(const TiffFile *tiff, GError **error)
{
    const char *complaint = tiff->client.complaint;
    static const char *const limits[] = {"not configured", "not supported", "not implemented",
                                         "data precision"};
    for (size_t i = 0; complaint && i < G_N_ELEMENTS(limits); i++)
        if (strstr(complaint, limits[i]))
            return fail(error, "it cannot be read: %s", complaint);
    return fail(error, "the file is damaged: %s", complaint ? complaint : "it cannot be decoded");
}

static unsigned stored_sample(const guint8 *row, size_t index, int bits)
{
    unsigned value = 0;
    for (size_t bit = index * bits; bit < (index + 1) * bits; bit++)
        value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    return value;
}

static bool is_subsampled(const Decoder *decoder)
{
    return decoder->across * decoder->down > 1;
}

/* A block holds its pixels' Y, row by row, and then their Cb and Cr. */
static void unpack_blocks(const Decoder *decoder, int y, int width, guint8 *to)
{
    const size_t size = sample_size(decoder->raster->layout.type);
    const int lumas = decoder->across * decoder->down;
    const guint8 *row = decoder->chunk + y / decoder->down * decoder->stride;
    for (int x = 0; x < width; x++, to += 3 * size) {
        const guint8 *block = row + x / decoder->across * (lumas + 2) * size;
        memcpy(to, block + (y % decoder->down * decoder->across + x % decoder->across) * size,
               size);
        memcpy(to + size, block + lumas * size, 2 * size);
    }
}

static void unpack_row(const Decoder *decoder, int y, int plane, int width, guint8 *to)
{
    if (is_subsampled(decoder)) {
        unpack_blocks(decoder, y, width, to);
        return;
    }
    const guint8 *from = decoder->chunk + y * decoder->stride;
    const Layout *layout = &decoder->raster->layout;
    const size_t size = sample_size(layout->type), pixel = layout_pixel_size(layout);
    const bool as_stored = layout->type.bits % 8 == 0;
    const int bands = layout->bands / decoder->planes;
    if (as_stored && decoder->planes == 1) {
        memcpy(to, from, width * pixel);
        return;
    }
    for (size_t x = 0, i = 0; x < (size_t)width; x++, to += pixel) {
        for (int band = plane; band < plane + bands; band++, i++) {
            if (as_stored)
                memcpy(to + band * size, from + i * size, size);
            else
                sample_store(layout->type, to, band, stored_sample(from, i, layout->type.bits));
        }
    }
}

/* GDAL leaves out a block that holds no data. */
static void fill_absent(const Decoder *decoder, size_t size)
{
    const SampleType type = decoder->raster->layout.type;
    memset(decoder->chunk, 0, size);
    g_autofree char *text = ifd_text(decoder->part->tags, TIFFTAG_GDAL_NODATA);
    if (!text || type.bits % 8)
        return;
    const double value =
        decoder->nodata->count ? decoder->nodata->values[0] : g_ascii_strtod(text, NULL);
    for (size_t i = 0; i < size / sample_size(type); i++)
        sample_store(type, decoder->chunk, i, value);
}

/* For one row libtiff loads the whole strip, which only a compressed one is worth. */
static bool decode_row(const Decoder *decoder, guint32 strip, int y, int plane)
{
    TIFF *tiff = decoder->file->decoder;
    guint16 compression = 0;
    guint32 rows = 0;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &rows);
    if (compression != COMPRESSION_NONE)
        return TIFFReadScanline(tiff, decoder->chunk, y, plane) == 1;
    const tmsize_t size = (tmsize_t)decoder->stride;
    const guint64 offset = (guint64)(y % rows) * size;
    g_autofree guint8 *stored = samples_new(size, 1);
    return offset + size <= TIFFGetStrileByteCount(tiff, strip) &&
           stream_read(decoder->file->client.stream,
                       TIFFGetStrileOffset(tiff, strip) + decoder->part->shift + offset, stored,
                       size) &&
           TIFFReadFromUserBuffer(tiff, strip, stored, size, decoder->chunk, size);
}

static bool decode_chunk(const Decoder *decoder, RasterRect rect, int plane)
{
    TIFF *tiff = decoder->file->decoder;
    const guint32 index = decoder->tiled ? TIFFComputeTile(tiff, rect.x, rect.y, 0, plane)
                                         : TIFFComputeStrip(tiff, rect.y, plane);
    const int rows = decoder->tiled ? decoder->height : rect.height;
    const tmsize_t size = (tmsize_t)decoder->stride * ((rows + decoder->down - 1) / decoder->down);
    const Ifd *tags = decoder->part->tags;
    if (ifd_number(tags, tiff_offsets_tag(tags), index, 1) == 0 &&
        ifd_number(tags, tiff_sizes_tag(tags), index, 1) == 0) {
        fill_absent(decoder, size);
        return true;
    }
    if (decoder->tiled)
        return TIFFReadEncodedTile(tiff, index, decoder->chunk, size) == size;
    if (decoder->by_rows)
        return decode_row(decoder, index, rect.y, plane);
    return TIFFReadEncodedStrip(tiff, index, decoder->chunk, size) == size;
}

static void store_chunk(const Decoder *decoder, RasterRect rect, int plane)
{
    Raster *raster = decoder->raster;
    const size_t row = rect.width * layout_pixel_size(&raster->layout);
    g_autofree guint8 *tile = decoder->tiled ? samples_new(rect.height, row) : NULL;
    if (tile && plane > 0)
        raster_read(raster, rect, tile, 0);
    for (int y = 0; y < rect.height; y++)
        unpack_row(decoder, y, plane, rect.width,
                   tile ? tile + y * row : raster_edit_row(raster, rect.y + y));
    if (tile)
        raster_write(raster, rect, tile, 0);
}

static bool decode_plane(const Decoder *decoder, int plane)
{
    const Layout *layout = &decoder->raster->layout;
    for (int y = 0; y < layout->height && raster_goes_on(decoder->raster); y += decoder->height) {
        for (int x = 0; x < layout->width; x += decoder->width) {
            const RasterRect rect = {x, y, MIN(decoder->width, layout->width - x),
                                     MIN(decoder->height, layout->height - y)};
            if (!decode_chunk(decoder, rect, plane) || decoder->file->client.complaint)
                return false;
            store_chunk(decoder, rect, plane);
        }
    }
    return true;
}

/* Has libtiff give the samples that part->stored describes. */
static void set_up_codec(Decoder *decoder)
{
    TIFF *tiff = decoder->file->decoder;
    guint16 compression = 0, photometric = 0, across = 1, down = 1;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &photometric);
    if (decoder->part->model == TIFF_YCBCR)
        TIFFGetFieldDefaulted(tiff, TIFFTAG_YCBCRSUBSAMPLING, &across, &down);
    else if (compression == COMPRESSION_JPEG && photometric == PHOTOMETRIC_YCBCR)
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    else if (decoder->part->model == TIFF_LOG &&
             (compression == COMPRESSION_SGILOG || compression == COMPRESSION_SGILOG24))
        TIFFSetField(tiff, TIFFTAG_SGILOGDATAFMT, SGILOGDATAFMT_FLOAT);
    decoder->across = across;
    decoder->down = down;
}

/* Asks libtiff, and checks that it has read the tags as we have. */
static bool find_geometry(Decoder *decoder)
{
    TIFF *tiff = decoder->file->decoder;
    const Layout *layout = &decoder->raster->layout;
    guint16 bits = 0, bands = 0, planar = 0;
    guint32 width = layout->width, height = 0;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &bands);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
    decoder->tiled = TIFFIsTiled(tiff);
    if (decoder->tiled) {
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &width);
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &height);
    } else {
        TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &height);
        decoder->by_rows = TIFFStripSize(tiff) > MAX_STRIP_BYTES && !is_subsampled(decoder);
        height = decoder->by_rows ? 1 : MIN(height, (guint32)layout->height);
    }
    const double bytes = (double)width * height * (double)layout_pixel_size(layout);
    if (bytes == 0 || (decoder->tiled && bytes > MAX_TILE_BYTES))
        return false;
    decoder->width = (int)width;
    decoder->height = (int)height;
    decoder->planes = planar == PLANARCONFIG_SEPARATE ? bands : 1;
    if (bits != layout->type.bits || bands != layout->bands || decoder->across < 1 ||
        decoder->across > MAX_SUBSAMPLING || decoder->down < 1 || decoder->down > MAX_SUBSAMPLING)
        return false;
    if (is_subsampled(decoder)) {
        const size_t blocks = (width + decoder->across - 1) / decoder->across;
        decoder->stride = blocks * (decoder->across * decoder->down + 2) * (bits / 8);
        return decoder->planes == 1;
    }
    decoder->stride = decoder->tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
    return decoder->stride == ((size_t)width * bits * (bands / decoder->planes) + 7) / 8;
}

static bool decode(Decoder *decoder, GError **error)
{
    TiffFile *tiff = decoder->file;
    if (!tiff->decoder) /* Mapped into memory, the whole file would count as ours. */
        tiff->decoder = tiff_client_open(&tiff->client, "rmh");
    if (!tiff->decoder || !TIFFSetSubDirectory(tiff->decoder, decoder->part->tags->offset))
        return complain(tiff, error);
    set_up_codec(decoder);
    g_clear_pointer(&tiff->client.complaint, g_free);
    if (!find_geometry(decoder))
        return fail(error,
                    "the file is damaged: its tags contradict each other, or its tiles are "
                    "larger than %d MB",
                    MAX_TILE_BYTES / 1000000);
    g_autofree guint8 *chunk = decoder->chunk =
        g_try_malloc0_n((decoder->height + decoder->down - 1) / decoder->down, decoder->stride);
    if (!chunk)
        return fail(error, "it is too large: one of its strips does not fit in memory");

    tiff->client.shift = decoder->part->shift;
    tiff->client.at_pixels = true;
    bool whole = true;
    for (int plane = 0; plane < decoder->planes && whole; plane++)
        whole = decode_plane(decoder, plane);
    tiff->client.at_pixels = false;
    return whole || complain(tiff, error);
}

bool tiff_decode(Document *document, guint page, Raster *raster, GError **error)
{
    const TiffPart *part = tiff_page_part(document->own, page);
    g_autoptr(Raster) stored =
        part->model == TIFF_PLAIN ? nullptr : raster_new(&part->stored, raster->spool);
    Decoder decoder = {document->own, part, stored ? stored : raster,
                       .nodata = &document_page(document, page)->nodata};
    if (!decode(&decoder, error))
        return false;
    if (stored)
        tiff_colour_convert(part, stored, raster);
    return true;
}

bool tiff_decode_mask(TiffFile *tiff, const TiffPart *part, Raster *raster, GError **error)
{
    return decode(&(Decoder){tiff, part, raster, .nodata = &(Nodata){}}, error);
}
