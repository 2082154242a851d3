/* Measures each candidate at each site by complex demodulation. With d = picture - Gaussian
 * blur, and <> the mean under the window of site i, a channel has the complex amplitude
 *
 *     z_i = 2 <d exp(2 pi j f.x)> / G,
 *
 * where G is the gain of that high-pass at f, times 1 + the leakage from -f. Then
 *
 *     p_i = sum over the channels of |z_i|^2 / 2,    E_i = sum over the channels of <d^2>,
 *     A^2 = mean of |z_i|^2 with the weights p_i / E_i, over the square of the range.
 *
 * The advance of z's phase across a site refines f. With s the squared slope along the wave's
 * crests, M = |mean over the sites of 2 <s exp(2 pi j f.x)> exp(-j arg z_i) / <s>|. */
#include <string.h>

#include "base/memory.h"
#include "filters/descreen/measure.h"
#include "filters/descreen/nodes.h"

/* In pixels: the blur that parts detail from tone. */
static const double TONE_SIGMA = 5;
/* A site counts if SAMPLED of its pixels are samples, and is clipped if CLIPPED of those are. */
static const float SAMPLED = 0.3f;
static const float CLIPPED = 0.75f;

/* The share of a wave's own power that counts as detail of the picture. */
static const double OWN_DETAIL = 0.1;

enum {
    CELL = SURVEY_SPACING / 2,
    RADIUS = 2,
    /* The products of the brightness's slopes, and whether the pixel is clipped. */
    SLOPE_XX = 0,
    SLOPE_XY,
    SLOPE_YY,
    AT_LIMIT,
    FEATURES,
    /* Among the planes that are demodulated, the channels follow the slopes. */
    FIRST_CHANNEL = CARRIER_POWERS,
    DEMODULATED = 3 * CARRIER_POWERS,
    SURVEY_PLANES = REFIT_MAX_CHANNELS + 2 * FEATURES + CARRIER_POWERS + 3
};

typedef struct {
    double weight, power[REFIT_MAX_CHANNELS];
    double advance[2][2]; /* from site to site along each axis, as a complex number */
    double modulation[2], detail;
} CandidateSums;

typedef struct {
    PeakSurvey *survey;
    Sheet sheet;
    SheetScale scale;
    Fundamental fundamentals[PATTERN_MAX_CANDIDATES];
    Carrier carriers[PATTERN_MAX_CANDIDATES];
    CandidateSums sums[PATTERN_MAX_CANDIDATES];
    int channels;
    /* Grids. `waves` has two for each candidate, for each plane that is demodulated. */
    float *waves, *spare, *pixels, *energy, *tone, *features;
} SurveyState;

static float brightness(const RefitBuffer *window, SheetScale scale, const float *pixel)
{
    float sum = 0;
    for (int c = 0; c < window->channels; c++)
        sum += sheet_scaled(scale, pixel[c]);
    return pixel_confidence(pixel, window->channels, window->alpha) > 0 ? sum : NAN;
}

/* Where a slope is not known it is NaN, and the pixel no sample. */
static void find_features(const RefitBuffer *window, SheetScale scale, float *levels,
                          const RefitBuffer *features)
{
    const int width = window->rect.width, height = window->rect.height;
    for (int at = 0; at < width * height; at++)
        levels[at] = brightness(window, scale, window->pixels + at * buffer_depth(window));
    for (int y = 0, at = 0; y < height; y++)
        for (int x = 0; x < width; x++, at++) {
            const float *pixel = window->pixels + at * buffer_depth(window);
            const float dx = x > 0 && x < width - 1 ? levels[at + 1] - levels[at - 1] : NAN;
            const float dy =
                y > 0 && y < height - 1 ? levels[at + width] - levels[at - width] : NAN;
            float *to = features->pixels + at * FEATURES;
            to[SLOPE_XX] = dx * dx;
            to[SLOPE_XY] = dx * dy;
            to[SLOPE_YY] = dy * dy;
            to[AT_LIMIT] = 0;
            for (int c = 0; c < window->channels; c++)
                to[AT_LIMIT] += (float)(pixel[c] == 0 || pixel[c] == 1) / (float)window->channels;
        }
}

typedef struct {
    const float *value, *confidence;
    float *detail, *energy;
} SurveyChannel;

static void take_detail(const void *context, size_t first, size_t end)
{
    const SurveyChannel *channel = context;
    for (size_t i = first; i < end; i++) {
        const float detail = channel->value[i] - channel->detail[i];
        channel->detail[i] = channel->confidence[i] * detail;
        channel->energy[i] += channel->confidence[i] * detail * detail;
    }
}

/* Planes are demodulated in threes, which takes hardly longer than one. */
static float *waves_of(const SurveyState *state, int plane, int candidate)
{
    const int three = plane / CARRIER_POWERS * state->survey->count + candidate;
    return state->waves +
           2 * (three * CARRIER_POWERS + plane % CARRIER_POWERS) * state->sheet.grid_floats;
}

static void demodulate(const SurveyState *state, const float *signals, int first)
{
    nodes_demodulate(&(Modulation){&state->sheet, state->fundamentals, state->carriers,
                                   state->survey->count, CARRIER_POWERS, waves_of(state, first, 0),
                                   .signal = signals, .spare = state->spare},
                     RADIUS);
}

static void sum_window(const SurveyState *state, const RefitBuffer *window, RefitBuffer features,
                       Scratch scratch)
{
    const Sheet *sheet = &state->sheet;
    float *details = sheet_take_planes(sheet, &scratch, CARRIER_POWERS);
    float *energy = sheet_take_planes(sheet, &scratch, 1);
    features.rect = window->rect;
    find_features(window, state->scale, energy, &features);
    const Planes picture = sheet_load(sheet, window, state->scale, &scratch);
    const Planes planes = sheet_load(sheet, &features, (SheetScale){0, 1}, &scratch);

    memset(energy, 0, sheet->plane_floats * sizeof *energy);
    memset(details, 0, CARRIER_POWERS * sheet->plane_floats * sizeof *details);
    for (int c = 0; c < picture.channels; c++) {
        float *detail = details + c % CARRIER_POWERS * sheet->plane_floats;
        nodes_blur(
            (DescreenBlur){sheet, picture.value[c], picture.confidence, detail, .radius = CELL},
            TONE_SIGMA);
        sheet_each(sheet, take_detail,
                   &(SurveyChannel){picture.value[c], picture.confidence, detail, energy});
        if (c % CARRIER_POWERS == CARRIER_POWERS - 1 || c == picture.channels - 1)
            demodulate(state, details, FIRST_CHANNEL + c - c % CARRIER_POWERS);
    }
    nodes_sum(sheet, picture.confidence, RADIUS, state->pixels, state->spare);
    nodes_sum(sheet, energy, RADIUS, state->energy, state->spare);
    nodes_sum(sheet, picture.value[picture.channels / 2], RADIUS, state->tone, state->spare);
    for (int i = 0; i < FEATURES; i++)
        nodes_sum(sheet, planes.value[i], RADIUS, state->features + 2 * i * sheet->grid_floats,
                  state->spare);
    demodulate(state, planes.value[SLOPE_XX], SLOPE_XX);
}

/* s = shares . (dx^2, dx dy, dy^2): the squared slope along the wave's crests, to which the wave
 * itself adds nothing. */
static void along_crests(RefitFrequency f, double shares[3])
{
    const double x = sin(FREQUENCY_TURN * f.x) + 1e-3 * f.x,
                 y = sin(FREQUENCY_TURN * f.y) + 1e-3 * f.y;
    shares[SLOPE_XX] = y * y / (x * x + y * y);
    shares[SLOPE_XY] = -2 * x * y / (x * x + y * y);
    shares[SLOPE_YY] = x * x / (x * x + y * y);
}

static void measure_candidate(SurveyState *state, int index, size_t at)
{
    PeakCandidate *candidate = &state->survey->candidates[index];
    CandidateSums *sums = &state->sums[index];
    const size_t size = state->sheet.grid_floats;
    const size_t steps[2] = {1, sheet_node(&state->sheet, 0, 1)};
    const double pixels = state->pixels[at];
    const double gain =
        2 / pixels / (1 - frequency_passed(frequency_length(candidate->frequency), TONE_SIGMA)) /
        (1 + frequency_passed(frequency_gap(candidate->frequency, -1, candidate->frequency),
                              nodes_sigma(RADIUS) * CELL));
    /* Flat places tell the frequency best. */
    const double precision = 1 / (state->energy[at] + 1e-6 * pixels);
    double powers[REFIT_MAX_CHANNELS], power = 0, wave[2] = {0};
    for (int c = 0; c < state->channels; c++) {
        const float *x = waves_of(state, FIRST_CHANNEL + c, index) + at, *y = x + size;
        power += powers[c] = gain * gain * (*x * *x + *y * *y);
        wave[0] += *x;
        wave[1] += *y;
        for (int axis = 0; axis < 2; axis++) {
            const ptrdiff_t step = (ptrdiff_t)steps[axis];
            sums->advance[axis][0] += precision * (x[step] * x[-step] + y[step] * y[-step]);
            sums->advance[axis][1] += precision * (x[step] * y[-step] - y[step] * x[-step]);
        }
    }
    candidate->power[state->survey->site_count] = power / 2;
    sums->weight += precision * power;
    for (int c = 0; c < state->channels; c++)
        sums->power[c] += precision * power * powers[c];

    /* Where the picture has no detail, rounding must not pass for some. */
    double shares[3], modulation[2] = {0}, detail = OWN_DETAIL * power * pixels;
    along_crests(candidate->frequency, shares);
    const double length = hypot(wave[0], wave[1]) + 1e-30;
    for (int i = 0; i < 3; i++) {
        const float *x = waves_of(state, i, index) + at, *y = x + size;
        modulation[0] += 2 * shares[i] * (*x * wave[0] + *y * wave[1]) / length;
        modulation[1] += 2 * shares[i] * (*y * wave[0] - *x * wave[1]) / length;
        detail += shares[i] * state->features[2 * i * size + at];
    }
    /* Sites have the weight sqrt(<s>), so that neither one edge nor bare paper decides M. */
    const double root = sqrt(fmin(fmax(detail, 1e-30), pixels));
    for (int i = 0; i < 2; i++)
        sums->modulation[i] += root * modulation[i] / fmax(detail, 1e-30);
    sums->detail += root;
}

static void measure_sites(SurveyState *state, RefitRect window)
{
    const Sheet *sheet = &state->sheet;
    PeakSurvey *survey = state->survey;
    for (int y = CELL; y < window.height; y += SURVEY_SPACING)
        for (int x = CELL; x < window.width; x += SURVEY_SPACING) {
            const size_t at =
                sheet_node(sheet, x / CELL - sheet->cells.x, y / CELL - sheet->cells.y);
            const float pixels = state->pixels[at];
            if (pixels < SAMPLED * CELL * CELL)
                continue;
            for (int i = 0; i < survey->count; i++)
                measure_candidate(state, i, at);
            survey->sites[survey->site_count++] = (SurveySite){
                state->energy[at] / pixels, state->tone[at] / pixels,
                state->features[2 * AT_LIMIT * sheet->grid_floats + at] > CLIPPED * pixels};
        }
}

static void finish_candidate(const SurveyState *state, int index)
{
    PeakCandidate *candidate = &state->survey->candidates[index];
    const CandidateSums *sums = &state->sums[index];
    for (int c = 0; c < state->channels; c++)
        candidate->amplitude[c] = fmin(sqrt(sums->power[c] / (sums->weight + 1e-300)) / 2, 1);
    candidate->modulation =
        hypot(sums->modulation[0], sums->modulation[1]) / fmax(sums->detail, 1e-30);
    const double span = FREQUENCY_TURN * 2 * CELL;
    const RefitFrequency refined = frequency_alias((RefitFrequency){
        candidate->frequency.x + atan2(sums->advance[0][1], sums->advance[0][0]) / span,
        candidate->frequency.y + atan2(sums->advance[1][1], sums->advance[1][0]) / span});
    if (frequency_length(refined) * REFIT_MAX_PERIOD > 1.01)
        candidate->refined = refined;
}

static RefitStatus measure_windows(Job *job, SurveyState *state, PatternWindows *windows,
                                   Scratch scratch)
{
    const Sheet *sheet = &state->sheet;
    const int count = state->survey->count;
    for (int i = 0; i < count; i++) {
        state->fundamentals[i] =
            nodes_fundamental(sheet, state->survey->candidates[i].frequency, &scratch);
        state->carriers[i] = (Carrier){{i}, {1}};
    }
    state->waves = sheet_take_grids(sheet, &scratch, 2 * count * DEMODULATED);
    state->spare = sheet_take_grids(sheet, &scratch, 2 * count * CARRIER_POWERS);
    state->pixels = sheet_take_grids(sheet, &scratch, 2);
    state->energy = sheet_take_grids(sheet, &scratch, 2);
    state->tone = sheet_take_grids(sheet, &scratch, 2);
    state->features = sheet_take_grids(sheet, &scratch, 2 * FEATURES);
    const RefitBuffer features = {sheet_take_planes(sheet, &scratch, FEATURES),
                                  .channels = FEATURES};

    const Progress progress = progress_divide(job, windows->count);
    for (int i = 0; i < windows->count; i++) {
        progress_part(&progress, i, i);
        TRY(pattern_read_window(job, windows, i));
        RefitBuffer window = windows->buffer;
        window.rect.x = window.rect.y = 0;
        sum_window(state, &window, features, scratch);
        TRY(job->status);
        measure_sites(state, window.rect);
    }
    for (int i = 0; i < count; i++)
        finish_candidate(state, i);
    return REFIT_OK;
}

RefitStatus pattern_survey(Job *job, PatternWindows *windows, SheetScale scale, PeakSurvey *survey)
{
    const RefitRect window = {0, 0, windows->rects[0].width, windows->rects[0].height};
    /* A window is too little work to share, and a measurement has no reference. */
    const int threads = job->threads;
    const Isa isa = job->isa;
    job->threads = 1;
    job->isa = isa == ISA_REFERENCE ? ISA_BASE : isa;
    SurveyState state = {.survey = survey,
                         .sheet =
                             sheet_over(job, descreen_steps(job)->lanes, CELL, 0, window, window),
                         .scale = scale,
                         .channels = windows->image->channels};
    const size_t grids =
        survey->count * (1 + 2 * (DEMODULATED + CARRIER_POWERS)) + 6 + 2 * FEATURES;
    const Scratch scratch = scratch_new(job, SURVEY_PLANES * state.sheet.plane_floats +
                                                 grids * state.sheet.grid_floats);
    const RefitStatus status =
        scratch.block ? measure_windows(job, &state, windows, scratch) : job->status;
    memory_free(scratch.block);
    job->threads = threads;
    job->isa = isa;
    return status;
}
