/* How strongly coefficients speak for being multiples of a step. */
#pragma once

#include "measure/jpeg/census.h"

/* From this distance to a multiple on, a coefficient is a stray. */
#define JPEG_STRAY 9

/* The log of the likelihood ratio of one coefficient: for the mean and for the other frequencies,
 * by step, and by distance to the nearest multiple. */
typedef struct {
    float gain[2][JPEG_LARGEST + 1][JPEG_STRAY + 1];
    int steps; /* that are filled in so far; start with 0 */
} JpegLattice;

/* The same for all blocks, by frequency and step; 0 for a step that they say nothing about. */
typedef struct {
    float of[JPEG_FREQUENCIES][JPEG_LARGEST + 1];
    int steps[JPEG_FREQUENCIES]; /* the last that is filled in */
} JpegEvidence;

static inline float jpeg_evidence(const JpegEvidence *evidence, int frequency, int step)
{
    return step <= evidence->steps[frequency] ? evidence->of[frequency][step] : 0;
}

void jpeg_lattice_weigh(JpegLattice *lattice, const JpegCensus *census, JpegEvidence *evidence);

/* For a census of clipped blocks, whose coefficients lie only loosely around the multiples. */
void jpeg_lattice_weigh_loosely(const JpegCensus *census, JpegEvidence *evidence);
