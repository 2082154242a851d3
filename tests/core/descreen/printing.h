/* Screens and waves for the tests, and the filter as the contract's checks want it. */
#pragma once

#include "filters/descreen/frequency.h"
#include "support/contract.h"
#include "support/near.h"

RefitFrequency frequency_at(double period, double degrees);

/* Discs on ramps: nothing in it repeats. */
RefitBuffer plain_picture(RefitRect rect, int channels, bool alpha);

typedef struct {
    double period;
    double degrees; /* of the first channel; each further one is turned by 30 more */
    double bend;    /* pixels by which the page is out of true */
    bool lines;
} Press;

/* Replaces `part` of the image by its print. */
void print_part(const RefitBuffer *image, RefitRect part, Press press);

/* `drift` is the share by which its strength varies; its phase then wanders too. */
void add_wave_to(const RefitBuffer *image, RefitFrequency frequency, double amplitude,
                 double drift);

/* Lines of dark strokes on light paper. */
void write_text(const RefitBuffer *image, int pitch);

/* What a measurement would find of a print, and of waves. */
RefitPattern pattern_of_press(Press press, int channels);
void pattern_add(RefitPattern *pattern, RefitPeakKind kind, RefitFrequency frequency);

RefitPattern measured_pattern(const RefitBuffer *image);

typedef struct {
    RefitDescreenOptions options;
    const RefitPattern *pattern; /* NULL measures the input */
} Descreening;

Descreening descreening_of(const RefitPattern *pattern);
Filter descreen_filter(const Descreening *descreening);

/* With the default options. */
RefitBuffer descreened(const RefitBuffer *image, const RefitPattern *pattern);
