#include "warp/deformation.h"

#include <math.h>

#include "base/memory.h"

/* Pixels. What differs by less differs by the rounding of decimal numbers. */
static const double SAME_PLACE = 1e-6;

/* Pins count as collinear within half a pixel, and within this share of their extent. */
static const double COLLINEAR_SHARE = 0.002;

/* Times the trace, on the diagonal of an affine fit: just above the rounding of its sums. */
static const double RIDGE = 1e-13;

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

RefitStatus warp_deformation_new(Job *job, const RefitWarpOptions *options, const RefitPin *pins,
                                 int count, WarpDeformation *deformation)
{
    *deformation = (WarpDeformation){options->mode, options->falloff, 0,
                                     memory_new(count, sizeof *deformation->knots)};
    if (!deformation->knots)
        return job_out_of_memory(job);
    for (int i = 0; i < count; i++)
        add_pin(deformation, &pins[i]);
    /* Along the line both fits are the same, and across it the pins say nothing. */
    if (deformation->mode == REFIT_WARP_AFFINE && is_collinear(deformation))
        deformation->mode = REFIT_WARP_SIMILARITY;
    return REFIT_OK;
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

typedef struct {
    double xx, xy, yx, yy;
} WarpMatrix;

/* p is where a pin starts and q where it ends, both relative to the nearest pin. */
typedef struct {
    WarpPoint p, q;    /* the weighted centroids p* and q* */
    WarpMatrix pp, qp; /* the sums of w (p - p*) (p - p*)^T and of w (q - q*) (p - p*)^T */
} WarpMoments;

/* The nearest pin is the origin, and adds only to the total weight. So its weight may be
 * infinite, and the others are measured against the second nearest, and do not all underflow. */
static WarpMoments moments_at(const WarpDeformation *deformation, const WarpProbe *probe,
                              const WarpKnot *nearest)
{
    const float falloff = (float)deformation->falloff;
    WarpMoments sum = {0};
    double others = 0;
    for (const WarpKnot *knot = deformation->knots; knot < deformation->knots + deformation->count;
         knot++) {
        if (knot == nearest)
            continue;
        const double ratio =
            probe->second / warp_squared_distance(knot->at.from, probe->vertex.from);
        const double w = knot->copies * (falloff == 1 ? ratio : powf((float)ratio, falloff));
        const WarpPoint p = warp_minus(knot->at.from, nearest->at.from);
        const WarpPoint q = warp_minus(knot->at.to, nearest->at.to);
        const WarpPoint wp = {w * p.x, w * p.y};
        others += w;
        sum.p = (WarpPoint){sum.p.x + wp.x, sum.p.y + wp.y};
        sum.q = (WarpPoint){sum.q.x + w * q.x, sum.q.y + w * q.y};
        sum.pp.xx += p.x * wp.x;
        sum.pp.xy += p.x * wp.y;
        sum.pp.yy += p.y * wp.y;
        sum.qp = (WarpMatrix){sum.qp.xx + q.x * wp.x, sum.qp.xy + q.x * wp.y,
                              sum.qp.yx + q.y * wp.x, sum.qp.yy + q.y * wp.y};
    }
    const double ratio = probe->nearest / probe->second;
    const double inverse = falloff == 1 ? ratio : powf((float)ratio, falloff);
    const double by_total = inverse / (nearest->copies + inverse * others);
    const WarpPoint p = {sum.p.x * by_total, sum.p.y * by_total};
    const WarpPoint q = {sum.q.x * by_total, sum.q.y * by_total};
    const double mixed = sum.pp.xy - p.x * sum.p.y;
    return (WarpMoments){p,
                         q,
                         {sum.pp.xx - p.x * sum.p.x, mixed, mixed, sum.pp.yy - p.y * sum.p.y},
                         {sum.qp.xx - q.x * sum.p.x, sum.qp.xy - q.x * sum.p.y,
                          sum.qp.yx - q.y * sum.p.x, sum.qp.yy - q.y * sum.p.y}};
}

/* The M of its kind that minimises the sum of w |M (p - p*) - (q - q*)|^2. */
static WarpMatrix best_fit(RefitWarpMode mode, const WarpMoments *moments)
{
    const WarpMatrix pp = moments->pp, qp = moments->qp;
    const double along = qp.xx + qp.yy, across = qp.yx - qp.xy, trace = pp.xx + pp.yy;
    const double mu = mode == REFIT_WARP_RIGID ? sqrt(along * along + across * across) : trace;
    if (!(mu > 0))
        return (WarpMatrix){1, 0, 0, 1};
    const double c = along / mu, s = across / mu;
    if (mode != REFIT_WARP_AFFINE)
        return (WarpMatrix){c, -s, s, c};

    /* The ridge draws towards the similarity, where the pins that have weight lie on a line. */
    const double ridge = RIDGE * trace, xx = pp.xx + ridge, yy = pp.yy + ridge;
    const WarpMatrix b = {qp.xx + ridge * c, qp.xy - ridge * s, qp.yx + ridge * s,
                          qp.yy + ridge * c};
    const double determinant = xx * yy - pp.xy * pp.xy;
    if (!(determinant > 0))
        return (WarpMatrix){c, -s, s, c};
    return (WarpMatrix){
        (b.xx * yy - b.xy * pp.xy) / determinant, (b.xy * xx - b.xx * pp.xy) / determinant,
        (b.yx * yy - b.yy * pp.xy) / determinant, (b.yy * xx - b.yx * pp.xy) / determinant};
}

WarpProbe warp_deform(const WarpDeformation *deformation, WarpPoint point)
{
    WarpProbe probe = {{point, point}, INFINITY, INFINITY};
    if (deformation->count == 0)
        return probe;
    int index = 0;
    for (int i = 0; i < deformation->count; i++) {
        const double distance = warp_squared_distance(deformation->knots[i].at.from, point);
        index = distance < probe.nearest ? i : index;
        probe.second = warp_min(probe.second, warp_max(probe.nearest, distance));
        probe.nearest = warp_min(probe.nearest, distance);
    }
    const WarpKnot *nearest = &deformation->knots[index];
    const WarpMoments moments = moments_at(deformation, &probe, nearest);
    const WarpMatrix m = best_fit(deformation->mode, &moments);
    /* f(v) = M (v - p*) + q* */
    const WarpPoint v = warp_minus(warp_minus(point, nearest->at.from), moments.p);
    probe.vertex.to = (WarpPoint){nearest->at.to.x + (moments.q.x + m.xx * v.x + m.xy * v.y),
                                  nearest->at.to.y + (moments.q.y + m.yx * v.x + m.yy * v.y)};
    return probe;
}
