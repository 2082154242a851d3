/* From the evidence at each frequency to a whole table. */
#pragma once

#include "measure/jpeg/lattice.h"
#include "measure/jpeg/tables.h"

typedef struct {
    int step[JPEG_FREQUENCIES];
    bool read[JPEG_FREQUENCIES]; /* the coefficients speak for the step; others are estimates */
    bool is_standard;
    float evidence; /* for all steps, less the price of choosing them */
} JpegSteps;

/* `likely` is the standard table to expect, or NULL. */
JpegSteps jpeg_steps_read(const JpegCensus *census, const JpegEvidence *evidence,
                          Component component, const JpegStandard *likely);

/* The standard table with the most evidence, whatever speaks for others. */
JpegSteps jpeg_steps_read_standard(const JpegEvidence *evidence, Component component,
                                   const JpegStandard *likely);

/* Whether a table of luma is one that an encoder used, and no accident of a drawing. */
bool jpeg_steps_convince(const JpegSteps *steps, const JpegCensus *census);

/* The same for a standard table that was read from clipped blocks. */
bool jpeg_steps_convince_loosely(const JpegSteps *steps, const JpegEvidence *evidence);
