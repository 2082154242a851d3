/* Writes a picture as a table of compressed tiles, without loss. */
#include "batch/files/fits-tile.h"

/* Beyond this the heap may outgrow descriptors of 32 bits, as gzip adds to small tiles. */
constexpr double NARROW_BYTES = 1e9;
constexpr int TILE_OVERHEAD = 32;

/* `keys` are separated by spaces, and stand also for themselves with an index. */
static bool is_among(const char *card, const char *keys)
{
    g_autofree char *key = fits_card_key(card);
    size_t length = strlen(key);
    while (length && g_ascii_isdigit(key[length - 1]))
        key[--length] = '\0';
    g_auto(GStrv) list = g_strsplit(keys, " ", 0);
    return g_strv_contains((const char *const *)list, key);
}

/* The picture's own structure goes under other keywords. */
static void disguise(char *card)
{
    if (is_among(card, "SIMPLE BITPIX NAXIS EXTEND BLOCKED PCOUNT GCOUNT"))
        memmove(card + 1, card, FITS_KEYWORD - 1);
    else if (!is_among(card, "XTENSION"))
        return;
    card[0] = 'Z';
}

/* What describes the old table, or sums the old pixels. */
static bool is_of_old_table(const char *card, bool floats)
{
    return is_among(card, "XTENSION BITPIX NAXIS PCOUNT GCOUNT TFIELDS THEAP TTYPE TFORM TUNIT "
                          "TSCAL TZERO TNULL TDIM TDISP ZIMAGE ZCMPTYPE ZTILE ZNAME ZVAL ZMASKCMP "
                          "ZQUANTIZ ZDITHER ZSCALE ZZERO ZHECKSUM ZDATASUM") ||
           (floats && is_among(card, "ZBLANK"));
}

/* The old one if it can hold the result exactly. CFITSIO's encoders for PLIO and H-compress are for
 * masks and smooth pictures, and may run out of room on others. */
static const char *choose_method(Document *source, const GPtrArray *header, int bitpix)
{
    const bool compressed = fits_header_says(header, "ZIMAGE", "T");
    g_autofree char *old = compressed ? fits_header_text(header, "ZCMPTYPE") : nullptr;
    const char *method = g_strcmp0(old, "GZIP_1") == 0                                ? "GZIP_1"
                         : g_strcmp0(old, "GZIP_2") == 0 || bitpix < 0 || bitpix > 32 ? "GZIP_2"
                                                                                      : "RICE_1";
    if (old && strncmp(old, method, strlen("RICE")) != 0)
        document_remark(source, REMARK_ALWAYS, "its %s compression becomes %s, which is lossless",
                        old, method);
    return method;
}

static int tile_side(const GPtrArray *header, int axis, int length, int otherwise)
{
    const double side = fits_header_nth(header, "ZTILE", axis, otherwise);
    return side >= 1 ? (int)MIN(side, length) : otherwise;
}

static void describe_method(GPtrArray *table, const FitsPacker *packer, int axis_count)
{
    fits_header_set(table, "ZCMPTYPE", "'%-8s'", packer->method);
    for (int axis = 1; axis <= axis_count; axis++) {
        g_autofree char *key = g_strdup_printf("ZTILE%d", axis);
        fits_header_set(table, key, "%d",
                        axis == 1   ? packer->width
                        : axis == 2 ? packer->height
                                    : 1);
    }
    if (packer->bitpix < 0)
        fits_header_set(table, "ZQUANTIZ", "'NONE    '");
    if (fits_method_is_gzip(packer->method))
        return;
    fits_header_set(table, "ZNAME1", "'BLOCKSIZE'");
    fits_header_set(table, "ZVAL1", "32");
    fits_header_set(table, "ZNAME2", "'BYTEPIX '");
    fits_header_set(table, "ZVAL2", "%d", packer->bitpix / 8);
}

FitsPacker fits_pack_begin(Writing *writing, GPtrArray *header, const Layout *layout,
                           guint64 planes, bool offset_sign)
{
    const bool compressed = fits_header_says(header, "ZIMAGE", "T");
    const int bitpix = (int)fits_header_number(header, compressed ? "ZBITPIX" : "BITPIX", 0);
    FitsPacker packer = {writing->output,
                         choose_method(writing->source, header, bitpix),
                         bitpix,
                         compressed ? tile_side(header, 1, layout->width, layout->width)
                                    : layout->width,
                         compressed ? tile_side(header, 2, layout->height, 1) : 1,
                         .offset_sign = offset_sign};
    const guint64 rows = planes * ((layout->width + packer.width - 1) / packer.width) *
                         ((layout->height + packer.height - 1) / packer.height);
    const double bytes =
        (double)planes * layout->width * layout->height * sample_size(layout->type);
    packer.descriptor = bytes + (double)rows * TILE_OVERHEAD > NARROW_BYTES ? 8 : 4;

    g_autoptr(GPtrArray) table = fits_header_new_table(2 * packer.descriptor, rows, 0, 1);
    describe_method(table, &packer,
                    (int)fits_header_number(header, compressed ? "ZNAXIS" : "NAXIS", 0));
    for (guint i = 0; i < header->len; i++) {
        char *card = header->pdata[i];
        if (!compressed)
            disguise(card);
        if (!is_of_old_table(card, bitpix < 0))
            g_ptr_array_add(table, g_memdup2(card, FITS_CARD + 1));
    }
    g_ptr_array_set_size(header, 0);
    g_ptr_array_extend_and_steal(header, g_steal_pointer(&table));

    packer.row = fits_header_write(header, packer.output, packer.output->size);
    for (guint64 i = 0; i < 2 * rows && !packer.output->failure; i++)
        stream_append_number(packer.output, 0, packer.descriptor, true);
    packer.heap = packer.output->size;
    return packer;
}

static bool pack_tile(FitsPacker *packer, guint8 *samples, size_t count, GError **error)
{
    g_autoptr(GBytes) bytes =
        fits_tile_encode(packer->method, packer->bitpix, samples, count, error);
    if (!bytes)
        return false;
    const guint64 descriptor[] = {g_bytes_get_size(bytes), packer->output->size - packer->heap};
    stream_append_bytes(packer->output, bytes);
    for (size_t i = 0; i < G_N_ELEMENTS(descriptor); i++, packer->row += packer->descriptor)
        stream_write_number(packer->output, packer->row, descriptor[i], packer->descriptor, true);
    packer->longest = MAX(packer->longest, descriptor[0]);
    return true;
}

static void gather(const FitsPacker *packer, Raster *raster, RasterRect rect, int band,
                   bool flipped, guint8 *samples)
{
    const int size = sample_size(raster->layout.type);
    const size_t pixel = layout_pixel_size(&raster->layout), width = rect.width;
    g_autofree guint8 *pixels = samples_new(width * rect.height, pixel);
    if (flipped)
        rect.y = raster->layout.height - rect.y - rect.height;
    raster_read(raster, rect, pixels, 0);
    for (int y = 0; y < rect.height; y++) {
        const guint8 *row = pixels + (flipped ? rect.height - 1 - y : y) * width * pixel;
        for (size_t x = 0; x < width; x++, samples += size)
            fits_copy_sample(samples, row + x * pixel + band * size, size, packer->offset_sign);
    }
}

bool fits_pack(FitsPacker *packer, Raster *raster, bool flipped, GError **error)
{
    const Layout *layout = &raster->layout;
    g_autofree guint8 *samples =
        samples_new((size_t)packer->width * packer->height, sample_size(layout->type));
    for (int band = 0; band < layout->bands; band++) {
        for (int y = 0; y < layout->height && raster_goes_on(raster) && !packer->output->failure;
             y += packer->height) {
            for (int x = 0; x < layout->width; x += packer->width) {
                const RasterRect rect = {x, y, MIN(packer->width, layout->width - x),
                                         MIN(packer->height, layout->height - y)};
                gather(packer, raster, rect, band, flipped, samples);
                if (!pack_tile(packer, samples, (size_t)rect.width * rect.height, error))
                    return false;
            }
        }
    }
    return true;
}

void fits_pack_end(const FitsPacker *packer, GPtrArray *header)
{
    fits_header_set(header, "PCOUNT", "%" G_GUINT64_FORMAT, packer->output->size - packer->heap);
    fits_header_set(header, "TFORM1", "'1%cB(%" G_GUINT64_FORMAT ")'",
                    packer->descriptor == 8 ? 'Q' : 'P', packer->longest);
}
