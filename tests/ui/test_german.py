"""GIMP in a German locale."""
import dialogs
import pictures
import session
from desktop import HEIGHT, WIDTH, box_of, wait_for
from dialogs import in_bytes
from session import Gimp, Precision

MENUS = {"Filters": "Filter", "Enhance": "Verbessern", "Distorts": "Verzerren",
         "Colors": "Farben", "Map": "Abbilden"}


class German(dialogs.Case):
    def setUp(self):
        self.original = pictures.damaged("mls", 320, 240)
        self.layer = self.show(session.new_layer(self.original, Precision.U8_NON_LINEAR))

    def open(self, name):
        dialogs.choose(*(MENUS.get(step, step) for step in session.menu_of(name)))
        return dialogs.Dialog(dialogs.TITLES[name], preview="Vorschau")

    def test_the_dialog_is_german_and_takes_a_decimal_comma(self):
        dialog = self.open("mls")
        dialog.find("combo box", "Methode")
        dialog.find("radio button", "Ergebnis")
        dialog.find("check box", "Bearbeitbar lassen")
        sigma = dialog.find("spin button", "Glättungsweite (σ)")
        self.assertIn("Sigma des Fensters", sigma.get_description())
        dialog.type(dialogs.mnemonic("mls", "sigma"), "2,5")
        wait_for("a sigma of 2.5", lambda: sigma.get_current_value() == 2.5)
        dialog.close("OK")
        self.assert_same(session.stored(self.layer), in_bytes(
            session.filtered("mls", self.original, Precision.U8_NON_LINEAR, sigma=2.5)))

    def test_every_dialog_fits_the_screen(self):
        self.assertEqual([dialogs.TITLES[name] for name in ("mls", "dtv", "fill", "denoise")],
                         ["Robustes MLS", "Totale Variation", "Fehlende Pixel füllen",
                          "Entrauschen"])
        for name in dialogs.TITLES:
            dialog = self.open(name)
            x, y, width, height = box_of(dialog.window)
            self.assertTrue(x >= 0 and y >= 0 and x + width <= WIDTH and y + height <= HEIGHT, name)
            self.assertGreaterEqual(min(box_of(dialog.canvas)[2:]), 512, name)
            dialog.close("Abbrechen")

    def test_a_layer_effect_is_german_too(self):
        effect = Gimp.DrawableFilter.new(self.layer, "refit:mls", "")
        self.assertEqual(effect.get_config().find_property("sigma").nick, "Glättungsweite (σ)")
        effect.delete()
