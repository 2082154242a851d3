#include "denoise/recipe.h"

/* Chroma has less detail for a smaller size to spoil, and takes a wider band from it. */
#define LUMA_BLUR 0.3f
#define CHROMA_BLUR 0.15f

static GroupPass *add_pass(Recipe *recipe, int size)
{
    return &recipe->pass[size][recipe->passes[size]++];
}

static void add_normal(Recipe *recipe)
{
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 7,
        .window = 32,
        .members = 48,
        .nearness = 0.0007f,
        .own_weight = 8.0f,
        .own_vote = 2.0f,
        .sharpness = 0.8f,
        .calm = 0.3f,
        .component = {
            [LUMA] = {
                .keep = 1, .mix = 0.06f, .weight = 2.2f, .leftover = 0.02f, .mean_pull = -0.1f}}};
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 6,
        .window = 24,
        .members = 48,
        .nearness = 0.0012f,
        .own_weight = 8.0f,
        .own_vote = 2.5f,
        .sharpness = 0.8f,
        .calm = 0.3f,
        .component = {
            [LUMA] =
                {.keep = 0.8f, .mix = 0.06f, .weight = 1.8f, .leftover = 0.02f, .mean_pull = -0.1f},
            [CHROMA] = {
                .keep = 1, .mix = 0.04f, .weight = 1.6f, .leftover = 0.01f, .mean_pull = 0.3f}}};
}

static void add_best(Recipe *recipe)
{
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_LARGE,
        .step = 6,
        .window = 32,
        .members = 64,
        .nearness = 0.0007f,
        .own_weight = 8.0f,
        .own_vote = 2.0f,
        .sharpness = 0.8f,
        .calm = 0.3f,
        .component = {
            [LUMA] = {
                .keep = 1, .mix = 0.06f, .weight = 3.3f, .leftover = 0.02f, .mean_pull = -0.1f}}};
    *add_pass(recipe, 0) = (GroupPass){.shape = GROUP_LARGE,
                                       .step = 5,
                                       .window = 32,
                                       .members = 64,
                                       .nearness = 0.0009f,
                                       .own_weight = 8.0f,
                                       .own_vote = 2.5f,
                                       .sharpness = 0.8f,
                                       .calm = 0.3f,
                                       .component = {[LUMA] = {.keep = 0.85f,
                                                               .mix = 0.08f,
                                                               .weight = 2.2f,
                                                               .leftover = 0.02f,
                                                               .mean_pull = -0.1f}}};
    *add_pass(recipe, 0) = (GroupPass){
        .shape = GROUP_MEDIUM,
        .step = 5,
        .window = 32,
        .members = 48,
        .nearness = 0.001f,
        .own_weight = 8.0f,
        .own_vote = 2.5f,
        .sharpness = 0.8f,
        .calm = 0.3f,
        .component = {
            [LUMA] = {.keep = 0.85f,
                      .mix = 0.08f,
                      .weight = 2.2f,
                      .leftover = 0.02f,
                      .mean_pull = -0.1f},
            [CHROMA] = {
                .keep = 1, .mix = 0.04f, .weight = 2.6f, .leftover = 0.01f, .mean_pull = 0.3f}}};
    *add_pass(recipe, 0) = (GroupPass){.shape = GROUP_MEDIUM,
                                       .step = 4,
                                       .window = 32,
                                       .members = 48,
                                       .nearness = 0.0015f,
                                       .own_weight = 8.0f,
                                       .own_vote = 2.5f,
                                       .sharpness = 0.8f,
                                       .calm = 0.3f,
                                       .component = {[LUMA] = {.keep = 0.85f,
                                                               .mix = 0.08f,
                                                               .weight = 2.4f,
                                                               .leftover = 0.02f,
                                                               .mean_pull = -0.1f}}};
    *add_pass(recipe, 0) = (GroupPass){.shape = GROUP_MEDIUM,
                                       .step = 4,
                                       .window = 24,
                                       .members = 40,
                                       .nearness = 0.002f,
                                       .own_weight = 8.0f,
                                       .own_vote = 2.5f,
                                       .sharpness = 0.8f,
                                       .calm = 0.3f,
                                       .component = {[LUMA] = {.keep = 0.88f,
                                                               .mix = 0.06f,
                                                               .weight = 3.0f,
                                                               .leftover = 0.02f,
                                                               .mean_pull = -0.1f},
                                                     [CHROMA] = {.keep = 0.75f,
                                                                 .mix = 0.04f,
                                                                 .weight = 2.6f,
                                                                 .leftover = 0.01f,
                                                                 .mean_pull = 0.1f}}};
    *add_pass(recipe, 1) = (GroupPass){
        .shape = GROUP_SMALL,
        .step = 4,
        .window = 24,
        .members = 32,
        .nearness = 0.002f,
        .own_weight = 8.0f,
        .own_vote = 1.5f,
        .sharpness = 0.5f,
        .calm = 0.5f,
        .component = {
            [LUMA] =
                {.keep = 1, .mix = 0.04f, .weight = 1.0f, .leftover = 0.01f, .mean_pull = 0.02f},
            [CHROMA] = {
                .keep = 1, .mix = 0.04f, .weight = 1.4f, .leftover = 0.01f, .mean_pull = 0.3f}}};
}

Recipe recipe_for(RefitEffort effort)
{
    Recipe recipe = {
        .shrinkage = {[LUMA] = {.own = 0.2f, .around = 0.58f, .other = 0.08f, .threshold = 1.55f},
                      [CHROMA] = {.own = 0.06f,
                                  .around = 0.6f,
                                  .other = 0.2f,
                                  .threshold = 1.8f,
                                  .follow = 0.5f}},
        .chroma_likeness = 1.3f,
        .blur = {[LUMA] = LUMA_BLUR, [CHROMA] = CHROMA_BLUR},
    };
    (effort == REFIT_EFFORT_BEST ? add_best : add_normal)(&recipe);
    return recipe;
}
