"""What the preview shows during a drag, before it settles."""
import time

import numpy as np
from gi.repository import GLib

import pictures
import session
from probe import ORIGINAL, RESULT, Preview
from session import Precision

# Too large for a sketch to take every pixel.
WIDTH, HEIGHT = 1000, 800
HELD = "100,100:100,100 900,100:900,100 100,700:100,700 900,700:900,700"
BENT = f"{HELD} 500,400:560,370"


def difference(one, other):
    return np.abs(one - other).mean()


def leave_alone(seconds):
    """A complete preview goes on to read what makes its sketches sharp."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        if not GLib.MainContext.default().iteration(False):
            time.sleep(0.001)


class Sketches(session.Case):
    def setUp(self):
        self.layer = session.new_layer(pictures.tiles(WIDTH, HEIGHT), Precision.U8_NON_LINEAR)

    def drag(self, preview, pins):
        """Until the picture changes."""
        old = preview.layer(RESULT)
        preview.set(pins=pins)
        while preview.turn() and np.array_equal(preview.layer(RESULT), old):
            pass

    def sketch_and_result(self, preview, pins):
        self.drag(preview, pins)
        self.assertEqual(preview.progress(), 0)
        sketch = preview.layer(RESULT)
        preview.finish()
        return sketch, preview.layer(RESULT)

    def test_a_sketch_comes_near_the_result_at_any_zoom(self):
        # In levels. At 100% linear sampling costs 6, and a sketch from the overview would cost 19.
        for sight, within in [((0, 0, 500, 400, 2), 8), ((0, 0, 334, 267, 3), 11),
                              ((400, 300, 300, 200, 1), 10)]:
            with self.subTest(sight), Preview("warp", self.layer, record=False) as preview:
                preview.look(0, 0, 500, 400, 2)
                preview.finish()
                preview.look(*sight)
                for pause in 0.1, 1, 10:
                    preview.set(pins=HELD)
                    preview.finish()
                    leave_alone(pause)
                    sketch, result = self.sketch_and_result(preview, BENT)
                    if difference(sketch, result) < within:
                        break
                self.assertLess(difference(sketch, result), within)
                self.assertGreater(difference(preview.layer(ORIGINAL), result), 2 * within)

    def test_a_drag_among_very_many_pins_goes_on_roughly(self):
        self.layer = session.new_layer(pictures.scene(WIDTH + 1, HEIGHT + 1))
        many = " ".join(f"{x},{y}:{x + 40},{y}"
                        for x in range(0, WIDTH, 40) for y in range(0, HEIGHT, 40))
        with Preview("warp", self.layer, record=False, outside="edge") as preview:
            preview.look(0, 0, 501, 401, 2)
            preview.finish()
            for x in range(58, 61):
                self.drag(preview, f"{many} 20,20:{x},20")
            sketch = preview.layer(RESULT)
            preview.set(pins="0,0:40,0")
            preview.finish()
            self.assertLess(difference(sketch, preview.layer(RESULT)), 1)
            self.assertGreater(difference(sketch, preview.layer(ORIGINAL)), 3)

    def test_a_sketch_keeps_to_the_selection_and_uncovers(self):
        session.select(self.layer.get_image(), 0, 0, WIDTH, HEIGHT // 2)
        with Preview("warp", self.layer, record=False) as preview:
            preview.look(0, 0, 500, 400, 2)
            preview.finish()
            sketch, result = self.sketch_and_result(preview, "0,0:100,0")
        self.assertEqual(sketch[:200, :49].max(), 0)
        self.assertGreater(sketch[200:].min(), 0)
        self.assertLess(difference(sketch, result), 5)
