#include "filters/match/apply.h"

#include "base/options.h"

static const RefitMatchOptions DEFAULTS = {.strength = 1};

/* Whole rows of most regions, so that memory is read in order. */
enum {
    TILE_WIDTH = 4096,
    TILE_HEIGHT = 16
};

void refit_match_options_init(RefitMatchOptions *options, size_t size)
{
    options_init(options, size, &DEFAULTS, sizeof DEFAULTS);
}

RefitStatus match_options_import(Job *job, RefitMatchOptions *options,
                                 const RefitMatchOptions *theirs)
{
    *options = DEFAULTS;
    TRY(options_import(job, options, sizeof *options, theirs));
    TRY(options_check(job, "pairing", options->pairing, REFIT_PAIRING_AUTO, REFIT_PAIRING_PALETTE));
    return options_check(job, "strength", options->strength, 0, 2);
}

RefitStatus match_check_channels(Job *job, int channels)
{
    if (channels == 1 || channels == 3)
        return REFIT_OK;
    return job_fail(job, REFIT_ERROR_ARGUMENT, "channels is %d, but must be 1 or 3", channels);
}

RefitStatus refit_match(const RefitMatchOptions *options, const RefitLook *look,
                        const RefitBuffer *input, const RefitBuffer *output, RefitRun *run)
{
    Job job;
    RefitMatchOptions valid;
    TRY(job_begin(&job, run));
    TRY(match_options_import(&job, &valid, options));
    if (!look)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "there is no look");
    TRY(buffer_check_pair(&job, input, output));
    TRY(match_check_channels(&job, input->channels));
    if (valid.strength == 0 || (valid.keep_brightness && input->channels == 1)) {
        buffer_copy(input, output);
        return job_poll(&job);
    }
    const MatchPass pass = {look_table(look, &valid), (float)valid.strength, input, output};
    TileTask *task =
        job.isa == ISA_REFERENCE ? match_reference_tile : KERNEL_PICK(match_tile, job.isa);
    return workers_run_tiles(&job, output->rect, TILE_WIDTH, TILE_HEIGHT, task, &pass);
}
