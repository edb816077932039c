import { type ElfFile, isElf, readElf } from '@ingot/elf';

const Machine = { offset: 18, arm: 40, riscV: 243 } as const;

/** Reads a RISC-V file too. Its sections and symbols are laid out as Arm's are, and its relocations are left out. */
export function readAnyElf(bytes: Uint8Array): ElfFile {
  const isRiscV = isElf(bytes) && bytes[Machine.offset] === Machine.riscV;
  return readElf(isRiscV ? Uint8Array.from(bytes).fill(Machine.arm, Machine.offset, Machine.offset + 1) : bytes);
}
