"""Restores damaged photographs with Refit and its peers, and prints PSNR, SSIM and time.

A peer is shown at the best of its settings. The exit status is 1 if Refit misses a target. Each
module quality_*.py beside this one adds its CASES.
"""

import argparse
import importlib
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from skimage.metrics import structural_similarity

from cases import COLLECTIONS, Case, Picture, Restorer, read, to_bytes
from librefit import BUILD

CROP, ZOOM, CAPTION = 128, 2, 34  # of a picture on the contact sheet


@dataclass
class Score:
    name: str
    pictures: list[Picture]
    psnr: float
    seconds: float  # for one picture


def all_cases() -> dict[str, Case]:
    modules = sorted(path.stem for path in Path(__file__).parent.glob("quality_*.py"))
    return {case.name: case for name in modules for case in importlib.import_module(name).CASES}


def score(name: str, restore: Restorer, pairs: list[tuple[Picture, Picture]]) -> Score:
    start = time.perf_counter()
    results = [restore(damaged) for damaged, _ in pairs]
    seconds = (time.perf_counter() - start) / len(pairs)
    pictures = [to_bytes(result) for result in results]
    psnr = np.mean([cv2.PSNR(picture, clean) for picture, (_, clean) in zip(pictures, pairs)])
    return Score(name, pictures, float(psnr), seconds)


def report(case: Case, result: Score, cleans: list[Picture], remark: str = "") -> None:
    ssim = np.mean([structural_similarity(picture, clean, channel_axis=-1)
                    for picture, clean in zip(result.pictures, cleans)])
    print(f"{case.name:18} {result.name:36} {result.psnr:6.2f} {ssim:7.4f} {result.seconds:8.3f}"
          f"  {remark}".rstrip(), flush=True)


def thumbnail(picture: Picture, *caption: str, side: int = CROP) -> Picture:
    top, left = (max(0, (length - side) // 2) for length in picture.shape[:2])
    crop = picture[top:top + side, left:left + side, :3 if picture.shape[2] >= 3 else 1]
    crop = crop.repeat(ZOOM, 0).repeat(ZOOM, 1)
    tile = np.full((side * ZOOM + CAPTION, side * ZOOM + 2, 3), 255, np.uint8)
    tile[CAPTION:CAPTION + crop.shape[0], :crop.shape[1]] = crop
    for line, text in enumerate(caption):
        cv2.putText(tile, text, (2, 14 + 14 * line), cv2.FONT_HERSHEY_SIMPLEX, 0.4, (0, 0, 0), 1,
                    cv2.LINE_AA)
    return tile


def sheet_row(case: Case, pair: tuple[Picture, Picture], scores: list[Score], i: int) -> Picture:
    damaged, clean = pair
    return np.hstack([thumbnail(clean, "clean"), thumbnail(damaged, case.name)] + [
        thumbnail(s.pictures[i], s.name, f"{cv2.PSNR(s.pictures[i], clean):.2f} dB")
        for s in scores])


def write_sheet(path: Path, rows: list[Picture]) -> None:
    width = max(row.shape[1] for row in rows)
    padded = [np.pad(row, ((0, 0), (0, width - row.shape[1]), (0, 0)), constant_values=255)
              for row in rows]
    if not cv2.imwrite(str(path), np.vstack(padded)):
        sys.exit(f"cannot write {path}")
    print(f"contact sheet: {path}")


def parse(cases: dict[str, Case]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench quality", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of: {', '.join(cases)}")
    parser.add_argument("--alone", action="store_true", help="run no peer; they are slow")
    parser.add_argument("--peer", default="", help="run only peers whose name contains this")
    parser.add_argument("--collection", choices=COLLECTIONS, default="held-out")
    parser.add_argument("--images", nargs="+", type=Path, help="use these files instead")
    parser.add_argument("--sheet", type=Path, default=BUILD / "quality.png")
    parser.add_argument("--rows", type=int, default=1, help="photographs of a case on the sheet")
    arguments = parser.parse_args()
    for name in arguments.cases:
        if name not in cases:
            parser.error(f"there is no case '{name}'; there are {', '.join(cases)}")
    if arguments.rows < 1:
        parser.error("--rows must be 1 or more")
    return arguments


def main() -> int:
    cases = all_cases()
    arguments = parse(cases)
    photographs = ({path.stem: read(path) for path in arguments.images} if arguments.images
                   else COLLECTIONS[arguments.collection]())
    has_targets = not arguments.images and arguments.collection == "held-out"
    print(f"{'case':18} {'filter':36} {'PSNR':>6} {'SSIM':>7} {'seconds':>8}")
    rows: list[Picture] = []
    missed = False
    for case in (cases[name] for name in arguments.cases or cases):
        pairs = [case.pair(name, photograph) for name, photograph in photographs.items()]
        cleans = [clean for _, clean in pairs]
        scores, remark = [score("Refit", case.refit, pairs)], ""
        if has_targets and case.target:
            missed |= scores[0].psnr < case.target
            remark = f"target {case.target}" + (": MISSED" if scores[0].psnr < case.target else "")
        report(case, scores[0], cleans, remark)
        for peer, settings in case.peers.items():
            if not arguments.alone and arguments.peer.lower() in peer.lower():
                tried = (score(f"{peer} {s}".strip(), run, pairs) for s, run in settings.items())
                scores.append(max(tried, key=lambda result: result.psnr))
                report(case, scores[-1], cleans)
        rows += [sheet_row(case, pair, scores, i) for i, pair in enumerate(pairs[:arguments.rows])]
    write_sheet(arguments.sheet, rows)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
