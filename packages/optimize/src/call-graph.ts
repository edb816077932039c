import { declaredFunctions, formatFunctionType, type Module, scanCode } from '@ingot/wasm';

export interface CallGraph {
  /** For each function, the target of each of its direct calls. */
  readonly callees: readonly (readonly number[])[];
  /** For each function, how many direct calls name it. */
  readonly sites: readonly number[];
  /** The functions that can be reached other than by a direct call. */
  readonly escaping: ReadonlySet<number>;
  /** Every function, with callees before their callers wherever no cycle forbids it. */
  readonly order: readonly number[];
  /** Those on a cycle of direct calls, and those on a cycle of any calls. */
  readonly recursive: ReadonlySet<number>;
  readonly mayRecur: ReadonlySet<number>;
}

export function callGraphOf(module: Module): CallGraph {
  const { functions, types } = module;
  const escaping = declaredFunctions(module);
  const tabled = declaredFunctions({ ...module, exports: [] });
  if (module.start !== undefined) escaping.add(module.start);

  // An indirect call is an edge to a vertex for its type, which leads to every function that it could reach.
  const signatures = types.map(formatFunctionType);
  const firstOfType = new Map(signatures.map((text, index) => [text, index] as const).reverse());
  const vertexOf = (type: number): number => functions.length + (firstOfType.get(signatures[type]) as number);
  const callees = functions.map((): number[] => []);
  const edges = [...functions, ...types].map((): number[] => []);
  const sites = functions.map(() => 0);
  for (const [caller, { body, typeIndex }] of functions.entries()) {
    if (tabled.has(caller)) edges[vertexOf(typeIndex)].push(caller);
    if (!body) continue;
    scanCode(body.code, ({ op, index }) => {
      if (op === 'call_indirect' || op === 'return_call_indirect') edges[caller].push(vertexOf(index));
      if (op !== 'call' && op !== 'return_call') return;
      callees[caller].push(index);
      edges[caller].push(index);
      sites[index]++;
    });
  }
  const direct = findCycles(callees);
  return {
    callees,
    sites,
    escaping,
    order: direct.order,
    recursive: direct.cyclic,
    mayRecur: findCycles(edges).cyclic,
  };
}

/** Tarjan's strongly connected components, without recursion. */
function findCycles(edges: readonly (readonly number[])[]): { order: number[]; cyclic: Set<number> } {
  const order: number[] = [];
  const cyclic = new Set<number>();
  /** A vertex's place in `open`, counted from one; then infinite once its component is done. */
  const low = edges.map(() => 0);
  const open: number[] = [];
  for (const root of edges.keys()) {
    const stack = low[root] ? [] : [{ vertex: root, place: open.push(root), next: 0 }];
    low[root] ||= open.length;
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      const { vertex, place } = top;
      const target = edges[vertex][top.next];
      if (target !== undefined && !low[target]) {
        low[target] = open.push(target);
        stack.push({ vertex: target, place: low[target], next: 0 });
      } else if (target !== undefined) {
        low[vertex] = Math.min(low[vertex], low[target]);
        top.next++;
      } else if (stack.pop() && low[vertex] === place) {
        const component = open.splice(place - 1);
        for (const member of component) {
          low[member] = Infinity;
          order.push(member);
          if (component.length > 1 || edges[vertex].includes(vertex)) cyclic.add(member);
        }
      }
    }
  }
  return { order, cyclic };
}
