#include "filters/descreen/fit.h"

#include "filters/descreen/nodes.h"

/* Presence rises from 0 to 1 as p / E goes from CHANCE_SHARE, which text can reach, to
 * SURE_SHARE. p is the local power of a screen's weaker fundamental, and E that of all detail. */
static const float CHANCE_SHARE = 0.008f;
static const float SURE_SHARE = 0.025f;
/* The ridge penalty on b and c: where the tone's variance is below it, the pattern is taken not
 * to depend on the tone. */
static const float RIDGE = 2e-3f;
/* In pixels: fewer under a window do not make a fit. */
static const float FEW_PIXELS = 0.5f;
/* Without a pattern, a fit explains CHANCE_FIT / sigma^2 of the power of the nodes' sums, for a
 * window of sigma cells. A term fades in as explained / that goes from WEAK_FIT to SURE_FIT. */
static const float CHANCE_FIT = 0.45f;
static const float WEAK_FIT = 0.5f;
static const float SURE_FIT = 2.0f;

enum {
    TERM_GRIDS = 2 * CARRIER_POWERS
};

static int most_terms(const DescreenPlan *plan)
{
    int most = 2 * DESCREEN_MAX_SCREENS;
    for (int c = 0; c < plan->channels; c++)
        most = int_max(most, plan->screen_terms[c].count);
    return most;
}

int screen_fit_grids(const DescreenPlan *plan)
{
    return (2 * most_terms(plan) + 2) * TERM_GRIDS;
}

typedef struct {
    const ScreenModel *model;
    int channel;
} ScreenChannel;

static void part_pattern(const void *context, size_t first, size_t end)
{
    const ScreenChannel *channel = context;
    const ScreenModel *model = channel->model;
    const float *value = model->picture->value[channel->channel];
    const float *tone = model->tone[channel->channel], *confidence = model->picture->confidence;
    float *restrict detail = model->work[0], *restrict energy = model->work[1];
    for (size_t i = first; i < end; i++)
        detail[i] = confidence[i] * (value[i] - tone[i]);
    for (size_t i = first; i < end && channel->channel == 0; i++)
        energy[i] = 0;
    for (size_t i = first; i < end; i++)
        energy[i] += detail[i] * (value[i] - tone[i]);
}

/* For each fundamental, grids of its cosine, its sine and its power over the channels. */
static void sum_fundamentals(ScreenModel *model, float *totals, Scratch scratch)
{
    const Sheet *sheet = model->sheet;
    const size_t size = sheet->grid_floats;
    const int count = 2 * model->plan->screen_count;
    float *sums = sheet_take_grids(sheet, &scratch, 2 * count);
    float *spare = sheet_take_grids(sheet, &scratch, 2 * count);
    Carrier carriers[2 * DESCREEN_MAX_SCREENS];
    for (int i = 0; i < count; i++)
        carriers[i] = (Carrier){{i}, {1}};
    for (size_t i = 0; i < 3 * count * size; i++)
        totals[i] = 0;
    for (int c = 0; c < model->picture->channels; c++) {
        sheet_each(sheet, part_pattern, &(ScreenChannel){model, c});
        nodes_demodulate(&(Modulation){sheet, model->fundamentals, carriers, count, 1, sums,
                                       .signal = model->work[0], .spare = spare},
                         SCREEN_TRACK_RADIUS);
        for (int i = 0; i < count && sheet->job->status == REFIT_OK; i++) {
            const float weight = model->plan->screens[i / 2].amplitude[c];
            float *total = totals + 3 * i * size;
            FOR_NODES(sheet)
            {
                const float x = sums[2 * i * size + at], y = sums[(2 * i + 1) * size + at];
                total[at] += weight * x;
                total[size + at] += weight * y;
                total[2 * size + at] += x * x + y * y;
            }
        }
    }
}

void screen_track(ScreenModel *model)
{
    Sheet *sheet = model->sheet;
    const DescreenPlan *plan = model->plan;
    const size_t size = sheet->grid_floats;
    Scratch scratch = model->grids;
    float *totals = sheet_take_grids(sheet, &scratch, 3 * 2 * plan->screen_count);
    float *energy = sheet_take_grids(sheet, &scratch, 2);
    float *pixels = sheet_take_grids(sheet, &scratch, 2);
    sum_fundamentals(model, totals, scratch);
    float *spare = sheet_take_grids(sheet, &scratch, 2);
    nodes_sum(sheet, model->work[1], SCREEN_TRACK_RADIUS, energy, spare);
    nodes_sum(sheet, model->picture->confidence, SCREEN_TRACK_RADIUS, pixels, spare);
    sheet_narrow(sheet, SCREEN_TRACK_RADIUS + 1);
    if (sheet->job->status != REFIT_OK)
        return;

    FOR_NODES(sheet)
    {
        float strongest = 0;
        for (int screen = 0; screen < plan->screen_count; screen++) {
            float weaker = INFINITY;
            for (int i = 2 * screen; i <= 2 * screen + peak_has_dots(&plan->screens[screen]); i++) {
                const float *total = totals + 3 * i * size + at;
                model->fundamentals[i].phase[at] -=
                    atan2f(total[size], total[0]) / (float)FREQUENCY_TURN;
                weaker = fminf(weaker, total[2 * size]);
            }
            strongest = fmaxf(strongest, weaker);
        }
        const float share = 2 * strongest / (energy[at] * pixels[at] + 1e-12f);
        energy[at] = screen_ramp(share, CHANCE_SHARE, SURE_SHARE);
    }
    nodes_modulate(
        &(Modulation){sheet, NULL, &nodes_constant, 1, 1, energy, .planes = model->presence});
}

/* The planes w, w t^3 and w (value - t), for the weight w = confidence * presence. */
static void weigh_samples(const void *context, size_t first, size_t end)
{
    const ScreenChannel *channel = context;
    const ScreenModel *model = channel->model;
    const float *value = model->picture->value[channel->channel];
    const float *tone = model->tone[channel->channel];
    const float *confidence = model->picture->confidence, *presence = model->presence;
    float *weight = model->work[0], *cube = model->work[1], *detail = model->work[2];
    for (size_t i = first; i < end; i++)
        weight[i] = confidence[i] * presence[i];
    for (size_t i = first; i < end; i++) {
        const float t = float_clamp(tone[i], -1, 1);
        cube[i] = weight[i] * t * t * t;
    }
    for (size_t i = first; i < end; i++)
        detail[i] = weight[i] * (value[i] - tone[i]);
}

/* Different harmonics are all but orthogonal under the window, so all have the same 3x3 normal
 * equations. These grids hold their factors L D L^T. */
typedef struct {
    const Modulation *sums;
    int radius;
    double blur;
    const DescreenTerms *terms;
    float *l10, *l20, *l21, *inverse[3];
} ScreenEquations;

/* `moments` has those of the tone in every second grid. The factors take their place. */
static void factorise(ScreenEquations *equations, float *moments)
{
    const Sheet *sheet = equations->sums->sheet;
    float **const factors[] = {&equations->l10,        &equations->l20,
                               &equations->l21,        &equations->inverse[0],
                               &equations->inverse[1], &equations->inverse[2]};
    for (int i = 0; i < 6; i++)
        *factors[i] = moments + 2 * i * sheet->grid_floats;
    FOR_NODES(sheet)
    {
        double m[5];
        for (int i = 0; i < 5; i++)
            m[i] = (*factors[i])[at];
        const double d0 = m[0] + FEW_PIXELS, l10 = m[1] / d0, l20 = m[2] / d0;
        const double d1 = m[2] + RIDGE * d0 - l10 * m[1], l21 = (m[3] - l20 * m[1]) / d1;
        const double d2 = m[4] + RIDGE * d0 - l20 * m[2] - l21 * l21 * d1;
        const double values[] = {l10, l20, l21, 1 / d0, 1 / d1, 1 / d2};
        for (int i = 0; i < 6; i++)
            (*factors[i])[at] = values[i];
    }
}

static float term_gain(const ScreenEquations *equations, int term)
{
    const DescreenTerms *terms = equations->terms;
    const double sigma = nodes_sigma(equations->radius) * equations->sums->sheet->cell;
    /* A blur leaves part of a slow beat in the tone. */
    const double cycles = frequency_length(terms->frequencies[term]);
    const double left = equations->blur > 0 ? frequency_passed(cycles, equations->blur) : 0;
    return 2 * descreen_term_share(terms, term, sigma) / (1 - left);
}

/* Turns a term's sums at single nodes into its coefficients. Where the fit explains little more of
 * those sums than it would of any picture, it is scaled down. */
static void solve_term(Worker *worker, const void *context, size_t index)
{
    const ScreenEquations e = *(const ScreenEquations *)context;
    const Sheet *sheet = e.sums->sheet;
    const size_t size = sheet->grid_floats;
    float *power = worker_scratch(worker, 2 * size, sizeof *power);
    if (!power)
        return;
    float *grids = e.sums->grids + modulation_grid(e.sums, (int)index, 0, 0);
    FOR_NODES(sheet)
    power[at] = grids[at] * grids[at] + grids[size + at] * grids[size + at];
    nodes_smooth(sheet, e.radius, power, power + size, power);
    for (int i = 0; i < TERM_GRIDS; i++)
        nodes_smooth(sheet, e.radius, grids + i * size, power + size, grids + i * size);

    const float gain = term_gain(&e, (int)index);
    const float chance =
        CHANCE_FIT / (nodes_sigma(e.radius) * nodes_sigma(e.radius)) / (sheet->cell * sheet->cell);
    FOR_NODES(sheet)
    {
        float solved[2][CARRIER_POWERS], explained = 1e-20f;
        for (int sine = 0; sine < 2; sine++) {
            const float *sums = grids + sine * size + at;
            const float a = sums[0], b = sums[2 * size] - e.l10[at] * a;
            const float c = sums[4 * size] - e.l20[at] * a - e.l21[at] * b;
            float *x = solved[sine];
            x[2] = c * e.inverse[2][at];
            x[1] = b * e.inverse[1][at] - e.l21[at] * x[2];
            x[0] = a * e.inverse[0][at] - e.l10[at] * x[1] - e.l20[at] * x[2];
            explained += a * a * e.inverse[0][at] + b * b * e.inverse[1][at] + c * x[2];
        }
        const float share =
            screen_ramp(explained / (chance * power[at] + 1e-20f), WEAK_FIT, SURE_FIT);
        for (int i = 0; i < TERM_GRIDS; i++)
            grids[i * size + at] = gain * share * solved[i % 2][i / 2];
    }
}

static void draw_dots(const void *context, size_t first, size_t end)
{
    const ScreenChannel *channel = context;
    const ScreenModel *model = channel->model;
    const float *pattern = model->pattern[channel->channel], *tone = model->tone[channel->channel];
    const size_t plane = model->sheet->plane_floats;
    float *restrict dots = model->dots[channel->channel];
    for (size_t i = first; i < end; i++) {
        const float t = float_clamp(tone[i], -1, 1);
        dots[i] = pattern[i] + t * (pattern[plane + i] + t * pattern[2 * plane + i]);
    }
}

static void fit_channel(const ScreenModel *model, const Sheet *narrowed, int channel, int radius,
                        double blur)
{
    const Sheet *sheet = model->sheet;
    const DescreenTerms *terms = &model->plan->screen_terms[channel];
    Scratch scratch = model->grids;
    float *moments = sheet_take_grids(sheet, &scratch, 2 * TERM_GRIDS);
    float *grids = sheet_take_grids(sheet, &scratch, terms->count * TERM_GRIDS);
    float *spare = sheet_take_grids(sheet, &scratch, int_max(terms->count, 1) * TERM_GRIDS);
    sheet_each(sheet, weigh_samples, &(ScreenChannel){model, channel});

    Modulation sums = {sheet,           model->fundamentals,
                       &nodes_constant, 1,
                       CARRIER_POWERS,  .tone = model->tone[channel],
                       .spare = spare,  .planes = model->pattern[channel]};
    for (int i = 0; i < 2; i++) {
        sums.signal = model->work[i];
        sums.grids = moments + i * TERM_GRIDS * sheet->grid_floats;
        nodes_demodulate(&sums, radius);
    }
    sums.carriers = terms->carriers;
    const int count = sums.count = blur > 0 ? terms->rough : terms->count;
    sums.signal = model->work[2];
    sums.grids = grids;
    nodes_demodulate(&sums, 0);

    ScreenEquations equations = {&sums, radius, blur, terms, NULL, NULL, NULL, {0}};
    if (sheet->job->status == REFIT_OK)
        factorise(&equations, moments);
    sheet_pass(sheet, count, solve_term, &equations);
    sums.sheet = narrowed;
    if (blur > 0) {
        sums.count = terms->leading;
        nodes_modulate(&sums);
        sheet_each(narrowed, draw_dots, &(ScreenChannel){model, channel});
        sums.count = count;
    }
    nodes_modulate(&sums);
}

void screen_fit(ScreenModel *model, int radius, double blur)
{
    Sheet narrowed = *model->sheet;
    sheet_narrow(&narrowed, radius + 1);
    for (int c = 0; c < model->picture->channels; c++)
        fit_channel(model, &narrowed, c, radius, blur);
    *model->sheet = narrowed;
}
