/* What a picture says of itself, in the forms that TIFF, PNG and JPEG have in common. */
#pragma once

#include "batch/files/carried.h"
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

/* Each of these makes metadata true of the changed picture, by the table of carried.h. */
void metadata_refresh(Metadata *metadata, PictureChange *change);
void ifd_refresh(Ifd *tags,
                 PictureChange *change); /* with Exif's directory, but no further picture's */
GBytes *exif_refreshed(GBytes *exif, PictureChange *change);
GBytes *photoshop_refreshed(GBytes *resources, PictureChange *change);
GBytes *iptc_refreshed(GBytes *iptc, PictureChange *change);

/* Whether it has something that lies over the picture, and cannot be turned with it. */
bool metadata_holds_orientation(const Metadata *metadata);

/* Blanks the pictures in a maker note. ifd_refresh() does so too. */
void ifd_refresh_maker_note(Ifd *tags);

/* Exif's point, circle or rectangle, of 2, 3 or 4 numbers. False if it is none. */
bool subject_area_follow(double *area, int count, const PictureChange *change);

/* A positive number as a fraction of 32-bit integers. False if there is none. */
bool rational_from(double number, guint64 parts[2]);

/* The first directory, or NULL. `exif` may be NULL. */
Ifd *exif_parse(GBytes *exif);

/* NULL if there is none. */
GBytes *photoshop_iptc(GBytes *resources);

/* `resources` may be NULL. */
GBytes *photoshop_with_iptc(GBytes *resources, GBytes *iptc);

/* What follows `prefix`, or NULL if `bytes` begin otherwise. */
GBytes *bytes_after(GBytes *bytes, const char *prefix, size_t size);
