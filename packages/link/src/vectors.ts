/** The vector table. It has entries for interrupts only if there are drivers, since nothing else enables one. */
import { IngotError, quoted } from '@ingot/diagnostics';
import { type ElfFile, RelocationType } from '@ingot/elf';
import type { Board } from './board.js';
import type { Drivers } from './inputs.js';
import { stackTopSymbol } from './layout.js';
import { systickHandler } from './specialize.js';

export const resetSymbol = 'ingot_reset';
export const vectorsSymbol = 'ingot_vectors';
export const unhandled = 'ingot_trap_fault';
const firstInterrupt = 16;

/** CMSIS's names, by exception number. */
const exceptions: Readonly<Record<string, number>> = {
  NMI_Handler: 2,
  HardFault_Handler: 3,
  MemManage_Handler: 4,
  BusFault_Handler: 5,
  UsageFault_Handler: 6,
  SecureFault_Handler: 7,
  SVC_Handler: 11,
  DebugMon_Handler: 12,
  PendSV_Handler: 14,
  SysTick_Handler: 15,
};

function exceptionNumber(symbol: string, { interrupts = {} }: Board): number | undefined {
  if (Object.hasOwn(interrupts, symbol)) return firstInterrupt + interrupts[symbol];
  if (Object.hasOwn(exceptions, symbol)) return exceptions[symbol];
  return /^ingot_irq_\d+$/.test(symbol) ? firstInterrupt + Number(/\d+$/.exec(symbol)) : undefined;
}

/** VTOR requires this of the whole table, which a driver may use all of. */
const alignmentOf = (size: number): number => Math.max(128, 2 ** Math.ceil(Math.log2(size)));

export function handlersOf(board: Board, drivers: Drivers, usesSystick: boolean): string[] {
  const count = firstInterrupt + (drivers.files.length > 0 ? board.interrupt_count : 0);
  const handlers = [stackTopSymbol, resetSymbol, ...Array<string>(count - 2).fill(unhandled)];
  if (usesSystick) handlers[exceptions.SysTick_Handler] = systickHandler;
  for (const symbol of drivers.defined) {
    const number = exceptionNumber(symbol, board);
    if (number === undefined && !(symbol.endsWith('_IRQHandler') && drivers.strong.has(symbol))) continue;
    if (number === undefined || number >= count) {
      throw new IngotError('bad-board', `a driver defines ${quoted(symbol)}, and ${board.name} has no such interrupt`, {
        help: 'give its number under [interrupts] in the board file, or name it ingot_irq_NUMBER',
      });
    }
    if (handlers[number] !== unhandled)
      throw new IngotError(
        'duplicate-symbol',
        `${quoted(handlers[number])} and ${quoted(symbol)} handle the same interrupt`,
      );
    handlers[number] = symbol;
  }
  const align = alignmentOf(4 * count);
  if (board.flash.origin % align !== 0) {
    throw new IngotError(
      'usage',
      `the vector table must lie at a multiple of ${align}, not at 0x${board.flash.origin.toString(16)}`,
      {
        help: "change the header's size, or the origin of the flash",
      },
    );
  }
  return handlers;
}

export function vectorTable(board: Board, drivers: Drivers, usesSystick: boolean): ElfFile {
  const handlers = handlersOf(board, drivers, usesSystick);
  const size = 4 * handlers.length;
  const align = alignmentOf(size);
  const relocations = handlers.map((symbol, i) => ({ offset: 4 * i, type: RelocationType.absolute32, symbol }));
  return {
    sections: [{ name: '.vectors', kind: 'constant', align, size, bytes: new Uint8Array(size), relocations }],
    symbols: [
      { name: vectorsSymbol, section: 0, value: 0, size, type: 'object', binding: 'global' },
      ...[...new Set(handlers)].map((name) => ({ name, value: 0, size: 0, type: 'none', binding: 'global' }) as const),
    ],
  };
}
