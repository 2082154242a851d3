/* Option structs that begin with their size, and so can grow. */
#pragma once

#include "base/job.h"

/* Fills the caller's struct of `size` bytes from ours. */
void options_init(void *options, size_t size, const void *defaults, size_t our_size);

/* Copies the caller's struct over ours, which holds the defaults for what an older caller lacks. */
RefitStatus options_import(Job *job, void *ours, size_t our_size, const void *theirs);

/* Refuses, by name, a value that is outside low..high or NaN. */
RefitStatus options_check(Job *job, const char *name, double value, double low, double high);
