#include "filters/match/look.h"

#include "base/memory.h"

/* These keep a table, its sums, and the colours beyond it finite. */
#define LEAST_SPAN 1e-34f
#define MOST_VALUE 1e34
#define MOST_SLOPE 1e6f

/* Takes the luma out of a shift. A colour that then leaves the range loses saturation, since
 * clipping it would change the luma after all. */
static Quad keep_luma(Quad colour, Quad shift, float low, float high)
{
    const Quad tint = shift - MATCH_WHITE * match_dot(shift, MATCH_LUMA);
    const float luma = float_clamp(match_dot(colour, MATCH_LUMA), low, high);
    const Quad chroma = colour + tint - MATCH_WHITE * luma;
    float share = 1;
    for (int c = 0; c < 3; c++) {
        const float room = chroma[c] > 0 ? high - luma : luma - low;
        if (tint[c] != 0 && room < share * fabsf(chroma[c]))
            share = room / fabsf(chroma[c]);
    }
    return tint - chroma * (1 - share);
}

/* The mean slope across the cube. That at its faces is 0 wherever the reference was clipped. */
static void find_slopes(LookTable *table)
{
    for (int axis = 0; axis < 3; axis++) {
        Quad sum = {0};
        for (int node = 0; node < MATCH_NODES; node++)
            if (match_coordinate(node, axis) == 0)
                sum += table->shift[node + MATCH_CELLS * match_stride(axis)] - table->shift[node];
        table->beyond[axis] =
            quad_clamp(sum / (MATCH_SIDE * MATCH_SIDE * table->span), -MOST_SLOPE, MOST_SLOPE);
    }
}

void look_finish(RefitLook *look)
{
    const ValueScale from = look->from, to = look->to;
    const float first = look_range_low(look->range), length = look_range_span(look->range);
    const float low = look->whole.low = look->tint.low = from.low + from.span * first;
    const float span = look->whole.span = look->tint.span = from.span * length;
    for (int node = 0; node < MATCH_NODES; node++) {
        Quad shift = {0};
        for (int c = 0; c < 3; c++)
            shift[c] = (float)look->shifts[c][node] * (length / LOOK_SHIFT_PARTS);
        const Quad place = MATCH_WHITE * first + match_node_colour(node) * length;
        shift =
            shift * to.span + (MATCH_WHITE * (to.low - from.low) + place * (to.span - from.span));
        look->whole.shift[node] = shift;
        look->tint.shift[node] =
            keep_luma(MATCH_WHITE * from.low + place * from.span, shift, low, low + span);
    }
    find_slopes(&look->whole);
    find_slopes(&look->tint);
}

bool look_scales_are_valid(const RefitLook *look)
{
    const float first = look_range_low(look->range), length = look_range_span(look->range);
    const double reach = fabsf(first) + (1.0 + LOOK_MAX_SHIFT / (double)LOOK_SHIFT_PARTS) * length;
    bool valid = true;
    for (int i = 0; i < 2; i++) {
        const ValueScale scale = i ? look->to : look->from;
        valid &= scale.span >= LEAST_SPAN && fabsf(scale.low) + scale.span * reach <= MOST_VALUE;
    }
    return valid;
}

void refit_look_free(RefitLook *look)
{
    memory_free(look);
}

RefitPairing refit_look_pairing(const RefitLook *look)
{
    return look ? look->pairing : REFIT_PAIRING_AUTO;
}

double refit_look_agreement(const RefitLook *look)
{
    return look ? look->agreement : 0;
}
