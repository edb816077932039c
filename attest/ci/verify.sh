#!/usr/bin/env bash
# Gates a CI job on a chain, with the Ingot that this script came with. A list has one path a line.
#   INGOT_FILE     the artifact, with its chain beside it
#   INGOT_POLICY   the policy
#   INGOT_KEYS     a list of public keys, for a policy that names no signer
#   INGOT_REBUILD  a list of the files that went in, to build them again
#   INGOT_SBOM     a bill of materials to check too
#   INGOT_REPORT   where to write the result as JSON, instead of printing the tree
set -euo pipefail

args=(verify "${INGOT_FILE:?name the artifact}" --policy "${INGOT_POLICY:?name the policy}")
while read -r key; do
  if [[ -n $key ]]; then args+=(--key "$key"); fi
done <<<"${INGOT_KEYS:-}"
if [[ -n ${INGOT_SBOM:-} ]]; then args+=(--sbom "$INGOT_SBOM"); fi
if [[ -n ${INGOT_REBUILD:-} ]]; then
  args+=(--rebuild)
  while read -r input; do
    if [[ -n $input ]]; then args+=("$input"); fi
  done <<<"$INGOT_REBUILD"
fi
if [[ -n ${INGOT_REPORT:-} ]]; then
  args+=(--json)
  exec >"$INGOT_REPORT"
fi

exec node "$(dirname "$0")/../../packages/cli/bin/ingot.js" "${args[@]}"
