/* Warps for tests. */
#pragma once

#include "refit.h"
#include "support/contract.h"
#include "support/near.h"

#define PINNING_MOST 8

typedef struct {
    RefitWarpMode mode;
    double falloff; /* 0 is the default */
    RefitOutside outside;
    bool draft;
    int count;
    RefitPin pins[PINNING_MOST];
} Pinning;

RefitStatus pinning_analyse(const Pinning *pinning, RefitRect image, RefitWarp **warp,
                            RefitRun *run);

/* Hands the core a copy of just the reach. `input` must be the whole image. */
Filter pinning_filter(const Pinning *pinning);

RefitBuffer pinning_apply(const Pinning *pinning, const RefitBuffer *image);

/* Any mode, falloff and outside. The pins move by about `pull` pixels. */
Pinning pinning_random(RefitRect image, int count, double pull, Random *random);
