/* Runs a filter on the pages of one file, through the adapter that the procedures use. */
#pragma once

#include "adapter/adapter.h"
#include "batch/direct/mask.h"
#include "batch/direct/others.h"
#include "batch/events.h"

typedef struct {
    const Settings *settings;
    const Listener *listener;
    Others *others;
    double resolution;              /* of the page, in pixels per inch; 0 if it is not known */
    GeglBuffer *selection, *source; /* each may be NULL */
    GeglRectangle area;             /* around the selection */
    int page, pages;
    int band, bands;
    double from, to; /* the part of that band's work that is under way */
    int percentage;  /* the last one told */
    bool changed;    /* the filter had something to do */
} Filtering;

Filtering filtering_new(const Settings *settings, const Masks *masks, Others *others, int pages,
                        const Listener *listener);

/* Tells what was found. NULL on error. */
Analysis *filtering_analyse(Filtering *filtering, const Picture *picture, GError **error);

/* Tells of the progress. */
Control filtering_control(Filtering *filtering);

/* Bands that are no colours are each filtered alone; those beside colour or alpha stay as they are,
 * unless the filter moves pixels. The result may have another size. NULL on error. */
Raster *filtering_run(Filtering *filtering, Raster *input, Colour colour, const Nodata *nodata,
                      GError **error);
