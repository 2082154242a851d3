#include "filters/dtv/round.h"

#include "base/rect.h"

RefitStatus dtv_run_round(Job *job, const DtvRound *round)
{
    const RefitRect area = round->to->rect;
    TileTask *task =
        job->isa == ISA_REFERENCE ? dtv_reference_tile : KERNEL_PICK(dtv_tile, job->isa);
    return workers_run_tiles(job, area, equal_part(area.width, 320), equal_part(area.height, 256),
                             task, round);
}
