#include "image/opponent.h"

#include <math.h>

Opponent opponent_for(int channels)
{
    Opponent opponent = {0};
    for (int k = 0; k < channels; k++)
        for (int c = 0; c < channels; c++)
            opponent.row[k][c] =
                (float)(sqrt((k ? 2.0 : 1.0) / channels) * cos(M_PI * k * (c + 0.5) / channels));
    return opponent;
}
