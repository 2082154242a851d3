#include <string.h>

#include "batch/failure.h"
#include "batch/files/tiff-file.h"

#define STRIP_BYTES 262144
#define MAX_TILE_BYTES 32000000
#define WEBP_SIDE 16383
#define TILE_STEP 16 /* TIFF's rule for the sides of a tile */

typedef struct {
    Raster *raster;
    int planes; /* 1, or a plane for each band */
    int compression, predictor;
    int lerc_second; /* the compression that follows LERC's own */
    bool tiled;
    int width, height; /* of a tile or strip */
    size_t stride;
} Encoder;

static bool takes_predictor(int compression)
{
    return compression == COMPRESSION_LZW || compression == COMPRESSION_ADOBE_DEFLATE ||
           compression == COMPRESSION_DEFLATE || compression == COMPRESSION_LZMA ||
           compression == COMPRESSION_ZSTD;
}

/* Whether libtiff can store these pixels so, and without loss. */
static bool holds_exactly(const Encoder *encoder, int compression)
{
    const Layout *layout = &encoder->raster->layout;
    const int bits = layout->type.bits;
    if (!TIFFIsCODECConfigured(compression))
        return false;
    if (compression == COMPRESSION_LERC)
        return layout->type.kind == SAMPLE_FLOAT ? bits >= 32
                                                 : bits == 8 || bits == 16 || bits == 32;
    if (compression == COMPRESSION_WEBP)
        return sample_types_equal(layout->type, (SampleType){SAMPLE_UNSIGNED, 8}) &&
               (layout->bands == 3 || layout->bands == 4) && encoder->planes == 1 &&
               MAX(encoder->width, encoder->height) <= WEBP_SIDE;
    return compression == COMPRESSION_NONE || compression == COMPRESSION_PACKBITS ||
           takes_predictor(compression);
}

/* ImageJ opens no colours of 16 bits with a predictor, and many programs lack that for floats. */
static int usual_predictor(const Layout *layout)
{
    const int bits = layout->type.bits;
    return layout->type.kind != SAMPLE_FLOAT && (bits == 8 || (bits == 16 && layout->bands == 1))
               ? PREDICTOR_HORIZONTAL
               : PREDICTOR_NONE;
}

/* The file's own, so that what has opened it opens the output. */
static void choose_compression(Encoder *encoder, const Ifd *tags)
{
    const Layout *layout = &encoder->raster->layout;
    encoder->compression = (guint16)tiff_compression(tags);
    encoder->lerc_second = (guint16)ifd_number(tags, TIFFTAG_LERC_PARAMETERS, 1, 0);
    const guint64 predictor = ifd_number(tags, TIFFTAG_PREDICTOR, 0, PREDICTOR_NONE);
    if (!holds_exactly(encoder, encoder->compression)) {
        encoder->compression = COMPRESSION_ADOBE_DEFLATE;
        encoder->predictor = usual_predictor(layout);
    } else if (takes_predictor(encoder->compression) &&
               ((predictor == PREDICTOR_HORIZONTAL && layout->type.bits % 8 == 0) ||
                (predictor == PREDICTOR_FLOATINGPOINT && layout->type.kind == SAMPLE_FLOAT))) {
        encoder->predictor = (int)predictor;
    }
}

void tiff_choose_compression(Ifd *tags, const Document *source, guint page, const Layout *layout)
{
    const Ifd *old =
        source->codec == &tiff_codec ? tiff_page_part(source->own, page)->tags : nullptr;
    ifd_set_number(tags, TIFFTAG_COMPRESSION, TIFF_SHORT,
                   old ? tiff_compression(old) : COMPRESSION_ADOBE_DEFLATE);
    ifd_set_number(
        tags, TIFFTAG_PREDICTOR, TIFF_SHORT,
        ifd_number(old, TIFFTAG_PREDICTOR, 0, old ? PREDICTOR_NONE : usual_predictor(layout)));
}

static Encoder encoder_for(const Ifd *tags, Raster *raster)
{
    const Layout *layout = &raster->layout;
    const guint64 width = ifd_number(tags, TIFFTAG_TILEWIDTH, 0, 0);
    const guint64 height = ifd_number(tags, TIFFTAG_TILELENGTH, 0, 0);
    const double bytes = (double)width * (double)height * (double)layout_pixel_size(layout);
    const bool planar = ifd_number(tags, TIFFTAG_PLANARCONFIG, 0, 0) == PLANARCONFIG_SEPARATE;
    Encoder encoder = {raster, planar ? layout->bands : 1, .predictor = PREDICTOR_NONE};
    encoder.tiled =
        bytes > 0 && bytes <= MAX_TILE_BYTES && width % TILE_STEP == 0 && height % TILE_STEP == 0;
    encoder.width = encoder.tiled ? (int)width : layout->width;
    encoder.stride =
        ((size_t)encoder.width * layout->type.bits * (layout->bands / encoder.planes) + 7) / 8;
    encoder.height =
        encoder.tiled ? (int)height : CLAMP((int)(STRIP_BYTES / encoder.stride), 1, layout->height);
    choose_compression(&encoder, tags);
    return encoder;
}

/* `to` is all zeros. */
static void pack_row(const Encoder *encoder, const guint8 *from, int plane, int width, guint8 *to)
{
    const Layout *layout = &encoder->raster->layout;
    const size_t size = sample_size(layout->type), bits = layout->type.bits;
    const size_t count = (size_t)width * (layout->bands / encoder->planes);
    if (bits % 8 == 0 && encoder->planes == 1) {
        memcpy(to, from, count * size);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const size_t index = i * encoder->planes + plane;
        if (bits % 8 == 0) {
            memcpy(to + i * size, from + index * size, size);
            continue;
        }
        unsigned value = (unsigned)sample_load(layout->type, from, index);
        for (size_t bit = (i + 1) * bits; bit-- > i * bits; value >>= 1)
            to[bit / 8] |= (value & 1) << (7 - bit % 8);
    }
}

/* Gives the size of what it has put into `chunk`. */
static tmsize_t pack_chunk(const Encoder *encoder, int x, int y, int plane, guint8 *chunk)
{
    Raster *raster = encoder->raster;
    const RasterRect rect = {x, y, MIN(encoder->width, raster->layout.width - x),
                             MIN(encoder->height, raster->layout.height - y)};
    const size_t row = rect.width * layout_pixel_size(&raster->layout);
    g_autofree guint8 *tile = encoder->tiled ? samples_new(rect.height, row) : NULL;
    if (tile)
        raster_read(raster, rect, tile, 0);
    memset(chunk, 0, encoder->stride * encoder->height);
    for (int v = 0; v < rect.height; v++)
        pack_row(encoder, tile ? tile + v * row : raster_row(raster, y + v), plane, rect.width,
                 chunk + v * encoder->stride);
    return (tmsize_t)encoder->stride * (tile ? encoder->height : rect.height);
}

static void configure(TIFF *tiff, const Encoder *encoder)
{
    const Layout *layout = &encoder->raster->layout;
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, layout->width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, layout->height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, layout->type.bits);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, layout->bands);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
                 layout->type.kind == SAMPLE_FLOAT    ? SAMPLEFORMAT_IEEEFP
                 : layout->type.kind == SAMPLE_SIGNED ? SAMPLEFORMAT_INT
                                                      : SAMPLEFORMAT_UINT);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG,
                 encoder->planes > 1 ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, encoder->compression);
    if (takes_predictor(encoder->compression))
        TIFFSetField(tiff, TIFFTAG_PREDICTOR, encoder->predictor);
    if (encoder->compression == COMPRESSION_WEBP)
        TIFFSetField(tiff, TIFFTAG_WEBP_LOSSLESS, 1);
    if (encoder->compression == COMPRESSION_LERC) /* By default it allows no error. */
        TIFFSetField(tiff, TIFFTAG_LERC_ADD_COMPRESSION, encoder->lerc_second);
    if (encoder->tiled) {
        TIFFSetField(tiff, TIFFTAG_TILEWIDTH, encoder->width);
        TIFFSetField(tiff, TIFFTAG_TILELENGTH, encoder->height);
    } else {
        TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, encoder->height);
    }
}

static bool encode_all(TIFF *tiff, const Encoder *encoder, Stream *stream, GArray *offsets,
                       GArray *sizes)
{
    const Layout *layout = &encoder->raster->layout;
    g_autofree guint8 *chunk = samples_new(encoder->height, encoder->stride);
    for (int plane = 0; plane < encoder->planes; plane++) {
        for (int y = 0; y < layout->height && raster_goes_on(encoder->raster) && !stream->failure;
             y += encoder->height) {
            for (int x = 0; x < layout->width; x += encoder->width) {
                const tmsize_t size = pack_chunk(encoder, x, y, plane, chunk);
                const guint64 offset = stream->size;
                if ((encoder->tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(
                        tiff, offsets->len, chunk, size) != size)
                    return false;
                const guint64 written = stream->size - offset;
                g_array_append_val(offsets, offset);
                g_array_append_val(sizes, written);
            }
        }
    }
    return true;
}

static void set_size(Ifd *tags, int tag, int size)
{
    if (ifd_number(tags, tag, 0, 0) != (guint64)size)
        ifd_set_number(tags, tag, TIFF_LONG, size);
}

static void describe(Ifd *tags, const Encoder *encoder)
{
    tiff_tags_forget_encoding(tags);
    set_size(tags, TIFFTAG_IMAGEWIDTH, encoder->raster->layout.width);
    set_size(tags, TIFFTAG_IMAGELENGTH, encoder->raster->layout.height);
    ifd_set_number(tags, TIFFTAG_COMPRESSION, TIFF_SHORT, encoder->compression);
    if (encoder->compression == COMPRESSION_LERC)
        ifd_set_numbers(tags, TIFFTAG_LERC_PARAMETERS, TIFF_LONG,
                        (guint64[]){LERC_VERSION_2_4, encoder->lerc_second}, 2);
    if (encoder->predictor != PREDICTOR_NONE)
        ifd_set_number(tags, TIFFTAG_PREDICTOR, TIFF_SHORT, encoder->predictor);
    if (encoder->tiled)
        set_size(tags, TIFFTAG_TILEWIDTH, encoder->width);
    set_size(tags, encoder->tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, encoder->height);
}

bool tiff_encode(const IfdFile *file, Ifd *tags, Raster *raster, GError **error)
{
    const Encoder encoder = encoder_for(tags, raster);
    g_autoptr(GArray) offsets = g_array_new(FALSE, FALSE, sizeof(guint64));
    g_autoptr(GArray) sizes = g_array_new(FALSE, FALSE, sizeof(guint64));
    TiffClient client = {.stream = file->stream};
    /* The predictor for floats has one order of bytes, and libtiff 4.7.0 would swap them first. */
    const char *mode = encoder.predictor == PREDICTOR_FLOATINGPOINT ? "w8"
                       : file->big_endian                           ? "w8b"
                                                                    : "w8l";
    TIFF *tiff = tiff_client_open(&client, mode);
    bool whole = tiff != NULL;
    if (tiff) {
        configure(tiff, &encoder);
        client.at_pixels = true;
        whole = encode_all(tiff, &encoder, file->stream, offsets, sizes);
        client.at_pixels = false;
    }
    if (!whole)
        fail(error, "cannot write the output: %s",
             client.complaint ? client.complaint : "libtiff fails");
    g_clear_pointer(&tiff, TIFFClose);
    g_free(client.complaint);

    describe(tags, &encoder);
    const int type = file->wide ? TIFF_LONG8 : TIFF_LONG;
    ifd_set_numbers(tags, encoder.tiled ? TIFFTAG_TILEOFFSETS : TIFFTAG_STRIPOFFSETS, type,
                    (guint64 *)offsets->data, offsets->len);
    ifd_set_numbers(tags, encoder.tiled ? TIFFTAG_TILEBYTECOUNTS : TIFFTAG_STRIPBYTECOUNTS, type,
                    (guint64 *)sizes->data, sizes->len);
    return whole;
}
