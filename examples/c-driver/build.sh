#!/usr/bin/env bash
# build.sh FOLDER
# Makes FOLDER/fw.elf, for `ingot run`. Besides the guest's tools it needs arm-none-eabi-gcc.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
bash "$here/build-guest.sh" "$here/metronome.wit" "$here/guest.c" "$1"

ingot bindgen "$here/metronome.wit" -o "$1/host"
cd "$1"
arm-none-eabi-gcc -mcpu=cortex-m4 -mfloat-abi=hard -O2 -g -Wall -Wextra -Werror -Ihost -c "$here/driver.c" host/metronome.c
ingot build guest.wasm driver.o metronome.o --board mps2-an386 --invoke 'beat(1000, 10)' -o fw.elf
