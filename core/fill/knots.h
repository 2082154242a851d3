/* Turns the caller's pixels and selection into what a method sees: values and their confidence. */
#pragma once

#include "base/buffer.h"

/* With a selection, colour and alpha are filled one after the other. */
typedef enum {
    KNOTS_OF_COLOUR,
    KNOTS_OF_ALPHA
} KnotKind;

typedef struct {
    RefitBuffer image;
    RefitBuffer selection; /* without pixels if there is none */
} Pixels;

static inline bool is_selected(float selection)
{
    return selection > 0;
}

/* Writes knots->rect, which lies inside `pixels`. */
void knots_make(KnotKind kind, const Pixels *pixels, const RefitBuffer *knots);

/* As source_read, with 0 outside the selection's rectangle. The piece has packed rows. */
RefitStatus selection_read(Job *job, const RefitSource *selection, const RefitBuffer *piece);

typedef struct {
    Job *job;
    const RefitSource *image, *selection; /* the second may be NULL */
    KnotKind kind;
    float *memory;
    size_t room; /* in pixels */
} KnotReader;

/* *pixels lasts until the next read. */
RefitStatus knots_read_pixels(KnotReader *reader, RefitRect rect, Pixels *pixels);

/* Reads the reader's kind of knots within `rect`. */
RefitSource knots_source(KnotReader *reader, RefitRect rect);

void knots_reader_free(KnotReader *reader);
