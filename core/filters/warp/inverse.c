#include "filters/warp/inverse.h"

#include "image/resample/weights.h"

/* Up to the first, shrinking folds only the last eighth of the frequencies, which a stretched cubic
 * would hardly damp. From the second on the cubic is stretched in full. */
static const double SHRINK_IGNORED = 1.15, SHRINK_FILTERED = 1.4;

/* At the outline of a fold a facet is seen edge on, but the map soon turns away from its slope.
 * Within a pixel of output it gets about this many facets far. */
static const double WIDEST_IN_FACETS = 1.5;

/* Kernels read whole groups of four samples, and a float beyond the last. */
static const double PADDING = 6;

static double stretch_for(double shrink, double most)
{
    const double ramp = (shrink - SHRINK_IGNORED) / (SHRINK_FILTERED - SHRINK_IGNORED);
    return double_clamp(double_min(1 + ramp * (SHRINK_FILTERED - 1), shrink), 1, most);
}

/* With J the steps, J J^T is the ellipse that a pixel has in the image (Heckbert 1989). Its axes
 * are kept at 1 or more, and its Cholesky factor shapes the cubic, so that rows stay rows.
 * `size` is the square of the facet's longest side. */
static WarpFootprint footprint_of(WarpPoint by_x, WarpPoint by_y, double size)
{
    const double xx = by_x.x * by_x.x + by_y.x * by_y.x, yy = by_x.y * by_x.y + by_y.y * by_y.y;
    const double xy = by_x.x * by_x.y + by_y.x * by_y.y, half = (xx - yy) / 2;
    const double spread = sqrt(half * half + xy * xy), larger = (xx + yy) / 2 + spread;
    if (larger <= SHRINK_IGNORED * SHRINK_IGNORED)
        return (WarpFootprint){1, 1, 0};
    const double most = double_clamp(WIDEST_IN_FACETS * sqrt(size), 1, WARP_MAX_SHRINK);
    const double major = stretch_for(sqrt(larger), most);
    const double minor = stretch_for(fabs(warp_cross(by_x, by_y)) / sqrt(larger), most);
    const double mean = (major * major + minor * minor) / 2;
    const double share = spread > 0 ? (major * major - mean) / spread : 0;
    const double height = sqrt(mean - share * half);
    return (WarpFootprint){(float)double_max(major * minor / height, 1),
                           (float)double_max(height, 1), (float)(share * xy / (height * height))};
}

static double fade_of(double by_x, double by_y, double radius)
{
    return double_clamp(sqrt(by_x * by_x + by_y * by_y), 1e-9, radius);
}

WarpInverse warp_inverse_of(const WarpFacet *facet, bool draft)
{
    const WarpVertex a = facet->corner[0], b = facet->corner[1], c = facet->corner[2];
    const WarpPoint u = warp_minus(b.to, a.to), v = warp_minus(c.to, a.to);
    const WarpPoint s = warp_minus(b.from, a.from), t = warp_minus(c.from, a.from);
    const double area = warp_cross(u, v), by_area = fabs(area) > 1e-30 ? 1 / area : 0;
    const WarpPoint by_x = {(s.x * v.y - t.x * u.y) * by_area, (s.y * v.y - t.y * u.y) * by_area};
    const WarpPoint by_y = {(t.x * u.x - s.x * v.x) * by_area, (t.y * u.x - s.y * v.x) * by_area};

    const double size = double_max(warp_squared_distance(b.from, c.from),
                                   double_max(s.x * s.x + s.y * s.y, t.x * t.x + t.y * t.y));
    const WarpFootprint footprint =
        draft ? (WarpFootprint){1, 1, 0} : footprint_of(by_x, by_y, size);
    const double rows = RESAMPLE_CUBIC_RADIUS * footprint.height + 1.5;
    const WarpPoint radius = {RESAMPLE_CUBIC_RADIUS * footprint.width +
                                  fabsf(footprint.shear) * rows +
                                  (warp_footprint_is_plain(footprint) ? 1.5 : PADDING),
                              rows};
    return (WarpInverse){
        .anchor = a,
        .by_x = by_x,
        .by_y = by_y,
        .low = {double_min(a.from.x, double_min(b.from.x, c.from.x)),
                double_min(a.from.y, double_min(b.from.y, c.from.y))},
        .high = {double_max(a.from.x, double_max(b.from.x, c.from.x)),
                 double_max(a.from.y, double_max(b.from.y, c.from.y))},
        .footprint = footprint,
        .radius = radius,
        .fade = {fade_of(by_x.x, by_y.x, radius.x), fade_of(by_x.y, by_y.y, radius.y)}};
}

static int pixel_within(double at, int start, int length)
{
    return start + (int)double_clamp(at - start, 0, length - 1);
}

RefitRect warp_inverse_reach(const WarpInverse *inverse, RefitRect part, RefitRect image)
{
    WarpPoint low = inverse->high, high = inverse->low;
    for (int corner = 0; corner < 4; corner++) {
        const WarpPoint from =
            warp_inverse_at(inverse, (WarpPoint){part.x + corner % 2 * part.width,
                                                 part.y + (corner >= 2) * part.height});
        low = (WarpPoint){double_min(low.x, from.x), double_min(low.y, from.y)};
        high = (WarpPoint){double_max(high.x, from.x), double_max(high.y, from.y)};
    }
    const int x = pixel_within(low.x - inverse->radius.x, image.x, image.width);
    const int y = pixel_within(low.y - inverse->radius.y, image.y, image.height);
    return (RefitRect){x, y, pixel_within(high.x + inverse->radius.x, image.x, image.width) - x + 1,
                       pixel_within(high.y + inverse->radius.y, image.y, image.height) - y + 1};
}
