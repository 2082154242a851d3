# GIMP looks for a plug-in's catalogues beside its executable.
catalogues = import('i18n').gettext('refit', install_dir: plug_in_dir / 'locale')[0]
