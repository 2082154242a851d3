#include <string.h>

#include "batch/failure.h"
#include "batch/files/tiff-file.h"

#define MAX_TILE_BYTES 64000000
#define MAX_STRIP_BYTES 32000000 /* a larger strip is read row by row */

typedef struct {
    TiffFile *file;
    const TiffPart *part;
    Raster *raster;
    int bits, bands; /* as stored */
    int planes;      /* 1, or a plane for each band */
    bool tiled;
    int width, height; /* of a tile or strip */
    size_t stride;
    guint8 *chunk;
    const Nodata *nodata;
    guint16 (*palette)[4]; /* of a part that is expanded */
} Decoder;

static bool complain(const TiffFile *tiff, GError **error)
{
    const char *complaint = tiff->client.complaint;
    if (complaint && strstr(complaint, "not configured"))
        return fail(error, "it cannot be read: %s", complaint);
    return fail(error, "the file is damaged: %s", complaint ? complaint : "it cannot be decoded");
}

static unsigned stored_sample(const guint8 *row, size_t index, int bits)
{
    if (bits == 16)
        return ((const guint16 *)row)[index];
    unsigned value = 0;
    for (size_t bit = index * bits; bit < (index + 1) * bits; bit++)
        value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    return value;
}

static void put_expanded(const Decoder *decoder, unsigned value, int band, guint8 *pixel)
{
    const Layout *layout = &decoder->raster->layout;
    if (band > 0)
        sample_store(layout->type, pixel, 3,
                     value * sample_white(layout->type) / ((1 << decoder->bits) - 1));
    for (int i = 0; band == 0 && i < layout->bands; i++)
        sample_store(layout->type, pixel, i,
                     decoder->palette[value][i] >> (16 - layout->type.bits));
}

static void unpack_row(const Decoder *decoder, const guint8 *from, int plane, int width, guint8 *to)
{
    const Layout *layout = &decoder->raster->layout;
    const size_t size = sample_size(layout->type), pixel = layout_pixel_size(layout);
    const bool as_stored = !decoder->palette && decoder->bits % 8 == 0;
    const int bands = decoder->bands / decoder->planes;
    if (as_stored && decoder->planes == 1) {
        memcpy(to, from, width * pixel);
        return;
    }
    for (size_t x = 0, i = 0; x < (size_t)width; x++, to += pixel) {
        for (int band = plane; band < plane + bands; band++, i++) {
            if (as_stored)
                memcpy(to + band * size, from + i * size, size);
            else if (decoder->palette)
                put_expanded(decoder, stored_sample(from, i, decoder->bits), band, to);
            else
                sample_store(layout->type, to, band, stored_sample(from, i, decoder->bits));
        }
    }
}

/* GDAL leaves out a block that holds no data. */
static void fill_absent(const Decoder *decoder, size_t size)
{
    const SampleType type = decoder->raster->layout.type;
    memset(decoder->chunk, 0, size);
    g_autofree char *text = ifd_text(decoder->part->tags, TIFFTAG_GDAL_NODATA);
    if (!text || decoder->palette || decoder->bits % 8)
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
    const tmsize_t size =
        (tmsize_t)decoder->stride * (decoder->tiled ? decoder->height : rect.height);
    const Ifd *tags = decoder->part->tags;
    if (ifd_number(tags, tiff_offsets_tag(tags), index, 1) == 0 &&
        ifd_number(tags, tiff_sizes_tag(tags), index, 1) == 0) {
        fill_absent(decoder, size);
        return true;
    }
    if (decoder->tiled)
        return TIFFReadEncodedTile(tiff, index, decoder->chunk, size) == size;
    if (TIFFStripSize(tiff) > MAX_STRIP_BYTES)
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
        unpack_row(decoder, decoder->chunk + y * decoder->stride, plane, rect.width,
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

static void *make_palette(const Ifd *tags, int bits)
{
    const guint count = 1U << bits;
    const bool has_map = ifd_find(tags, TIFFTAG_COLORMAP);
    const bool inverted = ifd_number(tags, TIFFTAG_PHOTOMETRIC, 0, 1) == PHOTOMETRIC_MINISWHITE;
    guint64 largest = 0; /* Old programs write palettes of 8 bits. */
    for (guint i = 0; i < 3 * count; i++)
        largest = MAX(largest, ifd_number(tags, TIFFTAG_COLORMAP, i, 0));
    g_autofree char *nodata = ifd_text(tags, TIFFTAG_GDAL_NODATA);
    guint16(*palette)[4] = samples_new(count, sizeof *palette);
    for (guint i = 0; i < count; i++) {
        for (int c = 0; c < 3; c++)
            palette[i][c] = has_map ? ifd_number(tags, TIFFTAG_COLORMAP, c * count + i, 0) *
                                          (largest < 256 ? 257 : 1)
                                    : (i != inverted) * G_MAXUINT16;
        palette[i][3] = nodata && g_ascii_strtod(nodata, NULL) == i ? 0 : G_MAXUINT16;
    }
    return palette;
}

/* Asks libtiff, and checks that it has read the tags as we have. */
static bool find_geometry(Decoder *decoder)
{
    TIFF *tiff = decoder->file->decoder;
    const Layout *layout = &decoder->raster->layout;
    guint16 compression = 0, model = 0, bits = 0, bands = 0, planar = 0;
    guint32 width = layout->width, height = 0;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &model);
    if (compression == COMPRESSION_JPEG && model == PHOTOMETRIC_YCBCR)
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &bands);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
    decoder->tiled = TIFFIsTiled(tiff);
    if (decoder->tiled) {
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &width);
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &height);
    } else {
        TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &height);
        height = TIFFStripSize(tiff) > MAX_STRIP_BYTES ? 1 : MIN(height, (guint32)layout->height);
    }
    const double bytes = (double)width * height * (double)layout_pixel_size(layout);
    if (bytes == 0 || (decoder->tiled && bytes > MAX_TILE_BYTES))
        return false;
    decoder->width = (int)width;
    decoder->height = (int)height;
    decoder->bits = bits;
    decoder->bands = bands;
    decoder->planes = planar == PLANARCONFIG_SEPARATE ? bands : 1;
    decoder->stride = decoder->tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
    const bool agrees = decoder->part->expanded
                            ? bits <= 16 && bands <= 1 + (layout->alpha > 0)
                            : bits == layout->type.bits && bands == layout->bands;
    return agrees && bits && bands &&
           decoder->stride == ((size_t)width * bits * (bands / decoder->planes) + 7) / 8;
}

bool tiff_decode(Document *document, guint page, Raster *raster, GError **error)
{
    TiffFile *tiff = document->own;
    Decoder decoder = {tiff, tiff_page_part(tiff, page), raster,
                       .nodata = &document_page(document, page)->nodata};
    if (!tiff->decoder) /* Mapped into memory, the whole file would count as ours. */
        tiff->decoder = tiff_client_open(&tiff->client, "rmh");
    if (!tiff->decoder || !TIFFSetSubDirectory(tiff->decoder, decoder.part->tags->offset))
        return complain(tiff, error);
    g_clear_pointer(&tiff->client.complaint, g_free);
    if (!find_geometry(&decoder))
        return fail(error,
                    "the file is damaged: its tags contradict each other, or its tiles are "
                    "larger than %d MB",
                    MAX_TILE_BYTES / 1000000);
    g_autofree guint8 *chunk = decoder.chunk = samples_new(decoder.height, decoder.stride);
    g_autofree void *palette = decoder.palette =
        decoder.part->expanded ? make_palette(decoder.part->tags, decoder.bits) : NULL;

    tiff->client.shift = decoder.part->shift;
    tiff->client.at_pixels = true;
    bool whole = true;
    for (int plane = 0; plane < decoder.planes && whole; plane++)
        whole = decode_plane(&decoder, plane);
    tiff->client.at_pixels = false;
    return whole || complain(tiff, error);
}
