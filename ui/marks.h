/* How handles look. All points are in the widget's coordinates. */
#pragma once

#include "handles.h"

/* How near the pointer must come to take one. */
#define UI_MARK_REACH 10

typedef struct {
    bool solid; /* a dot to take hold of; otherwise a ring, which leaves its middle in sight */
    bool chosen, hovered;
} UiMarkStyle;

void ui_mark_handle(cairo_t *cr, const UiHandle *handle, UiMarkStyle style);

/* Where the keyboard would add one. */
void ui_mark_crosshair(cairo_t *cr, UiPoint at);
