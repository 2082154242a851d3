/* Calling Enlarge in tests. */
#pragma once

#include "refit.h"
#include "support/contract.h"
#include "support/near.h"

#define LAST_METHOD REFIT_ENLARGE_SINC

RefitEnlargeOptions enlarging_by(double factor, RefitEnlargeMethod method);

/* The whole result, which must succeed. */
RefitBuffer enlarged(const RefitBuffer *image, double factor, RefitEnlargeMethod method);
