"""refit_match, called on NumPy arrays."""

import ctypes
from typing import Any

import numpy as np

from librefit import LIB, Image, buffer, call, fields, initialised, source

AUTO, PIXELS, PALETTE = range(3)
LIB.refit_look_to_cube.restype = ctypes.c_size_t


class MatchOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, pairing=ctypes.c_int, strength=ctypes.c_double,
                      keep_brightness=ctypes.c_bool)


class Look:
    """What gives `image` the colours of `reference`."""

    def __init__(self, image: Image, reference: Image, pairing: int = AUTO) -> None:
        self.handle = ctypes.c_void_p()
        options = initialised(MatchOptions, "refit_match_options_init", pairing=pairing)
        ours, theirs = buffer(image), buffer(reference)
        call("refit_match_analyse", options, source(ours), source(theirs),
             ctypes.byref(self.handle))
        self.pairing: int = LIB.refit_look_pairing(self.handle)

    def __del__(self) -> None:
        LIB.refit_look_free(self.handle)

    def apply(self, image: Image, out: Image | None = None, threads: int = 0,
              **values: Any) -> Image:
        out = np.empty_like(image) if out is None else out
        options = initialised(MatchOptions, "refit_match_options_init", **values)
        call("refit_match", options, self.handle, buffer(image), buffer(out), threads=threads)
        return out

    def cube(self) -> str:
        options = ctypes.byref(initialised(MatchOptions, "refit_match_options_init"))
        size = LIB.refit_look_to_cube(self.handle, options, None, ctypes.c_size_t(0)) + 1
        text = ctypes.create_string_buffer(size)
        LIB.refit_look_to_cube(self.handle, options, text, ctypes.c_size_t(size))
        return text.value.decode()
