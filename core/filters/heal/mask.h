/* A set of pixels, in tiles of bits, so that its memory follows the set and not the image. Its
 * pixels are numbered, for arrays that hold something about each. */
#pragma once

#include "base/buffer.h"

#define HEAL_TILE 16

typedef struct {
    uint16_t rows[HEAL_TILE];
    uint32_t first; /* the number of its first pixel */
    int count;
    int site; /* the plan's: which site heals it */
} HealTile;

typedef struct {
    RefitRect rect; /* its corner is a tile's */
    int columns, rows;
    uint32_t *places; /* for each place on the grid, 1 + the index of its tile, or 0 */
    HealTile *tiles;
    float *coverage; /* for each pixel; NULL unless it is kept */
    size_t tile_count, tile_room, count, room;
    bool keeps_coverage;
} HealMask;

/* An empty set that may hold the pixels of `rect`, with tiles counted from 0,0. */
RefitStatus heal_mask_init(Job *job, RefitRect rect, bool keeps_coverage, HealMask *mask);
void heal_mask_free(HealMask *mask);

/* Adds the pixels where `coverage` is above 0. It begins at a tile's corner, and shares no tile
 * with an earlier call. */
RefitStatus heal_mask_add(Job *job, HealMask *mask, const RefitBuffer *coverage);

/* NULL if it is empty. */
static inline HealTile *heal_mask_tile(const HealMask *mask, int column, int row)
{
    const uint32_t place = mask->places[(size_t)row * mask->columns + column];
    return place ? &mask->tiles[place - 1] : NULL;
}

static inline RefitRect heal_tile_rect(const HealMask *mask, int column, int row)
{
    return (RefitRect){mask->rect.x + column * HEAL_TILE, mask->rect.y + row * HEAL_TILE, HEAL_TILE,
                       HEAL_TILE};
}

/* The columns and rows of the tiles that touch `rect`. */
RefitRect heal_mask_span(const HealMask *mask, RefitRect rect);

/* Visits the pixels within a rectangle:
 * for (HealWalk at = heal_walk(mask, rect); heal_walk_next(&at);) */
typedef struct {
    int x, y;
    size_t number;
    const HealTile *tile;

    const HealMask *mask;
    RefitRect rect, span;
    size_t place;
    int left, line;
    unsigned bits;
} HealWalk;

HealWalk heal_walk(const HealMask *mask, RefitRect rect);
bool heal_walk_next(HealWalk *walk);

/* Of the pixels within `rect`; all 0 if there are none. */
RefitRect heal_mask_bounds(const HealMask *mask, RefitRect rect);

/* The pixels in the tiles that touch `rect`. */
size_t heal_mask_count_near(const HealMask *mask, RefitRect rect);
