/* Bisects triangles until their sides are straight enough. */
#include "filters/warp/mesh.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/rect.h"
#include "base/workers.h"
#include "filters/warp/side.h"

/* Pixels by which a side may miss the map; inside a facet the error is up to 1.5 times that. The
 * facets grow in number as the image's size over this, so it follows the size, within limits. */
static const double FINENESS = 32000, FINEST = 0.0625, COARSEST = 0.125;
static const double DRAFT_FINENESS = 2500, DRAFT_FINEST = 0.5;
/* With any more, a point may miss by half a pixel. */
static const double LAST_RESORT = 0.25;
/* The mesh reaches this many times as far as the image and the pins, which may shrink it. */
static const double EXTENT = 1024;
/* Pixels: short enough for the tip that the least falloff pulls. */
static const double SHORTEST = 1e-7;

enum {
    SEEDS_ACROSS = 4, /* the triangles that threads share out span this part of the image */
    MAX_SEEDS = 1024,
    /* With more facets than the first, the mesh begins again with twice the tolerance. From
     * LAST_RESORT on that takes more than the second, which are 60 MB. */
    MANY_FACETS = 1 << 18,
    MAX_FACETS = 1 << 19,
};

/* Side i joins corner i and the next. */
typedef struct {
    const WarpSide *side[3];
    const WarpVertex *corner[3];
} MeshTriangle;

typedef struct {
    WarpSide side[3];
    WarpVertex corner[3];
    WarpMesh mesh;
} MeshSeed;

typedef struct {
    Job *job;
    WarpGauge gauge;
    int most_facets;
    MeshSeed *seeds;
    int seed_count;
    atomic_int facets;
} Mesher;

static bool append(Job *job, WarpMesh *mesh, const WarpFacet *facets, int count)
{
    if (mesh->count + count > mesh->room) {
        const int room = int_max(mesh->count + count, int_max(256, 2 * mesh->room));
        WarpFacet *larger = memory_new(room, sizeof *larger);
        if (!larger) {
            (void)job_out_of_memory(job);
            return false;
        }
        if (mesh->count > 0)
            memcpy(larger, mesh->facets, mesh->count * sizeof *larger);
        memory_free(mesh->facets);
        *mesh = (WarpMesh){larger, mesh->count, room};
    }
    if (count > 0)
        memcpy(mesh->facets + mesh->count, facets, count * sizeof *facets);
    mesh->count += count;
    return true;
}

static void put_in_order(WarpVertex *a, WarpVertex *b)
{
    const WarpVertex first = *a;
    if (first.to.y > b->to.y) {
        *a = *b;
        *b = first;
    }
}

/* These return false to stop. */
static bool keep_facet(Mesher *mesher, const MeshTriangle *triangle, WarpMesh *mesh, int *seen)
{
    /* Counting in batches spares the threads a quarrel over the counter. */
    enum {
        BATCH = 64
    };
    if (++*seen % BATCH == 0) {
        mesher->facets += BATCH;
        if (mesher->facets > mesher->most_facets || job_poll(mesher->job) != REFIT_OK)
            return false;
    }
    WarpFacet facet = {{*triangle->corner[0], *triangle->corner[1], *triangle->corner[2]}};
    put_in_order(&facet.corner[0], &facet.corner[1]);
    put_in_order(&facet.corner[1], &facet.corner[2]);
    put_in_order(&facet.corner[0], &facet.corner[1]);
    return rect_area(warp_facet_bounds(&facet, mesher->gauge.area)) == 0 ||
           append(mesher->job, mesh, &facet, 1);
}

static bool keep_seed(Mesher *mesher, const MeshTriangle *triangle)
{
    MeshSeed *seed = &mesher->seeds[mesher->seed_count++];
    for (int i = 0; i < 3; i++) {
        seed->side[i] = *triangle->side[i];
        seed->corner[i] = *triangle->corner[i];
    }
    seed->mesh = (WarpMesh){0};
    return true;
}

typedef struct {
    WarpMesh *mesh;
    double seed_urgency; /* what is less urgent is left as a seed, while there is room */
    int seen;
} MeshWalk;

static bool refine(Mesher *mesher, MeshWalk *walk, const MeshTriangle *triangle)
{
    const WarpSide *const *side = triangle->side;
    int i = side[1]->urgency > side[0]->urgency;
    i = side[2]->urgency > side[i]->urgency ? 2 : i;
    if (side[i]->urgency == 0)
        return keep_facet(mesher, triangle, walk->mesh, &walk->seen);
    if (side[i]->urgency < walk->seed_urgency && mesher->seed_count < MAX_SEEDS)
        return keep_seed(mesher, triangle);

    const int j = (i + 1) % 3, k = (i + 2) % 3;
    const WarpVertex *a = triangle->corner[i], *b = triangle->corner[j], *c = triangle->corner[k];
    const WarpVertex middle = warp_side_middle(&mesher->gauge, side[i]);
    const int level = int_max(side[0]->level, int_max(side[1]->level, side[2]->level)) + 1;
    const WarpSide cut = warp_side_between(&mesher->gauge, middle, *c, level);
    const int end_of_a = warp_squared_distance(side[i]->end[0].from, a->from) > 0;
    WarpSide half = warp_side_half(&mesher->gauge, side[i], end_of_a, middle);
    if (!refine(mesher, walk, &(MeshTriangle){{&half, &cut, side[k]}, {a, &middle, c}}))
        return false;
    half = warp_side_half(&mesher->gauge, side[i], !end_of_a, middle);
    return refine(mesher, walk, &(MeshTriangle){{&half, side[j], &cut}, {&middle, b, c}});
}

typedef struct {
    Mesher *mesher;
    WarpMesh *mesh;
} MeshWork;

/* A task too, so that it rounds as the seeds do. */
static void sow(Worker *worker, const void *context, size_t index)
{
    (void)worker, (void)index;
    const MeshWork *work = context;
    Mesher *mesher = work->mesher;
    const RefitRect area = mesher->gauge.area;
    const WarpPoint centre = {area.x + 0.5 * area.width, area.y + 0.5 * area.height};
    const double size = int_max(area.width, area.height);
    double farthest = size * size;
    for (int i = 0; i < mesher->gauge.deformation->count; i++) {
        const WarpVertex *pin = &mesher->gauge.deformation->knots[i].at;
        farthest = fmax(farthest, fmax(warp_squared_distance(pin->from, centre),
                                       warp_squared_distance(pin->to, centre)));
    }
    const double radius = EXTENT * sqrt(farthest);
    WarpVertex corner[4];
    for (int i = 0; i < 4; i++) {
        const WarpPoint at = {centre.x + (i == 1 || i == 2 ? radius : -radius),
                              centre.y + (i >= 2 ? radius : -radius)};
        corner[i] = mesher->gauge.deform(mesher->gauge.deformation, at).vertex;
    }
    WarpSide side[4];
    for (int i = 0; i < 4; i++)
        side[i] = warp_side_between(&mesher->gauge, corner[i], corner[(i + 1) % 4], 0);
    const WarpSide diagonal = warp_side_between(&mesher->gauge, corner[0], corner[2], 0);
    MeshWalk walk = {work->mesh, size * size / (SEEDS_ACROSS * SEEDS_ACROSS), 0};
    for (int i = 0; i < 4; i += 2)
        if (!refine(mesher, &walk,
                    &(MeshTriangle){{&side[i], &side[i + 1], &diagonal},
                                    {&corner[i], &corner[i + 1], &corner[(i + 2) % 4]}}))
            return;
}

static void grow(Worker *worker, const void *context, size_t index)
{
    (void)worker;
    Mesher *mesher = ((const MeshWork *)context)->mesher;
    MeshSeed *seed = &mesher->seeds[index];
    if (mesher->facets <= mesher->most_facets)
        refine(mesher, &(MeshWalk){.mesh = &seed->mesh},
               &(MeshTriangle){{&seed->side[0], &seed->side[1], &seed->side[2]},
                               {&seed->corner[0], &seed->corner[1], &seed->corner[2]}});
}

/* Makes room for just `more` facets, as the mesh is kept. */
static RefitStatus reserve(Job *job, WarpMesh *mesh, int more)
{
    const WarpMesh old = *mesh;
    *mesh = (WarpMesh){memory_new(old.count + more, sizeof *old.facets), 0, old.count + more};
    if (mesh->facets)
        append(job, mesh, old.facets, old.count);
    memory_free(old.facets);
    return mesh->facets ? REFIT_OK : job_out_of_memory(job);
}

static RefitStatus attempt(Mesher *mesher, WarpMesh *mesh)
{
    const MeshWork work = {mesher, mesh};
    mesh->count = mesher->seed_count = 0;
    mesher->facets = 0;
    mesher->most_facets = mesher->gauge.tolerance < LAST_RESORT ? MANY_FACETS : MAX_FACETS;
    job_stage(mesher->job, 0, 0);
    TRY(workers_run(mesher->job, 1, sow, &work));
    job_stage(mesher->job, 0, 1);
    RefitStatus status = workers_run(mesher->job, mesher->seed_count, grow, &work);
    int more = 0;
    for (int i = 0; i < mesher->seed_count; i++)
        more += mesher->seeds[i].mesh.count;
    /* One more for the backdrop. */
    if (status == REFIT_OK)
        status = reserve(mesher->job, mesh, more + 1);
    for (int i = 0; i < mesher->seed_count; i++) {
        const WarpMesh *part = &mesher->seeds[i].mesh;
        if (status == REFIT_OK)
            append(mesher->job, mesh, part->facets, part->count);
        memory_free(part->facets);
    }
    return status;
}

/* Facets lie an odd number deep, unless the map squeezes the plane flat or folds it in two. Then
 * a backdrop, which comes from far beyond the image's first pixel, fills what is left. */
static void close_gaps(Job *job, RefitRect area, WarpMesh *mesh)
{
    bool covered = true;
    for (int corner = 0; corner < 4; corner++) {
        const WarpPoint at = {area.x + 0.5 + corner % 2 * (area.width - 1),
                              area.y + 0.5 + (corner >= 2) * (area.height - 1)};
        int depth = 0;
        for (int i = 0; i < mesh->count; i++)
            depth += warp_facet_holds(&mesh->facets[i], at);
        covered &= depth % 2;
    }
    const WarpPoint afar = {-1e18, -1e18};
    const WarpFacet backdrop = {{{afar, {area.x, area.y}},
                                 {afar, {area.x + 2.0 * area.width, area.y}},
                                 {afar, {area.x, area.y + 2.0 * area.height}}}};
    if (!covered)
        append(job, mesh, &backdrop, 1);
}

RefitStatus warp_mesh_new(Job *job, const WarpDeformation *deformation, RefitRect image, bool draft,
                          WarpMesh *mesh)
{
    *mesh = (WarpMesh){0};
    const double size = int_max(image.width, image.height);
    Mesher mesher = {.job = job,
                     .gauge = {.deformation = deformation,
                               .deform = KERNEL_PICK(warp_deform, job->isa),
                               .area = rect_grow(image, WARP_RIM),
                               .tolerance = draft ? fmax(size / DRAFT_FINENESS, DRAFT_FINEST)
                                                  : double_clamp(size / FINENESS, FINEST, COARSEST),
                               .shortest = SHORTEST},
                     .seeds = memory_new(MAX_SEEDS, sizeof *mesher.seeds)};
    if (!mesher.seeds)
        return job_out_of_memory(job);
    RefitStatus status = attempt(&mesher, mesh);
    while (status == REFIT_OK && mesher.facets > mesher.most_facets) {
        mesher.gauge.tolerance *= 2;
        /* Pins that almost coincide ask for facets at any tolerance. */
        mesher.gauge.shortest *= 64;
        status = attempt(&mesher, mesh);
    }
    memory_free(mesher.seeds);
    if (status == REFIT_OK)
        close_gaps(job, mesher.gauge.area, mesh);
    return status;
}
