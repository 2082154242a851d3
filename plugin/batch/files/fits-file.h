/* What the parts of the FITS codec share, after version 4.0 of the standard. */
#pragma once

#include "batch/files/document.h"

#define FITS_BLOCK 2880
#define FITS_CARD 80

/* A header with its data. */
typedef struct {
    guint64 header, data, end; /* where each begins; `end` is after the padding */
    guint64 checksum, datasum; /* where these cards are; 0 if there are none */
    guint first_page, pages;   /* none if it is no picture */
    bool offset_sign;          /* BZERO makes signed numbers unsigned, or bytes signed */
} FitsUnit;

typedef struct {
    GArray *units;      /* of FitsUnit */
    GArray *page_units; /* the index of each page's unit */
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

bool fits_write(Writing *writing, GError **error);
