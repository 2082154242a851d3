/* A raster's colour and alpha as GeglBuffers, which is how the adapter takes a picture. */
#pragma once

#include <gegl.h>

#include "batch/direct/lens.h"

typedef struct View View;

View *view_new(const ViewSubject *subject);
/* One that shows rows of another raster as `view` does its own, and changes them in place. */
View *view_new_like(const View *view, Raster *raster, int top, int height);

void view_free(View *view);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(View, view_free)

GeglBuffer *view_input(const View *view);

/* Starts out as the input. Only the values that are changed in it are converted back, so all
 * others stay bit for bit. */
GeglBuffer *view_output(const View *view);

/* Whether any value has been, where the samples are not shown as they are stored. */
bool view_has_converted(const View *view);

/* Completes the output raster. */
void view_finish(View *view);
