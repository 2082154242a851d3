/* What DTV needs from the whole image: lambda from the noise, and when to stop. Both are found on
 * patches spread over the image, at a cost that does not grow with it. */
#pragma once

#include "base/job.h"

/* refit_dtv_analyse inside another call, for valid options. */
RefitStatus dtv_settle(Job *job, RefitDtvOptions *options, const RefitSource *image);
