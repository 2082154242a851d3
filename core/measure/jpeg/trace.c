/* The steps of finding a trace: a grid, the table of luma on it, then the layout and the table of
 * chroma. Only a table proves the grid, since drawings and enlarged pictures have grids too. */
#include "measure/jpeg/jpeg.h"

#include "base/memory.h"
#include "measure/jpeg/steps.h"

/* Most candidates are chance, and a glance shows that: if half of so many blocks are different and
 * not clipped, a true grid gives each of them a nat at least. */
#define GLANCE_UNITS 256
#define GLANCE_EVIDENCE (GLANCE_UNITS / 2.0f)
/* Units of the grid that are enough to tell one layout of chroma from the others, and to read its
 * table. */
#define LAYOUT_UNITS 256
#define CHROMA_UNITS 2048
/* Below this quality few units have any colour, so it takes more. Their colours are so few
 * that a wrong layout shows lattices too, so only a standard table counts. */
#define POOR_QUALITY 10
#define POOR_LAYOUT_UNITS 1024
/* Clipped blocks are many where they are needed at all. */
#define CLIPPED_UNITS 4096
/* Flat chroma fits several layouts, so a finer one must be better by this factor. */
#define CLEARLY_BETTER 1.1f
/* Rounding seldom leaves a larger coefficient. */
#define MOST_ROUNDING 2

typedef struct {
    const Samples *samples;
    JpegCensus census;
    JpegLattice lattice;
    JpegEvidence evidence;
} JpegSearch;

static JpegSteps read_table(JpegSearch *search, const JpegCensusPlan *plan,
                            const JpegStandard *likely)
{
    jpeg_census_take(&search->census, search->samples, plan);
    jpeg_lattice_weigh(&search->lattice, &search->census, &search->evidence);
    return jpeg_steps_read(&search->census, &search->evidence, plan->component, likely);
}

static bool read_luma(JpegSearch *search, JpegCorner corner, JpegSteps *steps)
{
    JpegCensusPlan plan = {corner, JPEG_FULL_SAMPLING, LUMA, false, GLANCE_UNITS};
    *steps = read_table(search, &plan, NULL);
    if (search->census.count > GLANCE_UNITS / 2 && steps->evidence < GLANCE_EVIDENCE)
        return false;
    plan.units = JPEG_CENSUS_BLOCKS;
    *steps = read_table(search, &plan, NULL);
    if (jpeg_steps_convince(steps, &search->census))
        return true;
    if (search->census.passed_over <= search->census.count)
        return false;
    /* Ink on white paper rings beyond white in nearly every block. */
    plan.clipped = true;
    plan.units = CLIPPED_UNITS;
    jpeg_census_take(&search->census, search->samples, &plan);
    jpeg_lattice_weigh_loosely(&search->census, &search->evidence);
    *steps = jpeg_steps_read_standard(&search->evidence, LUMA, NULL);
    return jpeg_steps_convince_loosely(steps, &search->evidence);
}

/* The evidence for each coefficient that needs explaining. */
static float judge_layout(JpegSearch *search, const JpegCensusPlan *plan,
                          const JpegStandard *likely)
{
    JpegSteps steps = read_table(search, plan, likely);
    if (likely->quality < POOR_QUALITY)
        steps = jpeg_steps_read_standard(&search->evidence, CHROMA, likely);
    int large = 1;
    for (int f = 0; f < JPEG_FREQUENCIES; f++)
        for (int size = MOST_ROUNDING + 1; size <= search->census.largest[f]; size++)
            large += search->census.histogram[f][size];
    return steps.evidence / (float)large;
}

/* Tries each sampling from the coarsest on, with its units at each block of luma that they can
 * begin at. If chroma shows nothing, the most common one stands. */
static JpegCensusPlan choose_layout(JpegSearch *search, JpegCorner luma, const JpegStandard *likely)
{
    static const JpegSampling samplings[] = {
        {2, 2, false}, {2, 1, false}, {1, 2, false}, {1, 1, false}};
    JpegCensusPlan best = {luma, samplings[0], CHROMA, false,
                           likely->quality < POOR_QUALITY ? POOR_LAYOUT_UNITS : LAYOUT_UNITS};
    float most = 0;
    for (size_t i = 0; i < sizeof samplings / sizeof *samplings; i++)
        for (int n = 0; n < samplings[i].width * samplings[i].height; n++) {
            JpegCensusPlan plan = best;
            plan.sampling = samplings[i];
            plan.corner = (JpegCorner){luma.x + n % samplings[i].width * JPEG_SIDE,
                                       luma.y + n / samplings[i].width * JPEG_SIDE};
            const float merit = judge_layout(search, &plan, likely);
            if (merit > CLEARLY_BETTER * most) {
                most = merit;
                best = plan;
            }
        }
    best.units = CHROMA_UNITS;
    return best;
}

static void write_steps(const JpegSteps *steps, Component component, RefitJpegTrace *trace)
{
    for (int f = 0; f < JPEG_FREQUENCIES; f++)
        trace->step[component][f / JPEG_SIDE][f % JPEG_SIDE] = (float)steps->step[f];
}

static void read_chroma(JpegSearch *search, bool grey, RefitJpegTrace *trace)
{
    const JpegStandard likely = {jpeg_quality(trace), false};
    JpegSteps steps = {0};
    if (!grey) {
        const JpegCensusPlan plan =
            choose_layout(search, (JpegCorner){trace->x, trace->y}, &likely);
        steps = read_table(search, &plan, &likely);
        trace->x = plan.corner.x;
        trace->y = plan.corner.y;
        trace->chroma_width = plan.sampling.width;
        trace->chroma_height = plan.sampling.height;
    }
    for (int f = 0; f < JPEG_FREQUENCIES && steps.evidence <= 0; f++)
        steps.step[f] = jpeg_standard_step(likely, CHROMA, f);
    write_steps(&steps, CHROMA, trace);
}

RefitStatus jpeg_trace_find(Job *job, const Samples *samples, const RefitNoise *noise,
                            RefitJpegTrace *trace)
{
    *trace = (RefitJpegTrace){.chroma_width = 1, .chroma_height = 1};
    const int channels = samples->count ? samples->piece[0].channels : 0;
    JpegCorner corners[JPEG_MOST_GRIDS];
    const int count = channels == 1 || channels == 3 ? jpeg_grid_candidates(samples, corners) : 0;
    if (count == 0)
        return job_poll(job);
    JpegSearch *search = memory_new_zeroed(1, sizeof *search);
    if (!search)
        return job_out_of_memory(job);
    search->samples = samples;
    for (int i = 0; i < count && !jpeg_is_traced(trace) && job_poll(job) == REFIT_OK; i++) {
        JpegSteps steps;
        if (!read_luma(search, corners[i], &steps))
            continue;
        trace->x = corners[i].x;
        trace->y = corners[i].y;
        write_steps(&steps, LUMA, trace);
        read_chroma(search, noise->grey || channels == 1, trace);
    }
    memory_free(search);
    return job_poll(job);
}

bool jpeg_is_traced(const RefitJpegTrace *trace)
{
    return trace->step[LUMA][0][0] > 0;
}

int jpeg_quality(const RefitJpegTrace *trace)
{
    return jpeg_is_traced(trace) ? jpeg_standard_nearest(trace->step[LUMA], LUMA).quality : 0;
}
