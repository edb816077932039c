/**
 * `--guest-stack`: finds, in each memory, the part of the guest's stack that it is not to have. That gap takes no RAM, and
 * an access to it traps. So a wrong guess about the layout can only cause a trap, never a wrong result.
 */
import { IngotError } from '@ingot/diagnostics';
import { activeSegments, certainOffset, constantValue, decodeCode, type Module, operators } from '@ingot/wasm';

export interface Gap {
  readonly start: number;
  readonly end: number;
  /** The end of what must be backed for the guest to start at all: its stack, and the statics that can be seen. */
  readonly needed: number;
}

const stackAlign = 16;
/** wasm-ld puts nothing below this address, unless the stack goes first. */
const firstStatic = 1024;

/** By memory. A memory whose stack cannot be found has no gap. */
export function findStackGaps(module: Module, stackBytes: number): (Gap | undefined)[] {
  const tops = module.memories.map(() => new Set<number>());
  const statics = module.memories.map((): number[] => []);
  for (const { body } of module.functions) {
    const code = body ? decodeCode(body.code) : [];
    const memory = code.find(({ op }) => operators[op].access)?.index;
    for (const [i, { op, index, offset }] of code.entries()) {
      const { access, results } = operators[op];
      const address = code[i - (results?.length ? 1 : 2)];
      if (access && address?.op === 'i32.const' && (results?.length || /\.(get|const)$/.test(code[i - 1].op))) {
        statics[index].push(Number(address.bits) + offset + access.bytes);
      }
      const lowers =
        op === 'global.get' &&
        code[i + 1].op === 'i32.const' &&
        code[i + 2].op === (code[i + 1].bits >> 31n ? 'i32.add' : 'i32.sub');
      if (
        !lowers ||
        memory === undefined ||
        !code.slice(i + 3, i + 5).some((next) => next.op === 'global.set' && next.index === index)
      )
        continue;
      const top = Number(constantValue(module, module.globals[index].init ?? [])?.bits);
      if (top > 0 && top % stackAlign === 0) tops[memory].add(top);
    }
  }

  return module.memories.map(({ min, pageSize }, index) => {
    const [top = defaultTop(module, index), other] = tops[index];
    if (other !== undefined) {
      throw new IngotError(
        'unsupported-feature',
        'one memory holds several stacks, so --guest-stack cannot shrink it',
        { help: 'fuse with --memory multi' },
      );
    }
    if (top === undefined || top > min * pageSize) return undefined;
    const data = activeSegments(module).flatMap((segment) =>
      segment.target === 'memory' && segment.placement.index === index
        ? [(certainOffset(module, segment) ?? 0) + segment.length]
        : [],
    );
    return gapFor(
      top,
      [...data, ...statics[index].filter((end) => end > firstStatic && end <= min * pageSize)],
      stackBytes,
    );
  });
}

/** A guest whose functions all keep their frames to themselves never sets its stack pointer, or has none left to find. */
function defaultTop(module: Module, memory: number): number | undefined {
  const starts = activeSegments(module).flatMap((segment) =>
    segment.target === 'memory' && segment.placement.index === memory ? (certainOffset(module, segment) ?? []) : [],
  );
  const lowest = Math.min(...starts);
  return starts.length > 0 && lowest > firstStatic && (lowest & (lowest - 1)) === 0 ? lowest : undefined;
}

/** `statics` holds the end of each static that can be seen. */
function gapFor(top: number, statics: readonly number[], stackBytes: number): Gap {
  const below = statics.reduce((most, end) => (end <= top ? Math.max(most, end) : most), 0);
  const needed = statics.reduce((most, end) => Math.max(most, end), top);
  // With data first, zeroed statics lie somewhere between those seen and the stack, whose size is taken to be a power of two.
  const isStackFirst = below === 0 && (needed > top || top % 4096 === 0);
  const start = isStackFirst ? 0 : top - 2 ** Math.floor(Math.log2(Math.max(top - Math.max(below, firstStatic), 1)));
  const end = top - Math.ceil(stackBytes / stackAlign) * stackAlign;
  return end > start && start % stackAlign === 0 ? { start, end, needed } : { start: 0, end: 0, needed };
}
