/* A hole while it is being painted, at one scale: its pixels, and for each patch that touches it
 * the place in the picture that it copies. */
#pragma once

#include "filters/heal/patch.h"
#include "filters/heal/scene.h"
#include "image/sample.h"

/* The squares in which uses are counted are 2^this pixels wide. */
#define HEAL_USE_SHIFT 2

/* The cost of a match that was never compared, and only stands in. */
#define HEAL_STAND_IN (-1.0f)

typedef struct {
    Quad bias;       /* added to the copy */
    HealPoint shift; /* from the patch to what it copies */
    float cost;
    float trust; /* the mean weight of its pixels; 0 if it does not touch the hole */
} HealMatch;

typedef struct {
    Arena arena;
    const HealLevel *around, *stock;
    const HealLines *lines; /* over the same rectangle */
    int level;
    RefitRect rect;
    Quad *colour, *texture; /* the second is NULL if the stock has none */
    float *weight;          /* 1 where known, less the deeper in the hole, 0 for no part */
    uint16_t *depth; /* from known pixels, as distance_transform counts; 0 outside the hole */
    int deepest;     /* in pixels */
    int spacing, columns, rows; /* of the patches */
    HealMatch *matches;
    uint8_t *uses; /* how many patches begin in each square of the stock; room for the search */
} HealCanvas;

RefitRect heal_canvas_rect(const HealScene *scene, int level);

/* With the known pixels, and no matches yet. Release canvas->arena, also after an error. */
RefitStatus heal_canvas_init(Job *job, const HealScene *scene, int level, HealCanvas *canvas);

/* The last patch of a row or column ends with the canvas. */
static inline HealPoint heal_patch_place(const HealCanvas *canvas, int column, int row)
{
    const RefitRect rect = canvas->rect;
    return (HealPoint){rect.x + int_min(column * canvas->spacing, rect.width - HEAL_PATCH),
                       rect.y + int_min(row * canvas->spacing, rect.height - HEAL_PATCH)};
}

/* NULL if there is no such patch, or it does not touch the hole. */
static inline HealMatch *heal_match_at(const HealCanvas *canvas, int column, int row)
{
    if ((unsigned)column >= (unsigned)canvas->columns || (unsigned)row >= (unsigned)canvas->rows)
        return NULL;
    HealMatch *match = &canvas->matches[(size_t)row * canvas->columns + column];
    return match->trust > 0 ? match : NULL;
}

static inline bool heal_can_copy(const HealCanvas *canvas, HealPoint place, HealPoint shift)
{
    return heal_flags(canvas->stock, place.x + shift.x, place.y + shift.y) & HEAL_ORIGIN;
}

static inline bool heal_same_point(HealPoint a, HealPoint b)
{
    return a.x == b.x && a.y == b.y;
}

/* Copies its colours into `arena`. */
RefitStatus heal_canvas_keep(const HealCanvas *canvas, Arena *arena, Pixmap *picture);

/* Takes over the matches of the next coarser level. */
void heal_canvas_inherit(const HealCanvas *canvas, const HealCanvas *coarse);

/* Wexler's energy: the mean cost of the matches, those near the rim counting most. */
double heal_canvas_energy(const HealCanvas *canvas);

/* Looks for better matches. `key` makes the random choices. */
RefitStatus heal_search(Job *job, const HealCanvas *canvas, uint32_t key, int round);

/* Paints the hole with the weighted mean of what the patches copy, and of the lines. */
RefitStatus heal_vote(Job *job, const HealCanvas *canvas);

/* How much each pixel of a patch counts in a vote, along one side. */
extern const float heal_window[HEAL_PATCH];
