/* The texts in which OME, ImageJ, tifffile and Aperio describe a TIFF file to their readers. */
#pragma once

#include "batch/files/carried.h"
#include "batch/files/ifd.h"

enum {
    IMAGEJ_TAG_SIZES = 50838,
    IMAGEJ_TAG_DATA = 50839,
};

/* Whether its reader takes the bands for what it says, and nothing else. `text` may be NULL. */
bool description_fixes_bands(const char *text);

/* For the value of ImageDescription. What a person has written stays. */
GBytes *description_refreshed(GBytes *value, PictureChange *change);

/* For ImageJ's own two tags. */
void imagej_refresh(Ifd *tags, PictureChange *change);
