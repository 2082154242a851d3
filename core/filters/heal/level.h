/* The picture around a hole, at one scale. */
#pragma once

#include "image/pixmap.h"

/* The side of a patch. A patch's position is that of its top left pixel. */
#define HEAL_PATCH 8
#define HEAL_MAX_LEVELS 11

enum {
    HEAL_KNOWN = 1,  /* it has a value */
    HEAL_HOLE = 2,   /* it is to get one; a pixel that is neither plays no part */
    HEAL_TAKEN = 4,  /* it may be copied */
    HEAL_ORIGIN = 8, /* so may the whole patch that begins here */
};

typedef struct {
    int x, y;
} HealPoint;

typedef struct {
    uint8_t *flags; /* for each pixel of the colours */
    /* In units of the contrast around the hole. Grey fills three channels. */
    Pixmap colour;
    /* The roots of the mean steps in brightness: across and down between the image's own pixels
     * (Newson's texture features), then across and down at this scale. No pixels where it is
     * not needed. */
    Pixmap texture;
    size_t origins;
    HealPoint first_origin;
} HealLevel;

/* Level k has one pixel for 2^k by 2^k of the image. */
typedef struct {
    HealLevel levels[HEAL_MAX_LEVELS];
    int count;
} HealPyramid;

/* Nothing is known in it yet, and it has no texture. */
RefitStatus heal_level_new(Arena *arena, RefitRect rect, HealLevel *level);

/* 0 outside the level. */
static inline int heal_flags(const HealLevel *level, int x, int y)
{
    const RefitRect rect = level->colour.rect;
    return (unsigned)(x - rect.x) < (unsigned)rect.width &&
                   (unsigned)(y - rect.y) < (unsigned)rect.height
               ? level->flags[rect_index(rect, x, y)]
               : 0;
}

/* The mean deviation of the known pixels in `rect`, without highlights; 0 if there are none. */
float heal_level_contrast(const HealLevel *level, RefitRect rect);

/* Sets HEAL_ORIGIN and counts it. */
void heal_level_find_origins(HealLevel *level);

/* Adds coarser levels, with textures, to the first, up to `count` in all. */
RefitStatus heal_pyramid_build(Arena *arena, HealPyramid *pyramid, int count);

/* For level 0. */
RefitStatus heal_level_add_texture(Arena *arena, HealLevel *level);
