#include "filters/match/edges.h"

#include "image/blur.h"

/* Squared gradients below this share of the picture's mean count less and less. */
static const float FAINT_SHARE = 0.1f;
/* Nor is the rounding of a smooth 8-bit picture an edge. */
static const float FAINTEST = 2.0f / (255 * 255);
/* Correlations of unrelated surroundings stay below the first. */
static const float CHANCE = 0.45f, CERTAIN = 0.75f;

enum {
    /* What is common within this radius is taken out, or any two horizons would agree. */
    COMMON_RADIUS = 3,
    AGREEMENT_RADIUS = 4,
};

/* Jxx - Jyy, 2 Jxy and the trace; 0 beside transparency. */
static Quad tensor_at(const Quad *pixel, int width)
{
    const Quad left = pixel[-1], right = pixel[1], up = pixel[-width], down = pixel[width];
    const Quad dx = right - left, dy = down - up;
    const float xx = match_dot(dx, dx), yy = match_dot(dy, dy);
    return (Quad){xx - yy, 2 * match_dot(dx, dy), xx + yy, 0} *
           (left[3] * right[3] * up[3] * down[3]);
}

static RefitStatus find_directions(Arena *scratch, const Pixmap *thumb, float *values)
{
    const int width = thumb->rect.width, area = pixmap_area(thumb);
    Pixmap tensors, spare;
    TRY(pixmap_new(scratch, thumb->rect, &tensors));
    TRY(pixmap_new(scratch, thumb->rect, &spare));
    double energy = 0, count = 1e-6;
    for (int y = 1; y < thumb->rect.height - 1; y++)
        for (int i = y * width + 1; i < (y + 1) * width - 1; i++) {
            tensors.pixels[i] = tensor_at(thumb->pixels + i, width);
            energy += tensors.pixels[i][2];
            count += thumb->pixels[i][3];
        }
    blur_box(&tensors, 1, spare.pixels);

    const float faint = FAINT_SHARE * (float)(energy / count) + FAINTEST;
    for (int i = 0; i < area; i++) {
        Quad *tensor = tensors.pixels + i;
        *tensor /= (*tensor)[2] + faint;
        (*tensor)[3] = 1;
        *tensor *= thumb->pixels[i][3];
        memcpy(values + 2 * i, tensor, 2 * sizeof *values);
    }
    blur_box(&tensors, COMMON_RADIUS, spare.pixels);
    for (int i = 0; i < area; i++) {
        const Quad common = pixmap_unpremultiply(tensors.pixels[i]) * thumb->pixels[i][3];
        values[2 * i] -= common[0];
        values[2 * i + 1] -= common[1];
    }
    return job_poll(scratch->job);
}

RefitStatus match_edges_find(Arena *arena, const Pixmap *thumb, MatchEdges *edges)
{
    *edges = (MatchEdges){thumb->rect.width, thumb->rect.height,
                          arena_new(arena, pixmap_area(thumb), 2 * sizeof(float))};
    TRY(arena->job->status);
    Arena scratch = {.job = arena->job};
    const RefitStatus status = find_directions(&scratch, thumb, edges->values);
    arena_free(&scratch);
    return status;
}

float match_edges_product(const MatchEdges *a, const MatchEdges *b, RefitRect block, int dx, int dy)
{
    const int count = 2 * block.width;
    Quad total = {0};
    for (int y = block.y; y < block.y + block.height; y++) {
        const float *ours = a->values + 2 * (y * a->width + block.x);
        const float *theirs = b->values + 2 * ((y + dy) * b->width + block.x + dx);
        Quad sum = {0};
        for (int i = 0; i + 4 <= count; i += 4)
            sum += quad_load(ours + i) * quad_load(theirs + i);
        if (count % 4)
            sum[0] += ours[count - 2] * theirs[count - 2] + ours[count - 1] * theirs[count - 1];
        total += sum;
    }
    return quad_sum(total);
}

RefitStatus match_edges_agreement(Arena *arena, const MatchEdges *a, const MatchEdges *b,
                                  Pixmap *agreement)
{
    Pixmap spare;
    TRY(pixmap_new(arena, (RefitRect){0, 0, a->width, a->height}, agreement));
    TRY(pixmap_new(arena, (RefitRect){0, 0, a->width, a->height}, &spare));
    const int area = pixmap_area(agreement);
    for (int i = 0; i < area; i++) {
        const float *p = a->values + 2 * i, *q = b->values + 2 * i;
        agreement->pixels[i] = (Quad){p[0] * q[0] + p[1] * q[1], p[0] * p[0] + p[1] * p[1],
                                      q[0] * q[0] + q[1] * q[1], 0};
    }
    for (int pass = 0; pass < 2; pass++)
        blur_box(agreement, AGREEMENT_RADIUS, spare.pixels);
    for (int i = 0; i < area; i++) {
        Quad *sums = agreement->pixels + i;
        const float correlation = (*sums)[0] / (sqrtf((*sums)[1] * (*sums)[2]) + 1e-3f);
        *sums = (Quad){float_clamp((correlation - CHANCE) / (CERTAIN - CHANCE), 0, 1)};
    }
    return REFIT_OK;
}
