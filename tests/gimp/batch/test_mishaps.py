"""Whatever happens during the work, an output is whole or absent."""

import os
import signal
import subprocess
import time

import processes
from command import IDENTITY, REFIT, Scratch, noisy

SLOW = ("mls", "sigma=20", "degree=4", "iterations=100")


def session_of(command):
    """Maps each living process that the command started, orphans too, to its parent."""
    return {each.number: each.parent for each in processes.living()
            if each.session == command.pid != each.number}


def gimp_of(command):
    [gimp] = [process for process, parent in session_of(command).items() if parent == command.pid]
    return gimp


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)


class NoRoom(Scratch):
    EXTENSIONS = ["bmp", "jpg", "png", "ppm", "tif", "webp", "xcf"]

    def test_a_size_limit_that_cuts_off_only_the_last_bytes(self):
        self.save("in.png", noisy(200, 200))
        for extension in self.EXTENSIONS:
            output = self.path(f"out/a.{extension}")
            self.succeed(*IDENTITY, "in.png", output)
            whole = output.read_bytes()
            result = self.refit(*IDENTITY, "in.png", output,
                                before=["prlimit", f"--fsize={len(whole) - 10}"])
            self.assert_fails(result, 1, "in.png: cannot write the output: File too large")
            self.assertEqual(output.read_bytes(), whole)
        self.assertEqual(self.names("out"), [f"a.{extension}" for extension in self.EXTENSIONS])

    def test_a_full_disk(self):
        private = ["unshare", "--mount"] + (["--map-root-user"] if os.getuid() else [])
        if subprocess.run([*private, "true"], capture_output=True).returncode:
            self.skipTest("no mount namespace in which to make a small disk")
        for extension in "jpg", "png", "tif":
            self.save(f"in/large.{extension}", noisy(700, 700, level=40))
        self.save("in/small.png")
        self.path("out").mkdir()
        script = 'mount -t tmpfs -o size=200k disk out; "$@"; s=$?; ls -A out >listing; exit $s'
        result = self.refit(*IDENTITY, "in", "out", before=[*private, "sh", "-c", script, "sh"])
        self.assert_fails(result, 1)
        self.assertEqual(result.stderr.count("No space left on device"), 3, result.stderr)
        self.assertEqual(self.path("listing").read_text(), "small.png\n")


class Interruptions(Scratch):
    """BMP files go through GIMP, and PNG files do not."""

    def start(self, *words):
        command = subprocess.Popen([REFIT, *words], cwd=self.here, env=self.environment(),
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                                   start_new_session=True, preexec_fn=self.heed_ctrl_c)
        self.enterContext(command)
        self.addCleanup(command.kill)
        self.assertIn("[1/", command.stdout.readline())
        return command

    @staticmethod
    def heed_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def assert_no_trace(self, command, number, extension):
        self.assertEqual(command.wait(120), -number)
        self.assertEqual(self.names(), [f"in.{extension}", "out.png"])
        self.assertEqual(self.path("out.png").read_text(), "old")
        self.assertEqual(os.listdir(self.tmp), [])
        self.path(f"in.{extension}").unlink()

    def test_ctrl_c_while_filtering(self):
        self.path("out.png").write_text("old")
        for extension in "bmp", "png":
            command = self.start(*SLOW, self.save(f"in.{extension}", noisy(400, 400)), "out.png")
            os.killpg(command.pid, signal.SIGINT)
            self.assert_no_trace(command, signal.SIGINT, extension)

    def test_terminated_while_writing(self):
        self.path("out.png").write_text("old")
        for extension in "bmp", "png":
            source = self.save(f"in.{extension}", noisy(2000, 1500), compress_level=0)
            command = self.start(*IDENTITY, source, "out.png")
            wait_until(lambda: any(self.here.glob(".refit-*/output.png")))
            command.terminate()
            self.assert_no_trace(command, signal.SIGTERM, extension)

    def test_gimp_does_not_outlive_a_killed_command(self):
        self.save("in.bmp", noisy(400, 400))
        command = self.start(*SLOW, "in.bmp", "out.png")
        gimp = gimp_of(command)
        self.assertIn(gimp, session_of(command).values())
        command.kill()
        wait_until(lambda: gimp not in session_of(command))
        # Until its end, GIMP may have started further plug-ins.
        wait_until(lambda: not session_of(command))
        self.assertEqual(self.names(), ["in.bmp"])

    def test_a_crash_of_gimp_costs_one_file(self):
        self.save("in/a.bmp", noisy(400, 400))
        self.save("in/b.bmp", noisy(4, 4))
        command = self.start(*SLOW, "in", "out")
        os.kill(gimp_of(command), signal.SIGKILL)
        self.assertIn("in/a.bmp: GIMP crashed", command.communicate(timeout=120)[1])
        self.assertEqual(command.returncode, 1)
        self.assertEqual(self.names("out"), ["b.bmp"])


class WithoutGimp(Scratch):
    def test_none_on_the_path(self):
        result = self.refit("mls", self.save("a.bmp"), "b.png", PATH=str(self.home))
        self.assert_fails(result, 1, "GIMP 3 is not on the PATH", "REFIT_GIMP")

    def test_a_program_that_does_nothing_is_no_success(self):
        result = self.refit("mls", self.save("a.bmp"), "b.png", REFIT_GIMP="true")
        self.assert_fails(result, 1, "GIMP did not take the job")

    def test_what_needs_no_gimp_is_done(self):
        for name in "a.bmp", "b.png", "c.bmp", "d.jpg", "e.tif":
            self.save(f"in/{name}")
        result = self.refit("mls", "in", "out", PATH=str(self.home))
        self.assert_fails(result, 1, "in/a.bmp: GIMP 3 is not", "in/c.bmp: GIMP 3 is not")
        self.assertEqual(self.names("out"), ["b.png", "d.jpg", "e.tif"])
