"""The refit command on files: its start, a folder beside the core and OpenCV, and its memory."""

import argparse
import os
import struct
import subprocess
import sys
import tempfile
import time
import zlib
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from skimage.data import coffee

import cases
from librefit import BUILD
from librefit_denoise import denoise
from timing import medians

CAT = Path(__file__).resolve().parents[2] / "samples/noisy-cat.jpg"
FILES, WIDTH, HEIGHT = 100, 400, 300
BEST_JPEG = [cv2.IMWRITE_JPEG_QUALITY, 95]


def run(*words: object) -> None:
    subprocess.run([*map(str, words), "--quiet"], check=True)


def start(refit: str, peer: str | None, folder: Path) -> None:
    """A BMP output takes the way through GIMP."""
    other = (peer, folder / "cat.jpg") if peer else (refit, folder / "cat.bmp")
    ours, theirs = medians(partial(run, refit, "denoise", CAT, folder / "cat.jpg"),
                           partial(run, other[0], "denoise", CAT, other[1]))
    print(f"The sample cat: {ours:.2f} s, and {theirs:.2f} s "
          f"{'with the other command' if peer else 'through GIMP'}: "
          f"{ours / theirs:.3f} of the time (target: 0.1)\n")


def with_opencv(source: Path, target: Path) -> None:
    for path in source.iterdir():
        result = denoise(cv2.imread(str(path)).astype(np.float32) / 255)
        cv2.imwrite(str(target / path.name), cv2.convertScaleAbs(result.clip(0), alpha=255))


def size_of(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.iterdir()) / 1e6


def folders(refit: str, folder: Path) -> None:
    print(f"| {FILES} files of {WIDTH}×{HEIGHT} | refit denoise | the core and OpenCV | ratio "
          "(target: 1.5) | MB written by each |\n|---|---|---|---|---|")
    rng = np.random.RandomState(1)
    for extension in "png", "jpg":
        source, ours, theirs = (folder / f"{name}-{extension}" for name in ("in", "ours", "theirs"))
        source.mkdir()
        theirs.mkdir()
        for index in range(FILES):
            crop = coffee()[index:index + HEIGHT, 2 * index:2 * index + WIDTH]
            cv2.imwrite(str(source / f"{index}.{extension}"), cases.noise(crop, rng, 10), BEST_JPEG
                        if extension == "jpg" else [])
        command, peer = medians(partial(run, refit, "denoise", source, ours),
                                partial(with_opencv, source, theirs), runs=3, budget=8)
        print(f"| {extension} | {command:.2f} s | {peer:.2f} s | {command / peer:.2f} | "
              f"{size_of(ours):.1f}, {size_of(theirs):.1f} |", flush=True)


def peak(*words: object) -> tuple[int, float, float]:
    """The exit status, seconds and megabytes. A small Python stands between, as a process that
    is started from here would count our own memory as its first."""
    before = time.perf_counter()
    script = ("import os, resource, sys; print(os.spawnvp(os.P_WAIT, sys.argv[1], sys.argv[1:]), "
              "resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    status, kibibytes = subprocess.run([sys.executable, "-c", script, *map(str, words), "--quiet"],
                                       capture_output=True, check=True).stdout.split()
    return int(status), time.perf_counter() - before, int(kibibytes) * 1024 / 1e6


def memory(refit: str, folder: Path, megapixels: float) -> None:
    width = round((megapixels * 1e6 * 4 / 3) ** 0.5)
    height = width * 3 // 4
    tile = cases.noise(coffee(), np.random.RandomState(1), 10)
    picture = np.tile(tile, (height // 400 + 1, width // 600 + 1, 1))[:height, :width]
    scratches = np.zeros((height, width), np.uint8)
    scratches[::500] = 255
    os.chdir(folder)
    cv2.imwrite("a.jpg", picture, [cv2.IMWRITE_JPEG_PROGRESSIVE, 1, cv2.IMWRITE_JPEG_QUALITY, 80])
    cv2.imwrite("a.tif", picture[..., 1].astype(np.float32))
    cv2.imwrite("mask.png", scratches)
    print(f"\n| {megapixels:g} megapixels | seconds | MB (target: 500) |\n|---|---|---|")
    for name, words in [
            ("denoise, progressive JPEG to PNG", "denoise a.jpg b.png"),
            ("fill with a mask, float TIFF to FITS", "fill --mask=mask.png a.tif b.fits")]:
        status, seconds, megabytes = peak(refit, *words.split())
        if status:
            raise RuntimeError(f"refit {words} has failed")
        print(f"| {name} | {seconds:.1f} | {megabytes:.0f} |", flush=True)

    data = bytearray(Path("mask.png").read_bytes())
    data[16:24] = struct.pack(">II", 100000, 100000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    Path("claim.png").write_bytes(data)
    status, seconds, megabytes = peak(refit, "denoise", "claim.png", "b.png")
    print(f"| a header that claims 10 gigapixels: exit status {status} | {seconds:.2f} | "
          f"{megabytes:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=["start", "folders", "memory"])
    parser.add_argument("--refit", default=str(BUILD / "plugin/batch/refit"), help="the command")
    parser.add_argument("--beside", metavar="REFIT", help="another one, to compare the start with")
    parser.add_argument("--megapixels", type=float, default=120)
    options = parser.parse_args()
    parts = options.parts or ["start", "folders", "memory"]
    with tempfile.TemporaryDirectory(dir=BUILD) as name:  # /tmp may be in memory.
        if "start" in parts:
            start(options.refit, options.beside, Path(name))
        if "folders" in parts:
            folders(options.refit, Path(name))
        if "memory" in parts:
            memory(options.refit, Path(name), options.megapixels)


if __name__ == "__main__":
    main()
