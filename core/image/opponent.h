/* Opponent colours: the channels of a pixel as luma and chroma. */
#pragma once

#include "refit.h"

typedef enum {
    LUMA,
    CHROMA
} Component;

/* Row k turns the channels of a pixel into luma (k = 0) or a chroma. It is the orthonormal cosine
 * transform, so white noise keeps its level, and the transpose turns them back. */
typedef struct {
    float row[REFIT_MAX_CHANNELS][REFIT_MAX_CHANNELS];
} Opponent;

Opponent opponent_for(int channels);
