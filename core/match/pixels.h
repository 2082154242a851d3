/* Learns from two pictures of the same view, place by place. */
#pragma once

#include "match/align.h"
#include "match/fit.h"

/* Gives the share of the image that agrees with the result. */
RefitStatus match_by_pixels(Arena *arena, const MatchViews *views, MatchFit *fit,
                            double *agreement);
