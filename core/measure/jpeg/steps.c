#include "measure/jpeg/steps.h"

#include <stdlib.h>

/* Evidence is in nats. Choosing freely among some hundred steps or tables costs this much, which
 * is more than one coefficient can give. */
#define PRICE_OF_CHOICE 7.0f
/* A standard table is believed if it has this share of the evidence for freely chosen steps. */
#define STANDARD_SHARE 0.9f
/* Or if this share of them are its own. */
#define AGREEMENT 0.7f
/* It then yields only to a step with this many times its evidence, and not to one so small that
 * rounding could have left it in a few blocks. */
#define OVERRULE 2.0f
#define LARGE_STEP 16
/* Rounding to 8 bits seldom leaves more than this in a coefficient. */
#define MOST_ROUNDING 2
/* A step that was not read cannot be right if this share of the blocks is off its multiples. */
#define MOST_OFF 0.1f

/* What a table of luma needs to be believed. */
#define LEAST_EVIDENCE 30.0f
#define LEAST_READ_STANDARD 3
/* A custom table is read at the lowest frequencies, or if their steps are 1, at this many. */
#define LEAST_READ_FINE 16
/* The share of the blocks that fit it; the others may be retouched, or pasted in. */
#define LEAST_FITTING 0.4f
/* Neighbouring steps of real tables differ by less than this factor, but for those around a
 * misread. */
#define SHARPEST_BEND 3
#define MOST_BENDS 4
/* Chance leaves a frequency empty only if the next is in fewer blocks than this. */
#define MOST_BEYOND_HOLE 0.02f
/* Clipped blocks must speak for the steps at this many frequencies, and at most of those where they
 * speak at all. Drawings in two colours have true lattices at up to 8. */
#define LEAST_LOOSE 12
#define LOOSE_MAJORITY 3

/* After the mean. Any picture that shows a table has coefficients there. */
static const int lowest[] = {1, JPEG_SIDE, JPEG_SIDE + 1, 2, 2 * JPEG_SIDE};

static int best_step(const JpegEvidence *evidence, int frequency)
{
    int best = 1;
    for (int q = 2; q <= evidence->steps[frequency]; q++)
        best = evidence->of[frequency][q] > evidence->of[frequency][best] ? q : best;
    return best;
}

JpegSteps jpeg_steps_read_standard(const JpegEvidence *evidence, Component component,
                                   const JpegStandard *likely)
{
    JpegSteps steps = {.is_standard = true, .evidence = -INFINITY};
    JpegStandard best = {JPEG_QUALITIES, false};
    /* Chroma's table is symmetric. Of tables that tie, the finest claims the least. */
    for (int turned = 0; turned <= (component == LUMA); turned++)
        for (int quality = JPEG_QUALITIES; quality > 0; quality--) {
            const JpegStandard standard = {quality, turned};
            float sum = likely && likely->quality == quality ? 0 : -PRICE_OF_CHOICE;
            for (int f = 0; f < JPEG_FREQUENCIES; f++)
                if (evidence->steps[f] > MOST_ROUNDING) {
                    const int step = jpeg_standard_step(standard, component, f);
                    const float more = jpeg_evidence(evidence, f, step);
                    /* Rounding hides the finest steps in calm blocks. */
                    sum += step > MOST_ROUNDING + 1 || more > 0 ? more : 0;
                }
            if (sum > steps.evidence) {
                steps.evidence = sum;
                best = standard;
            }
        }
    for (int f = 0; f < JPEG_FREQUENCIES; f++) {
        steps.step[f] = jpeg_standard_step(best, component, f);
        steps.read[f] = jpeg_evidence(evidence, f, steps.step[f]) > 0;
    }
    return steps;
}

static int distance_to_multiple(int size, int step)
{
    const int rest = size < step ? size : size % step;
    return int_min(rest, step - rest);
}

static bool most_are_multiples(const JpegCensus *census, int frequency, int step)
{
    int off = 0;
    for (int size = MOST_ROUNDING + 1; size <= census->largest[frequency]; size++)
        if (distance_to_multiple(size, step) > MOST_ROUNDING)
            off += census->histogram[frequency][size];
    return off <= MOST_OFF * census->count;
}

/* Calm blocks round alike, and so may agree on a large step that is a little off: by half a level
 * in each pixel at the mean, and by 1 elsewhere. */
static bool is_nearly(int step, int standard, int frequency)
{
    return abs(step - standard) <= int_min(frequency ? 1 : JPEG_SIDE / 2, standard / LARGE_STEP);
}

/* Steps grow with the frequency, so those before one bound it from below. */
static void estimate_unread(JpegSteps *steps, const JpegCensus *census,
                            const JpegEvidence *evidence)
{
    for (int f = 1; f < JPEG_FREQUENCIES; f++)
        if (!steps->read[f]) {
            const int bound = int_max(f % JPEG_SIDE ? steps->step[f - 1] : 1,
                                      f >= JPEG_SIDE ? steps->step[f - JPEG_SIDE] : 1);
            const bool possible = most_are_multiples(census, f, bound) &&
                                  jpeg_evidence(evidence, f, bound) > -PRICE_OF_CHOICE;
            steps->step[f] = possible ? bound : 1;
        }
    if (!steps->read[0])
        steps->step[0] = int_min(steps->step[1], steps->step[JPEG_SIDE]);
}

JpegSteps jpeg_steps_read(const JpegCensus *census, const JpegEvidence *evidence,
                          Component component, const JpegStandard *likely)
{
    JpegSteps custom = {0}, standard = jpeg_steps_read_standard(evidence, component, likely);
    int read = 0, agreed = 0;
    for (int f = 0; f < JPEG_FREQUENCIES; f++) {
        const int step = best_step(evidence, f);
        const float surplus = jpeg_evidence(evidence, f, step) - PRICE_OF_CHOICE;
        custom.read[f] = surplus > 0 && census->largest[f] > 2 * MOST_ROUNDING;
        custom.step[f] = custom.read[f] ? step : 1;
        custom.evidence += custom.read[f] ? surplus : 0;
        if (!custom.read[f])
            continue;
        read++;
        if (is_nearly(step, standard.step[f], f)) {
            agreed++;
        } else if (surplus > OVERRULE * jpeg_evidence(evidence, f, standard.step[f]) &&
                   (step >= JPEG_STRAY || !most_are_multiples(census, f, standard.step[f]))) {
            standard.step[f] = step;
            standard.read[f] = true;
        }
    }
    if (standard.evidence >= STANDARD_SHARE * custom.evidence || agreed >= AGREEMENT * read)
        return standard;
    estimate_unread(&custom, census, evidence);
    return custom;
}

/* Of the blocks that have detail, the share whose coefficients all lie at multiples. */
static float fitting_share(const JpegSteps *steps, const JpegCensus *census)
{
    enum {
        ENOUGH = 512
    };
    int detailed = 0, fitting = 0;
    for (int n = 0; n < census->count; n += census->count / ENOUGH + 1) {
        int detail = 0, off = 0;
        for (int f = 1; f < JPEG_FREQUENCIES; f++)
            if (census->size[n][f] > MOST_ROUNDING) {
                detail++;
                off += distance_to_multiple(census->size[n][f], steps->step[f]) > MOST_ROUNDING;
            }
        detailed += detail > 0;
        fitting += detail > 0 && off == 0;
    }
    return (float)fitting / (float)int_max(detailed, 1);
}

/* Whether two frequencies that both have coefficients differ in step as no real table's do. */
static bool bends(const JpegSteps *steps, const JpegCensus *census, int f, int g)
{
    const int a = steps->step[f] + 1, b = steps->step[g] + 1;
    return int_min(census->largest[f], census->largest[g]) > MOST_ROUNDING &&
           int_max(a, b) > SHARPEST_BEND * int_min(a, b);
}

/* Pixel art that was enlarged 2 or 4 times has true lattices. But it has nothing at a quarter of a
 * cycle a pixel, and much beyond. */
static bool has_hole(const JpegCensus *census, int axis)
{
    const int quarter = JPEG_SIDE / 2 * axis;
    int beyond = 0;
    for (int size = MOST_ROUNDING + 1; size <= census->largest[quarter + axis]; size++)
        beyond += census->histogram[quarter + axis][size];
    return census->largest[quarter] <= MOST_ROUNDING && beyond > MOST_BEYOND_HOLE * census->count;
}

static bool looks_designed(const JpegSteps *steps, const JpegCensus *census, int read)
{
    bool lowest_read = true;
    for (size_t i = 0; i < sizeof lowest / sizeof *lowest; i++) {
        if (census->largest[lowest[i]] <= MOST_ROUNDING)
            return false;
        lowest_read &= steps->read[lowest[i]];
    }
    if (has_hole(census, 1) || has_hole(census, JPEG_SIDE))
        return false;
    int count = 0;
    for (int f = 1; f < JPEG_FREQUENCIES; f++)
        count += (f % JPEG_SIDE < JPEG_SIDE - 1 && bends(steps, census, f, f + 1)) +
                 (f / JPEG_SIDE < JPEG_SIDE - 1 && bends(steps, census, f, f + JPEG_SIDE));
    return (lowest_read || read >= LEAST_READ_FINE) && count <= MOST_BENDS;
}

bool jpeg_steps_convince(const JpegSteps *steps, const JpegCensus *census)
{
    /* The mean does not count: any flat block of 8-bit pixels has a multiple of 8 there. */
    int read = 0;
    for (int f = 1; f < JPEG_FREQUENCIES; f++)
        read += steps->read[f];
    const bool plausible =
        steps->is_standard ? read >= LEAST_READ_STANDARD : looks_designed(steps, census, read);
    return plausible && steps->evidence >= LEAST_EVIDENCE &&
           fitting_share(steps, census) >= LEAST_FITTING;
}

bool jpeg_steps_convince_loosely(const JpegSteps *steps, const JpegEvidence *evidence)
{
    int in_favour = 0, against = 0;
    for (int f = 1; f < JPEG_FREQUENCIES; f++) {
        /* Clipping errs alike at all frequencies, which drowns the finest steps. */
        if (steps->step[f] < 2 * steps->step[0])
            continue;
        in_favour += jpeg_evidence(evidence, f, steps->step[f]) > PRICE_OF_CHOICE;
        against += jpeg_evidence(evidence, f, steps->step[f]) < -PRICE_OF_CHOICE;
    }
    return in_favour >= LEAST_LOOSE && in_favour >= LOOSE_MAJORITY * against;
}
