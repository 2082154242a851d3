/* Between the format in which pixels are stored and the one in which filters work. */
#pragma once

#include <babl/babl.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const Babl *stored, *format;
} Precision;

void precision_widen(Precision precision, const void *stored, float *pixels, size_t count);
void precision_narrow(Precision precision, const float *pixels, void *stored, size_t count);

/* Whether every stored value comes back the same from the working format. */
bool precision_is_lossless(Precision precision);
