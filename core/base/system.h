/* All that differs between operating systems. */
#pragma once

#include <stdio.h>

/* For memory.c, and for tests to wrap. Aligned for any vector; bytes > 0. NULL if it fails. */
void *system_allocate(size_t bytes);
/* The block may be NULL. */
void system_release(void *block);

/* Those that this process may run on; at least 1. */
int system_cores(void);

/* Drops what is written to it. Close it with fclose. NULL if it cannot be opened. */
FILE *system_null_stream(void);
