/* What a picture says of itself, in the forms that TIFF, PNG and JPEG have in common. */
#pragma once

#include "batch/files/ifd.h"

typedef struct {
    GBytes *icc;
    GBytes *exif; /* from its TIFF header on */
    GBytes *xmp;
    GBytes *photoshop; /* image resources, which include IPTC */
    char *comment;
    double resolution[2];        /* pixels in an inch, across and down; 0 if not known */
    bool resolution_is_relative; /* it has no unit */

    /* What may tell the colours where there is no profile. */
    double gamma;             /* PNG's, or 0 */
    double chromaticities[8]; /* PNG's x and y of white, red, green and blue, or 0 */
    bool adobe_rgb;           /* by Exif */
} Metadata;

void metadata_clear(Metadata *metadata);

/* Takes resolution and colour space from Exif's tags, where they are not yet known, and gives the
 * orientation that these or the XMP state. `tags` may be NULL. */
int metadata_interpret(Metadata *metadata, const Ifd *tags);

/* The same by metadata->exif. */
int metadata_interpret_exif(Metadata *metadata);

/* Each of these makes metadata true of the filtered picture: without a thumbnail, and upright after
 * the pixels were turned from the orientation `turn`. All else stays, also what cannot be parsed.
 */
void metadata_refresh(Metadata *metadata, int turn);
GBytes *exif_refreshed(GBytes *exif, int turn);
GBytes *xmp_refreshed(GBytes *xmp, int turn);
GBytes *photoshop_refreshed(GBytes *resources);

/* These make it true of a picture that has gone from one size to another, each as width and height
 * before any turning, and is to print as large as before. */
void metadata_resize(Metadata *metadata, const int from[2], const int to[2]);
GBytes *exif_resized(GBytes *exif, const int from[2], const int to[2]);
GBytes *xmp_resized(GBytes *xmp);
GBytes *photoshop_resized(GBytes *resources);

/* The first directory, or NULL. `exif` may be NULL. */
Ifd *exif_parse(GBytes *exif);

/* 0 if it states none. */
int xmp_orientation(GBytes *xmp);

/* NULL if there is none. */
GBytes *photoshop_iptc(GBytes *resources);

/* `resources` may be NULL. */
GBytes *photoshop_with_iptc(GBytes *resources, GBytes *iptc);

/* What follows `prefix`, or NULL if `bytes` begin otherwise. */
GBytes *bytes_after(GBytes *bytes, const char *prefix, size_t size);
