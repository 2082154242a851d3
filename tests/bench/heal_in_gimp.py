"""The part of heal.py that runs inside GIMP."""

import statistics
import time
from typing import Any

import numpy as np

from in_gimp import patch_for, tiled_layer, usage_of

HOLE = 600, 900
VIEW = 660, 530  # of the dialog at its usual size
RUNS = 3


def select_hole(layer: Any) -> None:
    from session import select
    select(layer.get_image(), (layer.get_width() - HOLE[0]) // 2,
           (layer.get_height() - HOLE[1]) // 2, *HOLE)


def select_spots(layer: Any) -> None:
    """In the middle 4 megapixels, so that they lie alike on any layer."""
    from session import Gimp
    image, rng = layer.get_image(), np.random.default_rng(1)
    Gimp.Selection.none(image)
    for x, y in rng.integers(-1000, 1000, (100, 2)):
        image.select_ellipse(Gimp.ChannelOps.ADD, layer.get_width() // 2 + int(x),
                             layer.get_height() // 2 + int(y), 20, 20)


def preview_seconds(layer: Any) -> tuple[float, float]:
    """From opening until all of the view shows the draft, and the result."""
    from probe import Preview
    start, draft = time.perf_counter(), 0.0
    with Preview("heal", layer, record=False) as preview:
        preview.look((layer.get_width() - VIEW[0]) // 2, (layer.get_height() - VIEW[1]) // 2, *VIEW)
        while preview.turn():
            if not draft and preview.progress() == 1:
                draft = time.perf_counter() - start
        return draft, time.perf_counter() - start


def report() -> None:
    from session import Gimp
    print("| in GIMP | megapixels | seconds | plug-in's peak, MB | coarse preview, s "
          "| sharp preview, s |\n|---|---|---|---|---|---|")
    for megapixels in 12, 24, 120:
        layer = tiled_layer(patch_for("heal"), megapixels)
        for name, select in ("a hole of 600×900", select_hole), ("100 spots", select_spots):
            select(layer)
            previews = [preview_seconds(layer) for _ in range(RUNS)]
            draft, sharp = (statistics.median(column) for column in zip(*previews))
            usage = usage_of("heal", layer)
            print(f"| Heal, {name} | {megapixels} | {usage.seconds:.2f} "
                  f"| {usage.peak_megabytes:.0f} | {draft:.2f} | {sharp:.2f} |", flush=True)
        if megapixels == 24:
            Gimp.Selection.none(layer.get_image())
            usage = usage_of("denoise", layer)
            print(f"| Denoise, everywhere | 24 | {usage.seconds:.2f} "
                  f"| {usage.peak_megabytes:.0f} | | |", flush=True)
        layer.get_image().delete()
