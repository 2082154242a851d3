/* A map's place on the earth, and what else GDAL notes of a picture. */
#pragma once

#include "batch/files/carried.h"
#include "batch/files/ifd.h"

/* Makes tie points, pixel scale, matrix and RPCs true after a resizing. */
void geotiff_follow(Ifd *tags, PictureChange *change);

/* For the tag GDAL_METADATA and for an .aux.xml file. Empty if nothing of it can stay. */
GBytes *gdal_refreshed(GBytes *text, PictureChange *change);

/* Likewise for a world file. */
GBytes *world_file_refreshed(GBytes *text, PictureChange *change);
