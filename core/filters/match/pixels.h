/* Learns from two pictures of the same view, place by place. */
#pragma once

#include "filters/match/align.h"
#include "filters/match/fit.h"

/* Gives the share of the image that agrees with the result. Changes the pixels of the views. */
RefitStatus match_by_pixels(Arena *arena, MatchViews views, MatchFit *fit, double *agreement);
