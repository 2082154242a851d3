#include "base/options.h"

#include <string.h>

void options_init(void *options, size_t size, const void *defaults, size_t our_size)
{
    if (!options || size < sizeof size)
        return;
    memset(options, 0, size);
    memcpy(options, defaults, size < our_size ? size : our_size);
    memcpy(options, &size, sizeof size);
}

void refit_run_init(RefitRun *run, size_t size)
{
    static const RefitRun defaults = {0};
    options_init(run, size, &defaults, sizeof defaults);
}

RefitStatus options_import(Job *job, void *ours, size_t our_size, const void *theirs)
{
    size_t size = 0;
    if (theirs)
        memcpy(&size, theirs, sizeof size);
    if (size < sizeof size)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the options were not initialised");
    if (size > our_size)
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "the options were not initialised, or are of a newer librefit");
    memcpy(ours, theirs, size);
    memcpy(ours, &our_size, sizeof our_size);
    return REFIT_OK;
}

RefitStatus options_check(Job *job, const char *name, double value, double low, double high)
{
    if (value >= low && value <= high)
        return REFIT_OK;
    return job_fail(job, REFIT_ERROR_ARGUMENT, "%s is %g, but must be from %g to %g", name, value,
                    low, high);
}
