/* A file from its input to its staged output, without GIMP. */
#pragma once

#include "batch/direct/mask.h"
#include "batch/direct/others.h"
#include "batch/events.h"

#define DIRECT_EFFECT_LACKS_NODATA                                                                 \
    "a layer effect knows nothing of no-data values; leave out keep-editable"

/* Starts babl and as much of GEGL as buffers need. For a process that is no plug-in. */
void direct_init(void);

typedef struct {
    const BatchJob *job;
    const Masks *masks;
    Others *others;
    const Listener *listener;
    int (*interrupted)(void); /* may be NULL */
    bool unfiltered;          /* it only converts */
} Direct;

/* Writes order->staged, whose folder must exist. For ROUTE_EXPORT that is a TIFF file of what GIMP
 * can hold. */
bool direct_run(const Direct *direct, const Order *order, GError **error);

/* Adds the value that the user has declared, if the page's samples can have it. */
void direct_add_nodata(const Direct *direct, const Page *page, Nodata *nodata);

/* What the filter does to any picture. Sizes, bands and names are for the caller to add. */
PictureChange direct_change(const Settings *settings);

/* Stages the input as it is, for a filter that had no work on it. */
bool direct_copy(const Order *order, const Listener *listener, GError **error);

/* Tells what the change has done to the things that the file carried. */
void direct_tell_change(const PictureChange *change, const Listener *listener);

/* Tells what an output loses of this document. */
void direct_tell_remarks(const Document *document, bool same_format, const Listener *listener);
