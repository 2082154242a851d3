/* Test statistics that tell screens and waves from bricks, fences and lines of text. Each
 * criterion is a ratio that is 1 at its threshold, and a peak's statistic T is the largest of
 * them. The peak is removed if T <= sensitivity. RefitPeak.doubt is T.
 *
 * In the symbols of measure.h, with L = 1 / |f| the period, every peak has
 *
 *     T_peak = max(((5 + 20 c / K) / R)^2, A_min / A, (L / L_max)^3).
 *
 * 20 / K allows for the variance of a periodogram of K windows. c is 1, or less for a wave that
 * is more uniform than noise can be. A wave and a screen of the peaks a and b have
 *
 *     T_wave   = max(T_peak, U_min / U, M / 0.3),
 *     T_screen = max(T_peak(a), T_peak(b), n_min / n).
 *
 * U is the uniformity of the wave's amplitude over the sites, and n the number of sites at which
 * the screen is present. statistics.c has the thresholds. */
#pragma once

#include "filters/descreen/measure.h"

/* The threshold of the prominence R as K grows without bound. */
#define PEAK_MIN_PROMINENCE 5.0
/* A screen of dots is present at site i if min(p_i(a), p_i(b)) > SCREEN_MIN_SHARE E_i. */
#define SCREEN_MIN_SHARE 0.025f

/* R > 5 + max(20 / K, 5): more than the periodogram's variance explains. */
bool candidate_is_significant(const PeakSurvey *survey, const PeakCandidate *candidate);

double statistic_of_wave(const PeakSurvey *survey, const PeakCandidate *candidate);

/* Of two candidates at right angles, or of the same one twice for a screen of lines. Infinite if
 * they are no screen at all. */
double statistic_of_screen(const PeakSurvey *survey, const PeakCandidate *a,
                           const PeakCandidate *b);

/* A: the largest amplitude of a channel. */
static inline double candidate_amplitude(const PeakCandidate *candidate)
{
    double largest = 0;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        largest = fmax(largest, candidate->amplitude[c]);
    return largest;
}
