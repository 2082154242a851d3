"""The dialog's preview without a window. Runs inside GIMP's Python."""
import ctypes
import os
from ctypes import c_bool, c_char_p, c_double, c_int, c_void_p

import numpy as np

from session import Gimp, components

ORIGINAL, RESULT, DIFFERENCE, KNOTS = range(4)

LIB = ctypes.CDLL(os.path.join(os.environ["REFIT_BUILD"], "tests/ui/probe.so"))
for name, result, *parameters in [
    ("new", c_void_p, c_char_p, c_void_p, c_int, c_void_p),
    ("free", None, c_void_p),
    ("look", None, c_void_p, *[c_int] * 5),
    ("turn", c_char_p, c_void_p, ctypes.POINTER(c_bool)),
    ("layer", ctypes.POINTER(ctypes.c_uint32), c_void_p, c_int),
    ("progress", c_double, c_void_p),
    ("snr", c_double, c_void_p),
    ("analysis", c_void_p, c_void_p),
]:
    function = getattr(LIB, f"probe_{name}")
    function.restype, function.argtypes = result, parameters

address = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi))


class Preview:
    """With `record`, `rendered` holds the floats that were rendered, and NaN elsewhere."""

    def __init__(self, name, drawable, record=True, **settings):
        self.config = Gimp.get_pdb().lookup_procedure(f"plug-in-refit-{name}").create_config()
        self.set(**settings)
        shape = drawable.get_height(), drawable.get_width(), components(drawable)
        self.rendered = np.full(shape, np.nan, np.float32) if record else None
        self.handle = LIB.probe_new(name.encode(), address(self.config.__gpointer__, None),
                                    drawable.get_id(),
                                    self.rendered.ctypes.data if record else None)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        LIB.probe_free(self.handle)

    def set(self, **settings):
        for key, value in settings.items():
            self.config.set_property(key.replace("_", "-"), value)

    def look(self, x, y, width, height, shrink=1):
        self.shape = height, width
        LIB.probe_look(self.handle, x, y, width, height, shrink)

    def turn(self):
        """Lets the main loop take one step. False once the preview is complete."""
        complete = c_bool()
        if error := LIB.probe_turn(self.handle, complete):
            raise RuntimeError(error.decode())
        return not complete

    def finish(self):
        while self.turn():
            pass

    def layer(self, which):
        """In 8-bit RGB, premultiplied."""
        cells = np.ctypeslib.as_array(LIB.probe_layer(self.handle, which), self.shape)
        return np.dstack([cells >> shift & 255 for shift in (16, 8, 0)]).astype(int)

    def progress(self):
        return LIB.probe_progress(self.handle)

    def snr(self):
        return LIB.probe_snr(self.handle)

    def analysis(self):
        return LIB.probe_analysis(self.handle)
