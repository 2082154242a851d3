/* What JPEG compression left in the pixels, and how a restored picture stays true to it. */
#pragma once

#include "image/opponent.h"
#include "image/samples.h"

/* Finds the block grid, the sampling of chroma and the quantisation, in pixels as a decoder gave
 * them. `noise` says whether they are grey. Either every step is at least 1, or all are 0. */
RefitStatus jpeg_trace_find(Job *job, const Samples *samples, const RefitNoise *noise,
                            RefitJpegTrace *trace);

bool jpeg_is_traced(const RefitJpegTrace *trace);

/* The quality, 1 to 100, whose IJG table is nearest to that of luma; 0 without a trace. */
int jpeg_quality(const RefitJpegTrace *trace);

/* A coefficient stays within reach * step + slack of the file's. Both are by Component. */
typedef struct {
    RefitJpegTrace trace;
    float reach[2];
    float slack[2]; /* in 8-bit levels */
} JpegConstraint;

int jpeg_margin(const RefitJpegTrace *trace);

/* Writes `estimate`, moved as far towards `decoded` as the constraint asks, and not cut to 0..1.
 * Both cover output->rect grown by the margin and cut to the image, and all three have the same
 * channels and alpha. `output` may be a crop of `estimate`. Blocks that do not fit the trace, or
 * lack a sample, keep the estimate. Runs as the job's current stage. */
RefitStatus jpeg_constrain(Job *job, const JpegConstraint *constraint, const RefitBuffer *decoded,
                           const RefitBuffer *estimate, const RefitBuffer *output);
