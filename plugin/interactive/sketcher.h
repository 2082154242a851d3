/* Renders a filter with EngineDrafts.rescale on reduced copies of its picture, in a time that
 * depends on neither the picture's size nor the zoom. */
#pragma once

#include "adapter/adapter.h"
#include "interactive/miniature.h"
#include "ui/renderer.h"

/* Starts as zeros. One thread may note and stock while the main thread draws. */
typedef struct {
    GMutex lock;
    Miniature overview;  /* of the whole picture */
    Miniature detail;    /* of what lies around the sight, if that is finer */
    Miniature halves[2]; /* of those two, made once sketches prove slow */
    int slow;            /* sketches in a row that took too long */
    bool ready;          /* every cell has a picture, if only an old one */
} Sketcher;

/* Sketches get the format that the picture has now. What it has of an earlier picture stands in for
 * this one, if they are alike. */
void sketcher_open(Sketcher *sketcher, const Picture *picture);
void sketcher_clear(Sketcher *sketcher);

/* Keeps what it can use of pixels that were read anyway. */
void sketcher_note(Sketcher *sketcher, const Picture *picture, const GeglRectangle *rect,
                   const float *pixels);

/* These two are as in UiRenderer. */
bool sketcher_stock(Sketcher *sketcher, const Rendering *rendering, const UiSight *sight);
bool sketcher_draw(Sketcher *sketcher, const Settings *settings, const UiSight *sight,
                   bool with_before, UiSketch *sketch);
