#!/usr/bin/env bash
# build-guest.sh WORLD.wit GUEST.c FOLDER
# Makes FOLDER/guest.wasm, a component. It needs wit-bindgen, jco, and clang-19 with wasi-libc.
set -euo pipefail
wit-bindgen c "$1" --out-dir "$3/guest"
clang-19 --target=wasm32-wasi -mexec-model=reactor -Os -I"$3/guest" "$2" "$3"/guest/*.[co] -o "$3/core.wasm"
jco new "$3/core.wasm" -o "$3/guest.wasm"
