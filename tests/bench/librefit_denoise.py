"""The noise measurement and Denoise of the built librefit."""

import ctypes
from typing import Any

import numpy as np

from librefit import Image, Rect, buffer, call, fields, initialised, source

SCALES, LEVELS, PLACES = 5, 8, 8
IMPULSES_AUTO, IMPULSES_ON, IMPULSES_OFF = range(3)
EFFORT_NORMAL, EFFORT_BEST = range(2)
JPEG_AUTO, JPEG_OFF = range(2)


class JpegTrace(ctypes.Structure):
    _fields_ = fields(x=ctypes.c_int, y=ctypes.c_int, chroma_width=ctypes.c_int,
                      chroma_height=ctypes.c_int, step=ctypes.c_float * 8 * 8 * 2)


class Noise(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, sigma=ctypes.c_float, luma=ctypes.c_float,
                      chroma=ctypes.c_float, impulses=ctypes.c_float,
                      by_scale=ctypes.c_float * SCALES * 2, by_brightness=ctypes.c_float * LEVELS,
                      darkest=ctypes.c_float, brightest=ctypes.c_float, clipping=ctypes.c_float,
                      salt_pepper=ctypes.c_float, grey=ctypes.c_bool, bounded=ctypes.c_bool,
                      version=ctypes.c_int64, by_place=ctypes.c_float * PLACES * PLACES,
                      area=Rect, toe=ctypes.c_float, jpeg=JpegTrace,
                      dithered=ctypes.c_bool, unit=ctypes.c_double)


class DenoiseOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, noise=ctypes.c_double, strength=ctypes.c_double,
                      chroma=ctypes.c_double, impulses=ctypes.c_int, effort=ctypes.c_int,
                      jpeg=ctypes.c_int)


def measure(image: Image, threads: int = 0) -> Noise:
    noise = initialised(Noise, "refit_noise_init")
    pixels = buffer(image)
    call("refit_noise_measure", noise, source(pixels), threads=threads)
    return noise


def denoise(image: Image, out: Image | None = None, threads: int = 0,
            measured: Noise | None = None, **values: Any) -> Image:
    """Measures the image too, unless `measured` is given."""
    out = np.empty_like(image) if out is None else out
    options = initialised(DenoiseOptions, "refit_denoise_options_init", **values)
    call("refit_denoise", options, measured, buffer(image), buffer(out), threads=threads)
    return out
