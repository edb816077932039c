import { checkLimit, decodeText, IngotError, notA, recognise, refuseLfsPointer } from '@ingot/diagnostics';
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
    const [problem, ...excerpt] = String((cause as Error).message ?? cause).split('\n');
    throw new IngotError('malformed-input', problem, {
      notes: excerpt.map((line) => line.replace('<anon>:', 'line ').slice(0, 200)),
      cause,
    });
  }
}

export async function toCoreModule(bytes: Uint8Array): Promise<Uint8Array> {
  const binary = await toBinary(bytes);
  if (binaryKind(binary) === 'module') return binary;
  throw new IngotError('malformed-input', 'this is a component, and this stage takes a core module', {
    help: 'run `ingot fuse` on it first',
  });
}
