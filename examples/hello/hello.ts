// A WASI command in AssemblyScript, which needs no toolchain but npm's.
import { fd_write } from './wasi_snapshot_preview1';

const standardOutput: u32 = 1;

function print(line: string): void {
  const text = String.UTF8.encode(`${line}\n`);
  const buffer = memory.data(12, 4);
  store<usize>(buffer, changetype<usize>(text));
  store<u32>(buffer + 4, text.byteLength);
  fd_write(standardOutput, buffer, 1, buffer + 8);
}

function crc32(text: string): u32 {
  let crc: u32 = 0xffffffff;
  for (let i = 0; i < text.length; i++) {
    crc ^= text.charCodeAt(i);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

print('Hello from a component, with no WebAssembly engine on the device.');
print(`CRC-32 of "123456789" is ${crc32('123456789').toString(16)}.`);
