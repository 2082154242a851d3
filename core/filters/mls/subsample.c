#include "filters/mls/subsample.h"

#include "refit.h"

bool refit_is_knot(uint32_t seed, double fraction, int x, int y)
{
    if (!(fraction > 0 && fraction < 1))
        return fraction >= 1;
    uint32_t hash = hash_column_key(seed, x) ^ ((uint32_t)y * HASH_ROW_STEP);
    HASH_MIX(hash);
    return hash < subsample_threshold(fraction);
}
