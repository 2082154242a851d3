/* What the parts of the JPEG codec share. libjpeg decodes and encodes the pixels; the markers are
 * copied here. */
#pragma once

#include "batch/files/document.h"
#include "batch/files/jpeg-marker.h"
#include "batch/files/trailer.h"

/* How the data of a marker begins. Each includes its final 0. */
#define JPEG_JFIF "JFIF"
#define JPEG_EXIF "Exif\0"
#define JPEG_XMP "http://ns.adobe.com/xap/1.0/"
#define JPEG_EXTENDED_XMP "http://ns.adobe.com/xmp/extension/"
#define JPEG_ICC "ICC_PROFILE"
#define JPEG_MPF "MPF"
#define JPEG_PHOTOSHOP "Photoshop 3.0"

/* An application marker or a comment. */
typedef struct {
    int code;
    GBytes *data;
    guint64 offset; /* of the data */
} JpegMarker;

typedef struct {
    GArray *markers; /* of JpegMarker */
    guint64 end;     /* of the first picture */
    bool stores_rgb; /* and not YCbCr; known once the pixels are read */
} JpegFile;

/* What follows the identifier, or NULL if it is another marker. */
#define JPEG_CONTENT(marker, wanted, identifier)                                                   \
    ((marker)->code == (wanted) ? bytes_after((marker)->data, identifier, sizeof(identifier))      \
                                : NULL)

bool jpeg_file_decode(Document *document, guint page, Raster *raster, GError **error);

/* Appends all that follows the markers. */
bool jpeg_file_encode(Stream *output, Raster *raster, int quality, bool as_rgb, GError **error);

bool jpeg_file_write(Writing *writing, GError **error);

/* The Multi-Picture Format's `index` lists the pictures of a file, by their offsets from itself. */
typedef struct {
    GBytes *index;
    guint64 old_offset, new_offset; /* of the index in the input and in the output */
} Mpf;

/* Finds the first index among the markers, if there is one. Release mpf->index. */
Mpf mpf_find(const JpegFile *jpeg);

/* Tells `trailer` of the pictures after the first. */
void mpf_list(const Mpf *mpf, Trailer *trailer);

/* For an index at `offset`, after a first picture that ends at `end`. Editors drop the other
 * pictures and keep the index, so only a file that has begun one of them counts. */
bool mpf_is_cut_short(GBytes *index, Stream *file, guint64 offset, guint64 end);

/* Appends what follows the first picture but for previews, and corrects the index in the output. */
void mpf_carry_trailer(const Mpf *mpf, Writing *writing, const Trailer *trailer);

/* XMP that does not fit in one marker goes on in others, which are named by its MD5 digest. */
typedef struct {
    GBytes *packet; /* NULL if there is none */
    char digest[33];
} JpegExtension;

/* Joins the parts that `xmp`, which may be NULL, names, or else the first that there are. */
JpegExtension jpeg_extension_read(const JpegFile *jpeg, GBytes *xmp);
void jpeg_extension_refresh(JpegExtension *extension, PictureChange *change);

/* `xmp` with the extension's present name. */
GBytes *jpeg_extension_noted(const JpegExtension *extension, GBytes *xmp);
