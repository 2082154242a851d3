/* Barycentric interpolation in the Delaunay simplices. A point outside them takes the value of
 * the nearest point of their hull, which joins on without a step. */
#include <math.h>

#include "base/memory.h"
#include "points/mesh.h"
#include "points/surface.h"

/* A barycentric coordinate this far below 0 is rounding. */
#define ON_THE_EDGE 1e-12
/* Far more than any walk needs, unless rounding has led it into a loop. */
#define MOST_STEPS 20000

/* A side on the hull, in the list of one of its corners. */
typedef struct {
    uint32_t simplex, opposite;
    uint32_t next; /* in the list; 0 ends it */
} HullSide;

typedef struct {
    PointMesh mesh;
    uint32_t *start;      /* a simplex at or near each knot */
    uint32_t *first_side; /* for each knot; 0 if it is not on the hull */
    HullSide *sides;
} Delaunay;

/* A point as a weighted mean of a simplex's corners. */
typedef struct {
    uint32_t simplex;
    double weights[MESH_MAX_CORNERS];
    double distance2; /* from the point that was asked for */
    unsigned face;    /* a bit for each corner of the simplex, side, edge or knot that it lies in */
} MeshPlace;

static RefitStatus list_hull(Job *job, Delaunay *delaunay)
{
    const PointMesh *mesh = &delaunay->mesh;
    size_t count = 1;
    for (size_t s = 0; s < mesh->count; s++)
        for (int k = 0; k <= mesh->rank; k++)
            count += mesh->simplices[s].across[k] == MESH_OUTSIDE ? mesh->rank : 0;
    delaunay->sides = memory_new(count, sizeof(HullSide));
    if (!delaunay->sides)
        return job_out_of_memory(job);

    count = 1;
    for (size_t s = 0; s < mesh->count; s++) {
        TRY(job_poll_sometimes(job, s));
        const MeshSimplex *simplex = &mesh->simplices[s];
        for (int k = 0; k <= mesh->rank; k++)
            for (int j = 0; simplex->across[k] == MESH_OUTSIDE && j <= mesh->rank; j++)
                if (j != k) {
                    uint32_t *first = &delaunay->first_side[simplex->corners[j]];
                    delaunay->sides[count] = (HullSide){s, k, *first};
                    *first = count++;
                }
    }
    return REFIT_OK;
}

static RefitStatus fit(Job *job, RefitSurface *surface)
{
    Delaunay *delaunay = surface->model = memory_new_zeroed(1, sizeof *delaunay);
    if (!delaunay)
        return job_out_of_memory(job);
    const PointMesh *mesh = &delaunay->mesh;
    const size_t count = surface->knots.count;
    TRY(mesh_build(job, &surface->knots, &delaunay->mesh));
    delaunay->start = memory_new_zeroed(count, sizeof(uint32_t));
    delaunay->first_side = memory_new_zeroed(count, sizeof(uint32_t));
    if (!delaunay->start || !delaunay->first_side)
        return job_out_of_memory(job);

    for (size_t s = 0; s < mesh->count; s++) {
        TRY(job_poll_sometimes(job, s));
        for (int k = 0; k <= mesh->rank; k++)
            delaunay->start[mesh->simplices[s].corners[k]] = s;
    }
    /* Qhull leaves out a knot that it cannot tell from another; the one before it lies near. */
    for (size_t i = 1; i < count; i++)
        delaunay->start[i] = delaunay->start[i] ? delaunay->start[i] : delaunay->start[i - 1];
    return list_hull(job, delaunay);
}

static void release(void *model)
{
    Delaunay *delaunay = model;
    mesh_free(&delaunay->mesh);
    memory_free(delaunay->start);
    memory_free(delaunay->first_side);
    memory_free(delaunay->sides);
    memory_free(delaunay);
}

static double volume(const Point *e)
{
    return e[0].x[0] * (e[1].x[1] * e[2].x[2] - e[1].x[2] * e[2].x[1]) -
           e[0].x[1] * (e[1].x[0] * e[2].x[2] - e[1].x[2] * e[2].x[0]) +
           e[0].x[2] * (e[1].x[0] * e[2].x[1] - e[1].x[1] * e[2].x[0]);
}

/* Each coordinate is a ratio of volumes. Returns false for a simplex that has none. */
static bool barycentric(const PointMesh *mesh, uint32_t simplex, Point at, double *weights)
{
    const uint32_t *corners = mesh->simplices[simplex].corners;
    const Point origin = mesh->placed[corners[0]];
    Point edges[REFIT_MAX_DIMENSIONS] = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
    double box = 1;
    for (int k = 0; k < mesh->rank; k++) {
        edges[k] = point_minus(mesh->placed[corners[k + 1]], origin);
        box *= point_dot(edges[k], edges[k]);
    }
    const double whole = volume(edges);
    if (!(whole * whole > ON_THE_EDGE * ON_THE_EDGE * box))
        return false;
    weights[0] = 1;
    for (int k = 0; k < mesh->rank; k++) {
        Point part[REFIT_MAX_DIMENSIONS] = {edges[0], edges[1], edges[2]};
        part[k] = point_minus(at, origin);
        weights[k + 1] = volume(part) / whole;
        weights[0] -= weights[k + 1];
    }
    return true;
}

/* Moves `best` to the foot of `at` on the corner, edge or triangle that the bits of `corners`
 * name, if the foot lies inside that and is nearer. */
static void try_face(const PointMesh *mesh, uint32_t simplex, unsigned corners, Point at,
                     MeshPlace *best)
{
    int named[MESH_MAX_CORNERS] = {0}, count = 0;
    Point p[MESH_MAX_CORNERS] = {0};
    for (int k = 0; k <= mesh->rank; k++)
        if (corners >> k & 1) {
            p[count] = mesh->placed[mesh->simplices[simplex].corners[k]];
            named[count++] = k;
        }
    const Point u = point_minus(p[1], p[0]), v = point_minus(p[2], p[0]),
                to = point_minus(at, p[0]);
    const double uu = point_dot(u, u), uv = point_dot(u, v), vv = point_dot(v, v);
    const double t =
        count > 2 ? (uu * point_dot(v, to) - uv * point_dot(u, to)) / (uu * vv - uv * uv) : 0;
    const double s = count > 1 ? (point_dot(u, to) - t * uv) / uu : 0;
    const double distance2 = point_distance2(to, point_step(point_times(u, s), t, v));
    if (!(s >= 0 && t >= 0 && s + t <= 1 && distance2 < best->distance2))
        return;
    *best = (MeshPlace){.simplex = simplex, .distance2 = distance2, .face = corners};
    best->weights[named[0]] += 1 - s - t;
    best->weights[named[1]] += s;
    best->weights[named[2]] += t;
}

static void try_side(const PointMesh *mesh, uint32_t simplex, unsigned opposite, Point at,
                     MeshPlace *best)
{
    for (unsigned corners = 1; corners < 1u << MESH_MAX_CORNERS; corners++)
        if (!(corners >> opposite & 1) && corners >> (unsigned)mesh->rank <= 1)
            try_face(mesh, simplex, corners, at, best);
}

/* The hull is convex, so going downhill over the sides that face the point finds the nearest. */
static MeshPlace nearest_on_hull(const Delaunay *delaunay, uint32_t simplex, int opposite, Point at)
{
    const PointMesh *mesh = &delaunay->mesh;
    MeshPlace best = {.simplex = simplex, .weights = {NAN}, .distance2 = INFINITY}, last;
    try_side(mesh, simplex, opposite, at, &best);
    do {
        last = best;
        for (int k = 0; k <= mesh->rank; k++) {
            const uint32_t knot = mesh->simplices[last.simplex].corners[k];
            for (uint32_t i = last.weights[k] > 0 ? delaunay->first_side[knot] : 0; i;
                 i = delaunay->sides[i].next) {
                const HullSide side = delaunay->sides[i];
                double weights[MESH_MAX_CORNERS] = {0};
                if (!barycentric(mesh, side.simplex, at, weights) ||
                    weights[side.opposite] <= ON_THE_EDGE)
                    try_side(mesh, side.simplex, side.opposite, at, &best);
            }
        }
    } while (best.distance2 < last.distance2);
    return best;
}

/* Walks towards the point, always across the side that it lies farthest behind. A flat simplex
 * is left at random, but leads out of the hull only if the walk came to it from a solid one. */
static MeshPlace locate(const Delaunay *delaunay, uint32_t simplex, Point at)
{
    const PointMesh *mesh = &delaunay->mesh;
    bool aimed = false;
    for (int step = 0; step < MOST_STEPS; step++) {
        MeshPlace place = {.simplex = simplex, .face = (2u << mesh->rank) - 1};
        const bool solid = barycentric(mesh, simplex, at, place.weights);
        int side = solid ? 0 : (int)(scramble(step) % (mesh->rank + 1));
        for (int k = 1; solid && k <= mesh->rank; k++)
            side = place.weights[k] < place.weights[side] ? k : side;
        if (solid && place.weights[side] >= -ON_THE_EDGE)
            return place;
        const uint32_t next = mesh->simplices[simplex].across[side];
        aimed |= solid;
        if (next == MESH_OUTSIDE && aimed)
            return nearest_on_hull(delaunay, simplex, side, at);
        simplex = next == MESH_OUTSIDE ? simplex : next;
    }
    return (MeshPlace){.simplex = simplex, .weights = {NAN}};
}

static void evaluate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                     PointValues *values)
{
    const Delaunay *delaunay = surface->model;
    const PointMesh *mesh = &delaunay->mesh;
    for (int i = 0; i < count && job_poll(worker->job) == REFIT_OK; i++) {
        const TreeNeighbour nearest = tree_closest(&surface->tree, at[i], NULL);
        if (mesh->count == 0 || nearest.distance2 == 0) {
            values[i] = surface->knots.values[nearest.knot];
            continue;
        }
        const MeshPlace place =
            locate(delaunay, delaunay->start[nearest.knot], mesh_place(mesh, at[i]));
        for (int k = 0; k <= mesh->rank; k++)
            values_add(&values[i], place.weights[k],
                       &surface->knots.values[mesh->simplices[place.simplex].corners[k]]);
    }
}

/* The slope within a face. Gram-Schmidt: each edge adds a part across the earlier ones. */
static PointGradient slope_in_face(const PointMesh *mesh, const PointValues *values,
                                   MeshPlace place)
{
    uint32_t corners[MESH_MAX_CORNERS];
    int count = 0;
    for (int k = 0; k <= mesh->rank; k++)
        if (place.face >> k & 1)
            corners[count++] = mesh->simplices[place.simplex].corners[k];

    PointGradient gradient = {0};
    Point edges[MESH_MAX_CORNERS];
    PointValues rises[MESH_MAX_CORNERS];
    for (int k = 1; k < count; k++) {
        edges[k] = point_minus(mesh->placed[corners[k]], mesh->placed[corners[0]]);
        rises[k] = values_minus(values[corners[k]], &values[corners[0]]);
        for (int j = 1; j < k; j++) {
            const double share = point_dot(edges[k], edges[j]) / point_dot(edges[j], edges[j]);
            edges[k] = point_step(edges[k], -share, edges[j]);
            values_add(&rises[k], -share, &rises[j]);
        }
        Point slope = {0};
        for (int d = 0; d < mesh->rank; d++)
            slope = point_step(slope, edges[k].x[d] / point_dot(edges[k], edges[k]), mesh->axes[d]);
        gradient_add(&gradient, slope, &rises[k]);
    }
    return gradient;
}

static void differentiate(Worker *worker, const RefitSurface *surface, const Point *at, int count,
                          PointGradient *gradients)
{
    const Delaunay *delaunay = surface->model;
    const PointMesh *mesh = &delaunay->mesh;
    for (int i = 0; i < count && mesh->count > 0 && job_poll(worker->job) == REFIT_OK; i++) {
        const uint32_t start = delaunay->start[tree_closest(&surface->tree, at[i], NULL).knot];
        gradients[i] = slope_in_face(mesh, surface->knots.values,
                                     locate(delaunay, start, mesh_place(mesh, at[i])));
    }
}

/* Qhull needs about 0.7 kB for each knot in 2-D, and three times that in 3-D. */
const SurfaceMethod surface_delaunay = {.name = "delaunay",
                                        .most_knots = {0, 1 << 21, 1 << 19},
                                        .fit = fit,
                                        .evaluate = evaluate,
                                        .differentiate = differentiate,
                                        .release = release};
