#pragma once

#include "filters/filter.h"

/* Prints the usage, with the arguments of `only` or, if that is NULL, of every filter. */
void help_print(const Filter *only);
