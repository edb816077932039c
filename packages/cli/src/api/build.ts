import type { Artifact } from './artifact.js';
import { type FuseOptions, fuse } from './fuse.js';
import { type LinkOptions, link, resolveBoard } from './link.js';
import { type OptimizeOptions, optimize } from './optimize.js';
import { type TranscodeOptions, transcode } from './transcode.js';

/** Without `cpu`, the code is for the board's CPU and FPU. */
export interface BuildOptions extends FuseOptions, OptimizeOptions, TranscodeOptions, LinkOptions {}

export interface BuildResult {
  readonly fuse: Awaited<ReturnType<typeof fuse>>;
  readonly optimize: Awaited<ReturnType<typeof optimize>>;
  readonly transcode: Awaited<ReturnType<typeof transcode>>;
  /** The firmware. */
  readonly link: Awaited<ReturnType<typeof link>>;
}

/** The four stages in turn. */
export async function build(inputs: readonly Artifact[], options: BuildOptions = {}): Promise<BuildResult> {
  const board = await resolveBoard(options);
  const machine = options.cpu
    ? {}
    : { cpu: board.cpu, fpu: options.fpu ?? (options.floatAbi === 'soft' ? 'none' : board.fpu) };
  const [forOptimizer, forBackEnd] = await sharePassNames(options);
  const fused = await fuse(inputs, options);
  const optimized = await optimize(fused, { ...options, ...forOptimizer });
  const object = await transcode(optimized, { ...options, ...forBackEnd, ...machine });
  return { fuse: fused, optimize: optimized, transcode: object, link: await link([object], options) };
}

/** Gives each of the two stages that have passes the names that it knows. */
async function sharePassNames(options: BuildOptions): Promise<Pick<BuildOptions, 'disable' | 'dumpAfter'>[]> {
  const [optimizer, backEnd] = await Promise.all([import('@ingot/optimize'), import('@ingot/transcode')]);
  const known = [optimizer.passNames, backEnd.passNames];
  optimizer.checkPassNames(options, known.flat());
  return known.map((names) => ({
    disable: options.disable?.filter((name) => names.includes(name)),
    dumpAfter: options.dumpAfter?.filter((name) => names.includes(name)),
  }));
}
