/* The quantisation tables of the Independent JPEG Group's encoder, which most programs use. */
#pragma once

#include "image/opponent.h"
#include "measure/jpeg/block.h"

#define JPEG_QUALITIES 100
/* The largest step of a baseline file. */
#define JPEG_BASELINE_STEP 255

typedef struct {
    int quality; /* 1 to JPEG_QUALITIES */
    bool turned; /* the picture was turned by 90 degrees since */
} JpegStandard;

int jpeg_standard_step(JpegStandard standard, Component component, int frequency);

/* The one whose steps are nearest to these, in ratio. */
JpegStandard jpeg_standard_nearest(const float step[JPEG_SIDE][JPEG_SIDE], Component component);
