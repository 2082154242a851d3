/* What a filter is like with given settings, whatever the picture. */
#include "adapter/bridge.h"

bool adapter_hasten(Settings *settings)
{
    const Engine *engine = settings->filter->engine;
    return engine->drafts.hasten && engine->drafts.hasten(settings);
}

bool adapter_measures(const Settings *settings)
{
    return settings->filter->engine->measures(settings);
}

double adapter_analysing_share(const Settings *settings)
{
    return settings->filter->engine->drafts.slow_analysis ? 0.9
           : adapter_measures(settings)                   ? 0.1
                                                          : 0;
}

bool adapter_needs_selection(const Settings *settings, bool has_selection)
{
    const Engine *engine = settings->filter->engine;
    return engine->repair.needs_selection &&
           engine->repair.needs_selection(settings, has_selection);
}

bool adapter_resizes(const Filter *filter)
{
    return filter->kind == FILTER_RESIZES;
}

bool adapter_moves(const Filter *filter)
{
    return filter->kind != FILTER_CHANGES_VALUES;
}

bool adapter_uncovers(const Settings *settings)
{
    const Engine *engine = settings->filter->engine;
    return engine->geometry.uncovers && engine->geometry.uncovers(settings);
}

bool adapter_transfers(const Settings *settings)
{
    const Engine *engine = settings->filter->engine;
    return engine->reuse.transfers && engine->reuse.transfers(settings);
}
