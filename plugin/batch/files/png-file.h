/* What the parts of the PNG codec share. libpng decodes and encodes the pixels; the chunks are
 * copied here, as it would rewrite or drop some. */
#pragma once

#include <png.h>

#include "batch/files/document.h"

#define PNG_XMP_KEYWORD "XML:com.adobe.xmp"
#define PNG_RAW_PROFILE "Raw profile type " /* ImageMagick's texts of hexadecimal digits */

typedef enum {
    PNG_HOLDS_OTHER,
    PNG_HOLDS_EXIF,
    PNG_HOLDS_XMP,
    PNG_HOLDS_PHOTOSHOP,
} PngContent;

/* An ancillary chunk. */
typedef struct {
    char name[5];
    GBytes *data;
    bool after_pixels;
    PngContent content;
    GBytes *decoded; /* of metadata that may have to be refreshed */
} PngChunk;

typedef struct {
    GArray *chunks; /* of PngChunk */
    int bits, colour_type;
    GBytes *palette;
    guint64 end;    /* of IEND */
    guint64 budget; /* bytes of metadata that may still be read */
} PngFile;

/* For libpng's callbacks. */
typedef struct {
    Stream *stream;
    guint64 position;
    char complaint[128];
} PngClient;

void png_client_fail(png_structp png, png_const_charp message);
void png_client_ignore(png_structp png, png_const_charp message);

/* Inflates what follows `offset`, and takes its size from the budget. NULL if it is damaged. */
GBytes *png_text_inflate(GBytes *data, size_t offset, guint64 *budget);

/* Of a tEXt, zTXt or iTXt chunk. NULL if it is damaged. */
GBytes *png_text_of(const PngChunk *chunk, guint64 *budget);

GBytes *png_text_from_raw_profile(GBytes *text);

/* The data of an iTXt chunk. */
GBytes *png_text_chunk(const char *keyword, GBytes *text);

/* The data of an iCCP or zTXt chunk. */
GBytes *png_text_deflated_chunk(const char *keyword, GBytes *bytes);

GBytes *png_text_raw_profile(const char *type, GBytes *bytes);

bool png_file_write(Writing *writing, GError **error);
