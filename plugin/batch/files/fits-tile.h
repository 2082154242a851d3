/* CFITSIO on one tile. It sees only a small file in memory that is made here: never a file name,
 * in which it would read URLs and filters, and never a user's header. */
#pragma once

#include <string.h>

#include "batch/files/fits-file.h"

/* A tile as it is stored. */
typedef struct {
    const char *method; /* ZCMPTYPE */
    int bitpix;
    size_t count; /* of samples */
    GBytes *bytes;
    int block_size, pixel_bytes; /* Rice's */
    bool smooth;                 /* H-compress's */
    const char *quantization;    /* ZQUANTIZ, if floats are stored as integers; otherwise NULL */
    double scale, zero, blank;   /* of those integers; `blank` may be NaN */
    guint64 seed;                /* of the dither: ZDITHER0 plus the index of the tile */
    bool is_unsigned;            /* PLIO stores unsigned 16 bits without their offset */
} FitsTile;

/* These take and give samples in the machine's order, before BSCALE and BZERO. */
bool fits_tile_decode(const FitsTile *tile, void *samples, GError **error);

/* Without loss. `method` is RICE_1, for integers of up to 32 bits, or GZIP_1 or GZIP_2. It may
 * change `samples`. NULL on error. */
GBytes *fits_tile_encode(const char *method, int bitpix, void *samples, size_t count,
                         GError **error);

static inline bool fits_method_is_gzip(const char *method)
{
    return g_str_has_prefix(method, "GZIP_");
}

/* Copies a sample in the machine's order, and applies or undoes BZERO's change of sign. */
static inline void fits_copy_sample(guint8 *to, const guint8 *from, int size, bool offset_sign)
{
    memcpy(to, from, size);
    to[G_BYTE_ORDER == G_BIG_ENDIAN ? 0 : size - 1] ^= offset_sign ? 0x80 : 0;
}
