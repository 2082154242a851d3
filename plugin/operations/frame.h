/* Where a layer effect's selection lies. GIMP gives such an effect sometimes the selection's bounds
 * and sometimes the whole layer, at a shifting origin. With the frame it renders alike in each. */
#pragma once

#include "adapter/picture.h"

#define FRAME_PROPERTY "frame"

typedef struct {
    GeglRectangle layer, selection; /* in the layer's coordinates */
} Frame;

char *frame_to_text(const Frame *frame);

/* Sets the origin and narrows the bounds of an operation's input. Without a frame in `text`, or if
 * the layer has been resized since, the origin is the input's corner. */
void frame_place(const char *text, Picture *picture);
