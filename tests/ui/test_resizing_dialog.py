"""A result of another size, with Enlarge."""
import numpy as np

import dialogs
import pictures
import session
from desktop import box_of, wait_for
from session import Gimp

SIZE = 420, 300


class Resizing(dialogs.Case):
    def enlarged(self, **settings):
        [image] = session.apply("enlarge", self.layer, **settings)
        pixels = session.stored(image.get_layers()[0])
        image.delete()
        return pixels

    def test_split_beside_cubic_then_another_factor_and_a_new_image(self):
        original = pictures.tiles(*SIZE)
        dialog = self.open_on("enlarge", original)
        dialog.pick("Method", "Nearest")
        _, _, width, height = box_of(dialog.canvas)
        left, right = np.s_[40:, :width // 2 - 16], np.s_[40:, width // 2 + 16:]
        dialog.wait_for_picture(self.enlarged(factor=2.0, method="cubic"), where=left)
        dialog.wait_for_picture(self.enlarged(factor=2.0, method="nearest"), where=right)

        dialog.drag((100, 100), (140, 120))
        middle = (SIZE[0] - 40) / 2, (SIZE[1] - 20) / 2
        for factor in 2, 3:
            dialog.set("Factor", factor)
            origin = factor * np.array(middle) - (width / 2, height / 2)
            wait_for("the same middle", lambda: np.abs(dialog.origin() - origin).max() <= 2)
        expected = self.enlarged(factor=3.0, method="nearest")
        dialog.wait_for_picture(expected, where=right)
        dialog.close("OK")

        [made] = [image for image in Gimp.get_images() if image != self.layer.get_image()]
        self.assert_same(session.stored(made.get_layers()[0]), expected)
        self.assert_same(session.stored(self.layer), dialogs.in_bytes(original))
        shown = Gimp.Display.get_by_id(self.display.get_id() + 1)
        self.assertTrue(shown and shown.is_valid())
        shown.delete()
