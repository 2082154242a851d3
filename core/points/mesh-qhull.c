/* The Delaunay simplices are the underside of the convex hull of the knots lifted onto a
 * paraboloid. This is the only file that knows Qhull. */
#include <libqhull_r/qhull_ra.h>

#include "base/memory.h"
#include "base/system.h"
#include "points/mesh.h"

/* Four corners of a lattice's cell lie on one circle, and Qhull is slow to merge and split such
 * facets. Heights raised at random, by far more than rounding, break the tie; positions stay. */
#define TIE_BREAK 4e-12
/* A facet this steep is a wall over knots in a row on the hull, and has no inside. */
#define LEAST_SLOPE 1e-10

/* One more point, high above the knots, closes the hull even over a single simplex. */
static void lift(const PointMesh *mesh, size_t count, coordT *lifted)
{
    const int rank = mesh->rank;
    Point mean = {0};
    for (size_t i = 0; i < count; i++)
        mean = point_step(mean, 1.0 / (double)count, mesh->placed[i]);
    for (size_t i = 0; i <= count; i++, lifted += rank + 1) {
        const Point point = i < count ? mesh->placed[i] : mean;
        memcpy(lifted, point.x, rank * sizeof(coordT));
        lifted[rank] = point_distance2(point, mean) + TIE_BREAK * 0x1p-64 * (double)scramble(i + 1);
        lifted[rank] = i < count ? lifted[rank] : 8;
    }
}

/* What qh_qhull does, with a poll after each point. */
static RefitStatus add_points(Job *job, qhT *qh)
{
    qh_initbuild(qh);
    qh->facet_next = qh->facet_list;
    facetT *facet;
    for (pointT *furthest; (furthest = qh_nextfurthest(qh, &facet));) {
        qh->num_outside--;
        qh_addpoint(qh, furthest, facet, False);
        job->fraction = (double)qh->num_vertices / qh->num_points;
        TRY(job_poll(job));
    }
    qh->QHULLfinished = True;
    /* qh_triangulate cannot be cancelled, and with the ties broken it seldom has anything to do. */
    size_t seen = 0;
    for (facet = qh->facet_list; facet->next && facet->simplicial; facet = facet->next)
        TRY(job_poll_sometimes(job, seen++));
    if (facet->next)
        qh_triangulate(qh);
    return job_poll(job);
}

static bool has_top(qhT *qh, const facetT *facet)
{
    for (int k = 0; k < qh->hull_dim; k++)
        if (qh_pointid(qh, SETelemt_(facet->vertices, k, vertexT)->point) == qh->num_points - 1)
            return true;
    return false;
}

static bool is_underside(qhT *qh, const facetT *facet)
{
    return facet->normal[qh->hull_dim - 1] < -LEAST_SLOPE && !has_top(qh, facet);
}

static RefitStatus read_simplices(Job *job, qhT *qh, PointMesh *mesh)
{
    mesh->simplices = memory_new(qh->num_facets, sizeof(MeshSimplex));
    if (!mesh->simplices)
        return job_out_of_memory(job);
    facetT *facet;
    for (facet = qh->facet_list; facet && facet->next; facet = facet->next) {
        TRY(job_poll_sometimes(job, mesh->count));
        facet->visitid = is_underside(qh, facet) ? mesh->count++ : MESH_OUTSIDE;
    }
    for (facet = qh->facet_list; facet && facet->next; facet = facet->next) {
        if (facet->visitid == MESH_OUTSIDE)
            continue;
        TRY(job_poll_sometimes(job, facet->visitid));
        MeshSimplex *simplex = &mesh->simplices[facet->visitid];
        for (int k = 0; k <= mesh->rank; k++) {
            simplex->corners[k] = qh_pointid(qh, SETelemt_(facet->vertices, k, vertexT)->point);
            simplex->across[k] = SETelemt_(facet->neighbors, k, facetT)->visitid;
        }
    }
    return REFIT_OK;
}

/* Qhull leaves by longjmp when it fails. */
static RefitStatus run_qhull(Job *job, qhT *qh, coordT *lifted, size_t count, PointMesh *mesh)
{
    switch (setjmp(qh->errexit)) {
    case qh_ERRnone:
        break;
    case qh_ERRmem:
        return job_out_of_memory(job);
    default:
        return job_fail(job, REFIT_ERROR_DATA,
                        "Qhull cannot triangulate these knots (its error %d); use rbf or shepard",
                        qh->last_errcode);
    }
    /* Simplices only; wide facets are no error; search all points for the first simplex. */
    char options[] = "qhull Qt Q12 Qs Pp";
    qh->NOerrexit = False;
    qh_initflags(qh, options);
    qh_init_B(qh, lifted, (int)count + 1, mesh->rank + 1, False);
    TRY(add_points(job, qh));
    return read_simplices(job, qh, mesh);
}

RefitStatus mesh_triangulate(Job *job, size_t count, PointMesh *mesh)
{
    /* Qhull writes its warnings to a stream, which would otherwise be stderr. */
    FILE *stream = system_null_stream();
    coordT *lifted = memory_new(count + 1, (mesh->rank + 1) * sizeof *lifted);
    qhT *qh = memory_new_zeroed(1, sizeof *qh);
    RefitStatus status;
    if (stream && lifted && qh) {
        lift(mesh, count, lifted);
        qh_init_A(qh, NULL, stream, stream, 0, NULL);
        status = run_qhull(job, qh, lifted, count, mesh);
        qh->NOerrexit = True;
        qh_freeqhull(qh, !qh_ALL);
        qh_memfreeshort(qh, &(int){0}, &(int){0});
    } else {
        status = job_out_of_memory(job);
    }
    if (stream)
        fclose(stream);
    memory_free(lifted);
    memory_free(qh);
    return status;
}
