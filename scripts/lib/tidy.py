"""tidy.py BUILD RECORD FILE...: runs clang-tidy on all cores, from the top of the checkout.

The folder RECORD notes what has passed, by a digest of everything that the verdict depends on, and
that is not analysed again.
"""

import functools
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIDY = ["clang-tidy", "--quiet"]
GCC_ONLY = re.compile(r" -fno-(tree-ter|split-loops)\b")


def first_commands(build: Path) -> dict[Path, dict[str, str]]:
    """Kernel templates have one entry for each instruction set; the first, portable one will do."""
    entries = json.loads(GCC_ONLY.sub("", (build / "compile_commands.json").read_text()))
    return {(build / entry["file"]).resolve(): entry for entry in reversed(entries)}


def inputs_of_objects(build: Path) -> dict[str, list[str]]:
    listing = subprocess.check_output(["ninja", "-C", build, "-t", "deps"], text=True)
    return {name: re.findall(r"^ +(.*)", lines, re.M)
            for name, lines in re.findall(r"^(.*): #deps.*\(VALID\)\n((?: .*\n)+)", listing, re.M)}


@functools.cache
def digest_of(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


class Checker:
    def __init__(self, build: Path, record: Path) -> None:
        self.build, self.record = build, record
        self.commands = first_commands(build)
        self.inputs = inputs_of_objects(build)
        self.tool = subprocess.check_output([TIDY[0], "--version"]) + b"".join(
            digest_of(Path(name)) for name in (".clang-tidy", __file__))
        (build / "tidy").mkdir(exist_ok=True)
        (build / "tidy/compile_commands.json").write_text(json.dumps([*self.commands.values()]))

    def note_of(self, file: str) -> Path | None:
        """None for a file that the build does not compile."""
        entry = self.commands.get(Path(file).resolve())
        if not entry or entry["output"] not in self.inputs:
            return None
        parts = [digest_of(self.build / name) for name in self.inputs[entry["output"]]]
        everything = b"".join([self.tool, entry["command"].encode(), *parts])
        return self.record / hashlib.sha256(everything).hexdigest()

    def passes(self, file: str) -> bool:
        note = self.note_of(file)
        if note and note.exists():
            return True
        run = subprocess.run([*TIDY, "-p", str(self.build / "tidy"), file], text=True,
                             stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        print(re.sub(r".* warnings? generated\.\n", "", run.stdout), end="", flush=True)
        if note and run.returncode == 0:
            note.touch()
        return run.returncode == 0


def main(build: str, record: str, *files: str) -> int:
    os.makedirs(record, exist_ok=True)
    checker = Checker(Path(build), Path(record))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(checker.passes, sorted(files, key=os.path.getsize, reverse=True)))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
