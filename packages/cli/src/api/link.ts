import type { Board, LinkReport } from '@ingot/link';
import { type Artifact, type CommonOptions, concerning, runStage, type StageResult } from './artifact.js';

export interface LinkOptions extends CommonOptions {
  /** The name of a built-in board, or a board file. */
  readonly board?: string | Artifact;
  /** A call such as `add(1, 2)`. Without one, the image runs `wasi:cli/run` or `_start`. */
  readonly invoke?: string;
  readonly format?: 'elf' | 'bin';
  /** Room left at the start of flash for a bootloader's header. The image starts after it. */
  readonly headerBytes?: number;
}

export async function resolveBoard({ board }: LinkOptions): Promise<Board> {
  const { builtInBoard, defaultBoard, parseBoard } = await import('@ingot/link');
  return typeof board === 'object'
    ? concerning(board.name, () => parseBoard(board.bytes))
    : builtInBoard(board ?? defaultBoard);
}

/** Joins an object with the runtime into an image for a board. */
export function link(inputs: readonly Artifact[], given: LinkOptions = {}): Promise<StageResult<LinkReport>> {
  return runStage('link', inputs, given, async () => {
    const stage = await import('@ingot/link');
    const options = {
      board: await resolveBoard(given),
      invoke: given.invoke,
      format: given.format ?? 'elf',
      headerBytes: given.headerBytes,
    };
    const { bytes, report } = stage.link(inputs, options);
    const outcome = { flashBytes: report.flashBytes, ramBytes: report.ramBytes };
    return { bytes, report, options, outcome, materials: { runtime: stage.runtimeModule() } };
  });
}
