/* The tuned steps, with one cell in each lane. */
#include "simd/vector.h"

#define DCT_LANES Vec
#define DCT_FMA vec_fma

#include "filters/descreen/template/blur.h"
#include "filters/descreen/template/carriers.h"
#include "filters/descreen/template/move.h"
#include "filters/descreen/template/shrink.h"

const DescreenSteps KERNEL(descreen_steps) = {LANES,        blur_row,   demodulate_row,
                                              modulate_row, shrink_row, move_run};
