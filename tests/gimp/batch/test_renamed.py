"""A GIMP whose plug-ins have other names than the command knows."""

from command import IDENTITY, Scratch, noisy

# Shown a few plug-ins, it lacks that for BMP. Left to itself, it has all that these files need.
GIMP = r"""#!/bin/sh
echo started >>starts
all='${gimp_plug_in_dir}/plug-ins/file-bmp:${gimp_plug_in_dir}/plug-ins/file-pnm:${gimp_dir}/plug-ins'
few=$(echo "$GIMP_TESTING_PLUGINDIRS" | sed s/file-bmp/file-gone/)
GIMP_TESTING_PLUGINDIRS=${few:-$all} exec gimp-console "$@"
"""


class Renamed(Scratch):
    def setUp(self):
        super().setUp()
        self.path("gimp").write_text(GIMP)
        self.path("gimp").chmod(0o755)

    def convert(self, *words):
        result = self.succeed(*IDENTITY, *words, REFIT_GIMP=str(self.path("gimp")))
        self.assertEqual(self.path("starts").read_text().split(), ["started"] * 2)
        return result

    def test_a_loader_costs_one_more_start(self):
        for name in "a.ppm", "b.bmp", "c.bmp":
            self.save(f"in/{name}")
        result = self.convert("--format=ppm", "in", "out")
        self.assertEqual(result.stdout.count("b.bmp"), 1)
        self.assertEqual(self.names("out"), ["a.ppm", "b.ppm", "c.ppm"])
        self.assert_same(self.pixels("out/b.ppm"), noisy())

    def test_so_does_an_exporter(self):
        self.convert(self.save("a.ppm"), "b.bmp")
        self.assert_same(self.pixels("b.bmp"), noisy())
