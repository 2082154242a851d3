/* Turns a fuzzer's bytes into arguments, mostly valid ones, and checks what every call promises. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"

/* Not an assertion of cmocka's, as libFuzzer needs a crash. */
#define PROMISE(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: broken: %s\n", __FILE__, __LINE__, #condition), abort()))

typedef struct {
    const uint8_t *bytes;
    size_t size, next;
    int polls_left;
    RefitRun run;
} Input;

/* Goes round again at the end, so that a short input still fills an image. */
unsigned take(Input *input);

/* Now and then outside the range, or no number at all. */
int take_int(Input *input, int low, int high);
double take_real(Input *input, double low, double high);

/* Changes an option only half of the time, so that most inputs keep most defaults. */
#define VARY_INT(input, field, low, high)                                                          \
    ((field) = take(input) & 1 ? take_int(input, low, high) : (int)(field))
#define VARY_REAL(input, field, low, high)                                                         \
    ((field) = take(input) & 1 ? take_real(input, low, high) : (field))

/* A value of a pixel or a knot: `wildness` of 256 are NaN, infinite, huge or tiny. */
double take_value(Input *input, double scale, unsigned wildness);

/* A run that cancels itself before it gets slow. */
RefitRun *fresh_run(Input *input);

/* For an analysis that takes long even on a small image, and would otherwise never end. */
RefitRun *patient_run(Input *input);

/* Changes, drops or repeats a few characters of a text, which gets no longer. */
void damage_text(Input *input, char *text);

/* Whether the call succeeded. If not, it must have said why. */
bool succeeded(const Input *input, RefitStatus status);

void fuzz_mls(Input *input);
void fuzz_dtv(Input *input);
void fuzz_fill(Input *input);
void fuzz_heal(Input *input);
void fuzz_denoise(Input *input);
void fuzz_noise_text(Input *input);
void fuzz_pattern(Input *input);
void fuzz_descreen(Input *input);
void fuzz_enlarge(Input *input);
void fuzz_warp(Input *input);
void fuzz_match(Input *input);
void fuzz_surface(Input *input);
void fuzz_graph_dtv(Input *input);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
