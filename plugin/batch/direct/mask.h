/* From a picture that someone has painted to a selection. */
#pragma once

#include "batch/direct/view.h"
#include "batch/job.h"

typedef struct {
    Raster *coverage; /* one byte for each pixel */
    View *view;
    GeglRectangle area; /* around what is selected */
    double share;       /* of the picture that is */
    GPtrArray *notes;   /* on how it was understood */
} Mask;

/* A job's masks. Each is NULL if it has none. */
typedef struct {
    Mask *selection, *source;
    Spool spool;
} Masks;

/* Large masks are kept in `folder`, which must outlast them. Call masks_clear() whether it
 * succeeds or not. */
bool masks_load(Masks *masks, const BatchJob *job, const char *folder, GError **error);
void masks_clear(Masks *masks);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Masks, masks_clear)

bool masks_check_size(const Masks *masks, int width, int height, GError **error);
