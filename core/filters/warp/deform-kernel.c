/* The forward map, with four pins in the lanes. Nothing is fused and the lanes are always four, so
 * every instruction set gives the same bits, and with them the same mesh. */
#include "filters/warp/deformation.h"
#include "simd/four.h"
#include "simd/vector.h"

/* Times the trace, on the diagonal of an affine fit: just above the square of the rounding of a
 * pin's distance from a line. */
static const double RIDGE = 1e-28;

/* For a base of 0 to 1, to about six digits, and never below 2^-125. */
INLINE Four four_power(Four base, float exponent)
{
    if (exponent == 1)
        return base;
    if (exponent == 2)
        return base * base;
    /* base = 2^whole m, with m from sqrt(1/2) to sqrt(2), and log m = 2 artanh z. */
    const int32_t root_of_half = 0x3F3504F3, one_octave = 1 << 23;
    const QuadInt bits = (QuadInt) __builtin_convertvector(base, Quad);
    const QuadInt whole = (bits - root_of_half) >> 23;
    const Quad m = (Quad)(bits - whole * one_octave), z = (m - 1) / (m + 1), zz = z * z;
    const Quad part = z * (2.8853901f + zz * (0.9617967f + zz * (0.5770780f + zz * 0.4121986f)));
    const Quad power = exponent * (__builtin_convertvector(whole, Quad) + part);

    /* Adding this leaves the nearest whole number, in the low bits. */
    const float rounder = 0x1.8p23f;
    const Quad bounded = quad_max(power, quad_all(-125));
    const Quad rounded = bounded + rounder, t = (bounded - (rounded - rounder)) * 0.69314718f;
    const Quad tt = t * t;
    const Quad series = (1 + t) + tt * ((1.0f / 2 + t * (1.0f / 6)) +
                                        tt * ((1.0f / 24 + t * (1.0f / 120)) + tt * (1.0f / 720)));
    const QuadInt octaves = (QuadInt)rounded - (QuadInt)quad_all(rounder);
    return __builtin_convertvector((Quad)((QuadInt)series + octaves * one_octave), Four);
}

typedef struct {
    double xx, xy, yx, yy;
} WarpMatrix;

/* The nearest pin is the origin, and adds only to the total weight. So its weight may be infinite,
 * and the others are measured against the second nearest, and do not all underflow.
 *
 * In an affine fit the second nearest lies exactly on the axis. Then what the others say about the
 * direction across it is not lost in rounding, however little they weigh. */
typedef struct {
    const WarpKnot *nearest;
    WarpPoint axis;
} WarpFrame;

/* p is where a pin starts and q where it ends, both in the frame. */
typedef struct {
    WarpPoint p, q;    /* the weighted centroids p* and q* */
    WarpMatrix pp, qp; /* the sums of w (p - p*) (p - p*)^T and of w (q - q*) (p - p*)^T */
} WarpMoments;

INLINE WarpMoments moments_at(const WarpDeformation *deformation, const double *distances,
                              const WarpProbe *probe, WarpFrame frame)
{
    const WarpKnot *nearest = frame.nearest;
    const float falloff = (float)deformation->falloff;
    const Four second = four_all(probe->second);
    Four total = {0}, px = {0}, py = {0}, qx = {0}, qy = {0};
    Four pxx = {0}, pxy = {0}, pyy = {0}, qxx = {0}, qxy = {0}, qyx = {0}, qyy = {0};
    for (int i = 0; i < deformation->count; i += WARP_KNOT_GROUP) {
        const WarpKnotGroup *group = &deformation->groups[i / WARP_KNOT_GROUP];
        const Four w = four_load(group->copies) *
                       four_power(second / four_max(four_load(distances + i), second), falloff);
        Four x = four_load(group->from_x) - nearest->at.from.x;
        Four y = four_load(group->from_y) - nearest->at.from.y;
        if (deformation->mode == REFIT_WARP_AFFINE) {
            const Four along = x * frame.axis.x + y * frame.axis.y;
            y = y * frame.axis.x - x * frame.axis.y;
            x = along;
        }
        const Four u = w * (four_load(group->to_x) - nearest->at.to.x);
        const Four v = w * (four_load(group->to_y) - nearest->at.to.y);
        total += w;
        px += w * x, py += w * y, qx += u, qy += v;
        pxx += w * x * x, pxy += w * x * y, pyy += w * y * y;
        qxx += u * x, qxy += u * y, qyx += v * x, qyy += v * y;
    }
    /* So far the nearest has had the weight of the second. */
    const double others = four_sum(total) - nearest->copies;
    const double inverse = four_power(four_all(probe->nearest / probe->second), falloff)[0];
    const double by_total = inverse / (nearest->copies + inverse * others);
    const WarpPoint sum = {four_sum(px), four_sum(py)}, p = {sum.x * by_total, sum.y * by_total};
    const WarpPoint q = {four_sum(qx) * by_total, four_sum(qy) * by_total};
    const double mixed = four_sum(pxy) - p.x * sum.y;
    return (WarpMoments){p,
                         q,
                         {four_sum(pxx) - p.x * sum.x, mixed, mixed, four_sum(pyy) - p.y * sum.y},
                         {four_sum(qxx) - q.x * sum.x, four_sum(qxy) - q.x * sum.y,
                          four_sum(qyx) - q.y * sum.x, four_sum(qyy) - q.y * sum.y}};
}

/* The M of its kind that minimises the sum of w |M (p - p*) - (q - q*)|^2. */
INLINE WarpMatrix best_fit(RefitWarpMode mode, const WarpMoments *moments)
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

/* The first knot that is no farther than this, other than `but`. */
INLINE const WarpKnot *knot_within(const WarpDeformation *deformation, const double *distances,
                                   double distance, const WarpKnot *but)
{
    int i = 0;
    while (i < deformation->count - 1 && (distances[i] > distance || &deformation->knots[i] == but))
        i++;
    return &deformation->knots[i];
}

/* Fills the squared distances. */
INLINE WarpFrame measure(const WarpDeformation *deformation, double *distances, WarpProbe *probe)
{
    Four least = four_all(INFINITY), next = least;
    for (int i = 0; i < deformation->count; i += WARP_KNOT_GROUP) {
        const WarpKnotGroup *group = &deformation->groups[i / WARP_KNOT_GROUP];
        const Four x = four_load(group->from_x) - probe->vertex.from.x;
        const Four y = four_load(group->from_y) - probe->vertex.from.y;
        const Four distance = x * x + y * y;
        memcpy(distances + i, &distance, sizeof distance);
        next = four_min(next, four_max(least, distance));
        least = four_min(least, distance);
    }
    UNROLL
    for (int i = 0; i < WARP_KNOT_GROUP; i++) {
        probe->second =
            double_min(double_min(probe->second, next[i]), double_max(probe->nearest, least[i]));
        probe->nearest = double_min(probe->nearest, least[i]);
    }
    WarpFrame frame = {knot_within(deformation, distances, probe->nearest, NULL), {1, 0}};
    if (deformation->mode == REFIT_WARP_AFFINE)
        frame.axis =
            warp_minus(knot_within(deformation, distances, probe->second, frame.nearest)->at.from,
                       frame.nearest->at.from);
    return frame;
}

WarpProbe KERNEL(warp_deform)(const WarpDeformation *deformation, WarpPoint point)
{
    WarpProbe probe = {{point, point}, INFINITY, INFINITY};
    double distances[REFIT_WARP_MAX_PINS + WARP_KNOT_GROUP];
    const WarpFrame frame = measure(deformation, distances, &probe);
    const WarpKnot *nearest = frame.nearest;
    const WarpMoments moments = deformation->count > 1
                                    ? moments_at(deformation, distances, &probe, frame)
                                    : (WarpMoments){0};
    const WarpMatrix m = best_fit(deformation->mode, &moments);
    /* f(v) = M (v - p*) + q* */
    const WarpPoint d = warp_minus(point, nearest->at.from);
    const WarpPoint v = {d.x * frame.axis.x + d.y * frame.axis.y - moments.p.x,
                         warp_cross(frame.axis, d) - moments.p.y};
    probe.vertex.to = (WarpPoint){nearest->at.to.x + (moments.q.x + m.xx * v.x + m.xy * v.y),
                                  nearest->at.to.y + (moments.q.y + m.yx * v.x + m.yy * v.y)};
    return probe;
}
