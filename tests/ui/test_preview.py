"""The preview's engine against the full run, in gimp-console."""
import numpy as np

import pictures
import session
from probe import DIFFERENCE, KNOTS, ORIGINAL, RESULT, Preview
from session import Precision

# Those that change a noisy or holed picture in place with their defaults.
FILTERS = ["mls", "dtv", "fill", "denoise", "heal"]
WIDTH, HEIGHT = 420, 340
# Wider than a piece, and on no grid.
CROP = 37, 21, 330, 290
SLOW = {"sigma": 64.0, "degree": 4, "iterations": 100}


def cut(pixels, x, y, width, height):
    return pixels[y:y + height, x:x + width]


def levels(pixels):
    return np.round(pixels * 255)


def scaled_down(pixels, shrink):
    """The mean of each square in linear light, in 8-bit sRGB levels."""
    light = np.where(pixels <= 0.04045, pixels / 12.92, ((pixels + 0.055) / 1.055) ** 2.4)
    height, width, _ = light.shape
    light = np.pad(light, ((0, -height % shrink), (0, -width % shrink), (0, 0)),
                   constant_values=np.nan)
    mean = np.nanmean(light.reshape(-1, shrink, light.shape[1] // shrink, shrink, 3), axis=(1, 3))
    return 255 * np.where(mean <= 0.0031308, mean * 12.92, 1.055 * mean ** (1 / 2.4) - 0.055)


class PreviewCase(session.Case):
    def setUp(self):
        self.original = pictures.damaged("mls", WIDTH, HEIGHT)
        self.layer = session.new_layer(self.original, Precision.U8_NON_LINEAR)

    def full_run(self, name="mls", **settings):
        return session.filtered(name, self.original, Precision.U8_NON_LINEAR, **settings)


class SamePixels(session.Case):
    def check(self, name, layer, within=0, **settings):
        before = session.read(layer)
        with Preview(name, layer, **settings) as preview:
            preview.look(*CROP)
            preview.finish()
        self.assert_same(session.read(layer), before)
        session.apply(name, layer, **settings)
        after = cut(session.read(layer), *CROP)
        self.assertGreater(np.abs(after - cut(before, *CROP)).max(), 0.02)
        self.assert_same(cut(preview.rendered, *CROP), after, within)
        self.assertEqual(np.isfinite(preview.rendered[..., 0]).sum(), CROP[2] * CROP[3])

    def test_every_filter_in_float(self):
        for name in FILTERS:
            with self.subTest(name):
                self.check(name, session.new_layer(pictures.damaged(name, WIDTH, HEIGHT)))

    def test_every_filter_in_a_feathered_selection_on_an_offset_layer(self):
        for name in FILTERS:
            with self.subTest(name):
                layer = session.new_layer(pictures.damaged("mls", WIDTH, HEIGHT),
                                          Precision.U8_NON_LINEAR)
                layer.set_offsets(-13, 9)
                session.select(layer.get_image(), 150, 130, 90, 70, feather=15)
                self.check(name, layer, within=1e-6)

    def test_heal_shows_a_draft_and_then_the_result(self):
        clean = pictures.noisy(np.full((HEIGHT, WIDTH, 3), 0.3))
        pixels = clean.copy()
        pixels[100:240, 120:280] = 1
        layer = session.new_layer(pixels)
        session.select(layer.get_image(), 120, 100, 160, 140)
        with Preview("heal", layer) as preview:
            preview.look(*CROP)
            while preview.turn() and preview.progress() < 1:
                pass
            draft = cut(preview.rendered, 120, 100, 160, 140).copy()
        self.assertAlmostEqual(draft.mean(), 0.3, delta=0.02)
        self.assertLess(draft.std(), 0.7 * clean.std())
        self.check("heal", layer)

    def test_subsampling_with_dtv(self):
        self.check("mls", session.new_layer(pictures.damaged("mls", WIDTH, HEIGHT)),
                   sample_fraction=0.2, seed=7, sigma=3.0, dtv=True)

    def test_grey_with_alpha_in_16_bits(self):
        grey = pictures.with_alpha(pictures.damaged("mls", WIDTH, HEIGHT, channels=1),
                                   np.linspace(0, 1, WIDTH))
        self.check("mls", session.new_layer(grey, Precision.U16_NON_LINEAR), within=1e-6)


class Views(PreviewCase):
    def test_original_result_and_difference(self):
        result = self.full_run()
        with Preview("mls", self.layer) as preview:
            preview.look(*CROP)
            preview.finish()
            self.assert_same(preview.layer(ORIGINAL), cut(levels(self.original), *CROP))
            self.assert_same(preview.layer(RESULT), cut(levels(result), *CROP))
            removed = np.clip(128 + 4 * levels(self.original - result), 0, 255)
            self.assert_same(preview.layer(DIFFERENCE), cut(removed, *CROP))

    def test_knots_are_the_only_pixels_that_the_result_depends_on(self):
        settings = {"sample_fraction": 0.25, "seed": 3, "sigma": 3.0}
        with Preview("mls", self.layer, **settings) as preview:
            preview.look(0, 0, WIDTH, HEIGHT)
            preview.finish()
            knots, result = preview.layer(KNOTS), preview.layer(RESULT)
        self.assertAlmostEqual(knots.any(axis=2).mean(), 0.25, delta=0.01)
        self.original = knots / 255
        self.assert_same(levels(self.full_run(**settings)), result)

    def test_snr_is_that_of_the_visible_pixels_at_any_zoom(self):
        x, y, width, height = 30, 60, 300, 210
        original = cut(self.original, x, y, width, height).astype(float)
        noise = cut(self.full_run(sample_fraction=0.3), x, y, width, height) - original
        expected = 20 * np.log10(np.linalg.norm(original - original.mean()) / np.linalg.norm(noise))
        with Preview("mls", self.layer, sample_fraction=0.3) as preview:
            for shrink in 1, 3:
                preview.look(x // shrink, y // shrink, width // shrink, height // shrink, shrink)
                preview.finish()
                self.assertAlmostEqual(preview.snr(), expected, places=3)

    def test_zoomed_out_is_the_full_result_scaled_down_piece_by_piece(self):
        self.original = pictures.damaged("mls", 1101, 601)
        expected = scaled_down(self.full_run(), 4)
        with Preview("mls", session.new_layer(self.original, Precision.U8_NON_LINEAR)) as preview:
            preview.look(0, 0, 276, 151, 4)
            stages = set()
            while preview.turn():
                stages.add(preview.progress())
            self.assert_same(preview.layer(RESULT), expected, within=0.6)
        self.assertGreater(len(stages), 4)


class Changes(PreviewCase):
    def test_a_change_ends_a_render_that_would_take_hours(self):
        with Preview("mls", self.layer, **SLOW) as preview:
            preview.look(*CROP)
            while preview.analysis() is None:
                preview.turn()
            preview.turn()
            preview.set(sigma=2.0, degree=1, iterations=3)
            preview.finish()
            self.assert_same(preview.layer(RESULT),
                             cut(levels(self.full_run(sigma=2.0, degree=1, iterations=3)), *CROP))

    def test_no_order_of_changes_ends_on_a_stale_picture(self):
        sigmas = [0.8, 1.3, 2.0]
        results = [levels(self.full_run(sigma=sigma)) for sigma in sigmas]
        random = np.random.default_rng(5)
        with Preview("mls", self.layer, sigma=sigmas[0]) as preview:
            chosen = 0
            for _ in range(25):
                for shrink in *random.choice([1, 1, 1, 2], 3), 1:
                    crop = *random.integers(0, 100 // shrink, 2), 300 // shrink, 200 // shrink
                    preview.look(*crop, shrink)
                    if random.random() < 0.3:
                        chosen = random.integers(3)
                        preview.set(sigma=sigmas[chosen])
                    for _ in range(random.integers(8)):
                        preview.turn()
                preview.finish()
                self.assert_same(preview.layer(RESULT), cut(results[chosen], *crop))

    def test_a_layer_that_changes_under_the_preview(self):
        for change in (lambda image: image.crop(50, 50, 0, 0),
                       lambda image: image.convert_precision(Precision.FLOAT_LINEAR),
                       lambda image: image.delete()):
            layer = session.new_layer(self.original, Precision.U8_NON_LINEAR)
            with Preview("mls", layer) as preview:
                preview.look(0, 0, 50, 50)
                preview.finish()
                change(layer.get_image())
                preview.look(300, 200, 100, 100)
                self.assertRaisesRegex(RuntimeError, "has changed", preview.finish)

    def test_a_pan_renders_only_what_comes_into_sight(self):
        with Preview("mls", self.layer) as preview:
            preview.look(0, 0, 300, 200)
            preview.finish()
            preview.rendered[:] = np.nan
            preview.look(40, 0, 300, 200)
            preview.finish()
        self.assertEqual(np.isfinite(preview.rendered[..., 0]).sum(), 40 * 200)

    def test_the_noise_is_not_measured_again_for_a_slider_or_a_pan(self):
        with Preview("denoise", self.layer) as preview:
            preview.look(0, 0, 64, 64)
            preview.finish()
            first = preview.analysis()
            preview.set(strength=0.5, chroma=2.0)
            preview.look(200, 100, 64, 64)
            preview.finish()
            self.assertEqual(preview.analysis(), first)
            self.assert_same(preview.layer(RESULT), cut(
                levels(self.full_run("denoise", strength=0.5, chroma=2.0)), 200, 100, 64, 64))
