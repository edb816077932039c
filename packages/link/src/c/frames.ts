/** A bound on the stack of compiled C, from the frames that the compiler reports with -fstack-usage. */
import { IngotError } from '@ingot/diagnostics';
import type { SourceManifest } from '@ingot/transcode';

/** One support function can call another, and the call graph shows neither. */
const supportCalls = 2;
/** For the compiler's own routines, such as software division, of which it reports nothing. */
export const libraryStack = 128;

/**
 * The compiler may inline, merge and clone functions, so its frames cannot be matched with the call graph by name. But
 * no chain gets longer, except by the parts that it splits off, and none holds a function twice between two checks.
 */
export function stackDepth(usage: string, { c, stack }: SourceManifest): number {
  const frames = usage
    .split(/\r?\n/)
    .filter(Boolean)
    .map((line) => {
      const [place, bytes, kind] = line.split('\t');
      if (!/^\d+$/.test(bytes) || kind === 'dynamic')
        throw new IngotError('tool-failed', `the compiler gives no bound for the frame of ${place}`);
      return { isPart: /\.(part|cold)\b/.test(place), bytes: Number(bytes) };
    })
    .sort((a, b) => b.bytes - a.bytes);
  const chain = [
    ...frames.filter(({ isPart }) => isPart),
    ...frames.filter(({ isPart }) => !isPart).slice(0, c.deepestCalls + supportCalls),
    // A function has made its frame before it checks.
    ...frames.slice(0, stack.cycle === undefined ? 0 : 1),
  ];
  return chain.reduce((total, { bytes }) => total + bytes, 0);
}
