"""Times a drag in Pin Warp's dialog, in GIMP's window on a private screen.

scripts/bench dragging [MEGAPIXELS]...

A time runs from a move of the pointer until the picture beside the pin has changed on the screen.
There are 20 pins. "settles" runs from letting go until the exact result is complete.
"""
import contextlib
import ctypes
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from in_gimp import PATCH, tiled_layer

MEGAPIXELS = [1.0, 12.0, 48.0]
MOVES = 60
STEP = 3
# The row that is watched: its length, and how far above the pin it lies.
ROW, CLEARANCE = 200, 40

# A first start would ask all of GIMP's what they do.
PLUG_INS = ["${gimp_plug_in_dir}/plug-ins/python-eval", "${gimp_dir}/plug-ins"]


class Screen:
    """Through Xlib, since xdotool and a screenshot each take longer than a redraw."""

    def __init__(self) -> None:
        self.xlib, self.xtest = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
        self.xlib.XOpenDisplay.restype = self.xlib.XGetImage.restype = ctypes.c_void_p
        self.display = ctypes.c_void_p(self.xlib.XOpenDisplay(None))
        self.root = ctypes.c_ulong(self.xlib.XDefaultRootWindow(self.display))

    def move(self, x: int, y: int) -> None:
        self.xtest.XTestFakeMotionEvent(self.display, -1, x, y, ctypes.c_ulong(0))
        self.xlib.XFlush(self.display)

    def row(self, x: int, y: int) -> bytes:
        planes, z_pixmap, data_offset = ctypes.c_ulong(-1), 2, 16
        image = self.xlib.XGetImage(self.display, self.root, x, y, ROW, 1, planes, z_pixmap)
        pixels = ctypes.string_at(ctypes.c_void_p.from_address(image + data_offset), 4 * ROW)
        self.xlib.XDestroyImage(ctypes.c_void_p(image))
        return pixels


def pins_for(width: int, height: int) -> str:
    """The last is in the middle; the others lie around it and bend the picture a little."""
    random = np.random.default_rng(1)
    turns = np.linspace(0, 2 * np.pi, 19, endpoint=False)
    starts = np.c_[0.5 + 0.4 * np.cos(turns), 0.5 + 0.4 * np.sin(turns)] * (width, height)
    ends = starts + random.normal(0, 0.01 * height, starts.shape)
    middle = width // 2, height // 2
    return " ".join("{:.0f},{:.0f}:{:.0f},{:.0f}".format(*start, *end)
                    for start, end in [*zip(starts, ends), (middle, middle)])


def seconds_to_settle(dialog: Any) -> float:
    """Progress appears only after a while, so a shorter time reads as that."""
    from desktop import wait_for
    start = time.perf_counter()
    time.sleep(0.5)
    wait_for("the exact result", lambda: not dialog.widgets("label", ("Analyzing", "Rendering")))
    return time.perf_counter() - start


def time_drag(dialog: Any, screen: Screen) -> list[float]:
    from desktop import box_of, xdotool
    left, top, width, height = box_of(dialog.canvas)
    x, y = left + width // 2, top + height // 2
    watched = x - ROW // 2, y - CLEARANCE
    xdotool("mousemove", x, y, "mousedown", 1)
    time.sleep(0.1)
    times = []
    for step in [*range(2, MOVES // 2 + 2), *range(MOVES // 2, 0, -1)]:
        old, start = screen.row(*watched), time.perf_counter()
        screen.move(x + STEP * step, y)
        while screen.row(*watched) == old:
            assert time.perf_counter() < start + 10, "the picture does not follow"
            time.sleep(0.0005)
        times.append(1000 * (time.perf_counter() - start))
    xdotool("mouseup", 1)
    return times


def in_gimp(sizes: list[float]) -> None:
    from desktop import Atspi, xdotool
    from handles import Pins
    from pictures import noisy, scene
    from session import Gimp
    screen = Screen()
    for megapixels in sizes:
        layer = tiled_layer(noisy(scene(PATCH, PATCH)), megapixels)
        display = Gimp.Display.new(layer.get_image())
        pins = Pins((layer.get_width(), layer.get_height()))
        Atspi.EditableText.set_text_contents(pins.entry, pins_for(*pins.size))
        seconds_to_settle(pins.dialog)
        for zoom in "whole", "100%":
            times = time_drag(pins.dialog, screen)
            print(f"| {megapixels:g} | {zoom} | {statistics.median(times):.0f} | {max(times):.0f} "
                  f"| {seconds_to_settle(pins.dialog):.1f} |", flush=True)
            xdotool("key", "ctrl+z", "1")
            seconds_to_settle(pins.dialog)
        pins.dialog.close("Cancel")
        display.delete()


def main(sizes: list[float]) -> int:
    paths = [str(Path(__file__).resolve().parents[1] / name)
             for name in ("ui", "gimp", "bench", "runner")]
    sys.path += paths
    from desktop import start_desktop
    from run import gimp_with_python
    build = Path(os.environ["REFIT_BUILD"])
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        start_desktop(stack, folder)
        gimp = gimp_with_python(
            build, folder / "profile", ["gimp", "--no-splash", "--console-messages"],
            f"import dragging; dragging.in_gimp({sizes!r})",
            {"LC_ALL": "C.UTF-8", "LANGUAGE": "", "PYTHONPATH": os.pathsep.join(paths),
             "GIMP_TESTING_PLUGINDIRS": os.pathsep.join(PLUG_INS)},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    rows = [line for line in gimp.stdout.splitlines() if line.startswith("| ")]
    if len(rows) != 2 * len(sizes):
        sys.exit(gimp.stdout)
    print("| megapixels | zoom | median, ms | worst, ms | settles, s |\n|---|---|---|---|---|")
    print(*rows, sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main([float(word) for word in sys.argv[1:]] or MEGAPIXELS))
