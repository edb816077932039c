#!/usr/bin/env bash
# build.sh FOLDER
# Makes FOLDER/fw.elf, for `ingot run`. Besides the guest's tools it needs cargo with Rust's library sources, and
# arm-none-eabi-ld.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
shared=$here/../c-driver
bash "$shared/build-guest.sh" "$shared/metronome.wit" "$shared/guest.c" "$1"

cd "$1"
cp -r "$here/Cargo.toml" "$here/src" .
ingot bindgen "$shared/metronome.wit" --language rust -o src
target=thumbv7em-none-eabihf
RUSTC_BOOTSTRAP=1 "${CARGO:-cargo}" build --quiet --release --target $target -Zbuild-std=core
ingot build guest.wasm "${CARGO_TARGET_DIR:-target}/$target/release/libdriver.a" \
  --board mps2-an386 --invoke 'beat(1000, 10)' -o fw.elf
