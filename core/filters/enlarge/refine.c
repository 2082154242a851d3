#include "filters/enlarge/refine.h"

#include <string.h>

#include "base/rect.h"

/* How large an error the groups take away in the first round and in the last, as shares of the
 * picture's range. Strong edges settle first, and faint texture last. */
#define FIRST_ERROR 0.087f
#define LAST_ERROR 0.0035f

/* Steps that go too far, and momentum, do the work of about twice the rounds. */
#define FIT_GAIN 1.55f
#define CORRECTION_GAIN 1.4f
#define MOMENTUM 0.6f

/* Samples that differ by less than this share of the range are flat. */
#define FLAT 0.006f

typedef struct {
    EnlargeCanvas *canvas;
    const EnlargeRefining *refining;
    EnlargeLimits limits;
    EnlargeSearch search;
    float *estimate, *previous, *found, *votes, *spare, *other;
    float *residual; /* coarse */
} EnlargeRounds;

static EnlargeLimits take_limits(EnlargeCanvas *canvas, RefitRect rect)
{
    EnlargeLimits limits;
    limits.low = enlarge_take(canvas, rect);
    limits.high = enlarge_take(canvas, rect);
    limits.ripple = enlarge_take(canvas, rect);
    return limits;
}

EnlargeLimits enlarge_limits(EnlargeCanvas *canvas, const float *samples, float white,
                             const ResampleMap *map, RefitRect rect)
{
    const EnlargeLimits limits = take_limits(canvas, rect);
    const Scratch unused = canvas->scratch;
    const EnlargeLimits coarse = take_limits(canvas, canvas->coarse);
    canvas->kernels->find_limits(canvas->coarse, samples, white, &coarse);
    enlarge_apply(canvas, map, coarse.low, limits.low);
    enlarge_apply(canvas, map, coarse.high, limits.high);
    enlarge_apply(canvas, map, coarse.ripple, limits.ripple);
    canvas->scratch = unused;
    return limits;
}

static void correct(const EnlargeRounds *rounds)
{
    const EnlargeCanvas *canvas = rounds->canvas;
    const ResampleSpan columns = canvas->reduce.across.whole, rows = canvas->reduce.down.whole;
    const float *samples = rounds->refining->samples;
    float *residual = rounds->residual;
    enlarge_apply(canvas, &canvas->reduce, rounds->estimate, residual);
    for (int y = 0, i = 0; y < canvas->coarse.height; y++)
        for (int x = 0; x < canvas->coarse.width; x++, i++) {
            const bool whole =
                (y >= rows.start) & (y < rows.end) & (x >= columns.start) & (x < columns.end);
            residual[i] = (whole ? CORRECTION_GAIN : 0) * (samples[i] - residual[i]);
        }
    enlarge_apply(canvas, &canvas->cubic, residual, rounds->spare);
    for (size_t i = 0; i < rect_area(canvas->fine); i++)
        rounds->estimate[i] += rounds->spare[i];
}

/* The first place past the search's radius that lies on the picture's lattice, shifted. */
static int first_group(int origin, int shift)
{
    const int from_lattice = (origin + ENLARGE_SEARCH - shift) % ENLARGE_STEP;
    return ENLARGE_SEARCH + (ENLARGE_STEP - from_lattice) % ENLARGE_STEP;
}

static int find_groups(EnlargeRounds *rounds, int round)
{
    const EnlargeCanvas *canvas = rounds->canvas;
    const Isa isa = canvas->job->isa;
    EnlargeFindGroups *find = isa == ISA_REFERENCE ? enlarge_find_groups_reference
                                                   : KERNEL_PICK(enlarge_find_groups, isa);
    /* Each round starts them elsewhere, by knight's moves, which evens out their errors. */
    rounds->search.left = first_group(canvas->fine.x, 2 * round + round / ENLARGE_STEP);
    rounds->search.top = first_group(canvas->fine.y, 4 * round + round / ENLARGE_STEP);
    return find(&rounds->search, canvas->groups);
}

static void run_round(EnlargeRounds *rounds, int round)
{
    const EnlargeCanvas *canvas = rounds->canvas;
    const EnlargePlaneKernels *kernels = canvas->kernels;
    const RefitRect fine = canvas->fine;
    const Isa isa = canvas->job->isa;
    EnlargeFitGroups *fit =
        isa == ISA_REFERENCE ? enlarge_fit_groups_reference : KERNEL_PICK(enlarge_fit_groups, isa);
    const float way = (float)round / (float)(rounds->refining->rounds - 1);
    const float error = rounds->refining->range * FIRST_ERROR * powf(LAST_ERROR / FIRST_ERROR, way);
    const float strength = error * error * ENLARGE_MEMBERS * ENLARGE_AREA;

    const int groups = find_groups(rounds, round);
    kernels->coast(fine, rounds->estimate, rounds->previous, round ? MOMENTUM : 0);
    if (groups > 0) {
        fit(&(EnlargeFit){rounds->estimate, fine.width, strength, rounds->found, rounds->votes},
            canvas->groups, groups);
        kernels->resolve(fine, rounds->estimate, rounds->found, rounds->votes, FIT_GAIN,
                         rounds->spare);
    }
    kernels->diffuse(fine, rounds->estimate, rounds->limits.ripple, rounds->spare, rounds->other);
    kernels->diffuse(fine, rounds->other, rounds->limits.ripple, rounds->spare, rounds->estimate);
    kernels->confine(fine, rounds->estimate, &rounds->limits);
    correct(rounds);
}

static float *find_busy(const EnlargeRounds *rounds)
{
    EnlargeCanvas *canvas = rounds->canvas;
    float *busy = enlarge_take(canvas, canvas->fine);
    const float flat = FLAT * rounds->refining->range;
    if (rounds->refining->busy)
        enlarge_apply(canvas, &canvas->linear, rounds->refining->busy, busy);
    else
        for (size_t i = 0; i < rect_area(canvas->fine); i++)
            busy[i] = rounds->limits.high[i] - rounds->limits.low[i] - flat;
    return busy;
}

static bool is_even(const float *plane, RefitRect rect)
{
    for (size_t i = 1; i < rect_area(rect); i++)
        if (plane[i] != plane[0])
            return false;
    return true;
}

void enlarge_refine(EnlargeCanvas *canvas, const EnlargeRefining *refining, float *estimate)
{
    if (is_even(refining->samples, canvas->coarse))
        return;
    const Scratch unused = canvas->scratch;
    const RefitRect fine = canvas->fine;
    EnlargeRounds rounds = {.canvas = canvas, .refining = refining, .estimate = estimate};
    rounds.limits =
        enlarge_limits(canvas, refining->samples, refining->white, &canvas->linear, fine);
    rounds.previous = enlarge_take(canvas, fine);
    rounds.found = enlarge_take(canvas, fine);
    rounds.votes = enlarge_take(canvas, fine);
    rounds.spare = enlarge_take(canvas, fine);
    rounds.other = enlarge_take(canvas, fine);
    rounds.residual = enlarge_take(canvas, canvas->coarse);
    rounds.search = (EnlargeSearch){.plane = estimate,
                                    .busy = find_busy(&rounds),
                                    .spare = rounds.spare,
                                    .width = fine.width,
                                    .height = fine.height};
    enlarge_list_candidates(rounds.search.candidates);

    correct(&rounds);
    for (int round = 0; round < refining->rounds && job_poll(canvas->job) == REFIT_OK; round++)
        run_round(&rounds, round);
    canvas->kernels->confine(fine, estimate, &rounds.limits);
    canvas->scratch = unused;
}
