#!/usr/bin/env bash
# build.sh sensor|filter|app OUTPUT.wasm
# Builds one component. It needs wit-bindgen, jco, clang-19 with wasi-libc, and cargo with Rust's library sources.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# compile_c WORLD SOURCE
compile_c() {
  wit-bindgen c "$here/wit" --world "$1" --out-dir "$work"
  (cd "$work" && clang-19 --target=wasm32-wasi -O2 -I. -c "$1.c" && clang-19 --target=wasm32-wasi -O2 -I. -c "$here/$2" -o main.o)
  # Linked without -O, or clang would run any wasm-opt that it finds, which drops the names of functions.
  clang-19 --target=wasm32-wasi "$work"/*.o -Wl,-z,stack-size=4096 -mexec-model=reactor -o "$work/core.wasm"
}

case $1 in
sensor)
  compile_c driver sensor.c
  jco new "$work/core.wasm" -o "$2"
  ;;
app)
  compile_c app app.c
  jco new --wasi-reactor "$work/core.wasm" -o "$2"
  ;;
filter)
  cp -r "$here/filter" "$work"
  wit-bindgen rust "$here/wit" --world smoother --std-feature --out-dir "$work/filter/src"
  export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}
  RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Clinker=wasm-ld-19 -Clink-arg=-zstack-size=4096' "${CARGO:-cargo}" build --quiet \
    --release --manifest-path "$work/filter/Cargo.toml" --target wasm32-unknown-unknown -Zbuild-std=core,alloc
  jco new "$CARGO_TARGET_DIR/wasm32-unknown-unknown/release/filter.wasm" -o "$2"
  ;;
*)
  echo "usage: build.sh sensor|filter|app OUTPUT.wasm" >&2
  exit 2
  ;;
esac
