#include "filters/denoise/recipe.h"

/* Chroma has less detail for a smaller size to spoil, and takes more from it. */
#define LUMA_BLUR 0.3f
#define CHROMA_BLUR 0.15f
/* The best effort's wide windows leave less for the smaller sizes to add. */
#define BEST_BLUR 0.33f
#define LUMA_COARSE_SHARE 0.7f

static GroupPass *add_pass(DenoiseRecipe *recipe, int size)
{
    return &recipe->pass[size][recipe->passes[size]++];
}

/* Luma holds most of the error, and gets most of the time. */
static void normal_passes(DenoiseRecipe *recipe)
{
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 7,
        .window = 32,
        .members = 48,
        .alike = 0.069f,
        .nearness = 0.0002f,
        .own_weight = 4.f,
        .own_vote = 1.f,
        .sharpness = 0.7f,
        .calm = 0.24f,
        .component = {[LUMA] = {.keep = 1,
                                .mix = 0.07f,
                                .weight = 2.12f,
                                .leftover = 0.016f,
                                .mean_pull = -0.1f}},
    };
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_SMALL,
        .step = 4,
        .window = 20,
        .members = 32,
        .alike = 0.135f,
        .nearness = 0.00097f,
        .own_weight = 4.f,
        .own_vote = 1.19f,
        .sharpness = 0.8f,
        .calm = 0.24f,
        .component = {[LUMA] = {.keep = 0.755f,
                                .mix = 0.07f,
                                .weight = 1.8f,
                                .leftover = 0.04f,
                                .mean_pull = 0.02f},
                      [CHROMA] = {.keep = 1,
                                  .mix = 0.03f,
                                  .weight = 5.5f,
                                  .leftover = 0.015f,
                                  .mean_pull = 0.55f}},
    };
}

/* From large patches that are found far away to small ones nearby. More passes gain nothing. */
static void best_passes(DenoiseRecipe *recipe)
{
    recipe->blur[LUMA] = recipe->blur[CHROMA] = BEST_BLUR;
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_LARGE,
        .step = 7,
        .window = 48,
        .members = 58,
        .alike = 0.112f,
        .nearness = 0.0000777f,
        .own_weight = 3.24f,
        .own_vote = 8.f,
        .sharpness = 1.36f,
        .calm = 0.14f,
        .component = {[LUMA] = {.keep = 1,
                                .mix = 0.1f,
                                .weight = 1.65f,
                                .leftover = 0.0265f,
                                .mean_pull = -1.25f}},
    };
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_LARGE,
        .step = 6,
        .window = 48,
        .members = 58,
        .alike = 0.0847f,
        .nearness = 0.00013f,
        .own_weight = 3.24f,
        .own_vote = 1.1f,
        .sharpness = 0.65f,
        .calm = 0.14f,
        .component = {[LUMA] = {.keep = 0.852f,
                                .mix = 0.135f,
                                .weight = 2.51f,
                                .leftover = 0.0442f,
                                .mean_pull = -1.05f}},
    };
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 4,
        .window = 48,
        .members = 42,
        .alike = 0.0847f,
        .nearness = 0.0000664f,
        .own_weight = 3.24f,
        .own_vote = 1.1f,
        .sharpness = 0.65f,
        .calm = 0.14f,
        .component = {[LUMA] = {.keep = 0.756f,
                                .mix = 0.116f,
                                .weight = 2.99f,
                                .leftover = 0.0442f,
                                .mean_pull = -0.82f},
                      [CHROMA] = {.keep = 1,
                                  .mix = 0.0954f,
                                  .weight = 2.94f,
                                  .leftover = 0.015f,
                                  .mean_pull = 0.622f}},
    };
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 4,
        .window = 32,
        .members = 42,
        .alike = 0.0598f,
        .nearness = 0.00013f,
        .own_weight = 3.24f,
        .own_vote = 1.1f,
        .sharpness = 0.65f,
        .calm = 0.14f,
        .component = {[LUMA] = {.keep = 0.738f,
                                .mix = 0.0674f,
                                .weight = 2.99f,
                                .leftover = 0.0744f,
                                .mean_pull = 0.267f}},
    };
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_SMALL,
        .step = 2,
        .window = 32,
        .members = 20,
        .alike = 0.104f,
        .nearness = 0.00117f,
        .own_weight = 3.24f,
        .own_vote = 0.6f,
        .sharpness = 0.407f,
        .calm = 0.14f,
        .component = {[LUMA] = {.keep = 0.754f,
                                .mix = 0.1f,
                                .weight = 4.9f,
                                .leftover = 0.0343f,
                                .mean_pull = 0.653f},
                      [CHROMA] = {.keep = 0.477f,
                                  .mix = 0.04f,
                                  .weight = 4.5f,
                                  .leftover = 0.015f,
                                  .mean_pull = 0.837f}},
    };
    *add_pass(recipe, 1) = (GroupPass){
        .shape = GROUP_SMALL,
        .step = 4,
        .window = 32,
        .members = 32,
        .alike = 0.202f,
        .nearness = 0.000419f,
        .own_weight = 8.f,
        .own_vote = 0.7f,
        .sharpness = 0.715f,
        .calm = 0.5f,
        .component = {[LUMA] = {.keep = 1,
                                .mix = 0.02f,
                                .weight = 2.29f,
                                .leftover = 0.0568f,
                                .mean_pull = 0.3f},
                      [CHROMA] = {.keep = 1,
                                  .mix = 0.04f,
                                  .weight = 1.4f,
                                  .leftover = 0.0568f,
                                  .mean_pull = -0.137f}},
    };
}

DenoiseRecipe recipe_for(RefitEffort effort)
{
    DenoiseRecipe recipe = {
        .shrinkage = {[LUMA] = {.own = 0.2f, .around = 0.58f, .other = 0.08f, .threshold = 1.52f},
                      [CHROMA] = {.own = 0.086f,
                                  .around = 0.6f,
                                  .other = 0.2f,
                                  .threshold = 2.0f,
                                  .follow = 0.64f}},
        .chroma_likeness = 0.6f,
        .blur = {[LUMA] = LUMA_BLUR, [CHROMA] = CHROMA_BLUR},
        .coarse_share = {[LUMA] = LUMA_COARSE_SHARE, [CHROMA] = 1},
    };
    (effort == REFIT_EFFORT_BEST ? best_passes : normal_passes)(&recipe);
    return recipe;
}
