"""Which test modules run together, and where. Modules are found by the names of their files."""

from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

TESTS = Path(__file__).resolve().parents[1]


class Group(NamedTuple):
    """Modules that share one start of Python or GIMP."""
    name: str
    folder: str
    patterns: str  # for NAME in test_NAME.py; a module is in the first group that matches
    place: str  # "python", "console" for gimp-console, or the locale of GIMP's window


# Meson starts them in this order, so the long ones come early.
GROUPS = [
    Group("frame", "ui", "dialog", "C"),
    Group("install", "install", "*", "python"),
    Group("first-dialogs", "ui", "filters heal_dialog presets", "C"),
    Group("preview", "ui", "preview* *_preview catalogues", "console"),
    Group("german", "ui", "german*", "de_DE"),
    Group("dialogs", "ui", "*", "C"),
    Group("images", "gimp", "images", "console"),
    Group("effects", "gimp", "effects docs", "console"),
    Group("procedures", "gimp", "*", "console"),
    Group("batch-mishaps", "gimp/batch", "mishaps damage layers", "python"),
    Group("batch-formats", "gimp/batch", "formats losses fits jpeg png tiff", "python"),
    Group("batch-others", "gimp/batch", "*", "python"),
    Group("interface", "interface", "*", "console"),
]


def group_of(path):
    name = path.stem.removeprefix("test_")
    return next((group for group in GROUPS if TESTS / group.folder == path.resolve().parent
                 and any(fnmatch(name, pattern) for pattern in group.patterns.split())), None)


def modules_of(group):
    return [path.stem for path in sorted((TESTS / group.folder).glob("test_*.py"))
            if group_of(path) == group]


if __name__ == "__main__":  # for Meson: each group with its suite
    for each in GROUPS:
        print(each.name, Path(each.folder).name)
