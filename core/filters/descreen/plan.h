/* From the peaks to the carriers that are fitted in each channel. */
#pragma once

#include "filters/descreen/steps.h"

#define DESCREEN_MAX_SCREENS 6
#define DESCREEN_MAX_FUNDAMENTALS (2 * DESCREEN_MAX_SCREENS + REFIT_MAX_PEAKS)
#define DESCREEN_MAX_TERMS REFIT_MAX_PEAKS

/* The carriers of one channel, and their frequencies as the pixels show them. */
typedef struct {
    int count;
    /* The first `leading` are the screens' fundamentals. The first `rough` also include the
     * strong terms and those below the screen's frequency. */
    int leading, rough;
    Carrier carriers[DESCREEN_MAX_TERMS];
    RefitFrequency frequencies[DESCREEN_MAX_TERMS];
} DescreenTerms;

typedef struct {
    int channels;
    int cell;
    SheetScale scale;
    double strength;

    int wave_count;
    RefitFrequency waves[REFIT_MAX_PEAKS];
    DescreenTerms wave_terms[REFIT_MAX_CHANNELS];
    float wave_height; /* of all together, as a share of the range */

    /* Screen i has the fundamentals 2i and 2i + 1. Those of the beats follow. */
    int fundamental_count;
    RefitFrequency fundamentals[DESCREEN_MAX_FUNDAMENTALS];
    int screen_count;
    RefitPeak screens[DESCREEN_MAX_SCREENS];
    DescreenTerms screen_terms[REFIT_MAX_CHANNELS];
    double period;  /* of the coarsest screen */
    float white;    /* where stripes may be clipped, besides at 0 */
    float contrast; /* the largest amplitude of a screen */
} DescreenPlan;

/* For valid arguments. */
void descreen_plan(DescreenPlan *plan, const RefitDescreenOptions *options,
                   const RefitPattern *pattern, int channels);

/* 1 / sum over the terms k and both signs of exp(-2 (pi sigma |f_index +- f_k|)^2). Each term is
 * fitted alone under a window of `sigma` pixels, so without this factor terms of nearly one
 * frequency would take the same wave twice. */
double descreen_term_share(const DescreenTerms *terms, int index, double sigma);

static inline SheetScale descreen_scale(const RefitPattern *pattern)
{
    return (SheetScale){pattern->darkest / 2 + pattern->brightest / 2,
                        pattern->brightest / 2 - pattern->darkest / 2};
}

static inline bool peak_has_dots(const RefitPeak *peak)
{
    return peak->frequency[1].x != 0 || peak->frequency[1].y != 0;
}

static inline float peak_height(const RefitPeak *peak)
{
    float height = 0;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        height = fmaxf(height, peak->amplitude[c]);
    return height;
}

/* A cell holds some three periods of a screen, as far as the margin allows. */
static inline int descreen_cell(double period)
{
    return period <= 6.2 ? SHEET_MAX_CELL / 2 : SHEET_MAX_CELL;
}
