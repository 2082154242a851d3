#include "points/mesh.h"

#include <math.h>

#include "base/memory.h"
#include "points/tree.h"

/* Knots this near to a line or plane, as a share of their extent, lie on it. */
#define FLAT 1e-7

/* The longest part of any knot's offset that the axes so far do not span. */
static Point farthest_rest(const PointKnots *knots, const PointMesh *mesh)
{
    Point farthest = {0};
    for (size_t i = 0; i < knots->count; i++) {
        Point rest = point_minus(knots->points[i], mesh->centre);
        for (int d = 0; d < mesh->rank; d++)
            rest = point_step(rest, -point_dot(rest, mesh->axes[d]), mesh->axes[d]);
        farthest = point_dot(rest, rest) > point_dot(farthest, farthest) ? rest : farthest;
    }
    return farthest;
}

/* Orthogonal axes of one length, in which the knots lie within 2 of the first. */
static void choose_axes(const PointKnots *knots, PointMesh *mesh)
{
    mesh->centre = knots->points[0];
    double extent = 0;
    for (; mesh->rank < knots->dimensions; mesh->rank++) {
        const Point rest = farthest_rest(knots, mesh);
        const double length = sqrt(point_dot(rest, rest));
        extent = double_max(extent, length);
        if (length <= FLAT * extent)
            break;
        mesh->axes[mesh->rank] = point_times(rest, 1 / length);
    }
    /* Scaling the knots' own axes by a power of two keeps a lattice exact. */
    for (int d = 0; d < mesh->rank; d++) {
        if (mesh->rank == knots->dimensions)
            mesh->axes[d] = (Point){{d == 0, d == 1, d == 2}};
        mesh->axes[d] = point_times(mesh->axes[d], exp2(-logb(extent)));
    }
}

static RefitStatus join_in_order(Job *job, const uint32_t *order, size_t count, PointMesh *mesh)
{
    mesh->simplices = memory_new(count - 1, sizeof(MeshSimplex));
    if (!mesh->simplices)
        return job_out_of_memory(job);
    mesh->count = count - 1;
    for (size_t i = 0; i < mesh->count; i++)
        mesh->simplices[i] = (MeshSimplex){
            {order[i], order[i + 1]},
            {i + 1 < mesh->count ? i + 1 : MESH_OUTSIDE, i > 0 ? i - 1 : MESH_OUTSIDE}};
    return REFIT_OK;
}

/* On a line the simplices are the gaps between sorted knots. A tree sorts all but its leaves. */
static RefitStatus join_line(Job *job, const PointKnots *knots, PointMesh *mesh)
{
    const size_t count = knots->count;
    PointKnots line;
    PointTree tree = {0};
    uint32_t *order = memory_new(count, sizeof *order);
    if (!order)
        return job_out_of_memory(job);
    RefitStatus status =
        knots_copy(job, &(PointKnots){mesh->placed, knots->values, count, 1, 1}, &line);
    if (status == REFIT_OK)
        status = tree_build(job, &line, order, &tree);
    for (size_t i = 1; i < count && status == REFIT_OK; i++) {
        const uint32_t knot = order[i];
        size_t to = i;
        for (; to > 0 && mesh->placed[order[to - 1]].x[0] > mesh->placed[knot].x[0]; to--)
            order[to] = order[to - 1];
        order[to] = knot;
        status = job_poll_sometimes(job, i);
    }
    if (status == REFIT_OK)
        status = join_in_order(job, order, count, mesh);
    memory_free(tree.boxes);
    knots_free(&line);
    memory_free(order);
    return status;
}

RefitStatus mesh_build(Job *job, const PointKnots *knots, PointMesh *mesh)
{
    choose_axes(knots, mesh);
    mesh->placed = memory_new(knots->count, sizeof(Point));
    if (!mesh->placed)
        return job_out_of_memory(job);
    for (size_t i = 0; i < knots->count; i++) {
        TRY(job_poll_sometimes(job, i));
        mesh->placed[i] = mesh_place(mesh, knots->points[i]);
    }
    if (mesh->rank == 0)
        return REFIT_OK;
    return mesh->rank == 1 ? join_line(job, knots, mesh)
                           : mesh_triangulate(job, knots->count, mesh);
}

void mesh_free(PointMesh *mesh)
{
    memory_free(mesh->placed);
    memory_free(mesh->simplices);
}
