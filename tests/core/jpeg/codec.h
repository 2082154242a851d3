/* Pictures as libjpeg compresses and decodes them. */
#pragma once

#include "support/images.h"

typedef struct {
    int quality;
    int chroma_width, chroma_height;
    bool repeated;       /* chroma is not upsampled linearly */
    bool beyond_255;     /* steps may exceed those of a baseline file */
    const unsigned *own; /* 128 steps, instead of the quality's */
} Codec;

/* Of 1 or 3 channels without alpha, at the same place. Sets *truth to what the file holds. */
RefitBuffer codec_round_trip(const RefitBuffer *image, const Codec *codec, RefitJpegTrace *truth);

/* A scene with coloured detail at all scales, as a photograph has. */
RefitBuffer codec_picture(RefitRect rect, int channels, uint64_t seed);
