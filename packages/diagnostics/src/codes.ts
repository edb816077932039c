/** 1: a check failed. 2: bad input or usage. 3: Ingot's own fault. */
export type ExitStatus = 1 | 2 | 3;

/** Every diagnostic code, with the status that the command ends with. */
export const diagnosticCodes = {
  'not-proved': 1,
  'not-verified': 1,

  usage: 2,
  'bad-config': 2,
  'unreadable-file': 2,
  'unwritable-file': 2,
  'malformed-input': 2,
  'invalid-module': 2,
  'invalid-component': 2,
  'unsupported-feature': 2,
  'limit-exceeded': 2,
  'import-mismatch': 2,
  'ambiguous-import': 2,
  'import-cycle': 2,
  'unresolved-import': 2,
  'duplicate-symbol': 2,
  'incompatible-object': 2,
  'no-entry-point': 2,
  'bad-invocation': 2,
  'bad-board': 2,
  'memory-too-large': 2,
  'flash-too-small': 2,
  'bad-key': 2,
  'bad-policy': 2,
  'signer-failed': 2,
  'missing-tool': 2,
  'tool-failed': 2,

  internal: 3,
} as const satisfies Record<string, ExitStatus>;

export type DiagnosticCode = keyof typeof diagnosticCodes;
