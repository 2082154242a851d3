# shellcheck shell=bash
# Messages, and Debian packages on the system that this shell sees.

say() { printf 'refit: %s\n' "$*" >&2; }

die() {
  say "$@"
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    die "this step needs root, and sudo is not installed: $*"
  fi
}

# packages_of GROUP...: the names in scripts/packages/GROUP.txt.
packages_of() {
  local group
  for group; do
    grep -v '^#' "$(dirname "${BASH_SOURCE[0]}")/../packages/$group.txt"
  done
}

# missing_packages ROOT PACKAGE...: those not installed in the system at ROOT.
missing_packages() {
  local root=$1 native
  shift
  [ $# -gt 0 ] || return 0
  native=$(dpkg --print-architecture)
  # shellcheck disable=SC2016 # dpkg-query expands these fields itself
  comm -23 <(printf '%s\n' "$@" | sort -u) <(
    dpkg-query --admindir="$root/var/lib/dpkg" -W \
      -f '${db:Status-Status} ${Package}:${Architecture}\n' |
      sed -nE "s/:(all|$native)\$//; s/^installed //p" | sort -u
  )
}

# install_packages PACKAGE...: a name may end in :ARCHITECTURE.
install_packages() {
  local missing package log
  mapfile -t missing < <(missing_packages / "$@")
  [ ${#missing[@]} -gt 0 ] || return 0
  say "installing ${missing[*]}"
  for package in "${missing[@]}"; do
    [[ $package != *:* ]] || as_root dpkg --add-architecture "${package#*:}"
  done
  # One unreachable third-party source must not stop us; the install tells.
  as_root apt-get update -qq >/dev/null 2>&1 || true
  # Finish what an interrupted run began.
  as_root env DEBIAN_FRONTEND=noninteractive dpkg --configure -a >/dev/null 2>&1 || true
  log=$(as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -q \
    -o DPkg::Lock::Timeout=600 -o Acquire::Retries=3 \
    --no-install-recommends "${missing[@]}" 2>&1 </dev/null) ||
    die "apt-get failed:"$'\n'"$(tail -n 20 <<<"$log")"
}
