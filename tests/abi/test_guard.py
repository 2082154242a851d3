"""Each kind of break fails the guard, also beside an addition to the same type."""

import subprocess
import tempfile
import unittest
from pathlib import Path

import abi

# Apart from refit.h, whose every addition would have to be followed here.
RELEASED = """
#include <stddef.h>
#define REFIT_API __attribute__((visibility("default")))
#define REFIT_LIMIT (1 << 4)
typedef enum { REFIT_ONE = 1, REFIT_TWO = 2, REFIT_LAST = 3 } RefitKind;
typedef struct { int x, y; } RefitPoint;
typedef struct {
    size_t size;
    RefitKind kind;
    double sigma;
    int low, high;
    float table[4];
    RefitPoint corner;
    int (*read)(void *user);
    unsigned seed;
} RefitOptions;
typedef struct RefitThing RefitThing;
REFIT_API int refit_margin(const RefitOptions *options);
REFIT_API void refit_apply(RefitThing *thing, int count,
                           float *values);
"""

ADDITIONS = {
    "function": ("REFIT_API int", "REFIT_API int refit_new(RefitKind kind);\nREFIT_API int"),
    "enumerator": (" } RefitKind", ", REFIT_NEW = 4 } RefitKind"),
    "fields": ("} RefitOptions", "double next; RefitPoint more[9]; } RefitOptions"),
    "macro": ("#define REFIT_API", "#define REFIT_MORE 1\n#define REFIT_API"),
}

# What is replaced, by what, and what the report must name.
BREAKS = {
    "removed function": ("REFIT_API int refit_margin(const RefitOptions *options);", "",
                         "refit_margin"),
    "retyped result": ("int refit_margin", "float refit_margin", "refit_margin"),
    "retyped parameter": ("int count", "unsigned count", "refit_apply"),
    "retyped pointer": ("float *values", "double *values", "refit_apply"),
    "lost const": ("const RefitOptions", "RefitOptions", "refit_margin"),
    "added parameter": ("float *values", "float *values, int more", "refit_apply"),
    "swapped fields": ("low, high", "high, low", "low"),
    "field in a hole": ("double sigma;", "int extra; double sigma;", "extra"),
    "field in the last padding": ("unsigned seed;", "unsigned seed; int late;", "late"),
    "removed field": ("double sigma;", "", "sigma"),
    "removed last field": ("unsigned seed;", "", "seed"),
    "renamed field": ("sigma", "width", "sigma"),
    "field of another type and equal size": ("unsigned seed", "float seed", "seed"),
    "widened last field": ("unsigned seed", "size_t seed", "seed"),
    "longer array": ("table[4]", "table[6]", "table"),
    "retyped callback": ("(void *user)", "(void *user, int more)", "read"),
    "growth without size": ("int x, y;", "int x, y, z;", "RefitPoint"),
    "changed enumerator": ("REFIT_TWO = 2", "REFIT_TWO = 7", "REFIT_TWO"),
    "swapped enumerators": ("ONE = 1, REFIT_TWO = 2", "ONE = 2, REFIT_TWO = 1", "REFIT_TWO"),
    "removed enumerator": ("REFIT_TWO = 2,", "", "REFIT_TWO"),
    "renamed enumerator": ("REFIT_TWO", "REFIT_PAIR", "REFIT_TWO"),
    "widened enum": ("REFIT_ONE = 1", "REFIT_ONE = 1, REFIT_HUGE = 1L << 40", "RefitKind"),
    "changed macro": ("(1 << 4)", "(1 << 5)", "REFIT_LIMIT"),
    "removed macro": ("#define REFIT_LIMIT (1 << 4)", "", "REFIT_LIMIT"),
}


class Guard(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.header = cls.folder / "refit.h"
        cls.header.write_text(RELEASED)
        cls.library = cls.build("librefit.so.0", "margin", "apply", "new")
        abi.record(cls.header, cls.library, cls.folder / "release")

    @classmethod
    def build(cls, soname, *functions):
        library = cls.folder / "-".join((soname, *functions))
        subprocess.run(["cc", "-shared", f"-Wl,-soname,{soname}", "-xc", "-", "-o", library],
                       input="".join(f"void refit_{name}(void) {{}}" for name in functions),
                       text=True, check=True)
        return library

    def breaks(self, *edits, library=None):
        text = RELEASED
        for old, new in edits:
            self.assertIn(old, text)
            text = text.replace(old, new, 1)
        self.header.write_text(text)
        return abi.breaks(self.header, library or self.library, self.folder / "release")

    def test_additions_pass(self):
        for name, edit in ADDITIONS.items():
            with self.subTest(name):
                self.assertEqual(self.breaks(edit), "")
        self.assertEqual(self.breaks(*ADDITIONS.values()), "")

    def test_another_spelling_passes(self):
        self.assertEqual(self.breaks(("(1 << 4)", "16"), ("int count", "int length")), "")

    def test_each_break_fails_by_name(self):
        for name, (old, new, culprit) in BREAKS.items():
            with self.subTest(name):
                self.assertIn(culprit, self.breaks((old, new)))

    def test_additions_hide_no_break(self):
        for name, (old, new, culprit) in BREAKS.items():
            with self.subTest(name):
                self.assertIn(culprit, self.breaks(*ADDITIONS.values(), (old, new)))

    def test_a_function_that_is_declared_but_not_exported_fails(self):
        self.assertIn("refit_apply", self.breaks(library=self.build("librefit.so.0", "margin")))

    def test_another_soname_fails(self):
        library = self.build("librefit.so.1", "margin", "apply")
        self.assertIn("librefit.so.1", self.breaks(library=library))


if __name__ == "__main__":
    unittest.main()
