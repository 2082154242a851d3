/* Digital total variation, as a step of another filter. round.h has the method. */
#pragma once

#include "base/job.h"

/* refit_dtv inside another call. */
RefitStatus dtv_apply(Job *job, const RefitDtvOptions *options, const RefitBuffer *input,
                      const RefitBuffer *output);
