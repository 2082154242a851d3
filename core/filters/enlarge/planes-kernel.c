#include "filters/enlarge/group.h"
#include "filters/enlarge/planes.h"
#include "simd/vector.h"

/* A line one pixel wide has at most so many pixels in the window, and may truly be darker or
 * lighter than any of them. An extreme that more pixels share is a flat area, and to pass it is a
 * halo. So a limit lies past the extreme by a share of its gap to the next after those. */
#define LINE_PIXELS 6
#define GAP_SHARE 0.3f

/* Where a gap is this small a share of the contrast, the picture counts as drawn: flat beside sharp
 * edges. There, ripples up to the second share are smoothed. */
#define DRAWN_GAP 0.2f
#define RIPPLE_SHARE 0.045f

/* Just below 1/8, where diffusion stops being stable. */
#define DIFFUSION_STEP 0.11f

/* Keeps a division from 0; far below anything visible in planes of about 0 to 1. */
#define TINY 1e-12f

#define FOR_VECTORS(rect) for (int i = 0; i < (rect).width * (rect).height; i += LANES)

static void find_limits(RefitRect rect, const float *samples, float white,
                        const EnlargeLimits *limits)
{
    FOR_VECTORS(rect)
    {
        Vec least[LINE_PIXELS + 1], most[LINE_PIXELS + 1];
        for (int k = 0; k <= LINE_PIXELS; k++) {
            least[k] = vec_all(INFINITY);
            most[k] = vec_all(-INFINITY);
        }
        for (int y = -ENLARGE_LIMITS_RADIUS; y <= ENLARGE_LIMITS_RADIUS; y++)
            for (int x = -ENLARGE_LIMITS_RADIUS; x <= ENLARGE_LIMITS_RADIUS; x++) {
                const Vec value = vec_load(samples + i + y * rect.width + x);
                UNROLL
                for (int k = LINE_PIXELS; k > 0; k--) {
                    least[k] = vec_min(least[k], vec_max(least[k - 1], value));
                    most[k] = vec_max(most[k], vec_min(most[k - 1], value));
                }
                least[0] = vec_min(least[0], value);
                most[0] = vec_max(most[0], value);
            }
        const Vec below = least[LINE_PIXELS] - least[0], above = most[0] - most[LINE_PIXELS];
        Vec low = least[0] - below * GAP_SHARE, high = most[0] + above * GAP_SHARE;
        if (white > 0) {
            low = vec_select(least[0] >= 0, vec_max(low, vec_all(0)), low);
            high = vec_select(most[0] <= white, vec_min(high, vec_all(white)), high);
        }
        vec_store(limits->low + i, low);
        vec_store(limits->high + i, high);
        const Vec drawn = most[0] - least[0] - vec_min(below, above) * (1 / DRAWN_GAP);
        vec_store(limits->ripple + i, vec_max(drawn, vec_all(0)) * RIPPLE_SHARE);
    }
}

static void coast(RefitRect rect, float *estimate, float *previous, float share)
{
    FOR_VECTORS(rect)
    {
        const Vec value = vec_load(estimate + i);
        vec_store(estimate + i, vec_fma(value - vec_load(previous + i), vec_all(share), value));
        vec_store(previous + i, value);
    }
}

INLINE Vec windowed(const float *last, int step, const float *window)
{
    Vec sum = {0};
    UNROLL
    for (int k = 0; k < ENLARGE_PATCH; k++)
        sum = vec_fma(vec_load(last - k * step), vec_all(window[k]), sum);
    return sum;
}

static void resolve(RefitRect rect, float *estimate, float *found, float *votes, float gain,
                    float *spare)
{
    float window[ENLARGE_PATCH];
    for (int k = 0; k < ENLARGE_PATCH; k++)
        window[k] = enlarge_window(k);
    FOR_VECTORS(rect)
    vec_store(spare + i, windowed(votes + i, 1, window));
    FOR_VECTORS(rect)
    {
        const Vec mean = vec_load(found + i) / (windowed(spare + i, rect.width, window) + TINY);
        vec_store(estimate + i, vec_fma(mean, vec_all(-gain), vec_load(estimate + i)));
        vec_store(found + i, vec_all(0));
        vec_store(votes + i, vec_all(0));
    }
}

static void diffuse(RefitRect rect, const float *from, const float *ripple, float *spare, float *to)
{
    const int neighbour[4] = {-1, 1, -rect.width, rect.width};
    float *conductance = spare;
    FOR_VECTORS(rect)
    {
        Vec squares = vec_all(TINY);
        UNROLL
        for (int k = 0; k < 4; k++) {
            const Vec difference = vec_load(from + i + neighbour[k]) - vec_load(from + i);
            squares = vec_fma(difference, difference, squares);
        }
        const Vec calm = vec_load(ripple + i) * vec_load(ripple + i);
        vec_store(conductance + i, calm / vec_fma(squares, vec_all(0.5f), calm));
    }
    FOR_VECTORS(rect)
    {
        Vec flow = {0};
        UNROLL
        for (int k = 0; k < 4; k++)
            flow =
                vec_fma(vec_load(from + i + neighbour[k]) - vec_load(from + i),
                        vec_load(conductance + i + neighbour[k]) + vec_load(conductance + i), flow);
        vec_store(to + i, vec_fma(flow, vec_all(DIFFUSION_STEP), vec_load(from + i)));
    }
}

static void confine(RefitRect rect, float *estimate, const EnlargeLimits *limits)
{
    FOR_VECTORS(rect)
    vec_store(estimate + i, vec_min(vec_max(vec_load(estimate + i), vec_load(limits->low + i)),
                                    vec_load(limits->high + i)));
}

const EnlargePlaneKernels KERNEL(enlarge_plane_kernels) = {find_limits, coast, resolve, diffuse,
                                                           confine};
