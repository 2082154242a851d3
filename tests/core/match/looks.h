/* Pictures, changes of colour, and the calls that the tests of learning share. */
#pragma once

#include "refit.h"
#include "support/images.h"

typedef void LookGrade(float *colour);

/* Contrast, a cast that follows the brightness, and crosstalk. */
LookGrade grade_film;

/* Overlapping shaded discs of many colours, in 0.1..0.9. */
RefitBuffer picture_of_discs(int width, int height, uint64_t seed);

RefitBuffer picture_graded(const RefitBuffer *picture, LookGrade *grade);

/* Must succeed. */
RefitLook *look_between(const RefitBuffer *image, const RefitBuffer *reference,
                        RefitPairing pairing);
RefitBuffer look_applied(const RefitLook *look, const RefitBuffer *image);

/* In 8-bit levels: the RMS error of the look on the image. */
double look_error(const RefitLook *look, const RefitBuffer *image, const RefitBuffer *truth);
