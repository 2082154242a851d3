/* A round of DTV on one tile, which stays in the cache for all its iterations. */
#include "filters/dtv/round.h"
#include "image/planes.h"
#include "simd/vector.h"

typedef struct {
    Planes original;
    Planes from, to;         /* these two take turns */
    float *inverse_strength; /* 1 over eq. 11 */
    float *lambda;           /* infinite where a pixel is to stay as it is */
    float a_squared;
    bool complete; /* every link has weight 1 */
} DtvSweep;

/* With a^2 added it is still a float, and so has an inverse root. */
#define LARGEST_SQUARE 5e37f

/* The four neighbours of a vector of pixels, and W of eq. 22 for each. */
typedef struct {
    ptrdiff_t at[4];
    Vec weight[4];
} DtvLinks;

INLINE DtvLinks links_of(bool complete, const Planes *original, ptrdiff_t at)
{
    DtvLinks links = {.at = {at - 1, at + 1, at - original->stride, at + original->stride}};
    const Vec inverse = complete ? vec_all(1) : 1 / vec_load(original->confidence + at);
    UNROLL
    for (int i = 0; i < 4; i++)
        links.weight[i] =
            complete ? vec_all(1)
                     : vec_min(vec_load(original->confidence + links.at[i]) * inverse, vec_all(1));
    return links;
}

INLINE Vec squared_jump(int channels, const Planes *u, ptrdiff_t alpha, ptrdiff_t beta)
{
    Vec sum = vec_all(0);
    UNROLL
    for (int c = 0; c < channels; c++) {
        const Vec jump = vec_load(u->value[c] + beta) - vec_load(u->value[c] + alpha);
        sum = c ? vec_fma(jump, jump, sum) : jump * jump;
    }
    return sum;
}

INLINE void find_strength(int channels, bool complete, const DtvSweep *sweep, ptrdiff_t at)
{
    const DtvLinks links = links_of(complete, &sweep->original, at);
    Vec sum = vec_all(0);
    UNROLL
    for (int i = 0; i < 4; i++)
        sum += links.weight[i] * squared_jump(channels, &sweep->from, at, links.at[i]);
    sum = vec_min(sum, vec_all(LARGEST_SQUARE)); /* also for 0 times infinity */
    vec_store(sweep->inverse_strength + at,
              vec_rsqrt(vec_fma(sum, vec_all(1.0f / channels), vec_all(sweep->a_squared))));
}

/* Eq. 7 as a change to the original, which keeps a constant exactly. */
INLINE void update(int channels, bool complete, const DtvSweep *sweep, ptrdiff_t at)
{
    const DtvLinks links = links_of(complete, &sweep->original, at);
    const Vec own = vec_load(sweep->inverse_strength + at);
    Vec w[4], total = vec_load(sweep->lambda + at);
    UNROLL
    for (int i = 0; i < 4; i++) {
        w[i] = links.weight[i] * (own + vec_load(sweep->inverse_strength + links.at[i]));
        total += w[i];
    }
    const Vec inverse_total = 1 / total;
    UNROLL
    for (int c = 0; c < channels; c++) {
        const Vec original = vec_load(sweep->original.value[c] + at);
        Vec sum = vec_all(0);
        UNROLL
        for (int i = 0; i < 4; i++)
            sum = vec_fma(w[i], vec_load(sweep->from.value[c] + links.at[i]) - original, sum);
        vec_store(sweep->to.value[c] + at, vec_fma(sum, inverse_total, original));
    }
}

/* The indices of the aligned vectors that cover row y of `rect`. */
typedef struct {
    ptrdiff_t begin, end;
} DtvSpan;

static DtvSpan span_of(const Planes *planes, RefitRect rect, int y)
{
    const ptrdiff_t first = planes_index(planes, rect.x, y);
    return (DtvSpan){first - first % LANES, first + rect.width};
}

/* The strengths run one row ahead of the update. */
INLINE void iterate(int channels, bool complete, DtvSweep sweep, RefitRect rect)
{
    const RefitRect around = rect_grow(rect, 1);
    for (int y = around.y; y < around.y + around.height; y++) {
        const DtvSpan ahead = span_of(&sweep.original, around, y);
        for (ptrdiff_t at = ahead.begin; at < ahead.end; at += LANES)
            find_strength(channels, complete, &sweep, at);
        if (y <= rect.y)
            continue;
        const DtvSpan behind = span_of(&sweep.original, rect, y - 1);
        for (ptrdiff_t at = behind.begin; at < behind.end; at += LANES)
            update(channels, complete, &sweep, at);
    }
}

/* Eq. 23 decides where the filter acts. */
static void activate(const DtvSweep *sweep, const DtvRound *round, RefitRect area)
{
    const Planes *original = &sweep->original;
    const float threshold = (float)(round->threshold * round->threshold * original->channels);
    for (int y = area.y; y < area.y + area.height; y++) {
        const DtvSpan span = span_of(original, area, y);
        for (ptrdiff_t at = span.begin; at < span.end; at += LANES) {
            VecInt active = vec_load(original->confidence + at) > 0;
            if (threshold > 0) {
                const DtvLinks links = links_of(false, original, at);
                VecInt jumps = {0};
                for (int i = 0; i < 4; i++)
                    jumps |= links.weight[i] * FOR_CHANNELS(original->channels, squared_jump,
                                                            original, at, links.at[i]) >
                             threshold;
                active &= jumps;
            }
            vec_store(sweep->lambda + at,
                      vec_select(active, vec_all((float)round->lambda), vec_all(INFINITY)));
        }
    }
}

static void load(DtvSweep *sweep, const DtvRound *round, RefitRect reach, RefitRect area)
{
    const RefitBuffer original = buffer_crop(round->original, area);
    const RefitBuffer from = buffer_crop(round->from, area);
    const size_t bytes = planes_floats(sweep->original.rect, original.channels) * sizeof(float);
    sweep->complete =
        KERNEL(planes_kernels).load(&sweep->original, &original, 1) && rect_contains(area, reach);
    if (from.pixels == original.pixels)
        memcpy(sweep->from.value[0], sweep->original.value[0], bytes);
    else
        KERNEL(planes_kernels).load(&sweep->from, &from, 1);
    /* What no iteration writes is still read, with weight 0, so it must be finite. */
    memcpy(sweep->to.value[0], sweep->from.value[0], bytes);

    /* Only the original's confidence is needed, which frees the other two planes. */
    sweep->inverse_strength = sweep->from.confidence;
    sweep->lambda = sweep->to.confidence;
    sweep->from.confidence = sweep->to.confidence = sweep->original.confidence;
}

void KERNEL(dtv_tile)(Worker *worker, const void *context, RefitRect tile)
{
    const DtvRound *round = context;
    const int channels = round->to->channels;
    const RefitRect reach = rect_grow(tile, DTV_REACH * round->iterations);
    const RefitRect area = rect_intersect(reach, round->original->rect);
    const RefitRect padded = {area.x - LANES, area.y - 3, area.width + 3 * LANES, area.height + 6};
    Scratch scratch = scratch_of_worker(worker, 3 * planes_floats(padded, channels));
    if (!scratch.block)
        return;

    const double a = DTV_REGULARISATION / round->lambda;
    DtvSweep sweep = {.a_squared = (float)fmin(a * a, 1e36)};
    sweep.original = planes_take(&scratch, padded, channels);
    sweep.from = planes_take(&scratch, padded, channels);
    sweep.to = planes_take(&scratch, padded, channels);
    load(&sweep, round, reach, area);
    activate(&sweep, round, area);

    for (int later = round->iterations - 1; later >= 0; later--) {
        if (job_poll(worker->job) != REFIT_OK)
            return;
        const RefitRect rect = rect_intersect(rect_grow(tile, DTV_REACH * later), area);
        if (sweep.complete)
            FOR_CHANNELS(channels, iterate, true, sweep, rect);
        else
            FOR_CHANNELS(channels, iterate, false, sweep, rect);
        const Planes done = sweep.to;
        sweep.to = sweep.from;
        sweep.from = done;
    }
    const RefitBuffer to = buffer_crop(round->to, tile);
    KERNEL(planes_kernels).store(&sweep.from, 1, round->original, &to);
}
