/* Between interleaved pixels and planes. */
#include "image/planes.h"

#include "base/buffer.h"
#include "simd/vector.h"

/* Runs call(channels, alpha, ...) with the first two as constants. */
#define FOR_LAYOUT(buffer, call, ...)                                                              \
    ((buffer)->alpha ? FOR_CHANNELS((buffer)->channels, call, true, __VA_ARGS__)                   \
                     : FOR_CHANNELS((buffer)->channels, call, false, __VA_ARGS__))

/* Lane i is float number index[i] of the `depth` vectors. */
INLINE Vec rearrange(int depth, const Vec *from, VecInt index)
{
    Vec out = from[0];
    UNROLL
    for (int v = 1; v < depth; v++) {
        const VecInt here = index / LANES == v;
        const VecInt kept = v == 1 ? index % LANES : vec_lanes();
        out = vec_shuffle(out, from[v], (here & (index % LANES + LANES)) | (~here & kept));
    }
    return out;
}

INLINE VecInt load_vector(int channels, bool alpha, const Planes *planes, ptrdiff_t at,
                          const float *pixels, float scale)
{
    const int depth = channels + alpha;
    Vec packed[REFIT_MAX_CHANNELS + 1], value[REFIT_MAX_CHANNELS + 1];
    UNROLL
    for (int c = 0; c < depth; c++)
        packed[c] = vec_load(pixels + c * LANES);
    UNROLL
    for (int c = 0; c < depth; c++)
        value[c] = rearrange(depth, packed, vec_lanes() * depth + c);

    Vec confidence = alpha ? vec_clamp(value[channels], 0, 1) : vec_all(1);
    UNROLL
    for (int c = 0; c < channels; c++)
        confidence = vec_select(vec_abs(value[c]) <= LARGEST_SAMPLE, confidence, vec_all(0));
    UNROLL
    for (int c = 0; c < channels; c++)
        vec_store(planes->value[c] + at, vec_select(confidence > 0, value[c] * scale, vec_all(0)));
    vec_store(planes->confidence + at, confidence);
    return confidence < 1;
}

INLINE bool load_row(int channels, bool alpha, Planes planes, ptrdiff_t at, const float *pixels,
                     int count, float scale)
{
    const int depth = channels + alpha;
    VecInt doubtful = {0};
    bool certain = true;
    if (count >= LANES) {
        /* The last vector overlaps the one before it. */
        for (int x = 0; x < count; x += LANES) {
            const int first = int_min(x, count - LANES);
            doubtful |=
                load_vector(channels, alpha, &planes, at + first, pixels + first * depth, scale);
        }
        return !vec_any(doubtful);
    }
    for (int x = 0; x < count; x++, pixels += depth) {
        const float confidence = pixel_confidence(pixels, channels, alpha);
        for (int c = 0; c < channels; c++)
            planes.value[c][at + x] = confidence > 0 ? pixels[c] * scale : 0;
        planes.confidence[at + x] = confidence;
        certain &= confidence == 1;
    }
    return certain;
}

static void clear(const Planes *planes, ptrdiff_t from, ptrdiff_t to)
{
    if (from == to)
        return;
    for (int c = 0; c < planes->channels; c++)
        memset(planes->value[c] + from, 0, (to - from) * sizeof(float));
    memset(planes->confidence + from, 0, (to - from) * sizeof(float));
}

static bool load(const Planes *planes, const RefitBuffer *from, float scale)
{
    const RefitRect have = rect_intersect(planes->rect, from->rect);
    bool certain = true;
    ptrdiff_t filled = 0;
    for (int y = have.y; y < have.y + have.height && have.width > 0; y++) {
        const ptrdiff_t at = planes_index(planes, have.x, y);
        clear(planes, filled, at);
        certain &=
            FOR_LAYOUT(from, load_row, *planes, at, buffer_at(from, have.x, y), have.width, scale);
        filled = at + have.width;
    }
    clear(planes, filled, planes->stride * planes->rect.height);
    return certain;
}

INLINE void store_vector(int channels, bool alpha, const Planes *planes, ptrdiff_t at, float scale,
                         const float *original, float *pixels)
{
    const int depth = channels + alpha;
    Vec value[REFIT_MAX_CHANNELS + 1];
    UNROLL
    for (int c = 0; c < depth; c++)
        value[c] = c < channels ? vec_load(planes->value[c] + at) * scale : vec_all(0);
    UNROLL
    for (int v = 0; v < depth; v++) {
        const VecInt place = vec_lanes() + v * LANES;
        Vec packed = rearrange(depth, value, place % depth * LANES + place / depth);
        if (alpha)
            packed = vec_select(place % depth == channels, vec_load(original + v * LANES), packed);
        vec_store(pixels + v * LANES, packed);
    }
}

INLINE void store_row(int channels, bool alpha, Planes planes, ptrdiff_t at, float scale,
                      const float *original, float *pixels, int count)
{
    const int depth = channels + alpha;
    for (int x = 0; x < count; x += LANES) {
        if (x + LANES <= count && !vec_any(vec_load(planes.confidence + at + x) == 0)) {
            store_vector(channels, alpha, &planes, at + x, scale, original + x * depth,
                         pixels + x * depth);
            continue;
        }
        for (int i = x; i < int_min(x + LANES, count); i++) {
            memcpy(pixels + i * depth, original + i * depth, depth * sizeof(float));
            for (int c = 0; c < channels && planes.confidence[at + i] != 0; c++)
                pixels[i * depth + c] = planes.value[c][at + i] * scale;
        }
    }
}

static void store(const Planes *planes, float scale, const RefitBuffer *original,
                  const RefitBuffer *to)
{
    const RefitRect rect = to->rect;
    for (int y = rect.y; y < rect.y + rect.height; y++)
        FOR_LAYOUT(to, store_row, *planes, planes_index(planes, rect.x, y), scale,
                   buffer_at(original, rect.x, y), buffer_at(to, rect.x, y), rect.width);
}

const PlanesKernels KERNEL(planes_kernels) = {load, store};
