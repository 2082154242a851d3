"""What Fill Missing Pixels takes as missing, and what it leaves alone."""

import numpy as np

from pictures import damaged, noisy, psnr, scene, scratches, with_alpha
from session import (LINEAR, Case, Gimp, Precision, Refused, apply, filtered, new_layer, read,
                     select, select_mask, stored)

HOLES = scratches()


def scratched(precision=Precision.FLOAT_NON_LINEAR, value=1):
    layer = new_layer(np.where(HOLES[..., None], value, scene()), precision)
    select_mask(layer.get_image(), HOLES)
    return layer


class Rules(Case):
    def test_transparency_is_filled_and_becomes_opaque(self):
        result = filtered("fill", damaged("fill"))
        self.assert_same(result[..., 3], 1)
        self.assertGreater(psnr(result[..., :3], scene()), 38)

    def test_a_selection_is_filled_like_transparency(self):
        layer = scratched()
        apply("fill", layer)
        self.assert_same(read(layer), filtered("fill", damaged("fill"))[..., :3], within=1e-3)

    def test_known_pixels_stay_bit_for_bit(self):
        deep = scene() + np.random.default_rng(1).uniform(0, 1e-3, (72, 96, 3))
        for precision in (Precision.U8_LINEAR, Precision.U16_LINEAR, Precision.U32_LINEAR,
                          Precision.U32_NON_LINEAR, Precision.HALF_LINEAR, Precision.FLOAT_LINEAR,
                          Precision.FLOAT_NON_LINEAR):
            for selected in (False, True):
                layer = new_layer(with_alpha(deep, selected | ~HOLES), precision)
                if selected:
                    select_mask(layer.get_image(), HOLES)
                before = stored(layer)
                apply("fill", layer)
                self.assert_same(stored(layer)[~HOLES], before[~HOLES])

    def test_nan_is_missing_with_and_without_a_selection(self):
        for selected in (False, True):
            layer = scratched(value=np.nan)
            if not selected:
                Gimp.Selection.none(layer.get_image())
            apply("fill", layer)
            self.assertGreater(psnr(read(layer), scene()), 38)

    def test_a_partly_selected_pixel_is_no_knot(self):
        layer = new_layer(np.where(HOLES[..., None], 1, 0.2 * np.ones(3)), Precision.FLOAT_LINEAR,
                          LINEAR)
        select_mask(layer.get_image(), 0.25 * HOLES)
        apply("fill", layer)
        self.assert_same(read(layer, LINEAR)[HOLES], 0.75 * 1 + 0.25 * 0.2, within=1e-3)

    def test_a_partly_transparent_pixel_goes_over_the_fill(self):
        pixels = with_alpha(np.full((20, 20, 3), 0.2))
        pixels[10, 10] = 1, 1, 1, 0.25
        self.assert_same(filtered("fill", pixels)[10, 10], (0.4, 0.4, 0.4, 1), within=0.01)

    def test_a_selection_in_a_cut_out_takes_the_alpha_around_it(self):
        pixels = with_alpha(scene(), np.arange(96) < 48)
        pixels[20:26, 10:16, 3], pixels[20:26, 80:86, 3] = 0, 1
        layer = new_layer(pixels, Precision.U8_NON_LINEAR)
        mask = np.zeros((72, 96))
        mask[19:27, 9:17] = mask[19:27, 79:87] = 1
        select_mask(layer.get_image(), mask)
        apply("fill", layer)
        self.assert_same(read(layer)[..., 3], np.broadcast_to(np.arange(96) < 48, (72, 96)))

    def test_transparency_within_a_selection(self):
        layer = new_layer(damaged("fill"))
        select(layer.get_image(), 0, 0, 48, 72)
        apply("fill", layer, missing="transparent")
        self.assert_same(read(layer)[:, :48], filtered("fill", damaged("fill"))[:, :48])
        self.assert_same(read(layer)[:, 48:], damaged("fill")[:, 48:])

    def test_nothing_missing_is_a_success(self):
        self.assert_same(filtered("fill", scene()), scene())
        self.assert_same(filtered("fill", damaged("fill"), missing="selection"), damaged("fill"))

    def test_nothing_known_is_an_error(self):
        layer = new_layer(scene())
        select(layer.get_image(), 0, 0, 96, 72)
        with self.assertRaisesRegex(Refused, "Nothing is known"):
            apply("fill", layer)
        self.assert_same(read(layer), scene())

    def test_far_apart_holes_in_a_large_image(self):
        clean = scene(1700, 900)
        holes = np.zeros((900, 1700), bool)
        holes[5:9, 5:60] = holes[760:775, 700:840] = holes[890:, 1650:] = True
        for selected in (False, True):
            layer = new_layer(with_alpha(np.where(holes[..., None], 0, clean), selected | ~holes),
                              Precision.U8_NON_LINEAR)
            if selected:
                select_mask(layer.get_image(), holes)
            apply("fill", layer)
            self.assert_same(read(layer)[~holes], with_alpha(clean)[~holes], within=1e-6)
            self.assert_same(read(layer)[holes], with_alpha(clean)[holes], within=0.15)

    def test_a_small_hole_in_an_offset_layer_on_and_off_the_canvas(self):
        clean = with_alpha(scene(600, 400))
        pixels = clean.copy()
        pixels[30:35, 20:40] = 0
        for precision in (Precision.U8_NON_LINEAR, Precision.U16_LINEAR, Precision.U32_LINEAR):
            for offset in ((33, 21), (-30, 0)):
                layer = new_layer(pixels, precision)
                layer.set_offsets(*offset)
                before, known = stored(layer), pixels[..., 3] > 0
                apply("fill", layer)
                self.assert_same(read(layer), clean, within=0.01)
                self.assert_same(stored(layer)[known], before[known])
                self.assertTrue(Gimp.Selection.is_empty(layer.get_image()))

    def test_a_terrain_in_metres_is_filled_like_one_in_0_to_1(self):
        terrain = np.where(HOLES[..., None], np.nan, scene(channels=1))
        results = []
        for heights in (terrain, 3000 * terrain - 1200):
            layer = new_layer(heights, Precision.FLOAT_LINEAR, LINEAR)
            apply("fill", layer)
            results.append(read(layer, LINEAR))
        self.assert_same((results[1] + 1200) / 3000, results[0], within=1e-3)


class Settings(Case):
    def test_noise_smooths_known_pixels_too(self):
        pixels = with_alpha(noisy(scene(), 15), ~HOLES)
        exact, smoothed = (filtered("fill", pixels, noise=level)[..., :3] for level in (0, 15))
        self.assertGreater(psnr(smoothed, scene()), psnr(exact, scene()) + 3)

    def check_method(self, method, *changes):
        known = np.random.default_rng(3).random((36, 48)) < 0.25
        pixels = with_alpha(scene(48, 36), known)
        usual = filtered("fill", pixels, method=method)
        self.assert_same(usual[known], pixels[known])
        self.assert_same(usual[..., 3], 1)
        self.assertGreater(psnr(usual[..., :3], scene(48, 36)), 23)
        seen = [usual]
        for change in changes:
            result = filtered("fill", pixels, **{"method": method, **change})
            self.assertFalse(any(np.array_equal(result, other) for other in seen), change)
            seen.append(result)

    def test_auto(self):
        self.check_method("auto", dict(dtv=True), dict(dtv=True, dtv_lambda=3),
                          dict(dtv=True, dtv_iterations=1))

    def test_mls(self):
        self.check_method("mls", dict(neighbours=30), dict(degree=0), dict(fit="robust-bilateral"),
                          dict(fit="robust-bilateral", m=0.05))

    def test_rbf(self):
        self.check_method("rbf", dict(neighbours=8), dict(kernel="matern"),
                          dict(kernel="matern", width=1))

    def test_multilevel(self):
        self.check_method("multilevel", dict(threshold=0.2), dict(levels=2))

    def test_shepard(self):
        self.check_method("shepard", dict(neighbours=4), dict(power=4), dict(radius=12))

    def test_delaunay_and_nearest(self):
        self.check_method("delaunay", dict(method="nearest"))
        self.check_method("nearest")
