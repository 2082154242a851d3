#pragma once

#include "base/job.h"

#define MLS_LEAST_M 1e-30
#define MLS_LARGEST_M 1e30

/* Refuses a method, m, degree, iteration count, weight or loss that fit_new cannot take. */
RefitStatus mls_check_fit_options(Job *job, const RefitMlsOptions *options);

/* Copies the caller's options, and checks them all. */
RefitStatus mls_import(Job *job, RefitMlsOptions *options, const RefitMlsOptions *theirs);

/* Writes this term's coefficient of each pixel's fit; see Fit. Options and buffers are checked. */
RefitStatus mls_filter_buffer(Job *job, const RefitMlsOptions *options, int term,
                              const RefitBuffer *input, const RefitBuffer *output);
