/* XMP. A property is known by its namespace, whatever its prefix, as element or as attribute. */
#pragma once

#include "batch/files/carried.h"
#include "batch/files/xml.h"

/* Makes a packet true of the changed picture. Empty if nothing of it can stay. */
GBytes *xmp_refreshed(GBytes *xmp, PictureChange *change);

/* The same for all properties below a node. */
void xmp_refresh(XmlNode *node, PictureChange *change);

/* The first property below `node` with this name, by the usual prefix; or NULL. */
XmlNode *xmp_find(XmlNode *node, const char *name);

/* 0 if it states none. */
int xmp_orientation(GBytes *xmp);

/* Makes a property of this row true after a turn or a resizing. False if it cannot. */
bool xmp_follow(XmlNode *property, Carried thing, const PictureChange *change);
