"""Names, folders, and what may be overwritten."""

import os
import pty
import subprocess

from command import CHECKOUT, IDENTITY, REFIT, Scratch, SharedScratch, distance, noisy

NAMES = [
    "with space.png", "it's.png", 'say "hi".png', "back\\slash.png", "$HOME $(touch x) `id`.png",
    "-dash.png", "--help.png", "Ελληνικά 写真 صورة.png", "UPPER.PNG", "Mixed.TifF", "100%20%s.png",
    "sigma=2.png", "two\nlines.png", '") (gimp-quit 1) (".png', "file:#?*.png", "${gimp_dir}.png",
    os.fsdecode(b"latin-\xe9.png"), "x" * 251 + ".png",
]


class Names(Scratch):
    def assert_all_arrived(self, folder):
        self.assertEqual(self.names(folder), sorted(NAMES))
        for name in NAMES:
            self.assert_same(self.pixels(f"{folder}/{name}"), noisy())

    def test_in_a_folder(self):
        for name in NAMES:
            self.save(f"in $'\"/{name}")
        self.succeed(*IDENTITY, "in $'\"", "out \\ é", LC_ALL="C")
        self.assert_all_arrived("out \\ é")

    def test_on_the_command_line(self):
        for name in NAMES:
            self.save(name)
        self.succeed("mls", "method=mls", "sigma=0.3", "degree=2", *NAMES, "out")
        self.assertEqual(self.names("out"), sorted(NAMES))
        self.assertEqual(self.names(), sorted([*NAMES, "out"]))

    def test_after_two_dashes(self):
        self.save("--quiet", format="PNG")
        self.succeed(*IDENTITY, "--", "--quiet", "-out.png")
        self.assert_same(self.pixels("-out.png"), noisy())

    def test_metadata_in_a_folder_whose_name_is_not_utf8(self):
        folder = os.fsdecode(b"caf\xe9")
        subprocess.run(["exiftool", "-q", "-overwrite_original", "-Artist=Me", self.save("a.jpg")],
                       check=True)
        self.path("a.jpg").rename(self.path(f"{folder}/a.jpg"))
        self.succeed(*IDENTITY, f"{folder}/a.jpg", f"{folder}/b.jpg")
        self.path(f"{folder}/b.jpg").rename(self.path("b.jpg"))
        self.assertEqual(self.tags("b.jpg")["Artist"], "Me")

    def test_from_within_a_root(self):
        """Names and links mean what they mean outside."""
        self.save("host/var/photos/a.png")
        self.path("host/usr/link").symlink_to("/var/photos")
        result = self.succeed(*IDENTITY, "/usr/link/a.png", "/usr/link/../b.png",
                              REFIT_HOST_ROOT=str(self.here / "host"))
        self.assertIn(" /usr/link/a.png -> /usr/link/../b.png", result.stdout)
        self.assert_same(self.pixels("host/var/b.png"), noisy())


class MixedFolder(SharedScratch):
    CUT = ["jpg", "png", "tif", "ppm", "webp", "gif", "bmp", "tga"]

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for name in "in/a.png", "in/z9.jpg", "in/z10.png", "in/deeper/b.png", "in/folder.png/c.png":
            cls.save(name)
        for extension in cls.CUT:
            path = cls.save(f"in/cut.{extension}", noisy(200, 200))
            path.write_bytes(path.read_bytes()[:path.stat().st_size // 2])
        for name in "notes.txt", "._a.png", "text.jpg":
            cls.path(f"in/{name}").write_text("no image")
        cls.path("in/empty.png").touch()
        cls.path("in/dangling.png").symlink_to("gone.png")
        os.mkfifo(cls.path("in/pipe.png"))
        cls.result = cls.refit("mls", "in", "out/new")

    def test_the_good_files_are_done(self):
        self.assertEqual(self.names("out/new"), ["a.png", "z10.png", "z9.jpg"])

    def test_each_broken_file_is_named_once(self):
        broken = [f"cut.{extension}" for extension in self.CUT]
        broken += ["text.jpg", "empty.png", "dangling.png", "pipe.png"]
        named = [line.split(": ")[1] for line in self.result.stderr.splitlines()]
        self.assertEqual(named, sorted(f"in/{name}" for name in broken), self.result.stderr)
        self.assertEqual(self.result.returncode, 1)

    def test_messages_use_the_names_as_typed(self):
        self.assertNotIn(str(self.here), self.result.stderr + self.result.stdout)

    def test_progress_and_summary(self):
        self.assertEqual(self.result.stdout.splitlines()[-3:], [
            "[14/15] in/z9.jpg -> out/new/z9.jpg", "[15/15] in/z10.png -> out/new/z10.png",
            "3 written, 12 failed, 3 passed over"])

    def test_nothing_is_left_in_the_profile_or_the_temporary_folder(self):
        self.assertFalse((self.home / ".config/GIMP").exists())
        self.assertEqual(os.listdir(self.tmp), [])


class Trees(Scratch):
    def tree(self, folder):
        return sorted(str(path.relative_to(self.here / folder))
                      for path in (self.here / folder).rglob("*") if path.is_file())

    def test_recursive_keeps_the_folders(self):
        for name in "a.png", "x/a.png", "x/y.png/b.jpg", ".hidden/c.png":
            self.save(f"in/{name}")
        self.path("in/empty/notes.txt").touch()
        self.path("in/x/loop").symlink_to("..")
        for _ in range(2):  # The second run meets the results of the first.
            self.succeed(*IDENTITY, "--recursive", "--format=tif", "in", "in/out")
            self.assertEqual(self.tree("in/out"), ["a.tif", "x/a.tif", "x/y.png/b.tif"])
        self.assertEqual(self.names("in/out"), ["a.tif", "x"])

    def test_recursive_in_place(self):
        self.save("in/x/a.png")
        self.assert_fails(self.refit("mls", "--in-place", "in"), 2, "--recursive")
        self.succeed("mls", "--recursive", "--in-place", "in")
        self.assertEqual(self.tree("in"), ["x/a.png"])
        self.assertGreater(distance(self.pixels("in/x/a.png"), noisy()), 5)

    def test_keep_dates(self):
        then = 1_000_000_000_123_456_789
        for name in "a.png", "b.bmp":
            os.utime(self.save(f"in/{name}"), ns=(then, then))
        self.succeed("mls", "--keep-dates", "in", "kept")
        self.succeed("mls", "in/a.png", "new.png")
        self.succeed("mls", "--keep-dates", "--in-place", "in/a.png")
        for name in "kept/a.png", "kept/b.bmp", "in/a.png":
            self.assertEqual(self.path(name).stat().st_mtime_ns, then)
        self.assertGreater(self.path("new.png").stat().st_mtime_ns, then)


class Overwriting(Scratch):
    def refuse(self, words, phrase):
        files = {path: path.read_bytes() for path in self.here.rglob("*.*")}
        self.assert_fails(self.refit("mls", *words.split()), 2, phrase)
        self.assertEqual({path: path.read_bytes() for path in self.here.rglob("*.*")}, files)

    def test_the_input_under_any_name(self):
        path = self.save("in/a.png")
        self.path("soft.png").symlink_to(path)
        self.path("hard.png").hardlink_to(path)
        for output in "in/a.png", "in/../in/a.png", "soft.png", "hard.png", "in":
            self.refuse(f"in/a.png {output}", "would be overwritten")
        self.refuse("in in/", "--in-place")

    def test_another_input_or_the_mask(self):
        self.save("in/a.jpg")
        self.save("in/a.png")
        self.refuse("--format=png in in", "in/a.png is an input")
        self.refuse("--mask=in/a.png in/a.jpg in/a.png", "in/a.png is an input")

    def test_two_inputs_with_one_output(self):
        self.save("in/a.jpg")
        self.save("in/a.png")
        self.refuse("--format=tif in out", "both in/a.jpg and in/a.png")

    def test_several_inputs_need_a_folder(self):
        for name in "abc":
            self.save(f"{name}.png")
        self.refuse("a.png b.png c.png", "must be a folder")
        self.refuse(". new.png", "must be a folder")

    def test_in_place(self):
        self.save("in/a.png").chmod(0o640)
        self.path("link.png").symlink_to("in/a.png")
        self.succeed("mls", "in/a.png", "expected.png")
        result = self.succeed("mls", "--in-place", "link.png", "in")
        self.assertEqual(result.stdout, "[1/1] link.png -> link.png\n")
        self.assert_same(self.pixels("in/a.png"), self.pixels("expected.png"))
        self.assertTrue(self.path("link.png").is_symlink())
        self.assertEqual(self.path("in/a.png").stat().st_mode & 0o777, 0o640)

    def test_an_output_is_replaced_unless_it_is_to_be_skipped(self):
        self.save("in/a.png")
        self.save("in/b.png")
        self.path("out/a.png").write_text("old")
        result = self.succeed(*IDENTITY, "--skip-existing", "in", "out")
        self.assertIn("1 written, 1 already there", result.stdout)
        self.assertEqual(self.path("out/a.png").read_text(), "old")
        result = self.succeed(*IDENTITY, "--quiet", "in/a.png", "out")
        self.assertEqual(result.stdout + result.stderr, "")
        self.assert_same(self.pixels("out/a.png"), noisy())


class SingleFile(Scratch):
    def test_what_cannot_be_done(self):
        self.save("a.png")
        self.save("camera.NEF", format="TIFF")
        self.path("notes.txt").write_text("no image")
        for words, phrase in [
                ("gone.png out.png", "gone.png: No such file"),
                ("gone out", "gone: No such file"),
                ("notes.txt out.png", "notes.txt: not an image"),
                ("camera.NEF out.png", "camera raw"),
                ("a.png out.doc", "must end in one of jpg, png"),
                ("a.png nowhere/out.png", "its folder does not exist")]:
            self.assert_fails(self.refit("mls", *words.split()), 1, phrase)
        self.assertEqual(self.names(), ["a.png", "camera.NEF", "notes.txt"])

    def test_a_folder_without_images(self):
        self.path("in/notes.txt").touch()
        self.assert_fails(self.refit("mls", "in", "out"), 2, "in: the folder holds no images")

    def test_a_terminal_shows_percentages(self):
        ours, theirs = pty.openpty()
        subprocess.run([REFIT, "mls", self.save("a.png"), self.path("b.png")], stdout=theirs,
                       env=self.environment(), check=True)
        self.assertRegex(os.read(ours, 65536), rb"\r *\d+%")
        os.close(ours)
        os.close(theirs)

    def test_the_main_job_through_the_script(self):
        sample = CHECKOUT / "samples/noisy-cat.jpg"
        subprocess.run([CHECKOUT / "scripts/refit", "mls", "sigma=2", "m=0.1", "degree=2",
                        "iterations=5", sample, "out.png"], cwd=self.here, check=True,
                       capture_output=True)
        before, after = self.pixels(sample), self.pixels("out.png")
        self.assertLess(distance(after, before), 16)
        self.assertLess(distance(after[1:], after[:-1]), distance(before[1:], before[:-1]) / 3)
