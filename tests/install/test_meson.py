"""Plain `meson install` puts each file where it is looked for."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path


def variable(package, name):
    return subprocess.check_output(["pkg-config", f"--variable={name}", package], text=True).strip()


class MesonInstall(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.tree = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        subprocess.run(["meson", "install", "-C", os.environ["REFIT_BUILD"], "--no-rebuild",
                        "--quiet", "--destdir", cls.tree], check=True)

    def test_the_plug_in_and_its_translations_are_in_gimps_folder(self):
        folder = Path(f"{self.tree}{variable('gimp-3.0', 'gimplibdir')}/plug-ins/refit")
        self.assertTrue(os.access(folder / "refit", os.X_OK))
        self.assertTrue((folder / "locale/de/LC_MESSAGES/refit.mo").exists())

    def test_gegl_loads_the_operations_from_its_folder(self):
        folder = f"{self.tree}{variable('gegl-0.4', 'pluginsdir')}"
        found = subprocess.check_output(["gegl", "--list-all"], text=True,
                                        env=os.environ | {"GEGL_PATH": folder})
        self.assertIn("refit:mls", found.split())

    def test_the_command_does_the_main_job(self):
        [command] = self.tree.rglob("bin/refit")
        sample = Path(__file__).parents[2] / "samples/noisy-cat.jpg"
        subprocess.run([command, "mls", "--quiet", sample, self.tree / "out.png"], check=True)
        self.assertEqual((self.tree / "out.png").read_bytes()[:4], b"\x89PNG")
