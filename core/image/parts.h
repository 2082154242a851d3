/* The connected parts of a set of cells, where cells that share a side or a corner are joined. */
#pragma once

#include "base/rect.h"

typedef struct {
    int column, row;
} PartCell;

/* Whether this cell is in the set and was not claimed before. If so, it is claimed now. */
typedef bool PartClaim(void *context, PartCell cell);

/* Lists the part that holds `first`, nearest cells first, and returns how many; 0 if `first` cannot
 * be claimed. `cells` has room for the set, which lies within `grid`. */
size_t part_gather(RefitRect grid, PartCell first, PartClaim *claim, void *context,
                   PartCell *cells);
