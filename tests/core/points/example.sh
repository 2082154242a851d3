#!/usr/bin/env bash
# example.sh MESON BUILD CHECKOUT CC...: installs into a scratch folder, then builds and runs the
# example of docs/points.md as its reader would.
set -euo pipefail
meson=$1 build=$2 checkout=$3
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT

"$meson" install -C "$build" --destdir "$root" --no-rebuild --quiet --tags devel,runtime
export PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 PKG_CONFIG_ALLOW_SYSTEM_LIBS=1
PKG_CONFIG_LIBDIR=$(dirname "$(find "$root" -name refit.pc)")
export PKG_CONFIG_LIBDIR
read -ra flags <<<"$(pkg-config --cflags --libs refit)"
"${@:4}" -std=c11 -Wall -Wextra -Wpedantic -Werror "$checkout/examples/grid.c" "${flags[@]}" \
  -o "$root/grid"

# block LANGUAGE: the page's first block of code in that language.
block() {
  sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`\$/q;/^\`\`\`/!p}" "$checkout/docs/points.md"
}
diff <(block c) "$checkout/examples/grid.c"
LD_LIBRARY_PATH=$(dirname "$(find "$root" -name librefit.so)") "$root/grid" >"$root/output"
diff <(block text) "$root/output"
