/* Finds the facets that land on a rectangle: a tree of bounds over runs of the mesh's order. */
#pragma once

#include "filters/warp/mesh.h"

#define WARP_INDEX_LEVELS 8

typedef struct {
    RefitRect *bounds; /* level by level, the facets' own first; release them with memory_free */
    int start[WARP_INDEX_LEVELS + 1];
    int levels;
} WarpIndex;

RefitStatus warp_index_new(Job *job, const WarpMesh *mesh, RefitRect image, WarpIndex *index);

/* `part` is where the facet's bounds meet the rectangle. */
typedef void WarpVisit(void *context, int facet, RefitRect part);

/* Visits in the mesh's order. */
void warp_index_search(const WarpIndex *index, RefitRect rect, WarpVisit *visit, void *context);
