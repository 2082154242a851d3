/* Applying a look: colour + strength * shift(colour). A grey pixel takes the luma of that shift. */
#pragma once

#include "base/buffer.h"
#include "base/workers.h"
#include "filters/match/look.h"

typedef struct {
    const LookTable *table;
    float strength;
    const RefitBuffer *input, *output;
} MatchPass;

/* The context of both is the pass. */
KERNEL_DECLARE(TileTask, match_tile);
TileTask match_reference_tile;

void match_reference_shift(const LookTable *table, const double colour[3], double shift[3]);

RefitStatus match_options_import(Job *job, RefitMatchOptions *options,
                                 const RefitMatchOptions *theirs);

RefitStatus match_check_channels(Job *job, int channels);
