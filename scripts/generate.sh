#!/usr/bin/env bash
# Writes everything that follows from the files in functions/src/actions. Run it after adding, changing or removing
# one. A test fails while anything that it writes is stale.
set -euo pipefail
cd "$(dirname "$0")/.."
export LC_ALL=C

# The list comes first, because the program that writes the rest is compiled against it.
names=()
for file in functions/src/actions/*.rs; do
  [[ $file == */mod.rs ]] || names+=("$(basename "$file" .rs)")
done
{
  echo '//! The guarded actions, one to a file. Each file says who may run the action, what the person is'
  echo '//! asked to approve, and what changes. The guard does the rest.'
  printf '\n// Written by scripts/generate.sh from the names of the files in this folder.\n\n'
  printf 'pub mod %s;\n' "${names[@]}"
  printf '\nuse crate::declaration::Declaration;\n\npub const DECLARATIONS: &[Declaration] = &[\n'
  printf '    %s::DECLARATION,\n' "${names[@]}"
  echo '];'
} >functions/src/actions/mod.rs

cargo run --quiet --bin generate

# The console lists the actions, and its bundle is committed.
[[ -d web/node_modules ]] || npm --prefix web ci --no-audit --no-fund
npm --prefix web run --silent bundle
