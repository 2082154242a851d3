/* New pixels for a drawable, which wait until all are computed. Main thread only. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/adapter.h"

/* Starts as zeros, but for its drawable. */
typedef struct {
    GimpDrawable *drawable;
    GeglRectangle area; /* empty if there are no new pixels */
    bool confined;      /* the area must be selected while it is merged */
    bool blended;       /* they are the exact final pixels */
    GeglBuffer *own;    /* holds them if the drawable is yet to get alpha; otherwise GIMP does */
} Shadow;

bool shadow_fill(Shadow *shadow, const Rendering *rendering, const Control *control,
                 GError **error);
void shadow_commit(const Shadow *shadow);
void shadow_clear(Shadow *shadow);
