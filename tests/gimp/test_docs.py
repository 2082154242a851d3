"""The manual against the real procedures."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from pictures import noisy, scene
from session import Case, Gimp, Precision, load, new_layer, read, save, script_fu

DOCS = Path(__file__).parents[2] / "docs"


def documented(name):
    """Rows of (argument, values, default) in the filter's section."""
    section = re.search(rf"^## `{name}`$(.*?)^## ", (DOCS / "parameters.md").read_text("utf-8"),
                        re.S | re.M)[1].replace("`", "")
    rows = re.findall(r"^\| (\S+) \| (.*?) \| (\S+) \|", section, re.M)[1:]
    return [(argument, [float(end) for end in values.split(" to ")], float(default))
            if " to " in values else (argument, values, default)
            for argument, values, default in rows]


def registered(spec):
    if spec.value_type.name == "GimpChannel":
        return spec.name, "a channel", "none"
    default = spec.get_default_value()
    if isinstance(default, bool):
        return spec.name, "boolean", str(default).lower()
    if isinstance(default, str):
        return spec.name, ", ".join(Gimp.param_spec_choice_get_choice(spec).list_nicks()), default
    return spec.name, [spec.minimum, spec.maximum], default


class Parameters(Case):
    maxDiff = None

    def test_every_procedure_is_described_as_it_is_registered(self):
        pdb = Gimp.get_pdb()
        names = pdb.query_procedures("^plug-in-refit-", *[".*"] * 7)
        self.assertEqual(len(names), 5)
        for name in names:
            procedure = pdb.lookup_procedure(name)
            self.assertEqual(documented(name.removeprefix("plug-in-refit-")),
                             [registered(spec) for spec in procedure.get_arguments()[3:]])
            self.assertEqual(procedure.get_menu_paths(), ["<Image>/Filters/Enhance/Refit"])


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
