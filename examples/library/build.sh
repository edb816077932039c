#!/usr/bin/env bash
# build.sh FOLDER
# Makes FOLDER/fw.elf, for `qemu-system-arm -M mps2-an386 -nographic -semihosting -kernel fw.elf`.
# Besides the guest's tools it needs arm-none-eabi-gcc with newlib.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
bash "$here/../c-driver/build-guest.sh" "$here/meter.wit" "$here/guest.c" "$1"

cd "$1"
ingot bindgen "$here/meter.wit" --library --prefix app -o host
ingot build guest.wasm --library --prefix app --cpu cortex-m4 -o app.o
arm-none-eabi-gcc -mcpu=cortex-m4 -mfloat-abi=hard -O2 -Wall -Wextra -Werror --specs=rdimon.specs -T "$here/firmware.ld" \
  -Ihost "$here/main.c" "$here/startup.c" host/meter.c app.o -o fw.elf
