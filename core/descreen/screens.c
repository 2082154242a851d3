/* Inverse halftoning. A blur gives the first tone. The model of fit.h then says what print that
 * tone would make, and a damped Gauss-Newton step moves the tone by the difference. That tells most
 * at the rims of the dots, and nothing inside them, so after each step a local Wiener filter keeps
 * only what the neighbours bear out: the plug-and-play scheme of Venkatakrishnan, Bouman and
 * Wohlberg. */
#include "descreen/screens.h"

#include <string.h>

#include "descreen/fit.h"
#include "descreen/nodes.h"

/* In periods: the first blur, and the one over which the pattern's presence is judged. */
static const float TONE_SIGMA = 0.45f;
static const float PRESENCE_SIGMA = 0.8f;
/* The share of the fitted pattern that a place must show to have none, and to have a screen. */
static const float ABSENT = 0.25f;
static const float PRESENT = 0.55f;
static const int ROUNDS = 4;
/* In nodes, of the fits before the first and the second round. */
static const int FIRST_RADIUS = 2;
static const int SECOND_RADIUS = 3;
/* The step is STRIDE s / (s^2 + DAMPING) of the difference, where s is the print's slope by tone.
 */
static const float DAMPING = 2.0f;
static const float STRIDE = 3.0f;
/* The Wiener filter's noise, in powers of the step. Luma has less where the inks' screens differ,
 * which shows as noise in chroma. */
static const float LUMA_NOISE = 6.0f;
static const float LUMA_RELIEF = 0.4f;
static const float CHROMA_NOISE = 20.0f;
static const float LAST_NOISE = 1.0f;
/* So many times more lies at a screen's own frequencies. */
static const float NOTCH = 2.0f;
static const float NOTCH_WIDTH = 0.2f; /* as a share of the frequency */
static const float SLOW_NOISE = 0.0f;
/* Dots of less amplitude than this hide less of the picture. */
static const float FULL_CONTRAST = 0.15f;
static const float WINDOW_PERIODS = 1.3f;

int screens_reach(void)
{
    return 1 + (SCREEN_TRACK_RADIUS + 1) + (FIRST_RADIUS + 1) + 1 + (SECOND_RADIUS + 1) + ROUNDS;
}

size_t screens_floats(const Sheet *sheet, const DescreenPlan *plan)
{
    return ((2 + CARRIER_POWERS) * plan->channels + 4) * sheet->plane_floats +
           (2 * plan->screen_count + screen_fit_grids(plan)) * sheet->grid_floats;
}

typedef struct {
    ScreenModel model;
    float *stepped[REFIT_MAX_CHANNELS];
} Inversion;

static inline float pattern_at(const float *pattern, size_t plane, size_t i, float t)
{
    return pattern[i] + t * (pattern[plane + i] + t * pattern[2 * plane + i]);
}

/* The pattern's product with what the blur took, and with itself. */
static void compare_pattern(const void *context, size_t first, size_t end)
{
    const ScreenModel *model = context;
    const size_t plane = model->sheet->plane_floats;
    float *restrict agreement = model->work[0], *restrict power = model->work[1];
    for (size_t i = first; i < end; i++)
        agreement[i] = power[i] = 0;
    for (int c = 0; c < model->picture->channels; c++) {
        const float *value = model->picture->value[c], *tone = model->tone[c];
        const float *terms = model->pattern[c];
        for (size_t i = first; i < end; i++) {
            const float pattern = pattern_at(terms, plane, i, screen_within_range(tone[i]));
            agreement[i] += pattern * (value[i] - tone[i]);
            power[i] += pattern * pattern;
        }
    }
}

static void confine(const void *context, size_t first, size_t end)
{
    const ScreenModel *model = context;
    for (size_t i = first; i < end; i++)
        model->presence[i] *=
            screen_ramp(model->work[2][i] / (model->work[0][i] + 1e-12f), ABSENT, PRESENT);
}

/* The nodes know where the screen ends to a cell or two; this finds it to a period. */
static void sharpen_presence(ScreenModel *model)
{
    Sheet *sheet = model->sheet;
    const double sigma = PRESENCE_SIGMA * model->plan->period;
    DescreenBlur blur = {sheet, model->work[0], model->picture->confidence, model->work[2],
                         .radius = int_min((int)ceil(2.2 * sigma), sheet->cell)};
    sheet_each(sheet, compare_pattern, model);
    nodes_blur(blur, sigma);
    blur.from = model->work[1];
    blur.to = model->work[0];
    nodes_blur(blur, sigma);
    sheet_narrow(sheet, 1);
    sheet_each(sheet, confine, model);
}

/* Adds each pixel's move to `sum`, and its square to `squares`. A pixel that is no sample keeps
 * the first tone. */
static void step_channel(const Inversion *inversion, int channel, size_t first, int count,
                         float *restrict sum, float *restrict squares)
{
    const ScreenModel *model = &inversion->model;
    const size_t plane = model->sheet->plane_floats;
    const float *value = model->picture->value[channel] + first;
    const float *tone = model->tone[channel] + first, *terms = model->pattern[channel] + first;
    const float *confidence = model->picture->confidence + first;
    const float *presence = model->presence + first;
    float *restrict stepped = inversion->stepped[channel] + first;
    for (int i = 0; i < count; i++) {
        const float t = screen_within_range(tone[i]), left = value[i] - tone[i];
        const float slope = 1 + terms[plane + i] + 2 * t * terms[2 * plane + i];
        const float s = (slope + fabsf(slope)) / 2, sample = confidence[i] > 0;
        const float move = sample * presence[i] * (left - pattern_at(terms, plane, i, t)) * STRIDE *
                           s / (s * s + DAMPING);
        stepped[i] =
            sample * (tone[i] + move + (1 - presence[i]) * left) + (1 - sample) * stepped[i];
        sum[i] += move;
        squares[i] += move * move;
    }
}

static void step(const void *context, size_t first, size_t end)
{
    const Inversion *inversion = context;
    const int channels = inversion->model.picture->channels;
    float *restrict luma = inversion->model.work[0], *restrict chroma = inversion->model.work[1];
    for (size_t i = first; i < end; i++)
        luma[i] = chroma[i] = 0;
    for (int c = 0; c < channels; c++)
        step_channel(inversion, c, first, (int)(end - first), luma + first, chroma + first);
    const float to_luma = 1.0f / channels, to_chroma = channels > 1 ? 1.0f / (channels - 1) : 0;
    for (size_t i = first; i < end; i++) {
        const float common = luma[i] * luma[i] * to_luma, rest = (chroma[i] - common) * to_chroma;
        luma[i] = LUMA_NOISE * (common - LUMA_RELIEF * (rest < common ? rest : common));
        chroma[i] = CHROMA_NOISE * rest;
    }
}

static int window_side(const DescreenPlan *plan)
{
    int side = 8;
    while (side < WINDOW_PERIODS * plan->period && side < plan->cell)
        side *= 2;
    return side;
}

static void colour_noise(DescreenShrink *shrink, const DescreenPlan *plan, double factor)
{
    const int side = shrink->side;
    const double contrast = fmin(plan->contrast / FULL_CONTRAST, 1);
    const double level = factor * contrast * contrast * pow(fmax(plan->strength, 1), 2);
    for (int at = 0; at < side * side; at++) {
        const int column = at % side, row = at / side;
        const RefitFrequency here = {column / (2.0 * side), row / (2.0 * side)};
        double notch = 0;
        for (int i = 0; i < 2 * plan->screen_count; i++) {
            const RefitFrequency f = plan->screens[i / 2].frequency[i % 2];
            if (i % 2 && !peak_has_dots(&plan->screens[i / 2]))
                continue;
            /* Cosines cannot tell a wave from its mirror image. */
            const double gap = frequency_gap(here, 1, (RefitFrequency){fabs(f.x), fabs(f.y)}) /
                               (NOTCH_WIDTH * frequency_length(f));
            notch = fmax(notch, exp(-gap * gap / 2));
        }
        const double rise = pow(frequency_length(here) * plan->period + 0.01, SLOW_NOISE);
        shrink->colouring[at] = level * rise * (1 + NOTCH * notch) / (side * side);
    }
}

static void keep_first_tone(const void *context, size_t first, size_t end)
{
    const Inversion *inversion = context;
    for (int c = 0; c < inversion->model.picture->channels; c++)
        memcpy(inversion->stepped[c] + first, inversion->model.tone[c] + first,
               (end - first) * sizeof(float));
}

static void take_tone(const void *context, size_t first, size_t end)
{
    const ScreenModel *model = context;
    for (int c = 0; c < model->picture->channels; c++) {
        float *value = model->picture->value[c];
        for (size_t i = first; i < end; i++)
            value[i] += model->presence[i] * (model->tone[c][i] - value[i]);
    }
}

static Inversion lay_out(Sheet *sheet, const DescreenPlan *plan, const SheetPicture *picture,
                         float *memory)
{
    Inversion inversion = {.model = {.sheet = sheet, .plan = plan, .picture = picture}};
    ScreenModel *model = &inversion.model;
    /* The Wiener filter reads one cell past the active ones, which must hold numbers. */
    memset(memory, 0, (picture->channels + 2) * sheet->plane_floats * sizeof *memory);
    for (int c = 0; c < picture->channels; c++)
        inversion.stepped[c] = sheet_take_planes(sheet, &memory, 1);
    for (int i = 0; i < 3; i++)
        model->work[i] = sheet_take_planes(sheet, &memory, 1);
    for (int c = 0; c < picture->channels; c++) {
        model->tone[c] = sheet_take_planes(sheet, &memory, 1);
        model->pattern[c] = sheet_take_planes(sheet, &memory, CARRIER_POWERS);
    }
    model->presence = sheet_take_planes(sheet, &memory, 1);
    for (int i = 0; i < 2 * plan->screen_count; i++)
        model->fundamentals[i] =
            nodes_fundamental(sheet, plan->screens[i / 2].frequency[i % 2], &memory);
    model->grids = memory;
    return inversion;
}

void screens_remove(Sheet *sheet, const DescreenPlan *plan, const SheetPicture *picture,
                    float *memory)
{
    Inversion inversion = lay_out(sheet, plan, picture, memory);
    ScreenModel *model = &inversion.model;
    DescreenShrink shrink = {sheet,
                             picture->channels,
                             window_side(plan),
                             inversion.stepped,
                             model->tone,
                             {model->work[0], model->work[1]},
                             {0}};

    const double sigma = TONE_SIGMA * plan->period;
    /* The blur also fills the windows where they hang over an edge. */
    const int radius = int_min(int_max((int)ceil(3.2 * sigma), shrink.side), sheet->cell);
    for (int c = 0; c < picture->channels; c++)
        nodes_blur((DescreenBlur){sheet, picture->value[c], picture->confidence, model->tone[c],
                                  .radius = radius},
                   sigma);
    sheet_narrow(sheet, 1);
    screen_track(model);
    screen_fit(model, FIRST_RADIUS, sigma);
    sharpen_presence(model);
    sheet_each(sheet, keep_first_tone, &inversion);

    for (int round = 0; round < ROUNDS; round++) {
        if (round == 1)
            screen_fit(model, SECOND_RADIUS, 0);
        sheet_each(sheet, step, &inversion);
        colour_noise(&shrink, plan, round == ROUNDS - 1 ? LAST_NOISE : 1);
        nodes_shrink(&shrink);
        sheet_narrow(sheet, 1);
    }
    sheet_each(sheet, take_tone, model);
}
