#!/usr/bin/env bash
# Installs those of the named Debian packages that are missing, for CI steps that need more than `npm test` does.
set -euo pipefail

missing=()
for name in "$@"; do
  [[ $(dpkg-query -W -f '${Status}' "$name" 2>/dev/null) == 'install ok installed' ]] || missing+=("$name")
done
[[ ${#missing[@]} -gt 0 ]] || exit 0

as_root=$([[ $EUID -eq 0 ]] && echo env || echo sudo)
"$as_root" apt-get -qq update
"$as_root" DEBIAN_FRONTEND=noninteractive apt-get -qq install --yes --no-install-recommends "${missing[@]}"
