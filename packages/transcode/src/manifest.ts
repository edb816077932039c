/** The `.ingot.manifest` section of an object: what the linker must know beyond symbols and relocations. */
import { IngotError } from '@ingot/diagnostics';
import type { ElfFile } from '@ingot/elf';
import { z } from 'zod';

export const manifestSection = '.ingot.manifest';
export const manifestVersion = 1;

const count = z.int().nonnegative();
const valueTypes = z.array(z.enum(['i32', 'i64', 'f32', 'f64', 'v128', 'funcref', 'externref', 'exnref'])).readonly();
const signature = z.object({ params: valueTypes, results: valueTypes });

const schema = z.object({
  version: z.literal(manifestVersion),
  machine: z.object({
    cpu: z.string(),
    fpu: z.enum(['none', 'single', 'double']),
    floatAbi: z.enum(['soft', 'softfp', 'hard']),
  }),
  imports: z.array(z.object({ module: z.string(), name: z.string(), symbol: z.string(), signature })),
  /** `caller` is the descriptor of the memory and realloc that the export's values live in. */
  exports: z.array(z.object({ name: z.string(), symbol: z.string(), signature, caller: z.string().optional() })),
  /** Memories and tables in RAM, in bytes. The linker leaves room after one that may grow, and defines `spare` as its size. */
  regions: z.array(
    z.object({
      kind: z.enum(['memory', 'table']),
      symbol: z.string(),
      size: count,
      maxSize: count,
      unit: count.min(1),
      spare: z.string(),
    }),
  ),
  /** `depth` bytes suffice between one stack check and the next. `cycle` names a function that checks, if any does. */
  stack: z.object({ depth: count, cycle: z.string().optional() }),
  /** The text of the module's `ingot.interface` section. */
  interface: z.string().optional(),
});

export type Manifest = z.infer<typeof schema>;

/** Undefined for an object that Ingot did not write. */
export function readManifest(object: ElfFile): Manifest | undefined {
  const section = object.sections.find(({ name }) => name === manifestSection);
  try {
    return section && schema.parse(JSON.parse(new TextDecoder().decode(section.bytes)));
  } catch (cause) {
    throw new IngotError('incompatible-object', `the ${manifestSection} section is damaged, or from a later Ingot`, {
      cause,
      help: 'transcode the module again',
    });
  }
}
