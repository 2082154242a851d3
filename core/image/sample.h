/* A pixmap's values between its pixels. */
#pragma once

#include "image/pixmap.h"

/* At a pixel of the image, from a level of its pyramid: bilinear, and constant beyond the frame. */
Quad sample_level(const Pixmap *level, int x, int y);
