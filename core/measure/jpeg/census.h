/* The coefficients that the samples show on a grid. */
#pragma once

#include "image/opponent.h"
#include "measure/jpeg/block.h"
#include "measure/jpeg/grid.h"

#define JPEG_CENSUS_BLOCKS 6144
/* No coefficient of 8-bit samples is larger. */
#define JPEG_LARGEST 1024

typedef struct {
    JpegCorner corner;
    JpegSampling sampling;
    Component component; /* Cb and Cr count together, since they share a table */
    bool clipped;        /* takes the blocks that have clipped values, instead of the others */
    int units;           /* of the grid to look at, at most; they are spread evenly */
} JpegCensusPlan;

/* Equal blocks count once: a drawing that repeats a few shows no lattice by that. */
typedef struct {
    int16_t size[JPEG_CENSUS_BLOCKS][JPEG_FREQUENCIES]; /* rounded, and without the sign */
    int count;
    int passed_over; /* for being clipped, or for not being so */
    /* How many blocks have each size at each frequency, up to the largest there. */
    uint16_t histogram[JPEG_FREQUENCIES][JPEG_LARGEST + 1];
    int16_t largest[JPEG_FREQUENCIES];
    uint8_t seen[1 << 16]; /* a bit for each hash of a block */
} JpegCensus;

/* `census` is zeroed, or holds an earlier one. */
void jpeg_census_take(JpegCensus *census, const Samples *samples, const JpegCensusPlan *plan);
