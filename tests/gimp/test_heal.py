"""What Heal takes as missing, where it takes from, and what it leaves alone."""

import numpy as np

import librefit_heal
from pictures import in_8_bits, tiles, with_alpha
from session import (LINEAR, Case, Gimp, Precision, Refused, add_layer, apply, coverage, filtered,
                     new_layer, read, script_fu, select, select_mask, stored, with_effects, write)

Y, X = np.mgrid[:120, :160]
HOLE = np.hypot(X - 70, Y - 60) < 16
CLEAN = tiles(160, 120)
GRAINY = in_8_bits(CLEAN + np.random.default_rng(1).normal(0, 0.02, CLEAN.shape))


def blemished(pixels=CLEAN, precision=Precision.FLOAT_NON_LINEAR, hole=HOLE):
    layer = new_layer(np.where(hole[..., None], 1, pixels), precision)
    select_mask(layer.get_image(), hole)
    return layer


def new_channel(image, mask):
    channel = Gimp.Selection.save(image)
    write(channel, mask[..., None], LINEAR)
    return channel


class Rules(Case):
    def test_every_argument_reaches_the_core(self):
        layer = blemished(GRAINY)
        before = read(layer)
        apply("heal", layer, reach=40, grow=3, seed=4000000000)
        self.assert_same(read(layer), librefit_heal.heal(
            before, HOLE[..., None].astype(np.float32), reach=40, grow=3, seed=4000000000))

    def test_in_every_precision_only_the_grown_selection_changes(self):
        grown = np.hypot(X - 70, Y - 60) < 20
        for precision in (Precision.U8_NON_LINEAR, Precision.U8_LINEAR, Precision.U16_LINEAR,
                          Precision.U32_LINEAR, Precision.HALF_LINEAR, Precision.FLOAT_LINEAR):
            for channels in (1, 3):
                halo = np.hypot(X - 70, Y - 60) < 18
                layer = blemished(np.where(halo[..., None], 1, CLEAN[..., :channels]), precision)
                image, before = layer.get_image(), stored(layer)
                apply("heal", layer, grow=4)
                self.assert_same(stored(layer)[~grown], before[~grown])
                self.assert_same(read(layer), CLEAN[..., :channels], within=0.02)
                self.assert_same(coverage(image), HOLE)
                self.assertEqual(image.get_channels(), [])

    def test_a_feathered_selection_blends_and_grows_feathered(self):
        layer = new_layer(np.where(HOLE[..., None], 1, 0.2 * np.ones(3)), Precision.FLOAT_LINEAR,
                          LINEAR)
        select_mask(layer.get_image(), 0.25 * (np.hypot(X - 70, Y - 60) < 14))
        before = coverage(layer.get_image())
        apply("heal", layer, grow=4)
        self.assert_same(read(layer, LINEAR)[HOLE], 0.75 * 1 + 0.25 * 0.2, within=1e-3)
        self.assert_same(coverage(layer.get_image()), before)

    def test_an_offset_layer_with_a_source(self):
        image = new_layer(np.zeros((200, 260, 3))).get_image()
        patterned = (X > 120)[..., None]
        layer = add_layer(image, np.where(patterned, CLEAN, 0.5), offset=(60, 40))
        source = new_channel(image, np.mgrid[:200, :260][1] > 185)
        select(image, 80, 70, 30, 40)
        before = read(layer)
        apply("heal", layer, source=source, grow=2)
        self.assertGreater(read(layer)[35:65, 25:45].std(axis=(0, 1)).min(), 0.03)
        changed = np.argwhere((read(layer) != before).any(axis=2))
        self.assertEqual((*changed.min(0), *changed.max(0)), (28, 18, 71, 51))

    def test_growing_stops_at_the_canvas_and_works_on_a_mask(self):
        layer = new_layer(GRAINY)
        mask = layer.create_mask(Gimp.AddMaskType.COPY)
        layer.add_mask(mask)
        layer.set_offsets(-40, 0)
        select(layer.get_image(), 0, 50, 20, 20)
        for drawable in layer, mask:
            before = stored(drawable)
            apply("heal", drawable, grow=5)
            changed = np.argwhere((stored(drawable) != before).any(axis=2))
            self.assertEqual((*changed.min(0), *changed.max(0)), (45, 40, 74, 64))

    def test_transparent_corners_become_opaque_picture(self):
        corners = (X + 3 * Y < 60) | (X + 3 * Y > 460)
        result = filtered("heal", with_alpha(np.where(corners[..., None], 1, CLEAN), ~corners))
        self.assert_same(result, with_alpha(CLEAN), within=0.01)

    def test_transparency_within_a_selection(self):
        pixels = with_alpha(CLEAN, ~HOLE & (X < 130))
        layer = new_layer(pixels)
        select(layer.get_image(), 30, 20, 80, 80)
        apply("heal", layer, missing="transparent")
        self.assert_same(read(layer), with_alpha(CLEAN, X < 130), within=0.01)

    def test_an_effect_shows_what_the_procedure_writes(self):
        pixels = with_alpha(GRAINY, ~HOLE)
        layer = new_layer(pixels)
        apply("heal", layer, seed=5, grow=2, keep_editable=True)
        self.assert_same(read(layer), pixels)
        self.assert_same(with_effects(layer), filtered("heal", pixels, seed=5, grow=2), within=1e-5)

    def test_script_fu_with_and_without_a_source(self):
        for with_source in (False, True):
            layer = blemished()
            image = layer.get_image()
            source = f"#:source {new_channel(image, X > 100).get_id()}" if with_source else ""
            script_fu(f"(plug-in-refit-heal #:run-mode RUN-NONINTERACTIVE #:image {image.get_id()}"
                      f" #:drawables (vector {layer.get_id()}) {source})")
            self.assert_same(read(layer), CLEAN, within=0.01)

    def test_nothing_missing_is_a_success(self):
        self.assert_same(filtered("heal", CLEAN), CLEAN)


class Refusals(Case):
    def check(self, layer, message, **arguments):
        before = stored(layer)
        with self.assertRaisesRegex(Refused, message):
            apply("heal", layer, **arguments)
        self.assert_same(stored(layer), before)
        self.assertEqual(layer.get_filters(), [])

    def test_nothing_to_take_from(self):
        self.check(blemished(hole=X >= 0), "nothing to take from: no 8×8")
        self.check(blemished(), "nothing to take from within this reach", reach=4)
        layer = blemished()
        self.check(layer, "the source marks no", source=new_channel(layer.get_image(), HOLE))

    def test_a_source_of_another_image(self):
        self.check(blemished(), "same image", source=new_channel(blemished().get_image(), X > 0))

    def test_what_an_effect_cannot_do(self):
        self.check(blemished(), "not a selection", keep_editable=True)
        layer = new_layer(with_alpha(CLEAN, ~HOLE))
        self.check(layer, "cannot take from a channel", keep_editable=True,
                   source=new_channel(layer.get_image(), X > 100))

    def test_locked_alpha(self):
        layer = new_layer(with_alpha(CLEAN, ~HOLE))
        layer.set_lock_alpha(True)
        self.check(layer, "alpha channel is locked")

    def test_too_large_a_hole(self):
        image = Gimp.Image.new(4200, 4200, Gimp.ImageBaseType.GRAY)
        layer = Gimp.Layer.new(image, "large", 4200, 4200, Gimp.ImageType.GRAY_IMAGE, 100,
                               Gimp.LayerMode.NORMAL)
        image.insert_layer(layer, None, 0)
        select(image, 50, 50, 4100, 4100)
        with self.assertRaisesRegex(Refused, "up to 16 megapixels"):
            apply("heal", layer)
