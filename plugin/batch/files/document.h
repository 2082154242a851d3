/* A file that the command reads itself: its pages, and all else that it holds. */
#pragma once

#include "batch/files/metadata.h"
#include "batch/files/raster.h"

#define DOCUMENT_MAX_PAGES 100000
/* For the sum of a file's texts, profiles and markers, also after inflating. */
#define DOCUMENT_MAX_METADATA 128000000

/* One picture that is to be filtered. */
typedef struct {
    Layout layout;
    int orientation;
    bool keeps_orientation; /* as other parts of the file lie the same way */
    bool is_described;      /* by ImageJ or OME, whose readers would fail on another band */
    Nodata nodata;
    double zero, scale; /* a sample stands for zero + scale × its value */
    Metadata metadata;
} Page;

/* Adds the sample that stands for `value`. False if none can. */
bool page_add_nodata(const Page *page, double value, Nodata *nodata);

typedef enum {
    REMARK_ALWAYS = 0,
    REMARK_CONVERTED = 1,   /* holds only if the output has another format, or comes from GIMP */
    REMARK_SAME_FORMAT = 2, /* holds only otherwise */
    REMARK_PIXELS = 4,      /* pixels are lost */
} RemarkFlags;

/* Something that cannot be kept. */
typedef struct {
    char *text;
    RemarkFlags flags;
} Remark;

typedef struct Codec Codec;

typedef struct {
    const Codec *codec;
    Stream *file;
    GArray *pages;   /* of Page */
    GArray *remarks; /* of Remark */
    bool needs_gimp; /* its pixels are of a kind that is not read here */
    bool has_layers; /* which GIMP can read */
    bool has_palette, has_inks;
    void *own; /* the codec's */
} Document;

/* One output in the making. */
typedef struct Writing {
    Document *source;
    Stream *output;
    bool same_format; /* so all that the source holds is carried over */
    int quality;
    bool compressed; /* FITS pictures are to be tile-compressed, also those that were not */
    double growth;   /* by what share the results take more bytes than the pages do */
    /* The pixels to write for a page, in a layout that the codec holds. Until this is called for
     * the page, neither its metadata nor `change` are final. NULL on error. */
    Raster *(*result)(struct Writing *writing, guint page, GError **error);
    /* Moves what lies over a page as a warp has moved the page. NULL on error. */
    Raster *(*follow)(struct Writing *writing, guint page, Raster *overlay, GError **error);
    PictureChange change; /* of the last result */
    void *user;
} Writing;

struct Codec {
    const char *name;
    /* Reads all but the pixels. */
    bool (*open)(Document *document, GError **error);
    void (*close)(void *own);
    /* These two are NULL for a format that is left to GIMP. */
    bool (*read)(Document *document, guint page, Raster *raster, GError **error);
    bool (*write)(Writing *writing, GError **error);
    /* For one that holds only a single picture of grey or RGB: the most bits. Otherwise 0. */
    int picture_bits;
    bool has_alpha, has_metadata;
};

extern const Codec fits_codec, jpeg_codec, png_codec, tiff_codec;

/* Of these, only as much is read as tells what GIMP would pass over without a word. */
extern const Codec bmp_codec, exr_codec, gif_codec, heif_codec, jp2_codec, jxl_codec, pnm_codec,
    psd_codec, tga_codec, xcf_codec;

/* Takes over `file`. NULL on error. */
Document *document_open(const Codec *codec, Stream *file, GError **error);
Document *document_open_path(const Codec *codec, const char *path, GError **error);
void document_free(Document *document);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Document, document_free)

static inline Page *document_page(const Document *document, guint index)
{
    return &g_array_index(document->pages, Page, index);
}

/* The pixels of a page as they are stored, or turned upright. NULL on error. */
Raster *document_read(Document *document, guint page, bool upright, Spool *spool, GError **error);

/* For codecs. The page is valid until the next one is added. */
Page *document_add_page(Document *document, const Layout *layout);

/* Says each thing once. */
G_GNUC_PRINTF(3, 4)
void document_remark(Document *document, RemarkFlags flags, const char *format, ...);

bool remark_holds(const Remark *remark, bool same_format);

/* Sets the error for an animation of so many frames, or of an unknown number if 0. */
bool document_refuse_animation(guint64 frames, GError **error);
