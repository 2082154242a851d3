"""refit_heal, called on NumPy arrays."""

import ctypes
from contextlib import contextmanager
from typing import Any, Iterator

import numpy as np

from librefit import LIB, Image, Source, buffer, call, fields, initialised, source


class HealOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, reach=ctypes.c_int, grow=ctypes.c_int,
                      seed=ctypes.c_uint32, transparent=ctypes.c_bool, draft=ctypes.c_bool)


@contextmanager
def analysed(image: Source, selection: Source | None, threads: int = 0,
             **values: Any) -> Iterator[ctypes.c_void_p]:
    options = initialised(HealOptions, "refit_heal_options_init", **values)
    handle = ctypes.c_void_p()
    call("refit_heal_analyse", options, image, selection, None, ctypes.byref(handle),
         threads=threads)
    try:
        yield handle
    finally:
        LIB.refit_heal_free(handle)


def heal(image: Image, selection: Image, threads: int = 0, **values: Any) -> Image:
    """Heals where `selection`, of one channel, is above 0."""
    pixels, selected, out = buffer(image), buffer(selection), np.empty_like(image)
    with analysed(source(pixels), source(selected), threads, **values) as handle:
        call("refit_heal", handle, pixels, buffer(out), threads=threads)
    return out
