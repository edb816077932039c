/** Whether a guest would fit a board. The runtime, the native stack and drivers come on top, and only `link` knows those. */
import { IngotError } from '@ingot/diagnostics';
import { readElf } from '@ingot/elf';
import { fuse } from '@ingot/fuse';
import type { Board } from '@ingot/link';
import { transcode } from '@ingot/transcode';
import { decodeModule, pruneModule } from '@ingot/wasm';
import { footprintOf } from '../native/footprint.js';

export interface Need {
  readonly needed: number;
  readonly available: number;
}

export interface BoardFit {
  readonly board: string;
  readonly fits: boolean;
  readonly ram: Need;
  /** Known only from a trial. It is of code that the optimizer has not seen. */
  readonly flash?: Need;
}

export type Fit =
  | { readonly by: 'memories' | 'trial'; readonly boards: readonly BoardFit[] }
  | { readonly by: 'nothing'; readonly reason: string };

export interface FitOptions {
  readonly guestStack?: number;
  readonly bytePages?: boolean;
}

function fitOn(board: Board, ramBytes: number, flashBytes?: number): BoardFit {
  return {
    board: board.name,
    // RAM that is exactly full has no room for the native stack.
    fits: ramBytes < board.ram.size && (flashBytes ?? 0) < board.flash.size,
    ram: { needed: ramBytes, available: board.ram.size },
    flash: flashBytes === undefined ? undefined : { needed: flashBytes, available: board.flash.size },
  };
}

/** What Ingot would refuse to build is still worth inspecting. */
async function withFused(
  bytes: Uint8Array,
  options: FitOptions,
  judge: (fused: Uint8Array) => Promise<Fit>,
): Promise<Fit> {
  try {
    return await judge((await fuse([{ name: 'the guest', bytes }], options)).bytes);
  } catch (error) {
    if (!(error instanceof IngotError) || error.exitStatus !== 2 || error.code === 'usage') throw error;
    return { by: 'nothing', reason: error.message };
  }
}

/** Goes by the memories as they are declared, which takes no compiling. */
export function fitByMemories(bytes: Uint8Array, boards: readonly Board[]): Promise<Fit> {
  return withFused(bytes, {}, async (fused) => {
    const { memories } = pruneModule(decodeModule(fused)).module;
    const ramBytes = memories.reduce((total, { min, pageSize }) => total + min * pageSize, 0);
    return { by: 'memories', boards: boards.map((board) => fitOn(board, ramBytes)) };
  });
}

/** Compiles the guest for size, and measures the object. Its imports need not be supplied. */
export function fitByTrial(bytes: Uint8Array, board: Board, options: FitOptions): Promise<Fit> {
  return withFused(bytes, options, async (fused) => {
    const { cpu, fpu } = board;
    const settings = {
      target: 'thumb',
      cpu,
      fpu,
      goal: 'size',
      bounds: 'check',
      guestStack: options.guestStack,
    } as const;
    const { ramBytes, flashBytes } = footprintOf(readElf((await transcode(fused, settings)).bytes));
    return { by: 'trial', boards: [fitOn(board, ramBytes, flashBytes)] };
  });
}
