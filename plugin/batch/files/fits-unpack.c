/* Reads the table of a tile-compressed picture: section 10.1 of the standard. */
#include <math.h>

#include "batch/failure.h"
#include "batch/files/fits-tile.h"

#define SENSELESS "the file is damaged: the table of a compressed picture makes no sense"

constexpr int MAX_AXES = 6; /* as in CFITSIO */
constexpr int MAX_COLUMNS = 999;
constexpr double MAX_TILE_BYTES = 256e6;

typedef enum {
    COLUMN_COMPRESSED,
    COLUMN_GZIP, /* for floats that could not be quantized */
    COLUMN_PLAIN,
    COLUMN_SCALE,
    COLUMN_ZERO,
    COLUMN_BLANK,
    COLUMN_COUNT
} ColumnName;

typedef struct {
    guint64 offset; /* in a row */
    char type;      /* TFORM's letter; 0 if the table lacks the column */
    char element;   /* the type in an array of variable length */
} FitsColumn;

struct FitsTiles {
    Stream *file;
    guint64 table, row_size, heap, end;
    FitsColumn columns[COLUMN_COUNT];
    int axis_count;
    guint64 axes[MAX_AXES], sides[MAX_AXES]; /* of the picture, and of a whole tile */
    char *method, *quantization;
    FitsTile common; /* what the header says of all tiles */
    bool offset_sign;
    guint8 *samples; /* of the last tile, which may reach through many planes */
    guint64 held;    /* its row, from 1; 0 if there is none */
};

void fits_tiles_free(FitsTiles *tiles)
{
    g_free(tiles->method);
    g_free(tiles->quantization);
    g_free(tiles->samples);
    g_free(tiles);
}

/* 0 if there is no such type. */
static int size_of(char type)
{
    static const char types[] = "LABIJEKDCPMQ";
    static const int sizes[] = {1, 1, 1, 2, 4, 4, 8, 8, 8, 8, 16, 16};
    const char *found = type ? strchr(types, type) : nullptr;
    return found ? sizes[found - types] : 0;
}

static bool find_columns(FitsTiles *tiles, const GPtrArray *header)
{
    static const char *const names[] = {
        "COMPRESSED_DATA", "GZIP_COMPRESSED_DATA", "UNCOMPRESSED_DATA", "ZSCALE", "ZZERO",
        "ZBLANK"};
    const double count = fits_header_number(header, "TFIELDS", 0);
    guint64 offset = 0;
    for (int i = 1; i <= count && i <= MAX_COLUMNS; i++) {
        g_autofree char *name_key = g_strdup_printf("TTYPE%d", i);
        g_autofree char *form_key = g_strdup_printf("TFORM%d", i);
        g_autofree char *name = fits_header_text(header, name_key);
        g_autofree char *form = fits_header_text(header, form_key);
        if (!form)
            return false;
        char *type = form;
        const guint64 repeat = g_ascii_isdigit(*form) ? g_ascii_strtoull(form, &type, 10) : 1;
        if (repeat > G_MAXUINT32 || (*type != 'X' && !size_of(*type)))
            return false;
        for (int k = 0; name && repeat && k < COLUMN_COUNT; k++) {
            if (g_ascii_strcasecmp(name, names[k]) != 0)
                continue;
            if (!strchr(k <= COLUMN_PLAIN ? "PQ" : "JED", *type))
                return false;
            tiles->columns[k] = (FitsColumn){offset, type[0], type[1]};
        }
        offset += *type == 'X' ? (repeat + 7) / 8 : repeat * size_of(*type);
    }
    return offset == tiles->row_size && tiles->columns[COLUMN_COMPRESSED].type;
}

static guint64 tiles_along(const FitsTiles *tiles, int axis)
{
    return (tiles->axes[axis] + tiles->sides[axis] - 1) / tiles->sides[axis];
}

static bool find_geometry(FitsTiles *tiles, const GPtrArray *header, GError **error)
{
    tiles->axis_count = (int)fits_header_number(header, "ZNAXIS", 0);
    if (tiles->axis_count > MAX_AXES)
        return fail(error, "a compressed picture in it has more than %d axes", MAX_AXES);
    double rows = 1, bytes = ABS(tiles->common.bitpix) / 8.0;
    for (int i = 0; i < tiles->axis_count; i++) {
        const double length = fits_header_nth(header, "ZNAXIS", i + 1, 0);
        const double side = fits_header_nth(header, "ZTILE", i + 1, i == 0 ? length : 1);
        if (!fits_is_count(side, G_MAXINT) || side == 0)
            return fail(error, SENSELESS);
        tiles->axes[i] = (guint64)length;
        tiles->sides[i] = (guint64)MIN(side, length);
        rows *= (double)tiles_along(tiles, i);
        bytes *= MIN(side, length);
    }
    if (rows != fits_header_number(header, "NAXIS2", 0))
        return fail(error, SENSELESS);
    return bytes <= MAX_TILE_BYTES ||
           fail(error, "it is too large: its tiles take more than %.0f MB; unpack it with funpack",
                MAX_TILE_BYTES / 1e6);
}

/* A parameter of the method, by its ZNAMEn. */
static int parameter(const GPtrArray *header, const char *name, int otherwise)
{
    for (int i = 1;; i++) {
        g_autofree char *key = g_strdup_printf("ZNAME%d", i);
        g_autofree char *found = fits_header_text(header, key);
        const double value = fits_header_nth(header, "ZVAL", i, NAN);
        if (!found || g_ascii_strcasecmp(found, name) == 0)
            return found && fits_is_count(value, G_MAXUINT16) ? (int)value : otherwise;
    }
}

static bool find_method(FitsTiles *tiles, const GPtrArray *header, GError **error)
{
    static const char *const known[] = {"RICE_1", "RICE_ONE",    "GZIP_1",     "GZIP_2",
                                        "PLIO_1", "HCOMPRESS_1", "NOCOMPRESS", nullptr};
    FitsTile *common = &tiles->common;
    common->method = tiles->method = fits_header_text(header, "ZCMPTYPE");
    if (!common->method || !g_strv_contains(known, common->method))
        return fail(error, "a picture in it is compressed by a method that refit does not read");
    if (common->bitpix == 64 && !fits_method_is_gzip(common->method) &&
        strcmp(common->method, "NOCOMPRESS") != 0)
        return fail(error, "refit reads compressed integers of 64 bits only with gzip");
    common->block_size = parameter(header, "BLOCKSIZE", 32);
    common->pixel_bytes = parameter(header, "BYTEPIX", 4);
    common->smooth = parameter(header, "SMOOTH", 0);
    common->is_unsigned =
        tiles->offset_sign && common->bitpix == 16 && strcmp(common->method, "PLIO_1") == 0;
    common->scale = fits_header_number(header, "ZSCALE", 1);
    common->zero = fits_header_number(header, "ZZERO", 0);
    common->blank = fits_header_number(header, "ZBLANK", NAN);
    const double seed = fits_header_number(header, "ZDITHER0", 1);
    common->seed = fits_is_count(seed, G_MAXINT) ? (guint64)seed : 1;

    const bool scaled = tiles->columns[COLUMN_SCALE].type || fits_header_find(header, "ZSCALE");
    if (common->bitpix > 0)
        return !(scaled || tiles->columns[COLUMN_BLANK].type) ||
               fail(error, "its compressed integers have a scale or a blank for each tile, which "
                           "refit does not read; unpack it with funpack");
    tiles->quantization = fits_header_text(header, "ZQUANTIZ");
    if (scaled && g_strcmp0(tiles->quantization, "NONE") != 0)
        common->quantization = tiles->quantization ? tiles->quantization : "NO_DITHER";
    return true;
}

FitsTiles *fits_tiles_open(Stream *file, const GPtrArray *header, const FitsUnit *unit,
                           GError **error)
{
    const double row_size = fits_header_number(header, "NAXIS1", 0);
    const double table = row_size * fits_header_number(header, "NAXIS2", 0);
    const double size = table + fits_header_number(header, "PCOUNT", 0);
    const double heap = fits_header_number(header, "THEAP", table);
    if (!fits_is_count(size, (double)file->size) || !fits_is_count(row_size, size) ||
        !fits_is_count(heap, size)) {
        fail(error, SENSELESS);
        return nullptr;
    }
    FitsTiles *tiles = g_new(FitsTiles, 1);
    *tiles = (FitsTiles){file,
                         unit->data,
                         (guint64)row_size,
                         unit->data + (guint64)heap,
                         unit->data + (guint64)size,
                         .common.bitpix = (int)fits_header_number(header, "ZBITPIX", 0),
                         .offset_sign = unit->offset_sign};
    const bool sound = (find_columns(tiles, header) || fail(error, SENSELESS)) &&
                       find_geometry(tiles, header, error) && find_method(tiles, header, error);
    if (!sound)
        g_clear_pointer(&tiles, fits_tiles_free);
    return tiles;
}

static guint64 cell(const FitsTiles *tiles, guint64 row, ColumnName name)
{
    return tiles->table + row * tiles->row_size + tiles->columns[name].offset;
}

static double number_at(const FitsTiles *tiles, guint64 row, ColumnName name, double otherwise)
{
    const char type = tiles->columns[name].type;
    const int size = size_of(type);
    guint8 stored[8];
    alignas(double) guint8 ours[8] = {};
    if (!size || !stream_read(tiles->file, cell(tiles, row, name), stored, size))
        return otherwise;
    fits_exchange_sample(stored, ours, size, false, false);
    return sample_load((SampleType){type == 'J' ? SAMPLE_SIGNED : SAMPLE_FLOAT, 8 * size}, ours, 0);
}

/* NULL if it is empty, or lies outside the heap. */
static GBytes *array_at(const FitsTiles *tiles, guint64 row, ColumnName name)
{
    const FitsColumn *column = &tiles->columns[name];
    const int half = size_of(column->type) / 2, size = size_of(column->element);
    if (!half || !size)
        return nullptr;
    const guint64 count = stream_number(tiles->file, cell(tiles, row, name), half, true);
    const guint64 offset = stream_number(tiles->file, cell(tiles, row, name) + half, half, true);
    const guint64 heap = tiles->end - tiles->heap;
    if (count == 0 || offset > heap || count > (heap - offset) / size ||
        (double)(count * size) > 2 * MAX_TILE_BYTES)
        return nullptr;
    return stream_bytes(tiles->file, tiles->heap + offset, count * size);
}

static bool take_plain(const FitsTile *tile, void *samples, GError **error)
{
    const int size = ABS(tile->bitpix) / 8;
    if (g_bytes_get_size(tile->bytes) != tile->count * size)
        return fail(error, SENSELESS);
    guint8 *stored = (guint8 *)g_bytes_get_data(tile->bytes, nullptr);
    for (size_t i = 0; i < tile->count * size; i += size)
        fits_exchange_sample(stored + i, (guint8 *)samples + i, size, false, false);
    return true;
}

static bool load_tile(FitsTiles *tiles, guint64 row, size_t count, GError **error)
{
    if (tiles->held == row + 1)
        return true;
    ColumnName column = COLUMN_COMPRESSED;
    g_autoptr(GBytes) bytes = array_at(tiles, row, column);
    while (!bytes && column < COLUMN_PLAIN)
        bytes = array_at(tiles, row, ++column);
    if (!bytes)
        return fail(error, SENSELESS);

    FitsTile tile = tiles->common;
    tile.count = count;
    tile.bytes = bytes;
    tile.scale = number_at(tiles, row, COLUMN_SCALE, tile.scale);
    tile.zero = number_at(tiles, row, COLUMN_ZERO, tile.zero);
    tile.blank = number_at(tiles, row, COLUMN_BLANK, tile.blank);
    tile.seed += row;
    if (column != COLUMN_COMPRESSED) {
        tile.method = column == COLUMN_GZIP ? "GZIP_1" : "NOCOMPRESS";
        tile.quantization = nullptr;
    }
    tiles->held = 0;
    g_free(tiles->samples);
    tiles->samples = samples_new(count, ABS(tile.bitpix) / 8);
    const bool plain = strcmp(tile.method, "NOCOMPRESS") == 0;
    if (plain && tile.quantization)
        return fail(error,
                    "its floats are quantized but not compressed, which refit does not read");
    const bool whole = (plain ? take_plain : fits_tile_decode)(&tile, tiles->samples, error);
    tiles->held = whole ? row + 1 : 0;
    return whole;
}

/* Where a plane lies among the tiles. */
typedef struct {
    guint64 row;          /* of its first tile */
    guint64 index, depth; /* it is this one of so many planes in each of them */
} PlanePlace;

static PlanePlace place_of(const FitsTiles *tiles, guint64 plane)
{
    PlanePlace place = {.depth = 1};
    guint64 step = tiles_along(tiles, 0) * tiles_along(tiles, 1);
    for (int axis = 2; axis < tiles->axis_count; axis++) {
        const guint64 at = plane % tiles->axes[axis], side = tiles->sides[axis];
        place.row += at / side * step;
        place.index += at % side * place.depth;
        place.depth *= MIN(side, tiles->axes[axis] - at / side * side);
        step *= tiles_along(tiles, axis);
        plane /= tiles->axes[axis];
    }
    return place;
}

static void store_tile(const FitsTiles *tiles, guint64 index, RasterRect rect, Raster *raster,
                       int band)
{
    const int size = sample_size(raster->layout.type);
    const size_t pixel = layout_pixel_size(&raster->layout);
    const guint8 *from = tiles->samples + index * rect.width * rect.height * size;
    g_autofree guint8 *pixels = samples_new((size_t)rect.width * rect.height, pixel);
    if (band > 0)
        raster_read(raster, rect, pixels, 0);
    for (size_t i = 0; i < (size_t)rect.width * rect.height; i++)
        fits_copy_sample(pixels + i * pixel + band * size, from + i * size, size,
                         tiles->offset_sign && !tiles->common.is_unsigned);
    raster_write(raster, rect, pixels, 0);
}

bool fits_tiles_read(FitsTiles *tiles, guint64 first, Raster *raster, GError **error)
{
    const Layout *layout = &raster->layout;
    const int width = (int)tiles->sides[0], height = (int)tiles->sides[1];
    for (int band = 0; band < layout->bands; band++) {
        PlanePlace place = place_of(tiles, first + band);
        for (int y = 0; y < layout->height && raster_goes_on(raster); y += height) {
            for (int x = 0; x < layout->width; x += width, place.row++) {
                const RasterRect rect = {x, y, MIN(width, layout->width - x),
                                         MIN(height, layout->height - y)};
                if (!load_tile(tiles, place.row, place.depth * rect.width * rect.height, error))
                    return false;
                store_tile(tiles, place.index, rect, raster, band);
            }
        }
    }
    return true;
}
