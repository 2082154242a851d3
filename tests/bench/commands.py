"""Peers that are commands. Their times include starting, and reading and writing a PNG."""

import subprocess
import tempfile
from pathlib import Path

import cv2
import numpy as np

from cases import Picture, Restorer


def command(*arguments: str) -> Restorer:
    """A command that turns in.png into out.png."""
    def restore(picture: Picture) -> Picture:
        with tempfile.TemporaryDirectory() as folder:
            cv2.imwrite(str(Path(folder, "in.png")), picture)
            subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
            colours = cv2.IMREAD_COLOR if picture.shape[2] >= 3 else cv2.IMREAD_GRAYSCALE
            out = cv2.imread(str(Path(folder, "out.png")), colours | cv2.IMREAD_ANYDEPTH)
        return out / 257 if out.dtype == np.uint16 else out
    return restore


def gegl(*operation: str) -> Restorer:
    return command("gegl", "in.png", "-o", "out.png", "--", *operation)


def gmic(pipeline: str) -> Restorer:
    return command("gmic", "in.png", *pipeline.split(), "cut", "0,255", "round", "o", "out.png")
