/* Impulses as the outliers of a mixture: a pixel is either its prediction plus a residual from
 * Student's t, or any value at all. Expectation maximisation (Dempster, Laird and Rubin) alternates
 * between the trust t in each pixel, which is the chance of the first, and the prediction f from
 * the trusted ones. The start is akin to the ROAD statistic of Garnett, Huegerich, Chui and He, and
 * the prediction to Dong and Xu's directional weighted median.
 *
 * v is the pixel in luma and chroma, s is 1 for a sample and otherwise 0, and n runs over the 8
 * neighbours of p. Plain and in double precision; impulses-kernel.c follows it step by step. */
#include <string.h>

#include "base/buffer.h"
#include "image/opponent.h"
#include "measure/noise/impulses.h"

typedef struct {
    double value[REFIT_MAX_CHANNELS], sample, prior;
    double fit[REFIT_MAX_CHANNELS], trust;
    double clean[REFIT_MAX_CHANNELS], error[IMPULSE_DIRECTIONS];
    double spread[REFIT_MAX_CHANNELS];
} ImpulsePixel;

typedef struct {
    ImpulsePixel *pixels;
    RefitRect area;
    int channels;
    ptrdiff_t direction[IMPULSE_DIRECTIONS];
    double suspicion; /* of this round */
} ImpulseGrid;

/* The spread reads this far. */
#define REACH 2

static ImpulsePixel *pixel_at(const ImpulseGrid *grid, int x, int y)
{
    return grid->pixels + (ptrdiff_t)(y - grid->area.y) * grid->area.width + (x - grid->area.x);
}

static const ImpulsePixel *neighbour(const ImpulseGrid *grid, const ImpulsePixel *p, int n)
{
    return p + (n % 2 ? 1 : -1) * grid->direction[n / 2];
}

/* 1. The odds of an impulse before its residual is known, with the share a of impulses and the
 * share b of salt and pepper among them: o = a / (1 - a) (ANY_VALUE + k b). k is CROWDING for black
 * or white, 1 if only some channel is stuck, and otherwise -1. */
static void load(const ImpulseSettings *settings, const Opponent *opponent, const float *from,
                 ImpulsePixel *p)
{
    /* Without the bound, GCC unrolls past the arrays and warns. */
    const int channels = int_min(settings->channels, REFIT_MAX_CHANNELS);
    double value[REFIT_MAX_CHANNELS] = {0};
    bool one_stuck = false, all_stuck = true;
    for (int c = 0; c < channels; c++) {
        value[c] = from ? impulse_value(settings->scale, from[c]) : 0;
        const bool stuck = value[c] == 0 || value[c] == 1;
        one_stuck |= stuck;
        all_stuck &= stuck && value[c] == value[0];
    }
    for (int k = 0; k < channels; k++) {
        double sum = 0;
        for (int c = 0; c < channels; c++)
            sum += opponent->row[k][c] * value[c] / settings->scale.range;
        p->value[k] = fmin(fmax(sum, -IMPULSE_LARGEST), IMPULSE_LARGEST);
    }
    const double crowding = all_stuck ? IMPULSE_CROWDING(channels) : one_stuck ? 1 : -1;
    p->sample = from != NULL;
    p->prior = settings->share / (1.0 - settings->share) *
               (IMPULSE_ANY_VALUE + crowding * settings->salt_pepper);
}

/* 2. With A = LEAST_ALIKE + sum of s(n) / (1 + LIKENESS |v(p) - v(n)|^2) like neighbours,
 * t = s A^4 / (A^4 + COMPANY + COMPANY_BY_ODDS o). */
static void start_trust(const ImpulseGrid *grid, ImpulsePixel *p)
{
    double alike = IMPULSE_LEAST_ALIKE;
    for (int n = 0; n < 2 * IMPULSE_DIRECTIONS; n++) {
        const ImpulsePixel *other = neighbour(grid, p, n);
        double square = 0;
        for (int c = 0; c < grid->channels; c++)
            square += pow(p->value[c] - other->value[c], 2);
        alike += other->sample / (1 + IMPULSE_LIKENESS(grid->channels) * square);
    }
    const double company = pow(alike, 4);
    p->trust = p->sample * company /
               (company + IMPULSE_COMPANY + IMPULSE_COMPANY_BY_ODDS(grid->channels) * p->prior);
}

/* 3. f = sum of t(n)^2 v(n) / sum of t(n)^2. */
static void start_fit(const ImpulseGrid *grid, ImpulsePixel *p)
{
    for (int c = 0; c < grid->channels; c++) {
        double sum = 0, total = IMPULSE_NO_WEIGHT;
        for (int n = 0; n < 2 * IMPULSE_DIRECTIONS; n++) {
            const ImpulsePixel *other = neighbour(grid, p, n);
            sum += other->trust * other->trust * other->value[c];
            total += other->trust * other->trust;
        }
        p->fit[c] = sum / total;
    }
}

/* 4. The expected clean pixel is u = t v + (1 - t) f. */
static void blend(const ImpulseGrid *grid, ImpulsePixel *p)
{
    for (int c = 0; c < grid->channels; c++)
        p->clean[c] = p->trust * p->value[c] + (1 - p->trust) * p->fit[c];
}

/* The direction d predicts m(d) = (u(p - d) + u(p + d)) / 2, */
static double along(const ImpulseGrid *grid, const ImpulsePixel *p, int d, int c)
{
    return (p[-grid->direction[d]].clean[c] + p[grid->direction[d]].clean[c]) / 2;
}

/* and errs by e(d) = t |u - m(d)|, summed over the channels. */
static void measure_directions(const ImpulseGrid *grid, ImpulsePixel *p)
{
    for (int d = 0; d < IMPULSE_DIRECTIONS; d++) {
        p->error[d] = 0;
        for (int c = 0; c < grid->channels; c++)
            p->error[d] += p->trust * fabs(p->clean[c] - along(grid, p, d, c));
    }
}

/* 5. f is the mean of the m(d), with weights (CALM + sum of e(d) at n / 2)^-4. The pixel's own
 * error has no say, since it may be an impulse. */
static void predict(const ImpulseGrid *grid, ImpulsePixel *p)
{
    double sum[REFIT_MAX_CHANNELS] = {0}, total = 0;
    for (int d = 0; d < IMPULSE_DIRECTIONS; d++) {
        double error = IMPULSE_CALM;
        for (int n = 0; n < 2 * IMPULSE_DIRECTIONS; n++)
            error += neighbour(grid, p, n)->error[d] / 2;
        const double weight = pow(error, -4);
        total += weight;
        for (int c = 0; c < grid->channels; c++)
            sum[c] += weight * along(grid, p, d, c);
    }
    for (int c = 0; c < grid->channels; c++)
        p->fit[c] = sum[c] / total;
}

/* 6. The spread of a channel is LEAST_SPREAD plus the mean of |v - f| over the other pixels of a
 * 5x5 window, with weights t, halved in its outer rows and again in its outer columns. */
static void measure_spread(const ImpulseGrid *grid, ImpulsePixel *p)
{
    for (int c = 0; c < grid->channels; c++) {
        double sum = 0, total = IMPULSE_LEAST_SUPPORT;
        for (int j = -REACH; j <= REACH; j++)
            for (int i = -REACH; i <= REACH; i++) {
                const ImpulsePixel *other = p + j * grid->area.width + i;
                const double weight = (other != p) * other->trust *
                                      (j * j == REACH * REACH ? 0.5 : 1) *
                                      (i * i == REACH * REACH ? 0.5 : 1);
                sum += weight * fabs(other->value[c] - other->fit[c]);
                total += weight;
            }
        p->spread[c] = sum / total + IMPULSE_LEAST_SPREAD;
    }
}

/* 7. An impulse has the density 1. With z = (v - f) / spread, a good pixel has
 * g = (1 + suspicion |z|^2)^-k / product of (PEAK_WIDTH spread), where k is 3 in grey and 4 in
 * colour. By Bayes's rule, t = s / (1 + o / g). */
static void judge(const ImpulseGrid *grid, ImpulsePixel *p)
{
    double square = 0, width = 1;
    for (int c = 0; c < grid->channels; c++) {
        square += pow((p->value[c] - p->fit[c]) / p->spread[c], 2);
        width *= IMPULSE_PEAK_WIDTH * p->spread[c];
    }
    const double tail = fmin(1 + grid->suspicion * square, IMPULSE_LONGEST_TAIL);
    const double good = pow(tail, grid->channels > 1 ? -4 : -3) / width;
    p->trust = p->sample / (1 + p->prior / good);
}

static void for_pixels(const ImpulseGrid *grid, void (*step)(const ImpulseGrid *, ImpulsePixel *))
{
    const RefitRect inner = rect_grow(grid->area, -REACH);
    for (int y = inner.y; y < inner.y + inner.height; y++)
        for (int x = inner.x; x < inner.x + inner.width; x++)
            step(grid, pixel_at(grid, x, y));
}

static void run_rounds(ImpulseGrid *grid)
{
    for_pixels(grid, start_trust);
    for_pixels(grid, start_fit);
    for (int round = 0; round < IMPULSE_ROUNDS; round++) {
        grid->suspicion = impulse_suspicion(round);
        for_pixels(grid, blend);
        for_pixels(grid, measure_directions);
        for_pixels(grid, predict);
        for_pixels(grid, measure_spread);
        for_pixels(grid, judge);
    }
}

void impulses_find_reference(Worker *worker, const ImpulseSettings *settings,
                             const RefitBuffer *image, RefitRect rect, uint8_t *found,
                             const RefitBuffer *fitted)
{
    const RefitRect area = rect_grow(rect, IMPULSE_MARGIN + REACH);
    ImpulseGrid grid = {.pixels = worker_scratch(worker, rect_area(area), sizeof(ImpulsePixel)),
                        .area = area,
                        .channels = settings->channels,
                        .direction = {1, area.width - 1, area.width, area.width + 1}};
    if (!grid.pixels)
        return;
    memset(grid.pixels, 0, rect_area(area) * sizeof(ImpulsePixel));
    const Opponent opponent = opponent_for(grid.channels);
    for (int y = area.y; y < area.y + area.height; y++)
        for (int x = area.x; x < area.x + area.width; x++) {
            const bool sample =
                rect_has_pixel(image->rect, x, y) &&
                pixel_confidence(buffer_at(image, x, y), image->channels, image->alpha) > 0;
            load(settings, &opponent, sample ? buffer_at(image, x, y) : NULL,
                 pixel_at(&grid, x, y));
        }
    run_rounds(&grid);

    /* 8. A sample with t < LEAST_TRUST is an impulse, and f is its value. */
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, found++) {
            const ImpulsePixel *p = pixel_at(&grid, x, y);
            *found = p->sample > 0 && p->trust < settings->least_trust;
            for (int c = 0; c < grid.channels && *found && fitted; c++) {
                double sum = 0;
                for (int k = 0; k < grid.channels; k++)
                    sum += opponent.row[k][c] * p->fit[k];
                buffer_at(fitted, x, y)[c] = (float)(sum * settings->scale.range);
            }
        }
}
