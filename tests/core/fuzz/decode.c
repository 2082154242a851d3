#include "fuzz/decode.h"

#include <float.h>
#include <limits.h>
#include <string.h>

unsigned take(Input *input)
{
    const size_t lap = input->next / input->size;
    return (input->bytes[input->next++ % input->size] * (2 * lap + 1)) & 255;
}

int take_int(Input *input, int low, int high)
{
    const unsigned byte = take(input);
    const int odd[] = {high, low - 1, high + 1, INT_MAX, INT_MIN};
    return byte > 250 ? odd[byte - 251] : low + (int)(byte % (unsigned)(high - low + 1));
}

double take_real(Input *input, double low, double high)
{
    const unsigned byte = take(input);
    const double odd[] = {0, -1, NAN, INFINITY, DBL_MAX, DBL_MIN, DBL_TRUE_MIN};
    return byte > 248 ? odd[byte - 249] : fmin(low * pow(high / low, byte / 248.0), high);
}

double take_value(Input *input, double scale, unsigned wildness)
{
    static const double wild[] = {NAN, INFINITY, -INFINITY, FLT_MAX, -1e18, 1e18, 1e-40, -1e9};
    const unsigned byte = take(input);
    return byte > 255 - wildness ? wild[byte % 8] : scale * byte / 255;
}

static bool go_on(void *user, double fraction)
{
    Input *input = user;
    PROMISE(fraction >= 0 && fraction <= 1);
    return input->polls_left-- > 0;
}

RefitRun *fresh_run(Input *input)
{
    refit_run_init(&input->run, sizeof input->run);
    input->run.threads = 1;
    input->run.progress = go_on;
    input->run.user = input;
    input->polls_left = 3;
    return &input->run;
}

RefitRun *patient_run(Input *input)
{
    RefitRun *run = fresh_run(input);
    input->polls_left = 50;
    return run;
}

void damage_text(Input *input, char *text)
{
    for (unsigned changes = take(input) % 8; changes > 0 && *text; changes--) {
        const size_t length = strlen(text), high = take(input);
        const size_t place = (high << 8 | take(input)) % length;
        const unsigned kind = take(input) % 4;
        if (kind == 0)
            memmove(text + place, text + place + 1, length - place);
        else if (kind == 1)
            memmove(text + place + 1, text + place, length - place - 1);
        else
            text[place] = (char)(kind == 2 ? '0' + take(input) % 10 : take(input));
    }
}

bool succeeded(const Input *input, RefitStatus status)
{
    PROMISE((status == REFIT_OK) == (input->run.message[0] == '\0'));
    PROMISE(status != REFIT_ERROR_CANCELLED || input->polls_left < 0);
    return status == REFIT_OK;
}
