#include "batch/direct/curve.h"

#include <math.h>
#include <stdbool.h>

#include "batch/files/srgb.h"

#define SAME 0.0015 /* in light: babl takes a table that is this near for the curve itself */
#define PROBES 64

struct Curve {
    int steps;
    float values[]; /* they never fall */
};

CurveKind curve_kind(const cmsToneCurve *tones)
{
    bool srgb = true, linear = true;
    for (int i = 0; i <= PROBES; i++) {
        const float stored = (float)i / PROBES, light = cmsEvalToneCurveFloat(tones, stored);
        srgb = srgb && fabs(light - srgb_to_light(stored)) < SAME;
        linear = linear && fabsf(light - stored) < SAME;
    }
    return srgb ? CURVE_SRGB : linear ? CURVE_LINEAR : CURVE_OTHER;
}

Curve *curve_new(const cmsToneCurve *tones, int steps)
{
    Curve *curve = g_malloc(sizeof *curve + (steps + 1) * sizeof *curve->values);
    curve->steps = steps;
    float highest = 0;
    for (int i = 0; i <= steps; i++) {
        const float value =
            (float)srgb_from_light(cmsEvalToneCurveFloat(tones, (float)i / (float)steps));
        curve->values[i] = highest = value > highest ? MIN(value, 1) : highest;
    }
    return curve;
}

double curve_to_srgb(const Curve *curve, double stored)
{
    if (!(stored > 0))
        return curve->values[0] + stored;
    if (stored >= 1)
        return curve->values[curve->steps] + (stored - 1);
    const double place = stored * curve->steps;
    const float *below = curve->values + (int)place;
    return below[0] + (place - (int)place) * (below[1] - below[0]);
}

double curve_from_srgb(const Curve *curve, double value)
{
    const float *below = curve->values;
    if (!(value > below[0]))
        return value - below[0];
    if (value >= below[curve->steps])
        return 1 + (value - below[curve->steps]);
    for (int count = curve->steps; count > 1; count -= count / 2)
        below += below[count / 2] <= value ? count / 2 : 0;
    return ((double)(below - curve->values) + (value - below[0]) / (below[1] - below[0])) /
           curve->steps;
}
