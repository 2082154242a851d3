/* The local model of a print: each pixel is its tone t plus a pattern a + b t + c t^2, in which a,
 * b and c are sums over the screens' harmonics. */
#pragma once

#include "filters/descreen/plan.h"

/* A screen's phase is followed over so many nodes to each side. */
#define SCREEN_TRACK_RADIUS 1

typedef struct {
    Sheet *sheet;
    const DescreenPlan *plan;
    const Planes *picture;
    Fundamental fundamentals[DESCREEN_MAX_FUNDAMENTALS];
    float *tone[REFIT_MAX_CHANNELS];
    float *pattern[REFIT_MAX_CHANNELS]; /* a, b and c, one plane after the other */
    float *dots[REFIT_MAX_CHANNELS];    /* the pattern of the leading terms alone */
    float *presence;                    /* 1 where there is a screen, and 0 beside it */
    float *work[3];
    Scratch grids; /* screen_fit_grids of them */
} ScreenModel;

int screen_fit_grids(const DescreenPlan *plan);

/* Bends the fundamentals to the print, and sets `presence` roughly. Narrows the sheet. */
void screen_track(ScreenModel *model);

/* Fits `pattern` to what the picture has beyond `tone`, within `radius` nodes, and narrows the
 * sheet. `blur` is the Gaussian's sigma if that is all that made the tone, and else 0.
 * Then it fits only the rough terms, and also sets `dots`. */
void screen_fit(ScreenModel *model, int radius, double blur);

/* Rises smoothly from 0 at `low` to 1 at `high`. */
static inline float screen_ramp(float value, float low, float high)
{
    const float x = (float_clamp((2 * value - low - high) / (high - low), -1, 1) + 1) / 2;
    return x * x * (3 - 2 * x);
}
