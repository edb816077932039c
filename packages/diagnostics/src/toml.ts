/** An entry of its own, `@ingot/diagnostics/toml`, so that only those who read TOML load its parser. */
import { parse, TomlError } from 'smol-toml';
import type { DiagnosticCode } from './codes.js';
import { IngotError } from './error.js';
import { checkNesting } from './limits.js';
import { notA, recognise } from './mistaken-files.js';
import { decodeText } from './text.js';

/** Reads a file as editors save it, or refuses with `code`. `what` is the kind of file, as in "a policy". */
export function parseToml(bytes: Uint8Array, code: DiagnosticCode, what: string): Record<string, unknown> {
  if (recognise(bytes)) throw new IngotError(code, notA(what, bytes));
  const text = decodeText(bytes);
  if (text === undefined || /^\s*\{/.test(text))
    throw new IngotError(code, `${what} must be TOML text, in UTF-8 or UTF-16`);
  try {
    const table = parse(text);
    checkNesting(table);
    return table;
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    // What is pasted from a document may hold spaces that only look like spaces.
    const hidden = /(?! )[\p{Zs}\p{Cf}]/u.exec(text.split('\n')[cause.line - 1] ?? '')?.[0].codePointAt(0);
    throw new IngotError(code, `line ${cause.line}: ${cause.message.split('\n')[0]}`, {
      cause,
      notes: hidden
        ? [`that line holds U+${hidden.toString(16).toUpperCase().padStart(4, '0')}, which cannot be seen`]
        : [],
    });
  }
}
