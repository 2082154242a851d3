/* Quantisation leaves zeros, which show only in blocks that lie on the file's grid. So each of a
 * few patches tries all 64 offsets, and votes for the one with the sparsest coefficients, much as
 * in the method ZERO of Nikoukhah and others. */
#include "measure/jpeg/grid.h"

#include <string.h>

#include "measure/jpeg/block.h"

#define VOTERS 96
/* Patches to look at for so many that are not flat. */
#define MOST_TRIES 1024
/* Chance gives an offset 1/64 of the votes. The sparsest needs this share, and another more. */
#define LEAST_VOTE_SHARE 0.04f
#define LEAST_SHARE_ALONE 0.08f
/* Rounding to 8 bits leaves coefficients of about this size, so smaller ones are no sparser. */
#define USUAL_ROUNDING 0.5f
/* A prime that scatters the turns over a piece. */
#define SCATTER 37

/* The sum of log(|c| + USUAL_ROUNDING) but for the mean, in some unit: a float's bits are nearly
 * that. */
static int32_t density(JpegBlock block)
{
    int32_t sum = 0;
    block.at[0] = 0;
    for (int f = 0; f < JPEG_FREQUENCIES; f++) {
        const float size = fabsf(block.at[f]) + USUAL_ROUNDING;
        int32_t bits;
        memcpy(&bits, &size, sizeof bits);
        sum += bits >> 16;
    }
    return sum;
}

static bool is_flat(const JpegPatch *patch)
{
    int different = 0;
    for (int y = 0; y < JPEG_PATCH_SIDE; y++)
        for (int x = 0; x < JPEG_PATCH_SIDE; x++)
            different += fabsf(patch->plane[0][y][x] - patch->plane[0][0][0]) > 1.5f;
    return different == 0;
}

/* By offset. Votes count where few patches show the grid, and sums where each shows it faintly. */
typedef struct {
    float votes[JPEG_FREQUENCIES];
    int64_t density[JPEG_FREQUENCIES];
} JpegPoll;

/* Offsets that tie share the vote. Returns whether the patch had one. */
static bool vote(const RefitBuffer *piece, int x, int y, JpegPoll *poll)
{
    JpegPatch patch;
    if (jpeg_read_patch(piece, x, y, (JpegSampling){2, 2, false}, &patch) == JPEG_UNUSABLE ||
        is_flat(&patch))
        return false;
    int32_t found[JPEG_FREQUENCIES], least = INT32_MAX, ties = 0;
    for (int n = 0; n < JPEG_FREQUENCIES; n++) {
        const int right = (n % JPEG_SIDE - x) & (JPEG_SIDE - 1);
        const int down = (n / JPEG_SIDE - y) & (JPEG_SIDE - 1);
        found[n] = density(jpeg_transform(&patch, 0, right, down, JPEG_FULL_SAMPLING));
        ties = found[n] < least ? 1 : ties + (found[n] == least);
        least = int_min(least, found[n]);
    }
    for (int n = 0; n < JPEG_FREQUENCIES; n++) {
        poll->votes[n] += found[n] == least ? 1 / (float)ties : 0;
        poll->density[n] += found[n];
    }
    return true;
}

static int collect_votes(const Samples *samples, JpegPoll *poll)
{
    int voters = 0, tries = 0;
    for (int turn = 0, before = -1; tries > before; turn++) {
        before = tries;
        for (int i = 0; i < samples->count && voters < VOTERS && tries < MOST_TRIES; i++) {
            const RefitRect rect = samples->piece[i].rect;
            const int columns = rect.width / JPEG_PATCH_SIDE;
            const int cells = columns * (rect.height / JPEG_PATCH_SIDE);
            if (turn >= cells)
                continue;
            const int cell = (turn + i) * SCATTER % cells;
            /* A block in a corner of the patch wins too often, so each offset takes turns there. */
            const int shift = tries++ * SCATTER % JPEG_FREQUENCIES;
            const int x = cell % columns * JPEG_PATCH_SIDE - shift % JPEG_SIDE;
            const int y = cell / columns * JPEG_PATCH_SIDE - shift / JPEG_SIDE;
            voters += vote(&samples->piece[i], rect.x + (x < 0 ? x + JPEG_SIDE : x),
                           rect.y + (y < 0 ? y + JPEG_SIDE : y), poll);
        }
    }
    return voters;
}

int jpeg_grid_candidates(const Samples *samples, JpegCorner corners[JPEG_MOST_GRIDS])
{
    JpegPoll poll = {0};
    const int voters = collect_votes(samples, &poll);
    int sparsest = 0;
    for (int n = 1; n < JPEG_FREQUENCIES; n++)
        sparsest = poll.density[n] < poll.density[sparsest] ? n : sparsest;
    int favourite = sparsest == 0;
    for (int n = 0; n < JPEG_FREQUENCIES; n++)
        favourite = n != sparsest && poll.votes[n] > poll.votes[favourite] ? n : favourite;

    int count = 0;
    if (poll.votes[sparsest] > LEAST_VOTE_SHARE * voters)
        corners[count++] = (JpegCorner){sparsest % JPEG_SIDE, sparsest / JPEG_SIDE};
    if (poll.votes[favourite] > LEAST_SHARE_ALONE * voters)
        corners[count++] = (JpegCorner){favourite % JPEG_SIDE, favourite / JPEG_SIDE};
    return count;
}
