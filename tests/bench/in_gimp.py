"""Time and memory of the procedures inside GIMP, and the cost of small GEGL requests."""

import argparse
import json
import os
import statistics
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import librefit
from timing import medians

FILTERS = ["mls", "dtv", "denoise", "fill"]
PATCH = 1024
PIECE = 128


@dataclass
class Usage:
    seconds: float = 0
    cpu_seconds: float = 0  # of the plug-in
    peak_megabytes: float = 0


def size_of(megapixels: float) -> tuple[int, int]:
    height = round((megapixels * 1e6 * 3 / 4) ** 0.5)
    return height * 4 // 3, height


def patch_for(name: str) -> np.ndarray:
    """A noisy picture, or for fill one with a quarter of its pixels."""
    from pictures import noisy, scene, with_alpha
    pixels = noisy(scene(PATCH, PATCH))
    known = np.random.default_rng(1).random((PATCH, PATCH)) < 0.25
    return with_alpha(pixels, known) if name == "fill" else pixels


def tile_into(buffer: Any, patch: np.ndarray, width: int, height: int) -> None:
    from session import Gegl
    data = np.round(patch * 255).astype(np.uint8).tobytes()
    for y in range(0, height, PATCH):
        for x in range(0, width, PATCH):
            buffer.set(Gegl.Rectangle.new(x, y, PATCH, PATCH), encoding(patch), data)
    buffer.flush()


def encoding(patch: np.ndarray) -> str:
    return "R'G'B'A u8" if patch.shape[2] == 4 else "R'G'B' u8"


def watch_plug_in(usage: Usage, done: threading.Event) -> None:
    """Samples GIMP's child named refit until `done`. The kernel keeps the peak between samples."""
    gimp = os.getppid()
    while not done.wait(0.02):
        for child in Path(f"/proc/{gimp}/task/{gimp}/children").read_text().split():
            try:
                fields = Path(f"/proc/{child}/stat").read_text().split()
                peak = Path(f"/proc/{child}/status").read_text().split("VmHWM:")[1].split()[0]
            except (OSError, IndexError):
                continue  # it has just ended
            if fields[1] == "(refit)":
                usage.peak_megabytes = int(peak) * 1024 / 1e6
                usage.cpu_seconds = (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def tiled_layer(patch: np.ndarray, megapixels: float) -> Any:
    from session import LAYER_TYPES, Gimp
    width, height = size_of(megapixels)
    image = Gimp.Image.new(width, height, Gimp.ImageBaseType.RGB)
    layer = Gimp.Layer.new(image, "picture", width, height, LAYER_TYPES[patch.shape[2]], 100,
                           Gimp.LayerMode.NORMAL)
    image.insert_layer(layer, None, 0)
    tile_into(layer.get_buffer(), patch, width, height)
    return layer


def usage_of(name: str, layer: Any, **arguments: Any) -> Usage:
    from session import apply
    usage, done = Usage(), threading.Event()
    watcher = threading.Thread(target=watch_plug_in, args=(usage, done))
    watcher.start()
    start = time.perf_counter()
    try:
        apply(name, layer, **arguments)
    finally:
        usage.seconds = time.perf_counter() - start
        done.set()
        watcher.join()
    return usage


def run_procedure(name: str, megapixels: float, **arguments: Any) -> Usage:
    layer = tiled_layer(patch_for(name), megapixels)
    usage = usage_of(name, layer, **arguments)
    layer.get_image().delete()
    return usage


def median_usage(repeats: int, name: str, megapixels: float, **arguments: Any) -> Usage:
    runs = [run_procedure(name, megapixels, **arguments) for _ in range(repeats)]
    return sorted(runs, key=lambda usage: usage.seconds)[repeats // 2]


def report_sizes(options: argparse.Namespace) -> None:
    print("| filter | megapixels | seconds | cores busy | plug-in's peak, MB "
          "| time per pixel, against the first size |\n|---|---|---|---|---|---|")
    for name in options.filters:
        first = 0.0
        for megapixels in options.megapixels:
            usage = median_usage(1 if first else options.repeats, name, megapixels)
            first = first or usage.seconds / megapixels
            print(f"| {name} | {megapixels:g} | {usage.seconds:.2f} "
                  f"| {usage.cpu_seconds / usage.seconds:.2f} | {usage.peak_megabytes:.0f} "
                  f"| {usage.seconds / megapixels / first:.2f} |", flush=True)


def report_overlap(options: argparse.Namespace) -> None:
    megapixels = options.megapixels[0]
    width, height = size_of(megapixels)
    pixels = np.pad(patch_for("mls"), ((0, height), (0, width), (0, 0)), "wrap")[:height, :width]
    pixels = np.ascontiguousarray(pixels)
    result = np.ones_like(pixels)
    start = time.perf_counter()
    librefit.mls(pixels, result, threads=options.threads)
    core = time.perf_counter() - start
    moving = median_usage(options.repeats, "dtv", megapixels, iterations=0, lambda_=1).seconds
    both = median_usage(options.repeats, "mls", megapixels).seconds
    print(f"\nmls at {megapixels:g} megapixels: the core alone {core:.2f} s; a procedure that only "
          f"moves the pixels {moving:.2f} s; the real one {both:.2f} s, which is "
          f"{both / (core + moving):.2f} of their sum.", flush=True)


def run_operation(name: str, megapixels: float, side: int) -> float:
    from session import Gegl
    patch, (width, height) = patch_for(name), size_of(megapixels)
    pixels, result = (Gegl.Buffer.new(encoding(patch), 0, 0, width, height) for _ in range(2))
    tile_into(pixels, patch, width, height)
    graph = Gegl.Node()
    source, node = graph.create_child("gegl:buffer-source"), graph.create_child(f"refit:{name}")
    source.set_property("buffer", pixels)
    source.link(node)

    start = time.perf_counter()
    for y in range(0, height, side):
        for x in range(0, width, side):
            piece = Gegl.Rectangle.new(x, y, min(side, width - x), min(side, height - y))
            node.blit_buffer(result, piece, 0, Gegl.AbyssPolicy.NONE)
    return time.perf_counter() - start


def report_pieces(options: argparse.Namespace) -> None:
    print(f"\n| operation | one request, s | {PIECE}×{PIECE} pieces, s | ratio |")
    print("|---|---|---|---|")
    for name in options.filters:
        whole, pieces = (
            statistics.median(run_operation(name, options.megapixels[0], side)
                              for _ in range(options.repeats)) for side in (1 << 20, PIECE))
        print(f"| refit:{name} | {whole:.2f} | {pieces:.2f} | {pieces / whole:.2f} |", flush=True)


def report_scratch(options: argparse.Namespace) -> None:
    from session import Gimp, apply
    print("\n| megapixels | fill of one selected scratch, s |\n|---|---|")
    for megapixels in (1, 50):
        layer = tiled_layer(patch_for("mls"), megapixels)
        layer.get_image().select_polygon(Gimp.ChannelOps.REPLACE,
                                         [100, 100, 106, 100, 806, 700, 800, 700])
        seconds = medians(lambda: apply("fill", layer), runs=options.repeats)[0]
        print(f"| {megapixels} | {seconds:.2f} |", flush=True)
        layer.get_image().delete()


REPORTS = {"sizes": report_sizes, "overlap": report_overlap, "pieces": report_pieces,
           "scratch": report_scratch}


def inside() -> None:
    options = argparse.Namespace(**json.loads(os.environ["REFIT_OPTIONS"]))
    for part in options.parts:
        REPORTS[part](options)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megapixels", type=float, nargs="+", default=[12, 120])
    parser.add_argument("--filters", choices=FILTERS, nargs="+", default=FILTERS)
    parser.add_argument("--parts", choices=REPORTS, nargs="+", default=list(REPORTS))
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)),
                        help="GIMP's thread setting")
    parser.add_argument("--repeats", type=int, default=3, help="at the first size")
    options = parser.parse_args()

    sys.path.append(str(Path(__file__).resolve().parents[1] / "gimp"))
    from run import gimp_console
    with tempfile.NamedTemporaryFile("w") as gimprc:
        print(f"(num-processors {options.threads})", file=gimprc, flush=True)
        return gimp_console(librefit.BUILD, "import in_gimp; in_gimp.inside()",
                            {"REFIT_OPTIONS": json.dumps(vars(options))},
                            ["--gimprc", gimprc.name]).returncode


if __name__ == "__main__":
    sys.exit(main())
