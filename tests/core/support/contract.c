#include "support/contract.h"

#include "base/denormals.h"

static RefitRun run_on(int threads)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    run.threads = threads;
    return run;
}

static RefitBuffer filter_region(const Filter *filter, const RefitBuffer *image, RefitRect rect,
                                 int threads)
{
    const RefitBuffer crop =
        buffer_crop(image, rect_intersect(rect_grow(rect, filter->margin), image->rect));
    /* A copy, so that a sanitizer sees any read beyond the margin. */
    RefitBuffer input = image_clone(&crop);
    const RefitBuffer output = image_new(rect, image->channels, image->alpha);
    RefitRun run = run_on(threads);
    const RefitStatus status = filter->apply(filter->options, image, &input, &output, &run);
    image_free(&input);
    assert_string_equal(run.message, "");
    assert_int_equal(status, REFIT_OK);
    if (filter->margin != FILTER_ANY_MARGIN)
        check_stays_finite(&output, image);
    return output;
}

RefitBuffer filter_image(const Filter *filter, const RefitBuffer *image)
{
    return filter_region(filter, image, image->rect, 0);
}

bool next_instruction_set(int *cursor)
{
    static const char *const names[] = {"sse2", "neon", "generic", "avx2", "avx512"};
    while (*cursor < COUNT(names)) {
        Isa isa;
        force_instruction_set(names[(*cursor)++]);
        if (!isa_choose(&isa))
            return true;
    }
    force_instruction_set(NULL);
    return false;
}

void check_against_reference(const Filter *filter, const RefitBuffer *image, double tolerance)
{
    force_instruction_set("reference");
    RefitBuffer expected = filter_image(filter, image);
    int compared = 0;
    for (int isa = 0; next_instruction_set(&isa); compared++) {
        RefitBuffer result = filter_image(filter, image);
        assert_at_most(image_max_difference(&result, &expected), tolerance);
        image_free(&result);
    }
    assert_at_least(compared, 1);
    image_free(&expected);
}

static RefitRect random_region(RefitRect within, Random *random)
{
    const int width = random_int(random, 1, within.width);
    const int height = random_int(random, 1, within.height);
    return (RefitRect){within.x + random_int(random, 0, within.width - width),
                       within.y + random_int(random, 0, within.height - height), width, height};
}

void check_regions_and_threads(const Filter *filter, const RefitBuffer *image, Random *random)
{
    for (int isa = 0; next_instruction_set(&isa);) {
        RefitBuffer whole = filter_region(filter, image, image->rect, 1);
        for (int threads = 1; threads <= 5; threads++) {
            const RefitRect rect = threads == 5 ? image->rect : random_region(image->rect, random);
            RefitBuffer part = filter_region(filter, image, rect, threads);
            assert_at_most(image_max_difference(&part, &whole), 0);
            image_free(&part);
        }
        image_free(&whole);
    }
}

/* Counts down to the allocation that fails; none does while it is negative. */
static atomic_long allocations_left = -1;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap asks for these names. */
void *__real_system_allocate(size_t bytes);

void *__wrap_system_allocate(size_t bytes)
{
    return allocations_left-- == 0 ? NULL : __real_system_allocate(bytes);
}
/* NOLINTEND(bugprone-reserved-identifier) */

void check_failing_allocations(RefitStatus (*call)(const void *context, RefitRun *run),
                               const void *context)
{
    for (long failing = 0;; failing++) {
        RefitRun run = run_on(2);
        allocations_left = failing;
        const RefitStatus status = call(context, &run);
        if (atomic_exchange(&allocations_left, -1) >= 0) {
            assert_int_equal(status, REFIT_OK);
            assert_at_least(failing, 1);
            return;
        }
        assert_int_equal(status, REFIT_ERROR_MEMORY);
        assert_string_equal(run.message, "not enough memory");
    }
}

typedef struct {
    const Filter *filter;
    const RefitBuffer *image, *output;
} WholeRun;

static RefitStatus run_whole(const void *context, RefitRun *run)
{
    const WholeRun *whole = context;
    return whole->filter->apply(whole->filter->options, whole->image, whole->image, whole->output,
                                run);
}

typedef struct {
    pthread_t thread;
    bool go_on;
    int calls, faults;
} Watcher;

static bool watch(void *user, double fraction)
{
    Watcher *watcher = user;
    watcher->calls++;
    watcher->faults += !(fraction >= 0 && fraction <= 1) ||
                       (denormals_mode() & DENORMALS_FLUSH_BITS) ||
                       !pthread_equal(watcher->thread, pthread_self());
    return watcher->go_on;
}

void check_good_manners(const Filter *filter, const RefitBuffer *image)
{
    RefitBuffer output = image_like(image);
    const WholeRun whole = {filter, image, &output};
    check_failing_allocations(run_whole, &whole);

    for (int go_on = 0; go_on <= 1; go_on++) {
        Watcher watcher = {pthread_self(), go_on, 0, 0};
        RefitRun run = run_on(3);
        run.progress = watch;
        run.user = &watcher;
        assert_int_equal(run_whole(&whole, &run), go_on ? REFIT_OK : REFIT_ERROR_CANCELLED);
        assert_true(go_on ? watcher.calls >= 1 : watcher.calls == 1);
        assert_int_equal(watcher.faults, 0);
        assert_int_equal(denormals_mode() & DENORMALS_FLUSH_BITS, 0);
    }
    image_free(&output);
}
