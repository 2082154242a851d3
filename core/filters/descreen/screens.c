/* Inverse halftoning. A blur gives the first tone. The model of fit.h then says what print that
 * tone would make, and a damped Gauss-Newton step moves the tone by the difference. That tells most
 * at the rims of the dots, and nothing inside them, so after each step a local Wiener filter keeps
 * only what the neighbours bear out: the plug-and-play scheme of Venkatakrishnan, Bouman and
 * Wohlberg. */
#include "filters/descreen/screens.h"

#include <string.h>

#include "filters/descreen/fit.h"
#include "filters/descreen/nodes.h"

/* In periods: the blur that gives the first tone, the window that measures presence, and the
 * blur that extends the picture beyond its edges. */
static const float TONE_SIGMA = 0.48f;
static const float PRESENCE_SIGMA = 0.8f;
static const float EXTEND_SIGMA = 0.6f;
/* Presence rises from 0 to 1 as <dots (value - tone)> / <dots^2> goes from ABSENT to PRESENT. */
static const float ABSENT = 0.25f;
static const float PRESENT = 0.65f;
/* A fifth would gain a tenth of a decibel. */
static const int ROUNDS = 4;
/* In nodes, of the fits before the first and the second round. The second has a far better tone. */
static const int FIRST_RADIUS = 2;
static const int SECOND_RADIUS = 3;
/* The Wiener filter's noise at frequency f, over the mean square of the step, is
 *
 *     NOISE max(|f| period, 1)^NOISE_RISE (1 + NOTCH exp(-(|f - g| / (NOTCH_WIDTH |g|))^2 / 2)),
 *
 * where g is the nearest fundamental. The rise stands for the harmonics that are not fitted. */
static const float NOISE = 6.0f;
static const float NOTCH = 0.7f;
static const float NOTCH_WIDTH = 0.2f;
static const float NOISE_RISE = 0.6f;
/* Fainter dots hide less of the picture: the noise falls by (contrast / FULL_CONTRAST)^2. */
static const float FULL_CONTRAST = 0.15f;
/* The Wiener filter's window holds at least so many periods. */
static const float WINDOW_PERIODS = 1.3f;

int screens_reach(void)
{
    return 1 + (SCREEN_TRACK_RADIUS + 1) + (FIRST_RADIUS + 1) + 1 + (SECOND_RADIUS + 1) + 1 +
           ROUNDS;
}

size_t screens_floats(const Sheet *sheet, const DescreenPlan *plan)
{
    return ((2 + CARRIER_POWERS) * plan->channels + 4) * sheet->plane_floats +
           (plan->fundamental_count + screen_fit_grids(plan)) * sheet->grid_floats;
}

typedef struct {
    ScreenModel model;
    float *stepped[REFIT_MAX_CHANNELS];
} Inversion;

/* dots (value - tone) and dots^2, summed over the channels. */
static void compare_pattern(const void *context, size_t first, size_t end)
{
    const ScreenModel *model = context;
    float *restrict agreement = model->work[0], *restrict power = model->work[1];
    for (size_t i = first; i < end; i++)
        agreement[i] = power[i] = 0;
    for (int c = 0; c < model->picture->channels; c++) {
        const float *value = model->picture->value[c], *tone = model->tone[c];
        const float *dots = model->dots[c];
        for (size_t i = first; i < end; i++) {
            agreement[i] += dots[i] * (value[i] - tone[i]);
            power[i] += dots[i] * dots[i];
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

static int window_side(const DescreenPlan *plan)
{
    int side = 8;
    while (side < WINDOW_PERIODS * plan->period && side < plan->cell)
        side *= 2;
    return side;
}

static void colour_noise(DescreenShrink *shrink, const DescreenPlan *plan)
{
    const int side = shrink->side;
    const double contrast = fmin(plan->contrast / FULL_CONTRAST, 1);
    const double level = NOISE * contrast * contrast * pow(fmax(plan->strength, 1), 2);
    for (int at = 0; at < side * side; at++) {
        const int column = at % side, row = at / side;
        const RefitFrequency here = {column / (2.0 * side), row / (2.0 * side)};
        double notch = 0;
        for (int i = 0; i < 2 * plan->screen_count; i++) {
            const RefitFrequency f = plan->fundamentals[i];
            if (i % 2 && !peak_has_dots(&plan->screens[i / 2]))
                continue;
            /* Cosines cannot tell a wave from its mirror image. */
            const double gap = frequency_gap(here, 1, (RefitFrequency){fabs(f.x), fabs(f.y)}) /
                               (NOTCH_WIDTH * frequency_length(f));
            notch = fmax(notch, exp(-gap * gap / 2));
        }
        const double rise = pow(fmax(frequency_length(here) * plan->period, 1), NOISE_RISE);
        shrink->colouring[at] = level * rise * (1 + NOTCH * notch) / (side * side);
    }
}

static void fill_gaps(const void *context, size_t first, size_t end)
{
    const Inversion *inversion = context;
    const float *confidence = inversion->model.picture->confidence;
    for (int c = 0; c < inversion->model.picture->channels; c++) {
        const float *fill = inversion->model.tone[c];
        float *restrict stepped = inversion->stepped[c];
        for (size_t i = first; i < end; i++) {
            const float own = stepped[i], other = fill[i];
            stepped[i] = confidence[i] > 0 ? own : other;
        }
    }
}

/* Gives the Wiener filter's windows something smooth where they hang over an edge. Spoils the tone.
 */
static void extend(const Inversion *inversion, int side)
{
    const ScreenModel *model = &inversion->model;
    for (int c = 0; c < model->picture->channels; c++)
        nodes_blur((DescreenBlur){model->sheet, inversion->stepped[c], model->picture->confidence,
                                  model->tone[c], .radius = side},
                   EXTEND_SIGMA * model->plan->period);
    sheet_each(model->sheet, fill_gaps, inversion);
    sheet_narrow(model->sheet, 1);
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

static Inversion lay_out(Sheet *sheet, const DescreenPlan *plan, const Planes *picture,
                         Scratch scratch)
{
    Inversion inversion = {.model = {.sheet = sheet, .plan = plan, .picture = picture}};
    ScreenModel *model = &inversion.model;

    for (int c = 0; c < picture->channels; c++)
        inversion.stepped[c] = model->dots[c] = sheet_take_planes(sheet, &scratch, 1);
    for (int i = 0; i < 3; i++)
        model->work[i] = sheet_take_planes(sheet, &scratch, 1);
    /* The Wiener filter reads one cell past the active ones, which must hold numbers. */
    const size_t bytes = sheet->plane_floats * sizeof(float);
    for (int c = 0; c < picture->channels; c++)
        memset(inversion.stepped[c], 0, bytes);
    for (int i = 0; i < 2; i++)
        memset(model->work[i], 0, bytes);
    for (int c = 0; c < picture->channels; c++) {
        model->tone[c] = sheet_take_planes(sheet, &scratch, 1);
        model->pattern[c] = sheet_take_planes(sheet, &scratch, CARRIER_POWERS);
    }
    model->presence = sheet_take_planes(sheet, &scratch, 1);
    for (int i = 0; i < plan->fundamental_count; i++)
        model->fundamentals[i] = nodes_fundamental(sheet, plan->fundamentals[i], &scratch);
    model->grids = scratch;
    return inversion;
}

void screens_remove(Sheet *sheet, const DescreenPlan *plan, const Planes *picture, Scratch scratch)
{
    Inversion inversion = lay_out(sheet, plan, picture, scratch);
    ScreenModel *model = &inversion.model;
    DescreenShrink shrink = {sheet,
                             picture->channels,
                             window_side(plan),
                             inversion.stepped,
                             model->tone,
                             {model->work[0], model->work[1]},
                             {0}};

    const double sigma = TONE_SIGMA * plan->period;
    const int radius = int_min((int)ceil(3.2 * sigma), sheet->cell);
    for (int c = 0; c < picture->channels; c++)
        nodes_blur((DescreenBlur){sheet, picture->value[c], picture->confidence, model->tone[c],
                                  .radius = radius},
                   sigma);
    sheet_narrow(sheet, 1);
    screen_track(model);
    screen_fit(model, FIRST_RADIUS, sigma);
    sharpen_presence(model);

    colour_noise(&shrink, plan);
    const DescreenMove move = {picture,
                               model->tone,
                               model->pattern,
                               sheet->plane_floats,
                               model->presence,
                               inversion.stepped,
                               {model->work[0], model->work[1]}};
    for (int round = 0; round < ROUNDS; round++) {
        if (round == 1)
            screen_fit(model, SECOND_RADIUS, 0);
        sheet_each(sheet, descreen_steps(sheet->job)->move, &move);
        if (round == 0)
            extend(&inversion, shrink.side);

        nodes_shrink(&shrink);
        sheet_narrow(sheet, 1);
    }
    sheet_each(sheet, take_tone, model);
}
