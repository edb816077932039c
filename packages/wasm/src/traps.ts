/** Every way that execution can trap, with the specification's words. The order is the runtime's numbering. */
export const trapMessages = {
  unreachable: 'unreachable',
  memory: 'out of bounds memory access',
  table: 'out of bounds table access',
  'undefined-element': 'undefined element',
  'null-element': 'uninitialized element',
  signature: 'indirect call type mismatch',
  'divide-by-zero': 'integer divide by zero',
  overflow: 'integer overflow',
  conversion: 'invalid conversion to integer',
  stack: 'call stack exhausted',
} as const;

export type TrapKind = keyof typeof trapMessages;
export const trapKinds = Object.keys(trapMessages) as TrapKind[];
