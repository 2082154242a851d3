/* All allocation goes through here, so that tests can make each one fail. */
#pragma once

#include <stddef.h>

/* Aligned for any vector. NULL if it fails or the size overflows. */
void *memory_new(size_t count, size_t size);
void *memory_new_zeroed(size_t count, size_t size);

/* The block may be NULL. On Windows, free() cannot release aligned memory. */
void memory_free(void *block);
