#!/usr/bin/env bash
# Installs the command outside the checkout, from a git URL and from what `cargo package` builds, and
# runs `demo` and `dev` from each. It checks the last commit. Arguments, such as --debug, go to `cargo install`.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
dev_pid=
trap 'kill $dev_pid 2>/dev/null || true; rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target} AWS_EC2_METADATA_DISABLED=true

# try ROOT
try() {
  local url
  "$1/bin/countersign" demo | grep reauth_token_used
  "$1/bin/countersign" dev --port 0 --json >"$scratch/dev.json" &
  dev_pid=$!
  for _ in $(seq 300); do
    url=$(sed -n 's/.*"url":"\([^"]*\)".*/\1/p' "$scratch/dev.json")
    [[ -z $url ]] || break
    sleep 0.1
  done
  for path in / /approve/req_1 /console/main.js /console/pages/users.js /client/dialog.js /dev/inbox.js; do
    curl --fail --silent --show-error --noproxy '*' --output /dev/null "$url$path"
  done
  kill "$dev_pid"
  rm "$scratch/dev.json"
}

cd "$scratch"
git clone --quiet "$checkout" source
cargo install --locked --git "file://$scratch/source" --root from-git "$@" countersign-cli
try from-git

(cd source && cargo package --locked --no-verify --target-dir ../packed -p countersign -p countersign-functions -p countersign-cli)
rm -rf source
mkdir crates
for archive in packed/package/*.crate; do tar -xzf "$archive" -C crates; done
# The two libraries are in no registry, so their unpacked archives stand in.
cargo install --locked --path crates/countersign-cli-* --root from-package "$@" \
  --config "patch.crates-io.countersign.path='$(echo "$scratch"/crates/countersign-[0-9]*)'" \
  --config "patch.crates-io.countersign-functions.path='$(echo "$scratch"/crates/countersign-functions-*)'"
rm -rf crates
try from-package

echo "Both installations work"
