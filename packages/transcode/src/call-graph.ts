/** Who calls whom in a program: what is reachable, where recursion needs a stack check, and how deep the stack gets. */
import { formatFunctionType } from '@ingot/wasm';
import type { DataObject, NativeFunction, Program } from './program.js';

function symbolsIn(item: NativeFunction | DataObject): string[] {
  if ('func' in item) {
    return item.func.blocks.flatMap((block) =>
      block.all.flatMap(({ args }) => args.flatMap(({ op, imm }) => (op === 'symbol' ? [imm.symbol] : []))),
    );
  }
  return Array.isArray(item.contents)
    ? item.contents.flatMap((word) => (typeof word === 'number' ? [] : [word.symbol]))
    : [];
}

/** The program without the functions and data that no exported symbol leads to. */
export function reachablePart(program: Program): Program {
  const items = new Map([...program.functions, ...program.data].map((item) => [item.symbol, item]));
  const reached = new Set([...items.values()].filter(({ exported }) => exported).map(({ symbol }) => symbol));
  for (const symbol of reached) {
    const item = items.get(symbol);
    for (const next of item ? symbolsIn(item) : []) reached.add(next);
  }
  const kept = ({ symbol }: { symbol: string }): boolean => reached.has(symbol);
  return { ...program, functions: program.functions.filter(kept), data: program.data.filter(kept) };
}

export class CallGraph {
  /** Every cycle of calls passes through one of these, so they alone check the stack. */
  readonly checking = new Set<NativeFunction>();
  private readonly callees = new Map<NativeFunction, NativeFunction[]>();
  /** Callees come before their callers, but for those that check. */
  private readonly order: NativeFunction[] = [];

  constructor({ functions, data }: Program) {
    const bySymbol = new Map(functions.map((each) => [each.symbol, each]));
    const byType = new Map<string, NativeFunction[]>();
    for (const symbol of new Set(data.flatMap(symbolsIn))) {
      const stored = bySymbol.get(symbol);
      const key = stored && formatFunctionType(stored.func.type);
      if (stored && key && !byType.get(key)?.push(stored)) byType.set(key, [stored]);
    }
    for (const caller of functions) {
      const calls = caller.func.blocks.flatMap((block) => block.all.filter(({ imm }) => imm.call));
      const callees = calls.flatMap(({ args: [address], imm: { call } }) =>
        address.op === 'symbol'
          ? (bySymbol.get(address.imm.symbol) ?? [])
          : ((call && byType.get(formatFunctionType(call.signature))) ?? []),
      );
      this.callees.set(caller, [...new Set(callees)]);
    }
    this.search(functions);
  }

  private search(functions: readonly NativeFunction[]): void {
    const finished = new Map<NativeFunction, boolean>();
    const stack: { func?: NativeFunction; rest: NativeFunction[] }[] = [{ rest: [...functions] }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.rest.pop();
      if (!next) {
        stack.pop();
        if (top.func) finished.set(top.func, this.order.push(top.func) > 0);
      } else if (!finished.has(next)) {
        finished.set(next, false);
        stack.push({ func: next, rest: [...(this.callees.get(next) ?? [])] });
      } else if (!finished.get(next)) {
        this.checking.add(next);
      }
    }
  }

  /** The most stack that can be used from any function's entry until the next check. */
  deepest(frameSize: (func: NativeFunction) => number): number {
    const depths = new Map<NativeFunction, number>();
    let most = 0;
    for (const func of this.order) {
      const below = (this.callees.get(func) ?? []).reduce(
        (deepest, callee) => Math.max(deepest, this.checking.has(callee) ? 0 : (depths.get(callee) ?? 0)),
        0,
      );
      depths.set(func, frameSize(func) + below);
      most = Math.max(most, frameSize(func) + below);
    }
    return most;
  }
}
