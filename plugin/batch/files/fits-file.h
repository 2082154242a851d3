/* What the parts of the FITS codec share, after version 4.0 of the standard. */
#pragma once

#include "batch/files/document.h"

#define FITS_BLOCK 2880
#define FITS_CARD 80
#define FITS_KEYWORD 8 /* letters */

/* A header is a GPtrArray of its cards before END, each of FITS_CARD letters and a NUL. */

GPtrArray *fits_header_new(void);

/* Begins that of a compressed picture, whose first column holds the tiles. Sizes are in bytes. */
GPtrArray *fits_header_new_table(int row_size, guint64 rows, guint64 heap, int columns);

/* For a file whose first picture is compressed, which only an extension can be. */
void fits_write_empty_primary(Stream *output);

/* Moves `offset` to the data. NULL on error. */
GPtrArray *fits_header_read(Stream *file, guint64 *offset, GError **error);

/* With END and the padding. Gives where that ends. */
guint64 fits_header_write(const GPtrArray *header, Stream *output, guint64 offset);

char *fits_card_key(const char *card);

/* These give NULL, or `otherwise`, if there is no such card. A value that is no number is NaN. */
char *fits_header_find(const GPtrArray *header, const char *key);
char *fits_header_text(const GPtrArray *header, const char *key);
double fits_header_number(const GPtrArray *header, const char *key, double otherwise);

/* For a keyword that ends in an index, such as NAXIS2. */
double fits_header_nth(const GPtrArray *header, const char *stem, int index, double otherwise);

/* Whether the value, with the quote of a string, begins so. */
bool fits_header_says(const GPtrArray *header, const char *key, const char *start);

/* Replaces the card, or appends one. A string comes with its quotes. */
G_GNUC_PRINTF(3, 4)
void fits_header_set(GPtrArray *header, const char *key, const char *format, ...);

/* Makes the cards true of the changed picture, by the table of carried.h. */
void fits_header_refresh(GPtrArray *header, bool compressed, PictureChange *change);

/* The same before any picture's size is known. Whether a card has changed. */
bool fits_bare_header_refresh(GPtrArray *header, bool moves, PictureChange *change);

static inline bool fits_is_count(double number, double most)
{
    return number >= 0 && number <= most && number == (double)(guint64)number;
}

/* The table that holds a tile-compressed picture. */
typedef struct FitsTiles FitsTiles;

/* A header with its data. */
typedef struct {
    guint64 header, data, end; /* where each begins; `end` is after the padding */
    guint first_page, pages;   /* none if it is no picture */
    bool offset_sign;          /* BZERO makes signed numbers unsigned, or bytes signed */
    bool compressed;
} FitsUnit;

typedef struct {
    GArray *units;      /* of FitsUnit */
    GArray *page_units; /* the index of each page's unit */
    FitsTiles *tiles;   /* of the compressed unit that was read last, or NULL */
    const FitsUnit *tiles_unit;
} FitsFile;

/* Between the file's big-endian numbers and ours, either way. */
static inline void fits_exchange_sample(guint8 *file, guint8 *ours, int size, bool offset_sign,
                                        bool writing)
{
    for (int i = 0; i < size; i++) {
        guint8 *own = ours + (G_BYTE_ORDER == G_BIG_ENDIAN ? i : size - 1 - i);
        const guint8 sign = offset_sign && i == 0 ? 0x80 : 0;
        if (writing)
            file[i] = *own ^ sign;
        else
            *own = file[i] ^ sign;
    }
}

/* For a header whose ZBITPIX and ZNAXISn make sense. NULL on error. */
FitsTiles *fits_tiles_open(Stream *file, const GPtrArray *header, const FitsUnit *unit,
                           GError **error);
void fits_tiles_free(FitsTiles *tiles);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FitsTiles, fits_tiles_free)

/* Fills the raster's bands with the planes from `first` on. */
bool fits_tiles_read(FitsTiles *tiles, guint64 first, Raster *raster, GError **error);

/* A tile-compressed picture in the making. */
typedef struct {
    Stream *output;
    const char *method;        /* as ZCMPTYPE */
    int bitpix, width, height; /* the last two of a tile */
    int descriptor;            /* bytes in each of its two numbers */
    guint64 row, heap;         /* where the next row of the table, and its heap, are */
    guint64 longest;           /* of the tiles, in bytes */
    bool offset_sign;
} FitsPacker;

/* Makes `header`, of a plain or a compressed picture, that of the table. Appends it and room for
 * the table. `planes` counts those of all pages. */
FitsPacker fits_pack_begin(Writing *writing, GPtrArray *header, const Layout *layout,
                           guint64 planes, bool offset_sign);
bool fits_pack(FitsPacker *packer, Raster *raster, bool flipped, GError **error);

/* Completes `header`, which keeps its size. */
void fits_pack_end(const FitsPacker *packer, GPtrArray *header);

bool fits_write(Writing *writing, GError **error);
