"""The running GIMP, in terms of NumPy arrays of shape (height, width, components)."""

import unittest

import gi
import numpy as np

gi.require_version("Gimp", "3.0")
gi.require_version("Gegl", "0.4")
from gi.repository import Gegl, Gimp, Gio  # noqa: E402

Gegl.init(None)
Precision = Gimp.Precision
PERCEPTUAL = {1: "Y' float", 2: "Y'A float", 3: "R'G'B' float", 4: "R'G'B'A float"}
LINEAR = {count: name.replace("'", "") for count, name in PERCEPTUAL.items()}
LAYER_TYPES = {1: Gimp.ImageType.GRAY_IMAGE, 2: Gimp.ImageType.GRAYA_IMAGE,
               3: Gimp.ImageType.RGB_IMAGE, 4: Gimp.ImageType.RGBA_IMAGE}


class Refused(Exception):
    """A procedure failed, with this message."""


def extent(drawable):
    return Gegl.Rectangle.new(0, 0, drawable.get_width(), drawable.get_height())


def components(drawable):
    return (3 if drawable.is_rgb() else 1) + drawable.has_alpha()


def write(drawable, pixels, formats=PERCEPTUAL):
    buffer = drawable.get_buffer()
    buffer.set(extent(drawable), formats[pixels.shape[2]], pixels.astype(np.float32).tobytes())
    buffer.flush()
    drawable.update(0, 0, drawable.get_width(), drawable.get_height())


def read(drawable, formats=PERCEPTUAL):
    data = drawable.get_buffer().get(extent(drawable), 1, formats[components(drawable)],
                                     Gegl.AbyssPolicy.NONE)
    return np.frombuffer(data, np.float32).reshape(drawable.get_height(), drawable.get_width(), -1)


def stored(drawable):
    """The bytes of each pixel, as GIMP keeps them."""
    data = drawable.get_buffer().get(extent(drawable), 1, None, Gegl.AbyssPolicy.NONE)
    return np.frombuffer(data, np.uint8).reshape(drawable.get_height(), drawable.get_width(), -1)


def add_layer(image, pixels, offset=(0, 0), formats=PERCEPTUAL):
    height, width, count = pixels.shape
    layer = Gimp.Layer.new(image, "picture", width, height, LAYER_TYPES[count], 100,
                           Gimp.LayerMode.NORMAL)
    image.insert_layer(layer, None, 0)
    layer.set_offsets(*offset)
    write(layer, pixels, formats)
    return layer


def new_layer(pixels, precision=Precision.FLOAT_NON_LINEAR, formats=PERCEPTUAL):
    """The only layer of a new image."""
    height, width, count = pixels.shape
    base = Gimp.ImageBaseType.RGB if count > 2 else Gimp.ImageBaseType.GRAY
    image = Gimp.Image.new_with_precision(width, height, base, precision)
    return add_layer(image, pixels, formats=formats)


def select(image, x, y, width, height, feather=0):
    image.select_rectangle(Gimp.ChannelOps.REPLACE, x, y, width, height)
    if feather:
        Gimp.Selection.feather(image, feather)


def select_mask(image, mask):
    channel = Gimp.Selection.save(image)
    write(channel, mask[..., None], LINEAR)
    image.select_item(Gimp.ChannelOps.REPLACE, channel)
    image.remove_channel(channel)


def coverage(image):
    return read(image.get_selection(), LINEAR)[..., 0]


def filter_names():
    """Of all that Refit has registered."""
    names = Gimp.get_pdb().query_procedures("^plug-in-refit-", *[".*"] * 7)
    assert names, "GIMP has not loaded the plug-in"
    return sorted(name.removeprefix("plug-in-refit-") for name in names)


def procedure_of(name):
    return Gimp.get_pdb().lookup_procedure(f"plug-in-refit-{name}")


def menu_of(name):
    """The way to a filter: its menus in English, then its title."""
    [path] = procedure_of(name).get_menu_paths()
    title = procedure_of(name).get_menu_label().replace("_", "").rstrip(".…").strip()
    return *(menu for menu in path.split("/")[1:] if not menu.startswith("[")), title


def call(name, **arguments):
    """Returns the procedure's values, without its status."""
    procedure = Gimp.get_pdb().lookup_procedure(name)
    config = procedure.create_config()
    for key, value in arguments.items():
        setter = config.set_core_object_array if isinstance(value, list) else config.set_property
        setter(key.strip("_").replace("_", "-"), value)
    result = procedure.run(config)
    if result.index(0) != Gimp.PDBStatusType.SUCCESS:
        raise Refused(Gimp.get_pdb().get_last_error())
    return [result.index(index) for index in range(1, result.length())]


def apply(name, *drawables, run_mode=Gimp.RunMode.NONINTERACTIVE, **arguments):
    return call(f"plug-in-refit-{name}", run_mode=run_mode, image=drawables[0].get_image(),
                drawables=list(drawables), **arguments)


def filtered(name, pixels, precision=Precision.FLOAT_NON_LINEAR, **arguments):
    layer = new_layer(pixels, precision)
    apply(name, layer, **arguments)
    return read(layer)


def script_fu(script):
    call("plug-in-script-fu-eval", run_mode=Gimp.RunMode.NONINTERACTIVE, script=script)


def with_effects(layer):
    """The layer's pixels as its effects show them. Merges them, as GIMP has no other way."""
    layer.merge_filters()
    return read(layer)


def load(path):
    return Gimp.file_load(Gimp.RunMode.NONINTERACTIVE, Gio.File.new_for_path(str(path)))


def save(image, path):
    assert Gimp.file_save(Gimp.RunMode.NONINTERACTIVE, image, Gio.File.new_for_path(str(path)))


class Case(unittest.TestCase):
    def tearDown(self):
        for image in Gimp.get_images():
            image.delete()

    def shortDescription(self):
        return self.id().replace("test_", "")

    def assert_same(self, actual, expected, within=0):
        np.testing.assert_allclose(actual, expected, rtol=0, atol=within, equal_nan=False)
