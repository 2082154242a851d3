"""Runs inside GIMP: makes XCF files in the current folder, and describes those in out/."""

import json
from pathlib import Path

from gi.repository import Gegl, Gimp, Gio

BATCH = Gimp.RunMode.NONINTERACTIVE


def file(name):
    return Gio.File.new_for_path(str(name))


def make():
    def save(image, name):
        Gimp.file_save(BATCH, image, file(f"in/{name}.xcf"), None)
        Gimp.file_save(BATCH, image, file(f"shown/{name}.png"), None)

    image = Gimp.file_load(BATCH, file("base.png"))
    save(image, "single")

    selected = image.duplicate()
    selected.select_rectangle(Gimp.ChannelOps.REPLACE, 0, 0, 20, 32)
    save(selected, "selected")

    image.get_layers()[0].set_lock_content(True)
    save(image, "locked")

    group = Gimp.GroupLayer.new(image, "group")
    image.insert_layer(group, None, 0)
    patch = Gimp.file_load_layer(BATCH, image, file("base.png"))
    image.insert_layer(patch, group, 0)
    patch.set_offsets(30, 10)
    patch.set_opacity(60)
    Gimp.context_set_foreground(Gegl.Color.new("red"))
    text = Gimp.TextLayer.new(image, "A", Gimp.context_get_font(), 20, Gimp.Unit.pixel())
    image.insert_layer(text, None, 0)
    text.set_name("caption")
    save(image, "stack")


def describe():
    found = {}
    for path in Path("out").glob("*.xcf"):
        image = Gimp.file_load(BATCH, file(path))
        found[path.stem] = [{
            "name": layer.get_name(), "visible": layer.get_visible(), "text": layer.is_text_layer(),
            "effects": [effect.get_operation_name() for effect in layer.get_filters()],
        } for layer in image.get_layers()]
        Gimp.file_save(BATCH, image, file(path.with_suffix(".png")), None)
    Path("layers.json").write_text(json.dumps(found))
