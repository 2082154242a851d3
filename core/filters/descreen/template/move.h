/* DescreenMove. */
#pragma once

#include "filters/descreen/steps.h"
#include "simd/vector.h"

static void move_run(const void *context, size_t first, size_t end)
{
    const DescreenMove move = *(const DescreenMove *)context;
    const int channels = move.picture->channels;
    const float to_luma = 1.0f / channels, to_chroma = channels > 1 ? 1.0f / (channels - 1) : 0;
    for (size_t i = first; i < end; i += LANES) {
        const VecInt sample = vec_load(move.picture->confidence + i) > 0;
        const Vec presence = vec_select(sample, vec_load(move.presence + i), vec_all(0));
        Vec sum = {0}, squares = {0};
        for (int k = 0; k < channels; k++) {
            const float *terms = move.pattern[k] + i;
            const Vec b = 1 + vec_load(terms + move.plane), c = vec_load(terms + 2 * move.plane);
            const Vec tone = vec_load(move.tone[k] + i), t = vec_clamp(tone, -1, 1);
            const Vec print = vec_clamp(vec_fma(vec_fma(c, t, b), t, vec_load(terms)), -1, 1);
            const Vec s = vec_max(vec_fma(c, t + t, b), vec_all(0));
            const Vec left = vec_load(move.picture->value[k] + i) - tone;
            const Vec step = presence * (left - (print - t)) * (MOVE_STRIDE * s) /
                             vec_fma(s, s, vec_all(MOVE_DAMPING));
            vec_store(move.to[k] + i, vec_select(sample, vec_fma(1 - presence, left, tone + step),
                                                 vec_load(move.to[k] + i)));
            sum += step;
            squares = vec_fma(step, step, squares);
        }
        const Vec luma = sum * sum * to_luma, chroma = (squares - luma) * to_chroma;
        vec_store(move.noise[0] + i, luma - MOVE_LUMA_RELIEF * vec_min(luma, chroma));
        vec_store(move.noise[1] + i, chroma);
    }
}
