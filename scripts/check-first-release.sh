#!/usr/bin/env bash
# Builds examples/rust as it was in the first release, and shows that it refuses a ruled action and performs the others.
# It needs the repository's history, and compiles that release's dependencies.
set -euo pipefail
cd "$(dirname "$0")/.."

release=a8a1926
folder=${CARGO_TARGET_DIR:-$PWD/target}/first-release
mkdir -p "$folder/source"
git archive "$release" | tar --extract --directory "$folder/source"
(cd "$folder/source" && CARGO_TARGET_DIR=$folder cargo build --locked --package countersign-example)

FIRST_RELEASE_EXAMPLE=$folder/debug/delete-project \
  cargo test --workspace --locked --test function -- --ignored --exact \
  rules::the_first_release_refuses_a_ruled_action_and_performs_the_others | tee "$folder/test.log"
grep --quiet " 1 passed" "$folder/test.log"
