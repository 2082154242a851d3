/* Follows each suspect through the windows. */
#include <string.h>

#include "base/memory.h"
#include "filters/descreen/measure.h"
#include "filters/descreen/nodes.h"

/* In pixels: the blur that parts detail from tone. */
static const double TONE_SIGMA = 5;
/* A spot counts if this share of its pixels are samples, and is clipped if this share of those is.
 */
static const float SAMPLED = 0.3f;
static const float CLIPPED = 0.75f;

/* The share of a wave's own power that counts as detail of the picture. */
static const double OWN_DETAIL = 0.1;

enum {
    CELL = TRIAL_SPACING / 2,
    RADIUS = 2,
    /* The products of the brightness's slopes, and whether the pixel is clipped. */
    SLOPE_XX = 0,
    SLOPE_XY,
    SLOPE_YY,
    AT_LIMIT,
    TRAITS,
    /* Among the planes that are demodulated, the channels follow the slopes. */
    FIRST_CHANNEL = CARRIER_POWERS,
    DEMODULATED = 3 * CARRIER_POWERS,
    TRIAL_PLANES = REFIT_MAX_CHANNELS + 2 * TRAITS + CARRIER_POWERS + 3
};

typedef struct {
    double weight, power[REFIT_MAX_CHANNELS];
    double turn[2][2]; /* from spot to spot along each axis, as a complex number */
    double texture[2], detail;
} SuspectSums;

typedef struct {
    Trial *trial;
    Sheet sheet;
    SheetScale scale;
    Fundamental fundamentals[PATTERN_MAX_SUSPECTS];
    Carrier carriers[PATTERN_MAX_SUSPECTS];
    SuspectSums sums[PATTERN_MAX_SUSPECTS];
    int channels;
    /* Grids. `waves` has two for each suspect, for each plane that is demodulated. */
    float *waves, *spare, *pixels, *energy, *tone, *traits;
} Hearing;

static float brightness(const RefitBuffer *window, SheetScale scale, const float *pixel)
{
    float sum = 0;
    for (int c = 0; c < window->channels; c++)
        sum += sheet_scaled(scale, pixel[c]);
    return pixel_confidence(pixel, window->channels, window->alpha) > 0 ? sum : NAN;
}

/* Where a slope is not known it is NaN, and the pixel no sample. */
static void find_traits(const RefitBuffer *window, SheetScale scale, float *levels,
                        const RefitBuffer *traits)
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
            float *to = traits->pixels + at * TRAITS;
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
} TrialChannel;

static void take_detail(const void *context, size_t first, size_t end)
{
    const TrialChannel *channel = context;
    for (size_t i = first; i < end; i++) {
        const float detail = channel->value[i] - channel->detail[i];
        channel->detail[i] = channel->confidence[i] * detail;
        channel->energy[i] += channel->confidence[i] * detail * detail;
    }
}

/* Planes are demodulated in threes, which takes hardly longer than one. */
static float *waves_of(const Hearing *hearing, int plane, int suspect)
{
    const int three = plane / CARRIER_POWERS * hearing->trial->count + suspect;
    return hearing->waves +
           2 * (three * CARRIER_POWERS + plane % CARRIER_POWERS) * hearing->sheet.grid_floats;
}

static void demodulate(const Hearing *hearing, const float *signals, int first)
{
    nodes_demodulate(&(Modulation){&hearing->sheet, hearing->fundamentals, hearing->carriers,
                                   hearing->trial->count, CARRIER_POWERS,
                                   waves_of(hearing, first, 0), .signal = signals,
                                   .spare = hearing->spare},
                     RADIUS);
}

static void sum_window(const Hearing *hearing, const RefitBuffer *window, RefitBuffer traits,
                       float *memory)
{
    const Sheet *sheet = &hearing->sheet;
    float *details = sheet_take_planes(sheet, &memory, CARRIER_POWERS);
    float *energy = sheet_take_planes(sheet, &memory, 1);
    traits.rect = window->rect;
    find_traits(window, hearing->scale, energy, &traits);
    const SheetPicture picture = sheet_load(sheet, window, hearing->scale, &memory);
    const SheetPicture planes = sheet_load(sheet, &traits, (SheetScale){0, 1}, &memory);

    memset(energy, 0, sheet->plane_floats * sizeof *energy);
    memset(details, 0, CARRIER_POWERS * sheet->plane_floats * sizeof *details);
    for (int c = 0; c < picture.channels; c++) {
        float *detail = details + c % CARRIER_POWERS * sheet->plane_floats;
        nodes_blur(
            (DescreenBlur){sheet, picture.value[c], picture.confidence, detail, .radius = CELL},
            TONE_SIGMA);
        sheet_each(sheet, take_detail,
                   &(TrialChannel){picture.value[c], picture.confidence, detail, energy});
        if (c % CARRIER_POWERS == CARRIER_POWERS - 1 || c == picture.channels - 1)
            demodulate(hearing, details, FIRST_CHANNEL + c - c % CARRIER_POWERS);
    }
    nodes_sum(sheet, picture.confidence, RADIUS, hearing->pixels, hearing->spare);
    nodes_sum(sheet, energy, RADIUS, hearing->energy, hearing->spare);
    nodes_sum(sheet, picture.value[picture.channels / 2], RADIUS, hearing->tone, hearing->spare);
    for (int i = 0; i < TRAITS; i++)
        nodes_sum(sheet, planes.value[i], RADIUS, hearing->traits + 2 * i * sheet->grid_floats,
                  hearing->spare);
    demodulate(hearing, planes.value[SLOPE_XX], SLOPE_XX);
}

/* How the products of the slopes make the square of the slope along the wave's crests, in which
 * the wave itself has no part. */
static void along_crests(RefitFrequency f, double shares[3])
{
    const double x = sin(FREQUENCY_TURN * f.x) + 1e-3 * f.x,
                 y = sin(FREQUENCY_TURN * f.y) + 1e-3 * f.y;
    shares[SLOPE_XX] = y * y / (x * x + y * y);
    shares[SLOPE_XY] = -2 * x * y / (x * x + y * y);
    shares[SLOPE_YY] = x * x / (x * x + y * y);
}

static void hear_suspect(Hearing *hearing, int index, size_t at)
{
    Suspect *suspect = &hearing->trial->suspects[index];
    SuspectSums *sums = &hearing->sums[index];
    const size_t size = hearing->sheet.grid_floats;
    const size_t steps[2] = {1, sheet_node(&hearing->sheet, 0, 1)};
    const double pixels = hearing->pixels[at];
    const double gain =
        2 / pixels / (1 - frequency_passed(frequency_length(suspect->frequency), TONE_SIGMA)) /
        (1 + frequency_passed(frequency_gap(suspect->frequency, -1, suspect->frequency),
                              nodes_sigma(RADIUS) * CELL));
    /* Flat places tell the frequency best. */
    const double trust = 1 / (hearing->energy[at] + 1e-6 * pixels);
    double powers[REFIT_MAX_CHANNELS], power = 0, wave[2] = {0};
    for (int c = 0; c < hearing->channels; c++) {
        const float *x = waves_of(hearing, FIRST_CHANNEL + c, index) + at, *y = x + size;
        power += powers[c] = gain * gain * (*x * *x + *y * *y);
        wave[0] += *x;
        wave[1] += *y;
        for (int axis = 0; axis < 2; axis++) {
            const ptrdiff_t step = (ptrdiff_t)steps[axis];
            sums->turn[axis][0] += trust * (x[step] * x[-step] + y[step] * y[-step]);
            sums->turn[axis][1] += trust * (x[step] * y[-step] - y[step] * x[-step]);
        }
    }
    suspect->power[hearing->trial->spot_count] = power / 2;
    sums->weight += trust * power;
    for (int c = 0; c < hearing->channels; c++)
        sums->power[c] += trust * power * powers[c];

    /* Where the picture has no detail, rounding must not pass for some. */
    double shares[3], texture[2] = {0}, detail = OWN_DETAIL * power * pixels;
    along_crests(suspect->frequency, shares);
    const double length = hypot(wave[0], wave[1]) + 1e-30;
    for (int i = 0; i < 3; i++) {
        const float *x = waves_of(hearing, i, index) + at, *y = x + size;
        texture[0] += 2 * shares[i] * (*x * wave[0] + *y * wave[1]) / length;
        texture[1] += 2 * shares[i] * (*y * wave[0] - *x * wave[1]) / length;
        detail += shares[i] * hearing->traits[2 * i * size + at];
    }
    /* Spots count by the root of their detail, so that neither one edge nor bare paper decides. */
    const double root = sqrt(fmin(fmax(detail, 1e-30), pixels));
    for (int i = 0; i < 2; i++)
        sums->texture[i] += root * texture[i] / fmax(detail, 1e-30);
    sums->detail += root;
}

static void hear_spots(Hearing *hearing, RefitRect window)
{
    const Sheet *sheet = &hearing->sheet;
    Trial *trial = hearing->trial;
    for (int y = CELL; y < window.height; y += TRIAL_SPACING)
        for (int x = CELL; x < window.width; x += TRIAL_SPACING) {
            const size_t at =
                sheet_node(sheet, x / CELL - sheet->cells.x, y / CELL - sheet->cells.y);
            const float pixels = hearing->pixels[at];
            if (pixels < SAMPLED * CELL * CELL)
                continue;
            for (int i = 0; i < trial->count; i++)
                hear_suspect(hearing, i, at);
            trial->spots[trial->spot_count++] = (TrialSpot){
                hearing->energy[at] / pixels, hearing->tone[at] / pixels,
                hearing->traits[2 * AT_LIMIT * sheet->grid_floats + at] > CLIPPED * pixels};
        }
}

static void sum_up(const Hearing *hearing, int index)
{
    Suspect *suspect = &hearing->trial->suspects[index];
    const SuspectSums *sums = &hearing->sums[index];
    for (int c = 0; c < hearing->channels; c++)
        suspect->amplitude[c] = fmin(sqrt(sums->power[c] / (sums->weight + 1e-300)) / 2, 1);
    suspect->texture = hypot(sums->texture[0], sums->texture[1]) / fmax(sums->detail, 1e-30);
    const double span = FREQUENCY_TURN * 2 * CELL;
    const RefitFrequency refined = frequency_alias(
        (RefitFrequency){suspect->frequency.x + atan2(sums->turn[0][1], sums->turn[0][0]) / span,
                         suspect->frequency.y + atan2(sums->turn[1][1], sums->turn[1][0]) / span});
    if (frequency_length(refined) * REFIT_MAX_PERIOD > 1.01)
        suspect->refined = refined;
}

static RefitStatus hear_windows(Job *job, Hearing *hearing, PatternWindows *windows, float *memory)
{
    const Sheet *sheet = &hearing->sheet;
    const int count = hearing->trial->count;
    for (int i = 0; i < count; i++) {
        hearing->fundamentals[i] =
            nodes_fundamental(sheet, hearing->trial->suspects[i].frequency, &memory);
        hearing->carriers[i] = (Carrier){{i}, {1}};
    }
    hearing->waves = sheet_take_grids(sheet, &memory, 2 * count * DEMODULATED);
    hearing->spare = sheet_take_grids(sheet, &memory, 2 * count * CARRIER_POWERS);
    hearing->pixels = sheet_take_grids(sheet, &memory, 2);
    hearing->energy = sheet_take_grids(sheet, &memory, 2);
    hearing->tone = sheet_take_grids(sheet, &memory, 2);
    hearing->traits = sheet_take_grids(sheet, &memory, 2 * TRAITS);
    const RefitBuffer traits = {sheet_take_planes(sheet, &memory, TRAITS), .channels = TRAITS};

    const double from = job->stage_from, span = job->stage_to - from;
    for (int i = 0; i < windows->count; i++) {
        job_stage(job, from + span * i / windows->count, from + span * i / windows->count);
        TRY(pattern_read_window(job, windows, i));
        RefitBuffer window = windows->buffer;
        window.rect.x = window.rect.y = 0;
        sum_window(hearing, &window, traits, memory);
        TRY(job->status);
        hear_spots(hearing, window.rect);
    }
    for (int i = 0; i < count; i++)
        sum_up(hearing, i);
    return REFIT_OK;
}

RefitStatus pattern_try(Job *job, PatternWindows *windows, SheetScale scale, Trial *trial)
{
    const RefitRect window = {0, 0, windows->rects[0].width, windows->rects[0].height};
    /* A window is too little work to share, and a measurement has no reference. */
    const int threads = job->threads;
    const Isa isa = job->isa;
    job->threads = 1;
    job->isa = isa == ISA_REFERENCE ? ISA_BASE : isa;
    Hearing hearing = {.trial = trial,
                       .sheet =
                           sheet_over(job, descreen_steps(job)->lanes, CELL, 0, window, window),
                       .scale = scale,
                       .channels = windows->image->channels};
    const size_t grids = trial->count * (1 + 2 * (DEMODULATED + CARRIER_POWERS)) + 6 + 2 * TRAITS;
    float *memory =
        memory_new(TRIAL_PLANES * hearing.sheet.plane_floats + grids * hearing.sheet.grid_floats,
                   sizeof *memory);
    const RefitStatus status =
        memory ? hear_windows(job, &hearing, windows, memory) : job_out_of_memory(job);
    memory_free(memory);
    job->threads = threads;
    job->isa = isa;
    return status;
}
