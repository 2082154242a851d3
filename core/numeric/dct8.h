/* The transform of numeric/dct.h on eight values, in place, with one line in each lane of a quad.
 * Splitting the even half once more leaves 22 products of the 32 in template/dct.h, and rounds
 * otherwise. Nothing is fused, so every processor gives the same bits. */
#pragma once

#include "simd/quad.h"

/* cos(k pi / 16) / 2. */
#define DCT8_C1 0.49039264f
#define DCT8_C2 0.46193977f
#define DCT8_C3 0.41573481f
#define DCT8_C4 0.35355339f
#define DCT8_C5 0.27778512f
#define DCT8_C6 0.19134172f
#define DCT8_C7 0.09754516f

/* The odd frequencies of a mirrored line's differences; this matrix is its own transpose. */
static inline void dct8_odd_part(const Quad *in, Quad *out)
{
    out[0] = DCT8_C1 * in[0] + DCT8_C3 * in[1] + DCT8_C5 * in[2] + DCT8_C7 * in[3];
    out[1] = DCT8_C3 * in[0] - DCT8_C7 * in[1] - DCT8_C1 * in[2] - DCT8_C5 * in[3];
    out[2] = DCT8_C5 * in[0] - DCT8_C1 * in[1] + DCT8_C7 * in[2] + DCT8_C3 * in[3];
    out[3] = DCT8_C7 * in[0] - DCT8_C5 * in[1] + DCT8_C3 * in[2] - DCT8_C1 * in[3];
}

static inline void dct8_forward(Quad *line)
{
    Quad sum[4], difference[4], odd[4];
    for (int i = 0; i < 4; i++) {
        sum[i] = line[i] + line[7 - i];
        difference[i] = line[i] - line[7 - i];
    }
    dct8_odd_part(difference, odd);
    for (int i = 0; i < 4; i++)
        line[2 * i + 1] = odd[i];
    line[0] = DCT8_C4 * ((sum[0] + sum[3]) + (sum[1] + sum[2]));
    line[4] = DCT8_C4 * ((sum[0] + sum[3]) - (sum[1] + sum[2]));
    line[2] = DCT8_C2 * (sum[0] - sum[3]) + DCT8_C6 * (sum[1] - sum[2]);
    line[6] = DCT8_C6 * (sum[0] - sum[3]) - DCT8_C2 * (sum[1] - sum[2]);
}

static inline void dct8_backward(Quad *line)
{
    const Quad outer = DCT8_C4 * (line[0] + line[4]), inner = DCT8_C4 * (line[0] - line[4]);
    const Quad wide = DCT8_C2 * line[2] + DCT8_C6 * line[6],
               narrow = DCT8_C6 * line[2] - DCT8_C2 * line[6];
    const Quad even[4] = {outer + wide, inner + narrow, inner - narrow, outer - wide};
    Quad odd[4];
    dct8_odd_part((Quad[]){line[1], line[3], line[5], line[7]}, odd);
    for (int i = 0; i < 4; i++) {
        line[i] = even[i] + odd[i];
        line[7 - i] = even[i] - odd[i];
    }
}
