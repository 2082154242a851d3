"""Runs the built refit command on files in a scratch folder."""

import json
import os
import struct
import subprocess
import tempfile
import unittest
import zlib
from pathlib import Path

import numpy as np
from PIL import Image

import sanitizers
import warm

CHECKOUT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ["REFIT_BUILD"])
REFIT = BUILD / "plugin/batch/refit"
PROFILES = Path("/usr/share/color/icc/ghostscript")  # GIMP depends on Ghostscript

# Changes no pixel, so that all a test sees is the work of loading and exporting.
IDENTITY = ("dtv", "lambda=1", "iterations=0")


def clean(width=48, height=32):
    """Ramps and an edge on 0..1, unlike any of its rotations and mirror images."""
    y, x = np.mgrid[0:1:height * 1j, 0:1:width * 1j]
    return np.dstack([0.2 + 0.6 * x, 0.2 + 0.6 * y, 0.25 + 0.5 * (x > 0.3)])


def to_bytes(picture):
    return (picture * 255).round().clip(0, 255).astype(np.uint8)


def noisy(width=48, height=32, level=10):
    noise = np.random.default_rng(1).normal(0, level / 255, (height, width, 3))
    return to_bytes(clean(width, height) + noise)


def distance(a, b):
    assert np.shape(a) == np.shape(b), f"{np.shape(a)} is not {np.shape(b)}"
    return float(np.sqrt(np.mean((np.asarray(a, float) - np.asarray(b, float)) ** 2)))


def magick(*words):
    return subprocess.run(["magick", *map(str, words)], check=True, capture_output=True).stdout


def exiftool(*words):
    return subprocess.run(["exiftool", "-q", *words], check=True, capture_output=True).stdout


def png_chunk(name, data):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


class Scratch(unittest.TestCase):
    """Each test has a folder of its own, and the command has another for its home."""

    @classmethod
    def make_folders(cls, add_cleanup):
        scratch = tempfile.TemporaryDirectory(prefix="refit-test-")
        add_cleanup(scratch.cleanup)
        cls.here, cls.home, cls.tmp = (Path(scratch.name, name) for name in ("here", "home", "tmp"))
        for folder in cls.here, cls.home, cls.tmp:
            folder.mkdir()
        warm.fill_cache(cls.home / ".cache")

    def setUp(self):
        self.make_folders(self.addCleanup)

    @classmethod
    def environment(cls, **changes):
        kept = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
        return kept | {"HOME": str(cls.home), "TMPDIR": str(cls.tmp),
                       "GEGL_PATH": os.environ["REFIT_STOCK_OPERATIONS"]} | changes

    @classmethod
    def refit(cls, *words, before=(), **environment):
        before = sanitizers.without_memory_cap(list(before))
        return subprocess.run([*before, REFIT, *words], cwd=cls.here, capture_output=True,
                              env=cls.environment(**environment), errors="surrogateescape",
                              timeout=300)

    @classmethod
    def succeed(cls, *words, **options):
        result = cls.refit(*words, **options)
        assert result.returncode == 0, f"status {result.returncode}: {result.stderr}"
        return result

    @classmethod
    def path(cls, name):
        path = cls.here / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    @classmethod
    def save(cls, name, pixels=None, **options):
        pixels = noisy() if pixels is None else pixels
        image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
        image.save(cls.path(name), **options)
        return cls.path(name)

    @classmethod
    def image(cls, name):
        with Image.open(cls.here / name) as image:
            image.load()
            return image

    @classmethod
    def pixels(cls, name):
        return np.asarray(cls.image(name))

    @classmethod
    def tags(cls, name):
        listing = subprocess.check_output(["exiftool", "-json", "-n", cls.here / name])
        return json.loads(listing)[0]

    @staticmethod
    def said(result, name):
        """The warnings and errors about one file."""
        return "\n".join(line for line in result.stderr.splitlines()
                         if line.startswith(f"refit: {name}: "))

    def names(self, folder="."):
        return sorted(os.listdir(self.here / folder))

    def assert_same(self, a, b):
        self.assertEqual(distance(a, b), 0)

    def assert_identical(self, a, b):
        """In type and shape, and bit for bit."""
        self.assertEqual((a.dtype.name, a.shape), (b.dtype.name, b.shape))
        self.assertTrue(a.tobytes() == b.astype(a.dtype).tobytes(), "the values differ")

    def assert_fails(self, result, status, *phrases):
        self.assertEqual(result.returncode, status, result.stderr)
        for phrase in phrases:
            self.assertIn(phrase, result.stderr)


class SharedScratch(Scratch):
    """One folder for all tests of the class, so that they share one start of GIMP."""

    @classmethod
    def setUpClass(cls):
        cls.make_folders(cls.addClassCleanup)

    def setUp(self):
        pass
