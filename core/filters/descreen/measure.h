/* Finds the periodic patterns of an image:
 *
 *   periodogram.c  estimates the power spectrum P(f) by Welch's method;
 *   peaks.c        takes its local maxima as candidates;
 *   survey.c       measures each candidate at a grid of sites, by complex demodulation;
 *   statistics.c   turns those measurements into test statistics;
 *   classify.c     groups the candidates into screens, their beats, and waves.
 *
 * The comments on the fields below give the symbols of those files' formulas. */
#pragma once

#include "filters/descreen/plan.h"

#define PATTERN_LEAST_RANGE 1e-30
#define PATTERN_MAX_WINDOWS 48
#define PATTERN_MAX_CANDIDATES 96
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
 * Also finds the unit of the values, and sets the pattern's range in that. */
RefitStatus pattern_periodogram(Job *job, PatternWindows *windows, RefitPattern *pattern,
                                double *power, float *unit);

typedef struct {
    RefitFrequency frequency;
    double prominence; /* R = P(f) / the background of P around f */

    /* From the survey. */
    RefitFrequency refined;
    float amplitude[REFIT_MAX_CHANNELS]; /* A, where it is strong, as a share of the range */
    float modulation; /* M, 0 to 2: how deeply the picture's own detail varies with it */
    float *power;     /* p_i: its mean square at site i, summed over the channels */
} PeakCandidate;

/* A place at which the survey measures. Detail is the picture minus its Gaussian blur. */
typedef struct {
    float energy; /* E_i: the mean square of the detail, summed over the channels */
    float tone;
    bool clipped; /* nearly all black or white */
} SurveySite;

typedef struct {
    int count;
    PeakCandidate candidates[PATTERN_MAX_CANDIDATES];
    double resolution; /* of the spectrum, in cycles a pixel */
    int windows;       /* K: the equivalent number of independent windows */
    bool unit_range;   /* the range is 0..1, so that amplitudes tell what the eye sees */
    int site_count;
    SurveySite *sites;
} PeakSurvey;

/* Pixels from one site to the next, and the most sites of a window. */
#define SURVEY_SPACING 32
#define SURVEY_SITES (PATTERN_BINS / (SURVEY_SPACING * SURVEY_SPACING))

void pattern_find_peaks(PeakSurvey *survey, const double *power);

/* The sites and the candidates' powers have room for SURVEY_SITES in each window. */
RefitStatus pattern_survey(Job *job, PatternWindows *windows, SheetScale scale, PeakSurvey *survey);

void pattern_classify(PeakSurvey *survey, RefitPattern *pattern);
