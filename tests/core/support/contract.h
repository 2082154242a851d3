/* What every filter of the core promises, as checks that any of them can be put through. */
#pragma once

#include "support/images.h"
#include "support/isa.h"

typedef struct {
    /* Computes output->rect from `input`, which is `image` or a crop of it. A filter with an
     * analyse step runs that on `image`. */
    RefitStatus (*apply)(const void *options, const RefitBuffer *image, const RefitBuffer *input,
                         const RefitBuffer *output, RefitRun *run);
    const void *options;
    int margin;
} Filter;

/* The margin of a filter that moves pixels, and with them what is not finite. */
#define FILTER_ANY_MARGIN REFIT_MAX_COORDINATE

/* The whole image, which must succeed. Unless pixels move, every finite one stays finite. */
RefitBuffer filter_image(const Filter *filter, const RefitBuffer *image);

/* Forces the next tuned instruction set that this processor has. Use as
 * for (int isa = 0; next_instruction_set(&isa);), which ends with none forced. */
bool next_instruction_set(int *cursor);

/* Every instruction set agrees with the reference. */
void check_against_reference(const Filter *filter, const RefitBuffer *image, double tolerance);

/* On every instruction set, random regions from just their margin, on 1 to 5 threads, give the
 * bits of the whole run. */
void check_regions_and_threads(const Filter *filter, const RefitBuffer *image, Random *random);

/* Each allocation fails in turn, and the call must say so. LeakSanitizer sees any leak. */
void check_failing_allocations(RefitStatus (*call)(const void *context, RefitRun *run),
                               const void *context);

/* Failing allocations, cancellation, progress and the caller's float mode. */
void check_good_manners(const Filter *filter, const RefitBuffer *image);
