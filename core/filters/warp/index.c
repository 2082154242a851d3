#include "filters/warp/index.h"

#include "base/memory.h"
#include "base/rect.h"

enum {
    BRANCHES = 8
};

RefitStatus warp_index_new(Job *job, const WarpMesh *mesh, RefitRect image, WarpIndex *index)
{
    *index = (WarpIndex){.start = {0, mesh->count}, .levels = 1};
    for (int count = mesh->count; count > BRANCHES; index->levels++) {
        count = round_up(count, BRANCHES) / BRANCHES;
        index->start[index->levels + 1] = index->start[index->levels] + count;
    }
    RefitRect *bounds = memory_new_zeroed(index->start[index->levels], sizeof *bounds);
    index->bounds = bounds;
    if (!bounds)
        return job_out_of_memory(job);
    for (int i = 0; i < mesh->count; i++)
        bounds[i] = warp_facet_bounds(&mesh->facets[i], rect_grow(image, WARP_RIM));
    for (int level = 1; level < index->levels; level++)
        for (int i = index->start[level - 1]; i < index->start[level]; i++) {
            RefitRect *parent =
                &bounds[index->start[level] + (i - index->start[level - 1]) / BRANCHES];
            *parent = rect_unite(*parent, bounds[i]);
        }
    return REFIT_OK;
}

typedef struct {
    const WarpIndex *index;
    RefitRect rect;
    WarpVisit *visit;
    void *context;
} WarpSearch;

static void descend(const WarpSearch *search, int level, int first)
{
    const int *start = &search->index->start[level];
    for (int i = first; i < int_min(first + BRANCHES, start[1] - start[0]); i++) {
        const RefitRect part = rect_intersect(search->index->bounds[start[0] + i], search->rect);
        if (rect_area(part) == 0)
            continue;
        if (level == 0)
            search->visit(search->context, i, part);
        else
            descend(search, level - 1, i * BRANCHES);
    }
}

void warp_index_search(const WarpIndex *index, RefitRect rect, WarpVisit *visit, void *context)
{
    descend(&(WarpSearch){index, rect, visit, context}, index->levels - 1, 0);
}
