import {
  checkLimit,
  decodeText,
  IngotError,
  notA,
  printable,
  quoted,
  recognise,
  refuseLfsPointer,
} from '@ingot/diagnostics';
import { binaryKind } from '@ingot/wasm';

/** The binary form of a module or component that may have been given as text. */
export async function toBinary(bytes: Uint8Array): Promise<Uint8Array> {
  checkLimit('bytes in a file', bytes.length);
  if (binaryKind(bytes)) return bytes;
  refuseLfsPointer(bytes);
  if (recognise(bytes)) throw new IngotError('malformed-input', notA('WebAssembly', bytes));
  const text = bytes.length > 0 ? decodeText(bytes) : undefined;
  if (text === undefined || !/^\s*[(;]/.test(text)) {
    throw new IngotError(
      'malformed-input',
      bytes.length < 8 ? 'the file is empty or truncated' : 'this is neither a WebAssembly binary nor WAT text',
      { help: text === undefined && bytes.length >= 8 ? 'if it is text, save it as UTF-8' : undefined },
    );
  }
  const { parse } = await import('@bytecodealliance/jco-transpile/wasm-tools');
  try {
    return await parse(text);
  } catch (cause) {
    throw syntaxError(text, cause as Error);
  }
}

const excerptReach = 50;

const lexicalProblem = (kind: string): string =>
  ({ UnexpectedEof: 'unexpected end of the text', Unexpected: 'unexpected character' })[kind] ??
  kind.replace(/\B[A-Z]/g, ' $&').toLowerCase();

/** wasm-tools gives its error only as Rust prints it for debugging. */
function syntaxError(text: string, cause: Error): IngotError {
  const [, offset, custom, lexical] =
    /span: Span \{ offset: (\d+) \}, kind: (?:Custom\("(.*)"\)|Lex\((\w+).*\)) \} \}\) \}$/s.exec(cause.message) ?? [];
  if (offset === undefined)
    return new IngotError('malformed-input', `the text cannot be read: ${quoted(cause.message)}`, { cause });
  const problem = custom?.replace(/\\(["\\])/g, '$1') ?? lexicalProblem(lexical);
  const at = Buffer.from(text).toString('utf8', 0, Number(offset)).length;
  const linesBefore = text.slice(0, at).split('\n');
  const lead = linesBefore[linesBefore.length - 1];
  const [before, after] = [lead.slice(-excerptReach), text.slice(at, at + excerptReach).split('\n')[0]].map((part) =>
    printable(part.replaceAll('\t', ' ')),
  );
  return new IngotError('malformed-input', `line ${linesBefore.length}, column ${lead.length + 1}: ${problem}`, {
    notes: [before + after, `${' '.repeat(before.length)}^`],
    cause,
  });
}

export async function toCoreModule(bytes: Uint8Array): Promise<Uint8Array> {
  const binary = await toBinary(bytes);
  if (binaryKind(binary) === 'module') return binary;
  throw new IngotError('malformed-input', 'this is a component, and this stage takes a core module', {
    help: 'run `ingot fuse` on it first',
  });
}
