/* With a knot's offset o, normal n, closeness t and height r = n . o, one step is
 *
 *     a  = exp(-(r - f)^2 / sigma_residual^2 - |n - g|^2 / sigma_normal^2), or 1 at first
 *     f' = sum a t^4 r / sum a t^4
 *     g' = (sum a t^4 n - 8 sum a t^3 (r - f') o) / sum a t^4
 *
 * g' is the gradient of f' as if a and the radius stood still. Its second term, the tilt, is what
 * sends a point beside an edge to the right face. The exact gradient comes from going back through
 * the steps with the chain rule. */
#include "points/implicit/tangents.h"

/* Far from the surface all knots are near the window's rim, where the tilt grows without bound and
 * no face is the right one. So the tilt and the exponent of a fade out where the nearest knot is
 * less close than this: beyond 0.7 radii. */
#define NEAR_CLOSENESS 0.5

/* f and g, or the derivatives of the result by them. */
typedef struct {
    double value;
    Point normal;
} TangentPlane;

typedef struct {
    TangentPlane plane;
    double total; /* sum a t^4 */
    Point lever;  /* sum a t^3 o / total */
    Point tilt;   /* sum a t^3 (r - f') o / total */
} TangentStep;

static double height_of(const ImplicitKnot *knot)
{
    return point_dot(knot->normal, knot->offset);
}

static double fade_of(const ImplicitWindow *window)
{
    const double share = double_min(window->knots[window->nearest].closeness / NEAR_CLOSENESS, 1);
    return share * share;
}

/* The factors in the exponent of a. */
typedef struct {
    double residual, normal;
} TangentSharpness;

static TangentSharpness sharpness_of(const ImplicitWindow *window)
{
    const RefitImplicitOptions *options = &window->implicit->options;
    return (TangentSharpness){fade_of(window) / (options->sigma_residual * options->sigma_residual),
                              fade_of(window) / (options->sigma_normal * options->sigma_normal)};
}

/* -log a */
static double misfit_of(const ImplicitKnot *knot, const TangentPlane *plane,
                        TangentSharpness sharpness)
{
    const double residual = height_of(knot) - plane->value;
    return sharpness.residual * residual * residual +
           sharpness.normal * point_distance2(knot->normal, plane->normal);
}

/* Scales the largest a to 1, so that not all of them underflow. */
static void set_trust(const ImplicitWindow *window, const TangentStep *previous)
{
    const TangentSharpness sharpness = sharpness_of(window);
    ImplicitKnot *end = window->knots + window->count;
    double least = INFINITY;
    for (ImplicitKnot *knot = window->knots; previous && knot < end; knot++) {
        knot->trust = misfit_of(knot, &previous->plane, sharpness);
        least = double_min(least, knot->trust);
    }
    for (ImplicitKnot *knot = window->knots; knot < end; knot++)
        knot->trust = previous ? exp(least - knot->trust) : 1;
}

static TangentStep take_step(const ImplicitWindow *window)
{
    double total = 0, heights = 0;
    Point normals = {0}, levers = {0}, moments = {0};
    for (const ImplicitKnot *knot = window->knots; knot < window->knots + window->count; knot++) {
        const double t = knot->closeness, cubic = knot->trust * t * t * t, height = height_of(knot);
        total += cubic * t;
        heights += cubic * t * height;
        normals = point_step(normals, cubic * t, knot->normal);
        levers = point_step(levers, cubic, knot->offset);
        moments = point_step(moments, cubic * height, knot->offset);
    }
    const double value = heights / total;
    const Point tilt = point_times(point_step(moments, -value, levers), 1 / total);
    return (TangentStep){
        {value, point_step(point_times(normals, 1 / total), -8 * fade_of(window), tilt)},
        total,
        point_times(levers, 1 / total),
        tilt};
}

/* Given the derivatives of the result by this step's plane, adds those by the offsets to `fit`, and
 * returns those by the previous plane. */
static TangentPlane step_back(const ImplicitWindow *window, const TangentStep *step,
                              const TangentStep *previous, TangentPlane by, ImplicitFit *fit)
{
    const TangentSharpness sharpness = sharpness_of(window);
    const double factor = -8 * fade_of(window);
    const double by_value = by.value - factor * point_dot(by.normal, step->lever);
    double by_log_fade = factor * point_dot(by.normal, step->tilt);
    TangentPlane before = {0};
    for (const ImplicitKnot *knot = window->knots; knot < window->knots + window->count; knot++) {
        const double t = knot->closeness, square = knot->trust * t * t / step->total;
        const double height = height_of(knot), residual = height - step->plane.value;
        const double by_mean = by_value * residual +
                               point_dot(by.normal, point_minus(knot->normal, step->plane.normal));
        const double by_tilt = factor * point_dot(by.normal, knot->offset);
        double by_height = square * t * (t * by_value + by_tilt);
        if (previous) {
            const TangentPlane *plane = &previous->plane;
            const double by_log_trust = square * t * (t * by_mean + by_tilt * residual);
            const double pull = 2 * by_log_trust * sharpness.residual * (height - plane->value);
            by_height -= pull;
            before.value += pull;
            before.normal = point_step(before.normal, 2 * by_log_trust * sharpness.normal,
                                       point_minus(knot->normal, plane->normal));
            by_log_fade -= by_log_trust * misfit_of(knot, plane, sharpness);
        }
        implicit_fit_add(fit, knot,
                         point_step(point_times(knot->normal, by_height),
                                    factor * square * t * residual, by.normal),
                         square * (4 * t * by_mean + 3 * by_tilt * residual));
    }
    const ImplicitKnot *nearest = &window->knots[window->nearest];
    if (nearest->closeness < NEAR_CLOSENESS)
        implicit_fit_add(fit, nearest, (Point){0}, 2 * by_log_fade / nearest->closeness);
    return before;
}

ImplicitFit tangents_fit(const ImplicitWindow *window, bool differentiate)
{
    TangentStep steps[TANGENTS_MAX_ITERATIONS + 1];
    int last = 0;
    steps[0] = take_step(window);
    for (; last < window->implicit->options.iterations; last++) {
        set_trust(window, &steps[last]);
        steps[last + 1] = take_step(window);
    }

    ImplicitFit fit = {.value = steps[last].plane.value, .normal = steps[last].plane.normal};
    TangentPlane by = {.value = 1};
    for (int i = last; i >= 0 && differentiate; i--) {
        const TangentStep *previous = i > 0 ? &steps[i - 1] : NULL;
        set_trust(window, previous);
        by = step_back(window, &steps[i], previous, by, &fit);
    }
    return fit;
}
