#include "filters/descreen/measure.h"

#include <float.h>

#include "base/memory.h"
#include "image/scale.h"

enum {
    SIDE = REFIT_SPECTRUM_SIDE,
    /* A smaller picture holds too few periods of anything. */
    LEAST_SIDE = 24,
    /* A small picture has so many windows, which overlap. The survey gains nothing by that. */
    FEW_WINDOWS = 9,
    FEW_SURVEY_WINDOWS = 4
};

/* Where window `index` of `count` begins: each in the middle of its part, or from end to end. */
static int window_start(int length, int side, int count, int index)
{
    if (count > 1 && (int64_t)count * side > length)
        return (int)((int64_t)(length - side) * index / (count - 1));
    return (int)((int64_t)length * (2 * index + 1) / (2 * count)) - (side + 1) / 2 + side % 2;
}

/* They cover half of the picture, or as much as their count allows. */
static void place_windows(PatternWindows *windows, int fewest)
{
    const RefitRect all = windows->image->rect;
    const int width = int_min(all.width, SIDE), height = int_min(all.height, SIDE);
    const double wanted =
        fmin(fmax(ceil((double)rect_area(all) / PATTERN_BINS / 2), fewest), PATTERN_MAX_WINDOWS);
    /* More than half an overlap tells nothing new. */
    int columns = 1 + (all.width - width + SIDE / 2 - 1) / (SIDE / 2);
    int rows = 1 + (all.height - height + SIDE / 2 - 1) / (SIDE / 2);
    while ((double)columns * rows > wanted) {
        const bool narrow = (int64_t)all.width * rows < (int64_t)all.height * columns;
        --*(rows == 1 || (columns > 1 && narrow) ? &columns : &rows);
    }
    windows->count = columns * rows;
    for (int i = 0; i < windows->count; i++)
        windows->rects[i] =
            (RefitRect){all.x + window_start(all.width, width, columns, i % columns),
                        all.y + window_start(all.height, height, rows, i / columns), width, height};
}

static RefitStatus examine(Job *job, PatternWindows *windows, RefitPattern *pattern,
                           const double *power)
{
    const RefitRect first = windows->rects[0];
    const int side = int_min(first.width, first.height);
    const double covered = (double)rect_area(windows->image->rect) / (double)rect_area(first);
    PeakSurvey survey = {.resolution = 1.0 / side,
                         .windows = (int)fmin(windows->count, 2 * covered - 1)};
    survey.unit_range = pattern->darkest == 0 && pattern->brightest == 1;
    if (side >= LEAST_SIDE)
        pattern_find_peaks(&survey, power);
    if (survey.count == 0)
        return REFIT_OK;

    place_windows(windows, FEW_SURVEY_WINDOWS);
    const size_t room = (size_t)windows->count * SURVEY_SITES;
    float *powers = memory_new(room * survey.count, sizeof *powers);
    survey.sites = memory_new(room, sizeof *survey.sites);
    RefitStatus status = powers && survey.sites ? REFIT_OK : job_out_of_memory(job);
    for (int i = 0; i < survey.count && status == REFIT_OK; i++)
        survey.candidates[i].power = powers + i * room;
    if (status == REFIT_OK)
        status = pattern_survey(job, windows, descreen_scale(pattern), &survey);
    if (status == REFIT_OK)
        pattern_classify(&survey, pattern);
    memory_free(survey.sites);
    memory_free(powers);
    return status;
}

/* From units to values, within what a pattern may hold. */
static void pattern_scale(RefitPattern *pattern, double unit)
{
    const float low = (float)double_max(pattern->darkest * unit, -LARGEST_SAMPLE);
    const float high = (float)double_min(pattern->brightest * unit, LARGEST_SAMPLE);
    const bool holds = (double)high - low >= PATTERN_LEAST_RANGE;
    pattern->darkest = holds ? low : 0;
    pattern->brightest = holds ? high : 1;
    pattern->count *= holds;
}

RefitStatus pattern_measure(Job *job, RefitPattern *pattern, float *spectrum,
                            const RefitSource *image)
{
    Progress progress = progress_divide(job, 2);
    PatternWindows windows = {.image = image};
    place_windows(&windows, FEW_WINDOWS);
    pattern->channels = image->channels;
    TRY(buffer_new(job, windows.rects[0], image->channels, image->alpha, &windows.buffer));
    double *power = memory_new_zeroed(PATTERN_BINS, sizeof *power);

    progress_next(&progress, 1);
    float unit = 1;
    RefitStatus status =
        power ? pattern_periodogram(job, &windows, pattern, power, &unit) : job_out_of_memory(job);
    for (int i = 0; i < PATTERN_BINS && spectrum && status == REFIT_OK; i++)
        spectrum[i] =
            fmin(power[(i / SIDE + SIDE / 2) % SIDE * SIDE + (i + SIDE / 2) % SIDE], FLT_MAX);

    const ScaledImage scaled = {image, {0, unit}};
    const RefitSource in_units = scale_source(&scaled);
    windows.image = &in_units;
    for (int i = 0; i < PATTERN_BINS && status == REFIT_OK; i++)
        power[i] /= (double)unit * unit;
    progress_next(&progress, 1);
    if (status == REFIT_OK)
        status = examine(job, &windows, pattern, power);
    progress_next(&progress, 0);
    pattern_scale(pattern, unit);
    memory_free(power);
    memory_free(windows.buffer.pixels);
    return status;
}
