/* What the parts of the TIFF codec share. libtiff decodes and encodes the pixels. */
#pragma once

#include <tiffio.h>

#include "batch/files/document.h"

#define TIFF_NOTE_MOVES "its maker note has to move, after which some programs cannot read it"

typedef enum {
    TIFF_PART_PAGE,
    TIFF_PART_REDUCED, /* a smaller copy of a page, which is made anew */
    TIFF_PART_MASK,    /* is copied, or follows its page */
} TiffRole;

/* What the samples stand for. All but the first are converted as they are read. */
typedef enum {
    TIFF_PLAIN, /* grey, RGB or bands */
    TIFF_BILEVEL,
    TIFF_PALETTE,
    TIFF_CMYK,
    TIFF_YCBCR,
    TIFF_LAB,
    TIFF_LOG, /* libtiff gives floats of Y or XYZ */
} TiffModel;

/* One directory with pixels. */
typedef struct {
    Ifd *tags;
    TiffRole role;
    guint page;    /* that it is, or is a copy of */
    Layout layout; /* once it is read; of a part that cannot be, only the size */
    Layout stored; /* before it is converted */
    TiffModel model;
    int photometric;      /* as the tag has it, or should */
    const Ifd *page_tags; /* of that page */
    guint64 shift;        /* to add to the offsets of its strips */
} TiffPart;

/* What libtiff reads from, or writes to. */
typedef struct {
    Stream *stream;
    guint64 position, shift;
    bool at_pixels; /* and not at a header or at tags */
    char *complaint;
} TiffClient;

typedef struct {
    IfdFile file;
    GPtrArray *chain; /* of Ifd; it owns the tags of all parts */
    GArray *parts;    /* of TiffPart */
    GArray *pages;    /* the index of each page's part */
    TiffClient client;
    TIFF *decoder; /* NULL until it is needed */
} TiffFile;

static inline TiffPart *tiff_part(const TiffFile *tiff, guint index)
{
    return &g_array_index(tiff->parts, TiffPart, index);
}

static inline TiffPart *tiff_page_part(const TiffFile *tiff, guint page)
{
    return tiff_part(tiff, g_array_index(tiff->pages, guint, page));
}

static inline int tiff_offsets_tag(const Ifd *tags)
{
    return ifd_find(tags, TIFFTAG_TILEOFFSETS) ? TIFFTAG_TILEOFFSETS : TIFFTAG_STRIPOFFSETS;
}

static inline int tiff_sizes_tag(const Ifd *tags)
{
    return ifd_find(tags, TIFFTAG_TILEBYTECOUNTS) ? TIFFTAG_TILEBYTECOUNTS
                                                  : TIFFTAG_STRIPBYTECOUNTS;
}

static inline guint64 tiff_compression(const Ifd *tags)
{
    return ifd_number(tags, TIFFTAG_COMPRESSION, 0, COMPRESSION_NONE);
}

TIFF *tiff_client_open(TiffClient *client, const char *mode);

/* As the tags state it, whether it can be read or not. */
SampleType tiff_sample_type(const Ifd *tags);

/* Completes a part of which size, bands and type are known, or tells why it cannot be read. */
bool tiff_model_find(TiffPart *part, bool from_imagej, GError **error);

/* From part->stored to part->layout. */
void tiff_colour_convert(const TiffPart *part, Raster *stored, Raster *raster);

/* Whether these hold for the converted pixels too. */
bool tiff_colour_keeps_profile(const TiffPart *part);
bool tiff_colour_keeps_nodata(const TiffPart *part);

/* Makes the part's tags describe the result. Gives what is to be stored, if that is not `raster`:
 * inks that have a profile are separated again. */
Raster *tiff_colour_restore(const TiffPart *part, Raster *raster);

/* Whether the tag tells how the pixels are stored. */
bool tiff_tag_is_structural(int tag);

bool tiff_tags_are_of_map(const Ifd *tags);

/* Removes what only held for the old compression. */
void tiff_tags_forget_encoding(Ifd *tags);

/* Makes the tags tell this type and these bands. */
void tiff_tags_describe(Ifd *tags, const Layout *layout);

/* Fills page->metadata and what else the tags tell of the page, and remarks on the rest. */
void tiff_tags_read(Document *document, Ifd *tags, Page *page);

/* The reverse, for a page from another format. */
Ifd *tiff_tags_of_page(Writing *writing, const Page *page, bool big_endian);

/* As metadata_refresh(), for a directory that is carried over. */
void tiff_tags_refresh(Ifd *tags, PictureChange *change);

bool tiff_decode(Document *document, guint page, Raster *raster, GError **error);
bool tiff_decode_mask(TiffFile *tiff, const TiffPart *part, Raster *raster, GError **error);

/* Gives the tags of a converted page the compression of its source, or a good one. */
void tiff_choose_compression(Ifd *tags, const Document *source, guint page, const Layout *layout);

/* Appends the pixels, in the tiles and planes that `tags` have, and in their compression if that is
 * lossless. Makes the tags tell of them. */
bool tiff_encode(const IfdFile *file, Ifd *tags, Raster *raster, GError **error);

bool tiff_write(Writing *writing, GError **error);
