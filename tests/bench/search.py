"""A search for the constants that give the highest score, one constant at a time."""

import re
from typing import Callable

from knobs import Knobs

# Constants that are shares, by a pattern of their names, with their highest value.
CEILINGS = {r"\.keep|SHARE": 1.0, "mix|JPEG_.*_REACH": 0.5,
            "A_LAST_RISE": 0.7, "_BLUR$": 0.33}
SENSITIVE = r"\.keep|PROCESSED_FROM"
SIGNED = "mean_pull"
# A smaller gain in dB is taken for chance.
LEAST_GAIN = 0.0005


def moved(name: str, value: float, steps: float) -> float:
    if re.search(SIGNED, name):
        return value + 0.5 * steps
    ceiling = min([top for pattern, top in CEILINGS.items() if re.search(pattern, name)] + [1e9])
    return min(value * (1.3 if re.search(SENSITIVE, name) else 2.7) ** steps, ceiling)


def improve(knobs: Knobs, index: int, score: Callable[[], float], best: float,
            stride: float) -> float:
    """Tries a stride each way, then the top of the parabola through the three scores."""
    name, start = knobs.knobs[index].name, knobs.values[index]
    scores = {0.0: best}

    def attempt(steps: float) -> None:
        knobs.values[index] = moved(name, start, steps * stride)
        scores[steps] = score() if knobs.values[index] != start else best

    attempt(1)
    attempt(-1)
    slope, bend = (scores[1] - scores[-1]) / 2, 2 * best - scores[1] - scores[-1]
    top = min(max(slope / max(bend, 1e-9), -2.5), 2.5)
    if slope * top - bend * top * top / 2 > LEAST_GAIN:
        attempt(top)
    chosen = max(scores, key=lambda steps: scores[steps] - LEAST_GAIN * (steps != 0))
    knobs.values[index] = moved(name, start, chosen * stride) if chosen else start
    return scores[chosen]


def search(knobs: Knobs, indices: list[int], score: Callable[[], float], rounds: int) -> None:
    best = score()
    print(f"{len(indices)} constants, {best:.3f} dB", flush=True)
    for number in range(rounds):
        for index in indices:
            best = improve(knobs, index, score, best, 0.35 * 0.8**number)
        changed = [f"{knobs.knobs[i].name}={knobs.values[i]:.3g}" for i in indices
                   if abs(knobs.values[i] - knobs.knobs[i].initial) > 1e-6]
        print(f"round {number + 1}: {best:.3f} dB", *changed, flush=True)
