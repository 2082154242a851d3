#include "batch/files/fits-tile.h"

#include <fitsio.h>
#include <math.h>
#include <zlib.h>

#include "batch/failure.h"

constexpr int DITHER_PERIOD = 10000;

static bool is_plio(const FitsTile *tile)
{
    return strcmp(tile->method, "PLIO_1") == 0;
}

/* CFITSIO compresses no integers of 64 bits. To gzip they are the same bytes as doubles. */
static int bitpix_for_cfitsio(int bitpix)
{
    return bitpix == LONGLONG_IMG ? DOUBLE_IMG : bitpix;
}

static int type_of(int bitpix)
{
    return bitpix == BYTE_IMG    ? TBYTE
           : bitpix == SHORT_IMG ? TSHORT
           : bitpix == LONG_IMG  ? TINT
           : bitpix == FLOAT_IMG ? TFLOAT
                                 : TDOUBLE;
}

/* H-compress's decoder trusts the size in the stream, and reads on until it has every bit plane.
 * So the stream gets room for the most that these can take. */
static bool check_hcompress(const FitsTile *tile, Stream *stream, size_t *padding)
{
    constexpr int least_side = 4;
    constexpr int plane_counts = 22; /* where they stand */
    const guint64 rows = stream_number(stream, 2, 4, true);
    const guint64 columns = stream_number(stream, 6, 4, true);
    guint64 planes = 0;
    for (int i = 0; i < 3; i++)
        planes = MAX(planes, stream_number(stream, plane_counts + i, 1, true));
    /* A quadtree has a node for every three samples, and a node's code has at most 6 bits. */
    *padding = (planes + 1) * (tile->count / 4 + 2 * (rows + columns) + 64);
    return rows >= least_side && columns >= least_side && rows * columns == tile->count &&
           planes <= (tile->bitpix == BYTE_IMG || tile->bitpix == SHORT_IMG ? 32 : 64);
}

/* A line list begins with its own length, in an old or a new form. */
static bool check_plio(Stream *stream)
{
    gint16 words[5];
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        words[i] = (gint16)stream_number(stream, 2 * i, 2, true);
    const gint64 length = words[2] > 0 ? words[2] : words[4] * 32768 + words[3];
    return (words[2] > 0 || words[1] >= 0) && length <= (gint64)stream->size / 2;
}

/* 0 if the stream is damaged, or gives more than `most`. On one that does not end, CFITSIO would
 * ask for more memory for ever. */
static guint64 inflated_size(const GByteArray *bytes, guint64 most)
{
    constexpr int gzip_header = 16;
    z_stream stream = {.next_in = bytes->data, .avail_in = bytes->len};
    int status = inflateInit2(&stream, MAX_WBITS + gzip_header);
    for (guint8 part[16384]; status == Z_OK && stream.total_out <= most;) {
        stream.next_out = part;
        stream.avail_out = sizeof part;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    const guint64 size = status == Z_STREAM_END ? stream.total_out : 0;
    inflateEnd(&stream);
    return size;
}

/* What CFITSIO takes on trust. Sets the zeros that it may read after the tile. */
static bool is_sound(const FitsTile *tile, size_t *padding)
{
    g_autoptr(Stream) stream = stream_in_memory(tile->bytes);
    const bool verbatim = bitpix_for_cfitsio(tile->bitpix) < 0 && !tile->quantization;
    if (fits_method_is_gzip(tile->method)) {
        const guint64 size = inflated_size(stream->memory, tile->count * sizeof(double));
        return verbatim ? size == tile->count * (ABS(tile->bitpix) / 8)
                        : size == tile->count || size == 2 * tile->count || size == 4 * tile->count;
    }
    if (verbatim)
        return false;
    if (strcmp(tile->method, "HCOMPRESS_1") == 0)
        return check_hcompress(tile, stream, padding);
    if (is_plio(tile)) {
        *padding = 16; /* a header, or the second word of an instruction */
        return check_plio(stream);
    }
    return tile->block_size > 0 && stream->size > (guint64)tile->pixel_bytes &&
           (tile->pixel_bytes == 1 || tile->pixel_bytes == 2 || tile->pixel_bytes == 4);
}

static void describe_quantization(GPtrArray *header, const FitsTile *tile)
{
    fits_header_set(header, "TTYPE2", "'ZSCALE'");
    fits_header_set(header, "TFORM2", "'1D'");
    fits_header_set(header, "TTYPE3", "'ZZERO'");
    fits_header_set(header, "TFORM3", "'1D'");
    fits_header_set(header, "ZQUANTIZ", "'%s'", tile->quantization);
    fits_header_set(header, "ZDITHER0", "%d",
                    (int)((tile->seed + DITHER_PERIOD - 1) % DITHER_PERIOD) + 1);
    if (fabs(tile->blank) <= -(double)G_MININT32)
        fits_header_set(header, "ZBLANK", "%.0f", tile->blank);
}

static void append_double(Stream *stream, double value)
{
    guint64 bits;
    memcpy(&bits, &value, sizeof bits);
    stream_append_number(stream, bits, sizeof bits, true);
}

/* A file whose picture is one row, in one tile. */
static Stream *wrap(const FitsTile *tile, size_t padding)
{
    const size_t size = g_bytes_get_size(tile->bytes) + padding;
    const int columns = tile->quantization ? 3 : 1;
    g_autoptr(GPtrArray) header = fits_header_new_table(8 * columns, 1, size, columns);
    fits_header_set(header, "TFORM1", is_plio(tile) ? "'1PI'" : "'1PB'");
    fits_header_set(header, "ZCMPTYPE", "'%s'", tile->method);
    fits_header_set(header, "ZBITPIX", "%d", bitpix_for_cfitsio(tile->bitpix));
    fits_header_set(header, "ZNAXIS", "1");
    fits_header_set(header, "ZNAXIS1", "%" G_GSIZE_FORMAT, tile->count);
    const bool rice = g_str_has_prefix(tile->method, "RICE");
    fits_header_set(header, "ZVAL1", "%d", rice ? tile->block_size : 0);
    fits_header_set(header, "ZVAL2", "%d", rice ? tile->pixel_bytes : tile->smooth);
    if (tile->quantization)
        describe_quantization(header, tile);

    Stream *file = stream_in_memory(nullptr);
    fits_write_empty_primary(file);
    fits_header_write(header, file, file->size);
    stream_append_number(file, size / (is_plio(tile) ? 2 : 1), 4, true);
    stream_append_number(file, 0, 4, true);
    if (tile->quantization) {
        append_double(file, tile->scale);
        append_double(file, tile->zero);
    }
    stream_append_bytes(file, tile->bytes);
    padding += FITS_BLOCK - (file->size + padding) % FITS_BLOCK;
    g_autofree void *zeros = samples_new(padding, 1);
    stream_append(file, zeros, padding);
    return file;
}

/* Gives CFITSIO's words for `status`, which last until the next call. */
static const char *close_file(fitsfile *file, int status)
{
    static char words[FLEN_STATUS];
    if (file)
        fits_close_file(file, &(int){0});
    fits_clear_errmsg();
    fits_get_errstatus(status, words);
    return words;
}

bool fits_tile_decode(const FitsTile *tile, void *samples, GError **error)
{
    size_t padding = 0;
    if (!is_sound(tile, &padding))
        return fail(error, "the file is damaged: a compressed tile makes no sense");
    g_autoptr(Stream) wrapped = wrap(tile, padding);
    void *memory = wrapped->memory->data;
    size_t size = wrapped->size;
    fitsfile *file = nullptr;
    int status = 0;
    /* Asked for blanks in plain floats, CFITSIO would also replace infinities and subnormals. */
    void *blank = !tile->quantization         ? nullptr
                  : tile->bitpix == FLOAT_IMG ? (void *)&(float){NAN}
                                              : &(double){NAN};
    if (fits_open_memfile(&file, "tile", READONLY, &memory, &size, 0, nullptr, &status) == 0 &&
        fits_movabs_hdu(file, 2, nullptr, &status) == 0)
        fits_read_img(file, tile->is_unsigned ? TUSHORT : type_of(tile->bitpix), 1,
                      (LONGLONG)tile->count, blank, samples, &(int){0}, &status);
    const char *reason = close_file(file, status);
    return status == 0 || fail(error, "the file is damaged: %s", reason);
}

GBytes *fits_tile_encode(const char *method, int bitpix, void *samples, size_t count,
                         GError **error)
{
    size_t size = 4 * FITS_BLOCK;
    g_autofree void *memory = g_malloc0(size);
    fitsfile *file = nullptr;
    int status = 0;
    long length = 0;
    bitpix = bitpix_for_cfitsio(bitpix);
    if (fits_create_memfile(&file, &memory, &size, count, g_realloc, &status) == 0) {
        fits_set_compression_type(file,
                                  !fits_method_is_gzip(method)    ? RICE_1
                                  : strcmp(method, "GZIP_1") == 0 ? GZIP_1
                                                                  : GZIP_2,
                                  &status);
        if (bitpix < 0)
            fits_set_quantize_level(file, 0, &status); /* which is none */
        fits_create_img(file, bitpix, 1, &(long){(long)count}, &status);
        fits_write_img(file, type_of(bitpix), 1, (LONGLONG)count, samples, &status);
        fits_read_descript(file, 1, 1, &length, nullptr, &status);
    }
    g_autofree void *bytes = samples_new(length, 1);
    if (status == 0)
        fits_read_col(file, TBYTE, 1, 1, 1, length, nullptr, bytes, nullptr, &status);
    const char *reason = close_file(file, status);
    if (status == 0)
        return g_bytes_new_take(g_steal_pointer(&bytes), length);
    fail(error, "cannot write the output: %s", reason);
    return nullptr;
}
