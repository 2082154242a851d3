/* Between a picture's stored format and its working format. */
#pragma once

#include "adapter/picture.h"

void precision_widen(const Picture *picture, const void *stored, float *pixels, size_t count);
void precision_narrow(const Picture *picture, const float *pixels, void *stored, size_t count);

/* Whether every stored value comes back the same from the working format. */
bool precision_is_lossless(const Picture *picture);
