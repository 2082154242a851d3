/* The filters on real photographs, in every instruction set. */
#include "denoise/filter.h"
#include "enlarge/enlarging.h"
#include "heal/case.h"
#include "match/looks.h"

/* Each figure is what the filter gives, in dB. Twice this is the loss that must not pass. A gain
 * fails too, so that the figure is raised and goes on guarding. */
#define TOLERANCE 0.25

static const char *const PHOTOGRAPHS[] = {"chelsea", "coffee"};
/* For the slow filters, which must also finish in an emulator. */
static const RefitRect DETAIL = {80, 40, 96, 96};

typedef double PhotographTrial(const RefitBuffer *photograph);

static void check_psnr(PhotographTrial *trial, const double expected[static COUNT(PHOTOGRAPHS)])
{
    for (int i = 0; i < COUNT(PHOTOGRAPHS); i++) {
        RefitBuffer photograph = image_photograph(PHOTOGRAPHS[i]);
        for (int isa = 0; next_instruction_set(&isa);) {
            const double psnr = trial(&photograph);
            print_message("# %s, %s: %.2f dB\n", PHOTOGRAPHS[i], getenv("REFIT_ISA"), psnr);
            assert_near(psnr, expected[i], TOLERANCE);
        }
        image_free(&photograph);
    }
}

static double denoise_at_best(const RefitBuffer *photograph)
{
    const RefitBuffer clean = buffer_crop(photograph, DETAIL);
    RefitBuffer noisy = image_clone(&clean);
    add_levels(&noisy, 25, &(Random){1});
    RefitDenoiseOptions options = denoise_defaults();
    options.effort = REFIT_EFFORT_BEST;
    RefitBuffer result = denoise_with(&options, &noisy);
    const double psnr = image_psnr(&result, &clean);
    image_free(&result);
    image_free(&noisy);
    return psnr;
}

static void the_best_effort_removes_noise(void **state)
{
    (void)state;
    check_psnr(denoise_at_best, (double[]){30.92, 32.81});
}

static double enlarge_half(const RefitBuffer *photograph)
{
    RefitBuffer half = image_new((RefitRect){0, 0, DETAIL.width / 2, DETAIL.height / 2}, 3, false);
    FOR_PIXELS (DETAIL)
        for (int c = 0; c < 3; c++)
            buffer_at(&half, (x - DETAIL.x) / 2, (y - DETAIL.y) / 2)[c] +=
                buffer_at(photograph, x, y)[c] / 4;
    RefitBuffer result = enlarged(&half, 2, REFIT_ENLARGE_AUTO);
    result.rect = DETAIL;
    const double psnr = image_psnr(&result, photograph);
    image_free(&result);
    image_free(&half);
    return psnr;
}

static void enlarge_undoes_a_halving(void **state)
{
    (void)state;
    check_psnr(enlarge_half, (double[]){32.42, 33.20});
}

/* The search is chaotic, so this is the mean over many holes. */
static double heal_holes(const RefitBuffer *photograph)
{
    constexpr int SPACING = 32;
    constexpr int RADIUS = 6;
    HealCase heal = heal_case_new(image_clone(photograph));
    FOR_PIXELS (photograph->rect)
        if (x % SPACING == SPACING / 2 && y % SPACING == SPACING / 2)
            heal_case_select_disc(&heal, x, y, RADIUS);
    heal_case_run(&heal);
    double sum = 0, holes = 0;
    FOR_PIXELS (photograph->rect)
        if (x % SPACING == SPACING / 2 && y % SPACING == SPACING / 2) {
            const RefitBuffer truth =
                buffer_crop(photograph, rect_grow((RefitRect){x, y, 1, 1}, RADIUS));
            sum -= 20 * log10(heal_case_error(&heal, &truth));
            holes++;
        }
    heal_case_free(&heal);
    return sum / holes;
}

static void heal_rebuilds_holes(void **state)
{
    (void)state;
    check_psnr(heal_holes, (double[]){27.89, 32.15});
}

/* The reference is graded, noisy and cropped, so the same view must be found first. */
static double match_grade(const RefitBuffer *photograph, RefitPairing pairing)
{
    RefitBuffer truth = picture_graded(photograph, grade_film), noisy = image_clone(&truth);
    add_levels(&noisy, 2, &(Random){2});
    const RefitBuffer reference = buffer_crop(&noisy, (RefitRect){12, 6, 300, 225});
    RefitLook *look = look_between(photograph, &reference, pairing);
    const double psnr = 20 * log10(255 / look_error(look, photograph, &truth));
    refit_look_free(look);
    image_free(&noisy);
    image_free(&truth);
    return psnr;
}

static double match_by_pixels(const RefitBuffer *photograph)
{
    return match_grade(photograph, REFIT_PAIRING_AUTO);
}

static double match_by_palette(const RefitBuffer *photograph)
{
    return match_grade(photograph, REFIT_PAIRING_PALETTE);
}

static void match_learns_a_grade(void **state)
{
    (void)state;
    check_psnr(match_by_pixels, (double[]){64.45, 54.94});
    check_psnr(match_by_palette, (double[]){43.34, 43.40});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_best_effort_removes_noise),
        cmocka_unit_test(enlarge_undoes_a_halving),
        cmocka_unit_test(heal_rebuilds_holes),
        cmocka_unit_test(match_learns_a_grade),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
