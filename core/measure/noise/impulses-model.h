/* The constants of the formulas in impulses-reference.c, by their numbers there. Values are in
 * units of the picture's range. Stored effects depend on every one of them. */
#pragma once

#define IMPULSE_ROUNDS 3

/* Along a row, a column and the two diagonals. */
#define IMPULSE_DIRECTIONS 4

/* A value further out is an impulse anyway, and its powers would overflow a float. */
#define IMPULSE_LARGEST 1e4f

/* 1. Beyond this share, the odds alone would make impulses of most good pixels. */
#define IMPULSE_MOST_SHARE 0.5f
/* Salt and pepper crowd on 2 of all values. Good pixels are black or white too, but far more
 * seldom in all channels of a colour picture at once. */
#define IMPULSE_CROWDING(channels) ((channels) > 1 ? 1000.0f : 20.0f)
/* A little over 1, so that other values can still be impulses among pure salt and pepper. */
#define IMPULSE_ANY_VALUE 1.001f

/* 2. A neighbour is half alike at a distance of 0.2 in colour, and of 0.08 in grey, where an
 * impulse comes near by chance more often. These are 1 over the squares. */
#define IMPULSE_LIKENESS(channels) ((channels) > 1 ? 25.0f : 150.0f)
/* Keeps the trust in a pixel without like neighbours above 0, so that their mean exists. */
#define IMPULSE_LEAST_ALIKE 0.01f
/* 1.5^4: a pixel of a thin line has two like neighbours, and is trusted by more than half. */
#define IMPULSE_COMPANY 5.0f
/* It takes more of them where impulses are likely, and may be alike by chance. */
#define IMPULSE_COMPANY_BY_ODDS(channels) ((channels) > 1 ? 40.0f : 800.0f)

/* 3. The weight of no neighbour at all, which gives a fit of 0. */
#define IMPULSE_NO_WEIGHT 1e-30f

/* 5. Directions that err by less than this, about 2.5 levels, are equally calm. */
#define IMPULSE_CALM 0.01f

/* 6. Keeps the mean defined where no pixel around is trusted. */
#define IMPULSE_LEAST_SUPPORT 0.01f
/* Half a level of 8 bits: no picture is predicted better. */
#define IMPULSE_LEAST_SPREAD 0.002f

/* 7. The density of a good pixel's residual peaks at 1 / (this times the spread). */
#define IMPULSE_PEAK_WIDTH 3.0f
/* 1 over the degrees of freedom, about, of Student's t. Its heavy tail allows for fine detail. */
#define IMPULSE_SUSPICION 0.15f
/* Earlier rounds suspect more: a good pixel regains its trust in the next, but a trusted impulse
 * widens the spread around it, and shelters others. */
#define IMPULSE_EARLY_SUSPICION 0.8f
/* Beyond this the pixel is surely an impulse, and the power would overflow. */
#define IMPULSE_LONGEST_TAIL 1e4f

/* 8. Over a half, since filling a good pixel costs less than leaving an impulse. */
#define IMPULSE_LEAST_TRUST 0.6f

static inline float impulse_suspicion(int round)
{
    return IMPULSE_SUSPICION * (1 + IMPULSE_EARLY_SUSPICION * (IMPULSE_ROUNDS - 1 - round));
}
