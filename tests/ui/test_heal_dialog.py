"""Heal's dialog, and Fill's pointer to it."""
import numpy as np

import dialogs
import pictures
import session
from desktop import wait_for
from session import Gimp, Precision

SIZE = 320, 240


class Heal(dialogs.Case):
    def setUp(self):
        self.layer = session.new_layer(pictures.noisy(pictures.scene(*SIZE)),
                                       Precision.U8_NON_LINEAR)
        self.image = self.layer.get_image()
        self.original = session.stored(self.layer)
        session.select(self.image, 90, 50, 130, 110, feather=4)

    def healed(self, source=False, **settings):
        twin = self.image.duplicate()
        if source:
            settings["source"] = twin.get_channels()[0]
        session.apply("heal", twin.get_layers()[0], **settings)
        return session.stored(twin.get_layers()[0])

    def test_try_again_grow_ok_and_undo(self):
        selection = session.coverage(self.image)
        self.show(self.layer)
        dialog = self.open("heal")
        first = self.healed()
        dialog.wait_for_picture(first)
        dialog.wait_for_grey("check box", "Keep editable")
        dialog.click("Try Again")
        seed = int(wait_for("a new seed", lambda: dialog.value("Random seed")))
        self.assertTrue((self.healed(seed=seed) != first).any())
        dialog.set("Grow", 9)
        expected = self.healed(seed=seed, grow=9)
        dialog.wait_for_picture(expected)
        dialog.close("OK")
        self.assert_same(session.stored(self.layer), expected)
        self.assert_same(session.coverage(self.image), selection)

        dialogs.choose("Edit", "Undo Heal")
        wait_for("the undo", lambda: np.array_equal(session.stored(self.layer), self.original))
        self.assert_same(session.coverage(self.image), selection)
        dialogs.choose("Edit", "Redo Heal")
        wait_for("the redo", lambda: np.array_equal(session.stored(self.layer), expected))

    def test_a_source_that_comes_and_goes_while_the_dialog_is_open(self):
        self.show(self.layer)
        dialog = self.open("heal")
        with dialog.left():
            channel = Gimp.Selection.save(self.image)
            channel.set_name("Stripes")
            session.write(channel, np.mgrid[:SIZE[1], :SIZE[0]][1][..., None] > 250, session.LINEAR)
        expected = self.healed(source=True)
        self.assertTrue((expected != self.healed()).any())
        dialog.pick("Take from", "Stripes")
        dialog.wait_for_picture(expected)
        dialog.set("Reach", 10)
        dialog.find("label", "There is nothing to take from")
        dialog.wait_for_grey("button", "OK")
        with dialog.left():
            self.image.remove_channel(channel)
        dialog.wait_for_picture(self.healed(reach=10))
        dialog.close("Cancel")
        self.assert_same(session.stored(self.layer), self.original)

    def test_a_source_is_not_remembered_for_another_image(self):
        other = self.image.duplicate()
        session.write(Gimp.Selection.save(self.image), np.ones((*SIZE[::-1], 1)), session.LINEAR)
        self.image.set_selected_layers([self.layer])
        self.show(self.layer)
        dialog = self.open("heal")
        dialog.pick("Take from", "Selection")
        dialog.close("OK")
        self.display.delete()
        layer = self.show(other.get_layers()[0])
        dialogs.choose("Filters", 'Repeat "Heal')
        wait_for("the repeat", lambda: (session.stored(layer) != self.original).any())

    def test_fill_points_to_heal(self):
        self.show(self.layer)
        self.assertIn("Heal (Remove Objects)", self.open("fill").find("label", "Missing").get_name())
