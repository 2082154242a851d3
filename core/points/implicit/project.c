/* Steps along the normal of the fit, which unlike the exact gradient stays tame beside an edge.
 * Once a step crosses the zero set, the root is found on that step. */
#include "points/implicit/project.h"

#include <float.h>

/* A value this small, in radii, counts as 0. */
#define FOOT_TOLERANCE 1e-9
#define MOST_FOOT_STEPS 50

static ImplicitFoot foot_at(ImplicitWindow *window, Point at)
{
    return (ImplicitFoot){at, implicit_sample(window, at, false)};
}

static double tolerance_at(const ImplicitWindow *window, Point at)
{
    return FOOT_TOLERANCE * window->radius + 4 * DBL_EPSILON * sqrt(point_dot(at, at));
}

static ImplicitFoot better(ImplicitFoot a, ImplicitFoot b)
{
    return fabs(a.sample.value) <= fabs(b.sample.value) ? a : b;
}

/* Regula falsi with the Illinois rule, between values of opposite signs. */
static ImplicitFoot root_between(ImplicitWindow *window, ImplicitFoot kept, ImplicitFoot last)
{
    double kept_value = kept.sample.value;
    for (int step = 0; step < MOST_FOOT_STEPS; step++) {
        const double tolerance = tolerance_at(window, last.at);
        if (fabs(last.sample.value) <= tolerance ||
            point_distance2(kept.at, last.at) <= tolerance * tolerance)
            break;
        const double share = last.sample.value / (last.sample.value - kept_value);
        const ImplicitFoot next =
            foot_at(window, point_step(last.at, share, point_minus(kept.at, last.at)));
        if ((next.sample.value > 0) == (last.sample.value > 0)) {
            kept_value /= 2;
        } else {
            kept = last;
            kept_value = kept.sample.value;
        }
        last = next;
    }
    return better(kept, last);
}

/* From afar, the least error of the normal would lead far to the side. So a point that is much
 * higher above the knots than they are wide starts from their mean. */
static ImplicitFoot first_foot(ImplicitWindow *window, Point at)
{
    const ImplicitFoot foot = foot_at(window, at);
    if (window->count == 0)
        return foot_at(window, window->implicit->knots.points[window->nearest_knot]);
    const double width = window->radius * sqrt(window->knots[window->nearest].closeness);
    if (fabs(foot.sample.value) <= 2 * width)
        return foot;
    return foot_at(window, point_step(at, -window->radius, implicit_mean_offset(window)));
}

ImplicitFoot implicit_project(ImplicitWindow *window, Point at)
{
    ImplicitFoot foot = first_foot(window, at), best = foot;
    double stride = 1; /* 1 / the slope along the normal, as the last step found it */
    for (int step = 0; step < MOST_FOOT_STEPS; step++) {
        const double value = foot.sample.value;
        if (fabs(value) <= tolerance_at(window, foot.at))
            return foot;
        const ImplicitFoot next =
            foot_at(window, point_step(foot.at, -stride * value, foot.sample.normal));
        const double left = next.sample.value / value;
        if (left < 0)
            return root_between(window, foot, next);
        stride = left < 1 ? double_min(stride / (1 - left), 2) : 1;
        foot = next;
        best = better(best, foot);
    }
    return best;
}
