"""Makes a sanitizer's finding fail the run, even where a test expects the program to fail or does
not look at what it prints."""

import functools
import json
import os
import sys
from pathlib import Path


@functools.cache
def in_use():
    listing = Path(os.environ["REFIT_BUILD"], "meson-info/intro-buildoptions.json").read_text()
    return any(option["name"] == "b_sanitize" and "address" in option["value"]
               for option in json.loads(listing))


def collect_reports(folder):
    """From every process that starts after this."""
    folder.mkdir()
    # GCC's UBSan writes to standard error whatever it is told, so it aborts and ASan reports that.
    # GEGL and libgimp never free much of what they hold. A file's header may ask for any size.
    os.environ["ASAN_OPTIONS"] = (f"log_path='{folder}/report':handle_abort=1:detect_leaks=0:"
                                  "allocator_may_return_null=1")
    os.environ["UBSAN_OPTIONS"] = f"log_path='{folder}/report':halt_on_error=1:abort_on_error=1"
    return folder


def found_nothing(folder):
    """A refused allocation leaves a warning, which is no finding."""
    reports = [path.read_text(errors="replace") for path in sorted(folder.iterdir())]
    findings = [text for text in reports if "ERROR: " in text or "runtime error" in text]
    print(*findings, sep="\n", end="", file=sys.stderr)
    return not findings


def without_memory_cap(words):
    """Of a command that may start with prlimit. The shadow memory alone exceeds any cap."""
    if not in_use() or words[:1] != ["prlimit"]:
        return words
    return [f"{word.partition('=')[0]}=unlimited" if str(word).startswith(("--data=", "--as="))
            else word for word in words]
