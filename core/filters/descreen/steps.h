/* The costly steps, each as a kernel and as a reference. A task does one active row of cells,
 * and takes all that lies outside the active cells as 0. */
#pragma once

#include "filters/descreen/frequency.h"
#include "filters/descreen/sheet.h"
#include "numeric/dct.h"

/* to = sum(taps weight from) / (sum(taps weight) + floor), with separable taps. */
typedef struct {
    const Sheet *sheet;
    const float *from, *weight;
    float *to;
    float floor;
    int radius; /* at most a cell */
    float taps[SHEET_MAX_CELL + 1];
} DescreenBlur;

/* A wave whose phase is known at the nodes, in turns. Within a cell it advances by `frequency`, and
 * what that leaves of the step to the next node is spread evenly. */
typedef struct {
    RefitFrequency frequency;
    float *phase;
} Fundamental;

/* The wave whose phase is the sum of these multiples of two fundamentals'. With none it is 1. */
typedef struct {
    int fundamental[2], multiple[2];
} Carrier;

#define CARRIER_POWERS 3

/* Between planes and grids. For each carrier and each power of the tone there are two grids, of the
 * cosine and of the sine. A node's weight falls off linearly to the next nodes. */
typedef struct {
    const Sheet *sheet;
    const Fundamental *fundamentals;
    const Carrier *carriers;
    int count;
    int powers; /* 1 or CARRIER_POWERS */
    float *grids;

    /* Demodulating sums signal tone^power carrier around each node: the cells below it into
     * `grids`, and those above into `spare`. The tone is cut to -1..1. Without a tone, each power
     * has its own plane of the signal. */
    const float *signal, *tone;
    float *spare;

    /* Modulating writes the sum over the carriers of grid times carrier, a plane for each power. */
    float *planes;
} Modulation;

static inline size_t modulation_grid(const Modulation *modulation, int carrier, int power, int sine)
{
    return ((carrier * modulation->powers + power) * 2 + sine) * modulation->sheet->grid_floats;
}

/* Moves each sample's tone t by (value - print) MOVE_STRIDE s / (s^2 + MOVE_DAMPING), where the
 * print is t + a + b t + c t^2, and s its slope by t if that is positive. Both t and the print are
 * cut to -1..1 for that: at a tone that is rare nearby, the fit may foretell what no print can
 * show. As the presence falls to 0, the result becomes the value. This is a SheetRunTask. */
typedef struct {
    const Planes *picture;
    float *const *tone, *const *pattern; /* a, b and c lie `plane` floats apart */
    size_t plane;
    const float *presence;
    float *const *to;
    /* The squared moves of luma and of each chroma. Luma is let off MOVE_LUMA_RELIEF of the
     * smaller: where the inks' screens differ, which shows in chroma, its errors partly cancel. */
    float *noise[2];
} DescreenMove;

#define MOVE_DAMPING 2.0f
#define MOVE_STRIDE 3.0f
#define MOVE_LUMA_RELIEF 0.4f

#define SHRINK_MAX_SIDE DCT_LARGEST_SIDE

/* In windows that overlap by half, multiplies each cosine coefficient of the opponent colours by
 * P^2 / (P^2 + N^2). P is its power, mixed with that of its neighbours. N is the window's sum of
 * the plane `noise` of luma, or SHRINK_CHROMA times that of chroma, times the coefficient's
 * `colouring`. */
typedef struct {
    const Sheet *sheet;
    int channels;
    int side; /* 8, 16 or 32, and at most a cell */
    float *const *from, *const *to;
    const float *noise[2];
    float colouring[SHRINK_MAX_SIDE * SHRINK_MAX_SIDE]; /* rows of `side` */
} DescreenShrink;

/* What each of the two neighbours along an axis gives to P. */
#define SHRINK_NEIGHBOUR 0.15f
/* A picture has little fine chroma to lose. */
#define SHRINK_CHROMA 6.0f
/* The least N, which keeps 0 / 0 away. */
#define SHRINK_FLOOR 1e-12f

/* The share of a window in its pixel. Two windows add up to 1. */
static inline double shrink_taper(int side, int position)
{
    const double angle = FREQUENCY_TURN / 2 * (position + 0.5) / side;
    return sin(angle) / (sin(angle) + fabs(cos(angle)));
}

typedef struct {
    int lanes;
    WorkerTask *blur, *demodulate, *modulate, *shrink;
    SheetRunTask *move;
} DescreenSteps;

KERNEL_DECLARE(const DescreenSteps, descreen_steps);
extern const DescreenSteps descreen_reference;

static inline const DescreenSteps *descreen_steps(const Job *job)
{
    return job->isa == ISA_REFERENCE ? &descreen_reference : KERNEL_PICK(descreen_steps, job->isa);
}
