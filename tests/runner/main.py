"""main.py BUILD GROUP: runs a group of groups.py, and prints TAP.
main.py BUILD FILE [CLASS[.CASE]]...: runs one module, or some of its cases.
"""

import os
import sys
import tempfile
from pathlib import Path

import sanitizers
import warm
from groups import GROUPS, TESTS, group_of, modules_of


def choose(word, cases):
    for group in GROUPS:
        if group.name == word:
            return group, modules_of(group)
    path = Path(word)
    if not path.is_file() or not group_of(path):
        sys.exit(f"{word} is no module of tests")
    return group_of(path), [f"{path.stem}.{case}" for case in cases] or [path.stem]


def run(build, group, names, scratch):
    folders = [group.folder, "runner"] + ["ui", "gimp", "bench"] * (group.place != "python")
    sys.path[:0] = paths = [str(TESTS / folder) for folder in folders]
    os.environ.update(REFIT_BUILD=build, OPENBLAS_NUM_THREADS="1",
                      REFIT_STOCK_OPERATIONS=str(warm.stock_operations(scratch / "operations")))
    if group.place == "python":
        import report
        os.chdir(paths[0])
        result = report.write_to(sys.stdout, names)
        return result.testsRun and result.wasSuccessful()
    import hosted
    os.environ["PYTHONPATH"] = os.pathsep.join(paths)
    return hosted.run_tests(build, group, names, scratch)


def main(build, word, *cases):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        reports = sanitizers.collect_reports(Path(scratch, "sanitizers"))
        well = run(os.path.abspath(build), *choose(word, cases), Path(scratch))
        return sanitizers.found_nothing(reports) and well


if __name__ == "__main__":
    sys.exit(__doc__ if len(sys.argv) < 3 else not main(*sys.argv[1:]))
