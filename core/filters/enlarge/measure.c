#include "filters/enlarge/measure.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "base/progress.h"
#include "image/samples.h"
#include "image/scale.h"
#include "measure/jpeg/jpeg.h"
#include "measure/noise/noise.h"
#include "numeric/quantile.h"

#define PIECE_SIDE 64
#define WINDOW_SIDE 5
#define WINDOW_STEP 2
#define FEWEST_WINDOWS 32

/* In pure noise, the first share of the windows has less than the second of the mean energy. */
#define CALM_WINDOWS 0.02f
#define CALM_ENERGY 0.36f

/* A large photograph has cells without detail, and its calmest part may well be a margin or a
 * caption. So between these areas, the share of calm windows that it takes rises to the third. */
#define SMALL_AREA 9e4f
#define LARGE_AREA 2.4e5f
#define MANY_CALM_WINDOWS 0.1f

/* A window with so many second differences of exactly 0 lies at the rim of an even area. The rim is
 * sharp if their RMS is that share of the range. With so many of those, the picture is drawn. */
#define RIM_BENDS 10
#define SHARP_RIM 0.08f
#define DRAWN_RIMS 0.08f

typedef struct {
    const RefitNoise *noise;
    Opponent opponent;
    float calm_share;
    float *energy[2]; /* of each window, by component, where the noise's factor is 1 */
    size_t count, rims;
} CalmWindows;

/* Adds the squares of one second difference, by component, and returns whether it is 0. */
static bool add_bend(const CalmWindows *windows, const float *pixel, ptrdiff_t step, int channels,
                     double energy[2])
{
    bool straight = true;
    for (int k = 0; k < channels; k++) {
        double bend = 0;
        for (int c = 0; c < channels; c++)
            bend += windows->opponent.row[k][c] *
                    ((double)pixel[c - step] - 2.0 * pixel[c] + pixel[c + step]);
        energy[k ? CHROMA : LUMA] += bend * bend / (k ? channels - 1 : 1);
        straight &= bend == 0;
    }
    return straight;
}

/* A window that is quite even is a margin or a blown highlight, and says nothing of the rest. */
static void add_window(CalmWindows *windows, const RefitBuffer *piece, int left, int top)
{
    const int channels = piece->channels;
    double energy[2] = {0}, sum = 0;
    int straight = 0;
    for (int y = 0; y < WINDOW_SIDE; y++)
        for (int x = 0; x < WINDOW_SIDE; x++) {
            const float *pixel = buffer_at(piece, left + x, top + y);
            if (pixel_confidence(pixel, channels, piece->alpha) == 0)
                return;
            for (int c = 0; c < channels; c++)
                sum += pixel[c];
            if (x > 0 && x < WINDOW_SIDE - 1)
                straight += add_bend(windows, pixel, buffer_depth(piece), channels, energy);
            if (y > 0 && y < WINDOW_SIDE - 1)
                straight += add_bend(windows, pixel, buffer_stride(piece), channels, energy);
        }
    const int bends = 2 * WINDOW_SIDE * (WINDOW_SIDE - 2);
    if (straight >= RIM_BENDS) {
        const double bend = sqrt((energy[LUMA] + energy[CHROMA]) / (bends * channels));
        windows->rims += bend > SHARP_RIM * noise_range(windows->noise);
        return;
    }
    const float brightness = (float)(sum / (WINDOW_SIDE * WINDOW_SIDE * channels));
    const double factor =
        noise_factor(windows->noise, brightness) * noise_factor_at(windows->noise, left, top);
    for (Component component = LUMA; component <= CHROMA; component++)
        windows->energy[component][windows->count] =
            (float)fmin(energy[component] / (bends * factor * factor), 1e38);
    windows->count++;
}

static bool is_drawn(const CalmWindows *windows)
{
    return (float)windows->rims > DRAWN_RIMS * (float)(windows->rims + windows->count);
}

/* The share of the measured noise that the windows bear out. */
static float borne_out(const CalmWindows *windows, Component component)
{
    if (is_drawn(windows))
        return 0;
    if (windows->count < FEWEST_WINDOWS)
        return 1;
    double covariance[NOISE_LAGS][NOISE_LAGS];
    noise_covariance(windows->noise, component, covariance);
    const double allowed =
        CALM_ENERGY * (6 * covariance[0][0] - 8 * covariance[0][1] + 2 * covariance[0][2]);
    const double calm = quantile(windows->energy[component], windows->count, windows->calm_share);
    return calm < allowed ? (float)sqrt(calm / allowed) : 1;
}

/* The spectrum was that of the detail too, and becomes whiter. */
static void scale_down(RefitNoise *noise, Component component, float share)
{
    float *by_scale = noise->by_scale[component];
    const float finest = by_scale[0];
    for (int scale = 0; scale < REFIT_NOISE_SCALES; scale++)
        by_scale[scale] = share * (share * by_scale[scale] + (1 - share) * finest);
    double covariance[NOISE_LAGS][NOISE_LAGS];
    noise_covariance(noise, component, covariance);
    *(component == LUMA ? &noise->luma : &noise->chroma) = (float)sqrt(covariance[0][0]);
}

static float calm_share(RefitRect image)
{
    const float way = ((float)rect_area(image) - SMALL_AREA) / (LARGE_AREA - SMALL_AREA);
    return CALM_WINDOWS + fminf(fmaxf(way, 0), 1) * (MANY_CALM_WINDOWS - CALM_WINDOWS);
}

static RefitStatus cut_down(Job *job, const Samples *samples, RefitNoise *noise)
{
    const int channels = samples->piece[0].channels, along = PIECE_SIDE / WINDOW_STEP;
    const size_t most = (size_t)samples->count * along * along;
    float *memory = memory_new(2 * most, sizeof *memory);
    if (!memory)
        return job_out_of_memory(job);
    CalmWindows windows = {
        noise, opponent_for(channels), calm_share(noise->area), {memory, memory + most}, 0, 0};
    for (int i = 0; i < samples->count && job_poll(job) == REFIT_OK; i++) {
        const RefitRect rect = samples->piece[i].rect;
        for (int y = 0; y + WINDOW_SIDE <= rect.height; y += WINDOW_STEP)
            for (int x = 0; x + WINDOW_SIDE <= rect.width; x += WINDOW_STEP)
                add_window(&windows, &samples->piece[i], rect.x + x, rect.y + y);
    }
    /* JPEG leaves chroma too smooth for windows to show its noise. */
    const float luma = borne_out(&windows, LUMA);
    scale_down(noise, CHROMA, jpeg_is_traced(&noise->jpeg) ? luma : borne_out(&windows, CHROMA));
    scale_down(noise, LUMA, luma);
    if (is_drawn(&windows))
        noise->impulses = 0;
    const float others = noise->grey ? 0 : (float)channels - 1;
    noise->sigma = hypotf(noise->luma, sqrtf(others) * noise->chroma) / sqrtf(others + 1);
    memory_free(memory);
    return job_poll(job);
}

RefitStatus enlarge_measure(Job *job, const RefitSource *image, RefitNoise *noise)
{
    TRY(noise_measure(job, image, noise));
    /* A picture with a toe has shown how its noise grows with light, which detail does not. */
    if ((noise->sigma == 0 && noise->impulses == 0) || noise->toe > 0)
        return REFIT_OK;
    Samples samples;
    progress_end(job);
    RefitStatus status = samples_read(job, image, PIECE_SIDE, SAMPLES_MAX, &samples);
    if (status == REFIT_OK && samples.count > 0) {
        RefitNoise in_units = noise_in_units(noise);
        scale_samples_in((ValueScale){0, (float)noise->unit}, &samples);
        status = cut_down(job, &samples, &in_units);
        *noise = noise_scaled(&in_units, noise->unit);
    }
    memory_free(samples.memory);
    return status;
}
