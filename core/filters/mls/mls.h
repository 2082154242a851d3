#pragma once

#include "base/job.h"

/* Refuses a method, m, degree, iteration count, weight or loss that fit_new cannot take. */
RefitStatus mls_check_fit_options(Job *job, const RefitMlsOptions *options);

/* Copies the caller's options, and checks them all. */
RefitStatus mls_import(Job *job, RefitMlsOptions *options, const RefitMlsOptions *theirs);

/* Writes this term's coefficient of each pixel's fit; see Fit. Options and buffers are checked. */
RefitStatus mls_filter_buffer(Job *job, const RefitMlsOptions *options, int term,
                              const RefitBuffer *input, const RefitBuffer *output);
