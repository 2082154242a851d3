"""Layers that GIMP 3.2 draws from a file or a path."""

import tempfile
import unittest

import numpy as np
from gi.repository import Gio

from pictures import noisy, scene
from session import (Case, Gimp, Precision, Refused, apply, new_layer, read, save, select,
                     with_effects)


@unittest.skipUnless(hasattr(Gimp, "LinkLayer"), "GIMP 3.0 has no such layers")
class Generated(Case):
    def setUp(self):
        path = self.enterContext(tempfile.TemporaryDirectory()) + "/linked.png"
        self.image = new_layer(noisy(scene()), Precision.U8_NON_LINEAR).get_image()
        save(self.image, path)
        self.link = Gimp.LinkLayer.new(self.image, Gio.File.new_for_path(path))
        self.image.insert_layer(self.link, None, 0)

    def assert_has_effect(self, layer):
        self.assertFalse(layer.is_rasterized())
        self.assertEqual([each.get_operation_name() for each in layer.get_filters()], ["refit:mls"])

    def test_a_link_layer_gets_an_effect(self):
        before = read(self.link)
        apply("mls", self.link)
        self.assert_has_effect(self.link)
        self.assert_same(read(self.link), before)
        self.assertGreater(np.abs(with_effects(self.link)[..., :3] - before[..., :3]).max(), 0.05)

    def test_so_does_a_vector_layer(self):
        path = Gimp.Path.new(self.image, "outline")
        path.bezier_stroke_new_ellipse(20, 20, 10, 8, 0)
        self.image.insert_path(path, None, 0)
        layer = Gimp.VectorLayer.new(self.image, path)
        self.image.insert_layer(layer, None, 0)
        apply("mls", layer)
        self.assert_has_effect(layer)

    def test_what_cannot_be_an_effect_waits_until_it_is_rasterised(self):
        select(self.image, 10, 10, 8, 8)
        before = read(self.link)
        with self.assertRaisesRegex(Refused, "Rasterize"):
            apply("fill", self.link)
        self.assertFalse(self.link.is_rasterized())
        self.link.rasterize()
        apply("fill", self.link)
        self.assertEqual(self.link.get_filters(), [])
        self.assertGreater(np.abs(read(self.link) - before).max(), 0.01)
