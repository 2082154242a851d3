/* A picture with a selection, and what Heal makes of it. */
#pragma once

#include "support/contract.h"

typedef struct {
    RefitHealOptions options;
    RefitBuffer image;
    RefitBuffer selection, source; /* each may be without pixels */
    RefitBuffer result;
} HealCase;

/* Takes over `image`. Nothing is selected yet. */
HealCase heal_case_new(RefitBuffer image);
void heal_case_free(HealCase *heal);

void heal_case_select_disc(const HealCase *heal, double x, double y, double radius);
bool heal_case_is_selected(const HealCase *heal, int x, int y);

RefitStatus heal_case_analyse(const HealCase *heal, RefitHeal **made, RefitRun *run);

/* Sets heal->result, and must succeed. The selected pixels are shown to Heal as a loud colour. */
void heal_case_run(HealCase *heal);

/* Of the result from `truth`, over the selected pixels. */
double heal_case_error(const HealCase *heal, const RefitBuffer *truth);

/* A random tile of that size, repeated. */
RefitBuffer heal_pattern(RefitRect rect, int channels, bool alpha, int width, int height);
