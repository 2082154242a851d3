/* A rectangle of the preview, ready for the screen. It counts in cells: a cell is a square of
 * `shrink` image pixels, and so one pixel at 100% and above. */
#pragma once

#include <cairo.h>
#include <gegl.h>
#include <stdbool.h>

typedef enum {
    UI_LAYER_ORIGINAL,
    UI_LAYER_RESULT,
    UI_LAYER_DIFFERENCE,
    UI_LAYER_KNOTS,
    UI_LAYER_COUNT,
} UiLayer;

/* Of the samples in a cell, so that the SNR is that of the real pixels at any zoom. */
typedef struct {
    float count;
    float mean;   /* of the original */
    float spread; /* sum of squares of the original about its mean */
    float error;  /* sum of squares of result less original */
} UiMoments;

typedef struct {
    GeglRectangle rect;
    int shrink;
    cairo_surface_t *layers[UI_LAYER_COUNT]; /* ARGB32 */
    UiMoments *moments;
    cairo_region_t *shown; /* has a picture, if only a stand-in */
    cairo_region_t *done;  /* has the result of the present settings */
} UiFrame;

/* A picture of some cells, which may be of another size than a frame's. */
typedef struct {
    cairo_surface_t *surface;
    GeglRectangle rect;
    double shrink;
} UiPatch;

UiFrame *ui_frame_new(const GeglRectangle *rect, int shrink);
void ui_frame_free(UiFrame *frame);

/* Takes over what `source` shows. At another shrink that is only a stand-in. */
void ui_frame_paste(UiFrame *frame, const UiFrame *source);

/* The same for a frame of an image that has since grown by that factor. It counts for nothing, but
 * is better to look at than nothing. */
void ui_frame_paste_grown(UiFrame *frame, const UiFrame *source, double growth);

/* Draws on one layer, but not in `spared`, which may be NULL. */
void ui_frame_cover(UiFrame *frame, UiLayer layer, const UiPatch *patch,
                    const cairo_region_t *spared);

/* Whether `region`, one of the frame's two, is the whole frame. */
bool ui_frame_is_all(const UiFrame *frame, const cairo_region_t *region);

/* Makes `region`, one of the frame's two, empty or the whole frame. */
void ui_frame_mark(const UiFrame *frame, cairo_region_t *region, bool whole);

/* Takes the cells that touch these pixels out of `done`. */
void ui_frame_forget(UiFrame *frame, const GeglRectangle *pixels);

/* The pixels of some of its cells, which may reach beyond the image. */
GeglRectangle ui_frame_pixels(const UiFrame *frame, const GeglRectangle *cells);

/* Finds the piece nearest to the middle that `region` lacks, of at most `side` cells each way. */
bool ui_frame_next_piece(const UiFrame *frame, const cairo_region_t *region, int side,
                         GeglRectangle *piece);

/* The share of the frame that is done. */
double ui_frame_progress(const UiFrame *frame);

/* Fenn and Steidl's 20 log10(|z - mean z| / |n|) in dB, for the original z and the change n. Not
 * finite if either is zero. */
double ui_frame_snr(const UiFrame *frame);
