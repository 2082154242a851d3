/* Finds where tones are drawn with dots: dither, halftone and screentone. */
#pragma once

#include "image/samples.h"
#include "measure/noise/impulses.h"

/* Cells on each side of a piece, one for each bit of a mask. */
#define SCREEN_CELLS 8

typedef struct {
    /* For each piece, a bit for each cell that lies in a screen or beside one. */
    uint64_t near[SAMPLES_MAX];
    /* Of the cells that are not blank. 0 if there are so few that they may be chance. */
    float share;
} Screens;

RefitStatus screens_find(Job *job, const Samples *samples, const RefitNoise *noise,
                         Screens *screens);

/* Whether exactly the pixel's colour comes again nearby, as that of a palette does. */
bool screen_shares_ink(const RefitBuffer *piece, int x, int y, const RefitNoise *noise);

/* The bit of the cell that holds a pixel of the piece. */
static inline uint64_t screen_cell(RefitRect piece, int x, int y)
{
    return UINT64_C(1) << ((y - piece.y) * SCREEN_CELLS / piece.height * SCREEN_CELLS +
                           (x - piece.x) * SCREEN_CELLS / piece.width);
}
