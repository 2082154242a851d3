"""check_suites.py BUILD: fails if the build would run fewer tests than the checkout has.

It starts from the files, so it does not matter why a build file passed over one.
"""

import json
import sys
from pathlib import Path
from typing import Any

TESTS = Path(__file__).resolve().parents[2] / "tests"
# These have commands of their own.
ELSEWHERE = ["abi/*", "bench/*", "install/caller.c"]


def introspect(build: Path, subject: str) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = json.loads(
        (build / f"meson-info/intro-{subject}.json").read_text())
    return found


def files_in_use(build: Path) -> set[Path]:
    """What the tests name, and the sources of libraries and of the programs that tests need."""
    tests = introspect(build, "tests")
    needed = {target for test in tests for target in test["depends"]}
    names = [word for test in tests for word in test["cmd"]]
    for target in introspect(build, "targets"):
        if target["id"] in needed or target["type"] == "static library":
            names += [name for part in target["target_sources"] for name in part.get("sources", [])]
    return {Path(name).resolve() for name in names}


def left_out(build: Path, tests: Path = TESTS) -> list[Path]:
    sys.path.insert(0, str(TESTS / "runner"))
    from groups import group_of  # type: ignore[import-not-found]

    used = files_in_use(build)
    groups = {test["name"] for test in introspect(build, "tests")}
    sources = {*tests.rglob("*.c"), *tests.glob("core/**/*.py"), *tests.glob("core/**/*.sh")} - used
    modules = {path for path in tests.rglob("test_*.py")
               if not (group := group_of(path)) or group.name not in groups} - used
    return sorted(path.relative_to(tests) for path in sources | modules
                  if not any(path.match(str(tests / pattern)) for pattern in ELSEWHERE))


if __name__ == "__main__":
    if missing := left_out(Path(sys.argv[1])):
        sys.exit("refit: no test of this build runs these files; list each in a meson.build or in "
                 "tests/runner/groups.py:" + "".join(f"\n  tests/{path}" for path in missing))
