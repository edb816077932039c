import { resolve } from 'node:path';
import { type ComponentType, decodeComponent, type Externs, validateComponent } from '@ingot/component';
import { decodeText, IngotError, recognise, required } from '@ingot/diagnostics';
import type { Language } from '@ingot/link';
import { binaryKind, decodeModule } from '@ingot/wasm';
import { type Artifact, concerning } from './artifact.js';

export interface BindgenOptions {
  readonly language?: Language;
  /** Which of the WIT's worlds, if it has several. For a component, what to call its world. */
  readonly world?: string;
  /** Whether the bindings are for `link --library`, and so can call the exports too. */
  readonly library?: boolean;
  readonly prefix?: string;
}

interface NamedWorld {
  readonly name: string;
  readonly type: ComponentType;
}

/** Gives the text of each file by its name. The input is a WIT file, a component, or the path of a folder of WIT. */
export async function bindgen(input: Artifact | string, options: BindgenOptions = {}): Promise<Record<string, string>> {
  const { language = 'c', library, world } = options;
  if (!library && options.prefix !== undefined) throw new IngotError('usage', '--prefix needs --library');
  const { generateBindings, defaultPrefix } = await import('@ingot/link');
  const prefix = library ? (options.prefix ?? defaultPrefix) : undefined;
  return concerning(typeof input === 'string' ? input : input.name, async () => {
    const { name, type } = await readWorld(input, world);
    return generateBindings(name, type, language, { prefix });
  });
}

async function readWorld(input: Artifact | string, world: string | undefined): Promise<NamedWorld> {
  if (typeof input === 'string') return parseWit({ witPath: resolve(input), world });
  if (binaryKind(input.bytes) === 'component')
    return { name: world ?? 'guest', type: validateComponent(decodeComponent(input.bytes)) };
  const witSource = binaryKind(input.bytes) ? undefined : decodeText(input.bytes);
  if (witSource === undefined) {
    const actual = binaryKind(input.bytes) ? 'a core module' : recognise(input.bytes);
    throw new IngotError('malformed-input', 'this is neither WIT text nor a component', {
      help: actual ? `it is ${actual}` : 'if it is text, save it as UTF-8',
    });
  }
  return parseWit({ witSource, world });
}

/** wasm-tools encodes a world as a component that exports the type of a package, which exports the world's. */
async function parseWit(source: { witPath?: string; witSource?: string; world?: string }): Promise<NamedWorld> {
  const { componentEmbed } = await import('@bytecodealliance/jco-transpile/wasm-tools');
  const carrier = await componentEmbed({ ...source, dummy: true }).catch((cause: Error) => {
    const [problem, ...notes] = cause.message.split('\n');
    throw new IngotError('malformed-input', problem, { notes, cause });
  });
  const section = decodeModule(carrier).customs.find(({ name }) => name.startsWith('component-type'));
  const encoded = validateComponent(decodeComponent(required(section, 'encoding of the world').bytes));
  const { name, type } = soleComponent(soleComponent(encoded.exports).type.exports);
  return { name: name.replace(/^.*\/|@.*$/g, ''), type };
}

function soleComponent(exports: Externs): NamedWorld {
  const [[name, { type }]] = exports;
  return { name, type: type as ComponentType };
}
