# shellcheck shell=bash
# The user's GIMP: finding it, and asking it whether Refit works.

flatpak_id=org.gimp.GIMP
enter=() # the command that leads to where GIMP is, if it is elsewhere

version_of() {
  LC_ALL=C "$1" --version 2>/dev/null </dev/null | sed -n 's/^GNU Image.* version //p'
}

# A Snap's commands are links to snap itself.
is_snap() { [[ $(realpath "$(command -v "$1")") == */snap ]]; }

# Sets `kind` to native, snap, flatpak, old (GIMP 2.10) or none, and `program`.
# shellcheck disable=SC2034 # for the scripts that source this file
find_gimp() {
  local name names=(gimp-console-3 gimp-console-3.2 gimp-console-3.0 gimp-console gimp)
  [ -z "${REFIT_GIMP:-}" ] || names=("$REFIT_GIMP")
  kind=none program=gimp-console
  for name in "${names[@]}"; do
    case $(version_of "$name") in
    3.*)
      kind=native program=$name
      ! is_snap "$name" || kind=snap
      return
      ;;
    2.10.*) kind=old ;;
    esac
  done
  if [ -z "${REFIT_GIMP:-}" ] &&
    LC_ALL=C flatpak info "$flatpak_id" 2>/dev/null | grep -c 'Version: 3\.' >/dev/null; then
    kind=flatpak
  fi
}

# run_gimp [NAME=VALUE]... -- [ARGUMENT]...: prints all that GIMP says.
run_gimp() {
  local variables=()
  while [ "$1" != -- ]; do
    variables+=("$1")
    shift
  done
  timeout 600 "${enter[@]}" env "${variables[@]}" "$program" --no-interface --new-instance \
    --no-data --no-fonts --console-messages --quit "${@:2}" 2>&1 </dev/null || true
}

ask_gimp() {
  run_gimp -- --batch-interpreter=plug-in-script-fu-eval --batch="$1"
}

# Sets `profile`, and from GIMP's own environment `gimp_data` and `gegl_path`: a sandbox changes them.
# Also lets a GIMP that has never run make its profile, and take over that of an older one.
ask_for_folders() {
  local answer
  answer=$(ask_gimp '
    (gimp-message (string-append "profile=" gimp-directory))
    (for-each
      (lambda (name) (gimp-message (string-append name "=" (or (getenv name) ""))))
      (list "HOME" "XDG_DATA_HOME" "GEGL_PATH"))')
  told() { sed -n "s/^[^(]*: $1=//p" <<<"$answer"; }
  profile=$(told profile) gimp_data=$(told XDG_DATA_HOME) gegl_path=$(told GEGL_PATH)
  gimp_data=${gimp_data:-$(told HOME)/.local/share}
  [ -d "$profile" ] || die "GIMP did not tell where its profile is. It said:"$'\n'"$answer"
}

# Prints the folder from which this GIMP loads a user's operations, or nothing if there is none.
operations_folder() {
  local folder folders
  [ -n "$gegl_path" ] || echo "$gimp_data/gegl-0.4/plug-ins"
  IFS=: read -ra folders <<<"$gegl_path"
  for folder in "${folders[@]}"; do
    # Not one that holds GEGL's own, as in an unpacked AppImage.
    if [[ $folder == "$HOME"/* ]] && [ -w "$folder" ] && [ ! -e "$folder/gegl-core.so" ]; then
      echo "$folder"
      return
    fi
  done
}

# check_menus NAME...: says what is wrong, and fails if anything is.
check_menus() {
  local name status=0
  for name; do
    # pluginrc is GIMP's record of what it found at its last start.
    if ! sed -n "/(proc-def \"plug-in-refit-$name\"/,/(icon /p" "$profile/pluginrc" |
      grep -c '(menu-path ' >/dev/null; then
      say "GIMP has no menu entry for $name"
      status=1
    fi
  done
  if [ "$status" != 0 ] && grep -qs '^ *(plug-in-path' "$profile/gimprc"; then
    say "GIMP must have $profile/plug-ins under Preferences > Folders > Plug-ins"
  fi
  return "$status"
}

# Such a filter's procedure returns an image.
resizes() {
  sed -n "/(proc-def \"plug-in-refit-$1\"/,/(proc-def /p" "$profile/pluginrc" |
    grep -c '"new-image"' >/dev/null
}

# check_filters OPERATIONS NAME...: likewise, and of the operations too if OPERATIONS is true.
check_filters() {
  local operations=$1 name answer status=0
  shift
  answer=$(ask_gimp "
    (let ((layer (car (gimp-layer-new (car (gimp-image-new 8 8 RGB)) \"\" 8 8 RGB-IMAGE 100 0))))
      (for-each
        (lambda (name)
          (catch #f
            (gimp-drawable-filter-new layer (string-append \"refit:\" name) \"\")
            (gimp-message (string-append \"operation=\" name))))
        (map symbol->string '($*))))")
  check_menus "$@" || status=1
  for name; do
    ! resizes "$name" || continue # GIMP 3.2 makes no effect of it.
    if "$operations" && ! grep -q ": operation=$name\$" <<<"$answer"; then
      say "GIMP has no operation refit:$name"
      status=1
    fi
  done
  [ "$status" = 0 ] || grep -i 'refit' <<<"$answer" | sed 's/^/  GIMP said: /' >&2 || true
  return "$status"
}

# summaries_in LOCALE LANGUAGE: those of the procedures, from a scratch profile with only our plug-in.
summaries_in() {
  local scratch
  scratch=$(mktemp -d "$profile/trial-XXXXXX") # A Snap has a /tmp of its own.
  mkdir "$scratch/plug-ins"
  ln -s "$profile/plug-ins/refit" "$scratch/plug-ins/refit"
  echo '(check-updates no)' >"$scratch/gimprc"
  run_gimp LC_ALL="$1" LANGUAGE="$2" GIMP3_DIRECTORY="$scratch" \
    GIMP_TESTING_PLUGINDIRS="$scratch/plug-ins" -- >/dev/null
  grep -s -A 1 '(proc-def "plug-in-refit-' "$scratch/pluginrc" | sort || true
  rm -rf "$scratch"
}

# Any that works will do, but for C, under which nothing is ever translated.
translating_locale() {
  local name
  for name in "${LC_ALL:-${LANG:-C}}" $("${enter[@]}" locale -a 2>/dev/null); do
    if [[ $name == *_* ]] && [ "$("${enter[@]}" env LC_ALL="$name" locale charmap 2>&1)" = UTF-8 ]; then
      echo "$name"
      return
    fi
  done
}

check_translations() {
  local locale english catalogue language status=0
  locale=$(translating_locale)
  if [ -z "$locale" ]; then
    say "translations were not checked: this system has no locale but C"
    return
  fi
  english=$(summaries_in "$locale" en)
  for catalogue in "$profile"/plug-ins/refit/locale/*/; do
    language=$(basename "$catalogue")
    if [ "$(summaries_in "$locale" "$language")" = "$english" ]; then
      say "GIMP does not show the translation '$language'"
      status=1
    fi
  done
  return "$status"
}
