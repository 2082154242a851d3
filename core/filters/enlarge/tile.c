#include "filters/enlarge/tile.h"

#include "base/buffer.h"
#include "filters/enlarge/refine.h"
#include "filters/enlarge/stairs.h"

#define FULL_ROUNDS 15
#define CHROMA_ROUNDS 6

/* As shares of the range: chroma does not follow luma that varies less than the first, and gets
 * groups of its own where luma leaves more than the second unexplained. */
#define CALM_LUMA 0.01f
#define OWN_CHROMA 0.04f

/* Coarse and final planes for each channel and alpha; luma twice and its detail; five for chroma.
 */
#define TILE_PLANES (2 * (REFIT_MAX_CHANNELS + 1) + 3 + 5 + ENLARGE_REFINE_PLANES)
_Static_assert(ENLARGE_LOAD_PLANES <= ENLARGE_REFINE_PLANES, "loading needs no more than refining");

typedef struct {
    EnlargeCanvas *canvas;
    EnlargeCoarse coarse;
    int channels;
    float *luma;                          /* coarse */
    float *detail;                        /* fine: what luma gained over cubic interpolation */
    float *final[REFIT_MAX_CHANNELS + 1]; /* then alpha */
} EnlargeTile;

/* Chroma is a channel less the first, and luma the first plus these shares of the chromas. So grey
 * is exactly the same with any number of channels. The weights for RGB are those of Rec. 601. */
static float luma_share(int channels, int c)
{
    return channels == 3 ? (c == 1 ? 0.587f : 0.114f) : 1 / (float)channels;
}

static float *rebuild(EnlargeCanvas *canvas, const float *samples, float range, float white)
{
    float *fine = enlarge_take(canvas, canvas->fine);
    enlarge_apply(canvas, &canvas->cubic, samples, fine);
    enlarge_refine(canvas, &(EnlargeRefining){samples, NULL, range, white, FULL_ROUNDS}, fine);
    return fine;
}

static void rebuild_luma(EnlargeTile *tile)
{
    EnlargeCanvas *canvas = tile->canvas;
    float *const *value = tile->coarse.planes.value;
    tile->luma = enlarge_take(canvas, canvas->coarse);
    for (size_t i = 0; i < rect_area(canvas->coarse); i++) {
        tile->luma[i] = value[0][i];
        for (int c = 1; c < tile->channels; c++)
            tile->luma[i] += luma_share(tile->channels, c) * (value[c][i] - value[0][i]);
    }
    const float *fine = rebuild(canvas, tile->luma, tile->coarse.range, tile->coarse.white);
    enlarge_apply(canvas, &canvas->finish, fine, tile->final[0]);
    tile->detail = enlarge_take(canvas, canvas->fine);
    enlarge_apply(canvas, &canvas->cubic, tile->luma, tile->detail);
    for (size_t i = 0; i < rect_area(canvas->fine); i++)
        tile->detail[i] = fine[i] - tile->detail[i];
}

/* A line through chroma against luma in each 3x3 window, as in the guided filter of He, Sun and
 * Tang (2010). Between two colours it is exact. */
static void fit_slopes(const EnlargeTile *tile, const float *chroma, float *restrict slope,
                       float *restrict busy)
{
    const int width = tile->canvas->coarse.width, area = width * tile->canvas->coarse.height;
    const float calm = CALM_LUMA * tile->coarse.range, own = OWN_CHROMA * tile->coarse.range;
    const float *luma = tile->luma;
    for (int i = 0; i < area; i++) {
        float l = 0, c = 0, ll = 0, lc = 0, cc = 0;
        for (int k = 0; k < 9; k++) {
            const int at = i + (k / 3 - 1) * width + k % 3 - 1;
            const float dl = luma[at] - luma[i], dc = chroma[at] - chroma[i];
            l += dl;
            c += dc;
            ll += dl * dl;
            lc += dl * dc;
            cc += dc * dc;
        }
        const float covariance = lc - l * c / 9;
        slope[i] = covariance / (fabsf(ll - l * l / 9) + 9 * calm * calm);
        busy[i] = cc - c * c / 9 - slope[i] * covariance - 9 * own * own;
    }
}

static void rebuild_chroma(const EnlargeTile *tile, int c)
{
    EnlargeCanvas *canvas = tile->canvas;
    const Scratch unused = canvas->scratch;
    float *chroma = enlarge_take(canvas, canvas->coarse);
    float *slope = enlarge_take(canvas, canvas->coarse);
    float *busy = enlarge_take(canvas, canvas->coarse);
    float *fine = enlarge_take(canvas, canvas->fine);
    float *fine_slope = enlarge_take(canvas, canvas->fine);
    for (size_t i = 0; i < rect_area(canvas->coarse); i++)
        chroma[i] = tile->coarse.planes.value[c][i] - tile->coarse.planes.value[0][i];
    fit_slopes(tile, chroma, slope, busy);
    enlarge_apply(canvas, &canvas->cubic, chroma, fine);
    enlarge_apply(canvas, &canvas->linear, slope, fine_slope);
    for (size_t i = 0; i < rect_area(canvas->fine); i++)
        fine[i] += fine_slope[i] * tile->detail[i];
    enlarge_refine(canvas, &(EnlargeRefining){chroma, busy, tile->coarse.range, 0, CHROMA_ROUNDS},
                   fine);
    enlarge_apply(canvas, &canvas->finish, fine, tile->final[c]);
    canvas->scratch = unused;
}

static void rebuild_colours(EnlargeTile *tile)
{
    const size_t area = rect_area(tile->canvas->final);
    const Scratch unused = tile->canvas->scratch;
    float *const *final = tile->final;
    rebuild_luma(tile);
    for (int c = 1; c < tile->channels; c++) {
        rebuild_chroma(tile, c);
        for (size_t i = 0; i < area; i++)
            final[0][i] -= luma_share(tile->channels, c) * final[c][i];
    }
    for (int c = 1; c < tile->channels; c++)
        for (size_t i = 0; i < area; i++)
            final[c][i] += final[0][i];
    tile->canvas->scratch = unused;
}

/* Luma and chroma within their limits may still add up to a halo in a channel. */
static void store_channel(const EnlargeTile *tile, int c, const float *samples, float scale,
                          float white, const RefitBuffer *output)
{
    EnlargeCanvas *canvas = tile->canvas;
    const RefitRect final = canvas->final, rect = output->rect;
    const Scratch unused = canvas->scratch;
    const EnlargeLimits limits = enlarge_limits(canvas, samples, white, &canvas->spread, final);
    canvas->kernels->confine(final, tile->final[c], &limits);
    const int depth = buffer_depth(output);
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const float *from = tile->final[c] + (y - final.y) * final.width + rect.x - final.x;
        float *to = buffer_at(output, rect.x, y) + c;
        for (int x = 0; x < rect.width; x++)
            to[x * depth] = from[x] / scale;
    }
    canvas->scratch = unused;
}

void enlarge_tile(Worker *worker, const EnlargeSamples *samples, int column, int row,
                  const RefitBuffer *output)
{
    EnlargeCanvas *canvas = enlarge_canvas(worker, samples->resampling, column, row, TILE_PLANES);
    if (!canvas)
        return;
    const int channels = output->channels;
    const RefitBuffer part = buffer_crop(output, rect_intersect(canvas->final, output->rect));
    EnlargeTile tile = {canvas, enlarge_load(canvas, samples), .channels = channels};
    for (int c = 0; c <= channels; c++)
        tile.final[c] = enlarge_take(canvas, canvas->final);

    enlarge_smooth_stairs(canvas, tile.coarse.planes.value, channels);
    rebuild_colours(&tile);
    for (int c = 0; c < channels; c++)
        store_channel(&tile, c, tile.coarse.planes.value[c], tile.coarse.scale, tile.coarse.white,
                      &part);
    if (output->alpha) {
        enlarge_smooth_stairs(canvas, &tile.coarse.planes.confidence, 1);
        enlarge_apply(canvas, &canvas->finish, rebuild(canvas, tile.coarse.planes.confidence, 1, 1),
                      tile.final[channels]);
        store_channel(&tile, channels, tile.coarse.planes.confidence, 1, 1, &part);
    }
    if (!tile.coarse.solid)
        resample_keep_gaps(samples->resampling, samples->pixels, &part);
}
