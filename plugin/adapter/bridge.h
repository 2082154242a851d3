/* The adapter's terms in the core's, and back. */
#pragma once

#include "adapter/adapter.h"

RefitRect rect_to_core(const Picture *picture, const GeglRectangle *rect);
GeglRectangle rect_from_core(const Picture *picture, RefitRect rect);

/* Packed `pixels` of picture->format. */
RefitBuffer buffer_to_core(const Picture *picture, const GeglRectangle *rect, float *pixels);

/* Reads `picture` on demand. `selection` is room for the subject to point to. */
Subject subject_of(const Picture *picture, RefitSource *selection);

/* Reads picture->source on demand. */
RefitSource source_of(const Picture *picture);

RefitRun run_of(const Control *control);

/* True for REFIT_OK; otherwise sets `error`. */
bool status_check(RefitStatus status, const RefitRun *run, GError **error);
