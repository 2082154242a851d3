"""scripts/install from a clone that is then deleted. The tests run in the order of their names."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import warm

CHECKOUT = Path(__file__).resolve().parents[2]
USE_BOTH = """
(let* ((image (car (gimp-file-load RUN-NONINTERACTIVE "cat.jpg")))
       (layer (vector-ref (car (gimp-image-get-layers image)) 0)))
  (plug-in-refit-mls #:run-mode RUN-NONINTERACTIVE #:image image #:drawables (vector layer))
  (gimp-file-save RUN-NONINTERACTIVE image "procedure.ppm" -1)
  (gimp-drawable-merge-new-filter layer "refit:mls" "" LAYER-MODE-REPLACE 1.0 #:sigma 5.0)
  (gimp-file-save RUN-NONINTERACTIVE image "operation.ppm" -1))"""


class Install(unittest.TestCase):
    @classmethod
    def run_as_user(cls, *command, check=True, **changes):
        result = subprocess.run(command, cwd=cls.scratch, env=cls.environment | changes, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        assert not check or result.returncode == 0, result.stdout
        return result

    @classmethod
    def make_clone(cls):
        """Of the files as they are now, whether committed or not."""
        origin = cls.scratch / "origin"
        shutil.copytree(CHECKOUT, origin, symlinks=True, ignore=lambda folder, names: [
            name for name in names if Path(folder) == CHECKOUT
            and (name.startswith((".git", ".mypy", "build")) or name == "dist")])
        for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
            cls.run_as_user("git", "-C", origin, "-c", "user.name=test", "-c", "user.email=",
                            *words)
        cls.run_as_user("git", "clone", origin.as_uri(), "the clone")
        shutil.rmtree(origin)
        return cls.scratch / "the clone"

    @staticmethod
    def lend_build(clone):
        """As if the user had built the clone, and then changed one file."""
        for path in clone.rglob("*.[ch]"):
            then = (CHECKOUT / path.relative_to(clone)).stat().st_mtime_ns
            os.utime(path, ns=(then, then))
        (clone / "build").symlink_to(os.environ["REFIT_BUILD"])
        changed = clone / "plugin/batch/help.c"
        changed.write_text(changed.read_text().replace("Usage: ", "Changed usage: "))

    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.home = cls.scratch / "a user's home"
        cls.home.mkdir()
        cls.environment = {name: value for name, value in os.environ.items()
                           if not name.startswith(("XDG_", "GIMP", "GEGL", "REFIT_BUILD", "LANG"))}
        cls.environment |= warm.german() | {"HOME": str(cls.home), "LC_ALL": "C"}
        warm.fill_cache(cls.home / ".cache")
        shutil.copy(CHECKOUT / "samples/noisy-cat.jpg", cls.scratch / "cat.jpg")

        clone = cls.make_clone()
        cls.lend_build(clone)
        cls.run_as_user(clone / "scripts/install")
        cls.bundle = shutil.move(clone / "build-package/bundle", cls.scratch / "bundle")
        shutil.rmtree(clone)
        [cls.profile] = cls.home.glob(".config/GIMP/3.*")

    def traces(self):
        """Paths with our name in them, and files that mention it."""
        return [path for path in self.home.rglob("*")
                if "refit" in str(path.relative_to(self.home)).lower()
                or (path.is_file() and b"plug-in-refit" in path.read_bytes())]

    def test_1_gimp_runs_the_procedure_and_the_operation_in_german(self):
        said = self.run_as_user("gimp-console", "-d", "-f", "--quit", "-b", USE_BOTH,
                                "--batch-interpreter=plug-in-script-fu-eval", LC_ALL="de_DE.UTF-8")
        self.assertNotIn("refit", said.stdout.lower())
        self.assertNotEqual((self.scratch / "procedure.ppm").read_bytes(),
                            (self.scratch / "operation.ppm").read_bytes())
        found = (self.profile / "pluginrc").read_text("utf-8", "replace")
        self.assertRegex(found, r'"plug-in-refit-mls".*\n.*(Rauschen|Kanten)')
        self.assertIn("Filters/Enhance/", found.split('"plug-in-refit-mls"')[1][:2000])

    def test_2_the_command_gives_what_gimp_gave(self):
        self.run_as_user(self.home / ".local/bin/refit", "mls", "cat.jpg", "command.ppm")
        size = 451 * 300 * 3
        self.assertEqual((self.scratch / "command.ppm").read_bytes()[-size:],
                         (self.scratch / "procedure.ppm").read_bytes()[-size:])

    def test_2_what_changed_since_the_last_build_is_installed(self):
        said = self.run_as_user(self.home / ".local/bin/refit", "--help")
        self.assertIn("Changed usage: ", said.stdout)

    def test_3_it_says_what_is_wrong(self):
        settings = self.profile / "gimprc"
        before = settings.read_text()
        self.addCleanup(settings.write_text, before)
        settings.write_text(before + '(plug-in-path "${gimp_plug_in_dir}/plug-ins")\n')
        operations = self.bundle / "operations/refit.so"
        self.addCleanup(operations.write_bytes, operations.read_bytes())
        operations.write_bytes(b"damaged")
        result = self.run_as_user(self.bundle / "install", check=False, LC_ALL="de_DE.UTF-8")
        self.assertEqual(result.returncode, 1)
        for phrase in ("no menu entry for mls", "Preferences > Folders", "no operation refit:dtv"):
            self.assertIn(phrase, result.stdout)

    def test_4_it_notices_a_translation_that_does_not_load(self):
        (self.bundle / "locale/fr/LC_MESSAGES/refit.mo").write_bytes(b"damaged")
        result = self.run_as_user(self.bundle / "install", check=False, LC_ALL="de_DE.UTF-8")
        self.assertEqual(result.returncode, 1)
        self.assertIn("translation 'fr'", result.stdout)
        self.assertNotIn("translation 'de'", result.stdout)

    def test_5_uninstalling_leaves_nothing_and_takes_nothing_else(self):
        others = self.home / ".local/bin/another"
        others.touch()
        self.assertTrue(self.traces())
        shutil.copytree(self.profile, self.profile.with_name("3.98"))  # as a newer GIMP does
        self.run_as_user(CHECKOUT / "scripts/install", "--uninstall")
        self.assertEqual(self.traces(), [])
        self.assertTrue(others.exists())
        again = self.run_as_user(CHECKOUT / "scripts/install", "--uninstall")
        self.assertIn("not installed", again.stdout)

    def test_6_a_wrong_argument_changes_nothing(self):
        result = self.run_as_user(CHECKOUT / "scripts/install", "--uninstal", check=False)
        self.assertEqual(result.returncode, 1)
        self.assertIn("unknown argument '--uninstal'", result.stdout)
        self.assertEqual(self.traces(), [])
