/* Finds what repeats in an image: the peaks of its spectrum are suspects, a trial measures how
 * each is spread over the picture, and a judgement tells screens and waves from what was
 * photographed. */
#pragma once

#include "filters/descreen/plan.h"

#define PATTERN_LEAST_RANGE 1e-30
#define PATTERN_MAX_WINDOWS 48
#define PATTERN_MAX_SUSPECTS 96
#define PATTERN_BINS (REFIT_SPECTRUM_SIDE * REFIT_SPECTRUM_SIDE)

/* For a valid image, and a pattern without peaks. Takes the job's current stage. */
RefitStatus pattern_measure(Job *job, RefitPattern *pattern, float *spectrum,
                            const RefitSource *image);

/* The parts of the image that are read. All have one size, at most the spectrum's. */
typedef struct {
    const RefitSource *image;
    int count;
    RefitRect rects[PATTERN_MAX_WINDOWS];
    RefitBuffer buffer; /* holds one of them at a time */
} PatternWindows;

static inline RefitStatus pattern_read_window(Job *job, PatternWindows *windows, int index)
{
    windows->buffer.rect = windows->rects[index];
    return source_read(job, windows->image, &windows->buffer);
}

/* Welch's mean of the windows' power spectra, summed over the channels, with frequency 0 first.
 * Also sets the pattern's range. */
RefitStatus pattern_periodogram(Job *job, PatternWindows *windows, RefitPattern *pattern,
                                double *power);

typedef struct {
    RefitFrequency frequency;
    double prominence; /* its power over that of the spectrum around it */

    /* From the trial. */
    RefitFrequency refined;
    float amplitude[REFIT_MAX_CHANNELS]; /* where it is strong, as a share of the range */
    float texture;                       /* how far the picture's own detail follows it, 0 to 2 */
    float *power;                        /* at each spot, over the channels */
} Suspect;

/* A place at which the trial measured. */
typedef struct {
    float energy; /* of the detail, over the channels */
    float tone;
    bool clipped; /* nearly all black or white */
} TrialSpot;

typedef struct {
    int count;
    Suspect suspects[PATTERN_MAX_SUSPECTS];
    double resolution; /* of the spectrum, in cycles a pixel */
    int windows;       /* as many independent ones would do as well */
    bool ordinary;     /* the range is 0..1, so that amplitudes tell what the eye sees */
    int spot_count;
    TrialSpot *spots;
} Trial;

/* Pixels from one spot to the next, and the most spots of a window. */
#define TRIAL_SPACING 32
#define TRIAL_SPOTS (PATTERN_BINS / (TRIAL_SPACING * TRIAL_SPACING))

void pattern_find_suspects(Trial *trial, const double *power);

/* The spots and the suspects' powers have room for TRIAL_SPOTS in each window. */
RefitStatus pattern_try(Job *job, PatternWindows *windows, SheetScale scale, Trial *trial);

void pattern_judge(Trial *trial, RefitPattern *pattern);
