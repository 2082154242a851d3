/* A tone curve, between the values that a file stores and the sRGB curve that filters work in.
 * Not by babl: it has room for some thirty curves in a process, and crashes after that. */
#pragma once

#include <glib.h>
#include <lcms2.h>

typedef enum {
    CURVE_SRGB,
    CURVE_LINEAR,
    CURVE_OTHER
} CurveKind;

typedef struct Curve Curve;

CurveKind curve_kind(const cmsToneCurve *tones);

/* Exact at each of `steps` steps from black to white. Release it with g_free. */
Curve *curve_new(const cmsToneCurve *tones, int steps);

/* Black is 0 and white 1 on both sides. Beyond those, the slope is 1. */
double curve_to_srgb(const Curve *curve, double stored);
double curve_from_srgb(const Curve *curve, double value);
