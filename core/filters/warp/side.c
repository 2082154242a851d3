#include "filters/warp/side.h"

/* What lands far from the image may miss by this share of that distance. */
static const double SLACK = 0.02;
/* Where the best rotation is ambiguous the rigid map tears, and sides never become straight. They
 * end at this share of their distance from a pin. */
static const double SHORTEST_SHARE = 1.0 / 4096;

enum {
    MAX_LEVEL = 160 /* a side halves every two levels */
};

static WarpPoint between(WarpPoint a, WarpPoint b, double t)
{
    return (WarpPoint){a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
}

static WarpProbe probe_at(const WarpGauge *gauge, const WarpSide *side, double t)
{
    return gauge->deform(gauge->deformation, between(side->end[0].from, side->end[1].from, t));
}

/* How far the side stays from the image, less its own size. */
static double clearance(const WarpGauge *gauge, const WarpSide *side)
{
    const WarpPoint others[] = {side->third[0].vertex.to, side->third[1].vertex.to,
                                side->end[1].to};
    WarpPoint low = side->end[0].to, high = low;
    for (int i = 0; i < 3; i++) {
        low = (WarpPoint){double_min(low.x, others[i].x), double_min(low.y, others[i].y)};
        high = (WarpPoint){double_max(high.x, others[i].x), double_max(high.y, others[i].y)};
    }
    const RefitRect area = gauge->area;
    const double gap = double_max(double_max(area.x - high.x, low.x - (area.x + area.width)),
                                  double_max(area.y - high.y, low.y - (area.y + area.height)));
    return double_max(gap - double_max(high.x - low.x, high.y - low.y), 0);
}

/* Two probes see an S as well as a bow. All lengths here are squared. */
static void judge(const WarpGauge *gauge, WarpSide *side)
{
    const WarpVertex *end = side->end;
    const WarpProbe *third = side->third;
    const double length = warp_squared_distance(end[0].from, end[1].from);
    const double nearest = double_min(third[0].nearest, third[1].nearest);
    side->urgency = 0;
    if (side->level >= MAX_LEVEL ||
        length < gauge->shortest * gauge->shortest + SHORTEST_SHARE * SHORTEST_SHARE * nearest)
        return;

    double tolerance = gauge->tolerance + SLACK * clearance(gauge, side);
    /* Below a falloff of 1 the map has a tip at each pin, of which a side sees only the foot. */
    if (length > nearest && gauge->deformation->falloff < 1)
        tolerance *= gauge->deformation->falloff;
    const double error = double_max(
        warp_squared_distance(third[0].vertex.to, between(end[0].to, end[1].to, 1. / 3)),
        warp_squared_distance(third[1].vertex.to, between(end[0].to, end[1].to, 2. / 3)));
    /* A pin's own bump is as wide as the way to the next pin, and must not slip through. */
    if (error > tolerance * tolerance || length > double_min(third[0].second, third[1].second))
        side->urgency = length;
}

WarpSide warp_side_between(const WarpGauge *gauge, WarpVertex a, WarpVertex b, int level)
{
    WarpSide side = {.end = {a, b}, .level = level};
    side.third[0] = probe_at(gauge, &side, 1. / 3);
    side.third[1] = probe_at(gauge, &side, 2. / 3);
    judge(gauge, &side);
    return side;
}

WarpVertex warp_side_middle(const WarpGauge *gauge, const WarpSide *side)
{
    return probe_at(gauge, side, 0.5).vertex;
}

WarpSide warp_side_half(const WarpGauge *gauge, const WarpSide *whole, int end, WarpVertex middle)
{
    WarpSide half = {.end = {whole->end[end], middle}, .level = whole->level + 1};
    half.third[0] = probe_at(gauge, &half, 1. / 3);
    half.third[1] = whole->third[end];
    judge(gauge, &half);
    return half;
}
