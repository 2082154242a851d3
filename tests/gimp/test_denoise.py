"""Denoise's arguments."""

import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from pictures import noisy, psnr, scene
from session import Case, Precision, apply, filtered, load, new_layer, read, select, stored


class Denoise(Case):
    def test_strength_0_changes_nothing(self):
        for precision in (Precision.U8_NON_LINEAR, Precision.U32_LINEAR, Precision.FLOAT_LINEAR):
            layer = new_layer(noisy(scene()), precision)
            before = stored(layer)
            apply("denoise", layer, strength=0)
            self.assert_same(stored(layer), before)

    def test_noise_is_given_in_8_bit_levels(self):
        pixels = noisy(scene(), 20)
        measured, told, too_low = (psnr(filtered("denoise", pixels, noise=level), scene())
                                   for level in (0, 20, 2))
        self.assertAlmostEqual(told, measured, delta=1.5)
        self.assertLess(too_low, measured - 5)

    def test_chroma_0_keeps_colour_noise(self):
        def colour_error(result):
            error = result - scene()
            return (error - error.mean(axis=2, keepdims=True)).std()
        pixels = noisy(scene())
        self.assertGreater(colour_error(filtered("denoise", pixels, chroma=0)),
                           2 * colour_error(filtered("denoise", pixels)))

    def test_impulses(self):
        pixels = noisy(scene(), 3)
        pixels[np.random.default_rng(2).random((72, 96)) < 0.05] = 1
        found, removed, left = (psnr(filtered("denoise", pixels, impulses=choice), scene())
                                for choice in ("auto", "on", "off"))
        self.assertGreater(min(found, removed), left + 5)

    def test_the_whole_drawable_is_measured(self):
        pixels = noisy(scene(1500, 200, channels=1))
        pixels[:, 1300:] = noisy(pixels[:, 1300:], 25, seed=2)
        layer = new_layer(pixels)
        select(layer.get_image(), 1201, 33, 250, 100)
        apply("denoise", layer)
        part = np.s_[33:133, 1201:1451]
        self.assert_same(read(layer)[part], filtered("denoise", pixels)[part])

    def test_a_jpeg_that_gimp_has_loaded_loses_its_blocks(self):
        clean = scene(192, 160)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "blocky.jpg")
            Image.fromarray(np.rint(255 * clean).astype(np.uint8)).save(path, quality=15)
            pixels = read(load(path).get_layers()[0])[3:, 5:]
        removed, left = (psnr(filtered("denoise", pixels, jpeg=choice), clean[3:, 5:])
                         for choice in ("auto", "off"))
        self.assertGreater(removed, left + 0.5)
