#include "image/opponent.h"

#include "numeric/dct.h"

Opponent opponent_for(int channels)
{
    Opponent opponent = {0};
    for (int k = 0; k < channels; k++)
        for (int c = 0; c < channels; c++)
            opponent.row[k][c] = (float)dct_cosine(channels, k, c);
    return opponent;
}
