#include "measure/noise/impulses.h"

#include <math.h>

/* A picture is made for 0..1 if its tones reach no further beyond than this share of their span, */
#define OVERSHOOT 0.1f
/* and its lights reach a few levels of 8 bits. Less is more likely data on a scale of its own. */
#define LEAST_LIGHT 0.02f

ImpulseScale impulse_scale(const RefitNoise *noise)
{
    const float span = noise->brightest - noise->darkest;
    if (noise->version == 1 || noise->bounded || noise->brightest < LEAST_LIGHT ||
        noise->darkest < -OVERSHOOT * span || noise->brightest > 1 + OVERSHOOT * span)
        return (ImpulseScale){noise_range(noise), false};
    RefitNoise cut = *noise;
    cut.darkest = fmaxf(cut.darkest, 0);
    cut.brightest = fminf(cut.brightest, 1);
    cut.bounded = true;
    return (ImpulseScale){noise_range(&cut), true};
}

ImpulseSettings impulse_settings(const RefitNoise *noise, int channels, float share)
{
    return (ImpulseSettings){channels, impulse_scale(noise), fminf(share, IMPULSE_MOST_SHARE),
                             noise->salt_pepper, IMPULSE_LEAST_TRUST};
}

void impulses_find(Worker *worker, const ImpulseSettings *settings, const RefitBuffer *image,
                   RefitRect rect, uint8_t *found, const RefitBuffer *fitted)
{
    const Isa isa = worker->job->isa;
    ImpulsesFind *const find =
        isa == ISA_REFERENCE ? impulses_find_reference : KERNEL_PICK(impulses_find_tuned, isa);
    find(worker, settings, image, rect, found, fitted);
}
