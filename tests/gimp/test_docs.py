"""The manual against the real procedures."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from pictures import noisy, scene
from session import (Case, Gimp, Precision, filter_names, load, menu_of, new_layer, procedure_of,
                     read, save, script_fu)

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "parameters.md").read_text("utf-8")
OBJECTS = {"GimpChannel": "a channel", "GimpDrawable": "a drawable"}


def section_of(name):
    return re.search(rf"^## `{name}`$(.*?)^## ", PAGE, re.S | re.M)[1].replace("`", "")


def documented(name):
    """Rows of (argument, values, default) in the filter's section."""
    rows = re.findall(r"^\| (\S+) \| (.*?) \| (\S+) \|", section_of(name), re.M)[1:]
    return [(argument, [float(end) for end in values.split(" to ")], float(default))
            if " to " in values else (argument, values, default)
            for argument, values, default in rows]


def registered(spec):
    if spec.value_type.name in OBJECTS:
        return spec.name, OBJECTS[spec.value_type.name], "none"
    default = spec.get_default_value()
    if isinstance(default, bool):
        return spec.name, "boolean", str(default).lower()
    if default == "":
        return spec.name, "text", "empty"
    if isinstance(default, str):
        return spec.name, ", ".join(Gimp.param_spec_choice_get_choice(spec).list_nicks()), default
    return spec.name, [spec.minimum, spec.maximum], default


class Parameters(Case):
    maxDiff = None

    def test_every_procedure_is_described_as_it_is_registered(self):
        self.assertEqual(sorted(re.findall(r"^## `(.*)`$", PAGE, re.M)), filter_names())
        for name in filter_names():
            self.assertEqual(documented(name),
                             [registered(spec) for spec in procedure_of(name).get_arguments()[3:]])
            self.assertIn("\n" + " ▸ ".join(menu_of(name)) + "…", section_of(name))


class Scripting(Case):
    def run_examples(self, pattern, count, run):
        examples = re.findall(rf"^```{pattern}^```", (DOCS / "scripting.md").read_text("utf-8"),
                              re.S | re.M)
        self.assertEqual(len(examples), count)
        for example in examples:
            with tempfile.TemporaryDirectory() as folder:
                pixels = noisy(scene())
                save(new_layer(pixels, Precision.U8_NON_LINEAR).get_image(), f"{folder}/photo.png")
                run(re.sub(r"\w+\.png", rf"{folder}/\g<0>", example))
                result = read(load(f"{folder}/result.png").get_layers()[0])[..., :3]
            self.assertGreater(np.abs(result - pixels).max(), 0.05)
            self.assertLess(np.abs(result - scene()).mean(), np.abs(pixels - scene()).mean())

    def test_script_fu(self):
        self.run_examples(r"scheme\n(.*?)", 2, script_fu)

    def test_python(self):
        self.run_examples(r"python\n(.*?)", 2, lambda code: exec(code, {}))

    def test_the_gegl_command(self):
        self.run_examples(r"sh\n(gegl .*?)", 1,
                          lambda line: subprocess.run(line.split(), check=True))
