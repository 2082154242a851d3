/* Scratch memory, and progress within progress. */
#include "base/memory.h"
#include "base/progress.h"
#include "base/scratch.h"
#include "support/near.h"

static void pieces_are_aligned_and_apart_and_a_copy_gives_them_back(void **state)
{
    (void)state;
    Job job = {};
    Scratch scratch = scratch_new(&job, scratch_floats(3) + scratch_floats_for(17, sizeof(double)));
    const float *first = scratch_take_floats(&scratch, 3);
    const Scratch mark = scratch;
    const double *second = scratch_take(&scratch, 17, sizeof *second);
    assert_int_equal((uintptr_t)second % (MAX_LANES * sizeof(float)), 0);
    assert_true((const void *)second >= (const void *)(first + 3));
    assert_true((const char *)(second + 17) <= scratch.block + scratch.size);
    scratch = mark;
    assert_ptr_equal(scratch_take(&scratch, 17, sizeof *second), second);
    assert_int_equal(job.status, REFIT_OK);
    memory_free(scratch.block);
}

static void a_piece_too_many_fails_the_job_and_stays_inside(void **state)
{
    (void)state;
    Job job = {};
    Scratch scratch = scratch_new(&job, 100);
    const float *first = scratch_take_floats(&scratch, 64);
    const float *second = scratch_take_floats(&scratch, 37);
    assert_int_equal(job.status, REFIT_ERROR_MEMORY);
    assert_true(second >= first && second + 37 <= first + 100);
    assert_null(scratch_take_floats(&scratch, 101));
    assert_null(scratch_take_floats(&scratch, SIZE_MAX / 2));
    memory_free(scratch.block);
}

static void check_stage(const Job *job, double from, double to)
{
    assert_near(job->stage_from, from, 1e-15);
    assert_near(job->stage_to, to, 1e-15);
}

static void a_step_divides_the_stage_that_it_is_given(void **state)
{
    (void)state;
    Job job = {};
    job_stage(&job, 0.2, 1);
    Progress outer = progress_divide(&job, 4);
    progress_next(&outer, 1);
    check_stage(&job, 0.2, 0.4);
    Progress inner = progress_divide(&job, 10);
    progress_part(&inner, 5, 7.5);
    check_stage(&job, 0.3, 0.35);
    progress_next(&inner, 11);
    check_stage(&job, 0.2, 0.4);
    progress_next(&outer, 3);
    check_stage(&job, 0.4, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pieces_are_aligned_and_apart_and_a_copy_gives_them_back),
        cmocka_unit_test(a_piece_too_many_fails_the_job_and_stays_inside),
        cmocka_unit_test(a_step_divides_the_stage_that_it_is_given),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
