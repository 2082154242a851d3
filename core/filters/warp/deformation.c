#include "filters/warp/deformation.h"

#include <math.h>

#include "base/memory.h"
#include "base/rect.h"

/* Pixels. What differs by less differs by the rounding of decimal numbers. */
static const double SAME_PLACE = 1e-6;

/* Pins count as collinear within half a pixel, and within this share of their extent. */
static const double COLLINEAR_SHARE = 0.002;

static void add_pin(WarpDeformation *deformation, const RefitPin *pin)
{
    const WarpVertex at = {{pin->from_x, pin->from_y}, {pin->to_x, pin->to_y}};
    for (int i = 0; i < deformation->count; i++) {
        WarpKnot *knot = &deformation->knots[i];
        if (warp_squared_distance(knot->at.from, at.from) < SAME_PLACE * SAME_PLACE) {
            knot->copies++;
            knot->at.to.x += (at.to.x - knot->at.to.x) / knot->copies;
            knot->at.to.y += (at.to.y - knot->at.to.y) / knot->copies;
            return;
        }
    }
    deformation->knots[deformation->count++] = (WarpKnot){at, 1};
}

static WarpPoint farthest_start(const WarpDeformation *deformation, WarpPoint from)
{
    WarpPoint farthest = from;
    for (int i = 0; i < deformation->count; i++) {
        const WarpPoint start = deformation->knots[i].at.from;
        if (warp_squared_distance(start, from) > warp_squared_distance(farthest, from))
            farthest = start;
    }
    return farthest;
}

static bool is_collinear(const WarpDeformation *deformation)
{
    if (deformation->count < 3)
        return true;
    const WarpPoint a = farthest_start(deformation, deformation->knots[0].at.from);
    const WarpPoint b = farthest_start(deformation, a);
    const double length = sqrt(warp_squared_distance(a, b));
    for (int i = 0; i < deformation->count; i++) {
        const WarpPoint start = warp_minus(deformation->knots[i].at.from, a);
        if (fabs(warp_cross(start, warp_minus(b, a))) / length >
            fmin(0.5, COLLINEAR_SHARE * length))
            return false;
    }
    return true;
}

static void fill_groups(WarpDeformation *deformation)
{
    static const WarpKnot nowhere = {{{1e30, 1e30}, {0, 0}}, 0};
    for (int i = 0; i < round_up(deformation->count, WARP_KNOT_GROUP); i++) {
        const WarpKnot *knot = i < deformation->count ? &deformation->knots[i] : &nowhere;
        WarpKnotGroup *group = &deformation->groups[i / WARP_KNOT_GROUP];
        const int lane = i % WARP_KNOT_GROUP;
        group->from_x[lane] = knot->at.from.x;
        group->from_y[lane] = knot->at.from.y;
        group->to_x[lane] = knot->at.to.x;
        group->to_y[lane] = knot->at.to.y;
        group->copies[lane] = knot->copies;
    }
}

WarpDeformation *warp_deformation_new(const RefitWarpOptions *options, const RefitPin *pins,
                                      int count)
{
    WarpDeformation *deformation = memory_new(1, sizeof *deformation);
    if (!deformation)
        return NULL;
    deformation->mode = options->mode;
    deformation->falloff = options->falloff;
    deformation->count = 0;
    for (int i = 0; i < count; i++)
        add_pin(deformation, &pins[i]);
    /* Along the line both fits are the same, and across it the pins say nothing. */
    if (deformation->mode == REFIT_WARP_AFFINE && is_collinear(deformation))
        deformation->mode = REFIT_WARP_SIMILARITY;
    fill_groups(deformation);
    return deformation;
}

bool warp_deformation_is_shift(const WarpDeformation *deformation, int *x, int *y)
{
    WarpPoint whole = {0, 0};
    for (int i = 0; i < deformation->count; i++) {
        const WarpVertex *at = &deformation->knots[i].at;
        const WarpPoint move = warp_minus(at->to, at->from);
        if (i == 0)
            whole = (WarpPoint){round(move.x), round(move.y)};
        if (warp_squared_distance(move, whole) > SAME_PLACE * SAME_PLACE)
            return false;
    }
    *x = (int)whole.x;
    *y = (int)whole.y;
    return true;
}
