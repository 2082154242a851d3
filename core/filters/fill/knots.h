/* Turns the caller's pixels and selection into what a method sees: values and their confidence. */
#pragma once

#include "base/buffer.h"

/* With a selection, colour and alpha are filled one after the other. */
typedef enum {
    FILL_KNOTS_OF_COLOUR,
    FILL_KNOTS_OF_ALPHA
} FillKnotKind;

typedef struct {
    RefitBuffer image;
    RefitBuffer selection; /* without pixels if there is none */
} FillPixels;

static inline bool fill_is_selected(float selection)
{
    return selection > 0;
}

/* Writes knots->rect, which lies inside `pixels`. */
void fill_knots_make(FillKnotKind kind, const FillPixels *pixels, const RefitBuffer *knots);

/* As source_read, with 0 outside the selection's rectangle. The piece has packed rows. */
RefitStatus fill_selection_read(Job *job, const RefitSource *selection, const RefitBuffer *piece);

typedef struct {
    Job *job;
    const RefitSource *image, *selection; /* the second may be NULL */
    FillKnotKind kind;
    float *memory;
    size_t room; /* in pixels */
} FillKnotReader;

/* *pixels lasts until the next read. */
RefitStatus fill_knots_read_pixels(FillKnotReader *reader, RefitRect rect, FillPixels *pixels);

/* Reads the reader's kind of knots within `rect`. */
RefitSource fill_knots_source(FillKnotReader *reader, RefitRect rect);

void fill_knots_reader_free(FillKnotReader *reader);
