/* The local fit works on blocks of 3 by 3 pixels, on a lattice that is fixed to the coordinates.
 * Each block has candidate knots: the nearest few in each of eight sectors, so that it sees all
 * sides of a gap. */
#pragma once

#include "image/planes.h"

#define FILL_BLOCK 3
#define FILL_SECTORS 8
#define FILL_RANKS 6
#define FILL_CANDIDATES (FILL_SECTORS * FILL_RANKS)
#define FILL_MAX_REACH 24

/* An offset from a block's centre in 14 bits. Negative if there is no such candidate, and then
 * the offset is 0; with FILL_OFFSET_PRIOR if it is no knot. */
#define FILL_OFFSET_CODE(dx, dy) (((dy) + 64) << 7 | ((dx) + 64))
#define FILL_OFFSET_X(code) (((code) & 127) - 64)
#define FILL_OFFSET_Y(code) (((code) >> 7 & 127) - 64)
#define FILL_OFFSET_PRIOR 0x4000
#define FILL_OFFSET_NONE (FILL_OFFSET_CODE(0, 0) - 0x8000)

/* Of the plane through each block's nearest knots. */
typedef struct {
    float fitness[MAX_LANES];   /* 0 to 1 */
    float steepness[MAX_LANES]; /* the squared slope, as a mean over the channels */
} FillFlatness;

/* One block in each lane. Lanes beyond `count` repeat the first. */
typedef struct {
    int16_t candidate[FILL_CANDIDATES][MAX_LANES]; /* rank * FILL_SECTORS + sector */
    int32_t centre[MAX_LANES];                     /* index in the planes */
    int32_t nearest[MAX_LANES];                    /* index in the planes of the nearest knot */
    int32_t place[MAX_LANES];                      /* index in the lattice */
    float spacing[MAX_LANES];                      /* mean distance to each sector's nearest knot */
    FillFlatness flatness;                         /* 0 until the first pass measures it */
    int count;
} FillBatch;

typedef struct {
    RefitRect lattice; /* in blocks */
    /* For each block, how far its fit replaces the prior: 1 among knots, 0 deep in a hole. */
    float *trust;
    bool all_trusted;
    FillBatch *batches; /* the blocks that need a fit, row by row */
    int batch_count;
} FillBlocks;

typedef struct {
    const Planes *knots;
    RefitRect image;
    int reach;
    bool everywhere; /* known pixels need a fit too */
    uint8_t *kinds;  /* scratch, two for each float of a plane */
} FillBlockSearch;

/* The blocks that hold a pixel of `pixels`. */
RefitRect fill_blocks_around(RefitRect pixels);

static inline RefitRect fill_blocks_pixels(RefitRect blocks)
{
    return (RefitRect){blocks.x * FILL_BLOCK, blocks.y * FILL_BLOCK, blocks.width * FILL_BLOCK,
                       blocks.height * FILL_BLOCK};
}

static inline size_t fill_blocks_most_batches(RefitRect lattice)
{
    return rect_area(lattice) / MAX_LANES + 1;
}

/* Fills `blocks`, whose lattice and memory are set. A sector without a knot gets a pixel of the
 * prior, at the end of its reach, so that the fit leads towards it. */
void fill_blocks_find(const FillBlockSearch *search, FillBlocks *blocks);
