/* A look: how far each node of the lattice moves. What stands here is fixed for ever, because
 * stored effects must keep their pixels. */
#pragma once

#include "base/job.h"
#include "filters/match/lattice.h"
#include "image/scale.h"
#include "refit.h"

/* The ends of a range count in these parts of 1. */
#define LOOK_RANGE_PARTS 16
#define LOOK_MAX_RANGE (1 << 20)
/* Shifts count in these parts of the range: 1/64 of an 8-bit level, if that is 0 to 1. */
#define LOOK_SHIFT_PARTS 16384
#define LOOK_MAX_SHIFT (1 << 23)

/* The values that the cube spans on each axis. It holds 0 to 1. */
typedef struct {
    int low, high;
} LookRange;

static inline float look_range_low(LookRange range)
{
    return (float)range.low / LOOK_RANGE_PARTS;
}

static inline float look_range_span(LookRange range)
{
    return (float)(range.high - range.low) / LOOK_RANGE_PARTS;
}

/* On the scale of the values. */
typedef struct {
    Quad shift[MATCH_NODES];
    Quad beyond[3]; /* the shift's slope along each axis outside the cube */
    float low, span;
} LookTable;

struct RefitLook {
    /* All that the text holds. */
    ValueScale from, to; /* of the image and of the reference, which the next two count in */
    LookRange range;
    int32_t shifts[3][MATCH_NODES];

    RefitPairing pairing;
    double agreement;
    LookTable whole, tint; /* the second keeps the luma */
};

/* Whether the tables can be made in floats. */
bool look_scales_are_valid(const RefitLook *look);

/* Derives the tables from what the text holds. */
void look_finish(RefitLook *look);

static inline const LookTable *look_table(const RefitLook *look, const RefitMatchOptions *options)
{
    return options->keep_brightness ? &look->tint : &look->whole;
}
