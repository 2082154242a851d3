"""Remove Screen or Pattern of the built librefit."""

import ctypes
from typing import Any

import numpy as np

from librefit import Image, buffer, call, fields, initialised, source

WAVE, SCREEN, BEAT = range(3)


class Peak(ctypes.Structure):
    _fields_ = fields(kind=ctypes.c_int, frequency=ctypes.c_double * 2 * 2,
                      amplitude=ctypes.c_float * 4, doubt=ctypes.c_float)


class Pattern(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, darkest=ctypes.c_float, brightest=ctypes.c_float,
                      channels=ctypes.c_int, count=ctypes.c_int, peaks=Peak * 64)


class DescreenOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, strength=ctypes.c_double, sensitivity=ctypes.c_double)


def measure_pattern(image: Image, threads: int = 0) -> Pattern:
    pattern = initialised(Pattern, "refit_pattern_init")
    pixels = buffer(image)
    call("refit_pattern_measure", pattern, None, source(pixels), threads=threads)
    return pattern


def descreen(image: Image, threads: int = 0, measured: Pattern | None = None,
             **values: Any) -> Image:
    """Measures the image too, unless `measured` is given."""
    out = np.empty_like(image)
    options = initialised(DescreenOptions, "refit_descreen_options_init", **values)
    call("refit_descreen", options, measured, buffer(image), buffer(out), threads=threads)
    return out
