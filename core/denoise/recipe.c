#include "denoise/recipe.h"

/* Chroma has less detail for a smaller size to spoil, and takes a wider band from it. */
#define LUMA_BLUR 0.33f
#define CHROMA_BLUR 0.33f

static GroupPass *add_pass(Recipe *recipe, int size)
{
    return &recipe->pass[size][recipe->passes[size]++];
}

static void normal_passes(Recipe *recipe)
{
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 7,
        .window = 32,
        .members = 48,
        .nearness = 0.000294f,
        .own_weight = 5.15f,
        .own_vote = 2.0f,
        .sharpness = 0.708f,
        .calm = 0.3f,
        .component = {
            [LUMA] = {
                .keep = 1, .mix = 0.106f, .weight = 2.38f, .leftover = 0.0141f, .mean_pull = -0.1f}}};
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 6,
        .window = 24,
        .members = 48,
        .nearness = 0.00208f,
        .own_weight = 2.19f,
        .own_vote = 1.63f,
        .sharpness = 0.8f,
        .calm = 0.601f,
        .component = {
            [LUMA] =
                {.keep = 0.7f, .mix = 0.06f, .weight = 1.8f, .leftover = 0.02f, .mean_pull = -0.1f},
            [CHROMA] = {
                .keep = 1, .mix = 0.0277f, .weight = 3.07f, .leftover = 0.01f, .mean_pull = 0.456f}}};
}

static void best_passes(Recipe *recipe)
{
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_LARGE,
        .step = 6,
        .window = 32,
        .members = 64,
        .nearness = 0.000222f,
        .own_weight = 8.0f,
        .own_vote = 6.3f,
        .sharpness = 1.0f,
        .calm = 0.3f,
        .component = {
            [LUMA] = {
                .keep = 1, .mix = 0.143f, .weight = 3.72f, .leftover = 0.02f, .mean_pull = -0.538f}}};
    *add_pass(recipe, 0) = (GroupPass){.shape = GROUP_LARGE,
                                       .step = 5,
                                       .window = 32,
                                       .members = 64,
                                       .nearness = 0.000377f,
                                       .own_weight = 8.0f,
                                       .own_vote = 2.5f,
                                       .sharpness = 0.605f,
                                       .calm = 0.3f,
                                       .component = {[LUMA] = {.keep = 0.808f,
                                                               .mix = 0.113f,
                                                               .weight = 2.44f,
                                                               .leftover = 0.02f,
                                                               .mean_pull = -0.538f}}};
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 5,
        .window = 32,
        .members = 48,
        .nearness = 0.000419f,
        .own_weight = 8.0f,
        .own_vote = 1.05f,
        .sharpness = 0.565f,
        .calm = 0.3f,
        .component = {
            [LUMA] = {.keep = 0.85f,
                      .mix = 0.252f,
                      .weight = 3.25f,
                      .leftover = 0.02f,
                      .mean_pull = -0.1f},
            [CHROMA] = {
                .keep = 1, .mix = 0.04f, .weight = 5.74f, .leftover = 0.01f, .mean_pull = 0.333f}}};
    *add_pass(recipe, 0) = (GroupPass){.shape = GROUP_MEDIUM,
                                       .step = 4,
                                       .window = 32,
                                       .members = 48,
                                       .nearness = 0.000629f,
                                       .own_weight = 8.0f,
                                       .own_vote = 1.05f,
                                       .sharpness = 0.8f,
                                       .calm = 0.3f,
                                       .component = {[LUMA] = {.keep = 0.761f,
                                                               .mix = 0.08f,
                                                               .weight = 2.7f,
                                                               .leftover = 0.02f,
                                                               .mean_pull = -0.1f}}};
    *add_pass(recipe, 0) = (GroupPass){.shape = GROUP_MEDIUM,
                                       .step = 4,
                                       .window = 24,
                                       .members = 40,
                                       .nearness = 0.00319f,
                                       .own_weight = 8.0f,
                                       .own_vote = 1.41f,
                                       .sharpness = 0.8f,
                                       .calm = 0.3f,
                                       .component = {[LUMA] = {.keep = 0.88f,
                                                               .mix = 0.0849f,
                                                               .weight = 3.24f,
                                                               .leftover = 0.02f,
                                                               .mean_pull = 0.338f},
                                                     [CHROMA] = {.keep = 0.596f,
                                                                 .mix = 0.04f,
                                                                 .weight = 2.6f,
                                                                 .leftover = 0.01f,
                                                                 .mean_pull = 0.888f}}};
    *add_pass(recipe, 1) = (GroupPass){
        .shape = GROUP_SMALL,
        .step = 4,
        .window = 24,
        .members = 32,
        .nearness = 0.000998f,
        .own_weight = 8.0f,
        .own_vote = 0.66f,
        .sharpness = 0.271f,
        .calm = 0.5f,
        .component = {
            [LUMA] =
                {.keep = 1, .mix = 0.0171f, .weight = 1.72f, .leftover = 0.01f, .mean_pull = 0.02f},
            [CHROMA] = {
                .keep = 1, .mix = 0.04f, .weight = 1.4f, .leftover = 0.01f, .mean_pull = 0.3f}}};
}

Recipe recipe_for(RefitEffort effort)
{
    Recipe recipe = {
        .shrinkage = {[LUMA] = {.own = 0.2f, .around = 0.58f, .other = 0.08f, .threshold = 1.55f},
                      [CHROMA] = {.own = 0.0861f,
                                  .around = 0.6f,
                                  .other = 0.2f,
                                  .threshold = 2.0f,
                                  .follow = 0.639f}},
        .chroma_likeness = 1.3f,
        .coarse_share = {1, 1},
        .blur = {[LUMA] = LUMA_BLUR, [CHROMA] = CHROMA_BLUR},
    };
    (effort == REFIT_EFFORT_BEST ? best_passes : normal_passes)(&recipe);
    return recipe;
}
