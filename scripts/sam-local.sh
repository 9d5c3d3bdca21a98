#!/usr/bin/env bash
# Builds the functions and runs them under `sam local invoke`: verify, delete, and a refused replay.
#
#   scripts/sam-local.sh [--no-build]
#
# Needs sam, Docker, jq and objdump, and cargo-lambda to build. It uses no AWS account.
# While it runs, a throw-away table listens on every interface, so that containers can reach it.
#
#   COUNTERSIGN      the countersign binary; built with cargo if not set
#   DYNAMODB_PORT    the table's port; a free one if not set
#   LAMBDA_IMAGE     a local image to use in place of the Lambda base image
#   SAM_LOCAL_HOST   the name by which a container already reaches this machine (Podman has
#                    host.containers.internal); if not set, host.docker.internal is added
set -euo pipefail

# What provided.al2023 has.
readonly NEWEST_GLIBC=2.34

main() {
  local build=true
  case "$*" in
    '') ;;
    --no-build) build=false ;;
    -h | --help) usage && exit 0 ;;
    *) usage >&2 && exit 2 ;;
  esac
  for tool in sam jq objdump; do command -v "$tool" >/dev/null || fail "$tool is not installed"; done
  if [[ ${COUNTERSIGN:-} == */* && $COUNTERSIGN != /* ]]; then COUNTERSIGN=$PWD/$COUNTERSIGN; fi
  cd "$(dirname "${BASH_SOURCE[0]}")/.."
  scratch=$(mktemp -d)
  dev_pid=
  trap clean_up EXIT

  use_dummy_credentials
  if $build; then sam build; fi
  check_glibc
  start_dev
  delete_a_user
  echo "sam local: verify, delete and replay all answered as they should"
}

usage() {
  sed -n '2,/^set /s/^# \{0,1\}//p' "${BASH_SOURCE[0]}"
}

fail() {
  echo "sam-local.sh: $*" >&2
  exit 1
}

clean_up() {
  if [[ -n $dev_pid ]]; then kill "$dev_pid" 2>/dev/null || true; fi
  rm -rf "$scratch"
}

# sam hands whatever credentials it finds to the function, and asks STS whose they are.
use_dummy_credentials() {
  unset AWS_PROFILE AWS_DEFAULT_PROFILE AWS_SESSION_TOKEN AWS_SECURITY_TOKEN
  export AWS_ACCESS_KEY_ID=local AWS_SECRET_ACCESS_KEY=local AWS_REGION=us-east-1 AWS_DEFAULT_REGION=us-east-1
  export AWS_CONFIG_FILE=/dev/null AWS_SHARED_CREDENTIALS_FILE=/dev/null
  export AWS_EC2_METADATA_DISABLED=true AWS_MAX_ATTEMPTS=1 SAM_CLI_TELEMETRY=0
}

check_glibc() {
  local binary needed
  for binary in .aws-sam/build/*/bootstrap; do
    [[ -f $binary ]] || fail "nothing is built in .aws-sam/build; run without --no-build"
    needed=$(objdump -p "$binary" | sed -n 's/.*GLIBC_\([0-9][0-9.]*\).*/\1/p' | sort -V | tail -n 1)
    [[ -n $needed ]] || fail "objdump shows no glibc version for $binary"
    [[ $(printf '%s\n' "$needed" "$NEWEST_GLIBC" | sort -V | tail -n 1) == "$NEWEST_GLIBC" ]] ||
      fail "$binary needs glibc $needed, but Lambda has $NEWEST_GLIBC"
    echo "$binary needs glibc $needed"
  done
}

start_dev() {
  if [[ -z ${COUNTERSIGN:-} ]]; then
    COUNTERSIGN=$(cargo build --workspace --bin countersign --message-format json-render-diagnostics |
      jq -r 'select(.target.name == "countersign") | .executable // empty')
  fi
  mkfifo "$scratch/dev"
  "$COUNTERSIGN" dev --port 0 --json --dynamodb-bind "0.0.0.0:${DYNAMODB_PORT:-0}" >"$scratch/dev" &
  dev_pid=$!
  local greeting
  read -r -t 60 greeting <"$scratch/dev" || fail "countersign dev did not start"
  dev_url=$(jq -r .url <<<"$greeting")
  AWS_ENDPOINT_URL_STS=$dev_url
  export AWS_ENDPOINT_URL_STS
  jq --arg host "${SAM_LOCAL_HOST:-host.docker.internal}" \
    '{Parameters: (.env + {AWS_ENDPOINT_URL_DYNAMODB: "http://\($host):\(.dynamodb | split(":") | last)"})}' \
    <<<"$greeting" >"$scratch/env.json"
}

delete_a_user() {
  "$COUNTERSIGN" event reauth-verify --url "$dev_url" >"$scratch/verify.json"
  invoke verify ReauthVerifyFunction "$scratch/verify.json" 200 '(.token | length) == 36 and .expiresInSeconds == 300'

  # The same session, the target that was approved, and the token that the container has just issued.
  jq --slurpfile verify "$scratch/verify.json" --slurpfile issued "$scratch/answer.json" '
    .headers.authorization = $verify[0].headers.authorization
    | .body = ({userId: ($verify[0].body | fromjson | .target), reauthToken: ($issued[0].body | fromjson | .token)} | tojson)
  ' events/delete-user.json >"$scratch/delete.json"
  # shellcheck disable=SC2016 # $request is jq's variable.
  invoke delete DeleteUserFunction "$scratch/delete.json" 200 '.deleted == true and .id == $request.userId'
  invoke replay DeleteUserFunction "$scratch/delete.json" 403 '.error == "reauth_token_used"'
}

# Leaves the answer in answer.json. `condition` is jq, on the answer's body; $request is the event's body.
invoke() {
  local step=$1 function=$2 event=$3 status=$4 condition=$5
  local options=(--template .aws-sam/build/template.yaml --event "$event" --env-vars "$scratch/env.json")
  if [[ -n ${LAMBDA_IMAGE:-} ]]; then options+=(--invoke-image "$LAMBDA_IMAGE" --skip-pull-image); fi
  if [[ -z ${SAM_LOCAL_HOST:-} ]]; then options+=(--add-host host.docker.internal:host-gateway); fi
  sam local invoke "$function" "${options[@]}" >"$scratch/stdout" || fail "$step: sam local invoke failed"

  # The function's own log lines may come before its answer.
  jq -R 'fromjson? | objects | select(has("statusCode"))' "$scratch/stdout" >"$scratch/answer.json"
  jq -e --slurp --argjson status "$status" --argjson request "$(jq -r .body "$event")" \
    "length == 1 and .[0].statusCode == \$status and (.[0].body | fromjson | $condition)" \
    "$scratch/answer.json" >/dev/null || fail "$step: expected $status with $condition, but got: $(cat "$scratch/stdout")"
  echo "$step: $(jq -r '"\(.statusCode) \(.body | fromjson | .error // "OK")"' "$scratch/answer.json")"
}

main "$@"
