"""Times the dialog's 512 x 512 preview at the defaults, in GIMP, on small and huge images.

scripts/bench preview [FILTER]...

"first" runs from opening the preview to its last pixel, so it includes the analysis and the
transfer of pixels from GIMP. "change" is a slider's move, and "pan" a jump to another place.
"""
import os
import statistics
import sys
import time
from pathlib import Path
from typing import Any, Callable

from in_gimp import PATCH, tiled_layer

SIDE = 512
MEGAPIXELS = [2, 12, 120]
RUNS = 5
# Announcing a slider has the preview render again, at the same values.
SLIDERS = {"mls": "m", "dtv": "iterations", "denoise": "strength", "fill": "noise"}


def milliseconds(work: Callable[[], None]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def time_once(name: str, layer: Any) -> tuple[float, float, float]:
    from probe import Preview
    start = time.perf_counter()
    with Preview(name, layer, record=False) as preview:
        def look(x: int, y: int) -> None:
            preview.look(x, y, SIDE, SIDE)
            preview.finish()

        def change() -> None:
            preview.config.notify(SLIDERS[name])
            preview.finish()

        x, y = layer.get_width() // 2048 * 1024, layer.get_height() // 2048 * 1024
        look(x, y)
        first = 1000 * (time.perf_counter() - start)
        return first, milliseconds(change), milliseconds(lambda: look(x + SIDE, y))


def in_gimp(names: list[str]) -> None:
    from pictures import damaged
    for name in names:
        for megapixels in MEGAPIXELS:
            layer = tiled_layer(damaged(name, PATCH, PATCH), megapixels)
            runs = [time_once(name, layer) for _ in range(RUNS)]
            layer.get_image().delete()
            times = " | ".join(f"{statistics.median(column):.0f}" for column in zip(*runs))
            print(f"| {name} | {megapixels} | {times} |", flush=True)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(SLIDERS):
        sys.exit(f"there is no filter {unknown.pop()}; there are {', '.join(SLIDERS)}")
    sys.path.append(str(Path(__file__).resolve().parents[1] / "ui"))
    from launch import run_gimp
    build = Path(os.environ["REFIT_BUILD"])
    gimp = run_gimp(build, ["gimp-console", "-i"], build / "tests/ui/profile-none",
                    f"import preview; preview.in_gimp({names!r})")
    if gimp.returncode:
        sys.exit(gimp.stdout)
    print("| filter | megapixels | first, ms | change, ms | pan, ms |\n|---|---|---|---|---|")
    print(*(line for line in gimp.stdout.splitlines() if line.startswith("| ")), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(SLIDERS)))
