#include "points/implicit/field.h"

#include "points/implicit/plane.h"
#include "points/implicit/tangents.h"

/* Away from the surface, a window holds knots of several sides, and the plane through them would
 * give false zeros. So the plane fit gives way to the knots' own planes as the nearest knot goes
 * from half a radius to 0.7. */
#define PLANE_FULL_CLOSENESS 0.75
#define PLANE_GONE_CLOSENESS 0.5

static ImplicitFit plane_then_tangents(const ImplicitWindow *window, bool differentiate)
{
    const ImplicitKnot *nearest = &window->knots[window->nearest];
    const double span = PLANE_FULL_CLOSENESS - PLANE_GONE_CLOSENESS;
    const double share = (nearest->closeness - PLANE_GONE_CLOSENESS) / span, rest = 1 - share;
    if (share >= 1)
        return plane_fit(window, differentiate);
    const ImplicitFit far = tangents_fit(window, differentiate);
    if (share <= 0)
        return far;
    const ImplicitFit near = plane_fit(window, differentiate);
    ImplicitFit fit = {share * near.value + rest * far.value,
                       point_step(point_times(near.normal, share), rest, far.normal),
                       point_step(point_times(near.by_shift, share), rest, far.by_shift),
                       share * near.by_scale + rest * far.by_scale};
    implicit_fit_add(&fit, nearest, (Point){0}, (near.value - far.value) / span);
    return fit;
}

/* Stands in where there is no fit. */
static ImplicitSample nearest_tangent(const ImplicitWindow *window, Point at)
{
    const Point normal = implicit_normal(window->implicit, window->nearest_knot);
    const Point offset = point_minus(at, window->implicit->knots.points[window->nearest_knot]);
    return (ImplicitSample){point_dot(normal, offset), normal, normal};
}

ImplicitSample implicit_sample(ImplicitWindow *window, Point at, bool differentiate)
{
    if (job_poll(window->job) != REFIT_OK || !implicit_window_move(window, at))
        return (ImplicitSample){0};
    const ImplicitSample tangent = nearest_tangent(window, at);
    if (window->count == 0)
        return tangent;

    const ImplicitFit fit = window->implicit->options.method == REFIT_IMPLICIT_PLANE
                                ? plane_then_tangents(window, differentiate)
                                : tangents_fit(window, differentiate);
    const Point normal = implicit_unit(fit.normal);
    /* The value is h F(o), with o = (x - knot) / h. */
    const Point gradient = point_step(fit.by_shift, fit.value - fit.by_scale, window->growth);
    return (ImplicitSample){window->radius * fit.value,
                            point_dot(normal, normal) > 0 ? normal : tangent.normal,
                            isfinite(point_dot(gradient, gradient)) ? gradient : tangent.normal};
}
