#!/usr/bin/env bash
# Fuzzes the project's own parsers with libFuzzer: scripts/fuzz.sh [SECONDS [PARSER]...]
# It needs `cargo install cargo-fuzz --version 0.13.2` and a C++ compiler. The logs, and any input that fails, are left
# in target/fuzz/PARSER. Keep such an input in tests/parsers/inputs/PARSER, where the tests replay it.
set -euo pipefail
cd "$(dirname "$0")/.."

export SECONDS_EACH=${1:-600} WORK=$PWD/target/fuzz
parsers=("${@:2}")
((${#parsers[@]})) || mapfile -t parsers < <(ls tests/parsers/inputs)

# The crates forbid unsafe code, so no sanitizer is needed, and stable Rust will do.
CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_STRIP=false CARGO_PROFILE_RELEASE_PANIC=unwind \
  cargo fuzz build --fuzz-dir tests/parsers --target-dir "$WORK" --sanitizer none --codegen-units 16

BINARY=$WORK/$(rustc --print host-tuple)/release/parsers
export BINARY

fuzz() {
  mkdir -p "$WORK/$1/corpus"
  local status=0
  # At libFuzzer's usual pace of lengthening its inputs, a slow parser never meets a long one.
  PARSER=$1 AWS_EC2_METADATA_DISABLED=true "$BINARY" -max_total_time="$SECONDS_EACH" -max_len=4096 -len_control=5 \
    -timeout=10 -rss_limit_mb=1024 -artifact_prefix="$WORK/$1/" "$WORK/$1/corpus" "tests/parsers/inputs/$1" \
    2>"$WORK/$1/log" || status=$?
  echo "$1: $(grep -E '^Done |panicked|^SUMMARY' "$WORK/$1/log")"
  return "$status"
}
export -f fuzz
# shellcheck disable=SC2016 # The inner shell expands it.
printf '%s\n' "${parsers[@]}" | xargs --max-args 1 --max-procs "$(nproc)" bash -c 'fuzz "$0"'
