import { builtInBoard, isRiscV } from '@ingot/link';
import { fileOf } from '../support/device.js';
import { execute } from '../support/process.js';

/** Boots an image on a board of either architecture, with the plain command line that the manual gives. */
export function bootOn(board, image, args = []) {
  const { cpu, qemu } = builtInBoard(board);
  const [command, ...own] = isRiscV(cpu) ? ['qemu-system-riscv32', '-bios', 'none'] : ['qemu-system-arm'];
  const common = ['-M', qemu.machine, '-nographic', '-semihosting', '-kernel', fileOf(image)];
  return execute(command, [...own, ...common, ...args], { timeout: 120_000 });
}
