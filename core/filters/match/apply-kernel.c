/* Tetrahedral interpolation. Corners and weights are found with a pixel in each lane. The corners
 * are then fetched with a channel in each lane, which beats gathering on every processor. */
#include "filters/match/apply.h"
#include "simd/vector.h"

/* Pixels between the two steps. Stores are done with by the time that they are read back. */
enum {
    BATCH = 64
};

typedef struct {
    float value[4][BATCH]; /* red, green, blue and alpha */
    float weight[4][BATCH];
    int32_t corner[3][BATCH]; /* the fourth lies opposite the first */
    int32_t plain[BATCH];     /* a sample inside the cube */
} MatchBatch;

INLINE VecInt pick_stride(VecInt red, VecInt green)
{
    return (red & match_stride(0)) | (~red & green & match_stride(1)) |
           (~red & ~green & match_stride(2));
}

INLINE void locate(const LookTable *table, MatchBatch *batch, int i, bool alpha)
{
    const float scale = MATCH_CELLS / table->span;
    VecInt corner = {0}, plain = ~corner;
    Vec part[3];
    UNROLL
    for (int axis = 0; axis < 3; axis++) {
        const Vec wanted = (vec_load(batch->value[axis] + i) - table->low) * scale;
        const Vec at = vec_clamp(wanted, 0, MATCH_CELLS);
        const VecInt cell = __builtin_convertvector(vec_min(at, vec_all(MATCH_CELLS - 1)), VecInt);
        plain &= at == wanted;
        part[axis] = at - vec_from_int(cell);
        corner += cell * match_stride(axis);
    }
    if (alpha)
        plain &= vec_load(batch->value[3] + i) > 0;

    const Vec larger = vec_max(part[0], part[1]), smaller = vec_min(part[0], part[1]);
    const Vec most = vec_max(larger, part[2]), least = vec_min(smaller, part[2]);
    const Vec middle = vec_max(smaller, vec_min(larger, part[2]));
    /* Where parts are equal, the corner between them has no weight. */
    const VecInt second = corner + pick_stride(part[0] == most, part[1] == most);
    const VecInt third = corner + MATCH_GREY_STEP - pick_stride(part[0] == least, part[1] == least);
    vec_store(batch->weight[0] + i, 1.0f - most);
    vec_store(batch->weight[1] + i, most - middle);
    vec_store(batch->weight[2] + i, middle - least);
    vec_store(batch->weight[3] + i, least);
    memcpy(batch->corner[0] + i, &corner, sizeof corner);
    memcpy(batch->corner[1] + i, &second, sizeof second);
    memcpy(batch->corner[2] + i, &third, sizeof third);
    memcpy(batch->plain + i, &plain, sizeof plain);
}

NOINLINE Quad shift_beyond(const LookTable *table, Quad colour)
{
    const Quad outside = colour - match_clamp_colour(colour, table->low, table->low + table->span);
    return table->beyond[0] * outside[0] + table->beyond[1] * outside[1] +
           table->beyond[2] * outside[2];
}

INLINE void shift_batch(int channels, bool alpha, const MatchPass *pass, MatchBatch *batch,
                        const float *from, float *to, int count)
{
    const int depth = channels + alpha;
    const Quad *shifts = pass->table->shift;
    const float strength = pass->strength;
    for (int i = 0; i < count; i++) {
        UNROLL
        for (int c = 0; c < 3; c++)
            batch->value[c][i] = from[i * depth + c % channels];
        if (alpha)
            batch->value[3][i] = from[i * depth + channels];
    }
    for (int i = 0; i < count; i += LANES)
        locate(pass->table, batch, i, alpha);

    for (int i = 0; i < count; i++, from += depth, to += depth) {
        const Quad *first = shifts + batch->corner[0][i];
        Quad shift =
            (*first * batch->weight[0][i] + shifts[batch->corner[1][i]] * batch->weight[1][i]) +
            (shifts[batch->corner[2][i]] * batch->weight[2][i] +
             first[MATCH_GREY_STEP] * batch->weight[3][i]);
        Quad colour = {from[0], from[1 % channels], from[2 % channels], 0};
        if (__builtin_expect(!batch->plain[i], 0)) {
            if (pixel_confidence(from, channels, alpha) == 0) {
                memcpy(to, from, depth * sizeof *to);
                continue;
            }
            shift += shift_beyond(pass->table, colour);
        }
        if (channels == 1)
            shift[0] = match_dot(shift, MATCH_LUMA);
        colour += shift * strength;
        memcpy(to, &colour, channels * sizeof *to);
        if (alpha)
            to[channels] = from[channels];
    }
}

INLINE void shift_tile(int channels, bool alpha, const MatchPass *pass, RefitRect tile)
{
    _Alignas(64) MatchBatch batch;
    memset(batch.value, 0, sizeof batch.value);
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; x < tile.x + tile.width; x += BATCH)
            shift_batch(channels, alpha, pass, &batch, buffer_at(pass->input, x, y),
                        buffer_at(pass->output, x, y), int_min(BATCH, tile.x + tile.width - x));
}

void KERNEL(match_tile)(Worker *worker, const void *context, RefitRect tile)
{
    (void)worker;
    const MatchPass *pass = context;
    const bool grey = pass->input->channels == 1, alpha = pass->input->alpha;
    if (grey && alpha)
        shift_tile(1, true, pass, tile);
    else if (grey)
        shift_tile(1, false, pass, tile);
    else if (alpha)
        shift_tile(3, true, pass, tile);
    else
        shift_tile(3, false, pass, tile);
}
