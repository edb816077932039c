/** Functions as WAT, printed by wasm-tools. */
import { IngotError } from '@ingot/diagnostics';
import { encodeModule } from '@ingot/wasm';
import { type GuestModule, namesByIndex } from './guest-module.js';

/** The lines of each defined function, by its index. */
export async function functionTexts(guest: GuestModule): Promise<Map<number, string[]>> {
  const { module, functions } = guest;
  const names = namesByIndex(guest);
  const bytes = encodeModule({
    ...module,
    functions: module.functions.map((func, index) => ({ ...func, name: names[index] })),
    data: module.data.map((segment) => ({ ...segment, bytes: new Uint8Array() })),
    customs: [],
  });
  const { print } = await import('@bytecodealliance/jco-transpile/wasm-tools');
  const text = await print(bytes).catch((cause: Error) => {
    throw new IngotError('unsupported-feature', `wasm-tools cannot print the module: ${cause.message}`, { cause });
  });
  // A module's fields are indented once, and a name's line breaks are escaped.
  const fields = text.replace(/\n\)\n$/, '').split(/\n(?= {2}\()/);
  const bodies = fields.filter((field) => field.startsWith('  (func'));
  return new Map(functions.map(({ index }, i) => [index, bodies[i].split('\n').map((line) => line.slice(2))]));
}
