# shellcheck shell=bash
# libFuzzer's programs, which share one build.

# shellcheck source=scripts/lib/setup.sh
. "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
folder=$checkout/build-fuzz

# fuzz PROGRAM KEPT [SECONDS] [ARGUMENT OF libFuzzer]...: starts from the inputs in the checkout's
# folder KEPT and in `corpus`, which gets the new ones.
# shellcheck disable=SC2154 # the caller sets it
fuzz() {
  CC=clang targets=$1 build_in "$folder" "${every_test[@]}" -Doptimization=1 -Ddebug=true \
    -Db_sanitize=address,undefined -Db_lundef=false -Dc_args=-fsanitize=fuzzer-no-link
  mkdir -p "$corpus" "$checkout/$2"
  UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 exec "$folder/$1" -max_total_time="${3:-300}" \
    -timeout=20 -artifact_prefix="$folder/" "${@:4}" "$corpus" "$checkout/$2"
}
