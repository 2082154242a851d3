"""check_names.py [CHECKOUT]: a name means one thing, and includes run one way.

Names. A type, a function that is not static, and any macro, enumerator or function of a header is
defined in one file only. What is private to a source file may share its name with what is private
to another. That leaves room for the parameters that a source file defines for a template. The
functions of a header in a folder named `template` count as private to the files that include it.

Includes. There is no cycle among modules, where x.c and x.h are one, nor among the folders that
lie side by side in one folder.

Floors. In core/, a folder includes only those on its own floor or below.

Vector types are declared in core/simd/ alone. The first release's Denoise is frozen with its own.

Memory. In core/, one file alone calls the C library's allocator. On Linux no test would notice a
free() of aligned memory, which is an error on Windows.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

FOLDERS = ("core", "plugin", "ui")
INCLUDE_PATH = ("core", "plugin", ".")

COMMENT_OR_TEXT = re.compile(r"""/\*.*?\*/|//[^\n]*|(["'])(?:\\.|[^\\\n])*?\1""", re.S)
ATTRIBUTE = re.compile(r"\b__attribute__\(\(.*\)\)|\bG_GNUC_\w+\([^)]*\)")
INCLUDE = re.compile(r'^# *include "(.+)"', re.M)
MACRO = re.compile(r"^# *define (\w+)", re.M)
ENUM = re.compile(r"^(?:typedef )?enum\b[^;{(]*\{(.*?)\}", re.M | re.S)
# These rely on clang-format: what is defined for the whole file begins in the first column.
TYPES = [re.compile(pattern, re.M) for pattern in (
    r"^typedef [^;{]*\{(?:\n(?:[ #].*)?)*\n\} *(\w+)",
    r"^typedef [^;{(]*?(\w+) *(?:\[[^;]*\])? *;",
    r"^typedef [^;{(]*?(\w+)\((?!\*)",
    r"^typedef [^;{(]*\(\*(\w+)\)")]
FUNCTION = re.compile(r"^(\w[^;={}()#]*?)\b(?:KERNEL\()?([a-z]\w*)\)?\([^;{}]*\)\s*^\{", re.M)
LOCAL = re.compile(r"\b(?:static|INLINE|NOINLINE)\b")
ALLOCATOR = re.compile(
    r"(?<![.>\w])(free|malloc|calloc|realloc|aligned_alloc|posix_memalign|strdup)\(")
ALLOCATING_FILE = Path("core/base/system.c")
FLOORS = {"base": 0, "simd": 0, "numeric": 1, "image": 2, "points": 3, "measure": 4, "filters": 5}
VECTOR_TYPE = re.compile(r"\b_*(?:vector_size|ext_vector_type|neon_vector_type)_*\b"
                         r"|\b__m(?:128|256|512)[di]?\b|\b(?:float|u?int)\d+x\d+_t\b")
VECTOR_FOLDERS = (Path("core/simd"), Path("core/filters/denoise/first"))

Graph = dict[Path, dict[Path, str]]  # from, to, and one include that leads there


def definitions(path: Path, text: str) -> Iterator[tuple[str, bool]]:
    """Each name, and whether it must be the only one."""
    code = ATTRIBUTE.sub("", COMMENT_OR_TEXT.sub("", text))
    header = path.suffix == ".h"
    for pattern in TYPES:
        yield from ((name, True) for name in pattern.findall(code))
    yield from ((name, header) for name in MACRO.findall(code))
    for body in ENUM.findall(code):
        yield from ((name, header) for name in re.findall(r"(?:^|,)\s*(\w+)", body))
    for before, name in FUNCTION.findall(code):
        if name != "main":
            yield name, not LOCAL.search(before) or (header and path.parent.name != "template")


def clashes(texts: dict[Path, str]) -> Iterator[str]:
    places = defaultdict(set)
    shared = set()
    for path, text in texts.items():
        for name, is_shared in definitions(path, text):
            places[name].add(str(path))
            if is_shared:
                shared.add(name)
    for name in sorted(shared):
        if len(places[name]) > 1:
            yield f"{name} is defined in {' and '.join(sorted(places[name]))}"


def includes(texts: dict[Path, str]) -> Iterator[tuple[Path, Path]]:
    for path, text in texts.items():
        for name in INCLUDE.findall(text):
            candidates = (Path(folder, name) for folder in (path.parent, *INCLUDE_PATH))
            if header := next((each for each in candidates if each in texts), None):
                yield path, header


def cycles(graph: Graph) -> Iterator[str]:
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            steps = pairwise(reversed(error.args[1]))
            yield ", ".join(graph[start].pop(end) for start, end in steps)


def include_cycles(texts: dict[Path, str]) -> Iterator[str]:
    modules: Graph = defaultdict(dict)
    folders: Graph = defaultdict(dict)
    for path, header in includes(texts):
        step = f"{path} includes {header}"
        if path.with_suffix("") != header.with_suffix(""):
            modules[path.with_suffix("")][header.with_suffix("")] = step
        for ours, theirs in zip(reversed(path.parents), reversed(header.parents)):
            if ours != theirs:
                folders[ours][theirs] = step
                break
    yield from (f"a cycle of modules: {steps}" for steps in cycles(modules))
    yield from (f"a cycle of folders: {steps}" for steps in cycles(folders))


def stray_allocations(texts: dict[Path, str]) -> Iterator[str]:
    for path, text in texts.items():
        if path.parts[0] == "core" and path != ALLOCATING_FILE:
            for name in sorted(set(ALLOCATOR.findall(COMMENT_OR_TEXT.sub("", text)))):
                yield f"{path} calls {name}, but must use base/memory.h"


def upward_includes(texts: dict[Path, str]) -> Iterator[str]:
    def floor(path: Path) -> int:
        """refit.h lies below all, and what is no part of a floor above all."""
        if path == Path("core/refit.h"):
            return -1
        return FLOORS.get(path.parts[1], len(FLOORS)) if path.parts[0] == "core" else len(FLOORS)

    for path, header in includes(texts):
        if floor(header) > floor(path):
            yield f"{path} includes {header}, which lies on a higher floor"


def stray_vector_types(texts: dict[Path, str]) -> Iterator[str]:
    for path, text in texts.items():
        if path.parent not in VECTOR_FOLDERS and VECTOR_TYPE.search(COMMENT_OR_TEXT.sub("", text)):
            yield f"{path} has a vector type of its own, but must use those of core/simd/"


def main(checkout: Path) -> int:
    texts = {path.relative_to(checkout): path.read_text(encoding="utf-8")
             for folder in FOLDERS for path in sorted((checkout / folder).rglob("*.[ch]"))}
    faults = [*clashes(texts), *include_cycles(texts), *upward_includes(texts),
              *stray_vector_types(texts), *stray_allocations(texts)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2]))
