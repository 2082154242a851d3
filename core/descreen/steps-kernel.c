/* The tuned steps, with one cell in each lane. */
#include "descreen/template/blur.h"
#include "descreen/template/carriers.h"
#include "descreen/template/move.h"
#include "descreen/template/shrink.h"

const DescreenSteps KERNEL(descreen_steps) = {LANES,        blur_row,   demodulate_row,
                                              modulate_row, shrink_row, move_run};
