/* The plane passes through the knots' weighted mean, and its normal is the axis of their
 * covariance along which they spread least. */
#include "points/implicit/plane.h"

/* Knots on a line in 3-D fit many planes. This share of their spread, well above rounding, picks
 * the same one everywhere. */
#define PLANE_TIE_BREAK 1e-10
/* Jacobi's method converges quadratically, and this many sweeps leave only rounding. */
#define JACOBI_SWEEPS 6

typedef struct {
    Point rows[REFIT_MAX_DIMENSIONS]; /* of the covariance, in the axes below */
    Point axes[REFIT_MAX_DIMENSIONS];
} PlaneSpread;

static void turn_pair(Point *a, Point *b, double cosine, double sine)
{
    const Point first = *a;
    *a = point_step(point_times(first, cosine), -sine, *b);
    *b = point_step(point_times(*b, cosine), sine, first);
}

/* Turns two axes so that they do not correlate. */
static void decouple(PlaneSpread *spread, int p, int q)
{
    Point *rows = spread->rows;
    const double coupling = rows[p].x[q], gap = rows[q].x[q] - rows[p].x[p];
    if (fabs(coupling) <= 1e-17 * fabs(gap))
        return;
    const double tangent = 2 * coupling / (gap + copysign(hypot(gap, 2 * coupling), gap));
    const double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
    turn_pair(&spread->axes[p], &spread->axes[q], cosine, sine);
    turn_pair(&rows[p], &rows[q], cosine, sine);
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++) {
        const double first = rows[d].x[p];
        rows[d].x[p] = cosine * first - sine * rows[d].x[q];
        rows[d].x[q] = sine * first + cosine * rows[d].x[q];
    }
    rows[p].x[q] = rows[q].x[p] = 0;
}

/* Along the principal axes, times the sum of the weights. */
static PlaneSpread spread_of(const ImplicitWindow *window, Point mean)
{
    const int dimensions = window->implicit->knots.dimensions;
    PlaneSpread spread = {.axes = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};
    for (const ImplicitKnot *knot = window->knots; knot < window->knots + window->count; knot++) {
        const Point offset = point_minus(knot->offset, mean);
        for (int d = 0; d < dimensions; d++)
            spread.rows[d] =
                point_step(spread.rows[d], implicit_weight(knot) * offset.x[d], offset);
    }
    const double trace = spread.rows[0].x[0] + spread.rows[1].x[1] + spread.rows[2].x[2];
    const double floor = implicit_weight(&window->knots[window->nearest]) * PLANE_TIE_BREAK;
    for (int d = 0; d < dimensions; d++)
        spread.rows[d].x[d] += PLANE_TIE_BREAK * (trace + floor) * (dimensions - 1 - d);
    for (int sweep = 0; sweep < JACOBI_SWEEPS; sweep++)
        for (int q = 1; q < dimensions; q++)
            for (int p = 0; p < q; p++)
                decouple(&spread, p, q);
    return spread;
}

/* A change dC of the covariance turns the normal n, and so changes the value by lever . dC n. */
static Point lever_of(const PlaneSpread *spread, int dimensions, int least, Point mean)
{
    Point lever = {0};
    for (int d = 0; d < dimensions; d++) {
        const double gap = spread->rows[d].x[d] - spread->rows[least].x[least];
        if (gap > 0)
            lever = point_step(lever, -point_dot(mean, spread->axes[d]) / gap, spread->axes[d]);
    }
    return lever;
}

ImplicitFit plane_fit(const ImplicitWindow *window, bool differentiate)
{
    const int dimensions = window->implicit->knots.dimensions;
    const ImplicitKnot *end = window->knots + window->count;
    const Point mean = implicit_mean_offset(window);
    const PlaneSpread spread = spread_of(window, mean);
    int least = 0;
    for (int d = 1; d < dimensions; d++)
        least = spread.rows[d].x[d] < spread.rows[least].x[least] ? d : least;

    double total = 0, agreement = 0;
    for (const ImplicitKnot *knot = window->knots; knot < end; knot++) {
        total += implicit_weight(knot);
        agreement += implicit_weight(knot) * point_dot(knot->normal, spread.axes[least]);
    }
    const Point normal = point_times(spread.axes[least], agreement < 0 ? -1 : 1);
    ImplicitFit fit = {.value = point_dot(normal, mean), .normal = normal};

    const Point lever = lever_of(&spread, dimensions, least, mean);
    for (const ImplicitKnot *knot = window->knots; differentiate && knot < end; knot++) {
        const Point offset = point_minus(knot->offset, mean);
        const double height = point_dot(normal, offset),
                     share = 1 / total + point_dot(lever, offset);
        const double weight = implicit_weight(knot);
        implicit_fit_add(&fit, knot,
                         point_step(point_times(normal, weight * share), weight * height, lever),
                         4 * weight / knot->closeness * height * share);
    }
    return fit;
}
