"""The zip file under Wine, with a cross-built GEGL and GIMP. tests/install/windows runs this."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD, GIMP = Path(os.environ["REFIT_BUILD"]), Path(os.environ["REFIT_WINDOWS_GIMP"])
# As NAME=VALUE, for the command and the operations alike.
ARGUMENTS = {
    "denoise": [], "descreen": ["peaks=add:0.25,0.1"], "dtv": [], "enlarge": ["factor=1.5"],
    "fill": [], "mls": ["degree=4"], "warp": ["pins=20,20:20,20 90,30:99,40 50,80:50,80"],
}


def on_windows(path):
    return "Z:" + str(path).replace("/", "\\")


def pixels(path):
    read = tifffile.imread if path.suffix == ".tif" else lambda name: np.asarray(Image.open(name))
    values = read(path)
    return values / np.iinfo(values.dtype).max * 255


class UnderWine(unittest.TestCase):
    @classmethod
    def wine(cls, *words, check=True, cwd=None):
        # Not a pipe, which Wine's own services would keep open.
        with tempfile.TemporaryFile() as output:
            result = subprocess.run(["wine", *map(str, words)], cwd=cwd or cls.home,
                                    env=cls.environment, stdin=subprocess.DEVNULL, stdout=output,
                                    stderr=output, timeout=600)
            output.seek(0)
            said = output.read().decode("utf-8", "replace")
        assert not check or result.returncode == 0, said
        return result.returncode, said

    @classmethod
    def user_folder(cls, name):
        path = cls.wine("cmd", "/c", f"echo %{name}%")[1].strip()
        return Path(os.environ["WINEPREFIX"], "drive_c", *path.split("\\")[1:])

    @classmethod
    def setUpClass(cls):
        cls.home = Path(cls.enterClassContext(tempfile.TemporaryDirectory()), "a user's földer")
        cls.home.mkdir()
        [console] = GIMP.glob("bin/gimp-console*.exe")
        cls.console = on_windows(console)
        cls.environment = os.environ | {"LC_ALL": "C.UTF-8", "REFIT_GIMP": cls.console}
        cls.local = cls.user_folder("LOCALAPPDATA")
        cls.profile = cls.user_folder("APPDATA") / "GIMP"
        shutil.rmtree(cls.profile, ignore_errors=True)
        zipfile.ZipFile(os.environ["REFIT_ZIP"]).extractall(cls.home)
        [cls.installer] = cls.home.glob("*/install.cmd")
        cls.too_early = cls.wine("cmd", "/c", on_windows(cls.installer), "/quiet", check=False)
        cls.wine(cls.console, "-d", "-f", "--quit")
        cls.build_caller()
        cls.wine("cmd", "/c", on_windows(cls.installer), "/quiet")

        cat = Image.open(CHECKOUT / "samples/noisy-cat.jpg").crop((128, 64, 256, 160))
        cat.save(cls.home / "cat.jpg", quality=95)
        cat.save(cls.home / "cat.png")
        tifffile.imwrite(cls.home / "cat.tif", np.asarray(cat).astype(np.uint16) * 257,
                         compression="zlib")
        holed = np.array(cat.convert("RGBA"))
        holed[40:52, 50:70, 3] = 0
        Image.fromarray(holed).save(cls.home / "holed.png")
        Image.fromarray(np.asarray(cat)[..., ::-1]).save(cls.home / "blue.png")

    @classmethod
    def build_caller(cls):
        flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "gimp-3.0"], text=True,
                                        env={"PKG_CONFIG_LIBDIR": GIMP / "lib/pkgconfig"})
        program = cls.profile / "3.0/plug-ins/caller/caller.exe"
        program.parent.mkdir(parents=True)
        subprocess.run([GIMP.parent / "tools/clang", Path(__file__).with_name("caller.c"), "-o",
                        program, *shlex.split(flags)], check=True)

    def refit(self, *words, check=True):
        launcher = on_windows(self.local / "Refit/refit.cmd")
        return self.wine("cmd", "/c", launcher, *words, check=check)

    def assert_as_on_linux(self, output, *words, mean=0.02, most=2):
        """Compilers and C libraries round differently, which can tip a choice of patches."""
        expected = self.home / f"linux{Path(output).suffix}"
        subprocess.run([BUILD / "plugin/batch/refit", "--quiet", *words, expected], cwd=self.home,
                       check=True)
        difference = np.abs(pixels(self.home / output) - pixels(expected))
        self.assertLessEqual(difference.mean(), mean)
        self.assertLessEqual(np.quantile(difference, 0.999), most)

    def test_1_the_installer_waits_for_gimps_first_start(self):
        self.assertEqual(self.too_early[0], 1)
        self.assertIn("Start GIMP once", self.too_early[1])

    def test_1_a_missing_import_is_noticed(self):
        lists = self.home / "lists"
        shutil.copytree(GIMP / "share/exports", lists)
        text = (lists / "gimp.def").read_text()
        (lists / "gimp.def").write_text(text.replace("gimp_drawable_merge_shadow", ""))
        result = subprocess.run([sys.executable, CHECKOUT / "packaging/windows/check_imports.py",
                                 lists, self.installer.parent / "plug-ins/refit/refit.exe",
                                 GIMP / "bin/libgimpbase-3.0-0.dll"],
                                text=True, capture_output=True)
        self.assertEqual(result.returncode, 1)
        self.assertIn("has no gimp_drawable_merge_shadow", result.stderr)
        self.assertIn("GIMP has no libgexiv2", result.stderr)

    def test_2_the_command_runs_every_filter(self):
        for name, arguments in (ARGUMENTS | {"match": ["--reference=blue.png"]}).items():
            with self.subTest(name):
                words = [name, *arguments, "holed.png" if name == "fill" else "cat.png"]
                self.refit(*words, "out.png")
                self.assert_as_on_linux("out.png", *words)

    def test_2_the_command_heals(self):
        self.refit("heal", "holed.png", "out.png")
        healed, truth = pixels(self.home / "out.png"), pixels(self.home / "cat.png")
        self.assertEqual(healed[..., 3].min(), 255)
        self.assertLess(np.abs(healed[..., :3] - truth)[40:52, 50:70].mean(), 35)

    def test_2_the_command_takes_each_format_wildcards_and_any_name(self):
        (self.home / "in").mkdir()
        names = [f"Кошка 猫.{extension}" for extension in ("tif", "png", "jpg")]
        for name in names:
            shutil.copy(self.home / f"cat{Path(name).suffix}", self.home / "in" / name)
        self.refit("mls", "in\\*.*", "résultats\\")
        self.assertEqual(sorted(os.listdir(self.home / "résultats")), sorted(names))
        for name in names:
            self.assert_as_on_linux(f"résultats/{name}", "mls", f"in/{name}", mean=0.1)

    def test_2_the_command_spares_its_input_under_another_name(self):
        status, said = self.refit("mls", "cat.png", "CAT.PNG", check=False)
        self.assertEqual(status, 2)
        self.assertIn("would be overwritten", said)

    def test_2_the_command_replaces_a_file_in_place(self):
        shutil.copy(self.home / "cat.png", self.home / "own.png")
        self.refit("dtv", "--in-place", "own.png")
        self.assert_as_on_linux("own.png", "dtv", "cat.png")

    def test_2_the_command_hands_other_formats_to_gimp(self):
        self.refit("mls", "cat.png", "out.ppm")
        Image.open(self.home / "out.ppm").save(self.home / "out.png")
        self.assert_as_on_linux("out.png", "mls", "cat.png")

    def test_3_gegl_runs_the_operations(self):
        for name, arguments in ARGUMENTS.items():
            with self.subTest(name):
                source = "holed.png" if name == "fill" else "cat.png"
                plain = self.home.parent  # GEGL's command fails in a folder of such a name.
                shutil.copy(self.home / source, plain)
                self.wine(on_windows(GIMP / "bin/gegl.exe"), source, "-o", f"{name}.png", "--",
                          f"refit:{name}", *arguments, cwd=plain)
                mode = "RGBA" if name in ("fill", "warp") else "RGB"
                Image.open(plain / f"{name}.png").convert(mode).save(self.home / "out.png")
                # GEGL writes 16 bits, which Pillow cuts off.
                self.assert_as_on_linux("out.png", name, *arguments, source, mean=0.6)

    def test_4_gimp_runs_a_procedure_and_an_effect(self):
        for editable in 0, 1:
            self.wine(self.console, "-d", "-f", "--quit", "--batch-interpreter=caller", "-b",
                      f"plug-in-refit-denoise {editable} cat.png out.xcf out.ppm")
            self.assertEqual(b"refit:denoise" in (self.home / "out.xcf").read_bytes(), editable)
            Image.open(self.home / "out.ppm").save(self.home / "out.png")
            self.assert_as_on_linux("out.png", "denoise", "cat.png")

    def test_5_uninstalling_leaves_nothing(self):
        shutil.copytree(self.profile / "3.0", self.profile / "3.2")
        self.wine("cmd", "/c", on_windows(self.local / "Refit/uninstall.cmd"), "/quiet")
        self.assertEqual([path for folder in (self.profile, self.local)
                          for path in folder.rglob("*") if "refit" in path.name.lower()], [])
