/* Every filter, in the order of the command's help. */
#include <string.h>

#include "filters/engine.h"

const Filter *const filters[] = {&denoise_description, &fill_description,
                                 &heal_description,    &descreen_description,
                                 &enlarge_description, &mls_description,
                                 &dtv_description,     &warp_description,
                                 &match_description,   NULL};

const Filter *filter_find(const char *name)
{
    for (const Filter *const *filter = filters; *filter; filter++)
        if (strcmp((*filter)->name, name) == 0)
            return *filter;
    return NULL;
}
