/** The body of an adapter: arguments across, the call, the result back, and post-return. */
import { coreSignature, type FuncType, type Passage, passagesOf } from '@ingot/component';
import { call, type Emitter, type Operand, type Variable } from '../emitter.js';
import type { CoreItem } from '../plan.js';
import { FlatPlace, MemoryPlace } from './place.js';
import type { Side } from './side.js';
import { type Tools, Transfer } from './transfer.js';

export interface Call {
  readonly type: FuncType;
  readonly caller: Side;
  readonly callee: Side;
  readonly target: CoreItem;
  readonly postReturn?: CoreItem;
  /** Writes what is to happen as soon as the target returns. */
  readonly afterTarget?: () => void;
}

/**
 * Leaves the results on the stack. A guest passes the address for a spilled result when it calls, and returns the
 * address when it is called. The host does the opposite.
 */
export function writeCall(
  f: Emitter,
  tools: Tools,
  { type, caller, callee, target, postReturn, afterTarget }: Call,
): void {
  const { params, result } = passagesOf(type);

  const pass = (
    passage: Passage,
    from: Side,
    to: Side,
    values: readonly Variable[],
    area?: Variable,
  ): readonly Operand[] => {
    const transfer = new Transfer(tools, from, to);
    const { flat, size, align } = passage.layout;
    if (!passage.spilled) {
      const place = FlatPlace.fresh(f, flat);
      transfer.value(f, passage.type, new FlatPlace(values), place);
      return place.slots;
    }
    from.check(f, values[0], size, align);
    if (area) to.check(f, area, size, align);
    const address = area ?? to.allocate(f, size, align);
    transfer.value(f, passage.type, new MemoryPlace(from.memory, values[0]), new MemoryPlace(to.memory, address));
    return area ? [] : [address];
  };

  let results: readonly Operand[] = [];
  tools.handles.scoped(f, type, caller.instance, callee.instance, () => {
    const args = pass(params, caller, callee, f.params);
    const hostArea =
      result.spilled && !callee.instance ? [callee.allocate(f, result.layout.size, result.layout.align)] : [];
    const returned = coreSignature(type, callee.instance ? 'lift' : 'lower').results.map((each) => f.variable(each));
    f.setAll(returned, call(target, ...args, ...hostArea));
    afterTarget?.();
    const callerArea = result.spilled && caller.instance ? f.params.at(-1) : undefined;
    results = pass(result, callee, caller, [...returned, ...hostArea], callerArea);
    if (postReturn) f.run(call(postReturn, ...returned));
  });
  f.run(...results);
}
